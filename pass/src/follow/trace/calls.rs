//! How pointers go into functions, and come out again.

use std::rc::Rc;

use tightpack_library::{Purpose, Role, symbols};

use super::{Fact, Frame, FrameId, Member, Pointee, Seeds, Trace, in_copy};
use crate::{
    flow,
    follow::printing,
    llvm::{Opcode, Use, Value},
    markers,
    operations::Operation,
    usage,
};

/// From so many frames under one call on, all calls of a function share one.
const MAX_FRAMES: usize = 20_000;

impl Trace<'_> {
    /// The operand that names the function which a call runs.
    pub fn called(&self, call: Value) -> Use {
        let callback = self.bodies.row(call).and_then(|row| row.callback);
        callback.map_or(call.called(), |it| Use { user: call, operand: it.function })
    }

    /// The argument that a parameter gets, if it is one of the call's own.
    fn argument(&self, call: Value, parameter: usize) -> Option<Use> {
        let operand = match self.bodies.row(call).and_then(|row| row.callback) {
            Some(callback) => parameter.checked_sub(callback.first_parameter)? + callback.function + 1,
            None => parameter,
        };
        Some(Use { user: call, operand }).filter(|it| it.is_argument())
    }

    /// The parameter that an argument goes to, if the trace has gone there with it.
    pub fn entered(&self, frame: FrameId, argument: Use) -> Option<(FrameId, Value)> {
        let &callee = self.frames[frame].callees.get(&argument.user)?;
        let mut parameters = self.frames[callee].function.all_parameters().enumerate();
        let (_, parameter) =
            parameters.find(|&(index, _)| self.argument(argument.user, index) == Some(argument))?;
        Some((callee, parameter))
    }

    pub(super) fn parameter(&mut self, frame: FrameId, parameter: Value) -> Vec<Fact> {
        let Some((_, index)) = parameter.as_parameter() else { return vec![] };
        let mut facts = Vec::from_iter((frame == 0).then(|| Pointee::Argument.into()));
        for operand in self.frames[frame].formatted.clone() {
            facts.extend(if index == 0 {
                self.pull((frame, parameter), operand)
            } else {
                vec![Pointee::Unknown.into()]
            });
        }
        for (caller, call) in self.frames[frame].callers.clone() {
            let Some(argument) = self.argument(call, index) else {
                facts.push(Pointee::Unknown.into());
                continue;
            };
            for fact in self.pull((frame, parameter), (caller, argument)) {
                if fact.pointee.member().is_none() || !argument.is_copied() {
                    facts.push(fact.map_member(|member| {
                        let lent = markers::borrow(argument)
                            .map(|it| it.is_mutable)
                            .into_iter()
                            .chain(member.lent)
                            .min();
                        Member { lent, ..member.after((caller, argument)) }
                    }));
                }
            }
        }
        facts
    }

    pub(super) fn leave(&mut self, frame: FrameId, exit: Value) {
        let result = (frame, Use { user: exit, operand: 0 });
        // The front end builds a table of member pointers on the stack of the function that names it.
        let is_own = |fact: &Fact| matches!(fact.pointee, Pointee::Slot(holder, _) if self.holders[holder].frame == frame);
        let is_recursive = self.frames[frame].callers.len() > 1;
        if exit.operand_count() == 1
            && (frame == 0 || !is_recursive && self.received(result).iter().any(is_own))
        {
            self.lose(result);
        }
        self.pending.extend(&self.frames[frame].callers);
    }

    pub(super) fn frame_for(&mut self, frame: FrameId, call: Value, function: Value) -> FrameId {
        if let Some(&known) = self.made.get(&(frame, call, function)) {
            return known;
        }
        let top = self.frames[frame].top.unwrap_or(call);
        let mut outer = [frame].into_iter().chain(self.chain(frame).map(|it| it.0));
        let recursive = outer.find(|&it| it != 0 && self.frames[it].function == function);
        drop(outer);
        let (count, latest) = self.under.entry(top).or_default();
        let shared = recursive.or(latest.get(&function).copied().filter(|_| *count >= MAX_FRAMES));
        let callee = shared.unwrap_or_else(|| {
            *count += 1;
            latest.insert(function, self.frames.len());
            self.frames.push(Frame::new(function, Some((frame, call)), Some(top)));
            self.frames.len() - 1
        });
        self.made.insert((frame, call, function), callee);
        callee
    }

    /// The one function that an indirect call may run, as far as is known yet.
    fn only_callee(&self, frame: FrameId, call: Value) -> Option<Value> {
        match self.facts(frame, self.called(call).value())[..] {
            [Fact { pointee: Pointee::Function(function) | Pointee::Getter(function), .. }] => Some(function),
            _ => None,
        }
    }

    fn callee(&mut self, frame: FrameId, call: Value) -> Option<Value> {
        if self.called(call) != call.called() {
            return self.only_callee(frame, call);
        }
        if call.callee().is_some() {
            return call.callee();
        }
        self.want(frame, call.called().value());
        if self.unresolved.contains(&(frame, call)) {
            return None;
        }
        self.only_callee(frame, call).filter(|function| function.is_callable_as(call))
    }

    /// Gives up the indirect calls that were entered too soon, and those that wait for a callee. Says whether there were any.
    pub(super) fn revise_indirect_calls(&mut self) -> bool {
        let known = self.unresolved.len();
        for (id, frame) in self.frames.iter().enumerate() {
            for &value in &frame.wanted {
                let is_open = |call: &Value| {
                    call.is_call()
                        && call.called().value() == value
                        && (self.only_callee(id, *call).is_none() || !frame.callees.contains_key(call))
                };
                let open: Vec<_> = value.bare_users().filter(is_open).collect();
                self.unresolved.extend(open.into_iter().map(|call| (id, call)));
            }
        }
        self.unresolved.len() > known
    }

    fn operation(&mut self, frame: FrameId, call: Value, operation: Operation) -> Vec<Fact> {
        let mut operand = |operand| self.pull((frame, call), (frame, Use { user: call, operand }));
        match operation {
            Operation::View => self.view(frame, call),
            Operation::Copy => operand(0).into_iter().map(|fact| fact.map_member(in_copy)).collect(),
            Operation::Reclaim => [operand(0), operand(1)].concat(),
            Operation::Address | Operation::Table => {
                let others = operand(0).into_iter().filter(|fact| fact.pointee.member().is_none());
                others.chain([Pointee::Unknown.into()]).collect()
            }
            Operation::Pack | Operation::Unpack => {
                unreachable!("a function with handles is not traced again")
            }
            Operation::Refresh | Operation::Restore | Operation::Release | Operation::Require => vec![],
        }
    }

    /// The logical pointers that a call may return although it was given copies.
    fn reclaimed(&self, frame: FrameId, call: Value) -> Vec<Fact> {
        let may_return = |argument: &Use| match self.loans.get(&(frame, *argument)) {
            Some(loan) => loan.is_reclaimed,
            None => !matches!(self.seeds, Seeds::Views) && self.bodies.may_return(*argument),
        };
        let members = call.arguments().filter(may_return).flat_map(|it| self.members(frame, it.value()));
        members.map(|member| Pointee::Member(member.clone()).into()).collect()
    }

    pub(super) fn call(&mut self, frame: FrameId, call: Value) -> Vec<Fact> {
        if let Some(operation) = Operation::of(call) {
            return self.operation(frame, call, operation);
        }
        if call.calls_any("llvm.") {
            if call.calls_any("llvm.memcpy") || call.calls_any("llvm.memmove") {
                self.copy(frame, call);
            } else if !flow::sources(call).is_empty() {
                return self.pull((frame, call), (frame, Use { user: call, operand: 0 }));
            } else if !usage::is_harmless_intrinsic(call) {
                call.arguments().for_each(|argument| self.lose((frame, argument)));
            }
            return vec![Pointee::Unknown.into()];
        }
        if let Some(printed) = call.arguments().find(|&it| self.bodies.printed_type(it).is_some()) {
            self.format((frame, printed), printing::formatter(printed));
            self.lose((frame, printed));
            return vec![];
        }
        let row = self.bodies.row(call);
        // `_FORTIFY_SOURCE` and `-fno-builtin` leave `memcpy` a call.
        if row.is_some_and(|row| row.purpose == Purpose::Copies && row.returns == Some(0))
            && call.argument_count() >= 3
        {
            self.copy(frame, call);
            let inside = |fact: Fact| match fact.pointee {
                Pointee::Slot(holder, span) if !call.is_unused() => {
                    Pointee::Slot(holder, span.reachable()).into()
                }
                _ => fact,
            };
            let destination = self.pull((frame, call), (frame, Use { user: call, operand: 0 }));
            return destination.into_iter().map(inside).chain(self.reclaimed(frame, call)).collect();
        }
        let is_idle =
            |it: &Use| matches!(row.and_then(|row| row.role(it.operand)), Some(Role::Checks | Role::Frees));
        let is_tracked =
            |it: &Use| !is_idle(it) && self.received((frame, *it)).iter().any(|it| it.pointee.is_tracked());
        let tracked: Vec<_> = call.arguments().filter(is_tracked).collect();
        let hands_out =
            self.facts(frame, call.called().value()).iter().any(|it| it.pointee.getter().is_some());
        let is_needed =
            !tracked.is_empty() || hands_out || self.is_wanted(frame, call) && call.callee().is_some();
        let formats = self.bodies.is_rust() && row.is_some_and(|row| row.role(0) == Some(Role::Formats));
        // A copy serves as well there, and a failed assertion need not be fast.
        let is_skipped = formats
            && (!tracked.iter().any(|&it| self.is_doubtful((frame, it)))
                || matches!(self.seeds, Seeds::Views) && symbols::reports_failure(&call.callee_name()));
        let body =
            (is_needed && !is_skipped).then(|| self.bodies.in_sight(self.callee(frame, call)?)).flatten();
        let Some(function) = body else {
            // Until the callee of an indirect call is known, nothing is lost.
            let waits =
                self.is_wanted(frame, call.called().value()) && !self.unresolved.contains(&(frame, call));
            tracked.iter().filter(|_| formats).for_each(|&it| self.format((frame, it), self.formatter(it)));
            if !waits {
                tracked.into_iter().chain([call.called()]).for_each(|argument| self.lose((frame, argument)));
            }
            let unknown = (!waits).then(|| Pointee::Unknown.into());
            return self.reclaimed(frame, call).into_iter().chain(unknown).collect();
        };
        let callee = self.frame_for(frame, call, function);
        self.frames[frame].callees.insert(call, callee);
        if self.frames[callee].callers.is_empty() && matches!(self.seeds, Seeds::Views) {
            self.seed(callee);
        }
        self.frames[callee].callers.insert((frame, call));
        self.pending.extend(function.all_parameters().map(|parameter| (callee, parameter)));
        for argument in tracked.into_iter().filter(|&it| it != self.called(call)).collect::<Vec<_>>() {
            if self.entered(frame, argument).is_none() {
                self.lose((frame, argument));
            }
        }
        let exits = function.blocks().map(|block| block.terminator());
        let results = exits.filter(|it| it.has_opcode(Opcode::LLVMRet) && it.operand_count() == 1);
        let mut facts: Vec<_> =
            results.flat_map(|user| self.pull((frame, call), (callee, Use { user, operand: 0 }))).collect();
        if let Some(site) = markers::getter_call(call).map(Rc::new) {
            let is_new = |member: &Member| self.chain(member.trail.start.0).any(|it| it == (frame, call));
            let moved =
                |fact: Fact| fact.map_member(|it| if is_new(it) { it.at(site.clone()) } else { it.clone() });
            facts = facts.into_iter().map(moved).collect();
        }
        if matches!(self.seeds, Seeds::Views) {
            facts.extend(self.reclaimed(frame, call));
        }
        facts
    }
}
