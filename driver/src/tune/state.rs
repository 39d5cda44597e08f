//! The file that lets a search resume: what was built, and the verdict of each trial so far.

use std::{
    collections::BTreeMap,
    fs,
    io::{ErrorKind, Write},
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

/// It lies in the folder where the search runs.
pub const FILE: &str = ".tightpack-tune.json";

#[derive(Default, Deserialize, Serialize)]
pub struct State {
    /// The build and the test.
    pub commands: [String; 2],
    /// The compilers' report. A build that is up to date when the search resumes gives none.
    pub report: String,
    /// The variables of the members under search, in the order of a trial's bits.
    pub members: Vec<String>,
    /// Whether the test passed, by the bits of the trial.
    verdicts: BTreeMap<String, bool>,
}

fn key(bits: &[u64]) -> String {
    bits.iter().map(u64::to_string).collect::<Vec<_>>().join(" ")
}

impl State {
    pub fn new(commands: [String; 2]) -> State {
        State { commands, ..State::default() }
    }

    /// The state of an earlier search with these commands, or a new one.
    pub fn load(commands: [String; 2]) -> Result<State> {
        let context = || format!("cannot resume from {FILE}; --restart starts afresh");
        let old: State = match fs::read(FILE) {
            Err(error) if error.kind() == ErrorKind::NotFound => State::default(),
            read => serde_json::from_slice(&read.with_context(context)?).with_context(context)?,
        };
        Ok(match (old.commands[0] == commands[0], old.commands[1] == commands[1]) {
            (true, true) => old,
            (true, false) => State { report: old.report, ..State::new(commands) },
            (false, _) => State::new(commands),
        })
    }

    /// Forgets all verdicts unless they are on these members. Returns the number of those that are left.
    pub fn focus(&mut self, members: Vec<String>) -> usize {
        if self.members != members {
            (self.members, self.verdicts) = (members, BTreeMap::new());
        }
        self.verdicts.len()
    }

    pub fn verdict(&self, bits: &[u64]) -> Option<bool> {
        self.verdicts.get(&key(bits)).copied()
    }

    /// Saves a verdict, and returns the number of trials so far.
    pub fn note(&mut self, bits: &[u64], passed: bool) -> Result<usize> {
        self.verdicts.insert(key(bits), passed);
        self.save()?;
        Ok(self.verdicts.len())
    }

    /// Replaces the file in one step, so that an interruption leaves the old state or the new one.
    pub fn save(&self) -> Result<()> {
        let write = || {
            let mut file = NamedTempFile::new_in(".")?;
            file.write_all(&serde_json::to_vec_pretty(self)?)?;
            anyhow::Ok(file.persist(FILE).map(drop)?)
        };
        write().with_context(|| format!("cannot write {FILE}"))
    }

    pub fn remove(self) -> Result<()> {
        fs::remove_file(FILE).with_context(|| format!("cannot remove {FILE}"))
    }
}
