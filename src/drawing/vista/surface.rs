//! The colour of the land or the water at a pixel.

use super::Shader;
use super::cover::Cover;
use super::lens::NEAR;
use super::maps::Ground;
use crate::drawing::Color;
use crate::drawing::real::{Mask, Real, apart};
use crate::drawing::record::{V2, V3, records, v2};
use crate::drawing::shading::ground::{sky_at, sun_at};

records! {
    /// A colour, to which a share of the mirrored picture is still to be added.
    pub struct Shaded<R> {
        color: Color<R>,
        mirrored: R,
        /// How far ripples shift that picture, in pixels.
        shift: V2<R>,
    }
}

/// Where a ray has met the surface.
pub(super) struct Hit<R> {
    pub point: V3<R>,
    /// The unit vector along which it is seen.
    pub ray: V3<R>,
    /// The metres that a pixel spans there: across the ray, and on average on the ground.
    pub pixel: R,
    pub footprint: R,
    pub ground: Ground<R>,
    pub cover: Cover<R>,
    /// The share of the sun that no shadow takes.
    pub sunlight: R,
}

impl<R: Real> Shader<'_, R> {
    #[inline(always)]
    pub fn surface(&self, pixel: V2<R>, nearness: R) -> Shaded<R> {
        /// In metres. So much of the ground's own roughness is in no shadow map.
        const SHADOW_SOFTNESS: f32 = 0.1;
        const SCATTERED: f32 = 0.3;
        apart!(nearness, {
            let (globals, lens, zero) = (&self.globals, &self.lens, nearness.of(0.0));
            let ahead = nearness.max(1e-12).recip() * NEAR;
            let (mut point, mut eye) = (lens.eye + lens.ray(pixel) * ahead, lens.eye);
            if let Some(branch) = lens.mirrors.above(0.0).branch() {
                let twice = self.mirror_level(point.place()) * 2.0;
                [point.y, eye.y] = branch.merge([twice - point.y, twice - eye.y], [point.y, eye.y]);
            }
            let (place, ray, pixel) = (point.place(), (point - eye).unit(), ahead / lens.focal);
            let ground = self.ground_at(place, pixel * 1.2);
            let facing = (-ground.texel.gradient).at(zero.of(1.0)).unit().dot(ray).abs();
            let [shaded, lit] = self.land_shadow(place, ahead / globals.camera.focal * 4.0);
            // The triangles of rough ground stray from the maps.
            let slack =
                (ground.cell * 0.25 + ahead * 0.002) * ground.texel.gradient.length().ramp(0.0, 0.4).between(0.2, 1.0);
            let above_crowns = (point.y + slack).step(shaded - slack, lit + slack) * self.under_clouds(point);
            let cover = globals.cover.at(self.tables.cover, place, point.y, ground.texel.moisture);
            let sunlight =
                above_crowns * self.past_plants(point, zero.of(SHADOW_SOFTNESS), self.now(cover.shade).ramp(0.6, 0.0));
            let hit = Hit { point, ray, pixel, footprint: pixel / facing.max(0.02).sqrt(), ground, cover, sunlight };

            let water = self.water_at(&hit);
            let mut shaded = Shaded { color: Color::BLACK.like(zero), mirrored: zero, shift: v2(zero, zero) };
            if let Some(branch) = water.shows_bed().branch() {
                let (material, shares) = self.material(&hit, &water);
                let (normal, texel) = (material.normal, &ground.texel);
                let direct = sun_at(normal.dot(globals.towards_light), globals.slope_contrast) * sunlight;
                let sunward = normal.place().dot(globals.towards_light.place()) * globals.sun_strength;
                let open = sky_at(normal.y, sunward, texel.hollow * 0.5) + 0.25 - texel.occlusion * 0.45;
                // Sunlit leaves throw some light into the shade under them.
                let under = self.now(cover.shade) * (cover.crowns.a * globals.cover.leaves.rest() * 0.7).rest();
                let scattered = above_crowns * under.ramp(0.0, 0.3) * globals.towards_light.y.saturate() * SCATTERED;
                let mut color =
                    globals.light.shine(material.color, direct.max(scattered), open * (under * 0.45).rest());
                let crowns = self.far_crowns(&hit) * shares.soil;
                if let Some(branch) = crowns.above(0.0).branch() {
                    color = branch.merge(color.mix(self.crowns(&hit, above_crowns), crowns), color);
                }
                shaded.color = branch.merge(color, shaded.color);
            }
            if let Some(branch) = water.cover.above(0.0).branch() {
                shaded = branch.merge(self.under_water(&hit, &water, shaded.color), shaded);
            }
            let haze = self.haze_on(point, eye);
            Shaded { color: shaded.color.overlaid(haze), mirrored: shaded.mirrored * haze.a.rest(), ..shaded }
        })
    }
}
