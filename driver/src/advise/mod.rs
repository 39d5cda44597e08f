//! `tightpack advise`: from a project without annotations to a patch that has passed its tests.
//!
//! [`census`] finds the structs, [`survey`] their members and what those hold, a search the bits, and [`plan`] the formats. All of
//! it happens in a copy.

mod catalogue;
mod census;
mod integer;
mod obstacles;
mod page;
mod plan;
mod study;
mod survey;
mod text;

use std::{
    collections::BTreeMap,
    ffi::OsString,
    io::{self, Write},
    path::PathBuf,
    time::Duration,
};

use anyhow::{Context, Result, bail, ensure};
use clap::{ArgGroup, Args};

use self::{
    plan::Plan,
    study::{Place, Study},
    survey::Attempt,
};
use crate::{
    fix::draft::key,
    patch::{self, Copy},
    report::Report,
    search::{
        self,
        lab::{Lab, Mode, Test},
        real::{self, Outcome},
        shell::Usage,
        state::State,
    },
};

pub const EXAMPLES: &str = "\
Examples:
  tightpack advise --build make --test './solver --check' --patch pack.patch
  tightpack advise --build 'cmake -B build && cmake --build build' --compare 'build/solver 64' --compare 'build/solver 128' --patch pack.patch
  tightpack advise --build 'cargo build --release' --compare target/release/solver --tolerance 1e-4 --patch pack.patch
Then:
  patch -p1 < pack.patch";

const STATE: &str = ".tightpack-advise.json";

#[derive(Args, Debug)]
#[command(group = ArgGroup::new("tests").required(true).multiple(true))]
pub struct Options {
    /// A shell command that builds the project with $CC, $CXX or cargo; it runs in a copy of this folder
    #[arg(long, value_name = "CMD")]
    build: OsString,
    /// A shell command that exits with 0 if the results are good enough; all of them must pass
    #[arg(long, value_name = "CMD", group = "tests")]
    test: Vec<OsString>,
    /// A shell command that must print the numbers that it prints unpacked; may be repeated too
    #[arg(long, value_name = "CMD", group = "tests")]
    compare: Vec<OsString>,
    /// By how much of its size a compared number may differ
    #[arg(long, value_name = "NUMBER", default_value = "1e-3", value_parser = tolerance)]
    tolerance: f64,
    /// Do not compare the lines that have this text
    #[arg(long, value_name = "TEXT")]
    ignore: Vec<String>,
    /// Where to write the patch, for `patch -p1`
    #[arg(long, value_name = "FILE")]
    patch: PathBuf,
    /// Where to write the page with the pictures [default: beside the patch, with the ending .html]
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Pack this struct, and not those that hold the most memory; may be repeated
    #[arg(long, value_name = "NAME")]
    record: Vec<String>,
    /// How many more bits a float gets than the tests need
    #[arg(long, value_name = "BITS", default_value_t = real::MARGIN, value_parser = clap::value_parser!(u64).range(..53))]
    margin: u64,
    /// The folder of the tightpack crate, for a Rust project's dependency [default: that of this installation]
    #[arg(long = "crate", value_name = "FOLDER", value_parser = |it: &str| PathBuf::from(it).canonicalize())]
    library: Option<PathBuf>,
    /// A test that takes longer has failed [default: 10 times the first run, plus 5]
    #[arg(long, value_name = "SECONDS", value_parser = search::seconds)]
    timeout: Option<Duration>,
    /// Forget what an interrupted run has found
    #[arg(long)]
    restart: bool,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it| (0.0..1.0).contains(it))
        .ok_or("expected a number from 0 up to 1, such as 1e-3")
}

/// A patch that has passed, and what was measured with it.
pub struct Advice {
    study: Study,
    plan: Plan,
    /// The records as they are with the patch.
    report: Report,
    packed: Vec<Usage>,
    trials: usize,
}

/// The bits that each searched member needs, and those that it gets. The lab has the tuning build.
fn find_bits(
    lab: &Lab,
    study: &Study,
    state: &mut State,
    margin: u64,
) -> Result<BTreeMap<Place, (u64, u64)>> {
    let ((places, reals), report): ((Vec<_>, Vec<_>), _) =
        (plan::searched(study).into_iter().unzip(), lab.report()?);
    let names = Vec::from_iter(places.iter().map(|&it| study.name(it)));
    state.focus(names.clone())?;
    // A trial has the build that has observed, so it may be as slow as that run.
    let timed = |(test, observed): (&Test, &Usage)| Test {
        limit: test.limit.map(|it| it.max(2 * observed.time)),
        ..test.clone()
    };
    let tests = Vec::from_iter(study.tests.iter().zip(&study.observed).map(timed));
    let outcome = real::search(&reals, margin, |bits, lowered| {
        let formats =
            places.iter().zip(&reals).zip(bits).map(|((&place, real), &bits)| (place, real, real.at(bits)));
        let variables = formats.flat_map(|(place, real, format)| {
            study.keys(place, &report).into_iter().flat_map(move |it| real.variables(format, it))
        });
        let run = || {
            Ok(lab
                .test_all(&tests, &variables.collect(), &mut Vec::new())?
                .map(|failure| format!("fails: {failure}")))
        };
        state.trial(bits, lowered.map(|it| (it, &*names[it])), run)
    })?;
    let Outcome::Found { needed, chosen } = outcome else {
        bail!(
            "the tests pass even with one bit of mantissa in {}, so they cannot tell what is good enough. Give a --test that \
             checks results which depend on them, or a --compare that prints such results",
            names.join(", ")
        );
    };
    Ok(places.into_iter().zip(needed.into_iter().zip(chosen)).collect())
}

