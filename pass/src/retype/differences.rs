//! Decides whether the number in a `ptrtoint` only ever counts relative to another address.

use indexmap::IndexSet;

use crate::llvm::{Opcode, Value};

/// The most operations between a `ptrtoint` and the subtraction that ends it.
const MAX_OPERATIONS: usize = 64;

/// What becomes of a `ptrtoint`.
#[derive(Default)]
pub struct Difference {
    /// The instructions from it up to the subtractions and comparisons that end it.
    pub operations: IndexSet<Value>,
    /// All `ptrtoint` that take part in those.
    pub casts: IndexSet<Value>,
}

/// Whether `number` is one address plus other numbers, on every path.
fn is_address(number: Value, casts: &mut IndexSet<Value>, open: &mut Vec<Value>, budget: &mut usize) -> bool {
    if number.has_opcode(Opcode::LLVMPtrToInt) {
        casts.insert(number);
        return true;
    }
    if open.contains(&number) || *budget == 0 {
        return *budget > 0;
    }
    *budget -= 1;
    open.push(number);
    let known = casts.len();
    let mut test = |index| is_address(number.operand(index), casts, open, budget);
    let found = match number.opcode() {
        Some(Opcode::LLVMAdd) => test(0) != test(1),
        Some(Opcode::LLVMSub) => test(0) && !test(1),
        Some(Opcode::LLVMPHI) => (0..number.operand_count()).all(test),
        Some(Opcode::LLVMSelect) => test(1) && test(2),
        _ => false,
    };
    open.pop();
    casts.truncate(if found { casts.len() } else { known });
    found
}

/// `None` unless each path from `cast` ends in a difference or a comparison with another address.
pub fn of(cast: Value) -> Option<Difference> {
    let (mut open, mut found) = (vec![cast], Difference::default());
    while let Some(number) = open.pop() {
        for user in number.users() {
            let mut is_address = |number| {
                let mut budget = MAX_OPERATIONS;
                is_address(number, &mut found.casts, &mut vec![], &mut budget) && budget > 0
            };
            let is_relative = matches!(user.opcode(), Some(Opcode::LLVMSub | Opcode::LLVMICmp))
                && user.operands().all(&mut is_address);
            if !is_relative && !is_address(user) {
                return None;
            }
            if found.operations.insert(user) && !is_relative {
                open.push(user);
            }
        }
    }
    Some(found)
}

impl Difference {
    /// Whether it only goes into the vectoriser's tests for overlap, `a - b < LIMIT`.
    pub fn is_overlap_test(&self) -> bool {
        let is_limit = |test: Value| test.has_opcode(Opcode::LLVMICmp) && test.operand(1).integer() > Some(0);
        let stays = |it: &Value| it.users().all(|user| self.operations.contains(&user) || is_limit(user));
        self.operations.iter().all(stays)
    }
}
