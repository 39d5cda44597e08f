//! Reports an obstacle on the line that names the member or calls its getter, with the calls that lead from there to the obstacle.

use std::{
    mem::{Discriminant, discriminant},
    rc::Rc,
};

use rustc_hash::{FxHashMap, FxHashSet};
use tightpack_library::symbols;

use super::{
    defer::Deferral,
    events::{self, Effect, Event},
    loans::{self, Summaries},
    trace::{FrameId, Map, Trace},
};
use crate::{
    diagnostics::{Fault, Site},
    llvm::Value,
};

/// How many functions are named at each end of a long chain.
const MAX_NAMED: usize = 4;

type Messages = Map<Rc<Site>, String>;

#[derive(Default)]
pub struct Report {
    /// For each function, view and kind of fault, the first message for each line. Inlining hides the calls from later traces.
    messages: FxHashMap<(Value, Rc<Site>, Discriminant<Fault>), Messages>,
    has_failed: bool,
    reported: FxHashSet<Rc<Site>>,
    pub deferral: Deferral,
}

/// The frames from the first function down to `frame`.
fn path(trace: &Trace<'_>, frame: FrameId) -> Vec<FrameId> {
    let mut path: Vec<_> = [frame].into_iter().chain(trace.chain(frame).map(|it| it.0)).collect();
    path.reverse();
    path
}

/// The functions that a pointer passes, unless it stays in one.
fn route(trace: &Trace<'_>, event: &Event) -> String {
    let (up, down) = (path(trace, event.member.trail.start.0), path(trace, event.edge.0));
    let common = up.iter().zip(&down).take_while(|(a, b)| a == b).count();
    let name = |&frame: &FrameId| {
        format!("'{}'", symbols::readable(&trace.bodies.original(trace.frames[frame].function).name()))
    };
    let mut names: Vec<_> = up[common..].iter().rev().chain(&down[common - 1..]).map(name).collect();
    if event.member.trail.call.is_some() {
        names[0] += &format!(" at {}", event.member.trail.site);
    }
    if names.len() > 2 * MAX_NAMED + 1 {
        names.splice(MAX_NAMED..names.len() - MAX_NAMED, ["...".into()]);
    }
    let place = Some(Site::of(event.edge.1.user))
        .filter(|it| it.line != 0)
        .map(|it| format!(", at {it}"))
        .unwrap_or_default();
    if names.len() > 1 { format!("{}{place}", names.join(" -> ")) } else { String::new() }
}

impl Report {
    fn messages(
        &mut self,
        trace: &Trace<'_>,
        summaries: &Summaries,
        event: &Event,
        fault: Fault,
    ) -> &Messages {
        let (fault, trail) =
            (loans::objection(trace, summaries, event).unwrap_or(fault), &event.member.trail);
        let known = self
            .messages
            .entry((trace.frames[0].function, trail.site.clone(), discriminant(&fault)))
            .or_default();
        let line = trail.call.clone().or_else(|| known.is_empty().then(|| trail.site.clone()));
        let message = || {
            let fault = if let (Fault::Passed(name), true) = (&fault, event.is_held) {
                Fault::Held(name.clone())
            } else {
                fault
            };
            fault.message(trace.program, event.member.target, &route(trace, event))
        };
        line.map(|line| known.entry(line).or_insert_with(message));
        known
    }

    pub fn remember(&mut self, trace: &Trace<'_>, summaries: &Summaries, events: &[Event]) {
        for event in events {
            event.fault().map(|fault| self.messages(trace, summaries, event, fault));
        }
    }

    /// Reports each site once. Says whether there was an obstacle.
    pub fn refuse(&mut self, trace: &Trace<'_>, summaries: &Summaries, events: &[Event]) -> bool {
        let has_handles = events::has_handles(trace.program.module);
        let needs_handle =
            |it: &Event| (!has_handles && it.effect == Effect::Depart).then_some(Fault::NoHandles);
        let faults = events.iter().filter_map(|it| Some((it, it.fault()?)));
        let mut faults: Vec<_> =
            faults.chain(events.iter().filter_map(|it| Some((it, needs_handle(it)?)))).collect();
        // Formatting is an obstacle only because of another.
        faults.sort_by_key(|(event, _)| event.effect == Effect::Format);
        let waiting = self.deferral.take(trace, faults.iter().map(|it| it.0));
        let is_waiting =
            |event: &Event| waiting.iter().any(|it| it.member.trail.site == event.member.trail.site);
        self.has_failed |= !faults.is_empty();
        for (event, fault) in faults.iter().filter(|it| !is_waiting(it.0)) {
            for (line, message) in self.messages(trace, summaries, event, fault.clone()).clone() {
                // One escape often leads to others, whose messages would add nothing.
                if self.reported.insert(line.clone()) {
                    trace.program.error(trace.frames[0].function, &line, &message);
                }
            }
        }
        !faults.is_empty()
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed
    }
}
