//! The user's files: whether version control has them, how they are formatted, and how one is replaced.

use std::{
    fs,
    io::{Seek, Write},
    os::unix::fs::{MetadataExt, fchown},
    path::Path,
    process::Command,
};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

use super::Change;

/// Refuses to edit files whose present state could not be brought back.
pub fn check_version_control(root: &Path, allow_dirty: bool) -> Result<()> {
    let git = |args: &[&str]| {
        Command::new("git").args(args).current_dir(root).output().ok().filter(|it| it.status.success())
    };
    let status = git(&["--no-optional-locks", "status", "--porcelain", "--", "."]);
    let Some(status) = status.filter(|_| git(&["check-ignore", "Cargo.toml"]).is_none()) else {
        let has_other = root
            .ancestors()
            .any(|it| [".hg", ".pijul", ".fslckout", ".jj"].iter().any(|name| it.join(name).exists()));
        ensure!(
            has_other,
            "'{}' is not under version control; pass --allow-no-vcs to edit it anyway",
            root.display()
        );
        return Ok(());
    };
    ensure!(
        allow_dirty || status.stdout.is_empty(),
        "these files have changes; commit them, or pass --allow-dirty to edit them anyway\n{}",
        String::from_utf8_lossy(&status.stdout).trim_end()
    );
    Ok(())
}

/// What rustfmt makes of a text, with the configuration for `file`.
fn rustfmt(file: &Path, text: &str, edition: &str) -> Option<String> {
    let code = text.trim_start_matches('\u{feff}');
    let mut input = tempfile::tempfile().ok()?;
    input.write_all(code.as_bytes()).and_then(|()| input.rewind()).ok()?;
    let mut rustfmt = Command::new("rustfmt");
    let output =
        rustfmt.args(["--edition", edition]).current_dir(file.parent()?).stdin(input).output().ok()?;
    let formatted =
        String::from_utf8(output.stdout).ok().filter(|it| output.status.success() && !it.is_empty())?;
    // On its standard input, rustfmt does not notice the line endings.
    let is_crlf = code.split_inclusive('\n').next().is_some_and(|line| line.ends_with("\r\n"));
    let formatted = if is_crlf { formatted.replace("\r\n", "\n").replace('\n', "\r\n") } else { formatted };
    Some(text[..text.len() - code.len()].to_owned() + &formatted)
}

impl Change {
    /// Formats the new text, if the old one was formatted.
    pub fn format(&mut self, file: &Path) {
        if rustfmt(file, &self.old, &self.edition).as_ref() == Some(&self.old) {
            // rustfmt may need a second pass to agree with itself.
            for _ in 0..3 {
                let Some(new) = rustfmt(file, &self.new, &self.edition).filter(|it| *it != self.new) else {
                    break;
                };
                self.new = new;
            }
        }
    }

    /// Replaces the file in one step. `file` is not a link.
    pub fn write(&self, file: &Path) -> Result<()> {
        let old = fs::metadata(file)?;
        ensure!(!old.permissions().readonly(), "it is read-only");
        let mut new = NamedTempFile::new_in(file.parent().context("it is in no folder")?)?;
        new.write_all(self.new.as_bytes())?;
        // Only root can give a file away, and anybody else may well own the new one.
        _ = fchown(&new, Some(old.uid()), Some(old.gid()));
        new.as_file().set_permissions(old.permissions())?;
        new.as_file().sync_all()?;
        ensure!(fs::read(file)? == self.old.as_bytes(), "it has changed meanwhile");
        new.persist(file)?;
        Ok(())
    }
}
