//! Streams and rivers as lines with a width, traced from the drainage.

use std::collections::HashMap;

use bevy::math::{Rect, Vec2};

use super::drainage::Drainage;
use super::elevation::{Elevation, Grid};
use crate::drawing::lerp;

/// A stream starts where this many square metres drain, and no fewer than this many cells.
const SPRING_AREA: f32 = 45_000.0;
const SPRING_CELLS: f32 = 1500.0;
/// From the middle to a bank, per square root of the drained area.
const HALF_WIDTH: f32 = 0.0035;
/// In metres. Larger rivers mostly deepen.
const WIDEST: f32 = 9.0;
/// Rounds of smoothing, which take the grid's corners out of a line.
const SMOOTHING: u32 = 8;

/// A short straight piece of a river.
#[derive(Clone, Copy)]
pub struct Reach {
    pub from: Vec2,
    pub to: Vec2,
    /// Of the water at its two ends.
    pub levels: [f32; 2],
    pub half_width: f32,
    pub slope: f32,
}

impl Reach {
    /// The point of its middle that is nearest to a place, and the water's level there.
    #[inline]
    pub fn nearest(&self, place: Vec2) -> (Vec2, f32) {
        let way = self.to - self.from;
        let share = ((place - self.from).dot(way) / way.length_squared().max(1e-12)).clamp(0.0, 1.0);
        (self.from + way * share, lerp(self.levels[0], self.levels[1], share))
    }

    /// Negative in the water.
    #[inline]
    pub fn beyond_bank(&self, place: Vec2) -> f32 {
        self.nearest(place).0.distance(place) - self.half_width
    }

    pub fn bounds(&self) -> Rect {
        Rect::from_corners(self.from, self.to).inflate(self.half_width)
    }

    /// Of its course and of its water. Two that are the same have the same.
    pub fn bits(&self) -> ([u32; 4], [u32; 3]) {
        (
            [self.from.x, self.from.y, self.to.x, self.to.y].map(f32::to_bits),
            [self.levels[0], self.levels[1], self.half_width].map(f32::to_bits),
        )
    }

    /// In metres a second. Steep water runs faster.
    pub fn current(&self) -> Vec2 {
        (self.to - self.from).normalize_or_zero() * (0.35 + 4.2 * self.slope.sqrt()).min(3.6)
    }
}

/// The square metres that must drain through a point for it to have a stream of this half-width.
pub fn drained_area(grid: &Grid, half_width: f32) -> f32 {
    SPRING_AREA.max(SPRING_CELLS * grid.cell().element_product()) + (half_width / HALF_WIDTH).powi(2)
}

/// `areas` are those that drain through each point. On level ground there are none, since only the grid would steer them.
pub fn trace(Elevation { grid, .. }: &Elevation, drainage: &Drainage, areas: &[f32]) -> Vec<Reach> {
    let spring = drained_area(grid, 0.0);
    let points = Vec::from_iter((0..grid.points()).filter(|&point| areas[point] >= spring));
    let node = |point: u32| points.partition_point(|&own| own < point as usize);
    let below = Vec::from_iter(points.iter().map(|&point| node(drainage.receivers[point])));
    // The largest of the streams that meet at each node.
    let mut above = Vec::from_iter(0..points.len());
    for (own, &next) in below.iter().enumerate().filter(|(own, next)| own != *next) {
        if above[next] == next || areas[points[own]] > areas[points[above[next]]] {
            above[next] = own;
        }
    }
    let mut line = Vec::from_iter(points.iter().map(|&point| grid.place(point).extend(drainage.levels[point])));
    for _ in 0..SMOOTHING {
        let smoothed = |own: usize| line[own].midpoint(line[above[own]].midpoint(line[below[own]]));
        line = (0..line.len()).map(|own| if below[own] == own { line[own] } else { smoothed(own) }).collect();
    }
    let reach = |own: usize| {
        let (from, to) = (line[own], line[below[own]]);
        let grown = HALF_WIDTH * (areas[points[own]] - spring).sqrt();
        let half_width = lerp(WIDEST * libm::tanhf(grown / WIDEST), grown, 0.1);
        let slope = (from.z - to.z) / from.truncate().distance(to.truncate()).max(1e-3);
        Reach { from: from.truncate(), to: to.truncate(), levels: [from.z, to.z], half_width, slope }
    };
    (0..points.len()).map(reach).filter(|reach| reach.slope > 0.0).collect()
}

/// For each point, the index of the reach whose bank is nearest, of those that are near and not far narrower than a cell.
pub fn nearest_reaches(grid: &Grid, reaches: &[Reach]) -> Vec<Option<u32>> {
    /// In cells: how far beyond its bank a reach is found, and the least half-width.
    const SURROUND: f32 = 2.6;
    const NARROWEST: f32 = 0.03;
    crate::platform::yield_now();
    let (mut nearest, mut distances, cell) =
        (vec![None; grid.points()], vec![0.0; grid.points()], grid.cell().max_element());
    for (index, reach) in (0..).zip(reaches).filter(|(_, reach)| reach.half_width > NARROWEST * cell) {
        let surround = reach.half_width + reach.from.distance(reach.to) / 2.0 + SURROUND * cell;
        for point in grid.around(reach.from.midpoint(reach.to), surround) {
            let within = SURROUND * cell - reach.beyond_bank(grid.place(point));
            if within > distances[point] {
                (nearest[point], distances[point]) = (Some(index), within);
            }
        }
    }
    nearest
}

/// The places along the largest river, downstream.
pub fn main_stem(grid: &Grid, drainage: &Drainage, areas: &[f32]) -> Vec<Vec2> {
    /// It starts where it drains this share of what it does at its mouth.
    const SOURCE: f32 = 0.08;
    let (spring, mut above) = (drained_area(grid, 0.0), HashMap::new());
    let mut points = Vec::from_iter((0..grid.points()).filter(|&point| areas[point] >= spring));
    points.sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
    above.extend(
        points.iter().map(|&point| (drainage.receivers[point] as usize, point)).filter(|(below, own)| below != own),
    );
    let Some(&mouth) = points.last() else { return Vec::new() };
    let upstream = std::iter::successors(Some(mouth), |point| above.get(point).copied());
    let mut line = Vec::from_iter(
        upstream.take_while(|&point| areas[point] > SOURCE * areas[mouth]).map(|point| grid.place(point)),
    );
    line.reverse();
    line
}
