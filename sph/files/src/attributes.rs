//! Reads numbers from attributes, in whichever form a writer has chosen.

use anyhow::{Context, Result};
use hdf5_metno::{
    Attribute, File, Group,
    types::{FixedAscii, VarLenAscii, VarLenUnicode},
};

fn text(attribute: &Attribute) -> Option<String> {
    let fixed = || Some(attribute.read_raw::<FixedAscii<64>>().ok()?.first()?.to_string());
    let ascii = || Some(attribute.read_raw::<VarLenAscii>().ok()?.first()?.to_string());
    let unicode = || Some(attribute.read_raw::<VarLenUnicode>().ok()?.first()?.to_string());
    fixed().or_else(ascii).or_else(unicode)
}

/// An attribute's values. HDF5 converts from whichever type of number the file has, and one number may be text.
pub fn numbers(group: &Group, name: &str) -> Result<Option<Vec<f64>>> {
    let Ok(attribute) = group.attr(name) else { return Ok(None) };
    let values = attribute.read_raw().ok().or_else(|| Some(vec![text(&attribute)?.trim().parse().ok()?]));
    values.map(Some).with_context(|| format!("{}/{name} is not a number", group.name()))
}

/// An attribute's first value: writers differ on whether a single number is an array.
pub fn number(group: &Group, name: &str) -> Result<Option<f64>> {
    Ok(numbers(group, name)?.and_then(|values| values.first().copied()))
}

/// The same in a group that may be absent.
pub fn number_at(file: &File, group: &str, name: &str) -> Result<Option<f64>> {
    file.group(group).map_or(Ok(None), |group| number(&group, name))
}
