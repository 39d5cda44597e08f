//! Floating-point constants and arithmetic. No operation here has a fast-math flag.

use llvm_sys::{core::*, prelude::*};

use super::{
    Builder, FloatPredicate, Module, Type, Value,
    builder::{Operand, UNNAMED},
};

impl Module {
    /// IEEE 754 binary16.
    pub fn half(self) -> Type {
        Type(unsafe { LLVMHalfTypeInContext(self.context()) })
    }
}

impl Type {
    /// The float of this type that is nearest to `value`, in each lane if this is a vector.
    pub fn real(self, value: f64) -> Value {
        self.splat(Value(unsafe { LLVMConstReal(self.lane().0, value) }))
    }
}

impl Value {
    /// The value of a floating-point constant, as a binary64.
    pub fn real(self) -> Option<f64> {
        let is_real = self.is(LLVMIsAConstantFP) && self.ty().lane_count().is_none();
        is_real.then(|| unsafe { LLVMConstRealGetDouble(self.0, &mut 0) })
    }
}

impl Operand for f64 {
    fn of_type(self, ty: Type) -> Value {
        ty.real(self)
    }
}

macro_rules! operations {
    ($($name:ident: $function:ident),*) => {$(
        pub fn $name(&self, left: Value, right: impl Operand) -> Value {
            Value(unsafe { $function(self.raw(), left.0, right.of_type(left.ty()).0, UNNAMED) })
        }
    )*};
}

macro_rules! casts {
    ($($name:ident: $function:ident),*) => {$(
        pub fn $name(&self, value: Value, ty: Type) -> Value {
            Value(unsafe { $function(self.raw(), value.0, ty.0, UNNAMED) })
        }
    )*};
}

impl Builder {
    operations!(float_add: LLVMBuildFAdd, float_sub: LLVMBuildFSub, float_mul: LLVMBuildFMul, float_div: LLVMBuildFDiv);
    casts!(float_cast: LLVMBuildFPCast, signed_to_float: LLVMBuildSIToFP, float_to_signed: LLVMBuildFPToSI);

    /// Converts a float to a narrower type, and raises no exception that this conversion does not.
    pub fn narrow_strictly(&self, value: Value, ty: Type) -> Value {
        let [rounding, exceptions] =
            ["round.tonearest", "fpexcept.maytrap"].map(|it| Value(self.module.text_node(it).0));
        self.call(
            self.module.intrinsic("llvm.experimental.constrained.fptrunc", &[ty, value.ty()]),
            &[value, rounding, exceptions],
        )
    }

    pub fn float_compare(&self, predicate: FloatPredicate, left: Value, right: impl Operand) -> Value {
        let right: LLVMValueRef = right.of_type(left.ty()).0;
        Value(unsafe { LLVMBuildFCmp(self.raw(), predicate.into(), left.0, right, UNNAMED) })
    }
}
