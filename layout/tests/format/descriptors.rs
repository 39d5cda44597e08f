//! The descriptor reader takes back what the writer wrote, and survives anything else.

use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
};
use tightpack_layout::{
    Attribute, Bytes, Element, Error, FloatFormat, Logical, MAX_STORAGE, Member, Record, Rounding, Seen,
    descriptor::{Malformed, read},
};

use crate::{
    also, bare, exponent, fields, float, floats, grids, mantissa,
    model::{DOUBLE, strategies},
    range, record, record_of, rounding, scalar, sentinels, steps,
};

/// Records of the model's members, and records of members whose attributes a descriptor spells out.
fn records() -> impl Strategy<Value = Record> {
    let member = prop_oneof![
        floats::narrow().prop_map(floats::Narrow::member),
        grids::even().prop_map(grids::Even::member),
        sentinels::sentinel().prop_map(sentinels::Sentinel::member),
    ];
    let placed = (member, 1..5u64, select(&["", "", "hot"])).prop_map(|(member, count, group)| Member {
        count,
        group,
        ..member
    });
    prop_oneof![
        fields().prop_map(|fields| record(&fields)),
        vec(placed, 1..4).prop_map(|members| record_of(&members))
    ]
}

/// Checks that bytes are either refused with a reason, or give a record that is safe to use.
fn check(bytes: &[u8]) -> Result<(), TestCaseError> {
    let record = match read(bytes) {
        Ok(record) => record,
        Err(reason) => {
            prop_assert!(!reason.to_string().is_empty());
            return Ok(());
        }
    };
    prop_assert!(record.storage() <= MAX_STORAGE);
    for (index, member) in record.members().enumerate() {
        let placement = record.placement(index);
        let (offset, width) = placement.element(&member, member.count - 1);
        prop_assert!(offset.0 + width.0 <= placement.group_size.bits().0);
        prop_assert!(placement.group_start.0 + placement.group_size.0 <= record.storage().0);
        prop_assert!(member.decode(member.encode(u128::MAX)) <= member.size.bits().mask());
    }
    prop_assert_eq!(read(&record.descriptor()), Ok(record));
    Ok(())
}

/// Bytes that are likely to mean something: small numbers, and long ones.
fn noise() -> impl Strategy<Value = Vec<u8>> {
    let long = (0..20usize, 0..0x80u8).prop_map(|(length, last)| [vec![0xff; length], vec![last]].concat());
    prop_oneof![vec(any::<u8>(), 0..3), vec(0..9u8, 1), long]
}

proptest! {
    #![proptest_config(strategies::config(500))]

    #[test]
    fn a_written_descriptor_reads_back(record in records(), zeros in 0..3usize) {
        prop_assert_eq!(read(&[record.descriptor(), vec![0; zeros]].concat()), Ok(record));
    }

    #[test]
    fn a_stated_logical_struct_reads_back(record in records(), gap in 1..100u64) {
        let next = |end: &mut u64, member: Member<'_>| {
            let offset = Bytes(*end + gap);
            *end = offset.0 + member.total_size().0;
            Some(Logical { offset, seen: Seen::Native })
        };
        let logical: Vec<_> = record.members().scan(1, next).collect();
        let stated = record.clone().with_logical(logical.clone()).unwrap();
        prop_assert_eq!(stated.fingerprint(), record.fingerprint());
        prop_assert_eq!(read(&stated.descriptor()), Ok(stated.clone()));
        for (index, Logical { offset, .. }) in logical.iter().enumerate() {
            prop_assert_eq!(stated.member_at(*offset), Some((index, Bytes(0))));
        }
        let at_zero = Vec::from_iter(logical.iter().map(|it| Logical { offset: Bytes(0), ..*it }));
        prop_assert!(logical.is_empty() || record.with_logical(at_zero).is_err());
    }

    #[test]
    fn a_shorter_or_longer_descriptor_is_refused(record in records(), extra in 1..=u8::MAX) {
        let bytes = record.descriptor();
        prop_assert!((0..bytes.len()).all(|length| read(&bytes[..length]).is_err()));
        prop_assert!(read(&[bytes, vec![extra]].concat()).is_err());
    }

    #[test]
    fn a_damaged_descriptor_is_refused_or_sound(record in records(), edits in vec((any::<Index>(), noise()), 60)) {
        let original = record.descriptor();
        for edits in edits.chunks(1).chain(edits.chunks(3)) {
            let mut bytes = original.clone();
            for (at, noise) in edits {
                let at = at.index(bytes.len());
                bytes.splice(at..=at, noise.iter().copied());
            }
            check(&bytes)?;
        }
    }

    #[test]
    fn noise_is_refused_or_sound(noise in vec(noise(), 0..30)) {
        check(&noise.concat())?;
        check(&[b"TPK\x01\x00\x01\x00\x00".to_vec(), noise.concat()].concat())?;
    }
}

