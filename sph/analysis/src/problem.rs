//! The built-in problems: how they begin, and how they go on in an exact fluid.

use sph_files::{Domain, GAMMA, Gas, Snapshot, Units};

use crate::Sedov;

/// The pressure of the cold gas, whose density is 1.
const COLD: f64 = 1e-6;

/// A problem in the unit box that is symmetric about its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Problem {
    /// Cold gas flows to the centre at unit speed.
    Noh,
    /// One unit of energy is set free at the centre of cold gas.
    Sedov,
}

/// The gas at one distance from the centre.
#[derive(Clone, Copy, Debug)]
pub struct State {
    /// Density.
    pub rho: f64,
    /// Velocity away from the centre.
    pub v: f64,
    /// Pressure.
    pub pressure: f64,
}

/// A particle's distance from the centre of the box, and its state.
pub fn radial(gas: &Gas, domain: &Domain) -> (f64, State) {
    radial_from(domain.size.map(|side| 0.5 * side), gas, domain.dimension)
}

/// A particle's distance from `centre`, and its state.
pub fn radial_from(centre: [f64; 3], gas: &Gas, dimension: usize) -> (f64, State) {
    let (mut squared, mut outward) = (0.0, 0.0);
    for (axis, centre) in centre.into_iter().enumerate().take(dimension) {
        let x = gas.x[axis] - centre;
        squared += x * x;
        outward += x * gas.v[axis];
    }
    let r = f64::sqrt(squared);
    (r, State { rho: gas.rho, v: if r > 0.0 { outward / r } else { 0.0 }, pressure: gas.pressure() })
}

impl Problem {
    /// The name in commands and files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Noh => "noh",
            Self::Sedov => "sedov",
        }
    }

    /// The problem of this name.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Noh, Self::Sedov].into_iter().find(|problem| problem.name() == name)
    }

    /// The time at which it is usually looked at.
    pub fn end(self) -> f64 {
        match self {
            Self::Noh => 0.1,
            Self::Sedov => 0.05,
        }
    }

    /// The initial conditions, on a lattice with `resolution` particles along each axis.
    pub fn start(self, dimension: usize, resolution: usize) -> Snapshot {
        let domain = Domain { dimension, size: [1.0; 3], periodic: self == Self::Sedov };
        let (count, spacing) = (resolution.pow(dimension as u32), 1.0 / resolution as f64);
        let lattice = (0..count).map(|index| {
            let mut x = [0.0; 3];
            for (axis, x) in x.iter_mut().enumerate().take(dimension) {
                *x = ((index / resolution.pow(axis as u32) % resolution) as f64 + 0.5) / resolution as f64;
            }
            let (m, h, u) = (1.0 / count as f64, 1.2348 * spacing, COLD / (GAMMA - 1.0));
            Gas { id: index as u64 + 1, x, v: [0.0; 3], m, h, u, rho: 1.0 }
        });
        let mut gas: Vec<_> = lattice.collect();
        match self {
            Self::Noh => {
                for gas in &mut gas {
                    let r = radial(gas, &domain).0.max(f64::MIN_POSITIVE);
                    (0..dimension).for_each(|axis| gas.v[axis] = (0.5 - gas.x[axis]) / r);
                }
            }
            Self::Sedov => {
                let central: Vec<_> =
                    gas.iter_mut().filter(|gas| radial(gas, &domain).0 < 1.9 * spacing).collect();
                let mass: f64 = central.iter().map(|gas| gas.m).sum();
                central.into_iter().for_each(|gas| gas.u = 1.0 / mass);
            }
        }
        let problem = Some(self.name().to_owned());
        Snapshot { domain, time: 0.0, units: Units::default(), problem, precision: None, gas }
    }
}

/// The exact solution of a problem at one time.
pub struct Exact {
    /// The problem.
    pub problem: Problem,
    /// The radius of the shock.
    pub shock: f64,
    /// The radius within which the box is as good as the infinite gas of the solution.
    pub valid: f64,
    dimension: i32,
    time: f64,
    sedov: Option<Sedov>,
}

impl Exact {
    /// The solution for a snapshot of a built-in problem that has got under way.
    pub fn of(snapshot: &Snapshot) -> Option<Self> {
        Self::reached(snapshot, snapshot.time)
    }

    /// The solution that a run from this snapshot will have at `time`.
    pub fn reached(snapshot: &Snapshot, time: f64) -> Option<Self> {
        let problem = Problem::named(snapshot.problem.as_deref()?)?;
        let dimension = snapshot.domain.dimension;
        let sedov = (problem == Problem::Sedov).then(|| Sedov::new(dimension));
        let (shock, valid) = match &sedov {
            Some(sedov) => (sedov.radius(time), 0.5),
            // The edge of the gas flows inwards too, and the density is too low for some way behind it.
            None => (0.5 * (GAMMA - 1.0) * time, 0.4 - time),
        };
        (time > 0.0).then_some(Self { problem, shock, valid, dimension: dimension as i32, time, sedov })
    }

    /// The gas at the distance `r` from the centre.
    pub fn at(&self, r: f64) -> State {
        match &self.sedov {
            Some(sedov) if r < self.shock => sedov.at(r, self.time),
            Some(_) => State { rho: 1.0, v: 0.0, pressure: COLD },
            None if r < self.shock => {
                let rho = ((GAMMA + 1.0) / (GAMMA - 1.0)).powi(self.dimension);
                State { rho, v: 0.0, pressure: 0.5 * (GAMMA - 1.0) * rho }
            }
            None => {
                let rho = (1.0 + self.time / r).powi(self.dimension - 1);
                State { rho, v: -1.0, pressure: COLD * rho.powf(GAMMA) }
            }
        }
    }
}
