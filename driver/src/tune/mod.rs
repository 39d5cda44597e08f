//! `tightpack tune`: finds the fewest bits with which the user's test passes, for members that are packed already.
//!
//! One tuning build serves all trials: each run of it reads the bits of every member from the environment.

mod members;
mod patch;
mod search;

use std::{
    ffi::{OsStr, OsString},
    fs::File,
    io::{self, Write},
    path::PathBuf,
    time::Duration,
};

use anyhow::{Result, bail, ensure};
use clap::Args;
use tightpack_layout::tuning;

use self::members::{Tunable, Tuned};
use crate::{
    mode,
    report::{Report, ReportFile},
    search::{
        format::Format,
        lab::Variables,
        observed::{self, Observed},
        real::{self, Outcome, Real},
        seconds,
        shell::{Ending, Shell},
        state::State,
        time_limit,
    },
};

pub const EXAMPLES: &str = "\
Examples:
  tightpack tune --build 'make -B CXX=\"tightpack c++\"' --test './solver --check'
  tightpack tune --build 'tightpack cargo build --release' --test target/release/solver --timeout 60
  tightpack tune --build 'make -B' --test './solver --check' --formats --margin 2 --patch tuned.patch";

const STATE: &str = ".tightpack-tune.json";
const REBUILD: &str = "make --build compile every file with tightpack (for make, add -B)";

#[derive(Args)]
pub struct Options {
    /// A shell command that compiles all sources with tightpack; it runs once
    #[arg(long, value_name = "CMD")]
    build: OsString,
    /// A shell command that exits with 0 if the results are good enough
    #[arg(long, value_name = "CMD")]
    test: OsString,
    /// Observe what each float holds, and choose its exponents, its sign or even steps too; takes fewer trials
    #[arg(long)]
    formats: bool,
    /// How many more bits a float gets than the test needs [default: 0, or 2 with --formats]
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u64).range(..113))]
    margin: Option<u64>,
    /// Write the choice as a patch for `patch -p1`, once that has passed the test in a copy of this folder
    #[arg(long, value_name = "FILE")]
    patch: Option<PathBuf>,
    /// A test that takes longer has failed [default: 10 times the first run, plus 5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Forget the trials of an interrupted search
    #[arg(long)]
    restart: bool,
}

struct Runner {
    shell: Shell,
    report: ReportFile,
    limit: Option<Duration>,
    observes: bool,
}

impl Runner {
    /// The test gets the build's variables too: it may be `cargo test` or `make check`.
    fn run(&self, line: &OsStr, mut variables: Variables) -> Result<Ending> {
        variables.push((tuning::BUILD.into(), "1".into()));
        variables.extend(self.observes.then(|| (tuning::OBSERVING.into(), "1".into())));
        variables.push((mode::REPORT.into(), self.report.path().into()));
        // ccache does not see that the environment changes the code.
        variables.push(("CCACHE_DISABLE".into(), "1".into()));
        self.shell.run(line, &variables, self.limit)
    }

