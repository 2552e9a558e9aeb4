//! The picture.

use bevy_egui::egui::{self, Color32, Rect, Sense, Ui, pos2};

use crate::sandbox::engine::Request;
use crate::sandbox::studio::Studio;

pub fn show(studio: &mut Studio, ui: &mut Ui) {
    let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::click_and_drag());
    let panel = response.rect;
    studio.viewport.pan(response.drag_delta());
    if let Some(pointer) = response.hover_pos() {
        let factor = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp());
        studio.viewport.zoom_about(factor, pointer, panel);
    }
    if response.double_clicked() {
        studio.viewport = Default::default();
    }
    let paper = studio.viewport.paper(panel, studio.scene.composition.aspect(), ui.pixels_per_point());
    if let Some(view) = paper.view(panel, ui.pixels_per_point()) {
        studio.engine.ask(Request { scene: studio.scene.clone(), time: studio.transport.time, view });
    }
    if let (Some(frame), Some(texture)) = (&studio.engine.frame, studio.texture) {
        painter.image(
            texture,
            paper.place_of(frame.request.view),
            Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
            Color32::WHITE,
        );
    }
    if let Some(error) = &studio.engine.error {
        painter.text(panel.left_top(), egui::Align2::LEFT_TOP, error, egui::FontId::monospace(13.0), Color32::RED);
    }
}
