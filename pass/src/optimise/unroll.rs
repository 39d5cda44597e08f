//! Asks for short loops over the elements of a packed array to be unrolled.
//!
//! ```text
//! for k in 0..12:                       for k in 0..12:  !llvm.loop.unroll.count 12
//!     load p[5*k / 64] >> 5*k % 64  ->      load p[5*k / 64] >> 5*k % 64
//! ```
//!
//! With a constant index, each shift is a constant and neighbours share their words. LLVM judges a loop by the
//! size of the run-time formulas, and gives up after a few elements. It also counts each conversion as a call, and so
//! leaves loops rolled that it would unroll over plain members.
//!
//! This only sets a hint, and LLVM checks that it may unroll. A loop with a hint of the user's is left alone.

use std::collections::HashSet;

use crate::{
    llvm::{Loop, Opcode, Value},
    words,
};

const MAX_TRIPS: u32 = 32;
/// For a loop that may end early: 16 elements, and the iteration that fails a bounds check.
const MAX_BOUNDED_TRIPS: u32 = 17;
/// The most instructions that the copies may have before they fold. LLVM warns about a request it refuses,
/// which it does at several times this.
const MAX_SIZE: usize = 5000;

/// About what LLVM unrolls by itself at `-O3`.
const MAX_UNPACKED_SIZE: usize = 400;

fn shift_amount(instruction: Value) -> Option<Value> {
    match instruction.opcode()? {
        Opcode::LLVMShl | Opcode::LLVMLShr => Some(instruction.operand(1)),
        _ => instruction.callee_name().starts_with("llvm.fsh").then(|| instruction.operand(2)),
    }
}

/// Whether a shift in the loop would have a constant amount in each copy.
fn shifts_by_counter(the_loop: Loop<'_>) -> bool {
    let is_counter = |&phi: &Value| the_loop.recurrence(phi).is_some_and(|(start, _)| start.is_constant());
    let mut known: HashSet<_> = the_loop.header().phis().filter(is_counter).collect();
    the_loop.instructions().any(|instruction| {
        let is_known = |operand: Value| operand.integer().is_some() || known.contains(&operand);
        if !instruction.has_opcode(Opcode::LLVMPHI) && instruction.operands().all(is_known) {
            known.insert(instruction);
        }
        shift_amount(instruction).is_some_and(|amount| known.contains(&amount))
    })
}

/// Whether LLVM would unroll a loop but for its conversions.
fn is_small_unpacked(the_loop: Loop<'_>, trips: u32) -> bool {
    use Opcode::*;
    let is_conversion = |it: &Value| it.callee_name().starts_with("tightpack.");
    let is_free = |it: &Value| {
        matches!(it.opcode(), Some(LLVMPHI | LLVMGetElementPtr | LLVMBitCast | LLVMFreeze | LLVMBr))
    };
    let size = the_loop.instructions().filter(|it| !is_conversion(it) && !is_free(it)).count();
    the_loop.instructions().any(|it| is_conversion(&it)) && size * trips as usize <= MAX_UNPACKED_SIZE
}

pub fn run(the_loop: Loop<'_>) {
    if the_loop.has_unroll_hint() || the_loop.has_vector_hint() {
        return;
    }
    // The words of a small array may have been loaded ahead of the loop, but then LLVM unrolls by itself.
    if !the_loop.instructions().any(words::is_marked) || !the_loop.can_copy() {
        return;
    }
    let bound = || the_loop.max_trip_count().filter(|&trips| trips <= MAX_BOUNDED_TRIPS);
    let Some(trips) = the_loop.trip_count().filter(|&trips| trips <= MAX_TRIPS).or_else(bound) else {
        return;
    };
    let calls_out = |it: Value| {
        it.is_call() && !["llvm.", "tightpack."].iter().any(|ours| it.callee_name().starts_with(ours))
    };
    if trips > 1
        && the_loop.instructions().count() * trips as usize <= MAX_SIZE
        && !the_loop.instructions().any(calls_out)
        && (the_loop.is_innermost() && shifts_by_counter(the_loop)
            || the_loop.trip_count() == Some(trips) && is_small_unpacked(the_loop, trips))
    {
        // Unlike `unroll.full`, a count is also obeyed for a loop that may end early.
        the_loop.set_hint("llvm.loop.unroll.count", trips);
        the_loop.remark("Unrolled", Ok(&format!("unrolled the loop over {trips} packed elements")));
    }
}
