//! Stops a program whose pointer leaves its member: behind that lies something else now.
//!
//! ```c
//! void fill(double *to, int n) { for (int i = 0; i < n; i++) to[i] = 0; }
//! fill(row->numbers, n);
//! ```
//!
//! The call also hands on the *position* of `to`: its offset in `numbers`, and the size of that. The store then
//! requires `offset + 8 * i + 8 <= size`. A pointer into no member has the size zero, and passes. So does one that was
//! loaded from memory, which is why a pointer is checked when it is stored.

use std::collections::HashMap;

use tightpack_layout::Bits;

use super::{
    Guard, add_distance,
    companions::{Companions, Rules, at, behind},
};
use crate::{
    llvm::{Builder, IntPredicate, Opcode, Use, Value},
    retype::{
        address::size,
        graph::{Graph, Junction, Sink},
        library::{self, Text},
        plan::{Hop, Length, Purpose, Reach},
        records::Id,
    },
};

/// The offset of a pointer into a record that itself lies outside its array. No step brings it back.
const OUTSIDE: u64 = 1 << 62;
/// How many operations are looked through for the comparison that ends a distance.
const DEPTH: usize = 4;

struct Positions<'a> {
    graph: &'a Graph,
    reaches: HashMap<Use, &'a Reach>,
    /// The junctions whose pointers may have a position, each with a record whose member that is in.
    placed: HashMap<Junction, Id>,
    /// Those whose pointers may be outside their member already.
    doubtful: HashMap<Junction, Id>,
    companions: Companions<2>,
}

/// Whether a pointer gets a position on its way. One into a packed member only needs it for the record around.
fn enters_member(reach: &Reach) -> bool {
    let inner = &reach.legs[1..];
    inner.last().is_some_and(|leg| leg.member != Some(0)) || inner.iter().any(|leg| !leg.is_proved)
}

/// The junction that a pointer takes its position to.
fn target(graph: &Graph, reach: &Reach) -> Option<Junction> {
    let Use { user, operand } = reach.edge;
    match reach.purpose {
        Purpose::Flow => graph.targets.get(&Sink::Operand(reach.edge)).copied(),
        Purpose::Text | Purpose::Access(_) if operand == 0 && user.is_call() && user.ty().is_pointer() => {
            Some(Junction::Value(user))
        }
        _ => None,
    }
}

/// The targets of the `first` reaches and all that those lead to, each with the record of such a reach.
fn spread(graph: &Graph, all: &[Reach], first: impl Fn(&Reach) -> bool) -> HashMap<Junction, Id> {
    let (mut onward, mut found) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
    all.iter().for_each(|reach| onward.entry(graph.junction_of(reach.root)).or_default().push(reach));
    let mut open: Vec<_> = all.iter().filter(|it| first(it)).map(|it| (it, it.record)).collect();
    while let Some((reach, record)) = open.pop() {
        if let Some(junction) = target(graph, reach).filter(|it| !found.contains_key(it)) {
            found.insert(junction, record);
            open.extend(onward.get(&junction).into_iter().flatten().map(|&it| (it, record)));
        }
    }
    found
}

fn fits(b: &Builder, [offset, size]: [Value; 2], length: Value) -> Value {
    let starts_inside = b.compare(IntPredicate::ULE, offset, size);
    let ends_inside = b.compare(IntPredicate::ULE, length, b.sub(size, offset));
    b.or(b.compare(IntPredicate::EQ, size, 0), b.and(starts_inside, ends_inside))
}

/// Whether only the sign or the rough size of a number counts, as in a test for overlap.
fn is_only_compared(graph: &Graph, user: Value, depth: usize) -> bool {
    use Opcode::*;
    let goes_on = |it: &Value| depth > 0 && it.users().all(|it| is_only_compared(graph, it, depth - 1));
    match user.opcode() {
        Some(LLVMICmp) => true,
        Some(LLVMAdd | LLVMSub | LLVMSelect | LLVMPHI | LLVMFreeze | LLVMTrunc) => goes_on(&user),
        Some(LLVMRet) => graph.all_calls(user.function()).is_some_and(|calls| calls.iter().all(goes_on)),
        _ => library::is_absolute_value(user) && goes_on(&user),
    }
}

