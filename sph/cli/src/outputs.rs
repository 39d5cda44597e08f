//! Which snapshots a run writes. None of them may replace the file that it starts from.

use std::ops::Range;

use anyhow::{Result, ensure};
use sph_files::Snapshot;

use crate::{options::Run, results::FINAL};

/// The part of an interval by which a product may miss a time.
const ROUNDING: f64 = 1e-9;

pub struct Outputs<'a> {
    options: &'a Run,
    start: f64,
    end: f64,
    interval: f64,
    /// Numbering by time lets a restart go on with the series.
    numbers: Range<u64>,
    /// The name of the input, if it is in the folder of the results.
    input: Option<String>,
}

impl<'a> Outputs<'a> {
    pub fn new(options: &'a Run, start: f64, end: f64) -> Self {
        let (interval, numbers) = options.snapshot_every.map_or((0.0, 0..0), |interval| {
            let (first, last) = ((start / interval - ROUNDING).ceil(), (end / interval + ROUNDING).floor());
            (interval, first as u64..(last + 1.0) as u64)
        });
        Self { options, start, end, interval, numbers, input: input_among_results(options) }
    }

    /// The number and the time of each snapshot before the final one.
    pub fn series(&self) -> impl Iterator<Item = (u64, f64)> {
        self.numbers.clone().map(|number| (number, self.end.min(number as f64 * self.interval)))
    }

    /// Fails if the gas of another time would have to take the input's name.
    pub fn spare_input(&self) -> Result<()> {
        let is_later = |number: u64| {
            self.numbers.contains(&number) && number as f64 > self.start / self.interval + ROUNDING
        };
        ensure!(
            self.input.as_deref() != Some(FINAL) && !self.input_number().is_some_and(is_later),
            "the run would overwrite its input, '{}'; choose another --out, or rename the file",
            self.options.problem.display()
        );
        Ok(())
    }

    /// Writes a snapshot of the series, unless the input already is that one.
    pub fn write(&self, number: u64, snapshot: &Snapshot) -> Result<()> {
        if self.input_number() == Some(number) {
            return Ok(());
        }
        snapshot.write(&self.options.out.join(name(number)))
    }

    fn input_number(&self) -> Option<u64> {
        let input = self.input.as_deref()?;
        let number = input.strip_prefix("snapshot_")?.strip_suffix(".hdf5")?.parse().ok()?;
        (name(number) == input).then_some(number)
    }
}

fn name(number: u64) -> String {
    format!("snapshot_{number:04}.hdf5")
}

fn input_among_results(options: &Run) -> Option<String> {
    let (input, out) = (options.problem.canonicalize().ok()?, options.out.canonicalize().ok()?);
    Some(input.strip_prefix(out).ok()?.to_str()?.to_owned())
}
