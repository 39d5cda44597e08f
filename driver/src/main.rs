//! The `tightpack` command: reads the command line, and becomes the compiler that it names.

mod bundle;
mod clang;
mod mode;
mod opt;
mod rust;
mod tools;

use std::{
    env,
    ffi::OsString,
    io::{self, Write},
    os::unix::{ffi::OsStrExt, process::CommandExt},
    path::Path,
    process::{Command, ExitCode},
};

use anyhow::{Context, Result};
use clap::{Args, Parser};

use crate::{bundle::Bundle, clang::Language};

const EXAMPLES: &str = "\
Examples:
  tightpack c++ -O3 particles.cpp -o particles
  make CC='tightpack cc' CXX='tightpack c++'
  tightpack cargo run --release";

/// Packed struct members for C, C++ and Rust, on stock clang and stable rustc
#[derive(Parser)]
#[command(name = "tightpack", version, after_help = EXAMPLES)]
enum Cli {
    /// Run clang with the plugin
    Cc(Forwarded),
    /// Run clang++ with the plugin
    #[command(name = "c++")]
    Cxx(Forwarded),
    /// Run cargo, with the plugin in every rustc
    Cargo(Forwarded),
    /// Run rustc with the plugin
    Rustc(Forwarded),
    /// Run rustdoc, with the plugin in documentation tests
    Rustdoc(Forwarded),
    /// Run the pass alone on IR: tightpack opt IN.ll -o OUT.ll
    Opt(Forwarded),
    /// Print the path of the plugin
    PluginPath,
}

#[derive(Args)]
#[command(disable_help_flag = true)]
struct Forwarded {
    /// The tool's own arguments
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    args: Vec<OsString>,
}

fn exec(mut command: Command) -> Result<()> {
    Err(command.exec()).with_context(|| format!("cannot run '{}'", command.get_program().display()))
}

fn run() -> Result<()> {
    let all: Vec<OsString> = env::args_os().collect();
    let (own_name, args) = all.split_first().context("the command line is empty")?;
    // Links with these names serve build systems that take a compiler as one word.
    match Path::new(own_name).file_name().and_then(|name| name.to_str()) {
        Some("tightpack-cc") => return exec(clang::command(Language::C, args)?),
        Some("tightpack-c++") => return exec(clang::command(Language::Cxx, args)?),
        _ => {}
    }
    if let Some((compiler, args)) = rust::as_wrapper(args) {
        return exec(rust::wrapped(compiler, args)?);
    }
    // Clap would drop a leading `--` from a tool's arguments.
    let forwarded = args.get(1..).unwrap_or_default();
    match Cli::parse() {
        Cli::Cc(_) => exec(clang::command(Language::C, forwarded)?),
        Cli::Cxx(_) => exec(clang::command(Language::Cxx, forwarded)?),
        Cli::Cargo(_) => exec(rust::cargo(forwarded)?),
        Cli::Rustc(_) => exec(rust::rustc(forwarded)?),
        Cli::Rustdoc(_) => exec(rust::rustdoc(forwarded)?),
        Cli::Opt(_) => exec(opt::command(forwarded)?),
        Cli::PluginPath => {
            let plugin = Bundle::unpack()?.plugin();
            Ok(io::stdout().write_all(&[plugin.as_os_str().as_bytes(), b"\n"].concat())?)
        }
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("tightpack: error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
