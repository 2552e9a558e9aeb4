//! Heights in metres on a grid whose middle is the land's.

use bevy::math::{IVec4, Rect, UVec2, Vec2, Vec4};
use rayon::prelude::*;

use crate::drawing::lines::interpolated;

/// Points row by row, from the south-west corner to the north-east one. It has at least two along each side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub size: UVec2,
    /// In metres, from the first point to the last.
    pub extent: Vec2,
}

impl Grid {
    pub fn square(side: u32, width: f32) -> Self {
        Self { size: UVec2::splat(side), extent: Vec2::splat(width) }
    }

    /// With cells of at most about this size.
    pub fn covering(extent: Vec2, cell: f32) -> Self {
        Self { size: (extent / cell).ceil().as_uvec2().max(UVec2::ONE) + 1, extent }
    }

    pub fn points(&self) -> usize {
        self.size.x as usize * self.size.y as usize
    }

    #[inline]
    pub fn cell(&self) -> Vec2 {
        self.extent / (self.size - 1).as_vec2()
    }

    /// A point's column and row.
    #[inline]
    pub fn point(&self, index: usize) -> UVec2 {
        UVec2::new(index as u32 % self.size.x, index as u32 / self.size.x)
    }

    #[inline]
    pub fn index(&self, point: UVec2) -> usize {
        (point.y * self.size.x + point.x) as usize
    }

    #[inline]
    pub fn place(&self, index: usize) -> Vec2 {
        self.point(index).as_vec2() * self.cell() - self.extent / 2.0
    }

    /// A place in columns and rows.
    #[inline]
    pub fn in_cells(&self, place: Vec2) -> Vec2 {
        (place / self.extent + 0.5) * (self.size - 1).as_vec2()
    }

    #[inline]
    pub fn nearest(&self, place: Vec2) -> usize {
        self.index((self.in_cells(place) + 0.5).as_uvec2().min(self.size - 1))
    }

    /// The points of the square that reaches this far to each side of a place.
    pub fn around(&self, place: Vec2, reach: f32) -> impl Iterator<Item = usize> + use<> {
        let (grid, first) = (*self, self.in_cells(place - reach).ceil().as_uvec2());
        let end = (self.in_cells(place + reach) + 1.0).as_uvec2().min(self.size);
        (first.y..end.y).flat_map(move |y| (first.x..end.x).map(move |x| grid.index(UVec2::new(x, y))))
    }

    /// How far a place lies outside it. Inside, that is negative.
    #[inline]
    pub fn outside(&self, place: Vec2) -> f32 {
        (place.abs() - self.extent / 2.0).max_element()
    }

    /// Between its points' values; beyond it, the border's.
    #[inline]
    pub fn sample(&self, values: &[f32], place: Vec2) -> f32 {
        interpolated(self.size, values, self.in_cells(place))
    }

    /// Rectangles that hold all the points that are `is_wanted`.
    pub fn rectangles(&self, is_wanted: impl Fn(usize) -> bool + Sync) -> Vec<Rect> {
        const SIDE: u32 = 8;
        let corners = (0..self.size.y.div_ceil(SIDE))
            .into_par_iter()
            .flat_map_iter(|row| (0..self.size.x).step_by(SIDE as usize).map(move |x| UVec2::new(x, row * SIDE)));
        let found = corners.filter_map(|first| {
            let last = (first + SIDE).min(self.size) - 1;
            let in_row = |y: u32| (self.index(first.with_y(y))..=self.index(last.with_y(y))).any(&is_wanted);
            (first.y..=last.y)
                .any(in_row)
                .then(|| Rect { min: self.place(self.index(first)), max: self.place(self.index(last)) })
        });
        found.collect()
    }

    /// A value for each point, from its index and its place.
    pub fn map<T: Send + Clone + Default>(&self, value: impl Fn(usize, Vec2) -> T + Sync) -> Vec<T> {
        let mut values = vec![T::default(); self.points()];
        self.fill(&mut values, value);
        values
    }

