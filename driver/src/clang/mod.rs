//! `tightpack cc` and `tightpack c++`: clang with the plugin, and the few flags that are ours.

pub mod annotations;
pub mod database;
mod declarations;
pub mod guard;
mod lto;
pub mod response;
pub mod scanner;

use std::{ffi::OsString, os::unix::ffi::OsStrExt, path::Path, process::Command};

use anyhow::Result;

use crate::{bundle::Bundle, mode, tools};

/// Which of clang and clang++ to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Cxx,
}

/// What our own flags ask for. Of a flag and its opposite, the last one wins.
struct Options {
    extensions: bool,
    layout_check: bool,
    check: bool,
    dump: bool,
    /// Whether the preprocessor runs in a step of its own.
    preprocesses: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { extensions: true, layout_check: true, check: false, dump: false, preprocesses: false }
    }
}

impl Options {
    /// Applies `arg` if it is one of our flags, and says whether it was.
    fn take(&mut self, arg: &OsString) -> bool {
        match arg.as_bytes() {
            b"-fhpc-language-extensions" => self.extensions = true,
            b"-fno-hpc-language-extensions" => self.extensions = false,
            b"-ftightpack-layout-check" => self.layout_check = true,
            b"-fno-tightpack-layout-check" => self.layout_check = false,
            b"-ftightpack-check" => self.check = true,
            b"-fno-tightpack-check" => self.check = false,
            b"-fpostprocessing-output-dump" => self.dump = true,
            other => {
                self.preprocesses |=
                    other == b"-E" || other.starts_with(b"-save-temps") || other.starts_with(b"--save-temps");
                return false;
            }
        }
        true
    }

    fn flags(&self) -> Vec<&'static str> {
        let mut flags = match self.extensions {
            // The plugin defines these too, but clang does not run it for `-E`.
            true => {
                vec!["-D__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__", "-D__MPI_ATTRIBUTES_LANGUAGE_EXTENSION__"]
            }
            false => vec!["-fplugin-arg-tightpack-off"],
        };
        if !self.layout_check {
            flags.push("-fplugin-arg-tightpack-no-layout-check");
        }
        if self.preprocesses {
            // The plugin defines these too. They carry the members of a view past clang's attribute parser.
            flags.push("-D__tightpack_text(...)=#__VA_ARGS__");
            flags.push("-Dmap_mpi_datatype(...)=map_mpi_datatype(__tightpack_text(__VA_ARGS__))");
        }
        if self.check {
            flags.push("-fplugin-arg-tightpack-check");
        }
        flags
    }
}

/// The language and the arguments of a compiler's command, if the compiler is ours. A launcher may come first.
fn as_ours(command: &[OsString]) -> Option<(Language, &[OsString])> {
    let (program, rest) = command.split_first().filter(|(word, _)| !word.as_bytes().starts_with(b"-"))?;
    match (Path::new(program).file_name()?.as_bytes(), rest) {
        (b"tightpack-cc", args) => Some((Language::C, args)),
        (b"tightpack-c++", args) => Some((Language::Cxx, args)),
        (b"tightpack", [tool, args @ ..]) if tool == "cc" => Some((Language::C, args)),
        (b"tightpack", [tool, args @ ..]) if tool == "c++" => Some((Language::Cxx, args)),
        _ => as_ours(rest),
    }
}

/// The clang command for the user's arguments.
pub fn command(language: Language, args: &[OsString]) -> Result<Command> {
    let mut command = Command::new(crate::llvm::clang()?);
    // These name one of clang's internal tools, and only as the first argument.
    if args.first().is_some_and(|first| first.as_bytes().starts_with(b"-cc1")) {
        command.args(args);
        return Ok(command);
    }
    scanner::offer_to_cmake(args);
    let mut options = Options::default();
    let mut lto = lto::Lto::default();
    let mut args = response::remove(args, &mut |arg| {
        lto.note(arg);
        options.take(arg)
    });
    let bundle = Bundle::unpack()?;
    // The front end sets this too, but does not run on IR.
    command.env(mode::CHECKING, if options.check { "1" } else { "0" });
    if options.dump {
        command.env("TIGHTPACK_DUMP", "1");
    }
    if language == Language::Cxx {
        command.arg("--driver-mode=g++");
    }
    // A command that only links or assembles uses none of our flags, and may have `-Werror`.
    command.arg("--start-no-unused-arguments");
    command.args(crate::llvm::plugin_flags(&bundle.plugin())).args(options.flags());
    command.arg(tools::flag("-idirafter", &bundle.include()));
    lto.tell_pass(&mut command, options.extensions);
    lto.replace_linker(&mut command, &mut args)?;
    command.arg("--end-no-unused-arguments").args(args);
    Ok(command)
}
