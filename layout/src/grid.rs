//! `fixed` and `periodic`: evenly spaced numbers, stored as a count of steps.
//!
//! The arithmetic is that of binary64, and the pass emits the same operations in the same order. All of them
//! are exact, unless a periodic member's step is no power of two or 0 is not among its steps.

use crate::{Bits, Error, Extension, FloatFormat, Rounding};

/// The numbers `origin + count * step`, for the counts from `first` to `last`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The declared type.
    pub native: FloatFormat,
    /// Whether it is `periodic`.
    pub wraps: bool,
    /// The attribute's `MIN`.
    pub min: f64,
    /// The attribute's `MAX`.
    pub max: f64,
    /// The attribute's `BITS`.
    pub width: Bits,
    /// 0, or else `MIN` if that is no multiple of a periodic member's step.
    pub origin: f64,
    /// The distance between two neighbours.
    pub step: f64,
    /// The count of the least number.
    pub first: i64,
    /// The count of the greatest number.
    pub last: i64,
}

// No field is a NaN.
impl Eq for Grid {}

const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The greatest power of two that is at most this positive number.
const fn binade(value: f64) -> f64 {
    f64::from_bits(value.to_bits() >> 52 << 52)
}

/// The least count whose multiple of `step`, a power of two, is at least `bound`.
const fn ceiling(bound: f64, step: f64) -> i128 {
    let count = (bound / step) as i128;
    count + (count as f64 * step < bound) as i128
}

const fn round_ties_even(value: f64) -> f64 {
    let (magnitude, whole) = (value.abs(), power_of_two(52));
    if magnitude < whole { (magnitude + whole - whole).copysign(value) } else { value }
}

impl Grid {
    /// A grid with a step of `(max - min) / 2^bits`, and no counts yet.
    const fn new(native: FloatFormat, wraps: bool, min: f64, max: f64, bits: i128) -> Result<Grid, Error> {
        if !(min.is_finite() && max.is_finite() && min < max) {
            return Err(Error::EmptyInterval);
        } else if bits < 1 || bits > 64 {
            return Err(Error::StepsExceedType);
        }
        let (width, step) = (Bits(bits as u64), (max - min) / power_of_two(bits as i32));
        let grid = Grid { native, wraps, min, max, width, origin: 0.0, step, first: 0, last: 0 };
        // The margins keep the conversions' own numbers from overflowing, and from being subnormal.
        let reach = if matches!(native, FloatFormat::Binary32) { 124 } else { 960 };
        match grid.extent() <= power_of_two(reach) && step >= power_of_two(-reach) {
            true => Ok(grid),
            false => Err(Error::IntervalExceedsType),
        }
    }

    const fn extent(self) -> f64 {
        self.min.abs().max(self.max.abs())
    }

    const fn counting(self, first: i128, last: i128) -> Result<Grid, Error> {
        let precision = match self.native {
            FloatFormat::Binary32 => 24,
            FloatFormat::Binary64 => 53,
            // Two bits are spare, so that the detour through binary64 does not round a second time.
            FloatFormat::X87 | FloatFormat::Binary128 => 51,
        };
        match first >= -1 << precision && last <= 1 << precision {
            true => Ok(Grid { first: first as i64, last: last as i64, ..self }),
            false => Err(Error::StepsExceedType),
        }
    }

    pub(crate) const fn fixed(native: FloatFormat, min: f64, max: f64, bits: i128) -> Result<Grid, Error> {
        let mut grid = match Self::new(native, false, min, max, bits) {
            Ok(grid) => Grid { step: binade(grid.step) / 2.0, ..grid },
            error => return error,
        };
        while ceiling(max, grid.step) - ceiling(min, grid.step) > 1 << bits {
            grid.step *= 2.0;
        }
        grid.counting(ceiling(min, grid.step), ceiling(max, grid.step) - 1)
    }

