//! The environment variables through which `tightpack tune` and `advise` talk to the pass, and to a program that they have built.

use alloc::{format, string::String};

use crate::Record;

/// Set to 1 for a compiler, it makes a tuning build.
pub const BUILD: &str = "TIGHTPACK_TUNING";

/// Set to 1 as well, it lets a run observe what the members hold, and round floats to a least step.
pub const OBSERVING: &str = "TIGHTPACK_OBSERVING";

/// The rows in a table of observations. The class of a float is the sign and the exponent that it has as a binary64. That
/// of an integer is its length in bits, without the sign.
///
/// A row is four 64-bit numbers on the bits of its values: the inverse of the least, the greatest, and their bitwise or; then
/// the number of sampled stores, with that of small steps among them in the upper half.
pub const CLASSES: usize = 4096;
/// Is added to the class of a negative integer.
pub const NEGATIVE_CLASS: usize = 128;
/// Is added to the exponent of a least step. Twice this means that there is none.
pub const STEP_BIAS: i32 = 2048;

/// Names one member in all files and languages of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(u64, usize);

impl Key {
    /// The key of the packed member at `index`.
    pub fn new(record: &Record, index: usize) -> Key {
        Key(record.fingerprint(), index)
    }

    /// The record's fingerprint, and the member's index.
    pub fn parts(self) -> (u64, usize) {
        (self.0, self.1)
    }

    /// The variable that holds the biased exponent of the least step between two values of a float.
    pub fn step(self) -> String {
        format!("TIGHTPACK_STEP_{:016X}_{}", self.0, self.1)
    }

    /// The variable that holds a pattern for `mkstemp`. Each process that uses the member makes a table of observations there.
    pub fn table(self) -> String {
        format!("TIGHTPACK_TABLE_{:016X}_{}", self.0, self.1)
    }

    /// The variable that holds the bits to keep: of the mantissa, or of `fixed` and `periodic`. Without it, the member keeps those that it declares.
    pub fn bits(self) -> String {
        format!("TIGHTPACK_BITS_{:016X}_{}", self.0, self.1)
    }

    /// The variable that names a file, which the program removes when it first uses the member.
    pub fn unused(self) -> String {
        format!("TIGHTPACK_UNUSED_{:016X}_{}", self.0, self.1)
    }
}
