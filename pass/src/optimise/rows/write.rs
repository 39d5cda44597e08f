//! Replaces stores whose bits come from the lanes of vectors.

use std::collections::{BTreeMap, HashMap};

use indexmap::{IndexMap, IndexSet};
use tightpack_layout::Bits;

use super::stretch::Access;
use crate::{
    llvm::{Builder, Value},
    optimise::common::bits::{self, Bit, Piece, Trace},
    words,
};

/// The words of a row that is put together as one vector.
const WORDS: usize = 4;
/// Each piece of a word costs a shuffle and a shift.
const MAX_PIECES: usize = 6;

/// A store, and the bits of its value.
pub struct Store {
    pub access: Access,
    pub trace: Trace,
}

pub struct Writer<'a> {
    pub b: &'a Builder,
    /// The access in front of which all is stored.
    pub last: Access,
    /// The vector and the lane that hold each scalar.
    pub lanes: HashMap<Value, (Value, usize)>,
}

impl Store {
    /// Whether all its bytes are whole bytes of values that pass a test.
    pub fn is_bytes_of(&self, test: impl Fn(Value) -> bool) -> bool {
        let is_byte = |byte: &[Bit]| matches!(bits::pieces(byte)[..], [piece] if piece.width == 8 && piece.from % 8 == 0 && test(piece.source));
        self.trace.chunks(8).all(is_byte)
    }
}

