//! The Peano curve, the adaptive tree, and the orbit that moves it.

use sph_files::{Domain, Gas};
use sph_solver::{
    Fluid, Ranks,
    mesh::{Criterion, Mesh, Vertex},
    orbit::{Orbit, RADIUS, SUN},
    particle::Particle,
};

use crate::support::{Folder, assert_near, random};

fn leaves(mesh: &Mesh) -> Vec<Vertex> {
    mesh.local_leaves().copied().collect()
}

fn holds(mesh: &Mesh, cube: &Vertex, x: [f64; 3]) -> bool {
    let (corner, side) = mesh.cube(cube);
    (0..mesh.curve.dimension).all(|axis| (corner[axis]..corner[axis] + side).contains(&x[axis]))
}

fn clump(dimension: usize) -> Fluid {
    let mut random = random(3);
    let mut particle = |id| {
        let x = std::array::from_fn(|axis| if axis < dimension { 0.3 + 0.06 * random() } else { 0.0 });
        Particle::from(&Gas { id, x, ..Gas::default() })
    };
    let domain = Domain { dimension, size: [1.0; 3], periodic: true };
    let criterion = Criterion { refine_above: 10, coarsen_below: 6, ..Criterion::for_search(dimension) };
    Fluid::new(domain, (0..200).map(&mut particle).collect(), criterion, &Ranks::default())
}

#[test]
fn curve_goes_through_every_cube_face_to_face() {
    for (dimension, level) in [(1, 3), (2, 3), (3, 2)] {
        let mut mesh = Mesh::new(dimension, [0.0; 3], 1.0);
        let regular = Criterion { min_level: level, ..Criterion::for_search(dimension) };
        mesh.adapt(&[], &regular, &Ranks::default());
        let leaves = leaves(&mesh);
        assert_eq!(leaves.len(), 3usize.pow(level * dimension as u32));
        for [a, b] in leaves.array_windows() {
            assert_eq!((0..3).map(|axis| a.position[axis].abs_diff(b.position[axis])).sum::<u32>(), 1);
        }
        for (turn, leaf) in leaves.iter().enumerate() {
            let (corner, side) = mesh.cube(leaf);
            assert_eq!(
                mesh.curve.key(corner.map(|x| x + 0.4 * side)) / mesh.curve.keys_in(level),
                turn as u64
            );
        }
    }
}

#[test]
fn refines_and_coarsens_as_particles_move() {
    for dimension in 2..=3 {
        let mut fluid = clump(dimension);
        let level_at_start =
            |mesh: &Mesh| leaves(mesh).iter().find(|leaf| holds(mesh, leaf, [0.32; 3])).unwrap().level;
        assert!(level_at_start(&fluid.mesh) >= 3);
        for _ in 0..6 {
            fluid.particles.iter_mut().for_each(|p| p.x[0] -= 0.08);
            fluid.resort(&Ranks::default());

            let (mesh, mut next) = (&fluid.mesh, 0);
            for leaf in leaves(mesh) {
                assert!(leaf.first == next && leaf.particles().len() <= 10);
                assert!(fluid.particles[leaf.particles()].iter().all(|p| holds(mesh, &leaf, p.x)));
                next = leaf.end;
            }
            assert_eq!(next, 200);
            assert!(mesh.vertices.iter().all(|cube| cube.is_leaf() || cube.population >= 6));
        }
        assert_eq!(level_at_start(&fluid.mesh), 1);
        let mut ids: Vec<_> = fluid.particles.iter().map(|p| p.id).collect();
        ids.sort_unstable();
        assert!(ids.into_iter().eq(0..200));
    }
}

#[test]
fn vertices_hang_beside_coarser_cubes() {
    for dimension in 2..=3 {
        let mesh = clump(dimension).mesh;
        let leaves = leaves(&mesh);
        assert!(leaves.iter().any(|leaf| leaf.hanging));
        for vertex in mesh.vertices.iter().step_by(dimension * dimension) {
            let (corner, side) = mesh.cube(vertex);
            let mut around = (0..1 << dimension).map(|below| {
                std::array::from_fn(|axis| corner[axis] + side * (0.5 - f64::from(below >> axis & 1)))
            });
            let is_coarser = |x| leaves.iter().any(|leaf| leaf.level < vertex.level && holds(&mesh, leaf, x));
            assert_eq!(vertex.hanging, around.any(is_coarser), "{vertex:?}");
        }
    }
}

#[test]
fn mesh_follows_the_planet_round_its_circle() {
    let ranks = Ranks::default();
    let mut orbit = Orbit::new(3, &ranks);
    for _ in 0..250 {
        orbit.step(1e-3);
    }
    let bodies = orbit.snapshot().gas;
    assert_eq!(bodies[0].x, SUN);
    assert_near(bodies[1].x[0], SUN[0], 1e-4);
    assert_near(bodies[1].x[1], SUN[1] + RADIUS, 1e-4);

    let mesh = &orbit.fluid.mesh;
    // Each of the three levels around each of the two bodies turns one leaf into nine.
    assert_eq!(mesh.leaves.len(), 27 * 27 + 2 * 3 * 8);
    assert!(leaves(mesh).iter().any(|leaf| leaf.level == 6 && holds(mesh, leaf, bodies[1].x)));
}

#[test]
fn orbit_command_draws_the_mesh() {
    let folder = Folder::new("orbit");
    folder.succeed("m23", "run orbit --t-end 0.5 --ranks 2 --out .");
    assert_near(folder.read("final.hdf5").gas[1].x[0], SUN[0] - RADIUS, 1e-4);
    folder.expect_picture("mesh.png");
}
