//! Brings a module into the form that the analysis reads, without changing what it does.

use std::collections::HashMap;

use super::{
    address,
    library::{self, Known},
};
use crate::{
    flow,
    llvm::{Block, Linkage, Module, Opcode, Value},
};

/// The most instructions that a function has that is inlined here.
const MAX_WRAPPER: usize = 40;
const MAX_WRAPPER_DEPTH: usize = 3;

pub fn definitions(module: Module) -> impl Iterator<Item = Value> {
    module.functions().filter(|function| function.blocks().next().is_some())
}

fn is_from_parameters(value: Value) -> bool {
    let is_simple = |value: Value| value.as_parameter().is_some();
    is_simple(value) || value.has_opcode(Opcode::LLVMMul) && value.operands().all(is_simple)
}

/// Whether a function such as `xmalloc` hands its parameters on to the allocator, whatever they are for.
fn is_allocator_wrapper(body: &[Value]) -> bool {
    let forwards = |&call: &Value| match library::known(call) {
        Some(Known::Allocate(sizes) | Known::Reallocate(sizes)) => {
            sizes.iter().any(|&size| is_from_parameters(call.operand(size)))
        }
        Some(Known::Free { .. }) => is_from_parameters(call.operand(0)),
        _ => false,
    };
    !body.iter().any(|&instruction| address::is_step(instruction)) && body.iter().any(forwards)
}

/// Whether a pointer is one of several parameters.
fn is_choice(pointer: Value, depth: usize) -> bool {
    let is_option = |it: &Value| it.as_parameter().is_some() || depth > 0 && is_choice(*it, depth - 1);
    flow::sources(pointer).len() > 1 && flow::sources(pointer).iter().all(is_option)
}

/// Whether a function such as `std::min` returns one of its parameters, whatever they point to.
fn is_selector(function: Value, body: &[Value]) -> bool {
    function.returns_pointer()
        && body.iter().any(|it| it.has_opcode(Opcode::LLVMRet) && is_choice(it.operand(0), MAX_WRAPPER_DEPTH))
}

fn is_wrapper(function: Value) -> bool {
    let body: Vec<_> = function.instructions().take(MAX_WRAPPER + 1).collect();
    body.len() <= MAX_WRAPPER
        && (is_allocator_wrapper(&body) || is_selector(function, &body))
        && function.has_known_body()
        && function.is_inline_viable()
}

/// These functions serve objects of all types, and each of their calls has to be judged by itself.
fn inline_wrappers(module: Module) {
    for _ in 0..MAX_WRAPPER_DEPTH {
        for wrapper in definitions(module).filter(|&it| is_wrapper(it)).collect::<Vec<_>>() {
            let uses =
                wrapper.uses().into_iter().filter(|edge| edge.operand + 1 == edge.user.operand_count());
            let calls = uses.map(|edge| edge.user).filter(|call| call.callee() == Some(wrapper));
            for call in calls.filter(|call| call.function() != wrapper).collect::<Vec<_>>() {
                call.inline();
            }
        }
    }
}

fn simplify(function: Value) {
    function.remove_unreachable_blocks();
    let is_pointer_vector = |value: Value| value.ty().lane().is_pointer() && !value.ty().is_pointer();
    if function.instructions().any(|it| is_pointer_vector(it) || it.operands().any(is_pointer_vector)) {
        function.run_passes("scalarizer<load-store>");
    }
    // A record stays in memory, where its members are rounded.
    let is_scalar = |slot: &Value| slot.object_type().is_some_and(|ty| !ty.is_aggregate());
    loop {
        let first = function.blocks().take(1).flat_map(|block| block.instructions());
        let slots: Vec<_> = first.filter(|slot| is_scalar(slot) && slot.is_promotable()).collect();
        if slots.is_empty() {
            return;
        }
        function.promote(&slots);
    }
}

/// Makes room for code behind each `invoke`, whose result exists only on its edge.
fn split_invoke_edges(function: Value) {
    let mut entries = HashMap::new();
    function.blocks().flat_map(Block::successors).for_each(|it| *entries.entry(it).or_insert(0) += 1);
    let invokes = function.blocks().filter(|block| block.terminator().has_opcode(Opcode::LLVMInvoke));
    for block in invokes.collect::<Vec<_>>() {
        let next = block.successors()[0];
        if entries[&next] > 1 || next.instructions().take(1).any(|it| it.has_opcode(Opcode::LLVMPHI)) {
            block.split_edge(next);
        }
    }
}

pub fn run(module: Module) {
    for function in definitions(module) {
        // Another module's copy of an inline function would expect the native layout. But its address is the
        // same in all modules, so one whose address is taken stays shared.
        if matches!(
            function.linkage(),
            Linkage::LLVMLinkOnceODRLinkage | Linkage::LLVMAvailableExternallyLinkage
        ) && function.is_only_called()
        {
            function.make_local();
        }
        simplify(function);
    }
    inline_wrappers(module);
    definitions(module).for_each(Value::remove_unreachable_blocks);
    definitions(module).for_each(split_invoke_edges);
    let may_hold_records = |global: &Value| global.object_type().is_some_and(|ty| ty.is_aggregate());
    module.expand_expressions_of(&module.globals().filter(may_hold_records).collect::<Vec<_>>());
}
