//! What a body is made of.

use bevy::prelude::*;

use super::poses::Poses;
use crate::drawing::{Color, Primitive};
use crate::plants::style::Ends;

/// A plant as a thing in space, over one growth step. It knows no light and no camera.
#[derive(Default)]
pub struct Body {
    pub parts: Vec<Part>,
    /// For each part, where it is.
    pub poses: Poses<Vec<PartPose>>,
    pub polygons: Vec<FilledPolygon>,
    /// Whether it has leaves enough to shade itself.
    pub has_crown: bool,
    pub is_herb: bool,
    /// The parts of the leaves that have left their twigs, in order.
    pub fallen: Vec<std::ops::Range<usize>>,
}

/// What stays the same about a piece of wood, a leaf or a petal while it grows.
#[derive(Clone, Copy)]
pub struct Part {
    pub shape: PartShape,
    pub tissue: Tissue,
    pub stacking: Stacking,
    /// The limb that it is on.
    pub limb: u32,
    /// The same for all parts of one leaf or flower, at every age.
    pub organ: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PartShape {
    /// Round, from `base` to `tip`, with a radius at each. `follows` is the part at whose tip it starts.
    Tube { ends: Ends, follows: Option<u32> },
    /// The same, but flat: a piece of a blade of grass.
    Ribbon { follows: Option<u32> },
    /// An outline from `base` to `tip`, of half-width `radii[0]`.
    Blade(Primitive),
    /// A blade that only colours the one before it: a midrib, or a petal's throat.
    Decal(Primitive),
    /// A streak between two points on the surface of wood, of half-width `radii[0]`. `radii[1]` is the wood's radius.
    Marking,
    /// Around `base`, of radius `radii[0]`.
    Sphere,
    /// Half a sphere, towards the normal.
    Dome,
    /// A circle around `base`; `radii` are its radius and half its line's width.
    Ring,
}

/// What a part is made of, which decides how it takes the light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tissue {
    Wood,
    Grass,
    Leaf,
    Flower,
}

/// How a part is put in order of depth. It is taken from the grown plant, so that growth swaps no parts.
#[derive(Clone, Copy)]
pub struct Stacking {
    pub anchor: Vec3,
    /// How much nearer than the anchor it counts, from any side.
    pub bias: f32,
    /// How much nearer it counts when its normal faces the viewer, and farther when it faces away. Such parts change
    /// places only as they are seen edge-on.
    pub layer: f32,
}

impl Stacking {
    pub fn at(anchor: Vec3) -> Self {
        Self { anchor, bias: 0.0, layer: 0.0 }
    }
}

#[derive(Clone, Copy)]
pub struct PartPose {
    pub base: Vec3,
    pub tip: Vec3,
    /// The unit vector that its upper side faces.
    pub normal: Vec3,
    pub radii: [f32; 2],
    /// sRGB and opacity.
    pub color: [u8; 4],
    /// How freely its base and its tip move in wind.
    pub flex: [u8; 2],
}

impl PartPose {
    pub fn new(base: Vec3, tip: Vec3, radii: [f32; 2], color: Color) -> Self {
        Self { base, tip, normal: Vec3::Z, radii, color: color.to_bytes(), flex: [0; 2] }
    }

    pub fn shrunk_to(self, point: Vec3) -> Self {
        Self { base: point, tip: point, radii: [0.0; 2], ..self }
    }

    pub fn color(&self) -> Color {
        Color::from_bytes(self.color)
    }

    /// The area of a blade or a sphere, as light meets it from an average side.
    pub fn shading_area(&self) -> f32 {
        const MEAN_SHARE: f32 = 0.6;
        MEAN_SHARE * self.base.distance(self.tip).max(self.radii[0]) * self.radii[0]
    }
}

/// An area that a model outlines itself.
pub struct FilledPolygon {
    pub corners: Poses<Vec<Vec3>>,
    pub colors: Poses<Color>,
    /// The middle of its corners on the grown plant.
    pub anchor: Vec3,
}

impl Body {
    /// `moves` says whether the start of the step differs from its end.
    pub fn with_capacity(parts: usize, moves: bool) -> Self {
        let poses = Poses { start: moves.then(|| Vec::with_capacity(parts)), end: Vec::with_capacity(parts) };
        Self { parts: Vec::with_capacity(parts), poses, ..default() }
    }

    /// Adds a part and gives its index.
    #[inline]
    pub fn push(&mut self, part: Part, poses: Poses<PartPose>) -> u32 {
        self.parts.push(part);
        if let Some(start) = &mut self.poses.start {
            start.push(*poses.start());
        }
        self.poses.end.push(poses.end);
        self.parts.len() as u32 - 1
    }
}
