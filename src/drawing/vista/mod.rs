//! A place seen in perspective: land, water, sky and plants in metres. In space, x is east, y up and z south.
//!
//! A painter finds which triangle of the land or which part of a plant is nearest at four samples a pixel. All else is here,
//! written once in [`Real`](super::real::Real) numbers. It paints the plants' shadow maps, then the place mirrored in its water,
//! and then the place itself.

mod air;
mod coarsening;
mod cover;
mod decals;
mod form;
mod ground;
mod instance;
mod land_use;
mod lens;
mod maps;
mod parts;
mod patches;
mod plan;
mod shadows;
mod shafts;
mod sky;
mod smoke;
mod surface;
mod water;

use std::sync::{Arc, OnceLock};

use bevy::math::{Rect, UVec2, Vec2, Vec3};

pub use self::air::{Air, Fog};
pub use self::cover::{Cover, CoverMaps, Habitats, SAMPLE_CELLS, TREE_REACH, exposure};
pub use self::decals::{DECAL_SIDE, Decal, DecalMaps, mipmapped};
pub use self::form::{
    CHUNK, Foliage, Form, FormBlade, FormColors, FormTraits, FormTube, MOST_LEVELS, PART_WORDS, ShownForm,
};
pub use self::ground::Terrain;
pub use self::instance::{Ambience, Block, INSTANCE_WORDS, Instance, LEAST_CASTER, Placed, Pose, StoredInstance};
pub use self::land_use::{Use, UseMap};
pub use self::lens::{Bounds, Lens, NEAR};
pub use self::maps::{Ground, GroundTexel, LINE_REACH, Layout, Maps};
pub use self::parts::{BladeLight, BladeShape, TubeLight, TubeShape};
pub use self::patches::{PATCH_QUADS, Patch};
pub use self::shadows::{CASCADE_SIDE, CASCADE_TILES, Cascade, Cascades};
pub use self::sky::{CLOUD_ORDER, CloudLayer, Dome, SKY_RAMP};
pub use self::smoke::{PUFFS, Puff, Smoke};
pub use self::water::Waves;
use super::real::Table;
use super::record::{V3, records};
use super::shading::light::Illumination;
use super::shading::wind::Breeze;
use super::{Image, Raster};

records! {
    /// The numbers that hold for a whole picture.
    pub struct Globals<R> {
        /// That of the picture itself, whichever pass is painted.
        camera: Lens<R>,
        /// How far the camera is from the nearest land, about.
        clearance: R,
        light: Illumination<R>,
        towards_light: V3<R>,
        /// From 0 when there is no direct light to 1 by day.
        sun_strength: R,
        slope_contrast: R,
        layout: Layout<R>,
        terrain: Terrain<R>,
        cover: CoverMaps<R>,
        land_use: UseMap<R>,
        decals: DecalMaps<R>,
        air: Air<R>,
        smoke: Smoke<R>,
        dome: Dome<R>,
        clouds: CloudLayer<R>,
        cascades: Cascades<R>,
        breeze: Breeze<R>,
        waves: Waves<R>,
        /// How far instances are from their start to their end.
        blend: R,
        /// A factor on how far off instances are still seen.
        reach: R,
    }
}

/// All that shading looks up.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub heights: Table<'a>,
    pub ground: Table<'a>,
    pub mirror_levels: Table<'a>,
    pub land_shadows: Table<'a>,
    pub plant_shadows: Table<'a>,
    pub clouds: Table<'a>,
    pub sky: Table<'a>,
    pub forms: Table<'a>,
    pub cover: Table<'a>,
    pub land_use: Table<'a>,
    pub decals: Table<'a>,
}

/// What shading works with in one pass.
pub struct Shader<'a, R> {
    pub globals: Globals<R>,
    pub lens: Lens<R>,
    pub tables: Tables<'a>,
}

/// The land through one lens.
pub struct Pass {
    pub lens: Lens,
    /// The nearest first.
    pub patches: Vec<Patch>,
}

