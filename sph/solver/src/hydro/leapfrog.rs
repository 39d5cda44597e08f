//! Time integration: kick, drift, kick.

use super::{Ideal, Kernel};
use crate::{
    particle::{MoveState, Particle},
    vector::add_scaled,
};

/// `u + u_dot dt`, but at least half of `u`: the CFL condition does not see cold gas expand.
#[inline]
fn heated(u: f64, u_dot: f64, dt: f64) -> f64 {
    let new = u + u_dot * dt;
    if new < 0.5 * u { 0.5 * u } else { new }
}

/// Takes the velocity and the internal energy to the middle of a step of length `dt`.
#[inline]
pub fn first_kick(p: &mut Particle, dt: f64) {
    debug_assert!(!p.kicked);
    p.v_half = add_scaled(p.v, 0.5 * dt, p.a);
    p.u_half = heated(p.u, p.u_dot, 0.5 * dt);
    p.kicked = true;
}

/// Takes the position to the end of the step.
#[inline]
pub fn drift(p: &mut Particle, dt: f64) {
    p.x = add_scaled(p.x, dt, p.v_half);
    p.move_state = MoveState::Moved;
}

/// Guesses the state at the end of the step, which the new force depends on, from the old rates.
#[inline]
pub fn predict(p: &mut Particle, kernel: &Kernel, dt: f64) {
    finish(p, dt);
    p.h_old = p.h;
    p.h *= 1.0 + (p.div_v * dt / kernel.dimension()).clamp(-0.5, 0.5);
    p.iterations = 0;
    p.converged = false;
}

/// Takes the velocity and the internal energy from the middle of the step to its end, at the new rates.
#[inline]
pub fn second_kick(p: &mut Particle, gas: Ideal, dt: f64) {
    debug_assert!(p.kicked);
    finish(p, dt);
    p.pressure = gas.pressure(p.rho, p.u);
    p.kicked = false;
}

#[inline]
fn finish(p: &mut Particle, dt: f64) {
    p.v = add_scaled(p.v_half, 0.5 * dt, p.a);
    p.u = heated(p.u_half, p.u_dot, 0.5 * dt);
}
