//! Serves a call that may write its argument and cannot be inlined: copies the member in, and back out.

use indexmap::IndexSet;
use tightpack_layout::Bytes;

use super::{
    callees::{self, Callees},
    indirect, loans,
};
use crate::{
    flow::Flow,
    llvm::{Builder, IntPredicate, Opcode, Use, Value},
    markers,
    program::Program,
};

fn copy(builder: &Builder, to: Value, from: Value, size: Value) {
    let memcpy = builder.module.intrinsic("llvm.memcpy", &[to.ty(), from.ty(), size.ty()]);
    let not_volatile = builder.compare(IntPredicate::NE, size, size);
    builder.call(memcpy, &[to, from, size, not_volatile]);
}

/// The instructions in front of which the program goes on after a call. The first is for a normal return.
fn continuations(call: Value) -> Vec<Value> {
    if call.has_opcode(Opcode::LLVMInvoke) {
        call.block().successors().into_iter().map(|next| call.block().split_edge(next)).collect()
    } else {
        call.next_instruction().into_iter().collect()
    }
}

/// Makes a result that points into a copy, such as `*this`, point into the member again.
fn redirect_result<'a>(builder: &Builder, call: Value, copies: impl Iterator<Item = (&'a Loan, &'a Value)>) {
    let uses = call.uses();
    let redirected = copies.fold(call, |otherwise, (loan, &copy)| {
        let [result, start] =
            [call, copy].map(|pointer| builder.pointer_cast(pointer, builder.index(0).ty()));
        let offset = builder.sub(result, start);
        let inside =
            builder.advance(loan.member, builder.mul(builder.divide(offset, loan.element), loan.element));
        builder.select(builder.compare(IntPredicate::ULE, offset, loan.size), inside, otherwise)
    });
    uses.into_iter().for_each(|edge| edge.set(redirected));
}

/// An argument that is the result of a lending marker.
#[derive(Clone, Copy)]
struct Loan {
    argument: Use,
    member: Value,
    size: Bytes,
    element: Bytes,
    is_mutable: bool,
}

fn loan(program: &Program, flow: &Flow, argument: Use) -> Option<Loan> {
    let (lent, name) = (argument.value(), argument.value().callee_name());
    let is_marker = (name == markers::LEND || name == markers::LEND_MUTABLY) && lent.argument_count() == 2;
    // Whoever takes a bare pointer may keep it, as a non-blocking receive does.
    if !is_marker || argument.user.argument_number(argument.operand, "dereferenceable").is_none() {
        return None;
    }
    // An ordinary object must not move.
    let origin = flow.get(&lent).filter(|origin| !origin.plain)?;
    let (size, element) = (Bytes(lent.operand(1).integer()? as u64), origin.element_size(program)?);
    Some(Loan { argument, member: lent.operand(0), size, element, is_mutable: name == markers::LEND_MUTABLY })
}

fn copy_in_and_out(call: Value, loans: &[Loan]) {
    // What the callee has written before it throws must be stored too.
    let call = call.into_invoke();
    let builder = Builder::before(call);
    let mut copies: Vec<Value> = Vec::new();
    for loan in loans {
        let alignment = call.argument_number(loan.argument.operand, "align").unwrap_or(1).max(16);
        // The spare byte keeps other objects away from the end of the copy.
        let mut slot = builder.stack_slot(Bytes(loan.size.0 + 1), Bytes(alignment));
        copy(&builder, slot, loan.member, builder.index(loan.size.0));
        // In `a.v += a.v`, both arguments are one object.
        for (earlier, &shared) in loans.iter().zip(&copies).filter(|(earlier, _)| earlier.size == loan.size) {
            slot =
                builder.select(builder.compare(IntPredicate::EQ, earlier.member, loan.member), shared, slot);
        }
        Use { user: call, ..loan.argument }.set(slot);
        copies.push(slot);
    }
    let written = || loans.iter().zip(&copies).filter(|(loan, _)| loan.is_mutable);
    for (index, position) in continuations(call).into_iter().enumerate() {
        builder.move_before(position);
        written().for_each(|(loan, &slot)| copy(&builder, loan.member, slot, builder.index(loan.size.0)));
        if index == 0 && callees::may_return_argument(call) && !call.is_unused() {
            redirect_result(&builder, call, written());
        }
    }
}

/// Whether the callee could tell the copy for one of its `loans` from the member.
fn would_show(program: &Program, callees: &Callees, flow: &Flow, loan: &Loan, loans: &[Loan]) -> bool {
    let targets = |loan: &Loan| &flow[&loan.argument.value()].targets;
    // Only arguments of one size can share a copy.
    let may_overlap = |other: &Loan| {
        other.is_mutable
            && other.size != loan.size
            && targets(other).iter().any(|it| targets(loan).contains(it))
    };
    indirect::witness(program, callees, &flow[&loan.argument.value()], loan.argument).is_some()
        || loan.is_mutable && loans.iter().any(may_overlap)
}

/// Rewrites the calls that still take a mutably lent pointer. Says whether there were any.
pub fn apply(program: &Program, callees: &Callees, flow: &Flow) -> bool {
    let is_opaque = |call: &Value| call.is_call() && !call.callee().is_some_and(Value::has_known_body);
    let lent = flow.keys().filter(|it| it.callee_name() == markers::LEND_MUTABLY);
    let calls: IndexSet<_> =
        lent.flat_map(|it| it.users()).filter(is_opaque).filter(|&it| loans::borrows(it)).collect();
    let mut changed = false;
    for call in calls {
        let arguments = (0..call.argument_count()).map(|operand| Use { user: call, operand });
        let loans: Vec<_> = arguments.filter_map(|argument| loan(program, flow, argument)).collect();
        if loans.iter().any(|loan| loan.is_mutable)
            && !loans.iter().any(|loan| would_show(program, callees, flow, loan, &loans))
        {
            copy_in_and_out(call, &loans);
            changed = true;
        }
    }
    changed
}
