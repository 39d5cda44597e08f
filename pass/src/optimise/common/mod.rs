//! What several stages use. Nothing here is a stage.

pub mod bits;
pub mod buffers;
pub mod streams;
