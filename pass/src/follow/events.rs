//! Says what happens at each use of a logical pointer that a trace has found.

use tightpack_library::{Role, formatting};

use super::{
    foreign,
    loans::Loan,
    trace::{self, Edge, Form, FrameId, Member, Pointee, Trace},
};
use crate::{
    diagnostics::Fault,
    flow::{Flow, Origin},
    llvm::{Module, Opcode, Use, Value},
    operations::{Operation, WriteBack},
    program::Target,
    usage::{self, Usage},
};

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    Read,
    Write,
    /// An atomic operation on an atomic member, which no copy could serve.
    Atomic,
    /// It is compared with a pointer of which the trace knows nothing.
    Compare,
    /// It goes into a holder, a callee or a caller, where the trace goes on.
    Depart,
    /// As a number, it goes to one of UBSan's checks.
    Check,
    /// It goes to a function that formats it with its type erased.
    Format,
    /// It goes to the first function's caller.
    HandOut(Fault),
    Obstacle(Fault),
}

#[derive(Clone, Debug)]
pub struct Event {
    pub edge: Edge,
    pub member: Member,
    /// Whether what is used there is not the pointer itself, but a holder or another value that has it inside.
    pub is_held: bool,
    pub effect: Effect,
}

impl Event {
    /// Whether it is refused even if the call were inlined.
    pub fn is_final(&self) -> bool {
        matches!(self.effect, Effect::Obstacle(Fault::Rounded(_)))
    }

    /// Whether the first function's callers could show that all is well: they get the pointer, or name the callee that it goes to.
    pub fn needs_caller(&self, trace: &Trace<'_>) -> bool {
        let (frame, Use { user, .. }) = self.edge;
        let is_callback = || {
            trace.facts(frame, user.called().value()).iter().any(|it| matches!(it.pointee, Pointee::Argument))
        };
        matches!(self.effect, Effect::HandOut(_))
            || matches!(self.effect, Effect::Obstacle(Fault::Passed(_))) && is_callback()
    }

    /// What to report if nothing can be lent here.
    pub fn fault(&self) -> Option<Fault> {
        let fault = match &self.effect {
            Effect::HandOut(fault) | Effect::Obstacle(fault) => fault.clone(),
            Effect::Format => Fault::Stored,
            Effect::Read
            | Effect::Write
            | Effect::Atomic
            | Effect::Compare
            | Effect::Depart
            | Effect::Check => return None,
        };
        Some(match self.member.trail.form {
            Form::Pointer => fault,
            Form::Number => Fault::Address,
            Form::Offset => Fault::MemberPointer,
        })
    }
}

/// Whether a logical pointer fits into a real one.
pub fn has_handles(module: Module) -> bool {
    let triple = module.triple();
    module.size_of(module.pointer()).0 == 8
        && ["x86_64", "aarch64", "powerpc64le", "riscv64"].iter().any(|it| triple.starts_with(it))
}

/// The logical pointers of a frame, in the form that `usage` reads.
fn flow(trace: &Trace<'_>, frame: FrameId) -> Flow {
    let pointers = trace.frames[frame].facts.keys().filter(|value| value.ty().is_pointer());
    let origin = |&pointer: &Value| {
        let site = trace.members(frame, pointer).next()?.trail.site.clone();
        let targets: trace::Set<_> = trace.members(frame, pointer).map(|it| it.target).collect();
        Some((
            pointer,
            Origin {
                targets: targets.into_iter().collect(),
                plain: false,
                shared: false,
                moved: false,
                site,
            },
        ))
    };
    pointers.filter_map(origin).collect()
}

/// What it means that something is written through `address`.
fn store_through(trace: &Trace<'_>, address: Edge) -> Effect {
    let facts = trace.received(address);
    let has = |test: fn(&Pointee) -> bool| facts.iter().any(|fact| test(&fact.pointee));
    if has(|it| !matches!(it, Pointee::Slot(..) | Pointee::Argument)) {
        Effect::Obstacle(Fault::Stored)
    } else if has(|it| matches!(it, Pointee::Argument)) {
        Effect::HandOut(Fault::Stored)
    } else {
        Effect::Depart
    }
}

