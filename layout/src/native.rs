//! The floating-point types that a member can be declared with.

use crate::{Bits, Bytes};

/// A native floating-point format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatFormat {
    /// IEEE 754 binary32: `float`, `f32`.
    Binary32,
    /// IEEE 754 binary64: `double`, `f64`.
    Binary64,
    /// The 80-bit `long double` of x86. Its integer bit follows from the exponent, and is not stored.
    X87,
    /// IEEE 754 binary128: `long double` on AArch64, and `__float128`.
    Binary128,
}

impl FloatFormat {
    /// Every format. A descriptor names a format by its position here.
    pub const ALL: [FloatFormat; 4] = [Self::Binary32, Self::Binary64, Self::X87, Self::Binary128];

    /// The format's name in IR metadata.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Binary32 => "binary32",
            Self::Binary64 => "binary64",
            Self::X87 => "x87",
            Self::Binary128 => "binary128",
        }
    }

    /// The bits of the sign and the exponent.
    pub const fn head(self) -> Bits {
        Bits(match self {
            Self::Binary32 => 9,
            Self::Binary64 => 12,
            Self::X87 | Self::Binary128 => 16,
        })
    }

    /// The native count of mantissa bits after the binary point.
    pub const fn mantissa(self) -> Bits {
        Bits(match self {
            Self::Binary32 => 23,
            Self::Binary64 => 52,
            Self::X87 => 63,
            Self::Binary128 => 112,
        })
    }

    /// Whether the bit before the binary point is part of a native value.
    pub const fn has_integer_bit(self) -> bool {
        matches!(self, Self::X87)
    }

    /// The bits of a native value, without padding.
    pub const fn width(self) -> Bits {
        Bits(self.head().0 + self.has_integer_bit() as u64 + self.mantissa().0)
    }

    /// Whether some ABI gives this format that size.
    pub(crate) const fn has_size(self, size: Bytes) -> bool {
        match self {
            Self::X87 => size.0 == 12 || size.0 == 16,
            _ => size.bits().0 == self.width().0,
        }
    }

    /// The exponent of the largest finite number, which is also the bias. That of the least normal one is 1 less this.
    pub const fn max_exponent(self) -> i32 {
        (self.head().mask() >> 2) as i32
    }

    /// The sign bit of a native value that has no integer bit.
    pub const fn sign(self) -> u128 {
        1 << (self.head().0 - 1 + self.mantissa().0)
    }

    /// Infinity, without an integer bit.
    pub const fn infinity(self) -> u128 {
        (self.sign() - 1) & !self.mantissa().mask()
    }

    /// The sign, the exponent and the mantissa of a native value, in a row.
    pub(crate) const fn without_integer_bit(self, native: u128) -> u128 {
        let head = native >> (self.width().0 - self.head().0) & self.head().mask();
        head << self.mantissa().0 | native & self.mantissa().mask()
    }

    /// The inverse of `without_integer_bit`.
    pub(crate) const fn with_integer_bit(self, bits: u128) -> u128 {
        let head = bits >> self.mantissa().0 & self.head().mask();
        let integer_bit = self.has_integer_bit() && bits & self.infinity() != 0;
        head << (self.width().0 - self.head().0)
            | (integer_bit as u128) << self.mantissa().0
            | bits & self.mantissa().mask()
    }
}
