//! Mass, momentum and energy, and the size of the particle that carries them.

use sph_files::{Gas, Snapshot};

use crate::support::{Folder, assert_near, turbulence};

fn total(snapshot: &Snapshot, each: impl Fn(&Gas) -> f64) -> f64 {
    snapshot.gas.iter().map(|gas| gas.m * each(gas)).sum()
}

fn kinetic(gas: &Gas) -> f64 {
    0.5 * gas.v.iter().map(|v| v * v).sum::<f64>()
}

#[test]
fn mass_momentum_and_energy_are_conserved() {
    for (dimension, resolution, periodic) in [(1, 100, true), (2, 20, true), (2, 20, false), (3, 8, true)] {
        let start = turbulence(dimension, resolution, periodic);
        let folder = Folder::with("conservation", &start);
        for (build, rounding) in [("f64", 1e-13), ("m23", 3e-5)] {
            let end = folder.run(build, "start.hdf5 --t-end 0.1 --threads 1");
            assert_near(total(&end, |_| 1.0), total(&start, |_| 1.0), rounding);
            for axis in 0..3 {
                assert_near(total(&end, |gas| gas.v[axis]), total(&start, |gas| gas.v[axis]), rounding);
            }
            let energy = |snapshot| total(snapshot, |gas| kinetic(gas) + gas.u);
            assert_near(energy(&end), energy(&start), 2e-3);
            // Viscosity turns the disorder into heat, so the forces have not simply been zero.
            assert!(total(&end, kinetic) < total(&start, kinetic) - 0.02 || !periodic);
        }
    }
}

#[test]
fn energy_error_falls_with_the_square_of_the_step() {
    let start = turbulence(2, 16, true);
    let folder = Folder::with("order", &start);
    let energy = |snapshot: &Snapshot| total(snapshot, |gas| kinetic(gas) + gas.u);
    // The error changes its sign on the way, so the steps are far apart. First order would gain only 16.
    let [coarse, fine] = ["0.004", "0.00025"].map(|dt| {
        let end = folder.run("f64", &format!("start.hdf5 --t-end 0.032 --cfl 1 --threads 1 --max-dt {dt}"));
        (energy(&end) - energy(&start)).abs()
    });
    assert!(fine < coarse / 128.0, "{coarse} {fine}");
}

#[test]
fn cold_cloud_flies_straight_out_of_an_open_box() {
    let (mut start, v) = (turbulence(3, 4, false), [-2.0, 0.0, 4.0]);
    start.gas.iter_mut().for_each(|gas| (gas.v, gas.u) = (v, 0.0));
    let end = Folder::with("cloud", &start).run("m23", "start.hdf5 --t-end 1 --ranks 2");
    for (end, start) in end.gas.iter().zip(&start.gas) {
        (0..3).for_each(|axis| assert_near(end.x[axis], start.x[axis] + v[axis], 1e-12));
    }
}

#[test]
fn particle_shrinks_as_in_the_paper() {
    let folder = Folder::new("sizes");
    let bytes =
        |build| folder.succeed(build, "measure sizes").split(' ').next().unwrap().parse::<f64>().unwrap();
    assert!(bytes("m23") <= 0.6 * bytes("f64"));
    assert_eq!([bytes("f64"), bytes("m23"), bytes("m10")], [256.0, 152.0, 112.0]);
}
