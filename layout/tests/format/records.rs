//! Widths, places and codings against the model, and the members that have no layout.

use proptest::{collection::vec, prelude::*};
use tightpack_layout::{
    Bits, Bytes, Declared, Element, Error, FloatFormat, LOGICAL_START, MAX_STORAGE, Member, RecordBuilder,
};

use crate::{
    FORMATS, fields, mantissa, member,
    model::{self, Field, ones, strategies},
    pack, range, record, storage,
};

fn filled_fields() -> impl Strategy<Value = (Vec<Field>, Vec<Vec<u128>>)> {
    fields().prop_flat_map(|fields| {
        let values: Vec<_> = fields.iter().map(|f| vec(strategies::native(&f.scalar), f.count())).collect();
        (Just(fields), values)
    })
}

fn field_and_value() -> impl Strategy<Value = (Field, u128)> {
    strategies::field(FORMATS).prop_flat_map(|field| (Just(field.clone()), strategies::native(&field.scalar)))
}

proptest! {
    #![proptest_config(strategies::config(300))]

    #[test]
    fn storage_has_the_bits_of_the_model((fields, values) in filled_fields()) {
        let expected = model::storage(&Vec::from_iter(&fields), |member, element| Some(values[member][element]));
        let found = storage(&record(&fields), &values);
        prop_assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(expected) {
            prop_assert_eq!(found & expected.known, expected.value);
        }
    }

    #[test]
    fn any_store_keeps_to_its_element_and_its_group(fields in fields(), native: u128) {
        let record = record(&fields);
        for (index, elements) in model::arrange(&Vec::from_iter(&fields)).bits.iter().enumerate() {
            let placement = record.placement(index);
            let group = placement.group_start.0..placement.group_start.0 + placement.group_size.0;
            for (element, own) in elements.iter().enumerate() {
                let mut bytes = vec![0; record.storage().0 as usize];
                placement.store(&record.member(index), element as u64, native, &mut bytes);
                own.iter().for_each(|bit| bytes[bit / 8] &= !(1 << (bit % 8)));
                prop_assert!(bytes.iter().all(|&byte| byte == 0));
                prop_assert!(own.iter().all(|&bit| group.contains(&(bit as u64 / 8))));
            }
        }
    }

    #[test]
    fn groups_tile_the_storage(fields in fields()) {
        let record = record(&fields);
        let (mut seen, mut end) = (Vec::new(), 0);
        for (index, field) in fields.iter().enumerate() {
            let placement = record.placement(index);
            let group = (field.group, placement.group_start, placement.group_size);
            if !seen.contains(&group) {
                prop_assert_eq!(placement.group_start.0, end);
                end += placement.group_size.0;
                seen.push(group);
            }
        }
        prop_assert_eq!(record.storage().0, end);
    }

    #[test]
    fn each_logical_byte_has_its_member(fields in fields()) {
        let record = record(&fields);
        let mut logical = LOGICAL_START;
        prop_assert_eq!(record.member_at(Bytes(0)), None);
        for (index, field) in fields.iter().enumerate() {
            for inside in 0..field.count() * field.scalar.size() {
                prop_assert_eq!(record.member_at(logical), Some((index, Bytes(inside as u64))));
                logical.0 += 1;
            }
        }
        prop_assert_eq!(record.member_at(logical), None);
    }
}

proptest! {
    #![proptest_config(strategies::config(3000))]

    #[test]
    fn a_value_reads_back_rounded((field, native) in field_and_value()) {
        let member = member("m", &field);
        prop_assert_eq!(member.width().0, u64::from(field.scalar.width()));
        let read = member.decode(member.encode(native));
        if field.scalar.is_nan(native) {
            prop_assert!(field.scalar.is_nan(read));
        } else {
            prop_assert_eq!(read, field.scalar.rounded(native));
        }
    }

    #[test]
    fn zero_bits_read_as_zero_where_that_is_allowed(field in strategies::field(FORMATS)) {
        if field.scalar.allows_zero() {
            prop_assert_eq!(member("m", &field).decode(0), 0);
        }
    }

    #[test]
    fn a_bit_set_is_its_bits_in_a_row(count in 1..200u64, words: [u64; 4]) {
        let declared = Declared { element: Element::Bitset(Bits(count)), size: Bytes(8), count: count.div_ceil(64) };
        let mut builder = RecordBuilder::default();
        builder.push(&Member::new("set", declared, &[pack()]).unwrap())?;
        let values = words[..declared.count as usize].iter().map(|&word| word.into()).collect();
        let bytes = storage(&builder.finish("Set")?, &[values]);
        prop_assert_eq!(bytes.len() as u64, count.div_ceil(8));
        for bit in 0..bytes.len() * 8 {
            let expected = (bit as u64) < count && words[bit / 64] >> (bit % 64) & 1 == 1;
            prop_assert_eq!(bytes[bit / 8] >> (bit % 8) & 1 == 1, expected);
        }
    }
}

#[test]
fn members_without_a_layout_are_refused() {
    let double = FloatFormat::Binary64;
    let cases = [
        (Element::Signed, 4, 1, pack(), Error::PackOnInteger),
        (Element::Signed, 4, 1, mantissa(3), Error::MantissaOnInteger),
        (Element::Signed, 4, 1, range(1, 0), Error::EmptyRange),
        (Element::Signed, 1, 1, range(0, 128), Error::RangeExceedsType),
        (Element::Signed, 1, 1, range(-129, 0), Error::RangeExceedsType),
        (Element::Unsigned, 8, 1, range(-1, 0), Error::RangeExceedsType),
        (Element::Unsigned, 8, 1, range(0, ones(65) as i128), Error::RangeExceedsType),
        (Element::Signed, 16, 1, range(0, 1), Error::UnsupportedType),
        (Element::Other, 8, 1, pack(), Error::UnsupportedType),
        (Element::Bool, 1, 1, range(0, 1), Error::NeedsPack),
        (Element::Bool, 1, 0, pack(), Error::EmptyArray),
        (Element::Bool, 1, MAX_STORAGE.bits().0 + 1, pack(), Error::TooLarge),
        (Element::Enum(&[]), 4, 1, pack(), Error::EmptyEnum),
        (Element::Enum(&[2, 1]), 4, 1, pack(), Error::Inconsistent),
        (Element::Float(double), 8, 1, pack(), Error::NeedsMantissa),
        (Element::Float(double), 8, 1, mantissa(0), Error::Mantissa(double)),
        (Element::Float(double), 8, 1, mantissa(53), Error::Mantissa(double)),
        (Element::Float(double), 8, 1, mantissa((1 << 64) + 1), Error::Mantissa(double)),
        (Element::Float(double), 8, u64::MAX, mantissa(52), Error::TooLarge),
    ];
    for (element, size, count, attribute, error) in cases {
        let declared = Declared { element, size: Bytes(size), count };
        assert_eq!(
            Member::new("m", declared, &[attribute]).map_err(|it| it.error),
            Err(error),
            "{declared:?} {attribute:?}"
        );
    }
}
