//! Puts the merged object into a linker's command line, and takes out what it is made of. An archive gives way to a copy.

use std::{
    collections::{HashMap, HashSet, hash_map::Entry},
    ffi::OsString,
    ops::Range,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result};

use super::{arguments::Line, inputs::Inputs, scratch::Scratch};

/// A copy of an archive that has only the members `kept`.
fn copy_archive(archive: &Path, inputs: &Inputs, kept: &[usize], scratch: &Scratch) -> Result<PathBuf> {
    let mut members = Vec::new();
    for &number in kept {
        let unit = &inputs.units[number];
        let name = unit.member.as_ref().and_then(|it| Path::new(it).file_name()).unwrap_or("member".as_ref());
        // Two members may have one name.
        members
            .push(scratch.write(Path::new(&format!("members/{number}")).join(name), &unit.bytes()?)?.into());
    }
    // `--exclude-libs` goes by the name.
    let copy = Path::new(&format!("archives/{}", kept[0])).join(archive.file_name().unwrap_or_default());
    let copy = scratch.write(copy, &object::archive::MAGIC)?;
    let mut ar = Command::new(crate::llvm::program("llvm-ar", "TIGHTPACK_LLVM_AR")?);
    ar.arg("qcs").arg(&copy).arg(scratch.response_file("ar", &members)?);
    scratch.output(&mut ar).with_context(|| format!("cannot copy '{}'", archive.display()))?;
    Ok(copy)
}

/// `merged` has each unit with its input. The object stands where the first of those did.
pub fn words(
    line: &Line,
    inputs: &Inputs,
    merged: &[(usize, usize)],
    object: &Path,
    scratch: &Scratch,
) -> Result<Vec<OsString>> {
    let gone: HashSet<_> = merged.iter().map(|&(unit, _)| unit).collect();
    let first = merged.iter().map(|&(_, input)| input).min();
    let (mut words, mut copies) = (line.words.clone(), HashMap::<Range<usize>, PathBuf>::new());
    for (number, (input, units)) in line.inputs.iter().zip(&inputs.of_input).enumerate().rev() {
        let kept: Vec<_> = units.clone().filter(|unit| !gone.contains(unit)).collect();
        if kept.len() == units.len() {
            continue;
        }
        let mut paths = Vec::from_iter((first == Some(number)).then(|| object.to_owned()));
        if !kept.is_empty() {
            paths.push(match copies.entry(units.clone()) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(new) => new.insert(copy_archive(&input.path, inputs, &kept, scratch)?).clone(),
            });
        }
        words.splice(input.words.clone(), paths.into_iter().map(OsString::from));
    }
    Ok(words)
}
