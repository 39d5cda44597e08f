//! Makes or opens the datasets of a job, and writes its records.

use core::ops::Range;
use std::{format, vec::Vec};

use hdf5_metno::{Group, Result};
use tightpack_layout::hdf5::Stored;

use super::{
    Job,
    dataset::{self, Open},
    members::Numbers,
    numbers::{self, Packing},
};

/// So many records are converted at a time. Whatever their width, they fill whole bytes.
const BATCH: usize = 512;

fn open<R>(group: &Group, job: &Job<'_, R>, member: &Numbers<R>, total: usize, rows: usize) -> Result<Open> {
    // Parallel HDF5 lets a rank write on its own only where there is no filter.
    let (column, is_parallel) = (&member.column, dataset::is_parallel(group)?);
    let size = if is_parallel { column.unfiltered_size() } else { column.filtered_size() };
    let ty = dataset::datatype(column.stored, size.0 as usize)?;
    if !group.link_exists(&member.name) {
        let [shape, chunk] = [total, rows].map(|records| [&[records], &member.shape[..]].concat());
        let is_filtered = !is_parallel && total > 0 && column.stored.bits() < size.bits();
        dataset::create(group, &member.name, &ty, &shape, is_filtered.then_some(&chunk))
            .map_err(|error| job.error(member, format!("cannot be created: {error}")))?;
    }
    let open = Open::new(group, job, member, Some(total))?;
    if open.ty != ty {
        return Err(job.error(member, "has another type in the file; all ranges need the same attributes"));
    }
    Ok(open)
}

#[derive(Default)]
struct Buffers {
    codes: Vec<u64>,
    bytes: Vec<u8>,
}

impl Buffers {
    fn write<R>(
        &mut self,
        member: &Numbers<R>,
        dataset: &Open,
        block: Range<usize>,
        records: &[R],
    ) -> Result<()> {
        let is_whole = |rows: &usize| {
            block.start % rows == 0
                && (block.len() == *rows || block.len() < *rows && block.end == dataset.total())
        };
        let (chunk, stored) = (dataset.chunk.filter(is_whole), member.column.stored);
        let packing = if chunk.is_some() { Packing::Filtered } else { Packing::Bytes(dataset.ty.size()) };
        self.bytes.clear();
        for batch in records.chunks(BATCH) {
            self.codes.resize(batch.len() * member.elements(), 0);
            if !(member.gather)(batch, &mut self.codes) {
                return Err("an Option in a file holds no value above i64::MAX".into());
            }
            if let Stored::Float(float) = stored {
                numbers::narrow(float, &mut self.codes);
            }
            packing.append(&mut self.codes, stored, &mut self.bytes);
        }
        let Some(rows) = chunk else { return dataset.write(block, &self.bytes) };
        self.bytes.resize(rows * member.elements() * stored.bits().0 as usize / 8 + 1, 0);
        dataset.write_chunk(block.start, &self.bytes)
    }
}

pub fn run<R>(parent: &Group, job: &Job<'_, R>, records: &[R]) -> Result<()> {
    let group = parent.group(job.group).or_else(|_| parent.create_group(job.group));
    let group = group.map_err(|error| format!("group '{}' cannot be created: {error}", job.group))?;
    if let Some(member) = job.members.iter().find(|it| job.total.is_none() && group.link_exists(&it.name)) {
        return Err(job.error(member, "is in the file already"));
    }
    // The last chunk takes as much room as the others, so all are made equally full.
    let total = job.total.unwrap_or(job.count);
    let rows = total.div_ceil(total.div_ceil(job.rows).max(1)).max(1);
    let datasets: Vec<_> =
        job.members.iter().map(|it| open(&group, job, it, total, rows)).collect::<Result<_>>()?;
    // Only now may one rank fail alone, since all make the datasets together.
    job.check_range(total)?;
    let mut buffers = Buffers::default();
    // All members of a block are written in turn, so that its records come from memory once.
    for block in job.blocks(rows) {
        let records = &records[block.start - job.first..block.end - job.first];
        for (member, dataset) in job.members.iter().zip(&datasets) {
            let written = buffers.write(member, dataset, block.clone(), records);
            written.map_err(|error| job.error(member, format!("cannot be written: {error}")))?;
        }
    }
    job.members.iter().zip(datasets).try_for_each(|(member, dataset)| {
        dataset.close().map_err(|error| job.error(member, format!("cannot be written: {error}")))
    })
}
