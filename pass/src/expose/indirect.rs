//! Looks at the functions in the module that a virtual or indirect call may reach.
//!
//! Such a callee is given a copy on trust, like one in another file. That trust ends where a likely callee is in
//! sight and would tell the copy from the member.

use indexmap::IndexSet;

use super::callees::Callees;
use crate::{
    flow::{self, Origin},
    llvm::{Opcode, Use, Value},
    program::Program,
};

/// The functions whose address is taken and whose signature fits the call, also in the size that `argument` refers to.
fn candidates(argument: Use) -> Vec<Value> {
    let call = argument.user;
    let size = call.argument_number(argument.operand, "dereferenceable");
    if call.callee().is_some() || size.is_none() {
        return Vec::new();
    }
    let fits = |function: &Value| {
        function.has_known_body()
            && function.is_callable_as(call)
            && function.parameter_number(argument.operand, "dereferenceable") == size
            && function.users().any(|user| {
                user.callee() != Some(*function) || user.operands().filter(|it| it == function).count() > 1
            })
    };
    call.function().module().functions().filter(fits).collect()
}

/// Whether a function itself stores a pointer outside its stack frame.
fn stores_away(parameter: Value) -> bool {
    let (mut pointers, mut next) = (IndexSet::from([parameter]), 0);
    while let Some(&pointer) = pointers.get_index(next) {
        for Use { user, operand } in pointer.uses() {
            if flow::sources(user).contains(&pointer) {
                pointers.insert(user);
            } else if user.has_opcode(Opcode::LLVMStore) && operand == 0 {
                let place = user.operand(1);
                if !place.underlying_object().is_stack_slot() {
                    return true;
                }
                pointers.extend(place.users().filter(|user| user.has_opcode(Opcode::LLVMLoad)));
            }
        }
        next += 1;
    }
    false
}

/// Whether the callee may keep the address of its argument.
pub fn may_keep(argument: Use) -> bool {
    candidates(argument).into_iter().filter_map(|it| it.parameter(argument.operand)).any(stores_away)
}

/// Whether the callee may also reach its argument as a member, by name.
pub fn may_name(program: &Program, callees: &Callees, origin: &Origin, argument: Use) -> bool {
    candidates(argument).into_iter().any(|function| callees.names(program, function, &origin.targets))
}
