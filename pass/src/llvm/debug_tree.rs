//! Reads the types in debug information: what they are made of, and where the source has them.

use std::{ffi::c_char, path::PathBuf};

use llvm_sys::{debuginfo::*, prelude::*};
use tightpack_layout::Bits;

use super::{Module, Value, inspecting::DebugNode, text};

unsafe extern "C" {
    fn tightpack_debug_base(ty: LLVMMetadataRef) -> LLVMMetadataRef;
    fn tightpack_debug_encoding(ty: LLVMMetadataRef) -> u32;
    fn tightpack_debug_scope(
        node: LLVMMetadataRef,
        name: *mut *const c_char,
        length: *mut usize,
    ) -> LLVMMetadataRef;
    fn tightpack_debug_typedefs(module: LLVMModuleRef) -> LLVMMetadataRef;
    fn tightpack_debug_type_argument_at(instruction: LLVMValueRef) -> LLVMMetadataRef;
    fn tightpack_debug_type_of(global: LLVMValueRef) -> LLVMMetadataRef;
}

/// What a node is, by its tag and its encoding in DWARF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Bool,
    Signed,
    Unsigned,
    /// C's `char`, signed or not.
    Character {
        is_signed: bool,
    },
    Float,
    Enum,
    Struct,
    Array,
    /// A typedef, or a qualifier other than `_Atomic`.
    Alias,
    Field,
    Base,
    Other,
}

impl DebugNode {
    pub fn form(self) -> Form {
        let is_static = || unsafe { LLVMDITypeGetFlags(self.1) } & LLVMDIFlagStaticMember != 0;
        match (unsafe { LLVMGetDINodeTag(self.1) }, unsafe { tightpack_debug_encoding(self.1) }) {
            (0x24, 0x02) => Form::Bool,
            (0x24, 0x04) => Form::Float,
            (0x24, 0x05) => Form::Signed,
            (0x24, 0x07) => Form::Unsigned,
            (0x24, encoding @ (0x06 | 0x08)) => Form::Character { is_signed: encoding == 0x06 },
            (0x04, _) => Form::Enum,
            (0x02 | 0x13, _) => Form::Struct,
            (0x01, _) => Form::Array,
            (0x16 | 0x26 | 0x35, _) => Form::Alias,
            (0x0d, _) if !is_static() => Form::Field,
            (0x1c, _) => Form::Base,
            _ => Form::Other,
        }
    }

    /// The type of a field, of a base, of an array's elements, or behind an alias.
    pub fn inner(self) -> Option<DebugNode> {
        self.related(unsafe { tightpack_debug_base(self.1) })
    }

    /// Like the following methods, it is for types, fields and bases.
    pub fn size(self) -> Bits {
        Bits(unsafe { LLVMDITypeGetSizeInBits(self.1) })
    }

    pub fn offset(self) -> Bits {
        Bits(unsafe { LLVMDITypeGetOffsetInBits(self.1) })
    }

    pub fn is_bit_field(self) -> bool {
        unsafe { LLVMDITypeGetFlags(self.1) & LLVMDIFlagBitField != 0 }
    }

    /// Its file and its line. rustc gives none.
    pub fn place(self) -> Option<(PathBuf, u32)> {
        let (file, line, mut length) = unsafe { (LLVMDIScopeGetFile(self.1), LLVMDITypeGetLine(self.1), 0) };
        (!file.is_null() && line != 0).then(|| {
            let folder = text(unsafe { LLVMDIFileGetDirectory(file, &mut length) }, length as usize);
            let name = text(unsafe { LLVMDIFileGetFilename(file, &mut length) }, length as usize);
            (PathBuf::from(folder).join(name), line)
        })
    }

    /// The names of the namespaces, modules, types and functions around it, from the outermost on.
    pub fn scopes(self) -> Vec<String> {
        let (mut names, mut node) = (Vec::new(), self.1);
        loop {
            let (mut name, mut length) = (std::ptr::null(), 0);
            node = unsafe { tightpack_debug_scope(node, &mut name, &mut length) };
            if node.is_null() {
                return names;
            }
            names.splice(..0, (length > 0).then(|| text(name, length)));
        }
    }
}

impl Module {
    pub fn debug_typedefs(self) -> Vec<DebugNode> {
        self.debug_list(unsafe { tightpack_debug_typedefs(self.0) })
    }

    /// The type argument `T` of the innermost function with one that an instruction was written in.
    pub fn type_argument_at(self, instruction: Value) -> Option<DebugNode> {
        assert!(instruction.is_instruction());
        DebugNode::new(self, unsafe { tightpack_debug_type_argument_at(instruction.0) })
    }

    /// The type of a global variable.
    pub fn debug_type_of(self, global: Value) -> Option<DebugNode> {
        assert!(global.is_variable());
        DebugNode::new(self, unsafe { tightpack_debug_type_of(global.0) })
    }
}
