//! Finds a function's logical pointers, and what each may point to.

use std::{collections::VecDeque, rc::Rc};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use tightpack_layout::Bytes;

use crate::{
    diagnostics::Site,
    llvm::{Block, Opcode, Value},
    markers,
    operations::Operation,
    program::{Program, Target},
};

/// What is known of one logical pointer, over all paths that lead to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Origin {
    pub targets: Vec<Target>,
    /// Whether it is an ordinary pointer on some path.
    pub plain: bool,
    /// Whether its storage stays unchanged while it is live.
    pub shared: bool,
    /// Whether it may have been moved other than by a subscript on the member's name. Then each access is checked.
    pub moved: bool,
    /// One of the accesses that it stems from.
    pub site: Rc<Site>,
}

/// The logical pointers of a function. Each comes after a pointer that it is derived from.
pub type Flow = IndexMap<Value, Origin, FxBuildHasher>;

/// The operands that `instruction` passes on as its own result, if it only derives one pointer from others.
pub fn sources(instruction: Value) -> Vec<Value> {
    const IDENTITIES: [&str; 3] = ["llvm.ptr.annotation", "llvm.launder.invariant", "llvm.strip.invariant"];
    match instruction.opcode() {
        _ if !instruction.ty().is_pointer() => vec![],
        Some(Opcode::LLVMPHI) => instruction.operands().collect(),
        Some(Opcode::LLVMSelect) => instruction.operands().skip(1).collect(),
        Some(Opcode::LLVMGetElementPtr | Opcode::LLVMFreeze | Opcode::LLVMAddrSpaceCast) => {
            vec![instruction.operand(0)]
        }
        Some(Opcode::LLVMCall) => match Operation::of(instruction) {
            Some(Operation::Copy) => vec![instruction.operand(0)],
            Some(Operation::Reclaim) => vec![instruction.operand(0), instruction.operand(1)],
            _ if IDENTITIES.iter().any(|it| instruction.calls_any(it)) => vec![instruction.operand(0)],
            _ => vec![],
        },
        _ => vec![],
    }
}

/// Whether unoptimised code computes two values in the same way, as far as a few instructions back.
pub fn is_alike(a: Value, b: Value) -> bool {
    const MAX_DEPTH: u32 = 8;
    is_alike_within(a, b, MAX_DEPTH)
}

fn is_alike_within(a: Value, b: Value, depth: u32) -> bool {
    if [a, b].into_iter().all(|it| Operation::of(it) == Some(Operation::View)) && depth > 0 {
        return is_alike_within(a.operand(0), b.operand(0), depth - 1);
    }
    a == b
        || depth > 0
            && a.is_instruction()
            && !a.is_stack_slot()
            && (a.opcode(), a.operand_count()) == (b.opcode(), b.operand_count())
            && a.operands().zip(b.operands()).all(|(a, b)| is_alike_within(a, b, depth - 1))
}

/// The instructions that may run after the latest run of `first` and before `last`. Nothing if `last` can be reached without `first`.
pub fn between(first: Value, last: Value) -> Option<IndexSet<Value, FxBuildHasher>> {
    let (mut seen, mut pending) = (IndexSet::default(), vec![last]);
    while let Some(next) = pending.pop() {
        let earlier = match next.previous_instruction() {
            Some(previous) => vec![previous],
            None => Some(Vec::from_iter(next.block().predecessors().map(Block::terminator)))
                .filter(|it| !it.is_empty())?,
        };
        pending.extend(earlier.into_iter().filter(|&it| it != first && seen.insert(it)));
    }
    Some(seen)
}

/// The member that a `getelementptr` on a whole logical struct selects, and the offset in that member.
pub fn selected_member(program: &Program, whole: Target, step: Value) -> Option<(Target, Bytes)> {
    let offset = Bytes(step.offset(program.module).constant.try_into().ok()?);
    let (member, inside) = program.record(whole).member_at(offset)?;
    Some((Target { member: Some(member), ..whole }, inside))
}

impl Origin {
    fn join(mut self, other: &Origin) -> Origin {
        for target in &other.targets {
            if !self.targets.contains(target) {
                self.targets.push(*target);
            }
        }
        self.plain |= other.plain;
        self.shared &= other.shared;
        self.moved |= other.moved;
        self
    }

    /// The native size of each element, if all targets are members that agree on it.
    pub fn element_size(&self, program: &Program) -> Option<Bytes> {
        program.element_size(&self.targets)
    }
}

/// The origin of `pointer`, given those of its sources so far.
fn derive(program: &Program, flow: &Flow, pointer: Value) -> Option<Origin> {
    let sources = sources(pointer);
    let mut known = sources.iter().filter_map(|source| flow.get(source));
    let first = known.next()?.clone();
    let mut origin = known.fold(first, Origin::join);
    if Operation::of(pointer) == Some(Operation::Copy) {
        origin.targets = origin
            .targets
            .into_iter()
            .map(|it| Target { in_copy: true, ..it })
            .collect::<IndexSet<_>>()
            .into_iter()
            .collect();
    }
    origin.moved |= pointer.is_call() && Operation::of(pointer).is_some();
    if pointer.has_opcode(Opcode::LLVMGetElementPtr) {
        origin.moved |= !markers::is_subscript(pointer);
        for target in origin.targets.iter_mut().filter(|target| target.member.is_none()) {
            *target = selected_member(program, *target, pointer).map_or(*target, |(member, _)| member);
        }
    }
    Some(origin)
}

/// Joins what flows out of `changed` into all that is derived from it, until nothing changes.
fn propagate(program: &Program, flow: &mut Flow, mut changed: VecDeque<Value>) {
    while let Some(pointer) = changed.pop_front() {
        for user in pointer.users().filter(|&user| sources(user).contains(&pointer)) {
            let Some(new) = derive(program, flow, user) else { continue };
            let new = flow.get(&user).map_or_else(|| new.clone(), |old| old.clone().join(&new));
            if flow.insert(user, new.clone()) != Some(new) {
                changed.push_back(user);
            }
        }
    }
}

pub fn find(program: &Program, function: Value) -> Flow {
    let views = function.instructions().filter_map(|instruction| {
        let is_handle = Operation::of(instruction)? == Operation::Unpack;
        let origins = program.views(instruction).into_iter().map(|(target, view)| Origin {
            targets: vec![target],
            plain: is_handle,
            shared: view.shared,
            moved: is_handle,
            site: Rc::new(view.site),
        });
        Some((instruction, origins.reduce(|all, next| all.join(&next))?))
    });
    let mut flow: Flow = views.collect();
    let views = flow.keys().copied().collect();
    propagate(program, &mut flow, views);

    // Only now is it known which sources are ordinary pointers.
    let is_plain = |source: &Value| !flow.contains_key(source) && !source.is_undefined();
    let mixed: VecDeque<_> = flow.keys().copied().filter(|&it| sources(it).iter().any(is_plain)).collect();
    for pointer in &mixed {
        flow[pointer].plain = true;
    }
    propagate(program, &mut flow, mixed);
    flow
}
