//! Loans that last for several instructions: an assertion or a formatting macro keeps the pointer in a temporary, and hands that on.
//!
//! The copy is filled again before each instruction that reads it, and stored back after each that writes it. So it only has to
//! be right within one such instruction, and the pointer must not be used after the next one is lent at the same place.

use std::rc::Rc;

use petgraph::{
    algo::{dominators, kosaraju_scc},
    graph::{DiGraph, NodeIndex},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Chooser, Form, Loan, summary};
use crate::{
    diagnostics::Fault,
    follow::{
        events::{self, Effect, Event},
        trace::{Edge, FrameId, Member, Seeds, Set, Trace},
    },
    llvm::{Opcode, Value},
    markers,
    operations::WriteBack,
};

/// In which order a function's instructions run.
struct Order {
    /// The block of each instruction, and its position in the function.
    positions: FxHashMap<Value, (NodeIndex, usize)>,
    dominators: dominators::Dominators<NodeIndex>,
    in_loops: FxHashSet<NodeIndex>,
}

impl Order {
    fn new(function: Value) -> Order {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: FxHashMap<_, _> = function.blocks().map(|block| (block, graph.add_node(()))).collect();
        for block in function.blocks() {
            graph.extend_with_edges(block.successors().into_iter().map(|next| (nodes[&block], nodes[&next])));
        }
        let cycles =
            kosaraju_scc(&graph).into_iter().filter(|it| it.len() > 1 || graph.contains_edge(it[0], it[0]));
        Order {
            positions: function
                .instructions()
                .enumerate()
                .map(|(index, it)| (it, (nodes[&it.block()], index)))
                .collect(),
            dominators: dominators::simple_fast(&graph, NodeIndex::new(0)),
            in_loops: cycles.flatten().collect(),
        }
    }

    /// Whether `first` is `second`, or always runs before it.
    fn dominates(&self, first: Value, second: Value) -> bool {
        let ((above, earlier), (below, later)) = (self.positions[&first], self.positions[&second]);
        if above == below {
            earlier <= later
        } else {
            self.dominators.dominators(below).is_some_and(|mut all| all.any(|it| it == above))
        }
    }
}

/// The instruction in frame 0 during which another one runs.
fn top(trace: &Trace<'_>, (frame, instruction): (FrameId, Value)) -> Value {
    trace.frames[frame].top.unwrap_or(instruction)
}

/// Whether each holder is filled anew, after the loan, before it is read.
fn holders_are_fresh(trace: &Trace<'_>, order: &Order, loan: Value) -> bool {
    trace.holders.iter().filter(|it| it.frame == 0 && !it.fillers.is_empty()).all(|holder| {
        let fillers: Set<_> = holder.fillers.iter().map(|&it| top(trace, it)).collect();
        let users =
            holder.users.iter().copied().chain(holder.escapes.iter().map(|(_, edge)| (edge.0, edge.1.user)));
        let mut readers = users.filter(|it| {
            !it.1.has_opcode(Opcode::LLVMStore) || holder.escapes.iter().any(|(_, edge)| edge.1.user == it.1)
        });
        holder.cells.iter().all(|(cell, pointee)| cell.is_exact() || pointee.member().is_none())
            && fillers.len() == 1
            && order.dominates(loan, fillers[0])
            && readers.all(|it| order.dominates(fillers[0], top(trace, it)))
    })
}

#[derive(Default)]
pub struct Regions {
    orders: FxHashMap<Value, Rc<Order>>,
    /// For each call, the members that are written during it through followed pointers.
    written: Option<FxHashSet<(FrameId, Value, crate::program::Target)>>,
}

impl Regions {
    /// Whether the member may be changed during a call, other than through the copy alone.
    fn interferes(&mut self, chooser: &Chooser<'_>, edge @ (frame, _): Edge, call: Value) -> bool {
        let trace = chooser.trace;
        let Some(callee) = call.callee().filter(|_| trace.frames[frame].callees.contains_key(&call)) else {
            return false;
        };
        let written = self.written.get_or_insert_with(|| {
            let writes =
                chooser.events.iter().filter(|it| matches!(it.effect, Effect::Write | Effect::Atomic));
            writes
                .flat_map(|it| trace.chain(it.edge.0).map(|(frame, call)| (frame, call, it.member.target)))
                .collect()
        });
        let carriers = call
            .arguments()
            .filter(|it| trace.facts(frame, it.value()).iter().any(|it| it.pointee.is_tracked()));
        let is_alone =
            matches!(Vec::from_iter(carriers)[..], [only] if !chooser.targets((frame, only)).is_empty());
        chooser.targets(edge).into_iter().any(|target| {
            trace.bodies.reach(trace.program, callee).names(target)
                || !is_alone && written.contains(&(frame, call, target))
        })
    }

    /// With `is_trusted`, any function may be given a holder.
    pub(super) fn plan(
        &mut self,
        chooser: &Chooser<'_>,
        edge @ (frame, used): Edge,
        is_trusted: bool,
    ) -> Option<Loan> {
        let (outer, function) = (chooser.trace, chooser.trace.frames[frame].function);
        chooser.can_copy(edge).then_some(())?;
        let is_shared = outer.members(frame, used.value()).all(|it| it.shared);
        let copy =
            Member { shared: is_shared || !outer.bodies.is_rust(), ..summary::any_copy(outer, function) };
        let trace = &Trace::new(outer.program, outer.bodies, function, Seeds::Use(used, copy));
        let events = events::all(trace);
        let order = self.orders.entry(function).or_insert_with(|| Rc::new(Order::new(function))).clone();
        let (mut readers, mut writers) = (Set::default(), Set::default());
        for event @ Event { edge: (frame, used), effect, is_held, .. } in &events {
            let summary = chooser.summaries.add_up(trace, [event]);
            let is_lent = !is_held && markers::borrow(*used).is_some();
            let is_excused = is_trusted
                && *is_held
                && *effect == Effect::Obstacle(Fault::Stored)
                && used.user.has_opcode(Opcode::LLVMStore);
            (is_excused
                || !(summary.keeps
                    || summary.updates_atomically
                    || summary.returns
                    || summary.leaves && !is_trusted && !is_lent))
                .then_some(())?;
            let during = top(trace, (*frame, used.user));
            readers
                .extend((summary.writes || summary.calls_out || *effect == Effect::Read).then_some(during));
            writers.extend(summary.writes.then_some(during));
        }
        // An atomic member may change while it is shared.
        if is_shared && !chooser.targets(edge).into_iter().any(|it| outer.program.is_atomic(it)) {
            readers.clear();
        }
        let repeats = order.in_loops.contains(&order.positions[&used.user].0);
        let is_safe =
            readers.iter().all(|&it| order.dominates(used.user, it) && !self.interferes(chooser, edge, it))
                && (!repeats || holders_are_fresh(trace, &order, used.user));
        readers.shift_remove(&used.user);
        let write_back = if writers.is_empty() { WriteBack::Nothing } else { WriteBack::Changes };
        is_safe.then(|| {
            Loan::new(Form::Region(readers.into_iter().collect(), writers.into_iter().collect()), write_back)
        })
    }
}
