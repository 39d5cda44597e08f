//! Draws number formats. Most values of a program lie between -4 and 4, so the edges of most formats do too.

use super::Dice;
use crate::{
    precision::{BFLOAT16, BINARY16, BINARY32, Format, Precision, Rounding, Steps, power},
    record::Kind,
};

fn between(dice: &mut Dice, min: i32, max: i32) -> i32 {
    dice.between(min.into(), max.into()) as i32
}

/// A format of 16 or 32 bits.
pub(super) fn whole_words(dice: &mut Dice) -> Kind {
    let format = dice.pick(&[Format::Single, Format::Double, Format::Double]);
    let is_single = format == Format::Single;
    let bits = if is_single { 16 } else { dice.pick(&[16, 32]) };
    let precision = match dice.below(10) {
        0 | 1 if !is_single => BINARY32,
        0..=3 => BINARY16,
        4 | 5 => BFLOAT16,
        6 => Precision::mantissa(bits - if is_single { 9 } else { 12 }),
        7 => Precision::Mantissa { kept: bits - 5, exponents: Some((-20, 9)), is_nonnegative: true },
        8 => Precision::Fixed { min: dice.pick(&[-8.0, 0.0]), max: 8.0, bits },
        _ => {
            let min = dice.pick(&[-2.0, 0.0]);
            Precision::Periodic { min, max: min + 4.0, bits }
        }
    };
    Kind::Float { format, precision }
}

pub(super) fn any(dice: &mut Dice, format: Format) -> Kind {
    let is_nonnegative = dice.one_in(4);
    let precision = match dice.below(9) {
        0..=2 => {
            Precision::Mantissa { kept: between(dice, 1, format.mantissa()), exponents: None, is_nonnegative }
        }
        3 | 4 => {
            // The largest number, at which a store may saturate, must be a double.
            let kept = between(dice, 1, format.mantissa().min(52));
            Precision::Mantissa { kept, exponents: Some(exponents(dice, format)), is_nonnegative }
        }
        5 => match dice.pick(&[BINARY32, BINARY16, BFLOAT16]) {
            Precision::Mantissa { kept, exponents, .. } => {
                Precision::Mantissa { kept, exponents, is_nonnegative }
            }
            _ => unreachable!("these are floating-point formats"),
        },
        6 | 7 => fixed(dice, format),
        _ => periodic(dice, format),
    };
    Kind::Float { format, precision }
}

fn exponents(dice: &mut Dice, format: Format) -> (i32, i32) {
    let (least, greatest) = format.exponents();
    let (near, anywhere) = (between(dice, -30, 3), between(dice, least, greatest));
    let min = dice.pick(&[near, near, near, anywhere]);
    let (near, anywhere) = (between(dice, min, (min + 30).min(greatest)), between(dice, min, greatest));
    (min, dice.pick(&[near, near, anywhere]))
}

/// The bits of the greatest count of steps that a type takes.
fn count_width(format: Format) -> i32 {
    if format == Format::Long { 51 } else { format.mantissa() + 1 }
}

fn fixed(dice: &mut Dice, format: Format) -> Precision {
    let scale = dice.pick(&[1.0, 1.0, 1.0, 0.01, 1000.0]);
    let bounds = [
        (-4.0, 4.0),
        (0.0, 1.0),
        (-3.3, 7.1),
        (0.1, 0.7),
        (1.0, 3.0),
        (-2.5, -0.5),
        (-1.0, 0.0),
        (-0.5, 3.5),
    ];
    let (min, max) = dice.pick(&bounds.map(|(min, max)| (min * scale, max * scale)));
    let fits = |&bits: &i32| {
        let Steps { first, last, .. } = Steps::of(min, max, bits);
        last.max(-first) <= 1 << count_width(format)
    };
    let most = (1..).take_while(fits).last().expect("one bit fits");
    Precision::Fixed { min, max, bits: between(dice, 1, most) }
}

fn periodic(dice: &mut Dice, format: Format) -> Precision {
    let (period, bits) = (power(between(dice, -3, 4)), between(dice, 1, count_width(format)));
    let (count, limit) = (1i128 << bits, 1i128 << count_width(format));
    let anywhere = dice.between((-3 * count).max(-limit), (3 * count).min(limit - count));
    let min = dice.pick(&[0, -count / 2, anywhere]) as f64 * period / count as f64;
    Precision::Periodic { min, max: min + period, bits }
}

/// The mode that a member states.
pub(super) fn rounding(dice: &mut Dice, kind: &Kind) -> Option<Rounding> {
    let stated = dice.pick(&[None, None, None, Some(Rounding::Nearest), Some(Rounding::Truncate)]);
    match *kind {
        // Rounding up could give a finite value beyond the doubles.
        Kind::Float { format: Format::Long, precision: Precision::Mantissa { exponents, .. } }
            if Format::Long.reach(exponents).1 > 1023 =>
        {
            (exponents.is_some() || stated.is_some()).then_some(Rounding::Truncate)
        }
        _ => stated.filter(|_| kind.is_float()),
    }
}
