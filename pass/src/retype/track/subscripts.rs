//! Decides whether an index stays in an array member: by proof, or because C says so and nothing speaks against it.
//!
//! Doubt leads to a lookup at run time, or to a refusal. Trust without proof leads to a check at run time.

use super::Tracker;
use crate::{
    llvm::{Opcode, Use, Value},
    retype::{address::Term, graph::body_of, records::Field},
};

/// A bound below this comes from the program, and not from the type of the index.
pub const SMALL: i64 = 1 << 14;
/// How many operations are looked through.
const DEPTH: usize = 4;

/// Whether an index looks like the `i * stride` of a walk over one member of many records, or counts down.
fn may_leave_array(index: Value, depth: usize) -> bool {
    let is_variable = |value: Value| !value.is_any_constant();
    let inner = |value: Value| depth > 0 && may_leave_array(value, depth - 1);
    let steps_freely = |next: Value| {
        next.has_opcode(Opcode::LLVMAdd)
            && next.operands().all(is_variable)
            && next.operands().any(|it| it == index)
    };
    match index.opcode() {
        Some(Opcode::LLVMMul) => index.operands().all(is_variable) || index.operands().any(inner),
        Some(Opcode::LLVMPHI) => index.operands().any(steps_freely),
        Some(Opcode::LLVMSub) if index.operand(0).is_zero() => true,
        Some(Opcode::LLVMXor) => index.operand(1).integer() == Some(-1),
        Some(Opcode::LLVMAdd | Opcode::LLVMSub | Opcode::LLVMShl | Opcode::LLVMSExt | Opcode::LLVMZExt) => {
            index.operands().any(inner)
        }
        _ => false,
    }
}

fn is_arithmetic(value: Value) -> bool {
    matches!(value.opcode(), Some(Opcode::LLVMSExt | Opcode::LLVMZExt | Opcode::LLVMTrunc | Opcode::LLVMAdd))
}

/// Whether an index is a parameter, at most in another width.
pub fn is_argument(index: Value) -> bool {
    let is_widened = matches!(index.opcode(), Some(Opcode::LLVMSExt | Opcode::LLVMZExt));
    (if is_widened { index.operand(0) } else { index }).as_parameter().is_some()
}

fn is_counter(value: Value, depth: usize) -> bool {
    value.has_opcode(Opcode::LLVMPHI)
        || depth > 0 && is_arithmetic(value) && is_counter(value.operand(0), depth - 1)
}

/// Whether a number says how often a loop runs.
fn ends_loop(number: Value, depth: usize) -> bool {
    number.users().any(|user| match user.opcode() {
        Some(Opcode::LLVMICmp) => user.operands().any(|it| is_counter(it, DEPTH)),
        _ => depth > 0 && (is_arithmetic(user) || is_counter(user, 0)) && ends_loop(user, depth - 1),
    })
}

/// Whether a call that gets a pointer to `field` also gets a constant count of more elements than that has.
pub fn is_overrun(edge: Use, field: &Field) -> bool {
    let Some(callee) = body_of(edge.user).filter(|_| field.ty.array_length().is_some()) else { return false };
    callee.all_parameters().enumerate().any(|(index, parameter)| {
        edge.user.operand(index).integer() > Some(field.size / field.element.max(1))
            && ends_loop(parameter, DEPTH)
    })
}

impl Tracker<'_> {
    /// Whether these are subscripts of `field` at the instruction `user`.
    pub(super) fn are_subscripts(&self, field: &Field, terms: &[Term], user: Value) -> bool {
        let is_whole = |&term: &Term| field.ty.innermost().is_struct() || self.divides(field.element, term);
        let goes_beyond = |&(index, stride): &Term| {
            let last = self.bounds_of(&[(index, 1)], user).map(|(_, high)| high);
            is_counter(index, DEPTH)
                && last.is_some_and(|last| last < SMALL && last.saturating_mul(stride) > field.size)
        };
        field.ty.is_aggregate()
            && !field.may_be_flexible()
            && terms
                .iter()
                .all(|term| is_whole(term) && !may_leave_array(term.0, DEPTH) && !goes_beyond(term))
    }

    /// The least and the greatest sum of `terms` at the instruction `user`.
    pub(super) fn bounds_of(&self, terms: &[Term], user: Value) -> Option<(i64, i64)> {
        terms.iter().try_fold((0_i64, 0_i64), |(low, high), &(index, stride)| {
            // A phi uses its operand on an edge, where what is known at the phi need not hold.
            let at = if user.has_opcode(Opcode::LLVMPHI) { index } else { user };
            let (min, max) = at.is_instruction().then(|| self.bounds.of(index, at))??;
            Some((low.checked_add(min.checked_mul(stride)?)?, high.checked_add(max.checked_mul(stride)?)?))
        })
    }
}
