//! Carries out the plan. For a record that shrinks from 24 bytes to 8:
//!
//! | Before | After |
//! | --- | --- |
//! | `malloc(bytes)` | `malloc(bytes / 24 * 8)` |
//! | `(char *)p + bytes` | `(char *)p + bytes / 24 * 8` |
//! | `(char *)p - (char *)q` | `(uintptr_t)p / 8 * 24 - (uintptr_t)q / 8 * 24` |
//! | a copy of several fields | a copy of each, through a native buffer on the stack |
//!
//! Tracking has proved that `bytes` is a multiple of 24, and that `p` and `q` point into such records.

mod contents;
mod paths;
mod promises;

use std::collections::{BTreeMap, HashMap};

use indexmap::{IndexMap, IndexSet};
use tightpack_layout::{Bits, Bytes};

use super::{
    address::size,
    graph::Sink,
    library::{self, Known},
    plan::{Edit, Path, Piece},
    records::{Id, Records},
    refusal::{Fault, Refusal},
};
use crate::llvm::{Block, Builder, IntPredicate, Module, Opcode, Type, Use, Value};
use contents::Reader;
pub use contents::native_bits;
use paths::Emitter;

struct Rewriter<'a> {
    emitter: Emitter<'a>,
    /// The new value that each phi gets from each block, which has to be one value.
    incoming: HashMap<(Value, Block), Value>,
    /// Instructions to erase at the end, each with what takes its place.
    replaced: IndexMap<Value, Option<Value>>,
}

/// The native type of an object as one record or an array of them.
fn native_type(module: Module, records: &Records, object: Value, id: Id) -> Option<Type> {
    let (ty, record) = (object.object_type()?, &records[id]);
    Some(match size(module, ty) / record.size {
        _ if records.of(ty) == Some(id) => ty,
        1 => record.native,
        count => record.native.array(count as u64),
    })
}

/// The new initialisers. This is the one step that can still fail, so it comes first and changes nothing.
fn initialisers(emitter: &Emitter<'_>, edits: &[Edit]) -> Result<IndexMap<Value, Value>, Refusal> {
    let (module, records) = (emitter.module, emitter.records);
    let mut globals: IndexMap<Value, (BTreeMap<i64, Value>, Option<Id>)> = IndexMap::new();
    for edit in edits {
        match *edit {
            Edit::Pointer(Sink::Initial { global, offset, .. }, ref path) => {
                globals.entry(global).or_default().0.insert(offset, emitter.constant(path));
            }
            Edit::Object(global, id) if global.is_variable() => {
                globals.entry(global).or_default().1 = Some(id)
            }
            _ => {}
        }
    }
    let convert = |(global, (pointers, id)): (Value, (_, Option<Id>))| {
        let old = global.initial_contents().expect("tracking accepts only definitions");
        let contents = contents::with_pointers(module, old, 0, &pointers);
        let Some(id) = id else { return Ok((global, contents)) };
        let packed = native_type(module, records, global, id)
            .and_then(|ty| Reader { module, records, contents }.read(ty, 0));
        let why = || format!("cannot pack '{}': {}", records[id].name, Fault::Initialiser.describe(global));
        packed.map(|it| (global, it)).ok_or_else(|| Refusal::new(why()).at(global, &records[id].site))
    };
    globals.into_iter().map(convert).collect()
}

