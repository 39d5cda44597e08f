//! Tuning builds: a float keeps its declared room, and the environment of each run says how much of it is used.

use tightpack_layout::{FloatFormat, Member, Rounding, tuning::Key};

use super::{
    round::Rounder,
    runtime::{self, Helper},
};
use crate::{
    llvm::{Builder, Module, Value},
    program::Program,
};

/// Changes the hash in each layout note, so that the linker refuses to mix tuning objects with others, whose
/// stores would keep all bits. Says whether there were any notes.
pub fn mark_layouts(module: Module) -> bool {
    const NOTE: &str = "__tightpack_layout.";
    let notes: Vec<_> = module.globals().filter(|global| global.name().starts_with(NOTE)).collect();
    for note in &notes {
        note.set_name(&format!("{NOTE}tuning{}", &note.name()[NOTE.len()..]));
    }
    !notes.is_empty()
}

/// The bits that `member` keeps in this run.
fn kept_bits(program: &Program, b: &Builder, member: &Member<'_>, format: FloatFormat) -> Value {
    let (record, index) = program.owner(member);
    let key = Key::new(record, index);
    let name = format!("tightpack.{}", key.bits());
    let cache = b.module.global(&name).unwrap_or_else(|| b.module.add_variable(&name));
    let declared = b.index(member.width().0 - format.head().0);
    let [bits, unused] = [key.bits(), key.unused()].map(|name| runtime::text(program, b, &name));
    Helper::KeptBits.call(program, b, &[cache, bits, unused, declared]).unwrap_or(declared)
}

/// The value that `member` would hold after a store of `native`, were it declared with this run's bits.
pub fn narrow(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    format: FloatFormat,
    native: Value,
) -> Value {
    let cut = b.sub(b.index(format.mantissa().0), kept_bits(program, b, member, format));
    let rounder = Rounder { program, builder: b, format, cut: b.resize(cut, format.width()) };
    rounder.clear(rounder.round(member.rounding, native))
}

/// The same for a constant. A value that `narrow` made stays as it is.
pub fn narrow_constant(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    format: FloatFormat,
    native: Value,
) -> Value {
    let rounding = if member.rounding == Rounding::Stochastic { Rounding::Nearest } else { member.rounding };
    narrow(program, b, &Member { rounding, ..*member }, format, native)
}
