//! What checked builds, tuning and debuggers need of a module: helper functions and retained data.

use std::{ffi::CStr, ptr};

use llvm_sys::{comdat::*, core::*, ir_reader::LLVMParseIRInContext2, linker::LLVMLinkModules2, target::*};

use super::{Linkage, Module, Value, c_text};

unsafe extern "C" {
    fn tightpack_retain(global: llvm_sys::prelude::LLVMValueRef);
}

impl Module {
    /// Adds the definitions in the textual IR `source` that the module declares, and what those need.
    pub fn link_text(self, source: &str) {
        let source = c_text(source);
        unsafe {
            let context = self.context();
            let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(
                source.as_ptr(),
                source.count_bytes(),
                c"tightpack".as_ptr(),
            );
            // The parser refuses a context that drops names, as those of release builds do.
            let discards = LLVMContextShouldDiscardValueNames(context);
            LLVMContextSetDiscardValueNames(context, 0);
            let (mut parsed, mut message) = (ptr::null_mut(), ptr::null_mut());
            let failed = LLVMParseIRInContext2(context, buffer, &mut parsed, &mut message) != 0;
            LLVMContextSetDiscardValueNames(context, discards);
            LLVMDisposeMemoryBuffer(buffer);
            assert!(!failed, "{:?}", CStr::from_ptr(message));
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

    pub fn has_debug_information(self) -> bool {
        unsafe { LLVMGetNamedMetadataNumOperands(self.0, c"llvm.dbg.cu".as_ptr()) > 0 }
    }
}
