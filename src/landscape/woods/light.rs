//! Shares out the light. Each crown is a disc at its tree's top, which shades what is lower by as much as it covers of it.

use bevy::math::Vec2;
use rayon::prelude::*;

use super::super::elevation::Grid;
use super::seeding::Seed;
use super::tree::Tree;

/// The light that a layer of leaves takes, as an exponent.
const EXTINCTION: f32 = 0.5;
/// In metres. Smaller crowns cast no shade, and take as much as one of this size.
const LEAST_RADIUS: f32 = 0.12;

#[derive(Clone, Copy, Default)]
struct Crown {
    place: Vec2,
    height: f32,
    radius: f32,
    layers: f32,
}

/// Crowns in the order of the points of a grid that they are nearest to.
struct Canopy {
    grid: Grid,
    /// For each point the first of its crowns, and then their number.
    starts: Vec<u32>,
    /// Each field on its own, so that several are worked on at once: east, north, height, radius, and one over that.
    fields: [Vec<f32>; 5],
    layers: Vec<f32>,
    widest: f32,
}

impl Canopy {
    /// Also gives the place of each crown in it.
    fn new(crowns: &[Crown], extent: Vec2) -> (Self, Vec<u32>) {
        const CROWNS_PER_CELL: f32 = 3.0;
        let cell = (extent.element_product() * CROWNS_PER_CELL / crowns.len().max(1) as f32).sqrt();
        let grid = Grid::covering(extent, cell);
        let mut slots = Vec::from_par_iter(crowns.par_iter().map(|crown| grid.nearest(crown.place) as u32));
        let mut starts = vec![0; grid.points() + 1];
        slots.iter().for_each(|&point| starts[point as usize] += 1);
        (1..starts.len()).for_each(|point| starts[point] += starts[point - 1]);
        let mut sorted = vec![Crown::default(); crowns.len()];
        for (slot, crown) in slots.iter_mut().zip(crowns) {
            starts[*slot as usize] -= 1;
            *slot = starts[*slot as usize];
            sorted[*slot as usize] = *crown;
        }
        fn field(crowns: &[Crown], of: impl Fn(&Crown) -> f32) -> Vec<f32> {
            crowns.iter().map(of).collect()
        }
        let ((east, north, heights), (radii, per_radius, layers)) = rayon::join(
            || (field(&sorted, |own| own.place.x), field(&sorted, |own| own.place.y), field(&sorted, |own| own.height)),
            || {
                (
                    field(&sorted, |own| own.radius),
                    field(&sorted, |own| own.radius.recip()),
                    field(&sorted, |own| own.layers),
                )
            },
        );
        let widest = radii.iter().copied().fold(0.0, f32::max);
        (Self { grid, starts, fields: [east, north, heights, radii, per_radius], layers, widest }, slots)
    }

    fn start_of_row(&self, row: u32) -> usize {
        self.starts[(row.min(self.grid.size.y) * self.grid.size.x) as usize] as usize
    }

    /// The layers of leaves over the crowns of some rows.
    fn shade(&self, rows: std::ops::Range<u32>) -> Vec<f32> {
        /// Adding this and taking it away rounds a number so that sums are exact, and the same in any order.
        const ROUNDER: f32 = 8192.0;
        crate::platform::yield_now();
        let ([east, north, heights, radii, per_radius], grid) = (&self.fields, &self.grid);
        let (first, margin) = (self.start_of_row(rows.start), (2.0 * self.widest / grid.cell().y) as u32 + 1);
        let mut shade = vec![0.0; self.start_of_row(rows.end) - first];
        let (per_metre, last) = (grid.cell().recip(), (grid.size - 1).as_vec2());
        for caster in self.start_of_row(rows.start.saturating_sub(margin))..self.start_of_row(rows.end + margin) {
            let (x, y, height, radius, layers) =
                (east[caster], north[caster], heights[caster], radii[caster], self.layers[caster]);
            if radius <= LEAST_RADIUS {
                continue;
            }
            let middle = Vec2::new(x, y) * per_metre + last / 2.0 + 0.5;
            let [low, high] = [-2.01, 2.01]
                .map(|way| (middle + per_metre * (way * radius)).clamp(Vec2::ZERO, last).as_ivec2().as_uvec2());
            for row in low.y.max(rows.start)..(high.y + 1).min(rows.end) {
                let [from, to] =
                    [low.x, high.x + 1].map(|column| self.starts[(row * grid.size.x + column) as usize] as usize);
                let (shade, own) = (&mut shade[from - first..to - first], per_radius[caster]);
                let [east, north, heights, radii, per_radius] =
                    [east, north, heights, radii, per_radius].map(|field| &field[from..to]);
                for lower in 0..shade.len() {
                    // From 1 where the smaller disc lies within the larger to 0 where they touch.
                    let (reach, across, up) =
                        (radius + lesser(radius, radii[lower]), east[lower] - x, north[lower] - y);
                    let overlap =
                        (reach * reach - across * across - up * up) * (0.25 * own) * -lesser(-own, -per_radius[lower]);
                    let overlap = if heights[lower] < height && overlap > 0.0 { lesser(overlap, 1.0) } else { 0.0 };
                    shade[lower] += overlap * overlap * layers + ROUNDER - ROUNDER;
                }
            }
        }
        shade
    }
}

/// Unlike `f32::min`, this is one instruction.
#[inline(always)]
fn lesser(one: f32, other: f32) -> f32 {
    if one < other { one } else { other }
}

/// Gives each tree and each seed its light.
pub fn share_out(trees: &mut [&mut Tree], seeds: &mut [Seed], extent: Vec2) {
    const ROWS_PER_TASK: u32 = 24;
    /// In metres. A seed needs a gap of about this radius.
    const SEED_ROOM: f32 = 0.7;
    let of_trees = trees.par_iter().map(|tree| Crown {
        place: tree.place,
        height: tree.height(),
        radius: tree.crown_radius().max(LEAST_RADIUS),
        layers: tree.species.leaf_area_index(),
    });
    let of_seeds =
        seeds.par_iter().map(|seed| Crown { place: seed.place, height: 0.0, radius: SEED_ROOM, layers: 0.0 });
    let (canopy, slots) = Canopy::new(&Vec::from_par_iter(of_trees.chain(of_seeds)), extent);
    let bands = (0..canopy.grid.size.y.div_ceil(ROWS_PER_TASK)).into_par_iter();
    let shade =
        Vec::from_par_iter(bands.map(|band| canopy.shade(band * ROWS_PER_TASK..(band + 1) * ROWS_PER_TASK))).concat();
    let lights =
        trees.par_iter_mut().map(|tree| &mut tree.light).chain(seeds.par_iter_mut().map(|seed| &mut seed.light));
    lights.zip(slots).for_each(|(light, slot)| *light = libm::expf(-EXTINCTION * shade[slot as usize]));
}
