//! What a function would do with a real pointer to a copy.

use std::{cell::RefCell, rc::Rc};

use rustc_hash::FxHashMap;
use tightpack_layout::Bytes;
use tightpack_library::Role;

use super::permit;
use crate::{
    atomics,
    diagnostics::Fault,
    follow::{
        events::{self, Effect, Event},
        trace::{Form, Member, Seeds, Trace, Trail},
    },
    llvm::{Use, Value},
    markers,
    program::Target,
};

#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub writes: bool,
    /// It is stored out of sight, or its address matters.
    pub keeps: bool,
    pub returns: bool,
    /// It is used in an atomic operation.
    pub is_atomic: bool,
    /// It is used in one that writes.
    pub updates_atomically: bool,
    /// How many bytes from the pointer on it uses at most. Nothing if that is not known.
    pub farthest: Option<u64>,
    /// It reaches a function that is out of sight.
    pub calls_out: bool,
    /// It reaches one that is not in the table either.
    pub leaves: bool,
}

#[derive(Default)]
pub struct Summaries(RefCell<FxHashMap<(Value, Vec<usize>), Summary>>);

/// How many bytes an instruction uses through a pointer.
fn length(Use { user, operand }: Use) -> Option<u64> {
    match user.accessed() {
        Some((_, ty)) => Some(user.function().module().stored_size(ty).0),
        None if user.calls_any("llvm.mem") => user.operand(2).integer().map(|it| it as u64),
        None => user.is_call().then(|| user.argument_number(operand, "dereferenceable"))?,
    }
}

impl Summary {
    pub fn stays_within(&self, object: Option<(Bytes, Bytes)>) -> bool {
        self.farthest.zip(object).is_some_and(|(farthest, (before, size))| before.0 + farthest <= size.0)
    }
}

impl Summaries {
    fn add_call(&self, trace: &Trace<'_>, summary: &mut Summary, argument: Use) {
        summary.calls_out = true;
        match trace.bodies.row(argument.user).and_then(|row| row.role(argument.operand)) {
            _ if argument.is_copied() => {}
            Some(Role::Writes(_)) => summary.writes = true,
            Some(Role::Keeps(_)) => summary.keeps = true,
            Some(Role::Reads(_) | Role::Formats | Role::Checks | Role::Frees) => {}
            None => {
                summary.leaves = true;
                summary.writes |= markers::borrow(argument)
                    .map_or(permit::is_noescape(trace, argument), |it| it.is_mutable);
                // A callee whose body cannot be entered is a coroutine, or takes it as a variadic argument.
                summary.keeps |= argument.user.callee().is_some_and(Value::has_known_body);
                // As when a `std::function` hands it to its lambda.
                let keeps = |function| self.of(trace, function, &[argument]).is_none_or(|it| it.keeps);
                summary.keeps |= permit::likely_callees(argument).into_iter().any(keeps);
            }
        }
    }

    /// Adds up the events of a trace whose pointers are all real ones.
    pub fn add_up<'a>(&self, trace: &Trace<'_>, events: impl IntoIterator<Item = &'a Event>) -> Summary {
        let mut summary = Summary { farthest: Some(0), keeps: trace.has_lost_sight, ..Summary::default() };
        for Event { edge: (frame, used), is_held, effect, member } in events {
            if !is_held && *effect != Effect::Depart {
                let end = member.offset.and_then(|it| u64::try_from(it).ok()?.checked_add(length(*used)?));
                summary.farthest = summary.farthest.zip(end).map(|(known, end)| known.max(end));
            }
            match effect {
                Effect::Read | Effect::Depart | Effect::Check => {}
                // It is not known when a `fmt` runs, so nothing could be stored back after it.
                Effect::Write if trace.is_formatting(*frame) => summary.keeps = true,
                Effect::Write => summary.writes = true,
                Effect::Format => summary.calls_out = true,
                Effect::HandOut(Fault::Returned) => summary.returns = true,
                _ if member.trail.form != Form::Pointer => summary.keeps = true,
                Effect::Atomic | Effect::Obstacle(Fault::Atomic | Fault::AtomicSize) => {
                    (summary.calls_out, summary.is_atomic) = (true, true);
                    summary.updates_atomically |= !atomics::only_reads(used.user);
                    summary.writes |= summary.updates_atomically;
                }
                // The holder ends with the function.
                Effect::Obstacle(Fault::Passed(_)) if *is_held => {
                    (summary.calls_out, summary.leaves) = (true, true)
                }
                Effect::Obstacle(Fault::Passed(_)) => self.add_call(trace, &mut summary, *used),
                Effect::Compare | Effect::HandOut(_) | Effect::Obstacle(_) => summary.keeps = true,
            }
        }
        summary
    }

    /// What `function` does with the parameters that these arguments go to. Nothing if it is out of sight.
    pub fn of(&self, outer: &Trace<'_>, function: Value, arguments: &[Use]) -> Option<Summary> {
        let body = outer.bodies.in_sight(function)?;
        let key = (body, Vec::from_iter(arguments.iter().map(|it| it.operand)));
        if let Some(&known) = self.0.borrow().get(&key) {
            return Some(known);
        }
        // This ends a cycle through indirect calls.
        self.0.borrow_mut().insert(key.clone(), Summary::default());
        let trace = Trace::new(
            outer.program,
            outer.bodies,
            body,
            Seeds::Parameters(key.1.clone(), any_copy(outer, body)),
        );
        let summary = self.add_up(&trace, &events::all(&trace));
        self.0.borrow_mut().insert(key, summary);
        Some(summary)
    }
}

/// A pointer into a copy. All of them behave alike.
pub fn any_copy(trace: &Trace<'_>, start: Value) -> Member {
    let target = Target { in_copy: true, ..trace.program.any_member() };
    let trail = Trail { site: Rc::default(), call: None, start: (0, start), last: None, form: Form::Pointer };
    Member { target, shared: true, lent: None, library: None, offset: Some(0), trail: Rc::new(trail) }
}