#[test]
fn another_version_is_named() {
    assert_eq!(read(b"TPK\x02"), Err(Malformed::Version(2)));
}

/// Reads a record of one member of this size, in which `rest` follows the tag 6.
fn spelled(size: u8, rest: &[u8]) -> Result<Record, Malformed> {
    read(&[b"TPK\x01\x06Sample\x01\x02m0\x00", &[size, 1, 6][..], rest].concat())
}

/// The bounds 0.0 and 1.0.
const UNIT_INTERVAL: &[u8] = b"\x00\x80\x80\x80\x80\x80\x80\x80\xf8\x3f";

#[test]
fn a_spelled_member_has_its_type_and_its_attributes() {
    let narrow = float(DOUBLE, &[mantissa(10), exponent(-20, 9), bare(Attribute::Nonnegative)]);
    let periodic = float(DOUBLE, &[steps(Attribute::Periodic, 0.0, 1.0, 32), rounding(Rounding::Dithered)]);
    let cases = [
        (8, b"\x03\x08mantissa\x14\x08exponent\x27\x12\x0bnonnegative\x00".to_vec(), narrow),
        (8, [b"\x03\x08periodic", UNIT_INTERVAL, b"\x40\x08rounding\x08dithered\x00"].concat(), periodic),
        (
            4,
            b"\x00\x0apack_range\x00\x12\x04also\x01\x00".to_vec(),
            scalar(Element::Signed, 4, &[range(0, 9), also(-1)]),
        ),
    ];
    for (size, bytes, member) in cases {
        let record = record_of(&[member.unwrap()]);
        assert!(record.descriptor().ends_with(&bytes), "{record:?}");
        assert_eq!(spelled(size, &bytes), Ok(record));
    }
}

