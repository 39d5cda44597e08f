//! Checks that a pointer into a field is only used within that field.

use super::{
    Anchor, Outcome, Tracker,
    anchored::Usage,
    subscripts::{SMALL, is_argument},
};
use crate::{
    llvm::{Use, Value},
    retype::{
        address::{Address, Term},
        graph::{Junction, Sink},
        plan::Edit,
        records::{Field, Id},
        refusal::Fault,
    },
};

/// A field that a loose pointer may point into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inside {
    pub record: Id,
    pub field: usize,
    /// The offset in the field, if it is always the same.
    pub offset: Option<i64>,
    /// Whether the field is meant for sure, and not the record that starts with it.
    pub is_meant: bool,
    /// Whether its address may be compared.
    pub is_unambiguous: bool,
    /// Whether it may be meant as the end of the array before.
    pub may_be_end: bool,
    pub alignment: i64,
}

impl Inside {
    pub fn add_to(self, all: &mut Vec<Inside>) {
        let key = |it: &Inside| (it.record, it.field, it.is_meant);
        let Some(old) = all.iter_mut().find(|old| key(old) == key(&self)) else { return all.push(self) };
        old.offset = old.offset.filter(|_| old.offset == self.offset);
        old.is_unambiguous &= self.is_unambiguous;
        old.may_be_end |= self.may_be_end;
        old.alignment = old.alignment.min(self.alignment);
    }
}

impl<'a> Tracker<'a> {
    pub(super) fn field_in(&self, inside: &Inside) -> &'a Field {
        &self.records[inside.record].fields[inside.field]
    }

    /// Where `address` leads from `inside`, if `length` bytes from there on stay in the field.
    fn moved(&self, inside: Inside, address: &Address, length: i64, user: Value) -> Result<Inside, Fault> {
        let (field, size) = (self.field_in(&inside), self.records[inside.record].size);
        let offset = inside.offset.and_then(|offset| offset.checked_add(address.constant));
        let fits = |(low, high): (i64, i64)| {
            offset.is_some_and(|it| {
                it.saturating_add(low) >= 0 && high.saturating_add(it) <= field.size - length
            })
        };
        let is_proved = self.bounds_of(&address.terms, user).is_some_and(fits);
        let is_subscript = || {
            (offset.is_none() || !address.terms.is_empty())
                && inside.is_meant
                && !inside.may_be_end
                && address.constant.unsigned_abs() <= field.size as u64
                && length <= field.size
                && self.are_subscripts(field, &address.terms, user)
                && (field.ty.innermost().is_struct() || address.constant % field.element == 0)
        };
        // In `p + n - 1`, the length of an array that is all of its record is also the size of that record.
        let is_length = |(index, stride): Term| {
            field.size == size
                && inside.is_meant
                && stride < size
                && is_argument(index)
                && (length == 0 || address.constant < 0)
        };
        // Such a step leads to the same field of another record, even if the field is all that a record has.
        let leaves_record = address.terms.iter().any(|&term| self.divides(size, term) && !is_length(term))
            || address.constant != 0 && address.constant % size == 0 && !inside.is_meant;
        if leaves_record || !is_proved && !is_subscript() {
            return Err(Fault::Index);
        }
        Ok(Inside { offset: offset.filter(|_| address.terms.is_empty()), ..inside })
    }

    /// Checks that a length that is not a constant stays in the field.
    pub(super) fn check_length(&self, inside: &Inside, length: Value, user: Value) -> Outcome {
        let (field, factor) = (self.field_in(inside), self.factor(length));
        let room = field.size - inside.offset.unwrap_or(0);
        let fits = |(low, high)| low >= 0 && high <= room && inside.offset.is_some();
        let is_proved = self.bounds.of(length, user).is_some_and(fits) || factor == 0;
        // Programs do copy several members at once, so only text and whole arrays get the benefit of the doubt.
        let is_longer =
            self.bounds.of(length, user).is_some_and(|(_, high)| (room + 1..SMALL).contains(&high));
        let is_likely = factor == room || field.element == 1 && factor < room;
        let is_part =
            inside.is_meant && is_likely && !is_longer && self.are_subscripts(field, &[(length, 1)], user);
        if is_proved || is_part { Ok(()) } else { Err(Fault::RawBytes.into()) }
    }

    fn access_loose(&self, edge: Use, usage: Usage, members: &[Inside]) -> Outcome {
        let address = self.graph.addresses.of(edge.value());
        for &inside in members {
            let moved = self.moved(inside, &address, usage.constant_length(), edge.user)?;
            self.check_usage(edge, usage, &moved)?;
            self.edit(Edit::Align(edge.user, moved.alignment));
        }
        Ok(())
    }

    /// All that `pointer` may point into, given those for its root.
    pub(super) fn moved_all(
        &self,
        pointer: Value,
        members: &[Inside],
        user: Value,
    ) -> Result<Vec<Inside>, Fault> {
        let address = self.graph.addresses.of(pointer);
        members.iter().map(|&inside| self.moved(inside, &address, 0, user)).collect()
    }

    fn flow_loose(
        &self,
        sink: Sink,
        target: Junction,
        members: &[Inside],
        origin: Option<Anchor>,
    ) -> Outcome {
        let address = self.graph.addresses.of(sink.pointer());
        // `p += stride` in a loop may walk over records.
        if self.anchor(target).is_some()
            || !address.terms.is_empty() && target == self.junction(sink.pointer())
        {
            return Err(Fault::Mixed.into());
        }
        let origin = origin.filter(|_| address.terms.is_empty()).map(|anchor| Anchor {
            offset: anchor.offset.wrapping_add(address.constant).rem_euclid(self.records[anchor.record].size),
            ..anchor
        });
        self.loosen(target, &self.moved_all(sink.pointer(), members, sink.user())?, origin)
    }

    pub(super) fn use_loose(&'a self, sink: Sink, members: &[Inside], origin: Option<Anchor>) -> Outcome {
        let flow = || self.flow_loose(sink, self.graph.targets[&sink], members, origin);
        let Sink::Operand(edge) = sink else { return flow() };
        match self.usage(edge)? {
            Usage::Flow => flow(),
            Usage::Relation => self.relate_loose(edge, members),
            Usage::Free => Err(Fault::Mixed.into()),
            Usage::Marker => Ok(()),
            usage => self.access_loose(edge, usage, members),
        }
    }
}
