//! What a callee does with a pointer, and whether it can be inlined.

use std::{
    cell::RefCell,
    collections::{BTreeSet, HashMap, HashSet},
    rc::Rc,
};

use super::indirect;
use crate::{
    flow,
    llvm::{Opcode, Use, Value},
    program::{Program, Target},
};

/// All that may happen to a pointer during a call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effects {
    /// It is stored where this analysis loses sight of it, or its address matters.
    pub kept: bool,
    pub written: bool,
    pub returned: bool,
    /// It reaches a function whose body is unknown.
    pub leaves: bool,
    /// Another address is computed from it.
    pub offset: bool,
}

/// The part of the call graph below one function.
#[derive(Default)]
struct Reach {
    recursive: bool,
    views: HashSet<Target>,
    /// The largest object outside its own stack that it overwrites whole.
    largest_copy: u64,
    /// The lengths of its copies that are not from one of its stack slots to another.
    copies: BTreeSet<u64>,
}

impl Reach {
    fn add_copy(&mut self, call: Value) {
        let length = call.operand(2).integer().unwrap_or(0) as u64;
        let is_outside = |side: Value| side.ty().is_pointer() && !side.underlying_object().is_stack_slot();
        if is_outside(call.operand(0)) {
            self.largest_copy = self.largest_copy.max(length);
        }
        if call.operands().take(2).any(is_outside) {
            self.copies.insert(length);
        }
    }
}

/// Answers about callees, each found once. Inlining changes none of them.
#[derive(Default)]
pub struct Callees {
    effects: RefCell<HashMap<(Value, usize), Effects>>,
    reach: RefCell<HashMap<Value, Rc<Reach>>>,
}

/// Follows one pointer through a function and all that it calls.
#[derive(Default)]
struct Walk {
    effects: Effects,
    seen: HashSet<Value>,
    pending: Vec<Value>,
    /// The calls by which the pointer entered each function.
    entries: HashMap<Value, Vec<Value>>,
    returning: HashSet<Value>,
    /// The arguments by which it leaves for an unknown body.
    exits: Vec<Use>,
}

/// Whether a function of MPI uses its buffers after it has returned.
fn keeps_buffers(name: &str) -> bool {
    const LATER: [&str; 11] = [
        "I",
        "File_i",
        "Put",
        "Rput",
        "Get",
        "Rget",
        "Accumulate",
        "Raccumulate",
        "Fetch",
        "Compare",
        "Win_",
    ];
    name.strip_prefix("MPI_").is_some_and(|rest| {
        LATER.iter().any(|start| rest.starts_with(start)) || rest.contains("_init") || rest.contains("_begin")
    })
}

/// Whether an instruction is one of UBSan's checks of an address, for which any real one will do.
pub fn checks_address(user: Value) -> bool {
    matches!(user.opcode(), Some(Opcode::LLVMICmp | Opcode::LLVMPtrToInt))
        && user.metadata("nosanitize").is_some()
}

/// Whether the result of a function with no known body could be one of its arguments. A stream returns itself.
pub fn may_return_argument(call: Value) -> bool {
    let name = call.callee_name();
    call.ty().is_pointer()
        && !["ostream", "_ZNSo", "RSo", "istream", "_ZNSi", "RSi"].iter().any(|part| name.contains(part))
}

/// Whether a pointer that such a function returns can outlive a copy on the stack.
pub fn result_escapes(call: Value) -> bool {
    if !may_return_argument(call) || call.callee().is_some_and(Value::has_known_body) {
        return false;
    }
    let mut walk = Walk::default();
    walk.follow(call);
    walk.finish();
    walk.effects.kept || walk.returning.contains(&call.function())
}

impl Walk {
    fn follow(&mut self, pointer: Value) {
        if self.seen.insert(pointer) {
            self.pending.push(pointer);
        }
    }

    fn enter(&mut self, callee: Value, argument: usize) {
        // A coroutine goes on after its call has returned.
        self.effects.kept |= callee.has_attribute("presplitcoroutine");
        match callee.parameter(argument) {
            Some(parameter) => self.follow(parameter),
            None => self.effects.kept = true,
        }
    }

    fn call(&mut self, edge: Use) {
        let name = edge.user.callee_name();
        if name.starts_with("llvm.mem") {
            self.effects.written |= edge.operand == 0;
        } else if name.starts_with("llvm.") || edge.user.argument_type(edge.operand, "byval").is_some() {
        } else if let Some(callee) = edge.user.callee().filter(|callee| callee.has_known_body()) {
            self.enter(callee, edge.operand);
            self.entries.entry(callee).or_default().push(edge.user);
            if self.returning.contains(&callee) {
                self.follow(edge.user);
            }
        } else {
            self.effects.leaves = true;
            self.exits.push(edge);
            self.effects.kept |= keeps_buffers(&name);
            if may_return_argument(edge.user) {
                self.follow(edge.user);
            }
        }
    }

