//! `fixed` and `periodic`, against exact arithmetic.

use std::f64::consts::{PI, TAU};

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, Zero};
use proptest::{prelude::*, sample::select};
use tightpack_layout::{Attribute, Error, Member, Mistake, Rounding};

use crate::{
    FORMATS,
    exact::{count, exponent_of, power, real},
    float,
    model::{DOUBLE, FLOAT, Format, ones, strategies},
    modes, rounding, steps,
};

/// A member, as its attributes state it.
#[derive(Clone, Copy, Debug)]
pub struct Even {
    format: Format,
    wraps: bool,
    min: f64,
    max: f64,
    bits: u32,
    stated: Option<Rounding>,
}

/// The numbers `first * step` to `last * step`.
struct Multiples {
    step: BigInt,
    first: BigInt,
    last: BigInt,
}

impl Even {
    fn outcome(self) -> Result<Member<'static>, Mistake> {
        let name = if self.wraps { Attribute::Periodic } else { Attribute::Fixed };
        let packing = steps(name, self.min, self.max, self.bits.into());
        float(self.format, &Vec::from_iter([packing].into_iter().chain(self.stated.map(rounding))))
    }

    pub fn member(self) -> Member<'static> {
        self.outcome().unwrap()
    }

    /// The same with as many of its bits as its type takes.
    fn accepted(self) -> Option<Even> {
        (1..=self.bits).rev().map(|bits| Even { bits, ..self }).find(|even| even.outcome().is_ok())
    }

    fn mode(self) -> Rounding {
        self.stated.unwrap_or(Rounding::Nearest)
    }

    fn length(self) -> BigInt {
        real(self.max) - real(self.min)
    }

    /// The type, or `double` for a wider one: bounds and arithmetic have no more precision than that.
    fn working(self) -> Format {
        if self.format == FLOAT { FLOAT } else { DOUBLE }
    }

    /// The values of `fixed`. They are also those of `periodic`, if its bounds are multiples of a power of two.
    fn multiples(self) -> Multiples {
        let with = |step: BigInt| {
            let ceiling = |bound: f64| -real(-bound).div_euclid(&step);
            Multiples { first: ceiling(self.min), last: ceiling(self.max) - 1, step }
        };
        let finest = exponent_of(&self.length()) - self.bits as i32 - 2;
        (finest..)
            .map(power)
            .map(with)
            .find(|it| &it.last - &it.first < BigInt::from(1) << self.bits)
            .unwrap()
    }

    /// Natives at and around some steps and ties: near both ends, near 0, inside, and some lengths away.
    fn samples(self, step: &BigInt, start: &BigInt, random: u64, turns: i64) -> Vec<u128> {
        let inside = start + step * (u128::from(random) & ones(self.bits));
        let end = start + self.length() / step * step;
        let anchors = [start.clone(), end, BigInt::zero(), &inside + self.length() * turns, inside];
        let ties = anchors.iter().flat_map(|anchor| (-2..=1).map(move |halves| anchor + step * halves / 2));
        let values = ties.chain([real(self.min), real(self.max)]);
        values.flat_map(|value| [-1, 0, 1].map(|places| self.format.near(&value, places))).collect()
    }

    /// Stores a value, checks what holds for every store, and returns what is read.
    fn stored(self, member: &Member<'_>, native: u128) -> Result<BigInt, TestCaseError> {
        let code = member.encode(native);
        let read = member.decode(code);
        let value = self.format.value(read).filter(|value| (real(self.min)..real(self.max)).contains(value));
        let Some(value) = value else {
            return Err(TestCaseError::fail(format!(
                "{native:#x} reads as {read:#x}, which is out of range"
            )));
        };
        prop_assert_eq!(self.format.native(&value), read, "{:#x} reads as -0", native);
        prop_assert_eq!(member.encode(read), code, "{:#x} changes when it is stored again", native);
        prop_assert!(member.allows(read));
        Ok(value)
    }
}

fn with_bounds(wraps: bool, bounds: impl Strategy<Value = (f64, f64)>) -> impl Strategy<Value = Even> {
    let bits = prop_oneof![1..=24u32, 1..=64u32, select(&[1, 2, 16, 32])];
    (select(FORMATS), bounds, bits, modes()).prop_map(move |(format, (min, max), bits, stated)| Even {
        format,
        wraps,
        min,
        max,
        bits,
        stated,
    })
}

