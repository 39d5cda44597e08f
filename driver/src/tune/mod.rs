//! `tightpack tune`: finds the fewest mantissa bits with which the user's test passes.
//!
//! One tuning build serves all trials: each run of it reads the bits of every member from the environment.

mod members;
mod search;
mod shell;
mod state;

use std::{
    ffi::{OsStr, OsString},
    fs::File,
    io::{self, Write},
    time::{Duration, Instant},
};

use anyhow::{Result, ensure};
use clap::Args;
use tightpack_layout::tuning;

use self::{
    members::Tunable,
    shell::{Ending, Shell},
    state::State,
};
use crate::{
    mode,
    report::{Report, ReportFile},
};

pub const EXAMPLES: &str = "\
Examples:
  tightpack tune --build 'make -B CXX=\"tightpack c++\"' --test './solver --check'
  tightpack tune --build 'tightpack cargo build --release' --test target/release/solver --timeout 60";

/// Without `--timeout`, a trial may take this many times as long as the first run, plus the slack.
const TIME_FACTOR: u32 = 10;
const TIME_SLACK: Duration = Duration::from_secs(5);

const REBUILD: &str = "make --build compile every file with tightpack (for make, add -B)";

#[derive(Args)]
pub struct Options {
    /// A shell command that compiles all sources with tightpack; it runs once
    #[arg(long, value_name = "CMD")]
    build: OsString,
    /// A shell command that exits with 0 if the results are good enough
    #[arg(long, value_name = "CMD")]
    test: OsString,
    /// A test that takes longer has failed [default: 10 times the first run, plus 5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Forget the trials of an interrupted search
    #[arg(long)]
    restart: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}

struct Runner {
    shell: Shell,
    report: ReportFile,
    limit: Option<Duration>,
}

impl Runner {
    /// The test gets the build's variables too: it may be `cargo test` or `make check`.
    fn run(&self, line: &OsStr, mut variables: Vec<(String, OsString)>) -> Result<Ending> {
        variables.push((tuning::BUILD.into(), "1".into()));
        variables.push((mode::REPORT.into(), self.report.path().into()));
        // ccache does not see that the environment changes the code.
        variables.push(("CCACHE_DISABLE".into(), "1".into()));
        self.shell.run(line, &variables, self.limit)
    }

    fn trial(&self, test: &OsStr, members: &[Tunable], bits: &[u64]) -> Result<Ending> {
        let variables =
            members.iter().zip(bits).map(|(member, bits)| (member.key.bits(), bits.to_string().into()));
        self.run(test, variables.collect())
    }

    /// Builds, and returns the records of the program.
    fn build(&self, build: &OsStr, state: &mut State) -> Result<Report> {
        eprintln!("building");
        let ending = self.run(build, Vec::new())?;
        ensure!(ending == Ending::Passed, "the build {ending}{}", self.shell.tail());
        let text = self.report.text()?;
        let (old, new) = (Report::parse(&state.report)?, Report::parse(&text)?);
        // A build that resumes may compile only some files, or none.
        if new.records.iter().all(|new| old.records.iter().any(|old| old.record == new.record)) {
            return Ok(old);
        }
        state.report = text;
        state.save()?;
        Ok(new)
    }

    /// Runs the test with the declared bits, and returns the members that it uses.
    fn first_run(&self, test: &OsStr, mut members: Vec<Tunable>) -> Result<Vec<Tunable>> {
        eprintln!("testing with the declared bits");
        let flag = |member: &Tunable| self.report.beside(&member.key.unused());
        members.iter().try_for_each(|member| File::create(flag(member)).map(drop))?;
        let variables = members.iter().map(|member| (member.key.unused(), flag(member).into()));
        let ending = self.run(test, variables.collect())?;
        ensure!(ending == Ending::Passed, "the test {ending} with the declared bits{}", self.shell.tail());
        members.retain(|member| !flag(member).exists());
        ensure!(
            !members.is_empty(),
            "the test uses no packed float of a tuning build; {REBUILD}, and let --test pass its environment on"
        );
        Ok(members)
    }
}

fn search(runner: &Runner, test: &OsStr, members: &[Tunable], state: &mut State) -> Result<Vec<u64>> {
    let known = state.focus(members.iter().map(|member| member.key.bits()).collect());
    state.save()?;
    if known > 0 {
        eprintln!("resuming after trial {known}; --restart would start afresh");
    }
    let (declared, weights): (Vec<_>, Vec<_>) =
        members.iter().map(|member| (member.declared, member.count)).unzip();
    search::minimise(&declared, &weights, |bits, lowered| {
        if let Some(passed) = state.verdict(bits) {
            return Ok(passed);
        }
        let ending = runner.trial(test, members, bits)?;
        let number = state.note(bits, ending == Ending::Passed)?;
        let what = match lowered {
            Some(member) => format!("{} at {}", members[member].name, bits[member]),
            None => format!("all {} members at up to {}", members.len(), bits.iter().max().unwrap_or(&0)),
        };
        eprintln!("trial {number}: {what} bits {ending}");
        Ok(ending == Ending::Passed)
    })
}

pub fn run(Options { build, test, timeout, restart }: Options) -> Result<()> {
    let commands = [&build, &test].map(|line| line.to_string_lossy().into_owned());
    let mut state = if restart { State::new(commands) } else { State::load(commands)? };
    let report = ReportFile::new()?;
    let mut runner = Runner { shell: Shell::new(report.beside("log"))?, report, limit: None };

    let report = runner.build(&build, &mut state)?;
    let members = members::all(&report);
    ensure!(!members.is_empty(), "the build compiled no member with a mantissa attribute; {REBUILD}");
    runner.limit = timeout;
    let start = Instant::now();
    let members = runner.first_run(&test, members)?;
    runner.limit = timeout.or(Some(start.elapsed() * TIME_FACTOR + TIME_SLACK));

    let choice = search(&runner, &test, &members, &mut state)?;
    eprintln!("testing the final choice");
    let ending = runner.trial(&test, &members, &choice)?;
    state.remove()?;
    ensure!(
        ending == Ending::Passed,
        "the test {ending} with bits that passed before; either it has changed since the search began, or it is \
         not deterministic. Tune again, which starts afresh{}",
        runner.shell.tail()
    );
    let chosen = |key| members.iter().position(|member| member.key == key).map(|index| choice[index]);
    io::stdout().write_all(members::results(&report, chosen)?.as_bytes())?;
    eprintln!(
        "The tuning build is slower than an ordinary one. Write the attributes, and rebuild all files."
    );
    Ok(())
}
