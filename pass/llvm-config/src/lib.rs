//! The LLVM release that tightpack is tied to, and where a build script finds it.

use std::{env, ffi::OsString, path::PathBuf, process::Command};

/// The major version of LLVM that the plugin works in. LLVM's C++ ABI changes with each one.
pub const MAJOR: u32 = 22;

const OVERRIDE: &str = "LLVM_CONFIG";

/// The error for a compiler that is on `found` instead.
pub fn mismatch(compiler: &str, found: &str) -> String {
    format!(
        "{compiler} is on LLVM {found}, but this tightpack is built for LLVM {MAJOR}; use clang-{MAJOR}, \
         opt-{MAJOR}, or a rustc for which `rustc -vV` shows LLVM version {MAJOR}"
    )
}

fn ask(program: &OsString, flag: &str) -> Option<String> {
    let output = Command::new(program).arg(flag).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Asks `llvm-config` for a directory, such as `--bindir`. Fails the build if there is no fitting LLVM.
pub fn directory(flag: &str) -> PathBuf {
    println!("cargo::rerun-if-env-changed={OVERRIDE}");
    let candidates = match env::var_os(OVERRIDE) {
        Some(program) => vec![program],
        None => vec![format!("llvm-config-{MAJOR}").into(), "llvm-config".into()],
    };
    let fits =
        |program: &&OsString| ask(program, "--version").is_some_and(|v| v.starts_with(&format!("{MAJOR}.")));
    let Some(directory) = candidates.iter().find(fits).and_then(|program| ask(program, flag)) else {
        eprintln!(
            "error: found no llvm-config of LLVM {MAJOR} (tried {candidates:?}); run scripts/setup.sh, or set \
             {OVERRIDE} to its path"
        );
        std::process::exit(1);
    };
    directory.into()
}

/// Compiles C++ files against LLVM's headers, and links all of them into the crate being built.
///
/// LLVM itself is not linked: the compiler that loads the library supplies it.
#[cfg(feature = "cc")]
pub fn compile(sources: impl IntoIterator<Item = impl AsRef<std::path::Path>>, flags: &[&str]) {
    // Clippy links nothing.
    if env::var_os("CLIPPY_ARGS").is_some() {
        return;
    }
    let mut build = cc::Build::new();
    build
        .cpp(true)
        .compiler(directory("--bindir").join("clang++"))
        .std("c++20")
        .opt_level(1)
        .debug(false)
        .flag("-isystem")
        .flag(directory("--includedir"))
        .flags(["-fno-rtti", "-fno-exceptions", "-fvisibility-inlines-hidden"])
        .flags(flags)
        .define("NDEBUG", None)
        .define("LLVM_DISABLE_ABI_BREAKING_CHECKS_ENFORCING", "1")
        .link_lib_modifier("+whole-archive")
        .files(sources)
        .compile("glue");
}
