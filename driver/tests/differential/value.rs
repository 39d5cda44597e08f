//! The model's values: arithmetic, and the rounding of a store.

use crate::{
    program::{Class, Operator},
    record::{Format, Kind},
};

/// An integer is sign-extended, and a float has the precision of its class.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Value {
    Integer(u64),
    Real(f64),
}

impl Value {
    pub fn integer(self) -> u64 {
        let Value::Integer(value) = self else { unreachable!("a float where an integer belongs") };
        value
    }

    pub fn real(self) -> f64 {
        match self {
            Value::Integer(value) => value as f64,
            Value::Real(value) => value,
        }
    }

    /// Rounding a double result to single gives the single result, for every operation that programs use.
    pub fn rounded(class: Class, value: f64) -> Value {
        Value::Real(if class == Class::Single { f64::from(value as f32) } else { value })
    }

    pub fn zero(class: Class) -> Value {
        if class == Class::Integer { Value::Integer(0) } else { Value::Real(0.0) }
    }
}

pub fn truncate(value: f64, format: Format, kept: u32) -> f64 {
    let cut = |count: u32| f64::from_bits(value.to_bits() >> count << count);
    match format {
        _ if value.is_nan() => value,
        Format::Single => f32::from_bits((value as f32).to_bits() >> (23 - kept) << (23 - kept)).into(),
        Format::Double => cut(52 - kept),
        // A subnormal double is a normal long double, whose mantissa starts after the first one.
        Format::Long if value.is_subnormal() => cut(value.abs().to_bits().ilog2().saturating_sub(kept)),
        Format::Long => cut(52u32.saturating_sub(kept)),
    }
}

/// The closer of the two storable values around `value`, and the even one on a tie. It is never made infinite.
pub fn nearest(value: f64, format: Format, kept: u32) -> f64 {
    let low = truncate(value, format, kept);
    let (high, is_odd) = if format == Format::Single {
        let (bits, step) = ((low as f32).to_bits(), 1 << (23 - kept));
        (f32::from_bits(bits.wrapping_add(step)).into(), bits & step != 0)
    } else {
        let (bits, step) = (low.to_bits(), 1 << (52 - kept));
        (f64::from_bits(bits.wrapping_add(step)), bits & step != 0)
    };
    let (down, up) = ((value - low).abs(), (high - value).abs());
    if up < down || up == down && is_odd { high } else { low }
}

/// Maps any integer to one that `kind` allows.
pub fn fit(kind: &Kind, value: Value) -> Value {
    let pick = |count: i128| i128::from(value.integer()) % count;
    Value::Integer(match kind {
        Kind::Float { .. } => return value,
        Kind::Bool => pick(2),
        Kind::Enum { values, .. } => values[pick(values.len() as i128) as usize],
        Kind::Range { min, max, .. } => min + pick(max - min + 1),
    } as u64)
}

pub fn apply(class: Class, operator: Operator, left: Value, right: Value) -> Value {
    match (left, right, operator) {
        (Value::Integer(x), Value::Integer(y), _) => Value::Integer(match operator {
            Operator::Add => x.wrapping_add(y),
            Operator::Subtract => x.wrapping_sub(y),
            Operator::Multiply => x.wrapping_mul(y),
            Operator::Divide => x / y,
            Operator::Remainder => x % y,
            Operator::And => x & y,
            Operator::Xor => x ^ y,
            Operator::ShiftRight => x >> y,
        }),
        (Value::Real(x), Value::Real(y), Operator::Add) => Value::rounded(class, x + y),
        (Value::Real(x), Value::Real(y), Operator::Subtract) => Value::rounded(class, x - y),
        (Value::Real(x), Value::Real(y), Operator::Multiply) => Value::rounded(class, x * y),
        (Value::Real(x), Value::Real(y), Operator::Divide) => Value::rounded(class, x / y),
        _ => unreachable!("an operator on the wrong class"),
    }
}
