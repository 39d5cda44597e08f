//! Converts neighbouring floats of a record together, with the arithmetic between their loads and their stores.
//!
//! ```text
//! store encode(decode(load p[0]) * k), p[0]        v = decode(load <4 x i16> p[0]) * k
//! store encode(decode(load p[1]) * k), p[1]   ->   store encode(v), p[0]
//! ...
//! ```
//!
//! Loads move up to the first of them, and stores down to the last, unless they would pass an access to the same
//! bytes. The new accesses touch no byte that the old ones of that stretch of code did not. LLVM's own SLP
//! vectoriser cannot do this: it sees words, and fills no vector with three lanes.

mod read;
mod stretch;
mod tree;
mod write;

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};
use tightpack_layout::Bits;

use super::{
    common::{
        bits::{self, Piece, Tracer},
        streams::Stream,
    },
    fission, forward, suits,
};
use crate::{
    codec::{Conversions, Direction, Processor},
    llvm::{Analyses, Block, Builder, Loop, Optimiser, Use, Value},
    words,
};
use read::Read;
use stretch::Stretch;
use tree::Trees;
use write::{Store, Writer};

/// Narrower vectors cannot shuffle bytes, or shift each lane by its own amount, on x86.
const WIDE: Bits = Bits(256);
/// The most members of a record that the loop vectoriser loads with whole vectors.
const MAX_INTERLEAVED: usize = 8;
/// Each row costs a fresh look at its block.
const MAX_ROWS: usize = 64;

struct Rows<'a> {
    analyses: &'a Analyses,
    conversions: &'a Conversions,
    processor: Processor,
    is_final: bool,
}

/// Whether the loop has a shape that the loop vectoriser takes.
fn is_regular(the_loop: Loop<'_>, streams: &[Stream<'_>]) -> bool {
    let streamed: usize = streams.iter().map(|it| it.accesses.len()).sum();
    the_loop.blocks().count() == 1
        && the_loop.backedge_count().is_some()
        && the_loop.header().phis().all(|phi| the_loop.recurrence(phi).is_some())
        && the_loop.instructions().filter(|it| it.reads_memory() || it.writes_memory()).count() == streamed
}

/// Whether a stream's accesses are a few equal ones, that leave no gap.
fn is_dense(stream: &Stream<'_>) -> bool {
    let (size, offsets) =
        (stream.accesses[0].size, HashSet::<_>::from_iter(stream.accesses.iter().map(|it| it.offset)));
    stream.accesses.iter().all(|it| it.size == size)
        && offsets.len() <= MAX_INTERLEAVED
        && offsets.len() as i64 * size == stream.stride.abs()
}

