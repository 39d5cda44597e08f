//! A run: the phases of a time step in their order, and the checks that stop a run that blows up.

use std::fmt::Display;

use anyhow::{Context, Result, bail, ensure};
use sph_files::{Domain, Gas, Snapshot, Units};

use crate::{
    Fluid, Ranks,
    ghosts::Ghosts,
    guess,
    hydro::{Ideal, Kernel, density, force, leapfrog},
    mesh::Criterion,
    particle::{ForceView, MAX_ITERATIONS, Particle, precision},
    search::{Extent, Radius, Search},
    sweep::sweep,
    vector::{add_scaled, dot},
};

/// The total energy is conserved. A run in which it grows by this factor has blown up.
const MAX_ENERGY_GROWTH: f64 = 2.0;

/// The conserved quantities, summed over all ranks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// The number of particles.
    pub particles: usize,
    /// Their mass.
    pub mass: f64,
    /// Their momentum.
    pub momentum: [f64; 3],
    /// Their kinetic and internal energy.
    pub energy: f64,
}

/// The gas, and how far it has come.
pub struct Simulation<'a> {
    /// The particles and the mesh.
    pub fluid: Fluid,
    /// The time that they are at.
    pub time: f64,
    /// The number of steps taken.
    pub steps: u64,
    /// The conserved quantities at the start.
    pub initial: Totals,
    /// The conserved quantities now.
    pub totals: Totals,
    ranks: &'a Ranks,
    kernel: Kernel,
    gas: Ideal,
    cfl: f64,
    problem: Option<String>,
    units: Units,
}

impl<'a> Simulation<'a> {
    /// Distributes the root's initial conditions, and computes the first densities and forces.
    pub fn new(start: Option<Snapshot>, cfl: f64, ranks: &'a Ranks) -> Result<Self> {
        let header = start.as_ref().map(|Snapshot { domain, time, gas, gamma, has_entropies, .. }| {
            let [x, y, z] = domain.size;
            [
                *time,
                *gamma,
                f64::from(*has_entropies),
                gas.len() as f64,
                domain.dimension as f64,
                f64::from(domain.periodic),
                x,
                y,
                z,
            ]
        });
        let [time, gamma, has_entropies, count, dimension, periodic, size @ ..] =
            ranks.broadcast(header.unwrap_or_default());
        ensure!(count <= f64::from(i32::MAX), "there are {count} particles; MPI can count only {}", i32::MAX);
        let domain = Domain { dimension: dimension as usize, size, periodic: periodic != 0.0 };
        let (problem, units, gas) =
            start.map(|start| (start.problem, start.units, start.gas)).unwrap_or_default();
        let particles = gas.into_iter().map(|gas| Particle::from(&gas)).collect();

        let mut fluid = Fluid::new(domain, particles, Criterion::for_search(domain.dimension), ranks);
        guess::bound(&mut fluid);
        let (kernel, totals) = (Kernel::new(domain.dimension), Totals::default());
        let mut this = Self {
            fluid,
            time,
            steps: 0,
            initial: totals,
            totals,
            ranks,
            kernel,
            gas: Ideal { gamma },
            cfl,
            problem,
            units,
        };
        let h_max = this.h_max();
        this.fluid.for_each(|p| p.h = p.h.min(h_max));
        this.require_enough_gas()
            .and_then(|()| if has_entropies == 0.0 { Ok(()) } else { this.convert_entropies() })
            .and_then(|()| this.interact())
            .and_then(|()| this.take_stock())
            .context("cannot start from these initial conditions")?;
        this.initial = this.totals;
        Ok(this)
    }

    /// An entropy gives an energy only with a density, which does not depend on either.
    fn convert_entropies(&mut self) -> Result<()> {
        self.interact()?;
        let gas = self.gas;
        self.fluid.for_each(|p| (p.u, p.converged, p.iterations) = (gas.energy(p.rho, p.u), false, 0));
        Ok(())
    }

    /// Takes the longest step that the CFL condition allows, up to `max_dt` and the time `until`, and returns it.
    pub fn step(&mut self, until: f64, max_dt: f64) -> Result<f64> {
        self.steps += 1;
        let (steps, time) = (self.steps, self.time);
        self.try_step(until, max_dt)
            .with_context(|| format!("the run blew up in step {steps}, at t = {time:.6e}"))
    }

