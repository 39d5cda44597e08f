//! Decides about each escape: take the callee in, or hand out a real address that nobody can tell apart.

use indexmap::IndexSet;
use tightpack_layout::{Bits, Bytes, Kind};

use super::{
    Steps,
    callees::{Callees, Effects},
    holders, indirect, loans, printing,
};
use crate::{
    diagnostics::Fault,
    flow::{Flow, Origin},
    llvm::{Opcode, Use, Value},
    markers,
    program::Program,
};

/// The widest member for which a table of all values is made.
const MAX_TABLE_WIDTH: Bits = Bits(12);
const MAX_TABLE_ENTRY: Bytes = Bytes(16);

/// The largest member that is copied whole for a callee that might look beyond its argument.
const MAX_PRECAUTION: Bytes = Bytes(512);

/// A real address to use instead of a logical pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StandIn {
    /// A copy on the stack of this many bytes from the pointer on.
    Copy(Bytes),
    /// A copy on the stack of the whole member.
    CopyMember,
    /// The member's current value, in a constant table of all its values. It lives for ever.
    Table,
}

fn has_table(program: &Program, origin: &Origin) -> bool {
    let mut members = origin.targets.iter().map(|&target| program.member(target));
    origin.shared
        && members.all(|member| {
            member.is_some_and(|(it, _)| {
                it.total_width() <= MAX_TABLE_WIDTH && it.total_size() <= MAX_TABLE_ENTRY
            })
        })
}

/// Whether storing ASCII in a member can leave bytes that are not ASCII. `char::encode_utf8` and
/// `str::from_utf8_mut` would make an invalid `str` of those, so no Rust callee gets a mutable reference.
fn may_hold_broken_text(program: &Program, origin: &Origin) -> bool {
    let mut members = origin.targets.iter().filter_map(|&target| Some(program.member(target)?.0));
    !origin.shared
        && program.module.is_from_rustc()
        && members.any(|member| {
            member.size == Bytes(1)
                && match member.kind {
                    Kind::Range(min, _, None) => {
                        min >= 0 && min + member.width().mask() as i128 > 127 && member.width() < Bits(8)
                    }
                    // The code of the further value is that of some other byte.
                    Kind::Range(min, _, Some(also)) => {
                        min >= 0
                            && also >= 0
                            && (0..=member.width().mask()).any(|code| member.decode(code) > 127)
                    }
                    _ => false,
                }
        })
}

fn lent_copy(pointer: Value) -> StandIn {
    let size =
        (pointer.callee_name() == markers::LEND && pointer.argument_count() == 2).then(|| pointer.operand(1));
    size.and_then(Value::integer).map_or(StandIn::CopyMember, |size| StandIn::Copy(Bytes(size as u64)))
}

/// A callee may go from the element that it is given to the others, as interfaces to Fortran do.
fn argument_copy(program: &Program, origin: &Origin, edge: Use, effects: Effects) -> StandIn {
    let lent = lent_copy(edge.value());
    let mut members = origin.targets.iter().filter_map(|&target| Some(program.member(target)?.0));
    let may_wander = members.all(|member| {
        let is_small = member.total_size() <= MAX_PRECAUTION;
        effects.leaves && is_small || effects.offset && (is_small || lent == StandIn::Copy(member.size))
    });
    if may_wander { StandIn::CopyMember } else { lent }
}

fn only_reads(effects: Effects) -> bool {
    !(effects.kept || effects.written || effects.returned)
}

/// The stand-in for a call that is known to read its argument at once and do nothing else.
fn consumed(program: &Program, edge: Use) -> Option<StandIn> {
    if let Some(ty) = edge.user.argument_type(edge.operand, "byval") {
        return Some(StandIn::Copy(program.module.size_of(ty)));
    }
    matches!(edge.user.callee_name().as_str(), "memcmp" | "bcmp").then_some(StandIn::CopyMember)
}

fn is_argument(edge: Use) -> bool {
    edge.user.is_call() && edge.operand < edge.user.argument_count()
}

fn wants_inlining(program: &Program, callees: &Callees, flow: &Flow, edge: Use) -> bool {
    let (origin, effects) = (&flow[&edge.value()], callees.effects(edge));
    if loans::covers(origin, edge) {
        !only_reads(effects)
            || loans::copy_would_show(flow, edge)
            || callees.touches(program, edge.user, &origin.targets)
    } else if printing::only_prints(origin, edge) || may_hold_broken_text(program, origin) {
        false
    } else {
        // A table costs a load, so a callee that merely looks is inlined all the same.
        !(has_table(program, origin) && (effects.kept || effects.leaves))
    }
}

/// Adds the steps that bring the uses behind an escape into the function.
pub fn plan(
    program: &Program,
    callees: &Callees,
    flow: &Flow,
    edge: Use,
    steps: &mut Steps,
    seen: &mut IndexSet<Value>,
) {
    let (user, origin) = (edge.user, &flow[&edge.value()]);
    if is_argument(edge) {
        let wanted = consumed(program, edge).is_none() && wants_inlining(program, callees, flow, edge);
        if wanted && callees.can_inline(program, user) {
            steps.inline.insert(user);
        }
    } else if user.has_opcode(Opcode::LLVMStore) {
        if user.operand(1).is_promotable()
            || !(has_table(program, origin) || printing::only_prints(origin, edge))
        {
            holders::dissolve(program, callees, user.operand(1), steps, seen);
        }
    } else if user.has_opcode(Opcode::LLVMInsertValue) {
        steps.split |= !has_table(program, origin);
    }
}

/// The address for an escape that is there to stay.
pub fn stand_in(program: &Program, callees: &Callees, flow: &Flow, edge: Use) -> Result<StandIn, Fault> {
    let (user, origin) = (edge.user, &flow[&edge.value()]);
    if origin.element_size(program).is_none() {
        return Err(Fault::WholeView);
    }
    if has_table(program, origin) {
        return Ok(StandIn::Table);
    }
    if printing::only_prints(origin, edge) {
        return Ok(StandIn::CopyMember);
    }
    if is_argument(edge) {
        if let Some(function) = indirect::witness(program, callees, origin, edge) {
            return Err(Fault::Witnessed(function.name()));
        }
        let effects = callees.effects(edge);
        // Only a lender vouches for functions whose body is unknown.
        let is_safe = only_reads(effects)
            && (loans::covers(origin, edge) && !loans::copy_would_show(flow, edge)
                || origin.shared && !effects.leaves);
        let copy = consumed(program, edge)
            .or_else(|| is_safe.then(|| argument_copy(program, origin, edge, effects)));
        return copy.ok_or_else(|| Fault::Passed(user.callee_name()));
    }
    match user.opcode() {
        Some(Opcode::LLVMStore)
            if loans::covers(origin, edge)
                && holders::is_only_passed_on(user.operand(1).underlying_object()) =>
        {
            Ok(lent_copy(edge.value()))
        }
        Some(Opcode::LLVMRet) => Err(Fault::Returned),
        _ => Err(Fault::Stored),
    }
}
