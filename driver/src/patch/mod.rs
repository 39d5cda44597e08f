//! Writes attributes into a copy of the user's sources, and gives the difference as a patch.

mod c;
mod copy;
mod rust;

use std::{
    collections::BTreeMap,
    fs,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use similar::TextDiff;
use tempfile::NamedTempFile;
use tightpack_layout::Attribute;

pub use self::{
    copy::Copy,
    rust::{Needs, Structs},
};
use crate::{bundle::Bundle, search::format::Spelled};

/// The attributes for one member. They replace those of its format, if it has any.
pub struct Annotation {
    /// Relative to the project.
    pub file: PathBuf,
    /// That of the member's name in C and C++, and any of its struct in Rust.
    pub line: u32,
    pub member: String,
    pub attributes: Vec<Spelled>,
    pub needs: Needs,
    /// Whether the member is packed already, so that its old attributes must be found.
    pub replaces: bool,
}

pub fn is_rust(file: &Path) -> bool {
    file.extension() == Some("rs".as_ref())
}

/// A character for each byte, so that text in any encoding goes through unchanged.
fn as_text(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}

fn as_bytes(text: &str) -> Vec<u8> {
    text.chars().map(|it| it as u8).collect()
}

fn line_ending(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}

/// Puts the copy back as the user has it, and then annotates it. Returns the positions of the annotations that have no place.
///
/// `library` is the folder of the `tightpack` crate.
pub fn apply(copy: &mut Copy, all: &[Annotation], library: Option<&Path>) -> Result<Vec<usize>> {
    copy.restore()?;
    let (mut by_file, mut missed) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    all.iter().enumerate().for_each(|(index, it)| by_file.entry(&it.file).or_default().push(index));
    for (file, indices) in by_file {
        let own = Vec::from_iter(indices.iter().map(|&it| &all[it]));
        let Some(old) = copy.original(file) else {
            missed.extend(indices);
            continue;
        };
        let (new, found) = if is_rust(file) {
            let (new, found) = rust::annotate(str::from_utf8(old).context("a Rust file is not UTF-8")?, &own);
            (new.into_bytes(), found)
        } else {
            let (new, found, wants_header) = c::annotate(&as_text(old), &own);
            let header = file.with_file_name("tightpack.h");
            if wants_header && copy.original(&header).is_none() {
                copy.write(&header, &fs::read(Bundle::unpack()?.include().join("tightpack.h"))?)?;
            }
            (as_bytes(&new), found)
        };
        copy.write(file, &new)?;
        missed.extend(indices.into_iter().zip(found).filter(|it| !it.1).map(|it| it.0));
    }
    rust::provide(copy, &Vec::from_iter(all.iter().filter(|it| is_rust(&it.file) && !it.replaces)), library)?;
    Ok(missed)
}

/// The patch from the user's sources to those of the copy, for `patch -p1` and `git apply`.
pub fn difference(copy: &Copy) -> Result<Vec<u8>> {
    let mut patch = String::new();
    for (file, old, new) in copy.changes()? {
        let name = as_text(file.as_os_str().as_bytes());
        ensure!(
            !name.contains(['\n', '\t', '"']),
            "a patch cannot name the file '{}'; rename it",
            file.display()
        );
        // The tab ends a name that has spaces.
        let [from, to] =
            ["a", "b"].map(|side| format!("{side}/{name}{}", if name.contains(' ') { "\t" } else { "" }));
        let (from, old, new) = (
            if old.is_some() { &from } else { "/dev/null" },
            as_text(old.unwrap_or_default()),
            as_text(&new),
        );
        // Only a line feed ends a line for `patch`.
        let [old, new] = [&old, &new].map(|it| Vec::from_iter(it.split_inclusive('\n')));
        patch += &TextDiff::configure()
            .newline_terminated(true)
            .diff_slices(&old, &new)
            .unified_diff()
            .header(from, &to)
            .to_string();
    }
    Ok(as_bytes(&patch))
}

/// Fails early if a result could not be written, or would replace a source.
pub fn check_output(path: &Path) -> Result<()> {
    ensure!(
        !copy::is_source(path) && !path.is_dir(),
        "'{}' is a source or a folder; name a file such as pack.patch",
        path.display()
    );
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(".".as_ref());
    NamedTempFile::new_in(folder).map(drop).with_context(|| format!("cannot write '{}'", path.display()))
}

pub fn write_output(path: &Path, bytes: &[u8]) -> Result<()> {
    fs::write(path, bytes).with_context(|| format!("cannot write '{}'", path.display()))
}

/// Whether an attribute is a part of a number format, and so gives way to a new one.
fn is_of_format(attribute: Attribute) -> bool {
    attribute.definition().packs
        || matches!(attribute, Attribute::Exponent | Attribute::Nonnegative | Attribute::Also)
}
