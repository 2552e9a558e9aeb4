//! The colour of the ground: green, woods, rock and snow by height and slope, in light and haze.

use bevy::prelude::*;

use super::surface::Surface;
use crate::drawing::{Color, lerp, smoothstep};
use crate::land::grain::{Grain, finer};
use crate::world::Surroundings;

/// What lies on the land.
pub struct Cover<'a> {
    pub green: &'a [Color],
    pub wood: &'a [Color],
    /// The share of the green that is wooded.
    pub woods: f32,
    /// `None` for land that is green all over.
    pub heights: Option<Heights<'a>>,
}

pub struct Heights<'a> {
    pub rock: &'a [Color],
    pub snow: Color,
    pub tree_line: f32,
    pub snow_line: f32,
    /// In degrees.
    pub cliffs: f32,
}

impl<'a> Cover<'a> {
    /// `pixel` is the height of a pixel in canvas units.
    pub(super) fn on(
        self,
        surface: &'a Surface,
        surroundings: &'a Surroundings,
        grain: Grain,
        pixel: f32,
    ) -> Colorist<'a> {
        let cliff = self.heights.as_ref().map_or(0.0, |heights| libm::cosf(heights.cliffs.to_radians()));
        Colorist {
            cover: self,
            surface,
            surroundings,
            grain,
            pixel,
            cliff,
            towards_light: surroundings.light.towards(),
        }
    }
}

pub struct Colorist<'a> {
    cover: Cover<'a>,
    surface: &'a Surface,
    surroundings: &'a Surroundings,
    grain: Grain,
    pixel: f32,
    /// The upward part of the normal of the steepest ground that holds soil.
    cliff: f32,
    towards_light: Vec3,
}

/// One point of ground. z runs towards the viewer.
struct Spot {
    point: Vec3,
    normal: Vec3,
    altitude: f32,
    /// From -1 on a crest to 1 in a gully.
    hollow: f32,
    /// Slow grain, from about -1 to 1.
    patch: f32,
    /// The length on the land of one pixel.
    pixel: f32,
}

/// A colour, and the normal that it is lit by.
type Coat = (Color, Vec3);

fn over(below: Coat, share: f32, coat: impl FnOnce() -> Coat) -> Coat {
    if share <= 0.0 {
        return below;
    }
    let (color, normal) = coat();
    (below.0.mix(color, share), below.1.lerp(normal, share))
}

