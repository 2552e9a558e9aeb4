//! Textures on the ground and in place of the sun.

use super::Shader;
use crate::drawing::real::{Mask, Real, Table, Word, apart};
use crate::drawing::record::{V2, V3, records, v2};
use crate::drawing::{Color, Raster};

/// In texels. Each further level of a texture is half as wide.
pub const DECAL_SIDE: u32 = 1024;
const LEVELS: u32 = 9;
/// Of all levels of a texture, with room to spare.
const TEXELS: u32 = DECAL_SIDE * DECAL_SIDE / 3 * 4;
/// As many as a landscape may have patterns.
const MOST_DECALS: usize = 8;

records! {
    pub struct Decal<R> {
        middle: V2<R>,
        /// The way to its right, in its widths per metre. It is zero where there is none.
        right: V2<R>,
        /// Its index in the table.
        texture: R,
    }

    pub struct DecalMaps<R> {
        on_ground: [Decal<R>; MOST_DECALS],
        /// In radians. It is 0 for the plain disc.
        sun_radius: R,
        sun_texture: R,
    }
}

/// A premultiplied picture of [`DECAL_SIDE`], with all its levels.
pub fn mipmapped(picture: &Raster) -> Vec<u32> {
    crate::platform::yield_now();
    let (mut texels, mut first) = (picture.pixels.clone(), 0);
    for side in (0..LEVELS - 1).map(|level| (DECAL_SIDE >> level) as usize) {
        for corner in (0..side * side / 4).map(|own| first + own / (side / 2) * 2 * side + own % (side / 2) * 2) {
            let sum = |channel: usize| {
                [0, 1, side, side + 1].iter().map(|step| u32::from(texels[corner + step][channel])).sum::<u32>()
            };
            let mean = std::array::from_fn(|channel| ((sum(channel) + 2) / 4) as u8);
            texels.push(mean);
        }
        first += side * side;
    }
    texels.resize(TEXELS as usize, [0; 4]);
    texels.into_iter().map(u32::from_le_bytes).collect()
}

#[inline(always)]
fn texel<R: Real>(word: R::Word) -> Color<R> {
    Color { r: word.share(0, 8), g: word.share(8, 8), b: word.share(16, 8), a: word.share(24, 8) }
}

#[inline(always)]
fn on_level<R: Real>(table: Table, texture: R, within: V2<R>, level: R) -> Color<R> {
    let side = ((-level).exp2() * DECAL_SIDE as f32 + 0.5).floor();
    let first =
        texture * TEXELS as f32 + ((-side.squared() + (DECAL_SIDE * DECAL_SIDE) as f32) * (4.0 / 3.0) + 0.5).floor();
    let at = v2(
        ((within.x + 0.5) * side - 0.5).max(0.0).min(side - 1.01),
        ((-within.y + 0.5) * side - 0.5).max(0.0).min(side - 1.01),
    );
    let index = first + at.y.floor() * side + at.x.floor();
    let ([a, b], [c, d]) = (index.whole().fetch(table), (index + side).whole().fetch(table));
    texel::<R>(a).mix(texel(b), at.x.fract()).mix(texel::<R>(c).mix(texel(d), at.x.fract()), at.y.fract())
}

/// Not premultiplied. `within` runs from -0.5 to 0.5, rightwards and upwards, and `footprint` is in the same units.
#[inline(always)]
fn sampled<R: Real>(table: Table, texture: R, within: V2<R>, footprint: R) -> Color<R> {
    let level = (footprint * DECAL_SIDE as f32).max(1.0).log2().clamp(0.0, LEVELS as f32 - 1.01);
    let color = on_level(table, texture, within, level.floor())
        .mix(on_level(table, texture, within, level.floor() + 1.0), level.fract());
    color.brightened(color.a.max(1e-3).recip())
}

impl<R: Real> DecalMaps<R> {
    /// The overlay on the ground, from the last of them that lies there.
    #[inline(always)]
    pub fn at(&self, table: Table, place: V2<R>, footprint: R) -> Color<R> {
        let (zero, clear) = (footprint.of(0.0), Color::CLEAR.like(footprint));
        let Some(any) = self.on_ground[0].right.reach().above(0.0).branch() else { return clear };
        let mut found = (v2(zero, zero), [zero; 2]);
        for Decal { middle, right, texture } in self.on_ground {
            let within = v2((place - middle).dot(right), (place - middle).dot(right.perp()));
            found = (within.reach().below(0.5) & right.reach().above(0.0))
                .select((within, [texture, right.length() * footprint]), found);
        }
        let (within, [texture, footprint]) = found;
        let Some(branch) = footprint.above(0.0).branch() else { return any.merge(clear, clear) };
        let color = sampled(table, texture, within, footprint);
        let edge = ((-within.reach() + 0.5) / footprint.max(1e-9)).saturate();
        any.merge(branch.merge(color.with_alpha(color.a * edge), clear), clear)
    }
}

impl<R: Real> Shader<'_, R> {
    /// The overlay on the sky along a unit vector.
    #[inline(always)]
    pub(super) fn patterned_sun(&self, ray: V3<R>) -> Color<R> {
        apart!(ray.y, {
            let (maps, light, clear) = (&self.globals.decals, self.globals.towards_light, Color::CLEAR.like(ray.y));
            let inside = (maps.sun_radius - (ray - light).length()) * self.lens.focal;
            let Some(branch) = inside.above(0.0).branch() else { return clear };
            let right = (-light.place().offset(0.0, 1e-6).unit().perp()).at(ray.y.of(0.0));
            let per_radian = (maps.sun_radius * 2.0).max(1e-6).recip();
            let within = v2(ray.dot(right), ray.dot(right.cross(light))) * per_radian;
            let color = sampled(self.tables.decals, maps.sun_texture, within, per_radian / self.lens.focal);
            branch.merge(color.with_alpha(color.a * inside.saturate() * ray.y.ramp(-0.002, 0.03)), clear)
        })
    }
}
