//! A rank's particles, kept in the order of the curve and in the leaves of that rank.

use rayon::prelude::*;
use sph_files::Domain;

use crate::{
    Ranks,
    mesh::{Criterion, Mesh},
    particle::{MoveState, ParallelState, Particle},
    search::Extent,
};

/// The fewest particles that are worth handing to another thread for a cheap update.
pub(crate) const GRAIN: usize = 4096;

/// The particles of one rank, and the mesh of all.
pub struct Fluid {
    /// The box that they are in, or began in.
    pub domain: Domain,
    /// The tree that finds them.
    pub mesh: Mesh,
    /// This rank's own, along the curve. While forces are computed, the ghosts follow them.
    pub particles: Vec<Particle>,
    criterion: Criterion,
}

impl Fluid {
    /// Takes particles that are on any ranks and in any order, and distributes them.
    pub fn new(domain: Domain, particles: Vec<Particle>, criterion: Criterion, ranks: &Ranks) -> Self {
        let side = domain.size[..domain.dimension].iter().copied().fold(0.0, f64::max);
        let mut fluid =
            Self { domain, mesh: Mesh::new(domain.dimension, [0.0; 3], side), particles, criterion };
        fluid.resort(ranks);
        fluid.particles.shrink_to(fluid.particles.len() * 9 / 8);
        fluid
    }

    /// Updates every particle on its own.
    pub fn for_each(&mut self, update: impl Fn(&mut Particle) + Sync) {
        self.particles.par_chunks_mut(GRAIN).for_each(|chunk| chunk.iter_mut().for_each(&update));
    }

    /// After a drift: adapts the mesh, cuts it anew, and moves each particle to its rank and its leaf.
    pub fn resort(&mut self, ranks: &Ranks) {
        if self.domain.periodic {
            self.wrap();
        } else {
            self.enclose(ranks);
        }
        let mut keys = self.sort();
        self.mesh.adapt(&keys, &self.criterion, ranks);
        if ranks.size() > 1 {
            self.migrate(&mut keys, ranks);
            self.mesh.attach(true, &keys, 0);
            self.mesh.attach(false, &[], keys.len());
        }
    }

    fn wrap(&mut self) {
        let Domain { dimension, size, .. } = self.domain;
        self.for_each(|p| {
            for (x, side) in p.x.iter_mut().zip(size).take(dimension) {
                if !(0.0..side).contains(x) {
                    // The first remainder of a tiny negative number rounds up to `side`.
                    *x = x.rem_euclid(side) % side;
                }
            }
        });
    }

    /// Makes the root the middle child of a larger one, until no particle is outside.
    fn enclose(&mut self, ranks: &Ranks) {
        let mut all = [Extent::of(&self.particles, |_| 0.0)];
        Extent::join_ranks(&mut all, ranks);
        let (dimension, [Extent { low, high, .. }]) = (self.domain.dimension, all);
        let (mut origin, mut side) = (self.mesh.curve.origin, self.mesh.curve.side);
        while (0..dimension).any(|d| low[d] < origin[d] || high[d] > origin[d] + side) {
            origin[..dimension].iter_mut().for_each(|corner| *corner -= side);
            side *= 3.0;
        }
        if side != self.mesh.curve.side {
            self.mesh = Mesh::new(dimension, origin, side);
        }
    }

    /// Orders the particles along the curve, and returns their keys.
    fn sort(&mut self) -> Vec<u64> {
        let curve = &self.mesh.curve;
        let keys = self.particles.par_iter_mut().with_min_len(GRAIN).map(|p| {
            p.move_state = MoveState::Sorted;
            curve.key(p.x)
        });
        let mut keys: Vec<_> = keys.collect();
        self.reorder(&mut keys);
        keys
    }

    /// Sorts the particles and their keys. Ties go by id, so that the order does not depend on the ranks.
    fn reorder(&mut self, keys: &mut [u64]) {
        let particles = &mut self.particles;
        let mut order: Vec<_> = keys.iter().copied().zip(0u32..).collect();
        // A step leaves long runs in order, which the stable sort makes use of.
        order.sort_by(|&(a, i), &(b, j)| {
            a.cmp(&b).then_with(|| particles[i as usize].id.cmp(&particles[j as usize].id))
        });
        // Following each cycle of the permutation needs no second array of particles.
        for start in 0..order.len() {
            keys[start] = order[start].0;
            if order[start].1 as usize == start {
                continue;
            }
            let (first, mut hole) = (particles[start], start);
            loop {
                let source = std::mem::replace(&mut order[hole].1, hole as u32) as usize;
                if source == start {
                    break;
                }
                (particles[hole], hole) = (particles[source], source);
            }
            particles[hole] = first;
        }
    }

    /// Sends the particles in other ranks' leaves there, with all their members.
    fn migrate(&mut self, keys: &mut Vec<u64>, ranks: &Ranks) {
        let (mut counts, mut leaving) = (vec![0; ranks.size()], Vec::new());
        for leaf in self.mesh.leaves.iter().map(|&leaf| &self.mesh.vertices[leaf]).filter(|leaf| !leaf.local)
        {
            for p in &mut self.particles[leaf.particles()] {
                counts[leaf.rank()] += 1;
                leaving.push(*p);
                p.new_parallel_state = ParallelState::Leaving;
            }
        }
        let mut stays = self.particles.iter().map(|p| p.new_parallel_state == ParallelState::Local);
        keys.retain(|_| stays.next() == Some(true));
        self.particles.retain(|p| p.new_parallel_state == ParallelState::Local);

        let (exchange, kept) = (ranks.plan(&counts), self.particles.len());
        self.particles.resize(kept + exchange.arrivals(), Particle::default());
        exchange.run::<Particle>(&leaving, &mut self.particles[kept..]);
        keys.extend(self.particles[kept..].iter().map(|p| self.mesh.curve.key(p.x)));
        self.reorder(keys);
    }

    /// The particles of all ranks on the root, and none elsewhere.
    pub fn collect(&self, ranks: &Ranks) -> Vec<Particle> {
        let mut counts = vec![0; ranks.size()];
        counts[0] = self.particles.len();
        let exchange = ranks.plan(&counts);
        let mut all = vec![Particle::default(); exchange.arrivals()];
        exchange.run::<Particle>(&self.particles, &mut all);
        all
    }
}
