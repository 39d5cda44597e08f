//! A struct of one number type is packed as the array of those numbers, and keeps its fields, methods and operators.
// flags:
// flags: -g
#![forbid(unsafe_code)]
#![deny(warnings)]

use std::{
    fmt,
    hint::black_box,
    marker::PhantomData,
    mem,
    ops::{AddAssign, Index, IndexMut, Mul},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
struct Vector<T> {
    x: T,
    y: T,
    z: T,
}

#[derive(Clone, Copy, Debug, Default, tightpack::Pack)]
#[repr(C, align(16))]
struct Tensor(Vector<f32>, [f32; 2], f32, f32, f32, PhantomData<u8>);

#[derive(Clone, Copy, Debug, Default, tightpack::Pack)]
struct Metres(f64);

impl Vector<f64> {
    #[inline(never)]
    fn norm(&self) -> f64 {
        (self.x * self.x + self.y * self.y + self.z * self.z).sqrt()
    }

    fn halve(&mut self) -> &mut Self {
        *self = *self * 0.5;
        self
    }
}

impl AddAssign for Vector<f64> {
    fn add_assign(&mut self, other: Self) {
        (0..3).for_each(|axis| self[axis] += other[axis]);
    }
}

impl Mul<f64> for Vector<f64> {
    type Output = Self;

    fn mul(self, by: f64) -> Self {
        Vector { x: self.x * by, y: self.y * by, z: self.z * by }
    }
}

impl<T> Index<usize> for Vector<T> {
    type Output = T;

    fn index(&self, axis: usize) -> &T {
        [&self.x, &self.y, &self.z][axis]
    }
}

impl<T> IndexMut<usize> for Vector<T> {
    fn index_mut(&mut self, axis: usize) -> &mut T {
        let Vector { x, y, z } = self;
        if axis == 0 {
            x
        } else if axis == 1 {
            y
        } else {
            z
        }
    }
}

impl<T: fmt::Display> fmt::Display for Vector<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("({}, {}, {})", self.x, self.y, self.z))
    }
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
struct Mote {
    #[pack]
    alive: bool,
    #[mantissa(10)]
    #[rounding(nearest)]
    v: Vector<f64>,
    #[binary16]
    history: [Vector<f64>; 2],
    #[pack_range(-8, 7)]
    cell: Vector<i32>,
    #[bfloat16]
    stress: Tensor,
    #[fixed(0, 4, 7)]
    radius: Metres,
}

struct Labelled<'a>(&'a str, &'a Vector<f64>);

impl fmt::Display for Labelled<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} {:?}", self.0, self.1, self.1.x)
    }
}

fn main() {
    assert_eq!(size_of::<Mote>() == 39, tightpack::is_packed!());
    let (mut a, mut b) = black_box((Mote::default(), Mote::default()));
    a.v.x = 3.0;
    a.v[black_box(1)] = 4.0;
    b.v += a.v * 2.0;
    b.history[black_box(1)] += a.v * 2.0;
    b.v.halve().halve().z -= 6.0;
    a.cell = Vector { x: -8, y: 0, z: 7 };
    a.cell[1] -= 1;
    (a.stress.0.y, a.stress.1[1], a.stress.4, a.radius.0) = (1.5, -2.0, 0.25, 3.5);
    println!("{} {} {:>20} {:?} {}", a.v.norm(), b.v.norm(), a.cell, &a.stress, Labelled("v", &b.v));
    assert_eq!(a.v, Vector { x: 3.0, y: 4.0, z: 0.0 });
    assert_ne!(a.v, b.v);
    mem::swap(&mut a.v, &mut b.history[1]);
    mem::swap(&mut a.stress, &mut b.stress);
    let Vector { x, z, .. } = &mut b.v;
    *x += *z;
    b.history.swap(0, 1);
    println!("{a:?} {b:?}");

    // Each store rounds, also inside a method.
    a.v = Vector { x: 1.0, y: 0.0, z: 0.0 };
    a.v += Vector { x: 1e-6, y: 0.0, z: 0.0 };
    assert_eq!(a.v.x == 1.0, tightpack::is_packed!());
}
