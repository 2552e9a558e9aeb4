//! Midpoint displacement in one and two dimensions, as Anne M. Burns describes it.
//!
//! A point's random amount is keyed by its level and its place within that level, so more levels
//! refine the same line or landscape.

use super::field::{HeightGrid, along, side_of};
use crate::random::Key;
use crate::settings::Report;

/// The width, in canvas units, over which lines are displaced. Other canvases show less or more of
/// the same line, so that none stretches it.
pub const LINE_SPAN: f32 = 16.0 / 9.0;

#[derive(Clone, Copy)]
pub struct Midpoint {
    /// The most that a point of the first level moves.
    pub amount: f32,
    /// The factor on that from one level to the next.
    pub roughness: f32,
    /// The levels that pass before it starts to shrink. Each halves the size of the largest features.
    pub hold: u32,
    pub key: Key,
}

impl Midpoint {
    /// The random amount of each point of a level, by its column and row.
    fn shifts(&self, level: u32) -> impl Fn(usize, usize) -> f32 {
        let amount = (self.hold..level).fold(self.amount, |amount, _| amount * self.roughness);
        let key = self.key.child(level.into());
        move |x, y| amount * key.child((y as u64) << 32 | x as u64).stream().signed()
    }

    /// 2^levels + 1 heights.
    pub fn line(&self, ends: (f32, f32), levels: u32) -> Vec<f32> {
        (0..levels).fold(vec![ends.0, ends.1], |line, level| {
            let shift = self.shifts(level);
            let halves =
                line.windows(2).zip(0..).flat_map(|(pair, x)| [pair[0], pair[0].midpoint(pair[1]) + shift(x, 0)]);
            halves.chain([ends.1]).collect()
        })
    }

    /// `corners` are near left, near right, far left and far right.
    pub fn field(&self, corners: &[f32], order: u32) -> HeightGrid {
        self.grid(corners, order, false)
    }

    /// A field whose opposite borders are the same points, so that it repeats without a seam.
    pub fn tile(&self, order: u32) -> HeightGrid {
        self.grid(&[0.0; 4], order, true)
    }

    fn grid(&self, corners: &[f32], order: u32, wraps: bool) -> HeightGrid {
        let (side, last) = (side_of(order), 1 << order);
        let mut heights = vec![0.0; side * side];
        for (index, &corner) in [0, last, last * side, last * side + last].into_iter().zip(corners) {
            heights[index] = corner;
        }
        for level in 0..order {
            let (step, half, shift) = (last >> level, last >> (level + 1), self.shifts(level));
            let per_half = order - level - 1;
            for y in (half..side).step_by(step) {
                for x in (half..side).step_by(step) {
                    let pair = |y: usize| heights[y * side + x - half] + heights[y * side + x + half];
                    heights[y * side + x] =
                        (pair(y - half) + pair(y + half)) / 4.0 + shift(x >> per_half, y >> per_half);
                }
            }
            let before = |at: usize| at.checked_sub(half).or(wraps.then_some(last - half));
            let after = |at: usize| if at < last { Some(at + half) } else { wraps.then_some(half) };
            let own = |at: usize| if wraps && at == last { 0 } else { at >> per_half };
            for y in (0..side).step_by(half) {
                crate::platform::yield_in_loop();

                for x in ((y + half) % step..side).step_by(step) {
                    let in_row = [before(x), after(x)].map(|x| x.map(|x| y * side + x));
                    let in_column = [before(y), after(y)].map(|y| y.map(|y| y * side + x));
                    let nearest = in_row.into_iter().chain(in_column).flatten();
                    let (sum, count) = nearest.fold((0.0, 0.0), |(sum, count), at| (sum + heights[at], count + 1.0));
                    heights[y * side + x] = sum / count + shift(own(x), own(y));
                }
            }
        }
        HeightGrid { side, heights }
    }
}

/// The height of a line at `x` on a canvas. The line is centred, and mirrored beyond its ends.
pub fn across_canvas(line: &[f32], x: f32, aspect: f32) -> f32 {
    let place = ((x - aspect / 2.0) / LINE_SPAN + 0.5).rem_euclid(2.0);
    along(line, place.min(2.0 - place))
}

