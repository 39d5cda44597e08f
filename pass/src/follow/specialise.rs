//! Makes the changes that a trace asks for. Each frame becomes a copy of its function, and frames that need the same share one.

use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use rustc_hash::FxHashMap;

use super::{
    events::{self, Effect, Event},
    handles::{self, Handles},
    inlining::{self, SmallFunctions},
    loans::{Lender, Loan},
    trace::{FrameId, Map, Set, Trace},
};
use crate::llvm::{Use, Value};

/// The most instructions that a function may have, with all that was inlined into it, to be inlined itself.
const MAX_INLINED: usize = 2_000;
/// The same where handles may not be there to fall back on.
const MAX_INLINED_WITHOUT_HANDLES: usize = 50_000;

/// A module has only so many codes for handles, so pointers into longer members should not need any.
const MAX_ELEMENTS: u64 = 1_000;

/// What changes in one frame, apart from its callees.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Edits {
    loans: Vec<(Use, Loan)>,
    handles: Handles,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Callee {
    Made(Value),
    /// A frame in the same cycle, by its position in the key.
    InCycle(usize),
}

/// Tells a copy from all others: its own frame, and then the others in its cycle.
type Key = Vec<(Value, Edits, Vec<(Value, Callee)>)>;

/// The copies that were made in a module.
#[derive(Default)]
pub struct Specialiser {
    made: FxHashMap<(bool, usize, Key), Value>,
    small: SmallFunctions,
    /// The copies that call themselves.
    recursive: Set<Value>,
    /// Those that have handles, and so are finished.
    pub closed: Set<Value>,
}

/// One application of a trace.
struct Job<'a> {
    trace: &'a Trace<'a>,
    edits: Vec<Edits>,
    /// Whether calls stay, and get handles. Otherwise they are inlined where that is possible.
    is_closing: bool,
    /// The largest callee to inline.
    limit: usize,
    /// The function for each frame that is done.
    functions: FxHashMap<FrameId, Value>,
}

impl Job<'_> {
    fn key(&self, first: FrameId) -> Key {
        let (mut order, mut key) = (Set::from_iter([first]), Key::new());
        while let Some(&frame) = order.get_index(key.len()) {
            let mut callee = |frame| match self.functions.get(&frame) {
                Some(&function) => Callee::Made(function),
                None => Callee::InCycle(order.insert_full(frame).0),
            };
            let calls = self.trace.frames[frame].callees.iter().map(|(&call, &frame)| (call, callee(frame)));
            key.push((self.trace.frames[frame].function, self.edits[frame].clone(), calls.collect()));
        }
        key
    }
}

impl Specialiser {
    fn can_inline(&self, job: &Job<'_>, call: Value, callee: Value) -> bool {
        !self.recursive.contains(&callee) && inlining::is_possible(call, callee, job.limit)
    }

    /// Applies a frame's edits to its function, or to a copy of that. Says whether anything was lent or inlined.
    fn edit(&self, job: &Job<'_>, id: FrameId, function: Value) -> bool {
        let (trace, frame, mut lender) = (job.trace, &job.trace.frames[id], Lender::default());
        if function != frame.function {
            let parameters = frame.function.all_parameters().zip(function.all_parameters());
            lender
                .instructions
                .extend(frame.function.instructions().zip(function.instructions()).chain(parameters));
        }
        let calls = frame.callees.iter().map(|(&call, callee)| {
            (trace.called(call), job.functions[callee], trace.frames[*callee].function)
        });
        let calls: Vec<_> = calls.collect();
        job.edits[id].handles.apply(trace, &lender);
        lender.lend(&job.edits[id].loans);
        let mut has_changed = !job.edits[id].loans.is_empty();
        for (called, callee, template) in calls {
            let (call, is_direct) =
                (lender.own(called.user), called.operand >= lender.own(called.user).argument_count());
            let called = if is_direct { call.called() } else { lender.own_use(called) };
            let inlines = !job.is_closing && is_direct && self.can_inline(job, call, callee);
            if inlines || callee != template {
                called.set(callee);
            } else if is_direct && call.callee().is_none() {
                // This makes an indirect call a direct one.
                called.set(trace.bodies.original(callee));
            }
            // A handle has to be unpacked after the call.
            if job.is_closing {
                call.clear_tail_call();
                handles::let_parameters_alias(call);
            }
            if inlines && call.inline() {
                trace.bodies.note_inlining(function);
                has_changed = true;
            }
        }
        has_changed
    }

