//! Plans comparisons and differences of pointers, which keep their native results.

use super::{
    Outcome, State, Tracker,
    cursor::{Cursor, Leaf},
    loose::Inside,
};
use crate::{
    llvm::{IntPredicate, Opcode, Use, Value},
    retype::{
        differences::{self, Difference},
        graph::Sink,
        library::{self, Known},
        plan::{Edit, Spot},
        records::Id,
        refusal::Fault,
    },
};

fn is_ordering(test: Value) -> bool {
    !matches!(test.predicate(), IntPredicate::EQ | IntPredicate::NE)
}

impl<'a> Tracker<'a> {
    /// The offsets of some pointers in records of one type, if all are exactly known.
    fn spots(&'a self, pointers: &[Value], user: Value) -> Option<Vec<Spot>> {
        let cursors: Vec<_> = pointers.iter().map(|&it| self.cursor(it, user)).collect::<Option<_>>()?;
        let named: Vec<Id> =
            cursors.iter().map(|it| Some(it.clone().spot(None).ok()?.record)).collect::<Option<_>>()?;
        // A record comes after those that it holds.
        let innermost = named.into_iter().min();
        cursors.into_iter().map(|cursor| cursor.spot(innermost).ok()).collect()
    }

    /// A number that divides the native distance between two pointers.
    pub(super) fn distance_factor(&self, a: Value, b: Value) -> i64 {
        // This is asked while an index is worked out, so it must not ask about indices itself.
        let place = |pointer| {
            let (anchor, address) = (self.anchor(self.junction(pointer))?, self.graph.addresses.of(pointer));
            let size = self.records[anchor.record].size;
            let is_whole = address.terms.iter().all(|&(_, stride)| stride % size == 0);
            is_whole.then(|| (anchor.record, anchor.offset.wrapping_add(address.constant).rem_euclid(size)))
        };
        place(a).filter(|&it| Some(it) == place(b)).map_or(1, |(record, _)| self.records[record].size)
    }

    /// The fields that `pointer` may point into.
    fn fields_of(&'a self, pointer: Value, user: Value) -> Vec<(Id, usize)> {
        if let Some(State::Loose(members, _)) = self.state(self.junction(pointer)) {
            return members.iter().map(|inside| (inside.record, inside.field)).collect();
        }
        let of_cursor =
            |mut cursor: Cursor<'_>| cursor.innermost(0).ok()?.map(|field| (cursor.record, field));
        self.cursor(pointer, user).and_then(of_cursor).into_iter().collect()
    }

