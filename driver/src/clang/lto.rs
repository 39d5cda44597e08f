//! What `-flto` adds to a clang command: the pass learns the flags, and this program becomes the linker.

use std::{
    env,
    ffi::OsString,
    os::unix::ffi::OsStrExt,
    process::{Command, Stdio},
};

use anyhow::{Context, Result};
use tightpack_layout::lto::{FLAGS, PHASE, Phase};

use super::response;
use crate::{link, tools};

/// The starts of the flags that steer the passes between IR and an LTO object. The others have left their mark in the IR.
const KEPT: [&str; 26] = [
    "-O",
    "-flto",
    "-fsanitize",
    "-fno-sanitize",
    "-fprofile-arcs",
    "-fprofile-generate",
    "-fprofile-instr-generate",
    "-fprofile-update",
    "-ftest-coverage",
    "--coverage",
    "-fvectorize",
    "-fno-vectorize",
    "-fslp-vectorize",
    "-fno-slp-vectorize",
    "-funroll-loops",
    "-fno-unroll-loops",
    "-fveclib=",
    "-fvisibility=",
    "-fsplit-lto-unit",
    "-funified-lto",
    "-fwhole-program-vtables",
    "-fdebug-info-for-profiling",
    "-mabi=",
    "-march=",
    "-mllvm=",
    "-Rpass",
];

/// What a command line says about LTO.
#[derive(Default)]
pub struct Lto {
    is_on: bool,
    /// Whether the objects hold machine code too, which must be usable by itself.
    is_fat: bool,
    /// Whether they hold maps for coverage, which LLVM cannot lower in a merged module.
    has_coverage_maps: bool,
    stops_before_linking: bool,
    flags: Vec<String>,
    /// The flag that the next word belongs to.
    open: Option<&'static str>,
}

impl Lto {
    /// Looks at the next word of the command line.
    pub fn note(&mut self, word: &OsString) {
        let word = word.to_string_lossy();
        match (self.open.take(), &*word) {
            (Some("-mllvm"), _) => self.flags.push(format!("-mllvm={word}")),
            (Some(_), _) => {}
            (_, "-c" | "-S" | "-E" | "-M" | "-MM" | "-fsyntax-only" | "-###") => {
                self.stops_before_linking = true
            }
            (_, "-fno-lto") => self.is_on = false,
            (_, "-ffat-lto-objects") => self.is_fat = true,
            (_, "-fcoverage-mapping") => self.has_coverage_maps = true,
            (_, "-fno-fat-lto-objects") => self.is_fat = false,
            _ => {
                self.is_on |= word == "-flto" || word.starts_with("-flto=");
                let takes_word = ["-mllvm", "-Xlinker", "-Xclang", "-Xassembler", "-Xpreprocessor"];
                self.open = takes_word.into_iter().find(|it| *it == word);
                // The lists of a sanitizer are files, which the link may not find.
                if KEPT.iter().any(|start| word.starts_with(start)) && !word.contains("list=") {
                    self.flags.push(word.into());
                }
            }
        }
    }

    /// Lets the pass leave obstacles for the link step.
    pub fn tell_pass(&self, clang: &mut Command, has_extensions: bool) {
        match self.is_on && !self.is_fat && !self.has_coverage_maps && has_extensions {
            true => clang.env(PHASE, Phase::Compile.name()).env(FLAGS, self.flags.join("\n")),
            false => clang.env_remove(PHASE),
        };
    }

    /// Puts this program in the place of the linker that `clang` would run for `args`.
    pub fn replace_linker(&self, clang: &mut Command, args: &mut Vec<OsString>) -> Result<()> {
        if !self.is_on || self.stops_before_linking {
            return Ok(());
        }
        if let Some(linker) = linker(clang, args) {
            *args = response::remove(args, &mut |word| word.as_bytes().starts_with(b"--ld-path="));
            let own_path = env::current_exe().context("cannot find the path of this program")?;
            clang.env(link::LINKER, linker).arg(tools::flag("--ld-path=", &own_path));
        }
        Ok(())
    }
}

/// The program of clang's last job, if that is an ELF linker. Whatever is wrong with the arguments, the real run will say.
fn linker(clang: &Command, args: &[OsString]) -> Option<OsString> {
    let mut question = Command::new(clang.get_program());
    question.args(clang.get_args()).arg("-###").args(args).stdin(Stdio::null());
    let answer = question.output().ok().filter(|it| it.status.success())?.stderr;
    let job = response::split(answer.split(|&byte| byte == b'\n').rfind(|line| line.starts_with(b" \""))?);
    let has = |start: &[u8]| job.iter().any(|word| word.as_bytes().starts_with(start));
    // The second flag belongs to clang's wrapper for offloading.
    job.first().filter(|_| has(b"--eh-frame-hdr") && !has(b"--linker-path=")).cloned()
}
