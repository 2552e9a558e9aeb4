//! What lies on the land, from mountainsides down to the pebbles underfoot: turf, rock, scree, shingle and snow.

use super::Shader;
use super::maps::GroundTexel;
use super::surface::Hit;
use super::water::Water;
use crate::drawing::Color;
use crate::drawing::real::{Mask, Real, apart};
use crate::drawing::record::{Record, V2, V3, records, v2, v3};
use crate::drawing::shading::ground::{
    grass_tone, holds_snow, in_strata, rock_tone, snow_cover, snow_stray, soil_holds, sun_at, winter_snow,
};
use crate::drawing::shading::noise::{TURNS, nearest, plane, ridges, solid, turned};

const ROCK: [Color; 3] = [Color::hex(0x484c56), Color::hex(0x74767a), Color::hex(0xa4a29a)];
const SCREE: Color = Color::hex(0x908e8c);
const SHINGLE: Color = Color::hex(0xa0957e);
const SAND: Color = Color::hex(0xcdbb92);
const SNOW: Color = Color::hex(0xe4e8f0);
/// The tree line above the valleys, as the flats count altitudes.
const TREE_LINE: f32 = 0.62;
/// The snow line above the tree line, in reliefs.
const SNOW_LINE: f32 = 0.24;

/// For each layer its length in metres, and its weights in the value and in the slope.
const PATCHES: [[f32; 3]; 3] = [[210.0, 0.7, 0.0], [83.0, 0.45, 0.0], [31.0, 0.3, 0.0]];
const HUMMOCKS: [[f32; 3]; 4] = [[12.0, 0.55, 0.04], [4.7, 0.45, 0.05], [1.9, 0.4, 0.06], [0.7, 0.35, 0.08]];
const TUFTS: [[f32; 3]; 3] = [[0.26, 0.5, 0.1], [0.09, 0.6, 0.14], [0.03, 0.7, 0.18]];

records! {
    pub struct Terrain<R> {
        /// Altitudes. Without a sea, its is far below all else.
        tree_line: R,
        sea: R,
        /// A ramp for grass from the lush to the dry, and the colour of heath, in their season.
        greens: [Color<R>; 3],
        heath: Color<R>,
        /// As in the season.
        snow: R,
        ice: R,
        /// As in the weather.
        rain: R,
        /// How far meadows are in flower.
        bloom: R,
        /// What is laid over the ground as far as it is opaque, where a figure is 0 and where it is 1; and the weights of the
        /// light on the floor and of the moisture in that figure.
        overlay: [Color<R>; 2],
        overlaid: [R; 2],
        /// 1 if there is a mirrored picture.
        is_mirrored: R,
    }

    /// An unlit colour, and the normal that it is to be lit by.
    pub struct Material<R> {
        color: Color<R>,
        normal: V3<R>,
    }

    /// The shares of a pixel that have soil, and that each layer covers of those under it.
pub struct Shares<R> { soil: R, loose: R, rock: R, snow: R, }

/// Layers of noise.
    pub struct Grain<R> {
        value: R,
        slope: V3<R>,
    }
}

/// How much of a layer of noise with features of this length a pixel can show.
#[inline(always)]
pub(super) fn shown<R: Real>(footprint: R, length: f32) -> R {
    footprint.ramp(length * 0.75, length * 0.3)
}

/// Layers of flat noise, each with its length and its weights in the value and in the slope.
#[inline(always)]
fn mottle<R: Real, const N: usize>(place: V2<R>, footprint: R, layers: [[f32; 3]; N]) -> Grain<R> {
    let zero = footprint.of(0.0);
    let mut sum = Grain { value: zero, slope: v3(zero, zero, zero) };
    for (index, [length, in_value, in_slope]) in layers.into_iter().enumerate() {
        let (weight, turn) = (shown(footprint, length), TURNS[index % TURNS.len()]);
        let Some(branch) = weight.above(0.0).branch() else { break };
        let (value, slope) = plane(turned(place, turn) * (1.0 / length));
        let slope = turned(slope, [turn[0], -turn[1]]).at(zero) * (weight * in_slope);
        sum = branch.merge(Grain { value: sum.value + value * (weight * in_value), slope: sum.slope + slope }, sum);
    }
    sum
}

