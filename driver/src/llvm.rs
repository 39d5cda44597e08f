//! Picks LLVM's programs, among the versions that the plugin is built for.

use std::{
    ffi::{OsStr, OsString},
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Result, bail, ensure};
use tightpack_llvm_config::{Abi, mismatch};

use crate::tools::{self, is_program, on_path, setting};

const CLANG: &str = "TIGHTPACK_CLANG";

/// Each LLVM that the plugin is built for, with the folder that its programs were in. Those to prefer come first.
fn installations() -> impl Iterator<Item = (Abi, &'static Path)> {
    let entries = env!("TIGHTPACK_BUILT_FOR").split(':').filter_map(|entry| entry.split_once('='));
    entries.filter_map(|(abi, folder)| Some((Abi::parse(abi)?, Path::new(folder))))
}

pub fn built() -> Vec<Abi> {
    installations().map(|(abi, _)| abi).collect()
}

/// The version number that follows `label` in a program's `answer`.
pub fn version<'a>(answer: &'a str, label: &str) -> &'a str {
    answer
        .split_once(label)
        .and_then(|(_, rest)| rest.split_whitespace().next())
        .unwrap_or("of an unknown version")
}

/// Fails unless the plugin is built for the `version` of LLVM that `program` is on. Whether that has assertions, only the plugin
/// itself can tell.
pub fn check(program: &OsStr, version: &str) -> Result<()> {
    let (found, built) = (Abi::of_version(version), built());
    let fits = built.iter().any(|&it| Some(Abi { has_assertions: false, ..it }) == found);
    ensure!(fits, mismatch(&program.to_string_lossy(), version, found, &built));
    Ok(())
}

fn checked(program: PathBuf) -> Result<PathBuf> {
    let answer = tools::ask(Command::new(&program).arg("--version"))?;
    check(program.as_os_str(), version(&answer, "version ")).map(|()| program)
}

/// The program `name` that is installed with the clang that we run, and so reads its files.
fn beside_clang(name: &str) -> Option<PathBuf> {
    let clang = on_path(clang().ok()?)?.canonicalize().ok()?;
    // A link may lead to ccache.
    let is_clang = clang.file_name()?.to_str()?.starts_with("clang");
    Some(clang.with_file_name(name)).filter(|it| is_clang && is_program(it))
}

/// LLVM's program `name`, or the one that the user names in `variable`.
pub fn program(name: &str, variable: &str) -> Result<PathBuf> {
    if let Some(program) = setting(variable) {
        return checked(program.into());
    }
    let of_version = |(abi, folder): (Abi, &Path)| {
        let named = abi.is_tested().then(|| on_path(format!("{name}-{}", abi.major))).flatten();
        named.or(Some(folder.join(name)).filter(|path| is_program(path)))
    };
    let found = (variable != CLANG)
        .then(|| beside_clang(name))
        .flatten()
        .or_else(|| installations().find_map(of_version));
    let mut others = installations()
        .map(|(abi, _)| format!("{name}-{}", abi.major))
        .chain([name.into()])
        .filter_map(on_path);
    match found {
        Some(program) => Ok(program),
        None => match others.next() {
            Some(program) => checked(program),
            None => bail!("found no {name}-{}; install it, or set {variable} to its path", built()[0].major),
        },
    }
}

pub fn clang() -> Result<PathBuf> {
    program("clang", CLANG)
}

/// The flags that load the plugin into clang. Before version 22, it opens a pass only after it has read the source.
pub fn plugin_flags(plugin: &Path) -> [OsString; 2] {
    ["-fplugin=", "-fpass-plugin="].map(|flag| tools::flag(flag, plugin))
}
