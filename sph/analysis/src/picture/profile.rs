//! Density, velocity and pressure against the distance from the centre, over the exact solution.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;
use sph_files::Snapshot;

use super::{Axis, COLOURS, FONT, Frame, GRID, grid, title};
use crate::{Exact, Problem, State, radial_from};

/// The most particles of one snapshot in a panel. More would only cover each other.
const MAX_DOTS: usize = 8000;

type Quantity = (&'static str, fn(&State) -> f64);

/// Draws a row of three panels for each group of snapshots, with a dot for each particle.
pub fn profiles(path: &Path, rows: &[&[&Snapshot]]) -> Result<()> {
    let exact = Exact::of(rows[0][0]);
    let is_line = exact.is_none() && rows[0][0].domain.dimension == 1;
    let limit = exact.as_ref().map_or(f64::INFINITY, |exact| match exact.problem {
        Problem::Noh => (3.0 * exact.shock).max(0.02),
        Problem::Sedov => 1.5 * exact.shock,
        Problem::Sod => exact.valid,
    });
    let centre = Frame::of(rows[0][0]).centre;
    let points = |snapshot: &Snapshot| {
        let all = snapshot.gas.iter().map(|gas| match radial_from(centre, gas, snapshot) {
            (_, state) if is_line => (gas.x[0], State { v: gas.v[0], ..state }),
            point => point,
        });
        let near: Vec<_> = all.filter(|(r, _)| *r < limit).collect();
        near.iter().copied().step_by(near.len().div_ceil(MAX_DOTS).max(1)).collect::<Vec<_>>()
    };
    let runs: Vec<Vec<_>> =
        rows.iter().map(|row| row.iter().map(|run| (title(run), points(run))).collect()).collect();
    let radii = (0..=600).map(|index| limit * f64::from(index) / 600.0);
    let curve: Vec<_> = exact.iter().flat_map(|exact| radii.clone().map(|r| (r, exact.at(r)))).collect();

    let velocity = if is_line { "velocity" } else { "radial velocity" };
    let quantities: [Quantity; 3] =
        [("density", |s| s.rho), (velocity, |s| s.v), ("pressure", |s| s.pressure)];
    grid(path, 3 * rows.len(), 3, (440, 380), |index, area| {
        let (name, value) = quantities[index % 3];
        let all = || runs.iter().flatten().flat_map(|(_, points)| points).chain(&curve);
        let (from, to) = span(all().map(|(r, _)| *r));
        let (low, high) = span(all().map(|(_, state)| value(state)));
        let room = 0.05 * (high - low);
        let (x, y) = (Axis::new(from..to), Axis::new(low - room..high + room));
        let place = |(r, state): &(f64, State)| (x.place(*r), y.place(value(state)));
        let mut chart = ChartBuilder::on(area)
            .margin(14)
            .x_label_area_size(40)
            .y_label_area_size(58 + y.extra_width(11))
            .margin_right(20)
            .build_cartesian_2d(x.range.clone(), y.range.clone())?;
        let (x_ticks, y_ticks) = (|place: &f64| x.label(place), |place: &f64| y.label(place));
        let mut axes = chart.configure_mesh();
        axes.max_light_lines(0)
            .bold_line_style(GRID)
            .x_labels(6)
            .x_label_formatter(&x_ticks)
            .y_label_formatter(&y_ticks);
        axes.label_style((FONT, 15))
            .x_desc(x.title(if is_line { "x" } else { "radius" }))
            .y_desc(y.title(name))
            .draw()?;

        for (order, (label, points)) in runs[index / 3].iter().enumerate() {
            // The first run's dots are larger, so that they show behind those of a run that equals it.
            let size = if order == 0 && runs[index / 3].len() > 1 { 4 } else { 2 };
            let style = COLOURS[order % COLOURS.len()].filled();
            chart
                .draw_series(points.iter().map(|point| Circle::new(place(point), size, style)))?
                .label(label)
                .legend(move |(x, y)| Circle::new((x + 8, y), 4, style));
        }
        if !curve.is_empty() {
            chart
                .draw_series(LineSeries::new(curve.iter().map(place), BLACK))?
                .label("exact")
                .legend(|(x, y)| PathElement::new([(x, y), (x + 16, y)], BLACK));
        }
        if index % 3 == 0 {
            let is_sedov = exact.as_ref().is_some_and(|exact| exact.problem == Problem::Sedov);
            let corner =
                if is_sedov { SeriesLabelPosition::UpperLeft } else { SeriesLabelPosition::UpperRight };
            let mut legend = chart.configure_series_labels();
            legend.position(corner).margin(4).legend_area_size(22).label_font((FONT, 15)).draw()?;
        }
        Ok(())
    })
}

/// The smallest and the largest value, which are apart even if there is one value or none.
fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (low, high) =
        values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let largest = low.abs().max(high.abs());
    let least = if largest > 1e-300 { 1e-2 * largest } else { 1.0 };
    if high - low < least { (low - least, high + least) } else { (low, high) }
}
