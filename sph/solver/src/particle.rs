//! The particle: one definition for every precision.

use sph_files::Gas;

/// Mantissa bits of the physical state. The position always has all 52.
const CORE: u32 = if cfg!(feature = "m10") { 10 } else { 23 };
/// Mantissa bits of what is derived from that state.
const REST: u32 = if cfg!(any(feature = "m10", feature = "mixed")) { 10 } else { 23 };

/// The most Newton-Raphson iterations that a smoothing length may take in one step.
pub const MAX_ITERATIONS: u32 = 127;

/// Whether the mesh knows where a particle is.
#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
pub enum MoveState {
    /// It comes from the initial conditions.
    #[default]
    New,
    /// It has drifted since the mesh was adapted.
    Moved,
    /// It is in its cube.
    Sorted,
}

/// What a particle is to the rank that holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
pub enum ParallelState {
    /// This rank updates it.
    #[default]
    Local,
    /// A copy of another rank's particle, of which only the members in a view are known.
    Ghost,
    /// It is on its way to another rank.
    Leaving,
}

/// A rounding mode is a word and not a constant, so it takes a macro to choose it for all members at once.
#[rustfmt::skip]
macro_rules! particle {
    ($mode:ident) => {
        const ROUNDING: &str = stringify!($mode);

        /// A parcel of gas.
        #[tightpack::packed]
        #[derive(Clone, Copy, Debug, Default)]
        #[map_mpi_datatype]
        #[map_mpi_datatype(DensityView: x, m, v)]
        #[map_mpi_datatype(ForceView: h, rho, pressure, f, balsara)]
        pub struct Particle {
            /// A number that stays with the particle.
            pub id: u64,
            /// Position.
            pub x: [f64; 3],

            /// Mass.
            #[mantissa(CORE)] #[rounding($mode)] #[group(density)] pub m: f64,
            /// Velocity. Between the two kicks of a step, a prediction for its end.
            #[mantissa(CORE)] #[rounding($mode)] #[group(density)] pub v: [f64; 3],

            /// Smoothing length.
            #[mantissa(CORE)] #[rounding($mode)] #[group(force)] pub h: f64,
            /// Density.
            #[mantissa(CORE)] #[rounding($mode)] #[group(force)] pub rho: f64,
            /// Pressure.
            #[mantissa(CORE)] #[rounding($mode)] #[group(force)] pub pressure: f64,
            /// The grad-h term.
            #[mantissa(REST)] #[rounding($mode)] #[group(force)] pub f: f64,
            /// The Balsara switch: 1 in a shock, 0 in a shear flow.
            #[mantissa(REST)] #[rounding($mode)] #[group(force)] pub balsara: f64,

            /// Acceleration.
            #[mantissa(CORE)] #[rounding($mode)] pub a: [f64; 3],
            /// Internal energy per unit mass. Between the two kicks of a step, a prediction for its end.
            #[mantissa(CORE)] #[rounding($mode)] pub u: f64,
            /// The time derivative of `u`.
            #[mantissa(CORE)] #[rounding($mode)] pub u_dot: f64,
            /// The velocity after the first kick.
            #[mantissa(CORE)] #[rounding($mode)] pub v_half: [f64; 3],
            /// The internal energy after the first kick.
            #[mantissa(CORE)] #[rounding($mode)] pub u_half: f64,

            /// The derivative of the density by the smoothing length.
            #[mantissa(REST)] #[rounding($mode)] pub drho_dh: f64,
            /// The curl of the velocity.
            #[mantissa(REST)] #[rounding($mode)] pub curl_v: [f64; 3],
            /// The divergence of the velocity.
            #[mantissa(REST)] #[rounding($mode)] pub div_v: f64,
            /// The largest signal velocity to any neighbour.
            #[mantissa(REST)] #[rounding($mode)] pub v_sig: f64,
            /// The smoothing length of the step before.
            #[mantissa(REST)] #[rounding($mode)] pub h_old: f64,
            /// The longest step that the CFL condition allows.
            #[mantissa(REST)] #[rounding($mode)] pub dt: f64,

            /// Newton-Raphson iterations in this step.
            #[pack_range(0, MAX_ITERATIONS)]
            pub iterations: u32,
            /// Whether the smoothing length fits the density.
            #[pack] pub converged: bool,
            /// Whether the particle is between the two kicks of a step.
            #[pack] pub kicked: bool,
            /// Whether the mesh knows where the particle is.
            #[pack] pub move_state: MoveState,
            /// What the particle is to this rank.
            #[pack] pub parallel_state: ParallelState,
            /// What it will be after the migration.
            #[pack] pub new_parallel_state: ParallelState,
        }
    };
}

cfg_select! {
    feature = "stochastic" => { particle!(stochastic); }
    feature = "nearest" => { particle!(nearest); }
    _ => { particle!(truncate); }
}

/// The name of the way in which this build stores particles.
pub fn precision() -> String {
    let name = match (tightpack::is_packed!(), CORE, REST) {
        (false, ..) => return "f64".to_owned(),
        (true, 10, _) => "m10",
        (true, _, 10) => "mixed",
        (true, ..) => "m23",
    };
    if ROUNDING == "truncate" { name.to_owned() } else { format!("{name}-{ROUNDING}") }
}

impl From<&Gas> for Particle {
    fn from(gas: &Gas) -> Self {
        let mut p = Self::default();
        (p.id, p.x, p.v, p.m, p.h, p.u, p.rho) = (gas.id, gas.x, gas.v, gas.m, gas.h, gas.u, gas.rho);
        p
    }
}

impl From<&Particle> for Gas {
    fn from(p: &Particle) -> Self {
        Self { id: p.id, x: p.x, v: p.v, m: p.m, h: p.h, u: p.u, rho: p.rho }
    }
}
