//! What `tightpack layout` tells about each record. `--json` prints exactly these types.

use serde::Serialize;
use tightpack_layout::{self as layout, Element, FORMAT_VERSION, Kind, Placement, Seen};

use crate::report::{LooseView, Report, Reported, View};

#[derive(Serialize)]
pub struct Layouts {
    format_version: u8,
    pub records: Vec<Record>,
}

/// A generic Rust record has no sizes and no plain members here, and its offsets count from its storage.
#[derive(Default, Serialize)]
pub struct Record {
    pub name: String,
    pub file: Option<String>,
    pub line: Option<u32>,
    pub size: Option<u64>,
    pub natural_size: Option<u64>,
    pub align: Option<u64>,
    pub storage_size: u64,
    pub padding_bits: u64,
    /// In the order of memory.
    pub members: Vec<Member>,
    pub groups: Vec<Group>,
    pub padding: Vec<Span>,
    pub views: Vec<View>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Span {
    pub bit_offset: u64,
    pub bits: u64,
}

#[derive(Serialize)]
pub struct Member {
    pub name: String,
    #[serde(flatten)]
    pub span: Span,
    /// The type of its innermost elements, if that is a number or a struct.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_base: bool,
    pub packed: Option<Packed>,
}

#[derive(Serialize)]
pub struct Packed {
    #[serde(rename = "type")]
    pub ty: String,
    pub group: String,
    pub count: u64,
    pub element_bits: u64,
    /// The size of the words of an atomic member. An element that would straddle two starts the next.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub atomic_word_bits: Option<u64>,
    #[serde(flatten)]
    pub holds: Holds,
    /// For the Python module.
    pub reading: (&'static str, Vec<i128>),
    /// The bit at which each element starts in the member, unless they lie in a row.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element_offsets: Option<Vec<u64>>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Holds {
    Bool,
    Range {
        min: i128,
        max: i128,
        #[serde(skip_serializing_if = "Option::is_none")]
        also: Option<i128>,
    },
    Enum {
        values: Vec<i128>,
    },
    Float {
        mantissa: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        exponent: Option<(i32, i32)>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        nonnegative: bool,
        rounding: &'static str,
    },
    Fixed(Steps),
    Periodic(Steps),
    Bitset,
}

#[derive(Serialize)]
pub struct Steps {
    pub min: f64,
    pub max: f64,
    pub step: f64,
    pub rounding: &'static str,
}

#[derive(PartialEq, Serialize)]
pub struct Group {
    pub name: String,
    pub offset: u64,
    pub size: u64,
}

impl Span {
    pub fn end(self) -> u64 {
        self.bit_offset + self.bits
    }
}

fn holds(member: &layout::Member<'_>) -> Holds {
    let rounding = member.rounding().name();
    match member.kind {
        Kind::Bool => Holds::Bool,
        Kind::Range(min, max, also) => Holds::Range { min, max, also },
        Kind::Enum(values) => Holds::Enum { values: values.into() },
        Kind::Float(float) => Holds::Float {
            mantissa: float.mantissa.0,
            exponent: float.exponents.map(|_| float.exponent_range()),
            nonnegative: !float.is_signed,
            rounding,
        },
        Kind::Grid(layout::Grid { min, max, step, wraps, .. }) => {
            (if wraps { Holds::Periodic } else { Holds::Fixed })(Steps { min, max, step, rounding })
        }
        Kind::Bitset(_) => Holds::Bitset,
    }
}

/// A descriptor does not say whether a range without negative values is of a signed type.
fn element<'a>(member: &layout::Member<'a>) -> Element<'a> {
    match member.kind {
        Kind::Bool => Element::Bool,
        Kind::Range(..0, ..) | Kind::Range(_, _, Some(..0)) => Element::Signed,
        Kind::Range(..) | Kind::Bitset(_) => Element::Unsigned,
        Kind::Enum(values) => Element::Enum(values),
        Kind::Float(layout::Float { native, .. }) | Kind::Grid(layout::Grid { native, .. }) => {
            Element::Float(native)
        }
    }
}

