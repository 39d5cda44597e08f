//! One packed member: what it holds, how wide that is, and how a constant is stored in it.

use crate::{Bits, Bytes, Coding, Error, Float, FloatFormat, Grid, MAX_STORAGE, MAX_WORD, Rounding};

/// The values that an element can hold once packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind<'a> {
    /// False and true.
    Bool,
    /// The integers from the first bound to the second, both included, and perhaps one more.
    Range(i128, i128, Option<i128>),
    /// These integers, distinct and in ascending order.
    Enum(&'a [i128]),
    /// The values of a narrower floating-point format.
    Float(Float),
    /// Evenly spaced numbers.
    Grid(Grid),
    /// This many bits, in whole native words except the last.
    Bitset(Bits),
}

/// A packed member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member<'a> {
    /// The name in the source.
    pub name: &'a str,
    /// The name of its group; empty for the group of members that name none.
    pub group: &'a str,
    /// What each element holds.
    pub kind: Kind<'a>,
    /// The native size of each element.
    pub size: Bytes,
    /// The number of elements: 1 for a scalar.
    pub count: u64,
    /// The mode in its `rounding` attribute, if it has one.
    pub stated_rounding: Option<Rounding>,
    /// Whether each element lies within one aligned word, which is only accessed atomically.
    pub is_atomic: bool,
}

impl Kind<'_> {
    /// The declared type of an element that is a float.
    pub const fn native(&self) -> Option<FloatFormat> {
        match self {
            Kind::Float(Float { native, .. }) | Kind::Grid(Grid { native, .. }) => Some(*native),
            Kind::Bool | Kind::Range(..) | Kind::Enum(_) | Kind::Bitset(_) => None,
        }
    }
}

/// Whether an integer of that size and signedness holds both bounds.
pub(crate) const fn fits(min: i128, max: i128, size: Bytes, signed: bool) -> bool {
    let largest = size.bits().mask() as i128;
    if signed { min >= !(largest >> 1) && max <= largest >> 1 } else { min >= 0 && max <= largest }
}

pub(crate) const fn is_integer_size(size: Bytes) -> bool {
    matches!(size.0, 1 | 2 | 4 | 8)
}

const fn is_ascending(values: &[i128]) -> bool {
    let mut i = 1;
    while i < values.len() && values[i - 1] < values[i] {
        i += 1;
    }
    i >= values.len()
}

impl<'a> Member<'a> {
    /// How a store rounds: as stated, or else as its format does by default.
    pub const fn rounding(&self) -> Rounding {
        match (self.stated_rounding, self.kind) {
            (Some(mode), _) => mode,
            (None, Kind::Float(Float { exponents: Some(_), .. }) | Kind::Grid(_)) => Rounding::Nearest,
            (None, _) => Rounding::Truncate,
        }
    }

    /// Checks what every other method takes for granted.
    pub const fn check(&self) -> Result<(), Error> {
        let size = self.size;
        let consistent = match self.kind {
            Kind::Bool => size.0 == 1,
            Kind::Range(min, max, _) if min > max => return Err(Error::EmptyRange),
            Kind::Range(min, max, None) => is_integer_size(size) && fits(min, max, size, min < 0),
            Kind::Range(min, max, Some(also)) => {
                let (least, greatest) = if also < min { (also, max) } else { (min, also) };
                is_integer_size(size) && (also < min || also > max) && fits(least, greatest, size, least < 0)
            }
            Kind::Enum([]) => return Err(Error::EmptyEnum),
            // Rust gives an enum with one variant no bytes at all.
            Kind::Enum([_]) if size.0 == 0 => true,
            Kind::Enum(_) if !is_integer_size(size) => return Err(Error::UnsupportedType),
            Kind::Enum(all) => is_ascending(all) && fits(all[0], all[all.len() - 1], size, all[0] < 0),
            Kind::Float(Float { native, .. }) | Kind::Grid(Grid { native, .. }) => {
                size.0 <= 16 && native.has_size(size)
            }
            Kind::Bitset(bits) => is_integer_size(size) && bits.0.div_ceil(size.bits().0) == self.count,
        };
        if !consistent {
            Err(Error::Inconsistent)
        } else if self.stated_rounding.is_some() && self.kind.native().is_none() {
            Err(Error::RoundingNeedsFloat)
        } else if self.is_atomic && self.width().0 > MAX_WORD.bits().0 {
            Err(Error::AtomicTooWide)
        } else if self.count == 0 {
            Err(Error::EmptyArray)
        } else if self.count > MAX_STORAGE.bits().0 || self.total_width().0 > MAX_STORAGE.bits().0 {
            Err(Error::TooLarge)
        } else {
            Ok(())
        }
    }

    /// How a native element maps to its stored bits, and back.
    pub const fn coding(&self) -> Coding<'a> {
        Coding::of(self.kind)
    }

    /// The stored bits of one element. Only the last word of a bit set may have fewer.
    pub const fn width(&self) -> Bits {
        match self.kind {
            Kind::Bool => Bits(1),
            Kind::Range(min, max, also) => Bits::to_count((max - min) as u128 + 1 + also.is_some() as u128),
            Kind::Enum(values) => Bits::to_count(values.len() as u128),
            Kind::Float(float) => float.width(),
            Kind::Grid(grid) => grid.width,
            Kind::Bitset(_) => self.size.bits(),
        }
    }

    /// The stored bits of all elements.
    pub const fn total_width(&self) -> Bits {
        match self.kind {
            Kind::Bitset(bits) => bits,
            _ => Bits(self.width().0 * self.count),
        }
    }

    /// The native size of all elements.
    pub const fn total_size(&self) -> Bytes {
        Bytes(self.size.0 * self.count)
    }

    /// The bits to store for an element whose native bits are `native`.
    pub const fn encode(&self, native: u128) -> u128 {
        self.coding().encode(native, self.size, self.rounding()) & self.width().mask()
    }

    /// Whether a checked build lets a store of these native bits pass.
    pub const fn allows(&self, native: u128) -> bool {
        match self.kind {
            Kind::Bool | Kind::Bitset(_) => true,
            Kind::Range(min, max, also) => {
                let mask = self.size.bits().mask();
                native.wrapping_sub(min as u128) & mask <= (max - min) as u128
                    || matches!(also, Some(also) if also as u128 & mask == native & mask)
            }
            Kind::Enum(_) => self.decode(self.encode(native)) == native,
            Kind::Float(float) => float.allows(native, self.rounding()),
            Kind::Grid(grid) => grid.allows(native),
        }
    }

    /// The native bits of an element whose stored bits are `code`.
    pub const fn decode(&self, code: u128) -> u128 {
        self.coding().decode(code, self.width()) & self.size.bits().mask()
    }
}