pub struct Vista {
    /// The part of the layer that is painted. It has as many pixels as the lens of `direct`.
    pub area: Rect,
    pub globals: Globals,
    pub direct: Pass,
    /// `None` where there is no water.
    pub mirrored: Option<Pass>,
    pub cascades: Vec<Cascade>,
    pub maps: Arc<Maps>,
    /// For each point of the maps but the finest, the altitudes at which the sun's upper and lower rim come over the land.
    pub land_shadows: Arc<Vec<u32>>,
    pub cloud_field: Arc<Vec<u32>>,
    /// Red, green, blue and opacity.
    pub sky_ramp: Vec<[f32; 4]>,
    pub forms: Vec<Arc<Form>>,
    /// For each, its traits and its colours.
    pub form_table: Vec<u32>,
    pub blocks: Vec<Arc<Block>>,
    /// Each point's [`Cover`].
    pub cover: Arc<Vec<u32>>,
    /// Each point's [`Use`].
    pub land_use: Arc<Vec<u32>>,
    /// The textures of its [`Decal`]s.
    pub decals: Arc<Vec<u32>>,
    /// Its pixels, once a painter has made all of them.
    pub painted: OnceLock<Arc<Raster>>,
}

impl std::fmt::Debug for Vista {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Vista({})", self.size())
    }
}

impl<'a> Tables<'a> {
    /// In the order of the fields.
    pub fn new(words: [&'a [u32]; 11]) -> Self {
        let mut words = words.into_iter();
        let [heights, ground, mirror_levels, land_shadows, plant_shadows, clouds, sky, forms, cover, land_use, decals] =
            Self::NAMES.map(|name| Table { name, words: words.next().unwrap_or_default() });
        Self {
            heights,
            ground,
            mirror_levels,
            land_shadows,
            plant_shadows,
            clouds,
            sky,
            forms,
            cover,
            land_use,
            decals,
        }
    }

    pub const NAMES: [&'static str; 11] = [
        "heights",
        "ground",
        "mirror_levels",
        "land_shadows",
        "plant_shadows",
        "clouds",
        "sky",
        "forms",
        "cover",
        "land_use",
        "decals",
    ];
}

impl Vista {
    pub fn size(&self) -> UVec2 {
        self.direct.lens.pixels()
    }

    pub fn has_shafts(&self) -> bool {
        self.globals.air.shafts.a > 0.0 && !self.cascades.is_empty()
    }

    /// Where its pixels go, as an image that has none yet.
    pub fn frame(&self) -> Image {
        Image::over(Arc::new(Raster { size: self.size(), pixels: Vec::new() }), self.area)
    }

    /// Those that a lens may see anything of.
    pub fn blocks_seen_by(&self, lens: &Lens) -> impl Iterator<Item = &Arc<Block>> {
        let (eye, lens) = (Vec3::from(self.globals.camera.eye), *lens);
        self.blocks.iter().filter(move |block| {
            let [min, max] = block.corners();
            (!block.is_low || lens.parallel + lens.mirrors == 0.0)
                && (lens.parallel == 0.0 || block.height * lens.focal > LEAST_CASTER.0)
                && eye.distance(eye.clamp(block.min, block.max)) < block.reach * self.globals.reach
                && lens.may_see_over(&self.maps, [Vec2::new(min.x, -max.z), Vec2::new(max.x, -min.z)], [min.y, max.y])
        })
    }

    pub fn tables<'a>(&'a self, plant_shadows: &'a [u32]) -> Tables<'a> {
        let Maps { heights, ground, mirror_levels, .. } = &*self.maps;
        let sky = bytemuck::cast_slice(&self.sky_ramp);
        Tables::new([
            heights,
            ground,
            mirror_levels,
            &self.land_shadows,
            plant_shadows,
            &self.cloud_field,
            sky,
            &self.form_table,
            &self.cover,
            &self.land_use,
            &self.decals,
        ])
    }
}
