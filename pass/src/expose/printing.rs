//! Finds the places where Rust's standard library only prints or checks a value, so that a copy on the stack will do.

use indexmap::IndexSet;
use tightpack_layout::Bytes;

use crate::{
    flow::Origin,
    llvm::{Builder, Opcode, Use, Value},
    symbols,
};

/// How often rustc moves a formatting argument on its way into the array, at most.
const MOVES: usize = 2;
/// The metadata on a stack slot that `copy_reference` has made.
const PRINTED: &str = "tightpack.printed";

fn path(function: Value) -> String {
    symbols::rust_path(&function.name()).unwrap_or_default()
}

/// Whether `address` is in a stack slot that is never loaded from and whose contents stay on the stack, like
/// the array of arguments that `format_args!` lends out. Across an `.await`, that array is in the future instead.
fn is_only_lent(address: Value, moves_left: usize) -> bool {
    let slot = address.underlying_object();
    let is_harmless =
        |Use { user, operand }| match user.callee_name().starts_with("llvm.memcpy") && operand == 1 {
            true => moves_left > 0 && is_only_lent(user.operand(0), moves_left - 1),
            false => !user.has_opcode(Opcode::LLVMLoad),
        };
    slot.is_stack_slot() && slot.uses().into_iter().all(is_harmless)
}

/// The type that is printed, if `store` fills in the value of a `fmt::rt::Argument` whose constructor rustc has
/// inlined: a stack slot that gets a `fmt` function next, and is then only moved into another stack slot.
fn type_in_store(store: Value) -> Option<String> {
    let slot = Some(store.operand(1)).filter(|slot| slot.is_stack_slot())?;
    let formatted = |field: Value| {
        let [only] = Vec::from_iter(field.users())[..] else { return None };
        let is_filled = field.has_opcode(Opcode::LLVMGetElementPtr) && only.has_opcode(Opcode::LLVMStore);
        let path = is_filled.then(|| path(only.operand(0)))?;
        let (ty, format) = path.strip_suffix(">::fmt")?.strip_prefix('<')?.rsplit_once(" as core::fmt::")?;
        (format != "Pointer").then(|| ty.to_owned())
    };
    let is_expected = |user: Value| match user.callee_name() {
        name if name.starts_with("llvm.memcpy") => is_only_lent(user.operand(0), MOVES),
        name => name.starts_with("llvm.lifetime") || user == store || formatted(user).is_some(),
    };
    slot.users().find_map(formatted).filter(|_| slot.users().all(is_expected))
}

/// The same for a call of that constructor, which returns through its first argument.
fn type_in_call(call: Value) -> Option<String> {
    let path = path(call.callee()?);
    let starts = ["core::fmt::rt::Argument::new_", "<core::fmt::rt::Argument>::new_"];
    let rest = starts
        .into_iter()
        .find_map(|start| path.strip_prefix(start))
        .filter(|it| !it.starts_with("pointer"))?;
    let stays = call.argument_type(0, "sret").is_some() && is_only_lent(call.operand(0), MOVES + 1);
    stays.then(|| rest.split_once("::<").map_or("", |(_, ty)| ty).to_owned())
}

/// The type that a pointer is printed as, if it goes to a formatting macro that is done before its function returns.
fn printed_type(edge: Use) -> Option<String> {
    match edge.user.opcode() {
        Some(Opcode::LLVMStore) if edge.operand == 0 => type_in_store(edge.user),
        _ => type_in_call(edge.user),
    }
}

/// Whether a value is known not to change while it is borrowed for printing. The legacy form of a symbol has no
/// type, or a parameter in its place.
fn is_frozen(ty: &str) -> bool {
    let is_doubtful =
        |word: &str| word.ends_with("Cell") || word.starts_with("Atomic") || ["dyn", "T"].contains(&word);
    !ty.is_empty() && !ty.split(|c: char| !c.is_alphanumeric()).any(is_doubtful)
}

/// Whether a reference goes to a formatting macro, a failed assertion or a debug check, and is not kept.
pub fn only_prints(origin: &Origin, edge: Use) -> bool {
    let user = edge.user;
    let is_printed_slot = |slot: Value| slot.is_stack_slot() && slot.metadata(PRINTED).is_some();
    // Debug builds check that two ranges do not overlap, by subtracting their addresses. Any real one will do.
    user.callee().is_some_and(|callee| path(callee).ends_with("_nonoverlapping::precondition_check"))
        || user.has_opcode(Opcode::LLVMStore) && is_printed_slot(user.operand(1))
        || origin.shared && symbols::is_rust_panic(&user.callee_name())
        || printed_type(edge).is_some_and(|ty| origin.shared || is_frozen(&ty))
}

/// The size of the variable that `edge` hands to a formatting macro, if that variable is a reference or a slice.
pub fn reference_size(edge: Use) -> Option<Bytes> {
    let slot = Some(edge.value()).filter(|it| it.is_stack_slot() && it.metadata(PRINTED).is_none())?;
    printed_type(edge).filter(|ty| ty.starts_with('&') && is_frozen(ty))?;
    let module = slot.function().module();
    let (size, word) = (module.size_of(slot.object_type()?), module.size_of(module.pointer()));
    [word.0, 2 * word.0].contains(&size.0).then_some(size)
}

/// Gives the macro a variable of its own, which may point to a copy. The original is then free to leave memory.
pub fn copy_reference(edge: Use, size: Bytes) {
    let b = &Builder::before(edge.user);
    let (from, to, word) = (edge.value(), b.stack_slot(size, size), b.module.size_of(b.module.pointer()));
    to.set_metadata(PRINTED, b.module.tuple(&[]));
    b.store(b.load(b.module.pointer(), from, false), to, false);
    if size != word {
        let length = b.load(b.module.int(word.bits()), b.advance(from, word), false);
        b.store(length, b.advance(to, word), false);
    }
    edge.set(to);
}

/// The stack slots that the arguments of a function's formatting macros pass through. Split up, they would not be recognised.
pub fn argument_slots(function: Value) -> IndexSet<Value> {
    let filled = function.instructions().filter_map(|it| match it.opcode() {
        Some(Opcode::LLVMStore) => type_in_store(it).map(|_| it.operand(1)),
        _ => type_in_call(it).map(|_| it.operand(0).underlying_object()),
    });
    let (mut slots, mut next) = (IndexSet::from_iter(filled), 0);
    while let Some(&slot) = slots.get_index(next) {
        let moves = slot.users().filter(|user| user.callee_name().starts_with("llvm.memcpy"));
        slots.extend(moves.map(|copy| copy.operand(0).underlying_object()));
        next += 1;
    }
    slots
}
