//! `mantissa`, `exponent`, `nonnegative` and the short names, against exact arithmetic and the `half` crate.

use half::{bf16, f16};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use proptest::{option, prelude::*, sample::select};
use tightpack_layout::{Attribute, Member, Rounding, Written};

use crate::{
    FORMATS, bare,
    exact::{count, exponent_of, magnitude, power},
    exponent, float, mantissa,
    model::{DOUBLE, FLOAT, Format, ones, strategies},
    modes, rounding,
};

/// A member, as its attributes state it.
#[derive(Clone, Copy, Debug)]
pub struct Narrow {
    format: Format,
    kept: u32,
    exponents: Option<(i32, i32)>,
    is_nonnegative: bool,
    stated: Option<Rounding>,
}

/// What a store does.
#[derive(Debug, PartialEq)]
struct Stored {
    code: u128,
    read: u128,
    is_allowed: bool,
}

impl Narrow {
    pub fn member(self) -> Member<'static> {
        let attributes = [
            Some(mantissa(self.kept.into())),
            self.exponents.map(|(min, max)| exponent(min.into(), max.into())),
            self.is_nonnegative.then(|| bare(Attribute::Nonnegative)),
            self.stated.map(rounding),
        ];
        float(self.format, &Vec::from_iter(attributes.into_iter().flatten())).unwrap()
    }

    fn exponent_width(self) -> u32 {
        let Some((min, max)) = self.exponents else { return self.format.exponent };
        (0..).find(|width| 1 << width >= max - min + 3).unwrap()
    }

    fn width(self) -> u32 {
        u32::from(!self.is_nonnegative) + self.exponent_width() + self.kept
    }

    /// The least and the greatest normal exponent.
    fn reach(self) -> (i32, i32) {
        let least = self.exponents.map_or(1 - self.format.bias(), |(min, _)| min);
        (least, (least + (1 << self.exponent_width()) - 3).min(self.format.bias()))
    }

    fn step_around(self, exponent: i32) -> BigInt {
        power(exponent.max(self.reach().0) - self.kept as i32)
    }

    fn largest(self) -> BigInt {
        power(self.reach().1 + 1) - self.step_around(self.reach().1)
    }

    /// The store of anything but a NaN.
    fn store(self, native: u128) -> Stored {
        let (negative, value) = (self.format.split(native).0, self.format.value(native));
        if negative && self.is_nonnegative {
            return Stored { code: 0, read: 0, is_allowed: value.is_some_and(|value| value.is_zero()) };
        }
        let sign = u128::from(negative) << (self.exponent_width() + self.kept);
        let infinite = |is_allowed| Stored {
            code: sign | ones(self.exponent_width()) << self.kept,
            read: self.format.infinity(negative),
            is_allowed,
        };
        let Some(value) = value.map(|value| value.abs()) else { return infinite(true) };
        let is_bare = self.exponents.is_none();
        let mode = self.stated.unwrap_or(if is_bare { Rounding::Truncate } else { Rounding::Nearest });
        let (step, largest) = (self.step_around(exponent_of(&value)), self.largest());
        let rounded = count(&value, &step, mode) * step;
        if rounded > largest && !is_bare && mode != Rounding::Truncate {
            return infinite(false);
        }
        // At run time, the random modes may round any value up.
        let is_random = matches!(mode, Rounding::Stochastic | Rounding::Dithered);
        let is_allowed = is_bare || *(if is_random { &value } else { &rounded }) <= largest;
        let held = rounded.min(largest);
        let code = sign | magnitude(&held, self.reach().0, self.kept);
        Stored { code, read: self.format.signed(negative, &held), is_allowed }
    }

    fn check(self, member: &Member<'_>, native: u128) -> Result<(), TestCaseError> {
        let code = member.encode(native);
        let found = Stored { code, read: member.decode(code), is_allowed: member.allows(native) };
        if self.format.is_nan(native) {
            prop_assert!(self.format.is_nan(found.read) && found.is_allowed, "{native:#x} gives {found:x?}");
        } else {
            let expected = self.store(native);
            prop_assert!(found == expected, "{native:#x} gives {found:x?}, not {expected:x?}");
        }
        prop_assert_eq!(member.encode(found.read), code, "{:#x} changes when it is stored again", native);
        Ok(())
    }
}

pub fn narrow() -> impl Strategy<Value = Narrow> {
    let between = |min: i32, max: i32| strategies::between(min.into(), max.into()).prop_map(|it| it as i32);
    select(FORMATS).prop_flat_map(move |format| {
        let bias = format.bias();
        let min = prop_oneof![3 => between(1 - bias, bias), 1 => 1 - bias..30 - bias, 1 => bias - 30..=bias];
        let exponents = (min, between(0, 2 * bias)).prop_map(move |(min, span)| (min, bias.min(min + span)));
        (
            between(1, format.mantissa as i32),
            option::weighted(0.8, exponents),
            prop::bool::weighted(0.3),
            modes(),
        )
            .prop_map(move |(kept, exponents, is_nonnegative, stated)| Narrow {
                format,
                kept: kept as u32,
                exponents,
                is_nonnegative,
                stated,
            })
    })
}

