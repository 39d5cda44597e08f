//! Time and memory of a whole step, at one size and at ten times that size.

use anyhow::Result;

use super::{Lab, table::table};

/// Dimensions and resolutions.
const SIZES: [(u32, u32); 4] = [(2, 128), (2, 405), (3, 32), (3, 69)];

pub fn run(lab: &Lab) -> Result<String> {
    let mut rows = Vec::new();
    for (dimension, resolution) in lab.size(&SIZES[..], &[(2, 32)]) {
        let rounds = lab.compare::<2>(&format!("steps {dimension} {resolution} 5"), 3)?;
        let particles = f64::from(resolution.pow(*dimension));
        let [unpacked, packed] = rounds.medians(0).map(|seconds| 1e9 * seconds / particles);
        let [large, small] = rounds.medians(1).map(|bytes| bytes / particles);
        let ratio = rounds.ratio(0);
        rows.push(format!(
            "{dimension}D | {particles} | {unpacked:.0} | {packed:.0} | {ratio:.2} | {large:.0} | {small:.0}"
        ));
    }
    let heading =
        "Noh | particles | ns, `f64` | ns, `m23` | time, `m23` / `f64` | bytes, `f64` | bytes, `m23`";
    Ok(table(heading, &rows))
}
