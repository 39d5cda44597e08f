//! Adds a check at run time wherever tracking has relied on a rule of C that it could not prove.
//!
//! The checks count in native bytes, and go into the module before it is rewritten.

mod companions;
mod distances;
mod members;

use tightpack_layout::Bits;

use super::{
    address::Term,
    graph::{Graph, Sink},
    plan::{Edit, Path, Plan},
    records::Records,
    refusal::symbol,
};
use crate::{
    diagnostics::Site,
    llvm::{Builder, Use, Value, retyping::Position},
    precision::runtime::{self, Helper},
    program::Program,
};

struct Guard<'a> {
    graph: &'a Graph,
    records: &'a Records,
    plan: &'a Plan,
    program: Program,
    /// What the rewriting has to do to the checks.
    edits: Vec<Edit>,
    has_checks: bool,
}

/// `start` plus a native distance. The sum may wrap.
fn add_distance(b: &Builder, start: Value, constant: i64, terms: &[Term]) -> Value {
    let bytes = |&(index, stride): &Term| b.mul(b.resize_signed(index, Bits(64)), b.index(stride as u64));
    terms.iter().map(bytes).fold(b.add(start, b.index(constant as u64)), |sum, part| b.add(sum, part))
}

impl Guard<'_> {
    /// Stops the program unless `holds`, and blames the instruction `user`.
    fn require(&mut self, b: &Builder, holds: Value, user: Value, message: &str) {
        let site = match Site::of(user) {
            Site { line: 0, .. } => format!("in {}", symbol(user.function())),
            site => site.to_string(),
        };
        let [format, site, message] =
            ["%s: tightpack: %s\n", &site, message].map(|text| runtime::text(&self.program, b, text));
        Helper::Check.call(&self.program, b, &[holds, format, site, message, b.index(0), b.index(0)]);
        self.has_checks = true;
    }

    /// What `pointer` is after the rewriting, which leads it along `path` if there is one.
    fn rewritten(&mut self, b: &Builder, pointer: Value, path: Option<&Path>) -> Value {
        let copy = b.freeze(pointer);
        let sink = Sink::Operand(Use { user: copy, operand: 0 });
        self.edits.extend(path.map(|path| Edit::Pointer(sink, path.clone())));
        copy
    }
}

/// Returns the edits that the checks need, besides those of the plan.
pub fn run(graph: &Graph, records: &Records, plan: &Plan) -> Vec<Edit> {
    let program = Program::new(graph.module);
    let mut guard = Guard { graph, records, plan, program, edits: Vec::new(), has_checks: false };
    distances::check(&mut guard);
    members::check(&mut guard);
    // Any function may call one that now stops.
    for (&function, calls) in graph.calls.iter().filter(|_| guard.has_checks) {
        for holder in calls.iter().chain([&function]) {
            holder.drop_attribute(Position::Function, "willreturn");
            holder.drop_attribute(Position::Function, "speculatable");
        }
    }
    guard.edits
}
