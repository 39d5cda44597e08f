//! Emits instructions, always in front of an existing one. Operations on constants fold, and so do those that change nothing.

use std::cell::Cell;

use inkwell::{
    builder::BuilderError,
    values::{AsValueRef, InstructionValue, IntValue},
};
use llvm_sys::{core::*, debuginfo::LLVMInstructionGetDebugLoc, prelude::*};
use tightpack_layout::{Bits, Bytes};

use super::{Block, IntPredicate, Module, Type, Value};

unsafe extern "C" {
    fn tightpack_split_before(position: LLVMValueRef) -> LLVMBasicBlockRef;
}

pub(super) const UNNAMED: *const std::ffi::c_char = c"".as_ptr();

/// An insertion point.
pub struct Builder {
    inner: inkwell::builder::Builder<'static>,
    position: Cell<Value>,
    /// The debug location of everything emitted.
    location: LLVMMetadataRef,
    pub module: Module,
}

fn int(value: Value) -> IntValue<'static> {
    unsafe { IntValue::new(value.0) }
}

fn built(result: Result<impl AsValueRef, BuilderError>) -> Value {
    Value(result.expect("a builder always has a position").as_value_ref())
}

/// Each operation is given with the second operand that changes nothing.
macro_rules! integer_operations {
    ($($name:ident $neutral:literal: $method:ident $(($signed:expr))?),* $(,)?) => {$(
        pub fn $name(&self, left: Value, right: impl Operand) -> Value {
            let right = right.of_type(left.ty());
            if right.integer() == Some($neutral) {
                return left;
            }
            built(self.inner.$method(int(left), int(right), $($signed,)? ""))
        }
    )*};
}

/// A second operand: a value, or a number that takes the type of the first.
pub trait Operand {
    fn of_type(self, ty: Type) -> Value;
}

impl Operand for Value {
    fn of_type(self, _: Type) -> Value {
        self
    }
}

impl Operand for u128 {
    fn of_type(self, ty: Type) -> Value {
        ty.constant(self)
    }
}

impl Operand for Bits {
    fn of_type(self, ty: Type) -> Value {
        ty.constant(self.0.into())
    }
}

impl Operand for Bytes {
    fn of_type(self, ty: Type) -> Value {
        ty.constant(self.0.into())
    }
}

impl Builder {
    /// Emits in front of `instruction`, with its debug location.
    pub fn before(instruction: Value) -> Builder {
        let module = instruction.function().module();
        let inner = unsafe { inkwell::builder::Builder::new(LLVMCreateBuilderInContext(module.context())) };
        let location = unsafe { LLVMInstructionGetDebugLoc(instruction.0) };
        let builder = Builder { inner, position: Cell::new(instruction), location, module };
        builder.move_before(instruction);
        builder
    }

    pub(super) fn raw(&self) -> LLVMBuilderRef {
        self.inner.as_mut_ptr()
    }

    pub fn position(&self) -> Value {
        self.position.get()
    }

    pub fn move_before(&self, instruction: Value) {
        self.position.set(instruction);
        self.inner.position_before(&unsafe { InstructionValue::new(instruction.0) });
        unsafe { LLVMSetCurrentDebugLocation2(self.raw(), self.location) }
    }

    integer_operations! {
        add 0: build_int_add, sub 0: build_int_sub, mul 1: build_int_mul, divide 1: build_int_unsigned_div,
        add_no_wrap 0: build_int_nsw_add, mul_no_wrap 1: build_int_nsw_mul,
        divide_exactly 1: build_int_exact_signed_div,
        and -1: build_and, or 0: build_or, xor 0: build_xor,
        shl 0: build_left_shift, lshr 0: build_right_shift(false), ashr 0: build_right_shift(true),
    }

    pub fn remainder(&self, left: Value, right: impl Operand) -> Value {
        built(self.inner.build_int_unsigned_rem(int(left), int(right.of_type(left.ty())), ""))
    }

    pub fn not(&self, value: Value) -> Value {
        self.xor(value, u128::MAX)
    }

