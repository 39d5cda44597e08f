//! Rounding of constants, against arithmetic that is exact, and rounding modes in descriptors.

use tightpack_layout::{
    Argument, Attribute, Bytes, Declared, Element, Error, FloatFormat, Member, RecordBuilder, Rounding,
    descriptor,
};

fn float(format: FloatFormat, kept: u32, rounding: Rounding) -> Member<'static> {
    let size = Bytes(format.width().bytes().0.next_power_of_two());
    let declared = Declared { element: Element::Float(format), size, count: 1 };
    let mantissa = Attribute::Mantissa.with(&[Argument::Integer(kept.into())]).unwrap();
    let member = Member::new("x", declared, &[mantissa]).unwrap();
    Member { stated_rounding: Some(rounding).filter(|&it| it != Rounding::Truncate), ..member }
}

/// The nearest value with `kept` mantissa bits. A double holds every step of this without error.
fn nearest(value: f32, kept: u32) -> f32 {
    let exponent = (value.to_bits() >> 23 & 0xff).max(1) as i32 - 127;
    let step = 2f64.powi(exponent - kept as i32);
    let largest = (2.0 - 2f64.powi(-(kept as i32))) * 2f64.powi(127);
    ((f64::from(value) / step).round_ties_even() * step).clamp(-largest, largest) as f32
}

#[test]
fn constants_round_to_nearest() {
    for (kept, mode) in (1..=23).flat_map(|kept| [(kept, Rounding::Nearest), (kept, Rounding::Stochastic)]) {
        let member = float(FloatFormat::Binary32, kept, mode);
        let half = (1u32 << (23 - kept)) / 2;
        let mantissas = [0, half, 3 * half, 0x80_0000 - half].map(|at| [at.wrapping_sub(1), at, at + 1]);
        for (head, mantissa) in
            (0..512).flat_map(|head| mantissas.concat().into_iter().map(move |m| (head, m)))
        {
            let value = f32::from_bits(head << 23 | mantissa & 0x7f_ffff);
            let stored = f32::from_bits(member.decode(member.encode(value.to_bits().into())) as u32);
            let expected = if value.is_finite() { nearest(value, kept) } else { value };
            let agree = stored.to_bits() == expected.to_bits() || stored.is_nan() && expected.is_nan();
            assert!(agree, "{value:e} at {kept} bits gives {stored:e}, not {expected:e}");
        }
    }
}

#[test]
fn a_carry_keeps_the_integer_bit_of_x87_right() {
    let member = float(FloatFormat::X87, 10, Rounding::Nearest);
    let stored = |native| member.decode(member.encode(native));
    assert_eq!(stored(0x3fff_ffff_ffff_ffff_ffff), 0x4000_8000_0000_0000_0000);
    assert_eq!(stored(0x0000_7fff_ffff_ffff_ffff), 0x0001_8000_0000_0000_0000);
    assert_eq!(stored(0xfffe_ffff_ffff_ffff_ffff), 0xfffe_ffe0_0000_0000_0000);
}

#[test]
fn a_descriptor_keeps_the_mode() {
    for (mode, end) in
        Rounding::ALL.into_iter().zip([&[3, 1, 10][..], &[5, 1, 10, 1], &[5, 1, 10, 2], &[5, 1, 10, 3]])
    {
        let mut builder = RecordBuilder::default();
        builder.push(&float(FloatFormat::Binary64, 10, mode)).unwrap();
        let bytes = builder.finish("R").unwrap().descriptor();
        assert_eq!(bytes, [b"TPK\x01\x01R\x01\x01x\x00\x08\x01", end].concat());
        assert_eq!(descriptor::read(&bytes).unwrap().member(0).rounding(), mode);
        assert_eq!(Rounding::from_name(mode.name()), Some(mode));
    }
}

#[test]
fn only_floats_are_rounded() {
    let declared = Declared { element: Element::Bool, size: Bytes(1), count: 1 };
    let attributes = [Attribute::Pack.with(&[]), Attribute::Rounding.with(&[Argument::Word("truncate")])];
    let mistake = Member::new("flag", declared, &attributes.map(Result::unwrap)).unwrap_err();
    assert_eq!((mistake.index, mistake.error), (1, Error::RoundingNeedsFloat));
}
