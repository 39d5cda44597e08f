//! Drops the quieting of NaNs where a value cannot be a signalling one.
//!
//! This comes last, because any earlier the optimiser could still fold `x * 1.0` into `x`.

use crate::{
    codec,
    llvm::{Builder, Module, Opcode, Value},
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
        // A frozen poison may be anything, and so may the member.
        Some(LLVMFreeze) => is_computed(value.operand(0), depth),
        Some(LLVMSelect) => all(1),
        Some(LLVMInsertElement | LLVMShuffleVector) => {
            value.operands().take(2).all(|part| part.is_undefined() || is_computed(part, depth))
        }
        Some(LLVMExtractElement | LLVMFPExt) => is_computed(value.operand(0), depth),
        _ => value.is_zero(),
    }
}

/// What can stand for the quieting of `float`, other than the detour that binary32 takes.
fn shortcut(quieted: Value, float: Value) -> Option<Value> {
    let (b, ty) = (&Builder::before(quieted), float.ty());
    let is_supported = || !ty.is_irregular() && matches!(b.module.stored_size(ty).0, 4 | 16 | 32 | 64);
    if is_computed(float, 3) {
        return Some(float);
    }
    (!quieted.is_call() && is_supported()).then(|| codec::canonicalize(b, float))
}

pub fn run(module: Module) -> bool {
    let intrinsics = module.functions().filter(|function| function.name().starts_with("llvm.canonicalize."));
    let calls: Vec<_> = intrinsics.flat_map(Value::users).collect();
    let mut changed = false;
    for call in calls {
        let narrowed = call.users().filter(|user| user.has_opcode(Opcode::LLVMFPTrunc));
        for quieted in Vec::from_iter(narrowed.chain([call])) {
            if let Some(new) = codec::unquieted(quieted).and_then(|float| shortcut(quieted, float)) {
                quieted.replace_and_erase(new);
                changed = true;
            }
        }
    }
    changed
}
