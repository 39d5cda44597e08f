//! Makes the lowered code fast. The stages here run inside LLVM's pipeline, at `-O2` and above.
//!
//! The lowering leaves correct code, so only the expansion of conversions is needed. Each other stage proves its change
//! from the instructions alone: the mark on storage accesses only says where to look.

mod bits;
mod buffers;
mod carried;
mod columns;
mod fission;
mod forward;
mod lanes;
mod nest;
mod prefetch;
pub mod promise;
mod rows;
mod streams;
mod unroll;

use crate::{
    codec::{self, Conversions, Processor},
    llvm::{Loop, Module, Optimiser, Value},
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
fn each_loop(optimiser: &mut Optimiser, stage: impl Fn(Loop<'_>) -> bool) -> bool {
    let function = optimiser.function;
    optimiser.analyse(|analyses| {
        analyses.innermost_loops(function).into_iter().fold(false, |any, it| any | stage(it))
    })
}

/// Whether a function has a loop, and accesses to storage, on a processor that these stages suit.
fn is_worth_tuning(optimiser: &mut Optimiser) -> bool {
    let function = optimiser.function;
    suits(function)
        && function.instructions().any(words::is_marked)
        && optimiser.analyse(|analyses| !analyses.innermost_loops(function).is_empty())
}

fn suits(function: Value) -> bool {
    // A GPU has neither the stack nor the caches that these stages count on.
    has_records(function.module())
        && ["x86_64", "aarch64"].iter().any(|name| function.module().triple().starts_with(name))
        && !function.has_attribute("strictfp")
}

fn tune_nests(optimiser: &mut Optimiser, conversions: &Conversions) {
    let has_nests = nest::run(optimiser);
    if has_nests {
        optimiser.run("sroa,early-cse,instcombine<no-verify-fixpoint>,adce,loop-mssa(licm)");
    }
    carry(optimiser, conversions);
    if has_nests && fission::run(optimiser) {
        optimiser.run("sroa,instcombine<no-verify-fixpoint>,adce");
    }
    if has_nests {
        optimiser.run("simplifycfg,loop(loop-rotate,indvars)");
    }
    each_loop(optimiser, |it| {
        prefetch::prepare(conversions, it);
        false
    });
}

fn carry(optimiser: &mut Optimiser, conversions: &Conversions) {
    if each_loop(optimiser, |it| carried::run(conversions, it)) {
        optimiser.run("adce,instcombine<no-verify-fixpoint>,loop-mssa(licm)");
    }
}

/// Runs the stages that work on conversions, and then expands those.
fn convert(optimiser: &mut Optimiser, has_vectorisers: bool) -> bool {
    let Optimiser { function, is_final, .. } = *optimiser;
    if !has_records(function.module()) {
        return false;
    }
    let conversions = &Conversions::of(function.module());
    let (has_calls, has_nests) =
        (!conversions.calls(function).is_empty(), has_vectorisers && is_worth_tuning(optimiser));
    if !has_calls && !has_nests {
        return false;
    }
    forward::run(conversions, function);
    optimiser.run("adce,loop-simplify,lcssa");
    if has_nests {
        tune_nests(optimiser, conversions)
    } else {
        carry(optimiser, conversions)
    }
    if suits(function) {
        // What the stages above have brought together.
        forward::run(conversions, function);
        let processor = Processor::of(function);
        optimiser.analyse(|analyses| rows::Rows { analyses, conversions, processor, is_final }.run(function));
        optimiser.run("adce");
    }
    conversions.expand(function, is_final);
    optimiser.run("adce,early-cse,instcombine<no-verify-fixpoint>");
    assert!(function.is_valid(), "tuning left invalid code in {}", function.name());
    true
}

/// Runs on each function after inlining and unrolling, and before the vectorisers.
pub fn before_vectorisers(optimiser: &mut Optimiser) -> bool {
    convert(optimiser, true)
}

/// Runs in its place if the vectorisers will run in the linker.
pub fn before_linking(optimiser: &mut Optimiser) -> bool {
    convert(optimiser, false)
}

/// Runs in its place at `-O1`, and when optimising for size.
pub fn without_vectorisers(optimiser: &mut Optimiser) -> bool {
    let function = optimiser.function;
    has_records(function.module()) && Conversions::of(function.module()).expand(function, optimiser.is_final)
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

/// Runs last in every pipeline, and leaves no conversion.
pub fn finish(module: Module) -> bool {
    let changed = codec::expand_all(module);
    has_records(module) && module.functions().fold(changed, |any, function| any | lanes::run(function))
        || changed
}
