//! `tightpack doctor`: tries each tool that tightpack works with, and says how to mend those that fail.

use std::{
    ffi::OsString,
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;
use tightpack_llvm_config::Abi;

use crate::{
    bundle::Bundle,
    clang::{self, Language},
    rust, tools,
};

const RECORD: &str = "
struct Cell { [[clang::pack_range(0, 63)]] int level; [[clang::pack]] bool alive; };
static_assert(sizeof(struct Cell) == 1, \"the plugin does not pack\");
int main(void) { struct Cell cell = {7, true}; return cell.level != 7; }
";

/// What a check finds: the tool and its version, or nothing if it is not installed.
type Finding = Result<Option<String>>;

fn succeed(command: &mut Command, what: &str) -> Result<()> {
    let output = command.stdin(Stdio::null()).output().with_context(|| format!("cannot {what}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let first = complaint.lines().find(|line| line.contains("error")).or(complaint.lines().next());
    ensure!(output.status.success(), "cannot {what}: {}", first.unwrap_or("it says nothing"));
    Ok(())
}

/// The line in which a program tells its version.
fn version(program: &Path) -> Result<String> {
    let answer = tools::ask(Command::new(program).arg("--version"))?;
    let line = answer.lines().find(|line| line.contains(|c: char| c.is_ascii_digit()));
    Ok(format!("{} ({})", line.unwrap_or_default().trim(), program.display()))
}

/// LLVM's program `name`, if any version of it is installed.
fn llvm(name: &str, variable: &str) -> Result<Option<PathBuf>> {
    match crate::llvm::program(name, variable) {
        Err(_) if tools::setting(variable).is_none() && tools::on_path(name).is_none() => Ok(None),
        found => found.map(Some),
    }
}

/// Compiles, links and runs a record after the lines `head`.
fn try_clang(folder: &Path, language: Language, head: &str, flags: &[OsString]) -> Result<()> {
    let (name, standard) = if language == Language::C { ("C", "-std=c23") } else { ("C++", "-std=c++20") };
    let (source, program) = (folder.join(format!("cell.{}", name.to_lowercase())), folder.join("cell"));
    fs::write(&source, format!("{head}{RECORD}"))?;
    let args = [&[standard.into(), source.into(), "-o".into(), program.clone().into()], flags].concat();
    succeed(&mut clang::command(language, &args)?, &format!("build a {name} program"))?;
    succeed(&mut Command::new(program), &format!("run a {name} program"))
}

fn check_plugin(_: &Path) -> Finding {
    let name = |abi: Abi| if abi.is_tested() { abi.to_string() } else { format!("{abi} (only self-tested)") };
    let built = Vec::from_iter(crate::llvm::built().into_iter().map(name)).join(", ");
    Ok(Some(format!("for LLVM {built} ({})", Bundle::unpack()?.plugin().display())))
}

fn check_clang(folder: &Path) -> Finding {
    let Some(program) = llvm("clang", "TIGHTPACK_CLANG")? else { return Ok(None) };
    try_clang(folder, Language::C, "#include <stdio.h>", &[])?;
    try_clang(folder, Language::Cxx, "#include <cstddef>", &[])?;
    version(&program).map(Some)
}

fn check_opt(_: &Path) -> Finding {
    llvm("opt", "TIGHTPACK_OPT")?.map(|program| version(&program)).transpose()
}

fn check_rustc(folder: &Path) -> Finding {
    let Some(program) = tools::setting("RUSTC").map(PathBuf::from).or(tools::on_path("rustc")) else {
        return Ok(None);
    };
    let source = folder.join("empty.rs");
    fs::write(&source, "pub fn empty() {}")?;
    let args = [source.into(), "--crate-type=lib".into(), tools::flag("--out-dir=", folder)];
    succeed(&mut rust::rustc(&args)?, "load the plugin")?;
    let compiler = rust::version::behind_rustup(program.clone().into());
    let answer = rust::version::of(&compiler, &[], Bundle::unpack()?.plugin().parent())?;
    let release = answer.lines().next().unwrap_or_default();
    Ok(Some(format!("{release} ({}), on LLVM {}", program.display(), rust::version::llvm_of(&answer))))
}

fn check_mpi(folder: &Path) -> Finding {
    let Some(wrapper) = tools::on_path("mpicc") else { return Ok(None) };
    let line = tools::ask(Command::new(&wrapper).arg("-show"))?;
    let is_needed =
        |word: &&str| ["-I", "-L", "-l", "-Wl,", "-pthread"].iter().any(|start| word.starts_with(start));
    let flags: Vec<OsString> = line.split_whitespace().filter(is_needed).map(Into::into).collect();
    if llvm("clang", "TIGHTPACK_CLANG").is_ok_and(|found| found.is_some()) {
        try_clang(
            folder,
            Language::C,
            "#include <mpi.h>\nint (*start)(int *, char ***) = MPI_Init;",
            &flags,
        )?;
    }
    let launcher =
        tools::on_path("mpirun").or(tools::on_path("mpiexec")).context("there is an mpicc, but no mpirun")?;
    Ok(Some(format!("{}; set OMPI_CC or MPICH_CC to 'tightpack cc'", version(&launcher)?)))
}

fn check_gdb(_: &Path) -> Finding {
    let Some(program) = tools::on_path("gdb") else { return Ok(None) };
    succeed(
        Command::new(&program).args(["-nx", "-batch", "-ex", "python import typing"]),
        "run Python in gdb",
    )?;
    version(&program).map(Some)
}

pub fn run() -> Result<()> {
    let major = crate::llvm::built()[0].major;
    type Check = fn(&Path) -> Finding;
    // Each with what it is needed for, and its remedy.
    let checks: [(&str, Check, &str, String); 6] = [
        (
            "plugin",
            check_plugin,
            "",
            "set XDG_CACHE_HOME to a folder that you can write to and run code from".into(),
        ),
        (
            "clang",
            check_clang,
            "C and C++",
            format!("install clang-{major} and g++, or set TIGHTPACK_CLANG to a clang {major}"),
        ),
        ("rustc", check_rustc, "Rust", rust::version::remedy() + "; or set RUSTC to a rustc that fits"),
        (
            "opt",
            check_opt,
            "`tightpack opt`",
            format!("install llvm-{major}, or set TIGHTPACK_OPT to an opt {major}"),
        ),
        (
            "MPI",
            check_mpi,
            "MPI views",
            "install libopenmpi-dev, or libmpich-dev and mpich, or load an MPI module".into(),
        ),
        ("gdb", check_gdb, "debugging", "install a gdb with Python, such as Debian's package gdb".into()),
    ];
    let folder = TempDir::with_prefix("tightpack-").context("cannot make a temporary folder")?;
    let (mut broken, mut has_compiler) = (Vec::new(), false);
    for (name, check, purpose, remedy) in checks {
        match check(folder.path()) {
            Ok(Some(found)) => {
                has_compiler |= name == "clang" || name == "rustc";
                writeln!(io::stdout(), "ok      {name:7}{found}")?;
            }
            Ok(None) => {
                writeln!(io::stdout(), "absent  {name:7}needed only for {purpose}\n{:15}mend: {remedy}", "")?
            }
            Err(error) => {
                broken.push(name);
                let error = format!("{error:#}");
                let cause = error.lines().next().unwrap_or_default();
                writeln!(io::stdout(), "broken  {name:7}{cause}\n{:15}mend: {remedy}", "")?;
            }
        }
    }
    if !broken.is_empty() {
        bail!("broken: {}", broken.join(", "));
    }
    ensure!(has_compiler, "found neither clang nor rustc");
    Ok(())
}
