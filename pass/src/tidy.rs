//! Runs after the optimiser, and removes what has turned out to be needless.

use crate::{
    codec,
    llvm::{Module, Opcode, Value},
    metadata,
};

/// Whether the processor computes `value`, which never gives a signalling NaN.
fn is_computed(value: Value, depth: u32) -> bool {
    use Opcode::*;
    const ARITHMETIC: [&str; 4] = ["llvm.fmuladd.", "llvm.fma.", "llvm.sqrt.", "llvm.canonicalize."];
    let all = |skip| depth > 0 && value.operands().skip(skip).all(|operand| is_computed(operand, depth - 1));
    match value.opcode() {
        Some(LLVMFAdd | LLVMFSub | LLVMFMul | LLVMFDiv | LLVMSIToFP | LLVMUIToFP) => true,
        Some(LLVMCall) => ARITHMETIC.iter().any(|name| value.callee_name().starts_with(name)),
        Some(LLVMFNeg | LLVMPHI) => all(0),
        Some(LLVMSelect) => all(1),
        Some(LLVMExtractElement) => is_computed(value.operand(0), depth),
        _ => value.is_zero(),
    }
}

pub fn run(module: Module) -> bool {
    if module.named_nodes(metadata::KIND).is_empty() {
        return false;
    }
    let intrinsics = module.functions().filter(|function| function.name().starts_with("llvm.canonicalize."));
    let calls: Vec<_> = intrinsics.flat_map(Value::users).collect();
    let mut changed = false;
    for call in calls {
        if call.metadata(codec::QUIETS).is_some() && is_computed(call.operand(0), 3) {
            call.replace_and_erase(call.operand(0));
            changed = true;
        }
    }
    changed
}
