//! Keeps a float member that a loop updates in a register of its own.
//!
//! ```text
//! loop:                                         loop:
//!     word = phi(first, next)                       x = phi(decode(first >> 8), decode(code))
//!     code = encode(decode(word >> 8) + t)  ->      code = encode(x + t)
//!     next = word & 0xff | code << 8            next = first & 0xff | code << 8
//! store next                                    store next
//! ```
//!
//! LLVM already carries the member's words from one iteration to the next. This carries the member, so that each
//! iteration only rounds it, and the words are put together once, after the loop.
//!
//! The loop needs a preheader and one latch, and no bit of a code may go to two places in the words. No access to memory
//! moves, and every rounding stays.

use indexmap::IndexMap;
use tightpack_layout::Bits;

use super::{
    common::bits::{self, Bit, Piece, Tracer},
    each_loop, forward,
};
use crate::{
    codec::{Conversions, Direction},
    llvm::{Block, Builder, Loop, Optimiser, Value},
};

/// A phi of a loop's header that holds the codes of floats in part.
struct Word {
    phi: Value,
    first: Value,
    floats: Vec<Piece>,
    /// The bits that keep their first value, and those that change in some other way.
    kept: u64,
    other: u64,
}

fn word(
    conversions: &Conversions,
    tracer: &mut Tracer,
    the_loop: Loop<'_>,
    phi: Value,
    [preheader, latch]: [Block; 2],
) -> Option<Word> {
    let from = |block| phi.incoming().into_iter().find(|it| it.1 == block).map(|it| it.0);
    let (first, next) = (from(preheader)?, tracer.trace(from(latch)?));
    let is_float =
        |source: Value| conversions.get(source, Direction::Encode).is_some() && the_loop.contains(source);
    let floats: Vec<_> = bits::pieces(&next).into_iter().filter(|piece| is_float(piece.source)).collect();
    let kept = bits::mask(&next, |at, bit| bit == Bit::Of(phi, at));
    let other = bits::mask(&next, |_, bit| !matches!(bit, Bit::Of(source, _) if is_float(source))) & !kept;
    (phi.ty().is_integer() && !floats.is_empty()).then_some(Word { phi, first, floats, kept, other })
}

/// For each code, the pieces of the first words that stand in its place. `None` if it is stored twice.
fn first_pieces(words: &[Word]) -> Option<IndexMap<Value, Vec<Piece>>> {
    let mut floats: IndexMap<Value, Vec<Piece>> = IndexMap::new();
    for word in words {
        for &Piece { source, from, to, width } in &word.floats {
            let pieces = floats.entry(source).or_default();
            if pieces.iter().any(|it| it.to < from + width && from < it.to + it.width) {
                return None;
            }
            pieces.push(Piece { source: word.first, from: to, to: from, width });
        }
    }
    Some(floats)
}

/// Gives each float that the loop decodes from one of `phis` a phi of its own. Returns their number.
fn carry_floats(conversions: &Conversions, the_loop: Loop<'_>, phis: &IndexMap<Value, Value>) -> usize {
    let (mut tracer, mut floats) = (Tracer::default(), IndexMap::new());
    for read in
        Vec::from_iter(the_loop.instructions().filter(|&it| conversions.get(it, Direction::Decode).is_some()))
    {
        let code = forward::source(&mut tracer, read.operand(0));
        let (Some(code), Some(decode)) =
            (code.filter(|code| phis.values().any(|it| it == code)), read.callee())
        else {
            continue;
        };
        let float = floats.entry((code, decode)).or_insert_with(|| {
            let float = Builder::before(code).phi(read.ty());
            for (value, from) in code.incoming() {
                float.add_incoming(Builder::before(from.terminator()).call(decode, &[value]), from);
            }
            float
        });
        read.replace_uses(*float);
    }
    floats.len()
}

fn carry(conversions: &Conversions, the_loop: Loop<'_>) -> bool {
    let (Some(preheader), Some(latch)) = (the_loop.preheader(), the_loop.latch()) else { return false };
    let (header, mut tracer) = (the_loop.header(), Tracer::default());
    let words: Vec<_> = header
        .phis()
        .filter_map(|phi| word(conversions, &mut tracer, the_loop, phi, [preheader, latch]))
        .collect();
    let Some(floats) = first_pieces(&words).filter(|floats| !floats.is_empty()) else { return false };

    let (ahead, b) = (&Builder::before(preheader.terminator()), &Builder::before(header.after_phis()));
    let mut phis = IndexMap::new();
    for (&float, pieces) in &floats {
        let first = pieces.iter().fold(b.index(0), |all, piece| ahead.or(all, piece.emit(ahead)));
        let first = ahead.resize(first, Bits(tracer.trace(float).len() as u64));
        let phi = b.phi(float.ty());
        phi.add_incoming(first, preheader);
        phi.add_incoming(float, latch);
        phis.insert(float, phi);
    }
    for word in &words {
        let (uses, width) = (word.phi.uses(), Bits(tracer.trace(word.phi).len() as u64));
        let rest = b.or(b.and(word.first, u128::from(word.kept)), b.and(word.phi, u128::from(word.other)));
        let floats = word.floats.iter().map(|piece| Piece { source: phis[&piece.source], ..*piece }.emit(b));
        let whole = floats.fold(rest, |all, piece| b.or(all, b.resize(piece, width)));
        uses.into_iter().for_each(|edge| edge.set(whole));
    }
    let count = carry_floats(conversions, the_loop, &phis);
    the_loop.remark("KeptInRegister", Ok(&format!("packed floats kept in registers: {count}")));
    true
}

pub fn run(optimiser: &mut Optimiser) -> bool {
    let conversions = &Conversions::called_by(optimiser.function);
    let changed = each_loop(optimiser, |it| carry(conversions, it));
    if changed {
        optimiser.run("adce,instcombine<no-verify-fixpoint>,loop-mssa(licm)");
    }
    changed
}
