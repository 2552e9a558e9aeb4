//! A landscape as the folder of maps that terrain tools import.

use std::io::Write;
use std::path::Path;

use bevy::prelude::*;
use serde_json::json;

use super::atomic_file::{Existing, Output, TempFile, WriteError};
use super::{Inputs, Progress, height_field, png, tree_table};
use crate::drawing::Color;
use crate::error::Error;
use crate::landscape::{Elevation, Grid, Topography};
use crate::limits::MAP_POINTS;
use crate::mesh::{Texture, normal_texel};
use crate::paint::pixels::{Plan, paint_plan};
use crate::settings::Problem;
use crate::stage::Stage;

const FILES: [&str; 8] =
    ["height.png", "height.r16", "normal.png", "color.png", "splat.png", "water.png", "trees.csv", "scale.json"];

/// East in red, north in green and up in blue.
fn normals(ground: &Elevation, size: UVec2) -> Vec<[u8; 4]> {
    let grid = Grid { size, ..ground.grid };
    // From neighbour to neighbour, or over a cell of the land if that is wider.
    let step = (2.0 * grid.cell()).max(ground.grid.cell());
    grid.map(|_, mirrored| {
        let slope = |way: Vec2| {
            let [to, from] = [0.5, -0.5].map(|side| {
                (mirrored.with_y(-mirrored.y) + way * step * side).clamp(grid.extent / -2.0, grid.extent / 2.0)
            });
            (ground.at(to) - ground.at(from)) / to.distance(from)
        };
        normal_texel(Vec3::new(-slope(Vec2::X), -slope(Vec2::Y), 1.0).normalize())
    })
}

/// Rounding is made up for in the largest, so that they add up to 255.
fn whole_shares(mut shares: [u8; 4]) -> [u8; 4] {
    let all = IVec4::from(shares.map(i32::from));
    shares[all.max_position()] = (all.max_element() + 255 - all.element_sum()) as u8;
    shares
}

/// Without a `size`, a texel for each point of the land. No file is replaced before all are whole.
pub fn write(
    stage: &mut Stage,
    time: f64,
    size: Option<(u32, u32)>,
    folder: &Path,
    progress: &Progress,
) -> Result<(), Error> {
    if folder.exists() && !folder.is_dir() {
        return Err(Error::io("write maps into", folder, "it is a file, not a folder"));
    }
    let inputs = Inputs::of_scene(stage.scene());
    FILES.iter().try_for_each(|name| inputs.protect(&folder.join(name)))?;
    if let Some(size) = size.map(UVec2::from) {
        height_field::admit(size, MAP_POINTS)?;
        if size.min_element() < 2 {
            return Err(Problem::error("", "a map has at least 2 by 2 points").help("raise `--size`").into());
        }
    }
    let no_land = || {
        Problem::error("", "the scene shows no Landscape to map")
            .help("`--height-field` writes the heights of layered land")
    };
    let (_, entity, vista) = stage.landscape(time)?.ok_or_else(no_land)?;
    let ground = stage.world().entity(entity).components::<&Topography>().ground().clone();
    let (size, extent, (lowest, highest)) =
        (size.map_or(ground.grid.size, UVec2::from), ground.grid.extent, ground.range());

    let Plan { ground: bed, shares, water } =
        paint_plan(&vista, Rect::from_center_size(Vec2::ZERO, extent), size, false);
    let short = |metres: f32| (f64::from(metres) * 1e3).round() / 1e3;
    let scale = json!({
        "columns": size.x,
        "rows": size.y,
        "width": short(extent.x),
        "depth": short(extent.y),
        "lowest": short(lowest),
        "highest": short(highest),
        "sea": Some(vista.globals.terrain.sea).filter(|sea| *sea > -1e8).map(short),
        "tree_line": short(vista.globals.terrain.tree_line),
    });
    let picture = |output: &mut Output, texels| Ok(png::write_texture(output, &Texture::new(size, texels))?);
    let mut fill = |name: &str, output: &mut Output| -> Result<(), WriteError> {
        match name {
            "height.png" => height_field::write_png(output, &ground, size, Some(scale.to_string())),
            "height.r16" => Ok(height_field::rows(&ground, size)
                .flatten()
                .try_for_each(|level| output.write_all(&level.to_le_bytes()))?),
            "normal.png" => picture(output, normals(&ground, size)),
            "color.png" => picture(
                output,
                bed.iter()
                    .zip(&water)
                    .map(|(&bed, &water)| Color::from_bytes(bed).overlaid(Color::from_bytes(water)).to_bytes())
                    .collect(),
            ),
            "splat.png" => picture(output, shares.iter().copied().map(whole_shares).collect()),
            "water.png" => {
                picture(output, water.iter().map(|&[.., opacity]| [opacity, opacity, opacity, u8::MAX]).collect())
            }
            "trees.csv" => tree_table::write_of(output, stage.world(), Some(entity)),
            _ => Ok(writeln!(output, "{scale:#}")?),
        }
    };
    progress.expect(FILES.len() as u64);
    let mut files = Vec::new();
    for name in FILES {
        let path = folder.join(name);
        let file = TempFile::filled(&path, Existing::Replace, |output| fill(name, output)).and_then(TempFile::synced);
        files.push((file.map_err(|failure| failure.at(&path))?, path));
        progress.advance()?;
    }
    files.into_iter().try_for_each(|(file, path)| file.persist_or_divert().map_err(|failure| failure.at(&path)))
}
