//! Files of heights: PNG, GeoTIFF, ESRI's `.asc`, SRTM's `.hgt`, and game engines' `.r16` and `.raw`.

mod formats;
mod geotiff;
#[cfg(test)]
mod tests;

use std::path::Path;

use bevy::math::{DVec2, UVec2};

use crate::drawing::lines::{blurred, interpolated};
use crate::landscape::{Elevation, Grid, Survey};
use crate::limits::HEIGHT_POINTS;
use crate::text;

/// In metres. No planet has such a mountain, so a value beyond it marks a hole.
const HIGHEST: f32 = 30_000.0;
/// A land is at most this many times as long as it is wide.
const MOST_OBLONG: f64 = 64.0;

/// Of the text in a PNG that gives its `width`, `depth`, `lowest` and `highest` in metres, as JSON.
pub const SCALE_KEYWORD: &str = "mathscape-scale";

/// What a file holds, row by row from the north. A hole is not a number.
struct Samples {
    size: UVec2,
    heights: Vec<f32>,
    /// In metres, if the file says.
    cell: Option<DVec2>,
    has_8_bits: bool,
}

fn admitted(columns: u64, rows: u64) -> Result<UVec2, String> {
    if columns < 2 || rows < 2 {
        return Err(format!("it has {columns} by {rows} points, and a land needs at least 2 by 2"));
    }
    HEIGHT_POINTS.admit(columns.saturating_mul(rows)).map_err(|exceeded| exceeded.to_string())?;
    Ok(UVec2::new(columns as u32, rows as u32))
}

/// The metres in a cell of so many degrees, on a sphere of the Earth's mean radius.
fn cell_in_metres(degrees: DVec2, latitude: f64) -> DVec2 {
    const METRES_PER_DEGREE: f64 = 111_195.0;
    degrees * DVec2::new(libm::cos(latitude.to_radians()), 1.0) * METRES_PER_DEGREE
}

/// The heights, or why the file cannot be used.
pub fn read(name: &Path, bytes: &[u8]) -> Result<Survey, String> {
    let Samples { size, mut heights, cell, has_8_bits } = match text::extension(name).as_str() {
        "png" => formats::png(bytes),
        "tif" | "tiff" => geotiff::read(bytes),
        "asc" => formats::esri(&text::decode(bytes)),
        "hgt" => formats::srtm(name, bytes),
        "r16" | "raw" => formats::square(bytes, |word| u16::from_le_bytes(word).into()),
        _ => Err(format!("its name does not end in .{}", text::HEIGHT_EXTENSIONS.join(", ."))),
    }?;
    let extent = (size - 1).as_dvec2() * cell.unwrap_or(DVec2::ONE);
    if !(extent.is_finite() && extent.min_element() >= 0.01 && extent.max_element() <= 1e6) {
        return Err(format!("it measures {} by {} metres, and a land is from 1 cm to 1,000 km", extent.x, extent.y));
    }
    if extent.max_element() > MOST_OBLONG * extent.min_element() {
        return Err(format!("it is more than {MOST_OBLONG} times as long as it is wide"));
    }
    let is_hole = |height: &&mut f32| height.is_nan() || height.abs() > if cell.is_some() { HIGHEST } else { 1e30 };
    let holes = heights.iter_mut().filter(is_hole).map(|height| *height = f32::NAN).count();
    if holes == heights.len() {
        return Err("it has nothing but holes".into());
    }
    fill_holes(size, &mut heights);
    if has_8_bits {
        heights = without_terraces(size, &heights);
    }
    let heights = heights.rchunks(size.x as usize).flatten().copied().collect();
    let elevation = Elevation { grid: Grid { size, extent: extent.as_vec2() }, heights };
    Ok(Survey { elevation, has_units: cell.is_some(), holes })
}

/// From a grid of half the size, whose own holes are filled in the same way.
fn fill_holes(size: UVec2, heights: &mut [f32]) {
    if !heights.iter().any(|height| height.is_nan()) {
        return;
    }
    let (half, point) = ((size + 1) / 2, |index: usize| UVec2::new(index as u32 % size.x, index as u32 / size.x));
    let mut sums = vec![(0.0, 0.0); half.element_product() as usize];
    for (index, height) in heights.iter().enumerate().filter(|(_, height)| !height.is_nan()) {
        let (sum, count) = &mut sums[(point(index) / 2).dot(UVec2::new(1, half.x)) as usize];
        (*sum, *count) = (*sum + height, *count + 1.0);
    }
    let mut coarse = Vec::from_iter(sums.into_iter().map(|(sum, count)| sum / count));
    fill_holes(half, &mut coarse);
    for (index, height) in heights.iter_mut().enumerate().filter(|(_, height)| height.is_nan()) {
        *height = interpolated(half, &coarse, point(index).as_vec2() / 2.0 - 0.25);
    }
}

/// A smooth surface that still rounds to the same whole numbers.
fn without_terraces(size: UVec2, levels: &[f32]) -> Vec<f32> {
    [16, 8, 4, 4, 2, 2, 1, 1].into_iter().fold(levels.to_vec(), |heights, reach| {
        let means = blurred(size, &heights, UVec2::splat(reach));
        means.into_iter().zip(levels).map(|(mean, level)| mean.clamp(level - 0.5, level + 0.5)).collect()
    })
}

/// The text of a scene that shows them.
pub fn scene(file: &Path) -> String {
    let figure = format!("Landscape(land: (file: {}))", crate::settings::quoted(&file.to_string_lossy()));
    format!("(\n    daylight: (hour: 16),\n    layers: [(name: \"land\", figure: {figure})],\n)\n")
}
