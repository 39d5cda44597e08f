//! Member pointers of C++. The front end makes `&S::key` the number of a view whose storage is at an offset from zero.
//!
//! As a handle, that number gives a handle again when it is added to a record's address. So it is traced like any other.

use crate::{
    llvm::{Builder, Opcode, Value},
    operations::Operation,
};

/// Whether an instruction makes such a number.
pub fn is_made(conversion: Value) -> bool {
    conversion.has_opcode(Opcode::LLVMPtrToInt)
        && Operation::of(conversion.operand(0)) == Some(Operation::View)
        && {
            let storage = conversion.operand(0).operand(0);
            storage.is_zero() || storage.is_any_constant() && storage.has_opcode(Opcode::LLVMIntToPtr)
        }
}

/// Makes a view of each `record.*pointer` whose member pointer is at hand, so that it needs no handle.
pub fn resolve(function: Value) {
    for number in function.instructions().filter(|&it| is_made(it)).collect::<Vec<_>>() {
        let is_selection = |it: &Value| it.has_opcode(Opcode::LLVMGetElementPtr) && it.operand_count() == 2;
        for selection in number.users().filter(is_selection) {
            let (b, made) = (&Builder::before(selection), number.operand(0));
            let storage = b.advance(selection.operand(0), b.pointer_cast(made.operand(0), number.ty()));
            let view = b.copy_of(made);
            view.arguments().for_each(|argument| argument.set(storage));
            selection.replace_and_erase(view);
        }
    }
}
