//! Decides where a copy stands in for a member that cannot be followed.

mod emit;
mod extent;
mod permit;
mod region;
mod summary;

use tightpack_layout::{Bits, Bytes};
use tightpack_library::Extent;

pub use emit::Lender;
pub use summary::Summaries;

use super::{
    events::{self, Effect, Event},
    trace::{self, Edge, Fact, FrameId, Member, Pointee, Span, Trace},
};
use crate::{
    diagnostics::Fault,
    llvm::{Use, Value},
    markers,
    operations::{CopyUse, Operation, WriteBack},
    precision,
    program::Target,
};
use permit::Permit;
use region::Regions;

/// The widest member for which a table of all values is made.
const MAX_TABLE_WIDTH: Bits = Bits(12);
const MAX_TABLE_ENTRY: Bytes = Bytes(16);
/// Of a larger member, a reference gets only the object that it refers to.
const MAX_WHOLE: Bytes = Bytes(512);

/// What a use gets in place of a logical pointer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Loan {
    pub form: Form,
    pub copy: CopyUse,
    /// How far the user goes from the pointer.
    pub extent: Extent,
    /// The bytes in front of the pointer and in all, if the type says which object it points into.
    pub object: Option<(Bytes, Bytes)>,
    /// Whether only that object is copied.
    pub is_part: bool,
    /// Whether the call's result may point into the copy.
    pub is_reclaimed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// The address of a copy that lives as long as the call.
    Call,
    /// The same copy for a callee that works on its bytes. The pointer is followed, so that it cannot leave the copy.
    Bytes,
    /// The address of a copy that lives as long as the function. It is filled again before the first of these instructions, and stored
    /// back after the second.
    Region(Vec<Value>, Vec<Value>),
    /// The member's present value in a constant table of all values.
    Table,
    /// Not a copy of the member, but of the variable of so many words that holds a reference to it. The next trace finds that
    /// filled in one place, and used for nothing else.
    Variable(i64),
}

impl Loan {
    fn new(form: Form, write_back: WriteBack) -> Loan {
        let copy = CopyUse { write_back, is_trusted: false };
        Loan { form, copy, extent: Extent::Typed, object: None, is_part: false, is_reclaimed: false }
    }

    pub fn is_followed(&self) -> bool {
        self.form == Form::Bytes
    }
}

struct Chooser<'a> {
    trace: &'a Trace<'a>,
    summaries: &'a Summaries,
    events: &'a [Event],
}

type Loans = Vec<(Edge, Loan)>;

