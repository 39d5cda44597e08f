//! Line charts of measurements against a number of particles, on logarithmic axes.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use super::{COLOURS, FONT, GRID, grid, tick};

/// One series of measurements. All values are positive.
pub struct Line {
    /// Its entry in the legend.
    pub label: String,
    /// The number of particles, and the value.
    pub points: Vec<(f64, f64)>,
}

/// One chart.
pub struct Panel {
    /// What is measured.
    pub title: String,
    /// The unit of the values.
    pub unit: &'static str,
    /// The series.
    pub lines: Vec<Line>,
}

/// Draws the panels in rows of two.
pub fn charts(path: &Path, panels: &[Panel]) -> Result<()> {
    grid(path, panels.len(), 2, (560, 400), |index, area| {
        let Panel { title, unit, lines } = &panels[index];
        let points = || lines.iter().flat_map(|line| &line.points);
        let (left, bottom) = points().fold((f64::MAX, f64::MAX), |(x, y), p| (x.min(p.0), y.min(p.1)));
        let (right, top) = points().fold((0.0, 0.0), |(x, y), p| (p.0.max(x), p.1.max(y)));
        // The values span whole decades, so that the axis has labels, with room for the legend below them.
        let decades = 10f64.powf((bottom / 2.0).log10().floor())..10f64.powf(top.log10().ceil());
        let mut chart = ChartBuilder::on(area)
            .caption(title, (FONT, 19))
            .margin(14)
            .x_label_area_size(40)
            .y_label_area_size(62)
            .build_cartesian_2d((left / 1.5..right * 1.5).log_scale(), decades.log_scale())?;
        let mut axes = chart.configure_mesh();
        axes.light_line_style(GRID.mix(0.5))
            .bold_line_style(GRID)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick);
        axes.label_style((FONT, 15)).x_desc("particles").y_desc(*unit).draw()?;
        for (line, colour) in lines.iter().zip(COLOURS.iter().cycle()) {
            let style = colour.stroke_width(2);
            chart
                .draw_series(LineSeries::new(line.points.iter().copied(), style.filled()).point_size(3))?
                .label(&line.label)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], style));
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::LowerLeft).background_style(WHITE.mix(0.8));
        Ok(legend.label_font((FONT, 14)).draw()?)
    })
}
