//! Tuning builds: a float keeps its declared room, and the environment of each run says how much of it is used.

use tightpack_layout::{
    Bits, Float, FloatFormat, Grid, Member,
    tuning::{Key, STEP_BIAS},
};

use super::runtime::{self, Helper};
use crate::{
    codec::{
        self,
        float::{self, Store},
    },
    llvm::{Builder, IntPredicate, Module, Value},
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

/// The number from 1 to `most` that one of a member's variables has in this run. Without one, it is `most`.
fn setting(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    variable: fn(Key) -> String,
    most: u64,
) -> Value {
    let (record, index) = program.owner(member);
    let key = Key::new(record, index);
    let name = format!("tightpack.{}", variable(key));
    let cache = b.module.global(&name).unwrap_or_else(|| b.module.add_variable(&name));
    let declared = b.index(most);
    let [bits, unused] = [variable(key), key.unused()].map(|name| runtime::text(program, b, &name));
    Helper::KeptBits.call(program, b, &[cache, bits, unused, declared]).unwrap_or(declared)
}

/// The bits of the nearest multiple of a power of two, by its exponent, unless the magnitude has `places` bits above that.
fn to_step(b: &Builder, native: FloatFormat, bits: Value, exponent: Value, places: Value) -> Value {
    let (value, sign) = (float::to_binary64(b, native, bits), FloatFormat::Binary64.sign());
    let power = |exponent| b.shl(b.add(exponent, 1023), Bits(52));
    let (wide, real) = (b.bit_cast(value, b.index(0).ty()), |bits| b.bit_cast(bits, value.ty()));
    let (magnitude, whole) = (b.and(wide, sign - 1), real(power(b.add(exponent, 52))));
    let rounded = b.bit_cast(b.float_sub(b.float_add(real(magnitude), whole), whole), wide.ty());
    let rounded = b.float_cast(real(b.or(rounded, b.and(wide, sign))), b.module.float(native));
    b.select(
        b.compare(IntPredicate::ULT, magnitude, power(b.add(exponent, places))),
        b.bit_cast(rounded, bits.ty()),
        bits,
    )
}

/// The nearest number of a grid with this run's bits.
pub fn coarsened(program: &Program, b: &Builder, member: &Member<'_>, grid: Grid, bits: Value) -> Value {
    if grid.native.width() > Bits(64) {
        return bits;
    }
    let dropped = b.sub(b.index(grid.width.0), setting(program, b, member, Key::bits, grid.width.0));
    let (value, word) = (float::to_binary64(b, grid.native, bits), b.index(0).ty());
    let steps = b.bit_cast(b.float_div(b.float_sub(value, grid.origin), grid.step), word);
    let steps = b.bit_cast(to_step(b, FloatFormat::Binary64, steps, dropped, b.index(52)), value.ty());
    let coarse =
        b.float_cast(b.float_add(b.float_mul(steps, grid.step), grid.origin), b.module.float(grid.native));
    // With all bits, the member's own rounding holds.
    b.select(b.compare(IntPredicate::EQ, dropped, 0), bits, b.bit_cast(coarse, bits.ty()))
}

/// The code of the value that `member` would hold after a store of `native`, were it declared with this run's
/// bits. Without noise, a random mode rounds to nearest.
pub fn encode(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    float: Float,
    mut native: Value,
    noise: Option<Value>,
) -> Value {
    let kept = setting(program, b, member, Key::bits, float.mantissa.0);
    if super::observing::is_on() && float.native.width() <= Bits(64) {
        let none = 2 * STEP_BIAS as u64;
        let step = setting(program, b, member, Key::step, none);
        let stepped = || [to_step(b, float.native, native, b.sub(step, STEP_BIAS as u128), kept)];
        [native] = b.either(b.compare(IntPredicate::NE, step, u128::from(none)), stepped, [native]);
    }
    let dropped = b.sub(b.index(float.mantissa.0), kept);
    let store = Store::new(b, member.rounding(), native, noise, false);
    b.resize(float::encode(b, float, native, store, Some(dropped)), codec::code_width(member))
}
