//! The land from straight above and with no light on it, for textures.

use super::Shader;
use super::surface::Hit;
use super::water::ICE;
use crate::drawing::Color;
use crate::drawing::real::{Mask, Real};
use crate::drawing::record::{V2, v3};

impl<R: Real> Shader<'_, R> {
    /// For a texel of so many metres: the ground's colour; the shares of soil, rock, loose ground and snow; and the water's colour,
    /// whose opacity is how far it hides the ground. `has_crowns` lays those of the trees beyond the living woods over the ground.
    #[inline(always)]
    pub fn plan(&self, place: V2<R>, pixel: R, has_crowns: bool) -> [Color<R>; 3] {
        /// The opacity of the shallowest water.
        const SHALLOWS: f32 = 0.55;
        let (globals, zero) = (&self.globals, pixel.of(0.0));
        let ([bed, level], ground) =
            (globals.layout.heights(self.tables.heights, place, pixel), self.ground_at(place, pixel));
        let point = place.at(bed.max(level));
        let cover = globals.cover.at(self.tables.cover, place, point.y, ground.texel.moisture);
        let hit =
            Hit { point, ray: v3(zero, zero - 1.0, zero), pixel, footprint: pixel, ground, cover, sunlight: zero };
        let water = self.water_at(&hit);
        let (material, shares) = self.material(&hit, &water);
        let mut color = material.color.with_alpha(zero + 1.0);
        let is_scenery =
            place.x.abs().above(globals.cover.extent.x * 0.5) | place.y.abs().above(globals.cover.extent.y * 0.5);
        if has_crowns && let Some(branch) = is_scenery.branch() {
            let crowns = self.crowns(&hit, zero + 1.0).with_alpha(self.far_crowns(&hit) * shares.soil);
            color = branch.merge(color.overlaid(crowns), color);
        }
        let (rock, under) = (shares.rock * shares.snow.rest(), shares.rock.rest() * shares.snow.rest());
        let ice = globals.terrain.ice * water.sea.rest() * water.current.length().ramp(1.0, 0.3);
        let opacity = water.depth.max(0.0).decay().rest().max(ice).between(SHALLOWS, 1.0) * water.cover;
        [
            color,
            Color { r: under * shares.loose.rest(), g: rock, b: under * shares.loose, a: shares.snow },
            water.color().mix(ICE.like(zero), ice).with_alpha(opacity),
        ]
    }
}
