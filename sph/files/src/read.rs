//! Reads initial conditions and snapshots, in every spelling that SWIFT and Gadget use.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use hdf5_metno::{File, Group, types::FixedAscii};

use crate::{
    Gas, Given, Setup, Snapshot, Units,
    attributes::{number, number_at, numbers},
    ids, setup,
    table::{Names, Table},
    validate,
};

const COORDINATES: Names = ["Coordinates", "Coordinate"];
const VELOCITIES: Names = ["Velocities", "Velocity"];
const MASSES: Names = ["Masses", "Mass"];
const SMOOTHING_LENGTHS: Names = ["SmoothingLengths", "SmoothingLength"];
const INTERNAL_ENERGIES: Names = ["InternalEnergies", "InternalEnergy"];
const DENSITIES: Names = ["Densities", "Density"];

/// The attributes that are not 0 in a cosmological run: for all codes, for SWIFT, and for Gadget and its descendants.
const COSMOLOGY: [(&str, &str); 5] = [
    ("Header", "Redshift"),
    ("Cosmology", "Cosmological run"),
    ("Policy", "cosmological integration"),
    ("Header", "ComovingIntegrationOn"),
    ("Parameters", "ComovingIntegrationOn"),
];

impl Snapshot {
    /// Reads the gas from a file, and refuses values that no run can start from.
    pub fn open(path: &Path, given: Given) -> Result<(Self, Setup)> {
        read(path, given).with_context(|| format!("cannot read '{}'", path.display()))
    }

    /// The same for a snapshot that is only looked at.
    pub fn read(path: &Path) -> Result<Self> {
        let (snapshot, _) = Self::open(path, Given::default())?;
        ensure!(
            !snapshot.has_entropies,
            "'{}' has entropies; `run` it with --t-end at its own time first",
            path.display()
        );
        Ok(snapshot)
    }
}

fn open(path: &Path) -> Result<File> {
    // The system says better than HDF5 why a file does not open.
    fs::File::open(path)?;
    File::open(path).context("it is not an HDF5 file, or it is damaged")
}

fn group(file: &File, name: &str) -> Result<Group> {
    file.group(name).map_err(|_| anyhow!("the group /{name} is missing"))
}

fn read(path: &Path, given: Given) -> Result<(Snapshot, Setup)> {
    let file = open(path)?;
    let header = group(&file, "Header")?;
    refuse_unsupported(&file, &header)?;
    let time = number(&header, "Time")?.unwrap_or(0.0);
    ensure!(time.is_finite(), "/Header/Time is {time}");

    let mut gas = match number(&header, "NumFilesPerSnapshot")? {
        Some(parts) if parts > 1.0 => joined(path, &header, parts as usize)?,
        _ => gas(&file, count(&header)?)?,
    };
    let (setup, domain) = setup::decide(&file, &gas, given)?;
    for gas in &mut gas {
        gas.x[domain.dimension..].fill(0.0);
        gas.v[domain.dimension..].fill(0.0);
    }
    let text = |name| {
        let value = file.group("Run").and_then(|run| run.attr(name)?.read_scalar::<FixedAscii<64>>());
        value.ok().map(|text| text.to_string())
    };
    let snapshot = Snapshot {
        domain,
        time,
        gamma: setup.gamma.0,
        has_entropies: number(&header, "Flag_Entropy_ICs")?.is_some_and(|flag| flag != 0.0),
        units: units(&file)?,
        problem: text("Problem"),
        precision: text("Precision"),
        gas,
    };
    Ok((snapshot, setup))
}

/// The path of another part of `NAME.N.hdf5`.
fn part(path: &Path, index: usize) -> Option<PathBuf> {
    let stem = Path::new(path.file_stem()?);
    stem.extension()?.to_str()?.parse::<usize>().ok()?;
    Some(path.with_file_name(stem.with_extension(format!("{index}.{}", path.extension()?.display()))))
}

