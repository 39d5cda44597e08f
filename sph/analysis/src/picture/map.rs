//! Maps of the density. In three dimensions they show the plane through the centre of the frame.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;
use sph_files::Snapshot;

use super::{Area, Axis, FONT, Frame, grid, title};

/// The width and height of a map.
const PIXELS: usize = 400;

/// Draws one map for each snapshot, all with the window and the colour scale of the first.
pub fn density_maps(path: &Path, snapshots: &[&Snapshot], columns: usize) -> Result<()> {
    let frame = Frame::of(snapshots[0]);
    let [x, y] = frame.window.clone().map(Axis::new);
    let densest = snapshots[0].gas.iter().map(|gas| gas.rho).fold(f64::MIN_POSITIVE, f64::max);
    let (scale, extra) = (Axis::new(0.0..densest), y.extra_width(6));
    // A title with a unit is wider, and turned on its side also higher.
    let (title_room, margin) = (if scale.has_unit() { 36 } else { 0 }, if y.has_unit() { 6 } else { 0 });
    let x_labels = if x.extra_width(6) > 24 { 3 } else { 6 };

    grid(path, snapshots.len(), columns, (550 + extra + title_room, 480), |index, area| {
        let (map, bar) = area.split_horizontally(470 + extra);
        let mut chart = ChartBuilder::on(&map)
            .margin_top(40)
            .margin_left(margin)
            .margin_right(10)
            .x_label_area_size(40)
            .y_label_area_size(60 + extra - margin)
            .build_cartesian_2d(x.range.clone(), y.range.clone())?;
        let (x_label, y_label) = (|place: &f64| x.label(place), |place: &f64| y.label(place));
        let mut axes = chart.configure_mesh();
        axes.disable_mesh()
            .x_labels(x_labels)
            .y_labels(6)
            .x_label_formatter(&x_label)
            .y_label_formatter(&y_label);
        axes.label_style((FONT, 15)).x_desc(x.title("x")).y_desc(y.title("y")).draw()?;
        map.draw_text(&title(snapshots[index]), &(FONT, 19).into_text_style(&map), (60, 12))?;

        let canvas = chart.plotting_area().strip_coord_spec();
        for (pixel, density) in sample(snapshots[index], &frame).into_iter().enumerate() {
            let place = ((pixel % PIXELS) as i32, (PIXELS - 1 - pixel / PIXELS) as i32);
            canvas.draw_pixel(place, &colour(density / densest))?;
        }
        colour_bar(&bar, &scale, title_room)
    })
}

fn colour(fraction: f64) -> RGBColor {
    ViridisRGB::get_color(fraction.clamp(0.0, 1.0) as f32)
}

fn colour_bar(area: &Area, scale: &Axis, title_room: u32) -> Result<()> {
    let densest = scale.range.end;
    let mut chart = ChartBuilder::on(area)
        .margin_top(40)
        .margin_bottom(40)
        .margin_right(4 + title_room)
        .right_y_label_area_size(60)
        .build_cartesian_2d(0.0..1.0, 0.0..densest)?;
    let mut axes = chart.configure_mesh();
    axes.disable_mesh()
        .y_label_formatter(&|value| format!(" {}", scale.label(value)))
        .label_style((FONT, 15))
        .draw()?;
    area.draw_text(&scale.title("density"), &(FONT, 16).into_text_style(area), (0, 16))?;
    chart.draw_series((0..100).map(|band| {
        let [low, high] = [band, band + 1].map(|edge| f64::from(edge) / 100.0);
        Rectangle::new([(0.0, low * densest), (1.0, high * densest)], colour(low).filled())
    }))?;
    Ok(())
}

/// For each pixel, a weighted mean of the densities of the particles that reach it. Vacuum is zero.
fn sample(snapshot: &Snapshot, Frame { centre, window }: &Frame) -> Vec<f64> {
    let (domain, pixel) = (&snapshot.domain, (window[0].end - window[0].start) / PIXELS as f64);
    let mut sums = vec![(0.0, 0.0); PIXELS * PIXELS];
    for gas in &snapshot.gas {
        let reach = (1.5 * gas.h).max(pixel);
        let depth = if domain.dimension == 3 { (gas.x[2] - centre[2]) / reach } else { 0.0 };
        let [x, y] = [0, 1].map(|axis| (gas.x[axis] - window[axis].start) / pixel - 0.5);
        let radius = reach / pixel;
        let covered =
            |centre: f64| (centre - radius).ceil() as usize..((centre + radius + 1.0) as usize).min(PIXELS);
        for row in covered(y).filter(|_| depth.abs() < 1.0) {
            let height = (row as f64 - y) / radius;
            for column in covered(x) {
                let across = (column as f64 - x) / radius;
                let inside = 1.0 - across * across - height * height - depth * depth;
                if inside > 0.0 {
                    let (weight, sum) = (inside * inside * inside, &mut sums[row * PIXELS + column]);
                    *sum = (sum.0 + weight * gas.rho, sum.1 + weight);
                }
            }
        }
    }
    sums.into_iter().map(|(sum, weight)| if weight > 0.0 { sum / weight } else { 0.0 }).collect()
}
