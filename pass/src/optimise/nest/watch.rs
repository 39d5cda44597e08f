//! Run-time checks of whether a store changes what the buffers were made from.

use tightpack_layout::{Bits, Bytes};

use super::plan::{InnerStore, Plan};
use crate::{
    llvm::{Builder, IntPredicate, Value},
    optimise::common::streams::Stream,
    words,
};

/// The size of the largest store that is checked.
const MAX_STORE: i64 = 16;

/// The memory of one stream.
pub struct Watched {
    /// The address of the first byte, as an integer, and the number of bytes.
    first: Value,
    length: Value,
    stride: i64,
    /// A constant with the needed bits of a record set, followed by the start of the next.
    needed: Value,
}

fn number(b: &Builder, pointer: Value) -> Value {
    b.freeze(b.pointer_cast(pointer, b.index(0).ty()))
}

fn stored_size(b: &Builder, store: Value) -> Bytes {
    b.module.stored_size(store.operand(0).ty())
}

impl Watched {
    pub fn new(b: &Builder, plan: &Plan<'_>, stream: &Stream<'_>, start: Value, repeats: Value) -> Watched {
        let mut record = vec![0; stream.stride as usize];
        for access in &stream.accesses {
            let needed = plan.needed.get(&access.instruction).copied().unwrap_or(0);
            for (at, byte) in (access.offset..).zip(needed.to_le_bytes()) {
                record[(at % stream.stride) as usize] |= byte;
            }
        }
        let bytes: Vec<u8> = record.into_iter().cycle().take((stream.stride + MAX_STORE) as usize).collect();
        Watched {
            first: number(b, start),
            length: b.add(b.mul(repeats, stream.stride as u128), stream.span() as u128),
            stride: stream.stride,
            needed: b.module.add_constant("tightpack.needed", &bytes),
        }
    }

    /// Whether `size` bytes at `address` reach into the stream.
    fn overlaps(&self, b: &Builder, address: Value, size: Value) -> Value {
        let slack = b.sub(size, 1);
        b.compare(IntPredicate::ULT, b.add(b.sub(address, self.first), slack), b.add(self.length, slack))
    }

    /// Whether flipping the bits `changes` at `address` changes a needed one.
    fn is_hit(&self, b: &Builder, address: Value, changes: Value) -> Value {
        let size = b.index(b.module.stored_size(changes.ty()).0);
        // Whole records are added, as the store may begin before the first.
        let distance = b.add(b.sub(address, self.first), (MAX_STORE * self.stride) as u128);
        let needed =
            b.load(changes.ty(), b.advance(self.needed, b.remainder(distance, self.stride as u128)), false);
        b.and(self.overlaps(b, address, size), b.compare(IntPredicate::NE, b.and(needed, changes), 0))
    }

    /// Whether a store of the inner loop may change a needed bit. `start` is where it first writes.
    pub fn is_hit_by_inner(
        &self,
        b: &Builder,
        store: &InnerStore<'_>,
        start: Value,
        repeats: Value,
    ) -> Value {
        let size = stored_size(b, store.store);
        if store.stride != 0 {
            return self.overlaps(b, number(b, start), b.add(b.mul(repeats, store.stride as u128), size));
        }
        let mut changes = b.module.int(size.bits()).constant(u128::from(store.changes) | !Bits(64).mask());
        if let Some(initial) = store.initial {
            changes = b.or(changes, differences(b, start, initial));
        }
        self.is_hit(b, number(b, start), changes)
    }

    /// Whether a store that is about to happen changes a needed bit.
    pub fn is_hit_by_outer(&self, b: &Builder, store: Value) -> Value {
        let (value, address) = (store.operand(0), store.operand(1));
        let changes = if words::is_marked(store) {
            differences(b, address, value)
        } else {
            b.module.int(stored_size(b, store).bits()).constant(u128::MAX)
        };
        self.is_hit(b, number(b, address), changes)
    }
}

/// The bits that storing `value` at `address` would flip, or more.
fn differences(b: &Builder, address: Value, value: Value) -> Value {
    let ty = b.module.int(b.module.stored_size(value.ty()).bits());
    if value.ty() != ty {
        return ty.constant(u128::MAX);
    }
    b.freeze(b.xor(b.load(ty, address, false), value))
}
