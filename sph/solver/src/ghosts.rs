//! The ghost layer: copies of other ranks' particles that are near this rank's.

use std::ops::Range;

use tightpack::mpi::View;

use crate::{
    Fluid, Ranks,
    mesh::Vertex,
    particle::{DensityView, ParallelState, Particle},
    ranks::Exchange,
    search::{Radius, Search},
};

/// Which particles are copied to which ranks. It holds until particles move or outgrow their search radius.
pub struct Ghosts<'a> {
    exchange: Exchange<'a>,
    /// The particles of the leaves that other ranks need, in the order of those ranks.
    originals: Vec<Range<usize>>,
    /// The number of this rank's own particles, which the ghosts follow.
    own: usize,
}

impl<'a> Ghosts<'a> {
    /// Appends the ghosts to the particles, with the members that the density needs.
    pub fn new(fluid: &mut Fluid, search: &Search, ranks: &'a Ranks) -> Self {
        let mesh = &fluid.mesh;
        let mut wanted = vec![Vec::new(); ranks.size()];
        for &index in mesh.leaves.iter().filter(|&&leaf| mesh.vertices[leaf].local) {
            let particles = mesh.vertices[index].particles();
            let is_local = |cube: &Vertex| cube.local;
            search.leaves_near(mesh, search.extent(index), Radius::Either, is_local, |other, _, _| {
                let wanted = &mut wanted[other.rank()];
                if wanted.last() != Some(&particles) {
                    wanted.push(particles.clone());
                }
            });
        }
        let counts: Vec<_> = wanted.iter().map(|leaves| leaves.iter().map(Range::len).sum()).collect();
        let ghosts =
            Self { exchange: ranks.plan(&counts), originals: wanted.concat(), own: fluid.particles.len() };

        fluid.particles.resize(ghosts.own + ghosts.exchange.arrivals(), Particle::default());
        fluid.particles[ghosts.own..].iter_mut().for_each(|p| p.parallel_state = ParallelState::Ghost);
        ghosts.update::<DensityView>(fluid);
        // Ranks follow each other along the curve, so the ghosts arrive in its order.
        let keys: Vec<_> = fluid.particles[ghosts.own..].iter().map(|p| fluid.mesh.curve.key(p.x)).collect();
        fluid.mesh.attach(false, &keys, ghosts.own);
        ghosts
    }

    /// Copies the members in the view `V` from the originals to the ghosts.
    pub fn update<V: View<Record = Particle>>(&self, fluid: &mut Fluid) {
        let (own, ghosts) = fluid.particles.split_at_mut(self.own);
        let originals: Vec<_> = self.originals.iter().map(|leaf| &own[leaf.clone()]).collect();
        self.exchange.run::<V>(&originals.concat(), ghosts);
    }

    /// Leaves the rank with its own particles.
    pub fn remove(self, fluid: &mut Fluid) {
        fluid.particles.truncate(self.own);
    }
}
