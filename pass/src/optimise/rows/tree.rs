//! Turns scalars that are computed alike into one vector, from the stored values up to the loads.
//!
//! Some programs trap floating-point exceptions. So spare lanes repeat the last one, or are zero throughout where that
//! is cheaper, and no operation moves in front of a call that may guard it.

use std::{
    cell::RefCell,
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
};

use indexmap::IndexSet;
use tightpack_layout::FloatFormat;

use super::{read::Read, stretch::Stretch};
use crate::{
    codec::{Conversions, Direction, Processor},
    llvm::{Block, Builder, Opcode, Use, Value},
    optimise::common::bits::{self, Tracer},
};

const MAX_DEPTH: u32 = 24;
/// The most nodes of one tree. A value that is used twice is planned twice.
const MAX_NODES: usize = 200;
/// How far two values must agree to count as computed alike.
const SHAPE_DEPTH: u32 = 10;

/// How to get one vector.
pub struct Node {
    scalars: Vec<Value>,
    way: Way,
    /// About how many instructions it saves, with its operands.
    pub gain: i64,
    /// Whether it has a conversion that plain floats would not have.
    pub has_conversion: bool,
}

enum Way {
    /// Lane by lane.
    Gather,
    /// From the lanes of this vector.
    Shuffle(Value),
    Read(Read),
    /// By the scalars' own operation.
    Operate(Vec<Node>),
}

impl Node {
    /// Whether it computes with binary32s, which x86 does in four lanes at least.
    fn needs_four_lanes(&self) -> bool {
        let (Way::Operate(operands), first) = (&self.way, self.scalars[0]) else { return false };
        let is_cast = matches!(first.opcode(), Some(Opcode::LLVMFPExt | Opcode::LLVMFPTrunc));
        let is_binary32 = |it: Value| it.ty().float_format() == Some(FloatFormat::Binary32);
        !is_cast && (is_binary32(first) || is_binary32(first.operand(0)))
            || operands.iter().any(Node::needs_four_lanes)
    }
}

pub struct Trees<'a> {
    stretch: &'a Stretch<'a>,
    conversions: &'a Conversions,
    processor: Processor,
    is_final: bool,
    block: Block,
    /// The block's instructions after its phis, as they were.
    instructions: Vec<Value>,
    /// For each value of the block, the first of those in front of which it can be used.
    ready: HashMap<Value, usize>,
    /// The `ready` of each instruction after which the next may not run, in order.
    guards: Vec<usize>,
    tracer: Tracer,
    shapes: RefCell<HashMap<(Value, u32), u64>>,
    nodes: usize,
    /// The length of the vectors of the tree that was planned last.
    lanes: usize,
    /// Whether their spare lanes are zero.
    has_zeros: bool,
    /// For each vector so far, the lanes in use, and whether the others are zero.
    paddings: HashMap<Value, (usize, bool)>,
}

fn is_commutative(value: Value) -> bool {
    matches!(value.opcode(), Some(Opcode::LLVMFAdd | Opcode::LLVMFMul))
        || value.callee_name().starts_with("llvm.fm")
}

fn arguments(value: Value) -> Vec<Value> {
    value.operands().take(if value.is_call() { value.argument_count() } else { usize::MAX }).collect()
}

/// The vector and the lane that a scalar is taken from.
fn extracted(value: Value) -> Option<(Value, usize)> {
    let lane = value.has_opcode(Opcode::LLVMExtractElement).then(|| value.operand(1).integer())??;
    Some((value.operand(0), lane as usize)).filter(|(vector, lane)| Some(*lane) < vector.ty().lane_count())
}

impl<'a> Trees<'a> {
    pub fn new(
        stretch: &'a Stretch<'a>,
        conversions: &'a Conversions,
        processor: Processor,
        is_final: bool,
    ) -> Self {
        let block = stretch.accesses[0].instruction.block();
        let instructions =
            Vec::from_iter(std::iter::successors(Some(block.after_phis()), |it| it.next_instruction()));
        let ready = instructions.iter().copied().zip(1..).collect();
        let guards =
            instructions.iter().zip(1..).filter(|it| !it.0.always_continues()).map(|it| it.1).collect();
        Trees {
            stretch,
            conversions,
            processor,
            is_final,
            block,
            instructions,
            ready,
            guards,
            tracer: Tracer::default(),
            shapes: RefCell::default(),
            nodes: 0,
            lanes: 0,
            has_zeros: false,
            paddings: HashMap::new(),
        }
    }

