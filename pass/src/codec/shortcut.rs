//! A short way around the conversion of a float with an exponent of its own, for the inside of an atomic update.
//!
//! No vectoriser comes there, and the processor cannot overlap the work with any other, so a branch pays. A normal number has the
//! code that it would have with the native exponent, less a constant. Only the others take the whole conversion.

use tightpack_layout::{Bits, Float, Kind, Member, Rounding};

use super::{Processor, hardware};
use crate::{
    llvm::{Builder, IntPredicate, Value},
    program::Program,
};

pub struct Shortcut<'a> {
    float: Float,
    /// The member with the native exponent, and a sign.
    wide: Member<'a>,
}

impl<'a> Shortcut<'a> {
    /// Nothing if the conversion is short anyway, or if random rounding would draw differently.
    pub fn of(member: &Member<'a>, function: Value) -> Option<Self> {
        let Kind::Float(float) = member.kind else { return None };
        let is_binary32 = float.exponents == Some((-126, 127)) && float.mantissa == Bits(23);
        let is_binary16 = hardware::binary16_scale(float, Processor::of(function)).is_some();
        let is_short = float.has_native_exponent()
            || (is_binary32 || is_binary16) && member.rounding() == Rounding::Nearest;
        let is_exact = matches!(member.rounding(), Rounding::Truncate | Rounding::Nearest);
        let kind = Kind::Float(Float { exponents: None, is_signed: true, ..float });
        let wide = Member { kind, stated_rounding: Some(member.rounding()), ..*member };
        (is_exact && !is_short && float.native.width() <= Bits(64)).then_some(Shortcut { float, wide })
    }

    /// What the wide magnitude of a normal number has more than its own.
    fn excess(&self) -> u128 {
        self.float.rebias() << self.float.mantissa.0
    }

    /// How far the sign moves.
    fn spare(&self) -> Bits {
        Bits(self.wide.width().0 - 1 - self.float.magnitude_width().0)
    }

    /// `short`, unless `magnitude` is that of no normal number.
    fn unless_special(
        &self,
        b: &Builder,
        magnitude: Value,
        short: Value,
        long: impl FnOnce() -> Value,
    ) -> Value {
        let least = 1 << self.float.mantissa.0;
        // The largest counts as special: with the native exponent, a number that overflows may end there.
        let is_special = b.compare(IntPredicate::UGE, b.sub(magnitude, least), self.float.largest() - least);
        let fork = b.position().block();
        let [result] = b.either(is_special, || [long()], [short]);
        // Otherwise LLVM computes both, and selects.
        let [rare, usual] = [1, 2000].map(|weight| b.module.int(Bits(32)).constant(weight).into());
        fork.terminator()
            .set_metadata("prof", b.module.tuple(&[b.module.text_node("branch_weights"), rare, usual]));
        result
    }

    /// Like [`decode`](super::decode), which `long` emits.
    pub fn decode(&self, program: &Program, b: &Builder, code: Value, long: impl FnOnce() -> Value) -> Value {
        let magnitude = b.and(code, self.float.magnitude_width().mask());
        let wide = b.or(b.add(magnitude, self.excess()), b.shl(b.xor(code, magnitude), self.spare()));
        self.unless_special(b, magnitude, super::decode(program, b, &self.wide, wide), long)
    }

    /// Like [`encode`](super::encode), which `long` emits.
    pub fn encode(
        &self,
        program: &Program,
        b: &Builder,
        native: Value,
        long: impl FnOnce() -> Value,
    ) -> Value {
        let wide = super::encode(program, b, &self.wide, native, None);
        // Where the format has no sign, one makes the magnitude too large.
        let sign = b.and(wide, u128::from(self.float.is_signed) << (self.wide.width().0 - 1));
        let magnitude = b.sub(b.xor(wide, sign), self.excess());
        self.unless_special(b, magnitude, b.or(magnitude, b.lshr(sign, self.spare())), long)
    }
}