impl Chooser<'_> {
    fn targets(&self, (frame, used): Edge) -> Vec<Target> {
        self.trace.members(frame, used.value()).map(|it| it.target).collect()
    }

    /// Whether a use is of a pointer to members that one copy can serve.
    fn can_copy(&self, edge: Edge) -> bool {
        edge.1.value().ty().is_pointer() && self.trace.program.element_size(&self.targets(edge)).is_some()
    }

    /// The arguments of a call that may point into `target`.
    fn arguments(&self, frame: FrameId, call: Value, target: Target) -> Vec<Use> {
        call.arguments().filter(|&it| self.targets((frame, it)).contains(&target)).collect()
    }

    fn loan(&self, edge @ (frame, argument): Edge, permit: Permit) -> Loan {
        let (program, targets) = (self.trace.program, self.targets(edge));
        let is_read = |other: Use| markers::borrow(other).is_some_and(|it| !it.is_mutable);
        let others = || targets.iter().flat_map(|&target| self.arguments(frame, argument.user, target));
        let is_alone = others().all(|it| it == argument) || others().all(is_read);
        let is_large =
            targets.iter().filter_map(|&it| program.member(it)).any(|it| it.0.total_size() > MAX_WHOLE);
        let size = program.element_size(&targets).map_or(1, |it| it.0);
        let is_even =
            permit.object.is_some_and(|(before, all)| all.0 > 0 && before.0 % size == 0 && all.0 % size == 0);
        // An operator may change the rest of the member by another way.
        let is_part = is_even
            && is_alone
            && (is_large || permit.copy.is_trusted && permit.copy.write_back == WriteBack::All);
        let Permit { copy, extent, object, may_return } = permit;
        Loan {
            form: Form::Call,
            copy,
            extent,
            object,
            is_part,
            is_reclaimed: may_return && !argument.user.is_unused(),
        }
    }

    /// Lends an argument to a callee that is out of sight.
    fn to_unseen(&self, edge: Edge, cover: Option<bool>) -> Option<Loans> {
        // A copy that an earlier round has made for the same call could not be shared.
        let lent = edge
            .1
            .user
            .arguments()
            .map(Use::value)
            .filter(|&it| Operation::of(it) == Some(Operation::Address));
        let mut copied = lent.flat_map(|it| self.trace.members(edge.0, it.operand(0)));
        if copied.any(|it| self.targets(edge).contains(&Target { in_copy: false, ..it.target })) {
            return None;
        }
        let permit =
            permit::find(self.trace, self.summaries, edge, cover).ok().filter(|_| self.can_copy(edge))?;
        Some(vec![(edge, self.loan(edge, permit))])
    }

    /// The arguments by which a callee in sight gets `target`, if it gets it in no other way.
    fn only_ways(&self, frame: FrameId, call: Value, target: Target) -> Option<Vec<Use>> {
        let trace = self.trace;
        let is_held =
            call.arguments().any(|it| trace.holds(&trace.facts(frame, it.value()), |it| it.target == target));
        // Rust lets no callee change a record while one of its members is borrowed.
        let is_named = !trace.bodies.is_rust()
            && trace.bodies.row(call).is_none()
            && trace.bodies.reach(trace.program, call.callee()?).names(target);
        let arguments = self.arguments(frame, call, target);
        let is_free = |&it: &Use| self.can_copy((frame, it)) && !trace.loans.contains_key(&(frame, it));
        (!is_held && !is_named && !arguments.is_empty() && arguments.iter().all(is_free)).then_some(arguments)
    }

    /// Whether a callee in sight may do to a copy what it would do to `target`, and be as atomic.
    fn needs_no_atomics(&self, frame: FrameId, call: Value, target: Target) -> bool {
        let (trace, arguments) = (self.trace, self.arguments(frame, call, target));
        let summary = call.callee().and_then(|callee| self.summaries.of(trace, callee, &arguments));
        summary.is_none_or(|it| match trace.program.is_atomic(target) {
            // A copy would be stored back outside any lock that the callee takes.
            true => !(it.is_atomic || it.writes),
            false => !it.updates_atomically,
        })
    }

    /// Lends `target` to a callee in sight, on somebody's word that it keeps nothing.
    fn to_seen(&self, frame: FrameId, call: Value, target: Target) -> Option<Loans> {
        let trace = self.trace;
        (trace.bodies.row(call).is_some() || self.needs_no_atomics(frame, call, target)).then_some(())?;
        let lend = |argument: Use| {
            let mut permit = permit::find(trace, self.summaries, (frame, argument), None).ok()?;
            if permit.copy.is_trusted && !permit::is_noescape(trace, argument) {
                let summary =
                    self.summaries.of(trace, call.callee()?, &self.arguments(frame, call, target))?;
                let overwrites = trace.bodies.reach(trace.program, call.callee()?).largest_write
                    >= trace.program.record(target).storage().0;
                let is_read = permit.copy.write_back == WriteBack::Nothing;
                (is_read && !(summary.writes || summary.keeps || summary.returns || overwrites))
                    .then_some(())?;
                // A callee may go from the element that it is given to the others, as interfaces to Fortran do.
                permit.object = permit.object.filter(|_| summary.stays_within(permit.object));
                permit.copy.is_trusted = summary.leaves;
            }
            Some(((frame, argument), self.loan((frame, argument), permit)))
        };
        self.only_ways(frame, call, target)?.into_iter().map(lend).collect()
    }

    /// Lends `target` to a callee whose body shows that it keeps nothing, and that works on its bytes.
    fn as_bytes(&self, frame: FrameId, call: Value, target: Target) -> Option<Loans> {
        let arguments =
            self.only_ways(frame, call, target).filter(|_| self.needs_no_atomics(frame, call, target))?;
        let summary = self.summaries.of(self.trace, call.callee()?, &arguments)?;
        let gets_record = arguments.iter().any(|&it| permit::gets_record(self.trace, (frame, it)));
        let loan =
            Loan::new(Form::Bytes, if summary.writes { WriteBack::Changes } else { WriteBack::Nothing });
        let is_safe = !(summary.keeps || summary.returns && !call.is_unused() || gets_record);
        is_safe.then(|| arguments.into_iter().map(|it| ((frame, it), loan.clone())).collect())
    }

    /// Lends `target` to the call by which it first gets to a library, so that all stores of that library go to the copy.
    fn to_foreign(&self, frame: FrameId, target: Target) -> Option<Loans> {
        let is_first = |&(frame, call): &(FrameId, Value)| {
            let mut passed = call.arguments().flat_map(|it| self.trace.members(frame, it.value()));
            passed.all(|it| it.library.is_none() || it.target != target)
        };
        self.trace.chain(frame).filter(is_first).find_map(|(frame, call)| self.as_bytes(frame, call, target))
    }

    /// Rust's functions in the table only move elements about. A copy gives the same bits, and they need not be specialised.
    fn to_listed(&self) -> Loans {
        let is_listed = |Event { edge: (_, used), effect, is_held, .. }: &&Event| {
            *effect == Effect::Depart
                && !is_held
                && used.is_argument()
                && self.trace.bodies.row(used.user).is_some()
        };
        let entries = self.events.iter().filter(is_listed);
        entries.flat_map(|it| self.to_seen(it.edge.0, it.edge.1.user, it.member.target)).flatten().collect()
    }

    /// Gives one of Rust's formatting macros a variable of its own, if it prints a reference.
    fn of_variable(&self, edge @ (_, used): Edge) -> Option<Loans> {
        let trace = self.trace;
        trace
            .bodies
            .printed_type(used)
            .filter(|it| it.starts_with('&') && !emit::is_own_variable(used.value()))?;
        let [Fact { pointee: Pointee::Slot(holder, span), .. }] = trace.received(edge)[..] else {
            return None;
        };
        let size = trace.holders[holder].size;
        let is_reference = span == Span::whole(size) && [trace.word, 2 * trace.word].contains(&size);
        is_reference.then(|| vec![(edge, Loan::new(Form::Variable(size / trace.word), WriteBack::Nothing))])
    }

    fn has_table(&self, (frame, used): Edge) -> bool {
        let fits = |pointer: &Member| {
            let member = self
                .trace
                .program
                .member(pointer.target)
                .filter(|_| pointer.shared && self.trace.program.half(pointer.target).is_none());
            member.is_some_and(|(it, _)| {
                !it.is_atomic && it.total_width() <= MAX_TABLE_WIDTH && it.total_size() <= MAX_TABLE_ENTRY
            })
        };
        self.can_copy((frame, used)) && self.trace.members(frame, used.value()).all(fits)
    }

    /// Whether an event lies within a call to which a front end has lent its pointer, and whether that may write it.
    fn cover(&self, Event { edge: (frame, _), member, .. }: &Event) -> Option<bool> {
        let lends = |(frame, call): (FrameId, Value)| {
            let borrows = self.arguments(frame, call, member.target).into_iter().filter_map(markers::borrow);
            borrows.map(|it| it.is_mutable).any(|it| Some(it) == member.lent)
        };
        member.lent.filter(|_| self.trace.chain(*frame).any(lends))
    }

    /// The loans that avoid an obstacle: as near to it as is safe.
    fn around(&self, event: &Event, regions: &mut Regions) -> Option<Loans> {
        let Event { edge: edge @ (frame, used), member, is_held, effect } = event;
        if event.is_final() {
            return self.to_foreign(*frame, member.target);
        }
        let is_passed = matches!(effect, Effect::Obstacle(Fault::Passed(_)));
        let is_bytes = *effect == Effect::Obstacle(Fault::Bytes);
        let is_argument = !is_held && used.is_argument() && (is_passed || is_bytes);
        let outer = |(frame, call)| {
            let as_bytes = || is_bytes.then(|| self.as_bytes(frame, call, member.target))?;
            as_bytes().or_else(|| self.to_seen(frame, call, member.target))
        };
        let steps = || (!is_held).then_some(*edge).into_iter().chain(member.steps());
        let table = || {
            let can_stand_in = matches!(event.fault()?, Fault::Passed(_) | Fault::Stored | Fault::Returned);
            Some(vec![(
                steps().find(|&it| can_stand_in && self.has_table(it))?,
                Loan::new(Form::Table, WriteBack::Nothing),
            )])
        };
        let region = || {
            let is_trusted =
                *is_held && matches!(effect, Effect::Obstacle(_)) && self.cover(event) == Some(false);
            let is_outer =
                |step: &Edge| step.0 == *frame || self.trace.chain(*frame).any(|it| it.0 == step.0);
            let mut steps = (is_trusted || *effect == Effect::Format).then(steps)?.filter(is_outer);
            steps.find_map(|step| Some(vec![(step, regions.plan(self, step, is_trusted)?)]))
        };
        (is_argument.then(|| self.to_unseen(*edge, None)).flatten())
            .or_else(table)
            .or_else(|| self.trace.chain(*frame).find_map(outer))
            .or_else(|| self.to_unseen(*edge, Some(self.cover(event).filter(|_| is_argument)?)))
            .or_else(region)
            .or_else(|| self.of_variable(*edge))
    }

    /// A `const T &` whose callee only reads fixed places in it needs no copy of that callee.
    fn shortcuts(&self) -> Loans {
        let is_simple = |frame: FrameId, call: Value, target| {
            let arguments = self.arguments(frame, call, target);
            let is_constant = arguments.iter().all(|&it| {
                markers::borrow(it).is_some_and(|it| !it.is_mutable)
                    && !permit::gets_record(self.trace, (frame, it))
            });
            let summary =
                is_constant.then(|| self.summaries.of(self.trace, call.callee()?, &arguments)).flatten();
            let object = |it: Use| markers::borrow(it).map(|it| (it.before, it.size));
            summary.is_some_and(|summary| {
                !summary.calls_out && arguments.iter().all(|&it| summary.stays_within(object(it)))
            })
        };
        let entries = self
            .events
            .iter()
            .filter(|it| it.edge.0 == 0 && it.effect == Effect::Depart && it.edge.1.is_argument());
        // The callee may wait for another thread to change an atomic member.
        let entries = entries.filter(|it| !self.trace.program.is_atomic(it.member.target));
        let simple = entries.filter(|it| is_simple(0, it.edge.1.user, it.member.target));
        simple.flat_map(|it| self.to_seen(0, it.edge.1.user, it.member.target)).flatten().collect()
    }
}

