//! The formats that suit what a float member has held, and the search among them.

use std::{cmp::Reverse, collections::BTreeMap, ffi::OsString};

use anyhow::Result;
use tightpack_layout::{
    Bits,
    tuning::{Key, STEP_BIAS},
};

use super::{
    format::{Format, Scalar},
    observed::Observed,
};

/// How many bits a float gets beyond those that it needs, unless the user says otherwise.
pub const MARGIN: u64 = 2;
/// The bits that are tried. With the usual margin, some give the mantissas of bfloat16, binary16 and binary32.
const RUNGS: [u64; 11] = [1, 5, 8, 11, 14, 17, 21, 26, 32, 40, 52];
/// By how many powers of two a format reaches beyond the largest value: with an exponent, and in even steps.
const HEADROOM: i32 = 8;
const GRID_HEADROOM: i32 = 4;
/// By how many powers of two all values may shrink and keep their precision.
const FOOTROOM: i32 = 10;
/// A lone value so many powers of two above all others marks something.
const SENTINEL_GAP: i32 = 16;
/// A sum needs room for smaller terms, as a larger run takes more and shorter steps.
const SUM_MARGIN: u64 = 2;

/// The magnitudes of one exponent.
#[derive(Clone, Copy, Default)]
pub struct Binade {
    pub samples: u64,
    /// The most mantissa bits that one of them uses.
    bits: u64,
    is_single: bool,
}

/// A float member, and what it has held.
#[derive(Clone)]
pub struct Real {
    pub scalar: Scalar,
    /// The format that it has now. No other is proposed unless it is narrower.
    pub declared: Format,
    /// Its number of elements in all records.
    pub weight: u64,
    pub binades: BTreeMap<i32, Binade>,
    pub least: f64,
    pub greatest: f64,
    /// Whether it has been infinite or not a number.
    pub has_special: bool,
    pub accumulates: bool,
}

impl Real {
    pub fn new(scalar: Scalar, declared: Format, weight: u64, seen: &Observed) -> Real {
        let (mut binades, mut has_special) = (BTreeMap::<i32, Binade>::new(), false);
        let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
        for (class, row) in &seen.0 {
            let ends = [row.least, row.greatest].map(f64::from_bits);
            has_special |= !ends[0].is_finite();
            if ends[0].is_finite() {
                (least, greatest) = (least.min(ends[0]).min(ends[1]), greatest.max(ends[0]).max(ends[1]));
            }
            if ends[0].is_normal() {
                let binade = binades
                    .entry((class % 2048) as i32 - 1023)
                    .or_insert(Binade { is_single: true, ..Binade::default() });
                binade.bits = binade.bits.max(52u64.saturating_sub(row.ones.trailing_zeros().into()));
                binade.samples += row.samples;
                binade.is_single &= row.least == row.greatest;
            }
        }
        Real {
            scalar,
            declared,
            weight,
            binades,
            least,
            greatest,
            has_special,
            accumulates: seen.accumulates(),
        }
    }

    fn top(&self) -> i32 {
        self.binades.keys().next_back().copied().unwrap_or(0)
    }

    /// The exponent below which this share of the sampled magnitudes lie.
    fn quantile(&self, share: f64) -> i32 {
        let weight = |it: &Binade| it.samples as f64 + 1e-3;
        let mut left = share * self.binades.values().map(weight).sum::<f64>();
        let is_reached = |it: &(&i32, &Binade)| {
            left -= weight(it.1);
            left <= 0.0
        };
        self.binades.iter().find(is_reached).map_or(self.top(), |it| *it.0)
    }

    /// The bits of a lone huge value, which a program will compare with its constant.
    pub fn sentinel_bits(&self) -> Option<u64> {
        let mut from_top = self.binades.iter().rev();
        let ((top, last), (next, _)) = (from_top.next()?, from_top.next()?);
        (last.is_single && top - next >= SENTINEL_GAP).then_some(last.bits)
    }

    fn grid(&self, step: i32, top: i32) -> Option<Format> {
        let (max, is_signed) = (2f64.powi(top + 1), self.least < 0.0);
        let bits = u64::try_from(top + 1 - step + i32::from(is_signed)).ok()?;
        let grid = Format::Grid { min: if is_signed { -max } else { 0.0 }, max, bits, wraps: false };
        grid.width(self.scalar).filter(|_| !self.has_special).map(|_| grid)
    }

    /// Even steps that hold all its values exactly, if those are many whole numbers, or halves.
    pub fn counted(&self) -> Option<Format> {
        let step = self.binades.iter().map(|(exponent, it)| exponent - it.bits as i32).min()?;
        let is_counted = step >= -1 && self.binades.len() >= 3 && self.sentinel_bits().is_none();
        self.narrower(self.grid(-2, self.top() + HEADROOM).filter(|_| is_counted)?)
    }

