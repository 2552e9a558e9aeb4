//! A silhouette by one-dimensional midpoint displacement.

use std::sync::Arc;

use bevy::math::Affine2;
use bevy::prelude::*;

use crate::drawing::{Color, Fill, Gradient, Item, Shape, lerp};
use crate::random::Key;
use crate::settings::settings;
use crate::world::{Ground, Grow, GrowSystems, Items, Seed, Site, Surroundings, Terrain};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Grow, raise.in_set(GrowSystems::Land));
}

settings! {
    /// A line of hills, filled down to the bottom of the canvas.
    #[derive(Component)]
    pub struct Ridge {
        /// Its height on the canvas at the left and at the right edge.
        ends: (f32, f32) = (0.3, 0.3), range(-2.0, 3.0), slider(0.0, 1.0);
        /// The most that the first midpoint moves.
        height: f32 = 0.12, range(0.0, 4.0), slider(0.0, 0.6);
        /// The factor by which the displacement shrinks at each level.
        roughness: f32 = 0.5, share();
        /// The levels of halving.
        levels: u32 = 9, range(0.0, 16.0);
        /// The colours at its crest and at its foot.
        colors: (Color, Color) = (Color::hex(0x6f9148), Color::hex(0x3c5a2c));
        /// How far off it is for the haze, from 0 to 1.
        distance: f32 = 0.3, share();
    }
}

struct Crest {
    heights: Vec<f32>,
    aspect: f32,
    distance: f32,
}

impl Terrain for Crest {
    fn site(&self, place: Vec2) -> Option<Site> {
        let along = place.x.clamp(0.0, 1.0) * (self.heights.len() - 1) as f32;
        let index = (along as usize).min(self.heights.len() - 2);
        let top = lerp(self.heights[index], self.heights[index + 1], along - index as f32);
        Some(Site {
            root: Vec2::new(place.x * self.aspect, top * place.y),
            scale: lerp(1.0, 0.4, place.y),
            distance: self.distance * place.y,
            altitude: place.y,
            slope: 0.0,
            sunlight: 1.0,
            hidden_below: None,
        })
    }
}

fn heights(ridge: &Ridge, key: Key) -> Vec<f32> {
    let mut heights = vec![ridge.ends.0, ridge.ends.1];
    let mut amount = ridge.height;
    for level in 0..ridge.levels {
        let mut random = key.child(level.into()).stream();
        let halves =
            heights.windows(2).flat_map(|ends| [ends[0], ends[0].midpoint(ends[1]) + amount * random.signed()]);
        heights = halves.chain([ridge.ends.1]).collect();
        amount *= ridge.roughness;
    }
    heights
}

fn raise(
    mut commands: Commands,
    mut ridges: Query<(Entity, &Ridge, &Seed, &Surroundings, &mut Items), Changed<Surroundings>>,
) {
    for (entity, ridge, seed, surroundings, mut items) in &mut ridges {
        let (heights, aspect) = (heights(ridge, seed.0), surroundings.aspect);
        let step = aspect / (heights.len() - 1) as f32;
        let crest = heights.iter().enumerate().map(|(index, &height)| Vec2::new(index as f32 * step, height));
        let shape = Shape::new(vec![crest.chain([Vec2::new(aspect, 0.0), Vec2::ZERO]).collect()]);
        let colors = [ridge.colors.0.veiled(surroundings.haze.veil(ridge.distance, 1.0)), ridge.colors.1];
        let paint = Gradient { points: [Vec2::Y * shape.bounds.max.y, Vec2::ZERO], colors };
        items.0 = vec![Item::Fill(Fill { shape, transform: Affine2::IDENTITY, paint })];
        commands.entity(entity).insert(Ground(Arc::new(Crest { heights, aspect, distance: ridge.distance })));
    }
}