    /// The pointer as one into a field, to go with pointers into `others`.
    fn leaf_among(&self, cursor: &Cursor<'a>, others: &[(Id, usize)]) -> Result<Leaf<'a>, Fault> {
        let is_among = |leaf: &Leaf<'_>| others.contains(&(leaf.record, leaf.field));
        let mut inner = cursor.clone();
        let own = inner.innermost(0)?.map(|field| inner.leaf(field));
        let before = cursor.clone().leaf_before().filter(is_among);
        match (own, before) {
            (Some(own), _) if self.is_unambiguous(&own) => Ok(own),
            (Some(own), None) => Ok(own),
            (own, Some(before)) if !own.as_ref().is_some_and(is_among) => Ok(before),
            _ => Err(Fault::Mixed),
        }
    }

    fn is_tracked(&self, pointer: Value) -> bool {
        self.state(self.junction(pointer)).is_some()
    }

    /// Any address in the same object will do beside a pointer that is into no record.
    fn in_same_object(&self, edge: Use, mut cursor: Cursor<'a>) {
        cursor.path.in_bounds = false;
        self.edit(Edit::Pointer(Sink::Operand(edge), cursor.path));
    }

    fn compare(&'a self, edge: Use, cursor: Cursor<'a>) -> Outcome {
        let (test, other) = (edge.user, edge.user.operand(1 - edge.operand));
        if !self.is_tracked(other) {
            self.in_same_object(edge, cursor);
            return Ok(());
        }
        if let Some(Ok(spots)) =
            self.spots(&[test.operand(0), test.operand(1)], test).map(<[Spot; 2]>::try_from)
        {
            if spots[0].offset == spots[1].offset {
                self.edit(Edit::Pointer(Sink::Operand(edge), spots[edge.operand].path.clone()));
            } else if edge.operand == 0 {
                self.edit(Edit::Compare(test, spots));
            }
            return Ok(());
        }
        let others = self.fields_of(other, test);
        let leaf = self.leaf_among(&cursor, &others)?;
        // Packed members have no order among the other fields.

        let is_unordered = is_ordering(test)
            && self.field_of(&leaf).is_packed()
            && !others.contains(&(leaf.record, leaf.field));
        // The end of some inner records need not be where the next field of the outer one starts.
        let is_outer = |&(record, _): &(Id, usize)| {
            record != leaf.record && self.records.holds(record.max(leaf.record), record.min(leaf.record))
        };
        if is_unordered || self.anchor(self.junction(other)).is_some() && others.iter().any(is_outer) {
            return Err(Fault::Address.into());
        }
        self.edit(Edit::Pointer(Sink::Operand(edge), leaf.path));
        Ok(())
    }

    /// The spots of all pointers that take part in a difference, the first being that of `cast`.
    fn spots_around(&'a self, cast: Value, difference: &Difference) -> Option<Vec<Spot>> {
        let pointers = [&cast].into_iter().chain(&difference.casts).map(|it| it.operand(0));
        let pointers: Vec<_> = pointers.filter(|it| !it.is_zero()).collect();
        let outer = self.anchor(self.junction(cast.operand(0)))?.record;
        let is_outermost = |&it: &Value| self.anchor(self.junction(it)).is_some_and(|it| it.record == outer);
        let in_outer =
            |&it: &Value| self.cursor(it, cast).filter(|_| is_outermost(&it))?.spot(Some(outer)).ok();
        pointers.iter().map(in_outer).collect::<Option<_>>().or_else(|| {
            // Inner records are only a whole number of records apart within one array.
            let spots = self.spots(&pointers, cast)?;
            let array = |spot: &Spot| {
                (self.graph.junction_of(spot.path.root), spot.path.hops[..spot.path.hops.len() - 1].to_vec())
            };
            let nested: Vec<_> = spots.iter().filter(|spot| spot.path.hops.len() > 1).map(array).collect();
            nested.iter().all(|it| *it == nested[0]).then_some(spots)
        })
    }

    /// The record in whose native bytes a `ptrtoint` counts, or `None` if it gives a real address.
    fn unit_of(&'a self, cast: Value) -> Option<Id> {
        Some(self.spots_around(cast, &differences::of(cast)?)?.first()?.record)
    }

    /// Whether two pointers are plainly into different objects. Those are no whole number of records apart.
    fn are_in_two_objects(&self, a: Value, b: Value) -> bool {
        let [a, b] = [a, b].map(|it| self.graph.addresses.of(it).root);
        let replaces = |new: Value, old: Value| {
            matches!(library::known(new), Some(Known::Reallocate(_)))
                && self.graph.addresses.of(new.operand(0)).root == old
        };
        a != b && self.is_object(a) && self.is_object(b) || replaces(a, b) || replaces(b, a)
    }

    fn subtract(&'a self, edge: Use, cursor: Cursor<'a>) -> Outcome {
        let cast = edge.user;
        let difference = differences::of(cast).ok_or(Fault::Address)?;
        let others: Vec<_> =
            difference.casts.iter().copied().filter(|&it| it != cast && !it.operand(0).is_zero()).collect();
        let spot = self.spots_around(cast, &difference).map(|mut spots| spots.swap_remove(0));
        let has_null = difference.casts.iter().any(|it| it.operand(0).is_zero());
        let spans_objects =
            others.iter().any(|other| self.are_in_two_objects(cast.operand(0), other.operand(0)));
        if has_null
            || spans_objects && spot.is_some()
            || others.iter().any(|&other| self.unit_of(other) != spot.as_ref().map(|spot| spot.record))
        {
            return Err(Fault::Address.into());
        }
        if let Some(spot) = spot {
            self.edit(Edit::Number { cast, spot, operations: difference.operations.into_iter().collect() });
        } else if difference.is_overlap_test() && !others.iter().any(|it| self.is_tracked(it.operand(0))) {
            self.in_same_object(edge, cursor);
        } else {
            let fields: Vec<_> = others.iter().map(|it| self.fields_of(it.operand(0), cast)).collect();
            let leaf = self.leaf_among(&cursor, &fields.concat())?;
            let is_shared = |fields: &Vec<_>| fields.contains(&(leaf.record, leaf.field));
            // Offsets from the same root may hide steps over records, which are shorter now.
            let steps =
                |it: &Value| self.cursor(it.operand(0), cast).is_some_and(|it| it.steps() != cursor.steps());
            if !self.field_of(&leaf).ty.is_aggregate()
                || !fields.iter().all(is_shared)
                || others.iter().any(steps)
            {
                return Err(Fault::Address.into());
            }
            self.edit(Edit::Pointer(Sink::Operand(edge), leaf.path));
        }
        Ok(())
    }

    pub(super) fn relate_anchored(&'a self, edge: Use, cursor: Cursor<'a>) -> Outcome {
        if edge.user.has_opcode(Opcode::LLVMICmp) {
            self.compare(edge, cursor)
        } else {
            self.subtract(edge, cursor)
        }
    }

    /// Whether a loose pointer always has the same offset in its field as `other`. To relate the two only makes
    /// sense if those are different fields, or are in different records.
    fn are_alike(&'a self, members: &[Inside], other: Value, user: Value) -> bool {
        let of_cursor =
            |mut cursor: Cursor<'a>| cursor.innermost(0).ok()?.map(|it| vec![self.inside(&cursor.leaf(it))]);
        let others = match self.state(self.junction(other)) {
            Some(State::Loose(others, _)) => self.moved_all(other, &others, user).ok(),
            _ => self.cursor(other, user).and_then(of_cursor),
        };
        let is_same = |it: &Inside| it.offset.is_some() && it.offset == members[0].offset;
        others.is_some_and(|others| members.iter().chain(&others).all(is_same))
    }

    pub(super) fn relate_loose(&'a self, edge: Use, members: &[Inside]) -> Outcome {
        let members = self.moved_all(edge.value(), members, edge.user)?;
        let is_clear = |it: &Inside| it.is_unambiguous || it.offset != Some(0) && it.is_meant;
        if !members.iter().all(is_clear) {
            return Err(Fault::Mixed.into());
        }
        if !self.is_settled.get() {
            return Ok(());
        }
        if edge.user.has_opcode(Opcode::LLVMICmp) {
            let other = edge.user.operand(1 - edge.operand);
            let has_packed = members.iter().any(|it| self.field_in(it).is_packed());
            let fields = self.fields_of(other, edge.user);
            let is_shared = members.iter().all(|it| fields.contains(&(it.record, it.field)));
            let is_unordered = has_packed
                && self.is_tracked(other)
                && (!is_shared || self.are_alike(&members, other, edge.user));
            return if is_ordering(edge.user) && is_unordered { Err(Fault::Address.into()) } else { Ok(()) };
        }
        // The language keeps a difference within one array.
        let difference = differences::of(edge.user).ok_or(Fault::Address)?;
        let is_array = |it: &Inside| it.is_meant && self.field_in(it).ty.is_aggregate();
        let shares_fields = |cast: &Value| {
            let fields = self.fields_of(cast.operand(0), edge.user);
            self.anchor(self.junction(cast.operand(0))).is_some()
                || members.iter().all(|it| fields.contains(&(it.record, it.field)))
        };
        let is_alike =
            |&cast: &Value| cast != edge.user && self.are_alike(&members, cast.operand(0), edge.user);
        let is_within = members.iter().all(is_array)
            && !difference.casts.iter().any(is_alike)
            && difference.casts.iter().all(shares_fields);
        let is_plain = members.iter().all(|it| it.is_meant && !self.field_in(it).is_packed());
        if is_within || is_plain && difference.is_overlap_test() {
            Ok(())
        } else {
            Err(Fault::Address.into())
        }
    }
}
