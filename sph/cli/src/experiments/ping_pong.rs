//! The time of a message between two ranks, for each view of the particle, unpacked and packed.

use anyhow::Result;
use sph_analysis::picture::{self, Line, Panel};

use super::{Lab, PAIR, table::table};

const VIEWS: [&str; 3] = ["whole", "density view", "force view"];
/// The paper's numbers of particles, and its nanoseconds a particle at 288, 272, 168 and 144 bytes.
const PAPER: [(usize, [f64; 4]); 9] = [
    (1, [1.17e6, 1.20e6, 1.23e6, 1.18e6]),
    (4, [361.0, 531.0, 276.0, 208.0]),
    (8, [289.0, 144.0, 183.0, 207.0]),
    (32, [319.0, 255.0, 87.7, 87.1]),
    (128, [204.0, 357.0, 286.0, 280.0]),
    (512, [170.0, 121.0, 82.3, 74.0]),
    (2048, [166.0, 117.0, 75.7, 68.4]),
    (8192, [141.0, 114.0, 67.3, 61.5]),
    (32768, [136.0, 124.0, 63.1, 54.0]),
];
const PAPER_BYTES: [usize; 4] = [288, 272, 168, 144];

pub fn run(lab: &Lab) -> Result<String> {
    let (mut ours, mut rows) = (Vec::<Line>::new(), Vec::new());
    for (particles, paper) in lab.size(&PAPER[..], &PAPER[3..4]) {
        let rounds = lab.compare::<6>(&format!("ping-pong {particles}"), 3)?;
        let mut row = particles.to_string();
        for (column, (view, build)) in (0..VIEWS.len()).flat_map(|view| [(view, 0), (view, 1)]).enumerate() {
            if column == ours.len() {
                let label =
                    format!("{}, {}, {} B", VIEWS[view], PAIR[build], rounds.medians(2 * view)[build]);
                ours.push(Line { label, points: Vec::new() });
            }
            let nanoseconds = 1e9 * rounds.medians(2 * view + 1)[build] / *particles as f64;
            ours[column].points.push((*particles as f64, nanoseconds));
            row += &format!(" | {nanoseconds:.1}");
        }
        rows.push(format!("{row} | {} | {}", paper[0], paper[3]));
    }
    let labels: Vec<_> = ours.iter().map(|line| line.label.as_str()).collect();
    let heading = format!("particles | {} | paper, 288 B | paper, 144 B", labels.join(" | "));

    // The paper's millisecond for one particle would flatten all the rest.
    let paper = PAPER_BYTES.iter().enumerate().map(|(column, bytes)| Line {
        label: format!("{bytes} B"),
        points: PAPER[1..].iter().map(|(particles, times)| (*particles as f64, times[column])).collect(),
    });
    let panel = |title: &str, lines| Panel { title: title.to_owned(), unit: "ns a particle", lines };
    let panels = [panel("here: shared memory", ours), panel("paper: two nodes", paper.collect())];
    picture::charts(&lab.result("ping-pong.png"), &panels)?;
    Ok(table(&heading, &rows))
}
