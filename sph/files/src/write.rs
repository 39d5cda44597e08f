//! Writes snapshots, with the metadata that the readers of SWIFT's files ask for.

use std::path::Path;

use anyhow::Result;
use hdf5_metno::{File, Group, H5Type, Location, types::FixedAscii};

use crate::{Gas, Snapshot, Units, replace};

/// The exponents of mass, length and time in a quantity's unit.
type Unit = [f32; 3];

impl Snapshot {
    /// Writes the file, which appears only when it is complete.
    pub fn write(&self, path: &Path) -> Result<()> {
        replace(path, |partial| {
            let file = File::create(partial)?;
            self.write_header(&file)?;
            write_units(&file, self.units)?;
            write_gas(&file.create_group("PartType0")?, &self.gas, self.gamma)?;
            file.flush()?;
            Ok(file.close()?)
        })
    }

    fn write_header(&self, file: &File) -> Result<()> {
        let count = self.gas.len() as u64;
        let header = file.create_group("Header")?;
        array(&header, "BoxSize", &self.domain.size)?;
        array(&header, "Dimension", &[self.domain.dimension as i32])?;
        array(&header, "NumPart_ThisFile", &[count, 0, 0, 0, 0, 0])?;
        array(&header, "NumPart_Total", &[count as u32, 0, 0, 0, 0, 0])?;
        array(&header, "NumPart_Total_HighWord", &[(count >> 32) as u32, 0, 0, 0, 0, 0])?;
        array(&header, "MassTable", &[0.0; 6])?;
        array(&header, "Flag_Entropy_ICs", &[u32::from(self.has_entropies), 0, 0, 0, 0, 0])?;
        array(&header, "NumFilesPerSnapshot", &[1])?;
        array(&header, "Time", &[self.time])?;
        array(&header, "Redshift", &[0.0])?;
        array(&header, "Scale-factor", &[1.0])?;

        let parameters = file.create_group("RuntimePars")?;
        array(&parameters, "PeriodicBoundariesOn", &[i32::from(self.domain.periodic)])?;
        let scheme = file.create_group("HydroScheme")?;
        array(&scheme, "Adiabatic index", &[self.gamma])?;
        text(&scheme, "Kernel function", "Quartic spline (M5)")?;

        // yt tells the layout by this name, and wants these groups. `/Run/Program` has the real writer.
        text(&header, "Code", "SWIFT")?;
        let policy = file.create_group("Policy")?;
        array(&policy, "cosmological integration", &[0])?;
        file.create_group("Parameters")?;
        file.create_group("SubgridScheme")?;

        let run = file.create_group("Run")?;
        text(&run, "Program", "tightpack sph")?;
        for (name, value) in [("Problem", &self.problem), ("Precision", &self.precision)] {
            value.iter().try_for_each(|value| text(&run, name, value))?;
        }
        Ok(())
    }
}

fn write_units(file: &File, units: Units) -> Result<()> {
    for group in ["Units", "InternalCodeUnits"] {
        let group = file.create_group(group)?;
        for (name, unit) in Units::NAMES.into_iter().zip(units.0) {
            array(&group, name, &[unit])?;
        }
    }
    Ok(())
}

fn write_gas(group: &Group, gas: &[Gas], gamma: f64) -> Result<()> {
    let vectors = |name, unit, get: fn(&Gas) -> [f64; 3]| {
        dataset(group, name, unit, &[gas.len(), 3], &gas.iter().flat_map(get).collect::<Vec<_>>())
    };
    let scalars = |name, unit, get: fn(&Gas) -> f64| {
        dataset(group, name, unit, &[gas.len()], &gas.iter().map(get).collect::<Vec<_>>())
    };
    vectors("Coordinates", [0.0, 1.0, 0.0], |gas| gas.x)?;
    vectors("Velocities", [0.0, 1.0, -1.0], |gas| gas.v)?;
    scalars("Masses", [1.0, 0.0, 0.0], |gas| gas.m)?;
    scalars("SmoothingLengths", [0.0, 1.0, 0.0], |gas| gas.h)?;
    scalars("InternalEnergies", [0.0, 2.0, -2.0], |gas| gas.u)?;
    scalars("Densities", [1.0, -3.0, 0.0], |gas| gas.rho)?;
    let pressures: Vec<_> = gas.iter().map(|gas| gas.pressure(gamma)).collect();
    dataset(group, "Pressures", [1.0, -1.0, -2.0], &[gas.len()], &pressures)?;
    dataset(group, "ParticleIDs", [0.0; 3], &[gas.len()], &gas.iter().map(|gas| gas.id).collect::<Vec<_>>())
}

fn dataset<T: H5Type>(group: &Group, name: &str, unit: Unit, shape: &[usize], values: &[T]) -> Result<()> {
    let dataset = group.new_dataset::<T>().shape(shape).create(name)?;
    dataset.write_raw(values)?;
    let [mass, length, time] = unit;
    let exponents = [("U_M", mass), ("U_L", length), ("U_t", time), ("U_I", 0.0), ("U_T", 0.0)];
    for (base, exponent) in exponents.into_iter().chain([("a-scale", 0.0), ("h-scale", 0.0)]) {
        array(&dataset, &format!("{base} exponent"), &[exponent])?;
    }
    Ok(())
}

fn array<T: H5Type>(owner: &Location, name: &str, values: &[T]) -> Result<()> {
    Ok(owner.new_attr::<T>().shape(values.len()).create(name)?.write_raw(values)?)
}

fn text(owner: &Location, name: &str, value: &str) -> Result<()> {
    let value = FixedAscii::<64>::from_ascii(value)?;
    Ok(owner.new_attr::<FixedAscii<64>>().create(name)?.write_scalar(&value)?)
}
