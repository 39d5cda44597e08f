//! Stops a program that moves a pointer by the distance between two arrays of records.
//!
//! ```c
//! node += moved - old;
//! ```
//!
//! Such a distance is no whole number of packed records, so no native number stands for it. It may still be
//! compared, as in a test whether a pool owns a pointer. So the *remainder* that the conversion drops goes with the
//! number, and has to be zero only where the number moves a pointer, or goes where it cannot be followed.

use std::collections::HashMap;

use indexmap::IndexMap;
use tightpack_layout::Bits;

use super::{
    Guard,
    companions::{Companions, Rules, at},
};
use crate::{
    llvm::{Builder, IntPredicate, Opcode, Use, Value},
    retype::{
        differences,
        graph::{Graph, body_of},
        plan::{Edit, Purpose, Reach, Spot},
        prepare::definitions,
        records::Id,
    },
};

/// What becomes of some numbers. Each value and each use has the record that its number counts.
#[derive(Default)]
struct Spread {
    values: IndexMap<Value, Id>,
    /// The uses of pointers that they have moved.
    moved: IndexMap<Use, Id>,
    /// The uses behind which they cannot be followed.
    lost: IndexMap<Use, Id>,
}

struct Remainders<'a> {
    casts: HashMap<Value, &'a Spot>,
    reaches: HashMap<Use, &'a Reach>,
    spread: Spread,
    companions: Companions<1>,
}

/// The values that a pointer is made of.
fn parts(reach: &Reach) -> impl Iterator<Item = Value> {
    reach.legs.iter().flat_map(|leg| &leg.terms).map(|&(index, _)| index).chain([reach.root])
}

/// Whether the result can be a distance if an operand is one. A test and a hash cannot.
fn keeps_distance(user: Value) -> bool {
    let ty = user.ty();
    match user.opcode() {
        Some(Opcode::LLVMURem | Opcode::LLVMSRem | Opcode::LLVMICmp | Opcode::LLVMFCmp) => false,
        Some(Opcode::LLVMCallBr) => false,
        Some(Opcode::LLVMAnd) => {
            user.operand(1).integer().is_some_and(|mask| mask < 0 || mask >= i32::MAX.into())
        }
        _ => ty.lane().scalar_width().is_some() || ty.is_aggregate(),
    }
}

fn is_indirect(call: Value) -> bool {
    call.is_call() && call.callee().is_none()
}

impl Spread {
    fn new(graph: &Graph, reaches: &[Reach], mut open: Vec<(Value, Id)>) -> Spread {
        let (mut spread, mut made_of) = (Spread::default(), HashMap::<_, Vec<_>>::new());
        for reach in reaches.iter().filter(|reach| reach.purpose != Purpose::Address) {
            parts(reach).for_each(|part| made_of.entry(part).or_default().push(reach.edge));
        }
        while let Some((value, record)) = open.pop() {
            if spread.values.contains_key(&value) {
                continue;
            }
            spread.values.insert(value, record);
            for &edge in made_of.get(&value).into_iter().flatten() {
                // The optimiser computes both pointers before it chooses one.
                match edge.user.opcode() {
                    Some(Opcode::LLVMPHI | Opcode::LLVMSelect) => open.push((edge.user, record)),
                    _ => _ = spread.moved.insert(edge, record),
                }
            }
            for edge in value.uses().into_iter().filter(|_| !value.ty().is_pointer()) {
                let (next, is_lost) = Spread::follow(graph, edge);
                open.extend(next.into_iter().map(|it| (it, record)));
                spread.lost.extend(is_lost.then_some((edge, record)));
            }
        }
        spread
    }

    /// The values that an operand goes into, and whether it also goes out of sight.
    fn follow(graph: &Graph, Use { user, operand }: Use) -> (Vec<Value>, bool) {
        if let Some(callee) = body_of(user) {
            return (Vec::from_iter(callee.parameter(operand)), callee.parameter(operand).is_none());
        }
        match user.opcode() {
            Some(Opcode::LLVMRet) => {
                let calls = graph.calls[&user.function()].iter().copied();
                let is_jump = |call: &Value| call.is_forced_tail_call();
                let is_lost =
                    graph.all_calls(user.function()).is_none() || calls.clone().any(|it| is_jump(&it));
                (calls.filter(|it| !is_jump(it)).collect(), is_lost)
            }
            Some(Opcode::LLVMStore | Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg) => (vec![], true),
            _ if is_indirect(user) => (vec![], true),
            _ => (Vec::from_iter(keeps_distance(user).then_some(user)), false),
        }
    }
}

