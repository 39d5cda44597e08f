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

use anyhow::{Result, bail};
use tightpack_llvm_config::{Abi, mismatch};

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

/// Fails unless the plugin is built for the LLVM that a rustc names in its `answer` to `-vV`.
pub fn check(compiler: &OsStr, answer: &str) -> Result<()> {
    let version = llvm::version(answer, "LLVM version: ");
    if llvm::fitting(version).is_none() {
        let mismatch =
            mismatch(&compiler.to_string_lossy(), version, Abi::of_version(version), &llvm::built());
        bail!("{mismatch}\nTo mend it, {}.", remedy());
    }
    Ok(())
}

/// Whether the user's rustc is 1.88 or later, which has `if let ... && ...`.
pub fn has_let_chains() -> bool {
    static ANSWER: LazyLock<Option<bool>> = LazyLock::new(|| {
        let answer = of(&tools::setting("RUSTC").unwrap_or("rustc".into()), &[], None).ok()?;
        Some(llvm::version(&answer, "release: ").split('.').nth(1)?.parse::<u32>().ok()? >= 88)
    });
    ANSWER.unwrap_or(false)
}