    fn try_step(&mut self, until: f64, max_dt: f64) -> Result<f64> {
        let shortest = self.fluid.particles.iter().map(|p| p.dt).fold(max_dt, f64::min);
        let allowed = -self.ranks.max(vec![-shortest])[0];
        ensure!(self.time + allowed > self.time, "the time step has shrunk to {allowed:e}");
        let (kernel, gas, dt) = (self.kernel, self.gas, allowed.min(until - self.time));

        self.fluid.for_each(|p| {
            leapfrog::first_kick(p, dt);
            leapfrog::drift(p, dt);
            leapfrog::predict(p, &kernel, dt);
        });
        self.require(|p| (!p.x.iter().all(|x| x.is_finite())).then_some("has no finite position"))?;
        self.fluid.resort(self.ranks);
        self.interact()?;
        self.fluid.for_each(|p| leapfrog::second_kick(p, gas, dt));
        self.time = if dt < allowed { until } else { until.min(self.time + dt) };

        self.take_stock()?;
        let (before, now) = (self.initial.energy, self.totals.energy);
        ensure!(
            now <= MAX_ENERGY_GROWTH * before,
            "the total energy has grown from {before:.3e} to {now:.3e}"
        );
        Ok(dt)
    }

    /// Computes densities and forces at the present positions.
    fn interact(&mut self) -> Result<()> {
        let kernel = self.kernel;
        loop {
            let reach = |p: &Particle| density::MARGIN * kernel.support(p.h);
            let Fluid { mesh, particles, domain, .. } = &self.fluid;
            let (own, search) = (particles.len(), Search::new(mesh, particles, domain, reach, self.ranks));
            let ghosts = Ghosts::new(&mut self.fluid, &search, self.ranks);
            self.density(&search, reach);

            // A particle that has outgrown its search radius needs a wider search, and maybe more ghosts.
            let open = self.fluid.particles[..own].iter().filter(|p| !p.converged).count();
            if self.ranks.sum(vec![open]) == [0] {
                ghosts.update::<ForceView>(&mut self.fluid);
                self.force(&search);
                ghosts.remove(&mut self.fluid);
                return Ok(());
            }
            ghosts.remove(&mut self.fluid);
            self.require(|p| {
                (!p.converged && p.iterations == MAX_ITERATIONS).then(|| self.why_unconverged(p))
            })?;
        }
    }

    fn density(&mut self, search: &Search, reach: impl Fn(&Particle) -> f64 + Sync) {
        let (kernel, gas, h_max) = (self.kernel, self.gas, self.h_max());
        sweep(
            &mut self.fluid,
            |Fluid { mesh, particles, .. }, bunch, candidates, results| {
                let open = bunch.map(|index| (index, &particles[index])).filter(|(_, p)| !p.converged);
                let around = Extent::of(open.clone().map(|(_, p)| p), &reach);
                search.gather(mesh, particles, &around, Radius::Own, candidates, |p| (p.into(), 0.0));
                results.extend(open.map(|(index, p)| {
                    let (pairs, neighbours) = candidates.pairs(p.x, reach(p));
                    (index, density::solve(p, &kernel, h_max, pairs, neighbours))
                }));
            },
            |p, solution| density::store(p, &kernel, gas, solution),
        );
    }

    fn force(&mut self, search: &Search) {
        let (kernel, gas, cfl) = (self.kernel, self.gas, self.cfl);
        let read = |p: &Particle| (force::Neighbour::new(p, &kernel, gas), kernel.support(p.h));
        sweep(
            &mut self.fluid,
            |Fluid { mesh, particles, .. }, bunch, candidates, results| {
                let around = Extent::of(&particles[bunch.clone()], |p| kernel.support(p.h));
                search.gather(mesh, particles, &around, Radius::Either, candidates, read);
                results.extend(bunch.map(|index| {
                    let (i, support) = read(&particles[index]);
                    let (pairs, neighbours) = candidates.pairs(particles[index].x, support);
                    (index, force::rates(&i, pairs, neighbours))
                }));
            },
            |p, rates| force::store(p, &kernel, cfl, rates),
        );
    }

