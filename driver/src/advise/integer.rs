//! The range for an integer member, or why it has to stay as wide as it is.

use tightpack_layout::tuning::NEGATIVE_CLASS;

use crate::search::{
    format::{Format, Scalar},
    observed::Observed,
};

/// The words in the name of a member that counts or points, in the singular.
const GROWING: [&str; 24] = [
    "id", "idx", "index", "indice", "count", "num", "n", "size", "len", "length", "offset", "next", "prev",
    "parent", "child", "children", "step", "rank", "owner", "key", "seed", "hash", "cell", "node",
];
/// A value from here on may be an index or a count, whatever its name.
const SMALL: i128 = 128;
/// How many times as far from zero a range goes as the values did, and how far at least.
const WIDER: i128 = 4;
const LEAST_REACH: i128 = 16;
/// A lone value with so many more bits than all others marks something.
const SENTINEL_GAP: usize = 8;

/// The least and the greatest value, and a sentinel that lies apart.
#[derive(Clone, Copy, PartialEq)]
pub struct Extent {
    pub least: i128,
    pub greatest: i128,
    pub sentinel: Option<i128>,
}

pub fn extent(scalar: Scalar, seen: &Observed) -> Option<Extent> {
    let value = |bits: u64| if scalar.limits().0 < 0 { i128::from(bits as i64) } else { bits.into() };
    let mut rows = Vec::from_iter(
        seen.0.iter().map(|(class, it)| (class % NEGATIVE_CLASS, value(it.least), value(it.greatest))),
    );
    rows.sort_unstable();
    let is_apart = |it: &mut (usize, i128, i128), next: Option<usize>| {
        it.1 == it.2 && next.is_some_and(|next| it.0 >= next + SENTINEL_GAP)
    };
    let next = rows.len().checked_sub(2).map(|it| rows[it].0);
    let sentinel = rows.pop_if(|it| is_apart(it, next)).map(|it| it.1);
    Some(Extent {
        least: rows.iter().map(|it| it.1).min()?,
        greatest: rows.iter().map(|it| it.2).max()?,
        sentinel,
    })
}

fn sounds_growing(name: &str) -> bool {
    let apart =
        String::from_iter(name.chars().flat_map(|it| [it.is_uppercase().then_some('_'), Some(it)]).flatten());
    let is_listed = |word: &str| GROWING.contains(&word) || GROWING.contains(&word.trim_end_matches('s'));
    [name, &apart].iter().any(|it| it.to_lowercase().split(|it: char| !it.is_alphabetic()).any(is_listed))
}

/// `seen` has what each test has observed, and `scales` the bytes of records in each.
pub fn choose(name: &str, scalar: Scalar, seen: &[Observed], scales: &[u64]) -> Result<Format, &'static str> {
    let all = Observed::merged(seen);
    let Extent { least, greatest, sentinel } = extent(scalar, &all).ok_or("the tests do not use it")?;
    let reach = |it: Extent| it.greatest.max(-it.least);
    let runs = Vec::from_iter(
        seen.iter().zip(scales).filter_map(|(it, &scale)| Some((scale, reach(extent(scalar, it)?)))),
    );
    let (smallest, largest) =
        (runs.iter().min().copied().unwrap_or_default(), runs.iter().max().copied().unwrap_or_default());
    // Twice the size, as far as the census can tell.
    let has_larger_run = 4 * largest.0 >= 7 * smallest.0 && largest.0 > 0;
    if has_larger_run && 2 * largest.1 >= 3 * smallest.1 && largest.1 >= LEAST_REACH {
        return Err("it grows with the problem");
    } else if all.accumulates() && greatest >= LEAST_REACH {
        return Err("it counts up, so it grows with the length of the run");
    } else if !has_larger_run && (greatest.max(-least) >= SMALL || sounds_growing(name)) {
        return Err("it may grow with the problem; a second test of twice the size would tell");
    }
    // One value alone shows little, and may be a parameter.
    let floor = if least == greatest { 2 * SMALL } else { LEAST_REACH };
    let bound = |value: i128| ((WIDER * value).max(floor) as u128).next_power_of_two() as i128;
    let (lowest, highest) = scalar.limits();
    // -1 is a common mark, which a small run may not need.
    let (min, max) =
        if least < -1 { (-bound(-least), bound(greatest) - 1) } else { (-1, bound(greatest + 1) - 2) };
    let (min, max) = if lowest == 0 {
        (0, (max + i128::from(sentinel.is_none())).min(highest))
    } else {
        (min.max(lowest), max.min(highest))
    };
    Ok(Format::Range { min, max, also: sentinel.filter(|it| !(min..=max).contains(it)) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::observed::Row;

    const INT: Scalar = Scalar::Integer { size: 4, is_signed: true };

    fn holding(values: impl IntoIterator<Item = i64>) -> Observed {
        let mut seen = Observed::default();
        for value in values {
            let class = (64 - (value ^ (value >> 63)).leading_zeros()) as usize
                + if value < 0 { NEGATIVE_CLASS } else { 0 };
            seen.add(
                class,
                Row { least: value as u64, greatest: value as u64, ones: 0, samples: 1, steps: 0 },
            );
        }
        seen
    }

    #[test]
    fn widens_a_small_range_and_keeps_a_sentinel() {
        let range = |min, max, also| Ok(Format::Range { min, max, also });
        assert_eq!(choose("level", INT, &[holding(0..6)], &[1]), range(-1, 30, None));
        assert_eq!(choose("charge", INT, &[holding(-9..3)], &[1]), range(-64, 15, None));
        assert_eq!(
            choose("kind", INT, &[holding([0, 2, i32::MAX.into()])], &[1]),
            range(-1, 14, Some(i32::MAX.into()))
        );
    }

    #[test]
    fn narrows_what_may_grow_only_after_a_larger_run() {
        for (name, count) in [("x", 1000), ("cellID", 9), ("n_ngbs", 9), ("first_child", 9)] {
            assert!(choose(name, INT, &[holding(0..count)], &[1]).is_err(), "{name}");
            assert!(choose(name, INT, &[holding(0..count), holding(0..count)], &[1, 4]).is_ok(), "{name}");
            assert!(
                choose(name, INT, &[holding(0..count), holding(0..4 * count)], &[1, 4]).is_err(),
                "{name}"
            );
        }
    }
}
