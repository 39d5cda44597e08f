//! Reads clang's alias tags, which say what the source accesses after the optimiser has dropped the types.

use crate::llvm::{Node, Opcode, Value};

/// The name of the type that may alias all others. Arrays in structs have it too.
pub const CHAR: &str = "omnipotent char";

/// The `!tbaa` of a load or a store.
#[derive(Clone, Copy)]
pub struct Tag {
    /// The outermost struct that the source names, or else the same as `scalar`.
    pub base: Node,
    pub scalar: Node,
    /// The offset of the scalar in the base.
    pub offset: i64,
}

/// The name of a type in the tree of tags.
pub fn name(ty: Node) -> Option<String> {
    ty.items()?.first()?.text()
}

impl Tag {
    pub fn of(access: Value) -> Option<Tag> {
        matches!(access.opcode(), Some(Opcode::LLVMLoad | Opcode::LLVMStore)).then_some(())?;
        let [base, scalar, offset, ..] = access.metadata("tbaa")?.items()?[..] else { return None };
        Some(Tag { base, scalar, offset: offset.integer()?.try_into().ok()? })
    }

    /// Whether the source accesses a type other than `char` here.
    pub fn is_declared(access: Value) -> bool {
        Tag::of(access).and_then(|tag| name(tag.scalar)).is_some_and(|name| name != CHAR)
    }

    pub fn names_member(self) -> bool {
        self.base != self.scalar
    }
}

/// Whether a load shows a byte to be a bool, or shows it not to be. One that only copies the byte shows neither.
pub fn reads_bool(load: Value) -> Option<bool> {
    let range = || Some(load.metadata("range")?.items()?.iter().map(|end| end.integer()).collect::<Vec<_>>());
    let is_stored = |user: Value| user.has_opcode(Opcode::LLVMStore);
    let keeps_one_bit = |user: Value| {
        user.has_opcode(Opcode::LLVMTrunc) && user.ty().scalar_width().is_some_and(|it| it.0 == 1)
    };
    if is_bool(load) || range().is_some_and(|ends| ends == [Some(0), Some(2)]) {
        return Some(true);
    }
    (!load.users().all(is_stored)).then(|| load.users().all(keeps_one_bit))
}

/// Whether an access has the tag of a bool.
pub fn is_bool(access: Value) -> bool {
    Tag::of(access).and_then(|tag| name(tag.scalar)).is_some_and(|name| name == "bool" || name == "_Bool")
}
