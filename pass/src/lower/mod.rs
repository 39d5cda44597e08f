//! Replaces every use of a logical pointer by bit operations on the storage. The uses are checked: nothing here
//! can fail.

mod access;
mod element;
mod escape;
mod place;
mod transfer;

use indexmap::IndexMap;

use crate::{expose::Exposed, llvm::Value, markers, precision::drift, program::Program, usage::Usage};
use place::Places;

fn lower_function(program: &Program, exposed: &Exposed) {
    let places = Places::new(program, &exposed.flow);
    // Places may be computed from the old instructions, so those stay until the end.
    let mut results: IndexMap<Value, Option<Value>> = IndexMap::new();
    for &(edge, usage) in &exposed.uses {
        let user = edge.user;
        if results.contains_key(&user) {
            continue;
        }
        let origin = &exposed.flow[&edge.value()];
        program.current.replace(Some((origin.targets[0], origin.site.clone())));
        let result = match usage {
            Usage::Load => access::load(&places, user),
            Usage::Store => {
                drift::examine(program, &exposed.flow, user);
                access::store(&places, user)
            }
            Usage::Transfer => transfer::copy(&places, user),
            Usage::Fill => transfer::fill(&places, user),
            Usage::Compare => Some(escape::compare(&places, user)),
            Usage::Address => Some(escape::address(&places, user)),
            Usage::ObjectSize => Some(escape::unknown_size(user)),
            Usage::Hint => None,
            Usage::Escape => {
                escape::stand_in(&places, edge, exposed.stand_ins[&edge]);
                continue;
            }
            Usage::Derive => continue,
        };
        results.insert(user, result);
    }
    for (old, new) in &results {
        new.inspect(|&new| old.replace_uses(new));
    }
    results.into_keys().for_each(Value::erase);
    // A pointer that is ordinary on some paths keeps its instruction, for those paths.
    exposed.flow.iter().filter(|(_, origin)| !origin.plain).for_each(|(pointer, _)| pointer.erase());
}

pub fn run(program: &Program, functions: Vec<Exposed>) {
    functions.iter().for_each(|exposed| lower_function(program, exposed));
    for name in [markers::LEND, markers::LEND_MUTABLY] {
        for call in markers::calls(program.module, name) {
            if call.argument_count() == 2 && call.ty() == call.operand(0).ty() {
                call.replace_and_erase(call.operand(0));
            }
        }
    }
}
