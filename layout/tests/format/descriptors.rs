//! The descriptor reader takes back what the writer wrote, and survives anything else.

use proptest::{collection::vec, prelude::*, sample::Index};
use tightpack_layout::{
    MAX_STORAGE,
    descriptor::{Malformed, read},
};

use crate::{fields, model::strategies, record};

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
    #![proptest_config(strategies::config(300))]

    #[test]
    fn a_written_descriptor_reads_back(fields in fields(), zeros in 0..3usize) {
        let record = record(&fields);
        prop_assert_eq!(read(&[record.descriptor(), vec![0; zeros]].concat()), Ok(record));
    }

    #[test]
    fn a_shorter_or_longer_descriptor_is_refused(fields in fields(), extra in 1..=u8::MAX) {
        let bytes = record(&fields).descriptor();
        prop_assert!((0..bytes.len()).all(|length| read(&bytes[..length]).is_err()));
        prop_assert!(read(&[bytes, vec![extra]].concat()).is_err());
    }

    #[test]
    fn a_damaged_descriptor_is_refused_or_sound(fields in fields(), edits in vec((any::<Index>(), noise()), 60)) {
        let original = record(&fields).descriptor();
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
