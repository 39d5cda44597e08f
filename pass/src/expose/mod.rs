//! Brings every use of a logical pointer into the open.
//!
//! Unoptimised code keeps pointers in stack slots and hands them to small functions. This stage promotes those
//! slots and inlines those calls, and no others, so that the result is the same at every optimisation level.
//! For each escape that is left it chooses a real address that can stand in, or reports an error.

mod callees;
mod holders;
mod indirect;
mod loans;
mod policy;
mod printing;
mod write_back;

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};
use tightpack_layout::Bytes;

pub use policy::StandIn;

use crate::{
    diagnostics::Fault,
    flow::{self, Flow},
    llvm::{Use, Value},
    program::Program,
    usage::{self, Usage},
};
use callees::Callees;

/// How deep calls and slots are followed.
const MAX_ROUNDS: usize = 200;
/// How many instructions inlining may add to a function for each view in it.
const BUDGET_PER_VIEW: usize = 20_000;

/// A function that is ready to be lowered.
pub struct Exposed {
    pub flow: Flow,
    /// Every use of a pointer in `flow`, except those that derive another.
    pub uses: Vec<(Use, Usage)>,
    pub stand_ins: HashMap<Use, StandIn>,
}

/// The changes that one round asks for.
#[derive(Default)]
struct Steps {
    promote: IndexSet<Value>,
    inline: IndexSet<Value>,
    /// Whether a pointer sits in an aggregate, which has to be split into scalars.
    split: bool,
    /// The uses by which a sanitizer looks at the address of such an aggregate.
    checks: IndexSet<Use>,
    /// The uses by which a variable that holds a reference is printed, each with that variable's size.
    printed: IndexMap<Use, Bytes>,
}

impl Steps {
    /// Takes the most urgent steps other than a split. Says whether the function changed.
    fn change(&self, function: Value, budget: &mut usize) -> bool {
        self.checks.iter().copied().for_each(holders::satisfy_check);
        self.printed.iter().for_each(|(&edge, &size)| printing::copy_reference(edge, size));
        // Slots come first: what a call needs is clearer once they are gone.
        if !self.promote.is_empty() {
            function.promote(&Vec::from_iter(self.promote.iter().copied()));
        } else if self.inline.iter().fold(false, |any, &call| any | holders::inline(call, budget)) {
            function.remove_unreachable_blocks();
        } else {
            return !self.checks.is_empty() || !self.printed.is_empty();
        }
        true
    }
}

fn all_uses(flow: &Flow) -> impl Iterator<Item = Use> {
    flow.keys().flat_map(|pointer| pointer.uses())
}

fn escapes(program: &Program, flow: &Flow) -> Vec<Use> {
    all_uses(flow).filter(|&edge| usage::classify(program, flow, edge) == Ok(Usage::Escape)).collect()
}

/// Promotes and inlines until nothing more helps.
fn open_up(program: &Program, callees: &Callees, function: Value) {
    function.remove_unreachable_blocks();
    let mut budget = BUDGET_PER_VIEW * flow::find(program, function).len();
    // How often the function was split since the last other change.
    let mut splits = 0;
    for _ in 0..MAX_ROUNDS {
        let flow = flow::find(program, function);

        // Some targets return a pair of pointers as integers, which only a whole split turns back into pointers.
        let split = splits == 1 && all_uses(&flow).any(|edge| usage::classify(program, &flow, edge).is_err());
        let mut steps = Steps { split, ..Steps::default() };
        let mut followed = IndexSet::new();
        for edge in escapes(program, &flow) {
            policy::plan(program, callees, &flow, edge, &mut steps, &mut followed);
        }
        if steps.change(function, &mut budget) {
            splits = 0;
        } else if steps.split && splits < 2 {
            holders::split(function, (splits == 0).then_some(&followed));
            splits += 1;
        } else if !write_back::apply(program, callees, &flow) {
            return;
        }
    }
}

fn report(program: &Program, flow: &Flow, edge: Use, fault: &Fault) {
    let origin = &flow[&edge.value()];
    let mut message = fault.message(&program.describe(origin.targets[0]));
    if origin.shared && matches!(fault, Fault::Passed(_) | Fault::Stored) {
        message += " (braces make a copy: `{ record.member }`)";
    }
    program.error(edge.user.function(), &origin.site, &message);
}

/// Accounts for every use. After an error the views are gone, and the function is only fit to be thrown away.
fn settle(program: &Program, callees: &Callees, function: Value) -> Option<Exposed> {
    let flow = flow::find(program, function);
    let (mut uses, mut stand_ins, mut failed) = (Vec::new(), HashMap::new(), HashSet::new());
    for edge in all_uses(&flow) {
        let accounted = usage::classify(program, &flow, edge).and_then(|usage| {
            if usage == Usage::Escape {
                stand_ins.insert(edge, policy::stand_in(program, callees, &flow, edge)?);
            }
            Ok(usage)
        });
        match accounted {
            Ok(Usage::Derive) => {}
            Ok(usage) => uses.push((edge, usage)),
            Err(fault) => {
                // One escape often leads to others, whose messages would add nothing.
                if failed.insert(&flow[&edge.value()].site) {
                    report(program, &flow, edge, &fault);
                }
            }
        }
    }
    if !failed.is_empty() {
        let views = flow.keys().filter(|&&pointer| program.view(pointer).is_some());
        views.for_each(|view| view.replace_and_erase(view.operand(0)));
        return None;
    }
    Some(Exposed { flow, uses, stand_ins })
}

pub fn run(program: &Program, functions: &IndexSet<Value>) -> Vec<Exposed> {
    let callees = Callees::default();
    loans::mark_borrowers(program.module);
    for &function in functions {
        open_up(program, &callees, function);
    }
    functions.iter().filter_map(|&function| settle(program, &callees, function)).collect()
}
