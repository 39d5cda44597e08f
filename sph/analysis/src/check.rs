//! Measures a snapshot of a built-in problem against the exact solution.

use std::{
    fmt,
    ops::{Range, RangeInclusive},
};

use anyhow::{Context, Result, ensure};
use sph_files::{GAMMA, Gas, Snapshot};

use crate::{
    Exact, Problem, Sedov, Sod, State, radial,
    sod::{DENSE, THIN, WALL},
};

/// One figure of a run.
pub struct Measure {
    /// What it is.
    pub name: &'static str,
    /// Its value in the run. NaN if no particle is where it is measured.
    pub value: f64,
    /// Its value in the exact solution.
    pub exact: f64,
    /// What a sound run gives. SPH smears a shock, so the exact value need not be in the middle.
    pub allowed: RangeInclusive<f64>,
}

impl Measure {
    /// Whether the value is allowed.
    pub fn passes(&self) -> bool {
        self.allowed.contains(&self.value)
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { name, value, exact, allowed } = self;
        let (low, high, verdict) = (allowed.start(), allowed.end(), if self.passes() { "ok" } else { "OFF" });
        write!(
            f,
            "{name:<24} {value:>9.5}   exact {exact:>8.5}   allowed {low:>8.5} to {high:>8.5}   {verdict}"
        )
    }
}

/// The fewest lattice spacings that a shock must have travelled to be told from its own smearing.
const MIN_SPACINGS: f64 = 4.0;
/// The part of the peak density above which gas belongs to the crest of a blast wave.
const CREST: f64 = 0.9;

/// The exact solution for a run from `snapshot` to `time`. It fails if the figures cannot judge that run.
pub fn reference(snapshot: &Snapshot, time: f64) -> Result<Exact> {
    let exact = Exact::reached(snapshot, time)
        .context("only noh, sedov and sod have an exact solution, and only after t = 0")?;
    ensure!(
        exact.problem != Problem::Noh || snapshot.domain.dimension < 3,
        "noh has limits to check in 1D and 2D only"
    );
    let spacing = spacing(snapshot);
    if exact.problem == Problem::Sod {
        // The thin gas has its particles this far apart.
        let apart = spacing * (DENSE.rho * WALL + THIN.rho * (0.5 - WALL)) * 2.0 / THIN.rho;
        let shocked = exact.shock - WALL - Sod::new(snapshot.gamma).shocked.v * time;
        let least = (2.0 * MIN_SPACINGS * apart / spacing / shocked).ceil();
        ensure!(
            1.0 / spacing >= least,
            "the shock is too small to check: it needs a resolution of {least} at this time"
        );
        ensure!(
            exact.shock + MIN_SPACINGS * apart < exact.valid,
            "the shocks are too near each other to check"
        );
        return Ok(exact);
    }
    ensure!(snapshot.gamma == GAMMA, "noh and sedov have limits to check for the adiabatic index 5/3 only");
    ensure!(
        exact.shock >= MIN_SPACINGS * spacing,
        "the shock is too small to check: it needs a resolution of {} at this time, or a later time",
        (MIN_SPACINGS / exact.shock).ceil()
    );
    let margin = if exact.problem == Problem::Noh { 5.0 } else { 1.0 } * spacing;
    ensure!(exact.shock + margin < exact.valid, "the shock is too near the edge of the gas to check");
    Ok(exact)
}

fn spacing(snapshot: &Snapshot) -> f64 {
    (snapshot.gas.len() as f64).powf(-1.0 / snapshot.domain.dimension as f64)
}

/// The figures of a snapshot. It fails if the run is one that they cannot judge.
pub fn measure(snapshot: &Snapshot) -> Result<Vec<Measure>> {
    let (exact, spacing) = (reference(snapshot, snapshot.time)?, spacing(snapshot));
    let points = snapshot.gas.iter().map(|gas| radial(gas, snapshot)).collect();
    let energy = |each: fn(&Gas) -> f64| snapshot.gas.iter().map(|gas| gas.m * each(gas)).sum::<f64>();
    let kinetic = energy(|gas| 0.5 * gas.v.iter().map(|v| v * v).sum::<f64>());
    let run = Run { points, spacing, kinetic, energy: kinetic + energy(|gas| gas.u) };
    match exact.problem {
        Problem::Noh => Ok(run.noh(&exact)),
        Problem::Sedov => Ok(run.sedov(&exact, &Sedov::new(snapshot.domain.dimension, GAMMA))),
        Problem::Sod => Ok(run.sod(&exact, snapshot)),
    }
}

struct Run {
    points: Vec<(f64, State)>,
    spacing: f64,
    kinetic: f64,
    energy: f64,
}

impl Run {
    fn between(&self, from: f64, to: f64) -> impl Iterator<Item = &(f64, State)> {
        self.points.iter().filter(move |(r, _)| (from..to).contains(r))
    }

