//! A layer's heights as a 16-bit grey PNG, for game engines.

use std::io::Write;

use bevy::math::{UVec2, Vec2};

use super::atomic_file::{Output, WriteError};
use crate::drawing::lines::interpolated;
use crate::error::Error;
use crate::import::heights::SCALE_KEYWORD;
use crate::land::HeightField;
use crate::landscape::{Elevation, Grid, Topography};
use crate::limits::{Limit, PIXELS, SIDE};
use crate::settings::Problem;
use crate::stage::Stage;

/// `layer` is a name or an index; without it, the first layer that has a field. At any `size` it is the same land.
pub fn write(
    output: &mut Output,
    stage: &mut Stage,
    time: f64,
    layer: Option<&str>,
    size: Option<(u32, u32)>,
) -> Result<(), WriteError> {
    stage.measure(time)?;
    let (scene, entities) = (stage.scene().expanded.clone(), stage.layers().collect::<Vec<_>>());
    let fields = scene.layers.iter().zip(entities).enumerate();
    let fields: Vec<_> = fields
        .filter_map(|(index, (layer, entity))| {
            let (field, land) =
                stage.world().entity(entity).get_components::<(Option<&HeightField>, Option<&Topography>)>().ok()?;
            let of_field = |HeightField(field): &HeightField| Elevation {
                grid: Grid::square(field.side as u32, 1.0),
                heights: field.heights.clone(),
            };
            Some((index, &layer.name, field.map(of_field).or_else(|| Some(land?.ground().clone()))?))
        })
        .collect();
    let Some((_, _, field)) = fields
        .iter()
        .find(|(index, name, _)| layer.is_none_or(|wanted| wanted == *name || wanted == index.to_string()))
    else {
        let cause = layer.map_or("the scene has no height field".into(), |name| {
            format!("there is no layer `{name}` with a height field")
        });
        let problem = Problem::error("", cause).help("Landscape, Mountains, Hills and HeightMap have one");
        return Err(Error::from(
            problem.suggest(layer.unwrap_or_default(), fields.iter().map(|field| field.1.as_str())),
        )
        .into());
    };

    let size = size.map_or(field.grid.size, UVec2::from);
    admit(size, PIXELS)?;
    write_png(output, field, size, None)
}

pub fn admit(size: UVec2, limit: Limit) -> Result<(), Error> {
    let admitted = SIDE.admit(size.max_element().into()).and(limit.admit(size.as_u64vec2().element_product()));
    admitted.map_err(|exceeded| Problem::from(exceeded).help(exceeded.remedy("--size")).into())
}

/// From the lowest at 0 to the highest at 65,535. The far side is at the top, as on a map.
pub fn rows(field: &Elevation, size: UVec2) -> impl Iterator<Item = impl Iterator<Item = u16>> {
    let (lowest, highest) = field.range();
    let per_height = f64::from(u16::MAX) / f64::from(highest - lowest).max(f64::MIN_POSITIVE * 1e10);
    let level = move |point: UVec2| {
        let place = point.as_vec2() * (field.grid.size - 1).as_vec2() / (size - 1).as_vec2().max(Vec2::ONE);
        (f64::from(interpolated(field.grid.size, &field.heights, place) - lowest) * per_height).round() as u16
    };
    (0..size.y).rev().map(move |row| (0..size.x).map(move |column| level(UVec2::new(column, row))))
}

/// With its `scale`, it is read back in metres.
pub fn write_png(output: &mut Output, field: &Elevation, size: UVec2, scale: Option<String>) -> Result<(), WriteError> {
    let mut encoder = png::Encoder::new(output, size.x, size.y);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.set_depth(png::BitDepth::Sixteen);
    scale.into_iter().try_for_each(|scale| encoder.add_text_chunk(SCALE_KEYWORD.into(), scale))?;
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer()?;
    rows(field, size).try_for_each(|row| stream.write_all(&Vec::from_iter(row.flat_map(u16::to_be_bytes))))?;
    stream.finish()?;
    Ok(writer.finish()?)
}
