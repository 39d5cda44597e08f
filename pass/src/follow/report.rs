//! Reports an obstacle on the line that names the member, with the calls that lead from there to the obstacle.

use std::{
    mem::{Discriminant, discriminant},
    rc::Rc,
};

use rustc_hash::{FxHashMap, FxHashSet};
use tightpack_library::symbols;

use super::{
    events::{self, Effect, Event},
    loans::{self, Summaries},
    trace::{FrameId, Trace},
};
use crate::diagnostics::{Fault, Site};

/// How many functions are named at each end of a long chain.
const MAX_NAMED: usize = 4;

#[derive(Default)]
pub struct Report {
    /// The first message for each site and kind of fault. Inlining hides the calls from later traces.
    messages: FxHashMap<(Rc<Site>, Discriminant<Fault>), String>,
    failed: FxHashSet<Rc<Site>>,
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
    fn message(&mut self, trace: &Trace<'_>, summaries: &Summaries, event: &Event, fault: Fault) -> &String {
        let fault = loans::objection(trace, summaries, event).unwrap_or(fault);
        self.messages.entry((event.member.trail.site.clone(), discriminant(&fault))).or_insert_with(|| {
            let hint = event.member.shared && matches!(fault, Fault::Passed(_) | Fault::Stored);
            let fault = if let (Fault::Passed(name), true) = (&fault, event.is_held) {
                Fault::Held(name.clone())
            } else {
                fault
            };
            fault.message(trace.program, event.member.target, &route(trace, event))
                + if hint { " (braces make a copy: `{ record.member }`)" } else { "" }
        })
    }

    pub fn remember(&mut self, trace: &Trace<'_>, summaries: &Summaries, events: &[Event]) {
        for event in events.iter().filter(|it| !matches!(it.effect, Effect::HandOut(_))) {
            event.fault().map(|fault| self.message(trace, summaries, event, fault));
        }
    }

    /// Reports each site once. Says whether there was an obstacle.
    pub fn refuse(&mut self, trace: &Trace<'_>, summaries: &Summaries, events: &[Event]) -> bool {
        let has_handles = events::has_handles(trace.program.module);
        let needs_handle =
            |it: &Event| (!has_handles && it.effect == Effect::Depart).then_some(Fault::NoHandles);
        let faults = events.iter().filter_map(|it| Some((it, it.fault()?)));
        let faults: Vec<_> =
            faults.chain(events.iter().filter_map(|it| Some((it, needs_handle(it)?)))).collect();
        for (event, fault) in &faults {
            // One escape often leads to others, whose messages would add nothing.
            if self.failed.insert(event.member.trail.site.clone()) {
                let message = self.message(trace, summaries, event, fault.clone());
                trace.program.error(trace.frames[0].function, &event.member.trail.site, message);
            }
        }
        !faults.is_empty()
    }

    pub fn has_failed(&self) -> bool {
        !self.failed.is_empty()
    }
}
