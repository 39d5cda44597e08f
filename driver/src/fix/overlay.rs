//! Runs a crate's rustc on texts that are not on the disk: in a tree of links to the real files, and copies of the edited ones.

use std::{
    collections::BTreeMap,
    ffi::OsString,
    fs,
    os::unix::{ffi::OsStrExt, fs::symlink},
    path::{Component, Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::rust::{diagnostic::Diagnostic, records::RECORDS, watch::Failure};

pub struct Overlay<'a> {
    failure: &'a Failure,
    temporary: TempDir,
    /// The file behind each name that rustc has used. One file can have several.
    files: BTreeMap<String, Option<PathBuf>>,
}

impl<'a> Overlay<'a> {
    pub fn new(failure: &'a Failure) -> Result<Self> {
        let temporary = TempDir::with_prefix("tightpack-").context("cannot make a temporary folder")?;
        Ok(Overlay { failure, temporary, files: BTreeMap::new() })
    }

    /// The file that rustc means by a name. It has none if the name is absolute, which leads past the overlay.
    pub fn file(&self, name: &str) -> Option<&PathBuf> {
        self.files.get(name)?.as_ref()
    }

    /// Makes each folder on the way to `folder` a real one with links in it, and returns the last.
    fn open(&self, folder: &Path) -> Result<PathBuf> {
        let (mut real, mut copy) = (PathBuf::from("/"), self.temporary.path().join("root"));
        for component in folder.components() {
            match component {
                Component::Normal(name) => [&mut real, &mut copy].into_iter().for_each(|it| it.push(name)),
                Component::ParentDir => _ = real.pop() && copy.pop(),
                Component::RootDir | Component::CurDir | Component::Prefix(_) => {}
            }
            if !copy.symlink_metadata().is_ok_and(|it| it.is_dir()) {
                _ = fs::remove_file(&copy);
                fs::create_dir(&copy)?;
                for entry in fs::read_dir(&real).into_iter().flatten().flatten() {
                    symlink(entry.path(), copy.join(entry.file_name()))?;
                }
            }
        }
        Ok(copy)
    }

    fn put(&self, path: &Path, text: &str) -> Result<()> {
        let copy = self.open(path.parent().context("no folder")?)?.join(path.file_name().context("no name")?);
        // Writing to the link would reach the real file.
        fs::remove_file(&copy)?;
        Ok(fs::write(copy, text)?)
    }

    /// The crate's arguments, for a check that writes nothing outside the overlay.
    fn arguments(&self) -> Vec<OsString> {
        let (mut result, mut args) = (Vec::new(), self.failure.args.iter().peekable());
        let starts = |arg: &OsString, start: &str| arg.as_bytes().starts_with(start.as_bytes());
        while let Some(arg) = args.next() {
            if arg == "--out-dir" || arg == "-C" && args.peek().is_some_and(|it| starts(it, "incremental=")) {
                args.next();
            } else if !starts(arg, "--emit=") {
                result.push(arg.clone());
            }
        }
        result.extend(["--emit=metadata".into(), "--out-dir".into(), self.temporary.path().into()]);
        result
    }

    /// The crate's errors, had the files these texts.
    pub fn errors(&mut self, texts: &BTreeMap<&PathBuf, &str>) -> Result<Vec<Diagnostic>> {
        let Failure { program, environment, folder, .. } = self.failure;
        _ = fs::remove_dir_all(self.temporary.path().join("root"));
        let names = self
            .files
            .iter()
            .filter_map(|(name, file)| Some((folder.join(name), *texts.get(file.as_ref()?)?)));
        for (path, text) in texts.iter().map(|(path, text)| (path.to_path_buf(), *text)).chain(names) {
            self.put(&path, text).with_context(|| format!("cannot copy '{}'", path.display()))?;
        }
        let mut rustc = Command::new(program);
        rustc
            .args(self.arguments())
            .current_dir(self.open(folder)?)
            .env_clear()
            .envs(environment.iter().cloned());
        // The job server has ended with cargo.
        rustc.env_remove("CARGO_MAKEFLAGS").env_remove("MAKEFLAGS").env_remove(RECORDS);
        let output = rustc.output().with_context(|| format!("cannot run '{}'", program.display()))?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(matches!(output.status.code(), Some(0 | 1)), "rustc has failed: {complaint}");
        let errors: Vec<_> =
            output.stderr.split(|&byte| byte == b'\n').filter_map(Diagnostic::error).collect();

        let mut is_stale = false;
        for span in errors.iter().flat_map(|error| &error.spans).flat_map(|span| span.with_callers()) {
            let name = &span.file_name;
            if !self.files.contains_key(name) {
                let (path, is_relative) = (folder.join(name), Path::new(name).is_relative());
                let file = path.canonicalize().ok().filter(|_| is_relative);
                // Under this name, rustc has read the real file.
                is_stale |= file.as_ref().is_some_and(|it| texts.contains_key(it) && it.as_os_str() != path);
                self.files.insert(name.clone(), file);
            }
        }
        if is_stale { self.errors(texts) } else { Ok(errors) }
    }
}
