//! Recognises the operands of Rust's formatting macros, which only read them, and only while the function runs.

use tightpack_library::formatting;

use crate::llvm::{Opcode, Use, Value};

/// How often rustc moves a formatting argument on its way into the array, at most.
const MOVES: usize = 2;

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
        formatting::formatted_by(&is_filled.then(|| only.operand(0).name())?)
    };
    let is_expected = |user: Value| match user.callee_name() {
        name if name.starts_with("llvm.memcpy") => is_only_lent(user.operand(0), MOVES),
        name => name.starts_with("llvm.lifetime") || user == store || formatted(user).is_some(),
    };
    slot.users().find_map(formatted).filter(|_| slot.users().all(is_expected))
}

/// The same for a call of that constructor, which returns through its first argument.
fn type_in_call(call: Value) -> Option<String> {
    let ty = formatting::wrapped_by(&call.callee()?.name())?;
    (call.argument_type(0, "sret").is_some() && is_only_lent(call.operand(0), MOVES + 1)).then_some(ty)
}

/// The type that a pointer is printed as, if it goes to a formatting macro that is done before its function returns.
pub fn printed_type(edge: Use) -> Option<String> {
    match edge.user.opcode() {
        Some(Opcode::LLVMStore) if edge.operand == 0 => type_in_store(edge.user),
        _ => type_in_call(edge.user).filter(|_| edge.operand == 1),
    }
}

/// The `fmt` function that gets such a pointer. It is stored beside it, here or in the constructor, which in older releases passes it on.
pub fn formatter(Use { user, .. }: Use) -> Option<Value> {
    let stores = match user.callee() {
        Some(constructor) => Vec::from_iter(constructor.instructions()),
        None => user.operand(1).users().flat_map(Value::users).collect(),
    };
    let handed = |it: Value| match it.has_opcode(Opcode::LLVMStore) {
        true => Some(it.operand(0)),
        false => (user.is_call() && it.is_call()).then(|| it.arguments().last())?.map(Use::value),
    };
    stores.into_iter().filter_map(handed).find(|it| it.is_function())
}
