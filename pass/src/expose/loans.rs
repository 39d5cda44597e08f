//! Keeps a loan to the one call that the front end made it for.
//!
//! A callee that was lent a member may get a copy, and so may all that it calls. A pointer that comes back out,
//! as from `std::array::data`, is an address like any other, and whoever gets it may keep it.

use std::collections::HashSet;

use crate::{
    flow::Origin,
    llvm::{Module, Use, Value},
    markers,
};

/// The metadata on a call that borrows, and on the instructions that inlining puts in its place.
const BORROWS: &str = "tightpack.borrows";

fn mark(instruction: Value) {
    instruction.set_metadata(BORROWS, instruction.function().module().tuple(&[]));
}

pub fn mark_borrowers(module: Module) {
    let loans =
        [markers::LEND, markers::LEND_MUTABLY].into_iter().flat_map(|name| markers::calls(module, name));
    loans.flat_map(Value::users).filter(|user| user.is_call()).for_each(mark);
}

pub fn borrows(instruction: Value) -> bool {
    instruction.metadata(BORROWS).is_some()
}

/// Whether this use may be given a copy to read.
pub fn covers(origin: &Origin, edge: Use) -> bool {
    origin.lent && borrows(edge.user)
}

/// Inlines a call, and hands its loan on to the callee's instructions. Says whether it did.
pub fn inline(call: Value) -> bool {
    if !borrows(call) {
        return call.inline();
    }
    let (function, home) = (call.function(), call.block());
    let others: HashSet<_> = function.blocks().filter(|&block| block != home).collect();
    let neighbours: HashSet<_> = home.instructions().filter(|&it| it != call).collect();
    let inlined = call.inline();
    let changed = function.blocks().filter(|block| !others.contains(block));
    changed.flat_map(|block| block.instructions()).filter(|it| !neighbours.contains(it)).for_each(mark);
    inlined
}
