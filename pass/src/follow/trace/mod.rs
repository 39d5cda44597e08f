//! Finds every value that may be a logical pointer, in a function and in all that it calls. It changes nothing.
//!
//! This is a points-to analysis that works on demand. Logical pointers are pushed forwards. When one is stored, the address is
//! traced backwards to a stack slot, the *holder*, whose address is then pushed forwards too. Each call gets a *frame* of its
//! own, so one use of a function says nothing about another. The order of instructions does not count.

mod calls;
mod facts;
mod formats;
mod memory;
mod span;

use std::{collections::HashSet, rc::Rc};

use rustc_hash::FxHashMap;

pub use facts::{Edge, Fact, Form, Frame, FrameId, Holder, Map, Member, Pointee, Set, Trail};
pub use span::Span;

use super::{bodies::Bodies, loans::Loan, member_pointers};
use crate::{
    author::Author,
    flow,
    llvm::{Opcode, Use, Value},
    operations::Operation,
    program::{Program, Target},
    usage,
};

/// Where the logical pointers come from.
pub enum Seeds {
    /// All views, and all calls that hand one out.
    Views,
    /// Only these parameters of the first function.
    Parameters(Vec<usize>, Member),
    /// Only this use in the first function.
    Use(Use, Member),
}

pub struct Trace<'a> {
    pub program: &'a Program,
    pub bodies: &'a Bodies,
    seeds: Seeds,
    pub frames: Vec<Frame>,
    pub holders: Vec<Holder>,
    /// The uses that get a copy, so that the logical pointer ends there.
    pub loans: Map<Edge, Loan>,
    /// If an earlier trace of the function is to be believed, all but these targets stay in sight. Inlining can blur the fields of a
    /// holder, and must not make an obstacle.
    pub suspects: Option<Set<Target>>,
    /// Whether a copy has gone to a `fmt` function of which nothing is known.
    pub has_lost_sight: bool,
    /// The getters whose addresses have gone out of sight other than in a holder.
    lost_getters: Set<Value>,
    /// The indirect calls that have turned out to have several callees.
    unresolved: Set<(FrameId, Value)>,
    /// The frame for each call and callee. It outlives a restart, so that loans stay in their places.
    made: FxHashMap<(FrameId, Value, Value), FrameId>,
    /// For each call in frame 0, the number of frames under it, and the latest frame of each function.
    under: FxHashMap<Value, (usize, FxHashMap<Value, FrameId>)>,
    pending: Set<(FrameId, Value)>,
    /// The size of a pointer.
    pub word: i64,
}

impl<'a> Trace<'a> {
    pub fn new(program: &'a Program, bodies: &'a Bodies, function: Value, seeds: Seeds) -> Self {
        let (holders, loans, suspects, lost_getters, unresolved, made, under, pending) = Default::default();
        let (frames, word) = (
            vec![Frame::new(function, None, None)],
            program.module.size_of(program.module.pointer()).0 as i64,
        );
        let mut trace = Trace {
            program,
            bodies,
            seeds,
            frames,
            holders,
            loans,
            suspects,
            has_lost_sight: false,
            lost_getters,
            unresolved,
            made,
            under,
            pending,
            word,
        };
        trace.restart();
        trace
    }

    /// Finds all facts anew, under the present loans.
    pub fn restart(&mut self) {
        loop {
            self.holders.clear();
            self.lost_getters.clear();
            self.frames
                .iter_mut()
                .for_each(|frame| *frame = Frame::new(frame.function, frame.parent, frame.top));
            match &self.seeds {
                Seeds::Views => self.seed(0),
                Seeds::Use(edge, _) => _ = self.pending.insert((0, edge.user)),
                Seeds::Parameters(all, member) => {
                    let (function, fact) =
                        (self.frames[0].function, Fact::from(Pointee::Member(member.clone())));
                    for parameter in all.clone().into_iter().filter_map(|it| function.parameter(it)) {
                        self.add(0, parameter, vec![fact.clone()]);
                    }
                }
            }
            while let Some((frame, value)) = self.pending.pop() {
                self.visit(frame, value);
            }
            if !self.revise_indirect_calls() {
                return;
            }
        }
    }

    fn seed(&mut self, frame: FrameId) {
        let is_seed =
            |it: &Value| Operation::of(*it) == Some(Operation::View) || self.bodies.names_getter(*it);
        let seeds: Vec<_> = self.frames[frame].function.instructions().filter(is_seed).collect();
        // The last one in is the first one out, and trails should start at the first view.
        self.pending.extend(seeds.into_iter().rev().map(|seed| (frame, seed)));
    }

    /// The use that the trace starts at, if it starts at one.
    pub fn seed_use(&self) -> Option<(Edge, &Member)> {
        if let Seeds::Use(used, member) = &self.seeds { Some(((0, *used), member)) } else { None }
    }

    /// The frames that the present facts have reached.
    pub fn live_frames(&self) -> impl Iterator<Item = (FrameId, &Frame)> {
        self.frames
            .iter()
            .enumerate()
            .filter(|(id, frame)| *id == 0 || !frame.callers.is_empty() || !frame.formatted.is_empty())
    }

