//! Lets a failed check in Rust panic, where that is sound.
//!
//! rustc takes a store for something that cannot panic, and prepares no cleanup for it. But it does for the call that gives
//! the view. If nothing that the cleanup could notice has happened since, a panic at the store is the same as one there:
//!
//! ```llvm
//! %point = invoke ptr @tightpack.unwinds(ptr @fail) to label %next unwind label %cleanup
//! %view = call ptr (ptr, ...) @tightpack.view(ptr %storage, ptr %point)
//! store i32 %level, ptr %view                  ; a failed check calls @fail, and unwinds to %cleanup
//! ```

use rustc_hash::FxHashSet;

use crate::{
    flow,
    llvm::{Block, Builder, Module, Opcode, Value},
    markers,
    operations::Operation,
    usage,
};

const UNWINDS: &str = "tightpack.unwinds";
/// Through how many calls a function is examined for what it writes.
const MAX_DEPTH: u32 = 4;

/// Puts a call in front of `marker` that unwinds as it would. `fail` is the function that panics.
pub fn note(marker: Value, fail: Value) -> Value {
    let b = Builder::before(marker);
    let pointer = b.module.pointer();
    b.call_like(marker, b.module.declare(UNWINDS, pointer.function(&[pointer])), &[fail])
}

/// Removes those calls, and the cleanup that only they have led to.
pub fn remove_notes(module: Module) {
    let mut functions = FxHashSet::default();
    for call in markers::calls(module, UNWINDS) {
        functions.insert(call.function());
        call.into_plain_call().erase();
    }
    functions.into_iter().for_each(Value::remove_unreachable_blocks);
    module.function(UNWINDS).into_iter().for_each(Value::delete_function);
}

/// The blocks that run while `point` unwinds.
fn cleanup(point: Value) -> FxHashSet<Block> {
    let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(point.unwind_block()));
    while let Some(block) = pending.pop() {
        if seen.insert(block) {
            pending.extend(block.successors());
        }
    }
    seen
}

/// Whether a stack slot, or a place in one, is only read and written, and not by the cleanup.
fn is_private(address: Value, cleanup: &FxHashSet<Block>) -> bool {
    address.uses().into_iter().all(|edge| match edge.user.opcode() {
        _ if edge.user.calls_any("llvm.lifetime") => true,
        _ if cleanup.contains(&edge.user.block()) => false,
        Some(Opcode::LLVMGetElementPtr) => is_private(edge.user, cleanup),
        Some(Opcode::LLVMStore) => edge.operand == 1,
        opcode => opcode == Some(Opcode::LLVMLoad) || edge.user.calls_any("llvm.mem"),
    })
}

/// Whether an instruction writes only where it may, and calls only functions that write nothing but their own stack.
fn writes_only(instruction: Value, may_write: &dyn Fn(Value) -> bool, depth: u32) -> bool {
    let is_pure = |callee: Value| {
        // A function that has returned has not panicked.
        let blocks = callee.blocks().filter(|it| !it.terminator().has_opcode(Opcode::LLVMUnreachable));
        let is_own = |address: Value| address.underlying_object().is_stack_slot();
        depth > 0
            && callee.has_known_body()
            && blocks.flat_map(Block::instructions).all(|it| writes_only(it, &is_own, depth - 1))
    };
    match instruction.opcode() {
        Some(Opcode::LLVMStore) => may_write(instruction.operand(1)),
        Some(Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg) => false,
        // Another panic is under way.
        Some(Opcode::LLVMLandingPad) => depth < MAX_DEPTH,
        _ if !instruction.is_call() => true,
        _ if instruction.calls_any("llvm.mem") => may_write(instruction.operand(0)),
        _ if instruction.calls_any("llvm.lifetime") => {
            may_write(instruction.operand(instruction.argument_count() - 1))
        }
        _ if instruction.calls_any("llvm.") => {
            instruction.arguments().all(|it| !it.value().ty().is_pointer())
        }
        _ => {
            instruction.calls_any(UNWINDS)
                || Operation::of(instruction) == Some(Operation::View)
                || instruction.arguments().next().is_some_and(usage::only_checks)
                || instruction.callee().is_some_and(is_pure)
        }
    }
}

/// The call as which a store through `view` may unwind. Its argument is the function that panics.
///
/// Earlier stores to a *sibling* stay: another element of the same member, under the same borrow. Nothing that is older than that
/// borrow can count on them.
pub fn point(view: Value, store: Value, is_sibling: impl Fn(Value) -> bool) -> Option<Value> {
    let point = view.arguments().nth(1)?.value();
    let cleanup = (point.calls_any(UNWINDS) && point.may_unwind()).then(|| cleanup(point))?;
    let is_unnoticed = |address: Value| {
        let slot = address.underlying_object();
        is_sibling(address) || slot.is_stack_slot() && is_private(slot, &cleanup)
    };
    flow::between(point, store)?
        .into_iter()
        .all(|it| writes_only(it, &is_unnoticed, MAX_DEPTH))
        .then_some(point)
}
