//! Merges the modules between which logical pointers pass, and compiles them as one.
//!
//! The pass says what a module wants. So the search goes on in rounds, until the merged module wants nothing that an input has.

use std::{
    collections::BTreeSet,
    ffi::OsString,
    fs,
    path::Path,
    process::{Command, ExitStatus},
};

use anyhow::{Context, Result, bail};
use tightpack_layout::lto::{FINAL_SYMBOLS, MERGE, PHASE, Phase, Stash, Wants};

use super::{
    arguments::Line,
    inputs::{self, Inputs},
    resolve::Resolution,
    scratch::Scratch,
};
use crate::{bundle::Bundle, mode, tools};

const SEARCH: &str = "-passes=tightpack-merge,tightpack-stash,tightpack-markers,tightpack-follow";

/// From the least to the most optimising.
const LEVELS: [&str; 9] = ["-O0", "-Og", "-O", "-O1", "-Oz", "-Os", "-O2", "-O3", "-Ofast"];

pub struct Merged {
    /// The units that it replaces, as in [`Resolution::taken`].
    pub units: Vec<(usize, usize)>,
    module: Stash,
}

struct Search<'a> {
    line: &'a Line,
    inputs: &'a Inputs,
    resolution: &'a Resolution,
    chosen: BTreeSet<usize>,
    /// The callees that are bound for good, even if they are weak.
    final_symbols: BTreeSet<String>,
}

/// The flags for a module that is made of modules with these. Each function knows its own sanitizers, and whether it is optimised.
fn combine(mut lists: Vec<Vec<String>>) -> Vec<String> {
    let last = |start| lists.iter().filter_map(move |list| list.iter().rfind(|it| it.starts_with(start)));
    let level = last("-O")
        .max_by_key(|flag| LEVELS.iter().position(|it| it == flag).unwrap_or(LEVELS.len()))
        .cloned();
    let kind = if last("-flto").all(|it| it == "-flto=thin") { "-flto=thin" } else { "-flto" };
    // One file's exception must not switch a sanitizer off for the others.
    lists.sort_by_key(|list| (!list.iter().any(|it| it.starts_with("-fno-sanitize=")), list.clone()));
    lists.dedup();
    lists.into_iter().flatten().chain(level).chain([kind.into()]).collect()
}

/// A command that runs the pass in a phase.
fn with_pass(program: &Path, flags: &[OsString], phase: Phase, is_checked: bool) -> Command {
    let mut command = Command::new(program);
    command.args(flags);
    command.env(PHASE, phase.name()).env(mode::CHECKING, if is_checked { "1" } else { "0" });
    command.env_remove(mode::REPORT).env_remove(super::LINKER);
    command
}

impl Search<'_> {
    fn callers(&self, wants: &Wants) -> Vec<usize> {
        self.resolution.users(&wants.getters).filter(|&unit| self.inputs.units[unit].is_bitcode).collect()
    }

    /// Chooses what can be had of `wants`, and says whether any of it is new.
    fn grant(&mut self, wants: &Wants) -> bool {
        let known = self.chosen.len() + self.final_symbols.len();
        self.chosen.extend(self.callers(wants));
        for callee in &wants.callees {
            let definer = self.resolution.definer(callee).filter(|&unit| self.inputs.units[unit].is_bitcode);
            self.chosen.extend(definer);
            self.final_symbols.extend(definer.filter(|_| !self.line.is_library).map(|_| callee.clone()));
        }
        self.chosen.len() + self.final_symbols.len() > known
    }

    /// Merges the chosen units, and asks the pass what the result wants.
    fn round(&self, scratch: &Scratch) -> Result<(Merged, Wants)> {
        let units: Vec<_> =
            self.resolution.taken.iter().copied().filter(|it| self.chosen.contains(&it.0)).collect();
        let (mut flags, mut is_checked) = (Vec::new(), false);
        for (number, unit) in units.iter().map(|it| &self.inputs.units[it.0]).enumerate() {
            let bitcode = match unit.stash()? {
                Some(stash) => {
                    flags.push(stash.flags);
                    is_checked |= stash.is_checked;
                    stash.bitcode
                }
                None => unit.bytes()?,
            };
            scratch.write(format!("merge/{number}.bc"), &bitcode)?;
        }
        let symbols: String = self.final_symbols.iter().flat_map(|it| [it, "\n"]).collect();
        scratch.write(format!("merge/{FINAL_SYMBOLS}"), symbols.as_bytes())?;
        let result = scratch.path("search.bc");
        let opt = crate::llvm::program("opt", "TIGHTPACK_OPT")?;
        let mut opt = with_pass(
            &opt,
            &[tools::flag("-load-pass-plugin=", &Bundle::unpack()?.plugin())],
            Phase::Search,
            is_checked,
        );
        opt.env(MERGE, scratch.path("merge"))
            .arg(SEARCH)
            .arg(scratch.path("merge/0.bc"))
            .arg("-o")
            .arg(&result);
        scratch.output(&mut opt).with_context(|| {
            let names: Vec<_> =
                units.iter().map(|it| format!("'{}'", self.inputs.units[it.0].name)).collect();
            format!("cannot merge {}", names.join(", "))
        })?;
        let result = fs::read(result).context("cannot read a temporary file")?;
        let bitcode =
            inputs::stash_in(&result).flatten().context("the pass did not run on the merged module")?.bitcode;
        let module = Stash { flags: combine(flags), is_checked, bitcode };
        Ok((Merged { units, module }, inputs::wants_in(&result).flatten().unwrap_or_default()))
    }

    /// Inside one module, the linker cannot redirect a call.
    fn refuse_wrapped(&self) -> Result<()> {
        for symbol in &self.line.wrapped {
            let is_inside = self.resolution.definer(symbol).is_some_and(|unit| self.chosen.contains(&unit));
            if is_inside
                && self.resolution.users(std::slice::from_ref(symbol)).any(|it| self.chosen.contains(&it))
            {
                bail!(
                    "cannot wrap '{symbol}', since a pointer to a packed member joins its file to that of a caller; \
                     pass the record instead"
                );
            }
        }
        Ok(())
    }
}

