//! Reruns the paper's experiments on the builds of all precisions, and reports them as tables and pictures.

mod accuracy;
mod orbit;
mod ping_pong;
mod scaling;
mod table;
mod throughput;

use std::{
    fs,
    path::PathBuf,
    process::{Command, Stdio},
};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};

use crate::results;

#[derive(Args)]
pub struct Options {
    /// Which ones [default: all]
    names: Vec<Experiment>,
    /// The folder for the tables and pictures
    #[arg(long, value_name = "DIR", default_value = "sph-output")]
    out: PathBuf,
    /// Write the tables into this Markdown page instead, each between <!-- NAME --> and <!-- /NAME -->
    #[arg(long, value_name = "FILE")]
    page: Option<PathBuf>,
    /// Use tiny sizes, only to see that everything runs
    #[arg(long)]
    quick: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Experiment {
    /// Noh at each precision and rounding
    Accuracy,
    /// The cost of packing the mesh
    Orbit,
    /// Messages between two ranks
    PingPong,
    /// Drift and force, streaming and in chunks
    Throughput,
    /// Time and memory at ten times the particles
    Scaling,
}

/// The builds that speed is compared between: unpacked, and packed.
const PAIR: [&str; 2] = ["f64", "m23"];

/// What every experiment works with.
struct Lab<'a> {
    options: &'a Options,
    /// The folder of this program, where the script also puts the other builds.
    builds: PathBuf,
    /// A folder for files that are not results.
    scratch: PathBuf,
}

pub fn run(options: &Options) -> Result<()> {
    let builds = std::env::current_exe()?.with_file_name("");
    let lab = Lab { options, scratch: builds.join(format!("scratch-{}", std::process::id())), builds };
    results::make_folder(&options.out)?;
    results::make_folder(&lab.scratch)?;
    let all = if options.names.is_empty() { Experiment::value_variants() } else { &options.names };
    let result = all.iter().try_for_each(|experiment| lab.conduct(*experiment));
    fs::remove_dir_all(&lab.scratch)?;
    result
}

impl Lab<'_> {
    fn conduct(&self, experiment: Experiment) -> Result<()> {
        let value = experiment.to_possible_value().context("an experiment has no name")?;
        let name = value.get_name();
        // A page without a place for the result should fail before the work, not after it.
        self.options.page.iter().try_for_each(|page| table::splice(page, name, "").map(drop))?;
        println!("## {name}\n");
        let report = match experiment {
            Experiment::Accuracy => accuracy::run(self),
            Experiment::Orbit => orbit::run(self),
            Experiment::PingPong => ping_pong::run(self),
            Experiment::Throughput => throughput::run(self),
            Experiment::Scaling => scaling::run(self),
        }?;
        println!("{report}");
        let (path, text) = match &self.options.page {
            Some(page) => (page.clone(), table::splice(page, name, &report)?),
            None => (self.result(&format!("{name}.md")), report),
        };
        sph_files::replace(&path, |partial| Ok(fs::write(partial, text)?))
    }

    fn result(&self, name: &str) -> PathBuf {
        self.options.out.join(name)
    }

    /// `full`, or `quick` if the user asked for that.
    fn size<T>(&self, full: T, quick: T) -> T {
        if self.options.quick { quick } else { full }
    }

    fn program(&self, build: &str) -> PathBuf {
        self.builds.join(format!("sph-{build}"))
    }

    /// Asks a build for a measurement. `what` is the arguments of its command `measure`.
    fn measure<const N: usize>(&self, build: &str, what: &str) -> Result<[f64; N]> {
        let line = output(Command::new(self.program(build)).arg("measure").args(what.split(' ')))?;
        let numbers: Option<Vec<_>> = line.split_whitespace().map(|number| number.parse().ok()).collect();
        let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
        numbers.with_context(|| format!("`measure {what}` of the build {build} printed '{line}'"))
    }

    /// Takes a measurement from the two builds of [`PAIR`] in turn, several times, so that both meet the same
    /// disturbances.
    fn compare<const N: usize>(&self, what: &str, rounds: usize) -> Result<Rounds<N>> {
        eprintln!("measuring: {what}");
        let round = |_| Ok([self.measure(PAIR[0], what)?, self.measure(PAIR[1], what)?]);
        (0..self.size(rounds, 1)).map(round).collect::<Result<_>>().map(Rounds)
    }
}

/// For each round and each build of [`PAIR`], the numbers of a measurement.
struct Rounds<const N: usize>(Vec<[[f64; N]; 2]>);

impl<const N: usize> Rounds<N> {
    /// The median of one number, for each build.
    fn medians(&self, number: usize) -> [f64; 2] {
        [0, 1].map(|build| median(self.0.iter().map(|round| round[build][number])))
    }

    /// Packed over unpacked: the median of the rounds.
    fn ratio(&self, number: usize) -> f64 {
        median(self.0.iter().map(|[unpacked, packed]| packed[number] / unpacked[number]))
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// What a command prints. If it fails, the error has what it complained of.
fn output(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output();
    let output = output.with_context(|| format!("cannot start '{}'", command.get_program().display()))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
