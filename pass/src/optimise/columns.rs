//! Moves two neighbouring words of a record at once, in loops that LLVM has vectorised across records.
//!
//! ```text
//! a = <load p[0].a, load p[1].a, load p[2].a, load p[3].a>        pair[i] = load <2 x i64> p[i].a
//! b = <load p[0].b, load p[1].b, load p[2].b, load p[3].b>   ->   a, b = transpose(pair[0], ..., pair[3])
//! ```
//!
//! Such a loop works on *columns*: vectors with the same word of four records. The vectoriser fills and empties
//! them lane by lane, which keeps the processor's shuffle units busier than the unpacking does. Two columns that
//! lie side by side take half the instructions as four pairs of words and a transposition.
//!
//! The loop must be one block. The loads move up to the first of them, so nothing in between may write their bytes or
//! fail to return. Stores stay where they are, and only share their shuffles.

use std::collections::HashMap;

use indexmap::IndexMap;
use tightpack_layout::Bits;

use super::{
    common::streams::{Access, Stream},
    each_loop,
};
use crate::{
    llvm::{Builder, Loop, Opcode, Optimiser, Use, Value},
    words,
};

const LANES: usize = 4;
const WORD: i64 = 8;

/// A vector, and the load behind each of its lanes.
struct Column {
    vector: Value,
    loads: [Access; LANES],
}

impl Column {
    fn find(vector: Value, stream: &HashMap<Value, Access>) -> Option<Column> {
        let (mut loads, mut rest) = (Vec::new(), vector);
        for lane in (0..LANES as i64).rev() {
            if !rest.has_opcode(Opcode::LLVMInsertElement) || rest.operand(2).integer() != Some(lane) {
                return None;
            }
            loads.insert(0, *stream.get(&rest.operand(1)).filter(|load| load.size == WORD)?);
            rest = rest.operand(0);
        }
        Some(Column { vector, loads: loads.try_into().ok().filter(|_| holds_words(vector))? })
    }

    fn offsets(&self) -> [i64; LANES] {
        self.loads.map(|load| load.offset)
    }
}

fn holds_words(vector: Value) -> bool {
    let ty = vector.ty();
    ty.lane_count() == Some(LANES) && ty.element(0).scalar_width() == Some(Bits(64))
}

/// Lane `word` of each half of two vectors, in turn. It turns pairs into a column, and columns into pairs.
fn interleave(b: &Builder, vectors: [Value; 2], word: usize) -> Value {
    b.shuffle(vectors, [0, LANES, 2, LANES + 2].map(|lane| Some(lane + word)))
}

/// The first of some loads, if all of them would read the same in its place.
fn common_place(loads: &[Access], stream: &HashMap<Value, Access>) -> Option<Access> {
    let own = |instruction: Value| loads.iter().copied().find(|load| load.instruction == instruction);
    let first = loads[0].instruction.block().instructions().find_map(own)?;
    let mut waiting = loads.to_vec();
    for instruction in std::iter::successors(Some(first.instruction), |it| it.next_instruction()) {
        waiting.retain(|load| load.instruction != instruction);
        if waiting.is_empty() {
            return Some(first);
        }
        let is_apart = |store: &Access| !waiting.iter().any(|load| store.overlaps(&load.bytes()));
        let may_change = instruction.writes_memory() && !stream.get(&instruction).is_some_and(is_apart);
        if may_change || !instruction.always_continues() {
            break;
        }
    }
    None
}

/// Says whether the two columns are now read as pairs.
fn read_together(columns: [&Column; 2], stream: &HashMap<Value, Access>) -> bool {
    let Some(first) = common_place(&columns.map(|it| it.loads).concat(), stream) else { return false };
    let b = &Builder::before(first.instruction);
    let pairs = columns[0].offsets().map(|offset| {
        let address = b.advance_wrapping(first.address, offset - first.offset);
        let pair = b.load(b.module.int(Bits(64)).lanes(2), address, false);
        words::mark(pair);
        pair
    });
    let halves = [0, 1].map(|lane| b.shuffle([pairs[lane], pairs[lane + 2]], (0..LANES).map(Some)));
    for (word, column) in columns.into_iter().enumerate() {
        column.vector.replace_uses(b.bit_cast(interleave(b, halves, word), column.vector.ty()));
    }
    true
}

/// Returns the number of columns that are now read in pairs.
fn read_pairs(the_loop: Loop<'_>, stream: &Stream<'_>) -> usize {
    let stream = stream.accesses.iter().map(|access| (access.instruction, *access)).collect();
    let mut columns = Vec::from_iter(the_loop.instructions().filter_map(|it| Column::find(it, &stream)));
    columns.sort_by_key(Column::offsets);
    let (mut left, mut count) = (&columns[..], 0);
    while let [low, high, ..] = left {
        let is_paired = low.offsets().map(|offset| offset + WORD) == high.offsets()
            && read_together([low, high], &stream);
        count += 2 * usize::from(is_paired);
        left = &left[1 + usize::from(is_paired)..];
    }
    count
}

/// The two columns and the lane that a stored pair is taken from.
fn stored_lane(store: &Access) -> Option<([Value; 2], usize)> {
    let pair = Some(store).filter(|it| it.is_store())?.instruction.operand(0);
    let [Some(lane), Some(other)] = pair.picks()?[..] else { return None };
    (holds_words(pair.operand(0)) && other == lane + LANES).then(|| ([0, 1].map(|it| pair.operand(it)), lane))
}

/// Lets the pairs that the SLP vectoriser stores share their shuffles. No access moves. Returns the number of columns.
fn write_pairs(stream: &Stream<'_>) -> usize {
    let mut stores = IndexMap::<_, Vec<_>>::new();
    for access in &stream.accesses {
        if let Some((columns, lane)) = stored_lane(access) {
            stores.entry(columns).or_default().push((access.instruction, lane));
        }
    }
    stores.retain(|_, stores| stores.len() == LANES);
    for (&columns, stores) in &stores {
        let b = &Builder::before(stores[0].0);
        let pairs = [0, 1].map(|word| interleave(b, columns, word));
        for &(store, lane) in stores {
            let pair = b.shuffle([pairs[lane % 2]; 2], [0, 1].map(|word| Some(lane / 2 * 2 + word)));
            Use { user: store, operand: 0 }.set(pair);
        }
    }
    2 * stores.len()
}

/// Says whether it changed anything.
fn pair(the_loop: Loop<'_>) -> bool {
    // In one block, the order of the instructions is that in which they run.
    if the_loop.blocks().count() > 1 {
        return false;
    }
    let (mut read, mut written) = (0, 0);
    for stream in Stream::all(the_loop, the_loop.instructions()) {
        if stream.accesses.iter().any(|it| words::is_marked(it.instruction)) {
            read += read_pairs(the_loop, &stream);
            written += write_pairs(&stream);
        }
    }
    if read + written > 0 {
        the_loop
            .remark("Paired", Ok(&format!("words of each record read in pairs: {read}; written: {written}")));
    }
    read + written > 0
}

pub fn run(optimiser: &mut Optimiser) -> bool {
    let changed = each_loop(optimiser, pair);
    if changed {
        optimiser.run("adce");
    }
    changed
}
