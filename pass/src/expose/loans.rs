//! Keeps a loan to the one call that the front end made it for.
//!
//! A callee that was lent a member may get a copy, and so may all that it calls. A pointer that comes back out,
//! as from `std::array::data`, is an address like any other, and whoever gets it may keep it.

use std::collections::HashSet;

use super::callees;
use crate::{
    flow::{Flow, Origin},
    llvm::{Module, Opcode, Use, Value},
    markers,
};

/// The metadata on a call that borrows.
const BORROWS: &str = "tightpack.borrows";
/// The metadata on the instructions that inlining puts in the place of such a call.
const INHERITS: &str = "tightpack.inherits";

fn mark(instruction: Value, kind: &str) {
    instruction.set_metadata(kind, instruction.function().module().tuple(&[]));
}

fn mark_users(lent: Value) {
    for user in lent.users() {
        if user.is_call() {
            mark(user, BORROWS);
        } else if user.has_opcode(Opcode::LLVMGetElementPtr) {
            // A base class.
            mark_users(user);
        }
    }
}

pub fn mark_borrowers(module: Module) {
    let loans =
        [markers::LEND, markers::LEND_MUTABLY].into_iter().flat_map(|name| markers::calls(module, name));
    loans.for_each(mark_users);
}

pub fn borrows(instruction: Value) -> bool {
    [BORROWS, INHERITS].iter().any(|kind| instruction.metadata(kind).is_some())
}

/// Whether this use may be given a copy to read.
pub fn covers(origin: &Origin, edge: Use) -> bool {
    origin.lent && borrows(edge.user)
}

/// Whether a call that is given a copy could tell. The front end has judged only the calls that it wrote, by
/// their types. Another might return its argument, or take two pointers into one member as a range.
pub fn copy_would_show(flow: &Flow, edge: Use) -> bool {
    let call = edge.user;
    if call.metadata(INHERITS).is_none() {
        return false;
    }
    let shares_member = |operand: usize| {
        flow.get(&call.operand(operand))
            .is_some_and(|other| other.targets.iter().any(|it| flow[&edge.value()].targets.contains(it)))
    };
    let is_bare = call.argument_number(edge.operand, "dereferenceable").is_none();
    callees::result_escapes(call)
        || is_bare && (0..call.argument_count()).any(|other| other != edge.operand && shares_member(other))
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
    changed
        .flat_map(|block| block.instructions())
        .filter(|it| !neighbours.contains(it))
        .for_each(|it| mark(it, INHERITS));
    inlined
}
