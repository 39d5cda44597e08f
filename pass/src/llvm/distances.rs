//! Keeps the difference of two pointers recognisable while LLVM simplifies a function.
//!
//! Some targets pass a struct of pointers as integers. LLVM folds `ptrtoint (inttoptr n)` to `n`, and then nothing
//! tells that a subtraction is of addresses. So such subtractions get a mark before, and their casts back after.

use super::{Builder, Opcode, Use, Value};

const MARK: &str = "tightpack.distance";

fn subtractions(function: Value) -> impl Iterator<Item = Value> {
    // x86 passes pointers as they are.
    let is_at_risk = !function.module().triple().starts_with("x86_64");
    is_at_risk
        .then(|| function.instructions())
        .into_iter()
        .flatten()
        .filter(|it| it.has_opcode(Opcode::LLVMSub))
}

/// Marks the differences of pointers in a function. Inlining copies the marks.
pub(super) fn mark(function: Value) {
    for difference in subtractions(function).filter(|it| it.ty().is_integer()) {
        if difference.operands().all(|it| it.has_opcode(Opcode::LLVMPtrToInt)) {
            difference.set_metadata(MARK, function.module().tuple(&[]));
        }
    }
}

/// Takes the marks off, and makes each of their operands an address again.
pub(super) fn restore(function: Value) {
    for user in Vec::from_iter(subtractions(function).filter(|it| it.metadata(MARK).is_some())) {
        let b = Builder::before(user);
        for side in [0, 1].map(|operand| Use { user, operand }) {
            let number = side.value();
            if !number.has_opcode(Opcode::LLVMPtrToInt) {
                side.set(b.pointer_cast(b.to_pointer(number), number.ty()));
            }
        }
        user.drop_metadata(MARK);
    }
}
