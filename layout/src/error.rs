//! What can be wrong with a member or a record, in words that serve all three languages.

use crate::FloatFormat;

/// Why a member or a record has no layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// `pack` on an integer.
    PackOnInteger,
    /// `pack` or `pack_range` on a float.
    NeedsMantissa,
    /// `pack_range` or `mantissa` on a bool, an enum or a bit set.
    NeedsPack,
    /// `mantissa` on an integer.
    MantissaOnInteger,
    /// `rounding` on a member that is no float.
    RoundingNeedsFloat,
    /// Any attribute on a type that none applies to.
    UnsupportedType,
    /// `MIN > MAX`.
    EmptyRange,
    /// A bound that the member's type cannot hold.
    RangeExceedsType,
    /// A count of mantissa bits that the format does not have.
    Mantissa(FloatFormat),
    /// An enum with no enumerators.
    EmptyEnum,
    /// An array with no elements.
    EmptyArray,
    /// More than [`MAX_STORAGE`](crate::MAX_STORAGE).
    TooLarge,
    /// Parts of a description that contradict each other. No front end writes these.
    Inconsistent,
}

impl Error {
    /// The cause and the remedy, to follow "cannot pack member 'x': ".
    pub const fn message(self) -> &'static str {
        match self {
            Self::PackOnInteger => "'pack' cannot know the range of an integer; write pack_range(MIN, MAX)",
            Self::NeedsMantissa => "it is a floating-point member; write mantissa(BITS)",
            Self::NeedsPack => "a bool, an enum or a bit set needs no range or mantissa; write pack",
            Self::MantissaOnInteger => "an integer has no mantissa; write pack_range(MIN, MAX)",
            Self::RoundingNeedsFloat => "only a floating-point member is rounded; remove 'rounding'",
            Self::UnsupportedType => {
                "its type is not a bool, an enum, an integer of 8 to 64 bits, a float, or a fixed-size array \
                 of these; remove the attribute"
            }
            Self::EmptyRange => "its range is empty; write pack_range(MIN, MAX) with MIN <= MAX",
            Self::RangeExceedsType => "its range does not fit its type; narrow the range or widen the type",
            Self::Mantissa(FloatFormat::Binary32) => "its type has 23 mantissa bits; keep 1 to 23",
            Self::Mantissa(FloatFormat::Binary64) => "its type has 52 mantissa bits; keep 1 to 52",
            Self::Mantissa(FloatFormat::X87) => "its type has 63 mantissa bits; keep 1 to 63",
            Self::Mantissa(FloatFormat::Binary128) => "its type has 112 mantissa bits; keep 1 to 112",
            Self::EmptyEnum => "its enum has no enumerators here; list them first, or remove the attribute",
            Self::EmptyArray => "it is an array with no elements; give it a size, or remove the attribute",
            Self::TooLarge => {
                "the packed members of one record exceed the limit of 16 MiB; split the record, or use an \
                 array of smaller records"
            }
            Self::Inconsistent => {
                "its description is inconsistent; build it again with one tightpack version"
            }
        }
    }
}

impl core::fmt::Display for Error {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str(self.message())
    }
}

impl core::error::Error for Error {}
