//! What the ground offers a tree at each place.

use std::sync::Arc;

use bevy::math::Vec2;

use super::super::elevation::Grid;
use super::super::land::Land;
use super::super::land_use::{LandUse, VERGE};
use super::super::rivers::{Reach, nearest_reaches};
use super::super::topography::Topography;
use crate::drawing::vista::exposure;

#[derive(Clone, Copy)]
pub struct Site {
    pub altitude: f32,
    /// The altitude whose climate it has.
    pub exposure: f32,
    pub moisture: f32,
    pub slope: f32,
    pub is_flooded: bool,
    /// Whether it is a beach, a river's bank, scree or a path.
    pub is_bare: bool,
    /// Whether it is a meadow that is kept open.
    pub is_mown: bool,
}

pub trait Sites: Send + Sync {
    fn at(&self, place: Vec2) -> Site;

    /// Whether no stream comes within so many metres.
    fn is_clear_of_streams(&self, _place: Vec2, _metres: f32) -> bool {
        true
    }
}

pub struct LandSites {
    land: Arc<Land>,
    land_use: LandUse,
    grid: Grid,
    reaches: Vec<Reach>,
    /// For each point, the index of one that is near.
    nearest: Vec<Option<u32>>,
}

impl LandSites {
    pub fn new(Topography { land, land_use, .. }: &Topography, extent: Vec2) -> Self {
        const CELL: f32 = 4.0;
        let (grid, reaches) = (Grid::covering(extent, CELL), Vec::from_iter(land.reaches().copied()));
        Self {
            nearest: nearest_reaches(&grid, &reaches),
            reaches,
            grid,
            land: land.clone(),
            land_use: land_use.clone(),
        }
    }

    fn beyond_bank(&self, place: Vec2) -> f32 {
        self.nearest[self.grid.nearest(place)].map_or(f32::MAX, |reach| self.reaches[reach as usize].beyond_bank(place))
    }
}

impl Sites for LandSites {
    fn at(&self, place: Vec2) -> Site {
        /// In metres: how far above the sea and above a lake the beach reaches, and how far from a stream its bank.
        const BEACH: f32 = 2.8;
        const SHORE: f32 = 0.3;
        const BANK: f32 = 1.2;
        crate::platform::yield_in_loop();
        let (land, used) = (&self.land, self.land_use.at(place));
        let ((altitude, gradient), water, beyond_bank) =
            (land.ground().smoothly_at(place), land.water_level(place), self.beyond_bank(place));
        Site {
            altitude,
            exposure: exposure(place.into(), altitude, land.climate_stray()),
            moisture: land.moisture(place),
            slope: gradient.length(),
            is_flooded: water > altitude || beyond_bank < 0.0,
            is_bare: altitude < water + SHORE
                || land.sea.is_some_and(|sea| altitude < sea + BEACH)
                || beyond_bank < BANK
                || land.sample(place, |water| &water.scree) > 0.8
                || used.from_path < VERGE,
            is_mown: used.meadow > 0.5,
        }
    }

    fn is_clear_of_streams(&self, place: Vec2, metres: f32) -> bool {
        self.beyond_bank(place) > metres
    }
}
