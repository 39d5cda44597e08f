//! Decides the dimension, the box, the boundary and the adiabatic index of a file, and says where each came from.

use std::fmt;

use anyhow::{Result, bail, ensure};
use hdf5_metno::File;

use crate::{
    Domain, GAMMA, Gas,
    attributes::{number, number_at, numbers},
};

/// What the user has said. It goes before what a file says.
#[derive(Clone, Copy, Debug, Default)]
pub struct Given {
    /// `--dimension`.
    pub dimension: Option<usize>,
    /// `--boundary`.
    pub periodic: Option<bool>,
    /// `--gamma`.
    pub gamma: Option<f64>,
    /// `--box-size`.
    pub side: Option<f64>,
}

/// A setting, and where it came from.
pub type Sourced<T> = (T, &'static str);

/// The settings that a file need not hold. They print as the first lines of a run.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    /// See [`Domain::dimension`].
    pub dimension: Sourced<usize>,
    /// See [`Domain::periodic`].
    pub periodic: Sourced<bool>,
    /// The adiabatic index.
    pub gamma: Sourced<f64>,
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { dimension, periodic, gamma } = self;
        writeln!(f, "dimension: {}, from {}", dimension.0, dimension.1)?;
        writeln!(f, "boundary: {}, from {}", if periodic.0 { "periodic" } else { "open" }, periodic.1)?;
        write!(f, "adiabatic index: {}, from {}", (gamma.0 * 1e6).round() / 1e6, gamma.1)
    }
}

fn from<T>(value: Option<T>, source: &'static str) -> Option<Sourced<T>> {
    value.map(|value| (value, source))
}

impl Setup {
    /// These settings, but for those that the user has given.
    #[must_use]
    pub fn with(self, given: Given) -> Self {
        Self {
            dimension: from(given.dimension, "--dimension").unwrap_or(self.dimension),
            periodic: from(given.periodic, "--boundary").unwrap_or(self.periodic),
            gamma: from(given.gamma, "--gamma").unwrap_or(self.gamma),
        }
    }
}

fn dimension(file: &File, gas: &[Gas], given: Option<usize>) -> Result<Sourced<usize>> {
    let varies: [bool; 3] = std::array::from_fn(|axis| gas.iter().any(|it| it.x[axis] != gas[0].x[axis]));
    let stated = number(&file.group("Header")?, "Dimension")?;
    match (given, stated, varies) {
        (Some(given), ..) => {
            ensure!(
                stated == Some(given as f64) || !varies[given..].contains(&true),
                "--dimension is {given}, but the coordinates vary along a further axis"
            );
            Ok((given, "--dimension"))
        }
        (_, Some(stated), _) => {
            ensure!([1.0, 2.0, 3.0].contains(&stated), "/Header/Dimension is {stated}; it must be 1, 2 or 3");
            Ok((stated as usize, "/Header/Dimension"))
        }
        (.., [true, false, false]) => Ok((1, "the coordinates, which lie on a line")),
        (.., [true, true, false]) => Ok((2, "the coordinates, which lie in a plane")),
        (.., [true, true, true] | [false, false, false]) => Ok((3, "the coordinates")),
        _ => bail!(
            "the coordinates lie on a line or in a plane, but not along the first axes; reorder the axes, or pass --dimension 3"
        ),
    }
}

/// SWIFT keeps the boundary among its parameters, as text.
fn boundary(file: &File) -> Result<Sourced<bool>> {
    let swift = number_at(file, "Parameters", "InitialConditions:periodic")?;
    let older = number_at(file, "RuntimePars", "PeriodicBoundariesOn")?;
    let stated = from(swift, "/Parameters/InitialConditions:periodic")
        .or(from(older, "/RuntimePars/PeriodicBoundariesOn"));
    Ok(stated
        .map_or((true, "the default, as the file does not say; see --boundary"), |it| (it.0 != 0.0, it.1)))
}

fn gamma(file: &File) -> Result<Sourced<f64>> {
    let Some(gamma) = number_at(file, "HydroScheme", "Adiabatic index")? else {
        return Ok((GAMMA, "the default, as the file does not say; see --gamma"));
    };
    ensure!(
        gamma > 1.0 && gamma.is_finite(),
        "/HydroScheme/Adiabatic index is {gamma}; it must be more than 1"
    );
    // 1.667 means 5/3.
    Ok((if (gamma - GAMMA).abs() < 1e-3 { GAMMA } else { gamma }, "/HydroScheme/Adiabatic index"))
}

fn size(file: &File, gas: &[Gas], setup: &Setup, given: Option<f64>) -> Result<[f64; 3]> {
    let stated = numbers(&file.group("Header")?, "BoxSize")?;
    // Gadget writes 0 where there is no box.
    let Some(sides) = given.map(|side| vec![side]).or(stated).filter(|it| it.iter().any(|side| *side != 0.0))
    else {
        ensure!(
            !setup.periodic.0,
            "/Header/BoxSize is missing or 0; pass --box-size for a periodic box, or --boundary open"
        );
        let reach = gas.iter().flat_map(|it| it.x).fold(0.0, |most, x| x.abs().max(most));
        return Ok([if reach > 0.0 { reach } else { 1.0 }; 3]);
    };
    let dimension = setup.dimension.0;
    ensure!(
        (sides.len() == 1 || (dimension..=3).contains(&sides.len()))
            && sides.iter().take(dimension).all(|side| side.is_finite() && *side > 0.0),
        "/Header/BoxSize is {sides:?}; it must be one positive length, or one for each of the {dimension} axes"
    );
    Ok(std::array::from_fn(|axis| *sides.get(axis).unwrap_or(&sides[0])))
}

/// `gas` has all three components of each position.
pub fn decide(file: &File, gas: &[Gas], given: Given) -> Result<(Setup, Domain)> {
    let dimension = dimension(file, gas, given.dimension)?;
    let setup = Setup { dimension, periodic: boundary(file)?, gamma: gamma(file)? }.with(given);
    let size = size(file, gas, &setup, given.side)?;
    Ok((setup, Domain { dimension: dimension.0, size, periodic: setup.periodic.0 }))
}
