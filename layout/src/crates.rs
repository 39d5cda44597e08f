//! What the driver and the pass agree on about Rust's crates.

/// The variable that lists the crates whose authors know of packed members: the one that is being compiled, and its
/// dependencies that depend on `tightpack`. Commas separate them.
pub const OWN: &str = "TIGHTPACK_OWN_CRATES";

/// The crates whose vectors can be packed, and those in which they do their arithmetic.
pub const VECTORS: [&str; 6] = ["glam", "nalgebra", "ultraviolet", "num_complex", "num_traits", "simba"];
