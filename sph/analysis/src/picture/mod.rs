//! Pictures, as PNG files. This file has what they share.

mod axis;
mod chart;
mod frame;
mod map;
mod mesh;
mod profile;

use std::{fs::File, path::Path};

use anyhow::{Result, anyhow};
pub use axis::Axis;
pub use chart::{Line, Panel, charts};
pub use frame::Frame;
pub use map::density_maps;
pub use mesh::{Square, mesh};
use plotters::{coord::Shift, prelude::*, style::register_font};
pub use profile::profiles;
use sph_files::Snapshot;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const GRID: RGBColor = RGBColor(228, 228, 228);
/// Colours that stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
];

/// Lets `draw` fill a grid of panels, each `size` pixels large, and writes the file.
fn grid(
    path: &Path,
    panels: usize,
    columns: usize,
    size: (u32, u32),
    mut draw: impl FnMut(usize, &Area) -> Result<()>,
) -> Result<()> {
    // A font that is built in gives the same picture on every machine.
    register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| anyhow!("bad built-in font"))?;
    let (rows, columns) = (panels.div_ceil(columns), columns.min(panels));
    let (width, height) = (size.0 * columns as u32, size.1 * rows as u32);
    let mut pixels = vec![255; 3 * (width * height) as usize];
    {
        let whole = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
        for (index, area) in whole.split_evenly((rows, columns)).iter().enumerate().take(panels) {
            draw(index, area)?;
        }
        whole.present()?;
    }
    sph_files::replace(path, |partial| {
        let mut encoder = png::Encoder::new(File::create(partial)?, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        Ok(writer.finish()?)
    })
}

/// A number on an axis: four digits at most, and no zeros at the end.
fn tick(value: &f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(*value);
    match rounded.abs() {
        0.0 => "0".to_owned(),
        1e-3..1e5 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

fn title(snapshot: &Snapshot) -> String {
    let time = format!("t = {}", tick(&snapshot.time));
    let parts = [snapshot.problem.as_deref(), snapshot.precision.as_deref(), Some(&time)];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
