//! Test problems, their exact solutions, and pictures.

pub mod check;
pub mod picture;
mod problem;
mod sedov;
mod sod;

pub use problem::{Exact, Problem, State, radial, radial_from};
pub use sedov::Sedov;
pub use sod::Sod;