/// Whether any pointer is moved by a number that comes from memory, or from code that the pass cannot see.
fn uses_lost_numbers(graph: &Graph, reaches: &[Reach]) -> bool {
    let is_source = |it: &Value| {
        use Opcode::*;
        matches!(it.opcode(), Some(LLVMLoad | LLVMAtomicRMW | LLVMAtomicCmpXchg | LLVMVAArg))
            || is_indirect(*it)
    };
    let open = definitions(graph.module).filter(|&it| graph.all_calls(it).is_none() && it.name() != "main");
    let read = definitions(graph.module).flat_map(Value::instructions).filter(is_source);
    let sources = read.chain(open.flat_map(Value::all_parameters)).filter(|&it| keeps_distance(it));
    !Spread::new(graph, reaches, sources.map(|it| (it, 0)).collect()).moved.is_empty()
}

impl Remainders<'_> {
    /// A number that is zero if those of all `values` are.
    fn of_all(&mut self, b: &Builder, values: impl Iterator<Item = Value>) -> Value {
        let values: Vec<_> = values.filter(|it| self.spread.values.contains_key(it)).collect();
        let remainders = values.into_iter().map(|it| self.of(it)[0]);
        remainders.reduce(|left, right| b.or(left, right)).unwrap_or(b.index(0))
    }
}

impl Rules<1> for Remainders<'_> {
    fn companions(&mut self) -> &mut Companions<1> {
        &mut self.companions
    }

    fn of_operand(&mut self, _: &mut Guard<'_>, b: &Builder, edge: Use) -> [Value; 1] {
        match self.reaches.get(&edge) {
            Some(&reach) => [self.of_all(b, parts(reach))],
            None => [self.of_all(b, [edge.value()].into_iter())],
        }
    }

    fn of_operation(&mut self, guard: &mut Guard<'_>, b: &Builder, user: Value) -> [Value; 1] {
        if let Some(spot) = self.casts.get(&user) {
            let start = guard.rewritten(b, user.operand(0), Some(&spot.path));
            let address = b.pointer_cast(start, b.module.int(Bits(64)));
            return [b.remainder(address, guard.records[spot.record].new_size as u128)];
        }
        let mut side = |operand| self.of_operand(guard, b, Use { user, operand })[0];
        [match user.opcode() {
            Some(Opcode::LLVMAdd) => b.add(side(0), side(1)),
            Some(Opcode::LLVMSub) => b.sub(side(0), side(1)),
            _ => self.of_all(b, user.operands()),
        }]
    }
}

/// The `ptrtoint` that count native bytes, and may be subtracted from that of another array.
fn casts<'a>(graph: &Graph, edits: &'a [Edit]) -> IndexMap<Value, &'a Spot> {
    let root = |cast: Value| graph.addresses.of(cast.operand(0)).root;
    let all: IndexMap<_, _> = edits
        .iter()
        .filter_map(
            |edit| if let Edit::Number { cast, spot, .. } = edit { Some((*cast, spot)) } else { None },
        )
        .collect();
    // Both sides of a subtraction have a remainder or neither has, so one that stays in its array may need it too.
    let others = |cast: Value| differences::of(cast).map(|it| it.casts).unwrap_or_default();
    let spans = |&cast: &Value| others(cast).iter().any(|&other| root(other) != root(cast));
    let (mut open, mut found): (Vec<_>, _) = (all.keys().copied().filter(spans).collect(), IndexMap::new());
    while let Some(cast) = open.pop() {
        if all.get(&cast).is_some_and(|&spot| found.insert(cast, spot).is_none()) {
            open.extend(others(cast));
        }
    }
    found
}

pub fn check(guard: &mut Guard<'_>) {
    let (graph, plan) = (guard.graph, guard.plan);
    let casts = casts(graph, &plan.edits);
    let spread =
        Spread::new(graph, &plan.reaches, casts.iter().map(|(&it, spot)| (it, spot.record)).collect());
    let mut uses = spread.moved.clone();
    if !spread.lost.is_empty() && uses_lost_numbers(graph, &plan.reaches) {
        uses.extend(&spread.lost);
    }
    let (casts, reaches) =
        (casts.into_iter().collect(), plan.reaches.iter().map(|it| (it.edge, it)).collect());
    let mut remainders = Remainders { casts, reaches, spread, companions: Companions::default() };
    for (edge, record) in uses {
        let b = at(edge);
        let [remainder] = remainders.of_operand(guard, &b, edge);
        let message = format!(
            "the distance between two arrays is no whole number of '{}'; keep an index into one array, as in \
             `moved + (node - old)`",
            guard.records[record].name
        );
        guard.require(&b, b.compare(IntPredicate::EQ, remainder, 0), edge.user, &message);
    }
    remainders.finish(guard);
}
