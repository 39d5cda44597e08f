//! `tightpack guard COMPILER ARGS`: keeps a compiler without the plugin, such as nvcc, from seeing an annotation.
//!
//! The CMake package makes it a launcher. It reads the preprocessed file, since no warning is given for every spelling
//! or in system headers.

use std::{
    ffi::OsString,
    io::{self, Write},
    os::unix::ffi::OsStrExt,
    process::{Command, Stdio},
};

use anyhow::{Context, Result, bail};

use super::{annotations, response};
use crate::tools;

/// The macro by which a file says that it shares no annotated struct with the packed ones.
const EXEMPT: &str = "TIGHTPACK_UNPACKED_FILE";

/// Whether the file belongs to a packed target, and yet does not get the plugin.
fn lacks_plugin(args: &[OsString]) -> bool {
    let defines = |name: &str| {
        let definitions = args.iter().filter_map(|arg| arg.to_str()?.strip_prefix("-D"));
        definitions.filter_map(|text| text.split('=').next()).any(|defined| defined == name)
    };
    // The package defines it only for such files.
    defines("__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__") && !defines(EXEMPT)
}

/// The arguments that print the preprocessed file, and write nothing.
fn for_preprocessing(args: &[OsString]) -> Vec<&OsString> {
    let (mut kept, mut args) = (Vec::new(), args.iter());
    while let Some(arg) = args.next() {
        match arg.as_bytes() {
            b"-o" | b"-MT" | b"-MF" => drop(args.next()),
            b"-c" | b"-MD" | b"-dc" | b"-ptx" | b"-cubin" | b"-fatbin" | b"-optix-ir" => {}
            _ => kept.push(arg),
        }
    }
    kept
}

/// The compiler's command, if it may run.
pub fn command(words: &[OsString]) -> Result<Command> {
    let (program, args) = words.split_first().context("the guard needs a compiler's command")?;
    let expanded = response::expand(args);
    if lacks_plugin(&expanded) {
        let mut preprocessor = Command::new(program);
        // Flags for later steps are unused here, which `-Werror` must not mind.
        preprocessor.args(for_preprocessing(&expanded)).args(["-E", "-w"]).stdin(Stdio::null());
        let output = preprocessor.output().with_context(|| format!("cannot run '{}'", program.display()))?;
        if !output.status.success() {
            io::stderr().write_all(&output.stderr)?;
            return tools::end_like(output.status);
        }
        if let Some(place) = annotations::first(&String::from_utf8_lossy(&output.stdout)) {
            bail!(
                "{place}: this member is packed in the target's other files, but this file's compiler cannot load the \
                 plugin, and would give it another layout\n  \
                 Compile the file with clang {}, or keep the struct out of it. If the file never uses the struct, \
                 define {EXEMPT} for it.",
                crate::llvm::built()[0].major
            );
        }
    }
    let mut compiler = Command::new(program);
    compiler.args(args);
    Ok(compiler)
}
