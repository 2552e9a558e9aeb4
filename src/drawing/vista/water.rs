//! Lakes, the sea and streams.

use super::Shader;
use super::ground::shown;
use super::surface::{Hit, Shaded};
use crate::drawing::Color;
use crate::drawing::real::{Mask, Real, apart};
use crate::drawing::record::{Record, V2, records, v2};
use crate::drawing::shading::noise::{TURNS, nearest, plane, turned};

/// In metres. Deeper water hides its bed.
const CLEAR_DEPTH: f32 = 5.0;
/// Of fresh water and of the sea.
const DEEP: [Color; 2] = [Color::hex(0x14444e), Color::hex(0x10466c)];
const SHALLOW: [Color; 2] = [Color::hex(0x3c7c68), Color::hex(0x2ca4a0)];
pub(super) const ICE: Color = Color::hex(0xc4dce8);

records! {
    /// What moves water at one moment.
    pub struct Waves<R> {
        /// The seconds that ripples have run, ahead and aside.
        run: V2<R>,
        /// In turns: the phases of the surf, of the ripples that a current carries, and of the rings of raindrops.
        surf: R,
        carried: R,
        rings: R,
    }

    /// The water at one place.
    pub struct Water<R> {
        /// In metres. Below 0, about how far the ground is from being flooded.
        depth: R,
        /// The share of the pixel that it covers.
        cover: R,
        /// In metres a second.
        current: V2<R>,
        /// From 0 to 1: how far the ground here is a shore's or a river's sand and stones, and the sea's.
        beach: R,
        sea: R,
        /// The phase of the surf, in turns.
        swell: R,
    }
}

impl Waves {
    /// In seconds, in the order of its phases. Two sets of ripples are carried along in turn, so that neither is stretched for long.
    pub const PERIODS: [f32; 3] = [8.0, 1.6, 0.9];
}

impl<R: Real> Water<R> {
    /// Its own, unlit.
    #[inline(always)]
    pub fn color(&self) -> Color<R> {
        let sea = self.sea;
        let [deep, shallow] =
            [DEEP[0].like(sea), SHALLOW[0].like(sea)].mix([DEEP[1].like(sea), SHALLOW[1].like(sea)], sea);
        shallow.mix(deep, (self.depth.max(0.0) / (sea * 7.0 + 2.5)).decay().rest())
    }

    #[inline(always)]
    pub fn shows_bed(&self) -> R::Mask {
        self.depth.below(CLEAR_DEPTH) | self.cover.below(1.0)
    }
}

