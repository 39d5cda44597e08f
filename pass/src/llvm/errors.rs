//! Hands errors and remarks to the compiler that has loaded the pass, in a form that it shows.

use std::ffi::c_char;

use llvm_sys::prelude::*;

use super::{Module, Value, c_text};

unsafe extern "C" {
    fn tightpack_error(module: LLVMModuleRef, message: *const c_char, as_assembly: bool);
    fn tightpack_error_at(
        function: LLVMValueRef,
        file: *const c_char,
        line: u32,
        column: u32,
        message: *const c_char,
    );
    fn tightpack_tell(module: LLVMModuleRef, message: *const c_char, as_assembly: bool);
}

impl Module {
    /// Tells the user something, in a form that no `-Werror` turns into an error.
    pub fn remark(self, message: &str) {
        unsafe { tightpack_tell(self.0, c_text(message).as_ptr(), self.is_from_rustc()) }
    }

    /// Reports an error that belongs to no function.
    pub fn error(self, message: &str) {
        // rustc drops a generic diagnostic, and would succeed. One about inline assembly it prints as it is.
        unsafe { tightpack_error(self.0, c_text(message).as_ptr(), self.is_from_rustc()) }
    }
}

impl Value {
    /// Reports an error in this function. Line 0 stands for an unknown position.
    pub fn error_at(self, file: &str, line: u32, column: u32, message: &str) {
        // rustc stops at the first diagnostic with a position, and prints the function's symbol in it.
        if line != 0 && self.module().is_from_rustc() {
            return self.module().error(&format!("{file}:{line}:{column}: {message}"));
        }
        unsafe { tightpack_error_at(self.0, c_text(file).as_ptr(), line, column, c_text(message).as_ptr()) }
    }
}
