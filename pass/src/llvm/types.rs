//! Types, and the constants made from them.

use llvm_sys::{LLVMTypeKind as Kind, core::*, prelude::*};
use tightpack_layout::{Bits, FloatFormat};

use super::Value;

/// An LLVM type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(pub(super) LLVMTypeRef);

impl Type {
    pub fn is_pointer(self) -> bool {
        self.kind() == Some(Kind::LLVMPointerTypeKind)
    }

    pub fn is_struct(self) -> bool {
        self.kind() == Some(Kind::LLVMStructTypeKind)
    }

    pub fn is_integer(self) -> bool {
        self.kind() == Some(Kind::LLVMIntegerTypeKind)
    }

    pub fn float_format(self) -> Option<FloatFormat> {
        match self.kind()? {
            Kind::LLVMFloatTypeKind => Some(FloatFormat::Binary32),
            Kind::LLVMDoubleTypeKind => Some(FloatFormat::Binary64),
            Kind::LLVMX86_FP80TypeKind => Some(FloatFormat::X87),
            Kind::LLVMFP128TypeKind => Some(FloatFormat::Binary128),
            _ => None,
        }
    }

    /// The width of an integer or of a float.
    pub fn scalar_width(self) -> Option<Bits> {
        if self.is_integer() {
            return Some(Bits(unsafe { LLVMGetIntTypeWidth(self.0) }.into()));
        }
        self.float_format().map(FloatFormat::width)
    }

    /// The type of a struct's field, or of any element of an array or a vector.
    pub fn element(self, index: u64) -> Type {
        Type(unsafe {
            if self.is_struct() {
                LLVMStructGetTypeAtIndex(self.0, index as u32)
            } else {
                LLVMGetElementType(self.0)
            }
        })
    }

    pub fn array(self, count: u64) -> Type {
        Type(unsafe { LLVMArrayType2(self.0, count) })
    }

    /// The type of functions that return this type.
    pub fn function(self, parameters: &[Type]) -> Type {
        let mut raw: Vec<_> = parameters.iter().map(|parameter| parameter.0).collect();
        Type(unsafe { LLVMFunctionType(self.0, raw.as_mut_ptr(), raw.len() as u32, 0) })
    }

    /// The same with any number of further parameters.
    pub fn variadic_function(self, parameters: &[Type]) -> Type {
        let mut raw: Vec<_> = parameters.iter().map(|parameter| parameter.0).collect();
        Type(unsafe { LLVMFunctionType(self.0, raw.as_mut_ptr(), raw.len() as u32, 1) })
    }

    /// The integer of this type with the low bits of `value`, in each lane if this is a vector.
    pub fn constant(self, value: u128) -> Value {
        let words = [value as u64, (value >> 64) as u64];
        self.splat(Value(unsafe { LLVMConstIntOfArbitraryPrecision(self.lane().0, 2, words.as_ptr()) }))
    }

    pub fn zero(self) -> Value {
        Value(unsafe { LLVMConstNull(self.0) })
    }

    pub fn poison(self) -> Value {
        Value(unsafe { LLVMGetPoison(self.0) })
    }
}
