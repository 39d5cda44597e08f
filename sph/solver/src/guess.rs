//! Replaces guesses of the smoothing length that are absent or far off with an estimate from the mesh.

use crate::{Fluid, hydro::density::ETA, particle::Particle, search::Extent};

/// How many times too large a guess may seem. The cost of the first search grows with its volume.
const MOST: f64 = 5.0;
/// The fraction of the estimate that it must reach. Each doubling takes a search of its own.
const LEAST: f64 = 1e-3;

/// Leaves alone every guess that is plausible, and those that fit their particle's density, as a snapshot's do.
///
/// A leaf is on one rank as a whole, so the result does not depend on the ranks.
pub fn bound(fluid: &mut Fluid) {
    let root = 1.0 / fluid.domain.dimension as f64;
    let fits_density = |p: &Particle| (p.h * (p.rho / p.m).powf(root) / ETA - 1.0).abs() < 0.1;
    for leaf in fluid.mesh.local_leaves() {
        let (particles, (_, side)) = (&mut fluid.particles[leaf.particles()], fluid.mesh.cube(leaf));
        let mass: f64 = particles.iter().map(|p| p.m).sum();
        // The particles may fill the leaf, or only a speck of it.
        let Extent { low, high, .. } = Extent::of(&*particles, |_| 0.0);
        let spread = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        let filled = if spread > 0.0 { spread } else { side };
        for p in particles.iter_mut().filter(|p| !fits_density(p)) {
            let share = ETA * (p.m / mass).powf(root);
            if p.h < LEAST * share * filled || p.h > MOST * share * side {
                p.h = share * filled;
            }
        }
    }
}
