//! Serves a call that may write its argument and cannot be inlined: copies the member in, and back out.

use tightpack_layout::Bytes;

use super::loans;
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

/// Makes a result that points into the copy, such as `*this`, point into the member again.
fn redirect_result(
    builder: &Builder,
    call: Value,
    copy: Value,
    member: Value,
    (size, element): (Bytes, Bytes),
) {
    let uses = call.uses();
    let [result, start] = [call, copy].map(|pointer| builder.pointer_cast(pointer, builder.index(0).ty()));
    let offset = builder.sub(result, start);
    let is_inside = builder.compare(IntPredicate::ULE, offset, size);
    let redirected = builder.select(
        is_inside,
        builder.advance(member, builder.mul(builder.divide(offset, element), element)),
        call,
    );
    uses.into_iter().for_each(|edge| edge.set(redirected));
}

fn copy_in_and_out(argument: Use, member: Value, (size, element): (Bytes, Bytes)) {
    let (call, builder) = (argument.user, Builder::before(argument.user));
    let alignment = call.argument_number(argument.operand, "align").unwrap_or(1).max(16);
    // The spare byte keeps other objects away from the end of the copy.
    let slot = builder.stack_slot(Bytes(size.0 + 1), Bytes(alignment));
    copy(&builder, slot, member, builder.index(size.0));
    argument.set(slot);
    for (index, position) in continuations(call).into_iter().enumerate() {
        builder.move_before(position);
        copy(&builder, member, slot, builder.index(size.0));
        if index == 0 && call.ty().is_pointer() && !call.is_unused() {
            redirect_result(&builder, call, slot, member, (size, element));
        }
    }
}

/// Rewrites the calls that still take a mutably lent pointer. Says whether there were any.
pub fn apply(program: &Program, flow: &Flow) -> bool {
    let mut changed = false;
    for &lent in
        flow.keys().filter(|it| it.callee_name() == markers::LEND_MUTABLY && it.argument_count() == 2)
    {
        let (Some(size), Some(element)) = (lent.operand(1).integer(), flow[&lent].element_size(program))
        else {
            continue;
        };
        let is_opaque = |call: Value| call.is_call() && !call.callee().is_some_and(Value::has_known_body);
        for edge in lent.uses() {
            // Whoever takes a bare pointer may keep it, as a non-blocking receive does.
            let is_reference = || edge.user.argument_number(edge.operand, "dereferenceable").is_some();
            if is_opaque(edge.user) && loans::borrows(edge.user) && is_reference() {
                copy_in_and_out(edge, lent.operand(0), (Bytes(size as u64), element));
                changed = true;
            }
        }
    }
    changed
}
