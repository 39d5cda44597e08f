//! The `tightpack` command: reads the command line, and becomes the compiler or runs the tool that it names.

mod advise;
mod bundle;
mod clang;
mod doctor;
mod fix;
mod layout;
mod link;
mod llvm;
mod mode;
mod opt;
mod patch;
mod report;
mod rust;
mod search;
mod table;
mod tools;
mod tune;

use std::{
    env,
    ffi::OsString,
    io::{self, Write},
    os::unix::{ffi::OsStrExt, process::CommandExt},
    path::Path,
    process::{Command, ExitCode},
};

use anyhow::{Context, Result};
use clap::{Args, CommandFactory, Parser, ValueHint};

use crate::{bundle::Bundle, clang::Language};

const EXAMPLES: &str = "\
Examples:
  tightpack c++ -O3 particles.cpp -o particles
  make CC='tightpack cc' CXX='tightpack c++'
  tightpack cargo run --release
  tightpack fix
  tightpack layout particles.cpp
  tightpack advise --build make --test './particles --check' --patch pack.patch
  tightpack tune --build 'make -B' --test './particles --check'

Flags of cc and c++, beside those of clang:
  -ftightpack-check              Stop at a store that a member cannot hold
  -fno-hpc-language-extensions   Ignore the attributes
  -fno-tightpack-layout-check    Let files that disagree on a layout link
  -fpostprocessing-output-dump   Print the packed structs and the rewritten IR";

const COMPLETION_EXAMPLES: &str = "\
Examples:
  tightpack completions bash > ~/.local/share/bash-completion/completions/tightpack
  tightpack completions fish > ~/.config/fish/completions/tightpack.fish";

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
    /// Make the edits that the records of a cargo package need
    #[command(after_help = fix::EXAMPLES)]
    Fix(fix::Options),
    /// Run the pass alone on IR: tightpack opt IN.ll -o OUT.ll
    Opt(Forwarded),
    /// Show the bits, offsets, padding and MPI views of each record
    #[command(after_help = layout::EXAMPLES)]
    Layout(layout::Options),
    /// Find what to pack in an unannotated project and how, and write a patch
    #[command(after_help = advise::EXAMPLES)]
    Advise(advise::Options),
    /// Find the fewest mantissa bits with which a test passes
    #[command(after_help = tune::EXAMPLES)]
    Tune(tune::Options),
    /// Translate a build's compile_commands.json for clangd and clang-tidy
    #[command(after_help = clang::database::EXAMPLES)]
    CompileCommands(clang::database::Folders),
    /// Check clang, rustc, MPI and gdb, and say how to mend them
    Doctor,
    /// Print the path of the plugin
    #[command(after_help = "Example:\n  clang-22 -fplugin=\"$(tightpack plugin-path)\" particles.c")]
    PluginPath,
    /// Print the folder of tightpack.h
    #[command(after_help = "Example:\n  gcc -I\"$(tightpack include-path)\" particles.c")]
    IncludePath,
    /// Print the folder of the CMake package
    #[command(after_help = "Example:\n  cmake -B build -Dtightpack_DIR=\"$(tightpack cmake-path)\"")]
    CmakePath,
    /// Print the folder of the Python module that reads raw dumps
    #[command(after_help = "Example:\n  PYTHONPATH=\"$(tightpack python-path)\" python3 plot.py")]
    PythonPath,
    /// Print the path of a configuration file that makes stock clang pack
    #[command(after_help = "Example:\n  CXX=\"clang++-22 --config=$(tightpack config-path)\" cmake -B build")]
    ConfigPath,
    /// The CMake package's launcher for compilers that cannot load the plugin
    #[command(hide = true)]
    Guard(Forwarded),
    /// Print a script that completes this command in a shell
    #[command(after_help = COMPLETION_EXAMPLES)]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[command(disable_help_flag = true)]
struct Forwarded {
    /// The tool's own arguments
    #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_hint = ValueHint::AnyPath)]
    args: Vec<OsString>,
}

fn exec(mut command: Command) -> Result<()> {
    Err(command.exec()).with_context(|| format!("cannot run '{}'", command.get_program().display()))
}

fn print_path(path: &Path) -> Result<()> {
    Ok(io::stdout().write_all(&[path.as_os_str().as_bytes(), b"\n"].concat())?)
}

fn run() -> Result<()> {
    let all: Vec<OsString> = env::args_os().collect();
    let (own_name, args) = all.split_first().context("the command line is empty")?;
    if let Some(linker) = tools::setting(link::LINKER) {
        return exec(link::run(&linker, args)?);
    }
    // Links with these names serve build systems that take a compiler as one word.
    match Path::new(own_name).file_name().and_then(|name| name.to_str()) {
        Some("tightpack-cc") => return exec(clang::command(Language::C, args)?),
        Some("tightpack-c++") => return exec(clang::command(Language::Cxx, args)?),
        Some(name) if clang::scanner::is_name(name) => return exec(clang::scanner::command(args)?),
        _ => {}
    }
    if let Some((compiler, args)) = rust::as_wrapper(args) {
        return rust::wrap(compiler, args);
    }
    // Clap would drop a leading `--` from a tool's arguments.
    let forwarded = args.get(1..).unwrap_or_default();
    match Cli::parse() {
        Cli::Cc(_) => exec(clang::command(Language::C, forwarded)?),
        Cli::Cxx(_) => exec(clang::command(Language::Cxx, forwarded)?),
        Cli::Cargo(_) => exec(rust::cargo(forwarded)?),
        Cli::Rustc(_) => exec(rust::rustc(forwarded)?),
        Cli::Rustdoc(_) => exec(rust::rustdoc(forwarded)?),
        Cli::Fix(options) => fix::run(options),
        Cli::Opt(_) => opt::run(forwarded),
        Cli::Layout(options) => layout::run(options),
        Cli::Advise(options) => advise::run(options),
        Cli::Tune(options) => tune::run(options),
        Cli::CompileCommands(folders) => clang::database::run(folders),
        Cli::Doctor => doctor::run(),
        Cli::PluginPath => print_path(&Bundle::unpack()?.plugin()),
        Cli::IncludePath => print_path(&Bundle::unpack()?.include()),
        Cli::CmakePath => print_path(&Bundle::unpack()?.cmake()),
        Cli::PythonPath => print_path(&Bundle::unpack()?.python()),
        Cli::ConfigPath => print_path(&Bundle::unpack()?.config()),
        Cli::Guard(_) => exec(clang::guard::command(forwarded)?),
        Cli::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tightpack", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        // The reader, such as `head`, has seen enough.
        Err(error)
            if error.downcast_ref::<io::Error>().is_some_and(|it| it.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("tightpack: error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
