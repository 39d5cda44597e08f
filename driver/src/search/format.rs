//! A format that could be written on a member: its attributes, and from those its width.

use serde::{Deserialize, Serialize};
use tightpack_layout::{
    Argument::{self, Integer, Real},
    Attribute, Bits, Bytes, Declared, Element, FloatFormat, Kind, Member,
};

/// The type of a member's elements, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Scalar {
    Bool,
    /// With so many enumerators.
    Enum {
        size: u64,
        values: u64,
    },
    Integer {
        size: u64,
        is_signed: bool,
    },
    Float {
        size: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Pack,
    Range { min: i128, max: i128, also: Option<i128> },
    Float { mantissa: u64, exponents: Option<(i32, i32)>, is_signed: bool },
    Grid { min: f64, max: f64, bits: u64, wraps: bool },
}

/// An attribute and its arguments.
pub type Spelled = (Attribute, Vec<Argument<'static>>);

/// The formats that have a name, from the narrowest on.
pub const NAMED: [(Attribute, u64, (i32, i32)); 3] = [
    (Attribute::Binary16, 10, (-14, 15)),
    (Attribute::Bfloat16, 7, (-126, 127)),
    (Attribute::Binary32, 23, (-126, 127)),
];

impl Scalar {
    pub fn size(self) -> u64 {
        match self {
            Scalar::Bool => 1,
            Scalar::Enum { size, .. } | Scalar::Integer { size, .. } | Scalar::Float { size } => size,
        }
    }

    pub fn native(self) -> FloatFormat {
        if self.size() == 4 { FloatFormat::Binary32 } else { FloatFormat::Binary64 }
    }

    /// The least and the greatest value of an integer.
    pub fn limits(self) -> (i128, i128) {
        let all = Bytes(self.size()).bits().mask() as i128;
        if matches!(self, Scalar::Integer { is_signed: true, .. }) {
            (!(all >> 1), all >> 1)
        } else {
            (0, all)
        }
    }

    /// The format that holds every value.
    pub fn lossless(self) -> Format {
        match self {
            Scalar::Bool | Scalar::Enum { .. } => Format::Pack,
            Scalar::Integer { .. } => {
                Format::Range { min: self.limits().0, max: self.limits().1, also: None }
            }
            Scalar::Float { .. } => {
                Format::Float { mantissa: self.native().mantissa().0, exponents: None, is_signed: true }
            }
        }
    }
}

impl Format {
    /// That of a float member.
    pub fn of(member: &Member<'_>) -> Option<Format> {
        match member.kind {
            Kind::Float(it) => Some(Format::Float {
                mantissa: it.mantissa.0,
                exponents: it.exponents,
                is_signed: it.is_signed,
            }),
            Kind::Grid(it) => {
                Some(Format::Grid { min: it.min, max: it.max, bits: it.width.0, wraps: it.wraps })
            }
            Kind::Bool | Kind::Range(..) | Kind::Enum(_) | Kind::Bitset(_) => None,
        }
    }

    /// The bits that a tuning build can lower.
    pub fn bits(self) -> u64 {
        match self {
            Format::Float { mantissa: bits, .. } | Format::Grid { bits, .. } => bits,
            Format::Pack | Format::Range { .. } => 0,
        }
    }

    pub fn with_bits(mut self, new: u64) -> Format {
        if let Format::Float { mantissa: bits, .. } | Format::Grid { bits, .. } = &mut self {
            *bits = new;
        }
        self
    }

    pub fn attributes(self) -> Vec<Spelled> {
        match self {
            Format::Pack => vec![(Attribute::Pack, vec![])],
            Format::Range { min, max, also } => {
                let also = also.map(|it| (Attribute::Also, vec![Integer(it)]));
                Vec::from_iter([(Attribute::Range, vec![Integer(min), Integer(max)])].into_iter().chain(also))
            }
            Format::Float { mantissa, exponents, is_signed } => {
                let named = NAMED.iter().find(|it| (it.1, Some(it.2)) == (mantissa, exponents));
                let mut all = vec![
                    named.map_or((Attribute::Mantissa, vec![Integer(mantissa.into())]), |it| (it.0, vec![])),
                ];
                let exponents = exponents.filter(|_| named.is_none());
                all.extend(
                    exponents.map(|(min, max)| {
                        (Attribute::Exponent, vec![Integer(min.into()), Integer(max.into())])
                    }),
                );
                all.extend((!is_signed).then(|| (Attribute::Nonnegative, vec![])));
                all
            }
            Format::Grid { min, max, bits, wraps } => {
                let attribute = if wraps { Attribute::Periodic } else { Attribute::Fixed };
                vec![(attribute, vec![Real(min), Real(max), Integer(bits.into())])]
            }
        }
    }

    /// The member that it makes of an element type. Nothing if the type cannot have it.
    pub fn on(self, element: Element<'static>, size: Bytes) -> Option<Member<'static>> {
        let written: Option<Vec<_>> =
            self.attributes().iter().map(|(it, arguments)| it.with(arguments).ok()).collect();
        Member::new("", Declared { element, size, count: 1 }, &written?).ok()
    }

    pub fn member(self, scalar: Scalar) -> Option<Member<'static>> {
        let element = match scalar {
            Scalar::Bool => Element::Bool,
            Scalar::Enum { .. } => return None,
            Scalar::Integer { is_signed: true, .. } => Element::Signed,
            Scalar::Integer { .. } => Element::Unsigned,
            Scalar::Float { .. } => Element::Float(scalar.native()),
        };
        self.on(element, Bytes(scalar.size()))
    }

    /// The bits of an element. Nothing if the type cannot have this format.
    pub fn width(self, scalar: Scalar) -> Option<u64> {
        match scalar {
            Scalar::Enum { values, .. } => Some(Bits::to_count(values.into()).0),
            _ => Some(self.member(scalar)?.width().0),
        }
    }

    /// The least positive number of a float format, and a bound on its magnitudes, as exponents.
    pub fn reach(self, scalar: Scalar) -> Option<(i32, i32)> {
        match self.member(scalar)?.kind {
            Kind::Float(it) => {
                Some((it.exponent_range().0 - it.mantissa.0 as i32, it.exponent_range().1 + 1))
            }
            Kind::Grid(it) => {
                Some((it.step.log2() as i32, it.max.abs().max(it.min.abs()).log2().ceil() as i32))
            }
            Kind::Bool | Kind::Range(..) | Kind::Enum(_) | Kind::Bitset(_) => None,
        }
    }
}

/// How attributes are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// The macros of `tightpack.h`.
    Macros,
    /// `[[clang::mantissa(10), ...]]`.
    Brackets,
    Rust,
    /// `mantissa(10), ...`, for a report.
    Bare,
}