impl Colorist<'_> {
    pub fn color(&self, x: f32, depth: f32) -> Color {
        let Surface { lie, sunlight, now, .. } = self.surface;
        let (place, extent, pixel) = (lie.place(x, depth), lie.extent(), self.pixel / lie.scale(depth));
        let height = now.field.at(place);
        // The apron repeats the field's first row, whose light and shape must fade from it.
        let on_field = smoothstep(-0.02, 0.0, place.y);
        let gradient =
            now.field.gradient(place, (now.field.cell() * 0.6).max(pixel * 0.5 / extent)) / extent * on_field;
        let point = Vec3::new((place.x - 0.5) * extent, height, -place.y * extent);
        let around = now.field.around(place, 0.02 / extent).iter().sum::<f32>() / 4.0;
        let spot = Spot {
            point,
            normal: Vec3::new(-gradient.x, 1.0, gradient.y).normalize(),
            altitude: lie.altitude(depth, height),
            hollow: ((around - height) * 170.0 * on_field).clamp(-1.0, 1.0),
            patch: self.grain.layered(point * Vec3::new(5.0, 9.0, 3.5), 3),
            pixel,
        };
        let (color, normal) = self.coat(&spot);
        let inland = lie.y(depth, height) - lie.y(lie.shore_at(x), 0.0);
        let strand = smoothstep(0.004, 0.001, inland / lie.scale(depth) + 0.004 * spot.patch);
        let (color, normal) = (color.veiled(lie.beach.with_alpha(lie.beach.a * strand)), normal.normalize_or(Vec3::Y));
        let facing = (normal.dot(self.towards_light) * 1.3).clamp(0.0, 1.1);
        let direct = facing * lerp(1.0, sunlight.at(place), on_field);
        let open = 0.2 + 0.5 * normal.y - 0.18 * spot.hollow + 0.3 * normal.x * self.towards_light.x;
        let lit = self.surroundings.light.shine(color, direct, open);
        let mist_top = (spot.altitude * (1.0 + 0.5 * spot.patch)).max(0.0);
        lit.veiled(self.surroundings.haze.veil(lie.distance(depth), mist_top))
    }

    fn coat(&self, spot: &Spot) -> Coat {
        let Spot { normal, altitude, hollow, patch, .. } = *spot;
        let Some(heights) = &self.cover.heights else { return self.green(spot, 0.0) };
        let (rough, bumps) = self.texture(spot, Vec3::new(26.0, 19.0, 26.0), 5);
        let line = altitude + 0.13 * patch + 0.07 * rough - 0.06 * hollow - heights.tree_line;
        let steep = self.cliff - normal.y + 0.13 * rough;
        let bare = smoothstep(-0.025, 0.025, line).max(smoothstep(-0.03, 0.03, steep));
        let craggy = (normal - bumps * lerp(0.3, 0.1, smoothstep(0.6, 0.9, normal.y))).normalize_or(normal);
        let rock = || {
            let strata = self.grain.at(Vec3::new(2.0, 0.0, 2.0) * spot.point
                + Vec3::Y * (60.0 * spot.point.y + 14.0 * spot.point.x + 2.0 * patch));
            (Color::along(heights.rock, 0.5 + 0.4 * patch + 0.22 * strata + 0.3 * rough), craggy)
        };
        let ground = if bare < 1.0 { over(self.green(spot, line), bare, rock) } else { rock() };
        // Snow slides off steep faces and gathers in gullies.
        let above = altitude + 0.1 * patch - heights.snow_line;
        let lying = above.min(0.11 + 0.2 * above) + 0.1 * hollow + 0.6 * (craggy.y.min(0.85) - 0.68);
        let snow = smoothstep(-0.02, 0.02, lying) * smoothstep(1.0, 0.95, heights.snow_line);
        over(ground, snow, || (heights.snow.brightened(1.04), normal.lerp(craggy, 0.25)))
    }

    /// `line` is the altitude above the tree line, near which woods thin out.
    fn green(&self, spot: &Spot, line: f32) -> Coat {
        let Cover { green, wood, woods, .. } = self.cover;
        let (mottle, tussocks) = self.texture(spot, Vec3::new(22.0, 40.0, 9.0), 4);
        let tone = 0.25 + 0.5 * spot.altitude + 0.45 * spot.patch + 0.22 * mottle;
        let grass = (Color::along(green, tone), spot.normal - tussocks * 0.05);
        if woods == 0.0 {
            return grass;
        }
        let thinning = if self.cover.heights.is_some() { 0.7 * smoothstep(-0.16, 0.0, line) } else { 0.0 };
        let wooded = (woods - 0.5) * 1.8 - spot.patch + 0.3 * mottle + 0.2 * spot.hollow - thinning;
        over(grass, smoothstep(-0.1, 0.1, wooded), || {
            let (crown, crowns) = self.texture(spot, Vec3::new(200.0, 190.0, 60.0), 2);
            let color = Color::along(wood, 0.5 + 0.8 * mottle + 0.35 * crown).brightened(1.0 + 0.25 * crown);
            (color, spot.normal - crowns * 0.2)
        })
    }

    /// Layered grain and its slope, without the layers that are too fine for a pixel.
    #[inline]
    fn texture(&self, spot: &Spot, frequency: Vec3, octaves: u32) -> (f32, Vec3) {
        let (mut point, mut fineness) = (spot.point * frequency, frequency.x * spot.pixel);
        let (mut value, mut slope, mut weights) = (0.0, Vec3::ZERO, (0.7, 0.8));
        for _ in 0..octaves {
            let shown = smoothstep(1.1, 0.45, fineness);
            if shown == 0.0 {
                break;
            }
            let (own, gradient) = self.grain.with_gradient(point);
            (value, slope) = (value + own * weights.0 * shown, slope + gradient * weights.1 * shown);
            (point, fineness, weights) = (finer(point), fineness * 2.12, (weights.0 * 0.6, weights.1 * 0.8));
        }
        (value, slope)
    }
}