    fn step(&mut self, edge: Use) {
        let user = edge.user;
        match user.opcode() {
            _ if flow::sources(user).contains(&edge.value()) => {
                self.effects.offset |= user.has_opcode(Opcode::LLVMGetElementPtr);
                self.follow(user);
            }
            Some(Opcode::LLVMLoad) => {}
            Some(Opcode::LLVMStore) if edge.operand == 1 => self.effects.written = true,
            Some(Opcode::LLVMStore) if user.operand(1).is_promotable() => {
                let loads = user.operand(1).users().filter(|user| user.has_opcode(Opcode::LLVMLoad));
                loads.for_each(|load| self.follow(load));
            }
            Some(Opcode::LLVMICmp) if user.operands().any(Value::is_zero) => {}
            _ if checks_address(user) => {}
            Some(Opcode::LLVMRet) => {
                self.returning.insert(user.function());
                let calls = self.entries.get(&user.function()).cloned().unwrap_or_default();
                calls.into_iter().for_each(|call| self.follow(call));
            }
            Some(Opcode::LLVMCall | Opcode::LLVMInvoke) if edge.operand < user.argument_count() => {
                self.call(edge)
            }
            _ => self.effects.kept = true,
        }
    }

    fn finish(&mut self) {
        while let Some(pointer) = self.pending.pop() {
            pointer.uses().into_iter().for_each(|edge| self.step(edge));
        }
    }

    fn through(callee: Value, argument: usize) -> Walk {
        let mut walk = Walk::default();
        walk.enter(callee, argument);
        walk.finish();
        walk
    }

    fn run(callee: Value, argument: usize) -> Effects {
        let walk = Walk::through(callee, argument);
        // As when a `std::function` hands it to its lambda.
        let is_kept_behind = |&exit: &Use| {
            indirect::candidates(exit)
                .into_iter()
                .any(|function| Walk::through(function, exit.operand).effects.kept)
        };
        let kept = walk.effects.kept || walk.exits.iter().any(is_kept_behind);
        Effects { kept, returned: walk.returning.contains(&callee), ..walk.effects }
    }
}

fn has_features_of(caller: Value, callee: Value) -> bool {
    let [caller, callee] = [caller, callee].map(|function| function.text_attribute("target-features"));
    callee
        .split(',')
        .filter(|feature| feature.starts_with('+'))
        .all(|feature| caller.split(',').any(|it| it == feature))
}

impl Callees {
    pub fn effects(&self, argument: Use) -> Effects {
        let Some(callee) = argument.user.callee().filter(|callee| callee.has_known_body()) else {
            return Effects {
                leaves: true,
                kept: keeps_buffers(&argument.user.callee_name()),
                ..Effects::default()
            };
        };
        self.effects_in(callee, argument.operand)
    }

    pub fn effects_in(&self, function: Value, parameter: usize) -> Effects {
        *self
            .effects
            .borrow_mut()
            .entry((function, parameter))
            .or_insert_with(|| Walk::run(function, parameter))
    }

    fn reach(&self, program: &Program, root: Value) -> Rc<Reach> {
        let search = || {
            let (mut reach, mut seen, mut pending) = (Reach::default(), HashSet::from([root]), vec![root]);
            while let Some(function) = pending.pop() {
                for (call, callee) in function.instructions().filter_map(|call| Some((call, call.callee()?)))
                {
                    reach.recursive |= callee == root;
                    if callee.name().starts_with("llvm.mem") {
                        reach.add_copy(call);
                    }
                    reach.views.extend(program.view(call).map(|(target, _)| target));
                    if seen.insert(callee) {
                        pending.push(callee);
                    }
                }
            }
            Rc::new(reach)
        };
        self.reach.borrow_mut().entry(root).or_insert_with(search).clone()
    }

    /// Whether the call may access one of `targets` by name or with its whole record, where a copy would not show a change.
    pub fn touches(&self, program: &Program, call: Value, targets: &[Target]) -> bool {
        call.callee().is_some_and(|callee| {
            let reach = self.reach(program, callee);
            targets.iter().any(|&target| {
                reach.views.contains(&target) || reach.largest_copy >= program.record(target).storage().0
            })
        })
    }

    /// The same for a function that may write its argument of `size` bytes, so that reading the record counts too.
    pub fn reaches(&self, program: &Program, function: Value, targets: &[Target], size: u64) -> bool {
        let reach = self.reach(program, function);
        targets.iter().any(|&target| {
            reach.views.contains(&target)
                || reach.copies.range(program.record(target).storage().0..).any(|&it| it != size)
        })
    }

    pub fn can_inline(&self, program: &Program, call: Value) -> bool {
        call.callee().is_some_and(|callee| {
            callee.has_known_body()
                && !callee.has_attribute("presplitcoroutine")
                && callee.has_attribute("strictfp") <= call.function().has_attribute("strictfp")
                && has_features_of(call.function(), callee)
                && callee.is_inline_viable()
                && !self.reach(program, callee).recursive
        })
    }
}
