//! Narrow floats, by integer operations alone. These raise no exception, and heed no mode of the processor.
//!
//! The formulas are those of the layout crate's `Float`. Each takes one value, or a vector of them.

use tightpack_layout::{Bits, Float, FloatFormat, Rounding};

use crate::llvm::{Builder, IntPredicate::*, Value};

/// A sign, an exponent and a mantissa of `places` bits, in a row in an integer.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    b: &'a Builder,
    pub bits: Value,
    places: Bits,
    sign: u128,
}

impl<'a> Fields<'a> {
    /// Takes the bits of a native.
    pub fn new(b: &'a Builder, native: FloatFormat, mut bits: Value) -> Self {
        let places = native.mantissa();
        if native.has_integer_bit() {
            bits = b.or(b.shl(b.lshr(bits, Bits(places.0 + 1)), places), b.and(bits, places.mask()));
        }
        Fields { b, bits, places, sign: native.sign() }
    }

    pub fn magnitude(self) -> Value {
        self.b.and(self.bits, self.sign - 1)
    }

    fn infinity(self) -> u128 {
        (self.sign - 1) & !self.places.mask()
    }

    pub fn is_nan(self) -> Value {
        self.b.compare(UGT, self.magnitude(), self.infinity())
    }

    /// Whether it is -0, or less.
    pub fn is_negative(self) -> Value {
        self.b.compare(ULE, self.b.xor(self.bits, self.sign), self.infinity())
    }

    /// Sets the quiet bit of a NaN, which keeps it a NaN when low bits are cut.
    pub fn quieted(self) -> Self {
        let quiet = self.b.or(self.bits, 1 << (self.places.0 - 1));
        Fields { bits: self.b.select(self.is_nan(), quiet, self.bits), ..self }
    }

    /// Makes what `float` has no sign for +0.
    pub fn within_signs_of(self, float: Float) -> Self {
        let clamped = || self.b.select(self.is_negative(), self.bits.ty().zero(), self.bits);
        if float.is_signed { self } else { Fields { bits: clamped(), ..self } }
    }

    /// The upper half of a binary64, with its last bit set if the lower half has any. It fills twice the lanes.
    fn upper_half(self) -> Self {
        let (b, half) = (self.b, Bits(32));
        let [low, high] = b.halves(self.bits);
        let bits = b.or(high, b.least(low, 1));
        Fields { b, bits, places: Bits(self.places.0 - half.0), sign: self.sign >> half.0 }
    }
}

/// How one store rounds.
#[derive(Clone, Copy)]
pub struct Store {
    pub rounding: Rounding,
    /// For a random mode, at least as many random bits as the native has.
    pub noise: Option<Value>,
    /// Whether the value is known to be no signalling NaN.
    pub is_quiet: bool,
}

impl Store {
    /// What to add to `exact`, so that shifting it right by `shift` rounds it.
    fn increment(self, b: &Builder, exact: Value, shift: Value) -> Value {
        let lost = b.sub(b.shl(exact.ty().constant(1), shift), 1);
        match (self.rounding, self.noise) {
            (Rounding::Truncate, _) => exact.ty().zero(),
            (_, Some(noise)) => b.and(b.resize(noise, exact.ty().lane_width()), lost),
            (_, None) => b.add(b.lshr(lost, 1), b.and(b.lshr(exact, shift), b.and(lost, 1))),
        }
    }
}

/// The code of a finite magnitude, shifted right by all that `cut` has beyond the format's own, or a greater number
/// if it overflows.
fn rebiased(fields: Fields<'_>, float: Float, store: Store, cut: Value) -> Value {
    // SSE2 shifts a vector left by converting a power of two to an integer, which for the sign bit is invalid.
    let (b, magnitude, most) = (fields.b, fields.magnitude(), u128::from(fields.sign.ilog2() - 1));
    let exponent = b.lshr(magnitude, fields.places);
    let lowered = b.least(b.sub(b.greatest(exponent, 1), 1), float.rebias());
    let mut exact = b.sub(magnitude, b.shl(lowered, fields.places));
    let wanted = b.sub(b.add(cut, float.rebias()), lowered);
    let shift = b.least(wanted, most);
    if store.noise.is_some() {
        exact = b.lshr(exact, b.least(b.sub(wanted, shift), most));
    }
    b.lshr(b.add(exact, store.increment(b, exact, shift)), shift)
}

