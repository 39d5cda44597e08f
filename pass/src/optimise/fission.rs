//! Splits a loop from `nest` that sums floats into one that computes the terms, and one that adds them up.
//!
//! ```text
//! for j in 0..m:                         for j in 0..m: terms[j] = a / sqrt(buffer[j])
//!     sum += a / sqrt(buffer[j])    ->   for j in 0..m: sum += terms[j]
//! ```
//!
//! Without fast-math, or when each partial sum is rounded, a sum has to keep its order, and that stops the
//! vectoriser. The terms have no order, and are nearly all of the work.
//!
//! The loop must have one exit, write no memory, and have no branch that depends on a sum. Its hint from `nest` bounds the
//! number of iterations, and so the size of `terms`.

use std::collections::HashSet;

use indexmap::IndexSet;
use tightpack_layout::Bytes;

use super::{
    common::buffers::{self, Buffer},
    will_be_vectorised,
};
use crate::llvm::{Builder, Loop, Opcode, Optimiser, Shape, Value};

/// A division or a square root takes about as long as this many additions.
const SLOW_COST: usize = 8;
/// What the vector loop has to save for each value that it hands over.
const COST_PER_TERM: usize = 4;

struct Split {
    shape: Shape,
    /// What the sums and the branches take from the rest of the loop.
    terms: IndexSet<Value>,
    capacity: u64,
}

pub fn is_slow(instruction: Value) -> bool {
    instruction.has_opcode(Opcode::LLVMFDiv) || instruction.callee_name().starts_with("llvm.sqrt.")
}

fn cost(instruction: Value) -> usize {
    let is_arithmetic = instruction.ty().float_format().is_some() && !instruction.reads_memory();
    if is_slow(instruction) { SLOW_COST } else { usize::from(is_arithmetic) }
}

/// `roots`, and all in the loop that depends on them.
fn dependants(the_loop: Loop<'_>, roots: impl Iterator<Item = Value>) -> HashSet<Value> {
    let (mut all, mut pending) = (HashSet::new(), Vec::from_iter(roots));
    while let Some(value) = pending.pop() {
        if the_loop.contains(value) && all.insert(value) {
            pending.extend(value.users());
        }
    }
    all
}

fn plan(the_loop: Loop<'_>) -> Option<Split> {
    let capacity = u64::from(the_loop.hint(buffers::HINT));
    let shape = the_loop.shape()?;
    if the_loop.has_vector_hint() || the_loop.instructions().any(Value::writes_memory) {
        return None;
    }
    let is_counter = |value| the_loop.recurrence(value).is_some();
    let sums = dependants(the_loop, the_loop.header().phis().filter(|&phi| !is_counter(phi)));
    let is_ordered = |it: &Value| {
        let is_choice = matches!(it.opcode(), Some(Opcode::LLVMPHI | Opcode::LLVMSelect));
        cost(*it) > 0 && !is_choice && !it.may_reassociate()
    };
    let branches: Vec<_> = shape.blocks.iter().map(|block| block.terminator()).collect();
    if !sums.iter().any(is_ordered) || branches.iter().any(|it| sums.contains(it)) {
        return None;
    }
    let choices = branches.iter().filter(|it| it.block() != shape.latch).copied();
    let users = the_loop.instructions().filter(|it| sums.contains(it)).chain(choices);
    let is_term = |it: &Value| the_loop.contains(*it) && !sums.contains(it) && !is_counter(*it);
    let terms: IndexSet<_> = users.flat_map(Value::operands).filter(is_term).collect();
    let row: u64 = terms.iter().map(|it| Some(buffers::element_size(it.ty())?.0)).sum::<Option<_>>()?;
    let saved: usize = the_loop.instructions().filter(|it| !sums.contains(it)).map(cost).sum();
    let pays = saved >= COST_PER_TERM * terms.len().max(2) && row * capacity <= buffers::BUDGET.0;
    pays.then_some(Split { shape, terms, capacity })
}

/// A builder for the first place where `value` can be used.
fn after(value: Value) -> Builder {
    let next = value.next_instruction().expect("a value is no terminator");
    Builder::before(if value.has_opcode(Opcode::LLVMPHI) { value.block().after_phis() } else { next })
}

fn apply(Split { mut shape, terms, capacity }: Split) {
    let branch = buffers::open_preheader(&mut shape);
    let (first, copies) = shape.copy();
    first.latch.redirect(first.exit, shape.preheader);
    let (top, end) =
        (&Builder::before(first.preheader.terminator()), &Builder::before(first.latch.terminator()));
    branch.block().redirect(shape.preheader, first.preheader);
    let (written, read) = (buffers::counter(&first), buffers::counter(&shape));
    for term in terms {
        // An iteration may skip the term. Through a slot it writes a zero then, and the store needs no mask.
        let (buffer, slot) = (Buffer::new(top, term.ty(), capacity), top.stack_slot(Bytes(8), Bytes(8)));
        after(copies[&term]).store(copies[&term], slot, false);
        after(written).store(term.ty().zero(), slot, false);
        buffer.write(end, written, end.load(term.ty(), slot, false));
        term.replace_uses(buffer.read(&after(read), read));
    }
}

pub fn run(optimiser: &mut Optimiser) -> bool {
    if !will_be_vectorised(optimiser) {
        return false;
    }
    let function = optimiser.function;
    let plans: Vec<_> = optimiser.analyse(|analyses| {
        let is_new = |it: &Loop<'_>| it.hint(buffers::HINT) > buffers::SETTLED;
        let settle = |the_loop: Loop<'_>| {
            let split = plan(the_loop);
            the_loop.set_hint(buffers::HINT, buffers::SETTLED);
            let message = "split off the sums, which keep their order, so that their terms can be vectorised";
            split.inspect(|_| the_loop.remark("SumsSplitOff", Ok(message)))
        };
        analyses.innermost_loops(function).into_iter().filter(is_new).map(settle).collect()
    });
    if plans.is_empty() {
        return false;
    }
    if plans.into_iter().flatten().map(apply).count() > 0 {
        optimiser.run("sroa,instcombine<no-verify-fixpoint>,adce");
    }
    // The loops that `nest` has added need this too, split or not.
    optimiser.run("simplifycfg,loop(loop-rotate,indvars)");
    true
}