/// Builds and tests the patch for a plan, checked and then unchecked.
fn try_plan(
    lab: &mut Lab,
    study: &mut Study,
    plan: &Plan,
    options: &Options,
    usages: &mut Vec<Usage>,
) -> Result<Attempt> {
    for (mode, name) in [(Mode::Checked, "checked"), (Mode::Ordinary, "unchecked")] {
        eprintln!("building and testing the patch, {name}");
        let annotations = plan.annotations(study);
        let places = Vec::from_iter(annotations.iter().map(|it| it.0));
        let attempt = survey::build(lab, study, annotations, mode, options.library.as_deref())?;
        if !matches!(attempt, Attempt::Passed) {
            return Ok(attempt);
        }
        usages.clear();
        if let Some(failure) =
            lab.test_all(&Vec::from_iter(study.tests.iter().map(census::patient)), &Vec::new(), usages)?
        {
            return Ok(Attempt::failed(lab, study, &places, failure));
        }
    }
    Ok(Attempt::Passed)
}

/// Leaves the copy with a patch that has passed.
fn verify(
    lab: &mut Lab,
    mut study: Study,
    found: &BTreeMap<Place, (u64, u64)>,
    options: &Options,
    trials: usize,
) -> Result<Advice> {
    // Bits that only fill the last byte have not been through a trial, and errors can cancel.
    let (mut may_fill, mut packed) = (true, Vec::new());
    loop {
        let plan = Plan::new(&study, found);
        let plan = if may_fill { plan.filled(&study) } else { plan };
        ensure!(
            !plan.annotations(&study).is_empty(),
            "packing does not pay: no record would shrink{}",
            text::kept(&study, &plan)
        );
        match try_plan(lab, &mut study, &plan, options, &mut packed)? {
            Attempt::Passed => return Ok(Advice { study, plan, report: lab.report()?, packed, trials }),
            Attempt::Blamed => {}
            Attempt::Failed(_) if may_fill => may_fill = false,
            Attempt::Failed(lines) => bail!(
                "the patch fails with formats that have passed their trials, so none is written. Either a test is not deterministic, \
                 or the program counts on a record's layout; try a larger --margin, or fewer records with --record\n  {}",
                lines.join("\n  ")
            ),
        }
    }
}

fn advise(lab: &mut Lab, state: &mut State, options: &Options) -> Result<Advice> {
    let library = options.library.as_deref();
    let study = if state.report.is_empty() {
        let mut study = census::run(lab, options)?;
        survey::run(lab, &mut study, library)?;
        state.report = serde_json::to_string(&study)?;
        state.save()?;
        study
    } else {
        eprintln!("building again what an interrupted run has observed");
        let context = || format!("cannot resume from {STATE}; --restart starts afresh");
        let mut study: Study = serde_json::from_str(&state.report).with_context(context)?;
        let members = study.members();
        ensure!(
            matches!(survey::build_lossless(lab, &mut study, &members, library)?, Attempt::Passed),
            context()
        );
        study
    };
    let found = find_bits(lab, &study, state, options.margin)?;
    verify(lab, study, &found, options, state.trials())
}

pub fn run(options: Options) -> Result<()> {
    let page = options.html.clone().unwrap_or(options.patch.with_extension("html"));
    ensure!(
        page != options.patch,
        "the patch and the page would be one file; give the patch another ending, or pass --html"
    );
    [&options.patch, &page].into_iter().try_for_each(|it| patch::check_output(it))?;
    eprintln!("copying the project");
    let mut lab = Lab::new(options.build.clone(), Copy::new()?)?;
    // What was observed holds for these sources and commands alone.
    let Options { build, test, compare, tolerance, ignore, record, .. } = &options;
    let inputs = key((lab.copy.sources(), build, test, compare, tolerance.to_bits(), ignore, record));
    let commands = [format!("{inputs:016x}"), String::new()];
    let mut state = if options.restart { State::new(STATE, commands) } else { State::load(STATE, commands)? };
    let advice = advise(&mut lab, &mut state, &options);
    if !state.report.is_empty() && !lab.shell.is_interrupted() {
        state.remove()?;
    }
    let advice = advice?;
    patch::write_output(&options.patch, &patch::difference(&lab.copy)?)?;
    patch::write_output(&page, page::render(&advice).as_bytes())?;
    io::stdout().write_all(text::render(&advice).as_bytes())?;
    eprintln!(
        "\nThe pictures are in '{}'. Apply '{}' with `patch -p1`, and build with tightpack.",
        page.display(),
        options.patch.display()
    );
    Ok(())
}