proptest! {
    #![proptest_config(strategies::config(150))]

    #[test]
    fn the_width_follows_the_formula_and_zero_bits_are_zero(narrow in narrow()) {
        prop_assert_eq!(narrow.member().width().0, u64::from(narrow.width()));
        prop_assert_eq!(narrow.member().decode(0), 0);
    }

    #[test]
    fn special_and_random_values_are_stored_exactly(narrow in narrow(), random: [(bool, u128, u128); 8]) {
        let (member, format) = (narrow.member(), narrow.format);
        let random = random.map(|(sign, e, m)| format.join(sign, e & ones(format.exponent), m & ones(format.mantissa)));
        for native in format.specials().into_iter().chain(random) {
            narrow.check(&member, native)?;
        }
    }

    #[test]
    fn values_at_steps_and_ties_are_stored_exactly(narrow in narrow(), digits: u128, place: u16, negative: bool) {
        let (member, (least, greatest), kept) = (narrow.member(), narrow.reach(), narrow.kept);
        let inside = least + i32::from(place) % (greatest - least + 1);
        let subnormal = (digits & ones(kept)) >> (u32::from(place) % kept);
        let starts = [
            (least, 0),
            (least, 1),
            (least, subnormal),
            (least, ones(kept)),
            (inside, 1 << kept | digits & ones(kept)),
            (inside, ones(kept + 1)),
            (greatest, ones(kept + 1)),
            (greatest, 2 << kept),
        ];
        for (exponent, steps) in starts {
            for (half, places) in [0, 1].into_iter().flat_map(|half| [-1, 0, 1].map(|places| (half, places))) {
                let value: BigInt = narrow.step_around(exponent) / 2 * (2 * steps + half);
                narrow.check(&member, narrow.format.near(&if negative { -value } else { value }, places))?;
            }
        }
    }

    /// No store writes a code beyond the declared type's reach, but foreign bytes may hold one.
    #[test]
    fn any_code_reads_as_a_value_that_a_store_keeps(narrow in narrow(), codes: [u128; 8]) {
        let (member, format) = (narrow.member(), narrow.format);
        for code in codes.map(|code| code & ones(narrow.width())) {
            let (read, field) = (member.decode(code), (code >> narrow.kept & ones(narrow.exponent_width())) as i32);
            let is_finite = field <= narrow.reach().1 - narrow.reach().0 + 1;
            prop_assert_eq!(format.value(read).is_some(), is_finite);
            if is_finite {
                prop_assert_eq!(narrow.store(read), Stored { code, read, is_allowed: true });
            }
            narrow.check(&member, read)?;
        }
    }
}

#[test]
fn spare_exponent_codes_extend_a_format_upwards() {
    let stored = |min, max, value: f32| {
        let member = float(FLOAT, &[mantissa(2), exponent(min, max)]).unwrap();
        f32::from_bits(member.decode(member.encode(value.to_bits().into())) as u32)
    };
    assert_eq!([56.0, 59.9, 60.0].map(|value| stored(0, 2, value)), [56.0, 56.0, f32::INFINITY]);
    assert_eq!([3.5, 3.75].map(|value| stored(0, 1, value)), [3.5, f32::INFINITY]);
    let largest = 1.75 * 2f32.powi(127);
    assert_eq!([largest, f32::MAX].map(|value| stored(125, 127, value)), [largest, f32::INFINITY]);
}

#[test]
fn the_short_names_are_their_long_spellings() {
    let names = [
        (Attribute::Binary32, 23, -126, 127),
        (Attribute::Binary16, 10, -14, 15),
        (Attribute::Bfloat16, 7, -126, 127),
    ];
    for (&format, (name, kept, min, max)) in
        FORMATS.iter().flat_map(|format| names.map(|name| (format, name)))
    {
        let long = float(format, &[mantissa(kept), exponent(min, max)]).unwrap();
        assert_eq!(float(format, &[bare(name)]), Ok(long));
        assert_eq!(float(format, &[exponent(min, max), bare(name)]), Ok(long));
    }
}

/// Reads every code of a format of 16 bits, and stores the floats at and around the tie above it.
fn agrees_with(name: Written<'static>, decode: fn(u16) -> f32, encode: fn(f32) -> u16) {
    let member = float(FLOAT, &[name]).unwrap();
    for code in 0..=u16::MAX {
        let (value, read) = (decode(code), f32::from_bits(member.decode(code.into()) as u32));
        assert!(read.to_bits() == value.to_bits() || read.is_nan() && value.is_nan(), "code {code:#x}");
        if value.is_finite() {
            let neighbour =
                Some(decode(code + 1)).filter(|next| next.is_finite()).unwrap_or_else(|| decode(code - 1));
            let tie = value + ((neighbour - value) / 2.0).copysign(value);
            for value in [value, tie.next_down(), tie, tie.next_up()] {
                assert_eq!(member.encode(value.to_bits().into()), encode(value).into(), "{value:e}");
            }
        }
    }
}

#[test]
fn binary16_is_that_of_the_half_crate() {
    agrees_with(
        bare(Attribute::Binary16),
        |code| f16::from_bits(code).into(),
        |x| f16::from_f32(x).to_bits(),
    );
}

#[test]
fn bfloat16_is_that_of_the_half_crate() {
    agrees_with(
        bare(Attribute::Bfloat16),
        |code| bf16::from_bits(code).into(),
        |x| bf16::from_f32(x).to_bits(),
    );
}

#[test]
fn binary32_is_the_cast_of_the_processor() {
    let member = float(DOUBLE, &[bare(Attribute::Binary32)]).unwrap();
    let mantissas = [1, 3, ones(23) as u64, ones(24) as u64].map(|odd| odd << 28);
    for (head, mantissa) in (0..0x1000).flat_map(|head| mantissas.map(|mantissa| (head, mantissa))) {
        for bits in [mantissa - 1, mantissa, mantissa + 1, 0].map(|low| head << 52 | low) {
            let (single, code) = (f64::from_bits(bits) as f32, member.encode(bits.into()));
            if single.is_nan() {
                assert!(f32::from_bits(code as u32).is_nan(), "{bits:#x}");
            } else {
                assert_eq!(code, single.to_bits().into(), "{bits:#x}");
                assert_eq!(member.decode(code), f64::from(single).to_bits().into(), "{bits:#x}");
            }
        }
    }
}
