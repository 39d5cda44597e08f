//! Stands in for `clang-scan-deps`, which CMake runs on each C++20 file under Ninja.
//!
//! The scanner reads the compiler's command as one of clang's. It would take the `c++` of `tightpack c++` for a file,
//! and miss `tightpack.h`. CMake looks for it first beside the compiler, so a link there gets to translate the command.

use std::{env, ffi::OsString, os::unix::fs::symlink, process::Command};

use anyhow::Result;

use super::as_ours;

/// The names that CMake tries before LLVM's own: for `tightpack c++`, and for `tightpack-c++`.
fn names() -> Vec<String> {
    let versions =
        crate::llvm::built().into_iter().map(|it| format!("{}.{}", it.major, u8::from(!it.is_snapshot)));
    versions
        .flat_map(|version| ["", "tightpack-"].map(|prefix| format!("{prefix}clang-scan-deps-{version}")))
        .collect()
}

/// Whether a link of this name to the command acts as the scanner.
pub fn is_name(name: &str) -> bool {
    name.contains("clang-scan-deps") && names().iter().any(|known| known == name)
}

/// Makes the links, if these are the arguments with which CMake identifies its C++ compiler. `cargo install` makes none.
pub fn offer_to_cmake(args: &[OsString]) {
    if args.iter().any(|arg| arg == "CMakeCXXCompilerId.cpp")
        && let Ok(own_path) = env::current_exe()
        && let Some(own_name) = own_path.file_name()
    {
        for name in names() {
            // It is there already, or the folder is not ours. Most builds need no scanner.
            let _ = symlink(own_name, own_path.with_file_name(name));
        }
    }
}

/// The real scanner's command. That of another compiler is passed on as it is.
pub fn command(args: &[OsString]) -> Result<Command> {
    let mut scanner = Command::new(crate::llvm::program("clang-scan-deps", "TIGHTPACK_CLANG_SCAN_DEPS")?);
    let (own, compiler) =
        args.split_at(args.iter().position(|arg| arg == "--").map_or(args.len(), |at| at + 1));
    scanner.args(own);
    match as_ours(compiler) {
        Some((language, args)) => {
            let clang = super::command(language, args)?;
            scanner.arg(clang.get_program()).args(clang.get_args())
        }
        None => scanner.args(compiler),
    };
    Ok(scanner)
}
