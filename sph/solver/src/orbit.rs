//! Two bodies and no hydrodynamics, so that nearly all the work is the mesh's, which follows them.

use std::f64::consts::TAU;

use sph_files::{Domain, GAMMA, Gas, Snapshot, Units};

use crate::{
    Fluid, Ranks,
    hydro::{Ideal, leapfrog},
    mesh::{Criterion, curve::MAX_LEVEL},
    particle::{Particle, precision},
    vector::{norm, sub},
};

/// The level of the coarsest leaves: 27 x 27 cubes.
const BASE_LEVEL: u32 = 3;
/// The most levels that can be added around the bodies.
pub const MAX_DEPTH: u32 = MAX_LEVEL - BASE_LEVEL;
/// Where the sun stands.
pub const SUN: [f64; 3] = [0.5, 0.5, 0.0];
/// The radius of the planet's circle. A revolution takes one unit of time.
pub const RADIUS: f64 = 0.3;

/// A planet on its way around a fixed sun.
pub struct Orbit<'a> {
    /// The two bodies and the mesh.
    pub fluid: Fluid,
    time: f64,
    ranks: &'a Ranks,
}

impl<'a> Orbit<'a> {
    /// Starts the orbit, in a mesh with `depth` finer levels around each body.
    pub fn new(depth: u32, ranks: &'a Ranks) -> Self {
        let sun = Gas { id: 1, x: SUN, m: 1.0, h: RADIUS, ..Gas::default() };
        let planet =
            Gas { id: 2, x: [SUN[0] + RADIUS, SUN[1], 0.0], v: [0.0, TAU * RADIUS, 0.0], m: 3e-6, ..sun };
        let bodies =
            if ranks.is_root() { vec![Particle::from(&sun), Particle::from(&planet)] } else { vec![] };
        let domain = Domain { dimension: 2, size: [1.0; 3], periodic: true };
        let max_level = BASE_LEVEL + depth;
        let criterion = Criterion { min_level: BASE_LEVEL, max_level, refine_above: 0, coarsen_below: 1 };
        let mut fluid = Fluid::new(domain, bodies, criterion, ranks);
        fluid.particles.iter_mut().for_each(attract);
        Self { fluid, time: 0.0, ranks }
    }

    /// Moves the planet, and the mesh with it.
    pub fn step(&mut self, dt: f64) {
        for p in &mut self.fluid.particles {
            leapfrog::first_kick(p, dt);
            leapfrog::drift(p, dt);
            attract(p);
            leapfrog::second_kick(p, Ideal { gamma: GAMMA }, dt);
        }
        self.fluid.resort(self.ranks);
        self.time += dt;
    }

    /// The sun and the planet. On ranks other than the root it is empty.
    pub fn snapshot(&self) -> Snapshot {
        let mut gas: Vec<_> = self.fluid.collect(self.ranks).iter().map(Gas::from).collect();
        gas.sort_unstable_by_key(|gas| gas.id);
        let (problem, precision) = (Some("orbit".to_owned()), Some(precision()));
        Snapshot {
            domain: self.fluid.domain,
            time: self.time,
            gamma: GAMMA,
            has_entropies: false,
            units: Units::default(),
            problem,
            precision,
            gas,
        }
    }
}

fn attract(p: &mut Particle) {
    let inward = sub(SUN, p.x);
    if norm(inward) > 0.0 {
        p.a = inward.map(|component| component * TAU * TAU * (RADIUS / norm(inward)).powi(3));
    }
}
