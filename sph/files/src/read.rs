//! Reads initial conditions and snapshots, in every spelling that SWIFT and Gadget use.

use std::{fs, path::Path};

use anyhow::{Context, Result, anyhow, ensure};
use hdf5_metno::{File, Group, types::FixedAscii};

use crate::{
    Domain, GAMMA, Gas, Snapshot, Units, ids,
    table::{Names, Table},
    validate,
};

const COORDINATES: Names = ["Coordinates", "Coordinate"];
const VELOCITIES: Names = ["Velocities", "Velocity"];
const MASSES: Names = ["Masses", "Mass"];
const SMOOTHING_LENGTHS: Names = ["SmoothingLengths", "SmoothingLength"];
const INTERNAL_ENERGIES: Names = ["InternalEnergies", "InternalEnergy"];
const DENSITIES: Names = ["Densities", "Density"];

impl Snapshot {
    /// Reads the gas from a file, and refuses values that no run can start from.
    pub fn read(path: &Path) -> Result<Self> {
        read(path).with_context(|| format!("cannot read '{}'", path.display()))
    }
}

fn read(path: &Path) -> Result<Snapshot> {
    // The system says better than HDF5 why a file does not open.
    fs::File::open(path)?;
    let file = File::open(path).context("it is not an HDF5 file, or it is damaged")?;
    let group = |name| file.group(name).map_err(|_| anyhow!("the group /{name} is missing"));
    let header = group("Header")?;
    refuse_unsupported(&header)?;
    refuse_other_gas(&file)?;
    let domain = domain(&file, &header)?;
    let time = number(&header, "Time")?.unwrap_or(0.0);
    ensure!(time.is_finite(), "/Header/Time is {time}");

    let table = Table { group: group("PartType0")?, rows: count(&header)? };
    let gas = gas(&table, number(&header, "MassTable")?.filter(|mass| *mass != 0.0), domain.dimension)?;
    let text = |name| {
        let value = file.group("Run").and_then(|run| run.attr(name)?.read_scalar::<FixedAscii<64>>());
        value.ok().map(|text| text.to_string())
    };
    Ok(Snapshot {
        domain,
        time,
        units: units(&file)?,
        problem: text("Problem"),
        precision: text("Precision"),
        gas,
    })
}

/// An attribute's values. HDF5 converts from whichever type of number the file has.
fn numbers(group: &Group, name: &str) -> Result<Option<Vec<f64>>> {
    let values = group.attr(name).ok().map(|attribute| attribute.read_raw::<f64>());
    values.transpose().with_context(|| format!("{}/{name} is not a number", group.name()))
}

/// An attribute's first value: writers differ on whether a single number is an array.
fn number(group: &Group, name: &str) -> Result<Option<f64>> {
    Ok(numbers(group, name)?.and_then(|values| values.first().copied()))
}

fn refuse_unsupported(header: &Group) -> Result<()> {
    ensure!(
        number(header, "Flag_Entropy_ICs")?.is_none_or(|flag| flag == 0.0),
        "/Header/Flag_Entropy_ICs is set; give internal energies, not entropies"
    );
    ensure!(
        number(header, "NumFilesPerSnapshot")?.is_none_or(|files| files <= 1.0),
        "/Header/NumFilesPerSnapshot is more than 1; join the files into one"
    );
    let totals = numbers(header, "NumPart_Total")?.unwrap_or_default();
    ensure!(
        totals.iter().skip(1).all(|total| *total == 0.0),
        "/Header/NumPart_Total counts particles that are not gas; this solver moves PartType0 alone"
    );
    Ok(())
}

fn refuse_other_gas(file: &File) -> Result<()> {
    let Ok(scheme) = file.group("HydroScheme") else { return Ok(()) };
    let gamma = number(&scheme, "Adiabatic index")?.unwrap_or(GAMMA);
    // 1.667 means 5/3.
    ensure!(
        (gamma - GAMMA).abs() < 1e-3,
        "/HydroScheme/Adiabatic index is {gamma}; this solver has only 5/3"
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

fn domain(file: &File, header: &Group) -> Result<Domain> {
    let dimension = number(header, "Dimension")?.unwrap_or(3.0);
    ensure!([1.0, 2.0, 3.0].contains(&dimension), "/Header/Dimension is {dimension}; it must be 1, 2 or 3");
    let dimension = dimension as usize;

    let sides = numbers(header, "BoxSize")?.context("the attribute /Header/BoxSize is missing")?;
    ensure!(
        (sides.len() == 1 || (dimension..=3).contains(&sides.len()))
            && sides.iter().take(dimension).all(|side| side.is_finite() && *side > 0.0),
        "/Header/BoxSize is {sides:?}; it must be one positive length, or one for each axis"
    );
    let size = std::array::from_fn(|axis| *sides.get(axis).unwrap_or(&sides[0]));

    let periodic = match file.group("RuntimePars") {
        Ok(parameters) => number(&parameters, "PeriodicBoundariesOn")?,
        Err(_) => None,
    };
    Ok(Domain { dimension, size, periodic: periodic != Some(0.0) })
}

fn gas(table: &Table, common_mass: Option<f64>, dimension: usize) -> Result<Vec<Gas>> {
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
    let vector = |row: &[f64]| std::array::from_fn(|axis| if axis < dimension { row[axis] } else { 0.0 });

    use validate::Rule::{Finite, NotNegative, Positive};
    fill(COORDINATES, 3, Finite, &|gas, row| gas.x = vector(row))?;
    fill(VELOCITIES, 3, Finite, &|gas, row| gas.v = vector(row))?;
    fill(SMOOTHING_LENGTHS, 1, Positive, &|gas, row| gas.h = row[0])?;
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
