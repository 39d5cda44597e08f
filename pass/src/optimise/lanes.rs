//! Moves lone floats between memory and vector registers in ways that LLVM's x86 back end does not find.
//!
//! ```text
//! bitcast(zext(load i16 p) << 16) to float   ->   bitcast(<0, load i16 p, 0, ...>) to <4 x float>, lane 0
//! fpext half h to float                      ->   fpext <h, 0, 0, 0> to <4 x float>, lane 0
//! ```
//!
//! - The upper part of a float is a lane of its register. One instruction loads or stores that, in place of a move
//!   through an integer register and a shift.
//! - The conversions of binary16 work on four lanes, and LLVM leaves in the spare ones whatever a register holds. That
//!   may trap as a signalling NaN. A load also waits for the register's last writer, often a sum, and the loads of a
//!   loop no longer overlap.
//!
//! Both keep the value and the bytes that are accessed. They need AVX and F16C in turn. The optimiser would undo them,
//! so this comes last.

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

/// The lanes of a value that has fewer than a conversion of binary16 takes.
fn few_lanes(b: &Builder, value: Value) -> Option<Vec<Value>> {
    let Some(count) = value.ty().lane_count() else { return Some(vec![value]) };
    let lane = |number: usize| {
        let mut rest = inside(value, Opcode::LLVMBitCast)
            .filter(|it| it.ty().lane_count() == Some(count))
            .unwrap_or(value);
        while rest.has_opcode(Opcode::LLVMInsertElement)
            && let Some(lane) = rest.operand(2).integer()
        {
            if lane == number as i64 {
                return b.bit_cast(rest.operand(1), value.ty().lane());
            }
            rest = rest.operand(0);
        }
        b.lane(value, number)
    };
    (count < 4).then(|| (0..count).map(lane).collect())
}

fn widen_halves(widening: Value) -> Option<()> {
    let module = widening.function().module();
    let halves = inside(widening, Opcode::LLVMFPExt).filter(|it| it.ty().lane() == module.half())?;
    let b = &Builder::before(widening);
    let widen = |half: Value| {
        let code = b.resize(b.bit_cast(half, module.int(Bits(16))), Bits(32));
        let halves = b.bit_cast(b.with_lane(code.ty().lanes(4).zero(), 0, code), module.half().lanes(8));
        let floats = b.float_cast(
            b.shuffle([halves; 2], (0..4).map(Some)),
            module.float(FloatFormat::Binary32).lanes(4),
        );
        b.lane(floats, 0)
    };
    let floats = Vec::from_iter(few_lanes(b, halves)?.into_iter().map(widen));
    let all = if widening.ty().lane_count().is_some() { b.gather(&floats) } else { floats[0] };
    widening.replace_uses(b.float_cast(all, widening.ty()));
    Some(())
}

fn narrow_to_halves(narrowing: Value) -> Option<()> {
    let module = narrowing.function().module();
    let floats = inside(narrowing, Opcode::LLVMFPTrunc).filter(|_| narrowing.ty().lane() == module.half())?;
    let b = &Builder::before(narrowing);
    let lanes = few_lanes(
        b,
        Some(floats).filter(|it| it.ty().lane().float_format() == Some(FloatFormat::Binary32))?,
    )?;
    // Only where exceptions count does the back end clear the spare lanes.
    let halves = Vec::from_iter(lanes.into_iter().map(|lane| b.narrow_strictly(lane, module.half())));
    narrowing.replace_uses(if narrowing.ty().lane_count().is_some() { b.gather(&halves) } else { halves[0] });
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
fn apply_rules(function: Value) -> bool {
    type Rule = fn(Value) -> Option<()>;
    const RULES: [(&str, Rule); 4] =
        [("+f16c", widen_halves), ("+f16c", narrow_to_halves), ("+avx", load_top), ("+avx", store_top)];
    let half = function.module().half();
    let is_relevant = |it: Value| words::is_marked(it) || it.ty().lane() == half;
    if !function.module().triple().starts_with("x86_64") || !function.instructions().any(is_relevant) {
        return false;
    }
    let instructions = Vec::from_iter(function.instructions());
    let rules = RULES.into_iter().filter(|(feature, _)| function.has_feature(feature));
    let changed = rules.flat_map(|(_, rule)| instructions.iter().filter_map(move |&it| rule(it))).count() > 0;
    if changed {
        function.run_passes("dce");
    }
    changed
}

pub fn run(module: Module) -> bool {
    module.functions().fold(false, |any, function| any | apply_rules(function))
}
