//! The one place that knows how a packed record is laid out: widths, offsets, encodings and limits.
//!
//! The Rust front end calls this crate during constant evaluation, so its core is `const fn` and allocates
//! nothing. `docs/layout.md` describes the format for users.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod attribute;
mod coding;
pub mod crates;
pub mod descriptor;
mod error;
mod float;
mod grid;
pub mod hdf5;
mod logical;
#[cfg(feature = "alloc")]
pub mod lto;
mod meaning;
mod member;
pub mod mpi;
mod native;
mod place;
#[cfg(feature = "alloc")]
mod reading;
#[cfg(feature = "alloc")]
mod record;
mod rounding;
pub mod survey;
#[cfg(feature = "alloc")]
pub mod tuning;
mod units;

pub use attribute::{Argument, Attribute, Definition, Parameter, Written};
pub use coding::{Coding, Extension};
pub use error::Error;
pub use float::Float;
pub use grid::Grid;
pub use logical::{LOGICAL_START, Logical, Seen};
pub use meaning::{Declared, Element, Mistake};
pub use member::{Kind, Member};
pub use native::FloatFormat;
pub use place::{Placement, alignment, place};
#[cfg(feature = "alloc")]
pub use reading::reading;
#[cfg(feature = "alloc")]
pub use record::{Record, RecordBuilder};
pub use rounding::Rounding;
pub use units::{Bits, Bytes};

/// The version of the layout and of the descriptor that this crate implements.
pub const FORMAT_VERSION: u8 = 1;

/// The largest word that holds atomic members.
pub const MAX_WORD: Bytes = Bytes(8);

/// The largest storage that one record may have.
pub const MAX_STORAGE: Bytes = Bytes(16 << 20);
