//! Writes a file so that its name never stands for a half-written one.

use std::{
    ffi::OsString,
    fs::{self, File},
    path::Path,
    process,
};

use anyhow::{Context, Result};

use crate::interrupt;

/// Lets `write` fill a hidden file beside `path`, and renames it once it is whole and on the disk.
pub fn replace(path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let mut name = OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    name.push(format!(".{}.partial", process::id()));
    let partial = path.with_file_name(name);

    let result = interrupt::removing(&partial, || {
        let result = write(&partial).and_then(|()| {
            File::open(&partial)?.sync_all()?;
            Ok(fs::rename(&partial, path)?)
        });
        // The error to report is the first one.
        result.inspect_err(|_| drop(fs::remove_file(&partial)))
    });
    result.with_context(|| format!("cannot write '{}'", path.display()))
}