fn pass(trace: &Trace<'_>, (frame, argument): Edge, is_held: bool) -> Effect {
    let call = argument.user;
    if let Some((callee, _)) = trace.entered(frame, argument).filter(|_| is_held || !argument.is_copied()) {
        let is_recursive = trace.frames[callee].parent != Some((frame, call));
        if !is_recursive || has_handles(trace.program.module) {
            return Effect::Depart;
        }
    }
    let name = call.callee().map(|callee| trace.bodies.original(callee).name()).unwrap_or_default();
    match trace.bodies.row(call).and_then(|row| row.role(argument.operand)) {
        Some(Role::Formats) if is_held => Effect::Format,
        Some(Role::Keeps(remedy)) => Effect::Obstacle(Fault::Kept(name, remedy)),
        _ => Effect::Obstacle(Fault::Passed(name)),
    }
}

/// The effect of a use that hands a value on.
fn escape(
    trace: &Trace<'_>,
    edge @ (frame, used @ Use { user, .. }): Edge,
    member: &Member,
    is_held: bool,
) -> Effect {
    if let Some(ty) = trace.bodies.printed_type(used) {
        let is_frozen = member.shared || formatting::is_frozen(&ty);
        return if is_frozen { Effect::Format } else { Effect::Obstacle(Fault::Stored) };
    }
    match user.opcode() {
        Some(Opcode::LLVMStore) => store_through(trace, (frame, Use { user, operand: 1 })),
        Some(Opcode::LLVMCall) if user.calls_any("llvm.mem") => {
            store_through(trace, (frame, Use { user, operand: 0 }))
        }
        Some(Opcode::LLVMRet) if frame == 0 => Effect::HandOut(Fault::Returned),
        Some(Opcode::LLVMRet | Opcode::LLVMInsertValue) => Effect::Depart,
        _ if used.is_argument() => pass(trace, edge, is_held),
        _ => Effect::Obstacle(Fault::Stored),
    }
}

/// Whether an address is subtracted from that of a pointer of which the trace knows nothing, or the reverse.
fn has_distance_to_unknown(flow: &Flow, address: Value) -> bool {
    let is_unknown =
        |side: Value| side.has_opcode(Opcode::LLVMPtrToInt) && !flow.contains_key(&side.operand(0));
    address.users().any(|it| it.has_opcode(Opcode::LLVMSub) && it.operands().any(is_unknown))
}

fn of_pointer(
    trace: &Trace<'_>,
    flow: &Flow,
    edge @ (_, used @ Use { user, operand }): Edge,
    member: &Member,
) -> Option<Effect> {
    Some(match usage::classify(trace.program, flow, used) {
        Ok(Usage::Load | Usage::Operation(Operation::Refresh | Operation::Table)) => Effect::Read,
        Ok(Usage::Store | Usage::Fill | Usage::Operation(Operation::Restore)) => Effect::Write,
        Ok(Usage::Atomic) => Effect::Atomic,
        Ok(Usage::Transfer) => {
            if operand == 0 {
                Effect::Write
            } else {
                Effect::Read
            }
        }
        Ok(Usage::Compare) => {
            let is_known = |side: Value| side.is_zero() || flow.contains_key(&side);
            (!user.operands().all(is_known) && user.metadata("nosanitize").is_none())
                .then_some(Effect::Compare)?
        }
        Ok(Usage::Address) if !trace::is_only_number(user) => Effect::Depart,
        // The other end of a range may get a copy of its own.
        Ok(Usage::Address) if trace.seed_use().is_some() && has_distance_to_unknown(flow, user) => {
            Effect::Compare
        }
        Ok(Usage::Escape) => escape(trace, edge, member, false),
        Ok(Usage::Derive | Usage::Address | Usage::ObjectSize | Usage::Hint | Usage::Operation(_)) => {
            return None;
        }
        // Some targets pass a struct of pointers as integers.
        Err(Fault::Address) if !trace::is_only_number(user) => Effect::Depart,
        Err(fault) => Effect::Obstacle(fault),
    })
}

/// Whether an instruction computes with a number, and does not merely move it.
fn is_arithmetic(instruction: Value) -> bool {
    use Opcode::*;
    let is_computed = matches!(
        instruction.opcode(),
        Some(LLVMAdd | LLVMSub | LLVMMul | LLVMUDiv | LLVMURem | LLVMICmp | LLVMSwitch | LLVMGetElementPtr)
    );
    is_computed || instruction.calls_any("llvm.")
}

