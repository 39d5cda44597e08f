//! The ways in which a store can drop mantissa bits.

use crate::{Bits, FloatFormat};

/// How a store picks between the two storable values around a float. No mode makes a finite value infinite.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rounding {
    /// The one closer to zero.
    #[default]
    Truncate,
    /// The closer one; of two that are equally close, the one whose last bit is 0.
    Nearest,
    /// Either, with a chance that grows with closeness. Constants round as with [`Nearest`](Self::Nearest).
    Stochastic,
}

impl Rounding {
    /// Every mode. A descriptor names a mode by its position here.
    pub const ALL: [Rounding; 3] = [Self::Truncate, Self::Nearest, Self::Stochastic];

    /// The mode's name in attributes and in IR metadata.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Truncate => "truncate",
            Self::Nearest => "nearest",
            Self::Stochastic => "stochastic",
        }
    }

    /// The mode of this name.
    pub fn from_name(name: &str) -> Option<Rounding> {
        Self::ALL.into_iter().find(|mode| mode.name() == name)
    }

    /// The code of the constant `native`, given its `truncated` code.
    pub(crate) const fn apply(self, format: FloatFormat, kept: Bits, native: u128, truncated: u128) -> u128 {
        let cut = Bits(format.mantissa().0 - kept.0);
        if matches!(self, Self::Truncate) || cut.0 == 0 {
            return truncated;
        }
        let is_closer = (native & cut.mask()) + (truncated & 1) > 1 << (cut.0 - 1);
        // Codes ascend with magnitude, so a carry out of the mantissa gives the next power of two.
        let magnitude = truncated & Bits(format.head().0 - 1 + kept.0).mask();
        let infinity = (format.head().mask() >> 1) << kept.0;
        truncated + (is_closer && magnitude + 1 < infinity) as u128
    }
}
