//! Each standard derive gives on a record what it gives on the plain struct.
#![forbid(unsafe_code)]
#![deny(warnings)]

use std::{
    cmp::Ordering,
    hash::{BuildHasher, RandomState},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, tightpack::Pack)]
enum Color {
    Red = 9,
    #[default]
    Green = -2,
}

#[tightpack::packed]
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Key {
    #[pack_range(-2, 1)]
    major: i32,
    name: String,
    #[pack]
    color: Color,
    next: Option<Box<Self>>,
    #[pack]
    r#in: [bool; 2],
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
struct Sample(#[mantissa(4)] f64, u8);

/// Supertraits by hand, beside derived subtraits.
#[tightpack::packed]
#[derive(Eq)]
struct Parity {
    #[pack_range(0, 9)]
    value: u8,
}

impl PartialEq for Parity {
    fn eq(&self, other: &Self) -> bool {
        self.value % 2 == other.value % 2
    }
}

#[tightpack::packed]
#[derive(Clone, Debug, PartialEq)]
struct Peeked<I: Iterator> {
    item: Option<I::Item>,
    #[pack]
    done: bool,
}

fn keys() {
    let mut twins = vec![KeyPlain::default()];
    for i in 0..16 {
        twins.push(KeyPlain {
            major: i % 4 - 2,
            name: "ab"[..(i % 3) as usize].into(),
            color: if i % 5 < 2 { Color::Red } else { Color::Green },
            next: (i % 7 == 0).then(Box::default),
            r#in: [i % 2 == 0, i > 9],
        });
    }
    let hasher = RandomState::new();
    for a in &twins {
        let x = Key::from(a.clone());
        assert_eq!(hasher.hash_one(&x), hasher.hash_one(a));
        assert_eq!(format!("{x:#x?}"), format!("{a:#x?}").replace("KeyPlain", "Key"));
        for b in &twins {
            let y = Key::from(b.clone());
            assert_eq!((x == y, x.cmp(&y), x.partial_cmp(&y)), (a == b, a.cmp(b), a.partial_cmp(b)));
        }
    }
    println!("{:?}", Key::default());
}

fn floats() {
    let sample = |value| tightpack::new!(Sample(value, 1));
    assert_ne!(sample(f64::NAN), sample(f64::NAN));
    assert_eq!(sample(f64::NAN).partial_cmp(&sample(1.0)), None);
    assert_eq!(sample(0.0), sample(-0.0));
    assert_eq!(sample(-2.0).partial_cmp(&sample(1.0)), Some(Ordering::Less));
    println!("{:.2?} {:?}", sample(1.5), Sample::default());
}

fn main() {
    keys();
    floats();
    assert!(tightpack::new!(Parity { value: 1 }) == tightpack::new!(Parity { value: 3 }));
    let peeked = tightpack::new!(Peeked::<std::ops::Range<u8>> { item: Some(1), done: true });
    assert_eq!(peeked.clone(), peeked);
    println!("{peeked:?}");
}