impl Rewriter<'_> {
    fn set_incoming(&mut self, edge: Use, path: &Path) {
        let (phi, block) = (edge.user, edge.user.incoming_block(edge.operand));
        let emit = || self.emitter.pointer(&Builder::before(block.terminator()), path);
        edge.set(*self.incoming.entry((phi, block)).or_insert_with(emit));
    }

    fn stage(&self, edge: Use, length: i64, pieces: &[Piece], writes: bool) {
        let (user, before) = (edge.user, Builder::before(edge.user));
        let slot = before.stack_slot(Bytes(length as u64), Bytes(16));
        let b = if writes {
            Builder::before(user.next_instruction().expect("an access ends no block"))
        } else {
            before
        };
        if !writes {
            b.fill_bytes(slot, b.module.int(Bits(8)).zero(), b.index(length as u64));
        }
        for piece in pieces {
            let (field, copy) =
                (self.emitter.pointer(&b, &piece.path), b.advance(slot, Bytes(piece.start as u64)));
            let (to, from) = if writes { (field, copy) } else { (copy, field) };
            b.copy_bytes(to, from, b.index(piece.length as u64));
        }
        edge.set(Builder::before(user).pointer_cast(slot, edge.value().ty()));
        promises::clamp_alignment(user, 16);
        promises::drop_aliasing(user);
        user.clear_tail_call();
    }

    fn scale(&self, edge: Use, id: Id) {
        let (b, record) = (Builder::before(edge.user), &self.emitter.records[id]);
        let mut count = b.divide(edge.value(), record.size as u128);
        if !matches!(library::known(edge.user), Some(Known::Copy | Known::Fill)) {
            // A size that has overflowed ends in a part of a record.
            let has_part = b.compare(IntPredicate::NE, b.remainder(edge.value(), record.size as u128), 0);
            count = b.add(count, b.select(has_part, count.ty().constant(1), count.ty().zero()));
        }
        let mut bytes = b.mul(count, record.new_size as u128);
        if record.new_size >= record.size {
            // A size that cannot be had must not wrap around to one that can.
            let all = bytes.ty().scalar_width().expect("a size is an integer").mask();
            let fits = b.compare(IntPredicate::ULE, count, all / record.new_size as u128);
            bytes = b.select(fits, bytes, bytes.ty().constant(all));
        }
        if edge.user.callee_name() == "aligned_alloc" {
            let slack = b.sub(edge.user.operand(0), 1);
            bytes = b.and(b.add(b.least(bytes, b.not(slack)), slack), b.not(slack));
        }
        edge.set(bytes);
    }

    fn retype_object(&self, object: Value, id: Id) {
        let (module, records) = (self.emitter.module, self.emitter.records);
        if let Some(ty) = native_type(module, records, object, id).filter(|_| object.is_stack_slot()) {
            object.set_slot_type(records.converted(ty));
        }
        object.state_alignment(object.stated_alignment().max(Bytes(records[id].new_alignment as u64)));
    }

    fn apply(&mut self, edit: &Edit) {
        match *edit {
            Edit::Pointer(Sink::Operand(edge), ref path) if edge.user.has_opcode(Opcode::LLVMPHI) => {
                self.set_incoming(edge, path);
            }
            Edit::Pointer(Sink::Operand(edge), ref path) => {
                edge.set(self.emitter.pointer(&Builder::before(edge.user), path));
                edge.user.forget_lifetime_size();
            }
            Edit::Pointer(Sink::Initial { .. }, _) => {}
            Edit::Staged { edge, length, ref pieces, writes } => self.stage(edge, length, pieces, writes),
            Edit::Align(access, alignment) => promises::clamp_alignment(access, alignment),
            Edit::Scale(edge, id) => self.scale(edge, id),
            Edit::OneRecord(edge, id) => {
                edge.set(edge.value().ty().constant(self.emitter.records[id].new_size as u128))
            }
            Edit::Number { cast, ref spot, ref operations } => {
                let b = Builder::before(cast);
                let width = cast.ty().scalar_width().expect("an address is an integer");
                self.replaced.insert(cast, Some(b.resize(self.emitter.number(&b, spot), width)));
                operations.iter().for_each(|operation| operation.drop_poison_flags());
            }
            Edit::Compare(test, ref spots) => {
                let b = Builder::before(test);
                let [left, right] = spots.each_ref().map(|spot| self.emitter.number(&b, spot));
                self.replaced.insert(test, Some(b.compare(test.predicate(), left, right)));
            }
            Edit::Object(object, id) => self.retype_object(object, id),
            Edit::Argument(edge) => promises::of_argument(self.emitter.records, edge),
            Edit::Root(root) => promises::of_root(self.emitter.records, root),
            Edit::UnknownSize(call) => {
                let wants_least = !call.operand(1).is_zero();
                self.replaced.insert(call, Some(call.ty().constant(if wants_least { 0 } else { u128::MAX })));
            }
            Edit::Erase(instruction) => _ = self.replaced.entry(instruction).or_insert(None),
        }
    }
}

pub fn run(module: Module, records: &Records, edits: &[Edit]) -> Result<(), Refusal> {
    let emitter = Emitter::new(module, records);
    let initialisers = initialisers(&emitter, edits)?;
    let mut rewriter = Rewriter { emitter, incoming: HashMap::new(), replaced: IndexMap::new() };
    initialisers.into_iter().for_each(|(global, contents)| global.replace_contents(contents));
    edits.iter().for_each(|edit| rewriter.apply(edit));
    for (old, new) in &rewriter.replaced {
        new.inspect(|&new| old.replace_uses(new));
    }
    let gone: IndexSet<_> = rewriter.replaced.into_keys().collect();
    gone.into_iter().rev().for_each(Value::erase);
    promises::of_functions(module);
    for record in &records.all {
        let name = record.native.struct_name().unwrap_or_default();
        record.native.rename(&format!("{name}.native"));
        record.packed.rename(&name);
    }
    Ok(())
}
