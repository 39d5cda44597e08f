//! Linear axes for numbers of any size.

use std::ops::Range;

use plotters::coord::{ranged1d::Ranged, types::RangedCoordf64};

/// The characters of a label that fit beside an axis as it is, and the pixels that each further one takes.
const ROOM: (usize, u32) = (4, 8);

/// An axis in a unit that keeps its labels short. Plotters finds no ticks on one shorter than 1e-16.
pub struct Axis {
    /// The ends, in the unit.
    pub range: Range<f64>,
    /// The unit is this power of ten.
    exponent: i32,
}

impl Axis {
    /// The axis between two different values.
    pub fn new(Range { start, end }: Range<f64>) -> Self {
        let largest = start.abs().max(end.abs());
        let exponent = if (1e-2..1e4).contains(&largest) { 0 } else { largest.log10().floor() as i32 };
        let unit = 10f64.powi(exponent);
        Self { range: start / unit..end / unit, exponent }
    }

    /// Where a value is on the axis.
    pub fn place(&self, value: f64) -> f64 {
        value / 10f64.powi(self.exponent)
    }

    /// Whether the unit is other than 1.
    pub fn has_unit(&self) -> bool {
        self.exponent != 0
    }

    /// The name of the quantity, over the unit.
    pub fn title(&self, name: &str) -> String {
        if self.has_unit() { format!("{name} / 1e{}", self.exponent) } else { name.to_owned() }
    }

    /// The label of a place, with the digits that tell it from the next.
    pub fn label(&self, place: &f64) -> String {
        let decimals = (2.0 - (self.range.end - self.range.start).log10().floor()).max(0.0) as usize;
        let rounded: f64 = format!("{place:.decimals$}").parse().unwrap_or(*place);
        // The sum turns -0 into 0.
        (rounded + 0.0).to_string()
    }

    /// The pixels that long labels need besides the usual, if there are at most `labels`.
    pub fn extra_width(&self, labels: usize) -> u32 {
        let places = RangedCoordf64::from(self.range.clone()).key_points(labels);
        let longest = places.iter().map(|place| self.label(place).len()).max().unwrap_or(0);
        longest.saturating_sub(ROOM.0) as u32 * ROOM.1
    }
}
