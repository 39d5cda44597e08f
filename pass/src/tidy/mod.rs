//! Makes the lowered code fast. The stages here run inside LLVM's pipeline, at `-O2` and above.
//!
//! The lowering leaves correct code, so all of this is optional. Each stage proves its change from the
//! instructions alone: the mark on storage accesses only says where to look.

mod bits;
mod buffers;
mod carried;
mod columns;
mod fission;
mod nest;
mod prefetch;
pub mod promise;
mod quiet;
mod rows;
mod streams;
mod unroll;

use crate::{
    llvm::{Loop, Module, Optimiser},
    metadata, words,
};

fn has_records(module: Module) -> bool {
    !module.named_nodes(metadata::KIND).is_empty()
}

/// Runs on each loop, just before LLVM unrolls it.
pub fn hint(the_loop: Loop<'_>) {
    if has_records(the_loop.header().function().module()) {
        unroll::run(the_loop);
    }
}

/// Applies a stage that keeps the control flow to each innermost loop. Says whether it changed one.
fn each_loop(optimiser: &mut Optimiser, stage: fn(Loop<'_>) -> bool) -> bool {
    let function = optimiser.function;
    optimiser.analyse(|analyses| {
        analyses.innermost_loops(function).into_iter().fold(false, |any, it| any | stage(it))
    })
}

/// Whether a function has a loop, and accesses to storage, on a processor that these stages suit.
fn is_worth_tuning(optimiser: &mut Optimiser) -> bool {
    let (function, module) = (optimiser.function, optimiser.function.module());
    // A GPU has neither the stack nor the caches that they count on.
    has_records(module)
        && ["x86_64", "aarch64"].iter().any(|name| module.triple().starts_with(name))
        && !function.has_attribute("strictfp")
        && function.instructions().any(words::is_marked)
        && optimiser.analyse(|analyses| !analyses.innermost_loops(function).is_empty())
}

/// Runs on each function after inlining and unrolling, and before the vectorisers.
pub fn before_vectorisers(optimiser: &mut Optimiser) -> bool {
    let function = optimiser.function;
    if !is_worth_tuning(optimiser) {
        return false;
    }
    optimiser.run("loop-simplify,lcssa");
    let has_nests = nest::run(optimiser);
    if has_nests {
        optimiser.run("sroa,early-cse,instcombine<no-verify-fixpoint>,adce,loop-mssa(licm)");
    }
    if each_loop(optimiser, carried::run) {
        optimiser.run("adce,instcombine<no-verify-fixpoint>,loop-mssa(licm)");
    }
    if has_nests && fission::run(optimiser) {
        optimiser.run("sroa,instcombine<no-verify-fixpoint>,adce");
    }
    if has_nests {
        optimiser.run("simplifycfg,loop(loop-rotate,indvars)");
    }
    if each_loop(optimiser, |it| {
        prefetch::prepare(it);
        rows::run(it)
    }) {
        optimiser.run("adce");
    }
    assert!(function.is_valid(), "tuning left invalid code in {}", function.name());
    true
}

pub fn after_vectorisers(optimiser: &mut Optimiser) -> bool {
    if !is_worth_tuning(optimiser) {
        return false;
    }
    let has_columns = each_loop(optimiser, columns::run);
    if has_columns {
        optimiser.run("adce");
    }
    each_loop(optimiser, prefetch::run) || has_columns
}

/// Runs last, and removes what has turned out to be needless.
pub fn finish(module: Module) -> bool {
    has_records(module) && quiet::run(module)
}