/// The gas of all parts of a snapshot.
fn joined(path: &Path, header: &Group, parts: usize) -> Result<Vec<Gas>> {
    let (mut all, total, time) = (Vec::new(), count(header)?, number(header, "Time")?);
    for index in 0..parts {
        let path = part(path, index).with_context(|| {
            format!("/Header/NumFilesPerSnapshot is {parts}, so the name must be like NAME.0.hdf5")
        })?;
        let read = || {
            let file = open(&path)?;
            ensure!(number_at(&file, "Header", "Time")? == time, "its /Header/Time differs");
            let rows = number_at(&file, "Header", "NumPart_ThisFile")?
                .context("/Header/NumPart_ThisFile is missing")?;
            if rows == 0.0 { Ok(Vec::new()) } else { gas(&file, rows as usize) }
        };
        all.extend(read().with_context(|| format!("the part '{}'", path.display()))?);
    }
    ensure!(
        all.len() == total,
        "its parts have {} particles, and /Header/NumPart_Total counts {total}",
        all.len()
    );
    all.sort_unstable_by_key(|gas| gas.id);
    if let Some(pair) = all.windows(2).find(|pair| pair[0].id == pair[1].id) {
        bail!("the id {} is in two parts; ids must be unique", pair[0].id);
    }
    Ok(all)
}

fn refuse_unsupported(file: &File, header: &Group) -> Result<()> {
    for (group, name) in COSMOLOGY {
        if let Some(value) = number_at(file, group, name)?.filter(|value| *value != 0.0) {
            bail!(
                "/{group}/{name} is {value}, so the file is cosmological; this solver has no expanding universe"
            );
        }
    }
    let totals = numbers(header, "NumPart_Total")?.unwrap_or_default();
    ensure!(
        totals.iter().skip(1).all(|total| *total == 0.0),
        "/Header/NumPart_Total counts particles that are not gas; this solver moves PartType0 alone"
    );
    Ok(())
}

fn units(file: &File) -> Result<Units> {
    let mut units = Units::default();
    let Ok(group) = file.group("Units") else { return Ok(units) };
    for (name, unit) in Units::NAMES.into_iter().zip(&mut units.0) {
        *unit = number(&group, name)?.unwrap_or(*unit);
        validate::values(&[*unit], validate::Rule::Positive).with_context(|| format!("/Units/{name}"))?;
    }
    Ok(units)
}

fn count(header: &Group) -> Result<usize> {
    let low = number(header, "NumPart_Total")?.context("the attribute /Header/NumPart_Total is missing")?;
    let high = number(header, "NumPart_Total_HighWord")?.unwrap_or(0.0);
    let count = (low + high * 2f64.powi(32)) as usize;
    ensure!(count > 0, "/Header/NumPart_Total counts no gas particles");
    Ok(count)
}

fn gas(file: &File, rows: usize) -> Result<Vec<Gas>> {
    let table = &Table { group: group(file, "PartType0")?, rows };
    let common_mass = number_at(file, "Header", "MassTable")?.filter(|mass| *mass != 0.0);
    let mut gas: Vec<_> = ids::read(table)?.into_iter().map(|id| Gas { id, ..Gas::default() }).collect();
    let mut fill = |names, width, rule, set: &dyn Fn(&mut Gas, &[f64])| -> Result<()> {
        let (name, values) = table.column(names, width)?;
        for (row, (gas, values)) in gas.iter_mut().zip(values.chunks(width)).enumerate() {
            validate::values(values, rule)
                .with_context(|| format!("/PartType0/{name}, row {row} (particle {})", gas.id))?;
            set(gas, values);
        }
        Ok(())
    };
    let vector = |row: &[f64]| std::array::from_fn(|axis| row[axis]);

    use validate::Rule::{Finite, NotNegative, Positive};
    fill(COORDINATES, 3, Finite, &|gas, row| gas.x = vector(row))?;
    fill(VELOCITIES, 3, Finite, &|gas, row| gas.v = vector(row))?;
    if table.name(SMOOTHING_LENGTHS).is_some() {
        fill(SMOOTHING_LENGTHS, 1, Positive, &|gas, row| gas.h = row[0])?;
    }
    fill(INTERNAL_ENERGIES, 1, NotNegative, &|gas, row| gas.u = row[0])?;
    if table.name(DENSITIES).is_some() {
        fill(DENSITIES, 1, NotNegative, &|gas, row| gas.rho = row[0])?;
    }
    match common_mass.filter(|_| table.name(MASSES).is_none()) {
        Some(mass) => {
            validate::values(&[mass], Positive).context("/Header/MassTable")?;
            gas.iter_mut().for_each(|gas| gas.m = mass);
        }
        None => fill(MASSES, 1, Positive, &|gas, row| gas.m = row[0])?,
    }
    Ok(gas)
}
