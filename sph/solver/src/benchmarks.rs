//! The solver's own kernels and messages, taken out of the step for timing.

use std::{hint::black_box, time::Instant};

use anyhow::{Context, Result};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use rayon::prelude::*;
use sph_files::{GAMMA, Gas};
use tightpack::mpi::View;

use crate::{
    Ranks,
    hydro::{Ideal, Kernel, density::ETA, force, leapfrog},
    particle::{DensityView, ForceView, Particle},
    search::Candidates,
};

/// The number of particles in a cell: a square of 8 x 8.
pub const CELL: usize = 64;

/// Cells of gas that moves towards their centres, ready for a drift or a force.
pub struct Cells(Vec<Particle>);

/// The order in which cells are updated several times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    /// All cells once, then all again: the particles stream through the caches.
    Stream,
    /// One cell several times, then the next: it stays in the cache.
    Chunks,
}

impl Cells {
    /// Makes `particles` particles, rounded up to whole cells.
    pub fn new(particles: usize) -> Self {
        let particle = |index: usize| {
            let x = [(index % 8) as f64 - 3.5, (index / 8 % 8) as f64 - 3.5, 0.0];
            let gas = Gas { id: index as u64, x, v: x.map(|x| -0.1 * x), m: 1.0, h: ETA, u: 1.5, rho: 1.0 };
            let mut p = Particle::from(&gas);
            (p.v_half, p.pressure, p.f, p.balsara) = (gas.v, gas.pressure(GAMMA), 1.0, 1.0);
            p
        };
        Self((0..particles.next_multiple_of(CELL)).map(particle).collect())
    }

    /// Drifts every particle `passes` times.
    pub fn drift(&mut self, access: Access, passes: usize) {
        self.repeat(access, passes, |cell, _| cell.iter_mut().for_each(|p| leapfrog::drift(p, 1e-9)))
    }

    /// Computes the forces within every cell `passes` times.
    pub fn force(&mut self, access: Access, passes: usize) {
        let kernel = black_box(Kernel::new(2));
        self.repeat(access, passes, |cell, candidates| {
            candidates.clear();
            for p in &*cell {
                candidates.push(
                    p.x,
                    kernel.support(p.h),
                    force::Neighbour::new(p, &kernel, Ideal { gamma: GAMMA }),
                );
            }
            for (index, p) in cell.iter_mut().enumerate() {
                let (pairs, neighbours) = candidates.pairs(p.x, kernel.support(p.h));
                force::store(p, &kernel, 0.1, &force::rates(&neighbours[index], pairs, neighbours));
            }
        })
    }

    fn repeat(
        &mut self,
        access: Access,
        passes: usize,
        update: impl Fn(&mut [Particle], &mut Candidates<force::Neighbour>) + Sync,
    ) {
        let (outer, inner) = if access == Access::Stream { (passes, 1) } else { (1, passes) };
        let share = self.0.len().div_ceil(rayon::current_num_threads()).next_multiple_of(CELL);
        for _ in 0..outer {
            self.0.par_chunks_mut(share).for_each(|share| {
                let mut candidates = Candidates::default();
                for cell in share.chunks_mut(CELL) {
                    (0..inner).for_each(|_| update(black_box(cell), &mut candidates));
                }
            });
        }
    }
}

/// One kind of message between two ranks.
pub struct Message {
    /// The name of the view.
    pub view: &'static str,
    /// The bytes that it carries of each particle.
    pub bytes: usize,
    /// The time for one way, in the fastest of the round trips.
    pub seconds: f64,
}

/// Sends `particles` particles back and forth between two ranks, in each of the solver's views.
pub fn ping_pong(ranks: &Ranks, particles: usize, trips: usize) -> Result<[Message; 3]> {
    let world = ranks.world().filter(|world| world.size() == 2).context("the ping-pong needs two ranks")?;
    let Cells(mut cells) = Cells::new(particles);
    let particles = &mut cells[..particles];
    Ok([
        bounce::<Particle>("whole", world, particles, trips),
        bounce::<DensityView>("density", world, particles, trips),
        bounce::<ForceView>("force", world, particles, trips),
    ])
}

fn bounce<V: View<Record = Particle>>(
    view: &'static str,
    world: &impl Communicator,
    particles: &mut [Particle],
    trips: usize,
) -> Message {
    let other = world.process_at_rank(1 - world.rank());
    world.barrier();
    let trip = |_| {
        let start = Instant::now();
        for sender in 0..2 {
            if sender == world.rank() {
                other.send(V::of(particles));
            } else {
                other.receive_into(V::of_mut(particles));
            }
        }
        start.elapsed().as_secs_f64()
    };
    Message { view, bytes: V::SIZE, seconds: 0.5 * (0..trips).map(trip).fold(f64::INFINITY, f64::min) }
}
