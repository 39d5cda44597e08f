//! The tests of the demonstrator. `scripts/sph.sh test` runs them, and makes the builds that they start.

mod conservation;
mod exact;
mod experiments;
mod files;
mod kernel;
mod mesh;
mod pictures;
mod ranks;
mod search;
mod smoothing;
mod support;
