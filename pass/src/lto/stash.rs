//! Keeps a copy of the module inside it, from before its pointers are followed and its stores are optimised.
//!
//! ```text
//! MODULE   ->   MODULE, !tightpack.stash = !{!{!"MAGIC VERSION FLAGS BITCODE"}}
//! ```
//!
//! The link step compiles the copy if a logical pointer goes into the module or comes out of it. A linker ignores it.

use std::env;

use indexmap::IndexSet;
use tightpack_layout::lto::{FLAGS, Stash};

use super::{Phase, STASH};
use crate::{
    llvm::{Module, Opcode, Use, Value},
    markers, precision,
};

fn is_annotated(module: Module) -> bool {
    let is_ours = |name: String| name.starts_with("tightpack: ") || name.starts_with("__tightpack");
    markers::any(module) || module.globals().map(Value::name).any(is_ours)
}

/// The values that a pointer goes on to at one of its uses: through a variable, into a callee, or by a load from it.
fn onward(edge @ Use { user, operand }: Use) -> Vec<Value> {
    match user.opcode() {
        Some(Opcode::LLVMStore) if operand == 0 => vec![user.operand(1).underlying_object()],
        _ if edge.is_argument() => {
            user.callee().and_then(|it| it.parameter(operand)).into_iter().chain([user]).collect()
        }
        _ => vec![user],
    }
}

/// Whether a float may be stored through a pointer that another file has passed. The optimiser could hand it to a later load, past
/// the rounding that a packed member would do.
fn may_skip_rounding(module: Module) -> bool {
    let is_entry = |it: &Value| it.has_known_body() && !it.is_discardable() && !it.has_attribute("optnone");
    let mut pointers: IndexSet<_> =
        module.functions().filter(is_entry).flat_map(Value::all_parameters).collect();
    let mut next = 0;
    while let Some(&pointer) = pointers.get_index(next) {
        for edge @ Use { user, operand } in
            Some(pointer).filter(|it| it.ty().is_pointer()).map(Value::uses).unwrap_or_default()
        {
            let stores_float = match user.opcode() {
                Some(Opcode::LLVMStore) => user.operand(0).ty().lane().float_format().is_some(),
                _ => operand == 0 && (user.calls_any("llvm.memcpy") || user.calls_any("llvm.memmove")),
            };
            if stores_float && !pointer.underlying_object().is_stack_slot() {
                return true;
            }
            pointers.extend(onward(edge).into_iter().filter(|it| !it.is_any_constant()));
        }
        next += 1;
    }
    false
}

/// Whether the finished module could not stand in for this one. Instrumentation must not be added twice.
fn is_needed(module: Module, flags: &[String]) -> bool {
    let instruments =
        |flag: &String| ["-fsanitize", "-fprofile", "--coverage"].iter().any(|it| flag.starts_with(it));
    is_annotated(module) || flags.iter().any(instruments) || may_skip_rounding(module)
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
