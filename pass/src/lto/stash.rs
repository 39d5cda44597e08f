//! Keeps a copy of the module inside it, from before its pointers are followed and its stores are optimised.
//!
//! ```text
//! MODULE   ->   MODULE, !tightpack.stash = !{!{!"MAGIC VERSION FLAGS BITCODE"}}
//! ```
//!
//! The link step compiles the copy if a logical pointer goes into the module or comes out of it. A linker ignores it.

use std::env;

use tightpack_layout::lto::{FLAGS, Stash};

use super::{Phase, STASH};
use crate::{
    llvm::{Module, Opcode, Value},
    markers, precision,
};

fn is_annotated(module: Module) -> bool {
    let is_ours = |name: String| name.starts_with("tightpack: ") || name.starts_with("__tightpack");
    markers::any(module) || module.globals().map(Value::name).any(is_ours)
}

/// Whether the optimiser could hand a stored float to a later load, past the rounding that a packed member would do.
fn may_skip_rounding(module: Module) -> bool {
    let is_foreign = |pointer: Value| {
        let object = pointer.underlying_object();
        !object.is_stack_slot() && !object.is_variable()
    };
    let stores_float = |it: Value| match it.opcode() {
        Some(Opcode::LLVMStore) => {
            it.operand(0).ty().lane().float_format().is_some() && is_foreign(it.operand(1))
        }
        _ => (it.calls_any("llvm.memcpy") || it.calls_any("llvm.memmove")) && is_foreign(it.operand(0)),
    };
    module
        .functions()
        .filter(|it| !it.has_attribute("optnone"))
        .flat_map(Value::instructions)
        .any(stores_float)
}

/// Whether the finished module could not stand in for this one. Instrumentation must not be added twice.
fn is_needed(module: Module, flags: &[String]) -> bool {
    let instruments =
        |flag: &String| ["-fsanitize", "-fprofile", "--coverage"].iter().any(|it| flag.starts_with(it));
    let is_thin = flags.iter().rfind(|it| it.starts_with("-flto")).is_some_and(|it| it == "-flto=thin");
    is_annotated(module) || flags.iter().any(instruments) || !is_thin && may_skip_rounding(module)
}

pub fn run(module: Module) -> bool {
    if !super::may_defer(module) {
        return false;
    }
    // Bitcode that is compiled again may have been changed since its stash was made.
    let had_stash = !module.named_nodes(STASH).is_empty();
    if had_stash {
        module.erase_named_nodes(STASH);
    }
    let mut flags: Vec<_> = env::var(FLAGS).unwrap_or_default().lines().map(String::from).collect();
    if super::phase(module) == Some(Phase::Compile) && !is_needed(module, &flags) {
        return had_stash;
    }
    flags.push(format!("--target={}", module.triple()));
    let stash = Stash { flags, is_checked: precision::is_checking(), bitcode: module.bitcode() };
    super::add_note(module, STASH, &stash.write());
    true
}
