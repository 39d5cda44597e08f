//! Fetches records ahead of a loop that streams through them.
//!
//! Unpacking takes instructions, so fewer records fit into the processor's window, and fewer cache misses
//! overlap. A prefetch reads nothing as far as the program can tell: it may point anywhere.

use tightpack_layout::Bits;

use super::{
    buffers,
    streams::{LINE, Stream},
};
use crate::{
    llvm::{Builder, Loop, Value},
    words,
};

/// How far ahead to fetch: about what memory delivers during one miss, with room to spare.
const BYTES_AHEAD: i64 = 4096;
const MIN_RECORDS_AHEAD: i64 = 8;
/// Up to this size all of a record is fetched, since memory serves a gapless stream fastest.
const MAX_WHOLE: i64 = 3 * LINE;
const MAX_LINES: usize = 8;

/// Offsets from the stream's first access that between them hit each line that it needs.
fn offsets(stream: &Stream<'_>) -> Vec<i64> {
    let size = stream.stride.abs();
    if size <= MAX_WHOLE {
        return (0..size).step_by(LINE as usize).collect();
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

pub fn run(the_loop: Loop<'_>) -> bool {
    let is_prefetch = |it: Value| it.callee_name().starts_with("llvm.prefetch");
    // The inner loop of a nest finds its records in the cache.
    if the_loop.hint(buffers::HINT) != 0 || the_loop.instructions().any(is_prefetch) {
        return false;
    }
    let mut changed = false;
    for stream in Stream::all(the_loop, the_loop.instructions()) {
        let Some(anchor) = stream.accesses.iter().find(|it| words::is_marked(it.instruction)) else {
            continue;
        };
        let (size, offsets) = (stream.stride.abs(), offsets(&stream));
        let ahead = (BYTES_AHEAD / size.max(1)).max(MIN_RECORDS_AHEAD);
        if !stream.is_sparse()
            || offsets.len() > MAX_LINES
            || the_loop.most_trips().is_some_and(|it| i64::from(it) <= ahead)
        {
            continue;
        }
        let b = Builder::before(anchor.instruction);
        let prefetch = b.module.intrinsic("llvm.prefetch", &[anchor.address.ty()]);
        let [read, keep, data] = [0, 3, 1].map(|flag| b.module.int(Bits(32)).constant(flag));
        for offset in offsets {
            let address = b.stray(anchor.address, ahead * stream.stride + offset - anchor.offset);
            b.call(prefetch, &[address, read, keep, data]);
        }
        the_loop.remark("Prefetched", Ok(&format!("prefetching records of {size} bytes, {ahead} ahead")));
        changed = true;
    }
    changed
}
