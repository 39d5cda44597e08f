//! Draws records.

use super::{Dice, Programs};
use crate::record::{Format, Integer, Kind, Member, Record, Shape};

pub(super) fn record(dice: &mut Dice, options: &Programs) -> Record {
    let (count, groups) = (dice.within(1..=9), dice.pick(&[0, 0, 1, 3]));
    // Real records give most floats one width, and the lowering has its own paths for such runs.
    let usual = Kind::Float { format: Format::Double, kept: dice.pick(&[10, 20, 23, 23, 36]) };
    let usual_share = if options.only_loops { dice.within(1..=3) } else { dice.below(2) };
    let mut members: Vec<_> = (0..count)
        .map(|_| {
            let kind = if dice.below(4) < usual_share { usual.clone() } else { kind(dice, options) };
            let is_short = matches!(kind, Kind::Float { format: Format::Single | Format::Double, .. });
            let is_vector = options.only_loops && kind.is_float() && dice.one_in(3);
            let dimensions =
                if is_vector { vec![dice.pick(&[2, 3, 3, 4, 6, 8])] } else { dimensions(dice, &kind) };
            // In C, a plain array of one element at the end counts as a flexible one, and is refused.
            let is_packed = !dice.one_in(5) || dimensions.first() == Some(&1);
            let group = dice.below(groups + 1).checked_sub(1).filter(|_| is_packed);
            let is_nearest = is_packed && is_short && dice.one_in(5);
            Member { is_nearest, dimensions, kind, is_packed, group, style: dice.style() }
        })
        .collect();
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
    let float =
        |dice: &mut Dice, format, native| Kind::Float { format, kept: dice.between(1, native) as u32 };
    match dice.below(if options.long_double { 10 } else { 9 }) {
        0 => Kind::Bool,
        1 | 2 => Kind::Enum { integer, values: enumerators(dice, integer) },
        3..=5 => {
            let (min, max) = range(dice, integer);
            Kind::Range { integer, min, max }
        }
        6 => float(dice, Format::Single, 23),
        7 | 8 => float(dice, Format::Double, 52),
        _ => float(dice, Format::Long, 63),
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
