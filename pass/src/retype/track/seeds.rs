//! Starts from what the module says of its pointers, and repeats the search until nothing changes.

use super::{Anchor, Tracker, intent::Intent, is_nothing};
use crate::{
    llvm::Value,
    retype::{
        graph::Graph,
        marks::Marks,
        plan::{Edit, Plan},
        records::Records,
        refusal::Refusal,
        typed::Typed,
    },
};

/// A pointer that a type in the IR or an annotation places in a record.
#[derive(Clone, Copy)]
struct Seed {
    pointer: Value,
    anchor: Anchor,
    user: Value,
}

/// The seeds that give an offset, and those that only name a record, with the outer records first.
fn seeds(records: &Records, marks: &Marks, typed: &[Typed]) -> (Vec<Seed>, Vec<Seed>) {
    let of_type = |&Typed { pointer, ty, user }: &Typed| {
        Some(Seed { pointer, anchor: Anchor { record: records.largest_in(ty)?, offset: 0 }, user })
    };
    let annotations = marks.annotations.iter().filter_map(|&(call, (ty, field))| {
        let record = records.of(ty)?;
        Some(Seed {
            pointer: call,
            anchor: Anchor { record, offset: records[record].fields[field].start },
            user: call,
        })
    });
    let mut vague: Vec<_> = typed.iter().filter(|it| it.is_vague()).filter_map(of_type).collect();
    vague.sort_by_key(|seed| std::cmp::Reverse(seed.anchor.record));
    (typed.iter().filter(|it| !it.is_vague()).filter_map(of_type).chain(annotations).collect(), vague)
}

impl<'a> Tracker<'a> {
    /// Visits in waves, so that a junction with many inputs is not visited again for each of them.
    fn drain(&'a self) {
        while let wave = self.queue.take()
            && !wave.is_empty()
        {
            wave.into_iter().rev().for_each(|junction| self.visit(junction));
        }
    }

    fn round(&'a self, exact: &[Seed], vague: &[Seed]) {
        self.numbers.forget();
        self.edits.take();
        self.faults.take();
        self.array_allocations.take();
        self.intent.unannotated.take();
        self.queue.borrow_mut().extend(self.states.borrow().keys().rev());
        for &Seed { pointer, anchor, user } in exact {
            self.note(anchor.record, user, self.spot_at(pointer, anchor, user).map(drop));
        }
        // An object starts with its first record. Of any other root that is only the best guess.
        let is_object = |seed: &&Seed| self.is_object(self.graph.addresses.of(seed.pointer).root);
        vague.iter().filter(is_object).for_each(|seed| self.raise(self.junction(seed.pointer), seed.anchor));
        self.drain();
        for seed in vague {
            self.raise(self.junction(seed.pointer), seed.anchor);
            self.drain();
        }
    }
}

/// The plan, or one refusal for each type that cannot be packed.
pub fn run(graph: &Graph, records: &Records, marks: &Marks, typed: &[Typed]) -> Result<Plan, Vec<Refusal>> {
    let (numbers, bounds, states, queue, changed, is_settled, edits, faults, stepped, array_allocations) =
        Default::default();
    let intent = Intent::new(graph, marks);
    let tracker = Tracker {
        graph,
        records,
        numbers,
        bounds,
        states,
        queue,
        intent,
        changed,
        is_settled,
        edits,
        faults,
        stepped,
        array_allocations,
    };
    let (mut exact, mut vague) = seeds(records, marks, typed);
    for all in [&mut exact, &mut vague] {
        all.retain(|seed| !is_nothing(graph.addresses.of(seed.pointer).root));
    }
    tracker.round(&exact, &vague);
    while tracker.changed.replace(false) || !tracker.is_settled.replace(true) {
        tracker.round(&exact, &vague);
    }
    tracker.check_untyped_writes(exact.iter().chain(&vague).map(|seed| tracker.junction(seed.pointer)));
    tracker.check_spare_room();
    let dead = graph.steps.iter().filter(|&&step| tracker.anchor(tracker.junction(step)).is_some());
    dead.for_each(|&step| tracker.edit(Edit::Erase(step)));
    let refusals = tracker.refusals();
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let edits = tracker.edits.take();
    Ok(Plan { reaches: tracker.reaches(&edits), edits })
}
