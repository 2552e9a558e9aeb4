//! How the scene's light falls on a body.

use bevy::prelude::*;

use super::body::{Body, PartPose, PartShape, Poses, Tissue, area_vector};
use super::self_shadow::{LeafPatch, SelfShadow};
use crate::drawing::shading::light::{FACING, GRAZED, on_blade};
use crate::drawing::{Color, lerp};
use crate::world::{Environment, Light, Viewpoint};

/// Where most of the sky's light comes from: overhead, and a little from the front.
const TOWARDS_SKY: Vec3 = Vec3::new(0.0, 0.94, 0.34);
/// The side of the self-shadow's grid, against the plant's size.
const SHADOW_SIDE: f32 = 1.3;
/// What reaches a plant that has no crown to shade it.
const IN_THE_OPEN: Exposure = Exposure { sun: 0.75, sky: 0.85 };
/// How fast the sun dims with the layers of leaves that it passes, and with their square; and how fast the sky does.
const SUN_EXTINCTION: (f32, f32) = (1.2, 2.0);
const SKY_EXTINCTION: f32 = 0.9;
/// How much light a petal stops, against a leaf. A pen has only shade to give a tree in blossom its form.
const PETAL_OPACITY: f32 = 0.4;

/// The shares of the sun and of the open sky that reach a point.
#[derive(Clone, Copy)]
pub struct Exposure {
    pub sun: f32,
    pub sky: f32,
}

/// A scene's light on one plant.
#[derive(Clone, Copy, PartialEq)]
pub struct PlantLight {
    pub light: Light,
    /// On as much of its colour as `shading` leaves flat.
    ambient: Color,
    /// How much it models the plant, as in the style.
    pub shading: f32,
    /// Of the grown plant.
    pub center: Vec3,
    pub size: f32,
    pub is_line_art: bool,
}

impl PlantLight {
    pub fn new(environment: &Environment, shading: f32, center: Vec3, size: f32) -> Self {
        Self {
            light: environment.light,
            ambient: environment.ambient(),
            shading,
            center,
            size,
            is_line_art: environment.line_art.is_some(),
        }
    }

    pub fn matters(&self) -> bool {
        self.is_line_art || self.shading > 0.0 || self.ambient != Color::WHITE
    }
}

/// The parts that shade a crown.
pub fn foliage(body: &Body, poses: &[PartPose], is_line_art: bool) -> Vec<LeafPatch> {
    let opacity = |tissue| match tissue {
        Tissue::Leaf => 1.0,
        Tissue::Flower if is_line_art => 1.0,
        Tissue::Flower => PETAL_OPACITY,
        _ => 0.0,
    };
    let blades = body
        .parts
        .iter()
        .zip(poses)
        .filter(|(part, _)| opacity(part.tissue) > 0.0 && !matches!(part.shape, PartShape::Decal(_)));
    blades.map(|(part, pose)| (pose.base, pose.shading_area() * opacity(part.tissue))).collect()
}

/// How much of the sky each point of a crown sees, and from where.
pub struct Openness([SelfShadow; 3]);

impl Openness {
    /// Of a plant of about this size.
    pub fn new(foliage: &[LeafPatch], size: f32) -> Self {
        let (min, max) =
            foliage.iter().fold((Vec3::ZERO, Vec3::ZERO), |(min, max), (at, _)| (min.min(*at), max.max(*at)));
        let side = 1.2 * (max - min).max_element().max(1e-6 * size);
        Self(Vec3::AXES.map(|axis| SelfShadow::new(foliage, axis, Mat3::IDENTITY, min.midpoint(max), side)))
    }

    pub fn at(&self, point: Vec3) -> (f32, Vec3) {
        /// The share of the sky that lies overhead rather than to the sides.
        const OVERHEAD: f32 = 0.45;
        let passed = |layers: f32| 1.0 / (1.0 + SKY_EXTINCTION * layers.max(0.0));
        let [x, y, z] = self.0.each_ref().map(|shadow| shadow.layers_to_both_sides(point).map(passed));
        (lerp((x[0] + x[1] + z[0] + z[1]) / 4.0, y[0], OVERHEAD), Vec3::new(x[0] - x[1], y[0] - y[1], z[0] - z[1]))
    }
}

/// A [`PlantLight`] on one pose of a body. Directions are in the plant's axes.
pub struct Lighting {
    plant: PlantLight,
    towards_light: Vec3,
    towards_viewer: Vec3,
    /// From the sun and from the sky.
    shadows: Option<[SelfShadow; 2]>,
}

