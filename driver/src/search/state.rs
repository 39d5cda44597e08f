//! The file that lets a search resume: what was built, and the verdict of each trial so far.

use std::{
    collections::BTreeMap,
    fs,
    io::{ErrorKind, Write},
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

#[derive(Default, Deserialize, Serialize)]
pub struct State {
    /// It lies in the folder where the search runs.
    #[serde(skip)]
    file: &'static str,
    /// The build and the test.
    pub commands: [String; 2],
    /// What was found out before the search. A build that is up to date when the search resumes would not tell it again.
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
    pub fn new(file: &'static str, commands: [String; 2]) -> State {
        State { file, commands, ..State::default() }
    }

    /// The state of an earlier search with these commands, or a new one.
    pub fn load(file: &'static str, commands: [String; 2]) -> Result<State> {
        let context = || format!("cannot resume from {file}; --restart starts afresh");
        let old: State = match fs::read(file) {
            Err(error) if error.kind() == ErrorKind::NotFound => State::default(),
            read => serde_json::from_slice(&read.with_context(context)?).with_context(context)?,
        };
        Ok(match (old.commands[0] == commands[0], old.commands[1] == commands[1]) {
            (true, true) => State { file, ..old },
            (true, false) => State { report: old.report, ..State::new(file, commands) },
            (false, _) => State::new(file, commands),
        })
    }

    /// Forgets all verdicts unless they are on these members.
    pub fn focus(&mut self, members: Vec<String>) -> Result<()> {
        if self.members != members {
            (self.members, self.verdicts) = (members, BTreeMap::new());
        }
        if self.trials() > 0 {
            eprintln!("resuming after trial {}; --restart would start afresh", self.trials());
        }
        self.save()
    }

    pub fn trials(&self) -> usize {
        self.verdicts.len()
    }

    /// Whether the test passes with these bits. Unless that is known, `run` says what is wrong, and the trial is shown and saved.
    pub fn trial(
        &mut self,
        bits: &[u64],
        lowered: Option<(usize, &str)>,
        run: impl FnOnce() -> Result<Option<String>>,
    ) -> Result<bool> {
        if let Some(&passed) = self.verdicts.get(&key(bits)) {
            return Ok(passed);
        }
        let failure = run()?;
        self.verdicts.insert(key(bits), failure.is_none());
        self.save()?;
        let what = match lowered {
            Some((member, name)) => format!("{name} at {}", bits[member]),
            None => format!("all {} members at up to {}", bits.len(), bits.iter().max().unwrap_or(&0)),
        };
        eprintln!("trial {}: {what} bits {}", self.trials(), failure.as_deref().unwrap_or("passes"));
        Ok(failure.is_none())
    }

    /// Replaces the file in one step, so that an interruption leaves the old state or the new one.
    pub fn save(&self) -> Result<()> {
        let write = || {
            let mut file = NamedTempFile::new_in(".")?;
            file.write_all(&serde_json::to_vec_pretty(self)?)?;
            anyhow::Ok(file.persist(self.file).map(drop)?)
        };
        write().with_context(|| format!("cannot write {}", self.file))
    }

    pub fn remove(self) -> Result<()> {
        fs::remove_file(self.file).with_context(|| format!("cannot remove {}", self.file))
    }
}
