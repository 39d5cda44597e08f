//! Lists the attributes of a member, for any language to spell.

use crate::{
    precision::{BFLOAT16, BINARY16, BINARY32, Precision, Rounding},
    record::{Kind, Member},
};

pub enum Argument {
    Integer(i128),
    Real(f64),
    Word(String),
}

/// A name, and its arguments.
pub type Attribute = (&'static str, Vec<Argument>);

fn integers<const N: usize>(values: [impl Into<i128>; N]) -> Vec<Argument> {
    values.map(|value| Argument::Integer(value.into())).into()
}

fn of_float(precision: Precision, style: usize) -> Vec<Attribute> {
    let bound = |value: f64| match value.fract() == 0.0 && style.is_multiple_of(3) {
        true => Argument::Integer(value as i128),
        false => Argument::Real(value),
    };
    let steps = |name, min, max, bits: i32| {
        vec![(name, vec![bound(min), bound(max), Argument::Integer(bits.into())])]
    };
    match precision {
        Precision::Fixed { min, max, bits } => steps("fixed", min, max, bits),
        Precision::Periodic { min, max, bits } => steps("periodic", min, max, bits),
        Precision::Mantissa { kept, exponents, is_nonnegative } => {
            let signed = Precision::Mantissa { kept, exponents, is_nonnegative: false };
            let names = [(BINARY32, "binary32"), (BINARY16, "binary16"), (BFLOAT16, "bfloat16")];
            let mut all = match names.into_iter().find(|&(named, _)| named == signed) {
                Some((_, name)) if !style.is_multiple_of(3) => vec![(name, vec![])],
                _ => {
                    let exponent = exponents.map(|(min, max)| ("exponent", integers([min, max])));
                    [("mantissa", integers([kept]))].into_iter().chain(exponent).collect()
                }
            };
            all.extend(is_nonnegative.then(|| ("nonnegative", vec![])));
            all
        }
    }
}

/// The attributes, in any order. A plain member has none.
pub fn attributes(member: &Member) -> Vec<Attribute> {
    // The low digits pick the type and the spelling.
    let style = member.style / 420;
    let mut all = match member.kind {
        _ if !member.is_packed => return Vec::new(),
        Kind::Bool | Kind::Enum { .. } => vec![("pack", vec![])],
        Kind::Range { min, max, also, .. } => {
            let also = also.map(|value| ("also", integers([value])));
            [("pack_range", integers([min, max]))].into_iter().chain(also).collect()
        }
        Kind::Float { precision, .. } => of_float(precision, style),
    };
    let mode = |mode| if mode == Rounding::Nearest { "nearest" } else { "truncate" };
    all.extend(member.rounding.map(|it| ("rounding", vec![Argument::Word(mode(it).into())])));
    all.extend(member.group.map(|group| ("group", vec![Argument::Word(format!("g{group}"))])));
    let turn = style / 3 % all.len();
    all.rotate_left(turn);
    all
}
