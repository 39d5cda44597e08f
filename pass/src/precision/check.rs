//! Checked builds: a store of a value that a member cannot hold stops the program.

use indexmap::IndexSet;
use tightpack_layout::{Bits, Kind, Member};

use super::runtime::{self, Helper};
use crate::{
    llvm::{Builder, IntPredicate, Module, Value},
    markers,
    program::Program,
};

/// How many `#[track_caller]` functions may lie between a store and the line that is blamed for it.
const MAX_TRACKED_DEPTH: usize = 4;
/// How many runs of enumerators a message lists.
const MAX_LISTED: usize = 8;

/// Inlines the functions whose stores take their site from the caller, such as the conversion behind Rust's
/// `new!`, so that each store has the line that the user wrote. Says whether there were any.
pub fn inline_tracked_callers(module: Module) -> bool {
    let mut changed = false;
    for _ in 0..MAX_TRACKED_DEPTH {
        let is_tracked = |marker: &Value| {
            let mut parameters = (0..).map_while(|index| marker.function().parameter(index));
            marker.argument_count() == 4 && parameters.any(|parameter| parameter == marker.operand(3))
        };
        let stores = markers::calls(module, "__tightpack_view");
        let mut tracked: IndexSet<_> = stores.into_iter().filter(is_tracked).map(Value::function).collect();
        tracked.retain(|function| function.has_known_body() && function.is_inline_viable());
        for function in tracked {
            let calls = markers::calls(module, &function.name());
            for call in calls.into_iter().filter(|call| call.function() != function) {
                changed |= call.inline();
            }
        }
    }
    changed
}

/// The allowed values, as runs with both bounds included.
fn allowed(kind: Kind<'_>) -> Vec<(i128, i128)> {
    match kind {
        Kind::Range(min, max) => vec![(min, max)],
        Kind::Enum(values) => {
            values.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run[run.len() - 1])).collect()
        }
        _ => Vec::new(),
    }
}

/// What follows the value in a message.
fn complaint(kind: Kind<'_>, runs: &[(i128, i128)]) -> String {
    let words =
        |&(min, max): &(i128, i128)| if min == max { min.to_string() } else { format!("{min} to {max}") };
    let listed = runs.iter().take(MAX_LISTED).map(words).collect::<Vec<_>>().join(", ");
    match kind {
        Kind::Enum(_) if runs.len() > MAX_LISTED => format!("no declared value of its enum ({listed}, ...)"),
        Kind::Enum(_) => format!("no declared value of its enum ({listed})"),
        _ => format!("outside its range, {listed}"),
    }
}

/// Emits the check of a store, and returns the value to store.
pub fn emit(program: &Program, b: &Builder, member: &Member<'_>, native: Value) -> Value {
    let (runs, mask) = (allowed(member.kind), member.size.bits().mask());
    let (min, max) = (runs[0].0, runs[runs.len() - 1].1);
    if member.size.0 == 0 || runs.len() == 1 && (max - min) as u128 == mask {
        return native;
    }
    // A copy of an uninitialised value must not make the branch undefined.
    let native = b.freeze(native);
    let in_run = |&(min, max): &(i128, i128)| {
        b.compare(IntPredicate::ULE, b.sub(native, min as u128), (max - min) as u128)
    };
    let fits = runs[1..].iter().map(in_run).fold(in_run(&runs[0]), |fits, next| b.or(fits, next));

    let (signed, unsigned) = (b.resize_signed(native, Bits(64)), b.resize(native, Bits(64)));
    let complaint = complaint(member.kind, &runs);
    // Names are arguments of the format, so a `%` in one is only text.
    let format = |value| runtime::text(program, b, &format!("%s: tightpack: %s: {value} is {complaint}\n"));
    let (format, first) = if min < 0 {
        (format("%lld"), signed)
    } else if max as u128 > mask >> 1 {
        (format("%llu"), unsigned)
    } else {
        // A descriptor does not say whether such a member's type has a sign.
        let agree = b.compare(IntPredicate::SGE, native, 0);
        (b.select(agree, format("%lld"), format("%lld (%llu if unsigned)")), signed)
    };
    let site = program.current_site();
    let site = if site.line == 0 {
        "unknown line".into()
    } else {
        format!("{}:{}:{}", site.file, site.line, site.column)
    };
    let subject =
        format!("bad store to packed member '{}' of '{}'", member.name, program.owner(member).0.name());
    let [site, subject] = [site, subject].map(|text| runtime::text(program, b, &text));
    Helper::Check.call(program, b, &[fits, format, site, subject, first, unsigned]);
    native
}