    /// About how many instructions a value of the block takes, if it can be computed as a vector.
    fn cost(&self, value: Value, is_padded: bool) -> Option<i64> {
        use Opcode::*;
        const SIMPLE: [&str; 5] =
            ["llvm.fmuladd.", "llvm.fabs.", "llvm.minnum.", "llvm.maxnum.", "llvm.copysign."];
        if !self.ready.contains_key(&value) {
            return None;
        }
        match value.opcode()? {
            LLVMFAdd | LLVMFSub | LLVMFMul | LLVMFNeg | LLVMFPExt | LLVMFPTrunc => Some(1),
            // A spare lane would divide by zero, which some programs trap.
            LLVMFDiv if !is_padded => Some(4),
            LLVMCall if SIMPLE.iter().any(|name| value.callee_name().starts_with(name)) => Some(1),
            _ => self.conversions.any(value).map(|it| it.cost(self.processor)),
        }
        .filter(|_| arguments(value).into_iter().chain([value]).all(|it| bits::width(it.ty()).is_some()))
    }

    /// A number that is the same for values that are computed alike.
    pub fn shape(&self, value: Value) -> u64 {
        self.shape_to(value, SHAPE_DEPTH)
    }

    fn shape_to(&self, value: Value, depth: u32) -> u64 {
        if let Some(&known) = self.shapes.borrow().get(&(value, depth)) {
            return known;
        }
        let mut hasher = DefaultHasher::new();
        if depth > 0 && self.cost(value, false).is_some() {
            let mut operands =
                Vec::from_iter(arguments(value).into_iter().map(|it| self.shape_to(it, depth - 1)));
            if is_commutative(value) {
                operands[..2].sort_unstable();
            }
            (value.opcode().map(|it| it as u32), value.callee_name(), operands).hash(&mut hasher);
        }
        self.shapes.borrow_mut().insert((value, depth), hasher.finish());
        hasher.finish()
    }

    /// For each operand of some scalars, its value in each. Operands that may be swapped follow the first scalar's.
    fn operands(&self, scalars: &[Value]) -> Vec<Vec<Value>> {
        let first = arguments(scalars[0]);
        let likeness = |a: Value, b: Value| 2 * u32::from(a == b) + u32::from(self.shape(a) == self.shape(b));
        let ordered = |&scalar: &Value| {
            let mut own = arguments(scalar);
            let fit = |a: usize, b: usize| likeness(first[0], own[a]) + likeness(first[1], own[b]);
            if is_commutative(scalar) && fit(1, 0) > fit(0, 1) {
                own.swap(0, 1);
            }
            own
        };
        let rows = Vec::from_iter(scalars.iter().map(ordered));
        (0..first.len()).map(|index| rows.iter().map(|row| row[index]).collect()).collect()
    }

    pub fn plan(&mut self, scalars: &[Value]) -> Node {
        let mut with_lanes = |lanes| {
            (self.nodes, self.tracer, self.lanes) = (0, Tracer::default(), lanes);
            self.node(scalars.into(), MAX_DEPTH)
        };
        let tree = with_lanes(scalars.len().next_power_of_two());
        if scalars.len() == 2 && tree.needs_four_lanes() { with_lanes(4) } else { tree }
    }