/// The code for the bits of a native. A tuning build rounds to `dropped` bits fewer than the format has.
pub fn encode(b: &Builder, float: Float, native: Value, store: Store, dropped: Option<Value>) -> Value {
    let mut fields = Fields::new(b, float.native, native).within_signs_of(float);
    let is_plain = store.noise.is_none() && dropped.is_none();
    if float.native == FloatFormat::Binary64
        && float.cut().0 >= 34
        && is_plain
        && !float.has_native_exponent()
    {
        fields = fields.upper_half();
    }
    let (ty, magnitude, infinity) = (fields.bits.ty(), fields.magnitude(), fields.infinity());
    let own_cut = Bits(fields.places.0 - float.mantissa.0);
    let special =
        if store.is_quiet || own_cut.0 == 0 && dropped.is_none() { fields } else { fields.quieted() };
    let dropped = dropped.map_or(ty.zero(), |it| b.resize(it, ty.lane_width()));
    let (cut, saturates) = (b.add(dropped, own_cut), float.saturates(store.rounding));

    if float.has_native_exponent() {
        let mut rounded = special.bits;
        if store.rounding != Rounding::Truncate {
            let increment = store.increment(b, magnitude, cut);
            let tested = if saturates { b.add(magnitude, increment) } else { magnitude };
            rounded = b.select(b.compare(ULT, tested, infinity), b.add(fields.bits, increment), rounded);
        }
        return b.resize(b.shl(b.lshr(rounded, cut), dropped), float.width());
    }
    let code = b.shl(rebiased(fields, float, store, cut), dropped);
    let finite = if saturates {
        b.least(code, b.shl(b.lshr(ty.constant(float.largest()), dropped), dropped))
    } else if float.largest() + 1 == float.infinity() {
        b.least(code, float.infinity())
    } else {
        b.select(b.compare(UGT, code, float.largest()), ty.constant(float.infinity()), code)
    };
    let special = b.and(b.lshr(special.bits, own_cut), float.magnitude_width().mask());
    let sign = b.lshr(
        b.and(fields.bits, fields.sign),
        Bits(u64::from(fields.sign.ilog2()) - float.magnitude_width().0),
    );
    b.resize(b.or(b.select(b.compare(ULT, magnitude, infinity), finite, special), sign), float.width())
}

/// The native magnitude for the code of a subnormal.
fn normalised(b: &Builder, float: Float, magnitude: Value, is_strict: bool) -> Value {
    let (native, ty, places) = (float.native, magnitude.ty(), float.native.mantissa());
    let unit = float.exponent_range().0 - float.mantissa.0 as i32;
    if !is_strict && native.width() <= Bits(64) && float.mantissa < Bits(32) && unit > -native.max_exponent()
    {
        // Both operations are exact, and neither sees a subnormal.
        let count = b.resize(b.and(magnitude, float.mantissa.mask()), Bits(32));
        let count = b.signed_to_float(count, ty.with_element(b.module.float(native)));
        return b.bit_cast(b.float_mul(count, 2f64.powi(unit)), ty);
    }
    let wide = b.shl(b.and(magnitude, float.mantissa.mask()), float.cut());
    let shift = b.least(b.sub(b.leading_zeros(wide), Bits(ty.lane_width().0 - 1 - places.0)), float.rebias());
    let raised = b.add(b.shl(wide, shift), b.shl(b.sub(ty.constant(float.rebias()), shift), places));
    b.select(b.compare(EQ, magnitude, 0), magnitude, raised)
}

/// The bits of the native for a code.
pub fn decode(b: &Builder, float: Float, code: Value, is_strict: bool) -> Value {
    let (native, places) = (float.native, float.native.mantissa());
    let code = b.resize(code, native.width());
    let mut bits = b.shl(code, float.cut());
    if !float.has_native_exponent() {
        let magnitude = b.and(code, float.magnitude_width().mask());
        let wide = b.shl(magnitude, float.cut());
        let mut finite = b.add(wide, float.rebias() << places.0);
        if float.rebias() > 0 {
            let is_subnormal = b.compare(SLE, magnitude, float.mantissa.mask());
            finite = b.select(is_subnormal, normalised(b, float, magnitude, is_strict), finite);
        }
        let sign =
            b.shl(b.xor(code, magnitude), Bits(u64::from(native.sign().ilog2()) - float.magnitude_width().0));
        bits = b.or(
            b.select(b.compare(SGT, magnitude, float.largest()), b.or(wide, native.infinity()), finite),
            sign,
        );
    }
    if !native.has_integer_bit() {
        return bits;
    }
    let is_normal = b.resize(b.compare(NE, b.and(bits, native.infinity()), 0), native.width());
    b.or(b.shl(b.or(b.shl(b.lshr(bits, places), 1), is_normal), places), b.and(bits, places.mask()))
}

/// The bits of a native as a binary64, as the layout crate's `to_binary64` gives it.
pub fn to_binary64(b: &Builder, native: FloatFormat, bits: Value) -> Value {
    let ty = bits.ty().with_element(b.module.float(FloatFormat::Binary64));
    if native.width() <= Bits(64) {
        return b.float_cast(b.bit_cast(bits, ty.with_element(b.module.float(native))), ty);
    }
    let (double, store) =
        (Float::binary64(native), Store { rounding: Rounding::Truncate, noise: None, is_quiet: false });
    let code = encode(b, double, bits, store, None);
    let [given, kept] = [bits, decode(b, double, code, true)].map(|it| Fields::new(b, native, it).bits);
    b.bit_cast(b.or(code, b.resize(b.compare(NE, given, kept), Bits(64))), ty)
}
