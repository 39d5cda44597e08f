//! Walks from an anchored root to the record or the field that a pointer is in.

use std::rc::Rc;

use super::{Anchor, Tracker};
use crate::{
    llvm::Value,
    retype::{
        address::{Address, Term},
        plan::{Hop, Path, Spot},
        records::{Id, Record},
        refusal::Fault,
    },
};

/// A pointer, seen from the start of a record that it is in.
#[derive(Clone)]
pub struct Cursor<'a> {
    tracker: &'a Tracker<'a>,
    pub address: Rc<Address>,
    /// The instruction that uses the pointer.
    user: Value,
    pub path: Path,
    pub record: Id,
    /// The constant part of the native offset in the record.
    pub offset: i64,
    /// The indices in the address of the terms that are no steps over records.
    left: Vec<usize>,
    /// The field that a typed step names, and the number of terms before that step.
    named: Option<(usize, usize)>,
}

/// A pointer into one field that holds no records.
#[derive(Clone)]
pub struct Leaf<'a> {
    /// The pointer in the record that has the field.
    pub cursor: Cursor<'a>,
    pub path: Path,
    pub record: Id,
    pub field: usize,
    /// The constant part of the offset in the field.
    pub offset: i64,
    pub is_exact: bool,
    /// Whether a typed step or an annotation names the field.
    pub is_named: bool,
    pub alignment: i64,
}

impl<'a> Leaf<'a> {
    /// The field that ends where this pointer is, in the same record or in one around it.
    pub fn before(&self) -> Option<Leaf<'a>> {
        let Cursor { tracker, ref address, user, .. } = self.cursor;
        let anchor = tracker.anchor(tracker.graph.junction_of(address.root))?;
        Cursor::at(tracker, address.clone(), anchor, user).leaf_before()
    }
}

impl<'a> Cursor<'a> {
    pub fn new(tracker: &'a Tracker<'a>, pointer: Value, anchor: Anchor, user: Value) -> Self {
        Cursor::at(tracker, tracker.graph.addresses.of(pointer), anchor, user)
    }

    fn at(tracker: &'a Tracker<'a>, address: Rc<Address>, anchor: Anchor, user: Value) -> Self {
        let path = Path { root: address.root, hops: Vec::new(), in_bounds: address.in_bounds };
        let (offset, left) =
            (anchor.offset.wrapping_add(address.constant), (0..address.terms.len()).collect());
        let mut cursor =
            Cursor { tracker, address, user, path, record: anchor.record, offset, left, named: None };
        cursor.enter();
        cursor
    }