#[test]
fn a_malformed_spelled_member_is_refused_with_its_reason() {
    use Malformed::{Layout, Syntax};
    let fixed = |rest: &[u8]| [b"\x03\x05fixed", UNIT_INTERVAL, rest].concat();
    let cases: [(u8, &[u8], _); _] = [
        (8, b"\x06\x08binary16\x00", Syntax("it names an unknown float format")),
        (8, b"\x03\x08binary17\x00", Syntax("it names an unknown attribute")),
        (
            8,
            &[b"\x03".to_vec(), b"\x08binary16".repeat(1000), vec![0]].concat(),
            Syntax("it names an unknown attribute"),
        ),
        (8, b"\x03\x01\xff\x00", Syntax("a name in it is not UTF-8")),
        (8, b"\x03\x08binary16", Syntax("it ends too early")),
        (8, &fixed(b""), Syntax("it ends too early")),
        (
            8,
            b"\x03\x05fixed\x00\x80\x80\x80\x80\x80\x80\x80\x80\x80\x02\x10\x00",
            Syntax("a number in it is too large"),
        ),
        (8, b"\x03\x00", Layout(Error::NotPacked)),
        (8, b"\x03\x0bnonnegative\x00", Layout(Error::NotPacked)),
        (4, b"\x03\x08binary16\x00", Layout(Error::Inconsistent)),
        (4, b"\x00\x08binary16\x00", Layout(Error::MantissaOnInteger)),
        (3, b"\x00\x0apack_range\x00\x12\x00", Layout(Error::UnsupportedType)),
        (4, b"\x01\x0apack_range\x00\x12\x04also\x01\x00", Layout(Error::AlsoExceedsType)),
        (4, b"\x01\x0apack_range\x00\x12\x04also\x02\x00", Layout(Error::AlsoInRange)),
        (4, b"\x01\x0apack_range\x12\x00\x04also\x14\x00", Layout(Error::EmptyRange)),
        (
            4,
            b"\x02\x08mantissa\x02\x08exponent\x00\x80\x02\x00",
            Layout(Error::Exponent(FloatFormat::Binary32)),
        ),
        (8, b"\x03\x05fixed\x00\x00\x10\x00", Layout(Error::EmptyInterval)),
        (8, b"\x03\x05fixed\x00\x80\x80\x80\x80\x80\x80\x80\xfc\x7f\x10\x00", Layout(Error::EmptyInterval)),
        (8, &fixed(b"\x00\x00"), Layout(Error::StepsExceedType)),
        (8, &fixed(b"\x10\x0bnonnegative\x00"), Layout(Error::BesideMantissa)),
        (8, &fixed(b"\x10\x08rounding\x02up\x00"), Layout(Error::UnknownRounding)),
        (8, &fixed(b"\x10\x08rounding\x00\x00"), Layout(Attribute::Rounding.wrong_kind())),
        (
            8,
            &fixed(b"\x10\x08binary16\x00"),
            Layout(Error::Attribute("it has two different packing attributes; keep one")),
        ),
    ];
    for (size, bytes, reason) in cases {
        assert_eq!(spelled(size, bytes), Err(reason), "{}", bytes.escape_ascii());
    }
}

/// Descriptors hold numbers of up to 126 bits, and sums of those overflow.
#[test]
fn a_spelled_member_with_extreme_arguments_is_refused() {
    let [least, greatest] = [0xff, 0xfe].map(|first| [&[first][..], &[0xff; 16], &[0x7f]].concat());
    for (min, max) in [(&least, &greatest), (&greatest, &least), (&least, &least), (&greatest, &greatest)] {
        for start in [&b"\x00\x04also\x00\x0apack_range"[..], b"\x03\x08mantissa\x02\x08exponent"] {
            assert!(matches!(spelled(8, &[start, min, max, &[0]].concat()), Err(Malformed::Layout(_))));
        }
    }
}

#[test]
fn only_a_rounding_other_than_the_default_changes_the_fingerprint() {
    let formats = [
        (vec![mantissa(10)], Rounding::Truncate),
        (vec![mantissa(10), bare(Attribute::Nonnegative)], Rounding::Truncate),
        (vec![mantissa(10), exponent(-20, 9)], Rounding::Nearest),
        (vec![mantissa(10), exponent(-19, 9)], Rounding::Nearest),
        (vec![bare(Attribute::Binary16)], Rounding::Nearest),
        (vec![steps(Attribute::Fixed, 0.0, 1.0, 16)], Rounding::Nearest),
        (vec![steps(Attribute::Fixed, 0.0, 2.0, 16)], Rounding::Nearest),
        (vec![steps(Attribute::Periodic, 0.0, 1.0, 16)], Rounding::Nearest),
    ];
    let fingerprint = |attributes: &[_]| record_of(&[float(DOUBLE, attributes).unwrap()]).fingerprint();
    let mut seen = Vec::new();
    for (attributes, default) in formats {
        for mode in Rounding::ALL {
            let stated = fingerprint(&[&attributes[..], &[rounding(mode)]].concat());
            assert_eq!(stated == fingerprint(&attributes), mode == default, "{attributes:?} {mode:?}");
            assert!(!seen.contains(&stated), "{attributes:?} {mode:?}");
            seen.push(stated);
        }
    }
}
