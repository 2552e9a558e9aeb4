//! Chooses where a forest's plants stand, and what each is.

use bevy::prelude::*;

use super::Forest;
use crate::drawing::lerp;
use crate::random::Key;
use crate::world::{Site, Terrain};

/// A place where a plant is to grow.
#[derive(Clone, Copy)]
pub struct Plot {
    /// As [`Terrain::site`] takes it.
    pub place: Vec2,
    /// An index into the forest's species.
    pub member: usize,
    /// The grown plant's height, were it on the nearest ground.
    pub height: f32,
    pub key: Key,
}

/// The ground of a forest that stands on no layer.
pub struct Plain<'a> {
    pub forest: &'a Forest,
    pub aspect: f32,
}

impl Terrain for Plain<'_> {
    fn site(&self, place: Vec2) -> Option<Site> {
        let Forest { band, far_size, distance, .. } = *self.forest;
        Some(Site {
            root: Vec2::new(place.x * self.aspect, lerp(band.0, band.1, place.y)),
            scale: lerp(1.0, far_size, place.y),
            distance: lerp(distance.0, distance.1, place.y),
            altitude: 1.0,
            slope: 0.0,
            sunlight: 1.0,
            hidden_below: None,
        })
    }
}

/// The steps of Roberts' R2 sequence, whose points keep clear of each other however many there are.
const EVEN_STEP: (f64, f64) = (0.754_877_666_246_692_7, 0.569_840_290_998_053_2);

/// The plots in the order they were drawn, so that a larger count keeps the earlier ones.
pub fn plots(forest: &Forest, terrain: &dyn Terrain, key: Key) -> Vec<Plot> {
    let mut start = key.named("start").stream();
    let start = (start.chance(), start.chance());
    let candidates = (0..u64::from(forest.count) * 40).filter_map(|index| {
        let key = key.child(index);
        let mut random = key.named("plot").stream();
        let slack = 0.35 / (index as f64 + 4.0).sqrt();
        let mut even = |start: f64, step: f64| (start + step * index as f64 + slack * random.chance()).fract() as f32;
        let (x, y) = (even(start.0, EVEN_STEP.0), even(start.1, EVEN_STEP.1));
        // Far plants look smaller, so more of them fit into a row.
        let y = lerp(y, y.sqrt(), 0.6);
        let place = Vec2::new(lerp(forest.across.0, forest.across.1, x), lerp(forest.depth.0, forest.depth.1, y));
        terrain.site(place)?;
        let member = random.weighted(forest.species.iter().map(|member| member.weight))?;
        let height = forest.size * forest.species[member].size * (1.0 + forest.size_spread * random.signed());
        Some(Plot { place, member, height, key })
    });
    candidates.take(forest.count as usize).collect()
}
