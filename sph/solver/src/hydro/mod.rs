//! The equations: what one particle does, given its neighbours. Nothing here knows of ranks or threads.

pub mod density;
pub mod force;
mod kernel;
pub mod leapfrog;

pub use kernel::Kernel;
use sph_files::GAMMA;

/// The equation of state.
#[inline]
fn pressure(rho: f64, u: f64) -> f64 {
    (GAMMA - 1.0) * rho * u
}

#[inline]
fn sound_speed(rho: f64, pressure: f64) -> f64 {
    (GAMMA * pressure / rho).sqrt()
}