    fn node(&mut self, scalars: Vec<Value>, depth: u32) -> Node {
        self.nodes += 1;
        let (first, count, is_padded) = (scalars[0], scalars.len() as i64, scalars.len() < self.lanes);
        let leaf = |scalars, way, gain| Node { scalars, way, gain, has_conversion: false };
        let own: IndexSet<_> =
            scalars.iter().filter(|it| it.is_instruction() && it.block() == self.block).collect();
        let (gathered, is_distinct) = (-(own.len() as i64), own.len() == scalars.len());
        if let Some((vector, _)) = extracted(first)
            && scalars.iter().all(|&it| extracted(it).is_some_and(|it| it.0 == vector))
        {
            return leaf(scalars, Way::Shuffle(vector), count - 1);
        }
        if !is_distinct {
            return leaf(scalars, Way::Gather, gathered);
        }
        // A scalar that has other uses must be taken out of the vector again.
        let shared = scalars.iter().filter(|it| it.bare_users().nth(1).is_some()).count() as i64 / 2;
        if let Some(read) = Read::plan(self.stretch, &mut self.tracer, &scalars, is_padded) {
            let gain = read.gain() - shared;
            return leaf(scalars, Way::Read(read), gain);
        }
        let is_alike = |it: &Value| {
            (it.opcode(), it.callee(), it.operand_count())
                == (first.opcode(), first.callee(), first.operand_count())
                && self.cost(*it, is_padded).is_some()
                && it.operand(0).ty() == first.operand(0).ty()
        };
        let cost = self
            .cost(first, is_padded)
            .filter(|_| depth > 0 && self.nodes < MAX_NODES && scalars.iter().all(is_alike));
        let Some(cost) = cost else { return leaf(scalars, Way::Gather, gathered) };
        let operands = Vec::from_iter(self.operands(&scalars).into_iter().map(|it| self.node(it, depth - 1)));
        let gain = cost * (count - 1) - shared + operands.iter().map(|it| it.gain).sum::<i64>();
        let has_conversion =
            self.conversions.any(first).is_some_and(|it| !it.is_native() || self.processor.may_flush)
                || operands.iter().any(|it| it.has_conversion);
        if gain < gathered {
            return leaf(scalars, Way::Gather, gathered);
        }
        Node { scalars, way: Way::Operate(operands), gain, has_conversion }
    }

    pub fn ready(&self, value: Value) -> usize {
        self.ready.get(&value).copied().unwrap_or(0)
    }

    /// Lets later uses of the scalars take them from the vector.
    fn extract(&mut self, b: &Builder, scalars: &[Value], vector: Value) {
        for (lane, scalar) in scalars.iter().enumerate() {
            let is_later = |edge: &Use| match self.ready.get(&edge.user) {
                Some(&after) => after > self.ready(vector),
                None => edge.user.block() != self.block || edge.user.has_opcode(Opcode::LLVMPHI),
            };
            let (uses, taken) =
                (Vec::from_iter(scalar.uses().into_iter().filter(is_later)), b.lane(vector, lane));
            uses.into_iter().for_each(|edge| edge.set(taken));
            self.ready.insert(taken, self.ready(vector));
        }
    }

    /// The first place at which all scalars are sure to be computed.
    fn past_guards(&self, scalars: &[Value]) -> usize {
        let last = scalars.iter().map(|&it| self.ready(it)).max().unwrap_or(0);
        self.guards[..self.guards.partition_point(|&it| it < last)].last().copied().unwrap_or(0)
    }

    /// If a node is an earlier vector as it stands, whether the spare lanes of that are zero.
    fn reuses(&self, node: &Node, vector: Value) -> Option<bool> {
        let is_in_order =
            node.scalars.iter().enumerate().all(|(lane, &it)| extracted(it) == Some((vector, lane)));
        let (used, has_zeros) = *self.paddings.get(&vector)?;
        (is_in_order && used == node.scalars.len() && vector.ty().lane_count() == Some(self.lanes))
            .then_some(has_zeros)
    }

    /// Whether spare lanes that are read as zero stay so, at most multiplied by a common factor.
    fn keeps_zeros(&self, node: &Node, is_factor: bool) -> bool {
        let first = node.scalars[0];
        match &node.way {
            Way::Read(_) => true,
            Way::Gather => is_factor && node.scalars.iter().all(|&it| it == first),
            Way::Shuffle(vector) => self.reuses(node, *vector) == Some(true),
            Way::Operate(operands) => {
                let multiplies =
                    first.has_opcode(Opcode::LLVMFMul) || first.callee_name().starts_with("llvm.fmuladd.");
                let is_product = multiplies && !operands[..2].iter().all(|it| matches!(it.way, Way::Gather));
                self.conversions.any(first).is_none_or(|it| it.keeps_zero())
                    && operands
                        .iter()
                        .enumerate()
                        .all(|(index, it)| self.keeps_zeros(it, is_product && index < 2))
            }
        }
    }

