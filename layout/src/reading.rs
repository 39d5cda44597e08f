//! Tells the two Python readers, gdb's printer and the module for raw dumps, how a member's codes are read.

use alloc::{format, string::String, vec, vec::Vec};

use crate::{Bytes, Coding, Element, FloatFormat, Kind, Member, Seen};

impl Element<'_> {
    /// What `tightpack layout --json` calls such a number of this size: its name in Rust, or `long double`.
    pub fn name(self, size: Bytes) -> Option<String> {
        let letter = match self {
            Element::Bool => return Some("bool".into()),
            Element::Float(FloatFormat::X87 | FloatFormat::Binary128) => return Some("long double".into()),
            Element::Float(_) => 'f',
            Element::Signed | Element::Enum([..0, ..]) => 'i',
            Element::Unsigned | Element::Enum(_) | Element::Bitset(_) => 'u',
            Element::Other => return None,
        };
        Some(format!("{letter}{}", size.bits().0.max(8)))
    }
}

/// The bits of a native float's exponent and mantissa, and whether it has an integer bit.
fn native_fields(native: FloatFormat) -> [i128; 3] {
    [native.head().0 - 1, native.mantissa().0, native.has_integer_bit().into()].map(i128::from)
}

/// The name of the Python function that reads a code, and its arguments after the code and its width.
pub fn reading(member: &Member<'_>, seen: Seen) -> (&'static str, Vec<i128>) {
    if let (Seen::Optional(half), Coding::Integer(extension), Kind::Range(_, _, Some(none))) =
        (seen, member.coding(), member.kind)
    {
        return ("optional", vec![extension.least(member.width()), none, half.bits().0.into()]);
    }
    match member.coding() {
        Coding::Integer(extension) => ("window", vec![extension.least(member.width())]),
        Coding::Sentinel { min, max, also, origin } => ("sentinel", vec![min, max, also, origin]),
        Coding::Table { .. } => {
            ("table", (0..=member.width().mask()).map(|code| member.decode(code) as i128).collect())
        }
        Coding::Float(float) => {
            let own =
                [float.mantissa.0.into(), float.exponent_width().0.into(), float.exponent_range().0.into()];
            ("narrow", [own, native_fields(float.native)].concat())
        }
        Coding::Grid(grid) => {
            let numbers = [grid.step, grid.origin, grid.least()].map(|it| it.to_bits().into());
            (
                "grid",
                [&[grid.extension().least(grid.width)][..], &numbers, &native_fields(grid.native)].concat(),
            )
        }
    }
}
