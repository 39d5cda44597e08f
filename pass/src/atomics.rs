//! Recognises the atomic operations of a program, as instructions and as calls of the C library.

use tightpack_layout::Bytes;

use crate::llvm::{Opcode, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Load,
    Store,
    /// Any `atomicrmw`, or a call that exchanges.
    Modify,
    CompareAndSwap,
}

pub struct Request {
    pub action: Action,
    /// The operand that has the object's address.
    pub pointer: usize,
    /// The object's type. For a call, it is an integer.
    pub ty: Type,
}

/// What a compiler calls for an object that it takes for too large or misaligned, and with how many arguments. Each
/// takes the size, the object, the addresses of its values, and the orderings.
const FUNCTIONS: [(&str, usize, Action); 4] = [
    ("__atomic_load", 4, Action::Load),
    ("__atomic_store", 4, Action::Store),
    ("__atomic_exchange", 5, Action::Modify),
    ("__atomic_compare_exchange", 6, Action::CompareAndSwap),
];

/// No element is larger.
const MAX_SIZE: i64 = 16;

impl Request {
    pub fn of(user: Value) -> Option<Request> {
        let (action, pointer, ty) = match user.opcode()? {
            Opcode::LLVMCall => {
                let form = (&*user.callee_name(), user.argument_count());
                let action = FUNCTIONS.iter().find(|it| (it.0, it.1) == form)?.2;
                let size = user.operand(0).integer().filter(|size| (1..=MAX_SIZE).contains(size))?;
                (action, 1, user.function().module().int(Bytes(size as u64).bits()))
            }
            _ if !user.is_atomic() => return None,
            Opcode::LLVMLoad => (Action::Load, 0, user.ty()),
            Opcode::LLVMStore => (Action::Store, 1, user.operand(0).ty()),
            Opcode::LLVMAtomicRMW => (Action::Modify, 0, user.ty()),
            _ => (Action::CompareAndSwap, 0, user.operand(1).ty()),
        };
        Some(Request { action, pointer, ty })
    }
}

/// Whether an instruction is known to be an atomic operation that only reads.
pub fn only_reads(user: Value) -> bool {
    Request::of(user).is_some_and(|it| it.action == Action::Load)
}
