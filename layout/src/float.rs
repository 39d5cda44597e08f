//! `mantissa`, `exponent` and `nonnegative`: floats with fewer bits than their declared type.
//!
//! A code is laid out as in IEEE 754: sign, exponent, mantissa. So *magnitudes*, the bits after the sign, ascend
//! with the value, through the subnormals and across powers of two, and a carry out of the mantissa is always right.

use crate::{Bits, Error, FloatFormat, Rounding};

/// A floating-point format whose values all are values of a native one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Float {
    /// The declared type.
    pub native: FloatFormat,
    /// The mantissa bits after the binary point.
    pub mantissa: Bits,
    /// The arguments of `exponent`. Without them the native exponent is kept, and no store overflows.
    pub exponents: Option<(i32, i32)>,
    /// Whether a code has a sign bit.
    pub is_signed: bool,
}

impl Float {
    /// The format of `mantissa(bits)`.
    pub const fn new(native: FloatFormat, bits: i128) -> Result<Float, Error> {
        if bits < 1 || bits > native.mantissa().0 as i128 {
            return Err(Error::Mantissa(native));
        }
        Ok(Float { native, mantissa: Bits(bits as u64), exponents: None, is_signed: true })
    }

    pub(crate) const fn with_exponents(self, min: i128, max: i128) -> Result<Float, Error> {
        let most = self.native.max_exponent() as i128;
        if min > max {
            Err(Error::EmptyExponents)
        } else if min < 1 - most || max > most {
            Err(Error::Exponent(self.native))
        } else {
            Ok(Float { exponents: Some((min as i32, max as i32)), ..self })
        }
    }

    /// Binary64, as the format of a member of a wider type.
    pub const fn binary64(native: FloatFormat) -> Float {
        Float { native, mantissa: Bits(52), exponents: Some((-1022, 1023)), is_signed: true }
    }

    /// The bits of a code's exponent.
    pub const fn exponent_width(self) -> Bits {
        match self.exponents {
            Some((min, max)) => Bits::to_count((max - min + 3) as u128),
            None => Bits(self.native.head().0 - 1),
        }
    }

    /// The exponents of the least and of the greatest normal number, with the spare codes.
    pub const fn exponent_range(self) -> (i32, i32) {
        let most = self.native.max_exponent();
        let Some((min, _)) = self.exponents else { return (1 - most, most) };
        let max = min + self.exponent_width().mask() as i32 - 2;
        (min, if max < most { max } else { most })
    }

    /// The bits of a code without its sign.
    pub const fn magnitude_width(self) -> Bits {
        Bits(self.exponent_width().0 + self.mantissa.0)
    }

    /// The bits of a code.
    pub const fn width(self) -> Bits {
        Bits(self.is_signed as u64 + self.magnitude_width().0)
    }

    /// The native mantissa bits that a normal number loses.
    pub const fn cut(self) -> Bits {
        Bits(self.native.mantissa().0 - self.mantissa.0)
    }

    /// What must be added to the exponent of a code to get the native one.
    pub const fn rebias(self) -> u128 {
        (self.exponent_range().0 + self.native.max_exponent() - 1) as u128
    }

    /// Whether a code's exponent is the native one, bit for bit.
    pub const fn has_native_exponent(self) -> bool {
        self.rebias() == 0 && self.exponent_width().0 + 1 == self.native.head().0
    }

    /// The code of infinity.
    pub const fn infinity(self) -> u128 {
        self.exponent_width().mask() << self.mantissa.0
    }

    /// The code of the greatest finite number.
    pub const fn largest(self) -> u128 {
        let (min, max) = self.exponent_range();
        (((max - min + 2) as u128) << self.mantissa.0) - 1
    }

    /// Whether a finite value that is too large is stored as the largest number, and not as an infinity.
    pub const fn saturates(self, rounding: Rounding) -> bool {
        self.exponents.is_none() || matches!(rounding, Rounding::Truncate)
    }

    /// The least native magnitude that overflows, or that may overflow by chance.
    pub const fn overflow(self, rounding: Rounding) -> u128 {
        let (largest, step) = (
            (self.largest() << self.cut().0) + (self.rebias() << self.native.mantissa().0),
            1u128 << self.cut().0,
        );
        match rounding {
            _ if self.exponents.is_none() => self.native.infinity(),
            Rounding::Truncate => largest + step,
            Rounding::Nearest => largest + step.div_ceil(2),
            Rounding::Stochastic | Rounding::Dithered => largest + 1,
        }
    }

