//! The LLVM pass that turns accesses to packed members into bit operations.
//!
//! A front end reserves a record's storage and marks each access with a call that returns a *logical pointer*: a
//! pointer to the native form of a member, which exists nowhere in memory. The pass removes every such pointer.
//! It knows no source language. `docs/ir.md` specifies its input.

mod codec;
mod diagnostics;
mod expose;
mod flow;
mod inspect;
mod layout_check;
mod llvm;
mod lower;
mod markers;
mod metadata;
mod mpi;
mod precision;
mod program;
mod retype;
mod symbols;
mod tidy;
mod usage;
mod verify;
mod words;

use llvm::Module;
use program::Program;

/// Runs all stages, and says whether the module changed. A second run finds nothing to do.
fn run(module: Module) -> bool {
    let stages = [retype::run, inspect::before, layout_check::run, mpi::run, verify::refuse_unrewritten];
    let changed = stages.into_iter().fold(false, |changed, stage| changed | stage(module));
    if !markers::any(module) {
        return changed;
    }
    let mut program = Program::new(module);
    markers::lift(&mut program);
    let functions = program.functions_with_views();
    let flows = expose::run(&program, &functions);
    lower::run(&program, flows);
    verify::nothing_left(&program, &functions);
    inspect::after(module);
    retype::dump::run(module);
    true
}
