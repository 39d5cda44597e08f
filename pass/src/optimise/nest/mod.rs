//! Unpacks the records of an inner loop once, for all iterations of the loop around it.
//!
//! ```text
//! for i in 0..n:                             for i in 0..n:
//!     for j in 0..m:                             if stale or m does not fit: the loop on the left
//!         sum += f(i, decode(load q[j]))  ->     else:
//!     store sum, p[i]                                if empty: for j in 0..m: buffer[j] = decode(load q[j])
//!                                                    for j in 0..m: sum += f(i, buffer[j])
//!                                                stale |= the next store changes a bit that was read
//!                                                store sum, p[i]
//! ```
//!
//! All that the inner loop computes from one record alone goes into buffers on the stack, and the copy of the loop that
//! reads those vectorises. The buffers are a cache, so records may alias in any way. `plan.rs` checks that:
//!
//! - The inner loop has one exit, always reaches it, and visits the same addresses in each iteration of the outer one.
//! - Each buffered load runs in every iteration, and each buffered operation is speculatable.
//! - All that may write to the records is a plain store, which `watch.rs` can check at run time.
//! - The function cannot recurse, which would multiply the buffers.
//!
//! With `unpack_once` the user answers for conditional loads, other writers and recursion.

mod plan;
mod rewrite;
mod watch;

use std::collections::HashSet;

use tightpack_layout::Bits;

use super::{common::buffers, will_be_vectorised};
use crate::{
    llvm::{Builder, Loop, Optimiser},
    words,
};

/// Each nest adds to the stack frame, and costs a fresh analysis of the function.
const MAX_NESTS: usize = 4;

const REMARK: &str = "UnpackedOnce";

/// LLVM joins the stores that zero a few members into a `memset`, but only stores can be watched. Says whether
/// there was one.
fn split_short_fills(outer: Loop<'_>) -> bool {
    const MAX_BYTES: i64 = 64;
    let mut changed = false;
    for fill in Vec::from_iter(outer.instructions().filter(|it| it.callee_name().starts_with("llvm.memset.")))
    {
        let length = fill.operand(2).integer().filter(|it| (1..=MAX_BYTES).contains(it));
        let Some(length) = length.filter(|_| fill.operand(1).is_zero() && fill.operand(3).is_zero()) else {
            continue;
        };
        let (b, mut done) = (&Builder::before(fill), 0);
        while done < length {
            let size = 1 << (length - done).min(8).ilog2();
            b.store(b.module.int(Bits(8 * size)).zero(), b.advance_wrapping(fill.operand(0), done), false);
            done += size as i64;
        }
        fill.erase();
        changed = true;
    }
    changed
}

pub fn run(optimiser: &mut Optimiser) -> bool {
    if !will_be_vectorised(optimiser) {
        return false;
    }
    let function = optimiser.function;
    let (mut seen, mut has_split_fills) = (HashSet::new(), false);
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
                has_split_fills |= split_short_fills(outer);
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
    if (0..MAX_NESTS).take_while(|_| rewrite_one()).count() == 0 {
        return has_split_fills;
    }
    optimiser.run("sroa,early-cse,instcombine<no-verify-fixpoint>,adce,loop-mssa(licm)");
    true
}
