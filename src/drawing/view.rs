//! Which part of the canvas lands on which pixels.

use bevy::math::{Affine2, Rect, UVec2, Vec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The picture's width and height in pixels.
    pub size: UVec2,
    /// Pixels per canvas unit.
    pub scale: f32,
    /// The point of the canvas at the picture's top left corner.
    pub corner: Vec2,
}

impl View {
    /// The whole canvas, at the given size.
    pub fn whole(size: UVec2) -> Self {
        Self { size, scale: size.y as f32, corner: Vec2::Y }
    }

    /// From canvas units to pixels, whose y runs down.
    pub fn to_pixels(self) -> Affine2 {
        let scale = Vec2::new(self.scale, -self.scale);
        Affine2::from_cols(Vec2::X * scale, Vec2::Y * scale, -self.corner * scale)
    }

    /// The part of the canvas that is seen.
    pub fn visible(self) -> Rect {
        Rect::from_corners(self.corner, self.corner + self.size.as_vec2() * Vec2::new(1.0, -1.0) / self.scale)
    }
}

/// How much a transform that does not stretch enlarges things.
pub fn scale_of(transform: Affine2) -> f32 {
    transform.matrix2.x_axis.length()
}

/// The rectangle that holds a box from the origin to `size`, once it is transformed.
pub fn transformed_bounds(transform: Affine2, size: Vec2) -> Rect {
    let corners = [Vec2::ZERO, size * Vec2::X, size * Vec2::Y, size];
    corners.into_iter().fold(Rect::EMPTY, |bounds, corner| bounds.union_point(transform.transform_point2(corner)))
}
