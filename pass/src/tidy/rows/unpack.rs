//! Reads floats with unaligned loads: several as one vector, or one that lies in two words.

use std::{collections::HashMap, ops::Range};

use tightpack_layout::Bits;

use super::Stretch;
use crate::{
    llvm::{Builder, Opcode, Value},
    tidy::bits::{Bit, Tracer},
    words,
};

/// Byte shuffles are cheap within this many bytes.
const WINDOW: i64 = 16;
const MIN_LANES: usize = 3;

/// A float whose leading bits are a run of bits in the record, and whose other bits are zero.
pub struct Field {
    value: Value,
    native: u64,
    /// The run, in bits from the start of the stream.
    start: i64,
    width: u64,
    /// The positions in the stretch of the first and the last load that it is made from.
    loads: [usize; 2],
}

impl Field {
    fn bytes(&self) -> Range<i64> {
        self.start / 8..(self.start + self.width as i64 + 7) / 8
    }

    fn mask(&self) -> u64 {
        (Bits(self.width).mask() << (self.native - self.width)) as u64
    }

    /// Whether the bytes that hold the run are no more than the float has.
    fn fits_lane(&self) -> bool {
        (self.start % 8) as u64 + self.width <= self.native
    }
}

fn field(tracer: &mut Tracer, loads: &HashMap<Value, (usize, i64)>, value: Value) -> Option<Field> {
    let trace = tracer.trace(value);
    let cut = trace.iter().take_while(|&&bit| bit == Bit::Zero).count();
    let locate = |bit: &Bit| {
        let Bit::Of(source, at) = bit else { return None };
        loads.get(source).map(|&(position, offset)| (position, offset * 8 + i64::from(*at)))
    };
    let places: Vec<_> = trace[cut..].iter().map(locate).collect::<Option<_>>()?;
    let (start, positions) = (places.first()?.1, places.iter().map(|place| place.0));
    let loads = [positions.clone().min()?, positions.max()?];
    let is_run = (start..).zip(&places).all(|(bit, place)| bit == place.1);
    is_run.then_some(Field { value, native: trace.len() as u64, start, width: places.len() as u64, loads })
}

/// The floats that a stretch reads, by their place in the record.
pub fn fields(stretch: &Stretch) -> Vec<Field> {
    let loads = stretch.words().filter(|(_, it)| !it.is_store());
    let loads = loads.map(|(position, it)| (it.instruction, (position, it.offset))).collect();
    let is_read = |it: &Value| it.has_opcode(Opcode::LLVMBitCast) && it.ty().float_format().is_some();
    let (mut tracer, block) = (Tracer::default(), stretch.accesses[0].instruction.block());
    let mut fields: Vec<_> =
        block.instructions().filter(is_read).filter_map(|it| field(&mut tracer, &loads, it)).collect();
    fields.sort_by_key(|field| field.start);
    fields
}

impl Stretch {
    /// The start of `size` bytes of storage around `bytes` that no store touches up to the access at `position`.
    /// They hold what they did at the start of the stretch, and loading them waits for no store.
    fn window(&self, bytes: Range<i64>, size: i64, position: usize) -> Option<i64> {
        let words: Vec<_> = self.words().map(|(_, it)| it.bytes()).collect();
        (bytes.end - size..=bytes.start).rev().find(|&start| {
            let mut window = start..start + size;
            !self.accesses[..position].iter().any(|it| it.is_store() && it.overlaps(&window))
                && window.all(|byte| words.iter().any(|word| word.contains(&byte)))
        })
    }
}

/// Reads fields of one type as a vector, if each few of them share a window.
fn vector(stretch: &Stretch, fields: &[Field]) -> Option<()> {
    let native = fields[0].native;
    let (size, per_window) = (native as i64 / 8, (WINDOW as u64 * 8 / native) as usize);
    let last = fields.iter().map(|it| it.loads[1]).max()?;
    let lanes =
        Vec::from_iter((0..fields.len().next_power_of_two()).map(|lane| &fields[lane.min(fields.len() - 1)]));
    let window = |part: &[&Field]| {
        stretch.window(part[0].bytes().start..part.iter().map(|it| it.bytes().end).max()?, WINDOW, last)
    };
    let windows: Vec<_> = lanes.chunks(per_window).map(window).collect::<Option<_>>()?;

    let b = &Builder::before(stretch.accesses[fields.iter().map(|it| it.loads[0]).min()?].instruction);
    let load = |&start: &i64| {
        let load = b.load(b.module.int(Bits(8)).lanes(WINDOW as usize), stretch.address(b, start), false);
        words::mark(load);
        load
    };
    let (mut parts, mut length) = (Vec::from_iter(windows.iter().map(load)), WINDOW as usize);
    while parts.len() > 1 {
        length *= 2;
        parts = parts.chunks(2).map(|pair| b.shuffle([pair[0], pair[1]], (0..length).map(Some))).collect();
    }
    let picks = lanes.iter().enumerate().flat_map(|(lane, field)| {
        let (number, bytes) = (lane / per_window, field.bytes());
        let base = number as i64 * WINDOW - windows[number];
        (0..size).map(move |byte| Some((base + (bytes.start + byte).min(bytes.end - 1)) as usize))
    });
    let raw = b.bit_cast(b.shuffle([parts[0]; 2], picks), b.module.int(Bits(native)).lanes(lanes.len()));
    let each = |number: fn(&Field) -> u64| b.module.vector(Bits(native), lanes.iter().map(|it| number(it)));
    let raised = b.shl(raw, each(|it| it.native - it.width - (it.start % 8) as u64));
    let floats = b.bit_cast(b.and(raised, each(Field::mask)), fields[0].value.ty().lanes(lanes.len()));
    fields.iter().enumerate().for_each(|(lane, field)| field.value.replace_uses(b.lane(floats, lane)));
    Some(())
}

/// Reads what it can as vectors of `width` bits, takes that out of `fields`, and returns how many they were.
pub fn vectors(stretch: &Stretch, fields: &mut Vec<Field>, width: u64) -> usize {
    let (mut next, before) = (0, fields.len());
    while let Some(first) = fields.get(next) {
        let alike = fields[next..].iter().take_while(|it| it.native == first.native && it.fits_lane());
        let most = alike.take((width / first.native) as usize).count();
        match (MIN_LANES..=most).rev().find(|count| vector(stretch, &fields[next..next + count]).is_some()) {
            Some(count) => _ = fields.drain(next..next + count),
            None => next += 1,
        }
    }
    before - fields.len()
}

/// Reads each field that lies in two words with one load. Says whether there was one.
pub fn scalars(stretch: &Stretch, fields: &[Field]) -> bool {
    let mut changed = false;
    for field in fields.iter().filter(|it| it.loads[0] != it.loads[1]) {
        let Some(start) = stretch.window(field.bytes(), 8, field.loads[1]) else { continue };
        let b = &Builder::before(stretch.accesses[field.loads[1]].instruction);
        let load = b.load(b.module.int(Bits(64)), stretch.address(b, start), false);
        words::mark(load);
        let code = b.resize(b.lshr(load, Bits((field.start - 8 * start) as u64)), Bits(field.native));
        field.value.replace_uses(b.bit_cast(b.shl(code, Bits(field.native - field.width)), field.value.ty()));
        changed = true;
    }
    changed
}
