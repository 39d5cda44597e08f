//! Records the user's promise that the records which a loop nest reads may be unpacked once, for `nest`.
//!
//! ```text
//! for i in 0..n:                                for i in 0..n:  !tightpack.unpack_once
//!     asm "/* tightpack.unpack_once */"    ->       ...
//!     ...
//! ```
//!
//! The source spells it as a comment in inline assembly, which needs no front end, links without the plugin, and can
//! always be removed. It becomes a hint on the loop around it at once: left as an instruction, it would end up in
//! another loop when its own is unrolled.

use crate::llvm::{Loop, Module, Value};

const TEXT: &str = "/* tightpack.unpack_once */";
const HINT: &str = "tightpack.unpack_once";

pub fn run(module: Module) -> bool {
    let is_promise = |call: &Value| call.assembly().is_some_and(|text| text.trim() == TEXT);
    let calls: Vec<_> = module.functions().flat_map(Value::instructions).filter(is_promise).collect();
    for &call in &calls {
        call.block().hint_enclosing_loop(HINT);
        call.into_plain_call().erase();
    }
    !calls.is_empty()
}

pub fn holds_for(outer: Loop<'_>) -> bool {
    outer.hint(HINT) != 0
}
