//! The point of ground behind each pixel.

use std::sync::Arc;

use bevy::prelude::*;
use rayon::prelude::*;

use super::ground_light::GroundLight;
use crate::drawing::{Color, Raster};
use crate::land::PixelGrid;
use crate::world::{Haze, ScreenMapping, Terrain};

/// Shadows are soft, so they get half a picture's rows, but within these bounds.
const ROWS: (f32, f32) = (540.0, 1080.0);
/// The depths at which a column is sampled: before the near edge, and behind it.
const APRON_STEPS: u32 = 32;
const STEPS: u32 = 224;
/// The grid on which the ground's highest point on the canvas is looked for, and room for one between its points.
const SURVEY: u32 = 48;
const HEADROOM: f32 = 0.02;

/// As in a `TerrainSample`.
#[derive(Clone, Copy)]
pub struct GroundPixel {
    pub position: Vec3,
    pub distance: f32,
    pub altitude: f32,
}

/// Its lists run row by row from the top.
#[derive(Component, Clone)]
pub struct GroundMap {
    terrain: Arc<dyn Terrain>,
    scale: f32,
    pub grid: PixelGrid,
    pub pixels: Arc<Vec<Option<GroundPixel>>>,
    /// The share of the sun that the land itself leaves.
    pub sunlight: Arc<Vec<f32>>,
    /// The colour of the deepest shadow as it is seen, and what that was made from.
    pub shadow: Arc<Raster>,
    shadow_from: Option<(Color, Haze)>,
}

fn scale_for(screen: &ScreenMapping) -> f32 {
    let scale = PixelGrid::scale_for(screen);
    scale.min((scale / 2.0).clamp(ROWS.0, ROWS.1))
}

impl GroundMap {
    /// Repeats only the work that `earlier` has not done. `None` if no ground is on the canvas.
    pub fn updated(
        earlier: Option<&Self>,
        terrain: &Arc<dyn Terrain>,
        screen: &ScreenMapping,
        light: &GroundLight,
    ) -> Option<Self> {
        const PIXELS_PER_TASK: usize = 1 << 14;
        let earlier = earlier.filter(|map| map.terrain.shape() == terrain.shape() && map.scale == scale_for(screen));
        let mut map = earlier.cloned().or_else(|| Self::unlit(terrain, screen, light.environment.aspect))?;
        let pixels = map.pixels.par_iter().with_min_len(PIXELS_PER_TASK);
        if map.sunlight.is_empty() || !Arc::ptr_eq(&map.terrain, terrain) {
            let sunlight = pixels.clone().map(|pixel| pixel.map_or(0.0, |pixel| terrain.sunlight(pixel.position)));
            (map.terrain, map.sunlight) = (terrain.clone(), Arc::new(sunlight.collect()));
        }
        let (color, haze): (_, Haze) = (light.shadow_color(), light.environment.haze);
        if map.shadow_from.replace((color, haze)) != Some((color, haze)) {
            // The haze lies before the shadow, so that darkens towards the haze and not towards black.
            let hazed = |pixel: GroundPixel| {
                Raster::pack(
                    color.overlaid(haze.overlay(pixel.distance, pixel.altitude)).with_alpha(1.0).premultiplied(),
                )
            };
            map.shadow = Arc::new(Raster {
                size: map.grid.size,
                pixels: pixels.map(|pixel| pixel.map_or([0; 4], hazed)).collect(),
            });
        }
        Some(map)
    }

    fn unlit(terrain: &Arc<dyn Terrain>, screen: &ScreenMapping, aspect: f32) -> Option<Self> {
        let places = (0..SURVEY * SURVEY)
            .map(|index| UVec2::new(index % SURVEY, index / SURVEY).as_vec2() / (SURVEY - 1) as f32);
        let top = places.filter_map(|place| terrain.sample(place)).map(|sample| sample.seen.root.y).fold(0.0, f32::max);
        let bottom = (0..SURVEY)
            .map(|column| column as f32 / (SURVEY - 1) as f32)
            .filter_map(|across| terrain.sample(Vec2::new(across, terrain.nearest(across))));
        let bottom = bottom.map(|sample| sample.seen.root.y).fold(top, f32::min);
        let scale = scale_for(screen);
        let grid = PixelGrid::new(scale, aspect, bottom - HEADROOM, top + HEADROOM)?;
        let across = |column: u32| (column as f32 + 0.5) / grid.size.x as f32;
        let columns: Vec<_> =
            (0..grid.size.x).into_par_iter().map(|index| column(&**terrain, across(index), grid)).collect();
        let rows = (0..grid.size.y as usize).rev();
        let pixels = Arc::new(
            rows.flat_map(|row| columns.iter().map(move |column| column.get(row).copied().flatten())).collect(),
        );
        let shadow = Arc::new(Raster::new(UVec2::ZERO));
        Some(Self { terrain: terrain.clone(), scale, grid, pixels, sunlight: default(), shadow, shadow_from: None })
    }
}

/// From the bottom up to the skyline.
fn column(terrain: &dyn Terrain, across: f32, grid: PixelGrid) -> Vec<Option<GroundPixel>> {
    crate::platform::yield_now();
    let nearest = terrain.nearest(across);
    let apron =
        (0..APRON_STEPS).filter(|_| nearest < 0.0).map(|step| nearest * (1.0 - step as f32 / APRON_STEPS as f32));
    let depths = apron.chain((0..=STEPS).map(|step| step as f32 / STEPS as f32));
    let (mut pixels, mut before) = (Vec::new(), None);
    for far in depths.filter_map(|depth| terrain.sample(Vec2::new(across, depth))) {
        loop {
            let y = grid.area.min.y + (pixels.len() as f32 + 0.5) * grid.pixel().y;
            if y > far.seen.root.y || pixels.len() > grid.size.y as usize {
                break;
            }
            pixels.push(before.map(|near: crate::world::TerrainSample| {
                let share = (y - near.seen.root.y) / (far.seen.root.y - near.seen.root.y);
                GroundPixel {
                    position: near.ground.position.lerp(far.ground.position, share),

                    distance: near.seen.distance.lerp(far.seen.distance, share),
                    altitude: near.ground.altitude.lerp(far.ground.altitude, share),
                }
            }));
        }
        before = Some(far);
    }
    // The last would be blended over the skyline.
    pixels.pop();
    pixels
}
