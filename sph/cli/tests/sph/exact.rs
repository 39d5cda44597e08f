//! Noh, Sedov and Sod against their exact solutions.

use sph_analysis::{Exact, Problem, Sedov, Sod, check};
use sph_files::GAMMA;

use crate::support::{Folder, assert_near};

/// Noh has no scale, so this is the middle of the run with 128 x 128 particles to t = 0.1, at twice the size.
const NOH: &str = "noh --resolution 64 --t-end 0.2 --threads 1";

#[test]
fn noh_agrees_with_an_independent_code_at_52_and_23_bits() {
    let folder = Folder::new("noh");
    let [unpacked, packed] = ["f64", "m23"].map(|build| folder.run(build, &format!("{NOH} --check")));
    for run in [&unpacked, &packed] {
        // A separate script of the same scheme gives 13.8, 0.038 and a dip to about 6 at the centre.
        let measures = check::measure(run).unwrap();
        assert_near(measures[0].value, 13.8, 0.1);
        assert_near(measures[1].value, 2.0 * 0.038, 0.002);
        assert_near(run.gas[32 * 64 + 32].rho, 6.0, 0.5);
    }
    assert!(packed.gas.iter().all(|gas| gas.rho.to_bits().trailing_zeros() >= 52 - 23));
    assert_ne!(packed.gas, unpacked.gas);

    folder.succeed("f64", "plot final.hdf5 --out .");
    folder.expect_picture("density.png");
    folder.expect_picture("profiles.png");
}

#[test]
fn sod_has_the_values_of_the_textbooks() {
    // From Toro, "Riemann Solvers and Numerical Methods for Fluid Dynamics", for the adiabatic index 1.4.
    let Sod { expanded, shocked, .. } = Sod::new(1.4);
    for (value, known) in
        [(shocked.pressure, 0.30313), (shocked.v, 0.92745), (expanded.rho, 0.42632), (shocked.rho, 0.26557)]
    {
        assert_near(value, known, 1e-5);
    }
}

#[test]
fn sod_passes_its_check_for_any_adiabatic_index() {
    let folder = Folder::new("sod");
    for gamma in ["", " --gamma 1.1", " --gamma 2", " --gamma 1.4 --ranks 2"] {
        folder.run("m23", &format!("sod --check --threads 1{gamma}"));
    }
    let mut end = folder.read("final.hdf5");
    end.gamma = GAMMA;
    assert!(!check::measure(&end).unwrap().iter().all(check::Measure::passes));
    folder.succeed("m23", "plot final.hdf5 --out .");
    folder.expect_picture("profiles.png");
    folder.fail("m23", "run sod --dimension 2", &["one dimension"]);
    folder.fail("m23", "run noh --gamma 1.4 --check", &["5/3 only"]);
}

#[test]
fn check_fails_noh_at_10_bits() {
    let folder = Folder::new("m10");
    folder.run("m10", NOH);
    folder.fail("m23", "check final.hdf5", &["too far from the exact solution", "total energy"]);
}

#[test]
fn check_refuses_runs_that_it_cannot_judge() {
    let folder = Folder::new("coarse");
    folder.fail("m23", "run noh --resolution 16 --check --no-pictures", &["too small", "resolution of 120"]);
    folder.fail("m23", "run sedov --resolution 16 --t-end 0.3 --check --no-pictures", &["near the edge"]);
    folder.fail("m23", "run noh --dimension 3 --check", &["1D and 2D only"]);
    folder.fail("m23", "run sedov --t-end 0 --check", &["after t = 0"]);
    assert!(folder.names().is_empty(), "a run has begun");
}

#[test]
fn sedov_solution_has_the_published_radii() {
    assert_near(Sedov::new(2, GAMMA).xi, 1.1538, 1e-4);
    assert_near(Sedov::new(3, GAMMA).xi, 1.1517, 1e-4);
}

#[test]
fn exact_blast_has_the_radius_that_check_calls_exact() {
    // Particles of equal mass, laid inwards from the edge at the exact density.
    let mut blast = Problem::Sedov.start(1, 20_000, GAMMA);
    blast.time = 0.05;
    let (exact, mut r) = (Exact::of(&blast).unwrap(), 0.5);
    for gas in &mut blast.gas[..10_000] {
        (gas.x[0], gas.rho) = (0.5 + r, exact.at(r).rho);
        r = (r - gas.m / gas.rho).max(0.0);
    }
    let radius = &check::measure(&blast).unwrap()[1];
    assert_near(radius.value / radius.exact, 1.0, 1e-3);
    assert!(radius.value < 0.99 * exact.shock, "{radius}");
}

#[test]
fn shocks_are_right_in_each_dimension() {
    let folder = Folder::new("shocks");
    for problem in [
        "noh --dimension 1",
        "noh --dimension 1 --resolution 129",
        "noh --dimension 1 --resolution 131",
        "sedov --dimension 1",
        "sedov --dimension 1 --resolution 200",
        "sedov --dimension 1 --resolution 256",
        "sedov --resolution 48",
        "sedov --dimension 3 --resolution 18",
    ] {
        let measures = check::measure(&folder.run("m23", &format!("{problem} --threads 1"))).unwrap();
        measures.iter().for_each(|measure| assert!(measure.passes(), "{problem}: {measure}"));
    }
}
