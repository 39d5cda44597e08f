//! Makes sure that what is rounded is a marked field to the program too.
//!
//! Offsets are mapped exactly, so memory that is wrongly taken for records still works, except that it loses
//! bits. That may be a buffer that a record was copied into, numbers behind the records in one allocation, a type
//! that linking has merged with a marked one, or a struct around a record whose type the optimiser has dropped.
//! So a write to an annotated field needs its annotation, or another reason to be harmless.

use std::{cell::RefCell, collections::HashSet};

use super::{
    Outcome, Tracker,
    cursor::{Cursor, Leaf},
};
use crate::{
    llvm::{Opcode, Type, Use, Value},
    retype::{
        address::Term,
        graph::{Graph, Junction, Sink},
        library::{self, Known},
        marks::{FieldOf, Marks},
        records::{Home, Id},
        refusal::Fault,
        rewrite::native_bits,
        tags::Tag,
        typed,
    },
};

/// How far a stored value is followed back through phis and selects.
const MAX_DEPTH: usize = 4;

/// A root, a constant offset, and the steps over records.
type FieldAddress = (Value, i64, Vec<Term>);

pub struct Intent {
    /// The address of each annotation, and whether the optimiser has led the accesses around it.
    annotations: HashSet<(FieldAddress, bool)>,
    /// The junctions that an annotated pointer flows into, each with the offset of the field from it.
    offsets: RefCell<HashSet<(Junction, i64)>>,
    /// The fields that each function has an annotation on.
    functions: HashSet<(Value, FieldOf)>,
    /// The writes that may reach a packed member and have no annotation.
    pub unannotated: RefCell<Vec<(Junction, Id, Value)>>,
}

impl Intent {
    pub fn new(graph: &Graph, marks: &Marks) -> Intent {
        let describe = |&(call, _): &(Value, FieldOf)| {
            let address = graph.addresses.of(call);
            ((address.root, address.constant, address.terms.clone()), call.is_unused())
        };
        Intent {
            annotations: marks.annotations.iter().map(describe).collect(),
            offsets: RefCell::default(),
            functions: marks.annotations.iter().map(|&(call, field)| (call.function(), field)).collect(),
            unannotated: RefCell::default(),
        }
    }
}

pub fn is_write(edge: Use) -> bool {
    edge.user.has_opcode(Opcode::LLVMStore) || edge.user.is_call() && edge.operand == 0
}

/// Whether a value has come in a register, as an argument or as a result.
fn is_passed(value: Value) -> bool {
    value.is_call() || value.as_parameter().is_some()
}

/// Whether an access takes a record with one field to or from a register. Clang steps into the field for that,
/// without an annotation.
fn is_passing(access: Value) -> bool {
    // An odd size goes through a temporary integer.
    let is_integer = |side: Value| side.is_stack_slot() && side.object_type().is_some_and(Type::is_integer);
    access.has_opcode(Opcode::LLVMLoad)
        || library::known(access) == Some(Known::Copy) && access.operands().take(2).any(is_integer)
        || access.has_opcode(Opcode::LLVMStore) && is_passed(access.operand(0))
}

/// Of the field at `start` in the cursor's record.
fn field_address(cursor: &Cursor<'_>, start: i64) -> FieldAddress {
    let (address, inner) = (&cursor.address, cursor.terms());
    let steps = address.terms.iter().copied().filter(|term| !inner.contains(term)).collect();
    (address.root, address.constant.wrapping_sub(cursor.offset).wrapping_add(start), steps)
}

impl<'a> Tracker<'a> {
    /// Whether the pointer at `cursor` stems from an annotation on the field at `start` in its record. One on the same
    /// place elsewhere proves nothing: an arena or a scratch buffer serves all types.
    fn is_annotated_at(&self, cursor: &Cursor<'_>, start: i64) -> bool {
        let (root, start, steps) = field_address(cursor, start);
        cursor.address.annotated == Some(start)
            || steps.is_empty()
                && self.intent.offsets.borrow().contains(&(self.graph.junction_of(root), start))
            || self.intent.annotations.contains(&((root, start, steps), true))
    }

