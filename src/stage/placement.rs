//! Where a layer's figure goes on the canvas.

use bevy::math::Affine2;
use bevy::prelude::*;

use crate::drawing::placement;
use crate::scene::Layer;
use crate::world::Extent;

/// The margin around a fitted figure, as a share of the canvas's shorter side.
const MARGIN: f32 = 0.025;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// From the figure's units to canvas units.
    pub transform: Affine2,
    pub extent: Extent,
}

impl Placement {
    /// A fitted figure gets one size that suits all its turns, from the least to the most.
    pub fn new(layer: &Layer, extent: Option<Extent>, (least, most): (f32, f32), aspect: f32) -> Self {
        let canvas = Vec2::new(aspect, 1.0);
        let flip = Affine2::from_scale(Vec2::new(if layer.flip { -1.0 } else { 1.0 }, 1.0));
        let orient = placement(1.0, layer.turn.to_radians(), Vec2::ZERO) * flip;
        let own =
            extent.filter(|extent| extent.bounds.size().is_finite() && extent.bounds.size().max_element() > 1e-30);
        let room = canvas - 2.0 * MARGIN * canvas.min_element();
        // A box takes the same room after half a turn.
        let degrees = (0..=(most - least).min(180.0).ceil() as u32).map(|degree| (least + degree as f32).min(most));
        let turned = degrees.map(|turn| placement(1.0, turn.to_radians(), Vec2::ZERO).matrix2.abs());
        let taken = own.map(|extent| turned.fold(Vec2::ZERO, |taken, turn| taken.max(turn * extent.bounds.size())));
        let fitted = taken.map_or(1.0, |taken| (room / taken).min_element());
        let extent = own.unwrap_or(Extent {
            bounds: Rect::from_corners(Vec2::ZERO, canvas),
            anchor: canvas / 2.0,
            measure: Some(1.0),
        });
        let scale = layer.size.map_or(fitted, |size| size / extent.measure());
        let (pivot, place) = layer.at.map_or((extent.bounds.center(), canvas / 2.0), |at| (extent.anchor, at * canvas));
        let scaled = Affine2::from_cols(Vec2::X * scale, Vec2::Y * scale, place);
        Self { transform: scaled * orient * Affine2::from_translation(-pivot), extent }
    }
}
