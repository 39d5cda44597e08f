//! Emits the layout crate's codings as instructions, without a library call, and but for a [`Shortcut`] without a branch.
//!
//! A *native* is an element in its declared type, and a *code* is what is stored for it. Integers are converted at
//! once. For a float the lowering leaves a [`Conversion`], which the optimiser can move, merge and drop as a whole,
//! and which becomes instructions once it is known what feeds it and which processor runs it.

mod conversion;
pub mod float;
mod grid;
mod hardware;
mod integer;
mod processor;
mod shortcut;

use tightpack_layout::{Bits, Coding, FloatFormat, Member};

pub use conversion::{Conversions, Direction, expand_all};
pub use processor::Processor;
pub use shortcut::Shortcut;

use crate::{
    llvm::{Builder, Value},
    program::Program,
};

pub fn native_width(member: &Member<'_>) -> Bits {
    member.kind.native().map_or(member.size.bits(), FloatFormat::width)
}

/// The width of the integer in which the lowering holds a code.
pub fn code_width(member: &Member<'_>) -> Bits {
    Bits(if native_width(member) > Bits(64) { 128 } else { 64 })
}

/// The code for the bits of a native. Bits beyond the member's width may be set. Random rounding needs `noise`.
pub fn encode(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    native: Value,
    noise: Option<Value>,
) -> Value {
    let code = match member.coding() {
        Coding::Integer(_) => native,
        Coding::Sentinel { max, also, origin, .. } => {
            integer::encode_sentinel(b, native, [max, also, origin])
        }
        Coding::Table { values, origin } => {
            b.sub(integer::rank(program, b, member, values, native), u128::from(origin))
        }
        Coding::Float(_) | Coding::Grid(_) => conversion::defer(b, member, Direction::Encode, native, noise),
    };
    b.resize(code, code_width(member))
}

/// The bits of the native for a code, whose bits beyond the member's width are clear.
pub fn decode(program: &Program, b: &Builder, member: &Member<'_>, code: Value) -> Value {
    let width = member.width();
    let native = match member.coding() {
        Coding::Integer(extension) => integer::extend(b, code, width, extension),
        Coding::Sentinel { min, max, also, origin } => {
            integer::decode_sentinel(b, code, width, [min, max, also, origin])
        }
        Coding::Table { .. } => {
            integer::look_up(program, b, member, (0..=width.mask()).map(|it| member.decode(it)), code)
        }
        Coding::Float(_) | Coding::Grid(_) => conversion::defer(b, member, Direction::Decode, code, None),
    };
    b.resize(native, native_width(member))
}
