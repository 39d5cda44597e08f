//! The environment variables through which `tightpack tune` talks to the pass, and to a program that it built.

use alloc::{format, string::String};

use crate::Record;

/// Set to 1 for a compiler, it makes a tuning build.
pub const BUILD: &str = "TIGHTPACK_TUNING";

/// Names one float member in all files and languages of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(u64, usize);

impl Key {
    /// The key of the packed member at `index`.
    pub fn new(record: &Record, index: usize) -> Key {
        Key(record.fingerprint(), index)
    }

    /// The variable that holds the mantissa bits to keep. Without it, the member keeps those that it declares.
    pub fn bits(self) -> String {
        format!("TIGHTPACK_BITS_{:016X}_{}", self.0, self.1)
    }

    /// The variable that names a file, which the program removes when it first uses the member.
    pub fn unused(self) -> String {
        format!("TIGHTPACK_UNUSED_{:016X}_{}", self.0, self.1)
    }
}
