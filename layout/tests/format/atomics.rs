//! The places of atomic members: in aligned words that they share only with each other.

use std::collections::HashMap;

use proptest::{collection::vec, prelude::*};
use tightpack_layout::{Bits, Bytes, Declared, Element, Member, Record, RecordBuilder, descriptor};

use crate::{fields, member, model::strategies, pack, range};

fn record(members: &[Member<'_>]) -> Record {
    let mut builder = RecordBuilder::default();
    members.iter().for_each(|member| builder.push(member).unwrap());
    builder.finish("Shared").unwrap()
}

fn assert_in_words(record: &Record) {
    // Who has each bit, and which word each byte is accessed as. Bytes that are not atomic have none.
    let (mut bits, mut words) = (HashMap::new(), HashMap::new());
    for (index, member) in record.members().enumerate() {
        let (placement, word) = (record.placement(index), record.placement(index).word.0);
        for (offset, width) in
            (0..member.count).map(|it| placement.element(&member, it)).filter(|it| it.1.0 > 0)
        {
            let start = placement.group_start.bits().0 + offset.0;
            assert!((start..start + width.0).all(|bit| bits.insert(bit, index).is_none()));
            let bytes = match member.is_atomic {
                true => start / 8 / word * word..start / 8 / word * word + word,
                false => start / 8..(start + width.0).div_ceil(8),
            };
            assert!(start + width.0 <= 8 * bytes.end && word <= record.alignment().0);
            assert!(placement.group_start.0 <= bytes.start);
            assert!(
                bytes.end <= placement.group_start.0 + placement.group_size.0
                    && bytes.end <= record.storage().0
            );
            let access = member.is_atomic.then_some(bytes.clone());
            assert!(bytes.into_iter().all(|byte| *words.entry(byte).or_insert(access.clone()) == access));
        }
    }
    assert!(record.storage().0.is_multiple_of(record.alignment().0) && record.alignment().0 <= 8);
}

proptest! {
    #![proptest_config(strategies::config(1000))]

    #[test]
    fn each_element_lies_in_one_aligned_word(fields in fields(), chosen in vec(prop::bool::weighted(0.7), 32), set in 1..200u64) {
        let declared = Declared { element: Element::Bitset(Bits(set)), size: Bytes(8), count: set.div_ceil(64) };
        let mut members = Vec::from_iter(fields.iter().map(|field| member("m", field)));
        members.insert(members.len() / 2, Member::new("set", declared, &[pack()]).unwrap());
        members.iter_mut().zip(chosen).for_each(|(it, chosen)| it.is_atomic = chosen && it.width().0 <= 64);
        let record = record(&members);
        assert_in_words(&record);
        prop_assert_eq!(descriptor::read(&record.descriptor()), Ok(record));
    }
}

#[test]
fn words_are_those_that_take_the_fewest_bytes() {
    // Bits and count of each member; then the size of the group, and of each member's word.
    type Members<'a> = &'a [(u32, u64)];
    let cases: [(Members<'_>, u64, &[u64]); 6] = [
        (&[(1, 100)], 13, &[1]),
        (&[(7, 1), (7, 1)], 2, &[1, 1]),
        (&[(20, 3)], 8, &[8]),
        (&[(32, 3)], 12, &[4]),
        (&[(64, 1), (9, 1)], 10, &[8, 2]),
        (&[(0, 4)], 0, &[0]),
    ];
    for (members, size, words) in cases {
        let atomic = |&(bits, count): &(u32, u64)| {
            let declared = Declared { element: Element::Unsigned, size: Bytes(8), count };
            Member { is_atomic: true, ..Member::new("m", declared, &[range(0, (1 << bits) - 1)]).unwrap() }
        };
        let record = record(&Vec::from_iter(members.iter().map(atomic)));
        assert_eq!(record.placement(0).group_size.0, size, "{members:?}");
        assert_eq!(Vec::from_iter((0..members.len()).map(|it| record.placement(it).word.0)), words);
    }
}