fn literal(argument: &Argument<'_>, style: Style) -> String {
    let is_c = matches!(style, Style::Macros | Style::Brackets);
    match *argument {
        Integer(value) if is_c && value == i64::MIN.into() => format!("{} - 1", value + 1),
        Integer(value) if is_c && value > i64::MAX.into() => format!("{value}U"),
        Integer(value) => value.to_string(),
        Real(value) => format!("{value:?}"),
        Argument::Word(word) => word.into(),
        Argument::Other => unreachable!("no format has such an argument"),
    }
}

pub fn spell(attributes: &[Spelled], style: Style) -> String {
    let each = attributes.iter().map(|(attribute, arguments)| {
        let (it, list) =
            (attribute.definition(), Vec::from_iter(arguments.iter().map(|it| literal(it, style))));
        let arguments = if list.is_empty() { String::new() } else { format!("({})", list.join(", ")) };
        match style {
            Style::Macros => format!("TIGHTPACK_{}{arguments}", it.mark.to_uppercase()),
            Style::Brackets => format!("{}::{}{arguments}", it.scope, it.name),
            Style::Rust => format!("#[{}{arguments}]", it.name),
            Style::Bare => format!("{}{arguments}", it.name),
        }
    });
    let each = Vec::from_iter(each);
    match style {
        Style::Macros | Style::Rust => each.join(" "),
        Style::Brackets => format!("[[{}]]", each.join(", ")),
        Style::Bare => each.join(", "),
    }
}
