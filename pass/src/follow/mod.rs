//! Applies the one rule for pointers: follow, else lend, else refuse. Afterwards no logical pointer leaves its function.
//!
//! ```c
//! static double sum(const double *x, int n) { return n ? *x + sum(x + 1, n - 1) : 0; }
//! static void twice(double *x) { *x *= 2; }
//!
//! twice(&p->m);                  // followed by inlining:   p->m *= 2;
//! total = sum(p->v, 3);          // followed by a handle:   total = sum.packed(pack(p->v), 3);
//! sscanf(text, "%lf", &p->m);    // lent:                   double copy = p->m; sscanf(text, "%lf", &copy); p->m = copy;
//! global = &p->m;                // refused
//! ```
//!
//! `trace` finds where each pointer goes, and `events` what happens to it there. At an obstacle, `loans` looks for a call that
//! can be given a copy. `specialise` then inlines small callees, for speed, and what is left gets `handles`. So what is accepted
//! does not depend on how much is inlined, and the stage is the same at every optimisation level.

mod bodies;
mod defer;
mod events;
mod foreign;
mod getters;
mod handles;
mod inlining;
mod loans;
mod member_pointers;
mod printing;
mod report;
mod specialise;
mod trace;

use std::collections::BTreeSet;

use crate::{
    flow,
    llvm::{Builder, Module, Value},
    lower,
    program::{Program, Target},
    usage::{self, Usage},
};
use bodies::Bodies;
use events::Event;
use loans::Summaries;
use report::Report;
use specialise::Specialiser;
use trace::{Map, Seeds, Set, Trace};

/// How often a function is traced again after a change. Each time the trace is more precise.
const MAX_ROUNDS: usize = 8;

struct Follower<'a> {
    program: &'a Program,
    bodies: &'a Bodies,
    summaries: Summaries,
    specialiser: Specialiser,
    report: Report,
    /// For each function, what has met an obstacle in every trace so far.
    suspects: Map<Value, Set<Target>>,
    /// The getters that are callbacks, and have turned out to go out of sight.
    lost_getters: Set<Value>,
}

/// Runs `change`, and then turns the holders into values. The function's other variables stay in memory, where a debugger finds them.
fn keeping_variables(trace: &Trace<'_>, change: impl FnOnce() -> bool) -> bool {
    let (function, module) = (trace.frames[0].function, trace.program.module);
    let is_other = |it: &Value| {
        it.is_stack_slot() && it.ty() == module.pointer() && !trace.frames[0].facts.contains_key(it)
    };
    let others: Vec<_> = function.instructions().filter(is_other).collect();
    if !change() {
        return false;
    }
    let keep = module.declare("tightpack.keep", module.pointer().function(&[module.pointer()]));
    for (slot, next) in others.into_iter().filter_map(|slot| Some((slot, slot.next_instruction()?))) {
        Builder::before(next).call(keep, &[slot]);
    }
    function.remove_unreachable_blocks();
    function.split_slots();
    keep.bare_users().collect::<Vec<_>>().into_iter().for_each(Value::erase);
    keep.delete_function();
    true
}

impl<'a> Follower<'a> {
    /// Whether a function only accesses members by name, as most do.
    fn is_plain(&self, function: Value) -> bool {
        let flow = &flow::find(self.program, function);
        let is_access = |edge| usage::classify(self.program, flow, edge).is_ok_and(|it| it != Usage::Escape);
        flow.keys().flat_map(|pointer| pointer.uses()).all(is_access)
            && !function.instructions().any(|it| self.bodies.names_getter(it))
    }

