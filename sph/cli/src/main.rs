//! The command line of the SPH demonstrator.

mod commands;
mod experiments;
mod launch;
mod measure;
mod options;
mod orbit;
mod outputs;
mod results;
mod run;

use std::{
    process::{self, ExitCode},
    time::Duration,
};

use anyhow::Result;
use clap::Parser;
use sph_files::Snapshot;
use sph_solver::Ranks;

use crate::commands::{Command, Options};

fn main() -> ExitCode {
    // A rank that unwound would wait in MPI_Finalize for others that wait for its messages.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // A reader that has gone, such as `head`, ends the program quietly, as it would a C program.
        if !panic.payload_as_str().is_some_and(|message| message.contains("Broken pipe")) {
            report(panic);
        }
        process::exit(101);
    }));

    let command = Options::parse().command;
    let (ranks, threads) = match &command {
        Command::Run(run) => (run.ranks, run.threads),
        Command::Measure(measure) => (measure.ranks(), Some(measure.threads)),
        _ => (1, Some(1)),
    };
    let started =
        if ranks > 1 && !Ranks::launched() { Err(launch::again(ranks)) } else { Ranks::start(threads) };
    let (result, reports) = match &started {
        Ok(ranks) => (execute(&command, ranks), ranks.is_root()),
        Err(error) => (Err(anyhow::anyhow!("{error:#}")), true),
    };
    match result {
        // All ranks fail together, and one says why.
        Err(error) if reports => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
        Err(_) => ExitCode::FAILURE,
        Ok(()) => ExitCode::SUCCESS,
    }
}

fn execute(command: &Command, ranks: &Ranks) -> Result<()> {
    // Once one rank has ended, mpirun kills the others outright, so they wait for the root to clean up.
    let delay = Duration::from_millis(if ranks.is_root() { 0 } else { 500 });
    ranks.agree(sph_files::clean_up_on_signals(delay))?;
    match command {
        Command::Run(options) => run::run(options, ranks),
        Command::Check { snapshot } => results::check(&Snapshot::read(snapshot)?),
        Command::Plot { snapshot, out } => {
            let snapshot = Snapshot::read(snapshot)?;
            results::make_folder(out)?;
            results::draw(&snapshot, out)
        }
        Command::Experiments(options) => experiments::run(options),
        Command::Measure(options) => measure::run(options, ranks),
    }
}
