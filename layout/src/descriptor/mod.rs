//! The descriptor: a record as bytes, which a front end hands to the pass. `docs/ir.md` gives its grammar.

#[cfg(feature = "alloc")]
mod read;
mod write;

#[cfg(feature = "alloc")]
pub use read::{Malformed, read};
pub use write::{write, write_with_logical};

/// The descriptor of a record with these members.
#[cfg(feature = "alloc")]
pub fn of(name: &str, members: &[crate::Member<'_>]) -> alloc::vec::Vec<u8> {
    let mut bytes = alloc::vec![0; write(name, members, &mut [])];
    write(name, members, &mut bytes);
    bytes
}

const MAGIC: &[u8] = b"TPK";
/// Follows the last member if the logical struct comes next.
const LOGICAL: u8 = 1;

/// The number that opens the description of each [`Kind`](crate::Kind).
mod tag {
    pub const BOOL: u128 = 0;
    pub const RANGE: u128 = 1;
    pub const ENUM: u128 = 2;
    pub const FLOAT: u128 = 3;
    pub const BITSET: u128 = 4;
    /// A float with a stated rounding: as `FLOAT`, then the rounding mode.
    pub const ROUNDED_FLOAT: u128 = 5;
    /// Every other member: its type, and its attributes.
    pub const SPELLED: u128 = 6;
    /// Stands in front of the number of an atomic member.
    pub const ATOMIC: u128 = 7;
}

/// The number for each type in a [`tag::SPELLED`] member.
mod element {
    pub const SIGNED: usize = 0;
    pub const UNSIGNED: usize = 1;
    /// The floats follow, in the order of [`FloatFormat::ALL`](crate::FloatFormat::ALL).
    pub const FIRST_FLOAT: usize = 2;
}
