//! What a plant model grows, before any styling.

use bevy::prelude::*;

/// Limbs and organs, each after its parent. The root is at the origin.
#[derive(Component, Default)]
#[require(Growth)]
pub struct Skeleton {
    pub limbs: Vec<Limb>,
    pub organs: Vec<Organ>,
}

/// One straight segment, from its parent's tip to its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limb {
    /// When fully grown. z points at the viewer and only decides what is in front.
    pub tip: Vec3,
    /// An index into the limbs, or [`Limb::ROOT`].
    pub parent: u32,
    /// It lengthens from this stage to the next.
    pub born: f32,
    /// Half its width, or 0 to leave that to the style.
    pub radius: f32,
    /// Seeds its leaves and its bend. It must not change while the plant grows.
    pub key: u32,
    pub order: u16,
    /// False for a move that leaves no line.
    pub drawn: bool,
}

impl Limb {
    pub const ROOT: u32 = u32::MAX;
}

/// A leaf or a flower that the model itself sets, at the tip of a limb.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Organ {
    pub kind: OrganKind,
    pub limb: u32,
    /// The unit vector it points along.
    pub heading: Vec2,
    /// A factor on the style's size.
    pub size: f32,
    /// It unfolds from this stage to the next.
    pub born: f32,
    pub key: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrganKind {
    Leaf,
    Flower,
}

impl Skeleton {
    /// The fully grown tip of a limb, or the root.
    #[inline]
    pub fn tip(&self, limb: u32) -> Vec3 {
        self.limbs.get(limb as usize).map_or(Vec3::ZERO, |limb| limb.tip)
    }
}

/// How far the skeleton has grown, counted in stages.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq)]
pub struct Growth {
    pub stage: f32,
}

/// The plant when fully grown. Styles measure against it, so it must not change during growth.
#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub struct Span {
    /// Around the centre lines.
    pub bounds: Rect,
    pub highest_order: u16,
}

impl Span {
    /// The longer side of the bounds: the length that a style's sizes are shares of.
    pub fn size(&self) -> f32 {
        let size = self.bounds.size().max_element();
        if size > 0.0 { size } else { 1.0 }
    }
}
