//! The attributes of a function or of a call, through one interface.

use llvm_sys::{LLVMAttributeFunctionIndex, LLVMAttributeReturnIndex, core::*, prelude::*};
use tightpack_layout::Bytes;

use crate::llvm::{Type, Value, versions::attribute_kind};

/// What an attribute is about.
#[derive(Clone, Copy, Debug)]
pub enum Position {
    Function,
    Result,
    Parameter(usize),
}

impl Position {
    fn index(self) -> u32 {
        match self {
            Position::Function => LLVMAttributeFunctionIndex,
            Position::Result => LLVMAttributeReturnIndex,
            Position::Parameter(index) => index as u32 + 1,
        }
    }
}

impl Value {
    pub fn drop_attribute(self, position: Position, name: &str) {
        let remove =
            if self.is_call() { LLVMRemoveCallSiteEnumAttribute } else { LLVMRemoveEnumAttributeAtIndex };
        if let Some(kind) = attribute_kind(name) {
            unsafe { remove(self.0, position.index(), kind) }
        }
    }

    /// The type in an attribute such as `byval`.
    pub fn attribute_type(self, position: Position, name: &str) -> Option<Type> {
        let get = if self.is_call() { LLVMGetCallSiteEnumAttribute } else { LLVMGetEnumAttributeAtIndex };
        let raw = unsafe { get(self.0, position.index(), attribute_kind(name)?) };
        (!raw.is_null()).then(|| Type(unsafe { LLVMGetTypeAttributeValue(raw) }))
    }

    fn put_attribute(self, position: Position, create: impl FnOnce(LLVMContextRef) -> LLVMAttributeRef) {
        let add = if self.is_call() { LLVMAddCallSiteAttribute } else { LLVMAddAttributeAtIndex };
        unsafe { add(self.0, position.index(), create(LLVMGetTypeContext(self.ty().0))) }
    }

    pub fn set_attribute_type(self, position: Position, name: &str, ty: Type) {
        let kind = attribute_kind(name).expect("every LLVM has this attribute");
        self.put_attribute(position, |it| unsafe { LLVMCreateTypeAttribute(it, kind, ty.0) });
    }

    pub fn set_attribute_alignment(self, position: Position, alignment: Bytes) {
        let kind = attribute_kind("align").expect("every LLVM has this attribute");
        self.put_attribute(position, |it| unsafe { LLVMCreateEnumAttribute(it, kind, alignment.0) });
    }
}
