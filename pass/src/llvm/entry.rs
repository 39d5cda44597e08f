//! The functions that the loader and the pass manager call. No panic crosses them.

use std::{
    ffi::{c_char, c_void},
    panic::{self, AssertUnwindSafe},
};

use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};

use super::{Analyses, Loop, Module, Optimiser, Value};
use crate::tidy;

unsafe extern "C" {
    fn tightpack_register(builder: *mut c_void);
}

/// LLVM's `PassPluginLibraryInfo`.
#[repr(C)]
struct PluginInfo {
    api_version: u32,
    name: *const c_char,
    version: *const c_char,
    register: unsafe extern "C" fn(*mut c_void),
    before_code_generation: *const c_void,
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_plugin_info() -> PluginInfo {
    PluginInfo {
        api_version: 2,
        name: c"tightpack".as_ptr(),
        version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
        register: tightpack_register,
        before_code_generation: std::ptr::null(),
    }
}

fn guarded<T>(module: Module, stage: impl FnOnce() -> T) -> T {
    panic::catch_unwind(AssertUnwindSafe(stage)).unwrap_or_else(|_| {
        // The module is half rewritten, and would crash the passes that follow.
        module.error("tightpack: internal error; please report it, with the message above");
        std::process::exit(1)
    })
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_lower(module: LLVMModuleRef) -> bool {
    let module = Module(module);
    guarded(module, || crate::run(module) | tidy::promise::lift(module))
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_hint(analyses: &Analyses, raw: *mut c_void) {
    let the_loop = Loop { raw, analyses };
    guarded(the_loop.header().function().module(), || tidy::hint(the_loop));
}

macro_rules! function_stages {
    ($($name:ident: $stage:path),* $(,)?) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(function: LLVMValueRef, manager: *mut c_void, is_final: bool) -> bool {
            let function = Value(function);
            guarded(function.module(), || $stage(&mut Optimiser { function, is_final, manager }))
        }
    )*};
}

function_stages! {
    tightpack_before_linking: tidy::before_linking,
    tightpack_before_vectorisers: tidy::before_vectorisers,
    tightpack_without_vectorisers: tidy::without_vectorisers,
    tightpack_after_vectorisers: tidy::after_vectorisers,
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_finish(module: LLVMModuleRef) -> bool {
    let module = Module(module);
    guarded(module, || tidy::finish(module))
}