pub fn check_corners(corners: &[f32], report: &mut Report) {
    if corners.len() != 4 {
        report.error("corners", format!("a field has four corners, but {} are given", corners.len()));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn rule(amount: f32, roughness: f32, seed: u64) -> Midpoint {
        Midpoint { amount, roughness, hold: 0, key: Key::new(seed) }
    }

    #[test]
    fn without_noise_a_line_is_straight() {
        assert_eq!(rule(0.0, 0.5, 1).line((1.0, 9.0), 3), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]);
    }

    #[test]
    fn without_noise_centres_come_first_and_edges_take_the_exact_means() {
        let field = rule(0.0, 0.5, 1).field(&[0.0, 144.0, 288.0, 720.0], 2);
        // The centre is 1152 / 4, and each border midpoint a third of its two corners and the centre.
        assert_eq!(field.thinned(1).heights, [0.0, 144.0, 144.0, 192.0, 288.0, 384.0, 288.0, 432.0, 720.0]);
        let at = |x: usize, y: usize| field.heights[y * 5 + x];
        assert_eq!(at(1, 1), (0.0 + 144.0 + 192.0 + 288.0) / 4.0);
        assert_eq!(at(3, 1), (144.0 + 144.0 + 288.0 + 384.0) / 4.0);
        assert_eq!(at(1, 0), (0.0 + 144.0 + 156.0) / 3.0);
        assert_eq!(at(2, 1), (156.0 + 240.0 + 144.0 + 288.0) / 4.0);
    }

    /// Checks that shifts are uniform within `most` to either side, which has a mean square of most²/3.
    fn assert_uniform(shifts: impl Iterator<Item = f32>, most: f32) {
        let shares: Vec<_> = shifts.map(|shift| shift / most).collect();
        let count = shares.len() as f32;
        let mean_square = shares.iter().map(|share| share * share).sum::<f32>() / count;
        assert!(shares.iter().all(|share| share.abs() < 1.01));
        // The square of such a number has a variance of 4/45.
        assert!((mean_square - 1.0 / 3.0).abs() < 4.0 * (4.0 / 45.0 / count).sqrt(), "{mean_square}");
    }

    #[test]
    fn displacement_shrinks_by_the_roughness_at_each_level() {
        for (roughness, level) in [(0.45_f32, 6), (0.45, 7), (0.8, 6), (0.8, 7)] {
            let most = 2.0 * roughness.powi(level as i32);
            let lines: Vec<_> = (0..20).map(|seed| rule(2.0, roughness, seed).line((0.0, 0.0), level + 1)).collect();
            let triples = lines.iter().flat_map(|line| line.windows(3).step_by(2));
            assert_uniform(triples.map(|three| three[1] - (three[0] + three[2]) / 2.0), most);

            let HeightGrid { side, heights } = rule(2.0, roughness, 3).field(&[0.0; 4], level + 1);
            let centres = (1..side).step_by(2).flat_map(|y| (1..side).step_by(2).map(move |x| y * side + x));
            let corners =
                |at: usize| [at - side - 1, at - side + 1, at + side - 1, at + side + 1].map(|at| heights[at]);
            assert_uniform(centres.map(|at| heights[at] - corners(at).iter().sum::<f32>() / 4.0), most);
        }
    }

    proptest! {
        #![proptest_config(seeded(24))]

        #[test]
        fn a_finer_grid_keeps_the_coarser_points(seed: u64, order in 0_u32..5, roughness in 0.0_f32..1.0) {
            let (rule, corners) = (rule(1.0, roughness, seed), [0.3, -1.0, 2.0, 0.0]);
            prop_assert_eq!(rule.field(&corners, order + 2).thinned(order), rule.field(&corners, order));
            let finer: Vec<_> = rule.line((0.0, 1.0), order + 2).into_iter().step_by(4).collect();
            prop_assert_eq!(finer, rule.line((0.0, 1.0), order));
        }

        #[test]
        fn a_tile_s_opposite_borders_agree(seed: u64, order in 1_u32..6) {
            let HeightGrid { side, heights } = rule(1.0, 0.6, seed).tile(order);
            prop_assert_eq!(&heights[..side], &heights[side * (side - 1)..]);
            prop_assert!(heights.chunks(side).all(|row| row[0] == row[side - 1]));
        }
    }
}
