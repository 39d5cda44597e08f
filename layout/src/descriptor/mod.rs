//! The descriptor: a record as bytes, which a front end hands to the pass. `docs/ir.md` gives its grammar.

#[cfg(feature = "alloc")]
mod read;
mod write;

#[cfg(feature = "alloc")]
pub use read::{Malformed, read};
pub use write::write;

const MAGIC: &[u8] = b"TPK";

/// The number that opens the description of each [`Kind`](crate::Kind).
mod tag {
    pub const BOOL: u128 = 0;
    pub const RANGE: u128 = 1;
    pub const ENUM: u128 = 2;
    pub const FLOAT: u128 = 3;
    pub const BITSET: u128 = 4;
    /// A float that is not truncated: as `FLOAT`, then the rounding mode.
    pub const ROUNDED_FLOAT: u128 = 5;
}