    /// The sign of a native value, and its magnitude.
    const fn split(self, native: u128) -> (bool, u128) {
        let bits = self.native.without_integer_bit(native);
        (bits >= self.native.sign(), bits & (self.native.sign() - 1))
    }

    pub(crate) const fn allows(self, native: u128, rounding: Rounding) -> bool {
        let ((is_negative, magnitude), infinity) = (self.split(native), self.native.infinity());
        if is_negative && !self.is_signed {
            magnitude == 0 || magnitude > infinity
        } else {
            magnitude < self.overflow(rounding) || magnitude >= infinity
        }
    }

    const fn encode_finite(self, magnitude: u128, rounding: Rounding) -> u128 {
        let places = self.native.mantissa().0;
        // Each native exponent below the least normal one costs another bit.
        let lowered = (magnitude >> places).saturating_sub(1);
        let lowered = if lowered < self.rebias() { lowered } else { self.rebias() };
        let (exact, shift) =
            (magnitude - (lowered << places), self.cut().0 + (self.rebias() - lowered) as u64);
        if shift > places + 1 {
            return 0;
        }
        let mut code = exact >> shift;
        if shift > 0 && !matches!(rounding, Rounding::Truncate) {
            code += ((exact & Bits(shift).mask()) + (code & 1) > 1 << (shift - 1)) as u128;
        }
        match code > self.largest() {
            true if self.saturates(rounding) => self.largest(),
            true => self.infinity(),
            false => code,
        }
    }

    /// The code of a native value.
    pub const fn encode(self, native: u128, rounding: Rounding) -> u128 {
        let ((is_negative, magnitude), infinity) = (self.split(native), self.native.infinity());
        let code = if is_negative && !self.is_signed && magnitude <= infinity {
            0
        } else if magnitude < infinity {
            self.encode_finite(magnitude, rounding)
        } else {
            // A NaN whose payload lies wholly in the cut bits would turn into an infinity: make it quiet.
            let is_quieted = magnitude > infinity && self.cut().0 > 0;
            self.infinity()
                | (magnitude - infinity) >> self.cut().0
                | (is_quieted as u128) << (self.mantissa.0 - 1)
        };
        code | ((is_negative && self.is_signed) as u128) << self.magnitude_width().0
    }

    /// The native value of a code.
    pub const fn decode(self, code: u128) -> u128 {
        let (places, magnitude) = (self.native.mantissa().0, code & self.magnitude_width().mask());
        let wide = magnitude << self.cut().0;
        let wide = if magnitude > self.largest() {
            wide | self.native.infinity()
        } else if magnitude >> self.mantissa.0 != 0 {
            wide + (self.rebias() << places)
        } else if magnitude == 0 {
            0
        } else {
            let shift = (places - wide.ilog2() as u64) as u128;
            let shift = if shift < self.rebias() { shift } else { self.rebias() };
            (wide << shift) + ((self.rebias() - shift) << places)
        };
        self.native.with_integer_bit(wide | if magnitude == code { 0 } else { self.native.sign() })
    }
}

impl FloatFormat {
    /// A native value as a binary64. Where bits are lost the last one is set, so that rounding the result
    /// to two bits fewer gives what rounding the value would.
    pub(crate) const fn to_binary64(self, native: u128) -> f64 {
        match self {
            Self::Binary32 => f32::from_bits(native as u32) as f64,
            Self::Binary64 => f64::from_bits(native as u64),
            Self::X87 | Self::Binary128 => {
                let double = Float::binary64(self);
                let code = double.encode(native, Rounding::Truncate);
                let is_inexact =
                    self.without_integer_bit(double.decode(code)) != self.without_integer_bit(native);
                f64::from_bits(code as u64 | is_inexact as u64)
            }
        }
    }

    /// The native value that is nearest to a binary64.
    pub(crate) const fn nearest_to(self, value: f64) -> u128 {
        match self {
            Self::Binary32 => (value as f32).to_bits() as u128,
            Self::Binary64 => value.to_bits() as u128,
            Self::X87 | Self::Binary128 => Float::binary64(self).decode(value.to_bits() as u128),
        }
    }
}
