//! Finds the datasets of the gas, and reads them as columns.

use anyhow::{Context, Result, anyhow, ensure};
use hdf5_metno::{Dataset, Group, H5Type};

/// The names of a dataset: in snapshots, and in initial conditions.
pub type Names = [&'static str; 2];

/// The datasets of `/PartType0`, which have one row for each particle.
pub struct Table {
    pub group: Group,
    pub rows: usize,
}

impl Table {
    pub fn name(&self, names: Names) -> Option<&'static str> {
        names.into_iter().find(|name| self.group.link_exists(name))
    }

    pub fn dataset(&self, names: Names) -> Result<(&'static str, Dataset)> {
        let [plural, singular] = names;
        let name = self
            .name(names)
            .with_context(|| format!("the dataset /PartType0/{plural} (or {singular}) is missing"))?;
        let dataset = self.group.dataset(name).with_context(|| format!("/PartType0/{name} is no dataset"))?;
        Ok((name, dataset))
    }

    pub fn column<T: H5Type>(&self, names: Names, width: usize) -> Result<(&'static str, Vec<T>)> {
        let (name, dataset) = self.dataset(names)?;
        let (shape, rows) = (dataset.shape(), self.rows);
        ensure!(
            shape == [rows, width] || (width == 1 && shape == [rows]),
            "/PartType0/{name} has the shape {shape:?}; the {rows} particles that /Header counts need \
             {rows} x {width}"
        );
        let values = dataset.read_raw().map_err(|error| match missing_filter(&dataset) {
            Some(filter) => anyhow!(
                "/PartType0/{name} is compressed with {filter}, which this HDF5 library cannot decode; write the \
                 file with gzip (in h5py, compression=\"gzip\") or without compression"
            ),
            None => anyhow!(error).context(format!("cannot read /PartType0/{name} as numbers")),
        });
        Ok((name, values?))
    }
}

/// The name of a filter that the dataset needs and the library lacks. The HDF Group assigns the numbers.
fn missing_filter(dataset: &Dataset) -> Option<String> {
    let id = dataset.filters().iter().find(|filter| !filter.decode_enabled())?.id();
    let known =
        [(4, "SZIP"), (307, "bzip2"), (32000, "LZF"), (32001, "Blosc"), (32004, "LZ4"), (32015, "Zstandard")];
    let name = known.into_iter().find(|(known, _)| *known == id);
    Some(name.map_or_else(|| format!("the filter {id}"), |(_, name)| name.to_owned()))
}
