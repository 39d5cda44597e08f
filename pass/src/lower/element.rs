//! One element of a packed member: where its bits lie, and how to read and write them.

use tightpack_layout::{Bits, Bytes, Member, Placement, Seen};

use super::{atomic_word::AtomicWord, optional::Optional};
use crate::{
    census::sharing,
    codec,
    llvm::{Builder, IntPredicate, Order, Value},
    precision::{self, observing},
    program::{Program, Target},
    words::{self, AccessFlags, Run, Words},
};

#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub program: &'a Program,
    pub target: Target,
    pub member: Member<'a>,
    pub placement: Placement,
    pub storage: Value,
    pub index: Value,
    /// Whether pointer arithmetic may have led to it.
    pub moved: bool,
    /// Whether it is only the tag or the value of an `Option`, and has no code of its own.
    pub is_half: bool,
}

impl<'a> Element<'a> {
    /// The element `count` places further on.
    pub fn after(self, builder: &Builder, count: Value) -> Self {
        Element { index: builder.add_no_wrap(self.index, count), ..self }
    }

    pub fn words<'b>(&self, builder: &'b Builder, flags: AccessFlags) -> Words<'b> {
        let start = builder.advance(self.storage, self.placement.group_start);
        Words { builder, start, size: self.placement.group_size, flags }
    }

    /// The element's bits in pieces of up to 64, each with its position in the code. An index that is known to
    /// be out of bounds has none: it may be in code that never runs.
    fn runs(&self, b: &Builder) -> Vec<(Run, Bits)> {
        let (member, start, width) = (&self.member, self.placement.offset, self.member.width());
        if self.index.integer().is_some_and(|index| index as u64 >= member.count) {
            return vec![];
        }
        let index = if member.count == 1 { b.index(0) } else { self.index };
        let distance = match self.placement.per_word(member).map(u128::from) {
            Some(count) => b.add_no_wrap(
                b.mul_no_wrap(b.divide(index, count), self.placement.word.bits()),
                b.mul_no_wrap(b.remainder(index, count), width),
            ),
            None => b.mul_no_wrap(index, width),
        };
        let offset = b.add_no_wrap(distance, start);
        let last_width = self.placement.element(member, member.count - 1).1;
        let own_bytes = words::has_own_bytes(member, start)
            .then(|| b.add_no_wrap(b.mul_no_wrap(index, width.bytes()), start.bytes()));
        let run = |position: u64| {
            let mut piece = b.index((width.0 - position).min(64));
            if last_width != width {
                let is_last = b.compare(IntPredicate::EQ, index, u128::from(member.count - 1));
                piece = b.select(is_last, b.index(last_width.0), piece);
            }
            let may_cross = 64 % width.0 != 0 || start.0 % width.0 != 0;
            let bounds = start..Bits(start.0 + self.placement.extent(member).0);
            let offset = b.add_no_wrap(offset, Bits(position));
            (Run { offset, width: piece, bounds, may_cross, own_bytes }, Bits(position))
        };
        (0..width.0).step_by(64).map(run).collect()
    }

    /// Nothing unless the element is atomic, and has bits.
    pub fn atomic_word<'b>(&self, b: &'b Builder, order: Order) -> Option<AtomicWord<'b>> {
        let (run, _) = self.member.is_atomic.then(|| self.runs(b).pop())??;
        let start = b.advance(self.storage, self.placement.group_start);
        Some(AtomicWord::new(b, start, self.placement.word, &run, order))
    }

    pub fn read_code(&self, b: &Builder, flags: AccessFlags) -> Value {
        let width = codec::code_width(&self.member);
        if let Some(word) = self.atomic_word(b, Order::relaxed(flags.volatile)) {
            return b.resize(word.read(), width);
        }
        let words = self.words(b, flags);
        let pieces = self
            .runs(b)
            .into_iter()
            .map(|(run, position)| b.shl(b.resize(words.read(&run), width), position));
        pieces.reduce(|low, high| b.or(low, high)).unwrap_or(b.module.int(width).zero())
    }

    pub fn write_code(&self, b: &Builder, flags: AccessFlags, code: Value) {
        if let Some(word) = self.atomic_word(b, Order::relaxed(flags.volatile)) {
            return word.write(code);
        }
        let words = self.words(b, flags);
        for (run, position) in self.runs(b) {
            words.write(&run, b.resize(b.lshr(code, position), Bits(64)));
        }
    }

    /// The element's native bits.
    pub fn read(&self, builder: &Builder, flags: AccessFlags) -> Value {
        if let Some(option) = Optional::of(builder, self) {
            return option.read_half(builder, flags);
        }
        let native = self.decode(builder, self.read_code(builder, flags));
        if self.is_observed() {
            sharing::access(self.program, builder, self.target, self.storage, false);
            observing::note(self.program, builder, &self.member, native);
        }
        native
    }

    fn is_observed(&self) -> bool {
        observing::is_on() && !self.target.in_copy && self.program.seen(self.target) == Seen::Native
    }

    pub fn decode(&self, b: &Builder, code: Value) -> Value {
        precision::decode(self.program, b, &self.member, b.resize(code, codec::code_width(&self.member)))
    }

    pub fn write(&self, b: &Builder, flags: AccessFlags, native: Value) {
        if let Some(option) = Optional::of(b, self) {
            return option.write_half(b, flags, native);
        }
        self.write_unchecked(b, flags, self.checked(b, native));
    }

    pub fn checked(&self, b: &Builder, native: Value) -> Value {
        precision::checked(self.program, b, &self.member, native, self.program.checks_always(self.target))
    }

    /// How many of `count` elements from here on have to be written at once.
    pub fn unit(&self, count: Value) -> u64 {
        if self.is_half && count.integer() != Some(1) { 2 } else { 1 }
    }

    /// Writes so many.
    pub fn write_unit(&self, b: &Builder, flags: AccessFlags, natives: &[Value]) {
        match (natives, Optional::of(b, self)) {
            (&[tag, value], Some(option)) => option.write_both(b, flags, [tag, value]),
            _ => self.write(b, flags, natives[0]),
        }
    }

    pub fn encode(&self, b: &Builder, flags: AccessFlags, native: Value) -> Value {
        let start = Bits(self.placement.group_start.bits().0 + self.placement.offset.0);
        let position = || b.add(b.mul(self.index, self.member.width()), start);
        let noise = precision::noise::draw(self.program, b, &self.member, flags, position);
        precision::encode(self.program, b, &self.member, native, noise)
    }

    pub fn write_unchecked(&self, b: &Builder, flags: AccessFlags, native: Value) {
        if self.is_observed() {
            sharing::access(self.program, b, self.target, self.storage, true);
            let old = || codec::decode(self.program, b, &self.member, self.read_code(b, flags));
            observing::note_store(self.program, b, &self.member, native, old);
        }
        let code = self.encode(b, flags, native);
        // Fast-math makes a NaN poison, which must not spread to the neighbours in a word.
        let may_spread =
            self.member.kind.native().is_some() && !words::has_own_bytes(&self.member, self.placement.offset);
        self.write_code(b, flags, if may_spread { b.freeze(code) } else { code });
    }

    /// The number of elements that `size` bytes touch.
    pub fn covering(&self, size: Bytes) -> u64 {
        if self.member.size.0 == 0 { 0 } else { size.0.div_ceil(self.member.size.0) }
    }
}
