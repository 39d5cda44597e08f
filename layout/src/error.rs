//! What can be wrong with a member or a record, in words that serve all three languages.

use crate::FloatFormat;

/// Why a member or a record has no layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// An attribute with the wrong arguments, or one that contradicts another. The table of attributes has the words.
    Attribute(&'static str),
    /// Attributes of which none packs.
    NotPacked,
    /// `pack` on an integer.
    PackOnInteger,
    /// `pack` or `pack_range` on a float.
    NeedsMantissa,
    /// `pack_range` or `mantissa` on a bool, an enum or a bit set.
    NeedsPack,
    /// A format for floats on an integer.
    MantissaOnInteger,
    /// `rounding` on a member that is no float.
    RoundingNeedsFloat,
    /// `rounding` with a word that is no mode.
    UnknownRounding,
    /// `exponent` or `nonnegative` without `mantissa`.
    BesideMantissa,
    /// `also` without `pack_range`.
    BesideRange,
    /// `also` with a value that the member's type cannot hold.
    AlsoExceedsType,
    /// `also` with a value of the range.
    AlsoInRange,
    /// `exponent` with `MIN > MAX`.
    EmptyExponents,
    /// An exponent that the format does not have.
    Exponent(FloatFormat),
    /// `fixed` or `periodic` with bounds that are not finite, or not ascending.
    EmptyInterval,
    /// `fixed` or `periodic` with bounds or steps at the edge of what the type holds, or beyond.
    IntervalExceedsType,
    /// `fixed` or `periodic` with no bits, or with values that the type cannot tell apart.
    StepsExceedType,
    /// `atomic` on elements that no word holds.
    AtomicTooWide,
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
            Self::Attribute(message) => message,
            Self::NotPacked => {
                "only a packed member has a group, a rounding or a further property; add pack, pack_range, \
                 mantissa, fixed or periodic"
            }
            Self::PackOnInteger => "'pack' cannot know the range of an integer; write pack_range(MIN, MAX)",
            Self::NeedsMantissa => "it is a floating-point member; write mantissa(BITS), or another format",
            Self::NeedsPack => "a bool, an enum or a bit set needs no range or mantissa; write pack",
            Self::MantissaOnInteger => {
                "an integer has no mantissa and no fraction; write pack_range(MIN, MAX)"
            }
            Self::RoundingNeedsFloat => "only a floating-point member is rounded; remove 'rounding'",
            Self::UnknownRounding => {
                "its rounding is unknown; write rounding(truncate), nearest, stochastic or dithered"
            }
            Self::BesideMantissa => "'exponent' and 'nonnegative' go beside mantissa(BITS); remove them",
            Self::BesideRange => "'also' goes beside pack_range(MIN, MAX); remove it",
            Self::AlsoExceedsType => "the value in 'also' does not fit its type; cast it to that type",
            Self::AlsoInRange => "the value in 'also' is in its range already; remove 'also'",
            Self::EmptyExponents => {
                "its range of exponents is empty; write exponent(MIN, MAX) with MIN <= MAX"
            }
            Self::Exponent(FloatFormat::Binary32) => {
                "its type has the exponents -126 to 127; stay within them"
            }
            Self::Exponent(FloatFormat::Binary64) => {
                "its type has the exponents -1022 to 1023; stay within them"
            }
            Self::Exponent(FloatFormat::X87 | FloatFormat::Binary128) => {
                "its type has the exponents -16382 to 16383; stay within them"
            }
            Self::EmptyInterval => "its range is empty or infinite; write finite bounds with MIN < MAX",
            Self::IntervalExceedsType => {
                "its bounds are too large, or its steps too small, for its type; measure it in other units"
            }
            Self::StepsExceedType => {
                "its type cannot tell that many steps apart in that range; keep at least 1 bit and fewer than \
                 now, move the range towards 0, or declare a float as a double"
            }
            Self::AtomicTooWide => "an atomic element has at most 64 bits; keep fewer, or remove 'atomic'",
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
