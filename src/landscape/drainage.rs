//! Where water runs, and where it stands.
//!
//! The levels are those of priority-flood (Barnes, Lehman and Mulla 2014). They are found as Cordonnier, Bovy and Braun
//! (2019) do, by joining basins over their lowest passes, which needs no queue of all the points.

use bevy::math::{IVec2, UVec2};
use rayon::prelude::*;

use super::elevation::{Elevation, Grid};
use crate::random::Key;

const NEIGHBOURS: [(i32, i32); 8] = [(1, 0), (-1, 1), (0, 1), (1, 1), (-1, 0), (1, -1), (0, -1), (-1, -1)];
/// The basin of all that drains to the border or into the sea.
const OPEN: u32 = 0;

pub struct Drainage {
    /// The neighbour that each point drains into. On the border and in the sea, that is itself.
    pub receivers: Vec<u32>,
    /// Every point, after all that drain into it.
    pub downstream: Vec<u32>,
    /// Of the water where a hollow has filled, and elsewhere of the ground.
    pub levels: Vec<f32>,
}

/// Two neighbouring points in different basins.
#[derive(Clone, Copy)]
struct Pass {
    height: f32,
    sides: [u32; 2],
}

impl Drainage {
    pub fn new(land: &Elevation, sea: Option<f32>) -> Self {
        let sea = sea.unwrap_or(f32::MIN);
        let mut receivers = descents(land, sea);
        let (basins, count) = basins(land, &receivers, sea);
        let mut outlets = vec![Vec::new(); count];
        for pass in lowest_passes(land, &basins, count) {
            let [a, b] = pass.sides;
            outlets[basins[a as usize] as usize].push(pass);
            outlets[basins[b as usize] as usize].push(Pass { sides: [b, a], ..pass });
        }
        let mut spills = vec![None; count];
        let mut flooded = vec![(OPEN, f32::MIN)];
        while let Some((basin, level)) = flooded.pop() {
            spills[basin as usize] = Some(level);
            for &Pass { height, sides: [below, inside] } in &outlets[basin as usize] {
                if spills[basins[inside as usize] as usize].is_none() {
                    flooded.push((basins[inside as usize], level.max(height)));
                    drain_through(&mut receivers, inside, below);
                }
            }
        }
        let level = |(height, &basin): (&f32, &u32)| height.max(spills[basin as usize].unwrap_or(f32::MIN));
        let levels = land.heights.par_iter().zip(&basins).map(level).collect();
        Self { downstream: downstream_order(&receivers), receivers, levels }
    }

    /// The area that drains through each point, from that which each takes in by itself.
    pub fn accumulate(&self, mut areas: Vec<f32>) -> Vec<f32> {
        crate::platform::yield_now();
        for &point in &self.downstream {
            let receiver = self.receivers[point as usize];
            if receiver != point {
                areas[receiver as usize] += areas[point as usize];
            }
        }
        areas
    }
}

fn is_border(grid: &Grid, point: UVec2) -> bool {
    point.min_element() == 0 || point.cmpeq(grid.size - 1).any()
}

/// Each point's way down, or itself. A steep way is likelier than a gentle one, but always taking the steepest would
/// make streams run straight in eight directions.
fn descents(Elevation { grid, heights }: &Elevation, sea: f32) -> Vec<u32> {
    /// The most that chance adds to a slope, as a share of it.
    const CHANCE: f32 = 0.6;
    let steps = NEIGHBOURS
        .map(|(x, y)| (y * grid.size.x as i32 + x, (IVec2::new(x, y).as_vec2() * grid.cell()).length_recip()));
    let mut receivers = vec![0; heights.len()];
    receivers.par_chunks_mut(grid.size.x as usize).zip(0..grid.size.y).for_each(|(row, y)| {
        crate::platform::yield_now();
        for (receiver, x) in row.iter_mut().zip(0..) {
            let index = y * grid.size.x + x;
            let (own, mut steepest) = (heights[index as usize], 0.0);
            *receiver = index;
            if is_border(grid, UVec2::new(x, y)) || own < sea {
                continue;
            }
            for ((offset, per_metre), luck) in steps.into_iter().zip(Key::new(index.into()).bits().to_le_bytes()) {
                let other = index.wrapping_add_signed(offset);
                let slope = (own - heights[other as usize]) * per_metre * (1.0 + CHANCE / 255.0 * f32::from(luck));
                if slope > steepest {
                    (*receiver, steepest) = (other, slope);
                }
            }
        }
    });
    receivers
}

/// The number of each point's basin, and how many there are.
fn basins(Elevation { grid, heights }: &Elevation, receivers: &[u32], sea: f32) -> (Vec<u32>, usize) {
    const UNKNOWN: u32 = u32::MAX;
    let (mut basins, mut count, mut way) = (vec![UNKNOWN; heights.len()], OPEN + 1, Vec::new());
    for mut point in 0..heights.len() {
        while basins[point] == UNKNOWN && receivers[point] as usize != point {
            way.push(point);
            point = receivers[point] as usize;
        }
        if basins[point] == UNKNOWN {
            let is_open = is_border(grid, grid.point(point)) || heights[point] < sea;
            basins[point] = if is_open { OPEN } else { count };
            count += u32::from(!is_open);
        }
        way.drain(..).for_each(|above| basins[above] = basins[point]);
    }
    (basins, count as usize)
}

