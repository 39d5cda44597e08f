//! What becomes of a snapshot: a file, pictures, and a verdict.

use std::{fs, path::Path};

use anyhow::{Context, Result, ensure};
use sph_analysis::{check, picture};
use sph_files::Snapshot;

/// The name of the snapshot at the end of a run.
pub const FINAL: &str = "final.hdf5";

/// Makes the folder and tries to write there, so that a long run does not find out at its end that it cannot.
pub fn make_folder(out: &Path) -> Result<()> {
    let probe = out.join(format!(".{}.partial", std::process::id()));
    fs::create_dir_all(out)
        .and_then(|()| fs::write(&probe, ""))
        .and_then(|()| fs::remove_file(&probe))
        .with_context(|| format!("cannot write to the folder '{}'", out.display()))
}

pub fn write(snapshot: &Snapshot, out: &Path) -> Result<()> {
    let path = out.join(FINAL);
    snapshot.write(&path)?;
    println!("wrote {}", path.display());
    Ok(())
}

pub fn draw(snapshot: &Snapshot, out: &Path) -> Result<()> {
    ensure!(
        snapshot.gas.iter().any(|gas| gas.rho > 0.0),
        "there are no densities to draw; `run --t-end 0` computes them"
    );
    if snapshot.domain.dimension > 1 {
        let path = out.join("density.png");
        picture::density_maps(&path, &[snapshot], 1)?;
        println!("wrote {}", path.display());
    }
    let path = out.join("profiles.png");
    picture::profiles(&path, &[&[snapshot]])?;
    println!("wrote {}", path.display());
    Ok(())
}

pub fn check(snapshot: &Snapshot) -> Result<()> {
    let measures = check::measure(snapshot)?;
    measures.iter().for_each(|measure| println!("{measure}"));
    let off: Vec<_> =
        measures.iter().filter(|measure| !measure.passes()).map(|measure| measure.name).collect();
    ensure!(off.is_empty(), "the run is too far from the exact solution in: {}", off.join(", "));
    Ok(())
}