    fn noh(&self, exact: &Exact) -> Vec<Measure> {
        let shock = exact.shock;
        let density = median(self.between(0.6 * shock, 0.96 * shock).map(|(_, gas)| gas.rho));
        let ahead = || self.between(shock + 4.0 * self.spacing, exact.valid.min(3.0 * shock));
        let inflow = median(ahead().map(|(_, gas)| gas.v));
        let density_error = mean(ahead().map(|(r, gas)| (gas.rho / exact.at(*r).rho - 1.0).abs()));
        let speed_error = mean(ahead().map(|(_, gas)| (gas.v + 1.0).abs()));
        // An odd lattice has a particle at the centre, which starts at rest.
        let count = self.points.len();
        let moving = (count - count % 2) as f64 / count as f64;
        vec![
            relative("density behind the shock", density, exact.at(0.0).rho, 0.82, 1.05),
            relative("radius of the shock", self.front(exact.valid, inflow), shock, 0.97, 1.2),
            Measure { name: "density error ahead", value: density_error, exact: 0.0, allowed: 0.0..=0.02 },
            Measure { name: "speed error ahead", value: speed_error, exact: 0.0, allowed: 0.0..=0.01 },
            relative("total energy", self.energy, 0.5 * moving, 0.998, 1.002),
        ]
    }

    /// The radius at which the inflow is half stopped.
    fn front(&self, limit: f64, inflow: f64) -> f64 {
        let radii = |speeds: Range<f64>| {
            self.between(0.0, limit)
                .filter(move |(_, gas)| speeds.contains(&(gas.v / inflow)))
                .map(|(r, _)| *r)
        };
        if radii(0.2..0.7).next().is_some() {
            return median(radii(0.2..0.7));
        }
        // In 1D the whole jump may lie between two particles.
        let stopped = radii(f64::NEG_INFINITY..0.2).fold(f64::NAN, f64::max);
        0.5 * (stopped + radii(0.7..f64::INFINITY).fold(f64::NAN, f64::min))
    }

    fn sod(&self, exact: &Exact, snapshot: &Snapshot) -> Vec<Measure> {
        let (sod, time) = (Sod::new(snapshot.gamma), snapshot.time);
        let [tail, contact] =
            [sod.expanded.v - sod.sound(sod.expanded), sod.expanded.v].map(|v| WALL + v * time);
        let inner = |each: fn(&State) -> f64| median(self.between(tail, contact).map(|(_, gas)| each(gas)));
        let shocked = median(self.between(contact, exact.shock).map(|(_, gas)| gas.rho));
        let moving = self.points.iter().filter(|(_, gas)| gas.v > 0.5 * sod.shocked.v);
        let front = moving.map(|(r, _)| *r).fold(f64::NAN, f64::max);
        let error = mean(self.points.iter().map(|(r, gas)| (gas.rho / exact.at(*r).rho - 1.0).abs()));
        let energy = 2.0 * (DENSE.pressure * WALL + THIN.pressure * (0.5 - WALL)) / (snapshot.gamma - 1.0);
        vec![
            relative("pressure at the contact", inner(|gas| gas.pressure), sod.expanded.pressure, 0.98, 1.02),
            relative("speed of the contact", inner(|gas| gas.v), sod.expanded.v, 0.98, 1.02),
            relative("density behind the shock", shocked, sod.shocked.rho, 0.97, 1.03),
            relative("way of the shock", front - WALL, exact.shock - WALL, 0.95, 1.05),
            Measure { name: "density error", value: error, exact: 0.0, allowed: 0.0..=0.02 },
            // A lattice need not have the walls between its particles.
            relative("total energy", self.energy, energy, 0.998 - self.spacing, 1.002 + self.spacing),
        ]
    }

    fn sedov(&self, exact: &Exact, solution: &Sedov) -> Vec<Measure> {
        let peak = self.points.iter().map(|(_, gas)| gas.rho).fold(0.0, f64::max);
        let crest = median(self.points.iter().filter(|(_, gas)| gas.rho > CREST * peak).map(|(r, _)| *r));
        // Smoothing lowers the thin shell's peak, and moves it inwards.
        let blur = self.spacing / exact.shock;
        vec![
            relative("peak density", peak, 4.0, 1.0 - 3.5 * blur.max(0.05), 1.25),
            relative("radius of the peak", crest, solution.crest(CREST) * exact.shock, 0.99 - blur, 1.02),
            relative("kinetic energy", self.kinetic, solution.kinetic_energy, 0.95 - blur, 1.05 + blur),
            relative("total energy", self.energy, 1.0, 0.995, 1.005),
        ]
    }
}

/// A figure that may lie between two multiples of its exact value.
fn relative(name: &'static str, value: f64, exact: f64, low: f64, high: f64) -> Measure {
    Measure { name, value, exact, allowed: low * exact..=high * exact }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