/// Those that join all the basins most cheaply, by Kruskal's method.
fn lowest_passes(Elevation { grid, heights }: &Elevation, basins: &[u32], count: usize) -> Vec<Pass> {
    let in_row = |y: u32| {
        crate::platform::yield_now();
        let mut passes = Vec::new();
        let (width, first) = (grid.size.x as usize, grid.index(UVec2::new(0, y)));
        for (across, up) in NEIGHBOURS.into_iter().take(if y + 1 < grid.size.y { 4 } else { 1 }) {
            let points = first + usize::from(across < 0)..first + width - usize::from(across > 0);
            for (a, b) in points.map(|a| (a, (a + up as usize * width).wrapping_add_signed(across as isize))) {
                if basins[a] != basins[b] {
                    passes.push(Pass { height: heights[a].max(heights[b]), sides: [a as u32, b as u32] });
                }
            }
        }
        passes
    };
    let mut passes: Vec<_> = (0..grid.size.y).into_par_iter().flat_map_iter(in_row).collect();
    passes.par_sort_unstable_by(|a, b| a.height.total_cmp(&b.height).then(a.sides.cmp(&b.sides)));
    let mut parents = Vec::from_iter(0..count as u32);
    crate::platform::yield_now();
    passes.retain(|pass| {
        let [a, b] = pass.sides.map(|side| {
            let mut set = basins[side as usize] as usize;
            while parents[set] as usize != set {
                parents[set] = parents[parents[set] as usize];
                set = parents[set] as usize;
            }
            set
        });
        parents[a.max(b)] = a.min(b) as u32;
        a != b
    });
    passes
}

/// Turns round the way from `point` down to its pit, so that the pit drains through it into `below`.
fn drain_through(receivers: &mut [u32], mut point: u32, mut below: u32) {
    while point != below {
        (point, below) = (std::mem::replace(&mut receivers[point as usize], below), point);
    }
}

fn downstream_order(receivers: &[u32]) -> Vec<u32> {
    const DONE: u8 = u8::MAX;
    // An outlet counts as its own donor, and so is left for last.
    let (mut donors, mut order) = (vec![0_u8; receivers.len()], Vec::with_capacity(receivers.len()));
    receivers.iter().for_each(|&receiver| donors[receiver as usize] += 1);
    for mut point in 0..receivers.len() {
        while donors[point] == 0 {
            order.push(point as u32);
            donors[point] = DONE;
            point = receivers[point] as usize;
            donors[point] -= 1;
        }
    }
    order.extend((0..receivers.len() as u32).filter(|&point| receivers[point as usize] == point));
    order
}

#[cfg(test)]
mod tests {
    use bevy::math::Vec2;
    use proptest::prelude::*;

    use super::*;

    /// By the definition: the least, over all ways to the border or the sea, of the highest point on the way.
    fn levels_by_relaxation(Elevation { grid, heights }: &Elevation, sea: f32) -> Vec<f32> {
        let is_outlet = |index: usize| is_border(grid, grid.point(index)) || heights[index] < sea;
        let start = grid.map(|index, _| if is_outlet(index) { heights[index] } else { f32::MAX });
        (0..grid.points()).fold(start, |levels, _| {
            let lowest = |place| grid.around(place, 1.5).map(|other| levels[other]).fold(f32::MAX, f32::min);
            grid.map(|index, place| heights[index].max(lowest(place)))
        })
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(60))]

        #[test]
        fn hollows_fill_to_their_outlets_and_all_rain_leaves(
            seed: u64, columns in 2_u32..12, rows in 2_u32..12, steps in 1_usize..30, sea in -1.0_f32..3.0,
        ) {
            let size = UVec2::new(columns, rows);
            let grid = Grid { size, extent: (size - 1).as_vec2() * Vec2::ONE };
            let heights = grid.map(|index, _| Key::new(seed).child(index as u64).stream().below(steps) as f32);
            let land = Elevation { grid, heights };
            let drainage = Drainage::new(&land, Some(sea));
            prop_assert_eq!(&drainage.levels, &levels_by_relaxation(&land, sea));
            let areas = drainage.accumulate(vec![1.0; grid.points()]);
            let outlets = (0..grid.points()).filter(|&index| drainage.receivers[index] as usize == index);
            prop_assert_eq!(outlets.map(|index| areas[index]).sum::<f32>(), grid.points() as f32);
            for (index, &receiver) in drainage.receivers.iter().enumerate() {
                prop_assert!(drainage.levels[receiver as usize] <= drainage.levels[index]);
            }
        }
    }
}
