//! What an HDF5 file makes of a member: the narrowest of HDF5's types that holds its values, and which values of
//! a file it takes back. Both front ends ask here.

use crate::{Bits, Bytes, Coding, Element, Float, FloatFormat, Grid, Kind, Member, Rounding};

/// The type of a dataset's elements. They are little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stored {
    /// An integer of this precision.
    Integer {
        /// Whether it is in two's complement.
        is_signed: bool,
        /// The precision.
        bits: Bits,
    },
    /// A float with a sign, whose exponents all are those of its declared type.
    Float(Float),
}

/// The elements of a plain or a packed member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column<'a> {
    /// The declared size of one.
    pub size: Bytes,
    /// Whether their declared type has negative values.
    pub is_signed: bool,
    /// Their type in a file.
    pub stored: Stored,
    /// The least and the greatest that may be read. A float is given by its [`rank`], and these bound the finite ones.
    pub range: (i128, i128),
    /// One more integer that may be read.
    pub also: Option<i128>,
    /// Unless it is empty, an integer in the range must be one of these, which ascend.
    pub only: &'a [i128],
    /// Whether NaN may be read, and the infinity of each sign that the range has.
    pub has_nan: bool,
}

/// The place of a float's native bits among those of its format. Both zeros have rank 0.
pub fn rank(format: FloatFormat, native: u128) -> i128 {
    let magnitude = (native & (format.sign() - 1)) as i128;
    if native & format.sign() == 0 { magnitude } else { -magnitude }
}

