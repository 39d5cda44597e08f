//! The one plugin that clang, opt and rustc load.
//!
//! It needs no symbol of LLVM, so it loads into any version and can say what is wrong. Then it loads the pass
//! from its own folder, and in clang the front end too, which needs symbols that opt and rustc lack.

use std::{
    env,
    ffi::{CStr, OsStr, c_uint, c_void},
    mem::{ManuallyDrop, MaybeUninit},
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use libloading::os::unix::{Library, RTLD_NOW};
use tightpack_llvm_config::{MAJOR, mismatch};

/// LLVM's `PassPluginLibraryInfo`, API version 2.
#[repr(C)]
pub struct PluginInfo {
    api_version: u32,
    pointers: [*const c_void; 4],
}

fn check_version(host: &Library) -> Result<(), String> {
    let program = env::args_os().next().unwrap_or_default();
    let program = Path::new(&program).file_name().unwrap_or_default().to_string_lossy();
    type GetVersion = unsafe extern "C" fn(*mut c_uint, *mut c_uint, *mut c_uint);
    // SAFETY: that is the signature of this function in every LLVM that has it.
    let Ok(get_version) = (unsafe { host.get::<GetVersion>(b"LLVMGetVersion") }) else {
        return Err(mismatch(&program, "15 or older (or hides LLVM's symbols from plugins)"));
    };
    let (mut major, mut minor, mut patch) = (0, 0, 0);
    // SAFETY: it only writes the three numbers.
    unsafe { get_version(&mut major, &mut minor, &mut patch) };
    if major == MAJOR { Ok(()) } else { Err(mismatch(&program, &format!("{major}.{minor}.{patch}"))) }
}

fn is_clang(host: &Library) -> bool {
    // SAFETY: the symbol is only looked up.
    unsafe { host.get::<*const c_void>(b"_ZN5clang16CompilerInstance20LoadRequestedPluginsEv") }.is_ok()
}

fn own_path() -> Result<PathBuf, String> {
    let mut info = MaybeUninit::<libc::Dl_info>::uninit();
    // SAFETY: `dladdr` fills `info` when it succeeds, and the name lives as long as this library.
    let name = unsafe {
        if libc::dladdr(own_path as *const c_void, info.as_mut_ptr()) == 0 {
            return Err("cannot find the plugin's own path".into());
        }
        CStr::from_ptr(info.assume_init().dli_fname)
    };
    Path::new(OsStr::from_bytes(name.to_bytes())).canonicalize().map_err(|error| error.to_string())
}

/// Loads a library from this plugin's folder, for good.
fn load(name: &str) -> Result<ManuallyDrop<Library>, String> {
    let path = own_path()?.with_file_name(name);
    // SAFETY: the library is ours, and its initialisers only add to the compiler's registries.
    unsafe { Library::open(Some(&path), RTLD_NOW) }
        .map(ManuallyDrop::new)
        .map_err(|error| format!("{error}; use the plugin at the path that `tightpack plugin-path` prints"))
}

fn load_front_end() -> Result<(), String> {
    let host = Library::this();
    if is_clang(&host) {
        check_version(&host)?;
        load("libtightpack_clang.so")?;
    }
    Ok(())
}

fn load_pass() -> Result<PluginInfo, String> {
    check_version(&Library::this())?;
    let pass = load("libtightpack_pass.so")?;
    // SAFETY: the pass exports this function with this signature.
    unsafe {
        let info = pass.get::<unsafe extern "C" fn() -> PluginInfo>(b"tightpack_plugin_info");
        Ok(info.map_err(|error| error.to_string())?())
    }
}

/// The entry points have no way to fail, so an error ends the compiler.
fn or_exit<T>(result: Result<T, String>) -> T {
    result.unwrap_or_else(|message| {
        eprintln!("tightpack: error: {message}");
        // SAFETY: ends the process without running the destructors of a compiler that has other threads.
        unsafe { libc::_exit(1) }
    })
}

/// Runs when the library is opened, which is all that clang does for `-fplugin=`.
#[used]
#[unsafe(link_section = ".init_array")]
static ON_OPENING: extern "C" fn() = {
    extern "C" fn run() {
        or_exit(load_front_end())
    }
    run
};

/// The entry point that LLVM looks for.
#[unsafe(no_mangle)]
pub extern "C" fn llvmGetPassPluginInfo() -> PluginInfo {
    or_exit(load_pass())
}
