//! Heights on a square grid, and along a line.

use std::sync::Arc;

use bevy::prelude::*;
use rayon::prelude::*;

use crate::drawing::lanes::{self, split};
use crate::drawing::lerp;
use crate::limits::Claim;
use crate::settings::Problem;
use crate::world::{Diagnostics, DrawSystems, Environment, Grow, GrowSystems, Measure, Pools, Seed, Stats};

pub fn plugin(app: &mut App) {
    app.add_systems(Measure, measure.in_set(DrawSystems::Emit));
}

/// Heights row by row, from the nearest row to the farthest. The side is 2^n + 1.
#[derive(Clone, Debug, PartialEq)]
pub struct HeightGrid {
    pub side: usize,
    pub heights: Vec<f32>,
}

pub fn side_of(order: u32) -> usize {
    (1 << order) + 1
}

impl HeightGrid {
    /// `height` is given a point's index and its place, from 0 to 1 on both axes.
    pub fn from_fn(side: usize, height: impl Fn(usize, Vec2) -> f32 + Sync) -> Self {
        let mut heights = vec![0.0; side * side];
        heights.par_chunks_mut(side).enumerate().for_each(|(y, row)| {
            crate::platform::yield_now();
            for (x, point) in row.iter_mut().enumerate() {
                *point = height(y * side + x, Vec2::new(x as f32, y as f32) / (side - 1) as f32);
            }
        });
        Self { side, heights }
    }

    pub fn order(&self) -> u32 {
        (self.side - 1).ilog2()
    }

    /// The width of a cell, as a share of the side.
    pub fn cell(&self) -> f32 {
        1.0 / (self.side - 1) as f32
    }

    /// The height at a place from 0 to 1 on both axes; beyond that, the border's.
    #[inline(always)]
    pub fn at(&self, place: Vec2) -> f32 {
        let last = self.side as i32 - 1;
        let place = place.clamp(Vec2::ZERO, Vec2::ONE) * last as f32;
        let (x, y) = (split(place.x).0.clamp(0, last - 1), split(place.y).0.clamp(0, last - 1));
        let (u, v) = (place.x - x as f32, place.y - y as f32);
        let corners = &self.heights[y as usize * self.side + x as usize..][..self.side + 2];
        lanes::bilinear([corners[0], corners[1], corners[self.side], corners[self.side + 1]], u, v)
    }

    /// The heights at `reach` to the left, to the right, nearer and farther.
    #[inline]
    pub fn around(&self, place: Vec2, reach: f32) -> [f32; 4] {
        let (across, away) = (Vec2::X * reach, Vec2::Y * reach);
        [self.at(place - across), self.at(place + across), self.at(place - away), self.at(place + away)]
    }

    /// The rise per whole side, along each axis.
    #[inline]
    pub fn gradient(&self, place: Vec2, reach: f32) -> Vec2 {
        let [left, right, near, far] = self.around(place, reach);
        Vec2::new(right - left, far - near) / (2.0 * reach)
    }

    pub fn range(&self) -> (f32, f32) {
        range(&self.heights)
    }

    /// Only the points that the first `order` levels set.
    pub fn thinned(&self, order: u32) -> Self {
        let order = order.min(self.order());
        let stride = 1 << (self.order() - order);
        let mut heights = Vec::with_capacity(side_of(order).pow(2));
        self.heights.chunks(self.side).step_by(stride).for_each(|row| heights.extend(row.iter().step_by(stride)));
        Self { side: side_of(order), heights }
    }

    /// The field part of the way through its making: `progress` runs evenly through the levels, and
    /// the points of each move from the surface before it to their places.
    pub fn refined_to(&self, progress: f32) -> Self {
        let level = progress * self.order() as f32;
        let [before, after] = [level as u32, level as u32 + 1].map(|order| self.thinned(order));
        Self::from_fn(self.side, |_, place| lerp(before.at(place), after.at(place), level.fract()))
    }
}

