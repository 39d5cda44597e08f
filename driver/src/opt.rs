//! `tightpack opt`: LLVM's `opt` with the pass alone, on one module or on several that it links first.

use std::{
    ffi::{OsStr, OsString},
    fs::{File, Permissions},
    io::{Seek, Write},
    os::unix::{ffi::OsStrExt, fs::PermissionsExt},
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, ensure};

use crate::{bundle::Bundle, tools};

/// The number of the first metadata node that is added to a module's text, far above those that LLVM prints.
const FIRST_NODE: usize = 2_000_000_000;

/// The command line, without our own flags.
#[derive(Default)]
struct Arguments<'a> {
    inputs: Vec<&'a OsStr>,
    others: Vec<&'a OsStr>,
    output: Option<&'a OsStr>,
    whole_program: bool,
    dump: bool,
}

fn parse(args: &[OsString]) -> Arguments<'_> {
    let (mut parsed, mut args) = (Arguments::default(), args.iter().map(OsString::as_os_str));
    while let Some(arg) = args.next() {
        match arg.as_bytes() {
            b"--whole-program" | b"-whole-program" | b"-fwhole-program" => parsed.whole_program = true,
            b"-fpostprocessing-output-dump" => parsed.dump = true,
            b"-o" | b"--o" if args.len() > 0 => parsed.output = args.next(),
            [b'-', b'o', b'=', value @ ..] | [b'-', b'-', b'o', b'=', value @ ..] => {
                parsed.output = Some(OsStr::from_bytes(value))
            }
            [b'-', _, ..] => parsed.others.push(arg),
            // Any other word may be the value of the option before it.
            b"-" | [.., b'.', b'l', b'l'] | [.., b'.', b'b', b'c'] | [.., b'.', b'o'] => {
                parsed.inputs.push(arg)
            }
            _ => parsed.others.push(arg),
        }
    }
    parsed
}

/// Lists the name of each struct type in `!tightpack.linked`. The linker makes one type of all that have the
/// same fields, and the pass must know if that has happened to a marked one.
fn note_type_names(text: &mut Vec<u8>) -> Result<()> {
    let source = String::from_utf8_lossy(text).into_owned();
    let definitions = source.lines().filter_map(|line| line.strip_prefix('%')?.rsplit_once(" = type "));
    let names: Vec<_> = definitions.filter(|&(_, body)| body != "opaque").map(|(name, _)| name).collect();
    let nodes: Vec<_> = (FIRST_NODE..).take(names.len()).map(|number| format!("!{number}")).collect();
    writeln!(text, "!tightpack.linked = !{{{}}}", nodes.join(", "))?;
    for (node, name) in nodes.iter().zip(names) {
        writeln!(text, "{node} = !{{!\"{}\", %{name} poison}}", name.trim_matches('"'))?;
    }
    Ok(())
}

/// The linked module, in a file that has no name.
fn link(opt: &Path, inputs: &[&OsStr]) -> Result<File> {
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let mut linker = Command::new(crate::llvm::program("llvm-link", "TIGHTPACK_LLVM_LINK")?);
    for (number, input) in inputs.iter().enumerate() {
        let read =
            Command::new(opt).arg("-S").arg(input).stdin(Stdio::inherit()).stderr(Stdio::inherit()).output();
        let mut read = read.with_context(|| format!("cannot run '{}'", opt.display()))?;
        ensure!(read.status.success(), "cannot read '{}' as IR", input.display());
        note_type_names(&mut read.stdout)?;
        // The linker's messages name this file.
        let stem = Path::new(input).file_stem().unwrap_or_default().display();
        let copy = format!("{number}-{stem}.ll");
        std::fs::write(folder.path().join(&copy), read.stdout).context("cannot write a temporary file")?;
        linker.arg(copy);
    }
    let mut linked = tempfile::tempfile().context("cannot make a temporary file")?;
    let status =
        linker.current_dir(&folder).stdout(linked.try_clone()?).status().context("cannot run llvm-link")?;
    ensure!(status.success(), "the modules do not link");
    linked.rewind()?;
    Ok(linked)
}

/// The `opt` command for the user's arguments, without its output.
fn command(args: &Arguments<'_>) -> Result<Command> {
    let opt = crate::llvm::program("opt", "TIGHTPACK_OPT")?;
    let mut command = Command::new(&opt);
    command.arg(tools::flag("-load-pass-plugin=", &Bundle::unpack()?.plugin()));
    if args.whole_program {
        command.args(["-passes=internalize,globaldce,tightpack", "-internalize-public-api-list=main"]);
    } else {
        command.arg("-passes=tightpack");
    }
    if args.dump {
        command.env("TIGHTPACK_DUMP", "1");
    }
    if args.output.is_none_or(|path| path == "-" || path.as_bytes().ends_with(b".ll")) {
        command.arg("-S");
    }
    if args.inputs.len() > 1 {
        command.stdin(link(&opt, &args.inputs)?);
    } else {
        command.args(&args.inputs);
    }
    command.args(&args.others);
    Ok(command)
}

/// The file that an output names, unless it is a stream or a device.
fn regular_file(output: &OsStr) -> Option<PathBuf> {
    let path = Path::new(output);
    if path.exists() {
        path.canonicalize().ok().filter(|it| it.is_file() && !path.starts_with("/dev"))
    } else {
        (output != "-").then(|| path.into())
    }
}

/// Runs `opt`. It empties its output before it starts, so it gets a new file, which takes the old one's place at the end.
pub fn run(args: &[OsString]) -> Result<()> {
    let args = parse(args);
    let mut command = command(&args)?;
    let cannot_write = |path: &Path| format!("cannot write '{}'", path.display());
    let draft = args.output.and_then(regular_file).map(|path| {
        let mut builder = tempfile::Builder::new();
        let file = builder.permissions(Permissions::from_mode(0o666)).tempfile_in(path.with_file_name("."));
        anyhow::Ok((file.with_context(|| cannot_write(&path))?.into_temp_path(), path))
    });
    let draft = draft.transpose()?;
    if let Some(output) = draft.as_ref().map(|(draft, _)| draft.as_os_str()).or(args.output) {
        command.arg("-o").arg(output);
    }
    let status =
        command.status().with_context(|| format!("cannot run '{}'", command.get_program().display()))?;
    if !status.success() {
        drop(draft);
        return tools::end_like(status);
    }
    draft.map_or(Ok(()), |(draft, path)| draft.persist(&path).with_context(|| cannot_write(&path)))
}