impl Rows<'_> {
    /// Whether the loop vectoriser, which works across records, is likely to take the loop and do better.
    fn suits_loop_vectoriser(&self, the_loop: Loop<'_>) -> bool {
        let stores_words = the_loop.instructions().any(|it| it.writes_memory() && words::is_marked(it));
        if the_loop.has_vector_hint() || !stores_words && the_loop.instructions().any(fission::is_slow) {
            return true;
        }
        let streams = Stream::all(the_loop, the_loop.instructions());
        // It shifts and masks whole words well. With wider vectors it turns to gathers and scatters, which are slow.
        let mut conversions =
            the_loop.instructions().filter_map(|it| Some((it, self.conversions.get(it, Direction::Encode)?)));
        let packs_words = stores_words
            && self.analyses.vector_width() == WIDE
            && conversions.all(|(code, it)| it.only_cuts() && !code.ty().lane_width().0.is_multiple_of(8));
        is_regular(the_loop, &streams) && (packs_words || streams.iter().all(is_dense))
    }

    /// The pieces of a store that a vector could hold.
    fn roots(&self, store: &Store) -> impl Iterator<Item = Piece> {
        let is_wide = self.analyses.vector_width() >= WIDE;
        bits::pieces(&store.trace).into_iter().filter(move |piece| {
            let is_whole =
                piece.width == store.trace.len() as u64 && piece.width == piece.source.ty().lane_width().0;
            match self.conversions.get(piece.source, Direction::Encode) {
                Some(_) => is_wide || [piece.from, piece.to, piece.width].iter().all(|it| it % 8 == 0),
                None => {
                    is_whole
                        && is_wide
                        && piece.source.is_instruction()
                        && piece.source.ty().float_format().is_some()
                }
            }
        })
    }

    /// The first stores to one object that have roots and are not `seen`, as far as all can wait for the last.
    fn row(&self, stretch: &Stretch<'_>, seen: &HashSet<Value>) -> Vec<Store> {
        let (mut row, mut tracer) = (Vec::<Store>::new(), Tracer::default());
        for &access in &stretch.accesses {
            if row.iter().any(|it| stretch.may_touch(&access, &it.access, &it.access.bytes())) {
                break;
            }
            if access.is_store()
                && !seen.contains(&access.instruction)
                && row.first().is_none_or(|it| it.access.object == access.object)
            {
                let store = Store { access, trace: tracer.trace(access.instruction.operand(0)) };
                if store.trace.len() as i64 == 8 * access.size && self.roots(&store).next().is_some() {
                    row.push(store);
                }
            }
        }
        row
    }

    /// Sorts a row's roots into the lanes of vectors: those that are computed alike, and then the others.
    fn groups(&self, trees: &Trees<'_>, row: &[Store]) -> Vec<Vec<Value>> {
        let mut places = IndexMap::new();
        for store in row {
            for piece in self.roots(store) {
                places
                    .entry(piece.source)
                    .or_insert(8 * store.access.offset + piece.to as i64 - piece.from as i64);
            }
        }
        places.sort_by_key(|_, &place| place);
        let mut shapes = HashMap::<_, usize>::new();
        places.keys().for_each(|&root| *shapes.entry(trees.shape(root)).or_default() += 1);
        let mut kinds = IndexMap::<_, Vec<_>>::new();
        for &root in places.keys() {
            let shape = Some(trees.shape(root)).filter(|shape| shapes[shape] > 1);
            kinds.entry((root.ty(), root.callee(), shape)).or_default().push(root);
        }
        let mut groups = Vec::new();
        for roots in kinds.values() {
            let lanes = self.conversions.any(roots[0]).map_or(4, |it| it.lanes(self.processor));
            let runs =
                roots.chunk_by(|low, high| places[low] + low.ty().lane_width().0 as i64 == places[high]);
            let mut open = Vec::new();
            // A vector takes a second run only if that is too short for one of its own.
            for run in runs.flat_map(|run| run.chunks(lanes)) {
                if open.len() + run.len() > if run.len().min(open.len()) <= 2 { lanes } else { 0 } {
                    groups.push(std::mem::take(&mut open));
                }
                open.extend(run);
            }
            groups.push(open);
        }
        groups.retain(|group| group.len() > 1);
        // A later group may use the vectors of an earlier one.
        groups.sort_by_key(|group| trees.ready(group[0]));
        groups
    }

    /// Returns the number of floats that are now stored from vectors.
    fn vectorise(&self, stretch: &Stretch<'_>, row: &[Store]) -> usize {
        let mut trees = Trees::new(stretch, self.conversions, self.processor, self.is_final);
        let mut lanes = HashMap::new();
        for group in self.groups(&trees, row) {
            let tree = trees.plan(&group);
            let takes = |store: &&Store| self.roots(store).any(|root| group.contains(&root.source));
            let is_bytes = row.iter().filter(takes).all(|store| store.is_bytes_of(|_| true));
            let stores_saved = if is_bytes { group.len() as i64 - 2 } else { -(group.len().min(3) as i64) };
            // LLVM's own vectorisers treat a binary32 as they do a `float`, but only full vectors are sure to be better.
            let is_ours = tree.has_conversion || group.len() == 8;
            if is_ours && tree.gain + stores_saved > 0 {
                let vector = trees.emit(&tree);
                lanes.extend(group.into_iter().enumerate().map(|(lane, scalar)| (scalar, (vector, lane))));
            }
        }
        let last = row[row.len() - 1].access;
        let writer = Writer { b: &Builder::before(last.instruction), last, lanes };
        writer.run(row);
        writer.lanes.len()
    }

    fn vectorise_block(&self, block: Block) -> usize {
        let (mut seen, mut count) = (HashSet::new(), 0);
        for _ in 0..MAX_ROWS {
            let stretches = Stretch::all(self.analyses, block);
            let mut rows = stretches.iter().map(|stretch| (stretch, self.row(stretch, &seen)));
            let Some((stretch, row)) = rows.find(|(_, row)| !row.is_empty()) else { break };
            seen.extend(row.iter().map(|store| store.access.instruction));
            count += self.vectorise(stretch, &row);
        }
        count
    }

    /// Decodes a few whole codes of one record at once, though what uses them stays scalar.
    fn share_decodings(&self, block: Block) {
        for stretch in Stretch::all(self.analyses, block) {
            let mut groups = IndexMap::<_, Vec<_>>::new();
            for call in block.instructions().filter(|it| !it.is_unused()) {
                let is_slow = self
                    .conversions
                    .get(call, Direction::Decode)
                    .is_some_and(|it| it.lanes(self.processor) == 4 && it.cost(self.processor) > 1);
                if let Some(position) = is_slow.then(|| stretch.position(call.operand(0))).flatten() {
                    groups.entry((call.callee(), stretch.accesses[position].object)).or_default().push(call);
                }
            }
            let mut trees = Trees::new(&stretch, self.conversions, self.processor, self.is_final);
            for group in groups.values().flat_map(|it| it.chunks(4)).filter(|it| it.len() > 2) {
                let tree = trees.plan(group);
                if tree.gain > group.len() as i64 {
                    trees.emit(&tree);
                }
            }
        }
    }

    /// Reads each code that lies in two words with one load, unless a store to those words may be under way.
    fn shorten_reads(&self, block: Block, has_stores: bool) {
        let reads = block
            .instructions()
            .filter(|&it| self.conversions.get(it, Direction::Decode).is_some() && !it.is_unused());
        let (reads, stretches, mut tracer) =
            (Vec::from_iter(reads), Stretch::all(self.analyses, block), Tracer::default());
        for call in reads {
            let plan =
                |stretch| Some((stretch, Read::plan(stretch, &mut tracer, &[call.operand(0)], false)?));
            let Some((stretch, read)) = stretches.iter().find_map(plan) else { continue };
            if (!has_stores || stretch.is_streamed(&read.first))
                && let Some(code) = read.scalar(&Builder::before(read.first.instruction))
            {
                Use { user: call, operand: 0 }.set(code);
            }
        }
    }

    fn run(&self, function: Value) {
        let blocks: IndexSet<_> = self.conversions.calls(function).into_iter().map(Value::block).collect();
        let stores_words = |it: Value| it.writes_memory() && words::is_marked(it);
        let function_stores = function.instructions().any(stores_words);
        for block in blocks {
            let the_loop = self.analyses.loop_of(block);
            if the_loop.is_some_and(|it| it.is_innermost() && self.suits_loop_vectoriser(it)) {
                continue;
            }
            let count = self.vectorise_block(block);
            if let Some(the_loop) = the_loop.filter(|_| count > 0) {
                the_loop
                    .remark("Vectorised", Ok(&format!("floats of a record converted as vectors: {count}")));
            }
            self.share_decodings(block);
            self.shorten_reads(
                block,
                the_loop.map_or(function_stores, |it| it.instructions().any(stores_words)),
            );
        }
    }
}

pub fn run(optimiser: &mut Optimiser) -> bool {
    let (function, is_final) = (optimiser.function, optimiser.position.is_final());
    if !suits(function) {
        return false;
    }
    let (conversions, processor) = (&Conversions::called_by(function), Processor::of(function));
    // The stages since `forward` have brought more stores and loads together.
    forward::bypass_words(conversions, function);
    optimiser.analyse(|analyses| Rows { analyses, conversions, processor, is_final }.run(function));
    optimiser.run("adce");
    true
}