    /// Calls an intrinsic that is overloaded on the type of its first argument.
    pub fn apply(&self, name: &str, arguments: &[Value]) -> Value {
        self.call(self.module.intrinsic(name, &[arguments[0].ty()]), arguments)
    }

    /// The lesser of two unsigned integers.
    pub fn least(&self, left: Value, right: impl Operand) -> Value {
        self.apply("llvm.umin", &[left, right.of_type(left.ty())])
    }

    pub fn greatest(&self, left: Value, right: impl Operand) -> Value {
        self.apply("llvm.umax", &[left, right.of_type(left.ty())])
    }

    pub fn leading_zeros(&self, value: Value) -> Value {
        self.apply("llvm.ctlz", &[value, self.module.int(Bits(1)).zero()])
    }

    pub fn compare(&self, predicate: IntPredicate, left: Value, right: impl Operand) -> Value {
        built(self.inner.build_int_compare(predicate, int(left), int(right.of_type(left.ty())), ""))
    }

    pub fn select(&self, condition: Value, then: Value, otherwise: Value) -> Value {
        Value(unsafe { LLVMBuildSelect(self.raw(), condition.0, then.0, otherwise.0, UNNAMED) })
    }

    /// A 64-bit constant.
    pub fn index(&self, value: u64) -> Value {
        self.module.int(Bits(64)).constant(value.into())
    }

    /// Truncates, or extends with zeros.
    pub fn resize(&self, value: Value, width: Bits) -> Value {
        let ty = value.ty().with_element(self.module.int(width));
        Value(unsafe { LLVMBuildIntCast2(self.raw(), value.0, ty.0, 0, UNNAMED) })
    }

    /// Truncates, or extends with the sign.
    pub fn resize_signed(&self, value: Value, width: Bits) -> Value {
        Value(unsafe { LLVMBuildIntCast2(self.raw(), value.0, self.module.int(width).0, 1, UNNAMED) })
    }

    pub fn bit_cast(&self, value: Value, ty: Type) -> Value {
        Value(unsafe { LLVMBuildBitCast(self.raw(), value.0, ty.0, UNNAMED) })
    }

    /// Converts a pointer to another address space, or to an integer.
    pub fn pointer_cast(&self, value: Value, ty: Type) -> Value {
        Value(unsafe { LLVMBuildPointerCast(self.raw(), value.0, ty.0, UNNAMED) })
    }

    pub fn freeze(&self, value: Value) -> Value {
        Value(unsafe { LLVMBuildFreeze(self.raw(), value.0, UNNAMED) })
    }

    /// Moves a pointer by a number of bytes, within its object.
    pub fn advance(&self, pointer: Value, bytes: impl Operand) -> Value {
        let mut bytes = bytes.of_type(self.module.int(Bits(64)));
        if bytes.is_zero() {
            return pointer;
        }
        let byte = self.module.int(Bits(8));
        Value(unsafe { LLVMBuildInBoundsGEP2(self.raw(), byte.0, pointer.0, &mut bytes.0, 1, UNNAMED) })
    }

    /// Moves a pointer by a number of bytes, perhaps out of its object.
    pub fn advance_wrapping(&self, pointer: Value, bytes: i64) -> Value {
        self.displace(pointer, self.index(bytes as u64))
    }

    fn unaligned(access: LLVMValueRef, volatile: bool) -> Value {
        unsafe {
            LLVMSetAlignment(access, 1);
            LLVMSetVolatile(access, volatile.into());
        }
        Value(access)
    }

    /// A load that assumes no alignment.
    pub fn load(&self, ty: Type, pointer: Value, volatile: bool) -> Value {
        Self::unaligned(unsafe { LLVMBuildLoad2(self.raw(), ty.0, pointer.0, UNNAMED) }, volatile)
    }

    /// A store that assumes no alignment.
    pub fn store(&self, value: Value, pointer: Value, volatile: bool) -> Value {
        Self::unaligned(unsafe { LLVMBuildStore(self.raw(), value.0, pointer.0) }, volatile)
    }

