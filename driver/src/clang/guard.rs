//! `tightpack guard [--compare] COMPILER ARGS`: keeps a compiler without the plugin from using a struct that others pack.
//!
//! The CMake package makes it a launcher. It reads the preprocessed file, since no warning is given for every spelling
//! or in system headers. A file of a packed target, such as one for nvcc, must use no annotated struct. With `--compare`,
//! the target is not packed, and its files may use those that no packed file of the program sees.

use std::{
    ffi::OsString,
    fs,
    io::{self, Write},
    os::unix::ffi::OsStrExt,
    process::{Command, Output, Stdio},
};

use anyhow::{Context, Result, bail};

use super::{
    declarations::{self, Annotated},
    response,
};
use crate::tools;

/// The macro by which a file says that it shares no annotated struct with the packed ones.
const EXEMPT: &str = "TIGHTPACK_UNPACKED_FILE";
/// The package defines this one only for the files of a packed target that do not get the plugin.
const PACKED: &str = "__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__";

fn defines(args: &[OsString], name: &str) -> bool {
    let definitions = args.iter().filter_map(|arg| arg.to_str()?.strip_prefix("-D"));
    definitions.filter_map(|text| text.split('=').next()).any(|defined| defined == name)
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

/// Preprocesses the file so that the macros of `tightpack.h` show.
fn preprocess(program: &OsString, args: &[OsString]) -> Result<Output> {
    let mut preprocessor = Command::new(program);
    // Flags for later steps are unused here, which `-Werror` must not mind.
    preprocessor
        .args(for_preprocessing(args))
        .args(["-E", "-w", "-D__tightpack_comparing"])
        .stdin(Stdio::null());
    preprocessor.output().with_context(|| format!("cannot run '{}'", program.display()))
}

/// Fails if a file of a packed target uses an annotated struct.
fn refuse(all: &[Annotated]) -> Result<()> {
    let Some(Annotated { place, is_used, .. }) = all.iter().find(|it| it.is_used).or(all.first()) else {
        return Ok(());
    };
    let fault = format!(
        "{place}: this member is packed in the target's other files, but this file's compiler cannot load the plugin, and \
         would give it another layout"
    );
    if *is_used {
        bail!(
            "{fault}\n  Compile the file with clang {}, or keep the struct out of it. If the file only passes on pointers \
             to the struct, or shares none of its objects, define {EXEMPT} for it.",
            crate::llvm::built()[0].major
        );
    }
    eprintln!(
        "tightpack: warning: {fault}\n  The file seems not to use the struct. If so, define {EXEMPT} for it."
    );
    Ok(())
}

/// C for the symbol that the plugin leaves for an unpacked struct. It clashes with that of a packed one: see the pass's
/// `layout_check.rs`.
fn layout_symbol(name: &str) -> String {
    let symbol = format!("tightpack: these files disagree on the layout of struct {name}");
    // Link-time optimisation joins the assembly of all files.
    let assembly = format!(
        r#".ifndef "{symbol}"
        .pushsection .rodata.tightpack, "aG", %progbits, "__tightpack_layout.0000000000000000.{name}", comdat
        .globl "{symbol}"; .hidden "{symbol}"
        "{symbol}": .byte 0
        .popsection
        .endif
        "#
    );
    format!("__asm__({assembly:?});\n")
}

/// The arguments that add those symbols to the object file, from a header beside it.
fn mark(all: &[Annotated], args: &[OsString]) -> Result<Vec<OsString>> {
    let used = all.iter().filter(|it| it.is_used).filter_map(|it| it.name.as_deref());
    let symbols: String = used.map(layout_symbol).collect();
    let object = args.iter().skip_while(|&arg| arg != "-o").nth(1);
    let Some(object) = object.filter(|_| !symbols.is_empty()) else { return Ok(Vec::new()) };
    let header = OsString::from_iter([object.as_os_str(), ".tightpack.h".as_ref()]);
    fs::write(&header, symbols).with_context(|| format!("cannot write '{}'", header.display()))?;
    Ok(vec!["-include".into(), header])
}

/// The compiler's command, if it may run.
pub fn command(words: &[OsString]) -> Result<Command> {
    let compares = words.first().is_some_and(|first| first == "--compare");
    let (program, args) =
        words[usize::from(compares)..].split_first().context("the guard needs a compiler's command")?;
    let mut compiler = Command::new(program);
    compiler.args(args);
    let args = response::expand(args);
    if defines(&args, EXEMPT) || !(compares || defines(&args, PACKED)) {
        return Ok(compiler);
    }
    let output = preprocess(program, &args)?;
    if !output.status.success() {
        io::stderr().write_all(&output.stderr)?;
        return tools::end_like(output.status);
    }
    let all = declarations::annotated(&String::from_utf8_lossy(&output.stdout));
    if compares {
        compiler.args(mark(&all, &args)?);
    } else {
        refuse(&all)?;
    }
    Ok(compiler)
}
