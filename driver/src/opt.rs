//! `tightpack opt`: LLVM's `opt` with the pass alone.

use std::{ffi::OsString, os::unix::ffi::OsStrExt, process::Command};

use anyhow::Result;

use crate::{bundle::Bundle, tools};

/// The value of the last `-o`, in any of its spellings.
fn output(args: &[OsString]) -> Option<&[u8]> {
    args.iter().enumerate().rev().find_map(|(index, arg)| match arg.as_bytes() {
        b"-o" | b"--o" => args.get(index + 1).map(|value| value.as_bytes()),
        arg => arg.strip_prefix(b"-o=").or(arg.strip_prefix(b"--o=")),
    })
}

/// The `opt` command for the user's arguments.
pub fn command(args: &[OsString]) -> Result<Command> {
    let mut command = Command::new(tools::llvm("opt", "TIGHTPACK_OPT")?);
    command.arg(tools::flag("-load-pass-plugin=", &Bundle::unpack()?.plugin())).arg("-passes=tightpack");
    if output(args).is_none_or(|path| path == b"-" || path.ends_with(b".ll")) {
        command.arg("-S");
    }
    command.args(args);
    Ok(command)
}