impl Positions<'_> {
    fn is_placed(&self, reach: &Reach) -> bool {
        self.placed.contains_key(&self.graph.junction_of(reach.root))
    }

    fn has_position(&self, reach: &Reach) -> bool {
        enters_member(reach) || self.is_placed(reach)
    }

    /// Whether a step of its own may take a pointer out of a member.
    fn may_leave(&self, reach: &Reach) -> bool {
        reach.legs.iter().any(|leg| !leg.is_proved && (leg.member.is_some() || self.is_placed(reach)))
    }

    fn is_doubtful(&self, reach: &Reach) -> bool {
        self.may_leave(reach) || self.doubtful.contains_key(&self.graph.junction_of(reach.root))
    }

    /// The record whose member a pointer may have left.
    fn owner(&self, reach: &Reach) -> Id {
        let inherited = self.placed.get(&self.graph.junction_of(reach.root)).copied();
        let is_own = reach.legs[1..].iter().any(|leg| !leg.is_proved);
        inherited.filter(|_| !is_own && reach.path.is_some()).unwrap_or(reach.record)
    }

    fn position(&mut self, b: &Builder, reach: &Reach) -> [Value; 2] {
        // A pointer into an inner record that is known to be in place needs no position to enter a member.
        let is_in_place = reach.legs.len() > 1
            && reach.legs[0].is_proved
            && !self.doubtful.contains_key(&self.graph.junction_of(reach.root));
        let mut position =
            if self.is_placed(reach) && !is_in_place { self.of(reach.root) } else { [b.index(0); 2] };
        let mut length = 0;
        for leg in &reach.legs {
            if let Some(size) = leg.member {
                let is_inside = fits(b, position, b.index(length as u64));
                position = [(0, OUTSIDE), (size as u64, 1)]
                    .map(|(inside, outside)| b.select(is_inside, b.index(inside), b.index(outside)));
            }
            position[0] = add_distance(b, position[0], leg.constant, &leg.terms);
            length = leg.length;
        }
        position
    }

    fn require(&self, guard: &mut Guard<'_>, b: &Builder, holds: Value, reach: &Reach) {
        let message = format!(
            "a pointer has left a member of '{}'; give the array its full length, or step over whole records",
            guard.records[self.owner(reach)].name
        );
        guard.require(b, holds, reach.edge.user, &message);
    }

    fn check_bytes(&mut self, guard: &mut Guard<'_>, reach: &Reach, length: Length) {
        let b = at(reach.edge);
        let length = match length {
            Length::Constant(length) => b.index(length as u64),
            Length::Variable(length) => b.resize(length, Bits(64)),
        };
        let holds = fits(&b, self.position(&b, reach), length);
        self.require(guard, &b, holds, reach);
    }

    /// Only the C library knows how long a string gets, so this looks for its end after the call.
    fn check_text(&mut self, guard: &mut Guard<'_>, reach: &Reach, text: Text) {
        let (call, module) = (reach.edge.user, self.graph.module);
        let b = behind(call);
        let [offset, member] = self.position(&b, reach);
        let room = b.sub(member, b.least(offset, member));
        let is_written = match text {
            Text::Unbounded => module.int(Bits(1)).constant(1),
            Text::Bounded(limit) => b.compare(IntPredicate::UGT, b.resize(limit, Bits(64)), room),
            Text::Scanned(earlier) => b.compare(IntPredicate::SGT, call, earlier as u128),
        };
        let start = guard.rewritten(&b, reach.edge.value(), reach.path.as_ref());
        let length = b.resize(room, Bits(8 * size(module, module.pointer()) as u64));
        let end = b.call_external("memchr", module.pointer(), &[start, module.int(Bits(32)).zero(), length]);
        let has_end = b.compare(IntPredicate::NE, b.pointer_cast(end, room.ty()), 0);
        let is_exempt = b.or(b.not(is_written), b.compare(IntPredicate::EQ, member, 0));
        self.require(guard, &b, b.or(has_end, is_exempt), reach);
    }

    /// An access whose field is looked up must land in one of those that can hold it.
    fn check_lookup(&self, guard: &mut Guard<'_>, reach: &Reach, length: i64) {
        let hop = reach.path.as_ref().and_then(|path| path.hops.last());
        let Some(Hop::Lookup { record, count, terms, fields }) = hop else { return };
        let (b, record) = (at(reach.edge), &guard.records[*record]);
        // The bias keeps an offset into an earlier record positive.
        let bias = b.index(OUTSIDE - OUTSIDE % record.size as u64);
        let offset = b.remainder(add_distance(&b, bias, *count, terms), record.size as u128);
        let is_in = |&index: &usize| {
            let field = &record.fields[index];
            b.compare(IntPredicate::ULE, b.sub(offset, field.start as u128), (field.size - length) as u128)
        };
        let holds = fields.iter().map(is_in).reduce(|left, right| b.or(left, right));
        holds.into_iter().for_each(|holds| self.require(guard, &b, holds, reach));
    }

    /// What lies between two members has changed, so a distance is the native one only within one member.
    fn check_distance(&mut self, guard: &mut Guard<'_>, distance: Value) {
        let side = |user: Value| {
            let reach = *self.reaches.get(&Use { user, operand: 0 })?;
            (reach.purpose == Purpose::Address && self.has_position(reach)).then_some(reach)
        };
        let Some((left, right)) = side(distance.operand(0)).zip(side(distance.operand(1))) else { return };
        for edge in distance.uses().into_iter().filter(|edge| !is_only_compared(self.graph, edge.user, DEPTH))
        {
            let b = at(edge);
            let ([to, to_size], [from, from_size]) = (self.position(&b, left), self.position(&b, right));
            let native = b.resize(b.sub(to, from), distance.ty().scalar_width().unwrap_or(Bits(64)));
            let smaller = b.least(to_size, from_size);
            let mut is_exempt = b.compare(IntPredicate::EQ, smaller, 0);
            // Two arrays of records may be two pools, and the module `distances` guards those.
            if let Some([.., Hop::Records { record, .. }, Hop::Bytes { .. }]) =
                left.path.as_ref().map(|it| &it.hops[..])
            {
                let one = guard.records[*record].size as u128;
                is_exempt = b.or(is_exempt, b.compare(IntPredicate::UGT, smaller, one));
            }
            let message = format!(
                "two subtracted pointers are not in the same member of '{}'; subtract pointers to the records",
                guard.records[self.owner(left)].name
            );
            guard.require(
                &b,
                b.or(is_exempt, b.compare(IntPredicate::EQ, distance, native)),
                distance,
                &message,
            );
        }
    }

    fn check(&mut self, guard: &mut Guard<'_>, reach: &Reach) {
        match reach.purpose {
            Purpose::Flow => {}
            Purpose::Address => {
                let cast = reach.edge.user;
                let is_distance = |it: &Value| it.has_opcode(Opcode::LLVMSub) && it.operand(0) == cast;
                cast.users().filter(is_distance).for_each(|distance| self.check_distance(guard, distance));
            }
            Purpose::Access(length) => {
                if self.is_doubtful(reach) {
                    self.check_bytes(guard, reach, length);
                }
                if let Length::Constant(length) = length {
                    self.check_lookup(guard, reach, length);
                }
            }
            Purpose::Kept | Purpose::Text if self.is_doubtful(reach) => {
                self.check_bytes(guard, reach, Length::Constant(0));
            }
            Purpose::Kept | Purpose::Text => {}
        }
        if let Some(text) = library::text_written(reach.edge).filter(|_| self.has_position(reach)) {
            self.check_text(guard, reach, text);
        }
    }
}

