//! Pan and zoom: where the scene's picture lies in the window.

use bevy::math::{UVec2, Vec2};
use egui::{Pos2, Rect};

use crate::drawing::View;

const LEAST_ZOOM: f32 = 0.2;
const MOST_ZOOM: f32 = 4000.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Viewport {
    /// Against the size at which the picture fits.
    pub zoom: f32,
    /// The picture's centre from the panel's, in points.
    pan: egui::Vec2,
}

impl Default for Viewport {
    fn default() -> Self {
        Self { zoom: 1.0, pan: egui::Vec2::ZERO }
    }
}

/// The whole picture's place on the screen, which may reach past the panel.
#[derive(Clone, Copy)]
pub struct PictureRect(pub Rect);

impl Viewport {
    /// It is panned no further than to its edge.
    pub fn picture_rect(&mut self, panel: Rect, aspect: f32, pixels_per_point: f32) -> PictureRect {
        let height = (panel.width() / aspect).min(panel.height()).max(1.0) * self.zoom;
        // The width is rounded down, so that no column lies beyond the canvas.
        let rows = (height * pixels_per_point).round().max(1.0);
        let size = egui::vec2((rows * aspect + 0.01).floor(), rows) / pixels_per_point;
        let slack = ((size - panel.size()) / 2.0).max(egui::Vec2::ZERO);
        self.pan = self.pan.clamp(-slack, slack);
        // On whole pixels, so that the texture is shown without resampling.
        let snap = |vector: egui::Vec2| (vector * pixels_per_point).round() / pixels_per_point;
        PictureRect(Rect::from_min_size(snap(panel.center().to_vec2() + self.pan - size / 2.0).to_pos2(), snap(size)))
    }

    pub fn pan(&mut self, by: egui::Vec2) {
        self.pan += by;
    }

    /// Keeps the point under `pointer` where it is.
    pub fn zoom_about(&mut self, factor: f32, pointer: Pos2, panel: Rect) {
        let zoom = (self.zoom * factor).clamp(LEAST_ZOOM, MOST_ZOOM);
        let anchor = pointer - panel.center();
        *self = Self { zoom, pan: anchor + (self.pan - anchor) * (zoom / self.zoom) };
    }
}

impl PictureRect {
    pub fn to_screen(self, point: Vec2) -> Pos2 {
        self.0.left_bottom() + egui::vec2(point.x, -point.y) * self.0.height()
    }

    pub fn to_picture(self, point: Pos2) -> Vec2 {
        Vec2::new(point.x - self.0.left(), self.0.bottom() - point.y) / self.0.height()
    }

    /// The part of the picture that shows in `panel`.
    pub fn view(self, panel: Rect, pixels_per_point: f32) -> Option<View> {
        use egui::emath::GuiRounding;
        let seen = self.0.intersect(panel.round_to_pixels(pixels_per_point));
        let size = (seen.size() * pixels_per_point).round();
        let view = View {
            size: UVec2::new(size.x as u32, size.y as u32),
            scale: self.0.height() * pixels_per_point,
            corner: self.to_picture(seen.min),
        };
        (view.size.min_element() > 0).then_some(view)
    }

    pub fn place_of(self, view: View) -> Rect {
        Rect::from_two_pos(self.to_screen(view.visible().min), self.to_screen(view.visible().max))
    }
}
