//! Arrays on the stack that carry one value per iteration from one loop to another.

use tightpack_layout::{Bits, Bytes};

use super::bits;
use crate::llvm::{Builder, Shape, Type, Value};

/// The hint on a loop that `nest` has dealt with: the most iterations of one that reads buffers, or [`SETTLED`].
pub const HINT: &str = "tightpack.buffered";
pub const SETTLED: u32 = 1;

/// The most stack that the buffers of one loop may take. They should stay in the first cache.
pub const BUDGET: Bytes = Bytes(24 << 10);

pub struct Buffer {
    start: Value,
    ty: Type,
    size: Bytes,
}

/// The size of an element, for a type that a buffer can hold.
pub fn element_size(ty: Type) -> Option<Bytes> {
    bits::width(ty).map(|width| Bytes(width.div_ceil(8).next_power_of_two()))
}

impl Buffer {
    pub fn new(b: &Builder, ty: Type, capacity: u64) -> Buffer {
        let size = element_size(ty).expect("only scalars are buffered");
        Buffer { start: b.stack_slot(Bytes(size.0 * capacity), Bytes(64)), ty, size }
    }

    fn address(&self, b: &Builder, index: Value) -> Value {
        b.advance(self.start, b.mul_no_wrap(index, self.size))
    }

    /// Integers fill their element, as the vectoriser refuses to load or store single bits.
    fn stored(&self, b: &Builder) -> Type {
        if self.ty.is_integer() { b.module.int(self.size.bits()) } else { self.ty }
    }

    pub fn read(&self, b: &Builder, index: Value) -> Value {
        let value = b.load(self.stored(b), self.address(b, index), false).assume_aligned(self.size);
        if self.ty.is_integer() { b.resize(value, Bits(bits::width(self.ty).unwrap_or(64))) } else { value }
    }

    pub fn write(&self, b: &Builder, index: Value, value: Value) {
        let value = if self.ty.is_integer() { b.resize(value, self.size.bits()) } else { value };
        b.store(value, self.address(b, index), false).assume_aligned(self.size);
    }
}

/// Gives a loop a counter that starts at zero.
pub fn counter(shape: &Shape) -> Value {
    let b = Builder::before(shape.blocks[0].after_phis());
    let counter = b.phi(b.index(0).ty());
    counter.add_incoming(b.index(0), shape.preheader);
    counter.add_incoming(Builder::before(shape.latch.terminator()).add_no_wrap(counter, 1), shape.latch);
    counter
}

/// Gives a loop a preheader with nothing in it, and returns the branch to that.
pub fn open_preheader(shape: &mut Shape) -> Value {
    let b = Builder::before(shape.preheader.terminator());
    let branch = b.split();
    shape.preheader = b.position().block();
    branch
}