    /// The calls that lead to a frame, the innermost first.
    pub fn chain(&self, frame: FrameId) -> impl Iterator<Item = (FrameId, Value)> {
        std::iter::successors(self.frames[frame].parent, |&(parent, _)| self.frames[parent].parent)
    }

    pub fn facts(&self, frame: FrameId, value: Value) -> Vec<Fact> {
        if !value.is_any_constant() {
            return self.frames[frame].facts.get(&value).cloned().unwrap_or_default();
        }
        match value {
            _ if matches!(self.seeds, Seeds::Views) && self.bodies.hands_out(value) => {
                vec![Pointee::Getter(value).into()]
            }
            _ if value.is_function() => vec![Pointee::Function(value).into()],
            _ if value.is_zero() || value.is_undefined() || value.integer().is_some() => vec![],
            _ if value.constant_contents().is_some() => vec![Pointee::Constant(value, 0).into()],
            _ if value.has_opcode(Opcode::LLVMGetElementPtr) => {
                self.facts(frame, value.operand(0)).into_iter().map(|fact| self.step(value, fact)).collect()
            }
            _ => vec![Pointee::Unknown.into()],
        }
    }

    /// The logical pointers that a value may be, or have in it.
    pub fn members(&self, frame: FrameId, value: Value) -> impl Iterator<Item = &Member> {
        self.frames[frame].facts.get(&value).into_iter().flatten().filter_map(|fact| fact.pointee.member())
    }

    /// The member pointers that a value may be.
    pub fn offsets(&self, frame: FrameId, value: Value) -> impl Iterator<Item = &Member> {
        self.members(frame, value).filter(|it| it.trail.form == Form::Offset)
    }

    /// What the user of a value gets.
    pub fn received(&self, edge @ (frame, used): Edge) -> Vec<Fact> {
        let mut facts = self.facts(frame, used.value());
        facts
            .extend(self.seed_use().filter(|it| it.0 == edge).map(|it| Pointee::Member(it.1.clone()).into()));
        match self.loans.get(&edge) {
            None => facts,
            Some(loan) if loan.is_followed() => {
                facts.into_iter().map(|fact| fact.map_member(in_copy)).collect()
            }
            Some(_) => facts.into_iter().filter(|fact| fact.pointee.member().is_none()).collect(),
        }
    }

    fn is_wanted(&self, frame: FrameId, value: Value) -> bool {
        self.frames[frame].wanted.contains(&value)
    }

    fn want(&mut self, frame: FrameId, value: Value) {
        if !value.is_any_constant() && self.frames[frame].wanted.insert(value) {
            self.pending.insert((frame, value));
        }
    }

    /// What `value` gets from `edge`, which is then wanted if `value` is.
    fn pull(&mut self, (frame, value): (FrameId, Value), edge: Edge) -> Vec<Fact> {
        if self.is_wanted(frame, value) {
            self.want(edge.0, edge.1.value());
        }
        self.received(edge)
    }

    fn add(&mut self, frame: FrameId, value: Value, new: Vec<Fact>) {
        let (is_wanted, mut has_grown) = (self.is_wanted(frame, value), false);
        for mut fact in new.into_iter().filter(|fact| is_wanted || fact.pointee.is_tracked()) {
            if let Pointee::Member(member @ Member { shared: false, .. }) = &mut fact.pointee {
                let function = Some(self.frames[frame].function);
                member.library =
                    member.library.or(function.filter(|&it| self.bodies.author(it) == Author::Foreign));
            }
            let known = self.frames[frame].facts.entry(value).or_default();
            let same_place = known.iter_mut().filter(|it| it.at == fact.at);
            has_grown |=
                same_place.into_iter().find_map(|it| it.pointee.absorb(&fact.pointee)).unwrap_or_else(|| {
                    known.push(fact);
                    true
                });
        }
        if has_grown {
            self.pending.extend(value.bare_users().map(|user| (frame, user)));
        }
    }

    fn step(&self, step: Value, fact: Fact) -> Fact {
        match fact.pointee {
            Pointee::Slot(holder, span) => {
                Pointee::Slot(holder, span.step(self.program.module, step, self.holders[holder].size)).into()
            }
            Pointee::Constant(global, before) => match step.offset(self.program.module) {
                offset if offset.scaled.is_empty() => {
                    Pointee::Constant(global, before.wrapping_add(offset.constant)).into()
                }
                _ => Pointee::Unknown.into(),
            },
            Pointee::Member(Member { target: whole @ Target { member: None, .. }, .. }) => {
                let target = flow::selected_member(self.program, whole, step).map_or(whole, |it| it.0);
                fact.map_member(|member| Member { target, ..member.clone() })
            }
            Pointee::Member(Member { offset: Some(before), .. }) => {
                let step = step.offset(self.program.module);
                let offset = before.checked_add(step.constant).filter(|_| step.scaled.is_empty());
                fact.map_member(|member| Member { offset, ..member.clone() })
            }
            _ => fact,
        }
    }

