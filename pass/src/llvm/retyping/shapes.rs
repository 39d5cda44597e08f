//! Aggregate types, their constants, and the instructions that index them.

use std::{
    ffi::{CStr, c_char},
    fmt,
};

use llvm_sys::{LLVMTypeKind as Kind, core::*, prelude::*, target::*};
use tightpack_layout::Bytes;

use crate::llvm::{Block, Builder, Module, Type, Value, c_text};

unsafe extern "C" {
    fn tightpack_rename_struct(ty: LLVMTypeRef, name: *const c_char);
}

/// Takes over text that LLVM has printed.
pub(super) fn printed(raw: *mut c_char) -> String {
    let text = unsafe { CStr::from_ptr(raw) }.to_string_lossy().into_owned();
    unsafe { LLVMDisposeMessage(raw) };
    text
}

impl fmt::Display for Type {
    /// A named struct prints as its definition.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&printed(unsafe { LLVMPrintTypeToString(self.0) }))
    }
}

impl Type {
    fn has_kind(self, kind: Kind) -> bool {
        self.kind() == Some(kind)
    }

    /// The number of elements, if this is an array.
    pub fn array_length(self) -> Option<u64> {
        self.has_kind(Kind::LLVMArrayTypeKind).then(|| unsafe { LLVMGetArrayLength2(self.0) })
    }

    pub fn is_aggregate(self) -> bool {
        self.is_struct() || self.array_length().is_some()
    }

    /// The element type of a vector, or else this type.
    pub fn lane(self) -> Type {
        let is_vector = self.has_kind(Kind::LLVMVectorTypeKind) || self.is_scalable();
        if is_vector { self.element(0) } else { self }
    }

    fn is_scalable(self) -> bool {
        self.has_kind(Kind::LLVMScalableVectorTypeKind)
    }

    /// Whether the size is known when compiling.
    pub fn has_fixed_size(self) -> bool {
        let is_sized = unsafe { LLVMTypeIsSized(self.0) != 0 };
        is_sized && !self.is_scalable() && !self.field_types().into_iter().any(Type::is_scalable)
    }

    /// The type that is left when all dimensions of an array are taken off.
    pub fn innermost(self) -> Type {
        if self.array_length().is_some() { self.element(0).innermost() } else { self }
    }

    /// The fields of a struct; none for other types.
    pub fn field_types(self) -> Vec<Type> {
        let count = if self.is_struct() { unsafe { LLVMCountStructElementTypes(self.0) } } else { 0 };
        (0..count).map(|index| self.element(index.into())).collect()
    }

    pub fn struct_name(self) -> Option<String> {
        let raw = self.is_struct().then(|| unsafe { LLVMGetStructName(self.0) })?;
        (!raw.is_null()).then(|| unsafe { CStr::from_ptr(raw) }.to_string_lossy().into_owned())
    }

    /// Whether this struct has no padding and alignment 1, as `<{ }>` says.
    pub fn is_unpadded(self) -> bool {
        unsafe { LLVMIsPackedStruct(self.0) != 0 }
    }

    pub fn rename(self, name: &str) {
        unsafe { tightpack_rename_struct(self.0, c_text(name).as_ptr()) }
    }

    /// The constant of this struct or array type.
    pub fn aggregate(self, parts: &[Value]) -> Value {
        let mut raw: Vec<_> = parts.iter().map(|part| part.0).collect();
        Value(unsafe {
            if self.is_struct() {
                LLVMConstNamedStruct(self.0, raw.as_mut_ptr(), raw.len() as u32)
            } else {
                LLVMConstArray2(self.element(0).0, raw.as_mut_ptr(), raw.len() as u64)
            }
        })
    }
}

impl Module {
    pub fn type_alignment(self, ty: Type) -> Bytes {
        Bytes(unsafe { LLVMABIAlignmentOfType(LLVMGetModuleDataLayout(self.0), ty.0) }.into())
    }

    /// A new struct type, or a literal one if there is no name.
    pub fn struct_of(self, name: Option<&str>, fields: &[Type], unpadded: bool) -> Type {
        let mut raw: Vec<_> = fields.iter().map(|field| field.0).collect();
        let (fields, count) = (raw.as_mut_ptr(), raw.len() as u32);
        Type(unsafe {
            let Some(name) = name else {
                return Type(LLVMStructTypeInContext(self.context(), fields, count, unpadded.into()));
            };
            let ty = LLVMStructCreateNamed(self.context(), c_text(name).as_ptr());
            LLVMStructSetBody(ty, fields, count, unpadded.into());
            ty
        })
    }
}

impl Value {
    /// The type that a `getelementptr` indexes.
    pub fn indexed_type(self) -> Type {
        Type(unsafe { LLVMGetGEPSourceElementType(self.0) })
    }

    pub fn is_in_bounds(self) -> bool {
        unsafe { LLVMIsInBounds(self.0) != 0 }
    }

    /// The indices of an `extractvalue` or an `insertvalue`.
    pub fn aggregate_indices(self) -> Vec<u32> {
        unsafe { std::slice::from_raw_parts(LLVMGetIndices(self.0), LLVMGetNumIndices(self.0) as usize) }
            .to_vec()
    }

    /// The block that an operand of a phi comes from.
    pub fn incoming_block(self, operand: usize) -> Block {
        Block(unsafe { LLVMGetIncomingBlock(self.0, operand as u32) })
    }

    /// A `getelementptr` on this constant, with constant indices.
    pub fn constant_step(self, ty: Type, indices: &[Value]) -> Value {
        let mut raw: Vec<_> = indices.iter().map(|index| index.0).collect();
        Value(unsafe { LLVMConstGEP2(ty.0, self.0, raw.as_mut_ptr(), raw.len() as u32) })
    }
}

impl Builder {
    /// A builder of LLVM's own at the same position.
    fn with_raw(&self, build: impl FnOnce(LLVMBuilderRef) -> LLVMValueRef) -> Value {
        unsafe {
            let (raw, here) = (LLVMCreateBuilderInContext(self.module.context()), self.position().0);
            LLVMPositionBuilderBefore(raw, here);
            LLVMSetCurrentDebugLocation2(raw, llvm_sys::debuginfo::LLVMInstructionGetDebugLoc(here));
            let value = build(raw);
            LLVMDisposeBuilder(raw);
            Value(value)
        }
    }

    /// A `getelementptr`.
    pub fn typed_step(&self, ty: Type, pointer: Value, indices: &[Value], in_bounds: bool) -> Value {
        let mut all: Vec<_> = indices.iter().map(|index| index.0).collect();
        let build = if in_bounds { LLVMBuildInBoundsGEP2 } else { LLVMBuildGEP2 };
        self.with_raw(|raw| unsafe {
            build(raw, ty.0, pointer.0, all.as_mut_ptr(), all.len() as u32, c"".as_ptr())
        })
    }

    /// An `llvm.memcpy` that assumes no alignment.
    pub fn copy_bytes(&self, to: Value, from: Value, size: Value) -> Value {
        self.with_raw(|raw| unsafe { LLVMBuildMemCpy(raw, to.0, 1, from.0, 1, size.0) })
    }

    /// An `llvm.memset` that assumes no alignment.
    pub fn fill_bytes(&self, to: Value, byte: Value, size: Value) -> Value {
        self.with_raw(|raw| unsafe { LLVMBuildMemSet(raw, to.0, byte.0, size.0, 1) })
    }
}
