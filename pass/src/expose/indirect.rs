//! Looks at the functions in the module that a virtual or indirect call may reach.
//!
//! Such a callee is given a copy on trust, like one in another file. That trust ends where a likely callee is in
//! sight and would tell the copy from the member.

use super::callees::Callees;
use crate::{
    flow::Origin,
    llvm::{Use, Value},
    markers,
    program::Program,
    symbols,
};

/// The functions whose address is taken and whose signature fits the call, also in the size that `argument` refers to.
pub fn candidates(argument: Use) -> Vec<Value> {
    let call = argument.user;
    let size = call.argument_number(argument.operand, "dereferenceable");
    if call.callee().is_some() || size.is_none() {
        return Vec::new();
    }
    let fits = |function: &Value| {
        function.has_known_body()
            && function.is_callable_as(call)
            && function.parameter_number(argument.operand, "dereferenceable") == size
            && !function.is_only_called()
    };
    call.function().module().functions().filter(fits).collect()
}

/// A function that the call may reach, and that would keep the address of `argument`, or go to a member that it may
/// write by another way.
pub fn witness(program: &Program, callees: &Callees, origin: &Origin, argument: Use) -> Option<Value> {
    let (member, _) = program.member(*origin.targets.first()?)?;
    let size = argument.user.argument_number(argument.operand, "dereferenceable")?;
    // IR does not tell a `double &` from a `long &`, but a symbol does.
    let is_float = member.kind.native().is_some() && size == member.size.0;
    let takes_type = |function: &Value| {
        let integers = ["long const&", "long&", "int const&", "int&"];
        let only_integers = |it: String| {
            integers.iter().any(|ty| it.contains(ty)) && !["float", "double"].iter().any(|ty| it.contains(ty))
        };
        !is_float || !symbols::cxx_signature(&function.name()).is_some_and(only_integers)
    };
    let is_written = argument.value().callee_name() == markers::LEND_MUTABLY;
    candidates(argument).into_iter().filter(takes_type).find(|&function| {
        callees.effects_in(function, argument.operand).kept
            || is_written && callees.reaches(program, function, &origin.targets, size)
    })
}
