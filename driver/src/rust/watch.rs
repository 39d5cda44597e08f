//! Runs rustc as a child for a crate that uses tightpack: rewrites its errors, and notes its failure for `tightpack fix`.

use std::{
    collections::BTreeMap,
    env,
    ffi::OsString,
    io::{self, BufRead, BufReader, Write},
    os::unix::process::CommandExt,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result};
use rustix::process::{Signal, set_parent_process_death_signal};
use serde::{Deserialize, Serialize};

use super::{arguments::Arguments, errors::Rewriter, records};
use crate::tools::{self, setting};

/// The folder in which each rustc that fails leaves a [`Failure`].
pub const FAILURES: &str = "TIGHTPACK_FAILURES";

/// All that it takes to run a rustc again.
#[derive(Serialize, Deserialize)]
pub struct Failure {
    pub program: OsString,
    pub args: Vec<OsString>,
    pub environment: Vec<(OsString, OsString)>,
    pub folder: PathBuf,
    pub records: PathBuf,
    pub edition: String,
    /// Whether the crate itself depends on `tightpack`.
    pub has_macros: bool,
}

fn note_failure(rustc: &Command, arguments: &Arguments, list: &Path, folder: &Path) -> Result<()> {
    let mut environment: BTreeMap<_, _> = env::vars_os().collect();
    for (name, value) in rustc.get_envs() {
        match value {
            Some(value) => environment.insert(name.into(), value.into()),
            None => environment.remove(name),
        };
    }
    let failure = Failure {
        program: rustc.get_program().into(),
        args: rustc.get_args().map(Into::into).collect(),
        environment: environment.into_iter().collect(),
        folder: env::current_dir()?,
        records: list.into(),
        edition: arguments.edition.clone().unwrap_or("2015".into()),
        has_macros: arguments.dependencies.iter().any(|(name, _)| name == "tightpack"),
    };
    // Only its owner can read this file, which holds the environment.
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(&serde_json::to_vec(&failure)?)?;
    file.persist(folder.join(list.file_name().unwrap_or_default()))?;
    Ok(())
}

/// Runs `rustc`, whose macros list their records in `list`, and ends as it does.
pub fn run(mut rustc: Command, arguments: &Arguments, list: &Path) -> Result<()> {
    // Without the list, only hints are lost.
    _ = records::start(list, arguments.dependencies.iter().map(|(_, library)| library.as_path()));
    rustc.env(records::RECORDS, list).stderr(Stdio::piped());
    // SAFETY: the closure makes one system call, and allocates nothing.
    unsafe { rustc.pre_exec(|| Ok(set_parent_process_death_signal(Some(Signal::KILL))?)) };
    let mut child =
        rustc.spawn().with_context(|| format!("cannot run '{}'", rustc.get_program().display()))?;
    let mut output = BufReader::new(child.stderr.take().context("rustc has no output")?);
    let (mut rewriter, mut line) = (Rewriter::new(list), Vec::new());
    // Line by line: cargo starts the next crate as soon as it hears of this one's metadata.
    while output.read_until(b'\n', &mut line)? > 0 {
        io::stderr().write_all(rewriter.rewrite(&line).as_deref().unwrap_or(&line))?;
        line.clear();
    }
    let status = child.wait()?;
    if let Some(folder) = setting(FAILURES).filter(|_| status.code() == Some(1)) {
        note_failure(&rustc, arguments, list, folder.as_ref())?;
    }
    tools::end_like(status)
}
