//! The equations: what one particle does, given its neighbours. Nothing here knows of ranks or threads.

pub mod density;
pub mod force;
mod kernel;
pub mod leapfrog;

pub use kernel::Kernel;

/// The equation of state.
#[derive(Clone, Copy)]
pub struct Ideal {
    /// The adiabatic index.
    pub gamma: f64,
}

impl Ideal {
    #[inline]
    fn pressure(self, rho: f64, u: f64) -> f64 {
        (self.gamma - 1.0) * rho * u
    }

    /// The internal energy of gas whose pressure is `entropy` times `rho^gamma`.
    pub fn energy(self, rho: f64, entropy: f64) -> f64 {
        entropy * rho.powf(self.gamma - 1.0) / (self.gamma - 1.0)
    }

    #[inline]
    fn sound_speed(self, rho: f64, pressure: f64) -> f64 {
        (self.gamma * pressure / rho).sqrt()
    }
}