/// Whether `path`, which a user has named, is the dataset `name` or a struct around it.
pub fn selects(path: &str, name: &str) -> bool {
    name.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn whole(native: FloatFormat) -> Float {
    Float { native, mantissa: native.mantissa(), exponents: None, is_signed: true }
}

fn is_wide(native: FloatFormat) -> bool {
    native.width() > Bits(64)
}

/// The narrowest float of HDF5 with this mantissa, whose normal numbers have at least these exponents.
fn covering(native: FloatFormat, mantissa: Bits, (min, max): (i32, i32)) -> Float {
    // HDF5's bias is positive, and h5py turns to `long double` for an exponent that the declared type lacks.
    let (min, most) = (min.min(0), native.max_exponent());
    let span = Bits::to_count((max - min + 3) as u128).mask() as i32 - 2;
    let min = min.min(most - span);
    let float = Float { native, mantissa, exponents: Some((min, min + span)), is_signed: true };
    let holds = !is_wide(native) && min >= 1 - most && mantissa <= native.mantissa();
    if holds { float } else { whole(native) }
}

/// The exponents of the lowest and of the highest bit of a normal number.
fn outer_bits(value: f64) -> (i32, i32) {
    let top = (value.to_bits() >> 52 & 0x7ff) as i32 - 1023;
    (top - 52 + (value.to_bits() | 1 << 52).trailing_zeros() as i32, top)
}

/// HDF5 has no fixed point. But a float's subnormals and its first binade are evenly spaced too.
fn covering_grid(grid: Grid) -> Float {
    let unit = [grid.step, grid.origin].into_iter().filter(|it| *it != 0.0).map(|it| outer_bits(it).0);
    let unit = unit.min().unwrap_or_default();
    // Also the codes that no store gives, since zeroed memory may hold one.
    let first = grid.extension().least(grid.width);
    let ends =
        [first, first + grid.width.mask() as i128].map(|it| (it as f64 * grid.step + grid.origin).abs());
    let (low, high) = outer_bits(ends[0].max(ends[1]));
    // A power of two at the very end may lie in the next binade.
    let mantissa = (high - unit - i32::from(low == high)).max(1);
    covering(grid.native, Bits(mantissa as u64), (unit + mantissa, unit + mantissa + 1))
}

fn integer_holding(least: i128, greatest: i128) -> Stored {
    let is_signed = least < 0;
    let magnitude = Bits::to_count(greatest.max(!least).max(0) as u128 + 1);
    Stored::Integer { is_signed, bits: Bits((magnitude.0 + u64::from(is_signed)).max(1)) }
}

impl Stored {
    /// The bits that count.
    pub fn bits(self) -> Bits {
        match self {
            Stored::Integer { bits, .. } => bits,
            Stored::Float(float) => float.width(),
        }
    }

    /// Where they start in an element of this size. From 1.14.4 on, HDF5 takes a file for corrupt if they end in
    /// the lower half of an element that has several bytes.
    pub fn offset(self, size: Bytes) -> Bits {
        Bits(if size.0 > 1 && 2 * self.bits().0 < size.bits().0 { size.bits().0 - self.bits().0 } else { 0 })
    }
}

impl<'a> Column<'a> {
    /// That of a member without attributes. An enum must hold one of its values, so C passes its integer type.
    pub fn plain(element: Element<'a>, size: Bytes) -> Option<Self> {
        let largest = size.bits().mask() as i128;
        let (range, only) = match element {
            Element::Bool => ((0, 1), &[][..]),
            Element::Signed if size.0 <= 8 => ((!(largest >> 1), largest >> 1), &[][..]),
            Element::Unsigned | Element::Bitset(_) if size.0 <= 8 => ((0, largest), &[][..]),
            Element::Enum(values @ [least, ..]) if size.0 <= 8 => {
                ((*least, values[values.len() - 1]), values)
            }
            Element::Float(native) => {
                let greatest = Self::ranked(native).infinity() as i128 - 1;
                let (stored, range) = (Stored::Float(whole(native)), (-greatest, greatest));
                return Some(Column {
                    size,
                    is_signed: true,
                    stored,
                    range,
                    also: None,
                    only: &[],
                    has_nan: true,
                });
            }
            _ => return None,
        };
        let is_signed = range.0 < 0;
        let stored = Stored::Integer { is_signed, bits: Bits(size.bits().0.max(8)) };
        Some(Column { size, is_signed, stored, range, also: None, only, has_nan: false })
    }

    /// The format in which the range of a float is ranked. That of a `long double` is cut to binary64.
    pub fn ranked(native: FloatFormat) -> FloatFormat {
        if is_wide(native) { FloatFormat::Binary64 } else { native }
    }

    /// The same elements in a packed member.
    pub fn packed(self, member: &Member<'a>) -> Self {
        match member.kind {
            Kind::Bool => self.integers(member, (0, 1), None),
            Kind::Range(min, max, also) => self.integers(member, (min, max), also),
            Kind::Enum(only) => {
                Column { only, ..self.integers(member, (only[0], only[only.len() - 1]), None) }
            }
            Kind::Bitset(bits) if bits < self.size.bits() => {
                Column { stored: Stored::Integer { is_signed: false, bits }, ..self }
            }
            Kind::Bitset(_) => self,
            Kind::Float(float) => self.floats(float, member.rounding()),
            Kind::Grid(grid) => {
                let (format, (min, max)) = (Self::ranked(grid.native), grid.allowed());
                let [min, max] = [min, max].map(|bound| rank(format, format.nearest_to(bound)));
                let range = (min.max(self.range.0), max.min(self.range.1));
                Column { stored: Stored::Float(covering_grid(grid)), range, has_nan: false, ..self }
            }
        }
    }

    fn integers(self, member: &Member<'_>, range: (i128, i128), also: Option<i128>) -> Self {
        // The file takes whatever the member can read as, since zeroed memory may lie outside its range.
        let window = |least: i128| (least, least + member.width().mask() as i128);
        let (least, greatest) = match member.coding() {
            Coding::Integer(extension) => window(extension.least(member.width())),
            Coding::Sentinel { min, also, .. } => (min.min(also), window(min).1.max(also)),
            Coding::Table { .. } | Coding::Float(_) | Coding::Grid(_) => range,
        };
        let stored = integer_holding(least, greatest);
        let fits = stored.bits() < self.size.bits();
        Column { stored: if fits { stored } else { self.stored }, range, also, ..self }
    }

    fn floats(self, float: Float, rounding: Rounding) -> Self {
        let native = float.native;
        let greatest = float.overflow(rounding) - 1;
        let greatest = match is_wide(native) {
            true => Float::binary64(native).encode(native.with_integer_bit(greatest), Rounding::Truncate),
            false => greatest,
        } as i128;
        let stored = Stored::Float(covering(native, float.mantissa, float.exponent_range()));
        Column { stored, range: (if float.is_signed { -greatest } else { 0 }, greatest), ..self }
    }

    /// That of an `Option` of these integers, none of which is negative. `None` is -1, whatever the attributes are.
    pub fn optional(self) -> Self {
        let stored = Stored::Integer { is_signed: true, bits: Bits((self.stored.bits().0 + 1).min(64)) };
        let range = (self.range.0, self.range.1.min(i64::MAX.into()));
        let size = self.size.max(Bytes(stored.bits().bytes().0.next_power_of_two()));
        Column { size, is_signed: true, stored, range, also: Some(-1), ..self }
    }

    /// The size of an element in a file whose filter drops the spare bits. It is the declared one, so that other
    /// readers choose that type, unless the bits are those of a standard type.
    pub fn filtered_size(&self) -> Bytes {
        let is_standard = match self.stored {
            Stored::Integer { bits, .. } => bits.0 >= 8 && bits.0.is_power_of_two(),
            Stored::Float(float) => float.mantissa == Bits(23) && float.exponent_range() == (-126, 127),
        };
        if is_standard { self.stored.bits().bytes() } else { self.size }
    }

    /// The size of an element in a file without filters. NumPy has no integers of odd sizes.
    pub fn unfiltered_size(&self) -> Bytes {
        match self.stored {
            Stored::Integer { bits, .. } => Bytes(bits.bytes().0.next_power_of_two()),
            Stored::Float(float) if is_wide(float.native) => self.size,
            Stored::Float(float) => float.width().bytes(),
        }
    }

    /// Whether the member holds an integer, or the float of this [`rank`] once it is rounded.
    #[inline]
    pub fn admits(&self, value: i128) -> bool {
        if (self.range.0..=self.range.1).contains(&value) {
            return self.only.is_empty() || self.only.binary_search(&value).is_ok();
        }
        let Stored::Float(Float { native, .. }) = self.stored else { return self.also == Some(value) };
        let infinity = Self::ranked(native).infinity() as i128;
        self.has_nan && value.abs() >= infinity && (value != -infinity || self.range.0 < 0)
    }
}
