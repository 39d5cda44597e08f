//! Functions that hand a logical pointer to their callers. Each caller gets a copy, and the function itself has to go.

use petgraph::{
    algo::kosaraju_scc,
    graph::{DiGraph, NodeIndex},
};
use tightpack_library::symbols;

use super::{bodies::Bodies, defer, trace::Set};
use crate::{
    llvm::{Linkage, Module, Value},
    program::Program,
};

/// Some functions and all that lead to them. But for recursion, a function comes after those that it calls or names.
pub fn callees_first(functions: &Set<Value>) -> Set<Value> {
    let (mut all, mut graph) = (functions.clone(), DiGraph::<(), ()>::new());
    let mut edges = Vec::new();
    while let Some(&function) = all.get_index(graph.node_count()) {
        let callee = graph.add_node(());
        let callers = function.bare_users().filter(|it| it.is_instruction()).map(Value::function);
        edges.extend(callers.map(|caller| (NodeIndex::new(all.insert_full(caller).0), callee)));
    }
    graph.extend_with_edges(edges);
    kosaraju_scc(&graph).into_iter().flatten().map(|node| all[node.index()]).collect()
}

/// The program's own functions that call one.
pub fn callers(bodies: &Bodies, function: Value) -> Set<Value> {
    function
        .bare_users()
        .filter(|it| it.is_instruction())
        .map(|call| bodies.original(call.function()))
        .collect()
}

/// Whether all calls of a function are in sight, or at least those that it was written for.
pub fn can_be(bodies: &Bodies, function: Value) -> bool {
    let is_program = function.module().function("main").is_some_and(Value::has_known_body)
        || defer::may_go_uncalled(function.module());
    let is_for_this_file = match function.linkage() {
        _ if function.is_discardable() => true,
        // An explicit instantiation has all member functions, whether or not they are called.
        Linkage::LLVMWeakODRLinkage => true,
        // rustc spreads a crate over modules as it likes.
        Linkage::LLVMExternalLinkage => !bodies.is_rust() && (is_program || !function.is_unused()),
        _ => false,
    };
    let is_callback = function.is_discardable() && function.bare_users().all(Value::is_instruction);
    is_for_this_file && (function.is_only_called() || is_callback) && bodies.in_sight(function).is_some()
}

/// The functions that may run.
pub fn live(bodies: &Bodies, module: Module) -> Set<Value> {
    let is_root = |&it: &Value| {
        let is_in_constant = it.bare_users().any(|user| !user.is_instruction());
        (is_in_constant || !it.is_discardable()) && !bodies.hands_out(it)
    };
    let (mut live, mut next) = (module.functions().filter(is_root).collect::<Set<_>>(), 0);
    while let Some(&function) = live.get_index(next) {
        for instruction in function.instructions() {
            let may_run =
                |&it: &Value| it.is_function() && (!bodies.hands_out(it) || instruction.callee() == Some(it));
            live.extend(instruction.operands().filter(may_run));
        }
        next += 1;
    }
    live
}

/// Removes those of `functions` and of the copies that cannot run, as the getters cannot any more, and all that name them.
pub fn remove_dead(program: &Program, bodies: &Bodies, functions: &Set<Value>, live: &Set<Value>) {
    let all = functions.iter().copied().chain(bodies.copies());
    let (mut dead, mut next) = (all.filter(|it| !live.contains(it)).collect::<Set<_>>(), 0);
    while let Some(&function) = dead.get_index(next) {
        if function.bare_users().any(|it| !it.is_instruction() || live.contains(&it.function())) {
            // A callback whose calls were all found. Its address may still be passed on and compared.
            let never_called = program.module.define("tightpack.callback", function.ty().function(&[]));
            function.replace_uses(never_called.function());
        }
        dead.extend(function.bare_users().map(Value::function));
        next += 1;
    }
    for &getter in dead.iter().filter(|it| !it.is_discardable() && program.module.triple().contains("-linux"))
    {
        let text = format!(
            "tightpack: '{}' returns a pointer to a packed member, so only its own file can call it; define it in the header",
            symbols::readable(&getter.name())
        );
        program.module.warn_on_link(&getter.name(), &text);
    }
    dead.iter().for_each(|it| it.delete_body());
    dead.into_iter().filter(|it| it.is_unused()).for_each(Value::delete_function);
}
