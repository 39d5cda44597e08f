//! MPI views: which bytes of a record a view carries, and as which MPI types.
//!
//! A front end gives a record's [`Shape`]. [`Route::find`] looks up each member that a view names, and
//! [`describe`] writes the bytes that travel to the pass. There, `read` merges them into a `Datatype`.
//! `docs/mpi.md` gives the grammar.

mod describe;
#[cfg(feature = "alloc")]
mod read;
mod route;
mod shape;
mod text;

pub use describe::{Described, describe};
#[cfg(feature = "alloc")]
pub use read::{Block, Datatype, Element, View, read};
pub use route::Route;
pub use shape::{Basic, Field, Role, Shape};
pub use text::Message;

const MAGIC: &[u8] = b"TPM";

/// The number that opens each item of a description.
mod tag {
    pub const END: u64 = 0;
    pub const BLOCK: u64 = 1;
    pub const REPEAT: u64 = 2;
    pub const UNNAMED: u64 = 3;
}
