//! Ranges, sentinels and enums.

use tightpack_layout::{Bits, Extension, Member};

use crate::{
    llvm::{Builder, IntPredicate, Value},
    program::Program,
};

/// Up to this many enumerators are found by comparing with each; more by a binary search.
const MAX_COMPARED: usize = 8;

pub fn look_up(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    entries: impl Iterator<Item = u128>,
    index: Value,
) -> Value {
    let table = program.table(entries, member.size.bits());
    b.load(b.module.int(member.size.bits()), b.advance(table, b.mul(index, member.size)), false)
}

/// The position of the last of `values` that is at most `native`, or 0.
pub fn rank(program: &Program, b: &Builder, member: &Member<'_>, values: &[i128], native: Value) -> Value {
    let at_least = if values[0] < 0 { IntPredicate::SGE } else { IntPredicate::UGE };
    let reaches = |bound: Value| b.resize(b.compare(at_least, native, bound), Bits(64));
    if values.len() <= MAX_COMPARED {
        let bounds = values[1..].iter().map(|&value| native.ty().constant(value as u128));
        return bounds.fold(b.index(0), |rank, bound| b.add(rank, reaches(bound)));
    }
    let (mut rank, mut left) = (b.index(0), values.len() as u128);
    while left > 1 {
        let half = left / 2;
        let bound = look_up(program, b, member, values.iter().map(|&value| value as u128), b.add(rank, half));
        rank = b.add(rank, b.mul(reaches(bound), half));
        left -= half;
    }
    rank
}

/// Reads an integer, or each lane of a vector, from its low `width` bits. The others are clear.
pub fn extend(b: &Builder, code: Value, width: Bits, extension: Extension) -> Value {
    let unused = Bits(code.ty().lane_width().0 - width.0);
    match extension {
        Extension::Zero => code,
        Extension::Sign => b.ashr(b.shl(code, unused), unused),
        Extension::Window(min) => b.add(b.and(b.sub(code, min as u128), width.mask()), min as u128),
    }
}

fn replace(b: &Builder, value: Value, old: i128, new: i128) -> Value {
    b.select(b.compare(IntPredicate::EQ, value, old as u128), value.ty().constant(new as u128), value)
}

pub fn encode_sentinel(b: &Builder, native: Value, [max, also, origin]: [i128; 3]) -> Value {
    b.sub(replace(b, native, also, max + 1), origin as u128)
}

pub fn decode_sentinel(b: &Builder, code: Value, width: Bits, [min, max, also, origin]: [i128; 4]) -> Value {
    replace(b, extend(b, b.add(code, origin as u128), width, Extension::Window(min)), max + 1, also)
}
