//! Who vouches that a call does not keep its argument: the language, the table, an attribute, or a front end.

use tightpack_layout::Bytes;
use tightpack_library::{Extent, Role, symbols};

use super::Summaries;
use crate::{
    diagnostics::Fault,
    flow,
    follow::trace::{Edge, Trace},
    llvm::{Opcode, Use, Value},
    markers,
    operations::{CopyUse, WriteBack},
};

/// How an argument may be lent. The fields are those of a loan.
#[derive(Clone, Copy)]
pub struct Permit {
    pub copy: CopyUse,
    pub extent: Extent,
    pub object: Option<(Bytes, Bytes)>,
    pub may_return: bool,
}

pub fn is_noescape(trace: &Trace<'_>, argument: Use) -> bool {
    // rustc adds such attributes only when it optimises.
    argument.is_never_captured() && !trace.bodies.is_rust()
}

/// Whether the call is also given the record that an argument's member lies in, or hands that global record on.
pub fn gets_record(trace: &Trace<'_>, (frame, argument): Edge) -> bool {
    let views = trace
        .members(frame, argument.value())
        .map(|it| it.trail.start)
        .filter(|it| it.0 == frame && it.1.is_call());
    let outer = |pointer: &Value| pointer.has_opcode(Opcode::LLVMGetElementPtr).then(|| pointer.operand(0));
    let mut records = views.flat_map(|(_, view)| std::iter::successors(Some(view.operand(0)), outer));
    let is_handed_on = |record: Value| {
        let callee = argument.user.callee().filter(|_| record.is_variable());
        callee.is_some_and(|it| trace.bodies.reach(trace.program, it).passed_globals.contains(&record))
    };
    // In Rust, the callee could only read it.
    !trace.bodies.is_rust()
        && records.any(|record| {
            is_handed_on(record)
                || argument.user.arguments().any(|other| flow::is_alike(other.value(), record))
        })
}

/// The functions in the module whose address is taken and whose signature fits an indirect call, also in the size that `argument`
/// refers to.
pub fn likely_callees(argument: Use) -> Vec<Value> {
    let call = argument.user;
    let size = call.argument_number(argument.operand, "dereferenceable");
    if call.callee().is_some() || size.is_none() {
        return Vec::new();
    }
    let fits = |function: &Value| {
        function.has_known_body()
            && function.is_callable_as(call)
            && function.parameter_number(argument.operand, "dereferenceable") == size
            && !function.is_only_called()
    };
    call.function().module().functions().filter(fits).collect()
}

/// An indirect call is trusted like one into another file, unless a likely callee is in sight and could tell the copy from the member.
fn telling_callee(
    trace: &Trace<'_>,
    summaries: &Summaries,
    (frame, argument): Edge,
    is_written: bool,
) -> Option<Value> {
    let program = trace.program;
    let size = argument.user.argument_number(argument.operand, "dereferenceable")?;
    let targets = || trace.members(frame, argument.value()).map(|it| it.target);
    let (member, _) = program.member(targets().next()?)?;
    let is_float = member.kind.native().is_some() && size == member.size.0;
    let could_tell = |&function: &Value| {
        let reach = trace.bodies.reach(program, function);
        let copies_record =
            |target| reach.copies.iter().any(|&it| it >= program.record(target).storage().0 && it != size);
        summaries
            .of(trace, function, &[argument])
            .is_none_or(|it| it.keeps || it.is_atomic && member.is_atomic)
            || is_written && targets().any(|target| reach.names(target) || copies_record(target))
    };
    likely_callees(argument)
        .into_iter()
        .filter(|it| !is_float || !symbols::takes_only_integers(&it.name()))
        .find(could_tell)
}

