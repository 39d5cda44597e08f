//! The aligned word that holds an element of an atomic member, and perhaps others that other threads change.
//!
//! No access here is marked as one to storage, and each is atomic, so the stages for loops leave all of them alone.

use tightpack_layout::{Bits, Bytes};

use crate::{
    llvm::{Builder, Order, Type, Value},
    words::Run,
};

pub struct AtomicWord<'a> {
    builder: &'a Builder,
    pub address: Value,
    ty: Type,
    /// Where the element lies in the word, and which bits it has there. Nothing if it has all.
    part: Option<(Value, Value)>,
    order: Order,
}

impl<'a> AtomicWord<'a> {
    /// The word of this size that holds a run of the group at `start`.
    pub fn new(b: &'a Builder, start: Value, size: Bytes, run: &Run, order: Order) -> Self {
        let width = size.bits();
        let is_only_word = run.bounds.start.0 / width.0 == (run.bounds.end.0 - 1) / width.0;
        let number = b.divide(if is_only_word { b.index(run.bounds.start.0) } else { run.offset }, width);
        let part = (run.width != b.index(width.0)).then(|| {
            let shift = b.resize(b.remainder(run.offset, width), width);
            (shift, b.shl(b.resize(run.mask(b), width), shift))
        });
        let address = b.advance(start, b.mul_no_wrap(number, size));
        AtomicWord { builder: b, address, ty: b.module.int(width), part, order }
    }

    pub fn is_own(&self) -> bool {
        self.part.is_none()
    }

    fn code_in(&self, word: Value) -> Value {
        let b = self.builder;
        b.resize(self.part.map_or(word, |(shift, mask)| b.lshr(b.and(word, mask), shift)), Bits(64))
    }

    fn with_code(&self, word: Value, code: Value) -> Value {
        let b = self.builder;
        // Poison must not spread to the neighbours.
        let code = b.freeze(b.resize(code, b.module.stored_size(self.ty).bits()));
        self.part
            .map_or(code, |(shift, mask)| b.or(b.and(word, b.not(mask)), b.and(b.shl(code, shift), mask)))
    }

    /// The element's code, in 64 bits.
    pub fn read(&self) -> Value {
        self.code_in(self.builder.atomic_load(self.ty, self.address, self.order))
    }

    pub fn write(&self, code: Value) {
        if self.is_own() {
            self.builder.atomic_store(self.with_code(self.ty.zero(), code), self.address, self.order);
        } else {
            self.update(|_| None, |_| code);
        }
    }

    /// Replaces the element's code by `change` of it, in one atomic step, unless `applies` of it is false.
    pub fn update(&self, applies: impl FnOnce(Value) -> Option<Value>, change: impl FnOnce(Value) -> Value) {
        let b = self.builder;
        // The word may not have been initialised yet.
        let first = b.freeze(b.atomic_load(self.ty, self.address, self.order));
        b.retry(first, |word| {
            let code = self.code_in(word);
            let condition = applies(code);
            let swap =
                || b.compare_and_swap(self.address, word, self.with_code(word, change(code)), self.order);
            match condition {
                Some(condition) => b.either(condition, swap, [word, condition.ty().constant(1)]),
                None => swap(),
            }
        });
    }
}
