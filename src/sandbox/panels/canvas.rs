//! The picture: pan, zoom, and picking layers.

use bevy::math::{UVec2, Vec2};
use bevy_egui::egui::{self, Color32, PointerButton, Rect, Response, Sense, Ui, UiBuilder, WidgetType, pos2, vec2};

use super::{handles, notices, tools};
use crate::drawing::{Color, Drawing, Item, View};
use crate::paint::pixels::paint;
use crate::sandbox::actions::Action;
use crate::sandbox::editing::garden::Tool;
use crate::sandbox::engine::{Frame, Request};
use crate::sandbox::studio::Studio;
use crate::sandbox::theme;
use crate::sandbox::viewport::Paper;

pub fn show(studio: &mut Studio, ui: &mut Ui) {
    let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::click_and_drag());
    let response = theme::named(response, WidgetType::Image, "Picture");
    let panel = response.rect;
    let room = if studio.shows_panels { panel.shrink(10.0) } else { panel };
    if let Some(pointer) = response.hover_pos() {
        let factor = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp());
        studio.viewport.zoom_about(factor, pointer, room);
    }
    let paper = studio.viewport.paper(room, studio.document.scene.composition.aspect(), ui.pixels_per_point());

    if let (Some(frame), Some(texture)) = (&studio.engine.frame, studio.texture) {
        let place = paper.place_of(frame.request.view);
        if frame.drawing.background.a < 1.0 {
            egui::color_picker::show_color_at(&painter, Color32::TRANSPARENT, place);
        }
        painter.image(texture, place, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
    }
    let is_gardening = studio.shows_panels && studio.tools.tool != Tool::Select;
    if is_gardening {
        tools::work(studio, &response, paper);
    } else if studio.shows_panels {
        select(studio, ui, &response, paper);
        handles::show(studio, &painter, &response, paper);
    }
    if studio.shows_panels {
        tools::hover(studio, &painter, &response, paper);
    }
    let is_working = studio.grip.is_some() || (is_gardening && response.dragged_by(PointerButton::Primary));
    if response.dragged() && !is_working {
        studio.viewport.pan(response.drag_delta());
    }
    if let Some(view) = paper.view(panel, ui.pixels_per_point()) {
        let probe = if studio.shows_panels { studio.tools.probe } else { Default::default() };
        studio.engine.ask(Request { scene: studio.document.scene.clone(), time: studio.transport.time, view, probe });
    }

    if studio.shows_panels && studio.document.composition().layers.is_empty() {
        let middle = UiBuilder::new().max_rect(Rect::from_center_size(room.center(), vec2(200.0, 36.0)));
        ui.scope_builder(middle, |ui| {
            ui.centered_and_justified(|ui| {
                studio.button(ui, theme::main_button("Add the first layer"), Action::AddLayer)
            })
        });
    }
    if studio.viewport != Default::default() && studio.shows_panels {
        let corner =
            UiBuilder::new().max_rect(Rect::from_min_size(panel.left_bottom() + vec2(14.0, -36.0), vec2(160.0, 22.0)));
        let text = format!("{:.0}%: fit again", studio.viewport.zoom * 100.0);
        ui.scope_builder(corner, |ui| studio.button(ui, egui::Button::new(text), Action::Fit));
    }
    notices::show(studio, ui, panel);
}

/// A click selects any layer. A drag selects only a figure, so that dragging over land pans.
fn select(studio: &mut Studio, ui: &Ui, response: &Response, paper: Paper) {
    let Some(frame) = studio.engine.frame.clone() else { return };
    let is_drag = response.drag_started_by(PointerButton::Primary);
    let pointer =
        if is_drag { ui.input(|input| input.pointer.press_origin()) } else { response.interact_pointer_pos() };
    let Some(pointer) = pointer.filter(|_| is_drag || response.clicked()) else { return };
    if is_drag && handles::take_hold(studio, paper, pointer, false) {
        return;
    }
    let layers = &studio.document.composition().layers;
    let found = layer_at(&frame, paper.to_picture(pointer)).filter(|&index| index < layers.len());
    if !is_drag || found.is_some_and(|index| !layers[index].figure.spans_canvas()) {
        studio.selected = found;
    }
    if is_drag {
        handles::take_hold(studio, paper, pointer, found == studio.selected);
    }
}

/// The nearest layer that has ink within a few pixels of a point of the picture.
fn layer_at(frame: &Frame, point: Vec2) -> Option<usize> {
    const REACH: f32 = 3.0;
    let (view, on_canvas) = (frame.drawing.view, frame.to_picture().inverse().transform_point2(point));
    let view = View {
        size: UVec2::splat(2 * REACH as u32),
        corner: on_canvas + Vec2::new(-REACH, REACH) / view.scale,
        ..view
    };
    frame.drawing.sheets[..frame.placements.len()].iter().rposition(|sheet| {
        let is_water = sheet.items.iter().any(|item| matches!(item, Item::Mirror(_)));
        // Faint ink, such as a shadow, does not count; but water alone has only its tint to show.
        let faintest = if is_water { 0 } else { 140 };
        paint(&Drawing { view, background: Color::CLEAR, sheets: vec![sheet.clone()] })
            .pixels
            .iter()
            .any(|pixel| pixel[3] > faintest)
    })
}
