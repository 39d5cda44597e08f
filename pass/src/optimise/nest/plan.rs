//! Decides what a nest can keep in buffers, and which stores have to be watched.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use crate::{
    llvm::{Loop, Opcode, Scev, Shape, Value},
    optimise::{
        common::{
            bits::{self, Bit, Tracer},
            buffers,
            streams::Stream,
        },
        unpack_once,
    },
    words,
};

/// Fewer iterations than this do not fill two vectors.
pub const MIN_TRIPS: u64 = 8;
const MAX_TRIPS: u64 = 512;
const MAX_STRIDE: i64 = 4096;
/// Each store that may alias gets a check for each stream.
const MAX_CHECKS: usize = 128;

/// Why a nest stays as it is, in the words of a remark.
type Obstacle = &'static str;

/// A store in the inner loop, which is checked once ahead of it.
pub struct InnerStore<'a> {
    pub store: Value,
    pub start: Scev<'a>,
    /// Zero for a store that stays in one place.
    pub stride: i64,
    /// The bits that it may change. The others it copies from its own place, or from `initial`.
    pub changes: u64,
    pub initial: Option<Value>,
}

pub struct Plan<'a> {
    pub inner: Loop<'a>,
    pub shape: Shape,
    /// The end of the outer loop's preheader.
    pub entry: Value,
    pub repeats: Scev<'a>,
    pub streams: Vec<Stream<'a>>,
    /// The loads and the operations that depend on the record alone, in order.
    pub steps: IndexSet<Value>,
    /// Those of them that the rest of the loop uses.
    pub buffered: Vec<Value>,
    /// For each load, the bits that reach a buffer.
    pub needed: IndexMap<Value, u64>,
    pub inner_stores: Vec<InnerStore<'a>>,
    pub outer_stores: Vec<Value>,
    pub capacity: u64,
}

/// Extends `steps` by what follows from them and from values that the outer loop leaves alone.
fn derive(inner: Loop<'_>, outer: Loop<'_>, loads: &HashSet<Value>) -> IndexSet<Value> {
    let mut steps = IndexSet::new();
    for it in inner.instructions() {
        let follows = || {
            it.operands().any(|operand| steps.contains(&operand))
                && it.operands().all(|operand| steps.contains(&operand) || !outer.contains(operand))
                && buffers::element_size(it.ty()).is_some()
                && !it.reads_memory()
                && it.is_speculatable()
        };
        if loads.contains(&it) || follows() {
            steps.insert(it);
        }
    }
    steps
}

fn needed_bits(steps: &IndexSet<Value>, buffered: &[Value]) -> IndexMap<Value, u64> {
    let (mut tracer, mut needed) = (Tracer::default(), IndexMap::new());
    let mut pending: IndexSet<_> = buffered.iter().copied().collect();
    let mut next = 0;
    while let Some(&value) = pending.get_index(next) {
        next += 1;
        for piece in bits::pieces(&tracer.trace(value)).into_iter().filter(|it| steps.contains(&it.source)) {
            if piece.source.has_opcode(Opcode::LLVMLoad) {
                *needed.entry(piece.source).or_default() |= u64::MAX >> (64 - piece.width) << piece.from;
            } else {
                pending.extend(piece.source.operands());
            }
        }
    }
    needed
}

