//! Updates a second of the drift and the force, over numbers of particles and threads.

use anyhow::Result;
use sph_analysis::picture::{self, Line, Panel};

use super::{Lab, PAIR, table::table};

const ACCESSES: [&str; 2] = ["streaming", "in chunks"];

pub fn run(lab: &Lab) -> Result<String> {
    let cores = std::thread::available_parallelism()?.get();
    let mut thread_counts = vec![1, cores.div_ceil(2), cores];
    thread_counts.dedup();

    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    // The largest sizes are well beyond the last cache.
    for (kernel, powers) in [("drift", &[10, 13, 16, 19, 22][..]), ("force", &[10, 13, 16, 19][..])] {
        let mut charts = ACCESSES.map(|access| Panel {
            title: format!("{kernel}, {access}"),
            unit: "million updates a second",
            lines: Vec::new(),
        });
        for threads in lab.size(&thread_counts[..], &thread_counts[..1]) {
            let mut measured = Vec::new();
            for particles in lab.size(powers, &powers[..1]).iter().map(|power| 1 << power) {
                let rounds =
                    lab.compare::<2>(&format!("--threads {threads} throughput {kernel} {particles}"), 5)?;
                let cells = [0, 1].map(|access| {
                    format!("{:.1} | {:.2}", 1e-6 * rounds.medians(access)[0], rounds.ratio(access))
                });
                rows.push(format!("{kernel} | {threads} | {particles} | {}", cells.join(" | ")));
                measured.push((f64::from(particles), rounds));
            }
            for (access, chart) in charts.iter_mut().enumerate() {
                chart.lines.extend([0, 1].map(|build| {
                    Line {
                        label: format!("{}, threads: {threads}", PAIR[build]),
                        points: measured
                            .iter()
                            .map(|(x, rounds)| (*x, 1e-6 * rounds.medians(access)[build]))
                            .collect(),
                    }
                }));
            }
        }
        panels.extend(charts);
    }
    picture::charts(&lab.result("throughput.png"), &panels)?;
    let heading = "kernel | threads | particles | streaming, `f64` | speed-up of `m23` | in chunks, `f64` | \
                   speed-up of `m23`";
    Ok(table(heading, &rows))
}
