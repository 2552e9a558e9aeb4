//! Finds the ground behind each pixel, by walking each column from near to far.

use std::borrow::Borrow;

use bevy::prelude::*;
use rayon::prelude::*;

use super::surface::Surface;
use crate::drawing::{Color, Raster, lerp};
use crate::land::field::range;
use crate::land::pixel_grid::PixelGrid;

/// The bounds on the steps in depth along one column. Between them there is one for each row of the field.
const FEWEST_STEPS: usize = 512;
const MOST_STEPS: usize = 4096;
/// A skyline is smoothed where it climbs more rows than this across two columns.
const STEEP_SKYLINE: f32 = 2.0;
/// Where it is sampled then: four even places from a column's middle to its edge.
const SKYLINE_SAMPLES: [f32; 4] = [0.0625, 0.1875, 0.3125, 0.4375];

/// The ground that one column of pixels shows.
pub struct MarchedColumn<Point> {
    /// Each with its pixel's row from the bottom, and its share of that pixel.
    faces: Vec<(u32, f32, Point)>,
    /// The row of the skyline.
    top: f32,
}

/// `point` is given the `x` on the canvas and the depth of a point of ground.
pub fn march<Point>(
    surface: &Surface,
    pixel_grid: PixelGrid,
    index: usize,
    point: impl Fn(f32, f32) -> Point,
) -> MarchedColumn<Point> {
    let x = (index as f32 + 0.5) * pixel_grid.pixel().x;
    let mut column = Column { faces: Vec::new(), rows: pixel_grid.size.y, filled: 0.0, row: 0, face: Face::default() };
    let top = walk(surface, pixel_grid, x, &mut column);
    MarchedColumn {
        faces: column.faces.into_iter().map(|(row, share, depth)| (row, share, point(x, depth))).collect(),
        top,
    }
}

/// `column` gives each column by its index.
pub fn paint<Point, Marched: Borrow<MarchedColumn<Point>>>(
    pixel_grid: PixelGrid,
    column: impl Fn(usize) -> Marched + Sync,
    color: impl Fn(&Point) -> Color + Sync,
) -> Raster {
    let (width, rows) = (pixel_grid.size.x as usize, pixel_grid.size.y as usize);
    let mut columns = vec![[0; 4]; width * rows];
    let tops = columns.par_chunks_mut(rows).enumerate().map(|(index, pixels)| {
        crate::platform::yield_now();
        let column = column(index);
        let MarchedColumn { faces, top } = column.borrow();
        for faces in faces.chunk_by(|a, b| a.0 == b.0) {
            let weighed = faces.iter().map(|(_, share, point)| {
                let color = Vec4::from(color(point).premultiplied());
                color.min(Vec4::splat(color.w)) * share
            });
            pixels[faces[0].0 as usize] = Raster::pack(weighed.sum::<Vec4>().to_array());
        }
        *top
    });
    let tops: Vec<_> = tops.collect();
    for (index, pixels) in columns.chunks_exact_mut(rows).enumerate() {
        smooth_skyline(pixels, [index.saturating_sub(1), index, (index + 1).min(width - 1)].map(|column| tops[column]));
    }
    let mut raster = Raster::new(pixel_grid.size);
    raster.pixels.par_chunks_mut(width).enumerate().for_each(|(row, line)| {
        for (pixel, column) in line.iter_mut().zip(columns.chunks_exact(rows)) {
            *pixel = column[rows - 1 - row];
        }
    });
    raster
}

/// A steep skyline crosses several pixels of one column, which a walk up its middle cannot tell.
/// `tops` are the skyline's rows in the column to the left, in this one and in the one to the right.
fn smooth_skyline(pixels: &mut [[u8; 4]], [left, own, right]: [f32; 3]) {
    let Some(&solid) = pixels.get((own as usize).wrapping_sub(1)).filter(|_| (right - left).abs() > STEEP_SKYLINE)
    else {
        return;
    };
    let samples = [left, right].map(|side| SKYLINE_SAMPLES.map(|share| lerp(own, side, share)));
    let (low, high) = range(samples.as_flattened());
    for (row, pixel) in pixels.iter_mut().enumerate().take(high as usize + 1).skip(low as usize) {
        let cover = samples.as_flattened().iter().map(|top| (top - row as f32).clamp(0.0, 1.0)).sum::<f32>() / 8.0;
        let color = if row < own as usize { *pixel } else { solid };
        *pixel = color.map(|channel| (f32::from(channel) * cover + 0.5) as u8);
    }
}

/// Fills the column, and returns the row of its skyline.
fn walk(surface: &Surface, pixel_grid: PixelGrid, x: f32, column: &mut Column) -> f32 {
    let (perspective, field, per_unit) = (&surface.perspective, &*surface.now.field, 1.0 / pixel_grid.pixel().y);
    let row_at =
        |depth: f32| (perspective.y(depth, field.at(perspective.place(x, depth))) - pixel_grid.area.min.y) * per_unit;
    let mut before = ProfilePoint { depth: 0.0, row: row_at(0.0) };
    let nearest = perspective.depth_of_level(pixel_grid.area.min.y);
    column.show(ProfilePoint { depth: nearest.min(0.0), row: 0.0 }, before);
    let steps = field.side.clamp(FEWEST_STEPS, MOST_STEPS);
    for step in 1..=steps {
        let depth = step as f32 / steps as f32;
        let here = ProfilePoint { depth, row: row_at(depth) };
        if here.row > column.filled {
            column.show(before, here);
        } else {
            column.end_face();
        }
        before = here;
    }
    column.end_face();
    column.filled
}

/// A column that fills from the bottom. Each face of the land within a pixel is coloured once and
/// weighed by its share of the pixel, which smooths every skyline.
struct Column {
    /// Each face's row, its share of the pixel and its mean depth.
    faces: Vec<(u32, f32, f32)>,
    rows: u32,
    /// How far up it is filled, in pixels.
    filled: f32,
    row: u32,
    face: Face,
}

/// A point of the ground along one column.
#[derive(Clone, Copy)]
struct ProfilePoint {
    depth: f32,
    row: f32,
}

/// The part of the current pixel that one unbroken stretch of ground fills.
#[derive(Default)]
struct Face {
    share: f32,
    /// Its mean depth times that share.
    weighted_depth: f32,
}

impl Column {
    /// Shows what rises above the filled part, between two points.
    #[inline]
    fn show(&mut self, from: ProfilePoint, to: ProfilePoint) {
        while self.filled < to.row && self.row < self.rows {
            let pixel_top = (self.row + 1) as f32;
            let top = to.row.min(pixel_top);
            let along = (self.filled.midpoint(top) - from.row) / (to.row - from.row);
            let share = top - self.filled;
            self.face.share += share;
            self.face.weighted_depth += share * lerp(from.depth, to.depth, along);
            self.filled = top;
            if top == pixel_top {
                self.end_face();
                self.row += 1;
            }
        }
    }

    #[inline]
    fn end_face(&mut self) {
        if self.face.share > 0.0 {
            let Face { share, weighted_depth } = std::mem::take(&mut self.face);
            self.faces.push((self.row, share, weighted_depth / share));
        }
    }
}
