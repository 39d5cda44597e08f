//! Keeps rounding away from Rust libraries that know nothing of it.
//!
//! Their `unsafe` code may count on reading back the float that it has written. So a store by such a library is an obstacle, and
//! the outermost call into it gets a copy, which is rounded when that call returns.

use tightpack_layout::{Float, Kind};

use super::trace::{FrameId, Member, Trace};
use crate::{author::Author, llvm::Value};

/// A frame's author. Once code has been inlined into a function, an earlier trace has judged that code.
fn author(trace: &Trace<'_>, frame: FrameId) -> Author {
    let (bodies, function) = (trace.bodies, trace.frames[frame].function);
    let is_as_written = match bodies.original(function) {
        original if frame == 0 => original == function && trace.suspects.is_none(),
        original => bodies.in_sight(original) == Some(function),
    };
    if is_as_written { bodies.author(function) } else { Author::User }
}

fn outwards(trace: &Trace<'_>, frame: FrameId) -> impl Iterator<Item = FrameId> {
    [frame].into_iter().chain(trace.chain(frame).map(|it| it.0))
}

/// The library's function for which a store in `frame` would round.
pub fn writer(trace: &Trace<'_>, frame: FrameId, member: &Member) -> Option<Value> {
    let rounds = match trace.program.member(member.target).filter(|_| member.was_abroad)?.0.kind {
        Kind::Float(float @ Float { exponents: None, is_signed: true, .. }) => float.cut().0 > 0,
        Kind::Float(_) | Kind::Grid(_) => true,
        // A value that one of these cannot hold stops the program.
        Kind::Bool | Kind::Range(..) | Kind::Enum(_) | Kind::Bitset(_) => false,
    };
    let nearest = outwards(trace, frame).find(|&it| author(trace, it) != Author::Known)?;
    (rounds && author(trace, nearest) == Author::Foreign)
        .then(|| trace.bodies.original(trace.frames[nearest].function))
}
