//! The symbols that each unit defines and needs. `llvm-nm` reads those of bitcode.

use std::process::Command;

use anyhow::{Context, Result};
use object::{Object, ObjectKind, ObjectSymbol};

use super::{
    inputs::{Inputs, Unit},
    scratch::Scratch,
};

/// Of two definitions, the greater one wins, or else the first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Strength {
    Shared,
    Weak,
    Strong,
}

#[derive(Default)]
pub struct Symbols {
    pub defined: Vec<(String, Strength)>,
    /// Each with whether it is weak, and so takes nothing from an archive.
    pub undefined: Vec<(String, bool)>,
}

/// Any other file, such as a linker script, has none.
fn of_elf(bytes: &[u8]) -> Symbols {
    let mut symbols = Symbols::default();
    let Ok(file) = object::File::parse(bytes) else { return symbols };
    let is_shared = file.kind() == ObjectKind::Dynamic;
    for symbol in if is_shared { file.dynamic_symbols() } else { file.symbols() }.filter(|it| it.is_global())
    {
        let name = String::from_utf8_lossy(symbol.name_bytes().unwrap_or_default()).into_owned();
        match symbol.is_weak() {
            is_weak if symbol.is_undefined() => symbols.undefined.push((name, is_weak)),
            _ if is_shared => symbols.defined.push((name, Strength::Shared)),
            true => symbols.defined.push((name, Strength::Weak)),
            false => symbols.defined.push((name, Strength::Strong)),
        }
    }
    symbols
}

/// Adds a line `NUMBER: ADDRESS KIND NAME` of `llvm-nm`, whose address is dashes or blank.
fn add_line(all: &mut [Symbols], line: &str) -> Option<()> {
    let (number, rest) = line.split_once(':')?;
    let (kind, name) = rest.trim_start_matches([' ', '-', '0']).split_once(' ')?;
    let symbols = all.get_mut(number.parse::<usize>().ok()?)?;
    match kind {
        "U" | "w" | "v" => symbols.undefined.push((name.into(), kind != "U")),
        "W" | "V" | "C" => symbols.defined.push((name.into(), Strength::Weak)),
        _ => symbols.defined.push((name.into(), Strength::Strong)),
    }
    Some(())
}

/// The module that has a unit's true symbols. The code of a deferred one may have lost some.
fn module(unit: &Unit) -> Result<Vec<u8>> {
    let is_deferred = unit.wants.iter().flatten().any(|wants| wants.is_deferred);
    let stash = if is_deferred { unit.stash()? } else { None };
    stash.map_or_else(|| unit.bytes(), |stash| Ok(stash.bitcode))
}

pub fn read(inputs: &Inputs, scratch: &Scratch) -> Result<Vec<Symbols>> {
    let (mut all, mut files) = (Vec::new(), Vec::new());
    for (number, unit) in inputs.units.iter().enumerate() {
        if unit.is_bitcode {
            scratch.write(format!("symbols/{number}"), &module(unit)?)?;
            files.push(number.to_string().into());
            let getters = unit.wants.iter().flatten().flat_map(|wants| &wants.getters);
            all.push(Symbols {
                defined: getters.map(|it| (it.clone(), Strength::Weak)).collect(),
                undefined: vec![],
            });
        } else {
            // What cannot be read may not be needed. If it is, the linker says so.
            all.push(of_elf(&unit.bytes().unwrap_or_default()));
        }
    }
    let mut nm = Command::new(crate::llvm::program("llvm-nm", "TIGHTPACK_LLVM_NM")?);
    nm.args(["--extern-only", "--print-file-name", "--no-sort", "--quiet"])
        .current_dir(scratch.path("symbols"));
    let listing = scratch.output(nm.arg(scratch.response_file("nm", &files)?));
    for line in listing.context("cannot read the symbols of the bitcode files")?.lines() {
        add_line(&mut all, line);
    }
    Ok(all)
}