fn bounds() -> impl Strategy<Value = (f64, f64)> {
    let usual = [
        (-PI, PI),
        (0.0, TAU),
        (0.1, 0.7),
        (-0.7, -0.1),
        (0.0, 1.0),
        (-4.0, 4.0),
        (0.0, 360.0),
        (-1e-30, 1.0),
    ];
    let drawn = (-10.0..10.0, 0.01..20.0).prop_map(|(min, length): (f64, f64)| (min, min + length));
    let whole = (-40..40, 1..80).prop_map(|(min, length)| (f64::from(min), f64::from(min + length)));
    let scale = prop_oneof![3 => Just(0), 1 => -25..50].prop_map(|exponent| 2f64.powi(exponent));
    (prop_oneof![select(usual.to_vec()), drawn, whole], scale)
        .prop_map(|((min, max), by)| (min * by, max * by))
}

/// A periodic member whose step is a power of two, of which its bounds are multiples.
fn binary_periodic() -> impl Strategy<Value = Even> {
    let start = prop_oneof![Just(0.0), Just(-0.5), -3.0..3.0f64];
    (with_bounds(true, Just((0.0, 1.0))), start, -20..20).prop_filter_map(
        "no bits fit",
        |(even, start, exponent)| {
            let (count, period) = (2f64.powi(even.bits as i32), 2f64.powi(exponent));
            let min = (start * count).floor() / count * period;
            Some(Even { min, max: min + period, ..even }).filter(|even| even.outcome().is_ok())
        },
    )
}

fn accepted(wraps: bool) -> impl Strategy<Value = Even> {
    with_bounds(wraps, bounds()).prop_filter_map("no bits fit", Even::accepted)
}

pub fn even() -> impl Strategy<Value = Even> {
    prop_oneof![accepted(false), accepted(true)]
}

