//! The options of `run`.

use std::path::PathBuf;

use anyhow::bail;
use clap::{Args, ValueEnum, builder::RangedU64ValueParser};
use sph_files::Given;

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
    /// noh, sedov, sod, orbit, or an HDF5 file with initial conditions or a snapshot
    pub problem: PathBuf,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "sph-output")]
    pub out: PathBuf,
    /// The time to stop at [default: 0.1 for noh and sod, 0.05 for sedov, 1 for orbit]
    #[arg(long, value_name = "T", value_parser = not_negative)]
    pub t_end: Option<f64>,
    /// Particles along each axis of a built-in problem [default: 128, 32 in 3D, 1152 for sod]
    #[arg(long, value_name = "N", value_parser = within(4, 1 << 30))]
    pub resolution: Option<usize>,
    /// The dimension [default: 2, 1 for sod, or what the file says or its coordinates show]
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
    /// The adiabatic index [default: 5/3, unless the file says otherwise]
    #[arg(long, value_name = "G", value_parser = above_one)]
    pub gamma: Option<f64>,
    /// The side of a file's box [default: its BoxSize]
    #[arg(long, value_name = "L", value_parser = positive)]
    pub box_size: Option<f64>,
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

impl Run {
    pub fn given(&self) -> Given {
        let periodic = self.boundary.map(|boundary| boundary == Boundary::Periodic);
        Given { dimension: self.dimension, periodic, gamma: self.gamma, side: self.box_size }
    }
}

/// Fails if any of the options was given.
pub fn refuse(options: &[(&str, bool)], problem: &str) -> anyhow::Result<()> {
    match options.iter().find(|(_, is_given)| *is_given) {
        Some((name, _)) => bail!("{name} does not apply to {problem}"),
        None => Ok(()),
    }
}

fn above_one(text: &str) -> Result<f64, &'static str> {
    positive(text).ok().filter(|value| *value > 1.0).ok_or("it must be a number above 1, such as 1.4")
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