impl Lighting {
    pub fn of_poses(plant: PlantLight, body: &Body, viewpoint: Viewpoint) -> Poses<Self> {
        let to_ground = viewpoint.to_ground();
        let polygons = |corners: fn(&Poses<Vec<Vec3>>) -> &Vec<Vec3>| -> Vec<LeafPatch> {
            body.polygons
                .iter()
                .map(|polygon| (polygon.anchor, area_vector(corners(&polygon.corners)).length() / 2.0))
                .collect()
        };
        let polygons = Poses {
            start: body.poses.start.is_some().then(|| polygons(Poses::start)),
            end: polygons(|corners| &corners.end),
        };
        body.poses.zip(&polygons, |poses, polygons| {
            let shadows = body.has_crown.then(|| {
                let mut foliage = foliage(body, poses, plant.is_line_art);
                foliage.extend(polygons);
                [plant.light.towards(), TOWARDS_SKY].map(|towards| {
                    SelfShadow::new(&foliage, towards, to_ground, plant.center, plant.size * SHADOW_SIDE)
                })
            });
            let towards_viewer = viewpoint.to_view().transpose() * Vec3::Z;
            Self { plant, towards_light: to_ground.transpose() * plant.light.towards(), towards_viewer, shadows }
        })
    }

    #[inline]
    fn exposure(&self, point: Vec3) -> Exposure {
        let Some([sun, sky]) = &self.shadows else { return IN_THE_OPEN };
        let layers = sun.layers_at(point);
        Exposure {
            sun: 1.0 / (1.0 + layers * (SUN_EXTINCTION.0 + SUN_EXTINCTION.1 * layers)),
            sky: 1.0 / (1.0 + SKY_EXTINCTION * sky.layers_at(point)),
        }
    }

    /// From 0 in the open to 1 deep in a crown.
    pub fn shade_at(&self, point: Vec3) -> f32 {
        const SUN_SHARE: f32 = 0.5;
        let Exposure { sun, sky } = self.exposure(point);
        1.0 - lerp(sky, sun, SUN_SHARE)
    }

    #[inline]
    fn lit(&self, color: Color, sun: f32, sky: f32) -> Color {
        color.times(self.plant.ambient).mix(self.plant.light.shine(color, sun, sky), self.plant.shading)
    }

    #[inline]
    fn on_blade(&self, normal: Vec3) -> f32 {
        on_blade(normal.dot(self.towards_light), normal.dot(self.towards_viewer))
    }

    pub fn leaf_color(&self, color: Color, place: Vec3, normal: Vec3) -> Color {
        let Exposure { sun, sky } = self.exposure(place);
        self.lit(self.glowing(color, sun), sun * self.on_blade(normal), sky)
    }

    #[inline]
    fn glowing(&self, color: Color, sun: f32) -> Color {
        self.plant.light.illumination().glowing(color, -self.towards_light.dot(self.towards_viewer), sun)
    }

    /// A part's colour, and how much lighter its left side is than its middle, from -1 to 1.
    #[inline]
    pub fn shade(&self, tissue: Tissue, shape: PartShape, pose: &PartPose) -> (Color, f32) {
        /// For each tissue: its least share of the sun and how much full exposure adds, and the same for the sky.
        const WOOD: [Vec2; 2] = [Vec2::new(0.32, 0.35), Vec2::new(0.4, 0.6)];
        const PETAL: [Vec2; 2] = [Vec2::new(0.5, 0.4), Vec2::new(0.6, 0.35)];
        /// Grass is exposed by its height in the tuft.
        const GRASS: [Vec2; 2] = [Vec2::new(0.53, 0.6), Vec2::new(0.5, 0.5)];
        /// How much lighter the sunny side of round wood is in shade, and how much full sun adds.
        const ROUNDNESS: Vec2 = Vec2::new(0.4, 0.35);
        /// The same for a blade, whose halves fold a little about its midrib.
        const FOLD: f32 = 0.16;
        let share = |range: Vec2, exposure: f32| range.x + range.y * exposure;
        let (color, axis) = (pose.color(), pose.tip - pose.base);
        let left = || self.towards_viewer.cross(axis).normalize_or_zero().dot(self.towards_light) * self.plant.shading;
        let on_blade = if matches!(shape, PartShape::Sphere | PartShape::Dome | PartShape::Ring) {
            GRAZED.midpoint(FACING)
        } else {
            self.on_blade(pose.normal)
        };
        match tissue {
            Tissue::Wood => {
                let Exposure { sun, sky } = self.exposure(pose.base + axis / 2.0);
                let side = if shape == PartShape::Marking { 0.0 } else { left() * share(ROUNDNESS, sun) };
                (self.lit(color, share(WOOD[0], sun), share(WOOD[1], sky)), side)
            }
            Tissue::Grass => {
                let height = (pose.base.y + axis.y / 2.0).clamp(0.0, 1.0);
                (
                    self.lit(
                        self.glowing(color, height * height / 4.0),
                        on_blade * share(GRASS[0], height),
                        share(GRASS[1], height),
                    ),
                    0.0,
                )
            }
            Tissue::Leaf => {
                let Exposure { sun, sky } = self.exposure(pose.base);
                (self.lit(self.glowing(color, sun), sun * on_blade, sky), FOLD * left())
            }
            Tissue::Flower => {
                let Exposure { sun, sky } = self.exposure(pose.base);
                // Petals let more light through than leaves, so their facing counts for less.
                (
                    self.lit(color, on_blade.midpoint(FACING) * share(PETAL[0], sun), share(PETAL[1], sky)),
                    FOLD / 2.0 * left(),
                )
            }
        }
    }
}
