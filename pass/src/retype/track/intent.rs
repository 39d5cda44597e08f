//! Makes sure that what is rounded is a marked field to the program too.
//!
//! Offsets are mapped exactly, so memory that is wrongly taken for records still works, except that it loses
//! bits. That may be a buffer that a record was copied into, a type that linking has merged with a marked one,
//! or a struct around a record whose type the optimiser has dropped.

use std::{cell::RefCell, collections::HashSet};

use super::{
    Outcome, Tracker,
    cursor::{Cursor, Leaf},
};
use crate::{
    llvm::{Opcode, Type, Use, Value},
    retype::{
        graph::{Graph, Junction},
        marks::{FieldOf, Marks},
        records::{Home, Id},
        refusal::Fault,
    },
};

pub struct Intent {
    /// The fields that an annotation is on, each as its offset from a junction.
    offsets: RefCell<HashSet<(Junction, i64)>>,
    /// The fields that each function has an annotation on.
    functions: HashSet<(Value, FieldOf)>,
    /// The writes that may reach a packed member and have no annotation.
    pub unannotated: RefCell<Vec<(Junction, Id, Value)>>,
}

impl Intent {
    pub fn new(graph: &Graph, marks: &Marks) -> Intent {
        let addresses = marks.annotations.iter().map(|&(call, _)| graph.addresses.of(call));
        Intent {
            offsets: RefCell::new(addresses.map(|it| (graph.junction_of(it.root), it.constant)).collect()),
            functions: marks.annotations.iter().map(|&(call, field)| (call.function(), field)).collect(),
            unannotated: RefCell::default(),
        }
    }
}

pub fn is_write(edge: Use) -> bool {
    edge.user.has_opcode(Opcode::LLVMStore) || edge.user.is_call() && edge.operand == 0
}

/// Whether a store can be a part of a copy, an initialiser or a calling convention.
fn may_be_copy(store: Value) -> bool {
    let value = store.operand(0);
    let is_passed = value.as_parameter().is_some()
        || value.has_opcode(Opcode::LLVMExtractValue)
        || value.is_call() && !value.callee_name().starts_with("llvm.");
    let is_merged = matches!(value.opcode(), Some(Opcode::LLVMPHI | Opcode::LLVMSelect));
    let is_moved = |it: Value| it.is_any_constant() || it.has_opcode(Opcode::LLVMLoad);
    is_moved(value)
        || is_merged && value.operands().any(is_moved)
        || is_passed && store.metadata("tbaa").is_none()
}

/// Whether the alias tag of an access says that the source names a member of a struct.
fn names_member(access: Value) -> bool {
    let tag = access.metadata("tbaa").and_then(|tag| tag.items()).unwrap_or_default();
    !access.is_call() && tag.first() != tag.get(1)
}

impl Tracker<'_> {
    /// Whether an annotation is on the field that `cursor` has led to.
    pub(super) fn is_annotated(&self, cursor: &Cursor<'_>, leaf: &Leaf) -> bool {
        let start = cursor.address.constant.wrapping_sub(leaf.offset);
        self.intent.offsets.borrow().contains(&(self.graph.junction_of(cursor.address.root), start))
    }

    /// The innermost named struct of which a typed step names a field. That must be a record.
    fn owner(&self, cursor: &Cursor<'_>) -> Result<Option<Type>, Fault> {
        let owner = cursor.address.selections.iter().rev().find_map(|part| part.owner);
        let owner = owner.map(|(ty, _)| ty).filter(|ty| ty.struct_name().is_some());
        if owner.is_some_and(|ty| self.records.of(ty).is_none()) { Err(Fault::OtherType) } else { Ok(owner) }
    }

    pub(super) fn note_unannotated_write(&self, cursor: &Cursor<'_>, user: Value) {
        let junction = self.graph.junction_of(cursor.address.root);
        self.intent.unannotated.borrow_mut().push((junction, cursor.record, user));
    }

    /// Checks a pointer that is handed on as one into its field.
    pub(super) fn check_intended_flow(
        &self,
        cursor: &Cursor<'_>,
        leaf: &Leaf,
        target: Junction,
        user: Value,
    ) -> Result<(), Fault> {
        let Home::Packed { annotated, .. } = self.field_of(leaf).home else { return Ok(()) };
        self.owner(cursor)?;
        if !annotated {
            if !self.inside(cursor, leaf).is_meant {
                return Err(Fault::Index);
            }
            if self.anchor(target).is_none() {
                self.note_unannotated_write(cursor, user);
            }
            return Ok(());
        }
        if !self.is_annotated(cursor, leaf) {
            return Err(Fault::Unannotated);
        }
        // If the target ends up anchored, it still stands for an annotated access.
        if leaf.is_exact && self.intent.offsets.borrow_mut().insert((target, -leaf.offset)) {
            self.revisit(target);
        }
        Ok(())
    }

    pub(super) fn check_intended_access(&self, edge: Use, cursor: &Cursor<'_>, leaf: &Leaf) -> Outcome {
        let (user, field, native) = (edge.user, self.field_of(leaf), self.records[leaf.record].native);
        let Home::Packed { annotated, .. } = field.home else { return Ok(()) };
        let is_selected = self.owner(cursor)? == Some(native);
        if self.is_annotated(cursor, leaf) {
            return Ok(());
        }
        if is_write(edge) {
            self.note_unannotated_write(cursor, user);
        }
        let is_scalar_store =
            user.has_opcode(Opcode::LLVMStore) && user.operand(0).ty() == field.ty.innermost();
        // The optimiser moves accesses away from their annotation, but not out of its function.
        let is_stray =
            names_member(user) && !self.intent.functions.contains(&(user.function(), (native, leaf.field)));
        let is_deliberate = is_selected || is_stray || is_scalar_store && !may_be_copy(user);
        if annotated && is_deliberate { Err(Fault::Unannotated.into()) } else { Ok(()) }
    }

    /// Refuses writes to memory that is only known to hold records because some were copied into it.
    pub(super) fn check_untyped_writes(&self, seeds: impl Iterator<Item = Junction>) {
        let (mut open, mut typed): (Vec<_>, _) = (seeds.collect(), HashSet::new());
        while let Some(junction) = open.pop() {
            if self.anchor(junction).is_some() && typed.insert(junction) {
                open.extend(self.graph.sinks_of(&junction).filter_map(|sink| self.graph.targets.get(&sink)));
                open.extend(
                    self.graph.inputs_of(junction).iter().map(|input| self.junction(input.pointer())),
                );
            }
        }
        for (_, record, user) in
            self.intent.unannotated.take().into_iter().filter(|it| !typed.contains(&it.0))
        {
            self.note(record, user, Err(Fault::RawBytes.into()));
        }
    }
}
