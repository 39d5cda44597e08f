//! Reads the records of a job. The file is read twice, so that nothing is stored until all is known to fit.

use std::{format, vec::Vec};

use hdf5_metno::{Datatype, Group, Result};
use tightpack_layout::{Bits, Float, FloatFormat, hdf5::Stored};

use super::{
    Job,
    dataset::{self, Open},
    members::Numbers,
    numbers::{self, Packing},
};

/// So many records are converted at a time.
const BATCH: usize = 512;

/// A member's dataset, and the numbers as which we take it from HDF5: its own where we can convert those.
struct Source {
    dataset: Open,
    stored: Stored,
    ty: Datatype,
}

impl Source {
    fn new<R>(job: &Job<'_, R>, member: &Numbers<R>, mut dataset: Open) -> Result<Source> {
        let (own, wide) = match (dataset.stored(), member.column.stored) {
            (Some(own @ Stored::Integer { is_signed, .. }), Stored::Integer { .. }) => {
                (Some(own), Stored::Integer { is_signed, bits: Bits(64) })
            }
            (Some(own), Stored::Float(_)) => {
                let own = matches!(own, Stored::Float(_)).then_some(own);
                (own, Stored::Float(Float::binary64(FloatFormat::Binary64)))
            }
            _ => return Err(job.error(member, "has a type in the file that does not convert to its own")),
        };
        let is_same =
            |own: &Stored| dataset::datatype(*own, dataset.ty.size()).is_ok_and(|ty| ty == dataset.ty);
        if let Some(stored) = own.filter(is_same) {
            return Ok(Source { ty: dataset.ty.clone(), dataset, stored });
        }
        dataset.chunk = None;
        Ok(Source { dataset, stored: wide, ty: dataset::datatype(wide, 8)? })
    }

    /// Checks each value, and stores it too if there are `records`.
    fn read<R>(&self, job: &Job<'_, R>, member: &Numbers<R>, mut records: Option<&mut [R]>) -> Result<()> {
        let (rows, elements, bits) =
            (self.dataset.chunk.unwrap_or(job.rows), member.elements(), self.stored.bits());
        let (mut bytes, mut codes) = (Vec::new(), Vec::new());
        for block in job.blocks(rows) {
            let chunk = block.start - block.start % rows;
            let (packing, start) = if self.dataset.chunk.is_some()
                && self.dataset.read_chunk(chunk, rows * elements * bits.0 as usize, &mut bytes)
            {
                (Packing::Filtered, chunk)
            } else {
                let read = self.dataset.read(block.clone(), &self.ty, &mut bytes);
                read.map_err(|error| job.error(member, format!("cannot be read: {error}")))?;
                (Packing::Bytes(self.ty.size()), block.start)
            };
            for first in block.clone().step_by(BATCH) {
                let count = BATCH.min(block.end - first);
                codes.resize(count * elements, 0);
                packing.load(&bytes, (first - start) * elements, self.stored, &mut codes);
                if let Some(index) = numbers::convert(self.stored, &member.column, member.is_char, &mut codes)
                {
                    let record = first + index / elements;
                    return Err(
                        job.error(member, format!("cannot hold the value of record {record} in the file"))
                    );
                }
                if let Some(records) = &mut records {
                    (member.scatter)(&mut records[first - job.first..][..count], &codes);
                }
            }
        }
        Ok(())
    }
}

pub fn run<R>(parent: &Group, job: &Job<'_, R>, records: &mut [R]) -> Result<()> {
    let group = parent
        .group(job.group)
        .map_err(|error| format!("group '{}' cannot be opened: {error}", job.group))?;
    let (mut total, mut sources) = (job.total, Vec::new());
    for member in &job.members {
        let dataset = Open::new(&group, job, member, total)?;
        total = Some(dataset.total());
        sources.push((member, Source::new(job, member, dataset)?));
    }
    job.check_range(total.unwrap_or_default())?;
    sources.iter().try_for_each(|(member, source)| source.read(job, member, None))?;
    sources.iter().try_for_each(|(member, source)| source.read(job, member, Some(records)))
}