    /// Emits the tree that was planned last, and returns its vector.
    pub fn emit(&mut self, tree: &Node) -> Value {
        self.has_zeros = self.keeps_zeros(tree, false);
        self.emit_node(tree, None, &mut HashMap::new())
    }

    /// Emits a node as early as it can be. All but the root have a `user`.
    fn emit_node(
        &mut self,
        node: &Node,
        user: Option<&Node>,
        done: &mut HashMap<Vec<Value>, Value>,
    ) -> Value {
        if let Some(&vector) = done.get(&node.scalars) {
            return vector;
        }
        let (scalars, first, lanes) = (&node.scalars, node.scalars[0], self.lanes);
        // Once the operands are vectors, it no longer shows where they come from.
        let is_quiet = self.conversions.any(first).is_some()
            && scalars.iter().all(|&it| self.conversions.takes_quiet(it, self.is_final));
        let mut inputs = match &node.way {
            Way::Gather => scalars.clone(),
            Way::Shuffle(vector) => vec![*vector],
            Way::Read(_) => vec![],
            Way::Operate(operands) => {
                operands.iter().map(|it| self.emit_node(it, Some(node), done)).collect()
            }
        };
        let past_inputs = inputs.iter().map(|&it| self.ready(it)).max().unwrap_or(0);
        let place = match &node.way {
            Way::Read(read) => self.ready(read.first.instruction) - 1,
            Way::Operate(_) => past_inputs.max(self.past_guards(scalars)),
            // The back end would draw the operation up to its operands.
            Way::Gather | Way::Shuffle(_) => past_inputs.max(self.past_guards(&user.unwrap_or(node).scalars)),
        };
        let b = &Builder::before(first_instruction(scalars).unwrap_or(self.instructions[place]));
        b.move_before(self.instructions[place]);
        let is_padded = scalars.len() < lanes;
        let padded = || (0..lanes).map(|lane| scalars[lane.min(scalars.len() - 1)]);
        // The optimiser leaves anything in a lane that nothing uses. A fence uses all, and costs no instruction.
        let pin = |vector| {
            if is_padded && user.is_none() { b.apply("llvm.arithmetic.fence", &[vector]) } else { vector }
        };
        let vector = match &node.way {
            Way::Gather => b.gather(&Vec::from_iter(padded())),
            Way::Shuffle(vector) if self.reuses(node, *vector) == Some(self.has_zeros) => *vector,
            Way::Shuffle(vector) => b.shuffle([*vector; 2], padded().map(|it| Some(extracted(it)?.1))),
            Way::Read(read) => {
                let codes = b.bit_cast(read.vector(b, lanes), first.ty().lanes(lanes));
                let repeated = (0..lanes).map(|lane| Some(lane.min(scalars.len() - 1)));
                if is_padded && !self.has_zeros { b.shuffle([codes; 2], repeated) } else { codes }
            }
            Way::Operate(_) => match self.conversions.any(first) {
                Some(conversion) if conversion.direction == Direction::Encode => {
                    inputs[0] = pin(inputs[0]);
                    conversion.emit(b, self.processor, &inputs, is_quiet)
                }
                Some(conversion) => pin(conversion.emit(b, self.processor, &inputs, is_quiet)),
                None => pin(b.like(scalars, &inputs)),
            },
        };
        // Folding may give a value that was there before.
        if vector.is_instruction() && !inputs.contains(&vector) {
            self.ready.entry(vector).or_insert(place);
        }
        if matches!(node.way, Way::Operate(_)) && self.ready(vector) == place {
            self.extract(b, scalars, vector);
        }
        if matches!(node.way, Way::Operate(_)) {
            self.paddings.insert(vector, (scalars.len(), self.has_zeros));
        }
        done.insert(scalars.clone(), vector);
        vector
    }
}

/// The scalar whose debug location the vector takes.
fn first_instruction(scalars: &[Value]) -> Option<Value> {
    scalars.iter().copied().find(|it| it.is_instruction())
}
