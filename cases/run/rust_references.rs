//! rustc allows references to members with one-byte elements, and they behave as on a plain struct.
// flags:
// flags: -g
#![forbid(unsafe_code)]
#![deny(warnings)]

use std::{cell::Cell, hash::BuildHasher, hint::black_box, mem};

use kinds::State;

mod kinds {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, tightpack::Pack)]
    pub enum State {
        #[default]
        Idle,
        Moving,
        Gone,
    }

    impl State {
        #[inline(never)]
        pub fn advance(&mut self) {
            *self = if *self == State::Idle { State::Moving } else { State::Gone };
        }
    }
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
struct Node {
    #[pack]
    state: State,
    #[pack_range(0, 9)]
    age: u8,
    #[pack]
    faces: [bool; 30],
    #[pack]
    children: [State; 9],
    #[pack_range(0, 9)]
    digits: [u8; 5],
}

#[inline(never)]
fn parts(node: &Node) -> (&State, &u8) {
    (&node.state, &node.age)
}

/// A reference to a narrow member may go anywhere, and outlive the function that took it.
fn shared(nodes: &[Node; 2]) {
    let states: Vec<&State> = nodes.iter().map(|node| &node.state).collect();
    let age: &dyn std::fmt::Debug = &nodes[1].age;
    println!("{states:?} {age:?} {:?}", parts(&nodes[0]));
    let [a, b] = nodes;
    println!("{} {} {:?}", a.faces == b.faces, a.digits < b.digits, a.faces.iter().position(|&face| face));
    println!("{} {} {}", b.digits.iter().sum::<u8>(), b.digits.contains(&4), a.faces.to_vec().len());
    let digits: &mut dyn Iterator<Item = &u8> = &mut b.digits.iter();
    println!("{:?}", digits.next().copied());
    let hasher = std::hash::RandomState::new();
    assert_eq!(hasher.hash_one(&a.children[2..]), hasher.hash_one(&{ a.children }[2..]));
}

fn unique(a: &mut Node, b: &mut Node) {
    a.state.advance();
    mem::swap(&mut a.state, &mut b.children[black_box(4)]);
    b.age = mem::replace(&mut a.age, 7) + 2;
    a.faces[3..9].fill(true);
    a.faces.iter_mut().step_by(4).for_each(|face| *face = !*face);
    for child in &mut a.children {
        child.advance();
    }
    b.digits.copy_from_slice(&[5, 1, 4, 2, 3]);
    b.digits.swap(0, 1);
    a.digits[1..3].copy_from_slice(&b.digits[..2]);
    a.digits.reverse();
    *(if black_box(true) { &mut b.digits[4] } else { &mut a.age }) = 9;
    let age = Cell::from_mut(&mut b.age);
    age.set(age.get() + 1);
}

/// Members that share a byte are borrowed at once, which promises the optimiser that they do not alias.
fn together(node: &mut Node) {
    #[inline(never)]
    fn both(state: &mut State, age: &mut u8, face: &bool) {
        *age = 1;
        state.advance();
        *age += u8::from(*face) + *state as u8;
    }
    let members = &mut **node;
    both(&mut members.state, &mut members.age, &members.faces[0]);
}

fn main() {
    let mut nodes = black_box([Node::default(); 2]);
    let [a, b] = &mut nodes;
    unique(a, b);
    together(a);
    shared(&nodes);
    println!("{nodes:?}");
}
