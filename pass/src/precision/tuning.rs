//! Tuning builds: a float keeps its declared room, and the environment of each run says how much of it is used.

use tightpack_layout::{Float, Member, tuning::Key};

use super::runtime::{self, Helper};
use crate::{
    codec::{
        self,
        float::{self, Store},
    },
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
fn kept_bits(program: &Program, b: &Builder, member: &Member<'_>, float: Float) -> Value {
    let (record, index) = program.owner(member);
    let key = Key::new(record, index);
    let name = format!("tightpack.{}", key.bits());
    let cache = b.module.global(&name).unwrap_or_else(|| b.module.add_variable(&name));
    let declared = b.index(float.mantissa.0);
    let [bits, unused] = [key.bits(), key.unused()].map(|name| runtime::text(program, b, &name));
    Helper::KeptBits.call(program, b, &[cache, bits, unused, declared]).unwrap_or(declared)
}

/// The code of the value that `member` would hold after a store of `native`, were it declared with this run's
/// bits. Without noise, a random mode rounds to nearest.
pub fn encode(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    float: Float,
    native: Value,
    noise: Option<Value>,
) -> Value {
    let dropped = b.sub(b.index(float.mantissa.0), kept_bits(program, b, member, float));
    let store = Store::new(b, member.rounding(), native, noise, false);
    b.resize(float::encode(b, float, native, store, Some(dropped)), codec::code_width(member))
}
