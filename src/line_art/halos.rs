//! Bare paper around the crowns of plants, as an engraver leaves it, so that they stand clear of what is behind them.

use bevy::math::{IVec2, Vec2};

use super::sketch::{Region, Sketch, SketchShape};
use super::visibility::Cells;

/// The cells are this many times as wide as those that hide lines, since the rim of a halo is not drawn.
const COARSENESS: f32 = 2.0;

pub struct Halos {
    cells: Cells,
    /// For each cell, the number of the nearest item whose halo lies there, or 0.
    items: Vec<u32>,
}

impl Halos {
    pub fn new<'a>(sketch: &Sketch, nearest: impl Fn(Vec2) -> Option<&'a SketchShape>) -> Self {
        crate::platform::yield_now();
        let cells = Cells::new(sketch.frame, Cells::fine(sketch.frame).per_pen / COARSENESS);
        let (size, mut items) = (cells.size().as_ivec2(), vec![0; cells.count()]);
        if sketch.shapes.iter().all(|shape| shape.halo == 0.0) {
            return Self { cells, items };
        }
        let crown_at = |point: Vec2| nearest(point).filter(|shape| shape.halo > 0.0);
        for index in 0..cells.count() {
            let center = cells.center(index);
            let Some(&SketchShape { region: Region { item, .. }, halo, .. }) = crown_at(center) else { continue };
            let is_inside =
                |way: &Vec2| crown_at(center + *way / cells.per_pen).is_some_and(|other| other.region.item >= item);
            if [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].iter().all(is_inside) {
                continue;
            }
            let (IVec2 { x, y }, radius) = ((center * cells.per_pen).as_ivec2(), halo * cells.per_pen);
            for row in (y - radius as i32).max(0)..(y + radius as i32 + 1).min(size.y) {
                let half = (radius * radius - (row - y).pow(2) as f32).sqrt() as i32;
                let [from, to] =
                    [x - half, x + half + 1].map(|column| (row * size.x + column.clamp(0, size.x)) as usize);
                items[from..to].iter_mut().for_each(|own| *own = (*own).max(item));
            }
        }
        Self { cells, items }
    }

    /// Whether the halo of something nearer lies at a point.
    #[inline]
    pub fn hide(&self, region: Region, point: Vec2) -> bool {
        self.items[self.cells.index(point)] > region.item
    }
}
