//! The acceleration and the heating of a particle, with the artificial viscosity of Gadget-2.

use super::{Ideal, Kernel, kernel::Scaled};
use crate::{
    particle::Particle,
    search::Pair,
    vector::{Vector, add_scaled, dot, sub},
};

const ALPHA: f64 = 1.0;
const BETA: f64 = 3.0;

/// What the force needs of a particle, besides its position.
#[derive(Clone, Copy)]
pub struct Neighbour {
    /// The kernel at its smoothing length.
    pub kernel: Scaled,
    m: f64,
    v: Vector,
    rho: f64,
    /// `f P / rho^2`.
    pressure_term: f64,
    c: f64,
    balsara: f64,
}

impl Neighbour {
    /// Reads a particle whose density is known.
    #[inline]
    pub fn new(p: &Particle, kernel: &Kernel, gas: Ideal) -> Self {
        Self {
            kernel: kernel.at(p.h),
            m: p.m,
            v: p.v,
            rho: p.rho,
            pressure_term: p.f * p.pressure / (p.rho * p.rho),
            c: gas.sound_speed(p.rho, p.pressure),
            balsara: p.balsara,
        }
    }
}

/// What its neighbours do to a particle.
#[derive(Clone, Copy)]
pub struct Rates {
    a: Vector,
    u_dot: f64,
    v_sig: f64,
}

/// Sums over `pairs`: the neighbours that are in the support of `i`, or have `i` in theirs.
pub fn rates(i: &Neighbour, pairs: &[Pair], neighbours: &[Neighbour]) -> Rates {
    let mut rates = Rates { a: [0.0; 3], u_dot: 0.0, v_sig: 0.0 };
    for pair in pairs {
        let j = &neighbours[pair.index];
        let (dw_i, dw_j) = (i.kernel.dw_dr(pair.r), j.kernel.dw_dr(pair.r));
        let dw_mean = 0.5 * (dw_i + dw_j);

        let receding = dot(sub(i.v, j.v), pair.direction);
        let mu = receding.min(0.0);
        let v_sig = i.c + j.c - BETA * mu;
        let viscosity = -0.5 * ALPHA * v_sig * mu * (i.balsara + j.balsara) / (i.rho + j.rho);

        let push = i.pressure_term * dw_i + j.pressure_term * dw_j + viscosity * dw_mean;
        rates.a = add_scaled(rates.a, -j.m * push, pair.direction);
        rates.u_dot += j.m * (i.pressure_term * dw_i + 0.5 * viscosity * dw_mean) * receding;
        rates.v_sig = rates.v_sig.max(v_sig);
    }
    rates
}

/// Stores the rates, and the step that the CFL condition allows.
pub fn store(p: &mut Particle, kernel: &Kernel, cfl: f64, rates: &Rates) {
    p.a = rates.a;
    p.u_dot = rates.u_dot;
    p.v_sig = rates.v_sig;
    p.dt = 2.0 * cfl * kernel.support(p.h) / p.v_sig;
}
