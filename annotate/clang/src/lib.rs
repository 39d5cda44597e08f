//! The C and C++ front end: a Clang plugin that reserves a record's storage and marks each access to it.
//!
//! The C++ in `cpp/` reads and changes the syntax tree. It asks this crate for each decision: what an attribute
//! means, where the bits lie, which uses are allowed, and what to tell the user. `build.rs` declares the calls for it.

mod attribute;
mod datasets;
mod hazards;
mod mpi;
mod record;
mod report;
mod text;
mod uses;
