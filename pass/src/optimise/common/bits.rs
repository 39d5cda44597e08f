//! Traces each bit of a value back through shifts and masks, to the value that it was copied from.
//!
//! This recovers members from words in whatever form the optimiser has left them.

use std::{collections::HashMap, rc::Rc};

use tightpack_layout::Bits;

use crate::llvm::{Builder, Opcode, Type, Value};

/// Longer chains of operations are not followed, to spare the stack.
const MAX_DEPTH: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bit {
    Zero,
    One,
    /// That bit of that value.
    Of(Value, u8),
}

/// Neighbouring bits that come from neighbouring bits of one value.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub source: Value,
    pub from: u64,
    pub to: u64,
    pub width: u64,
}

/// The bits of a value, lowest first.
pub type Trace = Rc<[Bit]>;

#[derive(Default)]
pub struct Tracer(HashMap<Value, Trace>);

/// The width of a type whose bits can be traced.
pub fn width(ty: Type) -> Option<u64> {
    ty.scalar_width().map(|width| width.0).filter(|&width| width <= 64)
}

fn combine(opcode: Opcode, left: Bit, right: Bit) -> Option<Bit> {
    use {Bit::*, Opcode::*};
    match (opcode, left, right) {
        (LLVMAnd, Zero, _) | (LLVMAnd, _, Zero) => Some(Zero),
        (LLVMOr, One, _) | (LLVMOr, _, One) => Some(One),
        (LLVMAnd, One, bit) | (LLVMAnd, bit, One) => Some(bit),
        (LLVMOr | LLVMXor, Zero, bit) | (LLVMOr | LLVMXor, bit, Zero) => Some(bit),
        (LLVMAnd | LLVMOr, ..) if left == right => Some(left),
        _ => None,
    }
}

impl Tracer {
    /// Empty for a type that cannot be traced. A bit that the value computes itself leads to that value.
    pub fn trace(&mut self, value: Value) -> Trace {
        self.follow(value, MAX_DEPTH)
    }

    fn follow(&mut self, value: Value, depth: u32) -> Trace {
        if let Some(known) = self.0.get(&value) {
            return known.clone();
        }
        let count = width(value.ty()).unwrap_or(0) as usize;
        let copied = if count > 0 && depth > 0 { self.copied(value, count, depth - 1) } else { None };
        let bit = |at: usize| copied.as_ref().and_then(|bits| bits[at]).unwrap_or(Bit::Of(value, at as u8));
        let trace: Trace = (0..count).map(bit).collect();
        self.0.insert(value, trace.clone());
        trace
    }

    fn copied(&mut self, value: Value, count: usize, depth: u32) -> Option<Vec<Option<Bit>>> {
        use Opcode::*;
        if let Some(number) = value.integer() {
            return Some(
                (0..count).map(|at| Some([Bit::Zero, Bit::One][(number >> at & 1) as usize])).collect(),
            );
        }
        let mut operand = |index| Some(self.follow(value.operand(index), depth)).filter(|it| !it.is_empty());
        let amount = |index| value.operand(index).integer().map(|it| it as usize).filter(|&it| it < count);
        let zeros = || Trace::from(vec![Bit::Zero; count]);
        // Each of the rest is a window on the bits of two values in a row.
        let (low, high, skipped) = match value.opcode()? {
            opcode @ (LLVMAnd | LLVMOr | LLVMXor) => {
                let (left, right) = (operand(0)?, operand(1)?);
                return Some((0..count).map(|at| combine(opcode, left[at], right[at])).collect());
            }
            LLVMTrunc | LLVMZExt | LLVMBitCast | LLVMFreeze => (operand(0)?, zeros(), 0),
            LLVMLShr => (operand(0)?, zeros(), amount(1)?),
            LLVMShl => (zeros(), operand(0)?, count - amount(1)?),
            LLVMCall if value.callee_name().starts_with("llvm.fshr.") => {
                (operand(1)?, operand(0)?, amount(2)?)
            }
            LLVMCall if value.callee_name().starts_with("llvm.fshl.") => {
                (operand(1)?, operand(0)?, count - amount(2)?)
            }
            _ => return None,
        };
        Some(low.iter().chain(high.iter()).skip(skipped).take(count).copied().map(Some).collect())
    }
}

pub fn pieces(bits: &[Bit]) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = Vec::new();
    for (to, &bit) in (0..).zip(bits) {
        let Bit::Of(source, from) = bit else { continue };
        match pieces.last_mut() {
            Some(last)
                if (last.source, last.from + last.width, last.to + last.width)
                    == (source, from.into(), to) =>
            {
                last.width += 1;
            }
            _ => pieces.push(Piece { source, from: from.into(), to, width: 1 }),
        }
    }
    pieces
}

/// The positions of the bits that pass a test, as a mask.
pub fn mask(bits: &[Bit], test: impl Fn(u8, Bit) -> bool) -> u64 {
    (0..).zip(bits).map(|(at, &bit)| u64::from(test(at, bit)) << at).sum()
}

impl Piece {
    /// The piece in its place, in an integer of 64 bits. Tracing sees through `freeze`, so this has its own.
    pub fn emit(&self, b: &Builder) -> Value {
        let all = b.module.int(Bits(width(self.source.ty()).expect("a source has bits")));
        let source = b.resize(b.bit_cast(b.freeze(self.source), all), Bits(64));
        b.shl(b.and(b.lshr(source, Bits(self.from)), Bits(self.width).mask()), Bits(self.to))
    }
}

/// Emits an integer with these bits.
pub fn emit(b: &Builder, bits: &[Bit]) -> Value {
    let ones = b.index(mask(bits, |_, bit| bit == Bit::One));
    b.resize(pieces(bits).iter().fold(ones, |all, piece| b.or(all, piece.emit(b))), Bits(bits.len() as u64))
}
