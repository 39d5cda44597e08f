//! The built-in problems: how they begin, and how they go on in an exact fluid.

use sph_files::{Domain, Gas, Snapshot, Units};

use crate::{
    Sedov, Sod,
    sod::{DENSE, THIN, WALL},
};

/// The pressure of the cold gas, whose density is 1.
const COLD: f64 = 1e-6;

/// A problem in the unit box that is symmetric about its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Problem {
    /// Cold gas flows to the centre at unit speed.
    Noh,
    /// One unit of energy is set free at the centre of cold gas.
    Sedov,
    /// Dense gas in the middle of a tube pushes into thin gas on both sides. It has one dimension.
    Sod,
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
pub fn radial(gas: &Gas, snapshot: &Snapshot) -> (f64, State) {
    radial_from(snapshot.domain.size.map(|side| 0.5 * side), gas, snapshot)
}

/// A particle's distance from `centre`, and its state.
pub fn radial_from(centre: [f64; 3], gas: &Gas, snapshot: &Snapshot) -> (f64, State) {
    let (mut squared, mut outward) = (0.0, 0.0);
    for (axis, centre) in centre.into_iter().enumerate().take(snapshot.domain.dimension) {
        let x = gas.x[axis] - centre;
        squared += x * x;
        outward += x * gas.v[axis];
    }
    let r = f64::sqrt(squared);
    (
        r,
        State {
            rho: gas.rho,
            v: if r > 0.0 { outward / r } else { 0.0 },
            pressure: gas.pressure(snapshot.gamma),
        },
    )
}

impl Problem {
    /// The name in commands and files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Noh => "noh",
            Self::Sedov => "sedov",
            Self::Sod => "sod",
        }
    }

    /// The problem of this name.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Noh, Self::Sedov, Self::Sod].into_iter().find(|problem| problem.name() == name)
    }

    /// The time at which it is usually looked at.
    pub fn end(self) -> f64 {
        match self {
            Self::Noh | Self::Sod => 0.1,
            Self::Sedov => 0.05,
        }
    }

    /// Whether its box is periodic.
    pub fn is_periodic(self) -> bool {
        self != Self::Noh
    }

    /// The initial conditions, on a lattice with `resolution` particles along each axis.
    pub fn start(self, dimension: usize, resolution: usize, gamma: f64) -> Snapshot {
        let domain = Domain { dimension, size: [1.0; 3], periodic: self.is_periodic() };
        let (problem, units) = (Some(self.name().to_owned()), Units::default());
        let empty = Snapshot {
            domain,
            time: 0.0,
            gamma,
            has_entropies: false,
            units,
            problem,
            precision: None,
            gas: Vec::new(),
        };
        let (count, spacing) = (resolution.pow(dimension as u32), 1.0 / resolution as f64);
        let lattice = (0..count).map(|index| {
            let mut x = [0.0; 3];
            for (axis, x) in x.iter_mut().enumerate().take(dimension) {
                *x = ((index / resolution.pow(axis as u32) % resolution) as f64 + 0.5) / resolution as f64;
            }
            let (m, h, u) = (1.0 / count as f64, 1.2348 * spacing, COLD / (gamma - 1.0));
            Gas { id: index as u64 + 1, x, v: [0.0; 3], m, h, u, rho: 1.0 }
        });
        let mut gas: Vec<_> = lattice.collect();
        match self {
            Self::Noh => {
                for gas in &mut gas {
                    let r = radial(gas, &empty).0.max(f64::MIN_POSITIVE);
                    (0..dimension).for_each(|axis| gas.v[axis] = (0.5 - gas.x[axis]) / r);
                }
            }
            Self::Sedov => {
                let central: Vec<_> =
                    gas.iter_mut().filter(|gas| radial(gas, &empty).0 < 1.9 * spacing).collect();
                let mass: f64 = central.iter().map(|gas| gas.m).sum();
                central.into_iter().for_each(|gas| gas.u = 1.0 / mass);
            }
            // The particles have one mass, so the lattice counts mass from the centre, and not length.
            Self::Sod => {
                let (inner, outer) = (DENSE.rho * WALL, THIN.rho * (0.5 - WALL));
                for gas in &mut gas {
                    let within = 2.0 * (gas.x[0] - 0.5).abs() * (inner + outer);
                    let (r, side) = if within < inner {
                        (within / DENSE.rho, DENSE)
                    } else {
                        (WALL + (within - inner) / THIN.rho, THIN)
                    };
                    let (m, u) = (2.0 * (inner + outer) * gas.m, side.pressure / ((gamma - 1.0) * side.rho));
                    let x = [0.5 + r.copysign(gas.x[0] - 0.5), 0.0, 0.0];
                    *gas = Gas { x, m, u, rho: side.rho, h: 1.2348 * m / side.rho, ..*gas };
                }
            }
        }
        Snapshot { gas, ..empty }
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
    gamma: f64,
    solution: Solution,
}

enum Solution {
    Noh,
    Sedov(Sedov),
    Sod(Sod),
}

impl Exact {
    /// The solution for a snapshot of a built-in problem that has got under way.
    pub fn of(snapshot: &Snapshot) -> Option<Self> {
        Self::reached(snapshot, snapshot.time)
    }

    /// The solution that a run from this snapshot will have at `time`.
    pub fn reached(snapshot: &Snapshot, time: f64) -> Option<Self> {
        let problem = Problem::named(snapshot.problem.as_deref()?)?;
        let (dimension, gamma) = (snapshot.domain.dimension, snapshot.gamma);
        let solution = match problem {
            Problem::Noh => Solution::Noh,
            Problem::Sedov => Solution::Sedov(Sedov::new(dimension, gamma)),
            Problem::Sod => Solution::Sod(Sod::new(gamma)),
        };
        let (shock, valid) = match &solution {
            // The edge of the gas flows inwards too, and the density is too low for some way behind it.
            Solution::Noh => (0.5 * (gamma - 1.0) * time, 0.4 - time),
            Solution::Sedov(sedov) => (sedov.radius(time), 0.5),
            Solution::Sod(sod) => (WALL + sod.speed * time, 0.5),
        };
        (time > 0.0).then_some(Self {
            problem,
            shock,
            valid,
            dimension: dimension as i32,
            time,
            gamma,
            solution,
        })
    }

    /// The gas at the distance `r` from the centre.
    pub fn at(&self, r: f64) -> State {
        let gamma = self.gamma;
        match &self.solution {
            Solution::Noh if r < self.shock => {
                let rho = ((gamma + 1.0) / (gamma - 1.0)).powi(self.dimension);
                State { rho, v: 0.0, pressure: 0.5 * (gamma - 1.0) * rho }
            }
            Solution::Noh => {
                let rho = (1.0 + self.time / r).powi(self.dimension - 1);
                State { rho, v: -1.0, pressure: COLD * rho.powf(gamma) }
            }
            Solution::Sedov(sedov) if r < self.shock => sedov.at(r, self.time),
            Solution::Sedov(_) => State { rho: 1.0, v: 0.0, pressure: COLD },
            Solution::Sod(sod) => sod.at((r - WALL) / self.time),
        }
    }
}
