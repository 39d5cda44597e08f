//! The modes of the pass, which reach it through the environment, where build caches do not look.

use std::{
    env,
    hash::{DefaultHasher, Hash, Hasher},
    process::Command,
};

use anyhow::{Result, bail};
use tightpack_layout::{survey, tuning};

use crate::tools::setting;

/// Tells the pass to check stores.
pub const CHECKING: &str = "TIGHTPACK_CHECKING";
/// The file to which the front ends append what they know of each record.
pub const REPORT: &str = "TIGHTPACK_REPORT";
/// The user's choice for Rust. The `tightpack` crate reads it too, so that cargo tracks it.
pub const CHECK: &str = "TIGHTPACK_CHECK";

/// The flags that go behind the user's in a build for a census. Cargo compiles a downloaded crate in another folder.
pub fn census_flags(rustc: &mut Command) -> &'static [&'static str] {
    if setting(survey::CENSUS)
        .zip(env::current_dir().ok())
        .is_some_and(|(project, here)| here.starts_with(project))
    {
        return &["-Cdebuginfo=2"];
    }
    rustc.env_remove(survey::CENSUS);
    &[]
}

/// Sets the mode of one rustc process.
pub fn apply_to_rustc(rustc: &mut Command, has_debug_assertions: bool) -> Result<()> {
    let check = match setting(CHECK) {
        None => has_debug_assertions,
        Some(value) if value == "0" || value == "1" => value == "1",
        Some(value) => bail!("{CHECK} is '{}'; set it to 0 or 1", value.display()),
    };
    rustc.env(CHECKING, if check { "1" } else { "0" });
    let (tuning, report) = (setting(tuning::BUILD), setting(REPORT));
    if check != has_debug_assertions || tuning.is_some() || report.is_some() {
        // Incremental compilation and sccache both watch LLVM's arguments, and this one changes no code.
        let mut hasher = DefaultHasher::new();
        (check, tuning, report).hash(&mut hasher);
        rustc.arg(format!("-Cllvm-args=-rng-seed={}", hasher.finish()));
    }
    Ok(())
}