    /// Whether any access to that field of that record has an annotation.
    pub(super) fn is_annotated_anywhere(&self, cursor: &Cursor<'_>, start: i64) -> bool {
        self.is_annotated_at(cursor, start)
            || self.intent.annotations.contains(&(field_address(cursor, start), false))
    }

    /// Whether the root is declared to be nothing but records.
    pub(super) fn is_declared(&self, cursor: &Cursor<'_>) -> bool {
        let root = cursor.address.root;
        let passed =
            || root.as_parameter().and_then(|(function, index)| typed::of_parameter(function, index));
        self.anchor(self.graph.junction_of(root)).is_some_and(|anchor| self.is_made_of(root, anchor.record))
            || passed().is_some_and(|ty| self.records.of(ty).is_some())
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
        leaf: &Leaf<'a>,
        target: Junction,
        user: Value,
    ) -> Result<(), Fault> {
        let (cursor, field) = (&leaf.cursor, self.field_of(leaf));
        let Home::Packed { annotated, .. } = field.home else { return Ok(()) };
        self.owner(cursor)?;
        if !annotated {
            if self.anchor(target).is_none() {
                self.note_unannotated_write(cursor, user);
            }
            return if self.inside(leaf).is_meant { Ok(()) } else { Err(Fault::Index) };
        }
        if !self.is_annotated_at(cursor, field.start) {
            return Err(Fault::Unannotated);
        }
        // If the target ends up anchored, it still stands for an annotated access. But the optimiser may also
        // hand on a record whose first field has an annotation somewhere.
        let is_meant = leaf.is_exact && self.inside(leaf).is_meant;
        if is_meant && self.intent.offsets.borrow_mut().insert((target, -leaf.offset)) {
            self.revisit(target);
        }
        Ok(())
    }

    /// Whether `pointer`, moved by `distance`, is at the same place in a record as `leaf`.
    fn is_same_field(&'a self, pointer: Value, distance: i64, leaf: &Leaf<'a>, user: Value) -> bool {
        self.cursor(pointer, user).is_some_and(|cursor| {
            let mut cursor = if distance == 0 { cursor } else { cursor.moved(distance) };
            cursor.innermost(1) == Ok(Some(leaf.field)) && cursor.record == leaf.record
        })
    }

    /// Whether the elements that `length` bytes of a constant give to a packed member lose nothing there.
    fn is_held_exactly(&self, constant: Value, leaf: &Leaf<'a>, start: i64, length: i64) -> bool {
        let field = self.field_of(leaf);
        let (Home::Packed { member, .. }, Some(layout)) = (field.home, &self.records[leaf.record].layout)
        else {
            return true;
        };
        let member = layout.member(member);
        (start..start + length).step_by(field.element as usize).all(|offset| {
            native_bits(self.graph.module, constant, field, offset)
                .is_some_and(|it| member.decode(member.encode(it)) == it)
        })
    }

    /// Whether `length` bytes of `value`, from `start` on, are unchanged by being stored at `leaf`.
    fn is_harmless(
        &'a self,
        value: Value,
        leaf: &Leaf<'a>,
        (start, length): (i64, i64),
        depth: usize,
    ) -> bool {
        let is_harmless =
            |it: Value| it == value || depth > 0 && self.is_harmless(it, leaf, (start, length), depth - 1);
        match value.opcode() {
            _ if value.is_any_constant() => self.is_held_exactly(value, leaf, start, length),
            Some(Opcode::LLVMLoad) => self.is_same_field(value.operand(0), start, leaf, value),
            // A record that was returned in registers.
            Some(Opcode::LLVMExtractValue) => {
                value.operand(0).is_call() && !value.function().has_attribute("optnone")
            }
            Some(Opcode::LLVMPHI) => value.operands().all(is_harmless),
            Some(Opcode::LLVMSelect) => value.operands().skip(1).all(is_harmless),
            _ => false,
        }
    }

