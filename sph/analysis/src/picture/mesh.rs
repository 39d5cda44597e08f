//! The leaves of a mesh in the plane, and the bodies in it.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;
use sph_files::Snapshot;

use super::{COLOURS, FONT, grid, tick, title};

/// A leaf.
pub struct Square {
    /// Its lower left corner.
    pub corner: (f64, f64),
    /// The length of its sides.
    pub side: f64,
    /// The rank that it belongs to.
    pub rank: usize,
}

/// Draws the whole mesh, and beside it the surroundings of the last body. Each rank has a colour.
pub fn mesh(path: &Path, squares: &[Square], bodies: &Snapshot) -> Result<()> {
    let coarsest = squares.iter().map(|square| square.side).fold(0.0, f64::max);
    let last = bodies.gas.last().map_or([0.0; 3], |body| body.x);
    grid(path, 2, 2, (540, 540), |index, area| {
        let [x, y] = [0, 1].map(|axis| match (index, (last[axis] / coarsest).floor()) {
            (0, _) => 0.0..bodies.domain.size[axis],
            (_, cube) => (cube - 1.0) * coarsest..(cube + 2.0) * coarsest,
        });
        let mut chart = ChartBuilder::on(area)
            .caption(if index == 0 { title(bodies) } else { "around the planet".to_owned() }, (FONT, 19))
            .margin(14)
            .x_label_area_size(30)
            .y_label_area_size(54)
            .build_cartesian_2d(x.clone(), y.clone())?;
        let mut axes = chart.configure_mesh();
        axes.disable_mesh().x_labels(6).y_labels(6).x_label_formatter(&tick).y_label_formatter(&tick);
        axes.label_style((FONT, 15)).draw()?;
        for &Square { corner: (left, bottom), side, rank } in squares {
            if x.contains(&(left + 0.5 * side)) && y.contains(&(bottom + 0.5 * side)) {
                let (corners, colour) =
                    ([(left, bottom), (left + side, bottom + side)], COLOURS[rank % COLOURS.len()]);
                chart.plotting_area().draw(&Rectangle::new(corners, colour.mix(0.15).filled()))?;
                chart.plotting_area().draw(&Rectangle::new(corners, colour))?;
            }
        }
        let shown = bodies.gas.iter().filter(|body| x.contains(&body.x[0]) && y.contains(&body.x[1]));
        chart.draw_series(shown.map(|body| Circle::new((body.x[0], body.x[1]), 3, RED.filled())))?;
        Ok(())
    })
}
