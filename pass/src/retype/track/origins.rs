//! Checks that all that comes out of an anchored junction is a record whose size the pass controls.

use std::collections::HashSet;

use tightpack_layout::Bits;

use super::{Anchor, Failure, Outcome, State, Tracker, is_nothing, loose::Inside};
use crate::{
    llvm::{Opcode, Type, Use, Value},
    retype::{
        address::size,
        graph::{Junction, Sink, is_exposed},
        library::{self, Known},
        plan::{Edit, Spot},
        records::Id,
        refusal::Fault,
    },
};

impl<'a> Tracker<'a> {
    /// The record in which `pointer` is at `anchor`.
    pub(super) fn spot_at(&'a self, pointer: Value, anchor: Anchor, user: Value) -> Result<Spot, Failure> {
        self.demand(pointer, anchor);
        let spot = self.cursor(pointer, user).ok_or(Fault::Index)?.spot(Some(anchor.record))?;
        if spot.offset == anchor.offset { Ok(spot) } else { Err(Fault::Mixed.into()) }
    }

    /// Whether a part of the literal type that an initialiser has given to a global can lie at `offset`.
    fn part_fits(&self, record: Id, ty: Type, offset: i64) -> bool {
        let (module, shape) = (self.graph.module, &self.records[record]);
        let offset = offset.rem_euclid(shape.size);
        if ty.innermost() == module.int(Bits(8)) || ty.innermost() == shape.native && offset == 0 {
            return true;
        }
        if let Some(field) = shape.field_at(offset).map(|index| &shape.fields[index])
            && offset + size(module, ty) <= field.end()
        {
            match field.nested() {
                Some(inner) => return self.part_fits(inner, ty, offset - field.start),
                None if !field.is_packed() => return self.records.largest_in(ty).is_none(),
                None if !ty.is_aggregate() => return ty == field.ty.innermost(),
                None => {}
            }
        }
        if let Some(length) = ty.array_length() {
            let (element, stride) = (ty.element(0), size(module, ty.element(0)));
            // The offsets repeat after that many elements.
            return (0..shape.size.min(length as i64))
                .all(|it| self.part_fits(record, element, offset + it * stride));
        }
        let fits = |(index, part)| {
            self.part_fits(record, part, offset + module.field_offset(ty, index as u64).0 as i64)
        };
        ty.is_struct() && ty.struct_name().is_none() && ty.field_types().into_iter().enumerate().all(fits)
    }

    pub(super) fn is_object(&self, root: Value) -> bool {
        root.object_type().is_some()
            || matches!(library::known(root), Some(Known::Allocate(_) | Known::Reallocate(_)))
    }

    /// Whether a stack slot or a global is declared as a whole number of records.
    pub(super) fn is_made_of(&self, object: Value, record: Id) -> bool {
        let Some(ty) = object.object_type().filter(|ty| ty.has_fixed_size()) else { return false };
        let is_literal = ty.innermost().is_struct() && ty.innermost().struct_name().is_none();
        let is_whole = size(self.graph.module, ty) % self.records[record].size == 0;
        self.records.of(ty) == Some(record)
            || is_literal && object.is_variable() && is_whole && self.part_fits(record, ty, 0)
    }

    fn check_object(&self, object: Value, ty: Type, record: Id) -> Outcome {
        if object.is_variable() && (is_exposed(object) || object.initial_contents().is_none()) {
            return Err(Fault::Escapes.into());
        }
        let is_buffer = ty.innermost() == self.graph.module.int(Bits(8));
        if is_buffer
            && object.initial_contents().is_some_and(|bytes| !bytes.is_zero() && !bytes.is_undefined())
        {
            return Err(Fault::RawBytes.into());
        }
        if !is_buffer && !self.is_made_of(object, record) {
            return Err(Fault::OtherType.into());
        }
        if size(self.graph.module, ty) % self.records[record].size == 0 {
            self.edit(Edit::Object(object, record));
            return Ok(());
        }
        // What `alloca(n)` makes.
        let is_counted = object.is_stack_slot() && !ty.is_aggregate();
        if is_counted { self.scale(object, &[0], record) } else { Err(Fault::OtherType.into()) }
    }

