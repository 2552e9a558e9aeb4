//! A grid of thumbnails to click on.

use egui::{
    Color32, Rect, Response, Sense, Stroke, StrokeKind, TextStyle, TextWrapMode, Ui, WidgetText, WidgetType, pos2, vec2,
};

use crate::sandbox::theme;
use crate::sandbox::thumbnails::{Thumbnail, ThumbnailSource, Thumbnails};

const GAP: f32 = 10.0;
const LABEL_HEIGHT: f32 = 20.0;

/// Lays out tiles of about `width` in full rows. `add` is given their exact width.
pub fn grid(ui: &mut Ui, width: f32, add: impl FnOnce(&mut Ui, f32)) {
    let room = ui.available_width() - 12.0;
    let columns = ((room + GAP) / (width + GAP)).round().max(1.0);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(GAP, GAP - 4.0);
        add(ui, ((room + GAP) / columns - GAP).floor());
    });
}

pub fn tile(
    ui: &mut Ui,
    thumbnails: &mut Thumbnails,
    width: f32,
    key: &str,
    name: &str,
    source: impl FnOnce() -> Option<ThumbnailSource>,
) -> Response {
    let (place, response) = ui.allocate_exact_size(vec2(width, width * 9.0 / 16.0 + LABEL_HEIGHT), Sense::click());
    if ui.is_rect_visible(place) {
        let (picture, painter) = (place.with_max_y(place.bottom() - LABEL_HEIGHT), ui.painter());
        painter.rect_filled(picture, 3, theme::INSET);
        let mut color = theme::TEXT;
        match thumbnails.get(ui.ctx(), key, source) {
            Thumbnail::Ready(texture) => {
                _ = painter.image(texture, picture, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE)
            }
            Thumbnail::Failed => color = theme::ERROR,
            Thumbnail::Pending => {}
        }
        if response.hovered() || response.has_focus() {
            painter.rect_stroke(picture, 2, Stroke::new(2.0, theme::ACCENT), StrokeKind::Inside);
        }
        let label = WidgetText::from(name).into_galley(ui, Some(TextWrapMode::Truncate), width, TextStyle::Body);
        painter.galley(picture.left_bottom() + vec2(1.0, 3.0), label, color);
    }
    theme::named(response, WidgetType::Button, name)
}