    /// Whether its values fill the range up to 1 and end there, as in a unit box.
    fn fills_unit(&self) -> bool {
        let largest = self.greatest.max(-self.least);
        (0.99..=1.0).contains(&largest) && self.binades.len() >= 4 && self.quantile(0.2) >= -GRID_HEADROOM
    }

    fn exponents(&self) -> Option<(i32, i32)> {
        // Where values pass through zero, the smallest are chance, and subnormals will do for them.
        let is_crossing = self.least < 0.0 && self.greatest > 0.0;
        let low = if is_crossing { self.quantile(0.01) } else { *self.binades.keys().next()? };
        let (min, max) = (low.min(self.quantile(0.5) - FOOTROOM), self.top() + HEADROOM);
        let spare = Bits::to_count((max - min + 3) as u128).mask() as i32 - 2 - (max - min);
        let most = self.scalar.native().max_exponent();
        (!self.binades.is_empty() && min > -most && max <= most)
            .then(|| ((min - spare / 2).max(1 - most), max))
    }

    fn narrower(&self, format: Format) -> Option<Format> {
        (format.width(self.scalar)? < self.declared.width(self.scalar)?).then_some(format)
    }

    /// The format that gives its largest values this many bits after the first.
    pub fn at(&self, bits: u64) -> Format {
        let Format::Float { mantissa: most, exponents: declared, is_signed } = self.declared else {
            return self.declared.with_bits(bits.min(self.declared.bits()));
        };
        let bits = bits.max(self.sentinel_bits().unwrap_or(0));
        if bits >= most {
            return self.declared;
        }
        let float = |exponents| Format::Float {
            mantissa: bits,
            exponents,
            is_signed: is_signed && (self.least < 0.0 || self.binades.is_empty()),
        };
        let grid = self.fills_unit().then(|| self.grid(-1 - bits as i32, 0)).flatten();
        let all = [float(declared), float(self.exponents().or(declared))].into_iter().chain(grid);
        all.filter(|it| it.width(self.scalar).is_some())
            .min_by_key(|it| it.width(self.scalar))
            .and_then(|it| self.narrower(it))
            .unwrap_or(self.declared)
    }

    /// The variables that make a tuning build round as a format would.
    pub fn variables(&self, format: Format, key: Key) -> Vec<(String, OsString)> {
        let is_other_kind = matches!((format, self.declared), (Format::Grid { .. }, Format::Float { .. }));
        let bits = if is_other_kind { self.declared.bits() } else { format.bits() };
        let has_step = is_other_kind || matches!(format, Format::Float { exponents: Some(_), .. });
        let step = format.reach(self.scalar).filter(|it| has_step && (-960..=960).contains(&it.0));
        let step = step.map(|(step, _)| (key.step(), (step + STEP_BIAS).to_string().into()));
        Vec::from_iter([(key.bits(), bits.to_string().into())].into_iter().chain(step))
    }
}

/// What a search has found.
pub enum Outcome {
    /// For each member, the bits that it needs, and those with the margin. The test has passed with both.
    Found { needed: Vec<u64>, chosen: Vec<u64> },
    /// The test passes with a single bit for all.
    Blind,
}

