//! Stops the program where a pointer has left its member. Beyond it lie other members' bits, not other elements.

use super::{
    element::Element,
    place::{Places, Pointee},
};
use crate::{
    llvm::{Builder, IntPredicate, Value},
    precision::{
        self,
        runtime::{self, Helper},
    },
    program::{Program, Target},
};

/// Stops the program unless `holds`. The complaint is a format for the two numbers.
pub fn stop_unless(
    program: &Program,
    b: &Builder,
    target: Target,
    holds: Value,
    complaint: &str,
    [first, second]: [Value; 2],
) {
    if holds.integer().is_some_and(|it| it != 0) {
        return;
    }
    let format = runtime::text(program, b, &format!("%s: tightpack: %s {complaint}\n"));
    let subject = format!("a pointer to {}", program.describe(target));
    runtime::stop_unless(program, b, Helper::Check, &subject, [holds, format, first, second]);
}

/// Whether `length` units from `start` on lie within the first `total`.
fn is_inside(b: &Builder, start: Value, length: Value, total: u64) -> Value {
    let total = b.index(total);
    let fits = b.compare(IntPredicate::ULE, length, total);
    let starts_in_time = b.compare(IntPredicate::ULE, start, b.sub(total, length));
    if fits.integer().is_some_and(|it| it != 0) { starts_in_time } else { b.and(fits, starts_in_time) }
}

fn leave(b: &Builder, element: &Element<'_>, holds: Value, bytes: impl FnOnce() -> [Value; 2]) {
    if holds.integer().is_some_and(|it| it != 0) {
        return;
    }
    let Element { program, target, member, .. } = *element;
    let total = member.total_size().0;
    // Generic code in Rust has branches for other lengths, which never run.
    if holds.is_zero() && !b.module.is_from_rustc() {
        let what = program.describe(target);
        let message =
            format!("this access goes beyond the {total} bytes of {what}, and would stop the program");
        program.remark(&program.current_site(), &message);
    }
    let complaint = format!("has left it: %llu bytes are used at offset %lld, but the member has {total}");
    stop_unless(program, b, target, holds, &complaint, bytes());
}

/// Checks an access to `count` elements. A subscript on the member's name is checked only in a checked build.
pub fn check_access(b: &Builder, first: &Element<'_>, count: Value) {
    let Element { member, index, moved, .. } = *first;
    if moved || precision::is_checking() || index.integer().is_some() {
        let holds = is_inside(b, index, count, member.count);
        leave(b, first, holds, || [b.mul(count, member.size), b.mul(index, member.size)]);
    }
}

/// Lowers `require(p, bytes)`.
pub fn require(places: &Places<'_>, call: Value) {
    let b = &Builder::before(call);
    places.dispatch(b, call.operand(0), &|pointee| {
        if let Pointee::Packed(first @ Element { member, index, .. }) = pointee {
            let (start, bytes) = (b.mul(index, member.size), call.operand(1));
            leave(b, &first, is_inside(b, start, bytes, member.total_size().0), || [bytes, start]);
        }
        None
    });
}