    /// What is wrong with these formats, if anything.
    fn trial(
        &self,
        test: &OsStr,
        members: &[(Tunable, Real)],
        formats: impl Iterator<Item = Format>,
    ) -> Result<Option<String>> {
        let variables = members
            .iter()
            .zip(formats)
            .flat_map(|((member, real), format)| real.variables(format, member.key));
        Ok(Some(self.run(test, variables.collect())?)
            .filter(|&it| it != Ending::Passed)
            .map(|it| it.to_string()))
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

    /// Runs the test with the declared bits, and returns the members that it uses, with what they hold.
    fn first_run(&self, test: &OsStr, mut members: Vec<Tunable>) -> Result<Vec<(Tunable, Real)>> {
        eprintln!("testing with the declared bits");
        let flag = |member: &Tunable| self.report.beside(&member.key.unused());
        members.iter().try_for_each(|member| File::create(flag(member)).map(drop))?;
        let variables = members.iter().map(|member| (member.key.unused(), flag(member).into()));
        let folder = self.report.beside("");
        let ending = self.run(
            test,
            variables.chain(members.iter().map(|it| observed::request(it.key, &folder))).collect(),
        )?;
        ensure!(ending == Ending::Passed, "the test {ending} with the declared bits{}", self.shell.tail());
        members.retain(|member| !flag(member).exists());
        ensure!(
            !members.is_empty(),
            "the test uses no packed float of a tuning build; {REBUILD}, and let --test pass its environment on"
        );
        let with_values = |it: Tunable| {
            let real = Real::new(it.scalar, it.declared, it.count, &Observed::take(&[it.key], &folder)?);
            Ok((it, real))
        };
        members.into_iter().map(with_values).collect()
    }
}

fn search(
    runner: &Runner,
    options: &Options,
    members: &[(Tunable, Real)],
    state: &mut State,
) -> Result<Vec<Tuned>> {
    state.focus(
        members.iter().map(|it| if options.formats { it.0.key.step() } else { it.0.key.bits() }).collect(),
    )?;
    let format = |(member, real): &(Tunable, Real), bits: u64| match options.formats {
        true => real.at(bits),
        false => member.declared.with_bits(bits.min(member.declared.bits())),
    };
    let passes = |bits: &[u64], lowered: Option<usize>| {
        let formats = members.iter().zip(bits).map(|(member, &bits)| format(member, bits));
        state.trial(bits, lowered.map(|it| (it, &*members[it].0.name)), || {
            runner.trial(&options.test, members, formats)
        })
    };
    let (needed, chosen) = if options.formats {
        let reals = Vec::from_iter(members.iter().map(|it| it.1.clone()));
        match real::search(&reals, options.margin.unwrap_or(real::MARGIN), passes)? {
            Outcome::Found { needed, chosen } => (needed, chosen),
            Outcome::Blind => bail!(
                "the test passes even with one bit for every float, so it cannot tell what is good enough"
            ),
        }
    } else {
        let (declared, weights): (Vec<_>, Vec<_>) =
            members.iter().map(|(it, _)| (it.declared.bits(), it.count)).unzip();
        let needed = search::minimise(&declared, &weights, passes)?;
        (needed.clone(), Vec::from_iter(needed.iter().map(|bits| bits + options.margin.unwrap_or(0))))
    };
    let tuned = |(member, (needed, bits)): (&(Tunable, Real), (u64, u64))| Tuned {
        key: member.0.key,
        needed: needed.min(member.0.declared.bits()),
        format: format(member, bits),
    };
    Ok(members.iter().zip(needed.into_iter().zip(chosen)).map(tuned).collect())
}

pub fn run(options: Options) -> Result<()> {
    let Options { build, test, timeout, .. } = &options;
    options.patch.iter().try_for_each(|it| crate::patch::check_output(it))?;
    let commands = [build, test].map(|line| line.to_string_lossy().into_owned());
    let mut state = if options.restart { State::new(STATE, commands) } else { State::load(STATE, commands)? };
    let report = ReportFile::new()?;
    let mut runner = Runner {
        shell: Shell::new(report.beside("log"), None)?,
        report,
        limit: None,
        observes: options.formats,
    };

    let report = runner.build(build, &mut state)?;
    let members = members::all(&report);
    ensure!(
        !members.is_empty(),
        "the build compiled no member with a mantissa attribute or another format for floats; {REBUILD}"
    );
    runner.limit = *timeout;
    let members = runner.first_run(test, members)?;
    runner.limit = timeout.or(Some(time_limit(runner.shell.usage().time)));

    let choice = search(&runner, &options, &members, &mut state)?;
    eprintln!("testing the final choice");
    let failure = runner.trial(test, &members, choice.iter().map(|it| it.format))?;
    state.remove()?;
    match failure {
        Some(failure) if !options.formats && options.margin > Some(0) => {
            bail!(
                "the test {failure} with the margin, though it has passed without; try another{}",
                runner.shell.tail()
            )
        }
        Some(failure) => bail!(
            "the test {failure} with bits that passed before; either it has changed since the search began, or it is \
             not deterministic. Tune again, which starts afresh{}",
            runner.shell.tail()
        ),
        None => io::stdout().write_all(members::results(&report, &choice)?.as_bytes())?,
    }
    options
        .patch
        .iter()
        .try_for_each(|path| patch::write(path, [build, test], runner.limit, &report, &choice))?;
    let edit = if options.patch.is_some() { "Apply the patch" } else { "Write the attributes" };
    eprintln!("The tuning build is slower than an ordinary one. {edit}, and rebuild all files.");
    Ok(())
}
