//! A living forest's ground, and the space above it.
//!
//! In that space x runs across from the middle of the canvas, y up and z towards the viewer. Its
//! unit is the canvas's height on the nearest ground, and the ground counts as level.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::Life;
use crate::figures::forest::Forest;
use crate::figures::forest::scatter::{self, Plain, Plot};
use crate::random::Key;
use crate::world::{Ground, Seed, StandsOn, Surroundings, Terrain};

/// Very far ground is taken as no smaller than this, or the forest's space would have no bounds.
const SMALLEST_SCALE: f32 = 0.2;

#[derive(SystemParam)]
pub struct Lands<'w, 's> {
    forests: Query<'w, 's, (&'static Forest, &'static Seed, &'static Surroundings, Option<&'static StandsOn>)>,
    grounds: Query<'w, 's, &'static Ground>,
}

pub struct Land<'a> {
    pub forest: &'a Forest,
    pub life: &'a Life,
    pub surroundings: &'a Surroundings,
    pub key: Key,
    pub aspect: f32,
    ground: Option<&'a dyn Terrain>,
    plain: Plain<'a>,
}

impl Lands<'_, '_> {
    /// `None` if the forest does not live, or its ground is not there.
    pub fn get(&self, forest: Entity) -> Option<Land<'_>> {
        let (forest, seed, surroundings, stands_on) = self.forests.get(forest).ok()?;
        let ground = stands_on.map(|layer| self.grounds.get(layer.0)).transpose().ok()?;
        Land::new(forest, seed.0, surroundings, ground)
    }
}

impl<'a> Land<'a> {
    pub fn new(
        forest: &'a Forest,
        key: Key,
        surroundings: &'a Surroundings,
        ground: Option<&'a Ground>,
    ) -> Option<Self> {
        let (life, aspect, ground) = (forest.life.as_ref()?, surroundings.aspect, ground.map(|ground| &*ground.0));
        Some(Self { forest, life, surroundings, key, aspect, ground, plain: Plain { forest, aspect } })
    }

    pub fn terrain(&self) -> &dyn Terrain {
        self.ground.unwrap_or(&self.plain)
    }

    /// From 0 to 1. A plain rises into the distance.
    pub(super) fn altitude(&self, place: Vec2) -> f32 {
        self.ground.and_then(|ground| ground.finished_site(place)).map_or(place.y, |site| site.altitude)
    }

    fn width_at(&self, depth: f32) -> f32 {
        let site = self.terrain().finished_site(Vec2::new(0.5, depth.clamp(0.0, 1.0)));
        self.aspect / site.map_or(1.0, |site| site.scale.max(SMALLEST_SCALE))
    }

    pub fn in_space(&self, place: Vec2) -> Vec3 {
        Vec3::new((place.x - 0.5) * self.width_at(place.y), 0.0, -place.y * self.life.deep)
    }

    /// The place that lies `offset` across and away from another, in the forest's space.
    pub(super) fn beside(&self, place: Vec2, offset: Vec2) -> Vec2 {
        let depth = place.y + offset.y / self.life.deep;
        Vec2::new((self.in_space(place).x + offset.x) / self.width_at(depth) + 0.5, depth)
    }

    /// The ground that shows at a point of the picture, given in shares of its width and height.
    pub fn under(&self, at: Vec2) -> Option<Vec2> {
        const ROWS: u32 = 400;
        const REACH: f32 = 0.03;
        let places = (0..=ROWS).map(|row| Vec2::new(at.x, row as f32 / ROWS as f32));
        let misses = places.filter_map(|place| {
            let site = self.terrain().finished_site(place)?;
            Some((place, (site.root.y - at.y).abs() + if site.hidden_below.is_some() { REACH / 2.0 } else { 0.0 }))
        });
        misses.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|nearest| nearest.1 < REACH).map(|nearest| nearest.0)
    }

    /// A plot for a seed, if there is ground at `place`.
    pub(super) fn plot(&self, member: usize, place: Vec2, key: Key) -> Option<Plot> {
        scatter::plot_at(self.forest, self.terrain(), self.aspect, self.key, (member, place, key))
    }

    /// Whether a seed that falls there by itself may grow.
    pub(super) fn allows(&self, plot: &Plot) -> bool {
        scatter::is_at_home(self.forest, self.terrain(), plot)
    }
}
