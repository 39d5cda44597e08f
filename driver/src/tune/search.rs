//! The search for few bits. It depends on nothing but the verdicts, so known verdicts replay it.

use std::cmp::Reverse;

use anyhow::Result;

/// The least number from 1 to `good` that passes, were passing monotonic. The result has passed, or is `good`.
fn bisect(mut good: u64, mut passes: impl FnMut(u64) -> Result<bool>) -> Result<u64> {
    let mut bad = 0;
    while good - bad > 1 {
        let middle = good.midpoint(bad);
        if passes(middle)? { good = middle } else { bad = middle }
    }
    Ok(good)
}

/// A choice that passes, and in which no member can lose one more bit. `declared` must pass.
///
/// `weights` are the members' numbers of elements. `passes` is also told which member is being lowered, if only one.
pub fn minimise(
    declared: &[u64],
    weights: &[u64],
    mut passes: impl FnMut(&[u64], Option<usize>) -> Result<bool>,
) -> Result<Vec<u64>> {
    // All go down together first, or the first member would use up the whole tolerance.
    let capped = |cap: u64| declared.iter().map(|&bits| bits.min(cap)).collect::<Vec<_>>();
    let widest = declared.iter().copied().max().unwrap_or(1);
    let mut choice = capped(bisect(widest, |cap| passes(&capped(cap), None))?);

    let mut order: Vec<_> = (0..declared.len()).collect();
    order.sort_by_key(|&member| Reverse(weights[member]));
    for round in 0.. {
        let before = choice.clone();
        for &member in &order {
            let mut trial = choice.clone();
            let mut passes_with = |bits| {
                trial[member] = bits;
                passes(&trial, Some(member))
            };
            // Errors can cancel, so one member's step down may have made room for another.
            let bits = choice[member];
            if round == 0 {
                choice[member] = bisect(bits, passes_with)?;
            } else if bits > 1 && passes_with(bits - 1)? {
                choice[member] = bisect(bits - 1, passes_with)?;
            }
        }
        if round > 0 && choice == before {
            break;
        }
    }
    Ok(choice)
}

#[cfg(test)]
mod tests {
    use std::hash::{DefaultHasher, Hash, Hasher};

    use super::*;

    #[test]
    fn finds_independent_needs() {
        let needs = [1, 17, 23, 52];
        let found =
            minimise(&[52, 52, 23, 52], &[1; 4], |bits, _| Ok(bits.iter().zip(needs).all(|(&a, b)| a >= b)));
        assert_eq!(found.unwrap(), needs);
    }

    #[test]
    fn shares_a_tolerance_fairly() {
        let error = |bits: &[u64]| bits.iter().map(|&bits| 0.5f64.powi(bits as i32)).sum::<f64>();
        let found = minimise(&[52; 4], &[1; 4], |bits, _| Ok(error(bits) <= 0.5f64.powi(10)));
        assert_eq!(found.unwrap(), [12; 4]);
    }

    #[test]
    fn ends_at_a_local_minimum_of_an_erratic_test() {
        let declared = [9, 30, 1, 14];
        for seed in 0..200 {
            let passes = |bits: &[u64]| {
                let mut hasher = DefaultHasher::new();
                (seed, bits).hash(&mut hasher);
                bits == declared || hasher.finish().is_multiple_of(3)
            };
            let found = minimise(&declared, &[1, 3, 1, 2], |bits, _| {
                assert!(bits.iter().zip(declared).all(|(bits, most)| (1..=most).contains(bits)));
                Ok(passes(bits))
            });
            let found = found.unwrap();
            assert!(passes(&found));
            for member in (0..4).filter(|&member| found[member] > 1) {
                let mut lower = found.clone();
                lower[member] -= 1;
                assert!(!passes(&lower), "{found:?} is not minimal");
            }
        }
    }
}
