//! Where each pointer of the module comes from, and where it goes.
//!
//! Pointers meet in *junctions*: a phi, a select, a parameter, a function's result, or a cell in memory. A root
//! that comes out of no junction is an object, or is unknown.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::{
    address::{self, Addresses},
    cells,
    library::{self, Known},
    prepare::definitions,
    regions::Cell,
};
use crate::llvm::{Module, Opcode, Use, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Junction {
    /// A value that is a junction or an object by itself.
    Value(Value),
    /// What this function returns.
    Result(Value),
    Cell(Cell),
}

/// A place where a pointer is used for more than a step to another one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sink {
    Operand(Use),
    /// A part of a global's initialiser.
    Initial {
        global: Value,
        offset: i64,
        pointer: Value,
    },
}

pub struct Graph {
    pub module: Module,
    pub addresses: Addresses,
    /// The sinks of the pointers that are derived from each root.
    pub sinks: IndexMap<Value, Vec<Sink>>,
    /// All instructions that `address::is_step` accepts.
    pub steps: Vec<Value>,
    /// The junction that a sink leads into.
    pub targets: HashMap<Sink, Junction>,
    /// The junction that a root comes out of, if it is not the root itself.
    pub sources: HashMap<Value, Junction>,
    pub inputs: HashMap<Junction, Vec<Sink>>,
    pub outputs: HashMap<Junction, Vec<Value>>,
    /// The junctions that unseen code takes part in, each with the symbol or the instruction that lets it.
    pub leaks: HashMap<Junction, Value>,
    /// The direct calls of each function that has a body.
    pub calls: HashMap<Value, Vec<Value>>,
}

impl Sink {
    pub fn pointer(self) -> Value {
        match self {
            Sink::Operand(edge) => edge.value(),
            Sink::Initial { pointer, .. } => pointer,
        }
    }

    /// The instruction or the global that holds the pointer.
    pub fn user(self) -> Value {
        match self {
            Sink::Operand(edge) => edge.user,
            Sink::Initial { global, .. } => global,
        }
    }
}

/// The function whose body `call` runs.
pub fn body_of(call: Value) -> Option<Value> {
    call.callee().filter(|callee| callee.has_known_body())
}

/// The junction that an operand flows into without passing through memory.
pub fn direct_target(edge: Use) -> Option<Junction> {
    let user = edge.user;
    match user.opcode()? {
        Opcode::LLVMPHI | Opcode::LLVMSelect | Opcode::LLVMFreeze => Some(Junction::Value(user)),
        Opcode::LLVMRet => Some(Junction::Result(user.function())),
        _ if !user.is_call() || edge.operand >= user.argument_count() => None,
        _ if matches!(library::known(user), Some(Known::Identity | Known::Reallocate(_))) => {
            Some(Junction::Value(user))
        }
        _ => body_of(user)?.parameter(edge.operand).map(Junction::Value),
    }
}

/// Whether a global can be reached in a way that is not among the graph's sinks.
pub fn is_exposed(global: Value) -> bool {
    fn is_followed(constant: Value, seen: &mut HashSet<Value>) -> bool {
        !seen.insert(constant)
            || constant.bare_users().all(|user| match user {
                _ if user.is_instruction() => constant.ty().is_pointer(),
                _ if user.is_variable() => true,
                _ if user.is_symbol() => false,
                _ if address::is_step(user) || user.ty().is_aggregate() => is_followed(user, seen),
                _ => user.is_unused(),
            })
    }
    !global.is_local() || !is_followed(global, &mut HashSet::new())
}

/// The uses of a function, also those through aliases that only this module knows.
fn uses_of(function: Value) -> Vec<Use> {
    let through = |edge: Use| {
        if edge.user.is_alias() && edge.user.is_local() { uses_of(edge.user) } else { vec![edge] }
    };
    function.uses().into_iter().flat_map(through).collect()
}

