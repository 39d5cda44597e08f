//! Noh at the paper's four precisions, and at 10 bits in each rounding mode.

use std::process::Command;

use anyhow::{Context, Result};
use sph_analysis::{check, picture};
use sph_files::Snapshot;

use super::{Lab, output, table::table};

const BUILDS: [&str; 6] = ["f64", "m23", "m10", "mixed", "m10-nearest", "m10-stochastic"];

pub fn run(lab: &Lab) -> Result<String> {
    let runs = BUILDS.iter().map(|build| noh(lab, build)).collect::<Result<Vec<_>>>()?;
    let [f64, m23, m10, mixed, nearest, stochastic] = std::array::from_fn(|index| &runs[index]);
    picture::density_maps(&lab.result("accuracy-maps.png"), &[f64, m23, m10, mixed], 2)?;
    picture::profiles(&lab.result("accuracy-profiles.png"), &[&[f64, m23], &[f64, m10], &[f64, mixed]])?;
    picture::density_maps(&lab.result("rounding-maps.png"), &[f64, m10, nearest, stochastic], 2)?;
    picture::profiles(&lab.result("rounding-profiles.png"), &[&[f64, nearest], &[f64, stochastic]])?;

    let exact = check::measure(f64)?;
    let cells =
        |values: Vec<f64>| values.iter().map(|value| format!("{value:.4}")).collect::<Vec<_>>().join(" | ");
    let mut rows =
        vec![format!("exact | | {} | |", cells(exact.iter().map(|measure| measure.exact).collect()))];
    for (build, run) in BUILDS.iter().zip(&runs) {
        let ([bytes, _], measures) = (lab.measure(build, "sizes")?, check::measure(run)?);
        let verdict = if measures.iter().all(check::Measure::passes) { "passes" } else { "fails" };
        let values = cells(measures.iter().map(|measure| measure.value).collect());
        rows.push(format!("`{build}` | {bytes} | {values} | {:.1e} | {verdict}", difference(run, f64)));
    }
    let names: Vec<_> = exact.iter().map(|measure| measure.name).collect();
    Ok(table(&format!("precision | bytes | {} | density against `f64` | `check`", names.join(" | ")), &rows))
}

fn noh(lab: &Lab, build: &str) -> Result<Snapshot> {
    eprintln!("running: noh at {build}");
    let (resolution, end) = lab.size(("128", "0.1"), ("64", "0.2"));
    let mut command = Command::new(lab.program(build));
    // On one thread, stochastic rounding draws the same numbers in every run.
    command.args([
        "run",
        "noh",
        "--no-pictures",
        "--threads",
        "1",
        "--resolution",
        resolution,
        "--t-end",
        end,
        "--out",
    ]);
    output(command.arg(&lab.scratch)).with_context(|| format!("noh does not run at {build}"))?;
    Snapshot::read(&lab.scratch.join("final.hdf5"))
}

/// The mean relative difference between the densities of the same particles in two runs.
fn difference(run: &Snapshot, reference: &Snapshot) -> f64 {
    let each =
        run.gas.iter().zip(&reference.gas).map(|(gas, reference)| (gas.rho / reference.rho - 1.0).abs());
    each.sum::<f64>() / run.gas.len() as f64
}
