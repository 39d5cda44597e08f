//! The command `run`: from the initial conditions to the final snapshot, with progress on the way.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use sph_analysis::{Problem, check};
use sph_files::{GAMMA, Setup, Snapshot};
use sph_solver::{
    Ranks, Simulation,
    particle::{Particle, precision},
};

use crate::{
    options::{Run, refuse},
    orbit,
    outputs::Outputs,
    results,
};

/// The paper's CFL factor.
pub const CFL: f64 = 0.1;

pub fn run(options: &Run, ranks: &Ranks) -> Result<()> {
    ensure!(
        options.ranks == 1 || options.ranks == ranks.size(),
        "--ranks is {}, but an MPI launcher has already started {}",
        options.ranks,
        ranks.size()
    );
    if options.problem.as_os_str() == "orbit" {
        return orbit::run(options, ranks);
    }
    refuse(&[("--depth", options.depth.is_some())], "noh, sedov, sod and files")?;
    let problem = options.problem.to_str().and_then(Problem::named);
    let start = ranks.on_root(|| start(options, problem))?;
    let end = options.t_end.or(problem.map(Problem::end)).context("a run from a file needs --t-end")?;
    ranks.on_root(|| {
        let time = start.as_ref().map_or(0.0, |start| start.time);
        ensure!(time <= end, "--t-end is {end}, but the file is already at t = {time}");
        if let Some(start) = start.as_ref().filter(|_| options.check) {
            check::reference(start, end).context("--check cannot judge this run")?;
        }
        results::make_folder(&options.out)?;
        Outputs::new(options, time, end).spare_input()
    })?;

    let mut simulation = Simulation::new(start, options.cfl.unwrap_or(CFL), ranks)?;
    let mut progress = Progress::new(&simulation, end, ranks);
    let outputs = Outputs::new(options, simulation.time, end);
    for (number, time) in outputs.series() {
        advance(&mut simulation, time, options, &mut progress)?;
        let snapshot = simulation.snapshot();
        ranks.on_root(|| outputs.write(number, &snapshot))?;
    }
    advance(&mut simulation, end, options, &mut progress)?;
    progress.finish(&simulation);

    let snapshot = simulation.snapshot();
    drop(simulation);
    ranks.on_root(|| {
        results::write(&snapshot, &options.out)?;
        if !options.no_pictures {
            results::draw(&snapshot, &options.out)?;
        }
        if options.check { results::check(&snapshot) } else { Ok(()) }
    })?;
    Ok(())
}

fn built_in(options: &Run, problem: Problem) -> Result<(Snapshot, Setup)> {
    refuse(&[("--box-size", options.box_size.is_some())], problem.name())?;
    let (is_tube, source) = (problem == Problem::Sod, "the problem");
    let setup = Setup {
        dimension: (if is_tube { 1 } else { 2 }, source),
        periodic: (problem.is_periodic(), source),
        gamma: (GAMMA, source),
    };
    let setup = setup.with(options.given());
    let dimension = setup.dimension.0;
    ensure!(!is_tube || dimension == 1, "sod has one dimension");
    let resolution = options.resolution.unwrap_or(match dimension {
        _ if is_tube => 1152,
        3 => 32,
        _ => 128,
    });
    let fits = resolution.checked_pow(dimension as u32).is_some_and(|count| count <= i32::MAX as usize);
    ensure!(fits, "--resolution {resolution} gives more than the {} particles that MPI can count", i32::MAX);
    let mut start = problem.start(dimension, resolution, setup.gamma.0);
    start.domain.periodic = setup.periodic.0;
    Ok((start, setup))
}

fn from_file(options: &Run) -> Result<(Snapshot, Setup)> {
    let path = &options.problem;
    ensure!(path.exists(), "'{}' is neither noh, sedov, sod, orbit nor a file", path.display());
    refuse(&[("--resolution", options.resolution.is_some())], "a file")?;
    let (mut start, setup) = Snapshot::open(path, options.given())?;
    ensure!(
        start.problem.as_deref() != Some("orbit"),
        "'{}' holds the bodies of orbit, which are not gas and cannot be restarted; use `run orbit --t-end T`",
        path.display()
    );
    // With other settings, the problem that it began with has another solution.
    start
        .problem
        .take_if(|_| options.gamma.is_some() || options.dimension.is_some() || options.box_size.is_some());
    Ok((start, setup))
}

fn start(options: &Run, problem: Option<Problem>) -> Result<Snapshot> {
    let (start, setup) = problem.map_or_else(|| from_file(options), |problem| built_in(options, problem))?;
    println!("{setup}");
    Ok(start)
}

fn advance(simulation: &mut Simulation, until: f64, options: &Run, progress: &mut Progress) -> Result<()> {
    while simulation.time < until {
        let dt = simulation.step(until, options.max_dt.unwrap_or(f64::INFINITY))?;
        progress.step(simulation, dt);
    }
    Ok(())
}

/// What the root prints: a line for each tenth of the way, and more if a tenth takes long.
struct Progress {
    speaks: bool,
    start: f64,
    end: f64,
    began: Instant,
    last_line: Instant,
    tenths: u32,
}

impl Progress {
    const PATIENCE: Duration = Duration::from_secs(10);

    fn new(simulation: &Simulation, end: f64, ranks: &Ranks) -> Self {
        if ranks.is_root() {
            println!(
                "{} particles in {}D, {} bytes each at {}; ranks: {}, threads in each: {}",
                simulation.totals.particles,
                simulation.fluid.domain.dimension,
                size_of::<Particle>(),
                precision(),
                ranks.size(),
                ranks.threads(),
            );
        }
        let now = Instant::now();
        Self { speaks: ranks.is_root(), start: simulation.time, end, began: now, last_line: now, tenths: 0 }
    }

    fn step(&mut self, simulation: &Simulation, dt: f64) {
        let done = (simulation.time - self.start) / (self.end - self.start);
        let tenths = (10.0 * done) as u32;
        if self.speaks && (tenths > self.tenths || self.last_line.elapsed() > Self::PATIENCE) {
            (self.tenths, self.last_line) = (tenths, Instant::now());
            let (Simulation { steps, time, .. }, mesh) = (simulation, &simulation.fluid.mesh);
            println!(
                "{:3.0}%  step {steps:5}  t = {time:.4e}  dt = {dt:.2e}  {} leaves to level {}  {:.1} s",
                100.0 * done,
                mesh.leaves.len(),
                mesh.depth(),
                self.began.elapsed().as_secs_f64(),
            );
        }
    }

    fn finish(&self, simulation: &Simulation) {
        let (before, after) = (simulation.initial.energy, simulation.totals.energy);
        if self.speaks {
            println!(
                "{} steps in {:.1} s; relative change of the total energy: {:.1e}",
                simulation.steps,
                self.began.elapsed().as_secs_f64(),
                (after - before) / before.max(f64::MIN_POSITIVE),
            );
        }
    }
}
