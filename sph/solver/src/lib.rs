//! Smoothed particle hydrodynamics on an adaptive mesh, among MPI ranks and threads.
//!
//! Packing shows in two definitions, [`particle::Particle`] and [`mesh::Vertex`], and nowhere else.

pub mod benchmarks;
mod fluid;
mod ghosts;
mod guess;
pub mod hydro;
pub mod mesh;
pub mod orbit;
pub mod particle;
mod ranks;
pub mod search;
mod simulation;
mod sweep;
mod vector;

pub use fluid::Fluid;
pub use ranks::Ranks;
pub use simulation::{Simulation, Totals};