    /// Scales the one of `operands` whose product is a size in bytes.
    pub(super) fn scale(&self, user: Value, operands: &[usize], record: Id) -> Outcome {
        let is_whole = |&&index: &&usize| self.divides(self.records[record].size, (user.operand(index), 1));
        let operand = *operands.iter().rev().find(is_whole).ok_or(Fault::Size)?;
        // `sizeof(R) + n` is room for the rest of a last array.
        if self.records[record].may_go_on() && user.operand(operand).has_opcode(Opcode::LLVMAdd) {
            return Err(Fault::Size.into());
        }
        let is_one = library::constant_product(user, operands) == Some(self.records[record].size);
        if !is_one && self.records[record].ends_in_array() {
            self.array_allocations.borrow_mut().push((record, user));
        }
        self.edit(Edit::Scale(Use { user, operand }, record));
        Ok(())
    }

    /// Some junctions, and all that flow into them.
    fn upstream(&self, mut open: Vec<Junction>) -> HashSet<Junction> {
        let mut found = HashSet::new();
        while let Some(junction) = open.pop() {
            if found.insert(junction) {
                open.extend(
                    self.graph.inputs_of(junction).iter().map(|input| self.junction(input.pointer())),
                );
            }
        }
        found
    }

    /// The cells that hold a pointer into the last field of a record. No check at run time follows it there.
    fn kept_tails(&self) -> Vec<Junction> {
        let is_last = |it: &Inside| self.field_in(it).end() == self.records[it.record].data_size();
        let is_kept = |entry: &(&Junction, &State)| match entry {
            (Junction::Cell(_), State::Loose(members, _)) => members.iter().any(is_last),
            _ => false,
        };
        self.states.borrow().iter().filter(is_kept).map(|(&cell, _)| cell).collect()
    }

    /// Refuses room for several records that end in an array, if nothing ever steps to a second one. That room
    /// is for the array. Where an overrun would go unchecked, the step has to be in that very allocation.
    pub(super) fn check_spare_room(&self) {
        let (types, junctions): (HashSet<_>, _) = self.stepped.borrow().iter().copied().unzip();
        let (stepped, kept) = (self.upstream(junctions), self.upstream(self.kept_tails()));
        for (record, user) in self.array_allocations.take() {
            let allocation = Junction::Value(user);
            if !types.contains(&record) || kept.contains(&allocation) && !stepped.contains(&allocation) {
                self.note(record, user, Err(Fault::Flexible.into()));
            }
        }
    }

    fn check_value(&self, value: Value, anchor: Anchor) -> Outcome {
        let at_start = || if anchor.offset == 0 { Ok(()) } else { Err(Failure::from(Fault::OtherType)) };
        if let Some(ty) = value.object_type() {
            return self.check_object(value, ty, anchor.record).and_then(|()| at_start());
        }
        match (library::known(value), value.opcode()) {
            (Some(Known::Allocate(sizes) | Known::Reallocate(sizes)), _) => {
                at_start().and_then(|()| self.scale(value, sizes, anchor.record))
            }
            (Some(Known::Identity), _) => at_start(),
            (_, Some(Opcode::LLVMPHI | Opcode::LLVMSelect | Opcode::LLVMFreeze)) => Ok(()),
            _ if value.as_parameter().is_some() => Ok(()),
            _ => Err(Fault::UnknownOrigin.into()),
        }
    }

    fn check_input(&'a self, input: Sink, anchor: Anchor) -> Outcome {
        let address = self.graph.addresses.of(input.pointer());
        if is_nothing(address.root) && address.constant == 0 && address.terms.is_empty() {
            return Ok(());
        }
        let spot = self.spot_at(input.pointer(), anchor, input.user())?;
        self.edit(Edit::Pointer(input, spot.path));
        Ok(())
    }

    /// Also gives each input its new value.
    pub(super) fn check_origin(&'a self, junction: Junction, anchor: Anchor) {
        if let Some(&culprit) = self.graph.leaks.get(&junction) {
            self.note(anchor.record, culprit, Err(Fault::Escapes.into()));
        }
        if let Junction::Value(value) = junction {
            self.note(anchor.record, value, self.check_value(value, anchor));
        }
        for &input in self.graph.inputs_of(junction) {
            self.note(anchor.record, input.user(), self.check_input(input, anchor));
        }
    }
}