    /// The offset and the size of the part that an `extractvalue` or an `insertvalue` names.
    fn part(&self, instruction: Value) -> std::ops::Range<i64> {
        let (module, mut ty, mut offset) = (self.program.module, instruction.operand(0).ty(), 0);
        for index in instruction.aggregate_indices().into_iter().map(u64::from) {
            let inner = ty.element(index);
            offset += if ty.is_struct() {
                module.field_offset(ty, index).0
            } else {
                index * module.size_of(inner).0
            };
            ty = inner;
        }
        offset as i64..(offset + module.size_of(ty).0) as i64
    }

    fn view(&self, frame: FrameId, view: Value) -> Vec<Fact> {
        let views = self.program.views(view).into_iter().filter(|_| matches!(self.seeds, Seeds::Views));
        let member = |(target, seen): (Target, crate::metadata::View)| {
            let trail = Trail {
                site: Rc::new(seen.site),
                call: None,
                start: (frame, view),
                last: None,
                form: Form::Pointer,
            };
            Pointee::Member(Member {
                target,
                shared: seen.shared,
                lent: None,
                library: None,
                offset: None,
                trail: Rc::new(trail),
            })
        };
        vec![views.map(member).next().unwrap_or(Pointee::Unknown).into()]
    }

    fn visit(&mut self, frame: FrameId, value: Value) {
        let operand =
            |trace: &mut Self, operand| trace.pull((frame, value), (frame, Use { user: value, operand }));
        let all = |trace: &mut Self, operands: std::ops::Range<usize>| {
            operands.flat_map(|it| operand(trace, it)).collect::<Vec<_>>()
        };
        let facts = match value.opcode() {
            None => self.parameter(frame, value),
            Some(Opcode::LLVMAlloca) => self.holder(frame, value),
            Some(Opcode::LLVMGetElementPtr) if value.ty().is_pointer() => {
                let mut facts: Vec<_> =
                    operand(self, 0).into_iter().map(|fact| self.step(value, fact)).collect();
                if value.operand_count() == 2 {
                    let selected = self.offsets(frame, value.operand(1)).map(|it| it.in_form(Form::Pointer));
                    facts.extend(selected.map(|member| Pointee::Member(member).into()));
                }
                facts
            }
            Some(Opcode::LLVMPHI | Opcode::LLVMFreeze | Opcode::LLVMAddrSpaceCast) => {
                all(self, 0..value.operand_count())
            }
            Some(Opcode::LLVMSelect) => all(self, 1..3),
            Some(Opcode::LLVMPtrToInt) if is_only_number(value) => vec![Pointee::Unknown.into()],
            Some(opcode @ (Opcode::LLVMPtrToInt | Opcode::LLVMIntToPtr)) => {
                let form = match opcode {
                    Opcode::LLVMIntToPtr => Form::Pointer,
                    _ if member_pointers::is_made(value) => Form::Offset,
                    _ => Form::Number,
                };
                let converted = |fact: Fact| fact.map_member(|it| it.in_form(form));
                operand(self, 0).into_iter().map(converted).collect()
            }
            Some(Opcode::LLVMExtractValue) => {
                let part = self.part(value);
                let inside = operand(self, 0)
                    .into_iter()
                    .filter(|it| part.contains(&it.at) || !it.pointee.is_tracked());
                inside.map(|fact| Fact { at: (fact.at - part.start).max(0), ..fact }).collect()
            }
            Some(Opcode::LLVMInsertValue) => {
                let part = self.part(value);
                let inserted =
                    operand(self, 1).into_iter().map(|fact| Fact { at: fact.at + part.start, ..fact });
                operand(self, 0)
                    .into_iter()
                    .filter(|it| !part.contains(&it.at) || !it.pointee.is_tracked())
                    .chain(inserted)
                    .collect()
            }
            Some(Opcode::LLVMLoad) => self.load(frame, value),
            Some(Opcode::LLVMStore) => return self.store(frame, value),
            Some(Opcode::LLVMRet) => return self.leave(frame, value),
            Some(Opcode::LLVMICmp) => return,
            Some(Opcode::LLVMCall | Opcode::LLVMInvoke) => self.call(frame, value),
            Some(opcode) => {
                (0..value.operand_count())
                    .for_each(|operand| self.lose((frame, Use { user: value, operand })));
                // A member pointer is converted for a base or a derived class.
                let converted = matches!(opcode, Opcode::LLVMAdd | Opcode::LLVMSub)
                    .then(|| self.offsets(frame, value.operand(0)));
                converted
                    .into_iter()
                    .flatten()
                    .cloned()
                    .map(Pointee::Member)
                    .chain([Pointee::Unknown])
                    .map(Fact::from)
                    .collect()
            }
        };
        self.add(frame, value, facts);
    }
}

/// The pointer to the same place in a copy of the member.
fn in_copy(member: &Member) -> Member {
    Member { target: Target { in_copy: true, ..member.target }, shared: false, ..member.clone() }
}

/// Whether a `ptrtoint` is only compared, or subtracted from another one.
pub fn is_only_number(conversion: Value) -> bool {
    !member_pointers::is_made(conversion) && usage::stays_internal(conversion, &|_| true, &mut HashSet::new())
}
