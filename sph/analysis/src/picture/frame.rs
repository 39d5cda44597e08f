//! The part of space that pictures show.

use std::{array::from_fn, ops::Range};

use sph_files::{Gas, Snapshot};

use crate::{Exact, Problem};

/// Where to look at a snapshot.
pub struct Frame {
    /// The point that radii are measured from, and that a slice goes through.
    pub centre: [f64; 3],
    /// The square that a map shows.
    pub window: [Range<f64>; 2],
}

impl Frame {
    /// The box, or around the gas where the box says nothing of where that is.
    pub fn of(snapshot: &Snapshot) -> Self {
        let Snapshot { domain, gas, .. } = snapshot;
        let problem = snapshot.problem.as_deref().and_then(Problem::named);
        let is_inside = |gas: &Gas| (0..domain.dimension).all(|d| (0.0..=domain.size[d]).contains(&gas.x[d]));
        let middle = domain.size.map(|side| 0.5 * side);
        let square = |half: f64| from_fn(|axis| middle[axis] - half..middle[axis] + half);
        let window = match Exact::of(snapshot) {
            Some(exact) if exact.problem == Problem::Noh => square((2.4 * exact.shock).clamp(0.02, 0.5)),
            _ if domain.periodic || problem.is_some() && gas.iter().all(is_inside) => {
                square(middle[0].max(middle[1]))
            }
            _ => around(gas),
        };
        let centre = if domain.periodic || problem.is_some() { middle } else { centre_of_mass(gas) };
        Self { centre, window }
    }
}

fn around(gas: &[Gas]) -> [Range<f64>; 2] {
    let [x, y] = from_fn(|axis| {
        let ends = gas.iter().map(|gas| (gas.x[axis] - gas.h, gas.x[axis] + gas.h));
        ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0))
    });
    let half = 0.5 * (x.1 - x.0).max(y.1 - y.0);
    [x, y].map(|(low, high)| 0.5 * (low + high) - half..0.5 * (low + high) + half)
}

fn centre_of_mass(gas: &[Gas]) -> [f64; 3] {
    let mass: f64 = gas.iter().map(|gas| gas.m).sum();
    from_fn(|axis| gas.iter().map(|gas| gas.m / mass * gas.x[axis]).sum())
}
