//! What attributes mean: from a declared type and its attributes to a [`Member`], and back.

use crate::{
    Argument::{self, Integer, Real, Word},
    Attribute, Bits, Bytes, Error, Float, FloatFormat, Grid, Kind, Member, Rounding, Written,
    member::{fits, is_integer_size},
};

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

/// An error, and the attribute that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mistake {
    /// The attribute's position in the list.
    pub index: usize,
    /// What is wrong with it.
    pub error: Error,
}

/// `?`, for `const fn`.
macro_rules! attempt {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return Err(error),
        }
    };
}

const fn named(native: FloatFormat, mantissa: i128, min: i128, max: i128) -> Result<Kind<'static>, Error> {
    Ok(Kind::Float(attempt!(attempt!(Float::new(native, mantissa)).with_exponents(min, max))))
}

const fn float_kind(native: FloatFormat, packing: &Written<'_>) -> Result<Kind<'static>, Error> {
    Ok(match (packing.attribute, packing.arguments) {
        (Attribute::Mantissa, [Integer(bits), ..]) => Kind::Float(attempt!(Float::new(native, bits))),
        (Attribute::Binary32, _) => return named(native, 23, -126, 127),
        (Attribute::Binary16, _) => return named(native, 10, -14, 15),
        (Attribute::Bfloat16, _) => return named(native, 7, -126, 127),
        (Attribute::Fixed, [Real(min), Real(max), Integer(bits)]) => {
            Kind::Grid(attempt!(Grid::fixed(native, min, max, bits)))
        }
        (Attribute::Periodic, [Real(min), Real(max), Integer(bits)]) => {
            Kind::Grid(attempt!(Grid::periodic(native, min, max, bits)))
        }
        _ => return Err(Error::NeedsMantissa),
    })
}

impl<'a> Declared<'a> {
    const fn holds(&self, min: i128, max: i128) -> bool {
        fits(min, max, self.size, matches!(self.element, Element::Signed))
    }

    const fn kind(&self, packing: &Written<'_>) -> Result<Kind<'a>, Error> {
        use Element::*;
        match (self.element, packing.attribute, packing.arguments) {
            (Other, ..) => Err(Error::UnsupportedType),
            (Signed | Unsigned, ..) if !is_integer_size(self.size) => Err(Error::UnsupportedType),
            (Bool, Attribute::Pack, _) => Ok(Kind::Bool),
            (Enum(values), Attribute::Pack, _) => Ok(Kind::Enum(values)),
            (Bitset(bits), Attribute::Pack, _) => Ok(Kind::Bitset(bits)),
            (Bool | Enum(_) | Bitset(_), ..) => Err(Error::NeedsPack),
            (Signed | Unsigned, Attribute::Range, [Integer(min), Integer(max), _]) => {
                match min > max || self.holds(min, max) {
                    true => Ok(Kind::Range(min, max, None)),
                    false => Err(Error::RangeExceedsType),
                }
            }
            (Signed | Unsigned, Attribute::Pack, _) => Err(Error::PackOnInteger),
            (Signed | Unsigned, ..) => Err(Error::MantissaOnInteger),
            (Float(native), ..) => float_kind(native, packing),
        }
    }
}

impl<'a> Member<'a> {
    /// Applies attributes, in any order, to a declared type. One may be repeated, but not contradicted.
    pub const fn new(name: &'a str, declared: Declared<'a>, all: &[Written<'a>]) -> Result<Self, Mistake> {
        let mut packing = None;
        let mut index = 0;
        while index < all.len() {
            let mut earlier = 0;
            while earlier < index {
                if all[earlier].contradicts(&all[index]) {
                    return Err(Mistake { index, error: all[index].attribute.repeated() });
                }
                earlier += 1;
            }
            if packing.is_none() && all[index].attribute.definition().packs {
                packing = Some(index);
            }
            index += 1;
        }
        let Some(packing) = packing else { return Err(Mistake { index: 0, error: Error::NotPacked }) };
        let mut member = match Self::packed(name, declared, &all[packing]) {
            Ok(member) => member,
            Err(error) => return Err(Mistake { index: packing, error }),
        };
        index = 0;
        while index < all.len() {
            if let Err(error) = member.modify(declared, &all[index]) {
                return Err(Mistake { index, error });
            }
            index += 1;
        }
        match member.check() {
            Ok(()) => Ok(member),
            Err(error) => Err(Mistake { index: packing, error }),
        }
    }

    const fn packed(name: &'a str, declared: Declared<'a>, packing: &Written<'a>) -> Result<Self, Error> {
        let (kind, Declared { size, count, .. }) = (attempt!(declared.kind(packing)), declared);
        Ok(Member { name, group: "", kind, size, count, stated_rounding: None, is_atomic: false })
    }

    const fn modify(&mut self, declared: Declared<'a>, written: &Written<'a>) -> Result<(), Error> {
        match (written.attribute, written.arguments, self.kind) {
            (Attribute::Exponent, [Integer(min), Integer(max), _], Kind::Float(float)) => {
                let new = attempt!(float.with_exponents(min, max));
                if matches!(float.exponents, Some((a, b)) if a as i128 != min || b as i128 != max) {
                    return Err(Attribute::Exponent.repeated());
                }
                self.kind = Kind::Float(new);
            }
            (Attribute::Nonnegative, _, Kind::Float(float)) => {
                self.kind = Kind::Float(Float { is_signed: false, ..float });
            }
            (Attribute::Exponent | Attribute::Nonnegative, ..) => return Err(Error::BesideMantissa),
            (Attribute::Also, [Integer(value), ..], Kind::Range(min, max, _)) => {
                if !declared.holds(value, value) {
                    return Err(Error::AlsoExceedsType);
                } else if min <= value && value <= max {
                    return Err(Error::AlsoInRange);
                }
                self.kind = Kind::Range(min, max, Some(value));
            }
            (Attribute::Also, ..) => return Err(Error::BesideRange),
            (Attribute::Rounding, [Word(mode), ..], kind) => match Rounding::from_name(mode) {
                None => return Err(Error::UnknownRounding),
                Some(_) if kind.native().is_none() => return Err(Error::RoundingNeedsFloat),
                mode => self.stated_rounding = mode,
            },
            (Attribute::Atomic, ..) => self.is_atomic = true,
            (Attribute::Group, [Word(group), ..], _) => self.group = group,
            _ => {}
        }
        Ok(())
    }

    /// A type and attributes, all but `group` and `atomic`, from which [`new`](Self::new) makes this member again.
    pub const fn spelling(&self) -> (Element<'a>, [Option<Written<'a>>; 4]) {
        const fn write<'a>(attribute: Attribute, arguments: &[Argument<'a>]) -> Option<Written<'a>> {
            match attribute.with(arguments) {
                Ok(written) => Some(written),
                Err(_) => unreachable!(),
            }
        }
        let mut all = [write(Attribute::Pack, &[]), None, None, None];
        if let Some(mode) = self.stated_rounding {
            all[3] = write(Attribute::Rounding, &[Word(mode.name())]);
        }
        let element = match self.kind {
            Kind::Bool => Element::Bool,
            Kind::Enum(values) => Element::Enum(values),
            Kind::Bitset(bits) => Element::Bitset(bits),
            Kind::Range(min, max, also) => {
                all[0] = write(Attribute::Range, &[Integer(min), Integer(max)]);
                if let Some(value) = also {
                    all[1] = write(Attribute::Also, &[Integer(value)]);
                }
                if min < 0 || matches!(also, Some(..0)) { Element::Signed } else { Element::Unsigned }
            }
            Kind::Float(float) => {
                all[0] = write(Attribute::Mantissa, &[Integer(float.mantissa.0 as i128)]);
                if let Some((min, max)) = float.exponents {
                    all[1] = write(Attribute::Exponent, &[Integer(min as i128), Integer(max as i128)]);
                }
                if !float.is_signed {
                    all[2] = write(Attribute::Nonnegative, &[]);
                }
                Element::Float(float.native)
            }
            Kind::Grid(grid) => {
                let attribute = if grid.wraps { Attribute::Periodic } else { Attribute::Fixed };
                all[0] = write(attribute, &[Real(grid.min), Real(grid.max), Integer(grid.width.0 as i128)]);
                Element::Float(grid.native)
            }
        };
        (element, all)
    }
}