    /// The shortest side of a periodic box. A wider support would make a particle its own neighbour, and need
    /// more periodic images than the search has. An open boundary sets no limit.
    fn widest_support(&self) -> f64 {
        let Domain { dimension, size, periodic } = self.fluid.domain;
        size[..dimension].iter().copied().filter(|_| periodic).fold(f64::INFINITY, f64::min)
    }

    fn h_max(&self) -> f64 {
        self.widest_support() / self.kernel.support(1.0)
    }

    /// Why the iteration for a particle's smoothing length has failed.
    fn why_unconverged(&self, p: &Particle) -> String {
        // A store may have rounded the smoothing length down from its limit.
        if p.h < 0.99 * self.h_max() {
            return "has a smoothing length that does not converge; do several particles coincide?".into();
        }
        format!(
            "needs a kernel whose radius is more than the shortest side of the periodic box, {:e}: the box is too \
             thin for the gas there; widen /Header/BoxSize, or put more particles across it",
            self.widest_support()
        )
    }

    /// In vacuum, even a kernel that holds all the gas may hold too little.
    fn require_enough_gas(&self) -> Result<()> {
        if self.fluid.domain.periodic {
            return Ok(());
        }
        let mass = self.ranks.sum(vec![self.fluid.particles.iter().map(|p| p.m).sum::<f64>()])[0];
        let least = density::least_neighbours(&self.kernel);
        self.require(|p| {
            (least * p.m >= mass).then(|| {
                format!(
                    "has too few neighbours for a density: with an open boundary, the gas must have more than \
                     {least:.2} times the mass of any one particle"
                )
            })
        })
    }

    /// Checks the particles, and sums the conserved quantities.
    fn take_stock(&mut self) -> Result<()> {
        self.require(|p| {
            let quantities = [
                (p.rho, "has no finite density"),
                (p.pressure, "has no finite pressure"),
                (dot(p.a, p.a), "has no finite acceleration"),
                (dot(p.v, p.v), "has no finite kinetic energy"),
                (p.u + p.u_dot, "has no finite internal energy"),
            ];
            quantities.into_iter().find(|(value, _)| !value.is_finite()).map(|(_, fault)| fault)
        })?;
        let (mut mass, mut momentum, mut energy) = (0.0, [0.0; 3], 0.0);
        for p in &self.fluid.particles {
            mass += p.m;
            momentum = add_scaled(momentum, p.m, p.v);
            energy += p.m * (0.5 * dot(p.v, p.v) + p.u);
        }
        let sums =
            self.ranks.sum([&[self.fluid.particles.len() as f64, mass, energy], &momentum[..]].concat());
        let momentum = [sums[3], sums[4], sums[5]];
        self.totals = Totals { particles: sums[0] as usize, mass: sums[1], energy: sums[2], momentum };
        Ok(())
    }

    /// Fails on all ranks if `fault` finds one in any particle.
    fn require<F: Display>(&self, fault: impl Fn(&Particle) -> Option<F>) -> Result<()> {
        self.ranks.agree(self.fluid.particles.iter().try_for_each(|p| match fault(p) {
            Some(fault) => bail!("particle {} at {:?} {fault}", p.id, p.x),
            None => Ok(()),
        }))
    }

    /// The gas of all ranks, in the order of the ids. On ranks other than the root it is empty.
    pub fn snapshot(&self) -> Snapshot {
        let to_gas = |particles: &[Particle]| particles.iter().map(Gas::from).collect::<Vec<_>>();
        let mut gas = match self.ranks.size() {
            1 => to_gas(&self.fluid.particles),
            _ => to_gas(&self.fluid.collect(self.ranks)),
        };
        gas.sort_unstable_by_key(|gas| gas.id);
        let (problem, precision) = (self.problem.clone(), Some(precision()));
        Snapshot {
            domain: self.fluid.domain,
            time: self.time,
            gamma: self.gas.gamma,
            has_entropies: false,
            units: self.units,
            problem,
            precision,
            gas,
        }
    }
}
