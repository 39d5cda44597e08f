//! The calls that `markers` and `follow` leave for `lower`. Each takes a pointer first, and returns one.
//!
//! On a pointer that turns out to be an ordinary one, each does nothing and returns that pointer.

use crate::llvm::{Builder, Module, Value};

const PREFIX: &str = "tightpack.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// `view(storage, [point])`: a logical pointer. Its metadata says to what. The point is for [unwinding](crate::unwinding).
    View,
    /// `pack(p)`: a *handle*, which is `p` in 64 bits, so that it can be stored, passed and returned.
    Pack,
    /// `unpack(h)`: the logical pointer in what may be a handle. Its metadata lists the views that it may come from.
    Unpack,
    /// `copy(p, before, size, use, [q, copy of q]...)`: makes room for a copy of the member, and points to the bytes that
    /// stand for `*p` in there. With a `size`, the copy has only so many bytes, from `before` bytes in front of `p`. If `q` is in
    /// the same member, its copy is used. `use` is a [`CopyUse`].
    Copy,
    /// `refresh(p, copy)`: fills the copy.
    Refresh,
    /// `restore(p, copy)`: stores it back.
    Restore,
    /// `release(copy)`: ends its life.
    Release,
    /// `address(copy)`: the real address of a pointer into a copy.
    Address,
    /// `reclaim(result, p, copy)`: `result`, but in the member again if it points into the copy.
    Reclaim,
    /// `table(p)`: a real address at which the member's present value lies for ever.
    Table,
    /// `require(p, bytes)`: stops the program unless the member has so many bytes from `p` on.
    Require,
}

/// What is done with a copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CopyUse {
    pub write_back: WriteBack,
    /// Whether it goes to code of which nothing is known but a promise, so that a checked build watches it.
    pub is_trusted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum WriteBack {
    Nothing,
    /// The elements that have changed. The record may be constant, or be read by other threads.
    Changes,
    All,
}

impl CopyUse {
    pub fn number(self) -> u64 {
        2 * self.write_back as u64 + u64::from(self.is_trusted)
    }

    pub fn of(copy: Value) -> CopyUse {
        let number = copy.operand(3).integer().unwrap_or(0);
        let write_back =
            [WriteBack::Nothing, WriteBack::Changes, WriteBack::All][(number as usize / 2).min(2)];
        CopyUse { write_back, is_trusted: number % 2 == 1 }
    }
}

impl Operation {
    pub const ALL: [(Operation, &str); 11] = [
        (Operation::View, "view"),
        (Operation::Pack, "pack"),
        (Operation::Unpack, "unpack"),
        (Operation::Copy, "copy"),
        (Operation::Refresh, "refresh"),
        (Operation::Restore, "restore"),
        (Operation::Release, "release"),
        (Operation::Address, "address"),
        (Operation::Reclaim, "reclaim"),
        (Operation::Table, "table"),
        (Operation::Require, "require"),
    ];

    pub fn symbol(self) -> String {
        format!("{PREFIX}{}", Operation::ALL[self as usize].1)
    }

    pub fn of(instruction: Value) -> Option<Operation> {
        let name = instruction.calls_any(PREFIX).then(|| instruction.callee_name())?;
        Operation::ALL.into_iter().find(|it| it.1 == &name[PREFIX.len()..]).map(|it| it.0)
    }

    pub fn calls(self, module: Module) -> Vec<Value> {
        crate::markers::calls(module, &self.symbol())
    }

    pub fn emit(self, builder: &Builder, first: Value, others: &[Value]) -> Value {
        let pointer = builder.module.pointer();
        let function = builder.module.declare(&self.symbol(), pointer.variadic_function(&[pointer]));
        function.add_attribute("nounwind");
        builder.call(function, &[&[builder.pointer_cast(first, pointer)], others].concat())
    }
}