/// Nothing if every module that is linked can stay as it is.
pub fn merge(
    line: &Line,
    inputs: &Inputs,
    resolution: &Resolution,
    scratch: &Scratch,
) -> Result<Option<Merged>> {
    let mut search =
        Search { line, inputs, resolution, chosen: BTreeSet::new(), final_symbols: BTreeSet::new() };
    for &(unit, _) in &resolution.taken {
        let wants = inputs.units[unit].readable_wants()?;
        if let Some(wants) = wants.filter(|it| it.is_deferred || !search.callers(it).is_empty()) {
            search.chosen.insert(unit);
            search.grant(wants);
        }
    }
    if search.chosen.is_empty() {
        return Ok(None);
    }
    loop {
        search.refuse_wrapped()?;
        let (merged, wants) = search.round(scratch)?;
        if !search.grant(&wants) {
            return Ok(Some(merged));
        }
    }
}

impl Merged {
    /// The pass reports the obstacles that are left.
    pub fn compile(&self, line: &Line, object: &Path, scratch: &Scratch) -> Result<ExitStatus> {
        let phase = if line.is_library { Phase::Library } else { Phase::Program };
        let clang = crate::llvm::clang()?;
        let mut clang = with_pass(
            &clang,
            &crate::llvm::plugin_flags(&Bundle::unpack()?.plugin()),
            phase,
            self.module.is_checked,
        );
        clang.args(["-Qunused-arguments", "-Wno-override-module"]).args(&self.module.flags);
        clang.arg("-c").arg(scratch.write("merged.bc", &self.module.bitcode)?).arg("-o").arg(object);
        let output = scratch.capture(&mut clang)?;
        for line in String::from_utf8_lossy(&output.stderr).lines().filter(|line| !line.is_empty()) {
            eprintln!("{}", as_for_source(line).as_deref().unwrap_or(line));
        }
        Ok(output.status)
    }
}

/// For IR, clang prints `error: SITE: in function NAME TYPE: MESSAGE`. Editors know `SITE: error: MESSAGE`.
fn as_for_source(line: &str) -> Option<String> {
    let (site, rest) = line.strip_prefix("error: ")?.split_once(": in function ")?;
    let (_, message) = rest.split_once("): ").filter(|_| !site.starts_with("<unknown>"))?;
    Some(format!("{site}: error: {message}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_highest_level_and_every_sanitizer_win() {
        let lists = ["-O3 -O1 -flto=thin -fsanitize=address", "-O2 -flto -fno-sanitize=address"];
        let flags = super::combine(lists.map(|list| list.split(' ').map(String::from).collect()).into());
        assert_eq!(flags[flags.len() - 3..], ["-fsanitize=address", "-O2", "-flto"]);
    }
}
