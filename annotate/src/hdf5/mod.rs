//! Slices of records as HDF5 groups, with one dataset for each member, for the `hdf5-metno` crate.
//!
//! ```no_run
//! #[tightpack::packed]
//! #[derive(Clone, Default)]
//! struct Body { id: u64, #[mantissa(23)] x: [f64; 3] }
//!
//! let mut bodies = vec![Body::default(); 100];
//! let file = hdf5_metno::File::create("bodies.h5")?;
//! tightpack::hdf5::write(&file, "gas", &bodies)?;
//! tightpack::hdf5::Members::only(&["x"]).read(&file, "gas", &mut bodies)?;
//! # Ok::<(), hdf5_metno::Error>(())
//! ```
//!
//! The files are those of `tightpack_hdf5.h`. An error names the member, and a read that fails leaves the records as
//! they were.

mod dataset;
mod members;
mod numbers;
mod paths;
mod read;
mod write;

use std::{format, vec::Vec};

use hdf5_metno::{Error, Group, Result};
use tightpack_layout::hdf5::selects;

pub use self::members::Stored;
use self::members::{At, Numbers};

/// The most that is in memory at a time, unless one record has more: records, elements of one member, and of all.
const MAX_ROWS: usize = 1 << 15;
const MAX_ELEMENTS: usize = 1 << 17;
const MAX_ALL_ELEMENTS: usize = 1 << 21;

/// Writes all members to new datasets in the group `name`, which it makes if it is missing.
pub fn write<R: Stored>(parent: &Group, name: &str, records: &[R]) -> Result<()> {
    Members::ALL.write(parent, name, records)
}

/// Reads all members from the group `name`, whose datasets must have as many records.
pub fn read<R: Stored>(parent: &Group, name: &str, records: &mut [R]) -> Result<()> {
    Members::ALL.read(parent, name, records)
}

/// The records in the group `name`, as its first dataset has them.
pub fn count(parent: &Group, name: &str) -> Result<usize> {
    let group = parent.group(name)?;
    let first = group.member_names()?.into_iter().min();
    let shape = first.map(|first| group.dataset(&first)?.space()).transpose()?.map(|space| space.shape());
    shape
        .and_then(|shape| shape.first().copied())
        .ok_or_else(|| format!("group '{name}' has no records").into())
}

/// Which members to write or read.
#[derive(Clone, Copy, Debug)]
pub struct Members<'a>(Option<&'a [&'a str]>);

impl<'a> Members<'a> {
    /// All of them.
    pub const ALL: Self = Members(None);

    /// Those at these paths, such as `x`, `inner` or `inner.x`.
    pub const fn only(paths: &'a [&'a str]) -> Self {
        Members(Some(paths))
    }

    /// As [`write()`].
    pub fn write<R: Stored>(self, parent: &Group, name: &str, records: &[R]) -> Result<()> {
        write::run(parent, &self.job(name, None, 0, records.len())?, records)
    }

    /// As [`read()`].
    pub fn read<R: Stored>(self, parent: &Group, name: &str, records: &mut [R]) -> Result<()> {
        read::run(parent, &self.job(name, Some(records.len()), 0, records.len())?, records)
    }

    /// Writes from record `first` on, in datasets of `total` records. It makes those that are missing.
    pub fn write_range<R: Stored>(
        self,
        parent: &Group,
        name: &str,
        total: usize,
        first: usize,
        records: &[R],
    ) -> Result<()> {
        write::run(parent, &self.job(name, Some(total), first, records.len())?, records)
    }

    /// Reads from record `first` on.
    pub fn read_range<R: Stored>(
        self,
        parent: &Group,
        name: &str,
        first: usize,
        records: &mut [R],
    ) -> Result<()> {
        read::run(parent, &self.job(name, None, first, records.len())?, records)
    }

    fn job<R: Stored>(
        self,
        group: &str,
        total: Option<usize>,
        first: usize,
        count: usize,
    ) -> Result<Job<'_, R>> {
        let (mut all, record) = (Vec::new(), core::any::type_name::<R>());
        R::list(paths::Root, At::root(&mut all));
        if let Some(paths) = self.0 {
            if let Some(path) = paths.iter().find(|path| !all.iter().any(|(name, _)| selects(path, name))) {
                return Err(format!("'{record}' has no member '{path}'").into());
            }
            all.retain(|(name, _)| paths.iter().any(|path| selects(path, name)));
        }
        let members = all.into_iter().map(|(name, numbers)| {
            numbers.map_err(|why| {
                format!(
                    "a file cannot hold all of '{record}': member '{name}' {why}; list the members to take"
                )
            })
        });
        let members: Vec<_> = members.collect::<Result<_, _>>()?;
        let widest = members.iter().map(Numbers::elements).max().ok_or("there is no member to take")?;
        let all: usize = members.iter().map(Numbers::elements).sum();
        let rows = (MAX_ELEMENTS / widest).min(MAX_ALL_ELEMENTS / all).clamp(1, MAX_ROWS);
        let rows = 1 << rows.ilog2();
        Ok(Job { group, members, total, first, count, rows })
    }
}

/// One call of a function above.
struct Job<'a, R> {
    group: &'a str,
    members: Vec<Numbers<R>>,
    /// The records that each dataset has, if the caller says so. Without it, a write makes new datasets.
    total: Option<usize>,
    first: usize,
    count: usize,
    /// How many records to take at a time.
    rows: usize,
}

impl<R> Job<'_, R> {
    fn error(&self, member: &Numbers<R>, why: impl core::fmt::Display) -> Error {
        format!("member '{}' of '{}' {why}", member.name, self.group).into()
    }

    fn check_range(&self, total: usize) -> Result<()> {
        let Job { first, count, .. } = *self;
        if first <= total && count <= total - first {
            return Ok(());
        }
        let why = format!("has {total} records in the file, too few for {count} from record {first} on");
        Err(self.error(&self.members[0], why))
    }

    /// The job's records in the file, split at the multiples of `rows`.
    fn blocks(&self, rows: usize) -> impl Iterator<Item = core::ops::Range<usize>> + use<R> {
        let (first, end) = (self.first, self.first + self.count);
        let block = move |index: usize| (index * rows).max(first)..((index + 1) * rows).min(end);
        (first / rows..end.div_ceil(rows)).map(block).filter(|block| !block.is_empty())
    }
}

/// What the expansions of the macros refer to. None of it is a stable interface.
#[doc(hidden)]
pub mod __private {
    pub use super::{
        members::{At, Probe, Unknown, row},
        paths::{Path, borrowed, copied},
    };
}
