//! Plans copies and fills: of whole records, which are scaled, and of several fields, which are staged.

use tightpack_layout::Bits;

use super::{Anchor, Failure, Outcome, Tracker, anchored::Usage, cursor::Cursor, intent::is_write};
use crate::{
    llvm::{Opcode, Use, Value},
    retype::{
        graph::Sink,
        library::{self, Known},
        plan::{Edit, Length, Piece, Spot},
        refusal::Fault,
    },
};

/// The most bytes, and the most fields, that an access may have if it is not one to whole records.
const MAX_STAGED: i64 = 1 << 16;
const MAX_PIECES: usize = 1024;

impl<'a> Tracker<'a> {
    /// The first of the whole records that `length` bytes from `cursor` on are.
    fn whole(&self, mut cursor: Cursor<'a>, length: Length) -> Option<Spot> {
        let known = if let Length::Constant(length) = length { length } else { 0 };
        loop {
            let shape = cursor.shape();
            let is_whole = match length {
                Length::Constant(it) => {
                    it > 0 && (it % shape.size == 0 || (shape.data_size()..shape.size).contains(&it))
                }
                Length::Variable(it) => self.divides(shape.size, (it, 1)),
            };
            let names_part =
                cursor.named_field().is_some_and(|it| (1..=shape.fields[it].size).contains(&known));
            if is_whole && !names_part && cursor.is_exact() && cursor.offset % shape.size == 0 {
                let record = cursor.record;
                return cursor.spot(Some(record)).ok();
            }
            let is_named = cursor.named_field().is_some();
            let field = cursor.field(known.max(1)).ok()?.filter(|_| known > 0 || is_named)?;
            cursor.descend(field, shape.fields[field].nested()?);
        }
    }

    /// Whether a record may be copied to or from `pointer` in its native form, and an error if that is raw bytes.
    fn is_native_copy(&self, pointer: Value, record: usize, is_source: bool) -> Result<bool, Fault> {
        let root = self.graph.addresses.of(pointer).root;
        let is_free = self.anchor(self.junction(pointer)).is_none() && !self.is_made_of(root, record);
        let Some(ty) = root.object_type().filter(|_| is_free) else { return Ok(false) };
        // Calling conventions and the optimiser keep records in slots of other types, but never in bytes.
        let is_temporary = root.is_stack_slot() && ty.innermost() != self.graph.module.int(Bits(8));
        let is_initialiser = is_source && root.constant_contents().is_some();
        if is_temporary || is_initialiser { Ok(true) } else { Err(Fault::RawBytes) }
    }

    fn resize(&self, call: Value, length: Length, record: usize) {
        let edge = Use { user: call, operand: 2 };
        let is_short = matches!(length, Length::Constant(length) if length < self.records[record].size);
        self.edit(if is_short { Edit::OneRecord(edge, record) } else { Edit::Scale(edge, record) });
    }

    pub(super) fn transfer(&'a self, edge: Use, cursor: Cursor<'a>, length: Length) -> Outcome {
        let call = edge.user;
        let by_fields = |cursor| self.access(edge, cursor, Usage::Transfer(length));
        let Some(spot) = self.whole(cursor.clone(), length) else { return by_fields(cursor) };
        if library::known(call) == Some(Known::Copy) {
            let other = call.operand(1 - edge.operand);
            if self.is_native_copy(other, spot.record, edge.operand == 0)? {
                return by_fields(cursor);
            }
            self.demand(other, Anchor { record: spot.record, offset: 0 });
            // Both sides come to the same answer here, so the length is scaled for both or for neither.
            let theirs = self.cursor(other, call).and_then(|other| self.whole(other, length));
            if theirs.is_none_or(|theirs| theirs.record != spot.record) {
                return by_fields(cursor);
            }
        } else if !call.operand(1).is_zero() {
            return Err(Fault::RawBytes.into());
        }
        if edge.operand == 0 {
            self.resize(call, length, spot.record);
        }
        self.edit(Edit::Pointer(Sink::Operand(edge), spot.path));
        Ok(())
    }

    /// Cuts `length` bytes from `cursor` on at the bounds of the fields, and leaves out padding.
    fn pieces(&'a self, edge: Use, cursor: &Cursor<'a>, length: i64) -> Result<Vec<Piece>, Failure> {
        let is_whole = cursor.offset == 0 && length >= cursor.shape().data_size();
        let (mut pieces, mut start) = (Vec::new(), 0);
        while start < length && pieces.len() <= MAX_PIECES {
            let mut here = cursor.clone().moved(start);
            let Some(field) = here.innermost(1)? else {
                start += 1;
                continue;
            };
            let leaf = here.leaf(field);
            let field = self.field_of(&leaf);
            let taken = (field.size - leaf.offset).min(length - start);
            if field.is_packed() && (leaf.offset % field.element != 0 || taken % field.element != 0) {
                return Err(Fault::RawBytes.into());
            }
            if is_write(edge) {
                self.check_intended_write(edge.user, &leaf, (start, taken), is_whole)?;
            }
            pieces.push(Piece { path: leaf.path, start, length: taken });
            start += taken;
        }
        if start < length { Err(Fault::Size.into()) } else { Ok(pieces) }
    }

    /// Plans an access of a known extent that is not within one field.
    pub(super) fn stage(&'a self, edge: Use, cursor: Cursor<'a>, length: i64) -> Outcome {
        let user = edge.user;
        let is_plain = match user.opcode() {
            Some(Opcode::LLVMLoad | Opcode::LLVMStore) => !user.is_atomic() && !user.is_volatile(),
            _ => library::known(user).is_some() && user.operand(3).is_zero(),
        };
        let pieces =
            if length <= MAX_STAGED { self.pieces(edge, &cursor, length)? } else { Err(Fault::Size)? };
        let writes = is_write(edge);
        // Clang zeroes and copies padding by itself, but nothing else has a reason to look at it.
        let is_padding = pieces.is_empty() && !user.is_call() && !(writes && user.operand(0).is_zero());
        if !is_plain || is_padding {
            return Err(Fault::RawBytes.into());
        }

        self.edit(Edit::Staged { edge, length, pieces, writes });
        Ok(())
    }
}
