//! Stack slots that hold a logical pointer: closures, iterators, tuples of references.

use indexmap::IndexSet;

use super::{
    Steps,
    callees::{self, Callees},
    loans, printing,
};
use crate::{
    flow,
    llvm::{Builder, Opcode, Use, Value},
    program::Program,
};

/// The metadata on a slot that belonged to an inlined callee.
const INLINED: &str = "tightpack.inlined";

const WELL_ALIGNED: u64 = 1 << 30;

/// Whether a slot's life ends with a call that was inlined, and only that call's callees read it, like the
/// arguments of `std::format`.
pub fn is_only_passed_on(slot: Value) -> bool {
    let mut pending = IndexSet::from([slot]);
    let mut next = 0;
    while let Some(&address) = pending.get_index(next) {
        let object = address.underlying_object();
        if !object.is_stack_slot() || object.metadata(INLINED).is_none() {
            return false;
        }
        for Use { user, operand } in address.uses() {
            if user.has_opcode(Opcode::LLVMLoad) && user.ty().is_pointer() {
                return false;
            } else if flow::sources(user).contains(&address) {
                pending.insert(user);
            } else if operand == 1 && user.callee_name().starts_with("llvm.memcpy") {
                pending.insert(user.operand(0).underlying_object());
            }
        }
        next += 1;
    }
    true
}

/// Inlines a call if the budget allows it, and says whether it did.
pub fn inline(call: Value, budget: &mut usize) -> bool {
    let size = call.callee().map_or(0, |callee| callee.instructions().count());
    let Some(left) = budget.checked_sub(size) else { return false };
    *budget = left;
    let function = call.function();
    // LLVM puts the callee's slots in front of all that the caller had.
    let first_own = function.instructions().next();
    let inlined = loans::inline(call);
    let new_slots =
        function.instructions().take_while(|&slot| Some(slot) != first_own && slot.is_stack_slot());
    new_slots.for_each(|slot| slot.set_metadata(INLINED, function.module().tuple(&[])));
    inlined
}

/// Plans to dissolve the object at `address`, into which a logical pointer or a holder's address is stored.
pub fn dissolve(
    program: &Program,
    callees: &Callees,
    address: Value,
    steps: &mut Steps,
    seen: &mut IndexSet<Value>,
) {
    let object = address.underlying_object();
    if object.has_opcode(Opcode::LLVMLoad) {
        // The object's own address is in memory: `this` in an inlined constructor.
        return dissolve(program, callees, object.operand(0), steps, seen);
    }
    if object.is_call() && callees.can_inline(program, object) {
        steps.inline.insert(object);
    } else if object.is_promotable() {
        steps.promote.insert(object);
    } else if object.is_stack_slot() {
        steps.split = true;
        follow(program, callees, object, steps, seen);
    }
}

/// Plans to remove every use of a holder that would keep it in memory.
fn follow(
    program: &Program,
    callees: &Callees,
    holder: Value,
    steps: &mut Steps,
    seen: &mut IndexSet<Value>,
) {
    if !seen.insert(holder) {
        return;
    }
    for edge in holder.uses() {
        let (user, name) = (edge.user, edge.user.callee_name());
        if flow::sources(user).contains(&holder) {
            follow(program, callees, user, steps, seen);
        } else if let Some(size) = printing::reference_size(edge) {
            steps.printed.insert(edge, size);
        } else if user.has_opcode(Opcode::LLVMStore) && edge.operand == 0 {
            dissolve(program, callees, user.operand(1), steps, seen);
        } else if name.starts_with("llvm.memcpy") && edge.operand == 1 {
            dissolve(program, callees, user.operand(0), steps, seen);
        } else if user.is_call() && callees.can_inline(program, user) {
            steps.inline.insert(user);
        } else if name.starts_with("llvm.objectsize") || callees::checks_address(user) {
            steps.checks.insert(edge);
        }
    }
}

/// Lets one of UBSan's checks of a holder's address see a valid address that keeps nothing in memory.
pub fn satisfy_check(edge: Use) {
    let builder = Builder::before(edge.user);
    edge.set(builder.pointer_cast(builder.index(WELL_ALIGNED), edge.value().ty()));
}

/// Splits a function's aggregates into scalars. Given the holders, it leaves the function's other variables in
/// memory, where a debugger finds them.
pub fn split(function: Value, holders: Option<&IndexSet<Value>>) {
    let module = function.module();
    let keep = module.declare("tightpack.keep", module.pointer().function(&[module.pointer()]));
    let is_bystander = |slot: &Value| {
        slot.is_stack_slot()
            && slot.metadata(INLINED).is_none()
            && holders.is_some_and(|all| !all.contains(slot))
    };
    let printed = printing::argument_slots(function);
    for slot in
        function.instructions().filter(|it| is_bystander(it) || printed.contains(it)).collect::<Vec<_>>()
    {
        if let Some(next) = slot.next_instruction().filter(|_| slot.ty() == module.pointer()) {
            Builder::before(next).call(keep, &[slot]);
        }
    }
    function.run_passes("sroa<preserve-cfg>,instsimplify");
    keep.users().collect::<Vec<_>>().into_iter().for_each(Value::erase);
    keep.delete_function();
}