    pub(crate) const fn periodic(native: FloatFormat, min: f64, max: f64, bits: i128) -> Result<Grid, Error> {
        let mut grid = match Self::new(native, true, min, max, bits) {
            Ok(grid) => grid,
            error => return error,
        };
        let mut first = round_ties_even(min / grid.step);
        if first * grid.step != min {
            (grid.origin, first) = (min, 0.0);
        }
        // Rounding errors must stay below half a step, so that a value that was read is stored as it was.
        let finest = if matches!(native, FloatFormat::Binary32) { -22 } else { -49 };
        if !grid.is_exact() && grid.step < binade(grid.extent()) * power_of_two(finest) {
            return Err(Error::StepsExceedType);
        }
        grid.counting(first as i128, first as i128 + (1 << bits) - 1)
    }

    /// Whether its numbers are multiples of a power of two, so that no operation of a read or a store errs.
    pub const fn is_exact(self) -> bool {
        self.origin == 0.0 && self.step == binade(self.step)
    }

    /// How a count is read from its low bits.
    pub const fn extension(self) -> Extension {
        Extension::of(self.first as i128, self.last as i128, self.width)
    }

    /// The distance after which a periodic member repeats.
    pub const fn period(self) -> f64 {
        self.step * power_of_two(self.width.0 as i32)
    }

    /// What a store first clamps its value to. A NaN counts as the lower bound.
    pub const fn clamp(self) -> (f64, f64) {
        if !self.wraps {
            return (self.first as f64 * self.step, self.last as f64 * self.step);
        }
        // Every binary64 beyond this is a whole number of periods away.
        let far = self.period() * power_of_two(54);
        (self.origin - far, self.origin + far)
    }

    /// The least value that is read: the first number, rounded up to the declared type.
    pub const fn least(self) -> f64 {
        let exact = self.origin + self.first as f64 * self.step;
        match self.native {
            FloatFormat::Binary32 if (exact as f32 as f64) < exact => {
                // The next number up, which `next_up` gives only from Rust 1.86 on.
                let bits = (exact as f32).to_bits();
                f32::from_bits(if exact < 0.0 { bits - 1 } else { bits + 1 }) as f64
            }
            FloatFormat::Binary32 => exact as f32 as f64,
            _ => exact,
        }
    }

    /// The values that a checked build lets pass. A bound counts also as the declared type rounds it.
    pub const fn allowed(self) -> (f64, f64) {
        let native = self.native;
        match self.wraps {
            true => (f64::MIN, f64::MAX),
            false => (
                self.min.min(native.to_binary64(native.nearest_to(self.min))),
                self.max.max(native.to_binary64(native.nearest_to(self.max))),
            ),
        }
    }

    pub(crate) const fn allows(self, native: u128) -> bool {
        let (value, (min, max)) = (self.native.to_binary64(native), self.allowed());
        min <= value && value <= max
    }

    pub(crate) const fn encode(self, native: u128, rounding: Rounding) -> u128 {
        let (value, (low, high)) = (self.native.to_binary64(native), self.clamp());
        let value = if value > low { value.min(high) } else { low };
        let steps = if self.wraps {
            let turns = (value - self.origin) / self.period();
            (turns - round_ties_even(turns)) * power_of_two(self.width.0 as i32)
        } else {
            value / self.step
        };
        let nearest = round_ties_even(steps);
        let code = nearest as i128 as u128 & self.width.mask();
        if !matches!(rounding, Rounding::Truncate) || self.native.to_binary64(self.decode(code)) == value {
            return code;
        }
        let (down, up) = (value > 0.0 && nearest > steps, value < 0.0 && nearest < steps);
        (code + up as u128).wrapping_sub(down as u128)
    }

    pub(crate) const fn decode(self, code: u128) -> u128 {
        let value = self.extension().read(code, self.width) as f64 * self.step + self.origin;
        self.native.nearest_to(value.max(self.least()))
    }
}
