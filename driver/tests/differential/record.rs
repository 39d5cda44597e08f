//! A generated record, and what the format's rules say about its size. Nothing here asks the layout crate.

use crate::precision::{Format, Precision, Rounding};

/// The type of a member's elements, with the arguments of its attributes.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Bool,
    /// Distinct values, in the order of their declaration.
    Enum {
        integer: Integer,
        values: Vec<i128>,
    },
    Range {
        integer: Integer,
        min: i128,
        max: i128,
        also: Option<i128>,
    },
    Float {
        format: Format,
        precision: Precision,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Integer {
    pub bits: u32,
    pub is_signed: bool,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub kind: Kind,
    pub dimensions: Vec<usize>,
    pub is_packed: bool,
    pub group: Option<usize>,
    /// The mode that a packed float states.
    pub rounding: Option<Rounding>,
    /// Picks among the ways to declare it.
    pub style: usize,
}

/// How the members are spread over structs. A language without a shape uses a flat struct.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Flat,
    /// In C++ the attributes take template arguments. In Rust the struct is generic and not `repr(C)`.
    Generic,
    /// The members before this one are in a struct that is the record's first member.
    Nested(usize),
    /// The members before this one are in a base class.
    Derived(usize),
    /// The members before this one are in a virtual base class.
    Virtual(usize),
    /// A C++ class whose constructor initialises each member.
    Constructed,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub members: Vec<Member>,
    pub shape: Shape,
}

/// Where the packed bytes of a flat record lie.
pub struct Extent {
    pub start: usize,
    pub length: usize,
    pub record_size: usize,
}

impl Integer {
    pub fn min(self) -> i128 {
        if self.is_signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn max(self) -> i128 {
        self.min() + (1 << self.bits) - 1
    }
}

impl Kind {
    pub fn is_float(&self) -> bool {
        matches!(self, Kind::Float { .. })
    }

    pub fn allows_zero(&self) -> bool {
        match self {
            Kind::Enum { values, .. } => values.contains(&0),
            Kind::Range { min, max, also, .. } => (*min..=*max).contains(&0) || *also == Some(0),
            Kind::Float { precision, .. } => precision.allows_zero(),
            Kind::Bool => true,
        }
    }

    pub fn width(&self) -> usize {
        let to_count = |values: u128| values.next_power_of_two().ilog2();
        let bits = match self {
            Kind::Bool => 1,
            Kind::Enum { values, .. } => to_count(values.len() as u128),
            Kind::Range { min, max, also, .. } => {
                to_count((max - min + 1) as u128 + u128::from(also.is_some()))
            }
            Kind::Float { format, precision } => precision.width(*format) as u32,
        };
        bits as usize
    }

    /// Also the alignment, on the 64-bit targets that run these tests.
    fn native_size(&self) -> usize {
        match self {
            Kind::Bool => 1,
            Kind::Enum { integer, .. } | Kind::Range { integer, .. } => integer.bits as usize / 8,
            Kind::Float { format: Format::Single, .. } => 4,
            Kind::Float { format: Format::Double, .. } => 8,
            Kind::Float { format: Format::Long, .. } => 16,
        }
    }
}

impl Member {
    pub fn elements(&self) -> usize {
        self.dimensions.iter().product()
    }

    /// How many elements a pointer can walk over.
    pub fn row(&self) -> usize {
        self.dimensions.last().copied().unwrap_or(1)
    }
}

impl Record {
    /// The members with the type and the allowed values of `member`, which may keep other bits. It is one of them.
    pub fn alike(&self, member: usize) -> Vec<usize> {
        let is_alike = |&other: &usize| match (&self.members[member].kind, &self.members[other].kind) {
            (Kind::Float { format: first, .. }, Kind::Float { format: second, .. }) => first == second,
            (Kind::Enum { .. }, _) => member == other,
            (first, second) => first == second,
        };
        (0..self.members.len()).filter(is_alike).collect()
    }

    /// Only a flat record has the same extent in every language.
    pub fn extent(&self) -> Option<Extent> {
        let (mut start, mut alignment) = (0usize, 1);
        let mut groups = std::collections::HashMap::new();
        for member in &self.members {
            if member.is_packed {
                *groups.entry(member.group).or_insert(0) += member.kind.width() * member.elements();
            } else {
                let size = member.kind.native_size();
                start = start.next_multiple_of(size) + size * member.elements();
                alignment = alignment.max(size);
            }
        }
        let length: usize = groups.values().map(|bits| bits.div_ceil(8)).sum();
        let record_size = (start + length).next_multiple_of(alignment);
        // The languages disagree on the size of an empty struct.
        (self.shape == Shape::Flat && record_size > 0).then_some(Extent { start, length, record_size })
    }
}
