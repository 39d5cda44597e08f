//! Checked builds: a store of a value that a member cannot hold stops the program, or panics in Rust.

use indexmap::IndexSet;
use tightpack_layout::{Bits, Float, Grid, Kind, Member};

use super::runtime::{self, Helper};
use crate::{
    author,
    codec::float::{self, Fields},
    llvm::{Builder, FloatPredicate, IntPredicate, Module, Value},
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
        let stores = markers::writers(module).into_iter().filter(|&it| markers::is_tracked(it));
        let mut tracked: IndexSet<_> = stores.map(Value::function).collect();
        tracked.retain(|function| function.has_known_body() && function.is_inline_viable());
        for function in tracked {
            let calls = markers::calls(module, &function.name());
            for call in
                calls.into_iter().filter(|&call| call.function() != function && author::stays_known(call))
            {
                changed |= call.inline();
            }
        }
    }
    changed
}

/// The allowed values, as runs with both bounds included.
fn allowed(kind: Kind<'_>) -> Vec<(i128, i128)> {
    match kind {
        Kind::Range(min, max, also) => {
            let mut runs = Vec::from_iter(also.map(|also| (also, also)).into_iter().chain([(min, max)]));
            runs.sort_unstable();
            runs
        }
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

/// The format of a message. Names are arguments of it, so a `%` in one is only text.
fn format(program: &Program, b: &Builder, value: &str, complaint: &str) -> Value {
    runtime::text(program, b, &format!("%s: tightpack: %s: {value} is {complaint}\n"))
}

/// Stops the program unless `fits`.
fn require(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    helper: Helper,
    [fits, format, first, second]: [Value; 4],
) {
    let subject =
        format!("bad store to packed member '{}' of '{}'", member.name, program.owner(member).0.name());
    match program.guard.get().unwinds.filter(|_| runtime::is_hosted(b.module)) {
        Some(point) => {
            runtime::panic_unless(program, b, helper, &subject, point, [fits, format, first, second])
        }
        None => runtime::stop_unless(program, b, helper, &subject, [fits, format, first, second]),
    }
}

/// Whether a float fits, and the format of the message.
fn test_float(
    program: &Program,
    b: &Builder,
    member: &Member<'_>,
    float: Float,
    fields: Fields<'_>,
) -> [Value; 2] {
    let (overflow, magnitude) = (float.overflow(member.rounding()), fields.magnitude());
    let fits = b.compare(IntPredicate::UGE, b.sub(magnitude, overflow), float.native.infinity() - overflow);
    let too_large = format!("too large for its format, whose exponents end at {}", float.exponent_range().1);
    let too_large = format(program, b, "%.17g", &too_large);
    if float.is_signed {
        return [fits, too_large];
    }
    let is_negative = b.and(fields.is_negative(), b.compare(IntPredicate::NE, magnitude, 0));
    let negative = format(program, b, "%.17g", "negative, but the member is nonnegative");
    [b.and(fits, b.not(is_negative)), b.select(is_negative, negative, too_large)]
}

fn test_grid(program: &Program, b: &Builder, grid: Grid, fields: Fields<'_>, native: Value) -> [Value; 2] {
    let is_finite = b.compare(IntPredicate::ULT, fields.magnitude(), grid.native.infinity());
    if grid.wraps {
        return [is_finite, format(program, b, "%.17g", "not finite, and has no place in its period")];
    }
    // A comparison would trap on a NaN.
    let value = float::to_binary64(b, grid.native, b.select(is_finite, native, native.ty().zero()));
    let (min, max) = grid.allowed();
    let is_inside = b.and(
        b.float_compare(FloatPredicate::OGE, value, min),
        b.float_compare(FloatPredicate::OLE, value, max),
    );
    [
        b.and(is_finite, is_inside),
        format(program, b, "%.17g", &format!("outside its range, {:?} to {:?}", grid.min, grid.max)),
    ]
}

/// Emits the check of a store, and returns the value to store.
pub fn emit(program: &Program, b: &Builder, member: &Member<'_>, native: Value) -> Value {
    let format = match member.kind {
        Kind::Bool | Kind::Bitset(_) | Kind::Float(Float { exponents: None, is_signed: true, .. }) => {
            return native;
        }
        Kind::Range(..) | Kind::Enum(_) => return emit_for_integer(program, b, member, native),
        Kind::Float(Float { native, .. }) | Kind::Grid(Grid { native, .. }) => native,
    };
    let native = b.freeze(native);
    let fields = Fields::new(b, format, native);
    let [fits, message] = match member.kind {
        Kind::Float(float) => test_float(program, b, member, float, fields),
        Kind::Grid(grid) => test_grid(program, b, grid, fields, native),
        _ => unreachable!("the member is a float"),
    };
    // Widening or printing a signalling NaN would trap. Narrowing it makes it quiet.
    let shown = if format.width() <= Bits(64) { fields.quieted().bits } else { native };
    let shown = b.bit_cast(float::to_binary64(b, format, shown), b.index(0).ty());
    require(program, b, member, Helper::CheckFloat, [fits, message, shown, shown]);
    native
}

fn emit_for_integer(program: &Program, b: &Builder, member: &Member<'_>, native: Value) -> Value {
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
    let format = |value| format(program, b, value, &complaint);
    let (format, first) = if min < 0 {
        (format("%lld"), signed)
    } else if max as u128 > mask >> 1 {
        (format("%llu"), unsigned)
    } else {
        // A descriptor does not say whether such a member's type has a sign.
        let agree = b.compare(IntPredicate::SGE, native, 0);
        (b.select(agree, format("%lld"), format("%lld (%llu if unsigned)")), signed)
    };
    require(program, b, member, Helper::Check, [fits, format, first, unsigned]);
    native
}
