//! Rust's `Option` of an integer. The program sees two elements for each, a tag and a value, and the storage has one code.
//!
//! Either half can be read alone. But no code stands for "`None`, with this value", so the two are written together:
//!
//! ```llvm
//! store i32 %value, ptr %second     ; becomes nothing
//! store i32 1, ptr %first           ; becomes the store of Some(%value)
//! ```
//!
//! Alone, a value replaces that of a `Some`, and a tag must be the constant `None`. Anything else stops the program.

use rustc_hash::FxHashMap;
use tightpack_layout::{Bits, Kind};

use super::{bounds, element::Element};
use crate::{
    flow::Flow,
    llvm::{Builder, IntPredicate, Opcode, Value},
    precision,
    program::Program,
    words::AccessFlags,
};

/// What becomes of a store that has others to the same `Option` right beside it.
#[derive(Clone, Copy)]
pub enum Joined {
    /// A later one does its work.
    Superseded,
    /// It stores this tag and this value. Its own address is so many halves behind the tag.
    Both([Value; 2], u64),
}

/// The pointer from which `store` goes on by the size of what it stores.
fn first_half(store: Value) -> Option<Value> {
    let (module, address) = (store.function().module(), store.operand(1));
    let offset = address.has_opcode(Opcode::LLVMGetElementPtr).then(|| address.offset(module))?;
    let size = module.stored_size(store.operand(0).ty()).0 as i64;
    (offset.scaled.is_empty() && offset.constant == size).then(|| address.operand(0))
}

/// Joins stores with nothing between them, if they go to the two halves at `start`.
fn join(run: &[Value], start: Value) -> Option<impl Iterator<Item = (Value, Joined)>> {
    let last_to = |is_tag: bool| run.iter().rev().find(|it| (it.operand(1) == start) == is_tag);
    let (&last, earlier) = run.split_last()?;
    let both = Joined::Both(
        [last_to(true)?.operand(0), last_to(false)?.operand(0)],
        (last.operand(1) != start).into(),
    );
    Some(earlier.iter().map(|&it| (it, Joined::Superseded)).chain([(last, both)]))
}

/// The stores of a function that set an `Option` together.
pub fn joined_stores(program: &Program, flow: &Flow, function: Value) -> FxHashMap<Value, Joined> {
    let mut joined = FxHashMap::default();
    let is_half = |store: Value| {
        let size = program.module.stored_size(store.operand(0).ty());
        flow.get(&store.operand(1))
            .is_some_and(|it| it.targets.iter().any(|&it| program.half(it) == Some(size)))
    };
    // The first step from a view selects the member, whatever its length.
    let start = |store: Value| {
        let is_member = |it: &Value| flow.get(it).is_some_and(|it| it.targets[0].member.is_some());
        first_half(store).filter(is_member).unwrap_or(store.operand(1))
    };
    let has_option = flow.values().flat_map(|it| &it.targets).any(|&it| program.half(it).is_some());
    for block in function.blocks().filter(|_| has_option) {
        let touches_memory =
            |it: &Value| it.is_call() || matches!(it.opcode(), Some(Opcode::LLVMLoad | Opcode::LLVMStore));
        let accesses: Vec<_> = block.instructions().filter(touches_memory).collect();
        let key = |it: Value| (it.has_opcode(Opcode::LLVMStore) && is_half(it)).then(|| start(it));
        for run in accesses.chunk_by(|&a, &b| key(a).is_some() && key(a) == key(b)) {
            joined.extend(key(run[0]).and_then(|start| join(run, start)).into_iter().flatten());
        }
    }
    joined
}

/// The `Option` that a half belongs to.
pub struct Optional<'a> {
    half: Element<'a>,
    /// The element in the storage.
    stored: Element<'a>,
    /// The least value, and the one that stands for `None`.
    min: i128,
    none: i128,
}

impl<'a> Optional<'a> {
    pub fn of(b: &Builder, half: &Element<'a>) -> Option<Self> {
        let Element { program, target, index, is_half: true, .. } = *half else { return None };
        let member = program.record(target).member(target.member?);
        let Kind::Range(min, _, Some(none)) = member.kind else { return None };
        let stored = Element { member, index: b.ashr(index, 1), is_half: false, ..*half };
        Some(Optional { half: *half, stored, min, none })
    }

    fn is_tag(&self, b: &Builder) -> Value {
        b.compare(IntPredicate::EQ, b.and(self.half.index, 1), 0)
    }

    fn require(&self, b: &Builder, holds: Value) {
        let (Element { program, target, index, .. }, complaint) =
            (self.half, "writes a part of an Option; assign the whole");
        bounds::stop_unless(program, b, target, holds, complaint, [index, index]);
    }

    pub fn read_half(&self, b: &Builder, flags: AccessFlags) -> Value {
        let (value, width) = (self.stored.read(b, flags), self.half.member.size.bits());
        let tag = b.compare(IntPredicate::NE, value, self.none as u128);
        b.select(self.is_tag(b), b.resize(tag, width), b.resize(value, width))
    }

    fn write(&self, b: &Builder, flags: AccessFlags, is_some: Value, value: Value) {
        // The value of a `None` is not initialised.
        let value = b.select(is_some, b.freeze(value), value.ty().constant(self.min as u128));
        let value = precision::checked(self.half.program, b, &self.half.member, value, false);
        let value = if self.min < 0 { b.resize_signed(value, Bits(64)) } else { b.resize(value, Bits(64)) };
        self.stored.write_unchecked(
            b,
            flags,
            b.select(is_some, value, value.ty().constant(self.none as u128)),
        );
    }

    pub fn write_both(&self, b: &Builder, flags: AccessFlags, [tag, value]: [Value; 2]) {
        self.require(b, self.is_tag(b));
        self.write(b, flags, b.compare(IntPredicate::NE, tag, 0), value);
    }

    pub fn write_half(&self, b: &Builder, flags: AccessFlags, native: Value) {
        let is_value = b.not(self.is_tag(b));
        if !native.is_zero() {
            self.require(b, is_value);
        }
        let was_some = b.compare(IntPredicate::NE, self.stored.read(b, flags), self.none as u128);
        self.write(b, flags, b.and(is_value, was_some), native);
    }
}
