//! Finds out a rustc's version without starting it for each file, which would cost a small file 5 % of its time.

use std::{
    ffi::{OsStr, OsString},
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
};

use anyhow::{Result, anyhow};
use tightpack_llvm_config::Abi;

use crate::{bundle, llvm, tools};

/// The program that rustup's `rustc` would run here, or else `compiler` itself.
pub fn behind_rustup(compiler: OsString) -> OsString {
    let real = || {
        let proxy = tools::on_path(&compiler).filter(|path| path.ends_with("rustc"))?;
        let rustup = proxy.with_file_name("rustup");
        let [ours, theirs] =
            [&proxy, &rustup].map(|path| path.metadata().ok().map(|it| (it.dev(), it.ino())));
        let answer = (ours == theirs).then(|| tools::ask(Command::new(rustup).args(["which", "rustc"])))?;
        Some(answer.ok()?.trim_end().into())
    };
    real().unwrap_or(compiler)
}

/// Where to remember the version of a toolchain's own rustc. A proxy or a script may run another one each time.
fn note(compiler: &OsStr, folder: &Path) -> Option<PathBuf> {
    let path = tools::on_path(compiler)?.canonicalize().ok().filter(|path| path.ends_with("bin/rustc"))?;
    let (program, libraries) =
        (path.metadata().ok()?, path.parent()?.with_file_name("lib/rustlib").metadata().ok()?);
    let mut hasher = DefaultHasher::new();
    (&path, [program, libraries].map(|it| (it.ino(), it.ctime(), it.ctime_nsec()))).hash(&mut hasher);
    Some(folder.join(format!("rustc-{:016x}.version", hasher.finish())))
}

/// What `compiler LEAD -vV` prints. It is remembered in `folder`, if that can be written.
pub fn of(compiler: &OsStr, lead: &[OsString], folder: Option<&Path>) -> Result<String> {
    let note = folder.filter(|_| lead.is_empty()).and_then(|folder| note(compiler, folder));
    if let Some(known) = note.as_ref().and_then(|note| fs::read_to_string(note).ok()) {
        return Ok(known);
    }
    let version = tools::ask(Command::new(compiler).args(lead).arg("-vV"))?;
    if let Some(note) = note {
        // Without the note, the next compiler asks again.
        _ = bundle::install(&note, version.as_bytes());
    }
    Ok(version)
}

/// The command that gives a project a Rust for which there is a plugin.
pub fn remedy() -> String {
    match llvm::built().into_iter().find_map(Abi::rust_release) {
        Some(release) => format!("run `rustup override set {release}` in the project's folder"),
        None => format!("install a Rust on LLVM {}", llvm::built()[0].major),
    }
}

/// The version of LLVM that a rustc names in its `answer` to `-vV`.
pub fn llvm_of(answer: &str) -> &str {
    llvm::version(answer, "LLVM version: ")
}

/// Fails unless the plugin is built for that.
pub fn check(compiler: &OsStr, answer: &str) -> Result<()> {
    llvm::check(compiler, llvm_of(answer))
        .map_err(|mismatch| anyhow!("{mismatch}\nTo mend it, {}.", remedy()))
}

/// The second number of the release in that answer.
fn minor(answer: &str) -> Option<u32> {
    llvm::version(answer, "release: ").split('.').nth(1)?.parse().ok()
}

/// The flag with which the symbols of the library's generic functions name their types, as they do anyway in later releases.
/// The pass reads from them what a formatting macro prints.
pub fn mangling(answer: &str) -> Option<&'static str> {
    (minor(answer)? < 94).then_some("-Csymbol-mangling-version=v0")
}

/// Whether the user's rustc is 1.88 or later, which has `if let ... && ...`.
pub fn has_let_chains() -> bool {
    static MINOR: LazyLock<Option<u32>> =
        LazyLock::new(|| minor(&of(&tools::setting("RUSTC").unwrap_or("rustc".into()), &[], None).ok()?));
    *MINOR >= Some(88)
}
