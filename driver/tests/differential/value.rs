//! The model's values, and their arithmetic.

use crate::{
    program::{Class, Operator},
    record::Kind,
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

/// Maps any integer to one that `kind` allows.
pub fn fit(kind: &Kind, value: Value) -> Value {
    let pick = |count: i128| i128::from(value.integer()) % count;
    Value::Integer(match kind {
        Kind::Float { .. } => return value,
        Kind::Bool => pick(2),
        Kind::Enum { values, .. } => values[pick(values.len() as i128) as usize],
        Kind::Range { also: Some(also), .. } if pick(7) == 0 => *also,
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
