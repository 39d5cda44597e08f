//! Finds a particle's density and smoothing length, and the terms that the force needs of it.

use super::{Ideal, Kernel};
use crate::{
    particle::{MAX_ITERATIONS, Particle},
    search::Pair,
    vector::{Vector, add_scaled, cross, dot, norm, sub},
};

/// The smoothing length in units of the mean distance between particles.
pub const ETA: f64 = 1.2348;
/// The relative change at which a smoothing length counts as converged.
const TOLERANCE: f64 = 1e-4;
/// How far a smoothing length may grow before its neighbours are searched again.
const GROWTH: f64 = 1.08;
/// How far beyond the support neighbours are searched: [`GROWTH`], and room for the rounding of a store.
pub const MARGIN: f64 = 1.1;

/// What the density needs of a neighbour, besides its position.
#[derive(Clone, Copy)]
pub struct Neighbour {
    m: f64,
    v: Vector,
}

impl From<&Particle> for Neighbour {
    #[inline]
    fn from(p: &Particle) -> Self {
        Self { m: p.m, v: p.v }
    }
}

/// The sums over the neighbours at one smoothing length.
#[derive(Clone, Copy, Default)]
struct Sums {
    rho: f64,
    drho_dh: f64,
    rho_div_v: f64,
    rho_curl_v: Vector,
}

/// Where the iteration for one particle ended.
#[derive(Clone, Copy)]
pub struct Solution {
    h: f64,
    iterations: u32,
    /// `None` if `h` has outgrown the neighbours at hand, or the iterations are used up.
    sums: Option<Sums>,
}

fn sums(p: &Particle, kernel: &Kernel, h: f64, pairs: &[Pair], neighbours: &[Neighbour]) -> Sums {
    let (scaled, v) = (kernel.at(h), p.v);
    let mut sums = Sums::default();
    for pair in pairs {
        let j = &neighbours[pair.index];
        let (w, dw_dr) = (scaled.w(pair.r), scaled.dw_dr(pair.r));
        let v_ji = sub(j.v, v);
        sums.rho += j.m * w;
        sums.drho_dh -= j.m * (kernel.dimension() * w + pair.r * dw_dr);
        sums.rho_div_v += j.m * dw_dr * dot(v_ji, pair.direction);
        sums.rho_curl_v = add_scaled(sums.rho_curl_v, j.m * dw_dr, cross(pair.direction, v_ji));
    }
    sums.drho_dh /= h;
    sums
}

/// Solves `h^d rho(h) = eta^d m` by Newton-Raphson. The left side never falls, so each try brackets the root.
///
/// `pairs` are all neighbours within [`MARGIN`] times the particle's support, itself included. A root beyond
/// `h_max` uses up the iterations.
pub fn solve(
    p: &Particle,
    kernel: &Kernel,
    h_max: f64,
    pairs: &[Pair],
    neighbours: &[Neighbour],
) -> Solution {
    let (mut h, mut iterations) = (p.h.min(h_max), p.iterations);
    let (mut below, mut above) = (0.0, f64::INFINITY);
    while h <= GROWTH * p.h && iterations < MAX_ITERATIONS {
        iterations += 1;
        let sums = sums(p, kernel, h, pairs, neighbours);
        let excess = sums.rho - p.m * kernel.volume(ETA / h);
        let slope = kernel.dimension() * sums.rho / h + sums.drho_dh;
        if excess.abs() <= TOLERANCE * h * slope {
            return Solution { h, iterations, sums: Some(sums) };
        }
        if excess < 0.0 && h >= h_max {
            return Solution { h, iterations: MAX_ITERATIONS, sums: None };
        }
        *(if excess < 0.0 { &mut below } else { &mut above }) = h;
        // A particle that sees only itself has no slope.
        let newton = (h - excess / slope.max(f64::MIN_POSITIVE)).max(0.5 * h).min(2.0 * h).min(h_max);
        h = if below < newton && newton < above { newton } else { 0.5 * (below + above) };
    }
    Solution { h, iterations, sums: None }
}

/// How many times its own mass a particle must find in its support, if all of it were at the centre.
pub fn least_neighbours(kernel: &Kernel) -> f64 {
    kernel.volume(ETA) / kernel.at(1.0).w(0.0)
}

/// Stores a solution, and prepares the particle for the force.
pub fn store(p: &mut Particle, kernel: &Kernel, gas: Ideal, solution: &Solution) {
    p.h = solution.h;
    p.iterations = solution.iterations;
    p.converged = solution.sums.is_some();
    let Some(sums) = solution.sums else { return };
    p.rho = sums.rho;
    p.drho_dh = sums.drho_dh;
    p.div_v = sums.rho_div_v / sums.rho;
    p.curl_v = sums.rho_curl_v.map(|component| component / sums.rho);

    p.f = 1.0 / (1.0 + p.h / (kernel.dimension() * p.rho) * p.drho_dh);
    p.pressure = gas.pressure(p.rho, p.u);
    let all = p.div_v.abs() + norm(p.curl_v) + 1e-4 * gas.sound_speed(p.rho, p.pressure) / p.h;
    p.balsara = if all > 0.0 { p.div_v.abs() / all } else { 0.0 };
}
