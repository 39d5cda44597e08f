//! The parts of a generated program that point to members.

use crate::program::{Condition, Expr, Place, Source, Statement};

/// Some pointers with one element type.
#[derive(Clone, Copy, Debug)]
pub struct Pointers {
    /// Tells their names from all others in the program.
    pub id: u32,
    /// They point into members that are alike to this one.
    pub member: usize,
    pub count: usize,
    /// The pointers from this one on are only read through.
    pub writable: usize,
    /// Whether a `Repoint` may change them.
    pub can_change: bool,
    pub style: usize,
}

/// Where a pointer is set to.
#[derive(Clone, Debug)]
pub enum Target {
    Element {
        place: Place,
        style: usize,
    },
    /// The start of the binding's plain array.
    Plain,
    Either(Condition, Box<[Target; 2]>),
}

/// What happens to the pointers between two rounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Turn {
    /// Each goes to the next element.
    Advance,
    /// Each takes the value of the next pointer, and the last that of the first.
    Rotate,
}

/// Sets pointers, runs a body that sees no other pointers, and prints the plain array.
///
/// C and C++ may make a function of the body, so no `Break` leaves it.
#[derive(Clone, Debug)]
pub struct Binding {
    pub pointers: Pointers,
    /// The values of an ordinary array, which may be empty.
    pub plain: Vec<Source>,
    pub targets: Vec<Target>,
    /// How often the body runs: at least once.
    pub rounds: Expr,
    pub turn: Turn,
    pub body: Vec<Statement>,
}

/// What is asked of two addresses. All but `Same` need them to lie in one row of one member.
#[derive(Clone, Copy, Debug)]
pub enum Relation {
    Same,
    Before,
    Distance,
}

/// A call that gets copies of the members. What it has written is rounded once, when it has returned.
#[derive(Clone, Debug)]
pub struct Loan {
    pub to: Place,
    pub from: Place,
    /// The number of elements.
    pub length: Expr,
    pub work: Work,
    pub style: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    /// As `memmove`.
    Move,
    /// `to[i] = to[i] * from[i] + from[i]` in ascending order, for floats.
    Mix,
}
