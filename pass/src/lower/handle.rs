//! Handles: logical pointers in 64 bits, for memory and for calls that were not inlined.
//!
//! The low 48 bits are the address of the storage. The others are a code for the member and the element, and no address that a
//! program can use has such a code. A handle never leaves its module, so each module numbers its own codes.

use std::cell::RefCell;

use indexmap::IndexMap;
use tightpack_layout::Bits;

use super::{
    bounds,
    place::{Place, Places, Pointee},
};
use crate::{
    llvm::{Builder, IntPredicate, Value},
    program::{Program, Target},
};

const ADDRESS: Bits = Bits(48);
/// Codes start above five-level paging, and end below the negative numbers that stand for special buffers.
const CODES: std::ops::Range<u64> = 0x0100..0xff00;
/// How many elements a handle may point in front of or behind its member, as the end of a strided loop does.
const MAX_SLACK: u64 = 256;

/// The codes of one target.
#[derive(Clone, Copy)]
struct Numbering {
    first: u64,
    /// The number of codes in front of that of element 0.
    slack: u64,
    length: u64,
}

#[derive(Default)]
pub struct Codes(RefCell<IndexMap<Target, Numbering>>);

impl Codes {
    fn of(&self, program: &Program, b: &Builder, target: Target) -> Numbering {
        let mut known = self.0.borrow_mut();
        let first = known.last().map_or(CODES.start, |(_, last)| last.first + last.length);
        let numbering = *known.entry(target).or_insert_with(|| {
            let count = program.member(target).map_or(0, |it| it.0.count);
            let slack = count.min(MAX_SLACK);
            Numbering { first, slack, length: count + 1 + 2 * slack }
        });
        if numbering.first + numbering.length > CODES.end && numbering.first == first {
            let message = format!(
                "{} has too many elements for a pointer that is kept in an array or passed to a recursive or large \
                 function; pass the record and an index",
                program.describe(target)
            );
            program.error(b.position().function(), &program.current_site(), &message);
        }
        numbering
    }
}

pub fn pack(places: &Places<'_>, call: Value) -> Value {
    let (b, program, pointer) = (&Builder::before(call), places.program, call.operand(0));
    let handle = places.dispatch(b, pointer, &|pointee| {
        let (target, storage, index) = match pointee {
            Pointee::Plain(pointer) => return Some(pointer),
            Pointee::Packed(element) => (element.target, element.storage, element.index),
            Pointee::Whole(storage) => (places.flow[&pointer].targets[0], storage, b.index(0)),
        };
        let Numbering { first, slack, length } = places.codes.of(program, b, target);
        let (step, address) = (b.add(index, u128::from(slack)), b.pointer_cast(storage, index.ty()));
        let is_near = b.compare(IntPredicate::ULT, step, u128::from(length));
        bounds::stop_unless(program, b, target, is_near, "has left it, for element %lld", [index, index]);
        // Only AArch64 keeps tags in the top bits, and x86-64 gives out such addresses only on request.
        let is_low = b.compare(IntPredicate::ULE, address, ADDRESS.mask());
        bounds::stop_unless(
            program,
            b,
            target,
            is_low,
            "cannot be kept, as the address %#llx has more than 48 bits",
            [address, address],
        );
        Some(b.to_pointer(b.or(b.shl(b.add(step, u128::from(first)), ADDRESS), address)))
    });
    handle.expect("every arm has a result")
}

pub fn unpack(places: &Places<'_>, call: Value) -> Place {
    let (b, origin) = (&Builder::before(call), &places.flow[&call]);
    places.program.current.replace(Some((origin.targets[0], origin.site.clone())));
    let handle = b.pointer_cast(call.operand(0), b.index(0).ty());
    let (code, storage) = (b.lshr(handle, ADDRESS), b.to_pointer(b.and(handle, ADDRESS.mask())));
    origin.targets.iter().fold(Place { storage, ..places.ordinary() }, |otherwise, &target| {
        let Numbering { first, slack, length } = places.codes.of(places.program, b, target);
        let step = b.sub(code, u128::from(first));
        let (is_it, index) =
            (b.compare(IntPredicate::ULT, step, u128::from(length)), b.sub(step, u128::from(slack)));
        let index = if origin.targets.len() == 1 { index } else { b.select(is_it, index, otherwise.index) };
        Place { tag: b.select(is_it, places.tag(target), otherwise.tag), storage, index }
    })
}
