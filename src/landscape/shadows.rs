//! The shadows that a land throws on itself and on its water, as maps seen from above.

use bevy::math::{Vec2, Vec3};

use super::elevation::{Elevation, Grid};
use super::rays::place_of;
use crate::drawing::lerp;
use crate::drawing::vista::Maps;

/// The radians from the sun's middle to its rim. It is wider than the real one, so that shadows soften with their length.
const SUN_RADIUS: f32 = 0.012;

/// As a vista has them.
pub fn shadows(maps: &Maps, towards_light: Vec3) -> Vec<u32> {
    let of_rim = |way: f32| {
        let (mut sweeps, mut end) = (Vec::<Elevation>::new(), maps.heights.len());
        for grid in (1..=maps.layout.last as usize).rev().map(|level| maps.layout.grid(level)) {
            end -= 2 * grid.points();
            let surface = Vec::from_iter(
                maps.heights[end..][..2 * grid.points()]
                    .chunks(2)
                    .map(|own| f32::from_bits(own[0]).max(f32::from_bits(own[1]))),
            );
            sweeps.insert(0, sweep(grid, &surface, towards_light + Vec3::Y * (way * SUN_RADIUS), sweeps.first()));
        }
        sweeps
    };
    let (upper, lower) = rayon::join(|| of_rim(1.0), || of_rim(-1.0));
    let mut words = Vec::with_capacity(2 * upper.len() * upper[0].heights.len());
    for (upper, lower) in upper.iter().zip(&lower) {
        words.extend(
            upper.heights.iter().zip(&lower.heights).flat_map(|(upper, lower)| [upper.to_bits(), lower.to_bits()]),
        );
    }
    words
}

/// The altitudes below which the points lie in shadow. It goes line by line away from the light. `outer` has the shadows that
/// fall in from beyond the border.
fn sweep(grid: Grid, surface: &[f32], towards_light: Vec3, outer: Option<&Elevation>) -> Elevation {
    /// Under a higher sun, a shadow falls no further than this many cells' widths in a cell.
    const STEEPEST: f32 = 50.0;
    crate::platform::yield_now();
    let (way, side) = (place_of(towards_light) + Vec2::X * 1e-9, grid.size.x as usize);
    let (main, strides) = if way.x.abs() > way.y.abs() { (0, [1, side]) } else { (1, [side, 1]) };
    let (fall, drift) =
        ((towards_light.y / way[main].abs()).min(STEEPEST) * grid.cell().x, way[1 - main] / way[main].abs());
    let (mut heights, mut tops, mut next) = (vec![0.0; grid.points()], Vec::new(), Vec::new());
    for line in (0..side).map(|count| if way[main] > 0.0 { side - 1 - count } else { count }) {
        next.clear();
        for across in 0..side {
            let (point, aside) =
                (line * strides[0] + across * strides[1], across.wrapping_add_signed(drift.signum() as isize));
            heights[point] = match tops.get(aside) {
                Some(&top) => lerp(tops[across], top, drift.abs()) - fall,
                None => outer.map_or(surface[point] - fall.abs(), |outer| outer.at(grid.place(point))),
            };
            next.push(heights[point].max(surface[point]));
        }
        std::mem::swap(&mut tops, &mut next);
    }
    Elevation { grid, heights }
}
