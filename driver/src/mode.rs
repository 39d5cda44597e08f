//! The modes of the pass, which reach it through the environment, where build caches do not look.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    process::Command,
};

use anyhow::{Result, bail};
use tightpack_layout::tuning;

use crate::tools::setting;

/// Tells the pass to check stores.
pub const CHECKING: &str = "TIGHTPACK_CHECKING";
/// The file to which the front ends append what they know of each record.
pub const REPORT: &str = "TIGHTPACK_REPORT";
/// The user's choice for Rust. The `tightpack` crate reads it too, so that cargo tracks it.
const CHECK: &str = "TIGHTPACK_CHECK";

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
