//! One packed member: which attribute goes with which type, and how wide the result is.

use crate::{Bits, Bytes, Coding, Error, FloatFormat, MAX_STORAGE, Rounding};

/// The innermost element type of a member, as a front end sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element<'a> {
    /// A bool.
    Bool,
    /// A signed integer.
    Signed,
    /// An unsigned integer.
    Unsigned,
    /// An enum, with its distinct values in ascending order.
    Enum(&'a [i128]),
    /// A floating-point number.
    Float(FloatFormat),
    /// A word of a set of this many bits.
    Bitset(Bits),
    /// Anything else.
    Other,
}

/// A member's declared type, flattened into a row of equal elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Declared<'a> {
    /// The type of each element.
    pub element: Element<'a>,
    /// The native size of each element.
    pub size: Bytes,
    /// The number of elements: 1 for a scalar.
    pub count: u64,
}

/// What the user wrote on a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    /// `pack`.
    Pack,
    /// `pack_range(MIN, MAX)`.
    Range(i128, i128),
    /// `mantissa(BITS)`.
    Mantissa(i128),
}

/// The values that an element can hold once packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind<'a> {
    /// False and true.
    Bool,
    /// The integers from the first bound to the second, both included.
    Range(i128, i128),
    /// These integers, distinct and in ascending order.
    Enum(&'a [i128]),
    /// The values of a format that need only this many mantissa bits.
    Float(FloatFormat, Bits),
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
    /// How a store drops mantissa bits.
    pub rounding: Rounding,
}

/// Whether an integer of that size and signedness holds both bounds.
const fn fits(min: i128, max: i128, size: Bytes, signed: bool) -> bool {
    let largest = size.bits().mask() as i128;
    if signed { min >= !(largest >> 1) && max <= largest >> 1 } else { min >= 0 && max <= largest }
}

const fn is_integer_size(size: Bytes) -> bool {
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
    /// Applies an attribute to a declared type.
    pub const fn new(
        name: &'a str,
        group: &'a str,
        declared: Declared<'a>,
        attribute: Attribute,
    ) -> Result<Self, Error> {
        let Declared { element, size, count } = declared;
        let kind = match (element, attribute) {
            (Element::Other, _) => return Err(Error::UnsupportedType),
            (Element::Signed | Element::Unsigned, _) if !is_integer_size(size) => {
                return Err(Error::UnsupportedType);
            }
            (Element::Bool, Attribute::Pack) => Kind::Bool,
            (Element::Enum(values), Attribute::Pack) => Kind::Enum(values),
            (Element::Bitset(bits), Attribute::Pack) => Kind::Bitset(bits),
            (Element::Bool | Element::Enum(_) | Element::Bitset(_), _) => return Err(Error::NeedsPack),
            (Element::Signed | Element::Unsigned, Attribute::Range(min, max)) => {
                if min <= max && !fits(min, max, size, matches!(element, Element::Signed)) {
                    return Err(Error::RangeExceedsType);
                }
                Kind::Range(min, max)
            }
            (Element::Signed | Element::Unsigned, Attribute::Pack) => return Err(Error::PackOnInteger),
            (Element::Signed | Element::Unsigned, _) => return Err(Error::MantissaOnInteger),
            (Element::Float(format), Attribute::Mantissa(bits)) => {
                if bits as u64 as i128 != bits {
                    return Err(Error::Mantissa(format));
                }
                Kind::Float(format, Bits(bits as u64))
            }
            (Element::Float(_), _) => return Err(Error::NeedsMantissa),
        };
        let member = Member { name, group, kind, size, count, rounding: Rounding::Truncate };
        match member.check() {
            Ok(()) => Ok(member),
            Err(error) => Err(error),
        }
    }

    /// Applies `rounding(MODE)`.
    pub const fn rounded(self, rounding: Rounding) -> Result<Self, Error> {
        match self.kind {
            Kind::Float(..) => Ok(Member { rounding, ..self }),
            _ => Err(Error::RoundingNeedsFloat),
        }
    }

    /// Checks what every other method takes for granted.
    pub const fn check(&self) -> Result<(), Error> {
        let size = self.size;
        let consistent = match self.kind {
            Kind::Bool => size.0 == 1,
            Kind::Range(min, max) if min > max => return Err(Error::EmptyRange),
            Kind::Range(min, max) => is_integer_size(size) && fits(min, max, size, min < 0),
            Kind::Enum([]) => return Err(Error::EmptyEnum),
            // Rust gives an enum with one variant no bytes at all.
            Kind::Enum([_]) if size.0 == 0 => true,
            Kind::Enum(_) if !is_integer_size(size) => return Err(Error::UnsupportedType),
            Kind::Enum(all) => is_ascending(all) && fits(all[0], all[all.len() - 1], size, all[0] < 0),
            Kind::Float(format, kept) if kept.0 == 0 || kept.0 > format.mantissa().0 => {
                return Err(Error::Mantissa(format));
            }
            Kind::Float(format, _) => size.0 <= 16 && format.has_size(size),
            Kind::Bitset(bits) => is_integer_size(size) && bits.0.div_ceil(size.bits().0) == self.count,
        };
        if !consistent {
            Err(Error::Inconsistent)
        } else if !matches!((self.kind, self.rounding), (Kind::Float(..), _) | (_, Rounding::Truncate)) {
            Err(Error::RoundingNeedsFloat)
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
            Kind::Range(min, max) => Bits::to_count((max - min) as u128 + 1),
            Kind::Enum(values) => Bits::to_count(values.len() as u128),
            Kind::Float(format, kept) => Bits(format.head().0 + kept.0),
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
        let code = self.coding().encode(native, self.size) & self.width().mask();
        match self.kind {
            Kind::Float(format, kept) => self.rounding.apply(format, kept, native, code),
            _ => code,
        }
    }

    /// The native bits of an element whose stored bits are `code`.
    pub const fn decode(&self, code: u128) -> u128 {
        self.coding().decode(code, self.width()) & self.size.bits().mask()
    }
}
