//! The commands and their options.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, builder::RangedU64ValueParser};

use crate::{experiments, measure};

/// Smoothed particle hydrodynamics on particles that tightpack packs.
#[derive(Parser)]
#[command(bin_name = "scripts/sph.sh")]
pub struct Options {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a problem, and write final.hdf5 and pictures
    Run(Run),
    /// Compare a snapshot of noh or sedov with the exact solution; fail if it is off
    Check {
        /// The HDF5 file
        snapshot: PathBuf,
    },
    /// Draw the pictures of a snapshot
    Plot {
        /// The HDF5 file
        snapshot: PathBuf,
        /// The folder for the pictures
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Rerun the paper's experiments
    Experiments(experiments::Options),
    /// Take one measurement for `experiments`
    #[command(hide = true)]
    Measure(measure::Options),
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Boundary {
    /// Opposite faces of the box meet
    Periodic,
    /// There is vacuum around the box
    Open,
}

#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = "The script also takes --precision and --rounding.")]
pub struct Run {
    /// noh, sedov, orbit, or an HDF5 file with initial conditions or a snapshot
    pub problem: PathBuf,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "sph-output")]
    pub out: PathBuf,
    /// The time to stop at [default: 0.1 for noh, 0.05 for sedov, 1 for orbit]
    #[arg(long, value_name = "T", value_parser = not_negative)]
    pub t_end: Option<f64>,
    /// Particles along each axis of noh and sedov [default: 128, and 32 in 3D]
    #[arg(long, value_name = "N", value_parser = within(4, 1 << 30))]
    pub resolution: Option<usize>,
    /// The dimension of noh and sedov [default: 2]
    #[arg(long, value_name = "D", value_parser = within(1, 3))]
    pub dimension: Option<usize>,
    /// Levels of refinement around the bodies of orbit [default: 3]
    #[arg(long, value_name = "N", value_parser = within(0, sph_solver::orbit::MAX_DEPTH.into()))]
    pub depth: Option<usize>,
    /// MPI ranks to start on this machine
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = within(1, 1024))]
    pub ranks: usize,
    /// Threads in each rank [default: the rank's share of the cores]
    #[arg(long, value_name = "N", value_parser = within(1, 1024))]
    pub threads: Option<usize>,
    /// What is beyond the box [default: open for noh, else periodic unless the file says otherwise]
    #[arg(long)]
    pub boundary: Option<Boundary>,
    /// The CFL factor [default: 0.1]
    #[arg(long, value_name = "C", value_parser = positive)]
    pub cfl: Option<f64>,
    /// The longest time step
    #[arg(long, value_name = "DT", value_parser = positive)]
    pub max_dt: Option<f64>,
    /// Also write snapshot_NNNN.hdf5 at each multiple of this time
    #[arg(long, value_name = "DT", value_parser = positive)]
    pub snapshot_every: Option<f64>,
    /// Compare the result with the exact solution; fail if it is off
    #[arg(long)]
    pub check: bool,
    /// Draw no pictures
    #[arg(long)]
    pub no_pictures: bool,
}

fn within(low: u64, high: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(low..=high)
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..f64::INFINITY).contains(value))
        .ok_or("it must be a number, 0 or more")
}

fn positive(text: &str) -> Result<f64, &'static str> {
    not_negative(text).ok().filter(|value| *value > 0.0).ok_or("it must be a positive number")
}
