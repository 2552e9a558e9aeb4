//! Draws the part of a rug that can be seen into one image, so that tiles have no seams.

use std::sync::Arc;

use bevy::math::{Affine2, DVec2, I64Vec2};
use bevy::prelude::*;
use rayon::prelude::*;

use super::layout::{CellColor, RugLayout};
use super::settings::Rug;
use crate::drawing::{Color, Image, Raster};
use crate::world::ScreenMapping;

/// A rug of up to this many cells is drawn whole, and so only once however the camera moves.
const SMALL_RUG: i64 = 1 << 21;
const LONGEST_SIDE: i64 = 8192;
/// More cells than this along a pixel add nothing to its colour.
const MOST_PER_PIXEL: f64 = 4.5;

/// The cells that an image shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellRange {
    first: I64Vec2,
    /// Every so many cells are taken.
    stride: i64,
    pub size: UVec2,
}

impl CellRange {
    pub fn new(rug: &Rug, layout: &RugLayout, screen: &ScreenMapping) -> Self {
        /// Keeps the sums of cell numbers within their type.
        const FURTHEST: f64 = 1e15;
        let whole = layout.size();
        if !rug.backdrop && whole.element_product() <= SMALL_RUG && whole.max_element() <= LONGEST_SIDE {
            return Self { first: I64Vec2::ZERO, stride: 1, size: whole.as_uvec2() };
        }
        let screen = ScreenMapping {
            to_pixels: screen.to_pixels * Affine2::from_scale(Vec2::splat(layout.cell_width())),
            ..*screen
        };
        let seen = screen.visible();
        let cell =
            |x: f32, y: f32| (DVec2::new(x.into(), (-y).into()) + whole.as_dvec2() / 2.0).clamp_length_max(FURTHEST);
        let mut first = cell(seen.min.x, seen.max.y).floor().as_i64vec2();
        let mut end = cell(seen.max.x, seen.min.y).ceil().as_i64vec2();
        if !rug.backdrop {
            (first, end) = (first.max(I64Vec2::ZERO), end.min(whole));
        }
        let cells = (end - first).max(I64Vec2::ZERO);
        let for_pixels = (1.0 / (f64::from(screen.scale()) * MOST_PER_PIXEL)).min(FURTHEST).ceil() as i64;
        // An even stride would keep meeting the lines of the first levels.
        let stride = for_pixels.max(cells.max_element() / (LONGEST_SIDE - 2) + 1) | 1;
        // The same cells are taken wherever the camera is, so that a pan does not shimmer.
        let first = first.div_euclid(I64Vec2::splat(stride)) * stride;
        let size = if cells.min_element() > 0 { (end - first + stride - 1) / stride } else { I64Vec2::ZERO };
        Self { first, stride, size: size.as_uvec2() }
    }

    /// `shift` is how far the palette has moved along.
    pub fn image(&self, rug: &Rug, layout: &RugLayout, levels: u32, shift: f64) -> Image {
        let pack = |color: Color| Raster::pack(color.premultiplied());
        // Twice over, for the bands that are shifted further.
        let colors =
            (0..rug.colors).map(|index| pack(rug.color_of(f64::from(index) + shift))).collect::<Vec<_>>().repeat(2);
        let (last, period) = (layout.size() - 1, layout.period());
        let along = |axis: usize| {
            let places = (0..i64::from(self.size[axis])).map(|n| self.first[axis] + n * self.stride + self.stride / 2);
            let within = |place: i64| if rug.backdrop { place.rem_euclid(period[axis]) } else { place.min(last[axis]) };
            places.map(within).collect::<Vec<_>>()
        };
        let (columns, rows, mut raster) = (along(0), along(1), Raster::new(self.size));
        raster.pixels.par_chunks_mut(columns.len().max(1)).zip(rows).for_each(|(line, y)| {
            crate::platform::yield_now();
            for (pixel, &x) in line.iter_mut().zip(&columns) {
                match layout.at(I64Vec2::new(x, y), levels) {
                    CellColor::Bare => {}
                    CellColor::Indexed(index) => *pixel = colors[index as usize],
                    CellColor::Plain(color) => *pixel = pack(color),
                }
            }
        });
        let corner = (self.first.as_dvec2() - layout.size().as_dvec2() / 2.0).as_vec2() * Vec2::new(1.0, -1.0);
        let width = layout.cell_width() * self.stride as f32;
        let transform = Affine2::from_cols(Vec2::X * width, Vec2::NEG_Y * width, corner * layout.cell_width());
        Image { raster: Arc::new(raster), transform, crisp: true, modifier: None, opacity: 1.0 }
    }
}

impl Rug {
    /// The colour of an index. Between two indices, as when colours cycle, it is a mix of theirs.
    fn color_of(&self, index: f64) -> Color {
        let (colors, length) = (f64::from(self.colors), self.palette.len());
        let place = index.rem_euclid(colors) * if self.blend { length as f64 / colors } else { 1.0 };
        let round = if self.blend { length } else { self.colors as usize };
        let entry = |number: usize| self.palette[number % round % length];
        entry(place as usize).mix(entry(place as usize + 1), place.fract() as f32)
    }
}
