//! Says what each use of a logical pointer is, or why it cannot be lowered as it stands.

use std::collections::HashSet;

use tightpack_layout::Bytes;
use tightpack_library::{Role, symbols};

use crate::{
    atomics::Request,
    diagnostics::Fault,
    flow::{self, Flow, Origin},
    llvm::{Opcode, Use, Value},
    operations::Operation,
    program::{Program, Target},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Yields another logical pointer.
    Derive,
    Load,
    Store,
    /// An atomic operation on an element of an atomic member.
    Atomic,
    /// `memcpy` or `memmove`.
    Transfer,
    /// `memset`.
    Fill,
    Compare,
    /// A conversion to an integer whose value does not reach the program's results.
    Address,
    /// `llvm.objectsize`.
    ObjectSize,
    /// An intrinsic that can be left out.
    Hint,
    /// An operation that `follow` has put there.
    Operation(Operation),
    /// Hands the pointer to a call or to memory.
    Escape,
}

/// A number that is known to divide `value`.
fn known_factor(program: &Program, flow: &Flow, value: Value) -> u64 {
    let factor = |index| known_factor(program, flow, value.operand(index));
    let element_size = |index| {
        let address = Some(value.operand(index)).filter(|it| it.has_opcode(Opcode::LLVMPtrToInt))?;
        flow.get(&address.operand(0))?.element_size(program)
    };
    match value.opcode() {
        // The distance between two elements.
        Some(Opcode::LLVMSub) => {
            element_size(0).filter(|&size| element_size(1) == Some(size)).map_or(1, |size| size.0)
        }
        Some(Opcode::LLVMMul) => factor(0).checked_mul(factor(1)).unwrap_or(1),
        // UBSan's form of the same.
        Some(Opcode::LLVMExtractValue) if value.operand(0).calls_any("llvm.smul.with.overflow") => {
            let [left, right] = [0, 1].map(|it| known_factor(program, flow, value.operand(0).operand(it)));
            left.checked_mul(right).unwrap_or(1)
        }
        Some(Opcode::LLVMShl) => value.operand(1).integer().map_or(1, |bits| 1 << (bits & 63)),
        Some(Opcode::LLVMZExt | Opcode::LLVMSExt) => factor(0),
        _ => value.integer().map_or(1, i64::unsigned_abs),
    }
}

/// Whether a subtraction is of two pointers that may lie in one member. That is checked at run time, unless one is plainly the record.
fn is_distance(difference: Value, is_logical: &dyn Fn(Value) -> bool) -> bool {
    let record = |pointer: Value| match pointer.underlying_object() {
        view if Operation::of(view) == Some(Operation::View) => view.operand(0).underlying_object(),
        object => object,
    };
    difference.operands().all(|it| it.has_opcode(Opcode::LLVMPtrToInt)) && {
        let [left, right] = [0, 1].map(|side| difference.operand(side).operand(0));
        is_logical(left) && is_logical(right) || !flow::is_alike(record(left), record(right))
    }
}

/// Whether an integer made from a pointer is only subtracted from another one, compared, or reported by a
/// failed check. Then any numbering that keeps order and distance will do.
pub fn stays_internal(number: Value, is_logical: &dyn Fn(Value) -> bool, seen: &mut HashSet<Value>) -> bool {
    let is_alignment = |value: Value| value.integer().is_some_and(|it| (1..=128).contains(&it));
    if !seen.insert(number) {
        return true;
    }
    number.uses().into_iter().all(|edge| match edge.user.opcode() {
        Some(Opcode::LLVMICmp) => true,
        Some(Opcode::LLVMSub) if is_distance(edge.user, is_logical) => true,
        Some(Opcode::LLVMStore) => {
            let slot = edge.user.operand(1);
            let mut loads = slot.users().filter(|user| user.has_opcode(Opcode::LLVMLoad));
            slot.is_promotable() && loads.all(|load| stays_internal(load, is_logical, seen))
        }
        Some(Opcode::LLVMCall | Opcode::LLVMInvoke) => symbols::reports_failure(&edge.user.callee_name()),
        // The low bits only tell the alignment.
        Some(Opcode::LLVMAnd | Opcode::LLVMURem) if is_alignment(edge.user.operand(1)) => true,
        Some(Opcode::LLVMUDiv | Opcode::LLVMSDiv | Opcode::LLVMLShr | Opcode::LLVMAShr)
            if is_alignment(edge.user.operand(1)) =>
        {
            stays_internal(edge.user, is_logical, seen)
        }
        Some(Opcode::LLVMAdd | Opcode::LLVMSub | Opcode::LLVMAnd | Opcode::LLVMPHI | Opcode::LLVMSelect) => {
            stays_internal(edge.user, is_logical, seen)
        }
        _ => false,
    })
}

/// By how many elements a loop or a copy has to go. The tag and the value of an `Option` stay together.
fn elements_in_unit(program: &Program, origin: &Origin) -> u64 {
    if origin.targets.iter().any(|&it| program.half(it).is_some()) { 2 } else { 1 }
}

