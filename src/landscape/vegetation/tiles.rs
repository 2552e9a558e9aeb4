//! Blocks that are made tile by tile around the camera, and kept while they are near.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use bevy::prelude::*;
use rayon::prelude::*;

use crate::drawing::vista::{Block, Lens, Maps};

/// Square tiles of one kind.
#[derive(Clone, Copy)]
pub struct Tiling {
    /// In metres: their side, from how far off they are seen, and how high anything stands on them.
    pub side: f32,
    pub reach: f32,
    pub height: f32,
    /// How far outside the picture they still throw shadows into it. Without that, they are not mirrored either.
    pub shadows: Option<f32>,
}

impl Tiling {
    pub fn seen_by(self, lens: &Lens, maps: &Maps) -> impl Iterator<Item = IVec2> {
        let (eye, land) = (Vec3::from(lens.eye), Vec2::from(maps.layout.reach));
        let (place, margin) = (Vec2::from(lens.eye.place()), self.shadows.unwrap_or(2.0));
        let [first, last] =
            [-1.0, 1.0].map(|way| ((place + way * self.reach).clamp(-land, land) / self.side).floor().as_ivec2());
        let is_seen = move |tile: &IVec2| {
            let [min, max] = [0.0, 1.0].map(|end| (tile.as_vec2() + end) * self.side);
            let aside = place.distance(place.clamp(min, max));
            let is_seen = |(low, high): (f32, f32)| {
                let lenses = [Some(*lens), self.shadows.and(maps.mirror_range).map(|_| Lens { mirrors: 1.0, ..*lens })];
                Vec2::new(aside, eye.y - eye.y.clamp(low, high)).length() < self.reach
                    && lenses.iter().flatten().any(|lens| {
                        lens.may_see_over(maps, [min - margin, max + margin], [low - margin / 3.0, high + self.height])
                    })
            };
            aside < self.reach && is_seen(maps.range_in(min, max))
        };
        (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| IVec2::new(x, y))).filter(is_seen)
    }
}

pub struct Tiles<K>(HashMap<(K, IVec2), Arc<Block>>);

impl<K> Default for Tiles<K> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Copy + Eq + Hash + Send + Sync> Tiles<K> {
    pub fn retain(&mut self, is_kept: impl Fn(IVec2) -> bool) {
        self.0.retain(|(_, tile), _| is_kept(*tile));
    }

    /// Those that have any instances.
    pub fn blocks(&mut self, wanted: Vec<(K, IVec2)>, make: impl Fn(K, IVec2) -> Block + Sync) -> Vec<Arc<Block>> {
        /// It forgets all others when it has this many times what is wanted.
        const MOST_KEPT: usize = 4;
        let found = wanted
            .par_iter()
            .inspect(|_| crate::platform::yield_now())
            .map(|tile| self.0.get(tile).cloned().unwrap_or_else(|| Arc::new(make(tile.0, tile.1))));
        let mut blocks = Vec::from_par_iter(found);
        if self.0.len() > MOST_KEPT * wanted.len() {
            self.0.clear();
        }
        self.0.extend(wanted.into_iter().zip(blocks.iter().cloned()));
        blocks.retain(|block| !block.instances.is_empty());
        blocks
    }
}
