//! Members are reached through `Deref`. Smart pointers and generic code add more of it, and a store rounds
//! even where rustc sees the store and the load on one reference.
#![forbid(unsafe_code)]
#![deny(warnings)]

use std::{borrow::Cow, cell::RefCell, hint::black_box, ops::DerefMut, pin::Pin, rc::Rc};

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
struct Sample {
    #[mantissa(4)]
    value: f64,
    #[pack_range(0, 99)]
    counts: [i32; 3],
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
struct Pair(#[mantissa(4)] [f64; 2], #[mantissa(4)] f64);

fn count(mut pointer: impl DerefMut<Target = Sample>) {
    pointer.counts[1] += 1;
}

fn pointers() {
    let shared = Rc::new(RefCell::new(Sample::default()));
    count(shared.borrow_mut());
    let mut copy = *shared.borrow();
    count(Pin::new(&mut copy));
    let mut cow = Cow::Borrowed(&copy);
    cow.to_mut().value = 2.5;
    let either = if black_box(true) { &**cow } else { &*copy };
    println!("{} {:?}", { either.value }, { either.counts });
}

fn rounding() {
    let (mut sample, mut pair) = (Sample::default(), Pair::default());
    let members = &mut *sample;
    members.value = 1.03;
    assert_eq!({ members.value }, if tightpack::is_packed!() { 1.0 } else { 1.03 });
    pair.0[black_box(1)] = 3.0;
    pair.1 = pair.0[1] * 2.0;
    println!("{pair:?}");
}

/// The first member of a tuple record has a view of its own, which holds nothing else.
fn first_members() {
    let (mut a, mut b) = (tightpack::new!(Pair([1.0, 2.0], 3.0)), Pair::default());
    (a.0, b.0) = (b.0, a.0);
    println!("{a:?} {b:?}");
}

fn bounds() {
    std::panic::set_hook(Box::new(|panic| println!("{}", panic.to_string().split_once('\n').unwrap().1)));
    let mut pair = Pair::default();
    assert!(std::panic::catch_unwind(move || black_box(&mut pair).0[black_box(2)] = 1.0).is_err());
}

fn main() {
    pointers();
    rounding();
    first_members();
    bounds();
}
