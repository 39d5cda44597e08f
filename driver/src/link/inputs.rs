//! The objects and archive members on a linker's command line, and the notes that the pass has left in them.

use std::{
    collections::HashMap,
    ffi::{OsStr, OsString},
    fs::File,
    ops::Range,
    os::unix::{ffi::OsStrExt, fs::FileExt},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use memchr::memmem;
use object::{ReadCache, read::archive::ArchiveFile};
use tightpack_layout::lto::{Stash, Wants};

use super::arguments::Line;

const BITCODE: &[u8] = b"BC\xc0\xde";

/// What a linker takes or leaves as a whole: an object, a member of an archive, or a shared library.
pub struct Unit {
    /// As a linker would name it.
    pub name: String,
    /// Its name in its archive.
    pub member: Option<OsString>,
    /// Where its bytes are.
    path: PathBuf,
    range: Range<u64>,
    pub is_bitcode: bool,
    /// Its note, if it has one. One of another version reads as nothing.
    pub wants: Option<Option<Wants>>,
}

#[derive(Default)]
pub struct Inputs {
    pub units: Vec<Unit>,
    /// The units of each input of the line. An archive that is named twice has the same ones.
    pub of_input: Vec<Range<usize>>,
}

/// The bytes from each occurrence of `magic` on.
fn notes<'a>(bytes: &'a [u8], magic: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
    memmem::find_iter(bytes, magic).map(|at| &bytes[at..])
}

pub fn wants_in(bitcode: &[u8]) -> Option<Option<Wants>> {
    notes(bitcode, Wants::MAGIC).next().map(Wants::read)
}

/// Like [`wants_in`]. Several different stashes come from `llvm-link`, and none of them is the whole module.
pub fn stash_in(bitcode: &[u8]) -> Option<Option<Stash>> {
    let mut stashes = notes(bitcode, Stash::MAGIC).map(Stash::read);
    stashes.next().filter(|first| stashes.all(|other| other == *first))
}

impl Unit {
    fn new(name: String, member: Option<OsString>, path: PathBuf, range: Range<u64>) -> Result<Unit> {
        let mut unit = Unit { name, member, path, range, is_bitcode: false, wants: None };
        unit.is_bitcode = unit.first_bytes(BITCODE.len() as u64).is_ok_and(|start| start == BITCODE);
        if unit.is_bitcode {
            unit.wants = wants_in(&unit.bytes()?);
        }
        Ok(unit)
    }

    fn first_bytes(&self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = vec![0; count.min(self.range.end - self.range.start) as usize];
        let read = File::open(&self.path).and_then(|file| file.read_exact_at(&mut bytes, self.range.start));
        read.with_context(|| format!("cannot read '{}'", self.name))?;
        Ok(bytes)
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        self.first_bytes(u64::MAX)
    }

    fn other_version(&self) -> String {
        format!("'{}' was compiled by another version of tightpack; compile it again", self.name)
    }

    pub fn readable_wants(&self) -> Result<Option<&Wants>> {
        self.wants.as_ref().map(|wants| wants.as_ref().with_context(|| self.other_version())).transpose()
    }

    pub fn stash(&self) -> Result<Option<Stash>> {
        stash_in(&self.bytes()?).map(|stash| stash.with_context(|| self.other_version())).transpose()
    }
}

fn whole(path: &Path) -> Range<u64> {
    0..path.metadata().map_or(0, |it| it.len())
}

/// The name of each member, and where its bytes are. Nothing for any other file, or a broken archive, which the linker reports.
fn members(path: &Path) -> Option<Vec<(OsString, PathBuf, Range<u64>)>> {
    let (data, size) = (ReadCache::new(File::open(path).ok()?), whole(path).end);
    let archive = ArchiveFile::parse(&data).ok()?;
    let members = archive.members().map(|member| {
        let member = member.ok()?;
        let (name, (start, length)) = (OsStr::from_bytes(member.name()), member.file_range());
        Some(if member.is_thin() {
            let file = path.parent()?.join(name);
            (name.into(), file.clone(), whole(&file))
        } else {
            (name.into(), path.into(), start..start.checked_add(length).filter(|&end| end <= size)?)
        })
    });
    members.collect()
}

impl Inputs {
    pub fn read(line: &Line) -> Result<Inputs> {
        let (mut inputs, mut archives) = (Inputs::default(), HashMap::<_, Range<usize>>::new());
        for path in line.inputs.iter().map(|input| &input.path) {
            let (key, start) = (path.canonicalize().unwrap_or_else(|_| path.clone()), inputs.units.len());
            if let Some(known) = archives.get(&key) {
                inputs.of_input.push(known.clone());
                continue;
            }
            if let Some(members) = members(path) {
                for (member, file, range) in members {
                    let name = format!("{}({})", path.display(), member.display());
                    inputs.units.push(Unit::new(name, Some(member), file, range)?);
                }
                archives.insert(key, start..inputs.units.len());
            } else {
                inputs.units.push(Unit::new(path.display().to_string(), None, path.clone(), whole(path))?);
            }
            inputs.of_input.push(start..inputs.units.len());
        }
        Ok(inputs)
    }
}
