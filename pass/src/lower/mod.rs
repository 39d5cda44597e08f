//! Replaces every use of a logical pointer by bit operations on the storage.
//!
//! ```llvm
//! %level = call ptr (ptr, ...) @tightpack.view(ptr %storage), !tightpack !1   ; 0 to 7, at bit 1
//! %value = load i32, ptr %level
//! ```
//! becomes
//! ```llvm
//! %word = load i8, ptr %storage
//! %shifted = lshr i8 %word, 1
//! %code = and i8 %shifted, 7
//! %value = zext i8 %code to i32
//! ```
//!
//! It works on one function at a time, so no logical pointer may leave one: `follow` has seen to that.

mod access;
mod atomic;
mod atomic_word;
mod bounds;
mod element;
mod guards;
mod handle;
mod loan;
mod number;
mod optional;
mod place;
mod transfer;

use indexmap::IndexMap;

use crate::{
    diagnostics::Fault,
    flow::{self, Flow},
    llvm::{Module, Use, Value},
    operations::Operation,
    precision::drift,
    program::Program,
    unwinding,
    usage::{self, Usage},
};
use handle::Codes;
use optional::Joined;
use place::Places;

/// Every use of the pointers in `flow`, or nothing after an error.
fn uses(program: &Program, flow: &Flow) -> Option<Vec<(Use, Usage)>> {
    let classify = |edge: Use| {
        let fault = match usage::classify(program, flow, edge) {
            Ok(Usage::Escape) => Fault::Stored,
            Ok(usage) => return Some((edge, usage)),
            Err(fault) => fault,
        };
        let origin = &flow[&edge.value()];
        let message = fault.message(program, origin.targets[0], "");
        program.error(edge.user.function(), &origin.site, &message);
        None
    };
    flow.keys().flat_map(|pointer| pointer.uses()).map(classify).collect()
}

/// What takes the place of an instruction, or nothing if it stays.
fn replacement(
    places: &Places<'_>,
    user: Value,
    usage: Usage,
    joined: Option<Joined>,
) -> Option<Option<Value>> {
    let done = |lower: fn(&Places<'_>, Value)| {
        lower(places, user);
        None
    };
    Some(match usage {
        Usage::Load => access::load(places, user),
        Usage::Store => {
            drift::examine(places.program, places.flow, user);
            access::store(places, user, joined)
        }
        Usage::Atomic => {
            drift::examine(places.program, places.flow, user);
            atomic::lower(places, user)
        }
        Usage::Transfer => transfer::copy(places, user),
        Usage::Fill => transfer::fill(places, user),
        Usage::Compare => Some(number::compare(places, user)),
        Usage::Address => Some(number::address(places, user)),
        Usage::ObjectSize => Some(number::unknown_size(user)),
        Usage::Hint => None,
        Usage::Operation(Operation::Pack) => Some(handle::pack(places, user)),
        Usage::Operation(Operation::Address) => Some(loan::address(places, user)),
        Usage::Operation(Operation::Table) => Some(loan::table(places, user)),
        Usage::Operation(Operation::Refresh) => done(loan::refresh),
        Usage::Operation(Operation::Restore) => done(loan::restore),
        Usage::Operation(Operation::Release) => done(loan::release),
        Usage::Operation(Operation::Require) => done(bounds::require),
        Usage::Operation(Operation::View | Operation::Unpack | Operation::Copy | Operation::Reclaim)
        | Usage::Derive
        | Usage::Escape => return None,
    })
}

fn lower_function(program: &Program, codes: &Codes, function: Value) {
    function.remove_unreachable_blocks();
    let flow = &flow::find(program, function);
    let Some(uses) = uses(program, flow) else { return };
    let guards =
        if program.module.is_from_rustc() { guards::find(program, flow, &uses) } else { Default::default() };
    let joined = optional::joined_stores(program, flow, function);
    let places = Places::new(program, flow, codes);
    // Places may be computed from the old instructions, so those stay until the end.
    let mut results: IndexMap<Value, Option<Value>> = IndexMap::new();
    for (edge @ Use { user, .. }, usage) in uses {
        if !results.contains_key(&user) {
            let origin = &flow[&edge.value()];
            program.current.replace(Some((origin.targets[0], origin.site.clone())));
            program.guard.set(guards.get(&user).copied().unwrap_or_default());
            results.extend(
                replacement(&places, user, usage, joined.get(&user).copied()).map(|result| (user, result)),
            );
        }
    }
    for (old, new) in &results {
        new.inspect(|&new| old.replace_uses(new));
    }
    results.into_keys().for_each(Value::erase);
    // A pointer that is ordinary on some paths keeps its instruction, for those paths.
    flow.iter().filter(|(_, origin)| !origin.plain).for_each(|(pointer, _)| pointer.erase());
    assert!(function.is_valid(), "the pass left invalid code in {}", function.name());
}

/// Replaces the operations that are left by their first operands. Those are ordinary pointers, or there was an error.
pub fn remove_operations(module: Module) {
    for call in Operation::ALL.into_iter().flat_map(|it| it.0.calls(module)) {
        call.replace_and_erase(call.operand(0));
    }
    unwinding::remove_notes(module);
}

pub fn run(module: Module) -> bool {
    let (program, codes) = (&Program::new(module), &Codes::default());
    let functions = program.functions_with_views();
    functions.iter().for_each(|&function| lower_function(program, codes, function));
    remove_operations(module);
    !functions.is_empty()
}