    pub fn shape(&self) -> &'a Record {
        &self.tracker.records[self.record]
    }

    pub fn terms(&self) -> Vec<Term> {
        self.left.iter().map(|&index| self.address.terms[index]).collect()
    }

    pub fn is_exact(&self) -> bool {
        self.left.is_empty()
    }

    pub fn named_field(&self) -> Option<usize> {
        self.named.map(|(field, _)| field)
    }

    /// The root, and the steps over records from it.
    pub fn steps(&self) -> Option<(Value, i64, Vec<Term>)> {
        let Hop::Records { count, terms, .. } = self.path.hops.first()? else { return None };
        Some((self.path.root, *count, terms.clone()))
    }

    /// Moves to the record of the array that holds the byte at `probe`.
    fn step_to(&mut self, probe: i64) {
        let records = probe.div_euclid(self.shape().size);
        self.offset = self.offset.wrapping_sub(records.wrapping_mul(self.shape().size));
        if let Some(Hop::Records { count, terms, .. }) = self.path.hops.last_mut() {
            *count += records;
            if *count != 0 || !terms.is_empty() {
                let junction = self.tracker.graph.junction_of(self.path.root);
                self.tracker.stepped.borrow_mut().insert((self.record, junction));
            }
        }
    }

    fn enter(&mut self) {
        let (shape, address) = (self.shape(), self.address.clone());
        let is_step = |&index: &usize| self.tracker.divides(shape.size, address.terms[index]);
        let (steps, left): (Vec<_>, _) = self.left.iter().copied().partition(is_step);
        let terms = steps.into_iter().map(|index| address.terms[index]).collect();
        self.path.hops.push(Hop::Records { record: self.record, count: 0, terms });
        self.left = left;
        let named = address.selections.iter().rev().find_map(|part| {
            let start = self.offset.wrapping_sub(address.constant - part.start);
            let index = shape.field_at(start.rem_euclid(shape.size))?;
            let field = &shape.fields[index];
            (field.start == start.rem_euclid(shape.size) && field.ty == part.ty)
                .then_some((index, part, start))
        });
        self.named = named.map(|(field, part, _)| (field, part.earlier_terms));
        self.step_to(named.map_or(self.offset, |(.., start)| start));
    }

    pub fn descend(&mut self, field: usize, inner: Id) {
        self.path.hops.push(Hop::Field { record: self.record, field });
        self.offset -= self.shape().fields[field].start;
        self.record = inner;
        self.enter();
    }

    /// The one array of records that the terms can be subscripts of.
    fn only_array(&self) -> Option<usize> {
        let (shape, records) = (self.shape(), self.tracker.records);
        let index = shape.field_at(self.offset)?;
        let inner =
            shape.fields[index].nested().filter(|_| shape.fields[index].ty.array_length().is_some())?;
        let with_room =
            shape.fields.iter().filter(|it| it.size >= records[inner].size && it.ty.is_aggregate());
        let is_indexed = self.terms().iter().any(|&(_, stride)| stride == records[inner].size);
        (is_indexed && with_room.count() == 1).then_some(index)
    }

    /// The field that holds `length` bytes from here on; `None` if they are exactly known to lie in no one field.
    pub fn field(&mut self, length: i64) -> Result<Option<usize>, Fault> {
        let (shape, terms) = (self.shape(), self.terms());
        if let Some((index, earlier)) = self.named {
            let field = &shape.fields[index];
            let are_subscripts = || {
                self.left[0] >= earlier
                    && length <= field.size
                    && self.tracker.are_subscripts(field, &terms, self.user)
            };
            let fits = self.offset.saturating_add(length) <= field.end();
            if self.is_exact() && fits || !self.is_exact() && are_subscripts() {
                return Ok(Some(index));
            }
        }
        let proved = self.tracker.bounds_of(&terms, self.user).and_then(|(low, high)| {
            let first = self.offset.checked_add(low)?;
            let index = shape.field_at(first.rem_euclid(shape.size))?;
            let end =
                first.rem_euclid(shape.size).checked_add(high.checked_sub(low)?)?.checked_add(length)?;
            // A pointer that may be at the end of a field may as well be meant for the next one.
            (end + i64::from(length == 0) <= shape.fields[index].end()).then_some((first, index))
        });
        if let Some((first, index)) = proved {
            self.named = self.named.filter(|&(named, _)| named == index);
            self.step_to(first);
            return Ok(Some(index));
        }
        if self.is_exact() { Ok(None) } else { self.only_array().map(Some).ok_or(Fault::Index) }
    }

    /// Goes down to the innermost record that holds `length` bytes from here on, and returns their field.
    pub fn innermost(&mut self, length: i64) -> Result<Option<usize>, Fault> {
        loop {
            let field = self.field(length)?;
            match field.and_then(|index| Some((index, self.shape().fields[index].nested()?))) {
                Some((index, inner)) => self.descend(index, inner),
                None => return Ok(field),
            }
        }
    }

    pub fn leaf(mut self, field: usize) -> Leaf<'a> {
        let cursor = self.clone();
        let (record, offset) = (self.record, self.offset - self.shape().fields[field].start);
        let terms = self.terms();
        self.path.hops.extend([Hop::Field { record, field }, Hop::Bytes { count: offset, terms }]);
        let is_annotated = self.address.annotated == Some(self.address.constant.wrapping_sub(offset));
        let (is_exact, is_named) = (self.is_exact(), is_annotated || self.named_field() == Some(field));
        let alignment = self.alignment();
        Leaf { cursor, path: self.path, record, field, offset, is_exact, is_named, alignment }
    }

    /// The field that ends here, as one past its last byte.
    pub fn leaf_before(mut self) -> Option<Leaf<'a>> {
        self.is_exact().then_some(())?;
        self.offset -= 1;
        self.path.in_bounds = false;
        self.forget_names();
        let field = self.innermost(1).ok()??;
        self.offset += 1;
        Some(self.leaf(field))
    }

    /// The same bytes without the evidence of typed steps, `distance` bytes further on.
    pub fn moved(mut self, distance: i64) -> Self {
        self.offset += distance;
        Rc::make_mut(&mut self.address).constant += distance;
        self.forget_names();
        self
    }

    fn forget_names(&mut self) {
        let address = Rc::make_mut(&mut self.address);
        (address.selections, address.annotated) = (Vec::new(), None);
        self.named = None;
        self.step_to(self.offset);
    }

    /// The most alignment that is left after the fields on the path have moved.
    pub fn alignment(&self) -> i64 {
        let kept = |hop: &Hop| match *hop {
            Hop::Field { record, field } => Some(self.tracker.records[record].kept_alignment(field)),
            _ => None,
        };
        self.path.hops.iter().filter_map(kept).min().unwrap_or(self.shape().new_alignment)
    }

    /// The pointer as an exact offset in the record `wanted`, or else in the innermost one that is named.
    pub fn spot(mut self, wanted: Option<Id>) -> Result<Spot, Fault> {
        loop {
            let names_record =
                self.named_field().is_some_and(|it| self.shape().fields[it].nested().is_some());
            if wanted.map_or(self.is_exact() && !names_record, |wanted| wanted == self.record) {
                break;
            }
            let field = self.field(0)?.ok_or(Fault::Mixed)?;
            let failure = if self.is_exact() { Fault::Mixed } else { Fault::Index };
            self.descend(field, self.shape().fields[field].nested().ok_or(failure)?);
        }
        self.step_to(self.offset);
        let is_exact = self.is_exact();
        is_exact
            .then_some(Spot { path: self.path, record: self.record, offset: self.offset })
            .ok_or(Fault::Index)
    }
}
