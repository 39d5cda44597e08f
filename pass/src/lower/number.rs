//! Uses that ask for a number: comparisons and differences.

use std::collections::HashSet;

use tightpack_layout::Bits;

use super::{
    bounds,
    element::Element,
    place::{Places, Pointee},
};
use crate::{
    llvm::{Builder, IntPredicate, Opcode, Value},
    usage,
};

/// Made-up addresses start here, far from real ones.
const FIRST_ADDRESS: u128 = 1 << 62;
/// Each stored bit is worth this many made-up bytes. That leaves room for any element, and aligns members.
const BYTES_PER_BIT: u128 = 128;

/// A number for a pointer. Different elements get different ones, at their native distance within a member.
fn number(places: &Places<'_>, b: &Builder, pointer: Value) -> Value {
    let real = |pointer| b.pointer_cast(pointer, b.index(0).ty());
    let made_up = |storage, bit: u64| {
        // The mask leaves room, so that sums do not wrap even for a pointer with a tag in its top bits.
        let record = b.and(b.mul(real(storage), 8 * BYTES_PER_BIT), FIRST_ADDRESS / 2 - 1);
        b.add(record, FIRST_ADDRESS + u128::from(bit) * BYTES_PER_BIT)
    };
    let number = places.dispatch(b, pointer, &|pointee| {
        Some(match pointee {
            Pointee::Plain(pointer) => real(pointer),
            Pointee::Whole(storage) => made_up(storage, 0),
            Pointee::Packed(Element { storage, placement, index, member, .. }) => b.add_no_wrap(
                made_up(storage, placement.group_start.bits().0 + placement.offset.0),
                b.mul_no_wrap(index, member.size),
            ),
        })
    });
    number.expect("every arm has a result")
}

/// The numbers by which two pointers are ordered. Beside an ordinary pointer, a member lies where its record's storage does.
fn beside_ordinary(places: &Places<'_>, b: &Builder, comparison: Value, numbers: [Value; 2]) -> [Value; 2] {
    let sides = [0, 1].map(|side| places.of(comparison.operand(side)));
    let is_ordinary = sides.map(|it| b.compare(IntPredicate::EQ, it.tag, 0));
    [0, 1].map(|side| {
        let is_alone = b.and(b.not(is_ordinary[side]), is_ordinary[1 - side]);
        b.select(is_alone, b.pointer_cast(sides[side].storage, numbers[side].ty()), numbers[side])
    })
}

pub fn compare(places: &Places<'_>, comparison: Value) -> Value {
    let b = &Builder::before(comparison);
    let [left, right] = [0, 1].map(|side| number(places, b, comparison.operand(side)));
    let is_order = !matches!(comparison.predicate(), IntPredicate::EQ | IntPredicate::NE);
    let is_made_up = comparison.operands().all(|side| places.is_always_logical(side));
    let [left, right] = match is_made_up || !is_order {
        true => [left, right],
        false => beside_ordinary(places, b, comparison, [left, right]),
    };
    // Made-up addresses are positive. Compared as signed, they reduce to indices, and loops get a trip count.
    let predicate = match comparison.predicate() {
        IntPredicate::ULT if is_made_up => IntPredicate::SLT,
        IntPredicate::ULE if is_made_up => IntPredicate::SLE,
        IntPredicate::UGT if is_made_up => IntPredicate::SGT,
        IntPredicate::UGE if is_made_up => IntPredicate::SGE,
        predicate => predicate,
    };
    b.compare(predicate, left, right)
}

/// Stops the program at a distance between two members, or two records, unless it is only compared. It has no meaning.
fn check_distance(places: &Places<'_>, difference: Value) {
    let pointer = |side: Value| side.has_opcode(Opcode::LLVMPtrToInt).then(|| side.operand(0));
    let (Some(left), Some(right)) = (pointer(difference.operand(0)), pointer(difference.operand(1))) else {
        return;
    };
    let Some(origin) = places.flow.get(&left).or(places.flow.get(&right)) else { return };
    if !usage::stays_internal(difference, &|_| false, &mut HashSet::new()) {
        let (b, [left, right]) = (&Builder::before(difference), [left, right].map(|it| places.of(it)));
        let both_ordinary = b.compare(IntPredicate::EQ, b.or(left.tag, right.tag), 0);
        let is_same = b.and(
            b.compare(IntPredicate::EQ, left.tag, right.tag),
            b.not(b.differ(left.storage, right.storage)),
        );
        let holds = if left.storage == right.storage {
            b.compare(IntPredicate::EQ, left.tag, right.tag)
        } else {
            b.or(both_ordinary, is_same)
        };
        let complaint = "is subtracted from a pointer into another member or record";
        bounds::stop_unless(
            places.program,
            b,
            origin.targets[0],
            holds,
            complaint,
            [left.index, right.index],
        );
    }
}

pub fn address(places: &Places<'_>, conversion: Value) -> Value {
    let b = &Builder::before(conversion);
    let is_logical =
        |side: Value| side.has_opcode(Opcode::LLVMPtrToInt) && places.flow.contains_key(&side.operand(0));
    let differences = conversion.users().filter(|it| {
        it.has_opcode(Opcode::LLVMSub) && it.operands().find(|&it| is_logical(it)) == Some(conversion)
    });
    differences.for_each(|difference| check_distance(places, difference));
    b.resize(number(places, b, conversion.operand(0)), conversion.ty().scalar_width().unwrap_or(Bits(64)))
}

/// What `llvm.objectsize` returns when it does not know.
pub fn unknown_size(call: Value) -> Value {
    call.ty().constant(if call.operand(1).is_zero() { u128::MAX } else { 0 })
}