impl Rules<2> for Positions<'_> {
    fn companions(&mut self) -> &mut Companions<2> {
        &mut self.companions
    }

    fn of_operand(&mut self, _: &mut Guard<'_>, b: &Builder, edge: Use) -> [Value; 2] {
        self.reaches.get(&edge).copied().map_or([b.index(0); 2], |reach| self.position(b, reach))
    }

    /// A function such as `strchr` returns a pointer into its first argument.
    fn of_operation(&mut self, guard: &mut Guard<'_>, b: &Builder, user: Value) -> [Value; 2] {
        let edge = Use { user, operand: 0 };
        let Some(reach) = self.reaches.get(&edge).copied().filter(|it| it.purpose != Purpose::Flow) else {
            return [b.index(0); 2];
        };
        let [offset, size] = self.position(b, reach);
        let start = guard.rewritten(b, edge.value(), reach.path.as_ref());
        let [result, start] = [user, start].map(|it| b.pointer_cast(it, offset.ty()));
        [b.add(offset, b.sub(result, start)), size]
    }
}

pub fn check(guard: &mut Guard<'_>) {
    let (graph, all) = (guard.graph, &guard.plan.reaches);
    let placed = spread(graph, all, enters_member);
    let reaches = all.iter().map(|reach| (reach.edge, reach)).collect();
    let mut positions =
        Positions { graph, reaches, placed, doubtful: HashMap::new(), companions: Companions::default() };
    positions.doubtful = spread(graph, all, |reach| positions.may_leave(reach));
    all.iter().for_each(|reach| positions.check(guard, reach));
    positions.finish(guard);
}