/// The least and the greatest.
pub fn range(values: &[f32]) -> (f32, f32) {
    values.iter().fold((f32::MAX, f32::MIN), |(low, high), &value| (low.min(value), high.max(value)))
}

/// The value at `share` along evenly spaced values, of which there is at least one.
#[inline]
pub fn along(values: &[f32], share: f32) -> f32 {
    let place = share.clamp(0.0, 1.0) * (values.len() - 1) as f32;
    let index = place as usize;
    lerp(values[index], values[(index + 1).min(values.len() - 1)], place - index as f32)
}

/// As [`along`], with the corners rounded off: a quadratic B-spline.
pub fn smoothly_along(values: &[f32], share: f32) -> f32 {
    let place = share.clamp(0.0, 1.0) * (values.len() - 1) as f32;
    let nearest = (place + 0.5) as usize;
    let [before, own, after] =
        [nearest.saturating_sub(1), nearest, nearest + 1].map(|at| values[at.min(values.len() - 1)]);
    let within = place + 0.5 - nearest as f32;
    lerp(lerp(before.midpoint(own), own, within), lerp(own, own.midpoint(after), within), within)
}

/// The finished heights of a layer that is made from a field.
#[derive(Component)]
pub struct HeightField(pub Arc<HeightGrid>);

/// A figure that is made from a field.
pub trait FieldSource: Component {
    fn order(&self) -> u32;
    fn field(&self, seed: &Seed, aspect: f32) -> HeightGrid;
}

/// Gives each figure of this kind its [`HeightField`].
pub fn field_plugin<S: FieldSource>(app: &mut App) {
    app.add_systems(
        Grow,
        (reserve::<S>.before(BuildFields), build_field::<S>.in_set(BuildFields)).in_set(GrowSystems::Land),
    );
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct BuildFields;

/// Room for a field, or `None` if it was refused.
#[derive(Component)]
struct Reservation(Option<Claim>);

fn reserve<S: FieldSource>(
    mut commands: Commands,
    mut figures: Query<(Entity, &S, &mut Diagnostics), Without<Reservation>>,
    pools: Res<Pools>,
) {
    for (entity, figure, mut diagnostics) in &mut figures {
        let mut claim = pools.field_points.claim();
        let room = claim.resize(side_of(figure.order()).pow(2) as u64);
        let room = diagnostics.keep(room.map_err(|exceeded| Problem::limit("order", exceeded)));
        commands.entity(entity).insert(Reservation(room.map(|()| claim)));
    }
}

fn build_field<S: FieldSource>(
    mut commands: Commands,
    figures: Query<(Entity, &S, &Seed, &Environment), Without<HeightField>>,
    reservations: Query<&Reservation>,
) {
    // A scene past the limit is refused before any time goes into its fields.
    if reservations.iter().all(|reservation| reservation.0.is_some()) {
        for (entity, figure, seed, environment) in &figures {
            commands.entity(entity).insert(HeightField(Arc::new(figure.field(seed, environment.aspect))));
        }
    }
}

fn measure(mut layers: Query<(&HeightField, &mut Stats)>) {
    for (HeightField(field), mut stats) in &mut layers {
        let (lowest, highest) = field.range();
        stats.set("side", field.side);
        stats.set("lowest", lowest);
        stats.set("highest", highest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refining_moves_each_level_s_points_from_the_surface_before() {
        let bowl = HeightGrid::from_fn(5, |_, place| place.x * place.x);
        let first_row = |progress| bowl.refined_to(progress).heights[..5].to_vec();
        assert_eq!(first_row(0.0), [0.0, 0.25, 0.5, 0.75, 1.0]);
        assert_eq!(first_row(0.25), [0.0, 0.1875, 0.375, 0.6875, 1.0]);
        assert_eq!(first_row(0.5), [0.0, 0.125, 0.25, 0.625, 1.0]);
        assert_eq!(bowl.refined_to(1.0), bowl);
    }
}
