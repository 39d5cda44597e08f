//! Unpacks the records of an inner loop once, for all iterations of the loop around it.
//!
//! In a nest such as a pair force, the inner loop reads the same records again and again. All that it computes
//! from one record alone goes into buffers on the stack, and a copy of the loop reads those, which vectorises.
//! The buffers are a cache: filled when the inner loop first runs, and given up for the original loop as soon
//! as a store changes a bit that they were made from. So records may alias in any way.

mod plan;
mod rewrite;
mod watch;

use std::collections::HashSet;

use super::buffers;
use crate::{llvm::Optimiser, words};

/// Each nest adds to the stack frame, and costs a fresh analysis of the function.
const MAX_NESTS: usize = 4;

const REMARK: &str = "UnpackedOnce";

/// Says whether it changed anything.
pub fn run(optimiser: &mut Optimiser) -> bool {
    let function = optimiser.function;
    let mut seen = HashSet::new();
    let mut rewrite_one = || {
        optimiser.analyse(|analyses| {
            for inner in analyses.innermost_loops(function) {
                let Some(outer) = inner.parent() else { continue };
                if !seen.insert(inner.header())
                    || inner.hint(buffers::HINT) != 0
                    || !inner.instructions().any(words::is_marked)
                {
                    continue;
                }
                match plan::Plan::new(inner, outer) {
                    Ok(plan) => {
                        inner.remark(REMARK, Ok(&plan.describe()));
                        seen.insert(rewrite::apply(plan));
                        return true;
                    }
                    Err(obstacle) => {
                        inner.remark(
                            REMARK,
                            Err(&format!("records are unpacked in each pass of this loop: {obstacle}")),
                        );
                    }
                }
            }
            false
        })
    };
    (0..MAX_NESTS).take_while(|_| rewrite_one()).count() > 0
}