    /// Makes the functions for frames that call each other, or for a single one.
    fn make(&mut self, job: &mut Job<'_>, frames: &[FrameId]) {
        let trace = job.trace;
        let is_cycle =
            frames.len() > 1 || trace.frames[frames[0]].callees.values().any(|&it| it == frames[0]);
        let keys: Vec<_> = frames.iter().map(|&frame| (job.is_closing, job.limit, job.key(frame))).collect();
        let mut fresh = Vec::new();
        for (&frame, key) in frames.iter().zip(keys) {
            let template = trace.frames[frame].function;
            let is_same = |(_, edits, calls): &(Value, Edits, Vec<_>)| {
                edits.loans.is_empty()
                    && (calls.is_empty() || is_cycle && calls.iter().all(|it| self.stays(job, it)))
            };
            let function = match self.made.get(&key) {
                Some(&known) => known,
                None if !job.is_closing && key.2.iter().all(is_same) => template,
                None => {
                    let copy = trace.bodies.copy(template);
                    fresh.push((frame, copy));
                    self.made.insert(key, copy);
                    copy
                }
            };
            self.recursive.extend(is_cycle.then_some(function));
            job.functions.insert(frame, function);
        }
        for (frame, copy) in fresh {
            if job.is_closing {
                self.closed.insert(copy);
                handles::let_parameters_alias(copy);
            }
            if self.edit(job, frame, copy) {
                self.small.simplify(trace.bodies, copy);
            }
        }
    }

    /// Whether a call in a cycle would stay as it is.
    fn stays(&self, job: &Job<'_>, &(call, callee): &(Value, Callee)) -> bool {
        match callee {
            Callee::InCycle(_) => call.callee().is_some(),
            Callee::Made(callee) => {
                !self.can_inline(job, call, callee)
                    && call.callee().and_then(|it| job.trace.bodies.in_sight(it)) == Some(callee)
            }
        }
    }

    fn apply(&mut self, trace: &Trace<'_>, edits: Vec<Edits>, is_closing: bool) -> bool {
        let calls = trace
            .live_frames()
            .flat_map(|(id, frame)| frame.callees.values().map(move |&it| (id as u32, it as u32)));
        let graph = DiGraph::<(), ()>::from_edges(calls);
        let members = trace
            .live_frames()
            .flat_map(|(_, frame)| frame.facts.values().flatten())
            .filter_map(|it| it.pointee.member());
        let is_long =
            members.filter_map(|it| trace.program.member(it.target)).any(|it| it.0.count > MAX_ELEMENTS);
        let limit = if is_long || !events::has_handles(trace.program.module) {
            MAX_INLINED_WITHOUT_HANDLES
        } else {
            MAX_INLINED
        };
        let mut job = Job { trace, edits, is_closing, limit, functions: FxHashMap::default() };
        // Callees come first.
        for cycle in kosaraju_scc(&graph) {
            let frames: Vec<_> = cycle.into_iter().map(|it| it.index()).collect();
            if !trace.frames[frames[0]].callers.is_empty() {
                self.make(&mut job, &frames);
            }
        }
        self.edit(&job, 0, trace.frames[0].function)
    }

    /// Makes the loans, and inlines the calls that are small enough. Says whether the first function has changed by that.
    pub fn open(&mut self, trace: &Trace<'_>) -> bool {
        let mut edits = vec![Edits::default(); trace.frames.len()];
        let live: Map<_, _> = trace.live_frames().collect();
        for (&(frame, used), loan) in trace.loans.iter().filter(|((frame, used), _)| {
            live.contains_key(frame)
                && trace.facts(*frame, used.value()).iter().any(|it| it.pointee.is_tracked())
        }) {
            edits[frame].loans.push((used, loan.clone()));
        }
        self.apply(trace, edits, false)
    }

    /// Gives handles to the calls and the holders that are left.
    pub fn close(&mut self, trace: &Trace<'_>, events: &[Event]) {
        let mut edits = vec![Edits::default(); trace.frames.len()];
        trace.live_frames().for_each(|(frame, _)| edits[frame].handles = Handles::arriving(trace, frame));
        for Event { edge: (frame, used), effect, is_held, .. } in events {
            match effect {
                Effect::Depart if !is_held => edits[*frame].handles.add_departure(*used),
                Effect::Check => edits[*frame].handles.checks.push(*used),
                _ => {}
            }
        }
        self.apply(trace, edits, true);
    }
}
