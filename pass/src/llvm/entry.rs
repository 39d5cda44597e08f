//! The function that the loader calls, and the two questions that LLVM then asks the plugin.

use std::ffi::{c_char, c_void};

use super::{Passes, Position, text};

unsafe extern "C" {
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

/// LLVM's `PassPluginLibraryInfo`.
#[repr(C)]
pub struct PluginInfo {
    api_version: u32,
    name: *const c_char,
    version: *const c_char,
    register: extern "C" fn(*mut c_void),
    before_code_generation: *const c_void,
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

impl PluginInfo {
    pub fn of<P: Plugin>() -> PluginInfo {
        PluginInfo {
            api_version: 2,
            name: c"tightpack".as_ptr(),
            version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
            register: register::<P>,
            before_code_generation: std::ptr::null(),
        }
    }
}

/// Defines the function that the loader calls, for a [`Plugin`].
macro_rules! export {
    ($plugin:ty) => {
        #[unsafe(no_mangle)]
        extern "C" fn tightpack_plugin_info() -> $crate::llvm::PluginInfo {
            $crate::llvm::PluginInfo::of::<$plugin>()
        }
    };
}
pub(crate) use export;
