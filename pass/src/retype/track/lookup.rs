//! Plans a load or a store whose field is only known at run time.
//!
//! Once the optimiser has made `x[i - 1]` into offsets, its constant part lies in the field before `x`. Only the
//! type of the access still says which fields it may be in.

use super::{Outcome, Tracker, cursor::Cursor, intent::is_write};
use crate::{
    llvm::{Type, Use},
    retype::{
        address::size,
        graph::Sink,
        plan::{Edit, Hop},
        records::{Field, Home},
        refusal::Fault,
        tags::Tag,
    },
};

impl<'a> Tracker<'a> {
    pub(super) fn look_up(&self, edge: Use, mut cursor: Cursor<'a>, ty: Type) -> Outcome {
        let (shape, length) = (cursor.shape(), size(self.graph.module, ty));
        let may_hold = |field: &Field| field.size >= length && field.home != Home::Padding;
        let is_match = |field: &Field| may_hold(field) && (!field.is_packed() || field.element == length);
        // An integer may stand for the bytes of anything, and then has to fit wherever it lands.
        let is_bytes = ty.is_integer() && !Tag::is_declared(edge.user);
        let is_words =
            |field: &Field| is_match(field) && field.start % length == 0 && field.size % length == 0;
        if length <= 1 || is_bytes && !shape.fields.iter().all(is_words) {
            return Err(Fault::RawBytes.into());
        }
        let fields: Vec<_> = (0..shape.fields.len()).filter(|&it| is_match(&shape.fields[it])).collect();
        let is_scalar = ty.is_pointer() || ty.scalar_width().is_some();
        let is_aligned = cursor.terms().into_iter().all(|term| self.divides(length, term));
        let has_array = fields.iter().any(|&it| shape.fields[it].ty.is_aggregate());
        let is_nested = |field: &Field| may_hold(field) && field.nested().is_some();
        if !is_scalar || !is_aligned || !has_array || shape.may_go_on() || shape.fields.iter().any(is_nested)
        {
            return Err(Fault::Index.into());
        }
        if is_write(edge) {
            self.note_unannotated_write(&cursor, edge.user);
            let is_marked = |it: &&Field| matches!(it.home, Home::Packed { annotated: true, .. });
            let marked: Vec<_> = fields.iter().map(|&it| &shape.fields[it]).filter(is_marked).collect();
            // The constant part may lie in the record before.
            let is_meant = |it: &&Field| {
                [0, shape.size].iter().any(|next| self.is_annotated_anywhere(&cursor, it.start + next))
            };
            if !marked.is_empty() && !self.is_declared(&cursor) && !marked.iter().any(is_meant) {
                return Err(Fault::Index.into());
            }
        }
        let alignment = fields.iter().map(|&it| shape.kept_alignment(it)).fold(cursor.alignment(), i64::min);
        let (record, count, terms) = (cursor.record, cursor.offset, cursor.terms());
        cursor.path.hops.push(Hop::Lookup { record, count, terms, fields });
        cursor.path.in_bounds = false;
        self.edit(Edit::Pointer(Sink::Operand(edge), cursor.path));
        self.edit(Edit::Align(edge.user, alignment));
        Ok(())
    }
}