proptest! {
    #![proptest_config(strategies::config(60))]

    #[test]
    fn the_width_is_as_stated_and_any_code_reads_as_a_number(even in even(), codes: [u128; 8]) {
        let member = even.member();
        prop_assert_eq!(member.width().0, u64::from(even.bits));
        for code in codes.map(|code| code & ones(even.bits)) {
            let (value, range) = (even.format.value(member.decode(code)), real(even.min)..real(even.max));
            // `fixed` may have codes that no store writes.
            prop_assert!(value.is_some_and(|value| !even.wraps || range.contains(&value)), "code {code:#x}");
        }
    }

    #[test]
    fn zero_bits_read_as_zero_where_that_is_held(even in even()) {
        let member = even.member();
        let holds_zero = match even.wraps {
            true => (real(even.min) << even.bits).rem_euclid(&even.length()).is_zero(),
            false => true,
        };
        if holds_zero && (even.min..even.max).contains(&0.0) {
            prop_assert_eq!((member.decode(0), member.encode(0)), (0, 0));
        }
    }

    #[test]
    fn fixed_is_refused_if_its_type_lacks_its_values(even in with_bounds(false, bounds())) {
        let Multiples { first, last, .. } = even.multiples();
        // A wider type goes through `double`, and needs two spare bits there to round only once.
        let digits = if even.format == even.working() { even.format.mantissa + 1 } else { 51 };
        let fits = first.abs().max(last.abs()) <= BigInt::from(1) << digits;
        prop_assert_eq!(even.outcome().err().map(|it| it.error), (!fits).then_some(Error::StepsExceedType));
    }

    #[test]
    fn fixed_stores_exactly(even in accepted(false), random: u64, turns in -3..=3i64) {
        let (member, format, Multiples { step, first, last }) = (even.member(), even.format, even.multiples());
        let (min, max) = (real(even.min), real(even.max));
        for native in [even.samples(&step, &(&first * &step), random, turns), format.specials()].concat() {
            let read = even.stored(&member, native)?;
            let Some(value) = format.value(native) else {
                prop_assert!(!member.allows(native));
                continue;
            };
            let expected = count(&value, &step, even.mode()).clamp(first.clone(), last.clone()) * &step;
            prop_assert_eq!(format.native(&read), format.native(&expected), "for {:#x}", native);
            // A bound counts also as the type rounds it.
            let slack = |bound| even.working().spacing(bound);
            let (is_inside, is_near) = (min <= value && value <= max, &min - slack(&min) < value && value < &max + slack(&max));
            prop_assert!(if member.allows(native) { is_near } else { !is_inside }, "for {native:#x}");
        }
        for bound in [min, max] {
            prop_assert!(member.allows(format.near(&bound, 0)));
        }
    }

    #[test]
    fn periodic_stores_exactly_if_its_step_is_a_power_of_two(
        even in binary_periodic(),
        random: u64,
        turns in prop_oneof![-3..=3i64, (any::<i64>(), 0..64).prop_map(|(turns, shift)| turns >> shift)],
    ) {
        let (member, format, Multiples { step, first, .. }) = (even.member(), even.format, even.multiples());
        prop_assert_eq!(&step << even.bits, even.length());
        for native in [even.samples(&step, &real(even.min), random, turns), format.specials()].concat() {
            let read = even.stored(&member, native)?;
            prop_assert_eq!(member.allows(native), format.value(native).is_some(), "for {:#x}", native);
            // A wider type wraps as a `double`, so further out it is only as close as the next test demands.
            let is_exact = |value: &BigInt| format == even.working() || value.abs() <= &step << 51;
            let Some(value) = format.value(native).filter(is_exact) else { continue };
            let wrapped = (count(&value, &step, even.mode()) - &first).rem_euclid(&(BigInt::from(1) << even.bits));
            prop_assert_eq!(format.native(&read), format.native(&((&first + wrapped) * &step)), "for {:#x}", native);
        }
    }

    #[test]
    fn any_periodic_stores_a_neighbouring_step(even in accepted(true), random: u64, turns in -1000..1000i64) {
        let (member, format, period, min) = (even.member(), even.format, even.length(), real(even.min));
        let (step, extent) = (&period >> even.bits, real(even.min.abs().max(even.max.abs())));
        let offset = |value: BigInt, unit: &BigInt| &value - count(&value, unit, Rounding::Nearest) * unit;
        // Each of a few operations in `double` errs, and then the result is rounded to the type.
        let slack = |value: &BigInt| DOUBLE.spacing(&(value.abs() + &extent)) * 4 + even.working().spacing(&extent);
        for native in [even.samples(&step, &min, random, turns), format.specials()].concat() {
            let read = even.stored(&member, native)?;
            prop_assert!(offset(&read - &min, &step).abs() <= slack(&read), "{native:#x} reads as no step");
            prop_assert_eq!(member.allows(native), format.value(native).is_some(), "for {:#x}", native);
            let Some(value) = format.value(native).filter(|value| slack(value) < &period / 8) else { continue };
            let error = offset(&read - &value, &period);
            if even.mode() != Rounding::Truncate {
                prop_assert!(error.abs() <= &step / 2 + slack(&value), "{native:#x} moves too far");
            } else if even.bits > 1 && !value.is_zero() {
                let inwards = if value.is_negative() { error } else { -error };
                prop_assert!((-slack(&value)..=&step + slack(&value)).contains(&inwards), "{native:#x} moves wrongly");
            }
        }
    }

    #[test]
    fn each_periodic_code_has_its_own_value_in_range(even in accepted(true), random: [u128; 8]) {
        let (member, mask) = (even.member(), ones(even.bits));
        let least = member.encode(even.format.near(&real(even.min), 0));
        for code in [least.wrapping_sub(1), least, least + 1, 0, mask].into_iter().chain(random).map(|it| it & mask) {
            even.stored(&member, member.decode(code))?;
            prop_assert_eq!(member.encode(member.decode(code)), code);
        }
    }
}

#[test]
fn the_finest_periodic_members_stay_in_range() {
    for (min, max) in
        [(-PI, PI), (0.0, TAU), (0.1, 0.7), (-0.7, -0.1), (0.0, 1.0), (1000.1, 1000.7), (0.0, 360.0)]
    {
        for (&format, mode) in
            FORMATS.iter().flat_map(|it| [(it, Rounding::Nearest), (it, Rounding::Truncate)])
        {
            let even =
                Even { format, wraps: true, min, max, bits: 64, stated: Some(mode) }.accepted().unwrap();
            let (member, mask) = (even.member(), ones(even.bits));
            for code in
                [0, mask / 2].into_iter().flat_map(|at| (0..16).map(move |up| (at + mask + up - 8) & mask))
            {
                even.stored(&member, member.decode(code)).unwrap();
                assert_eq!(member.encode(member.decode(code)), code, "{even:?}");
            }
        }
    }
}