fn check_derivation(program: &Program, flow: &Flow, origin: &Origin, derived: Value) -> Result<(), Fault> {
    let result = &flow[&derived];
    let is_whole = |origin: &Origin| matches!(origin.targets[..], [only] if only.member.is_none());
    if !is_whole(result) && result.element_size(program).is_none() {
        return Err(Fault::Mixed);
    }
    if !derived.has_opcode(Opcode::LLVMGetElementPtr) {
        return Ok(());
    }
    let offset = derived.offset(program.module);
    let constant = if is_whole(origin) {
        if offset.constant == 0 && offset.scaled.is_empty() {
            return Ok(());
        }
        flow::selected_member(program, origin.targets[0], derived).ok_or(Fault::WholeView)?.1.0
    } else {
        offset.constant.unsigned_abs()
    };
    let size = result.element_size(program).ok_or(Fault::WholeView)?.0;
    let unit = size * elements_in_unit(program, result);
    let whole_steps = offset
        .scaled
        .iter()
        .all(|&(index, stride)| stride.wrapping_mul(known_factor(program, flow, index)) % unit == 0);
    if whole_steps && constant % size == 0 { Ok(()) } else { Err(Fault::Bytes) }
}

/// Checks that a `memcpy`, `memmove` or `memset` covers whole elements, of one size on both sides.
fn check_length(program: &Program, flow: &Flow, size: Bytes, call: Value) -> Result<(), Fault> {
    let (length, factor) = (call.operand(2).integer(), known_factor(program, flow, call.operand(2)));
    let fits = |side: &Origin| {
        side.element_size(program) == Some(size)
            && (length == Some(size.0 as i64)
                || factor.is_multiple_of(size.0 * elements_in_unit(program, side)))
    };
    if call.operands().take(2).filter_map(|side| flow.get(&side)).all(fits) {
        Ok(())
    } else {
        Err(Fault::Bytes)
    }
}

/// Whether a call only checks the address that it is given, as Rust's debug builds do before a copy.
pub fn only_checks(edge: Use) -> bool {
    tightpack_library::find(&edge.user.callee_name()).and_then(|row| row.role(edge.operand))
        == Some(Role::Checks)
}

/// Whether an intrinsic neither reads a pointer from the memory that it is given, nor keeps the address.
pub fn is_harmless_intrinsic(call: Value) -> bool {
    let names =
        ["lifetime", "memset", "objectsize", "assume", "prefetch", "fake", "invariant", "var.annotation"];
    let name = call.callee_name();
    name.strip_prefix("llvm.").is_some_and(|rest| names.iter().any(|it| rest.starts_with(it)))
}

fn classify_atomic(program: &Program, origin: &Origin, request: &Request) -> Result<Usage, Fault> {
    let size = request.ty.scalar_width().map(|_| program.module.size_of(request.ty));
    let is_atomic = |&target: &Target| program.is_atomic(target) && !target.in_copy;
    if !origin.targets.iter().all(is_atomic) {
        Err(Fault::Atomic)
    } else if origin.element_size(program).is_some_and(|it| Some(it) == size) {
        Ok(Usage::Atomic)
    } else {
        Err(Fault::AtomicSize)
    }
}

fn classify_call(program: &Program, flow: &Flow, edge: Use) -> Result<Usage, Fault> {
    if let Some(operation) = Operation::of(edge.user) {
        return Ok(Usage::Operation(operation));
    }
    let name = edge.user.callee_name();
    let Some(intrinsic) = name.strip_prefix("llvm.") else {
        if edge.user.has_opcode(Opcode::LLVMCall) && only_checks(edge) {
            return Ok(Usage::Hint);
        }
        return match symbols::is_atomic(&name) && Request::of(edge.user).is_none() {
            true if flow[&edge.value()].targets.iter().all(|&it| program.is_atomic(it)) => {
                Err(Fault::AtomicSize)
            }
            true => Err(Fault::Atomic),
            false => Ok(Usage::Escape),
        };
    };
    let whole_elements = || {
        let size = flow[&edge.value()].element_size(program).ok_or(Fault::WholeView)?;
        check_length(program, flow, size, edge.user)
    };
    match intrinsic.split('.').next().unwrap_or_default() {
        "memcpy" | "memmove" => whole_elements().map(|()| Usage::Transfer),
        "memset" => whole_elements().map(|()| Usage::Fill),
        "objectsize" => Ok(Usage::ObjectSize),
        "assume" | "prefetch" | "fake" | "lifetime" => Ok(Usage::Hint),
        _ => Err(Fault::Unknown(name)),
    }
}

pub fn classify(program: &Program, flow: &Flow, edge: Use) -> Result<Usage, Fault> {
    let (user, origin) = (edge.user, &flow[&edge.value()]);
    if flow::sources(user).contains(&edge.value()) {
        return check_derivation(program, flow, origin, user).map(|()| Usage::Derive);
    }
    if let Some(request) = Request::of(user).filter(|it| it.pointer == edge.operand) {
        return classify_atomic(program, origin, &request);
    }
    let access = |usage| match origin.element_size(program) {
        Some(_) => Ok(usage),
        None if origin.targets.iter().all(|it| it.member.is_some()) => Err(Fault::Mixed),
        None => Err(Fault::WholeView),
    };
    match user.opcode() {
        Some(Opcode::LLVMLoad) => access(Usage::Load),
        Some(Opcode::LLVMStore) if edge.operand == 1 => access(Usage::Store),
        Some(Opcode::LLVMStore | Opcode::LLVMRet | Opcode::LLVMInsertValue) => Ok(Usage::Escape),
        Some(Opcode::LLVMICmp) => Ok(Usage::Compare),
        Some(Opcode::LLVMPtrToInt)
            if stays_internal(user, &|it| flow.contains_key(&it), &mut HashSet::new()) =>
        {
            Ok(Usage::Address)
        }
        Some(Opcode::LLVMPtrToInt) => Err(Fault::Address),
        Some(Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg) => Err(Fault::Stored),
        Some(Opcode::LLVMCall | Opcode::LLVMInvoke) => classify_call(program, flow, edge),
        _ => Err(Fault::Unknown(user.to_string())),
    }
}
