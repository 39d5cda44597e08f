//! Smoothing lengths and densities: in thin boxes, in vacuum, and from bad guesses.

use sph_analysis::Problem;
use sph_files::{Domain, GAMMA, Gas, Snapshot};
use sph_solver::{Ranks, Simulation};

use crate::support::{Folder, assert_near, turbulence};

/// A periodic tube of warm gas at rest with density 1, which is 32 particles long and `rows` across.
fn tube(dimension: usize, rows: usize) -> Snapshot {
    let (mut start, width) = (Problem::Noh.start(dimension, 32, GAMMA), rows as f64 / 32.0);
    start.gas.retain(|gas| gas.x[1] < width && gas.x[2] < width);
    start.gas.iter_mut().for_each(|gas| (gas.v, gas.u) = ([0.0; 3], 1.0));
    Snapshot {
        domain: Domain { dimension, size: [1.0, width, width], periodic: true },
        problem: None,
        ..start
    }
}

fn assert_converged(end: &Snapshot) {
    for gas in &end.gas {
        assert_near(gas.h / (gas.m / gas.rho).powf(1.0 / end.domain.dimension as f64), 1.2348, 3e-4);
    }
}

#[test]
fn thin_periodic_tube_has_the_true_density() {
    for dimension in [2, 3] {
        let end = Folder::with("tube", &tube(dimension, 3)).run("m23", "start.hdf5 --t-end 0.02 --ranks 2");
        for gas in end.gas {
            assert_near(gas.rho, 1.0, 5e-3);
            assert_near(gas.v[1], 0.0, 1e-5);
        }
    }
}

#[test]
fn periodic_box_thinner_than_a_kernel_is_refused() {
    let words = ["too thin", "6.25e-2", "BoxSize"];
    Folder::with("too thin", &tube(2, 2)).fail("m23", "run start.hdf5 --t-end 0", &words);

    // This one is wide enough until its halves part.
    let mut start = tube(2, 3);
    start.gas.iter_mut().for_each(|gas| gas.v[0] = 3.0 * (gas.x[0] - 0.5).signum());
    Folder::with("too thin", &start).fail("m23", "run start.hdf5 --t-end 0.1", &["in step", "too thin"]);
}

#[test]
fn empty_centre_of_a_coarse_blast_runs() {
    let folder = Folder::new("coarse blast");
    for lattice in ["--resolution 4", "--resolution 8", "--resolution 6 --dimension 3"] {
        assert_converged(&folder.run("m23", &format!("sedov {lattice} --threads 1")));
    }
}

#[test]
fn size_of_an_open_box_changes_nothing() {
    let [thin, wide] = [[1.0, 0.05, 1.0], [20.0; 3]].map(|size| {
        let mut start = turbulence(2, 12, false);
        start.domain.size = size;
        Folder::with("open box", &start).run("f64", "start.hdf5 --t-end 2 --threads 1")
    });
    for (thin, wide) in thin.gas.iter().zip(&wide.gas) {
        assert_near(thin.rho / wide.rho, 1.0, 1e-6);
        assert_near(thin.x[0], wide.x[0], 1e-6);
    }
}

#[test]
fn too_little_gas_for_a_density_is_refused() {
    let mut start = turbulence(3, 4, false);
    start.gas = vec![Gas { id: 7, ..start.gas[0] }];
    let words = ["particle 7", "too few neighbours"];
    Folder::with("lone", &start).fail("m23", "run start.hdf5 --t-end 1 --ranks 2", &words);
}

#[test]
fn smoothing_lengths_converge_from_any_guess() {
    let mut start = turbulence(2, 20, true);
    for gas in &mut start.gas {
        gas.h *= [1e-300, 1e-40, 1e-2, 1.0, 1e3, 1e300][gas.id as usize % 6];
    }
    let folder = Folder::with("guesses", &start);
    let end = folder.run("m23", "start.hdf5 --t-end 0 --ranks 2");
    assert_converged(&end);
    assert!(end == folder.run("m23", "start.hdf5 --t-end 0"));
}

#[test]
fn guess_as_wide_as_the_box_is_not_searched() {
    let mut start = turbulence(2, 100, true);
    start.gas.iter_mut().for_each(|gas| (gas.h, gas.rho) = (1.0, 0.0));
    let ranks = Ranks::default();
    let particles = Simulation::new(Some(start), 0.1, &ranks).unwrap().fluid.particles;
    // An iteration at most halves the smoothing length, so the way down from the box would take more than six.
    let iterations: u32 = particles.iter().map(|p| p.iterations).sum();
    assert!(iterations < 5 * particles.len() as u32, "{iterations}");
}

#[test]
fn good_guesses_are_kept() {
    let mut start = turbulence(2, 30, false);
    start.gas.iter_mut().for_each(|gas| gas.x = gas.x.map(|x| x.powi(3)));
    let mut solved = Folder::with("good guesses", &start).run("f64", "start.hdf5 --t-end 0");
    for has_densities in [true, false] {
        solved.gas.iter_mut().filter(|_| !has_densities).for_each(|gas| gas.rho = 0.0);
        let again = Folder::with("good guesses", &solved).run("f64", "start.hdf5 --t-end 0");
        assert!(again.gas.iter().zip(&solved.gas).all(|(again, solved)| again.h == solved.h));
    }
}
