//! `new!` reads like a struct literal, `constant!` makes the same value at compile time, and the twin converts.
#![forbid(unsafe_code)]
#![deny(warnings)]

use std::cell::Cell;

use tightpack::{constant, new};

mod grid {
    #[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
    pub enum Side {
        Left = -4,
        #[default]
        Middle = 1,
        Right = 90,
    }

    #[tightpack::packed]
    #[derive(Clone, Debug, Default, PartialEq)]
    #[repr(C)]
    pub struct Node {
        #[pack_range(-8, 7)]
        pub depth: i16,
        pub children: Vec<u32>,
        #[mantissa(10)]
        #[group(hot)]
        pub error: [f32; 2],
        #[pack]
        pub side: Side,
    }

    impl Node {
        pub const ROOT: Self = tightpack::constant!(Self {
            depth: -8,
            children: Vec::new(),
            error: [0.1, -0.0],
            side: Side::Right
        });
    }
}

use grid::{Node, NodePlain, Side};

type Alias = Node;

const LEAF: NodePlain =
    NodePlain { depth: 7, children: Vec::new(), error: [1.0, f32::INFINITY], side: Side::Left };

#[tightpack::packed(plain = Options)]
#[derive(Clone, Copy, Debug)]
struct Flags {
    #[pack]
    on: [bool; 11],
    #[pack_range(5, 9)]
    count: u8,
}

const FLAGS: Options = Options { on: [true; 11], count: 5 };
static TABLE: [Flags; 2] = [constant!(Flags { count: 9, ..FLAGS }); 2];

#[tightpack::packed]
struct Noisy<'a> {
    drops: &'a Cell<u32>,
    #[pack_range(0, 7)]
    id: u32,
}

impl Drop for Noisy<'_> {
    fn drop(&mut self) {
        self.drops.set(self.drops.get() * 10 + self.id);
    }
}

fn traced<T>(name: &str, value: T) -> T {
    print!("{name} ");
    value
}

fn forms() {
    let (depth, children, record, value0) = (3, vec![1, 2], Side::Left, [0.5; 2]);
    let a = new!(grid::Node { depth, children, error: value0, side: record });
    let b = new!(Alias {
        side: traced("side", record),
        children: traced("children", vec![]),
        depth: traced("depth", -1),
        error: traced("error", Default::default()),
    });
    let c = new!(Node {
        side: traced("side", record),
        error: traced("error", value0),
        ..traced("base", b.clone())
    });
    let d = new!(Node { depth: { a.depth + 1 }, ..Default::default() });
    println!("\n{a:?}\n{b:?}\n{c:?}\n{d:?}");
}

/// With a base too, a value gets its field's type, and its temporaries last to the end of the statement.
fn updates() {
    #[tightpack::packed]
    #[derive(Clone, Copy)]
    struct Rule<'a> {
        name: &'a str,
        score: fn(&str) -> usize,
        #[pack]
        on: bool,
    }
    let show = |rule: Rule<'_>| println!("{} {} {}", rule.name, (rule.score)(rule.name), rule.on);
    let base = new!(Rule { name: "base", score: |name| name.len(), on: true });
    show(new!(Rule { name: &42.to_string(), ..base }));
    show(new!(Rule {
        score: |name| name.len() + 1,
        #[cfg(any())]
        on: 3,
        #[cfg(all())]
        name: "kept",
        ..base
    }));
}

fn constants() {
    let root = new!(Node { depth: -8, children: Vec::new(), error: [0.1, -0.0], side: Side::Right });
    assert_eq!(Node::ROOT, root);
    assert_eq!(Node::ROOT.error[0] == 0.1, !tightpack::is_packed!());
    assert!(Node::ROOT.error[1].is_sign_negative());
    println!("{:?} {}", TABLE[1], TABLE[0].count);
}

fn twins() {
    let node = Node::from(LEAF);
    let NodePlain { depth, error: [low, _], side, .. } = node.clone().into();
    println!("{node:?} {depth} {low} {side:?}");
    assert_eq!(NodePlain::from(node), LEAF);
}

fn destructors() {
    let drops = Cell::new(0);
    let first = new!(Noisy { drops: &drops, id: 1 });
    drop(new!(Noisy { id: 2, ..first }));
    // The value lives on in the twin, so a round trip drops nothing.
    drop(Noisy::from(NoisyPlain::from(first)));
    assert_eq!(drops.get(), 21);
}

fn main() {
    forms();
    updates();
    constants();
    twins();
    destructors();
}
