//! What happens to a value on its way into a packed member, before it is encoded.

use tightpack_layout::Member;

use crate::{
    llvm::{Builder, Value},
    program::Program,
};

/// The native bits to encode in place of `native`. `program.current` names the access.
pub fn before_store(_program: &Program, _builder: &Builder, _member: &Member<'_>, native: Value) -> Value {
    native
}
