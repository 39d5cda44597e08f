//! Finds out which LLVM the compiler that has loaded the plugin is on.

use std::{
    env,
    ffi::{c_uint, c_void},
    path::Path,
    process::{Command, Stdio},
};

use libloading::os::unix::Library;
use tightpack_llvm_config::Abi;

fn has(symbol: &str) -> bool {
    // SAFETY: the symbol is only looked up.
    unsafe { Library::this().get::<*const c_void>(symbol.as_bytes()) }.is_ok()
}

pub fn is_clang() -> bool {
    has("_ZN5clang16CompilerInstance20LoadRequestedPluginsEv")
}

pub fn name() -> String {
    Path::new(&env::args_os().next().unwrap_or_default())
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

fn version_from_api() -> Option<String> {
    type GetVersion = unsafe extern "C" fn(*mut c_uint, *mut c_uint, *mut c_uint);
    let (mut major, mut minor, mut patch) = (0, 0, 0);
    // SAFETY: that is the signature of this function in every LLVM that has it, and it only writes the three numbers.
    unsafe { Library::this().get::<GetVersion>(b"LLVMGetVersion").ok()?(&mut major, &mut minor, &mut patch) };
    Some(format!("{major}.{minor}.{patch}"))
}

/// A program that is linked statically has only the parts of LLVM that it uses, and that function is not among them.
fn version_from_program() -> Option<String> {
    let answer =
        Command::new(env::current_exe().ok()?).arg("--version").stdin(Stdio::null()).output().ok()?.stdout;
    Some(String::from_utf8_lossy(&answer).split_once("version ")?.1.split_whitespace().next()?.into())
}

/// The version as text, and the ABI.
pub fn version() -> Result<(String, Option<Abi>), String> {
    let version =
        version_from_api().or_else(|| has("_ZN4llvm11LLVMContextC1Ev").then(version_from_program)?);
    let version = version.ok_or_else(|| {
        format!("{} hides LLVM's symbols, so no plugin can work in it; use another build of it", name())
    })?;
    let abi = Abi::of_version(&version)
        .map(|it| Abi { has_assertions: has("_ZN4llvm23EnableABIBreakingChecksE"), ..it });
    Ok((version, abi))
}