/// The effect of a use of an integer or an aggregate.
fn of_carrier(trace: &Trace<'_>, edge @ (_, Use { user, operand }): Edge, member: &Member) -> Option<Effect> {
    use Opcode::*;
    match user.opcode()? {
        _ if user.metadata("nosanitize").is_some() && user.operand(operand).ty().is_integer() => {
            Some(Effect::Check)
        }
        LLVMPHI | LLVMSelect | LLVMFreeze | LLVMExtractValue | LLVMInsertValue | LLVMIntToPtr => None,
        LLVMAdd | LLVMSub | LLVMICmp | LLVMGetElementPtr if member.trail.form == Form::Offset => None,
        LLVMICmp if user.operand(1 - operand).is_any_constant() => None,
        LLVMCall if usage::is_harmless_intrinsic(user) => None,
        LLVMStore | LLVMRet | LLVMInvoke => Some(escape(trace, edge, member, true)),
        LLVMCall if !user.calls_any("llvm.") => Some(escape(trace, edge, member, true)),
        // It was never converted, so this is the number that another variant of an enum has in its place.
        _ if trace.bodies.is_rust() && member.trail.form == Form::Pointer && is_arithmetic(user) => None,
        _ => Some(Effect::Obstacle(Fault::Address)),
    }
}

fn of_loan(loan: &Loan) -> Effect {
    if loan.copy.write_back == WriteBack::Nothing { Effect::Read } else { Effect::Write }
}

/// The targets that meet an obstacle.
pub fn suspects(events: &[Event]) -> trace::Set<Target> {
    events
        .iter()
        .filter(|it| it.fault().is_some())
        .map(|it| Target { in_copy: false, ..it.member.target })
        .collect()
}

/// Whether an earlier trace has shown that a pointer does not go out of sight here.
fn is_cleared(trace: &Trace<'_>, Event { member, effect, is_held, .. }: &Event) -> bool {
    let is_suspect = |all: &trace::Set<Target>| {
        [member.target.member, None]
            .into_iter()
            .any(|it| all.contains(&Target { member: it, in_copy: false, ..member.target }))
    };
    let is_blur = matches!(effect, Effect::Obstacle(Fault::Stored))
        || *is_held && matches!(effect, Effect::Obstacle(Fault::Passed(_)));
    is_blur && trace.suspects.as_ref().is_some_and(|all| !is_suspect(all))
}

pub fn all(trace: &Trace<'_>) -> Vec<Event> {
    let mut events = Vec::new();
    for (id, frame) in trace.live_frames() {
        let flow = &flow(trace, id);
        for &value in frame.facts.keys().filter(|&&it| trace.members(id, it).next().is_some()) {
            let is_held = !value.ty().is_pointer();
            for (edge, member) in value
                .uses()
                .into_iter()
                .flat_map(|it| trace.members(id, value).map(move |member| ((id, it), member)))
            {
                let effect = match trace.loans.get(&edge) {
                    Some(loan) => Some(of_loan(loan)),
                    None if is_held => of_carrier(trace, edge, member),
                    None => of_pointer(trace, flow, edge, member),
                };
                let writer =
                    (effect == Some(Effect::Write)).then(|| foreign::objector(trace, member)).flatten();
                let effect = writer.map(|it| Effect::Obstacle(Fault::Rounded(it.name()))).or(effect);
                events.extend(effect.map(|effect| Event { edge, member: member.clone(), is_held, effect }));
            }
        }
    }
    if let Some((edge, member)) = trace.seed_use() {
        events.push(Event {
            edge,
            member: member.clone(),
            is_held: false,
            effect: escape(trace, edge, member, false),
        });
    }
    for holder in &trace.holders {
        for &(part, edge) in &holder.escapes {
            let inside = holder
                .cells
                .iter()
                .filter(|it| part.meets(0, it.0, trace.word))
                .filter_map(|it| it.1.member());
            events.extend(inside.map(|member| {
                let effect = match escape(trace, edge, member, true) {
                    Effect::Depart => Effect::Obstacle(Fault::Stored),
                    effect => effect,
                };
                Event { edge, member: member.clone(), is_held: true, effect }
            }));
        }
    }
    events.iter_mut().filter(|it| is_cleared(trace, it)).for_each(|it| it.effect = Effect::Depart);
    events
}
