//! What checked builds, tuning and debuggers need of a module: helper functions, retained data, debug types.

use std::{ffi::c_char, ptr};

use llvm_sys::{comdat::*, core::*, debuginfo::*, linker::LLVMLinkModules2, prelude::*, target::*};

use super::{Linkage, Module, Type, Value, c_text, text};

unsafe extern "C" {
    fn tightpack_parse(context: LLVMContextRef, source: *const c_char) -> LLVMModuleRef;
    fn tightpack_retain(global: LLVMValueRef);
    fn tightpack_debug_composites(module: LLVMModuleRef) -> LLVMMetadataRef;
    fn tightpack_debug_elements(node: LLVMMetadataRef) -> LLVMMetadataRef;
    fn tightpack_debug_field_type(node: LLVMMetadataRef) -> LLVMMetadataRef;
    fn tightpack_debug_first_type_argument(node: LLVMMetadataRef) -> LLVMMetadataRef;
    fn tightpack_debug_array_element(node: LLVMMetadataRef) -> LLVMMetadataRef;
    fn tightpack_debug_overlay(
        module: LLVMModuleRef,
        storage: LLVMMetadataRef,
        declared: LLVMMetadataRef,
        name: *const c_char,
        type_name: *const c_char,
        bytes_name: *const c_char,
    ) -> LLVMMetadataRef;
    fn tightpack_debug_set_elements(node: LLVMMetadataRef, list: LLVMMetadataRef);
}

/// A type in debug information, or an element of one: a field, a base class, a method and so on.
#[derive(Clone, Copy)]
pub struct DebugNode(Module, pub(super) LLVMMetadataRef);

impl DebugNode {
    pub(super) fn new(module: Module, raw: LLVMMetadataRef) -> Option<DebugNode> {
        (!raw.is_null()).then_some(DebugNode(module, raw))
    }

    pub(super) fn related(self, raw: LLVMMetadataRef) -> Option<DebugNode> {
        DebugNode::new(self.0, raw)
    }

    /// The name of a type or of a field.
    pub fn name(self) -> String {
        let mut length = 0;
        let start = unsafe { LLVMDITypeGetName(self.1, &mut length) };
        text(start, length)
    }

    pub fn elements(self) -> Vec<DebugNode> {
        self.0.debug_list(unsafe { tightpack_debug_elements(self.1) })
    }

    pub fn set_elements(self, elements: &[DebugNode]) {
        let mut raw: Vec<_> = elements.iter().map(|element| element.1).collect();
        unsafe {
            let list = LLVMMDNodeInContext2(self.0.context(), raw.as_mut_ptr(), raw.len());
            tightpack_debug_set_elements(self.1, list);
        }
    }

    /// The type of an element that is a field.
    pub fn field_type(self) -> Option<DebugNode> {
        self.related(unsafe { tightpack_debug_field_type(self.1) })
    }

    pub fn first_type_argument(self) -> Option<DebugNode> {
        self.related(unsafe { tightpack_debug_first_type_argument(self.1) })
    }

    /// The type of the elements, if this type is an array.
    pub fn array_element(self) -> Option<DebugNode> {
        self.related(unsafe { tightpack_debug_array_element(self.1) })
    }

    /// A new field that lies over this one. Its type is a struct with one type argument, and bytes as its field.
    pub fn overlay(self, name: &str, type_name: &str, argument: DebugNode, bytes_name: &str) -> DebugNode {
        let [name, type_name, bytes_name] = [name, type_name, bytes_name].map(c_text);
        let (name, type_name, bytes_name) = (name.as_ptr(), type_name.as_ptr(), bytes_name.as_ptr());
        DebugNode(self.0, unsafe {
            tightpack_debug_overlay(self.0.0, self.1, argument.1, name, type_name, bytes_name)
        })
    }
}

impl Module {
    /// Adds the definitions in the textual IR `source` that the module declares, and what those need.
    pub fn link_text(self, source: &str) {
        let source = c_text(source);
        unsafe {
            let context = self.context();
            // The parser refuses a context that drops names, as those of release builds do.
            let discards = LLVMContextShouldDiscardValueNames(context);
            LLVMContextSetDiscardValueNames(context, 0);
            let parsed = tightpack_parse(context, source.as_ptr());
            LLVMContextSetDiscardValueNames(context, discards);
            assert!(!parsed.is_null(), "the helper functions do not parse");
            LLVMSetTarget(parsed, LLVMGetTarget(self.0));
            LLVMSetModuleDataLayout(parsed, LLVMGetModuleDataLayout(self.0));
            assert!(LLVMLinkModules2(self.0, parsed) == 0, "the helper functions do not link");
        }
    }

    pub fn global(self, name: &str) -> Option<Value> {
        Value::new(unsafe { LLVMGetNamedGlobal(self.0, c_text(name).as_ptr()) })
    }

    /// A private variable of 64 bits that starts as zero.
    pub fn add_variable(self, name: &str) -> Value {
        let variable = self.add_constant(name, &[0; 8]);
        unsafe {
            LLVMSetGlobalConstant(variable.0, 0);
            LLVMSetUnnamedAddress(variable.0, llvm_sys::LLVMUnnamedAddr::LLVMNoUnnamedAddr);
        }
        variable
    }

    /// A variable that starts as zero, and that all modules of a program share.
    pub fn shared_variable(self, name: &str, ty: Type) -> Value {
        self.global(name).unwrap_or_else(|| unsafe {
            let variable = Value(LLVMAddGlobal(self.0, ty.0, c_text(name).as_ptr()));
            LLVMSetInitializer(variable.0, ty.zero().0);
            variable.set_linkage(Linkage::LLVMWeakAnyLinkage);
            // Link-time optimisation would otherwise give the modules that it sees a copy of their own.
            tightpack_retain(variable.0);
            variable
        })
    }

    /// Puts `bytes` into an ELF section. A linked program has them once for each `name`, though nothing uses them.
    pub fn add_to_section(self, section: &str, name: &str, bytes: &[u8]) {
        let global = self.add_constant(name, bytes);
        global.set_linkage(Linkage::LLVMLinkOnceODRLinkage);
        unsafe {
            LLVMSetVisibility(global.0, llvm_sys::LLVMVisibility::LLVMHiddenVisibility);
            LLVMSetComdat(global.0, LLVMGetOrInsertComdat(self.0, c_text(name).as_ptr()));
            LLVMSetSection(global.0, c_text(section).as_ptr());
            LLVMSetAlignment(global.0, 1);
            tightpack_retain(global.0);
        }
    }

    pub(super) fn debug_list(self, list: LLVMMetadataRef) -> Vec<DebugNode> {
        if list.is_null() {
            return Vec::new();
        }
        unsafe {
            let list = LLVMMetadataAsValue(self.context(), list);
            let mut raw = vec![ptr::null_mut(); LLVMGetMDNodeNumOperands(list) as usize];
            LLVMGetMDNodeOperands(list, raw.as_mut_ptr());
            raw.retain(|item| !item.is_null());
            raw.into_iter().map(|item| DebugNode(self, LLVMValueAsMetadata(item))).collect()
        }
    }

    /// The structs, classes, unions, enums and arrays in the module's debug information.
    pub fn debug_composites(self) -> Vec<DebugNode> {
        self.debug_list(unsafe { tightpack_debug_composites(self.0) })
    }

    pub fn has_debug_information(self) -> bool {
        unsafe { LLVMGetNamedMetadataNumOperands(self.0, c"llvm.dbg.cu".as_ptr()) > 0 }
    }
}
