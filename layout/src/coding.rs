//! The mappings between native and stored bits. These evaluate constants; the pass emits the same mappings
//! as instructions.
//!
//! Every coding stores zero as zero bits where zero is allowed, so that zeroed memory is a valid record.

use crate::{Bits, Bytes, FloatFormat, Kind};

/// How an element is stored and read back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding<'a> {
    /// Store the low bits; read by zero extension.
    ZeroExtend,
    /// Store the low bits; read by sign extension.
    SignExtend,
    /// Store the low bits; read the first integer from this one on that ends in them.
    Window(i128),
    /// Store a value's position among `values`, less `origin`, modulo 2^width.
    Table {
        /// The allowed values, in ascending order.
        values: &'a [i128],
        /// The position that is stored as zero.
        origin: u64,
    },
    /// Store the sign, the exponent and this many leading mantissa bits.
    Truncate(FloatFormat, Bits),
}

/// The position of the last of `values` that is at most `value`, or 0.
const fn rank(values: &[i128], value: i128) -> usize {
    let (mut low, mut high) = (0, values.len());
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        if values[middle] <= value { low = middle } else { high = middle }
    }
    low
}

const fn sign_extend(bits: u128, width: Bits) -> i128 {
    let unused = 128 - width.0;
    ((bits << unused) as i128) >> unused
}

impl<'a> Coding<'a> {
    pub(crate) const fn of(kind: Kind<'a>) -> Self {
        match kind {
            Kind::Bool | Kind::Bitset(_) => Self::ZeroExtend,
            Kind::Range(min, max) => Self::of_range(min, max),
            Kind::Enum(values) => {
                let (min, max) = (values[0], values[values.len() - 1]);
                if max - min + 1 == values.len() as i128 {
                    return Self::of_range(min, max);
                }
                let zero = rank(values, 0);
                Self::Table { values, origin: if values[zero] == 0 { zero as u64 } else { 0 } }
            }
            Kind::Float(format, kept) => Self::Truncate(format, kept),
        }
    }

    const fn of_range(min: i128, max: i128) -> Self {
        let largest = Bits::to_count((max - min) as u128 + 1).mask() as i128;
        if min >= 0 && max <= largest {
            Self::ZeroExtend
        } else if largest > 0 && min >= !(largest >> 1) && max <= largest >> 1 {
            Self::SignExtend
        } else {
            Self::Window(min)
        }
    }

    pub(crate) const fn encode(self, native: u128, size: Bytes) -> u128 {
        match self {
            Self::ZeroExtend | Self::SignExtend | Self::Window(_) => native,
            Self::Table { values, origin } => {
                let native = native & size.bits().mask();
                let value = if values[0] < 0 { sign_extend(native, size.bits()) } else { native as i128 };
                (rank(values, value) as u128).wrapping_sub(origin as u128)
            }
            Self::Truncate(format, kept) => format.truncate(native, kept),
        }
    }

    pub(crate) const fn decode(self, code: u128, width: Bits) -> u128 {
        match self {
            Self::ZeroExtend => code,
            Self::SignExtend => sign_extend(code, width) as u128,
            Self::Window(min) => (min as u128).wrapping_add(code.wrapping_sub(min as u128) & width.mask()),
            Self::Table { values, origin } => {
                let position = ((code + origin as u128) & width.mask()) as usize;
                // Codes that no value uses read as a declared value all the same.
                values[if position < values.len() { position } else { 0 }] as u128
            }
            Self::Truncate(format, kept) => format.widen(code, kept),
        }
    }
}
