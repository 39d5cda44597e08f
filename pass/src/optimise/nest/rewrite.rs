//! Adds the buffers, the loop that fills them, and the copy of the inner loop that reads them.

use std::collections::HashMap;

use tightpack_layout::{Bits, Bytes};

use super::{
    plan::{MIN_TRIPS, Plan},
    watch::Watched,
};
use crate::{
    llvm::{Block, Builder, IntPredicate, Use, Value},
    optimise::common::buffers::{self, Buffer},
    words,
};

/// The states of the buffers, within one run of the outer loop.
const EMPTY: u128 = 0;
const FULL: u128 = 1;
const STALE: u128 = 2;

/// The stack slot that holds the state.
#[derive(Clone, Copy)]
struct State(Value);

impl State {
    fn is(self, b: &Builder, state: u128) -> Value {
        b.compare(IntPredicate::EQ, b.load(b.module.int(Bits(8)), self.0, false), state)
    }

    fn set(self, b: &Builder, state: u128) {
        b.store(b.module.int(Bits(8)).constant(state), self.0, false);
    }

    fn spoil_if(self, b: &Builder, condition: Value) {
        let ty = b.module.int(Bits(8));
        b.store(b.select(condition, ty.constant(STALE), b.load(ty, self.0, false)), self.0, false);
    }
}

/// Emits the work of one iteration that depends on its record alone.
fn fill(b: &Builder, plan: &Plan<'_>, starts: &[Value], buffers: &[Buffer], index: Value) {
    let mut copies = HashMap::new();
    for (stream, &start) in plan.streams.iter().zip(starts) {
        let record = b.advance(start, b.mul_no_wrap(index, stream.stride as u128));
        for access in &stream.accesses {
            let load = b.load(access.instruction.ty(), b.advance(record, Bytes(access.offset as u64)), false);
            if words::is_marked(access.instruction) {
                words::mark(load);
            }
            copies.insert(access.instruction, load);
        }
    }
    for &step in plan.steps.iter().filter(|step| !step.reads_memory()) {
        let copy = b.copy_of(step);
        copy.forget_guarantees();
        for (operand, old) in step.operands().enumerate() {
            copies.get(&old).inspect(|&&new| Use { user: copy, operand }.set(new));
        }
        copies.insert(step, copy);
    }
    plan.buffered.iter().zip(buffers).for_each(|(value, buffer)| buffer.write(b, index, copies[value]));
}

/// Returns the header of the loop that fills the buffers.
pub fn apply(mut plan: Plan<'_>) -> Block {
    // The analyses come first, while the control flow is what they know.
    let entry = &Builder::before(plan.entry);
    let repeats = entry.resize(entry.freeze(plan.repeats.emit(entry)), Bits(64));
    let starts: Vec<_> = plan.streams.iter().map(|stream| stream.start.emit(entry)).collect();
    let ahead = &Builder::before(plan.shape.preheader.terminator());
    let targets: Vec<_> = plan.inner_stores.iter().map(|store| store.start.emit(ahead)).collect();
    // The copy gets the first of these hints, and the original the second.
    let [fast_hints, _] = [plan.capacity as u32, buffers::SETTLED].map(|number| {
        plan.inner.set_hint(buffers::HINT, number);
        plan.shape.latch.terminator().metadata("llvm.loop").expect("the loop has a hint")
    });

    let state = State(entry.stack_slot(Bytes(1), Bytes(1)));
    state.set(entry, EMPTY);
    let buffers: Vec<_> = plan.buffered.iter().map(|it| Buffer::new(entry, it.ty(), plan.capacity)).collect();
    let is_watched = !plan.inner_stores.is_empty() || !plan.outer_stores.is_empty();
    for (stream, &start) in plan.streams.iter().zip(&starts).filter(|_| is_watched) {
        let watched = Watched::new(entry, &plan, stream, start, repeats);
        for &store in &plan.outer_stores {
            let b = &Builder::before(store);
            state.spoil_if(b, b.and(state.is(b, FULL), watched.is_hit_by_outer(b, store)));
        }
        for (store, &target) in plan.inner_stores.iter().zip(&targets) {
            state.spoil_if(ahead, watched.is_hit_by_inner(ahead, store, target, repeats));
        }
    }
    let spare = u128::from(plan.capacity - MIN_TRIPS);
    let fits = entry.compare(IntPredicate::ULE, entry.sub(repeats, u128::from(MIN_TRIPS - 1)), spare);
    let is_usable = ahead.and(fits, ahead.not(state.is(ahead, STALE)));
    let is_empty = state.is(ahead, EMPTY);

    let branch = buffers::open_preheader(&mut plan.shape);
    let (fast, copies) = plan.shape.copy();
    fast.latch.terminator().set_metadata("llvm.loop", fast_hints);
    for phi in fast.exit.phis() {
        let value = phi.operand(0);
        phi.add_incoming(copies.get(&value).copied().unwrap_or(value), fast.latch);
    }
    let filling = Builder::before(fast.preheader.terminator()).detour(fast.preheader);
    let choice = Builder::before(filling).detour(filling.block());
    entry.fork(branch, is_usable, choice.block(), plan.shape.preheader);
    entry.fork(choice, is_empty, filling.block(), fast.preheader);

    let b = &Builder::before(filling);
    state.set(b, FULL);
    let mut header = None;
    b.repeat(b.add_no_wrap(repeats, 1), |index| {
        header = Some(index.block());
        fill(b, &plan, &starts, &buffers, index);
    });
    let index = buffers::counter(&fast);
    for (value, buffer) in plan.buffered.iter().zip(&buffers) {
        copies[value].replace_and_erase(buffer.read(&Builder::before(copies[value]), index));
    }
    header.expect("the loop has a body")
}