/// Gullies that are finer than the maps, each size running down the sides of the one before. Gives the gradient with them, and
/// how hollow they make the ground.
#[inline(always)]
fn gullied<R: Real>(hit: &Hit<R>) -> [R; 3] {
    const LENGTHS: [f32; 6] = [290.0, 137.0, 64.0, 30.0, 14.0, 6.7];
    /// The slope of their sides, on a slope of 1.
    const STEEPNESS: f32 = 0.3;
    let V2 { x, y } = hit.ground.texel.gradient;
    let (mut state, slope) = ([x, y, hit.ground.texel.hollow], hit.ground.texel.gradient.length());
    let strength = slope.ramp(0.12, 0.8) * STEEPNESS;
    for length in LENGTHS {
        let weight = shown(hit.pixel, length * 0.4) * hit.ground.cell.ramp(length * 0.14, length * 0.3) * strength;
        let Some(branch) = weight.above(0.0).branch() else { continue };
        let across = v2(state[0], state[1]).unit().perp();
        let (height, rise) = ridges(hit.point.place() * (1.0 / length), across);
        let side = across * (rise * weight);
        state = branch.merge([state[0] + side.x, state[1] + side.y, state[2] - height * weight * 0.9], state);
    }
    state
}

/// Solid noise that is folded at zero, which gives faces with sharp cracks between them. Its value is low in the cracks.
#[inline(always)]
fn crags<R: Real>(hit: &Hit<R>) -> Grain<R> {
    const LENGTHS: [f32; 7] = [23.0, 9.0, 3.6, 1.4, 0.53, 0.19, 0.06];
    /// Joints run more along the beds than across them.
    const FLATTENING: f32 = 1.5;
    apart!(hit.pixel, {
        let zero = hit.pixel.of(0.0);
        let mut sum = Grain { value: zero, slope: v3(zero, zero, zero) };
        for (index, length) in LENGTHS.into_iter().enumerate() {
            let (weight, turn) = (shown(hit.footprint, length * 0.7), TURNS[index % TURNS.len()]);
            let Some(branch) = weight.above(0.0).branch() else { break };
            let place = turned(hit.point.place(), turn);
            let (value, slope) = solid(place.at((hit.point.y + place.x * 0.3) * FLATTENING) * (1.0 / length));
            let fold = (value * length / (hit.footprint * 1.2)).clamp(-1.0, 1.0);
            let slope = turned(slope.place(), [turn[0], -turn[1]]).at(slope.y * FLATTENING) * (fold * weight);
            sum = branch.merge(
                Grain { value: sum.value + (value.abs().min(0.45) - 0.28) * weight, slope: sum.slope + slope },
                sum,
            );
        }
        sum
    })
}

/// Stones of three sizes, of which the largest are this long. The value is a factor on the colour, less 1.
#[inline(always)]
pub(super) fn stones<R: Real>(hit: &Hit<R>, largest: f32) -> Grain<R> {
    apart!(hit.pixel, {
        let zero = hit.pixel.of(0.0);
        let (mut sum, mut free) = (Grain { value: zero, slope: v3(zero, zero, zero) }, zero.of(1.0));
        for (index, (length, share)) in
            [(largest, 0.25), (largest * 0.33, 0.6), (largest * 0.11, 1.0)].into_iter().enumerate()
        {
            let (weight, turn) = (shown(hit.footprint, length * 0.6), TURNS[index]);
            let Some(branch) = weight.above(0.0).branch() else { break };
            let stone = nearest(turned(hit.point.place(), turn) * (1.0 / length));
            let radius = (stone.chance * 7.3).fract() * 0.25 + 0.28;
            let (out, edge) = (stone.squared.sqrt() / radius, (hit.footprint / (radius * length)).max(0.08));
            let is_there = stone.chance.below(share).select(free * weight, zero);
            let (inside, gap) = ((out.rest() / edge + 0.5).saturate(), out.ramp(1.35, 0.95));
            let value = inside * ((stone.chance * 31.7).fract() - 0.4) * 0.45 - (gap - inside).max(0.0) * 0.35;
            let slope = turned(stone.offset, [turn[0], -turn[1]]).at(zero) * (inside * out / -radius);
            let more = Grain { value: sum.value + value * is_there, slope: sum.slope + slope * is_there };
            (sum, free) = branch.merge((more, free - inside * is_there), (sum, free));
        }
        sum
    })
}