    pub fn call(&self, function: Value, arguments: &[Value]) -> Value {
        let mut raw: Vec<_> = arguments.iter().map(|argument| argument.0).collect();
        Value(unsafe {
            let ty = LLVMGlobalGetValueType(function.0);
            LLVMBuildCall2(self.raw(), ty, function.0, raw.as_mut_ptr(), raw.len() as u32, UNNAMED)
        })
    }

    pub fn phi(&self, ty: Type) -> Value {
        // Any other new instruction takes over the debug records at the position, but a phi may have none.
        let phi = unsafe {
            LLVMPositionBuilderBeforeInstrAndDbgRecords(self.raw(), self.position().0);
            LLVMBuildPhi(self.raw(), ty.0, UNNAMED)
        };
        self.move_before(self.position());
        Value(phi)
    }

    pub fn copy_of(&self, instruction: Value) -> Value {
        unsafe {
            let copy = LLVMInstructionClone(instruction.0);
            LLVMInsertIntoBuilder(self.raw(), copy);
            Value(copy)
        }
    }

    /// A generic pointer to a new stack slot, made in the function's first block.
    pub fn stack_slot(&self, size: Bytes, alignment: Bytes) -> Value {
        let first = self.position().function().instructions().next().expect("a body has instructions");
        let ty = self.module.int(Bits(8)).array(size.0);
        let slot = unsafe { LLVMBuildAlloca(Builder::before(first).raw(), ty.0, UNNAMED) };
        unsafe { LLVMSetAlignment(slot, alignment.0 as u32) };
        self.pointer_cast(Value(slot), self.module.pointer())
    }

    /// Starts a new block at the position, and returns the branch to it that ends the old one.
    pub fn split(&self) -> Value {
        let old = self.position().block();
        unsafe { tightpack_split_before(self.position().0) };
        self.move_before(self.position());
        old.terminator()
    }

    /// Adds a block that only branches to `next`, and returns that branch.
    pub fn detour(&self, next: Block) -> Value {
        let branch = unsafe {
            LLVMPositionBuilderAtEnd(
                self.raw(),
                LLVMInsertBasicBlockInContext(self.module.context(), next.0, UNNAMED),
            );
            LLVMBuildBr(self.raw(), next.0)
        };
        self.move_before(self.position());
        Value(branch)
    }

    /// Replaces `branch` by a switch on `value`.
    pub fn switch(&self, branch: Value, value: Value, cases: &[(Value, Block)], otherwise: Block) {
        let here = self.position();
        self.move_before(branch);
        unsafe {
            let switch = LLVMBuildSwitch(self.raw(), value.0, otherwise.0, cases.len() as u32);
            cases.iter().for_each(|(case, block)| LLVMAddCase(switch, case.0, block.0));
        }
        self.move_before(here);
        branch.erase();
    }

    /// Replaces `branch` by a conditional one.
    pub fn fork(&self, branch: Value, condition: Value, then: Block, otherwise: Block) {
        unsafe { LLVMBuildCondBr(Builder::before(branch).raw(), condition.0, then.0, otherwise.0) };
        branch.erase();
    }

    /// Emits `body` so that it runs only if `condition` holds.
    pub fn when(&self, condition: Value, body: impl FnOnce()) {
        let (here, entry) = (self.position(), self.split());
        let exit = self.detour(here.block());
        self.fork(entry, condition, exit.block(), here.block());
        self.move_before(exit);
        body();
        self.move_before(here);
    }

    /// Emits a loop that runs `body` for each 64-bit index below `count`.
    pub fn repeat(&self, count: Value, body: impl FnOnce(Value)) {
        let here = self.position();
        let entry = self.split();
        let test = self.split();
        let back = self.detour(test.block());
        self.move_before(test);
        let index = self.phi(count.ty());
        let more = self.compare(IntPredicate::ULT, index, count);
        self.move_before(back);
        self.switch(test, more, &[(more.ty().zero(), here.block())], back.block());
        body(index);
        index.add_incoming(count.ty().zero(), entry.block());
        index.add_incoming(self.add_no_wrap(index, 1), back.block());
        self.move_before(here);
    }
}