fn element_offsets(member: &layout::Member<'_>, placement: Placement) -> Option<Vec<u64>> {
    let offset = |index| placement.element(member, index).0.0 - placement.offset.0;
    let last = member.count - 1;
    (offset(last) != last * member.width().0).then(|| (0..member.count).map(offset).collect())
}

/// The bits of the first `size` bytes that no member uses.
fn padding(members: &[Member], size: u64) -> Vec<Span> {
    let (mut gaps, mut end) = (Vec::new(), 0);
    for span in members.iter().map(|member| member.span).chain([Span { bit_offset: 8 * size, bits: 0 }]) {
        if span.bit_offset > end {
            gaps.push(Span { bit_offset: end, bits: span.bit_offset - end });
        }
        end = end.max(span.end());
    }
    gaps
}

fn record(reported: &Reported) -> Record {
    let (sizes, storage_size) = (reported.sizes.as_ref(), reported.record.storage().0);
    let plain = sizes.iter().flat_map(|sizes| &sizes.plain).map(|field| Member {
        name: field.name.clone(),
        span: Span { bit_offset: 8 * field.offset, bits: 8 * field.size },
        element: field.element.clone(),
        is_base: field.is_base,
        packed: None,
    });
    let (mut members, mut groups): (Vec<_>, _) = (plain.collect(), Vec::new());
    for (index, member) in reported.record.members().enumerate() {
        let placement = reported.record.placement(index);
        let offset = sizes.map_or(0, |sizes| sizes.storage_offset) + placement.group_start.0;
        let group = Group { name: member.group.into(), offset, size: placement.group_size.0 };
        members.push(Member {
            name: member.name.into(),
            span: Span { bit_offset: 8 * offset + placement.offset.0, bits: placement.extent(&member).0 },
            element: element(&member).name(member.size),
            is_base: false,
            packed: Some(Packed {
                ty: reported.packed[index].ty.clone(),
                group: member.group.into(),
                count: member.count,
                element_bits: member.width().0,
                atomic_word_bits: member.is_atomic.then_some(placement.word.bits().0),
                holds: holds(&member),
                reading: layout::reading(&member, Seen::Native),
                element_offsets: element_offsets(&member, placement),
            }),
        });
        if !groups.contains(&group) {
            groups.push(group);
        }
    }
    members.sort_by_key(|member| member.span.bit_offset);
    let padding = padding(&members, sizes.map_or(storage_size, |sizes| sizes.size));
    Record {
        name: reported.name.clone(),
        file: Some(reported.file.clone()),
        line: Some(reported.line),
        size: sizes.map(|sizes| sizes.size),
        natural_size: sizes.map(|sizes| sizes.natural_size),
        align: sizes.map(|sizes| sizes.align),
        storage_size,
        padding_bits: padding.iter().map(|gap| gap.bits).sum(),
        members,
        groups,
        padding,
        views: reported.views.clone().unwrap_or_default(),
    }
}

pub fn layouts(report: &Report) -> Layouts {
    let mut records: Vec<_> = report.records.iter().map(record).collect();
    for LooseView { record: name, extent, view } in &report.views {
        let has_listed = |reported: &Reported| {
            reported.record.name() == name
                && reported.views.as_ref().is_some_and(|views| views.contains(view))
        };
        if report.records.iter().any(has_listed) {
            continue;
        }
        match records.iter_mut().find(|record| record.name == *name && record.size == Some(*extent)) {
            Some(record) => record.views.push(view.clone()),
            // A struct without packed members, or an instance of a generic record.
            None => {
                let (name, size, views) = (name.clone(), Some(*extent), vec![view.clone()]);
                records.push(Record { name, size, views, ..Record::default() });
            }
        }
    }
    Layouts { format_version: FORMAT_VERSION, records }
}