impl<R: Real> Material<R> {
    #[inline(always)]
    fn new(color: Color<R>, normal: V3<R>, bumps: V3<R>) -> Self {
        Self { color, normal: (normal - bumps + normal * normal.dot(bumps)).unit() }
    }
}

impl<R: Real> Shader<'_, R> {
    /// How far it lies at an altitude, where its line strays by so much.
    #[inline(always)]
    pub(super) fn winter_snow(&self, altitude: R, stray: R) -> R {
        let terrain = &self.globals.terrain;
        let elevation = (altitude - terrain.tree_line) / self.globals.air.relief + TREE_LINE;
        winter_snow(elevation.max(0.0) + stray, terrain.snow) * terrain.snow.ramp(0.0, 0.05)
    }

    /// `altitude` is above the tree line, in reliefs.
    #[inline(always)]
    fn turf(&self, texel: &GroundTexel<R>, altitude: R, [patch, hummocks, hollow]: [R; 3]) -> Color<R> {
        let terrain = &self.globals.terrain;
        let dryness =
            grass_tone((altitude + TREE_LINE).max(0.0), patch * 0.6, hummocks) - texel.moisture * 0.16 - hollow * 0.14
                + 0.3;
        let heath = (altitude + patch * 0.2 - hollow * 0.15 + hummocks * 0.12).step(-0.15, 0.2) * 0.6;
        Color::along_three(terrain.greens, dryness).mix(terrain.heath, heath)
    }

    /// The colour of the grass that grows at a point, and the share of the sun that the ground's slope gives it.
    #[inline(always)]
    pub(super) fn turf_at(&self, point: V3<R>) -> (Color<R>, R) {
        apart!(point.y, {
            let (globals, footprint) = (&self.globals, point.y.of(1.0));
            let (texel, altitude) = (
                self.ground_at(point.place(), footprint).texel,
                (point.y - globals.terrain.tree_line) / globals.air.relief,
            );
            let noise = [
                mottle(point.place(), footprint, PATCHES).value,
                mottle(point.place(), footprint, HUMMOCKS).value,
                texel.hollow,
            ];
            let facing = (-texel.gradient).at(footprint).unit().dot(globals.towards_light);
            (self.turf(&texel, altitude, noise), sun_at(facing, globals.slope_contrast))
        })
    }

    #[inline(always)]
    pub(super) fn material(&self, hit: &Hit<R>, water: &Water<R>) -> (Material<R>, Shares<R>) {
        apart!(hit.pixel, {
            let (terrain, texel, zero) = (&self.globals.terrain, &hit.ground.texel, hit.pixel.of(0.0));
            let [east, north, hollow] = gullied(hit);
            let (slope, hollow) = (v2(east, north).length(), hollow.clamp(-1.0, 1.0));
            let normal = v2(-east, -north).at(zero.of(1.0)).unit();
            let (place, footprint) = (hit.point.place(), hit.footprint);
            let (patch, hummocks, tufts) = (
                mottle(place, footprint, PATCHES).value,
                mottle(place, footprint, HUMMOCKS),
                mottle(place, footprint, TUFTS),
            );
            let rough = hummocks.value + tufts.value * 0.15;
            let altitude = (hit.point.y - terrain.tree_line) / self.globals.air.relief;

            let green = self
                .turf(texel, altitude, [patch, hummocks.value, hollow])
                .brightened(tufts.value * 0.2 + rough * 0.05 + 1.0);
            let bumps = hummocks.slope * slope.ramp(0.0, 0.3).between(0.25, 1.0) + tufts.slope;
            let mut material = self.floor(hit, Material::new(green, normal, bumps), [hummocks.value, tufts.value]);

            // Soil holds on steeper ground in gullies.
            let holds = soil_holds(altitude + patch * 0.12) + hollow * 0.22;
            let edge = (hit.footprint * 0.03).clamp(0.012, 0.1);
            let scree = (texel.scree + rough * 0.22 + altitude.min(0.0) * 0.6 - 0.5).step(-edge * 2.0, edge * 2.0);
            let beach = water.beach * slope.ramp(0.75, 0.45);
            if let Some(branch) = scree.max(beach).above(0.0).branch() {
                let (stones, sandy) = (stones(hit, 0.9), water.sea * beach * (patch + 0.5).saturate());
                let color = SCREE.like(zero).mix(SHINGLE.like(zero).mix(SAND.like(zero), water.sea), beach);
                let color = color.brightened(stones.value * sandy.rest() + rough * 0.08 + tufts.value * 0.04 + 1.0);
                let loose = Material::new(color, normal, stones.slope * (sandy.rest() * 0.7) + hummocks.slope * 0.6);
                material = branch.merge(material.mix(loose, scree.max(beach)), material);
            }
            let (mut material, trodden) = self.used(hit, material, [hummocks.value, tufts.value]);
            let mut rocky = zero;
            let decal = self.globals.decals.at(self.tables.decals, place, footprint);
            let wall =
                (v2(hit.point.x.abs(), hit.point.z.abs()) - self.globals.layout.reach).offset(hit.pixel, hit.pixel);
            let is_wall = wall.x.max(wall.y).above(0.0);
            let steep = slope - holds + rough * 0.17 + water.beach * 0.5 * slope.ramp(0.4, 0.6) - texel.scree * 0.2;
            let (mut craggy, soil) =
                (normal, scree.max(water.beach).rest() * is_wall.select(zero, (steep - 0.1).step(edge, -edge)));
            if let Some(branch) = (steep.above(-edge - 0.15) | is_wall).branch() {
                let [x, y, z] = in_strata(
                    [hit.point.x * (1.0 / 700.0), hit.point.y * (1.0 / 700.0), hit.point.z * (1.0 / 700.0)],
                    patch * 0.5,
                );
                let (crags, strata) = (crags(hit), solid(v3(x, y + rough * 0.12, z)).0);
                let color = Color::along_three(
                    [ROCK[0].like(zero), ROCK[1].like(zero), ROCK[2].like(zero)],
                    rock_tone(patch * 0.6 - hollow * 0.3, strata, crags.value * 1.3),
                );
                let face = is_wall.select(
                    wall.x.above(wall.y).select(v3(hit.point.x, zero, zero), v3(zero, zero, hit.point.z)).unit(),
                    normal,
                );
                let rock = Material::new(color, face, crags.slope * 0.17);
                let bare = is_wall.select(zero.of(1.0), (steep + crags.value.clamp(-0.5, 0.5) * 0.3).step(-edge, edge));
                ((material, craggy), rocky) = branch.merge(
                    ((material.mix(rock, bare), normal.mix(rock.normal, bare)), bare),
                    ((material, normal), zero),
                );
            }

            material = material.mix(
                Material { color: decal.with_alpha(material.color.a).brightened(tufts.value * 0.05 + 1.0), normal },
                decal.a,
            );
            let lasting = snow_cover(altitude - SNOW_LINE + rough * 0.015, patch, hollow * 1.3, craggy.y)
                * altitude.step(0.05, 0.15);
            let winter = self.winter_snow(hit.point.y, snow_stray(patch, rough * 0.4, hollow))
                * holds_snow(craggy.y + rough * 0.05);
            let snow = Material::new(
                SNOW.like(zero).brightened(tufts.value * 0.025 + 1.0),
                normal,
                hummocks.slope * 0.7 + tufts.slope * 0.4,
            );
            let snowy = lasting.max(winter) * water.cover.rest();
            let material = material.mix(snow, snowy);
            // Ground is darker where it is wet.
            let color = material
                .color
                .brightened((water.depth.step(-0.22, -0.04).max(terrain.rain.sqrt() * 1.2) * 0.25).rest());
            let figure = self.now(hit.cover.shade).rest() * terrain.overlaid[0] + texel.moisture * terrain.overlaid[1];
            let color = color.overlaid(terrain.overlay[0].mix(terrain.overlay[1], figure));
            let shares =
                Shares { soil: soil * decal.a.rest(), loose: scree.max(beach).max(trodden), rock: rocky, snow: snowy };
            (Material { color, normal: material.normal.unit() }, shares)
        })
    }
}
