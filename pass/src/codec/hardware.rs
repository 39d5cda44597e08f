//! Narrow floats through the processor's own conversions, where those give the bits that `float` does.

use tightpack_layout::{
    Bits, Float,
    FloatFormat::{Binary32, Binary64},
    Rounding,
};

use super::{
    Processor,
    float::{self, Fields, Store},
};
use crate::llvm::{Builder, IntPredicate, Value};

/// Up to this many mantissa bits, a subnormal binary32 still has room for the two bits that decide a rounding.
const MAX_THROUGH_BINARY32: Bits = Bits(10);

/// The power of two by which a format's numbers are those of binary16.
pub fn binary16_scale(float: Float, processor: Processor) -> Option<f64> {
    let exponent = float.exponent_range().0 + 14;
    let has_shape = (float.exponent_width(), float.mantissa) == (Bits(5), Bits(10)) && exponent.abs() <= 100;
    (has_shape && processor.has_binary16 && float.native.width() <= Bits(64)).then(|| 2f64.powi(exponent))
}

/// Whether some numbers of a format, or the ties between them, are subnormal as a binary32.
fn reaches_subnormals(float: Float) -> bool {
    float.exponent_range().0 - float.mantissa.0 as i32 <= -126
}

/// The same format for a member declared as a binary32, if a binary64 member can go through that.
fn as_binary32(float: Float, processor: Processor) -> Option<Float> {
    let (min, max) = float.exponent_range();
    let fits = float.native == Binary64 && float.mantissa <= Binary32.mantissa() && min >= -126 && max <= 127;
    let has_no_subnormal = !reaches_subnormals(float) && !processor.is_strict;
    (fits && (processor.has_binary32 || has_no_subnormal)).then_some(Float { native: Binary32, ..float })
}

/// Cuts a binary64 so that it converts to binary32 exactly, and rounds to `float` from there as it would have at once.
/// Whether a cut bit was set is kept in a bit that stays.
fn without_double_rounding(b: &Builder, float: Float, bits: Value) -> Value {
    if !reaches_subnormals(float) && bits.ty().lane_count().is_some() {
        // It takes two instructions to make each lower half 0 or 2^30.
        let count = 2 * bits.ty().lane_count().unwrap_or(1);
        let pairs = |low, high| b.module.vector(Bits(32), [low, high].into_iter().cycle().take(count));
        let halves = b.bit_cast(bits, b.module.int(Bits(32)).lanes(count));
        return b.bit_cast(b.shl(b.least(halves, pairs(1, u32::MAX.into())), pairs(30, 0)), bits.ty());
    }
    let cut = Bits(float.cut().0 - 2).mask();
    b.and(b.or(bits, b.add(b.and(bits, cut), cut)), !cut)
}

/// The exponent of the least subnormal binary32.
const LEAST_BINARY32: i32 = -149;

/// The magnitude of the binary32 for the bits of a binary64 if that is below the normal ones, and else 0.
fn narrowed_subnormal(b: &Builder, bits: Value) -> Value {
    let (magnitude, normal) =
        (Fields::new(b, Binary64, bits).magnitude(), f64::from(f32::MIN_POSITIVE).to_bits());
    let small =
        b.select(b.compare(IntPredicate::SLT, magnitude, u128::from(normal)), magnitude, bits.ty().zero());
    let small = b.bit_cast(small, bits.ty().with_element(b.module.float(Binary64)));
    b.resize(b.bit_cast(b.float_add(small, 2f64.powi(LEAST_BINARY32 + 52)), bits.ty()), Bits(32))
}

/// The magnitude of the binary64 for the bits of a binary32 if that is subnormal, and else 0.
fn widened_subnormal(b: &Builder, bits: Value) -> Value {
    let (magnitude, like) =
        (Fields::new(b, Binary32, bits).magnitude(), |element| bits.ty().with_element(element));
    let count = b.select(
        b.compare(IntPredicate::SLE, magnitude, Binary32.mantissa().mask()),
        magnitude,
        bits.ty().zero(),
    );
    let small =
        b.float_mul(b.signed_to_float(count, like(b.module.float(Binary64))), 2f64.powi(LEAST_BINARY32));
    b.bit_cast(small, like(b.module.int(Bits(64))))
}

/// The code for the bits of a native, if the processor can help.
pub fn encode(b: &Builder, float: Float, native: Value, store: Store, processor: Processor) -> Option<Value> {
    let scale = binary16_scale(float, processor);
    let narrow =
        as_binary32(float, processor).filter(|it| processor.has_binary32 && it.has_native_exponent());
    let narrow = narrow.filter(|it| it.cut().0 == 0 || it.mantissa <= MAX_THROUGH_BINARY32);
    if store.rounding != Rounding::Nearest || scale.is_none() && narrow.is_none() {
        return None;
    }
    let like = |element| native.ty().with_element(element);
    let fields = Fields::new(b, float.native, native).within_signs_of(float);
    // A conversion would trap on a signalling NaN.
    let mut bits = if store.is_quiet { fields } else { fields.quieted() }.bits;
    if float.native == Binary64 && float.mantissa < Binary32.mantissa() {
        bits = without_double_rounding(b, float, bits);
    }
    let mut value = b.bit_cast(bits, like(b.module.float(float.native)));
    if let Some(scale) = scale.filter(|&it| it != 1.0) {
        value = b.float_mul(value, 1.0 / scale);
    }
    let single = b.float_cast(value, like(b.module.float(Binary32)));
    let code = match narrow {
        Some(narrow) => {
            let mut single = b.bit_cast(single, like(b.module.int(Bits(32))));
            if processor.may_flush {
                single = b.or(single, narrowed_subnormal(b, bits));
            }
            float::encode(
                b,
                Float { is_signed: true, ..narrow },
                single,
                Store { is_quiet: true, ..store },
                None,
            )
        }
        None => b.bit_cast(b.float_cast(single, like(b.module.half())), like(b.module.int(Bits(16)))),
    };
    Some(b.resize(code, float.width()))
}

/// The bits of the native for a code, if the processor can help.
pub fn decode(b: &Builder, float: Float, code: Value, processor: Processor) -> Option<Value> {
    let like = |element| code.ty().with_element(element);
    let single = like(b.module.float(Binary32));
    let widen = |value| {
        b.bit_cast(
            b.float_cast(value, like(b.module.float(float.native))),
            like(b.module.int(float.native.width())),
        )
    };
    if let Some(scale) = binary16_scale(float, processor) {
        let value = b.float_cast(b.bit_cast(b.resize(code, Bits(16)), like(b.module.half())), single);
        return Some(widen(if scale == 1.0 { value } else { b.float_mul(value, scale) }));
    }
    let bits = float::decode(b, as_binary32(float, processor)?, code, processor.is_strict);
    let wide = widen(b.bit_cast(bits, single));
    Some(if processor.may_flush && reaches_subnormals(float) {
        b.or(wide, widened_subnormal(b, bits))
    } else {
        wide
    })
}
