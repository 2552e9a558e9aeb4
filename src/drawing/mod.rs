//! The vocabulary between models and painters.
//!
//! Models emit [`Item`]s and know no painter; painters draw them and know no model. Canvas units
//! run from 0 at the bottom to 1 at the top, and from 0 at the left to the aspect ratio at the right.

mod anatomy;
mod clusters;
mod color;
pub mod constants;
pub mod lanes;
mod lettering;
pub mod lines;
mod mark;
mod merge;
mod raster;
pub mod real;
pub mod record;
mod reflection;
pub mod shading;
mod shape;
mod view;
pub mod vista;

use std::sync::Arc;

use bevy::math::{Affine2, Vec2};

pub use anatomy::{Anatomy, PartRole, PartTraits};
pub use clusters::MarkCluster;
pub use color::{Color, bytes_of};
pub use lettering::lettering;
pub use mark::{ClipLine, Mark, MarkBatch, Marks, Primitive, Shade, Sway};
pub use raster::{Image, Modifier, Raster};
pub use reflection::Reflection;
pub use shape::{Fill, Gradient, Shape};
pub use view::{View, scale_of, transformed_bounds};

/// One moment of a scene, ready for any painter.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub view: View,
    pub background: Color,
    /// Back to front.
    pub draw_layers: Vec<DrawLayer>,
}

/// What one layer draws.
#[derive(Clone, Debug)]
pub struct DrawLayer {
    pub name: String,
    /// The index of the scene's layer. One whose plants stand among another's is drawn in several parts.
    pub layer: usize,
    /// From the figure's own units to canvas units. It never stretches or shears.
    pub transform: Affine2,
    /// Applies to the layer as a whole, not to each item.
    pub opacity: f32,
    /// In canvas units.
    pub clip: Option<Arc<Shape>>,
    /// Back to front.
    pub items: Vec<Item>,
}

impl DrawLayer {
    /// One that is no layer of a scene.
    pub fn new(transform: Affine2, items: Vec<Item>) -> Self {
        Self { name: String::new(), layer: usize::MAX, transform, opacity: 1.0, clip: None, items }
    }

    /// Whether the layer must be painted apart and then composited over the rest.
    pub fn is_group(&self) -> bool {
        self.opacity < 1.0 || self.clip.is_some()
    }
}

/// Large data sits behind an `Arc`. Reuse it while it is unchanged: painters cache by its identity.
#[derive(Clone, Debug)]
pub enum Item {
    Marks(MarkBatch),
    Fill(Fill),
    Image(Image),
    Reflection(Reflection),
    Vista(Arc<vista::Vista>),
}

impl Item {
    pub fn mark_count(&self) -> usize {
        match self {
            Self::Marks(batch) if batch.is_hidden() => 0,
            Self::Marks(batch) => batch.marks.len(),
            _ => 1,
        }
    }
}

/// 0 below `from`, 1 above `to`, and an S-curve between.
#[inline]
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

#[inline]
pub fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

pub fn distance_to_segment(point: Vec2, from: Vec2, to: Vec2) -> f32 {
    let along = ((point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
    point.distance(from.lerp(to, along))
}

/// The unit vector at an angle in radians, the same on every platform.
pub fn heading(radians: f32) -> Vec2 {
    let (sin, cos) = libm::sincosf(radians);
    Vec2::new(cos, sin)
}

/// Scales, then turns anticlockwise by `radians`, then moves to `place`.
pub fn placement(scale: f32, radians: f32, place: Vec2) -> Affine2 {
    let across = heading(radians) * scale;
    Affine2::from_cols(across, across.perp(), place)
}

/// Adding 1.5 * 2^23 leaves the nearest whole number in the low bits, several times faster than `round` or a cast.
pub const ROUNDER: f32 = 12_582_912.0;

/// A wave of period 1 that stays within 6% of a sine. The shaders compute the very same one.
#[inline(always)]
pub fn wave(turns: f32) -> f32 {
    let t = turns - ((turns + ROUNDER) - ROUNDER);
    t * (8.0 - 16.0 * t.abs())
}
