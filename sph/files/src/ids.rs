//! Reads the ids, which order the particles in files and in sums, so each must be exact and unique.

use std::{collections::HashMap, fmt::Display};

use anyhow::{Context, Result, bail};
use hdf5_metno::{H5Type, types::TypeDescriptor};

use crate::table::{Names, Table};

const IDS: Names = ["ParticleIDs", "ParticleID"];

pub fn read(table: &Table) -> Result<Vec<u64>> {
    // HDF5 would clamp and round on its way to `u64`.
    let (name, dataset) = table.dataset(IDS)?;
    let ids = match dataset.dtype()?.to_descriptor() {
        Ok(TypeDescriptor::Unsigned(_)) => table.column(IDS, 1)?.1,
        Ok(TypeDescriptor::Integer(_)) => converted(table, |id: i64| id.try_into().ok())?,
        _ => converted(table, |id: f64| {
            (id.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&id)).then_some(id as u64)
        })?,
    };
    if !ids.is_sorted_by(|a, b| a < b) {
        let mut rows = HashMap::with_capacity(ids.len());
        for (row, id) in ids.iter().enumerate() {
            if let Some(first) = rows.insert(id, row) {
                bail!("/PartType0/{name}, row {row}: the id {id} is also in row {first}; ids must be unique");
            }
        }
    }
    Ok(ids)
}

fn converted<T: H5Type + Copy + Display>(table: &Table, convert: fn(T) -> Option<u64>) -> Result<Vec<u64>> {
    let (name, values) = table.column::<T>(IDS, 1)?;
    let ids = values.into_iter().enumerate().map(|(row, value)| {
        convert(value).with_context(|| {
            format!("/PartType0/{name}, row {row}: the id is {value}; it must be a whole number, 0 or more")
        })
    });
    ids.collect()
}
