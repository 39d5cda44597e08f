//! Finds every pointer into a record, and plans what becomes of each use.
//!
//! ```c
//! void step(P *p) { scale(p->x, 3); }   // `p` is anchored at offset 0 of P
//! void scale(double *x, int n);         // `x` is loose in P::x, and may serve other arrays too
//! ```
//!
//! A junction is *anchored* if all its pointers are at one offset in records of one type. It then holds the start
//! of the record, and the offset is applied where the pointer is used. Being anchored spreads to all that flows
//! in. A junction is *loose* if its pointers stay in the field that they point into. It then holds their real
//! address, and may hold other pointers too. A junction starts loose and is anchored when a use needs that.
//!
//! States only rise, so the search ends. The plan comes from a last round in which no state changes: that round
//! checks each use and each origin, so a wrong guess on the way can only lead to a refusal.

mod anchored;
mod copies;
mod cursor;
mod flows;
mod intent;
mod lookup;
mod loose;
mod origins;
mod reaches;
mod relations;
mod seeds;
mod subscripts;

use std::cell::{Cell, RefCell};

use indexmap::{IndexMap, IndexSet};

use super::{
    address::Term,
    graph::{Graph, Junction},
    numbers::Numbers,
    plan::Edit,
    records::{Id, Records},
    refusal::{Fault, Refusal},
};
use crate::llvm::{Value, retyping::Bounds};
use cursor::Cursor;
use intent::Intent;
use loose::Inside;
pub use seeds::run;

/// A native offset in a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Anchor {
    record: Id,
    offset: i64,
}

#[derive(Clone, Debug, PartialEq)]
enum State {
    /// The fields that it may point into, and what to anchor it at if it has to be.
    Loose(Vec<Inside>, Option<Anchor>),
    Anchored(Anchor),
}

/// A fault, and the instruction or the symbol to blame if that is not the use at hand.
pub struct Failure(Fault, Option<Value>);

type Outcome = Result<(), Failure>;

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        Failure(fault, None)
    }
}

pub struct Tracker<'a> {
    graph: &'a Graph,
    records: &'a Records,
    numbers: Numbers,
    bounds: Bounds,
    states: RefCell<IndexMap<Junction, State>>,
    queue: RefCell<IndexSet<Junction>>,
    intent: Intent,
    changed: Cell<bool>,
    /// Whether the states have stopped rising once. Until then two loose pointers may only seem to differ.
    is_settled: Cell<bool>,
    edits: RefCell<Vec<Edit>>,
    faults: RefCell<Vec<(Id, Fault, Value)>>,
    /// The junctions from which some pointer steps to another record, each with the type of that.
    stepped: RefCell<IndexSet<(Id, Junction)>>,
    /// The allocations with room for several records that end in an array.
    array_allocations: RefCell<Vec<(Id, Value)>>,
}

/// Whether a root points to no object.
fn is_nothing(root: Value) -> bool {
    root.is_zero() || root.is_undefined()
}

impl<'a> Tracker<'a> {
    fn junction(&self, pointer: Value) -> Junction {
        self.graph.junction_of(self.graph.addresses.of(pointer).root)
    }

    fn state(&self, junction: Junction) -> Option<State> {
        self.states.borrow().get(&junction).cloned()
    }

    fn anchor(&self, junction: Junction) -> Option<Anchor> {
        if let Some(&State::Anchored(anchor)) = self.states.borrow().get(&junction) {
            Some(anchor)
        } else {
            None
        }
    }

    fn cursor(&'a self, pointer: Value, user: Value) -> Option<Cursor<'a>> {
        Some(Cursor::new(self, pointer, self.anchor(self.junction(pointer))?, user))
    }

    fn revisit(&self, junction: Junction) {
        self.queue.borrow_mut().insert(junction);
        self.changed.set(true);
    }

    fn set(&self, junction: Junction, state: State) {
        self.states.borrow_mut().insert(junction, state);
        self.revisit(junction);
    }

    /// Anchors a junction, unless it is anchored in that record or in one that holds it.
    fn raise(&self, junction: Junction, anchor: Anchor) {
        let is_outer =
            |old: Anchor| old.record != anchor.record && self.records.holds(anchor.record, old.record);
        if self.anchor(junction).is_none_or(is_outer) {
            self.set(junction, State::Anchored(anchor));
        }
    }

    /// Anchors the root of `pointer` so that `pointer` is at `anchor`, where that can be done.
    fn demand(&self, pointer: Value, anchor: Anchor) {
        let (address, size) = (self.graph.addresses.of(pointer), self.records[anchor.record].size);
        if !is_nothing(address.root) && address.terms.iter().all(|&term| self.divides(size, term)) {
            let offset = anchor.offset.wrapping_sub(address.constant).rem_euclid(size);
            self.raise(self.graph.junction_of(address.root), Anchor { offset, ..anchor });
        }
    }

    /// A number that divides `value`.
    fn factor(&self, value: Value) -> i64 {
        self.numbers.factor(self.graph, value, &|a, b| self.distance_factor(a, b))
    }

    fn divides(&self, size: i64, (index, stride): Term) -> bool {
        size != 0
            && (stride % size == 0
                || i128::from(self.factor(index)) * i128::from(stride) % i128::from(size) == 0)
    }

    fn edit(&self, edit: Edit) {
        self.edits.borrow_mut().push(edit);
    }

    fn note(&self, record: Id, user: Value, outcome: Outcome) {
        if let Err(Failure(fault, culprit)) = outcome {
            self.faults.borrow_mut().push((record, fault, culprit.unwrap_or(user)));
        }
    }

    fn visit(&'a self, junction: Junction) {
        self.graph.roots_of(&junction).iter().for_each(|&root| self.edit(Edit::Root(root)));
        match self.state(junction) {
            Some(State::Anchored(anchor)) => {
                self.check_origin(junction, anchor);
                for sink in self.graph.sinks_of(&junction) {
                    let cursor = Cursor::new(self, sink.pointer(), anchor, sink.user());
                    self.note(anchor.record, sink.user(), self.use_anchored(sink, cursor));
                }
            }
            Some(State::Loose(members, origin)) => {
                for sink in self.graph.sinks_of(&junction) {
                    match (self.use_loose(sink, &members, origin), origin) {
                        (Err(_), Some(anchor)) => return self.raise(junction, anchor),
                        (outcome, _) => self.note(members[0].record, sink.user(), outcome),
                    }
                }
            }
            None => {}
        }
    }

    fn refusals(&self) -> Vec<Refusal> {
        let mut faults = self.faults.take();
        faults.sort_by_key(|&(record, fault, culprit)| (record, fault, !culprit.is_instruction()));
        faults.dedup_by_key(|&mut (record, ..)| record);
        let refusal = |(record, fault, culprit): (Id, Fault, Value)| {
            let record = &self.records[record];
            Refusal::new(format!("cannot pack '{}': {}", record.name, fault.describe(culprit)))
                .at(culprit, &record.site)
        };
        faults.into_iter().map(refusal).collect()
    }
}
