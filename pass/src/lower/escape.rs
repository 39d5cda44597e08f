//! Uses that ask for an address: comparisons, differences, and escapes that get a stand-in.

use tightpack_layout::{Bits, Bytes};

use super::{
    element::Element,
    place::{Places, Pointee},
    transfer,
};
use crate::{
    expose::StandIn,
    llvm::{Builder, IntPredicate, Use, Value},
    words::AccessFlags,
};

/// Made-up addresses start here, far from real ones.
const FIRST_ADDRESS: u128 = 1 << 62;
/// Each stored bit is worth this many made-up bytes. That leaves room for any element, and aligns members.
const BYTES_PER_BIT: u128 = 128;

/// The most that a vector instruction or a cache line asks for.
const MAX_ALIGNMENT: Bytes = Bytes(128);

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

pub fn compare(places: &Places<'_>, comparison: Value) -> Value {
    let b = &Builder::before(comparison);
    let [left, right] = [0, 1].map(|side| number(places, b, comparison.operand(side)));
    // Made-up addresses are positive. Compared as signed, they reduce to indices, and loops get a trip count.
    let is_made_up = comparison.operands().all(|side| places.is_always_logical(side));
    let predicate = match comparison.predicate() {
        IntPredicate::ULT if is_made_up => IntPredicate::SLT,
        IntPredicate::ULE if is_made_up => IntPredicate::SLE,
        IntPredicate::UGT if is_made_up => IntPredicate::SGT,
        IntPredicate::UGE if is_made_up => IntPredicate::SGE,
        predicate => predicate,
    };
    b.compare(predicate, left, right)
}

pub fn address(places: &Places<'_>, conversion: Value) -> Value {
    let b = &Builder::before(conversion);
    b.resize(number(places, b, conversion.operand(0)), conversion.ty().scalar_width().unwrap_or(Bits(64)))
}

/// What `llvm.objectsize` returns when it does not know.
pub fn unknown_size(call: Value) -> Value {
    call.ty().constant(if call.operand(1).is_zero() { u128::MAX } else { 0 })
}

fn table_entry(b: &Builder, element: &Element<'_>) -> Value {
    let Element { program, member, placement, .. } = element;
    let decode = |all: u128, index: u64| {
        let (offset, width) = placement.element(member, index);
        member.decode(all >> (offset.0 - placement.offset.0) & width.mask())
    };
    let values = (0..=member.total_width().mask())
        .flat_map(|all| (0..member.count).map(move |index| decode(all, index)));
    let all = element.words(b, AccessFlags::default()).read_fixed(placement.offset, member.total_width());
    let table = b.pointer_cast(program.table(values, member.size.bits()), b.module.pointer());
    b.advance(table, b.add(b.mul(all, member.total_size()), b.mul(element.index, member.size)))
}

fn copy(b: &Builder, first: Element<'_>, size: Bytes, alignment: Bytes) -> Value {
    // The callee may count on the alignment of the declared type, which divides the member's size.
    let declared = Bytes(1 << first.member.total_size().0.trailing_zeros().min(MAX_ALIGNMENT.0.ilog2()));
    let slot = b.stack_slot(Bytes(size.0 + first.member.size.0), alignment.max(declared));
    transfer::elements(
        b,
        AccessFlags::default(),
        Pointee::Plain(slot),
        Pointee::Packed(first),
        b.index(first.covering(size)),
    );
    slot
}

pub fn stand_in(places: &Places<'_>, edge: Use, stand_in: StandIn) {
    let (user, b) = (edge.user, &Builder::before(edge.user));
    let asked = user.is_call().then(|| user.argument_number(edge.operand, "align")).flatten();
    let alignment = Bytes(asked.unwrap_or(1).max(16));
    let real = places.dispatch(b, edge.value(), &|pointee| {
        let real = match (pointee, stand_in) {
            (Pointee::Plain(pointer) | Pointee::Whole(pointer), _) => pointer,
            (Pointee::Packed(element), StandIn::Table) => table_entry(b, &element),
            (Pointee::Packed(element), StandIn::Copy(size)) => copy(b, element, size, alignment),
            (Pointee::Packed(element @ Element { member, index, .. }), StandIn::CopyMember) => {
                let all = copy(b, Element { index: b.index(0), ..element }, member.total_size(), alignment);
                b.advance(all, b.mul(index, member.size))
            }
        };
        Some(b.pointer_cast(real, edge.value().ty()))
    });
    edge.set(real.expect("every arm has a result"));
    user.clear_tail_call();
}
