//! What tracking hands on: edits that cannot fail, and what is left to check at run time.

use super::{address::Term, graph::Sink, records::Id};
use crate::llvm::{Use, Value};

/// One step in the packed form.
#[derive(Clone, Debug, PartialEq)]
pub enum Hop {
    /// Over records in an array. Each term counts native bytes, and is a whole number of records.
    Records { record: Id, count: i64, terms: Vec<Term> },
    /// Into a field, plain or packed.
    Field { record: Id, field: usize },
    /// Within a field.
    Bytes { count: i64, terms: Vec<Term> },
    /// From the start of a record over native bytes, into whichever of `fields` is there at run time.
    Lookup { record: Id, count: i64, terms: Vec<Term>, fields: Vec<usize> },
}

/// The way to a pointer's new value, from the new value of its root: the start of a record.
#[derive(Clone, Debug)]
pub struct Path {
    pub root: Value,
    pub hops: Vec<Hop>,
    pub in_bounds: bool,
}

/// A native offset in the record that a path leads to the start of.
#[derive(Clone, Debug)]
pub struct Spot {
    pub path: Path,
    pub record: Id,
    pub offset: i64,
}

/// Native bytes that lie in one field.
#[derive(Clone, Debug)]
pub struct Piece {
    pub path: Path,
    /// Counted from the first byte that the instruction accesses.
    pub start: i64,
    pub length: i64,
}

#[derive(Clone, Debug)]
pub enum Edit {
    /// A sink gets a pointer's new value.
    Pointer(Sink, Path),
    /// An access to several fields gets a native copy of them on the stack.
    Staged {
        edge: Use,
        length: i64,
        pieces: Vec<Piece>,
        writes: bool,
    },
    /// An access may claim no more alignment than this.
    Align(Value, i64),
    /// An operand that is a whole number of records in bytes counts packed bytes.
    Scale(Use, Id),
    /// An operand that covers the fields of one record covers the packed record.
    OneRecord(Use, Id),
    /// A `ptrtoint` gives a number whose differences are native distances.
    Number {
        cast: Value,
        spot: Spot,
        operations: Vec<Value>,
    },
    /// An `icmp` compares such numbers.
    Compare(Value, [Spot; 2]),
    /// A stack slot or a global gets the packed type.
    Object(Value, Id),
    /// What a call says about an argument's memory no longer holds.
    Argument(Use),
    /// The same for a parameter, a result or a loaded pointer.
    Root(Value),
    /// An `llvm.objectsize` gives up.
    UnknownSize(Value),
    Erase(Value),
}

/// How many bytes a use touches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    Constant(i64),
    Variable(Value),
}

/// What a use does with a pointer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// Hands it to a phi, a select, a callee or a caller.
    Flow,
    /// Stores it.
    Kept,
    Access(Length),
    /// Hands it to the C library, for a string.
    Text,
    /// Makes a number of it.
    Address,
}

/// A native distance that a pointer covers within one member.
#[derive(Clone, Debug)]
pub struct Leg {
    /// The size of the member, from whose start the leg counts; zero for a packed one, which the lowering guards.
    /// The first leg has none, and counts from the root.
    pub member: Option<i64>,
    pub constant: i64,
    pub terms: Vec<Term>,
    /// The bytes that have to fit behind it.
    pub length: i64,
    /// Whether it stays in its member, if the root is in its own.
    pub is_proved: bool,
}

/// A use of a pointer into a record, and the way there from its root.
#[derive(Clone, Debug)]
pub struct Reach {
    pub edge: Use,
    pub root: Value,
    /// The pointer's new value, unless it stays as it is.
    pub path: Option<Path>,
    /// The record to name in a message.
    pub record: Id,
    pub legs: Vec<Leg>,
    pub purpose: Purpose,
}

pub struct Plan {
    pub edits: Vec<Edit>,
    pub reaches: Vec<Reach>,
}