    pub fn fill<T: Send>(&self, values: &mut [T], value: impl Fn(usize, Vec2) -> T + Sync) {
        let cell = self.cell();
        values.par_chunks_mut(self.size.x as usize).zip(0..self.size.y).for_each(|(row, y)| {
            crate::platform::yield_now();
            for (own, point) in row.iter_mut().zip((0..).map(|x| UVec2::new(x, y))) {
                *own = value(self.index(point), point.as_vec2() * cell - self.extent / 2.0);
            }
        });
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Elevation {
    pub grid: Grid,
    pub heights: Vec<f32>,
}

impl Elevation {
    pub fn from_fn(grid: Grid, height: impl Fn(Vec2) -> f32 + Sync) -> Self {
        Self { grid, heights: grid.map(|_, place| height(place)) }
    }

    #[inline]
    pub fn at(&self, place: Vec2) -> f32 {
        self.grid.sample(&self.heights, place)
    }

    /// The height and its gradient on a Catmull-Rom surface, which passes through the points and has no creases.
    #[inline]
    pub fn smoothly_at(&self, place: Vec2) -> (f32, Vec2) {
        let last = self.grid.size.as_ivec2() - 1;
        let cells = self.grid.in_cells(place).clamp(Vec2::ZERO, last.as_vec2());
        let first = cells.as_ivec2().min(last - 1);
        let weights = |t: f32| {
            let (cubic, square) = (Vec4::new(-0.5, 1.5, -1.5, 0.5), Vec4::new(1.0, -2.5, 2.0, -0.5));
            let linear = Vec4::new(-0.5, 0.0, 0.5, 0.0);
            (((cubic * t + square) * t + linear) * t + Vec4::Y, (cubic * (3.0 * t) + square * 2.0) * t + linear)
        };
        let within = cells - first.as_vec2();
        let ((across, per_column), (up, per_row)) = (weights(within.x), weights(within.y));
        let [columns, rows] = [0, 1].map(|axis| {
            (IVec4::new(-1, 0, 1, 2) + first[axis]).clamp(IVec4::ZERO, IVec4::splat(last[axis])).as_usizevec4()
        });
        // Against one of them, so that level ground stays exactly level at any altitude.
        let (base, mut values, mut slopes) = (self.heights[self.grid.index(first.as_uvec2())], Vec4::ZERO, Vec4::ZERO);
        for index in 0..4 {
            let row = &self.heights[rows[index] * self.grid.size.x as usize..];
            let row = Vec4::new(row[columns.x], row[columns.y], row[columns.z], row[columns.w]) - base;
            (values[index], slopes[index]) = (row.dot(across), row.dot(per_column));
        }
        (base + values.dot(up), Vec2::new(slopes.dot(up), values.dot(per_row)) / self.grid.cell())
    }

    /// The lowest and the highest.
    pub fn range(&self) -> (f32, f32) {
        crate::land::range(&self.heights)
    }

    /// Gives each point a new height from its place and its height.
    pub fn change(&mut self, height: impl Fn(Vec2, f32) -> f32 + Sync) {
        self.heights = self.grid.map(|index, place| height(place, self.heights[index]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_smooth_surface_is_exact_for_a_quadratic() {
        let grid = Grid { size: UVec2::new(9, 17), extent: Vec2::new(80.0, 40.0) };
        let saddle = Elevation::from_fn(grid, |place| 0.01 * place.x * place.x - 0.02 * place.x * place.y + place.y);
        let (height, gradient) = saddle.smoothly_at(Vec2::new(13.0, -6.0));
        assert!((height - (1.69 + 1.56 - 6.0)).abs() < 1e-4, "{height}");
        assert!(gradient.abs_diff_eq(Vec2::new(0.26 + 0.12, 1.0 - 0.26), 1e-4), "{gradient}");
    }
}
