//! The ways in which a store can round.

use crate::attribute::same_text;

/// How a store picks between the two storable values around a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// The one closer to zero.
    Truncate,
    /// The closer one; of two that are equally close, the one whose last bit is 0.
    Nearest,
    /// Either, with a chance that grows with closeness. Constants round as with [`Nearest`](Self::Nearest).
    Stochastic,
    /// The same, by a hash of the value, its place in the record and one number for the whole process.
    Dithered,
}

impl Rounding {
    /// Every mode. A descriptor names a mode by its position here.
    pub const ALL: [Rounding; 4] = [Self::Truncate, Self::Nearest, Self::Stochastic, Self::Dithered];

    /// The mode's name in attributes and in IR metadata.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Truncate => "truncate",
            Self::Nearest => "nearest",
            Self::Stochastic => "stochastic",
            Self::Dithered => "dithered",
        }
    }

    /// The mode of this name.
    pub const fn from_name(name: &str) -> Option<Rounding> {
        let mut i = 0;
        while i < Self::ALL.len() {
            if same_text(Self::ALL[i].name(), name) {
                return Some(Self::ALL[i]);
            }
            i += 1;
        }
        None
    }

    /// Whether it picks a neighbour by chance.
    pub const fn is_random(self) -> bool {
        matches!(self, Self::Stochastic | Self::Dithered)
    }
}
