//! `tightpack compile-commands`: translates a compilation database for clangd, clang-tidy and their like.
//!
//! They read each command as one of clang's. So they take the `c++` of `tightpack c++` for a file, and miss `tightpack.h`.

use std::{
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{Language, Options, as_ours, response};
use crate::{bundle::Bundle, llvm, tools};

pub const EXAMPLES: &str = "\
Example:
  tightpack compile-commands build && clang-tidy particles.cpp";

const NAME: &str = "compile_commands.json";

#[derive(clap::Args)]
pub struct Folders {
    /// The folder that has the build's compile_commands.json
    build: PathBuf,
    /// The folder that gets the translated one, which may be the same
    #[arg(short, long, default_value = ".")]
    output: PathBuf,
}

#[derive(Deserialize, Serialize)]
struct Entry {
    #[serde(skip_serializing_if = "Option::is_none")]
    command: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    arguments: Option<Vec<String>>,
    #[serde(flatten)]
    rest: serde_json::Map<String, serde_json::Value>,
}

impl Entry {
    /// Puts stock clang and our configuration file in the place of our command.
    fn translate(&mut self, clang: &Path, config: &Path) {
        let words = match (&self.arguments, &self.command) {
            (Some(arguments), _) => arguments.iter().map(OsString::from).collect(),
            (None, command) => response::split(command.as_deref().unwrap_or_default().as_bytes()),
        };
        let Some((language, args)) = as_ours(&words) else { return };
        let mut options = Options::default();
        let mut stock = vec![clang.into(), tools::flag("--config=", config)];
        stock.extend((language == Language::Cxx).then(|| "--driver-mode=g++".into()));
        stock.extend(response::remove(args, &mut |arg| options.take(arg)));
        self.arguments = Some(stock.iter().map(|word| word.to_string_lossy().into()).collect());
        self.command = None;
    }
}

pub fn run(Folders { build, output }: Folders) -> Result<()> {
    let (from, to) = (build.join(NAME), output.join(NAME));
    let read = || -> Result<Vec<Entry>> { Ok(serde_json::from_slice(&fs::read(&from)?)?) };
    let mut entries = read().with_context(|| format!("cannot read '{}'", from.display()))?;
    let (clang, config) = (llvm::clang()?, Bundle::unpack()?.config());
    entries.iter_mut().for_each(|entry| entry.translate(&clang, &config));
    let text = serde_json::to_string_pretty(&entries)? + "\n";
    fs::write(&to, text).with_context(|| format!("cannot write '{}'", to.display()))
}
