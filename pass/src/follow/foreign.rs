//! Keeps rounding away from Rust libraries that know nothing of it.
//!
//! Their `unsafe` code may count on a float that it has written, or that the user has written under one of its types. So a store
//! through a reference that has been in such a library is an obstacle. The call into it gets a copy, which is rounded on return.

use tightpack_layout::{Float, Kind};

use super::trace::{Member, Trace};
use crate::llvm::Value;

/// The library's function from which a store has to be kept, if it would round.
pub fn objector(trace: &Trace<'_>, member: &Member) -> Option<Value> {
    let rounds = match member.library.and_then(|_| trace.program.member(member.target))?.0.kind {
        Kind::Float(float @ Float { exponents: None, is_signed: true, .. }) => float.cut().0 > 0,
        Kind::Float(_) | Kind::Grid(_) => true,
        // A value that one of these cannot hold stops the program.
        Kind::Bool | Kind::Range(..) | Kind::Enum(_) | Kind::Bitset(_) => false,
    };
    member.library.filter(|_| rounds).map(|it| trace.bodies.original(it))
}
