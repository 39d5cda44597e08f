//! What the random rounding modes draw from.

use tightpack_layout::{Bits, Member, Rounding};

use super::runtime::Helper;
use crate::{
    llvm::{Builder, Module, Value},
    markers,
    program::Program,
    words::{self, AccessFlags},
};

/// What `TIGHTPACK_DITHER` and `tightpack::dither!` call.
const SET_KEY: &str = "__tightpack_dither";

/// The one variable of the process that holds a hash of the number that was last set.
fn key(module: Module) -> Value {
    module.shared_variable("__tightpack_dither_key", module.int(Bits(32)))
}

/// Replaces the calls that set the key by stores. Says whether there were any.
pub fn lower_dither_calls(module: Module) -> bool {
    let calls = markers::calls(module, SET_KEY);
    for call in calls.iter().filter(|it| it.argument_count() == 1).map(|it| it.into_plain_call()) {
        let b = &Builder::before(call);
        // The last steps of SplitMix64. They take 0 to 0, so a program starts as if it had set that.
        let fold = |number, shift| b.xor(number, b.lshr(number, Bits(shift)));
        let mixed = b.mul(fold(b.resize(call.operand(0), Bits(64)), 30), 0xbf58_476d_1ce4_e5b9);
        let mixed = fold(b.mul(fold(mixed, 27), 0x94d0_49bb_1331_11eb), 31);
        b.store(b.resize(mixed, Bits(32)), key(module), false).assume_aligned(Bits(32).bytes());
        call.erase();
    }
    !calls.is_empty()
}

/// The noise for a store to the element that starts at bit `position` of the storage.
pub fn draw(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    flags: AccessFlags,
    position: impl Fn() -> Value,
) -> Option<Value> {
    match member.rounding() {
        Rounding::Truncate | Rounding::Nearest => None,
        Rounding::Stochastic => {
            let draw = || Helper::Random.call(program, b, &[]).unwrap_or(b.index(0));
            if member.kind.native()?.mantissa() <= Bits(64) {
                return Some(draw());
            }
            Some(b.or(b.shl(b.resize(draw(), Bits(128)), Bits(64)), b.resize(draw(), Bits(128))))
        }
        Rounding::Dithered => {
            let key = b.load(b.module.int(Bits(32)), key(b.module), false).assume_aligned(Bits(32).bytes());
            words::set_apart(key, flags);
            Some(b.add(key, b.mul(b.add(b.resize(position(), Bits(32)), 1), 0x9e37_79b9)))
        }
    }
}
