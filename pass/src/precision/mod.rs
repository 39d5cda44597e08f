//! What happens to a value on its way into a packed member, before it is encoded: checks and rounding.

mod check;
mod round;
mod runtime;
mod tuning;

use std::env;

use tightpack_layout::{Kind, Member, Rounding};

use crate::{
    llvm::{Builder, Module, Value},
    program::Program,
};

/// Whether the driver or the Clang front end has switched a mode on.
fn is_on(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| value == "1")
}

fn is_checking() -> bool {
    is_on("TIGHTPACK_CHECKING")
}

fn is_tuning() -> bool {
    is_on(tightpack_layout::tuning::BUILD)
}

/// Runs before the markers are lifted, and says whether the module changed.
pub fn prepare(module: Module) -> bool {
    let tuned = is_tuning() && tuning::mark_layouts(module);
    let inlined = is_checking() && check::inline_tracked_callers(module);
    runtime::define_seed(module) | tuned | inlined
}

/// The native bits to encode in place of `native`. `program.current` names the access.
pub fn before_store(program: &Program, builder: &Builder, member: &Member<'_>, native: Value) -> Value {
    match member.kind {
        Kind::Float(format, _) if is_tuning() => tuning::narrow(program, builder, member, format, native),
        Kind::Float(format, kept) if member.rounding != Rounding::Truncate && kept < format.mantissa() => {
            let cut = native.ty().constant((format.mantissa().0 - kept.0).into());
            round::Rounder { program, builder, format, cut }.round(member.rounding, native)
        }
        Kind::Range(..) | Kind::Enum(_) if is_checking() => check::emit(program, builder, member, native),
        _ => native,
    }
}

/// The native bits that a load gives in place of the decoded `native`.
pub fn after_load(program: &Program, builder: &Builder, member: &Member<'_>, native: Value) -> Value {
    match member.kind {
        // A constant was stored by the compiler, with all declared bits.
        Kind::Float(format, _) if is_tuning() => {
            tuning::narrow_constant(program, builder, member, format, native)
        }
        _ => native,
    }
}
