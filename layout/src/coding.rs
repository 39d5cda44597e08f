//! The mappings between native and stored bits. These evaluate constants; the pass emits the same mappings
//! as instructions.
//!
//! Every coding stores zero as zero bits where zero is allowed, so that zeroed memory is a valid record.

use crate::{Bits, Bytes, Float, Grid, Kind, Rounding};

/// How an integer is read back from its low bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    /// By zero extension.
    Zero,
    /// By sign extension.
    Sign,
    /// As the first integer from this one on that ends in them.
    Window(i128),
}

/// How an element is stored and read back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding<'a> {
    /// Store the low bits.
    Integer(Extension),
    /// Store the low bits of a value less `origin`, with `max + 1` in the place of `also`.
    Sentinel {
        /// The least value of the range.
        min: i128,
        /// The greatest.
        max: i128,
        /// The further value.
        also: i128,
        /// `max + 1` if `also` is 0, and else 0.
        origin: i128,
    },
    /// Store a value's position among `values`, less `origin`, modulo 2^width.
    Table {
        /// The allowed values, in ascending order.
        values: &'a [i128],
        /// The position that is stored as zero.
        origin: u64,
    },
    /// Store a narrower float.
    Float(Float),
    /// Store the low bits of a count of steps.
    Grid(Grid),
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

impl Extension {
    /// The cheapest way to read the integers from `min` to `max`, of which `width` bits are stored.
    pub(crate) const fn of(min: i128, max: i128, width: Bits) -> Self {
        let largest = width.mask() as i128;
        if min >= 0 && max <= largest {
            Self::Zero
        } else if largest > 0 && min >= !(largest >> 1) && max <= largest >> 1 {
            Self::Sign
        } else {
            Self::Window(min)
        }
    }

    /// The least integer that it can read from `width` bits.
    pub const fn least(self, width: Bits) -> i128 {
        match self {
            Self::Zero => 0,
            Self::Sign => -1 << (width.0 - 1),
            Self::Window(min) => min,
        }
    }

    pub(crate) const fn read(self, code: u128, width: Bits) -> i128 {
        let least = self.least(width);
        least + (code.wrapping_sub(least as u128) & width.mask()) as i128
    }
}

impl<'a> Coding<'a> {
    pub(crate) const fn of(kind: Kind<'a>) -> Self {
        match kind {
            Kind::Bool | Kind::Bitset(_) => Self::Integer(Extension::Zero),
            Kind::Range(min, max, None) => Self::of_range(min, max),
            Kind::Range(min, max, Some(also)) if also == min - 1 => Self::of_range(also, max),
            Kind::Range(min, max, Some(also)) if also == max + 1 => Self::of_range(min, also),
            Kind::Range(min, max, Some(also)) => {
                Self::Sentinel { min, max, also, origin: if also == 0 { max + 1 } else { 0 } }
            }
            Kind::Enum(values) => {
                let (min, max) = (values[0], values[values.len() - 1]);
                if max - min + 1 == values.len() as i128 {
                    return Self::of_range(min, max);
                }
                let zero = rank(values, 0);
                Self::Table { values, origin: if values[zero] == 0 { zero as u64 } else { 0 } }
            }
            Kind::Float(float) => Self::Float(float),
            Kind::Grid(grid) => Self::Grid(grid),
        }
    }

    const fn of_range(min: i128, max: i128) -> Self {
        Self::Integer(Extension::of(min, max, Bits::to_count((max - min) as u128 + 1)))
    }

    pub(crate) const fn encode(self, native: u128, size: Bytes, rounding: Rounding) -> u128 {
        let mask = size.bits().mask();
        match self {
            Self::Integer(_) => native,
            Self::Sentinel { max, also, origin, .. } => {
                let value = if native & mask == also as u128 & mask { (max + 1) as u128 } else { native };
                value.wrapping_sub(origin as u128)
            }
            Self::Table { values, origin } => {
                let value =
                    if values[0] < 0 { sign_extend(native, size.bits()) } else { (native & mask) as i128 };
                (rank(values, value) as u128).wrapping_sub(origin as u128)
            }
            Self::Float(float) => float.encode(native, rounding),
            Self::Grid(grid) => grid.encode(native, rounding),
        }
    }

    pub(crate) const fn decode(self, code: u128, width: Bits) -> u128 {
        match self {
            Self::Integer(extension) => extension.read(code, width) as u128,
            Self::Sentinel { min, max, also, origin } => {
                let value = Extension::Window(min).read(code.wrapping_add(origin as u128), width);
                (if value == max + 1 { also } else { value }) as u128
            }
            Self::Table { values, origin } => {
                let position = ((code + origin as u128) & width.mask()) as usize;
                // Codes that no value uses read as a declared value all the same.
                values[if position < values.len() { position } else { 0 }] as u128
            }
            Self::Float(float) => float.decode(code),
            Self::Grid(grid) => grid.decode(code),
        }
    }
}
