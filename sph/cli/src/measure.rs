//! Single measurements, which `experiments` asks of each build. Each prints one line of numbers.

use std::{
    fs,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use clap::{Args, Subcommand, ValueEnum};
use cpu_time::ThreadTime;
use sph_analysis::Problem;
use sph_files::GAMMA;
use sph_solver::{
    Ranks, Simulation,
    benchmarks::{self, Access, Cells},
    mesh::Vertex,
    orbit::Orbit,
    particle::Particle,
};

/// How often a kernel updates each particle.
pub const PASSES: usize = 8;

#[derive(Args)]
pub struct Options {
    #[arg(long, default_value_t = 1)]
    pub threads: usize,
    #[command(subcommand)]
    what: What,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kernel {
    Drift,
    Force,
}

#[derive(Subcommand)]
enum What {
    /// Bytes of a particle and of a vertex
    Sizes,
    /// Processor seconds for the steps of the orbit
    Orbit { depth: u32, steps: usize },
    /// Processor seconds for a step of Noh, and bytes at the peak beyond those of the idle program
    Steps { dimension: usize, resolution: usize, steps: usize },
    /// Bytes a particle and seconds a message: whole, in the density view and in the force view
    PingPong { particles: usize },
    /// Updates a second: streaming and in chunks
    Throughput { kernel: Kernel, particles: usize },
}

impl Options {
    pub fn ranks(&self) -> usize {
        if matches!(self.what, What::PingPong { .. }) { 2 } else { 1 }
    }
}

pub fn run(options: &Options, ranks: &Ranks) -> Result<()> {
    let numbers = match options.what {
        What::Sizes => vec![size_of::<Particle>() as f64, size_of::<Vertex>() as f64],
        What::Orbit { depth, steps } => {
            let (mut orbit, start) = (Orbit::new(depth, ranks), ThreadTime::now());
            (0..steps).for_each(|_| orbit.step(crate::orbit::DT));
            vec![start.elapsed().as_secs_f64()]
        }
        What::Steps { dimension, resolution, steps } => {
            let idle = peak_bytes()?;
            let start = Problem::Noh.start(dimension, resolution, GAMMA);
            let mut simulation = Simulation::new(Some(start), crate::run::CFL, ranks)?;
            let start = ThreadTime::now();
            (0..steps).try_for_each(|_| simulation.step(f64::MAX, f64::INFINITY).map(drop))?;
            vec![start.elapsed().as_secs_f64() / steps as f64, peak_bytes()? - idle]
        }
        What::PingPong { particles } => {
            let messages =
                benchmarks::ping_pong(ranks, particles, ((1 << 20) / particles.max(1)).clamp(31, 1001))?;
            messages.iter().flat_map(|message| [message.bytes as f64, message.seconds]).collect()
        }
        What::Throughput { kernel, particles } => {
            let mut cells = Cells::new(particles);
            [Access::Stream, Access::Chunks]
                .map(|access| throughput(&mut cells, kernel, access, particles, options.threads))
                .into()
        }
    };
    if ranks.is_root() {
        println!("{}", numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}

/// The best of as many tries as fit in a tenth of a second.
fn throughput(cells: &mut Cells, kernel: Kernel, access: Access, particles: usize, threads: usize) -> f64 {
    let (began, mut best) = (Instant::now(), Duration::MAX);
    while best == Duration::MAX || began.elapsed() < Duration::from_millis(100) {
        let (processor, clock) = (ThreadTime::now(), Instant::now());
        match kernel {
            Kernel::Drift => cells.drift(access, PASSES),
            Kernel::Force => cells.force(access, PASSES),
        }
        best = best.min(clock.elapsed());
        // A lone thread's processor time leaves out the turns that other programs had on its core.
        if threads == 1 {
            best = best.min(processor.elapsed());
        }
    }
    (particles * PASSES) as f64 / best.as_secs_f64()
}

fn peak_bytes() -> Result<f64> {
    Ok(1024.0 * number_after("/proc/self/status", "VmHWM:")?)
}

/// The first number after `label` in a file.
pub fn number_after(path: impl AsRef<std::path::Path>, label: &str) -> Result<f64> {
    let (text, path) = (fs::read_to_string(&path), path.as_ref().display());
    let text = text.with_context(|| format!("cannot read '{path}'"))?;
    let number = text.split_once(label).and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
    number.with_context(|| format!("'{path}' has no number after '{label}'"))
}
