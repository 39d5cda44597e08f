//! The smoothing kernel.

use std::f64::consts::PI;

use sph_solver::hydro::Kernel;

use crate::support::assert_near;

/// The integral of `r^power W(r)` over all space.
fn moment(dimension: usize, h: f64, power: i32) -> f64 {
    let kernel = Kernel::new(dimension).at(h);
    let (surface, dr) = ([2.0, 2.0 * PI, 4.0 * PI][dimension - 1], kernel.support / 5000.0);
    let radii = (0..6000).map(|step| (f64::from(step) + 0.5) * dr);
    radii.map(|r| surface * r.powi(dimension as i32 - 1 + power) * kernel.w(r) * dr).sum()
}

#[test]
fn integrates_to_one() {
    for dimension in 1..=3 {
        assert_near(moment(dimension, 0.37, 0), 1.0, 1e-7);
    }
}

#[test]
fn smoothing_length_is_twice_the_standard_deviation() {
    for dimension in 1..=3 {
        assert_near(2.0 * (moment(dimension, 0.37, 2) / dimension as f64).sqrt(), 0.37, 1e-6);
    }
}

#[test]
fn derivative_is_the_slope() {
    for kernel in (1..=3).map(|dimension| Kernel::new(dimension).at(0.8)) {
        for r in (1..100).map(|step| 0.02 * f64::from(step)) {
            assert_near(kernel.dw_dr(r), (kernel.w(r + 1e-6) - kernel.w(r - 1e-6)) / 2e-6, 1e-7);
        }
    }
}
