//! Reads codes with unaligned loads: several as one vector, or one that lies in two words.

use std::{collections::BTreeSet, ops::Range};

use tightpack_layout::Bits;

use super::stretch::{Access, Stretch};
use crate::{
    llvm::{Builder, Value},
    optimise::common::bits::{self, Tracer},
    words,
};

/// Byte shuffles are cheap within this many bytes.
const WINDOW: i64 = 16;

/// A value whose bits are a run of bits in memory.
#[derive(Clone)]
struct Field {
    /// The run, in bits of the object.
    bits: Range<i64>,
    /// The positions in the stretch of the loads that it is made from.
    loads: Vec<usize>,
}

impl Field {
    fn new(stretch: &Stretch<'_>, tracer: &mut Tracer, value: Value) -> Option<Field> {
        let trace = tracer.trace(value);
        let (mut start, mut loads, mut width) = (None, Vec::new(), 0);
        for piece in bits::pieces(&trace) {
            let position = stretch.position(piece.source)?;
            let first = 8 * stretch.accesses[position].offset + piece.from as i64 - piece.to as i64;
            if *start.get_or_insert(first) != first {
                return None;
            }
            loads.push(position);
            width += piece.width as i64;
        }
        start.filter(|_| width == trace.len() as i64).map(|start| Field { bits: start..start + width, loads })
    }

    fn bytes(&self) -> Range<i64> {
        self.bits.start.div_euclid(8)..(self.bits.end + 7).div_euclid(8)
    }
}

/// How to read some fields of one width at once, in the place of the first load.
pub struct Read {
    pub first: Access,
    fields: Vec<Field>,
    /// The bytes of a lane. A field lies at its top.
    lane: i64,
    /// For each 16 bytes of the vector, the loads that fill them.
    windows: Vec<Vec<Range<i64>>>,
}

/// The few loads of a power of two of `readable` bytes that hold all `needed` ones.
fn cover(mut needed: BTreeSet<i64>, readable: &BTreeSet<i64>, largest: i64) -> Option<Vec<Range<i64>>> {
    let mut windows = Vec::new();
    while let Some(&byte) = needed.first() {
        let sizes = [16, 8, 4, 2, 1].into_iter().filter(|&size| size <= largest);
        let all = sizes.flat_map(|size| (byte - size + 1..=byte).map(move |start| start..start + size));
        let allowed = all.filter(|window| window.clone().all(|byte| readable.contains(&byte)));
        // Of equals this takes the last: the smallest, and then the one that starts latest.
        let window = allowed.max_by_key(|window| needed.range(window.clone()).count())?;
        needed.retain(|byte| !window.contains(byte));
        windows.push(window);
    }
    Some(windows)
}

impl Read {
    /// `is_padded` if the vector has more lanes than there are values.
    pub fn plan(
        stretch: &Stretch<'_>,
        tracer: &mut Tracer,
        values: &[Value],
        is_padded: bool,
    ) -> Option<Read> {
        let fields: Vec<_> =
            values.iter().map(|&it| Field::new(stretch, tracer, it)).collect::<Option<_>>()?;
        let start = *fields.iter().flat_map(|field| &field.loads).min()?;
        let first = stretch.accesses[start];
        let is_unchanged = |field: &Field| {
            field.loads.iter().all(|&position| {
                let (load, mut passed) =
                    (&stretch.accesses[position], stretch.accesses[start..position].iter());
                load.object == first.object
                    && !passed.any(|it| it.is_store() && stretch.may_touch(it, load, &field.bytes()))
            })
        };
        let lane = fields.iter().map(|it| (it.bytes().count()).next_power_of_two() as i64).max()?;
        if lane > 8 || !fields.iter().all(is_unchanged) {
            return None;
        }

        // Only bytes that the stretch touches are sure to exist. A load that straddles recent stores stalls.
        let needed = |fields: &[Field]| BTreeSet::from_iter(fields.iter().flat_map(Field::bytes));
        let stored = |all: &[Access]| {
            BTreeSet::from_iter(
                all.iter().filter(|it| it.object == first.object && it.is_store()).flat_map(Access::bytes),
            )
        };
        let is_rewritten = !stored(&stretch.accesses).is_disjoint(&needed(&fields));
        let readable = if fields.iter().all(|it| it.bits.end - it.bits.start == 8 * lane)
            && (is_rewritten || is_padded)
        {
            // These loads match the stores of `write`, and leave zeros in spare lanes.
            needed(&fields)
        } else if is_rewritten && !stretch.is_streamed(&first) {
            return None;
        } else {
            let mut touched = BTreeSet::from_iter(stretch.of_object(first.object).flat_map(Access::bytes));
            // Bytes between two others exist too. What another thread writes to them is dropped, but TSan would object.
            if values.len() == 1 && !first.instruction.function().has_attribute("sanitize_thread") {
                let (bytes, least) = (fields[0].bytes(), *touched.first()?);
                touched.extend((bytes.end - 8).max(least)..bytes.end);
            }
            touched
        };
        let readable = &readable - &stored(&stretch.accesses[..start]);
        let largest = if values.len() == 1 { 8 } else { WINDOW };
        let parts =
            fields.chunks((WINDOW / lane) as usize).map(|part| cover(needed(part), &readable, largest));
        Some(Read { first, lane, windows: parts.collect::<Option<_>>()?, fields })
    }