impl<'a> InnerStore<'a> {
    fn new(inner: Loop<'a>, shape: &Shape, store: Value) -> Option<Self> {
        let (value, address) = (store.operand(0), inner.analyses.scev(store.operand(1))?);
        let (start, stride) =
            if address.is_invariant(inner) { (address, 0) } else { address.recurrence(inner)? };
        if !start.can_emit(shape.preheader.terminator()) || !(0..=MAX_STRIDE).contains(&stride) {
            return None;
        }
        let mut plain = InnerStore { store, start, stride, changes: u64::MAX, initial: None };
        let trace = Tracer::default().trace(value);
        let copied = |source| bits::mask(&trace, |at, bit| bit == Bit::Of(source, at));
        let is_here = |source: Value| {
            let from = source.accessed().and_then(|(from, _)| inner.analyses.scev(from));
            from.and_then(|from| from.distance_to(address)) == Some(0)
        };
        // The check of `initial` reads the word, which only a store that is sure to happen allows.
        let is_certain = || inner.analyses.dominates(store.block(), shape.latch);
        for source in bits::pieces(&trace).into_iter().map(|it| it.source) {
            if inner.contains(source) && is_here(source) {
                plain.changes &= !copied(source);
            } else if stride == 0 && source.ty() == value.ty() && copied(source) != 0 && is_certain() {
                // The optimiser may have loaded the word ahead of the loop, and carry it along.
                let initial =
                    if inner.contains(source) { carried_from(shape, source, value) } else { Some(source) };
                if initial.is_some() {
                    return Some(InnerStore { changes: !copied(source), initial, ..plain });
                }
            }
        }
        Some(plain)
    }
}

/// The first value of `phi`, if it is a phi of the loop's header that is `next` in later iterations.
fn carried_from(shape: &Shape, phi: Value, next: Value) -> Option<Value> {
    let incoming = shape.blocks[0].phis().find(|&it| it == phi)?.incoming();
    let first = incoming.iter().find(|(_, from)| *from == shape.preheader)?.0;
    incoming.contains(&(next, shape.latch)).then_some(first)
}

fn is_directly_in(the_loop: Loop<'_>, instruction: Value) -> bool {
    the_loop.analyses.loop_of(instruction.block()).map(Loop::header) == Some(the_loop.header())
}

/// Whether a function may have several frames on the stack, each with its own buffers.
fn may_recurse(function: Value) -> bool {
    const NO_WAY_BACK: [&str; 4] = ["norecurse", "nocallback", "noreturn", "allockind"];
    let is_harmless = |callee: Value| {
        callee != function
            && (callee.name().starts_with("llvm.") || NO_WAY_BACK.iter().any(|it| callee.has_attribute(it)))
    };
    let mut calls = function.instructions().filter(|it| it.is_call() && it.assembly().is_none());
    !function.has_attribute("norecurse") && !calls.all(|call| call.callee().is_some_and(is_harmless))
}

/// Whether a check can tell which bytes a store writes.
fn is_checkable(store: Value) -> bool {
    let module = store.function().module();
    store.accessed().is_some_and(|(address, ty)| {
        address.ty() == module.pointer() && !ty.is_irregular() && module.stored_size(ty).0 <= 16
    })
}

