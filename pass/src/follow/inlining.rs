//! When a call can be inlined, and how a copy of a callee is kept short.
//!
//! Expression templates ask small functions for their sizes and strides. With those inlined, an index is a constant, and an access
//! lowers to a few instructions without a check.

use rustc_hash::FxHashMap;

use super::bodies::Bodies;
use crate::{llvm::Value, operations::Operation};

/// The most instructions that a small function has.
const MAX_SMALL: usize = 24;

fn has_features_of(caller: Value, callee: Value) -> bool {
    let [caller, callee] = [caller, callee].map(|function| function.text_attribute("target-features"));
    caller == callee
        || callee
            .split(',')
            .filter(|it| it.starts_with('+'))
            .all(|feature| caller.split(',').any(|it| it == feature))
}

/// Whether `callee` can take the place of `call`, and has at most `limit` instructions.
pub fn is_possible(call: Value, callee: Value, limit: usize) -> bool {
    let caller = call.function();
    callee.is_callable_as(call)
        && callee.instructions().nth(limit).is_none()
        && callee.has_attribute("strictfp") <= caller.has_attribute("strictfp")
        && has_features_of(caller, callee)
        && callee.is_inline_viable()
}

/// For each function, a simplified copy if that is small, and has nothing to do with packed members.
#[derive(Default)]
pub struct SmallFunctions(FxHashMap<Value, Option<Value>>);

impl SmallFunctions {
    fn of(&mut self, bodies: &Bodies, function: Value) -> Option<Value> {
        if let Some(&known) = self.0.get(&function) {
            return known;
        }
        // This also ends a recursion.
        self.0.insert(function, None);
        let is_short = function.is_discardable() && function.instructions().nth(3 * MAX_SMALL).is_none();
        let is_ours = |it: Value| Operation::of(it).is_some() || bodies.names_getter(it);
        let body =
            is_short.then(|| bodies.in_sight(function))?.filter(|it| !it.instructions().any(is_ours))?;
        let copy = bodies.copy(body);
        self.simplify(bodies, copy);
        let small = copy.instructions().nth(MAX_SMALL).is_none().then_some(copy);
        self.0.insert(function, small);
        small
    }

    pub fn simplify(&mut self, bodies: &Bodies, copy: Value) {
        for (call, callee) in
            copy.instructions().filter_map(|it| Some((it, it.callee()?))).collect::<Vec<_>>()
        {
            // A later trace has to know the operand of a formatting macro by this call.
            let prints = call.arguments().any(|it| bodies.printed_type(it).is_some());
            if let Some(small) =
                self.of(bodies, callee).filter(|&it| !prints && is_possible(call, it, MAX_SMALL))
            {
                call.called().set(small);
                call.inline();
            }
        }
        copy.remove_unreachable_blocks();
        copy.split_slots();
        // Branches on constants go now.
        copy.remove_unreachable_blocks();
        copy.merge_blocks();
    }
}