    fn is_whole(&self) -> bool {
        self.fields.iter().all(|it| it.bits.end - it.bits.start == 8 * self.lane)
    }

    /// About how many instructions this saves.
    pub fn gain(&self) -> i64 {
        let (loads, count) = (self.windows.iter().flatten().count() as i64, self.fields.len() as i64);
        if self.is_whole() { count - loads } else { 3 * count - 2 * loads - 1 }
    }

    fn load(&self, b: &Builder, window: &Range<i64>) -> Value {
        let size = window.end - window.start;
        let ty = if size == WINDOW {
            b.module.int(Bits(64)).lanes(2)
        } else {
            b.module.int(Bits(8 * size as u64))
        };
        let load = b.load(ty, self.first.address(b, window.start), false);
        words::mark(load);
        load
    }

    /// Up to 16 bytes of the vector, in pieces of `unit` bytes.
    fn part(&self, b: &Builder, fields: &[Field], windows: &[Range<i64>], unit: i64) -> Value {
        let (element, count) = (b.module.int(Bits(8 * unit as u64)), (WINDOW / unit) as usize);
        let mut sources = vec![None; count];
        for (number, field) in (1..).zip(fields) {
            for byte in field.bytes().step_by(unit as usize) {
                sources[((number * self.lane - field.bytes().end + byte) / unit) as usize] = Some(byte);
            }
        }
        // Spare lanes are zero: what else they held could make an operation trap, or slow.
        let start = element.lanes(count).zero();
        windows.iter().fold(start, |part, window| {
            let mut loaded = self.load(b, window);
            let pick = |lane: usize| {
                sources[lane].filter(|it| window.contains(it)).map(|it| ((it - window.start) / unit) as usize)
            };
            if loaded.ty() == element {
                return (0..count)
                    .filter(|&lane| pick(lane).is_some())
                    .fold(part, |part, lane| b.with_lane(part, lane, loaded));
            }
            if loaded.ty().lane_count().is_none() {
                loaded = b.with_lane(
                    loaded.ty().lanes((WINDOW / (window.end - window.start)) as usize).zero(),
                    0,
                    loaded,
                );
            }
            let in_place = (window.end - window.start) / unit;
            if part == start
                && (0..count).all(|lane| pick(lane) == Some(lane).filter(|&it| (it as i64) < in_place))
            {
                return b.bit_cast(loaded, part.ty());
            }
            let picks = (0..count).map(|lane| Some(pick(lane).map_or(lane, |it| count + it)));
            b.shuffle([part, b.bit_cast(loaded, part.ty())], picks)
        })
    }

    /// Emits a vector of `lanes` integers.
    pub fn vector(&self, b: &Builder, lanes: usize) -> Value {
        let origin = self.fields[0].bytes().start;
        let is_aligned = |bytes: Range<i64>| {
            (bytes.start - origin) % self.lane == 0 && (bytes.end - origin) % self.lane == 0
        };
        let mut all = self.fields.iter().map(Field::bytes).chain(self.windows.iter().flatten().cloned());
        let unit = if all.all(is_aligned) { self.lane } else { 1 };
        let chunks = self.fields.chunks((WINDOW / self.lane) as usize).zip(&self.windows);
        let ty = b.module.int(Bits(8 * self.lane as u64)).lanes((WINDOW / self.lane) as usize);
        let mut parts = Vec::from_iter(
            chunks.map(|(fields, windows)| b.bit_cast(self.part(b, fields, windows, unit), ty)),
        );
        parts.resize(parts.len().max(lanes * self.lane as usize / WINDOW as usize), ty.zero());
        while parts.len() > 1 {
            let count = 2 * parts[0].ty().lane_count().unwrap_or(1);
            parts = parts.chunks(2).map(|pair| b.shuffle([pair[0], pair[1]], (0..count).map(Some))).collect();
        }
        let raw = b.shuffle([parts[0]; 2], (0..lanes).map(Some));
        let gap =
            |lane: usize| self.fields.get(lane).map_or(0, |it| (8 * it.bytes().end - it.bits.end) as u64);
        let raised = b.shl(raw, b.module.vector(ty.lane_width(), (0..lanes).map(gap)));
        let width = Bits((self.fields[0].bits.end - self.fields[0].bits.start) as u64);
        b.resize(b.lshr(raised, Bits(ty.lane_width().0 - width.0)), width)
    }

    /// Emits the one field with one load, if it took several.
    pub fn scalar(&self, b: &Builder) -> Option<Value> {
        let (field, [window]) = (&self.fields[0], &self.windows[0][..]) else { return None };
        let (shift, width) = (field.bits.start - 8 * window.start, field.bits.end - field.bits.start);
        (field.loads.len() > 1)
            .then(|| b.resize(b.lshr(self.load(b, window), Bits(shift as u64)), Bits(width as u64)))
    }
}
