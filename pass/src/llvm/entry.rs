//! The function that the loader calls, and the two questions that LLVM then asks the plugin.

use std::ffi::{c_char, c_void};

use super::{Passes, Position, text};

unsafe extern "C" {
    fn tightpack_describe(
        info: *mut c_void,
        name: *const c_char,
        version: *const c_char,
        register: extern "C" fn(*mut c_void),
    );
    fn tightpack_register(
        builder: *mut c_void,
        extend: extern "C" fn(&Passes, &Position),
        parse: extern "C" fn(&Passes, *const c_char, usize) -> bool,
    );
}

pub trait Plugin {
    /// Adds the passes that run at a position of a default pipeline.
    fn extend(passes: &Passes, position: Position);

    /// Adds the passes for a name in `-passes=`. Says whether it knows the name.
    fn parse(passes: &Passes, name: &str) -> bool;
}

extern "C" fn extend<P: Plugin>(passes: &Passes, position: &Position) {
    P::extend(passes, *position);
}

extern "C" fn parse<P: Plugin>(passes: &Passes, name: *const c_char, length: usize) -> bool {
    P::parse(passes, &text(name, length))
}

extern "C" fn register<P: Plugin>(builder: *mut c_void) {
    unsafe { tightpack_register(builder, extend::<P>, parse::<P>) }
}

/// Fills in LLVM's `PassPluginLibraryInfo`.
///
/// # Safety
///
/// `info` must point to one.
pub unsafe fn describe<P: Plugin>(info: *mut c_void) {
    let version = concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast();
    unsafe { tightpack_describe(info, c"tightpack".as_ptr(), version, register::<P>) }
}

/// Defines the function that the loader calls, for a [`Plugin`].
macro_rules! export {
    ($plugin:ty) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn tightpack_plugin_info(info: *mut std::ffi::c_void) {
            // SAFETY: the loader passes the place that LLVM has given it.
            unsafe { $crate::llvm::describe::<$plugin>(info) }
        }
    };
}
pub(crate) use export;
