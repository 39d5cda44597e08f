//! `memcpy`, `memmove` and `memset`, element by element. Long ones become loops, so code size stays constant.

use tightpack_layout::{Bits, Member};

use super::{
    bounds,
    element::Element,
    place::{Places, Pointee},
};
use crate::{
    codec,
    llvm::{Builder, IntPredicate, Value},
    precision,
    words::AccessFlags,
};

/// Up to this many elements are moved without a loop.
const MAX_UNROLLED: i64 = 16;

fn unrolled(b: &Builder, count: Value) -> Option<Vec<Value>> {
    let count = count.integer().filter(|count| (0..=MAX_UNROLLED).contains(count))?;
    Some((0..count as u64).map(|index| b.index(index)).collect())
}

fn packed_member<'a>(to: Pointee<'a>, from: Pointee<'a>) -> Option<Member<'a>> {
    match (to, from) {
        (Pointee::Packed(element), _) | (_, Pointee::Packed(element)) => Some(element.member),
        _ => None,
    }
}

/// Copies `count` elements. At least one side is packed, and the two may overlap.
pub fn elements(b: &Builder, flags: AccessFlags, to: Pointee<'_>, from: Pointee<'_>, count: Value) {
    let Some(member) = packed_member(to, from).filter(|member| member.size.0 > 0) else { return };
    // Between members of one kind, the stored bits need no conversion.
    let same_code = matches!((to, from), (Pointee::Packed(a), Pointee::Packed(b)) if a.member.kind == b.member.kind && !a.is_half && !b.is_half)
        && !precision::is_tuning();
    let address = |start, index| b.advance(start, b.mul_no_wrap(index, member.size));
    let read = |index| match from {
        Pointee::Packed(first) if same_code => first.after(b, index).read_code(b, flags),
        Pointee::Packed(first) => {
            b.resize(first.after(b, index).read(b, flags), codec::native_width(&member))
        }
        Pointee::Plain(start) | Pointee::Whole(start) => {
            b.load(b.module.int(codec::native_width(&member)), address(start, index), flags.volatile)
        }
    };
    let unit = if let Pointee::Packed(first) = to { first.unit(count) } else { 1 };
    let (count, start) = (b.divide(count, u128::from(unit)), |step| b.mul_no_wrap(step, u128::from(unit)));
    let read = |step| Vec::from_iter((0..unit).map(|it| read(b.add_no_wrap(start(step), u128::from(it)))));
    let write = |step, values: Vec<Value>| match to {
        Pointee::Packed(first) if same_code => first.after(b, step).write_code(b, flags, values[0]),
        Pointee::Packed(first) => first.after(b, start(step)).write_unit(b, flags, &values),
        // Padding becomes zero, so that copies of equal values have equal bytes.
        Pointee::Plain(start) | Pointee::Whole(start) => {
            b.store(b.resize(values[0], member.size.bits()), address(start, step), flags.volatile);
        }
    };
    if let Some(indices) = unrolled(b, count) {
        let values: Vec<_> = indices.iter().map(|&index| read(index)).collect();
        return indices.into_iter().zip(values).for_each(|(index, value)| write(index, value));
    }
    let backwards = match (to, from) {
        (Pointee::Packed(to), Pointee::Packed(from)) => {
            Some(b.compare(IntPredicate::SGT, to.index, from.index))
        }
        _ => None,
    };
    b.repeat(count, |step| {
        let index =
            backwards.map_or(step, |backwards| b.select(backwards, b.sub(b.sub(count, 1), step), step));
        write(index, read(index));
    });
}

/// The flags of a memory intrinsic, and the number of elements that it covers.
fn extent(b: &Builder, call: Value, member: &Member<'_>) -> (AccessFlags, Value) {
    let count = b.divide(b.resize(call.operand(2), Bits(64)), u128::from(member.size.0.max(1)));
    (AccessFlags { volatile: !call.operand(3).is_zero(), tag: None }, count)
}

pub fn copy(places: &Places<'_>, call: Value) -> Option<Value> {
    let b = &Builder::before(call);
    places.dispatch(b, call.operand(0), &|to| {
        places.dispatch(b, call.operand(1), &|from| {
            match packed_member(to, from) {
                Some(member) => {
                    let (flags, count) = extent(b, call, &member);
                    for side in [to, from] {
                        if let Pointee::Packed(first) = side {
                            bounds::check_access(b, &Element { moved: true, ..first }, count);
                        }
                    }
                    elements(b, flags, to, from, count);
                }
                None => _ = b.copy_of(call),
            }
            None
        })
    })
}

pub fn fill(places: &Places<'_>, call: Value) -> Option<Value> {
    let b = &Builder::before(call);
    places.dispatch(b, call.operand(0), &|to| {
        match to {
            Pointee::Packed(first) if first.member.size.0 > 0 => {
                let (flags, count) = extent(b, call, &first.member);
                bounds::check_access(b, &Element { moved: true, ..first }, count);
                let native =
                    b.mul(b.resize(call.operand(1), codec::native_width(&first.member)), u128::MAX / 0xff);
                let unit = u128::from(first.unit(count));
                let (count, natives) = (b.divide(count, unit), vec![native; unit as usize]);
                let write = |step| first.after(b, b.mul_no_wrap(step, unit)).write_unit(b, flags, &natives);
                match unrolled(b, count) {
                    Some(indices) => indices.into_iter().for_each(write),
                    None => b.repeat(count, write),
                }
            }
            Pointee::Packed(_) => {}
            _ => _ = b.copy_of(call),
        }
        None
    })
}
