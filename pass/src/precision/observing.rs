//! Tuning builds that observe: each value that a number member gets or gives goes into the row of its class in a table.

use tightpack_layout::{
    Bits, Float, Grid, Kind, Member,
    tuning::{self, Key},
};

use super::runtime::{self, Helper};
use crate::{
    codec::float,
    llvm::{Builder, IntPredicate, Value},
    program::Program,
};

/// Two floats whose bits differ by less are within a sixteenth of each other, or so.
const SMALL_STEP: u128 = 1 << 48;

pub fn is_on() -> bool {
    super::is_tuning() && super::is_on(tuning::OBSERVING)
}

/// A native as a binary64 or a 64-bit integer, and its class.
fn widened(b: &Builder, member: &Member<'_>, native: Value) -> Option<[Value; 2]> {
    let native = b.freeze(native);
    match member.kind {
        Kind::Float(Float { native: format, .. }) | Kind::Grid(Grid { native: format, .. })
            if format.width() <= Bits(64) =>
        {
            let bits = b.bit_cast(float::to_binary64(b, format, native), b.index(0).ty());
            Some([bits, b.lshr(bits, Bits(52))])
        }
        Kind::Range(min, _, None) => {
            let bits = if min < 0 { b.resize_signed(native, Bits(64)) } else { b.resize(native, Bits(64)) };
            let sign = if min < 0 { b.ashr(bits, Bits(63)) } else { b.index(0) };
            let length = b.sub(b.index(64), b.leading_zeros(b.xor(bits, sign)));
            Some([bits, b.or(length, b.and(sign, tuning::NEGATIVE_CLASS as u128))])
        }
        Kind::Float(_) | Kind::Range(..) | Kind::Bool | Kind::Enum(_) | Kind::Grid(_) | Kind::Bitset(_) => {
            None
        }
    }
}

/// Notes a value that is read, as a constant has no store. Returns its bits, and the address of its row or 0.
pub fn note(program: &Program, b: &Builder, member: &Member<'_>, native: Value) -> Option<[Value; 2]> {
    let [bits, class] = widened(b, member, native)?;
    let (record, index) = program.owner(member);
    let variable = Key::new(record, index).table();
    let cache = b.module.shared_variable(&format!("__{variable}"), bits.ty());
    Some([
        bits,
        Helper::Observe.call(program, b, &[cache, runtime::text(program, b, &variable), class, bits])?,
    ])
}

/// Notes a value that is stored over the one that `old` reads.
pub fn note_store(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    native: Value,
    old: impl FnOnce() -> Value,
) {
    let Some([new, row]) = note(program, b, member, native) else { return };
    b.when(b.compare(IntPredicate::NE, row, 0), || {
        let change = b.sub(new, widened(b, member, old()).expect("the member is the same")[0]);
        let is_step = match member.kind.native() {
            Some(_) => b.and(
                b.compare(IntPredicate::NE, change, 0),
                b.compare(IntPredicate::ULT, b.add(change, SMALL_STEP), 2 * SMALL_STEP),
            ),
            None => b.compare(IntPredicate::EQ, change, 1),
        };
        Helper::Sample.call(program, b, &[row, is_step]);
    });
}
