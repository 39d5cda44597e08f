//! Atomic instructions: what they ask for, and how to emit them.

use llvm_sys::{
    LLVMAtomicOrdering::{self as Ordering, *},
    core::*,
    prelude::*,
};

use super::{Builder, Opcode, Type, Value, builder::UNNAMED};

unsafe extern "C" {
    fn tightpack_copy_scope(from: LLVMValueRef, to: LLVMValueRef);
    fn tightpack_modified(
        builder: LLVMBuilderRef,
        operation: LLVMValueRef,
        old: LLVMValueRef,
    ) -> LLVMValueRef;
}

/// How an atomic access is ordered, and among which threads.
#[derive(Clone, Copy)]
pub struct Order {
    /// That of an access that writes.
    writing: Ordering,
    /// That of one that only reads.
    reading: Ordering,
    volatile: bool,
    /// The instruction that names the threads, as on a GPU. Without one, it is all of them.
    scope: Option<Value>,
}

impl Order {
    pub fn relaxed(volatile: bool) -> Order {
        Order {
            writing: LLVMAtomicOrderingMonotonic,
            reading: LLVMAtomicOrderingMonotonic,
            volatile,
            scope: None,
        }
    }

    pub fn sequential() -> Order {
        let strongest = LLVMAtomicOrderingSequentiallyConsistent;
        Order { writing: strongest, reading: strongest, ..Order::relaxed(false) }
    }

    pub fn is_relaxed(self) -> bool {
        [self.writing, self.reading] == [LLVMAtomicOrderingMonotonic; 2]
    }

    /// That of an atomic instruction.
    pub fn of(access: Value) -> Order {
        assert!(access.is_atomic());
        let stated = || match unsafe { LLVMGetOrdering(access.0) } {
            LLVMAtomicOrderingUnordered => LLVMAtomicOrderingMonotonic,
            ordering => ordering,
        };
        let (writing, reading) = match access.opcode() {
            Some(Opcode::LLVMAtomicCmpXchg) => unsafe {
                (LLVMGetCmpXchgSuccessOrdering(access.0), LLVMGetCmpXchgFailureOrdering(access.0))
            },
            Some(Opcode::LLVMLoad) => (LLVMAtomicOrderingMonotonic, stated()),
            _ => (stated(), LLVMAtomicOrderingMonotonic),
        };
        Order { writing, reading, volatile: access.is_volatile(), scope: Some(access) }
    }
}

impl Value {
    /// Whether this is an atomic load, store, read-modify-write or compare-and-swap.
    pub fn is_atomic(self) -> bool {
        match self.opcode() {
            Some(Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg) => true,
            Some(Opcode::LLVMLoad | Opcode::LLVMStore) => unsafe {
                LLVMGetOrdering(self.0) != LLVMAtomicOrderingNotAtomic
            },
            _ => false,
        }
    }

    /// Whether this is an `atomicrmw` that adds or subtracts a float.
    pub fn is_atomic_float_sum(self) -> bool {
        self.has_opcode(Opcode::LLVMAtomicRMW)
            && self.to_string().split_whitespace().any(|word| word == "fadd" || word == "fsub")
    }
}

impl Builder {
    /// Completes an access to an address that is aligned to the size of `ty`.
    fn atomically(&self, access: LLVMValueRef, ty: Type, order: Order) -> Value {
        unsafe {
            LLVMSetVolatile(access, order.volatile.into());
            order.scope.inspect(|from| tightpack_copy_scope(from.0, access));
        }
        Value(access).state_alignment(self.module.stored_size(ty));
        Value(access)
    }

    pub fn atomic_load(&self, ty: Type, pointer: Value, order: Order) -> Value {
        let load = self.load(ty, pointer, false).0;
        unsafe { LLVMSetOrdering(load, order.reading) };
        self.atomically(load, ty, order)
    }

    pub fn atomic_store(&self, value: Value, pointer: Value, order: Order) {
        let store = self.store(value, pointer, false).0;
        let ordering = match order.writing {
            LLVMAtomicOrderingAcquire | LLVMAtomicOrderingAcquireRelease => {
                unreachable!("a store acquires nothing")
            }
            ordering => ordering,
        };
        unsafe { LLVMSetOrdering(store, ordering) };
        self.atomically(store, value.ty(), order);
    }

    /// Returns what was there, and whether it was replaced. It may fail for no reason.
    pub fn compare_and_swap(&self, pointer: Value, old: Value, new: Value, order: Order) -> [Value; 2] {
        unsafe {
            let swap =
                LLVMBuildAtomicCmpXchg(self.raw(), pointer.0, old.0, new.0, order.writing, order.reading, 0);
            LLVMSetWeak(swap, 1);
            self.atomically(swap, old.ty(), order);
            [0, 1].map(|part| Value(LLVMBuildExtractValue(self.raw(), swap, part, UNNAMED)))
        }
    }

    /// The result of a `cmpxchg` of this type, from its parts.
    pub fn swap_result(&self, ty: Type, old: Value, has_swapped: Value) -> Value {
        unsafe {
            let first = LLVMBuildInsertValue(self.raw(), ty.poison().0, old.0, 0, UNNAMED);
            Value(LLVMBuildInsertValue(self.raw(), first, has_swapped.0, 1, UNNAMED))
        }
    }

    /// What an `atomicrmw` would store where it finds `old`.
    pub fn modified(&self, operation: Value, old: Value) -> Value {
        assert!(operation.has_opcode(Opcode::LLVMAtomicRMW) && old.ty() == operation.ty());
        Value(unsafe { tightpack_modified(self.raw(), operation.0, old.0) })
    }

    /// Emits a loop that runs `attempt` until it says that it is done. Each run gets what the one before has given, and the
    /// values of the last one can be used behind the loop.
    pub fn retry(&self, first: Value, attempt: impl FnOnce(Value) -> [Value; 2]) {
        let (here, entry, back) = (self.position(), self.split(), self.split());
        let head = back.block();
        self.move_before(back);
        let current = self.phi(first.ty());
        let [next, is_done] = attempt(current);
        current.add_incoming(first, entry.block());
        current.add_incoming(next, back.block());
        self.move_before(here);
        self.fork(back, is_done, here.block(), head);
    }

    /// The values of `then`, which runs only if `condition` holds, or else the others.
    pub fn either<const N: usize>(
        &self,
        condition: Value,
        then: impl FnOnce() -> [Value; N],
        otherwise: [Value; N],
    ) -> [Value; N] {
        let (before, mut taken) = (self.position().block(), None);
        self.when(condition, || taken = Some((then(), self.position().block())));
        let (values, after) = taken.expect("the body was emitted");
        std::array::from_fn(|index| {
            let merged = self.phi(values[index].ty());
            merged.add_incoming(values[index], after);
            merged.add_incoming(otherwise[index], before);
            merged
        })
    }
}