    /// A trace of a function whose pointer variables are values, so that each assignment to one stands alone.
    fn trace(&self, function: Value) -> Trace<'a> {
        loop {
            let trace = Trace::new(self.program, self.bodies, function, Seeds::Views);
            let variables = trace.holders.iter().filter(|it| {
                it.frame == 0 && it.cells.iter().any(|it| it.1.is_tracked()) && it.slot.is_promotable()
            });
            let variables: Vec<_> = variables.map(|it| it.slot).collect();
            if variables.is_empty() {
                return trace;
            }
            function.promote(&variables);
        }
    }

    /// Lends and inlines until nothing more helps. Says whether the function then hands a pointer to its caller.
    fn open(&mut self, function: Value) -> bool {
        function.remove_unreachable_blocks();
        let mut hands_out = false;
        for round in 0..MAX_ROUNDS {
            member_pointers::resolve(function);
            if self.is_plain(function) {
                return false;
            }
            if round == 0 {
                self.bodies.preserve(function);
            }
            let mut trace = self.trace(function);
            trace.suspects = self.suspects.get(&function).filter(|_| round > 0).cloned();
            let events = loans::settle(&mut trace, &self.summaries);
            self.suspects.insert(function, events::suspects(&events));
            self.report.remember(&trace, &self.summaries, &events);
            let refused: Vec<_> = events.iter().filter(|it| it.is_final()).cloned().collect();
            self.report.refuse(&trace, &self.summaries, &refused);
            hands_out = events.iter().any(|it| it.needs_caller(&trace));
            if !keeping_variables(&trace, || self.specialiser.open(&trace)) {
                break;
            }
        }
        hands_out
    }

    /// Reports the obstacles that are left, or gives the function its handles.
    fn close(&mut self, function: Value) {
        if self.is_plain(function) {
            return;
        }
        let trace = &mut Trace::new(self.program, self.bodies, function, Seeds::Views);
        trace.suspects = self.suspects.get(&function).cloned();
        let events: Vec<Event> = events::all(trace);
        self.lost_getters.extend(trace.lost_getters());
        if !self.report.refuse(trace, &self.summaries, &events) {
            self.specialiser.close(trace, &events);
        }
    }
}

pub fn run(module: Module) -> bool {
    let (program, bodies) = (&Program::new(module), &Bodies::new(module));
    let (summaries, specialiser, report, suspects, lost_getters) = Default::default();
    let mut follower = Follower { program, bodies, summaries, specialiser, report, suspects, lost_getters };
    let mut functions: Set<_> = program.functions_with_views().into_iter().collect();
    if functions.is_empty() {
        return false;
    }
    follower.report.deferral = defer::Deferral::new(program);
    // The callers of a getter have logical pointers too.
    let order = getters::callees_first(&functions);
    let mut pending: BTreeSet<_> = functions.iter().filter_map(|it| order.get_index_of(it)).collect();
    while let Some(function) = pending.pop_first().map(|it| order[it]) {
        if !bodies.hands_out(function) && follower.open(function) && getters::can_be(bodies, function) {
            bodies.add_getter(function);
            let callers = getters::callers(bodies, function);
            pending.extend(callers.iter().filter_map(|it| order.get_index_of(it)));
            functions.extend(callers);
        }
    }
    let live = getters::live(bodies, module);
    functions
        .iter()
        .filter(|&it| live.contains(it) && !bodies.hands_out(*it))
        .for_each(|&it| follower.close(it));
    // A copy that is now called without logical pointers may have views of its own.
    loop {
        let live = getters::live(bodies, module);
        let is_open = |it: &Value| {
            live.contains(it) && !follower.specialiser.closed.contains(it) && !bodies.hands_out(*it)
        };
        let open: Vec<_> = bodies.copies().into_iter().filter(is_open).collect();
        if open.is_empty() || follower.report.has_failed() {
            std::mem::take(&mut follower.lost_getters).into_iter().for_each(|getter| follower.close(getter));
            follower.report.deferral.finish(bodies, module);
            getters::remove_dead(program, bodies, &functions, &live);
            break;
        }
        for copy in open {
            follower.open(copy);
            follower.close(copy);
            follower.specialiser.closed.insert(copy);
        }
    }
    if follower.report.has_failed() {
        lower::remove_operations(module);
    }
    true
}
