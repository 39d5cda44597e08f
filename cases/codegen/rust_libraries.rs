// A library that knows nothing of packing reads back the very float that it has written, and keeps no reference to a copy.

// RUN: split-file %s %t
// RUN: for level in 0 3; do \
// RUN:   rustc --edition=2024 -Copt-level=$level --crate-type=lib tables.rs; \
// RUN:   %rustc -Copt-level=$level --extern tables=libtables.rlib main.rs && ./main | FileCheck main.rs; \
// RUN:   not %rustc -Copt-level=$level -g --extern tables=libtables.rlib refused.rs 2>&1 | sort -t: -k3n | FileCheck refused.rs; \
// RUN: done

//--- tables.rs
use std::{cell::RefCell, fmt};

const TABLE: [u8; 256] = [7; 256];

#[inline]
pub fn clamp_and_look_up(x: &mut f64) -> (usize, u8) {
    *x = x.clamp(0.0, 255.99);
    (*x as usize, unsafe { *TABLE.get_unchecked(*x as usize) })
}

#[inline]
pub fn each(all: &mut [f64], change: impl FnMut(&mut f64)) {
    all.iter_mut().for_each(change);
}

/// Always below 256.
#[repr(transparent)]
pub struct Clamped(f64);

impl Clamped {
    pub const LAST: Clamped = Clamped(255.99);

    #[inline]
    pub fn new(x: &mut f64) -> Option<&mut Clamped> {
        (0.0..256.0).contains(x).then(|| unsafe { &mut *(x as *mut f64).cast() })
    }

    #[inline]
    pub fn set_last(&mut self) {
        self.0 = 255.99;
    }

    #[inline]
    pub fn look_up(&self) -> u8 {
        unsafe { *TABLE.get_unchecked(self.0 as usize) }
    }
}

#[repr(transparent)]
pub struct Counter(std::cell::Cell<f64>);

impl Counter {
    #[inline]
    pub fn new(x: &mut f64) -> &Counter {
        unsafe { &*(x as *mut f64).cast() }
    }
}

impl fmt::Display for Counter {
    #[inline]
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(self.0.set(self.0.get() + 1.0))
    }
}

pub struct Logged<'a>(pub &'a f64, pub &'a RefCell<Vec<&'a f64>>);

impl fmt::Display for Logged<'_> {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(self.1.borrow_mut().push(self.0))
    }
}

//--- main.rs
#[tightpack::packed]
#[derive(Default)]
struct Pixel {
    #[bfloat16]
    shades: [f64; 2],
}

fn main() {
    let mut pixel = Pixel::default();
    pixel.shades[1] = std::hint::black_box(300.0);
    // CHECK: (255, 7) 256
    println!("{:?} {}", tables::clamp_and_look_up(&mut pixel.shades[1]), pixel.shades[1]);

    // The user's stores are rounded with the library's, as their type might be one of its own.
    let mut sum = 0.0;
    tables::each(&mut pixel.shades, |shade| {
        *shade = 255.99;
        sum += *shade;
    });
    // CHECK-NEXT: 511.98 [256.0, 256.0]
    println!("{sum} {:?}", pixel.shades);

    let mut other = Pixel::default();
    tables::each(&mut other.shades, |shade| *shade += pixel.shades[0]);
    // CHECK-NEXT: [256.0, 256.0]
    println!("{:?}", other.shades);
}

//--- refused.rs
use std::{cell::Cell, cell::RefCell, fmt, sync::Mutex};

#[tightpack::packed]
#[derive(Default)]
struct Pixel {
    #[bfloat16]
    shade: f64,
}

fn held(pixel: &mut Pixel) -> Option<u8> {
    // CHECK: refused.rs:[[#@LINE+1]]:{{.*}}'shade' of 'Pixel' is written through a reference from '{{.*}}Clamped{{.*}}new'
    let clamped = tables::Clamped::new(&mut pixel.shade)?;
    clamped.set_last();
    Some(clamped.look_up())
}

fn assigned(pixel: &mut Pixel) -> Option<u8> {
    // CHECK: refused.rs:[[#@LINE+1]]:{{.*}}'shade' of 'Pixel' is written through a reference from
    let clamped = tables::Clamped::new(&mut pixel.shade)?;
    *clamped = tables::Clamped::LAST;
    Some(clamped.look_up())
}

fn counted(pixel: &mut Pixel) {
    // CHECK: refused.rs:[[#@LINE+1]]:{{.*}}'shade' of 'Pixel' is kept in memory
    println!("{}", *tables::Counter::new(&mut pixel.shade));
}

fn logged<'a>(pixel: &'a Pixel, log: &'a RefCell<Vec<&'a f64>>) {
    // CHECK: refused.rs:[[#@LINE+1]]:{{.*}}'shade' of 'Pixel' is kept in memory
    println!("{}", tables::Logged(&pixel.shade, log));
}

static KEPT: Mutex<Option<&f64>> = Mutex::new(None);

#[derive(PartialEq)]
struct Keep(&'static f64);

impl fmt::Debug for Keep {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(*KEPT.lock().unwrap() = Some(self.0))
    }
}

fn kept(pixel: &'static Pixel) {
    // CHECK: refused.rs:[[#@LINE+1]]:{{.*}}'shade' of 'Pixel' is kept in memory
    println!("{:?}", Keep(&pixel.shade));
    // CHECK: refused.rs:[[#@LINE+1]]:{{.*}}'shade' of 'Pixel' is kept in memory
    println!("{:?}", Some(Keep(&pixel.shade)));
    // CHECK: refused.rs:[[#@LINE+1]]:{{.*}}'shade' of 'Pixel' is kept in memory
    assert_eq!(Keep(&pixel.shade), Keep(&1.0));
}

struct Counting<'a>(&'a Cell<f64>);

impl fmt::Display for Counting<'_> {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(self.0.set(1.0))
    }
}

fn changed(pixel: &mut Pixel) {
    // CHECK: refused.rs:[[#@LINE+1]]:{{.*}}'shade' of 'Pixel' is kept in memory
    println!("{}", Counting(Cell::from_mut(&mut pixel.shade)));
}

fn main() {
    let pixel = Box::leak(Box::<Pixel>::default());
    held(pixel);
    assigned(pixel);
    counted(pixel);
    changed(pixel);
    logged(pixel, &RefCell::default());
    kept(pixel);
}