impl Graph {
    pub fn new(module: Module) -> Graph {
        let (sinks, steps, targets, sources, inputs, outputs, leaks, calls) = Default::default();
        let addresses = Addresses::new(module);
        let mut graph =
            Graph { module, addresses, sinks, steps, targets, sources, inputs, outputs, leaks, calls };
        definitions(module).for_each(|function| graph.add_function(function));
        definitions(module).flat_map(Value::instructions).for_each(|it| graph.add_instruction(it));
        for global in module.globals() {
            global.initial_contents().inspect(|&contents| graph.add_contents(global, 0, contents));
        }
        cells::connect(&mut graph);
        graph
    }

    fn add_function(&mut self, function: Value) {
        let is_call = |edge: &Use| {
            body_of(edge.user) == Some(function) && edge.operand + 1 == edge.user.operand_count()
        };
        let (calls, others): (Vec<_>, Vec<_>) = uses_of(function).into_iter().partition(is_call);
        self.calls.insert(function, calls.into_iter().map(|edge| edge.user).collect());
        if !function.is_local() || !others.is_empty() {
            let junctions =
                function.all_parameters().map(Junction::Value).chain([Junction::Result(function)]);
            self.leaks.extend(junctions.map(|junction| (junction, function)));
        }
    }

    fn add_instruction(&mut self, user: Value) {
        if address::is_step(user) {
            return self.steps.push(user);
        }
        if let Some(callee) = body_of(user).filter(|_| user.ty().is_pointer()) {
            self.set_source(user, Junction::Result(callee));
        }
        for operand in (0..user.operand_count()).filter(|&index| user.operand(index).ty().is_pointer()) {
            let edge = Use { user, operand };
            self.add_sink(Sink::Operand(edge));
            direct_target(edge).inspect(|&target| self.set_target(Sink::Operand(edge), target));
        }
    }

    fn add_contents(&mut self, global: Value, offset: i64, part: Value) {
        let ty = part.ty();
        if ty.is_pointer() {
            return self.add_sink(Sink::Initial { global, offset, pointer: part });
        }
        for (index, inner) in part.operands().enumerate().filter(|_| ty.is_aggregate()) {
            let start = match ty.is_struct() {
                true => self.module.field_offset(ty, index as u64).0 as i64,
                false => index as i64 * address::size(self.module, inner.ty()),
            };
            self.add_contents(global, offset + start, inner);
        }
    }

    fn add_sink(&mut self, sink: Sink) {
        self.sinks.entry(self.addresses.of(sink.pointer()).root).or_default().push(sink);
    }

    pub fn set_target(&mut self, sink: Sink, target: Junction) {
        self.targets.insert(sink, target);
        self.inputs.entry(target).or_default().push(sink);
    }

    pub fn set_source(&mut self, root: Value, source: Junction) {
        self.sources.insert(root, source);
        self.outputs.entry(source).or_default().push(root);
    }

    pub fn junction_of(&self, root: Value) -> Junction {
        self.sources.get(&root).copied().unwrap_or(Junction::Value(root))
    }

    pub fn inputs_of(&self, junction: Junction) -> &[Sink] {
        self.inputs.get(&junction).map_or(&[], Vec::as_slice)
    }

    /// The values that come out of a junction.
    pub fn roots_of<'a>(&'a self, junction: &'a Junction) -> &'a [Value] {
        match junction {
            Junction::Value(value) => std::slice::from_ref(value),
            _ => self.outputs.get(junction).map_or(&[], Vec::as_slice),
        }
    }

    /// The sinks of all pointers that are derived from a junction.
    pub fn sinks_of<'a>(&'a self, junction: &'a Junction) -> impl Iterator<Item = Sink> {
        self.roots_of(junction).iter().filter_map(|root| self.sinks.get(root)).flatten().copied()
    }

    /// The calls of a function, if nothing else can call it.
    pub fn all_calls(&self, function: Value) -> Option<&[Value]> {
        (!self.leaks.contains_key(&Junction::Result(function))).then(|| self.calls[&function].as_slice())
    }
}
