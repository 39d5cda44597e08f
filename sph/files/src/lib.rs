//! Snapshots and initial conditions, in the HDF5 layout of SWIFT and Gadget.

mod attributes;
mod ids;
mod interrupt;
mod read;
mod replace;
mod setup;
mod table;
mod validate;
mod write;

pub use interrupt::clean_up_on_signals;
pub use replace::replace;
pub use setup::{Given, Setup};

/// The adiabatic index of the gas, unless the user or a file gives another.
pub const GAMMA: f64 = 5.0 / 3.0;

/// One particle, as files hold it. Vectors have three components in every dimension.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gas {
    /// A number that stays with the particle.
    pub id: u64,
    /// Position.
    pub x: [f64; 3],
    /// Velocity.
    pub v: [f64; 3],
    /// Mass.
    pub m: f64,
    /// Smoothing length. In initial conditions a guess will do, or 0.
    pub h: f64,
    /// Internal energy per unit mass.
    pub u: f64,
    /// Density, or 0 where a file has none.
    pub rho: f64,
}

impl Gas {
    /// The pressure of an ideal gas.
    pub fn pressure(&self, gamma: f64) -> f64 {
        (gamma - 1.0) * self.u * self.rho
    }
}

/// The box that the gas starts in. It has one corner at the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    /// 1, 2 or 3. Further components of every vector are zero.
    pub dimension: usize,
    /// The lengths of the sides.
    pub size: [f64; 3],
    /// Whether opposite faces meet. If not, there is vacuum outside, and the gas may leave.
    pub periodic: bool,
}

/// The units of mass, length, time, current and temperature, in cgs. The equations do not depend on them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units(pub [f64; 5]);

impl Units {
    /// Their attributes in `/Units`.
    const NAMES: [&str; 5] = [
        "Unit mass in cgs (U_M)",
        "Unit length in cgs (U_L)",
        "Unit time in cgs (U_t)",
        "Unit current in cgs (U_I)",
        "Unit temperature in cgs (U_T)",
    ];
}

impl Default for Units {
    fn default() -> Self {
        Self([1.0; 5])
    }
}

/// The gas at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// Where it is.
    pub domain: Domain,
    /// When it is.
    pub time: f64,
    /// Its adiabatic index.
    pub gamma: f64,
    /// Whether each `u` is not an energy yet, but the pressure over `rho^gamma`.
    pub has_entropies: bool,
    /// What its numbers are measured in.
    pub units: Units,
    /// The built-in problem that the run began with, if any.
    pub problem: Option<String>,
    /// How the solver that wrote the file stored its particles.
    pub precision: Option<String>,
    /// What it consists of.
    pub gas: Vec<Gas>,
}
