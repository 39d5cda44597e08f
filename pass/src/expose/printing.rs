//! What is known about Rust's standard library: where it only prints a value, and where it trusts its stores.

use tightpack_layout::{Bits, Bytes, Kind};

use crate::{
    flow::Origin,
    llvm::{Opcode, Use, Value},
    program::Program,
    symbols,
};

/// How often rustc moves a formatting argument on its way into the array, at most.
const MOVES: usize = 2;

fn path(function: Value) -> String {
    symbols::rust_path(&function.name()).unwrap_or_default()
}

/// Whether `store` fills in the value of a `fmt::rt::Argument`, whose constructor rustc has inlined: a stack
/// slot that gets a `fmt` function next, and is then only moved into another stack slot.
fn fills_argument(store: Value) -> bool {
    let slot = store.operand(1);
    let is_formatter = |path: String| path.contains(" as core::fmt::") && path.ends_with("::fmt");
    let gets_formatter = |field: Value| {
        field.has_opcode(Opcode::LLVMGetElementPtr)
            && field
                .users()
                .all(|user| user.has_opcode(Opcode::LLVMStore) && is_formatter(path(user.operand(0))))
    };
    let is_expected = |user: Value| match user.callee_name() {
        name if name.starts_with("llvm.memcpy") => is_only_lent(user.operand(0), MOVES),
        name => name.starts_with("llvm.lifetime") || user == store || gets_formatter(user),
    };
    slot.is_stack_slot() && slot.users().any(gets_formatter) && slot.users().all(is_expected)
}

/// Whether `address` is in a stack slot that is never loaded from and whose contents stay on the stack, like
/// the array of arguments that `format_args!` lends out.
fn is_only_lent(address: Value, moves_left: usize) -> bool {
    let slot = address.underlying_object();
    let is_harmless =
        |Use { user, operand }| match user.callee_name().starts_with("llvm.memcpy") && operand == 1 {
            true => moves_left > 0 && is_only_lent(user.operand(0), moves_left - 1),
            false => !user.has_opcode(Opcode::LLVMLoad),
        };
    slot.is_stack_slot() && slot.uses().into_iter().all(is_harmless)
}

/// Whether a shared reference goes to a formatting macro or a failed assertion, or any reference to a debug
/// check. None keeps it beyond the block that it stands in, so a copy on the stack will do.
pub fn only_prints(origin: &Origin, edge: Use) -> bool {
    let is_printer = |callee: Value| {
        let path = path(callee);
        symbols::is_rust_panic(&callee.name())
            || ["core::fmt::rt::Argument::new_", "<core::fmt::rt::Argument>::new_"]
                .iter()
                .any(|start| path.starts_with(start))
    };
    // Debug builds check that two ranges do not overlap, by subtracting their addresses. Any real one will do.
    if edge.user.callee().is_some_and(|callee| path(callee).ends_with("_nonoverlapping::precondition_check"))
    {
        return true;
    }
    origin.shared
        && match edge.user.opcode() {
            Some(Opcode::LLVMStore) => fills_argument(edge.user),
            _ => edge.user.callee().is_some_and(is_printer),
        }
}

/// Whether storing ASCII in a member can leave bytes that are not ASCII. `char::encode_utf8` and
/// `str::from_utf8_mut` would make an invalid `str` of those, so no Rust callee gets a mutable reference.
pub fn may_hold_broken_text(program: &Program, origin: &Origin) -> bool {
    let mut members = origin.targets.iter().filter_map(|&target| Some(program.member(target)?.0));
    let is_rust = origin.site.file.ends_with(".rs");
    is_rust && !origin.shared && members.any(|member| {
        matches!(member.kind, Kind::Range(min, _) if min >= 0 && min + member.width().mask() as i128 > 127)
            && member.size == Bytes(1)
            && member.width() < Bits(8)
    })
}