    fn is_harmless_write(&'a self, user: Value, leaf: &Leaf<'a>, part: (i64, i64)) -> bool {
        match library::known(user) {
            Some(Known::Fill) => user.operand(1).is_zero(),
            Some(Known::Copy) => self.is_same_field(user.operand(1), part.0, leaf, user),
            _ => self.is_harmless(user.operand(0), leaf, part, MAX_DEPTH),
        }
    }

    /// Whether a pointer leads to a record, or to an object that the compiler has made up to hold one. An object that
    /// the program has declared with another type shows that its copy is no record either.
    fn is_record_in_transit(&self, pointer: Value) -> bool {
        let root = self.graph.addresses.of(pointer).root;
        let keeps_it_passed = |sink: Sink| match sink {
            Sink::Operand(edge) if is_write(edge) && library::known(edge.user) != Some(Known::Lifetime) => {
                let value = edge.user.operand(0);
                edge.user.has_opcode(Opcode::LLVMStore)
                    && (is_passed(value) || value.has_opcode(Opcode::LLVMExtractValue))
            }
            _ => true,
        };
        self.anchor(self.junction(pointer)).is_some()
            || root.is_stack_slot()
                && root.object_type().is_some_and(|ty| ty.innermost().struct_name().is_none())
                && self.graph.sinks_of(&Junction::Value(root)).all(keeps_it_passed)
    }

    /// Checks the `part` of a write, as a start and a length, that lands at `leaf`.
    pub(super) fn check_intended_write(
        &'a self,
        user: Value,
        leaf: &Leaf<'a>,
        part: (i64, i64),
        is_whole: bool,
    ) -> Outcome {
        let (cursor, field) = (&leaf.cursor, self.field_of(leaf));
        let Home::Packed { annotated, .. } = field.home else { return Ok(()) };
        if self.is_annotated_at(cursor, field.start) {
            return Ok(());
        }
        self.note_unannotated_write(cursor, user);
        // Optimised code has no temporary between a record that came in registers and its place.
        let is_assignment = is_whole
            && match library::known(user) {
                Some(Known::Copy) => self.is_record_in_transit(user.operand(1)),
                _ => user.is_call() || !user.function().has_attribute("optnone") && !Tag::is_declared(user),
            };
        let is_implicit = self.is_declared(cursor) && !Tag::of(user).is_some_and(Tag::names_member);
        let is_accounted =
            !annotated || is_assignment || is_implicit || self.is_harmless_write(user, leaf, part);
        if is_accounted { Ok(()) } else { Err(Fault::Unannotated.into()) }
    }

    pub(super) fn check_intended_access(&'a self, edge: Use, leaf: &Leaf<'a>, length: i64) -> Outcome {
        let (user, field, record) = (edge.user, self.field_of(leaf), &self.records[leaf.record]);
        let Home::Packed { annotated, .. } = field.home else { return Ok(()) };
        let is_whole = length >= record.data_size();
        // Clang fills a variable like this if it is mostly zero, or if it was returned as a struct value.
        let is_given = |value: Value| value.is_any_constant() || value.has_opcode(Opcode::LLVMExtractValue);
        let is_initial =
            user.has_opcode(Opcode::LLVMStore) && is_given(user.operand(0)) && self.is_declared(&leaf.cursor);
        let is_implicit = is_initial || is_whole && is_passing(user);
        let is_selected = self.owner(&leaf.cursor)? == Some(record.native) && !is_implicit;
        // The optimiser moves accesses away from their annotation, but not out of its function.
        let is_only_tagged = Tag::of(user).is_some_and(|tag| tag.names_member())
            && !self.intent.functions.contains(&(user.function(), (record.native, leaf.field)));

        if annotated && (is_selected || is_only_tagged) && !self.is_annotated_at(&leaf.cursor, field.start) {
            return Err(Fault::Unannotated.into());
        }
        if is_write(edge) { self.check_intended_write(user, leaf, (0, length), is_whole) } else { Ok(()) }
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
