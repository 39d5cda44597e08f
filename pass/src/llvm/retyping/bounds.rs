//! The least and the greatest value of an integer, as LLVM's analyses know them.

use std::{cell::RefCell, collections::HashMap, ffi::c_void};

use llvm_sys::prelude::LLVMValueRef;

use crate::llvm::Value;

unsafe extern "C" {
    fn tightpack_bounds_create(function: LLVMValueRef) -> *mut c_void;
    fn tightpack_bounds_destroy(analyses: *mut c_void);
    fn tightpack_bounds_of(analyses: *mut c_void, number: LLVMValueRef, at: LLVMValueRef, ends: *mut i64);
}

/// The analyses of each function that was asked about. The module must not change while this lives.
#[derive(Default)]
pub struct Bounds(RefCell<HashMap<Value, *mut c_void>>);

impl Bounds {
    /// The signed bounds of `number` at the instruction `at`, both included.
    pub fn of(&self, number: Value, at: Value) -> Option<(i64, i64)> {
        number.ty().scalar_width().filter(|width| width.0 <= 64 && number.ty().is_integer())?;
        let function = at.function();
        let create = || unsafe { tightpack_bounds_create(function.0) };
        let analyses = *self.0.borrow_mut().entry(function).or_insert_with(create);
        let mut ends = [0; 2];
        unsafe { tightpack_bounds_of(analyses, number.0, at.0, ends.as_mut_ptr()) };
        (ends[0] <= ends[1]).then_some(ends.into())
    }
}

impl Drop for Bounds {
    fn drop(&mut self) {
        self.0.get_mut().values().for_each(|&analyses| unsafe { tightpack_bounds_destroy(analyses) });
    }
}
