//! The user's promise that a loop nest may be unpacked once.
//!
//! The source spells it as a comment in inline assembly, which needs no front end and links without the plugin.

use crate::llvm::{Builder, Module, Value};

const TEXT: &str = "/* tightpack.unpack_once */";
const KIND: &str = "tightpack.promise";

/// Replaces each such assembly by an intrinsic that hinders the optimiser less.
pub fn lift(module: Module) -> bool {
    // Only the promise's own function holds the assembly, so other modules are not searched.
    let holders = module.functions().filter(|function| function.name().contains("unpack_once"));
    let is_promise = |call: &Value| call.assembly().is_some_and(|text| text.trim() == TEXT);
    let calls: Vec<_> = holders.flat_map(Value::instructions).filter(is_promise).collect();
    for &call in &calls {
        let marker = Builder::before(call).call(module.intrinsic("llvm.sideeffect", &[]), &[]);
        marker.set_metadata(KIND, module.tuple(&[]));
        call.into_plain_call().erase();
    }
    !calls.is_empty()
}

pub fn is_promise(instruction: Value) -> bool {
    instruction.is_call() && instruction.metadata(KIND).is_some()
}

pub fn remove(function: Value) {
    Vec::from_iter(function.instructions().filter(|&it| is_promise(it))).into_iter().for_each(Value::erase);
}