/// A callee that is out of sight might update its copy of an atomic member with atomic operations, which no other thread would see.
fn keeping_atomicity(
    trace: &Trace<'_>,
    (frame, argument): Edge,
    permit: Permit,
) -> Result<Permit, Option<Fault>> {
    let is_unseen = argument.user.callee().is_none_or(|it| trace.bodies.in_sight(it).is_none());
    let is_atomic = trace.members(frame, argument.value()).any(|it| trace.program.is_atomic(it.target));
    match is_atomic && is_unseen && permit.copy.write_back != WriteBack::Nothing {
        true => Err(Some(Fault::AtomicLoan(argument.user.callee_name()))),
        false => Ok(permit),
    }
}

/// With a `cover`, the call lies within one that a front end has lent the pointer to. It says whether that one may write.
pub fn find(
    trace: &Trace<'_>,
    summaries: &Summaries,
    edge @ (frame, argument): Edge,
    cover: Option<bool>,
) -> Result<Permit, Option<Fault>> {
    let (Use { user: call, operand }, bodies) = (argument, trace.bodies);
    let typed = |name| Some((Bytes(0), trace.program.module.size_of(call.argument_type(operand, name)?)));
    let borrow = markers::borrow(argument);
    let referred = call.argument_number(operand, "dereferenceable").map(|size| (Bytes(0), Bytes(size)));
    let object = borrow.map(|it| (it.before, it.size));
    let permit = |write_back, is_trusted, object| Permit {
        copy: CopyUse { write_back, is_trusted },
        extent: Extent::Typed,
        object,
        may_return: false,
    };
    if let Some(object) = typed("byval") {
        return Ok(permit(WriteBack::Nothing, false, Some(object)));
    }
    let is_coroutine = call.callee().is_some_and(|it| it.has_attribute("presplitcoroutine"));
    if is_coroutine {
        return Err(None);
    }
    if let Some(object) = typed("sret") {
        return Ok(permit(WriteBack::All, false, Some(object)));
    }
    if let Some(role) = bodies.row(call).and_then(|row| row.role(operand)) {
        let (write_back, extent) = match role {
            Role::Reads(extent) => (WriteBack::Nothing, extent),
            // A callback may change the member by its name.
            Role::Writes(extent) if call.arguments().any(|it| it.value().is_function()) => {
                (WriteBack::Changes, extent)
            }
            Role::Writes(extent) => (WriteBack::All, extent),
            // A type with a `Cell` may lie over a `&mut`.
            Role::Formats
                if bodies.is_rust() && trace.members(frame, argument.value()).any(|it| !it.shared) =>
            {
                (WriteBack::Changes, Extent::Typed)
            }
            Role::Formats | Role::Checks | Role::Frees => (WriteBack::Nothing, Extent::Typed),
            Role::Keeps(_) => return Err(None),
        };
        let object = object.or(referred).filter(|_| extent == Extent::Typed);
        return Ok(Permit {
            extent,
            may_return: bodies.may_return(argument),
            ..permit(write_back, false, object)
        });
    }
    let is_constant = borrow.is_some_and(|it| !it.is_mutable);
    let permit = if is_constant {
        // The front end has seen that the result cannot point there.
        permit(WriteBack::Nothing, true, object)
    } else if (borrow.is_some() || cover == Some(true)) && referred.is_some() {
        // Whoever takes a bare pointer may keep it, as a non-blocking receive does.
        Permit { may_return: bodies.may_return(argument), ..permit(WriteBack::All, true, object) }
    } else if is_noescape(trace, argument) {
        return match gets_record(trace, edge) {
            true => Err(Some(Fault::Aliased(call.callee_name()))),
            false => keeping_atomicity(trace, edge, permit(WriteBack::Changes, true, referred)),
        };
    } else if cover == Some(false) {
        Permit { may_return: bodies.may_return(argument), ..permit(WriteBack::Nothing, true, None) }
    } else {
        return Err(gets_record(trace, edge).then(|| Fault::Aliased(call.callee_name())));
    };
    match telling_callee(trace, summaries, edge, permit.copy.write_back != WriteBack::Nothing) {
        Some(function) => Err(Some(Fault::Witnessed(function.name()))),
        None => keeping_atomicity(trace, edge, permit),
    }
}
