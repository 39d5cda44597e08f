//! The model's number formats: how wide each is, and what it holds after a store.
//!
//! Every step is a power of two, so `f64` does all of this arithmetic without error.

/// The declared type of a float.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Single,
    Double,
    /// `long double`. Programs compute in `double`, and these members hold only values of it.
    Long,
}

/// The attributes that say which values a float holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    Mantissa {
        kept: i32,
        exponents: Option<(i32, i32)>,
        is_nonnegative: bool,
    },
    Fixed {
        min: f64,
        max: f64,
        bits: i32,
    },
    /// The period is a power of two, and `min` a multiple of the step.
    Periodic {
        min: f64,
        max: f64,
        bits: i32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rounding {
    Truncate,
    Nearest,
}

/// The numbers `first * step` to `last * step`.
pub struct Steps {
    pub step: f64,
    pub first: i128,
    pub last: i128,
}

pub const BINARY32: Precision = Precision::ieee(23, -126, 127);
pub const BINARY16: Precision = Precision::ieee(10, -14, 15);
pub const BFLOAT16: Precision = Precision::ieee(7, -126, 127);

/// The double that is nearest to 2 to this power.
pub fn power(exponent: i32) -> f64 {
    match exponent {
        ..-1074 => 0.0,
        -1074..-1022 => f64::from_bits(1 << (exponent + 1074)),
        -1022..1024 => f64::from_bits(((exponent + 1023) as u64) << 52),
        1024.. => f64::INFINITY,
    }
}

/// The exponent of the leading bit of a finite value that is not zero.
fn exponent_of(value: f64) -> i32 {
    let bits = value.abs().to_bits();
    if value.is_subnormal() { bits.ilog2() as i32 - 1074 } else { (bits >> 52) as i32 - 1023 }
}

fn exponent_width((min, max): (i32, i32)) -> i32 {
    ((max - min + 3) as u32).next_power_of_two().ilog2() as i32
}

impl Format {
    pub fn mantissa(self) -> i32 {
        match self {
            Format::Single => 23,
            Format::Double => 52,
            Format::Long => 63,
        }
    }

    pub fn exponents(self) -> (i32, i32) {
        match self {
            Format::Single => (-126, 127),
            Format::Double => (-1022, 1023),
            Format::Long => (-16382, 16383),
        }
    }

    /// The least and the greatest normal exponent under `exponent`, whose spare codes extend it upwards.
    pub fn reach(self, exponents: Option<(i32, i32)>) -> (i32, i32) {
        let stated = exponents.unwrap_or(self.exponents());
        (stated.0, (stated.0 + (1 << exponent_width(stated)) - 3).min(self.exponents().1))
    }
}

impl Rounding {
    fn whole(self, value: f64) -> f64 {
        if self == Rounding::Nearest { value.round_ties_even() } else { value.trunc() }
    }
}

impl Steps {
    pub fn of(min: f64, max: f64, bits: i32) -> Steps {
        let with = |step: f64| Steps {
            step,
            first: (min / step).ceil() as i128,
            last: (max / step).ceil() as i128 - 1,
        };
        let finest = exponent_of(max - min) - bits - 2;
        let mut all = (finest..).map(power).map(with);
        all.find(|steps| steps.last - steps.first < 1 << bits).expect("a step is wide enough")
    }
}

impl Precision {
    const fn ieee(kept: i32, min: i32, max: i32) -> Precision {
        Precision::Mantissa { kept, exponents: Some((min, max)), is_nonnegative: false }
    }

    pub fn mantissa(kept: i32) -> Precision {
        Precision::Mantissa { kept, exponents: None, is_nonnegative: false }
    }

    pub fn width(self, format: Format) -> i32 {
        match self {
            Precision::Mantissa { kept, exponents, is_nonnegative } => {
                i32::from(!is_nonnegative) + exponent_width(exponents.unwrap_or(format.exponents())) + kept
            }
            Precision::Fixed { bits, .. } | Precision::Periodic { bits, .. } => bits,
        }
    }

    pub fn allows_zero(self) -> bool {
        match self {
            Precision::Mantissa { .. } => true,
            Precision::Fixed { min, max, .. } | Precision::Periodic { min, max, .. } => {
                (min..max).contains(&0.0)
            }
        }
    }

    /// What a member reads as after a store of `value`.
    ///
    /// `fixed` and `periodic` promise only some value in range for a NaN or an infinity, but the same in every build.
    /// The model names it: under `fixed` a NaN counts as very low, and under `periodic` all three count as 0.
    pub fn stored(self, format: Format, stated: Option<Rounding>, value: f64) -> f64 {
        let is_bare = matches!(self, Precision::Mantissa { exponents: None, .. });
        let rounding = stated.unwrap_or(if is_bare { Rounding::Truncate } else { Rounding::Nearest });
        match self {
            Precision::Mantissa { is_nonnegative: true, .. } if value <= 0.0 => 0.0,
            Precision::Mantissa { .. } if value == 0.0 || !value.is_finite() => value,
            Precision::Mantissa { kept, exponents, .. } => {
                let (least, greatest) = format.reach(exponents);
                // No double has a bit below 2^-1074.
                let step = power((exponent_of(value).max(least) - kept).max(-1074));
                let count = rounding.whole(value.abs() / step);
                let magnitude = if count == 0.0 { 0.0 } else { count * step };
                match magnitude < power(greatest + 1) {
                    true => magnitude,
                    false if is_bare || rounding == Rounding::Truncate => {
                        (2.0 - power(-kept)) * power(greatest)
                    }
                    false => f64::INFINITY,
                }
                .copysign(value)
            }
            Precision::Fixed { min, max, bits } => {
                let Steps { step, first, last } = Steps::of(min, max, bits);
                let count = if value.is_nan() { first } else { rounding.whole(value / step) as i128 };
                count.clamp(first, last) as f64 * step
            }
            Precision::Periodic { min, max, bits } => {
                let Steps { step, first, .. } = Steps::of(min, max, bits);
                let count =
                    if value.is_finite() { rounding.whole(value % (max - min) / step) as i128 } else { 0 };
                (first + (count - first).rem_euclid(1 << bits)) as f64 * step
            }
        }
    }
}
