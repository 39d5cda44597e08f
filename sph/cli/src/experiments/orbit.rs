//! What packing the vertices' integers, enums and booleans costs the mesh, in instructions and time.

use std::{ffi::OsString, fs, process::Command};

use anyhow::Result;

use super::{Lab, PAIR, output, table::table};
use crate::measure::number_after;

/// The paper's ratios of instructions and of run time, at depths 0 to 3.
const PAPER: [(f64, f64); 4] = [(1.07, 1.08), (1.12, 1.12), (1.10, 1.12), (1.12, 1.11)];

pub fn run(lab: &Lab) -> Result<String> {
    let mut command = Command::new(lab.program(PAIR[1]));
    output(command.args(["run", "orbit", "--t-end", "0.15", "--out"]).arg(&lab.scratch))?;
    fs::copy(lab.scratch.join("mesh.png"), lab.result("orbit.png"))?;

    let (counted, timed) = lab.size((200, 4000), (2, 20));
    let mut rows = Vec::new();
    for (depth, (paper_instructions, paper_time)) in PAPER.iter().enumerate().take(lab.size(4, 1)) {
        // The difference of two runs leaves out the start of the program.
        let per_step = |build| -> Result<f64> {
            Ok((instructions(lab, build, depth, counted)? - instructions(lab, build, depth, 0)?)
                / counted as f64)
        };
        let (unpacked, packed) = (per_step(PAIR[0])?, per_step(PAIR[1])?);
        let time = lab.compare::<1>(&format!("orbit {depth} {timed}"), 9)?.ratio(0);
        let ratio = packed / unpacked;
        rows.push(format!(
            "{depth} | {unpacked:.0} | {ratio:.2} | {paper_instructions:.2} | {time:.2} | {paper_time:.2}"
        ));
    }
    let ([_, unpacked], [_, packed]) = (lab.measure(PAIR[0], "sizes")?, lab.measure(PAIR[1], "sizes")?);
    let heading = "depth | instructions a step, unpacked | instructions, packed / unpacked | paper | \
                   time, packed / unpacked | paper";
    Ok(format!("A vertex takes {unpacked} bytes unpacked and {packed} packed.\n\n{}", table(heading, &rows)))
}

/// Valgrind counts also where a virtual machine hides the processor's own counters.
fn instructions(lab: &Lab, build: &str, depth: usize, steps: usize) -> Result<f64> {
    let counts = lab.scratch.join("counts");
    let mut option = OsString::from("--cachegrind-out-file=");
    // Valgrind expands what follows a percent sign.
    option.push(counts.to_string_lossy().replace('%', "%%"));
    let mut command = Command::new("valgrind");
    command.args(["--tool=cachegrind", "--cache-sim=no"]).arg(option).arg(lab.program(build));
    output(command.args(["measure", "orbit", &depth.to_string(), &steps.to_string()]))?;
    number_after(counts, "\nsummary:")
}
