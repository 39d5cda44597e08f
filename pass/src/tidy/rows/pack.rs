//! Writes a row of words that consist of floats alone as vectors.

use indexmap::IndexSet;
use tightpack_layout::Bits;

use super::Stretch;
use crate::{
    codec,
    llvm::{Builder, Value},
    tidy::bits::{self, Piece, Tracer},
    words,
};

const MIN_WORDS: usize = 4;
/// Each piece of a word costs a shuffle and a shift.
const MAX_PIECES: usize = 6;

/// A stored word, made of the leading bits of floats that are all cut alike.
struct Word {
    position: usize,
    offset: i64,
    pieces: Vec<Piece>,
    /// The bits of each float, and how many of them are cut.
    format: (u64, u64),
}

fn word(tracer: &mut Tracer, stretch: &Stretch, position: usize) -> Option<Word> {
    let access = &stretch.accesses[position];
    let pieces = bits::pieces(&tracer.trace(access.instruction.operand(0)));
    // Only the first piece may be the rest of a float, and only the last may lack its end.
    let (ty, cut) = (pieces.first()?.source.ty(), pieces.get(1)?.from);
    let native = bits::width(ty).filter(|_| ty.float_format().is_some())?;
    let is_regular = |it: &Piece| {
        it.source.ty() == ty
            && (it.from == cut || it.to == 0 && it.from > cut)
            && (it.from + it.width == native || it.to + it.width == 64)
    };
    let is_full = pieces.iter().map(|it| it.width).sum::<u64>() == 64;
    (is_full && pieces.len() <= MAX_PIECES && pieces.iter().all(is_regular)).then_some(Word {
        position,
        offset: access.offset,
        pieces,
        format: (native, cut),
    })
}

/// Whether each store of a row can wait for the last one.
fn can_delay(stretch: &Stretch, row: &[Word], last: usize) -> bool {
    row.iter().all(|word| {
        let (bytes, passed) = (word.offset..word.offset + 8, word.position + 1..last + 1);
        !stretch.accesses[passed.clone()].iter().any(|it| it.overlaps(&bytes))
            && !stretch.foreign_reads.iter().any(|read| passed.contains(read))
    })
}

/// Some floats without the bits that are cut, in `lanes` integers of 64 bits.
fn codes(b: &Builder, floats: &[Value], lanes: usize, (native, cut): (u64, u64)) -> Value {
    let floats = Vec::from_iter((0..lanes).map(|lane| floats[lane.min(floats.len() - 1)]));
    let vector = match floats.iter().map(|&it| codec::unquieted(it)).collect::<Option<Vec<_>>>() {
        Some(raw) => codec::quieted(b, b.gather(&raw)),
        None => b.gather(&floats),
    };
    let integers = b.bit_cast(b.freeze(vector), b.module.int(Bits(native)).lanes(lanes));
    let kept = b.module.vector(Bits(64), vec![u64::MAX << cut; lanes]);
    b.and(b.widen_lanes(integers, kept.ty()), kept)
}

/// Returns the number of floats.
fn write_row(stretch: &Stretch, row: &[Word], last: usize, lanes: usize) -> usize {
    let b = &Builder::before(stretch.accesses[last].instruction);
    let floats: IndexSet<_> = row.iter().flat_map(|word| &word.pieces).map(|it| it.source).collect();
    let list = Vec::from_iter(floats.iter().copied());
    let codes: Vec<_> = list.chunks(lanes).map(|part| codes(b, part, lanes, row[0].format)).collect();
    let zero = codes[0].ty().zero();
    let pick = |pieces: &[Option<&Piece>]| {
        let indices = Vec::from_iter(pieces.iter().map(|&it| floats.get_index_of(&it?.source)));
        let sources: IndexSet<_> = indices.iter().flatten().map(|index| index / lanes).collect();
        sources.into_iter().fold(zero, |picked, source| {
            let pick =
                |lane: usize| indices[lane].filter(|it| it / lanes == source).map(|it| lanes + it % lanes);
            b.shuffle([picked, codes[source]], (0..lanes).map(|lane| pick(lane).or(Some(lane))))
        })
    };
    for first in (0..row.len()).step_by(lanes) {
        // The last vector may overlap the one before it.
        let part = &row[first.min(row.len() - lanes)..][..lanes];
        let mut vector = zero;
        // Each term brings one piece into every word, and all of its pieces move the same way.
        for (rises, number) in [false, true].into_iter().flat_map(|it| (0..MAX_PIECES).map(move |n| (it, n)))
        {
            let moves = |it: &&Piece| (it.to > it.from) == rises;
            let pieces = Vec::from_iter(part.iter().map(|word| word.pieces.iter().filter(moves).nth(number)));
            if pieces.iter().any(Option::is_some) {
                let amounts = b
                    .module
                    .vector(Bits(64), pieces.iter().map(|it| it.map_or(0, |it| it.to.abs_diff(it.from))));
                let term = if rises { b.shl(pick(&pieces), amounts) } else { b.lshr(pick(&pieces), amounts) };
                vector = b.or(term, vector);
            }
        }
        words::mark(b.store(vector, stretch.address(b, part[0].offset), false));
    }
    floats.len()
}

/// Returns the number of floats that are now packed in vectors of at most `width` bits.
pub fn run(stretch: &Stretch, width: u64) -> usize {
    let mut tracer = Tracer::default();
    let stores = stretch.words().filter(|(_, it)| it.is_store());
    let mut words: Vec<_> = stores.filter_map(|(position, _)| word(&mut tracer, stretch, position)).collect();
    words.sort_by_key(|word| word.offset);
    let (mut count, mut replaced) = (0, Vec::new());
    for row in words.chunk_by(|low, high| low.offset + 8 == high.offset && low.format == high.format) {
        let last = row.iter().map(|word| word.position).max().unwrap_or(0);
        if row.len() >= MIN_WORDS && can_delay(stretch, row, last) {
            count += write_row(stretch, row, last, (width as usize / 64).min(1 << row.len().ilog2()));
            replaced.extend(row.iter().map(|word| stretch.accesses[word.position].instruction));
        }
    }
    replaced.into_iter().for_each(Value::erase);
    count
}
