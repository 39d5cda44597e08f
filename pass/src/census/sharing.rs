//! In a tuning build for `tightpack advise`, tells the probe of accesses to records, and of all that may order them.
//!
//! ```text
//! call @pthread_join(...)   ->   sync(); call @pthread_join(...); sync()
//! ```
//!
//! Rust needs none of this: its borrows keep threads apart.

use tightpack_layout::survey;
use tightpack_library::surveys;

use crate::{
    llvm::{Builder, Module, Opcode, Order, Value},
    precision::{
        self,
        runtime::{self, Helper},
    },
    program::{Program, Target},
};

fn is_wanted(module: Module) -> bool {
    precision::is_on(survey::SHARING) && runtime::is_hosted(module) && !module.is_from_rustc()
}

/// Goes in front of an access to a member.
pub fn access(program: &Program, b: &Builder, target: Target, storage: Value, writes: bool) {
    if let Some(member) =
        target.member.filter(|_| is_wanted(b.module) && !target.in_copy && !program.is_atomic(target))
    {
        let (record, written) = (program.record(target).fingerprint(), u64::from(writes) << member.min(63));
        Helper::Access.call(program, b, &[storage, b.index(record), b.index(written)]);
    }
}

fn may_order(instruction: Value) -> bool {
    instruction.has_opcode(Opcode::LLVMFence)
        || instruction.is_atomic() && !Order::of(instruction).is_relaxed()
        || instruction.is_call() && surveys::synchronises(&instruction.callee_name())
}

pub fn run(module: Module) -> bool {
    if !is_wanted(module) {
        return false;
    }
    let (program, mut places) = (&Program::new(module), Vec::new());
    for function in Vec::from_iter(module.functions()) {
        places.extend(surveys::is_task(&function.name()).then(|| function.instructions().next()).flatten());
        for instruction in Vec::from_iter(function.instructions().filter(|&it| may_order(it))) {
            let block = instruction.block();
            places.extend([
                instruction,
                instruction.next_instruction().unwrap_or_else(|| block.split_edge(block.successors()[0])),
            ]);
        }
    }
    places.into_iter().for_each(|place| _ = Helper::Sync.call(program, &Builder::before(place), &[]));
    true
}
