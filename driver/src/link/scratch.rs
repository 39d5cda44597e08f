//! A temporary folder, and the programs that work in it. It goes away even if the link is interrupted.

use std::{
    ffi::OsString,
    fs,
    path::{self, Path, PathBuf},
    process::{Command, ExitStatus, Output},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
};

use anyhow::{Context, Result, ensure};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use tempfile::TempDir;

use crate::{clang::response, tools};

pub struct Scratch {
    folder: TempDir,
    /// The signal that has arrived, or 0.
    signal: Arc<AtomicUsize>,
}

fn cannot_run(command: &Command) -> String {
    format!("cannot run '{}'", command.get_program().display())
}

impl Scratch {
    pub fn new() -> Result<Scratch> {
        let signal = Arc::<AtomicUsize>::default();
        for number in [SIGINT, SIGTERM, SIGHUP] {
            signal_hook::flag::register_usize(number, signal.clone(), number as usize)?;
        }
        let folder =
            path::absolute(std::env::temp_dir()).and_then(|it| TempDir::with_prefix_in("tightpack-", it));
        Ok(Scratch { folder: folder.context("cannot make a temporary folder")?, signal })
    }

    /// Removes the folder, and then yields to a signal that has arrived.
    pub fn close(self) -> Result<()> {
        drop(self.folder);
        match self.signal.load(Ordering::Relaxed) {
            0 => Ok(()),
            signal => Ok(signal_hook::low_level::emulate_default_handler(signal as i32)?),
        }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.path(name);
        let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, bytes));
        written.context("cannot write a temporary file")?;
        Ok(path)
    }

    /// The argument that stands for `words`.
    pub fn response_file(&self, name: &str, words: &[OsString]) -> Result<OsString> {
        Ok(tools::flag("@", &self.write(format!("{name}.rsp"), &response::join(words))?))
    }

    fn check_signal(&self) -> Result<()> {
        ensure!(self.signal.load(Ordering::Relaxed) == 0, "the link was interrupted");
        Ok(())
    }

    /// Runs a program that speaks to the user.
    pub fn status(&self, command: &mut Command) -> Result<ExitStatus> {
        self.check_signal()?;
        command.status().with_context(|| cannot_run(command))
    }

    pub fn capture(&self, command: &mut Command) -> Result<Output> {
        self.check_signal()?;
        command.output().with_context(|| cannot_run(command))
    }

    /// What a program prints. If it fails, its complaint is the error.
    pub fn output(&self, command: &mut Command) -> Result<String> {
        let output = self.capture(command)?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }
}
