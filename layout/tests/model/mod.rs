//! Format version 1 once more, naively and bit by bit, sharing no code with the layout crate.
//!
//! The driver's generated tests use this model too. Only [`arrange`] knows where bits lie.

pub mod strategies;

/// A floating-point format, by the widths of its parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub exponent: u32,
    /// One if the bit before the binary point is part of a native value.
    pub integer: u32,
    pub mantissa: u32,
}

pub const FLOAT: Format = Format { exponent: 8, integer: 0, mantissa: 23 };
pub const DOUBLE: Format = Format { exponent: 11, integer: 0, mantissa: 52 };
pub const X87: Format = Format { exponent: 15, integer: 1, mantissa: 63 };
pub const QUAD: Format = Format { exponent: 15, integer: 0, mantissa: 112 };

/// A number with `count` low bits set.
pub fn ones(count: u32) -> u128 {
    (0..count).map(|bit| 1 << bit).sum()
}

impl Format {
    /// The native bits of a sign, a biased exponent and a mantissa.
    pub fn join(self, negative: bool, exponent: u128, mantissa: u128) -> u128 {
        let integer = u128::from(self.integer == 1 && exponent != 0);
        let head = u128::from(negative) << self.exponent | exponent;
        (head << self.integer | integer) << self.mantissa | mantissa
    }

    /// The inverse of `join`.
    pub fn split(self, native: u128) -> (bool, u128, u128) {
        let head = native >> (self.mantissa + self.integer);
        (head >> self.exponent & 1 == 1, head & ones(self.exponent), native & ones(self.mantissa))
    }

    pub fn is_nan(self, native: u128) -> bool {
        let (_, exponent, mantissa) = self.split(native);
        exponent == ones(self.exponent) && mantissa != 0
    }
}

/// An integer type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Integer {
    pub bits: u32,
    pub signed: bool,
}

impl Integer {
    /// Its least and its greatest value.
    pub fn limits(self) -> (i128, i128) {
        let least = if self.signed { -(1 << (self.bits - 1)) } else { 0 };
        (least, least + ones(self.bits) as i128)
    }

    /// The native bits of a value.
    pub fn native(self, value: i128) -> u128 {
        value as u128 & ones(self.bits)
    }

    /// The value of native bits.
    pub fn value(self, native: u128) -> i128 {
        native as i128 - if native as i128 > self.limits().1 { 1 << self.bits } else { 0 }
    }
}

/// The type of an element, with its attribute.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    Bool,
    /// Both bounds are included.
    Range(Integer, i128, i128),
    /// The values are distinct and ascend.
    Enum(Integer, Vec<i128>),
    /// With the number of mantissa bits that are kept.
    Float(Format, u32),
}

impl Scalar {
    /// The native size in bytes.
    pub fn size(&self) -> usize {
        match self {
            Scalar::Bool => 1,
            Scalar::Range(integer, ..) | Scalar::Enum(integer, _) => integer.bits as usize / 8,
            Scalar::Float(format, _) => (format.mantissa + format.exponent).next_power_of_two() as usize / 8,
        }
    }

    /// The number of stored bits.
    pub fn width(&self) -> u32 {
        let values = match self {
            Scalar::Bool => 2,
            Scalar::Range(_, min, max) => max - min + 1,
            Scalar::Enum(_, values) => values.len() as i128,
            Scalar::Float(format, kept) => return 1 + format.exponent + kept,
        };
        (0..=64).find(|&width| 1 << width >= values).expect("an integer has at most 64 bits")
    }

    pub fn allows_zero(&self) -> bool {
        match self {
            Scalar::Bool | Scalar::Float(..) => true,
            Scalar::Range(_, min, max) => (*min..=*max).contains(&0),
            Scalar::Enum(_, values) => values.contains(&0),
        }
    }

    pub fn is_nan(&self, native: u128) -> bool {
        matches!(self, Scalar::Float(format, _) if format.is_nan(native))
    }

    /// What a member reads as after `native` is stored. A NaN stands for any NaN.
    pub fn rounded(&self, native: u128) -> u128 {
        match self {
            Scalar::Float(format, kept) if !format.is_nan(native) => native & !ones(format.mantissa - kept),
            _ => native,
        }
    }

    /// The stored bits for an allowed value, least significant first. The format leaves a NaN's bits open.
    pub fn code(&self, native: u128) -> Option<Vec<bool>> {
        let number = match self {
            Scalar::Float(format, _) if format.is_nan(native) => return None,
            Scalar::Float(format, kept) => {
                let (negative, exponent, mantissa) = format.split(native);
                let head = u128::from(negative) << format.exponent | exponent;
                head << kept | mantissa >> (format.mantissa - kept)
            }
            Scalar::Enum(integer, values) if values.windows(2).any(|pair| pair[0] + 1 != pair[1]) => {
                let position = |wanted| values.iter().position(|&value| value == wanted).map(|at| at as i128);
                (position(integer.value(native)).expect("a declared value") - position(0).unwrap_or(0))
                    as u128
            }
            _ => native,
        };
        Some((0..self.width()).map(|bit| number >> bit & 1 == 1).collect())
    }
}

/// A member of a record.
#[derive(Clone, Debug)]
pub struct Field {
    pub scalar: Scalar,
    /// The extents of an array, outermost first.
    pub extents: Vec<usize>,
    /// Empty if the member names no group.
    pub group: &'static str,
}

impl Field {
    /// The number of elements.
    pub fn count(&self) -> usize {
        self.extents.iter().product()
    }
}

/// Where the packed members lie in the storage.
pub struct Arrangement {
    /// By member, element and bit of the code: the bit's number in the storage.
    pub bits: Vec<Vec<Vec<usize>>>,
    /// The size of the storage in bytes.
    pub size: usize,
}

/// Hands out the bits of the storage one at a time.
pub fn arrange(fields: &[&Field]) -> Arrangement {
    let mut groups = Vec::new();
    for field in fields {
        if !groups.contains(&field.group) {
            groups.push(field.group);
        }
    }
    let mut bits = vec![Vec::new(); fields.len()];
    let mut next = 0;
    for group in groups {
        for (member, field) in fields.iter().enumerate().filter(|(_, field)| field.group == group) {
            for _ in 0..field.count() {
                let start = next;
                next += field.scalar.width() as usize;
                bits[member].push((start..next).collect());
            }
        }
        next = next.next_multiple_of(8);
    }
    Arrangement { bits, size: next / 8 }
}

/// A byte of the storage, and the mask of its bits that the format fixes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Byte {
    pub value: u8,
    pub known: u8,
}

/// The storage of a record. `native` gives the value of a member's element, if that is specified.
pub fn storage(fields: &[&Field], native: impl Fn(usize, usize) -> Option<u128>) -> Vec<Byte> {
    let Arrangement { bits, size } = arrange(fields);
    let mut bytes = vec![Byte::default(); size];
    for (member, elements) in bits.iter().enumerate() {
        for (element, positions) in elements.iter().enumerate() {
            let code = native(member, element).and_then(|native| fields[member].scalar.code(native));
            for (bit, position) in code.into_iter().flatten().zip(positions) {
                bytes[position / 8].value |= u8::from(bit) << (position % 8);
                bytes[position / 8].known |= 1 << (position % 8);
            }
        }
    }
    bytes
}
