//! The neighbour search, against brute force.

use sph_files::{Domain, Gas};
use sph_solver::{
    Fluid, Ranks,
    mesh::Criterion,
    particle::Particle,
    search::{Candidates, Extent, Radius, Search},
};

use crate::support::random;

/// Half of the particles are in a clump at a corner, and search radii differ by a factor of 100.
fn clumps(domain: Domain) -> Fluid {
    let mut random = random(2);
    let particle = |id| {
        let scale = if id % 2 == 0 { 1.0 } else { 0.05 };
        let mut x = [0.0; 3];
        (0..domain.dimension).for_each(|axis| x[axis] = scale * domain.size[axis] * (random() - 0.2));
        Particle::from(&Gas { id, x, h: scale * (0.05 + 0.2 * random()), ..Gas::default() })
    };
    let criterion =
        Criterion { refine_above: 8, coarsen_below: 4, ..Criterion::for_search(domain.dimension) };
    Fluid::new(domain, (0..300).map(particle).collect(), criterion, &Ranks::default())
}

fn distance(a: &Particle, b: &Particle, domain: &Domain) -> f64 {
    let apart = (0..3).map(|axis| {
        let direct = (a.x[axis] - b.x[axis]).abs();
        if domain.periodic { direct.min(domain.size[axis] - direct) } else { direct }
    });
    apart.map(|length| length * length).sum::<f64>().sqrt()
}

fn compare(domain: Domain, radius: Radius) {
    let Fluid { mesh, particles, .. } = &clumps(domain);
    assert!(mesh.depth() >= 3);
    let search = Search::new(mesh, particles, &domain, |p| p.h, &Ranks::default());
    let its_reach = |p: &Particle| if radius == Radius::Either { p.h } else { 0.0 };
    let (mut candidates, mut total) = (Candidates::default(), 0);
    for bunch in particles.chunks(5) {
        let around = Extent::of(bunch, |p| p.h);
        search.gather(mesh, particles, &around, radius, &mut candidates, |p| (p.id, its_reach(p)));
        for i in bunch {
            let (pairs, ids) = candidates.pairs(i.x, i.h);
            let mut found: Vec<_> = pairs.iter().map(|pair| ids[pair.index]).collect();
            let near = particles.iter().filter(|j| distance(i, j, &domain) < i.h.max(its_reach(j)));
            let mut expected: Vec<_> = near.map(|j| j.id).collect();
            found.sort_unstable();
            expected.sort_unstable();
            assert_eq!(found, expected, "particle {} in {domain:?}", i.id);
            total += found.len();
        }
    }
    assert!(total > 2 * particles.len(), "the particles have too few neighbours to test anything");
}

#[test]
fn finds_what_brute_force_finds() {
    for dimension in 1..=3 {
        for periodic in [false, true] {
            for radius in [Radius::Own, Radius::Either] {
                compare(Domain { dimension, size: [1.0, 0.7, 0.6], periodic }, radius);
            }
        }
    }
}
