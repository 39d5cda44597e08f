//! Finds the stores in Rust that every build must check, and those whose check may panic.
//!
//! `unsafe` code may count on reading back what it has written through a `&mut`. So where an integer can be read again under the
//! same borrow, a value that it cannot hold has to stop the program:
//!
//! ```rust,ignore
//! *slot = 3;                                     // checked, if `slot` is a ranged member
//! unsafe { table.get_unchecked(*slot) }
//! ```
//!
//! Each view is one borrow. `p.level += 1` reads first, and the next statement has a view of its own, so it needs no check.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use tightpack_layout::Kind;

use crate::{
    flow::{self, Flow},
    llvm::{Use, Value},
    operations::Operation,
    precision::Guard,
    program::Program,
    unwinding,
    usage::Usage,
};

/// The values that a pointer is derived from in the end: views, and whatever else comes in.
fn roots(flow: &Flow, pointer: Value) -> Vec<Value> {
    let (mut seen, mut roots, mut next) = (IndexSet::from([pointer]), Vec::new(), 0);
    while let Some(&pointer) = seen.get_index(next) {
        match flow::sources(pointer) {
            sources if sources.is_empty() || !flow.contains_key(&pointer) => roots.push(pointer),
            sources => seen.extend(sources),
        }
        next += 1;
    }
    roots
}

/// The view that a pointer comes from, if that is always the same one. It is then also its latest result.
fn only_view(roots: &[Value]) -> Option<Value> {
    roots.first().copied().filter(|&it| roots.len() == 1 && Operation::of(it) == Some(Operation::View))
}

fn writes(&(edge, usage): &(Use, Usage)) -> bool {
    matches!(usage, Usage::Store | Usage::Fill)
        || matches!(usage, Usage::Transfer | Usage::Operation(Operation::Restore)) && edge.operand == 0
}

fn reads(&(edge, usage): &(Use, Usage)) -> bool {
    match usage {
        Usage::Load | Usage::Operation(Operation::Refresh | Operation::Table | Operation::Pack) => true,
        _ => usage == Usage::Transfer && edge.operand == 1,
    }
}

/// The guard of each instruction that writes a member.
pub fn find(program: &Program, flow: &Flow, uses: &[(Use, Usage)]) -> FxHashMap<Value, Guard> {
    let is_ranged = |edge: Use| {
        let (origin, is_range) = (&flow[&edge.value()], |kind| matches!(kind, Kind::Range(..)));
        !origin.shared
            && origin
                .targets
                .iter()
                .any(|&it| !it.in_copy && program.member(it).is_some_and(|it| is_range(it.0.kind)))
    };
    // The views that may be read at any time, and the instructions after which a view's member is read.
    let (mut open, mut read_back) = (FxHashSet::default(), FxHashSet::default());
    for &(edge, usage) in uses.iter().filter(|it| reads(it) && is_ranged(it.0)) {
        let roots = roots(flow, edge.value());
        let view = only_view(&roots).filter(|_| usage != Usage::Operation(Operation::Pack));
        match view.and_then(|view| Some((view, flow::between(view, edge.user)?))) {
            Some((view, earlier)) => read_back.extend(earlier.into_iter().map(|it| (view, it))),
            None => open.extend(roots),
        }
    }
    let guard = |&(edge @ Use { user, .. }, _): &(Use, Usage)| {
        let view = only_view(&roots(flow, edge.value()));
        let is_read_back = is_ranged(edge)
            && view.is_none_or(|view| open.contains(&view) || read_back.contains(&(view, user)));
        let targets = &flow[&edge.value()].targets;
        let has_elements = |target| program.member(target).is_some_and(|it| it.0.count > 1);
        let is_sibling = |other: Value| {
            matches!(targets[..], [only] if has_elements(only))
                && flow.get(&other).is_some_and(|it| it.targets == *targets)
                && only_view(&roots(flow, other)) == view
        };
        (
            user,
            Guard { is_read_back, unwinds: view.and_then(|view| unwinding::point(view, user, is_sibling)) },
        )
    };
    uses.iter().filter(|it| writes(it)).map(guard).collect()
}
