//! Rounds a float by adding to its bits, so that cutting the low ones afterwards gives the rounded value.
//!
//! Bit patterns ascend with magnitude, through the subnormals and across powers of two, so a carry is always right.

use tightpack_layout::{Bits, FloatFormat, Rounding};

use super::runtime::Helper;
use crate::{
    llvm::{Builder, IntPredicate, Value},
    program::Program,
};

pub struct Rounder<'a> {
    pub program: &'a Program,
    pub builder: &'a Builder,
    pub format: FloatFormat,
    /// The number of mantissa bits to drop, in the type of a native.
    pub cut: Value,
}

impl Rounder<'_> {
    fn magnitude_mask(&self) -> u128 {
        Bits(self.format.width().0 - 1).mask()
    }

    fn exponent_mask(&self) -> u128 {
        self.magnitude_mask() & !Bits(self.format.width().0 - self.format.head().0).mask()
    }

    /// The bit before the binary point, if the format holds it.
    fn integer_bit(&self) -> u128 {
        u128::from(self.format.has_integer_bit()) << self.format.mantissa().0
    }

    fn cut_mask(&self) -> Value {
        self.builder.sub(self.builder.shl(self.cut.ty().constant(1), self.cut), 1)
    }

    fn random(&self) -> Value {
        let (b, width) = (self.builder, self.format.width());
        let draw = || {
            let drawn = Helper::Random.call(self.program, b, &[]);
            b.resize(drawn.unwrap_or(b.index(0)), width)
        };
        if self.format.mantissa() > Bits(64) { b.or(b.shl(draw(), Bits(64)), draw()) } else { draw() }
    }

    /// Adds to the magnitude, unless that is or would become an infinity or a NaN.
    fn add(&self, native: Value, increment: Value) -> Value {
        let b = self.builder;
        // With the integer bit set, a carry reaches the exponent from a subnormal too. That bit is not stored.
        let sum = b.add(b.or(b.and(native, self.magnitude_mask()), self.integer_bit()), increment);
        let is_finite = b.compare(IntPredicate::ULT, sum, self.exponent_mask());
        b.select(is_finite, b.or(b.and(native, !self.magnitude_mask()), sum), native)
    }

    /// Bits whose high part is the rounded `native`.
    pub fn round(&self, mode: Rounding, native: Value) -> Value {
        let b = self.builder;
        // Fast-math makes a NaN poison, and the uses below must agree on its bits.
        let native = b.freeze(native);
        match mode {
            Rounding::Truncate => native,
            Rounding::Nearest => {
                let is_odd = b.and(b.lshr(native, self.cut), 1);
                let just_under_half = b.lshr(self.cut_mask(), 1);
                self.add(native, b.and(b.add(just_under_half, is_odd), self.cut_mask()))
            }
            Rounding::Stochastic => self.add(native, b.and(self.random(), self.cut_mask())),
        }
    }

    /// Drops the low bits of a result of `round`, as storing and loading it would.
    pub fn clear(&self, rounded: Value) -> Value {
        let b = self.builder;
        let infinity = self.exponent_mask() | self.integer_bit();
        let is_nan = b.compare(IntPredicate::UGT, b.and(rounded, self.magnitude_mask()), infinity);
        let quiet = b.shl(b.resize(is_nan, self.format.width()), Bits(self.format.mantissa().0 - 1));
        let is_normal = b.compare(IntPredicate::NE, b.and(rounded, self.exponent_mask()), 0);
        let integer_bit = b.mul(b.resize(is_normal, self.format.width()), self.integer_bit());
        let kept = b.and(b.and(rounded, !self.integer_bit()), b.not(self.cut_mask()));
        b.or(b.or(kept, quiet), integer_bit)
    }
}
