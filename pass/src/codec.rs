//! Emits the layout crate's codings as instructions, without a branch or a call.
//!
//! A *native* is an integer with the bits of an element. A *code* is an integer of 64 bits, or of 128 for wide
//! floats, whose low bits are what is stored. `encode` may leave other bits set; `decode` needs them clear.

use tightpack_layout::{Bits, Coding, FloatFormat, Kind, Member};

use crate::{
    llvm::{Builder, IntPredicate, Opcode, Value},
    program::Program,
};

/// Up to this many enumerators are found by comparing with each; more by a binary search.
const MAX_COMPARED: usize = 8;

/// Makes a NaN quiet, in a float or in a vector of them.
///
/// A binary32 takes a detour through binary64, which `tidy` removes: the vectoriser may pair up any two calls,
/// and LLVM 22's x86 back end crashes on `llvm.canonicalize.v2f32`.
pub fn quieted(b: &Builder, float: Value) -> Value {
    let wide = b.float_cast(float, float.ty().with_element(b.module.float(FloatFormat::Binary64)));
    b.float_cast(canonicalize(b, wide), float.ty())
}

pub fn canonicalize(b: &Builder, float: Value) -> Value {
    b.call(b.module.intrinsic("llvm.canonicalize", &[float.ty()]), &[float])
}

/// What `quieted` was given, if `value` has the form of its result.
pub fn unquieted(value: Value) -> Option<Value> {
    let inside = |value: Value, cast| if value.has_opcode(cast) { value.operand(0) } else { value };
    let call = inside(value, Opcode::LLVMFPTrunc);
    let operand = call.callee_name().starts_with("llvm.canonicalize.").then(|| call.operand(0))?;
    let float = if call == value { operand } else { inside(operand, Opcode::LLVMFPExt) };
    (float.ty() == value.ty()).then_some(float)
}

pub fn native_width(member: &Member<'_>) -> Bits {
    match member.kind {
        Kind::Float(format, _) => format.width(),
        _ => member.size.bits(),
    }
}

pub fn code_width(member: &Member<'_>) -> Bits {
    Bits(if native_width(member) > Bits(64) { 128 } else { 64 })
}

pub struct Codec<'a> {
    pub program: &'a Program,
    pub builder: &'a Builder,
    pub member: Member<'a>,
}

impl Codec<'_> {
    fn look_up(&self, entries: impl Iterator<Item = u128>, index: Value) -> Value {
        let (b, size) = (self.builder, self.member.size);
        let table = self.program.table(entries, size.bits());
        b.load(b.module.int(size.bits()), b.advance(table, b.mul(index, size)), false)
    }

    /// The position of the last of `values` that is at most `native`, or 0.
    fn rank(&self, values: &[i128], native: Value) -> Value {
        let b = self.builder;
        let at_least = if values[0] < 0 { IntPredicate::SGE } else { IntPredicate::UGE };
        let reaches = |bound: Value| b.resize(b.compare(at_least, native, bound), Bits(64));
        if values.len() <= MAX_COMPARED {
            let bounds = values[1..].iter().map(|&value| native.ty().constant(value as u128));
            return bounds.fold(b.index(0), |rank, bound| b.add(rank, reaches(bound)));
        }
        let (mut rank, mut left) = (b.index(0), values.len() as u128);
        while left > 1 {
            let half = left / 2;
            let bound = self.look_up(values.iter().map(|&value| value as u128), b.add(rank, half));
            rank = b.add(rank, b.mul(reaches(bound), half));
            left -= half;
        }
        rank
    }

    /// Sets the quiet bit of a NaN, which keeps it a NaN when low bits are cut.
    fn quiet(&self, format: FloatFormat, native: Value) -> Value {
        let b = self.builder;
        let is_single_instruction = b.module.triple().starts_with("x86_64")
            && format.width() <= Bits(64)
            && !b.position().function().has_attribute("strictfp");
        if is_single_instruction && native.integer().is_none() {
            let ty = b.module.float(format);
            return b.bit_cast(quieted(b, b.bit_cast(native, ty)), native.ty());
        }
        let magnitude = Bits(format.width().0 - 1).mask();
        let infinity = magnitude & !format.mantissa().mask();
        let is_nan = b.compare(IntPredicate::UGT, b.and(native, magnitude), infinity);
        b.or(native, b.shl(b.resize(is_nan, format.width()), Bits(format.mantissa().0 - 1)))
    }

    fn truncate(&self, format: FloatFormat, kept: Bits, native: Value) -> Value {
        let (b, cut) = (self.builder, Bits(format.mantissa().0 - kept.0));
        let native = if cut.0 > 0 { self.quiet(format, native) } else { native };
        // Fast-math makes a NaN poison, which must not spread to the neighbours in a word.
        let code = b.lshr(b.freeze(native), cut);
        if !format.has_integer_bit() {
            return code;
        }
        b.or(b.and(code, kept.mask()), b.shl(b.lshr(code, Bits(kept.0 + 1)), kept))
    }

    fn widen(&self, format: FloatFormat, kept: Bits, code: Value) -> Value {
        let (b, cut) = (self.builder, Bits(format.mantissa().0 - kept.0));
        if !format.has_integer_bit() {
            return b.shl(code, cut);
        }
        let head = b.lshr(code, kept);
        let is_normal = b.compare(IntPredicate::NE, b.and(head, format.head().mask() >> 1), 0);
        let top = b.or(b.shl(head, 1), b.resize(is_normal, code_width(&self.member)));
        b.or(b.shl(top, format.mantissa()), b.shl(b.and(code, kept.mask()), cut))
    }

    pub fn encode(&self, native: Value) -> Value {
        let b = self.builder;
        let code = match self.member.coding() {
            Coding::ZeroExtend | Coding::SignExtend | Coding::Window(_) => native,
            Coding::Table { values, origin } => b.sub(self.rank(values, native), u128::from(origin)),
            Coding::Truncate(format, kept) => self.truncate(format, kept, native),
        };
        b.resize(code, code_width(&self.member))
    }

    pub fn decode(&self, code: Value) -> Value {
        let (b, width) = (self.builder, self.member.width());
        let native = match self.member.coding() {
            Coding::ZeroExtend => code,
            Coding::SignExtend => b.ashr(b.shl(code, Bits(64 - width.0)), Bits(64 - width.0)),
            Coding::Window(min) => b.add(b.and(b.sub(code, min as u128), width.mask()), min as u128),
            Coding::Table { .. } => {
                self.look_up((0..=width.mask()).map(|code| self.member.decode(code)), code)
            }
            Coding::Truncate(format, kept) => self.widen(format, kept, code),
        };
        b.resize(native, native_width(&self.member))
    }
}
