//! Floats as whole multiples of one tiny unit, in which arithmetic has no error.

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, Zero};
use tightpack_layout::Rounding;

use crate::model::{DOUBLE, Format, ones};

/// The exponent of the unit. It lies below the least subnormal of every format.
const UNIT: i32 = -16500;

pub fn power(exponent: i32) -> BigInt {
    BigInt::from(1) << (exponent - UNIT)
}

/// The exponent of the leading bit.
pub fn exponent_of(value: &BigInt) -> i32 {
    value.bits() as i32 - 1 + UNIT
}

pub fn real(value: f64) -> BigInt {
    DOUBLE.value(value.to_bits().into()).expect("it is finite")
}

/// `value / step` as a whole number. Constants round to nearest in every mode but `truncate`.
pub fn count(value: &BigInt, step: &BigInt, mode: Rounding) -> BigInt {
    if mode == Rounding::Truncate {
        return value / step;
    }
    let (floor, rest) = value.div_rem_euclid(step);
    let twice = rest << 1;
    if twice > *step || twice == *step && floor.bit(0) { floor + 1 } else { floor }
}

/// The exponent field and the mantissa, in a row, of a value in an IEEE 754 format.
pub fn magnitude(value: &BigInt, least_exponent: i32, mantissa: u32) -> u128 {
    let exponent = exponent_of(value).max(least_exponent);
    let shift = exponent - mantissa as i32 - UNIT;
    assert!(value.trailing_zeros().is_none_or(|zeros| zeros >= shift as u64), "the format lacks this value");
    u128::try_from(value.abs() >> shift).unwrap() + (((exponent - least_exponent) as u128) << mantissa)
}

impl Format {
    /// Also the greatest exponent. The least normal one is 1 less this.
    pub fn bias(self) -> i32 {
        (1 << (self.exponent - 1)) - 1
    }

    /// The value of native bits, if it is finite.
    pub fn value(self, native: u128) -> Option<BigInt> {
        let (negative, exponent, mantissa) = self.split(native);
        let digits = BigInt::from(u128::from(exponent > 0) << self.mantissa | mantissa);
        let value = digits << (exponent.max(1) as i32 - self.bias() - self.mantissa as i32 - UNIT);
        (exponent != ones(self.exponent)).then(|| if negative { -value } else { value })
    }

    /// The native bits of a value that the format has, with this sign.
    pub fn signed(self, negative: bool, value: &BigInt) -> u128 {
        let bits = magnitude(value, 1 - self.bias(), self.mantissa);
        self.join(negative, bits >> self.mantissa, bits & ones(self.mantissa))
    }

    /// The native bits of a value that the format has.
    pub fn native(self, value: &BigInt) -> u128 {
        self.signed(value.is_negative(), value)
    }

    pub fn infinity(self, negative: bool) -> u128 {
        self.join(negative, ones(self.exponent), 0)
    }

    /// The distance between the format's values around `value`.
    pub fn spacing(self, value: &BigInt) -> BigInt {
        power(exponent_of(value).max(1 - self.bias()) - self.mantissa as i32)
    }

    /// The native bits of the value that is so many places away from the one nearest to `value`.
    pub fn near(self, value: &BigInt, places: i32) -> u128 {
        let spacing = self.spacing(value);
        let moved = (count(value, &spacing, Rounding::Nearest) + places) * spacing;
        let spacing = self.spacing(&moved);
        let moved = count(&moved, &spacing, Rounding::Nearest) * spacing;
        match !moved.is_zero() && exponent_of(&moved) > self.bias() {
            true => self.infinity(moved.is_negative()),
            false => self.native(&moved),
        }
    }

    /// Zeros, infinities, NaNs and the extreme finite values, with both signs.
    pub fn specials(self) -> Vec<u128> {
        let (top, all) = (ones(self.exponent), ones(self.mantissa));
        let parts = [
            (0, 0),
            (0, 1),
            (0, all),
            (1, 0),
            (top - 1, all),
            (top, 0),
            (top, 1),
            (top, all / 2 + 1),
            (top, all),
        ];
        parts.into_iter().flat_map(|(e, m)| [false, true].map(|negative| self.join(negative, e, m))).collect()
    }
}
