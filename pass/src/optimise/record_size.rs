//! Notes the size of the records on a loop that streams through them, for `prefetch`.
//!
//! ```text
//! for i in 0..n:                for i in 0..n:  !tightpack.record_size 128
//!     load p + 128 * i     ->       load p + 128 * i
//! ```
//!
//! The prefetches have to wait for the vectoriser, which they would stop, and by then a step of the loop may be many
//! records. The note changes no instruction. It goes on loops whose records have a cache line or more.

use super::{
    common::{
        buffers,
        streams::{Access, Stream},
    },
    each_loop, will_be_vectorised,
};
use crate::{
    codec::Conversions,
    llvm::{Loop, Optimiser},
    words,
};

pub const HINT: &str = "tightpack.record_size";

/// The streams of large records in a loop, each with an access to storage.
pub fn records<'a>(the_loop: Loop<'a>) -> impl Iterator<Item = (Stream<'a>, Access)> {
    Stream::all(the_loop, the_loop.instructions()).into_iter().filter(Stream::is_sparse).filter_map(
        |stream| {
            let anchor = *stream.accesses.iter().find(|it| words::is_marked(it.instruction))?;
            Some((stream, anchor))
        },
    )
}

fn note(conversions: &Conversions, the_loop: Loop<'_>) -> bool {
    // A loop that is no longer than one over plain floats overlaps as many misses.
    let mut all = the_loop.instructions().filter_map(|it| conversions.any(it)).peekable();
    if all.peek().is_some() && all.all(|it| it.is_native()) {
        return false;
    }
    // The inner loop of a nest finds its records in the cache.
    let first = records(the_loop).next().filter(|_| the_loop.hint(buffers::HINT) == 0);
    first.inspect(|(stream, _)| the_loop.set_hint(HINT, stream.stride.unsigned_abs() as u32)).is_some()
}

pub fn run(optimiser: &mut Optimiser) -> bool {
    let conversions = &Conversions::called_by(optimiser.function);
    will_be_vectorised(optimiser) && each_loop(optimiser, |it| note(conversions, it))
}
