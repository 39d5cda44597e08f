// What every generated Rust program starts with.
#![allow(warnings, dangerous_implicit_autorefs)]

use std::{
    hint::black_box,
    ops::Range,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

static STATE: AtomicU64 = AtomicU64::new(0);

fn random_u64(_k: u64) -> u64 {
    let state = STATE.load(Relaxed).wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    STATE.store(state, Relaxed);
    state ^ state >> 29
}

fn in_range_or(value: u64, min: u64, count: u64, also: u64) -> u64 {
    if value % 7 == 0 { also } else { min.wrapping_add(value % count) }
}

/// As `get_disjoint_mut`, which Rust 1.85 lacks.
fn apart<T>(all: &mut [T], a: Range<usize>, b: Range<usize>) -> [&mut [T]; 2] {
    let (front, back) = all.split_at_mut(a.start.max(b.start));
    if a.start < b.start {
        [&mut front[a], &mut back[..b.len()]]
    } else {
        [&mut back[..a.len()], &mut front[b]]
    }
}

fn tame(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 50) as f64 - 4.0
}

#[inline(never)]
fn random_f32(k: u64) -> f32 {
    let bits = random_u64(k);
    match (k % 2, bits % 16) {
        (1, 0) => f32::from_bits((bits >> 32) as u32 & 0x807f_ffff),
        (1, 1) => f32::from_bits((bits >> 32) as u32 & 0x8000_0001 | 0x7f80_0000),
        _ => tame(bits) as f32,
    }
}

#[inline(never)]
fn random_f64(k: u64) -> f64 {
    let bits = random_u64(k);
    match (k % 2, bits % 16) {
        (1, 0) => f64::from_bits(bits & 0x800f_ffff_ffff_ffff),
        (1, 1) => f64::from_bits(bits & 0x8000_0000_0000_0010 | 0x7ff << 52),
        _ => tame(bits),
    }
}

#[inline(never)]
fn show_u64(name: &str, value: u64) {
    print!(" {name}={value:x}");
}

#[inline(never)]
fn show_f64(name: &str, value: f64) {
    if value.is_nan() { print!(" {name}=nan") } else { show_u64(name, value.to_bits()) }
}

fn show_f32(name: &str, value: f32) {
    show_f64(name, value.into());
}

#[inline(never)]
fn end_line() {
    println!();
}

#[inline(never)]
unsafe fn show_bytes(start: *const u8, length: usize) {
    println!("bytes{}", (0..length).map(|at| format!(" {:02x}", *start.add(at))).collect::<String>());
}

#[inline(never)]
fn by_value<T>(value: T) -> T {
    value
}

fn with<T, U>(value: &mut T, action: impl FnOnce(&mut T) -> U) -> U {
    action(value)
}

/// Vectors, which stand for the rows of some members.
macro_rules! vectors {
    ($($name:ident $length:literal: $($index:literal $field:ident),+;)+) => {$(
        #[derive(Clone, Copy, PartialEq, tightpack::Pack)]
        struct $name<T> { $($field: T),+ }

        impl<T: Copy> $name<T> {
            const fn of([$($field),+]: [T; $length]) -> Self { Self { $($field),+ } }
            fn iter(&self) -> impl Iterator<Item = &T> { [$(&self.$field),+].into_iter() }
        }

        impl<T> std::ops::Index<usize> for $name<T> {
            type Output = T;
            fn index(&self, index: usize) -> &T { [$(&self.$field),+][index] }
        }

        impl<T> std::ops::IndexMut<usize> for $name<T> {
            fn index_mut(&mut self, index: usize) -> &mut T {
                match index { $($index => &mut self.$field,)+ _ => unreachable!() }
            }
        }
    )+};
}

vectors! {
    Vector1 1: 0 x;
    Vector2 2: 0 x, 1 y;
    Vector3 3: 0 x, 1 y, 2 z;
    Vector4 4: 0 x, 1 y, 2 z, 3 w;
}

/// Hands a reference through a function that cannot be inlined.
fn deep<T>(reference: T, depth: u64) -> T {
    if black_box(depth) == 0 { reference } else { deep(reference, depth - 1) }
}

struct Holder<'a, T> {
    places: [Option<&'a mut T>; 2],
}

impl<T> Holder<'_, T> {
    #[inline(never)]
    fn change(&mut self, action: &dyn Fn(&mut T)) {
        self.places.iter_mut().flatten().for_each(|place| action(place));
    }
}

/// Stands for a pointer to an element.
#[derive(Clone, Copy, PartialEq)]
struct At {
    record: *mut u8,
    member: usize,
    element: usize,
}

impl At {
    fn new<T>(record: *mut T, member: usize) -> At {
        At { record: record.cast(), member, element: 0 }
    }

    fn after(self, elements: u64) -> At {
        At { element: self.element + elements as usize, ..self }
    }
}

fn lend_to_move<T>(to: At, from: At, length: u64, load: fn(At) -> T, store: fn(At, T)) {
    let copy: Vec<_> = (0..length).map(|i| load(from.after(i))).collect();
    (0..).zip(copy).for_each(|(i, value)| store(to.after(i), value));
}

fn lend_to_mix<T>(to: At, from: At, length: u64, load: fn(At) -> T, store: fn(At, T))
where
    T: Copy + std::ops::Add<Output = T> + std::ops::Mul<Output = T>,
{
    let mut copy: Vec<T> = Vec::new();
    for i in 0..length {
        let written = (0..i).find(|&earlier| to.after(earlier) == from.after(i));
        let factor = written.map_or_else(|| load(from.after(i)), |earlier| copy[earlier as usize]);
        copy.push(load(to.after(i)) * factor + factor);
    }
    (0..).zip(copy).for_each(|(i, value)| store(to.after(i), value));
}
