//! Takes the needless calls out of a build for a census, once the optimiser has shown which those are.
//!
//! ```text
//! touch(%local, ...)                    ->   nothing, and the variable can live in registers
//! touch(%cell, ...); touch(%cell, ...)  ->   one call
//! ```

use std::collections::HashSet;

use crate::llvm::{Module, Value};

const TOUCH: &str = "__tightpack_touch";
/// Larger variables are arrays that count.
const MAX_LOCAL: u64 = 4096;

pub fn run(module: Module) -> bool {
    let calls = crate::markers::calls(module, TOUCH);
    let is_local = |record: Value| {
        let object = record.underlying_object();
        object.is_stack_slot()
            && object.operand(0).integer() == Some(1)
            && object.object_type().is_some_and(|ty| module.size_of(ty).0 <= MAX_LOCAL)
    };
    let (mut seen, mut freed) = (HashSet::new(), indexmap::IndexSet::new());
    for &call in &calls {
        if is_local(call.operand(0)) {
            freed.insert(call.function());
            call.erase();
        } else if !seen.insert((call.block(), call.operand(0), call.operand(1))) {
            call.erase();
        }
    }
    freed.into_iter().filter(|it| !it.has_attribute("optnone")).for_each(Value::split_slots);
    !calls.is_empty()
}
