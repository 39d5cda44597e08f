//! Arithmetic on vectors of three components.

use std::array::from_fn;

pub type Vector = [f64; 3];

#[inline]
pub fn sub(a: Vector, b: Vector) -> Vector {
    from_fn(|d| a[d] - b[d])
}

/// `a + factor * b`.
#[inline]
pub fn add_scaled(a: Vector, factor: f64, b: Vector) -> Vector {
    from_fn(|d| a[d] + factor * b[d])
}

#[inline]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub fn norm(a: Vector) -> f64 {
    dot(a, a).sqrt()
}
