//! Random members and values that favour the edges, and the seed that all property tests share.

use std::env;

use proptest::{
    collection::{btree_set, vec},
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed},
};

use super::{Field, Format, Integer, Scalar, ones};

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// The settings for a test of so many cases, times `TIGHTPACK_TEST_SCALE`, from `TIGHTPACK_TEST_SEED`.
pub fn config(cases: u32) -> Config {
    Config {
        cases: cases * setting("TIGHTPACK_TEST_SCALE").unwrap_or(1) as u32,
        rng_seed: RngSeed::Fixed(setting("TIGHTPACK_TEST_SEED").unwrap_or(1)),
        failure_persistence: None,
        ..Config::default()
    }
}

/// An integer between two bounds, often at a bound, or near zero or a power of two.
pub fn between(min: i128, max: i128) -> BoxedStrategy<i128> {
    let near_power = (0..=64u32, -1..=1i128, select(&[-1, 1])).prop_map(|(e, near, sign)| (sign << e) + near);
    prop_oneof![1 => select(vec![min, max]), 1 => -9..=9i128, 1 => near_power, 3 => min..=max]
        .prop_map(move |value| value.clamp(min, max))
        .boxed()
}

fn integer() -> impl Strategy<Value = Integer> {
    (select(&[8, 16, 32, 64]), any::<bool>()).prop_map(|(bits, signed)| Integer { bits, signed })
}

/// A `Scalar::Range`.
pub fn range() -> impl Strategy<Value = Scalar> {
    integer().prop_flat_map(|integer| {
        let (least, greatest) = integer.limits();
        let span =
            (0..=integer.bits).prop_flat_map(|bits| between(ones(bits) as i128 / 2, ones(bits) as i128));
        (span, between(least, greatest), 0..4).prop_map(move |(span, start, shape)| {
            let min = [0, -(span + 1) / 2, start, start][shape as usize].clamp(least, greatest - span);
            Scalar::Range(integer, min, min + span)
        })
    })
}

fn enumeration() -> impl Strategy<Value = Scalar> {
    integer().prop_flat_map(|integer| {
        let (least, greatest) = integer.limits();
        let dense = (prop_oneof![Just(0), -9..9i128, between(least, greatest)], 0..12i128).prop_map(
            move |(start, span)| (0..=span).map(|step| start.clamp(least, greatest - span) + step).collect(),
        );
        let sparse =
            prop_oneof![btree_set(between(least, greatest), 1..10), btree_set(least.max(-20)..40, 2..20),];
        prop_oneof![dense, sparse].prop_map(move |values| Scalar::Enum(integer, Vec::from_iter(values)))
    })
}

/// A packed member. If it is a float, it has one of `formats`.
pub fn field(formats: &'static [Format]) -> impl Strategy<Value = Field> {
    let float = select(formats).prop_flat_map(|format| {
        let all = format.mantissa;
        prop_oneof![3 => 1..=all, 1 => select(vec![1, 23, all])]
            .prop_map(move |kept| Scalar::Float(format, kept))
    });
    let scalar = prop_oneof![1 => Just(Scalar::Bool), 3 => range(), 2 => enumeration(), 3 => float];
    let extents = prop_oneof![5 => Just(vec![]), 3 => vec(1..10usize, 1), 2 => vec(1..4usize, 2..4)];
    let group = select(&["", "", "", "", "hot", "cold"]);
    (scalar, extents, group).prop_map(|(scalar, extents, group)| Field { scalar, extents, group })
}

/// The native bits of a value that `scalar` allows: for floats also zeros, subnormals, infinities and NaNs.
pub fn native(scalar: &Scalar) -> BoxedStrategy<u128> {
    match scalar.clone() {
        Scalar::Bool => (0..2u128).boxed(),
        Scalar::Range(integer, min, max) => between(min, max).prop_map(move |v| integer.native(v)).boxed(),
        Scalar::Enum(integer, values) => select(values).prop_map(move |v| integer.native(v)).boxed(),
        Scalar::Float(format, _) => {
            let (top, all) = (ones(format.exponent), ones(format.mantissa));
            let exponent =
                prop_oneof![6 => top / 2 - 4..top / 2 + 4, 1 => 0..=top, 2 => select(vec![0, top - 1, top])];
            let mantissa = prop_oneof![3 => 0..=all, 2 => select(vec![0, 1, all])];
            (any::<bool>(), exponent, mantissa).prop_map(move |(s, e, m)| format.join(s, e, m)).boxed()
        }
    }
}
