//! `char` and `Option` members. `None` takes one more code.
// flags:
// flags: -g
#![deny(warnings)]

use std::{hint::black_box, mem};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, tightpack::Pack)]
enum Side {
    Left,
    Middle,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, tightpack::Pack)]
#[repr(i16)]
enum Charge {
    Negative = -300,
    Positive = 5,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, tightpack::Pack)]
enum Only {
    One,
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
struct Twig {
    #[pack_range(0, 1022)]
    child: Option<u32>,
    #[pack_range(0, (1 << 20) - 2)]
    links: [Option<usize>; 4],
    #[pack_range(-128, 127)]
    step: Option<i8>,
    #[pack_range(i64::MAX - 2, i64::MAX)]
    high: Option<i64>,
    #[pack_range(1, 7)]
    small: [Option<u16>; 3],
    #[pack]
    side: Option<Side>,
    #[pack]
    charge: Option<Charge>,
    #[pack]
    only: Option<Only>,
    #[pack]
    flag: Option<bool>,
    #[pack_range(0, 127)]
    letter: char,
    #[pack]
    any: char,
    #[pack_range('a', 'z')]
    key: Option<char>,
}

const FULL: Twig = tightpack::new!(Twig {
    child: Some(1022),
    links: [None, Some(0), Some(77), None],
    step: Some(-128),
    high: Some(i64::MAX),
    small: [Some(7), None, Some(1)],
    side: Some(Side::Right),
    charge: Some(Charge::Negative),
    only: Some(Only::One),
    flag: Some(false),
    letter: 'q',
    any: '🌲',
    key: Some('z'),
});
static CHANGED: Twig = tightpack::constant!(Twig { child: None, key: None, ..FULL });

fn child(twig: &Twig) -> Option<&u32> {
    twig.child.as_ref()
}

#[inline(never)]
fn bump(value: &mut usize, times: u32) {
    if times > 0 {
        *value += 1;
        bump(value, times - 1);
    }
}

fn stores(a: &mut Twig, b: &mut Twig) {
    a.child = Some(black_box(5));
    b.child = black_box(None);
    println!("{:?} {:?} {:?}", a.child, b.child, child(a));
    mem::swap(&mut a.child, &mut b.child);
    let place = &mut a.child;
    *place = None;
    *place = Some(9);
    *place = b.child;
    *a.step.get_or_insert(100) += 27;
    a.side = b.side.take().or(Some(Side::Left)).filter(|it| *it != Side::Middle);
    a.charge = b.charge.replace(Charge::Positive);
    *a.high.insert(i64::MAX - 1) -= 1;
    (a.only, a.flag, a.key) = (b.only.take(), b.flag.map(|it| !it), Some('a'));
    a.letter = b.letter.to_ascii_uppercase();
    b.letter.make_ascii_uppercase();
    println!("{a:?} {b:?}");

    a.links = [Some(3), None, black_box(Some(4)), None];
    a.links[black_box(1)] = b.links[2];
    b.links[black_box(2)] = None;
    if let Some(link) = &mut a.links[black_box(0)] {
        bump(link, 3);
    }
    a.links.iter_mut().flatten().for_each(|link| *link *= 2);
    println!("{:?} {:?} {:?}", a.links, b.links, a.links.iter().flatten().max());
    mem::swap(&mut a.links, &mut b.links);
    a.links[..2].swap_with_slice(&mut b.links[2..]);
    b.links.sort();
    a.links.reverse();
    a.small.fill(Some(2));
    b.small.rotate_left(1);
    a.small[1..].copy_from_slice(&b.small[..2]);
    println!("{a:?} {b:?}");
    b.small = [None; 3];
    assert_eq!(b.small, [None; 3]);
}

/// The codes of `None` are part of the format.
fn bytes() {
    #[tightpack::packed]
    struct Nothing(
        #[pack_range(0, 1022)] Option<u32>,
        #[pack_range(0, 126)] Option<char>,
        #[pack] Option<Side>,
        #[pack] Option<bool>,
    );

    if tightpack::is_packed!() {
        let nothing = black_box(Nothing(None, None, None, None));
        // SAFETY: packed, the record is these bytes.
        assert_eq!(unsafe { (&raw const nothing).cast::<[u8; 3]>().read() }, [0xff, 0xff, 0x17]);
    }
}

fn main() {
    bytes();
    assert_eq!(size_of::<Twig>() == 19, tightpack::is_packed!());
    let (mut a, mut b) = black_box((Twig::default(), FULL));
    assert_eq!(b, Twig::from(TwigPlain::from(b)));
    println!("{a:?} {b:?} {CHANGED:?} {:?} {}", a.partial_cmp(&b), b.any.len_utf8());
    assert!(matches!(a.child, None | Some(1)) && b.child.is_some_and(|it| it == 1022) && a.child < b.child);
    stores(&mut a, &mut b);
}