impl Writer<'_> {
    fn store(&self, value: Value, offset: i64) {
        words::mark(self.b.store(value, self.last.address(self.b, offset), false));
    }

    /// The lanes as integers of `width` bits.
    fn integers(&self, vector: Value, width: Bits) -> Value {
        let b = self.b;
        b.resize(b.bit_cast(vector, vector.ty().with_element(b.module.int(vector.ty().lane_width()))), width)
    }

    /// Stores runs of bytes that come from one vector, in the fewest powers of two. A code that does not fill its
    /// lane goes to the top, where a truncated float has it already.
    fn bytes(&self, stores: &[&Store]) {
        let (b, mut vectors) = (self.b, IndexMap::<Value, BTreeMap<i64, usize>>::new());
        let lane_size = |vector: Value| vector.ty().lane_width().bytes().0.next_power_of_two() as usize;
        let spare = |vector: Value| lane_size(vector) - vector.ty().lane_width().bytes().0 as usize;
        for store in stores {
            for (offset, &bit) in store.access.bytes().zip(store.trace.iter().step_by(8)) {
                let Bit::Of(source, from) = bit else { unreachable!("each byte has a source") };
                let (vector, lane) = self.lanes[&source];
                vectors
                    .entry(vector)
                    .or_default()
                    .insert(offset, lane * lane_size(vector) + spare(vector) + usize::from(from / 8));
            }
        }
        for (vector, places) in vectors {
            let (size, places) = (lane_size(vector), Vec::from_iter(places));
            let has_whole_lanes = vector.ty().lane_width().0 == 8 * size as u64
                && places.chunks(size).all(|lane| {
                    let (offset, byte) = lane[0];
                    byte % size == 0 && lane.iter().copied().eq((offset..).zip(byte..byte + size))
                });
            let unit = if has_whole_lanes { size } else { 1 };
            let count = vector.ty().lane_count().unwrap_or(1) * size / unit;
            let units = b.bit_cast(
                b.shl(self.integers(vector, Bits(8 * size as u64)), Bits(8 * spare(vector) as u64)),
                b.module.int(Bits(8 * unit as u64)).lanes(count),
            );
            // One shuffle puts all in order, so that each store takes a part of its result.
            let picks = places.iter().step_by(unit).map(|it| Some(it.1 / unit));
            let ordered = b.shuffle(
                [units; 2],
                picks.chain(std::iter::repeat(None)).take((places.len() / unit).next_power_of_two()),
            );
            let mut done = 0;
            for mut run in places.chunk_by(|low, high| low.0 + 1 == high.0) {
                while !run.is_empty() {
                    let length = 1 << run.len().min(32).ilog2();
                    let part = match length == unit {
                        true => b.lane(ordered, done / unit),
                        false => b.shuffle([ordered; 2], (done / unit..(done + length) / unit).map(Some)),
                    };
                    self.store(part, run[0].0);
                    (run, done) = (&run[length..], done + length);
                }
            }
        }
    }

    /// The pieces of a word that come from vectors, if shifting their lanes brings in no other bit.
    fn pieces(&self, store: &Store) -> Option<Vec<Piece>> {
        let pieces = Vec::from_iter(
            bits::pieces(&store.trace).into_iter().filter(|it| self.lanes.contains_key(&it.source)),
        );
        let is_regular = |it: &Piece| {
            (it.from == 0 || it.to == 0)
                && (it.from + it.width == it.source.ty().lane_width().0 || it.to + it.width == 64)
        };
        let suits = store.trace.len() == 64 && (1..=MAX_PIECES).contains(&pieces.len());
        (suits && pieces.iter().all(is_regular)).then_some(pieces)
    }

    /// One vector of words.
    fn words(&self, stores: &[&Store]) {
        let b = self.b;
        let zero = b.module.int(Bits(64)).lanes(WORDS).zero();
        let all = Vec::from_iter(stores.iter().flat_map(|it| self.pieces(it)));
        // Poison in one lane must not spread to its neighbours in a word.
        let vectors: IndexSet<_> = all.iter().flatten().map(|piece| self.lanes[&piece.source].0).collect();
        let frozen: HashMap<_, _> = vectors.into_iter().map(|vector| (vector, b.freeze(vector))).collect();
        let pick = |pieces: &[Option<&Piece>]| {
            // Each shuffle takes four lanes of one vector.
            let places = Vec::from_iter(pieces.iter().map(|it| it.map(|it| self.lanes[&it.source])));
            let sources: IndexSet<_> =
                places.iter().flatten().map(|&(vector, lane)| (vector, lane / WORDS)).collect();
            sources.into_iter().fold(zero, |picked, (vector, part)| {
                let count = vector.ty().lane_count().unwrap_or(1);
                let four = (part * WORDS..).take(WORDS).map(|lane| Some(lane).filter(|&it| it < count));
                let four = b.shuffle([self.integers(frozen[&vector], Bits(64)); 2], four);
                let pick = |word: usize| places[word].filter(|it| (it.0, it.1 / WORDS) == (vector, part));
                b.shuffle(
                    [picked, four],
                    (0..WORDS).map(|word| Some(pick(word).map_or(word, |it| WORDS + it.1 % WORDS))),
                )
            })
        };
        let rest = |store: &&Store| {
            let without = |&bit: &Bit| {
                if matches!(bit, Bit::Of(it, _) if self.lanes.contains_key(&it)) { Bit::Zero } else { bit }
            };
            bits::emit(b, &Vec::from_iter(store.trace.iter().map(without)))
        };
        let mut vector = b.gather(&Vec::from_iter(stores.iter().map(rest)));
        // Each term brings one piece into every word, and all of its pieces move the same way.
        for (rises, number) in [false, true].into_iter().flat_map(|it| (0..MAX_PIECES).map(move |n| (it, n)))
        {
            let moves = |it: &&Piece| (it.to > it.from) == rises;
            let pieces = Vec::from_iter(all.iter().map(|word| word.iter().filter(moves).nth(number)));
            if pieces.iter().any(Option::is_some) {
                let amounts = b
                    .module
                    .vector(Bits(64), pieces.iter().map(|it| it.map_or(0, |it| it.to.abs_diff(it.from))));
                vector = b.or(
                    if rises { b.shl(pick(&pieces), amounts) } else { b.lshr(pick(&pieces), amounts) },
                    vector,
                );
            }
        }
        self.store(vector, stores[0].access.offset);
    }

    fn scalar(&self, store: &Store) {
        let mut extracted = HashMap::new();
        let mut replace = |&bit: &Bit| match bit {
            Bit::Of(source, at) => self.lanes.get(&source).map_or(bit, |&(vector, lane)| {
                Bit::Of(*extracted.entry(source).or_insert_with(|| self.b.lane(vector, lane)), at)
            }),
            other => other,
        };
        self.store(
            bits::emit(self.b, &Vec::from_iter(store.trace.iter().map(&mut replace))),
            store.access.offset,
        );
    }

    /// Replaces the stores that take a lane. They do not overlap.
    pub fn run(&self, stores: &[Store]) {
        let takes_lane =
            |store: &&Store| bits::pieces(&store.trace).iter().any(|it| self.lanes.contains_key(&it.source));
        let mut stores = Vec::from_iter(stores.iter().filter(takes_lane));
        stores.sort_by_key(|store| store.access.offset);
        let (bytes, others): (Vec<&Store>, Vec<_>) =
            stores.iter().partition(|store| store.is_bytes_of(|it| self.lanes.contains_key(&it)));
        self.bytes(&bytes);
        let follows = |low: &&Store, high: &&Store| {
            low.access.offset + 8 == high.access.offset
                && self.pieces(low).is_some()
                && self.pieces(high).is_some()
        };
        for row in others.chunk_by(follows) {
            // A last vector overlaps the one before it, unless it would add a single word.
            let vectors = if row.len() < WORDS { 0 } else { (row.len() + WORDS - 2) / WORDS };
            (0..vectors)
                .for_each(|number| self.words(&row[(number * WORDS).min(row.len() - WORDS)..][..WORDS]));
            row.iter().skip(vectors * WORDS).for_each(|store| self.scalar(store));
        }
        stores.into_iter().for_each(|store| store.access.instruction.erase());
    }
}
