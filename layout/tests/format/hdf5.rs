//! The type that a file gives a member holds each of its values, and the member takes them back.

use proptest::{prelude::*, sample::select};
use tightpack_layout::{
    Argument::Integer,
    Attribute, Bytes, Declared, Element, FloatFormat, Member, Rounding, Written,
    hdf5::{Column, Stored, rank},
};

use crate::{exponent, mantissa, model::strategies, range, steps};

/// Says whether the attributes make a member.
fn check(element: Element<'static>, size: u64, attributes: &[Written<'static>], codes: [u128; 8]) -> bool {
    let Ok(member) = Member::new("m", Declared { element, size: Bytes(size), count: 1 }, attributes) else {
        return false;
    };
    let (column, last) =
        (Column::plain(element, member.size).unwrap().packed(&member), member.width().mask());
    assert!(column.stored.bits() <= column.unfiltered_size().bits());
    for code in codes.into_iter().chain([0, 1, last, last / 2, last / 2 + 1]) {
        check_value(&member, &column, member.decode(code & last));
    }
    true
}

fn check_value(member: &Member<'_>, column: &Column<'_>, native: u128) {
    match column.stored {
        Stored::Integer { is_signed, bits } => {
            let unused = 128 - member.size.bits().0;
            let value = if column.is_signed { (native << unused) as i128 >> unused } else { native as i128 };
            let least = if is_signed { -1 << (bits.0 - 1) } else { 0 };
            assert!((least..=least + bits.mask() as i128).contains(&value), "{value} in {column:?}");
            assert_eq!(column.admits(value), member.allows(native), "{value} in {column:?}");
        }
        Stored::Float(float) => {
            let is_nan = rank(float.native, native).unsigned_abs() > float.native.infinity();
            assert!(is_nan || float.decode(float.encode(native, Rounding::Truncate)) == native, "{column:?}");
            assert_eq!(column.admits(rank(float.native, native)), member.allows(native), "{column:?}");
            assert!(float.exponent_range().0 <= 0, "HDF5's bias is positive");
        }
    }
}

fn floats() -> impl Strategy<Value = (Element<'static>, u64)> {
    select(&[(Element::Float(FloatFormat::Binary32), 4), (Element::Float(FloatFormat::Binary64), 8)])
}

proptest! {
    #![proptest_config(strategies::config(1000))]

    #[test]
    fn of_integers(is_signed: bool, size in select(&[1u64, 2, 4, 8]), ends: [u64; 3], cut in 0..64u32, has_also: bool, codes: [u128; 8]) {
        let unused = (64 - 8 * size as u32).max(cut);
        let [a, b, also] = ends.map(|it| if is_signed { i128::from(it as i64 >> unused) } else { (it >> unused).into() });
        let attributes = [range(a.min(b), a.max(b)), Attribute::Also.with(&[Integer(also)]).unwrap()];
        let has_also = has_also && !(a.min(b)..=a.max(b)).contains(&also);
        let element = if is_signed { Element::Signed } else { Element::Unsigned };
        prop_assert!(check(element, size, &attributes[..1 + usize::from(has_also)], codes));
    }

    #[test]
    fn of_floats((element, size) in floats(), bits in 1..24i128, min in -126..127i128, span in 0..254i128, codes: [u128; 8]) {
        prop_assert!(check(element, size, &[mantissa(bits), exponent(min, (min + span).min(127))], codes));
    }

    #[test]
    fn of_steps(
        (element, size) in floats(),
        attribute in select(&[Attribute::Fixed, Attribute::Periodic]),
        (min, length, scale) in (-40..40, 1..80, select(&[1.0, 0.125, 0.1, 1024.0, 1e-20])),
        bits in 1..17i128,
        codes: [u128; 8],
    ) {
        let [min, max] = [min, min + length].map(|it| f64::from(it) * scale);
        prop_assert!(check(element, size, &[steps(attribute, min, max, bits)], codes));
    }
}
