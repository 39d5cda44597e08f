//! The commands.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use crate::{experiments, measure, options::Run};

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
    /// Compare a snapshot of noh, sedov or sod with the exact solution; fail if it is off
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
