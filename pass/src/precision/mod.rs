//! What a store does beside encoding its value: checks, the noise of random rounding, and a tuning build's bits.
//!
//! The lowering calls most of this. The stage of this name, [`prepare`], first defines what the program itself calls:
//!
//! ```text
//! __tightpack_dither(step)   ->   store hash(step), the key of dithered rounding
//! ```
//!
//! In a tuning build it also changes the layouts' hashes, and in a checked one it inlines `#[track_caller]` wrappers.

mod check;
pub mod drift;
pub mod noise;
pub mod observing;
pub mod runtime;
mod tuning;

use std::env;

use tightpack_layout::{Kind, Member};

use crate::{
    codec,
    llvm::{Builder, Module, Value},
    program::Program,
};

/// Whether the driver or the Clang front end has switched a mode on.
pub fn is_on(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| value == "1")
}

pub fn is_checking() -> bool {
    is_on("TIGHTPACK_CHECKING")
}

pub fn is_tuning() -> bool {
    is_on(tightpack_layout::tuning::BUILD)
}

/// Runs before the markers are lifted, and says whether the module changed.
pub fn prepare(module: Module) -> bool {
    let tuned = is_tuning() && tuning::mark_layouts(module);
    let inlined = is_checking() && check::inline_tracked_callers(module);
    runtime::define_seed(module) | noise::lower_dither_calls(module) | tuned | inlined
}

/// What is special about the check of a store. Only Rust has any of it.
#[derive(Clone, Copy, Default)]
pub struct Guard {
    /// Whether `unsafe` code may read the value back, so that every build checks it.
    pub is_read_back: bool,
    /// The call as which a failed check unwinds. Without one, it aborts.
    pub unwinds: Option<Value>,
}

/// Checks the bits of a native if this build or this store asks for it, and returns those to store.
pub fn checked(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    native: Value,
    is_required: bool,
) -> Value {
    let is_read_back = program.guard.get().is_read_back && matches!(member.kind, Kind::Range(..));
    if is_required || is_read_back || is_checking() {
        check::emit(program, b, member, native)
    } else {
        native
    }
}

/// The code to store for the bits of a native. `program.current` names the access.
pub fn encode(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    native: Value,
    noise: Option<Value>,
) -> Value {
    match member.kind {
        Kind::Float(float) if is_tuning() => tuning::encode(program, b, member, float, native, noise),
        Kind::Grid(grid) if is_tuning() => {
            codec::encode(program, b, member, tuning::coarsened(program, b, member, grid, native), noise)
        }
        _ => codec::encode(program, b, member, native, noise),
    }
}

/// The bits of the native that a load gives for a code.
pub fn decode(program: &Program, b: &Builder, member: &Member<'_>, code: Value) -> Value {
    let native = codec::decode(program, b, member, code);
    match member.kind {
        // A constant was stored by the compiler, with all declared bits. What a store has rounded stays as it is.
        Kind::Float(float) if is_tuning() => {
            codec::decode(program, b, member, tuning::encode(program, b, member, float, native, None))
        }
        Kind::Grid(_) if is_tuning() => {
            codec::decode(program, b, member, encode(program, b, member, native, None))
        }
        _ => native,
    }
}