/// Finds bits for each member, in about three trials for each. The declared formats must pass.
///
/// `passes` is also told which member is being lowered, if only one.
pub fn search(
    all: &[Real],
    margin: u64,
    mut passes: impl FnMut(&[u64], Option<usize>) -> Result<bool>,
) -> Result<Outcome> {
    let bits_of = |rungs: &[usize]| Vec::from_iter(rungs.iter().map(|&it| RUNGS[it]));
    let changes = |rung: usize| all.iter().any(|it| it.at(RUNGS[rung]) != it.declared);
    // All go down together first, or the first member would use up the whole tolerance.
    let (mut bad, mut good) = (None, (0..RUNGS.len()).find(|&it| !changes(it)).unwrap_or(RUNGS.len() - 1));
    // One trial is kept for the margin.
    let mut left = 3 * all.len() as i64 - 1;
    while good > bad.map_or(0, |it| it + 1) {
        let middle = bad.map_or(good / 2, |bad: usize| bad.midpoint(good));
        if passes(&bits_of(&vec![middle; all.len()]), None)? {
            good = middle
        } else {
            bad = Some(middle)
        }
        left -= 1;
    }
    if good == 0 && all.iter().any(|it| it.binades.values().any(|it| it.bits > RUNGS[0])) && changes(0) {
        return Ok(Outcome::Blind);
    }
    // A member whose values happen to be short says nothing by passing with fewer bits, so it keeps those of the others.
    let is_short = |member: usize| all[member].binades.values().all(|it| it.bits <= RUNGS[good / 2]);
    let (common, mut order) = (good.max(2), Vec::from_iter((0..all.len()).filter(|&it| !is_short(it))));
    order.sort_by_key(|&member| Reverse(all[member].weight));
    let (mut rungs, mut floors) = (vec![common; all.len()], vec![0; all.len()]);
    while left > 0 && order.iter().any(|&it| rungs[it] > floors[it] + 1) {
        for &member in &order {
            if left > 0 && rungs[member] > floors[member] + 1 {
                let mut trial = rungs.clone();
                trial[member] = floors[member].midpoint(rungs[member]);
                match all[member].at(RUNGS[trial[member]]) == all[member].declared
                    || passes(&bits_of(&trial), Some(member))?
                {
                    true => rungs = trial,
                    false => floors[member] = trial[member],
                }
                left -= 1;
            }
        }
    }
    let needed = bits_of(&rungs);
    // Errors can cancel, so more bits need not pass.
    for more in (0..).step_by(3) {
        let own = |it: &Real| if it.accumulates && margin > 0 { SUM_MARGIN } else { 0 };
        let chosen = Vec::from_iter(all.iter().zip(&needed).map(|(it, bits)| bits + margin + own(it) + more));
        if all.iter().zip(&chosen).all(|(it, &bits)| it.at(bits) == it.declared) || passes(&chosen, None)? {
            return Ok(Outcome::Found { needed, chosen });
        }
    }
    unreachable!("with all bits, each member has its declared format")
}

#[cfg(test)]
mod tests {
    use super::{super::observed::Row, *};

    const DOUBLE: Scalar = Scalar::Float { size: 8 };

    fn holding(values: impl IntoIterator<Item = f64>) -> Real {
        let mut seen = Observed::default();
        for bits in values.into_iter().map(f64::to_bits) {
            seen.add(
                (bits >> 52) as usize,
                Row { least: bits, greatest: bits, ones: bits, samples: 1, steps: 0 },
            );
        }
        Real::new(DOUBLE, DOUBLE.lossless(), 1, &seen)
    }

    #[test]
    fn each_format_holds_more_than_was_seen() {
        let spread = |from: f64, to: f64| (0..999).map(move |it| from + (to - from) * f64::from(it) / 998.5);
        for (from, to) in [(0.0, 1.0), (-1.0, 1.0), (3e-9, 7e-9), (-4e20, 9e5), (1e-300, 1e300), (0.0, 0.0)] {
            for bits in RUNGS {
                let member = holding(spread(from, to)).at(bits).member(DOUBLE).unwrap();
                for value in spread(from, to).map(|it| 1.9 * it) {
                    let read = f64::from_bits(member.decode(member.encode(value.to_bits().into())) as u64);
                    assert!(
                        (read - value).abs() <= to.max(-from) * 0.5f64.powi(bits as i32 - 1),
                        "{value} in {member:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn special_values_keep_their_meaning() {
        let unit = || (1..200).map(|it| f64::from(it) / 199.5);
        assert!(matches!(holding(unit()).at(10), Format::Grid { min: 0.0, max: 2.0, bits: 12, .. }));
        assert!(matches!(holding(unit().chain([f64::INFINITY])).at(10), Format::Float { .. }));
        assert_eq!(holding(unit().chain([f64::MAX])).at(10), DOUBLE.lossless());
        assert_eq!(
            holding((0..100).map(|it| f64::from(it) + 0.5)).counted().unwrap().reach(DOUBLE),
            Some((-2, 15))
        );
        assert_eq!(holding(unit()).counted(), None);
    }

    #[test]
    fn three_trials_a_member_find_their_needs() {
        let (needs, mut trials) = ([4, 20, 9, 13, 6, 7], 0);
        let all = needs.map(|_| holding((1..99).map(|it| f64::from(it).sqrt())));
        let passes = |bits: &[u64], _| {
            trials += 1;
            Ok(bits.iter().zip(needs).all(|(&bits, need)| bits >= need))
        };
        let Outcome::Found { chosen, .. } = search(&all, 2, passes).unwrap() else {
            panic!("the test is not blind")
        };
        assert!(trials <= 3 * needs.len());
        assert!(
            chosen.iter().zip(needs).all(|(&bits, need)| (need + 2..need + 9).contains(&bits)),
            "{chosen:?}"
        );
        assert!(matches!(search(&all, 2, |_, _| Ok(true)).unwrap(), Outcome::Blind));
    }
}
