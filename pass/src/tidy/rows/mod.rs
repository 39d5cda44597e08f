//! Unpacks and packs neighbouring floats of a record together, in loops that stream through records.
//!
//! Fixed words never stall, but cost several instructions for each member. Where one stretch of code is seen to
//! read a record and then write it, wider and unaligned accesses are safe too. They touch no byte that the
//! stretch did not. LLVM's SLP vectoriser then joins up the arithmetic between the two ends.

mod pack;
mod unpack;

use super::{
    fission,
    streams::{Access, Stream},
};
use crate::{
    llvm::{Builder, Loop, Value},
    words,
};

/// Narrower vectors cannot shift each lane by its own amount on x86.
const MIN_VECTOR: u64 = 256;

/// Accesses to one record in one block, in order. Either all of them run or none, and nothing between them
/// writes memory.
#[derive(Default)]
struct Stretch {
    accesses: Vec<Access>,
    /// The positions in `accesses` that follow a read of some other memory.
    foreign_reads: Vec<usize>,
}

impl Stretch {
    fn all(the_loop: Loop<'_>) -> Vec<Stretch> {
        let mut stretches = Vec::new();
        for block in the_loop.blocks() {
            for stream in Stream::all(the_loop, block.instructions()).iter().filter(|it| it.is_sparse()) {
                let (mut accesses, mut open) = (stream.accesses.iter().peekable(), Stretch::default());
                for instruction in block.instructions() {
                    if let Some(&access) = accesses.next_if(|it| it.instruction == instruction) {
                        open.accesses.push(access);
                    } else if instruction.writes_memory() || !instruction.always_continues() {
                        stretches.push(std::mem::take(&mut open));
                    } else if instruction.reads_memory() {
                        open.foreign_reads.push(open.accesses.len());
                    }
                }
                stretches.push(open);
            }
        }
        stretches.retain(|stretch| stretch.words().next().is_some());
        stretches
    }

    /// The accesses to storage, with their positions.
    fn words(&self) -> impl Iterator<Item = (usize, &Access)> {
        self.accesses.iter().enumerate().filter(|(_, it)| words::is_marked(it.instruction))
    }

    fn address(&self, b: &Builder, offset: i64) -> Value {
        b.stray(self.accesses[0].address, offset - self.accesses[0].offset)
    }
}

/// Whether the loop vectoriser, which works across records, is likely to take the loop and do better.
fn suits_loop_vectoriser(the_loop: Loop<'_>) -> bool {
    let stores_words = the_loop.instructions().any(|it| it.writes_memory() && words::is_marked(it));
    if the_loop.has_vector_hint() || !stores_words && the_loop.instructions().any(fission::is_slow) {
        return true;
    }
    let streamed: usize =
        Stream::all(the_loop, the_loop.instructions()).iter().map(|it| it.accesses.len()).sum();
    // With wider vectors it turns to gathers and scatters, which are slower than either.
    stores_words
        && the_loop.analyses.vector_width().0 == MIN_VECTOR
        && the_loop.blocks().count() == 1
        && the_loop.repeats().is_some()
        && the_loop.header().phis().all(|phi| the_loop.progression(phi).is_some())
        && the_loop.instructions().filter(|it| it.reads_memory() || it.writes_memory()).count() == streamed
}

/// Says whether it changed anything.
pub fn run(the_loop: Loop<'_>) -> bool {
    if suits_loop_vectoriser(the_loop) {
        return false;
    }
    let width = Some(the_loop.analyses.vector_width().0).filter(|&width| width >= MIN_VECTOR);
    let (mut packed, mut unpacked) = (0, 0);
    if let Some(width) = width {
        packed = Stretch::all(the_loop).iter().map(|stretch| pack::run(stretch, width)).sum();
    }
    let mut changed = packed > 0;
    for stretch in Stretch::all(the_loop) {
        let mut fields = unpack::fields(&stretch);
        unpacked += width.map_or(0, |width| unpack::vectors(&stretch, &mut fields, width));
        changed |= unpack::scalars(&stretch, &fields);
    }
    if packed + unpacked > 0 {
        the_loop.remark(
            "Vectorised",
            Ok(&format!("floats unpacked as vectors: {unpacked}; packed as vectors: {packed}")),
        );
    }
    changed || unpacked > 0
}