/// Adds loans to a trace until no more help, and returns its events.
pub fn settle(trace: &mut Trace<'_>, summaries: &Summaries) -> Vec<Event> {
    let (mut regions, mut is_first) = (Regions::default(), true);
    loop {
        let events = events::all(trace);
        let chooser = Chooser { trace, summaries, events: &events };
        let mut loans = match std::mem::take(&mut is_first) {
            true if trace.bodies.is_rust() => chooser.to_listed(),
            true if !precision::is_checking() => chooser.shortcuts(),
            _ => vec![],
        };
        // Those loans may take the obstacles out of reach.
        let is_due = loans.is_empty() || !trace.bodies.is_rust();
        let obstacles = events
            .iter()
            .filter(|it| is_due && it.fault().is_some() && it.member.trail.form == trace::Form::Pointer);
        loans.extend(obstacles.filter_map(|event| chooser.around(event, &mut regions)).flatten());
        let known = trace.loans.len();
        loans.into_iter().for_each(|(edge, loan)| _ = trace.loans.entry(edge).or_insert(loan));
        if trace.loans.len() == known {
            return events;
        }
        trace.restart();
    }
}

/// Why an argument could not be lent, if there is more to say than that nobody vouches for the callee.
pub fn objection(trace: &Trace<'_>, summaries: &Summaries, event: &Event) -> Option<Fault> {
    let is_passed = matches!(event.effect, Effect::Obstacle(Fault::Passed(_))) && !event.is_held;
    is_passed.then(|| permit::find(trace, summaries, event.edge, event.member.lent).err())??
}
