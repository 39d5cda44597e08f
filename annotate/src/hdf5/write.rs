//! Makes or opens the datasets of a job, and writes its records.

use core::ops::Range;
use std::{format, vec, vec::Vec};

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

/// A member's dataset, and the elements of the block that is to go there.
struct Sink<'a, R> {
    member: &'a Numbers<R>,
    dataset: Open,
    packing: Packing,
    bytes: Vec<u8>,
}

impl<R> Sink<'_, R> {
    fn begin(&mut self, block: &Range<usize>) {
        let is_last = block.end == self.dataset.total();
        let is_whole =
            |rows| block.start % rows == 0 && (block.len() == rows || block.len() < rows && is_last);
        let is_chunk = self.dataset.chunk.is_some_and(is_whole);
        self.packing = if is_chunk { Packing::Filtered } else { Packing::Bytes(self.dataset.ty.size()) };
        self.bytes.clear();
    }

    fn add(&mut self, records: &[R], codes: &mut [u64]) -> Result<()> {
        let (stored, codes) =
            (self.member.column.stored, &mut codes[..records.len() * self.member.elements()]);
        if !(self.member.gather)(records, codes) {
            return Err("an Option in a file holds no value above i64::MAX".into());
        }
        if let Stored::Float(float) = stored {
            numbers::narrow(float, codes);
        }
        self.packing.append(codes, stored, &mut self.bytes);
        Ok(())
    }

    fn finish(&mut self, block: Range<usize>) -> Result<()> {
        let (Packing::Filtered, Some(rows)) = (self.packing, self.dataset.chunk) else {
            return self.dataset.write(block, &self.bytes);
        };
        let bits = self.member.elements() * self.member.column.stored.bits().0 as usize;
        self.bytes.resize(rows * bits / 8 + 1, 0);
        self.dataset.write_chunk(block.start, &self.bytes)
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
    let mut sinks = Vec::new();
    for member in &job.members {
        let dataset = open(&group, job, member, total, rows)?;
        sinks.push(Sink { member, dataset, packing: Packing::Filtered, bytes: Vec::new() });
    }
    // Only now may one rank fail alone, since all make the datasets together.
    job.check_range(total)?;
    let failed = |member| move |error| job.error(member, format!("cannot be written: {error}"));
    let mut codes =
        vec![0; BATCH.min(rows) * job.members.iter().map(Numbers::elements).max().unwrap_or_default()];
    for block in job.blocks(rows) {
        sinks.iter_mut().for_each(|sink| sink.begin(&block));
        // All members of a few records are taken in turn, so that those come from memory once.
        for batch in records[block.start - job.first..block.end - job.first].chunks(BATCH) {
            sinks.iter_mut().try_for_each(|sink| sink.add(batch, &mut codes).map_err(failed(sink.member)))?;
        }
        sinks.iter_mut().try_for_each(|sink| sink.finish(block.clone()).map_err(failed(sink.member)))?;
    }
    sinks.into_iter().try_for_each(|sink| sink.dataset.close().map_err(failed(sink.member)))
}