impl<R: Real> Shader<'_, R> {
    #[inline(always)]
    pub(super) fn water_at(&self, hit: &Hit<R>) -> Water<R> {
        /// A river's depth per metre from its bank.
        const SHELVING: f32 = 0.3;
        /// How far the sea runs up the beach and back, in metres of height.
        const SWASH: f32 = 0.16;

        apart!(hit.pixel, {
            let (texel, from_bank, place, zero) =
                (&hit.ground.texel, hit.ground.from_bank, hit.point.place(), hit.pixel.of(0.0));
            let above_sea = hit.point.y - self.globals.terrain.sea;
            let dry =
                Water { depth: zero - 9.0, cover: zero, current: v2(zero, zero), beach: zero, sea: zero, swell: zero };
            let is_near = texel.shore.above(0.0) | texel.half_width.above(0.0) | above_sea.below(6.0);
            let Some(branch) = is_near.branch() else { return dry };
            let (broad, fine) =
                (plane(turned(place, TURNS[1]) * (1.0 / 37.0)).0, plane(turned(place, TURNS[2]) * (1.0 / 6.0)).0);
            let ragged = fine * 0.7 + plane(place * (1.0 / 1.1)).0 * 0.3 * hit.footprint.ramp(0.8, 0.3);

            let (slope, sea) = (texel.gradient.length().max(0.03), above_sea.ramp(6.0, 4.0));
            let swell = texel.depth.max(0.0).sqrt() * 2.2 + self.globals.waves.surf + broad * 0.45 + fine * 0.06;
            let still = texel.depth + ragged * slope.min(0.3) * 0.7 + sea * swell.wave() * SWASH;
            let still_cover = (still / (hit.footprint * slope) + 0.5).saturate() * texel.shore.ramp(0.0, 0.05);
            let strand = (broad * 0.8 + ragged * 0.25 + 0.5).saturate();
            let lakeside = texel.shore.step(strand * -0.3 + 0.45, strand * -0.3 + 0.6)
                * still.ramp(-1.5, -0.5).max(texel.shore.ramp(0.3, 0.1));
            let seaside = (above_sea + ragged * 0.5 - broad).step(2.6, 1.9);

            // Where its bank comes in, a river leaves a bar of gravel.
            let bar = (broad * 1.6 + fine * 0.3).saturate() * texel.half_width * 0.7;
            let from_water = from_bank + bar + ragged * (texel.half_width * 0.35).min(0.8);
            let is_stream = texel.half_width.ramp(0.0, 0.05);
            let stream_cover = (from_water / -hit.footprint + 0.5).saturate()
                * (texel.half_width * 2.0 / hit.footprint).min(1.0)
                * is_stream;
            let bank = (texel.half_width * 0.5 + 0.15).min(0.9);
            let riverside = ((from_bank + ragged * bank - bank) / -hit.footprint.max(0.25) + 0.5).saturate()
                * (texel.half_width * 3.0 / hit.footprint).min(1.0)
                * is_stream;
            let water = Water {
                depth: still.max(is_stream.between(zero - 9.0, from_water * -SHELVING)),
                cover: still_cover.max(stream_cover),
                current: texel.current * (texel.depth.ramp(0.6, 0.0) * from_bank.ramp(2.0, 0.0)),
                beach: lakeside.max(seaside).max(riverside).max(still_cover),
                sea,
                swell,
            };
            branch.merge(water, dry)
        })
    }

    /// The slope of the ripples, a value from about -1 to 1 that moves with them, and the share of them that is too fine to see.
    #[inline(always)]
    fn ripples(&self, hit: &Hit<R>, current: V2<R>) -> (V2<R>, R, R) {
        const PERIOD: f32 = Waves::PERIODS[1];
        const LENGTHS: [f32; 5] = [11.0, 3.7, 1.3, 0.47, 0.17];
        let (waves, zero) = (&self.globals.waves, hit.pixel.of(0.0));
        let (mut sum, mut unseen, smear) = ([zero; 3], zero, hit.footprint.squared() / hit.pixel * 0.6);
        for (length, turn) in LENGTHS.into_iter().zip(TURNS) {
            let shown = (smear.min(hit.footprint * 2.5) * (1.0 / length)).ramp(0.9, 0.3);
            unseen = unseen + shown.rest() * (1.0 / LENGTHS.len() as f32);
            let Some(branch) = shown.above(0.0).branch() else { continue };
            let mut more = sum;
            for (set, way) in [(0.0, 1.0), (0.5, -1.0)] {
                let age = (waves.carried + set).fract() - 0.5;
                let weight = current.length().ramp(0.0, 0.3).between(zero.of(0.6), (age.abs() * 2.0).rest()) * shown;
                // On still water the sets run against each other, at the pace of waves of their length.
                let carried = turned(hit.point.place() - current * (age * PERIOD), turn) * (1.0 / length);
                let (value, slope) = plane((carried + waves.run * (way * 0.3 / length.sqrt())).offset(0.0, set * 31.0));
                let slope = turned(slope, [turn[0], -turn[1]]);
                more = [more[0] + slope.x * weight, more[1] + slope.y * weight, more[2] + value * weight * 0.6];
            }
            sum = branch.merge(more, sum);
        }
        (v2(sum[0], sum[1]), sum[2], unseen)
    }

    /// The rings that raindrops leave: their slope, and how far they are crests.
    #[inline(always)]
    fn rings(&self, hit: &Hit<R>) -> (V2<R>, R) {
        /// In metres: between the drops of each of three sets. The rest are in shares of that.
        const SPACING: f32 = 0.8;
        const WIDEST: f32 = 0.38;
        const CREST: f32 = 0.035;
        let (rain, zero) = (self.globals.terrain.rain, hit.pixel.of(0.0));
        let (none, weight) = ((v2(zero, zero), zero), shown(hit.footprint, SPACING * 0.25) * rain.ramp(0.0, 0.1));
        let Some(branch) = weight.above(0.0).branch() else { return none };
        let (mut sum, crest) = (none, (hit.footprint * (0.8 / SPACING)).max(CREST));
        for turn in [TURNS[0], TURNS[1], TURNS[2]] {
            let drop = nearest(turned(hit.point.place(), turn) * (1.0 / SPACING));
            let age = (self.globals.waves.rings + drop.chance * 7.0).fract();
            let aside = ((drop.squared.sqrt() - age * WIDEST) / crest).clamp(-1.0, 1.0);
            let height = aside.squared().rest()
                * age.rest()
                * weight
                * (rain - drop.chance).ramp(-0.2, 0.0)
                * (crest.recip() * CREST).sqrt();
            sum = (
                sum.0 + turned(drop.offset, [turn[0], -turn[1]]).offset(1e-6, 0.0).unit() * (aside * height * 0.3),
                sum.1 + height,
            );
        }
        branch.merge(sum, none)
    }

    /// `bed` is the lit ground.
    #[inline(always)]
    pub(super) fn under_water(&self, hit: &Hit<R>, water: &Water<R>, bed: Color<R>) -> Shaded<R> {
        /// The share of the light that is reflected straight back, which is exaggerated as painters do, and at a graze.
        const REFLECTED: (f32, f32) = (0.2, 0.95);
        /// The slope of ripples: on a calm lake, where a breeze touches it, on the sea, and for each metre a second of current.
        const RIPPLES: [f32; 4] = [0.0022, 0.012, 0.035, 0.022];
        /// The currents between which water turns white.
        const RAPIDS: (f32, f32) = (1.3, 3.2);
        /// The most that ripples shift a reflection, in radians.
        const MOST_SHIFT: f32 = 0.025;
        apart!(hit.pixel, {
            let (globals, zero, place) = (&self.globals, hit.pixel.of(0.0), hit.point.place());
            let (light, ray, speed, depth) =
                (globals.towards_light, hit.ray, water.current.length(), water.depth.max(0.0));
            let (direct, ice) = (
                hit.sunlight * light.y.saturate().sqrt(),
                globals.terrain.ice * water.sea.rest() * speed.ramp(1.0, 0.3),
            );

            let (slope, ripple, unseen) = self.ripples(hit, water.current);
            let gusts = plane(v2(place.x * (1.0 / 170.0), place.y * (1.0 / 60.0)) - globals.waves.run * 0.01).0
                + globals.terrain.rain
                + globals.breeze.strength.abs()
                - 0.3;
            let ruffled = gusts.step(0.0, 0.9) * depth.ramp(0.5, 3.0);
            let roughness =
                (ruffled * RIPPLES[1] + water.sea * RIPPLES[2] + speed * RIPPLES[3] + RIPPLES[0]) * ice.rest();
            let (tilt, rings) = self.rings(hit);
            let normal = (slope * -roughness + tilt * ice.rest()).at(zero.of(1.0)).unit();
            let facing = (-ray.dot(normal)).saturate();

            let own = globals.light.shine(water.color(), direct * 0.6 + 0.25, zero.of(0.8));
            // Red is lost first. The ripples focus the light on the bed.
            let passed =
                Color { r: (depth * 1.3).decay(), g: (depth * 0.55).decay(), b: (depth * 0.65).decay(), a: zero };
            let caustics = ripple * hit.sunlight * depth.ramp(0.0, 0.3) * 0.25 + 0.85;
            let clearness = (depth * (1.0 / CLEAR_DEPTH)).rest().saturate();
            let body =
                bed.times(passed).brightened(caustics * clearness).plus(own.brightened((passed.g * clearness).rest()));

            let reflected = ray + normal * (facing * 2.0);
            let fresnel = (facing + roughness * unseen * 3.0).rest().saturate();
            let fresnel = (fresnel.squared() * fresnel).between(REFLECTED.0, REFLECTED.1);
            let from_sun = reflected - light;
            let spread = (roughness * unseen * 5.0 + 0.02).squared();
            let glitter = (from_sun.dot(from_sun) / spread).decay()
                * (spread.recip() * 0.012).min(2.0)
                * hit.sunlight
                * globals.sun_strength
                * globals.decals.sun_radius.ramp(0.03, 0.0);

            let breaking = (water.swell.fract().rest().squared() * 1.3 + depth.ramp(0.25, 0.0) * 0.5)
                * depth.ramp(2.6, 0.5)
                * water.sea;
            let foam = (speed.ramp(RAPIDS.0, RAPIDS.1) * 0.75).max(breaking);
            let foam = (foam + ripple * foam.ramp(0.0, 0.25) * 0.55).step(unseen * -0.3 + 0.35, unseen * 0.2 + 0.75);
            let white =
                globals.light.shine(Color::WHITE.like(zero).mix(ICE.like(zero), ice), direct * 0.75, zero.of(1.0));
            let whitened = (foam * 0.9).max(rings * 0.3).max(ice * (gusts * 0.15 + 0.75).saturate());

            // Water that is off the level of the mirror, or too rough for an image, shows only the sky.
            let off_level = (hit.point.y - self.mirror_level(place)).abs() / (hit.pixel * 12.0 + 1.5);
            let imaged = off_level.ramp(2.0, 1.0)
                * (roughness * 9.0).rest().saturate()
                * self.lens.mirrors.rest()
                * globals.terrain.is_mirrored;
            let (sky, shown) =
                (self.air_along(reflected.with_y(reflected.y.abs() + roughness * unseen * 3.0)), whitened.rest());
            let color = body
                .brightened(fresnel.rest())
                .plus(sky.brightened(fresnel * imaged.rest()))
                .plus(globals.light.sun.brightened(glitter));
            let bent = self.lens.turned(reflected.with_y(-reflected.y) - ray) * depth.ramp(-0.3, 1.0);
            Shaded {
                color: bed.mix(color.mix(white, whitened).with_alpha(bed.a), water.cover),
                mirrored: fresnel * imaged * shown * water.cover,
                shift: v2(bent.x.clamp(-MOST_SHIFT, MOST_SHIFT), bent.y.clamp(-MOST_SHIFT, MOST_SHIFT))
                    * self.lens.focal,
            }
        })
    }
}