impl<'a> Plan<'a> {
    pub fn new(inner: Loop<'a>, outer: Loop<'a>) -> Result<Self, Obstacle> {
        const IRREGULAR: Obstacle =
            "it has more than one way out, or a number of iterations unknown at its start";
        const MOVING: Obstacle = "it does not visit the same records in each pass";
        let shape = inner.shape().filter(|_| inner.can_copy()).ok_or(IRREGULAR)?;
        let (repeats, entry) =
            (inner.backedge_count().ok_or(IRREGULAR)?, outer.preheader().ok_or(IRREGULAR)?.terminator());
        if !inner.instructions().all(Value::always_continues) {
            return Err("it calls a function that may not return");
        }
        let is_fixed = |scev: Scev<'_>| scev.is_invariant(outer) && scev.can_emit(entry);
        if !is_fixed(repeats) {
            return Err(MOVING);
        }
        let is_load =
            |it: &Value| it.has_opcode(Opcode::LLVMLoad) && buffers::element_size(it.ty()).is_some();
        let suits = |it: &Stream<'_>| (1..=MAX_STRIDE).contains(&it.stride) && is_fixed(it.start);
        let has_records = |streams: &[Stream<'_>]| {
            streams.iter().flat_map(|it| &it.accesses).any(|it| words::is_marked(it.instruction))
        };
        let streams_of = |loads: &dyn Fn(Value) -> bool| {
            let loads = inner.instructions().filter(is_load).filter(|&it| loads(it));
            Vec::from_iter(Stream::all(inner, loads).into_iter().filter(suits))
        };
        if !has_records(&streams_of(&|_| true)) {
            return Err(MOVING);
        }
        let is_promised = unpack_once::holds_for(outer);
        let streams = streams_of(&|load| is_promised || inner.analyses.dominates(load.block(), shape.latch));
        if !has_records(&streams) {
            return Err(
                "it reads packed members only under a condition; `unpack_once` allows reading them ahead",
            );
        }

        let loads: HashSet<_> = streams.iter().flat_map(|it| &it.accesses).map(|it| it.instruction).collect();
        let steps = derive(inner, outer, &loads);
        let buffered: Vec<_> =
            steps.iter().copied().filter(|it| it.users().any(|user| !steps.contains(&user))).collect();
        let row: u64 =
            buffered.iter().filter_map(|it| buffers::element_size(it.ty())).map(|size| size.0).sum();
        let capacity = (buffers::BUDGET.0 / row.max(1))
            .min(inner.max_trip_count().map_or(MAX_TRIPS, u64::from))
            .min(MAX_TRIPS);
        if capacity < MIN_TRIPS
            || outer.max_trip_count().is_some_and(|trips| u64::from(trips) < MIN_TRIPS / 2)
        {
            return Err("too few iterations would profit");
        }
        if inner.trip_count().is_some_and(|trips| u64::from(trips) > capacity) {
            return Err("its records do not fit into buffers on the stack; split it into blocks");
        }
        let needed = needed_bits(&steps, &buffered);
        let (inner_stores, outer_stores) = Default::default();
        let mut plan = Plan {
            inner,
            shape,
            entry,
            repeats,
            streams,
            steps,
            buffered,
            needed,
            inner_stores,
            outer_stores,
            capacity,
        };
        plan.find_stores(outer, is_promised)?;
        if !is_promised && may_recurse(entry.function()) {
            return Err("its function may be recursive, and the buffers take stack; move the nest into a \
                        function that is not inlined, or allow it with `unpack_once`");
        }
        Ok(plan)
    }

    fn find_stores(&mut self, outer: Loop<'a>, is_promised: bool) -> Result<(), Obstacle> {
        let inner = self.inner;
        let conflicts =
            |&writer: &Value| self.needed.keys().any(|&load| inner.analyses.may_overwrite(writer, load));
        let writers: Vec<_> =
            outer.instructions().filter(|it| it.writes_memory()).filter(conflicts).collect();
        for writer in writers {
            // Checks in another inner loop would cost more than they gain.
            if !is_checkable(writer) || !(inner.contains(writer) || is_directly_in(outer, writer)) {
                if is_promised {
                    continue;
                }
                return Err(
                    "a call, an atomic operation or another loop may change them; `unpack_once` promises that nothing does",
                );
            } else if !inner.contains(writer) {
                self.outer_stores.push(writer);
                continue;
            }
            let store = InnerStore::new(inner, &self.shape, writer)
                .ok_or("it stores to places that may be among them")?;
            let is_same = |it: &Stream<'_>| it.start.distance_to(store.start).is_some();
            if store.stride != 0 && self.streams.iter().any(is_same) {
                return Err("it writes to the records that it walks through");
            }
            self.inner_stores.push(store);
        }
        if (self.inner_stores.len() + self.outer_stores.len()) * self.streams.len() > MAX_CHECKS {
            return Err("too many stores may change them");
        }
        Ok(())
    }

    pub fn describe(&self) -> String {
        let (values, stores) = (self.buffered.len(), self.inner_stores.len() + self.outer_stores.len());
        format!(
            "unpacked {values} values per record once for the loop around this one, for {MIN_TRIPS} to {} records; \
             stores checked at run time: {stores}",
            self.capacity
        )
    }
}
