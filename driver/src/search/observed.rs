//! What a member has held in a run of a tuning build, from the tables of all its processes.

use std::{collections::BTreeMap, ffi::OsString, fs, path::Path};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tightpack_layout::tuning::{CLASSES, Key};

/// The values of one class, as their bits.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Row {
    pub least: u64,
    pub greatest: u64,
    /// The bits that any has set.
    pub ones: u64,
    /// The sampled stores, and how many of those were small steps.
    pub samples: u64,
    pub steps: u64,
}

/// The classes that have a value. `tightpack_layout::tuning` says what they are.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Observed(pub BTreeMap<usize, Row>);

/// The variable that makes a run leave its tables for a member in `folder`.
pub fn request(key: Key, folder: &Path) -> (String, OsString) {
    (key.table(), folder.join(format!("{}.XXXXXX", key.table())).into())
}

impl Observed {
    pub fn add(&mut self, class: usize, new: Row) {
        let merge = |old: &mut Row| {
            (old.least, old.greatest) = (old.least.min(new.least), old.greatest.max(new.greatest));
            (old.ones, old.samples, old.steps) =
                (old.ones | new.ones, old.samples + new.samples, old.steps + new.steps);
        };
        self.0.entry(class).and_modify(merge).or_insert(new);
    }

    pub fn merged<'a>(all: impl IntoIterator<Item = &'a Observed>) -> Observed {
        let mut sum = Observed::default();
        all.into_iter().flat_map(|it| &it.0).for_each(|(&class, &row)| sum.add(class, row));
        sum
    }

    /// Reads the tables for these keys, and removes them.
    pub fn take(keys: &[Key], folder: &Path) -> Result<Observed> {
        let mut sum = Observed::default();
        for entry in fs::read_dir(folder).context("cannot read the observations")? {
            let path = entry?.path();
            if keys.iter().any(|key| path.file_stem() == Some(key.table().as_ref())) {
                let bytes = fs::read(&path)?;
                let words = Vec::from_iter(bytes.as_chunks().0.iter().map(|it| u64::from_le_bytes(*it)));
                for (class, &[inverse, greatest, ones, counts]) in
                    words.as_chunks().0.iter().enumerate().take(CLASSES)
                {
                    if !inverse <= greatest {
                        sum.add(
                            class,
                            Row {
                                least: !inverse,
                                greatest,
                                ones,
                                samples: counts & 0xffff_ffff,
                                steps: counts >> 32,
                            },
                        );
                    }
                }
                fs::remove_file(path)?;
            }
        }
        Ok(sum)
    }

    /// Whether a tenth of its stores, or more, change it only a little.
    pub fn accumulates(&self) -> bool {
        let (samples, steps) = self.0.values().fold((0, 0), |sum, it| (sum.0 + it.samples, sum.1 + it.steps));
        steps > 0 && 10 * steps >= samples
    }
}
