//! Tells the user of a member that is accumulated and truncated, which drains it.

use tightpack_layout::{Kind, Rounding};

use crate::{
    flow::{self, Flow},
    llvm::{Opcode, Value},
    program::Program,
};

/// How many operations may lie between the load and the store.
const MAX_DEPTH: u32 = 8;

/// The operation that a function of this name stands for, if it is one of LLVM's own.
fn intrinsic(name: &str) -> Option<&str> {
    name.strip_prefix("llvm.")?.trim_start_matches("experimental.constrained.").split('.').next()
}

/// Whether `value` is a sum, or if `is_sum` a term of one, with a term that passes the test.
fn adds_to(value: Value, is_old: &impl Fn(Value) -> bool, is_sum: bool, depth: u32) -> bool {
    let has = |index, is_sum| depth > 0 && adds_to(value.operand(index), is_old, is_sum, depth - 1);
    match value.opcode() {
        Some(Opcode::LLVMLoad) => is_sum && is_old(value.operand(0)),
        Some(Opcode::LLVMFAdd) => has(0, true) || has(1, true),
        Some(Opcode::LLVMFSub) => has(0, true),
        Some(Opcode::LLVMFPExt | Opcode::LLVMFPTrunc) => has(0, is_sum),
        // Under `-frounding-math` each operation is a call.
        _ => match intrinsic(&value.callee_name()) {
            Some("fadd") => has(0, true) || has(1, true),
            Some("fsub") => has(0, true),
            Some("fpext" | "fptrunc") => has(0, is_sum),
            Some("fmuladd") => has(2, true),
            _ => false,
        },
    }
}

/// Looks at a store or an atomic operation through a logical pointer.
pub fn examine(program: &Program, flow: &Flow, store: Value) {
    let is_store = store.has_opcode(Opcode::LLVMStore);
    if !is_store && !store.is_atomic_float_sum() {
        return;
    }
    let pointer = store.operand(is_store.into());
    let origin = &flow[&pointer];
    for &target in &origin.targets {
        let Some((member, _)) = program.member(target) else { continue };
        let is_cut = matches!(member.kind, Kind::Float(float) if float.cut().0 > 0);
        let is_old = |from| {
            flow.get(&from).is_some_and(|it| it.targets.contains(&target)) && flow::is_alike(from, pointer)
        };
        if is_cut
            && member.stated_rounding.is_none()
            && member.rounding() == Rounding::Truncate
            && (!is_store || adds_to(store.operand(0), &is_old, false, MAX_DEPTH))
        {
            let message = format!(
                "{} is accumulated, and each store truncates it, so it drifts towards zero; write \
                 rounding(nearest) or rounding(dithered), or rounding(truncate) if that is meant",
                program.describe(target)
            );
            program.remark(&origin.site, &message);
        }
    }
}
