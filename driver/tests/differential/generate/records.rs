//! Draws records.

use super::{Dice, Programs, floats};
use crate::{
    precision::{Format, Precision},
    record::{Integer, Kind, Member, Record, Shape},
};

pub(super) fn record(dice: &mut Dice, options: &Programs) -> Record {
    // Real records give most floats one format, and the lowering has its own paths for such runs.
    let has_run = dice.one_in(if options.only_loops { 2 } else { 4 });
    let usual = if has_run || dice.one_in(3) {
        floats::whole_words(dice)
    } else {
        Kind::Float {
            format: Format::Double,
            precision: Precision::mantissa(dice.pick(&[10, 20, 23, 23, 36])),
        }
    };
    let usual_rounding = floats::rounding(dice, &usual);
    let usual_share = if options.only_loops { dice.within(1..=3) } else { dice.below(2) };
    let count = dice.within(if has_run { 4 } else { 1 }..=9);
    let groups = if has_run { 0 } else { dice.pick(&[0, 0, 1, 3]) };
    // Nothing interrupts a run, but another member may come before it and shift it off the bytes.
    let run = if has_run { dice.pick(&[0, 0, 1])..count - dice.below(2) } else { 0..0 };
    let mut members: Vec<_> = (0..count)
        .map(|number| {
            let is_in_run = run.contains(&number);
            let is_usual = is_in_run || !has_run && dice.below(4) < usual_share;
            let kind = if is_usual { usual.clone() } else { kind(dice, options) };
            let is_vector = options.only_loops && kind.is_float() && dice.one_in(3);
            let dimensions =
                if is_vector { vec![dice.pick(&[2, 3, 3, 4, 6, 8])] } else { dimensions(dice, &kind) };
            // In C, a plain array of one element at the end counts as a flexible one, and is refused.
            let is_packed = is_in_run || !dice.one_in(5) || dimensions.first() == Some(&1);
            let group = dice.below(groups + 1).checked_sub(1).filter(|_| is_packed);
            let is_alike = is_in_run || is_usual && !dice.one_in(4);
            let rounding = if is_alike { usual_rounding } else { floats::rounding(dice, &kind) };
            Member { rounding, dimensions, kind, is_packed, group, style: dice.style() }
        })
        .collect();
    // Only members that are alike can be reached by one pointer.
    if !options.only_loops && !has_run && dice.one_in(2) {
        let (first, second) = (dice.below(count), dice.below(count));
        (members[second].kind, members[second].rounding) =
            (members[first].kind.clone(), members[first].rounding);
    }
    members[dice.below(count)].is_packed = true;
    let split = dice.within(1..=count);
    let shapes = [
        Shape::Generic,
        Shape::Nested(split),
        Shape::Derived(split),
        Shape::Virtual(split),
        Shape::Constructed,
    ];
    Record { members, shape: if dice.one_in(2) { Shape::Flat } else { dice.pick(&shapes) } }
}

fn dimensions(dice: &mut Dice, kind: &Kind) -> Vec<usize> {
    match dice.below(12) {
        0..=5 => vec![],
        6 | 7 => vec![3],
        8 => vec![dice.within(1..=9)],
        9 => vec![dice.within(2..=if *kind == Kind::Bool { 140 } else { 20 })],
        10 => vec![dice.within(1..=3), dice.within(2..=4)],
        _ => vec![2, dice.within(1..=3), 2],
    }
}

fn kind(dice: &mut Dice, options: &Programs) -> Kind {
    let integer = Integer { bits: dice.pick(&[8, 16, 32, 64]), is_signed: dice.one_in(2) };
    match dice.below(if options.long_double { 13 } else { 11 }) {
        0 => Kind::Bool,
        1 | 2 => Kind::Enum { integer, values: enumerators(dice, integer) },
        3..=5 => {
            let (min, max) = range(dice, integer);
            let also = if dice.one_in(2) { also(dice, integer, min, max) } else { None };
            Kind::Range { integer, min, max, also }
        }
        6 | 7 => floats::any(dice, Format::Single),
        8..=10 => floats::any(dice, Format::Double),
        _ => floats::any(dice, Format::Long),
    }
}

/// Ranges that read by zero extension, by sign extension, and by neither.
fn range(dice: &mut Dice, integer: Integer) -> (i128, i128) {
    let width = dice.within(0..=integer.bits as usize);
    let span = dice.between((1 << width) / 2, (1 << width) - 1);
    let anywhere = dice.between(integer.min(), integer.max() - span);
    let min = dice.pick(&[0, -(span + 1) / 2, -1, anywhere]).clamp(integer.min(), integer.max() - span);
    (min, min + span)
}

/// A value outside a range, often next to it, or 0 or -1.
fn also(dice: &mut Dice, integer: Integer, min: i128, max: i128) -> Option<i128> {
    let anywhere = dice.between(integer.min(), integer.max());
    let mut values = vec![min - 1, max + 1, 0, -1, integer.min(), integer.max(), anywhere];
    values.retain(|value| (integer.min()..=integer.max()).contains(value) && !(min..=max).contains(value));
    (!values.is_empty()).then(|| dice.pick(&values))
}

fn enumerators(dice: &mut Dice, integer: Integer) -> Vec<i128> {
    let most = dice.pick(&[3, 9, 9, 40]);
    let count = dice.within(1..=most) as i128;
    if dice.one_in(2) {
        let anywhere = dice.between(integer.min(), integer.max() - count + 1);
        let first = dice.pick(&[0, anywhere]);
        return (first..first + count).collect();
    }
    let reach = dice.pick(&[12, 1000, i128::MAX]);
    let mut values = Vec::new();
    for _ in 0..count {
        let value = dice.between(integer.min().max(-reach), integer.max().min(reach));
        if !values.contains(&value) {
            values.push(value);
        }
    }
    values
}
