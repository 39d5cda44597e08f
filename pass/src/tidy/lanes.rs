//! Moves lone floats between memory and vector registers in ways that LLVM's x86 back end does not find.
//!
//! - The upper part of a float is a lane of its register. One instruction loads or stores that, in place of a move
//!   through an integer register and a shift.
//! - LLVM inserts a binary16 into whatever a register holds. The load then waits for the last writer of that register,
//!   often a sum, and the loads of a loop no longer overlap.
//!
//! The optimiser would undo both, so this comes last.

use tightpack_layout::{Bits, FloatFormat};

use crate::{
    llvm::{Builder, Module, Opcode, Type, Use, Value},
    words,
};

/// The load of storage that gives a value.
fn load(value: Value) -> Option<Value> {
    let load = inside(value, Opcode::LLVMBitCast).unwrap_or(value);
    (load.is_instruction() && words::is_marked(load) && load.ty().lane_count().is_none()).then_some(load)
}

/// The loads behind a binary16, or behind a vector of two that the SLP vectoriser has made.
fn loads(halves: Value) -> Option<Vec<Value>> {
    let Some(count) = halves.ty().lane_count() else { return Some(vec![load(halves)?]) };
    let (mut all, mut rest) = (Vec::new(), inside(halves, Opcode::LLVMBitCast).unwrap_or(halves));
    for lane in [1, 0] {
        if count != 2
            || !rest.has_opcode(Opcode::LLVMInsertElement)
            || rest.operand(2).integer() != Some(lane)
        {
            return None;
        }
        all.insert(0, load(rest.operand(1))?);
        rest = rest.operand(0);
    }
    Some(all)
}

fn widen_halves(widening: Value) -> Option<()> {
    let module = widening.function().module();
    let halves = Some(widening).filter(|it| it.has_opcode(Opcode::LLVMFPExt))?.operand(0);
    let loads = loads(Some(halves).filter(|it| it.ty().lane() == module.half())?)?;
    let b = &Builder::before(widening);
    let widen = |&load: &Value| {
        let code = b.resize(b.bit_cast(load, module.int(Bits(16))), Bits(32));
        let halves = b.bit_cast(b.with_lane(code.ty().lanes(4).zero(), 0, code), module.half().lanes(8));
        let floats = b.float_cast(
            b.shuffle([halves; 2], (0..4).map(Some)),
            module.float(FloatFormat::Binary32).lanes(4),
        );
        b.lane(floats, 0)
    };
    let floats = Vec::from_iter(loads.iter().map(widen));
    let all = if widening.ty().lane_count().is_some() { b.gather(&floats) } else { floats[0] };
    widening.replace_uses(b.float_cast(all, widening.ty()));
    Some(())
}

/// For an integer of 16 or 32 bits that is the top of a float, the type of a register of such parts, and its lane.
fn top_lane(module: Module, part: Type, float: Type, shift: Value) -> Option<(Type, usize)> {
    let (width, whole) = (part.scalar_width()?.0, float.float_format()?.width().0);
    let lane = if width == 32 { module.float(FloatFormat::Binary32) } else { part };
    (matches!(width, 16 | 32) && whole <= 64 && shift.integer() == Some((whole - width) as i64))
        .then(|| (lane.lanes(128 / width as usize), (whole / width - 1) as usize))
}

/// The first operand of `value`, if that has this opcode.
fn inside(value: Value, opcode: Opcode) -> Option<Value> {
    value.has_opcode(opcode).then(|| value.operand(0))
}

fn load_top(float: Value) -> Option<()> {
    let shifted = inside(float, Opcode::LLVMBitCast)?;
    let part = load(inside(inside(shifted, Opcode::LLVMShl)?, Opcode::LLVMZExt)?)?;
    let (parts, top) = top_lane(float.function().module(), part.ty(), float.ty(), shifted.operand(1))?;
    let b = &Builder::before(float);
    let register = b.with_lane(parts.zero(), top, b.bit_cast(part, parts.lane()));
    float.replace_uses(
        b.lane(b.bit_cast(register, float.ty().lanes(128 / float.ty().lane_width().0 as usize)), 0),
    );
    Some(())
}

fn store_top(store: Value) -> Option<()> {
    let part = inside(store, Opcode::LLVMStore).filter(|_| words::is_marked(store))?;
    let shifted = inside(part, Opcode::LLVMTrunc)?;
    let float = inside(inside(shifted, Opcode::LLVMLShr)?, Opcode::LLVMBitCast)?;
    let (parts, top) = top_lane(store.function().module(), part.ty(), float.ty(), shifted.operand(1))?;
    let b = &Builder::before(store);
    let register = b.with_lane(float.ty().lanes(128 / float.ty().lane_width().0 as usize).poison(), 0, float);
    Use { user: store, operand: 0 }.set(b.lane(b.bit_cast(register, parts), top));
    Some(())
}

/// Says whether it changed anything.
pub fn run(function: Value) -> bool {
    let is_x86 = function.module().triple().starts_with("x86_64");
    if !is_x86 || function.has_attribute("optnone") || !function.instructions().any(words::is_marked) {
        return false;
    }
    let rules: [(_, fn(Value) -> Option<()>); 3] =
        [("+f16c", widen_halves), ("+avx", load_top), ("+avx", store_top)];
    let instructions = Vec::from_iter(function.instructions());
    let rules = rules.into_iter().filter(|(feature, _)| function.has_feature(feature));
    let changed = rules.flat_map(|(_, rule)| instructions.iter().filter_map(move |&it| rule(it))).count() > 0;
    if changed {
        function.run_passes("dce");
    }
    changed
}
