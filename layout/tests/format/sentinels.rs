//! `also`: a range and one more value.

use proptest::{prelude::*, sample::select};
use tightpack_layout::{Element, Member};

use crate::{
    also,
    model::{Integer, Scalar, ones, strategies},
    range, scalar,
};

/// A member, as its attributes state it.
#[derive(Clone, Copy, Debug)]
pub struct Sentinel {
    integer: Integer,
    min: i128,
    max: i128,
    also: i128,
}

impl Sentinel {
    pub fn member(self) -> Member<'static> {
        let element = if self.integer.signed { Element::Signed } else { Element::Unsigned };
        scalar(element, (self.integer.bits / 8).into(), &[range(self.min, self.max), also(self.also)])
            .unwrap()
    }

    fn holds(self, value: i128) -> bool {
        (self.min..=self.max).contains(&value) || value == self.also
    }
}

pub fn sentinel() -> impl Strategy<Value = Sentinel> {
    let drawn = strategies::range().prop_flat_map(|range| {
        let Scalar::Range(integer, min, max) = range else { unreachable!() };
        let (least, greatest) = integer.limits();
        prop_oneof![select(vec![min - 1, max + 1, max + 2, 0, -1]), strategies::between(least, greatest)]
            .prop_map(move |also| Sentinel { integer, min, max, also: also.clamp(least, greatest) })
    });
    drawn.prop_filter("it is in the range", |it| !(it.min..=it.max).contains(&it.also))
}

proptest! {
    #![proptest_config(strategies::config(2000))]

    #[test]
    fn the_range_and_the_further_value_read_back(sentinel in sentinel(), random: u64) {
        let (member, Sentinel { integer, min, max, also }) = (sentinel.member(), sentinel);
        let width = (0..).find(|width| 1 << width >= max - min + 2).unwrap();
        prop_assert_eq!(member.width().0, u64::from(width));
        let inside = min + i128::from(random) % (max - min + 1);
        for value in [min, max, also, inside, 0, random.into()].into_iter().flat_map(|at| at - 1..=at + 1) {
            let native = integer.native(value);
            let (is_held, code) = (sentinel.holds(integer.value(native)), member.encode(native));
            prop_assert_eq!(member.allows(native), is_held, "for {}", value);
            prop_assert!(code <= ones(width));
            prop_assert!(!is_held || member.decode(code) == native, "for {value}");
        }
        prop_assert!(!sentinel.holds(0) || member.decode(0) == 0);
    }
}
