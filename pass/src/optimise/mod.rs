//! The stages that make lowered code fast, one module each, and what they ask of a function.
//!
//! The lowering leaves correct code, so only `finish` is needed. Each other stage proves its change from the
//! instructions alone: the mark on storage accesses only says where to look.

pub mod carry;
pub mod columns;
mod common;
pub mod expand;
pub mod finish;
pub mod fission;
pub mod forward;
pub mod lanes;
pub mod nest;
pub mod prefetch;
pub mod record_size;
pub mod rows;
pub mod unpack_once;
pub mod unroll;

use crate::{
    codec::Conversions,
    llvm::{Loop, Module, Optimiser, Point, Value},
    metadata, words,
};

pub fn has_records(module: Module) -> bool {
    !module.named_nodes(metadata::KIND).is_empty()
}

/// Whether a function has conversions, or loops to prepare for the vectorisers.
pub fn has_work(optimiser: &mut Optimiser) -> bool {
    let function = optimiser.function;
    has_records(function.module())
        && (!Conversions::called_by(function).is_empty()
            || will_be_vectorised(optimiser) && has_loops_over_storage(optimiser))
}

/// Whether a function has a loop, and accesses to storage, on a processor that these stages suit.
pub fn has_loops_over_storage(optimiser: &mut Optimiser) -> bool {
    let function = optimiser.function;
    has_records(function.module())
        && suits(function)
        && function.instructions().any(words::is_marked)
        && optimiser.analyse(|analyses| !analyses.innermost_loops(function).is_empty())
}

fn suits(function: Value) -> bool {
    // A GPU has neither the stack nor the caches that these stages count on.
    ["x86_64", "aarch64"].iter().any(|name| function.module().triple().starts_with(name))
        && !function.has_attribute("strictfp")
}

/// Whether the vectorisers come next, on a processor that these stages suit.
fn will_be_vectorised(optimiser: &Optimiser) -> bool {
    let position = optimiser.position;
    position.is_for_speed && position.point == Point::VectorizerStart && suits(optimiser.function)
}

/// Applies a change that keeps the control flow to each innermost loop. Says whether it changed one.
fn each_loop(optimiser: &mut Optimiser, change: impl Fn(Loop<'_>) -> bool) -> bool {
    let function = optimiser.function;
    optimiser.analyse(|analyses| {
        analyses.innermost_loops(function).into_iter().fold(false, |any, it| any | change(it))
    })
}
