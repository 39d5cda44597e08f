//! Lets a float go straight from a store to a load of it, so that a record in a local variable is only rounded.
//!
//! LLVM keeps such a record's words in registers, but shifts each member in and out of them.
//!
//! ```text
//! word = encode(x) | encode(y) << 35          y' = decode(encode(y))
//! y' = decode(word >> 35 | next << 29)   ->
//! ```
//!
//! The other way round, a member that is copied to one of the same format is not converted at all.
//!
//! A decoding takes a code only if every bit of its operand is traced to the same bit of that code. The rounding stays.

use super::common::bits::{self, Tracer};
use crate::{
    codec::{Conversions, Direction},
    llvm::{Optimiser, Use, Value},
};

/// The one value that has exactly the bits of `code`, if it is of the same type.
pub fn source(tracer: &mut Tracer, code: Value) -> Option<Value> {
    let trace = tracer.trace(code);
    let [piece] = bits::pieces(&trace)[..] else { return None };
    (piece.source.ty() == code.ty() && piece.width == trace.len() as u64).then_some(piece.source)
}

/// Leaves the instructions that are no longer used.
pub fn bypass_words(conversions: &Conversions, function: Value) {
    let mut tracer = Tracer::default();
    for call in conversions.calls(function) {
        let operand = call.operand(0);
        if let Some(encoding) = conversions.get(call, Direction::Encode) {
            if conversions.get(operand, Direction::Decode).is_some_and(|it| it.format == encoding.format) {
                call.replace_uses(operand.operand(0));
                tracer = Tracer::default();
            }
        } else if let Some(code) = source(&mut tracer, operand).filter(|&it| conversions.any(it).is_some()) {
            Use { user: call, operand: 0 }.set(code);
        }
    }
}

pub fn run(optimiser: &mut Optimiser) -> bool {
    bypass_words(&Conversions::called_by(optimiser.function), optimiser.function);
    // The stages that follow count on this form of loops.
    optimiser.run("adce,loop-simplify,lcssa");
    true
}
