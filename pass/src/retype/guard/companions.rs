//! Lets `N` numbers go with a value through phis, selects, calls and returns.
//!
//! They are computed only for the values that a check asks about. Across a call they travel in thread-local
//! variables, so no function changes its type, and inlining removes the detour. Zeros mean that nothing is known.

use std::{array, collections::HashMap, iter::successors};

use indexmap::IndexMap;
use tightpack_layout::Bits;

use super::Guard;
use crate::{
    llvm::{Builder, Opcode, Use, Value},
    precision::runtime::is_hosted,
    retype::graph::body_of,
};

/// Emits behind the definition of a parameter or an instruction.
pub fn behind(value: Value) -> Builder {
    if let Some((function, _)) = value.as_parameter() {
        let first = function.instructions().find(|it| !it.is_stack_slot());
        return Builder::before(first.expect("a block ends in a terminator"));
    }
    // `prepare` has given each `invoke` a successor of its own.
    let next = value.next_instruction().or_else(|| value.block().successors()[0].instructions().next());
    let mut later = successors(next, |it| it.next_instruction());
    Builder::before(later.find(|it| !it.has_opcode(Opcode::LLVMPHI)).expect("a block ends in a terminator"))
}

/// Emits where an operand is used. For a phi that is the end of the block that it comes from.
pub fn at(edge: Use) -> Builder {
    let Use { user, operand } = edge;
    if !user.has_opcode(Opcode::LLVMPHI) {
        return Builder::before(user);
    }
    Builder::before(user.incoming_block(operand).terminator())
}

#[derive(Default)]
pub struct Companions<const N: usize> {
    /// Instructions that stand for the numbers of each value until all are computed.
    placeholders: IndexMap<Value, [Value; N]>,
    /// The variables for the result of each function.
    results: HashMap<Value, [Value; N]>,
}

/// What the numbers mean.
pub trait Rules<const N: usize> {
    fn companions(&mut self) -> &mut Companions<N>;

    /// The numbers of an operand.
    fn of_operand(&mut self, guard: &mut Guard<'_>, b: &Builder, edge: Use) -> [Value; N];

    /// The numbers of an instruction that does not just hand on an operand.
    fn of_operation(&mut self, guard: &mut Guard<'_>, b: &Builder, operation: Value) -> [Value; N];

    /// The numbers of a value. They are valid wherever the value is.
    fn of(&mut self, value: Value) -> [Value; N] {
        *self.companions().placeholders.entry(value).or_insert_with(|| {
            let b = behind(value);
            array::from_fn(|_| b.freeze(b.index(0)))
        })
    }

    /// Computes all numbers that were asked for.
    fn finish(&mut self, guard: &mut Guard<'_>) {
        let mut done = 0;
        while let Some((&value, &placeholders)) = self.companions().placeholders.get_index(done) {
            let numbers = compute(self, guard, &Builder::before(placeholders[0]), value);
            for (user, number) in placeholders.into_iter().zip(numbers) {
                Use { user, operand: 0 }.set(number);
            }
            done += 1;
        }
        for placeholder in self.companions().placeholders.drain(..).flat_map(|(_, all)| all) {
            placeholder.replace_and_erase(placeholder.operand(0));
        }
    }
}

/// New variables, which get the numbers of each of the operands `sent` where that is used.
fn send<const N: usize>(
    rules: &mut (impl Rules<N> + ?Sized),
    guard: &mut Guard<'_>,
    sent: Vec<Use>,
) -> [Value; N] {
    let module = guard.graph.module;
    let variables = array::from_fn(|_| module.add_thread_local("tightpack.companion", module.int(Bits(64))));
    for edge in sent {
        let b = at(edge);
        for (number, variable) in rules.of_operand(guard, &b, edge).into_iter().zip(variables) {
            b.store(number, variable, false);
        }
    }
    variables
}

fn of_phi<const N: usize>(
    rules: &mut (impl Rules<N> + ?Sized),
    guard: &mut Guard<'_>,
    user: Value,
) -> [Value; N] {
    let b = Builder::before(user);
    let (phis, mut known) = (array::from_fn(|_| b.phi(b.module.int(Bits(64)))), HashMap::new());
    for operand in 0..user.operand_count() {
        let (edge, block) = (Use { user, operand }, user.incoming_block(operand));
        let numbers = *known.entry(block).or_insert_with(|| rules.of_operand(guard, &at(edge), edge));
        phis.iter().zip(numbers).for_each(|(phi, number): (&Value, _)| phi.add_incoming(number, block));
    }
    phis
}

fn compute<const N: usize>(
    rules: &mut (impl Rules<N> + ?Sized),
    guard: &mut Guard<'_>,
    b: &Builder,
    value: Value,
) -> [Value; N] {
    let graph = guard.graph;
    let load = |variable| b.load(b.module.int(Bits(64)), variable, false);
    // Only a return may follow such a call.
    let ends_in_jump = |function: Value| function.instructions().any(Value::is_forced_tail_call);
    if (value.as_parameter().is_some() || body_of(value).is_some()) && !is_hosted(b.module) {
        return [b.index(0); N];
    }
    if let Some((function, operand)) = value.as_parameter() {
        let calls = graph.calls[&function].iter().map(|&user| Use { user, operand });
        let variables = send(rules, guard, calls.collect());
        let numbers = variables.map(load);
        // A caller that the pass cannot see sends nothing.
        for variable in variables.into_iter().filter(|_| graph.all_calls(function).is_none()) {
            b.store(b.index(0), variable, false);
        }
        return numbers;
    }
    if let Some(callee) = body_of(value) {
        if !rules.companions().results.contains_key(&callee) {
            let is_sent = |it: &Value| it.has_opcode(Opcode::LLVMRet);
            let returns = callee.instructions().filter(is_sent).map(|user| Use { user, operand: 0 });
            let sent = if ends_in_jump(callee) { Vec::new() } else { returns.collect() };
            let variables = send(rules, guard, sent);
            rules.companions().results.insert(callee, variables);
        }
        return rules.companions().results[&callee].map(load);
    }
    let mut of_operand = |operand| rules.of_operand(guard, b, Use { user: value, operand });
    match value.opcode() {
        Some(Opcode::LLVMFreeze) => of_operand(0),
        Some(Opcode::LLVMSelect) if value.operand(0).ty().is_integer() => {
            let (condition, then, otherwise) = (b.freeze(value.operand(0)), of_operand(1), of_operand(2));
            array::from_fn(|index| b.select(condition, then[index], otherwise[index]))
        }
        Some(Opcode::LLVMPHI) => of_phi(rules, guard, value),
        _ => rules.of_operation(guard, b, value),
    }
}
