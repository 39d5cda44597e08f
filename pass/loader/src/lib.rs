//! The one plugin that clang, opt and rustc load.
//!
//! It needs no symbol of LLVM, so it loads into any version and can say what is wrong. Then it loads that version's pass
//! from its own folder, and in clang the front end too, which needs symbols that opt and rustc lack.

mod host;

use std::{
    ffi::{CStr, OsStr, c_int, c_void},
    fs,
    mem::{ManuallyDrop, MaybeUninit},
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    sync::LazyLock,
};

use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_LAZY, RTLD_NOW};
use tightpack_llvm_config::{Abi, mismatch};

/// From this version on, clang opens a `-fpass-plugin` before it reads the source.
const OPENS_PASSES_EARLY: u32 = 22;

static VERSION: LazyLock<(String, Option<Abi>)> = LazyLock::new(|| or_exit(host::version()));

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

/// The library that has one part of the plugin for this compiler.
fn find(part: &str) -> Result<PathBuf, String> {
    let (own_path, (version, abi)) = (own_path()?, &*VERSION);
    abi.map(|abi| own_path.with_file_name(abi.library(part))).filter(|it| it.exists()).ok_or_else(|| {
        let files = own_path.parent().into_iter().flat_map(fs::read_dir).flatten().flatten();
        let mut built = Vec::from_iter(files.filter_map(|it| Abi::of_library(it.file_name().to_str()?, part)));
        built.sort_by_key(|it| std::cmp::Reverse(it.major));
        match built.is_empty() {
            true => format!("the plugin's {part} part is missing; use the plugin at the path that `tightpack plugin-path` prints"),
            false => mismatch(&host::name(), version, *abi, &built),
        }
    })
}

/// Loads a library for good.
fn open(path: &Path, flags: c_int) -> Result<ManuallyDrop<Library>, String> {
    // SAFETY: the library is ours, and its initialisers only add to the compiler's registries.
    let library = unsafe { Library::open(Some(path), flags) };
    library
        .map(ManuallyDrop::new)
        .map_err(|error| format!("cannot load the plugin into {}: {error}", host::name()))
}

fn load_front_end() -> Result<Option<ManuallyDrop<Library>>, String> {
    host::is_clang().then(|| open(&find("clang")?, RTLD_NOW)).transpose()
}

/// Whether the front end has missed the source.
fn is_too_late() -> Result<bool, String> {
    let is_old = VERSION.1.is_some_and(|it| it.major < OPENS_PASSES_EARLY);
    let Some(front_end) = load_front_end()?.filter(|_| is_old) else { return Ok(false) };
    // SAFETY: the front end exports this function with this signature.
    unsafe {
        Ok(!front_end
            .get::<unsafe extern "C" fn() -> bool>(b"tightpack_is_in_time")
            .map_err(|it| it.to_string())?())
    }
}

/// A static compiler lacks parts of LLVM's C API, which a library of ours then supplies.
fn load_pass() -> Result<ManuallyDrop<Library>, String> {
    let path = find("pass")?;
    if is_too_late()? {
        return Err(format!(
            "clang {} opens a -fpass-plugin only after it has read the source; pass the same path with -fplugin= too",
            VERSION.0
        ));
    }
    open(&path, RTLD_NOW).or_else(|error| {
        let remedy =
            "if it is linked statically, build tightpack again where that LLVM has its libLLVM*.a files";
        open(&find("api").map_err(|_| format!("{error}; {remedy}"))?, RTLD_LAZY | RTLD_GLOBAL)?;
        open(&path, RTLD_NOW)
    })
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
        or_exit(load_front_end());
    }
    run
};

/// The entry point that LLVM looks for. It returns a struct whose size depends on the version, so this is written with the
/// hidden argument that says where the result goes.
///
/// # Safety
///
/// Only LLVM may call it.
#[cfg_attr(not(target_arch = "aarch64"), unsafe(export_name = "llvmGetPassPluginInfo"))]
pub unsafe extern "C" fn describe(info: *mut c_void) -> *mut c_void {
    let pass = or_exit(load_pass());
    // SAFETY: the pass exports this function with this signature.
    unsafe {
        or_exit(
            pass.get::<unsafe extern "C" fn(*mut c_void)>(b"tightpack_plugin_info")
                .map_err(|it| it.to_string()),
        )(info)
    };
    info
}

/// AArch64 has a register of its own for that argument.
#[cfg(target_arch = "aarch64")]
#[unsafe(naked)]
#[unsafe(no_mangle)]
extern "C" fn llvmGetPassPluginInfo() {
    std::arch::naked_asm!("mov x0, x8", "b {}", sym describe)
}
