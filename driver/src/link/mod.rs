//! The link step under `-flto`. Clang runs this program as its linker, and it runs the real one.
//!
//! Most links have no module that wants anything, and go through unchanged. Otherwise `resolve` works out which inputs the
//! linker will take, `recompile` makes one object of those between which a logical pointer passes, and `replace` puts it in their place.

mod arguments;
mod inputs;
mod recompile;
mod replace;
mod resolve;
mod scratch;
mod symbols;

use std::{
    ffi::{OsStr, OsString},
    process::{Command, ExitStatus},
};

use anyhow::Result;
use tightpack_layout::lto::PHASE;

use crate::tools;
use arguments::Line;
use inputs::Inputs;
use resolve::Resolution;
use scratch::Scratch;

/// Holds the path of the real linker when clang runs this program in its place.
pub const LINKER: &str = "TIGHTPACK_REAL_LINKER";

/// Links with the modules that need it compiled again. Does nothing if there are none.
fn link_again(
    linker: &mut Command,
    line: &Line,
    inputs: &Inputs,
    scratch: &Scratch,
) -> Result<Option<ExitStatus>> {
    let resolution = Resolution::new(line, inputs, symbols::read(inputs, scratch)?);
    let Some(merged) = recompile::merge(line, inputs, &resolution, scratch)? else { return Ok(None) };
    let object = scratch.path("tightpack-merged.o");
    let status = merged.compile(line, &object, scratch)?;
    if !status.success() {
        return Ok(Some(status));
    }
    let words = replace::words(line, inputs, &merged.units, &object, scratch)?;
    scratch.status(linker.arg(scratch.response_file("link", &words)?)).map(Some)
}

/// The command that is left to run, unless this has linked and ended the process.
pub fn run(program: &OsStr, args: &[OsString]) -> Result<Command> {
    let mut linker = Command::new(program);
    linker.env_remove(LINKER).env_remove(PHASE);
    let line = Line::parse(program.as_ref(), args);
    let inputs = Inputs::read(&line)?;
    if inputs.units.iter().any(|unit| unit.wants.is_some()) {
        let scratch = Scratch::new()?;
        let status = link_again(&mut linker, &line, &inputs, &scratch);
        scratch.close()?;
        if let Some(status) = status? {
            return tools::end_like(status);
        }
    }
    linker.args(args);
    Ok(linker)
}
