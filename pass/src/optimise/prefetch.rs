//! Fetches records ahead of a loop that streams through them.
//!
//! ```text
//! for i in 0..n:  !tightpack.record_size 128        for i in 0..n:
//!     load p + 128 * i                         ->       prefetch p + 128 * i + 4096, and + 4160
//!                                                       load p + 128 * i
//! ```
//!
//! Unpacking takes instructions, so fewer records fit into the processor's window, and fewer cache misses
//! overlap. A prefetch reads nothing as far as the program can tell: it may point anywhere. The hint is from `record_size`.

use tightpack_layout::Bits;

use super::{
    common::streams::{LINE, Stream},
    each_loop,
    record_size::{HINT, records},
};
use crate::llvm::{Builder, Loop, Optimiser, Value};

/// How far ahead to fetch: about what memory delivers during one miss, with room to spare.
const BYTES_AHEAD: i64 = 4096;
const MIN_RECORDS_AHEAD: i64 = 8;
/// Up to this size all of a record is fetched, since memory serves a gapless stream fastest.
const MAX_WHOLE: i64 = 3 * LINE;
/// The most prefetches for one record.
const MAX_LINES: i64 = 8;

/// Offsets from the stream's first access that between them hit each line that it needs.
fn offsets(stream: &Stream<'_>, record: i64) -> Vec<i64> {
    if record <= MAX_WHOLE {
        return (0..stream.stride.abs()).step_by(LINE as usize).collect();
    }
    let mut offsets: Vec<i64> = Vec::new();
    let mut ends: Vec<_> =
        stream.accesses.iter().flat_map(|it| [it.offset, it.offset + it.size - 1]).collect();
    ends.sort_unstable();
    // Between two prefetches at most a line apart, no line is missed.
    for end in ends {
        match offsets[..] {
            [.., before, ref mut last] if end - before <= LINE => *last = end,
            _ => offsets.push(end),
        }
    }
    offsets
}

fn prefetch(the_loop: Loop<'_>) -> bool {
    let is_prefetch = |it: Value| it.callee_name().starts_with("llvm.prefetch");
    let record = i64::from(the_loop.hint(HINT));
    if record == 0 || the_loop.instructions().any(is_prefetch) {
        return false;
    }
    let mut changed = false;
    for (stream, anchor) in records(the_loop).filter(|(stream, _)| stream.stride % record == 0) {
        let (size, offsets) = (stream.stride.abs(), offsets(&stream, record));
        let steps = (BYTES_AHEAD.max(MIN_RECORDS_AHEAD * record) / size).max(1);
        let is_short = the_loop.max_trip_count().is_some_and(|trips| i64::from(trips) <= steps);
        if is_short || offsets.len() as i64 > MAX_LINES * (size / record) {
            continue;
        }
        let b = Builder::before(anchor.instruction);
        let prefetch = b.module.intrinsic("llvm.prefetch", &[anchor.address.ty()]);
        let [read, keep, data] = [0, 3, 1].map(|flag| b.module.int(Bits(32)).constant(flag));
        // A burst of prefetches would fill the queue of misses, and stall.
        let rest =
            Vec::from_iter(std::iter::successors(Some(anchor.instruction), |it| it.next_instruction()));
        for (number, &offset) in offsets.iter().enumerate() {
            b.move_before(rest[number * rest.len() / offsets.len()]);
            let address = b.advance_wrapping(anchor.address, steps * stream.stride + offset - anchor.offset);
            b.call(prefetch, &[address, read, keep, data]);
        }
        changed = true;
    }
    if changed {
        the_loop.remark("Prefetched", Ok(&format!("prefetching records of {record} bytes")));
    }
    changed
}

pub fn run(optimiser: &mut Optimiser) -> bool {
    each_loop(optimiser, prefetch)
}
