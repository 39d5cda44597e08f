//! `tightpack layout`: compiles a file or a package, and shows where the bits of its records lie.

mod model;
mod text;

use std::{
    ffi::{OsStr, OsString},
    io::{self, Write},
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueHint};

use crate::{
    clang::{self, Language},
    mode,
    report::{Report, ReportFile},
    rust,
};

pub const EXAMPLES: &str = "\
Examples:
  tightpack layout particles.cpp -std=c++23 -Iinclude
  tightpack layout --json particle.h -x c
  tightpack layout . --features mpi";

#[derive(Args)]
pub struct Options {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// A C, C++ or Rust file, or a cargo package: its folder or its Cargo.toml
    #[arg(value_hint = ValueHint::AnyPath)]
    file: PathBuf,
    /// Flags for clang, rustc or `cargo build`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    flags: Vec<OsString>,
}

fn has_flag(flags: &[OsString], start: &str) -> bool {
    flags.iter().any(|flag| flag.as_bytes().starts_with(start.as_bytes()))
}

fn clang(language: Language, file: &Path, flags: &[OsString], output: &Path) -> Result<Command> {
    // Otherwise clang would precompile a header, and the pass would not run. A later `-x` wins.
    let kind = if language == Language::C { "-xc" } else { "-xc++" };
    let mut command = clang::command(language, &[&[kind.into()], flags].concat())?;
    // An MPI view reaches the pass only if its function is emitted.
    command.args(["-S", "-emit-llvm", "-O0", "-w", "-femit-all-decls", "-o"]).arg(output).arg(file);
    Ok(command)
}

fn rustc(file: &Path, flags: &[OsString], output: &Path) -> Result<Command> {
    let mut args =
        vec![file.into(), "--cap-lints=allow".into(), crate::tools::flag("--emit=llvm-ir=", output)];
    let defaults = [("--edition", "--edition=2024"), ("--crate-type", "--crate-type=lib")];
    args.extend(defaults.iter().filter(|(name, _)| !has_flag(flags, name)).map(|(_, flag)| flag.into()));
    rust::rustc(&[&args, flags].concat())
}

fn cargo(folder: &Path, flags: &[OsString]) -> Result<Command> {
    ensure!(folder.join("Cargo.toml").is_file(), "'{}' is a folder without a Cargo.toml", folder.display());
    let mut command = rust::cargo(&[&["build".into()], flags].concat())?;
    // Cargo looks for its configuration from where it runs.
    command.current_dir(folder);
    Ok(command)
}

fn compiler(file: &Path, flags: &[OsString], output: &Path) -> Result<Command> {
    let found = file.metadata().with_context(|| format!("cannot read '{}'", file.display()))?;
    let names_c_standard =
        (0..10).any(|digit| ["c", "gnu"].iter().any(|it| has_flag(flags, &format!("-std={it}{digit}"))));
    match file.extension().and_then(OsStr::to_str) {
        _ if found.is_dir() => cargo(file, flags),
        _ if file.ends_with("Cargo.toml") => cargo(&file.with_file_name("."), flags),
        Some("rs") => rustc(file, flags, output),
        Some("c") => clang(Language::C, file, flags, output),
        Some("h") if names_c_standard => clang(Language::C, file, flags, output),
        Some("cpp" | "cc" | "cxx" | "c++" | "C" | "h" | "hpp" | "hh" | "hxx" | "H") => {
            clang(Language::Cxx, file, flags, output)
        }
        _ if has_flag(flags, "-x") => clang(Language::C, file, flags, output),
        _ => bail!("cannot tell the language of '{}'; add `-x c` or `-x c++`", file.display()),
    }
}

pub fn run(Options { mut json, file, mut flags }: Options) -> Result<()> {
    json |= flags.extract_if(.., |flag| flag == "--json").count() > 0;
    flags.retain(|flag| flag != "--");
    let report = ReportFile::new()?;
    let mut command = compiler(&file, &flags, &report.beside("output"))?;
    command.env(mode::REPORT, report.path()).env("CCACHE_DISABLE", "1").stdout(io::stderr());
    let status =
        command.status().with_context(|| format!("cannot run '{}'", command.get_program().display()))?;
    ensure!(status.success(), "'{}' does not compile; give its flags after it", file.display());

    let layouts = model::layouts(&Report::parse(&report.text()?)?);
    let output = if json {
        serde_json::to_string_pretty(&layouts)? + "\n"
    } else if layouts.records.is_empty() {
        format!("{} has no record with packed members or MPI views\n", file.display())
    } else {
        layouts.records.iter().map(text::record).collect::<Vec<_>>().join("\n")
    };
    Ok(io::stdout().write_all(output.as_bytes())?)
}
