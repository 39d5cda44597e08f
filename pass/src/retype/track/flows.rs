//! Follows an anchored pointer into the next junction.

use super::{
    Anchor, Failure, Outcome, State, Tracker,
    cursor::{Cursor, Leaf},
    loose::Inside,
    subscripts::is_overrun,
};

use crate::retype::{
    graph::{Junction, Sink},
    library,
    plan::Edit,
    records::Field,
    refusal::Fault,
};

impl<'a> Tracker<'a> {
    pub(super) fn field_of(&self, leaf: &Leaf<'_>) -> &'a Field {
        &self.records[leaf.record].fields[leaf.field]
    }

    /// Whether the start of a field is the same address if it is meant as the end of the field before, or as the
    /// start of the record.
    pub(super) fn is_unambiguous(&self, leaf: &Leaf<'a>) -> bool {
        let field = self.field_of(leaf);
        let stays_adjacent = |before: Leaf<'_>| {
            let other = self.field_of(&before);
            before.record == leaf.record
                && before.field < leaf.field
                && !other.is_packed()
                && other.new_start + other.size == field.new_start
        };
        leaf.is_named
            || leaf.offset != 0
            || !leaf.is_exact
            || !field.is_packed() && leaf.before().is_none_or(stays_adjacent)
    }

    pub(super) fn inside(&self, leaf: &Leaf<'a>) -> Inside {
        let is_record_start = leaf.is_exact && leaf.offset == 0 && self.field_of(leaf).start == 0;
        let is_unambiguous = self.is_unambiguous(leaf);
        let is_array = |before: Leaf<'_>| self.field_of(&before).ty.is_aggregate();
        Inside {
            record: leaf.record,
            field: leaf.field,
            offset: leaf.is_exact.then_some(leaf.offset),
            is_meant: leaf.is_named || !is_record_start,
            is_unambiguous,
            may_be_end: !is_unambiguous && leaf.before().is_some_and(is_array),
            alignment: leaf.alignment,
        }
    }

    /// Adds to the fields that a junction may point into, unless it is anchored.
    pub(super) fn add_fields(&self, target: Junction, added: &[Inside], origin: Option<Anchor>) {
        let (old, known) = match self.state(target) {
            Some(State::Anchored(_)) => return,
            Some(State::Loose(members, known)) => (members, known),
            None => (Vec::new(), None),
        };
        let mut members = old.clone();
        added.iter().for_each(|inside| inside.add_to(&mut members));
        if members != old || known.is_none() && origin.is_some() {
            self.set(target, State::Loose(members, known.or(origin)));
        }
    }

    /// Lets pointers into fields flow into a junction, or anchors it if it cannot hold them.
    pub(super) fn loosen(&self, target: Junction, added: &[Inside], origin: Option<Anchor>) -> Outcome {
        // A logical pointer cannot be returned or kept in memory, and `realloc` needs the record.
        let is_local = matches!(target, Junction::Value(value) if library::known(value).is_none());
        let is_kept = matches!(target, Junction::Result(_) | Junction::Cell(_));
        let is_packed = |it: &Inside| self.records[it.record].fields[it.field].is_packed();
        if !is_local && (!is_kept || added.iter().any(is_packed)) {
            self.raise(target, origin.ok_or(Fault::Index)?);
            return Ok(());
        }
        if let Some(&culprit) = self.graph.leaks.get(&target).filter(|_| is_kept) {
            return Err(Failure(Fault::Escapes, Some(culprit)));
        }
        self.add_fields(target, added, origin);
        Ok(())
    }

    /// The pointer as one into a field, if it may be handed on as that.
    fn as_field_pointer(
        &self,
        cursor: &Cursor<'a>,
        target: Junction,
        sink: Sink,
    ) -> Result<(Leaf<'a>, Inside), Fault> {
        let mut inner = cursor.clone();
        let field = inner.innermost(0)?.ok_or(Fault::RawBytes)?;
        let leaf = inner.leaf(field);
        self.check_intended_flow(&leaf, target, sink.user())?;
        if matches!(sink, Sink::Operand(edge) if is_overrun(edge, self.field_of(&leaf))) {
            return Err(Fault::Index);
        }
        let inside = self.inside(&leaf);
        Ok((leaf, inside))
    }

    pub(super) fn flow(&'a self, sink: Sink, cursor: Cursor<'a>, target: Junction) -> Outcome {
        let spot = cursor.clone().spot(None);
        let origin = spot.map(|spot| Anchor { record: spot.record, offset: spot.offset });
        match (self.as_field_pointer(&cursor, target, sink), self.anchor(target)) {
            (Ok((leaf, inside)), None) => {
                self.edit(Edit::Pointer(sink, leaf.path));
                return self.loosen(target, &[inside], origin.ok());
            }
            (Err(fault), None) if origin.is_err() => return Err(fault.into()),
            // The target checks and rewrites its inputs.
            _ => origin.into_iter().for_each(|anchor| self.raise(target, anchor)),
        }
        Ok(())
    }
}
