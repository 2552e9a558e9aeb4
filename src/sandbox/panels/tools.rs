//! The strip of tools above the picture, and what they do on it.

use bevy::math::Vec2;
use bevy_egui::egui::{
    Align, Color32, ComboBox, CursorIcon, Grid, Layout, Painter, PointerButton, Pos2, Response, Stroke, Ui,
};

use crate::sandbox::editing::garden::{self, TOOLS, Tool};
use crate::sandbox::probe::{Probe, Sighting, State};
use crate::sandbox::studio::Studio;
use crate::sandbox::theme;
use crate::sandbox::viewport::Paper;
use crate::scene::usual_growth;

/// How far a brush moves between two dabs, in points.
const DAB_SPACING: f32 = 46.0;

#[derive(Default)]
pub struct Toolbox {
    pub tool: Tool,
    /// The index of the species that is planted.
    seed: usize,
    pub probe: Probe,
    last_dab: Option<Pos2>,
}

pub fn strip(studio: &mut Studio, ui: &mut Ui) {
    let (composition, tools) = (studio.document.composition(), &mut studio.tools);
    let has_plants = garden::living_layer(composition, studio.selected).is_some();
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (tool, name, help) in TOOLS {
            let button = ui.add_enabled(
                has_plants || !tool.needs_plants(),
                bevy_egui::egui::Button::selectable(tools.tool == tool, name),
            );
            if button
                .on_hover_text(help)
                .on_disabled_hover_text("Plant something first, or give a forest `life`")
                .clicked()
            {
                tools.tool = tool;
            }
        }
        if tools.tool == Tool::Plant {
            let species = garden::species(composition, studio.selected);
            tools.seed = tools.seed.min(species.len().saturating_sub(1));
            let name = |index: usize| species.get(index).map_or("", |member| member.figure.label()).to_owned();
            ComboBox::from_id_salt("seed").width(90.0).show_index(ui, &mut tools.seed, species.len(), name);
        }
        let overlays = |ui: &mut Ui| {
            ui.toggle_value(&mut tools.probe.shows_shade, "Shade")
                .on_hover_text("Show the shade on a living forest's floor, in blue");
            ui.toggle_value(&mut tools.probe.shows_buds, "Buds").on_hover_ui(|ui| {
                ui.label("Show the buds by their state");
                State::ALL
                    .into_iter()
                    .for_each(|state| _ = ui.colored_label(theme::color32(state.color()), format!("{state:?}")));
            });
        };
        if ui.available_size_before_wrap().x > 120.0 {
            ui.with_layout(Layout::right_to_left(Align::Min), overlays);
        } else {
            ui.end_row();
            ui.horizontal(overlays);
        }
    });
}

/// From the screen to canvas units, through the scene's camera.
fn on_canvas(studio: &Studio, paper: Paper, pointer: Pos2) -> Option<Vec2> {
    Some(studio.engine.frame.as_ref()?.to_picture().inverse().transform_point2(paper.to_picture(pointer)))
}

/// Uses the tool in hand where the pointer is pressed.
pub fn work(studio: &mut Studio, response: &Response, paper: Paper) {
    response.hover_pos().inspect(|_| response.ctx.set_cursor_icon(CursorIcon::Crosshair));
    let Toolbox { tool, seed, last_dab, .. } = studio.tools;
    let is_brushing = tool.is_brush() && response.dragged_by(PointerButton::Primary);
    studio.tools.last_dab.take_if(|_| !is_brushing);
    let is_due = |pointer: &Pos2| {
        response.clicked() || (is_brushing && last_dab.is_none_or(|last| last.distance(*pointer) > DAB_SPACING))
    };
    let Some(pointer) = response.interact_pointer_pos().filter(is_due) else { return };
    let (Some(point), Some(frame)) = (on_canvas(studio, paper, pointer), &studio.engine.frame) else { return };
    let composition = studio.document.composition();
    let placement = garden::living_layer(composition, studio.selected).and_then(|layer| frame.placements.get(layer));
    let at = placement.map_or(point, |placement| placement.transform.inverse().transform_point2(point))
        / Vec2::new(composition.aspect(), 1.0);
    let (selected, time) = (studio.selected, studio.transport.time);
    studio.document.edit(|scene| {
        tool.apply(scene, selected, time, at, seed);
        // What was just done should be part of a recording, with time to show its effect.
        const AFTERMATH: f64 = 5.0;
        if time + AFTERMATH > scene.duration {
            // The other layers keep their pace.
            let growth = usual_growth(scene.duration);
            scene.layers.iter_mut().for_each(|layer| _ = layer.grow.get_or_insert(growth));
            scene.duration = (time + AFTERMATH).ceil();
        }
    });
    studio.tools.last_dab = is_brushing.then_some(pointer);
    (studio.transport.playing, studio.transport.endless) = (true, true);
}

/// Asks for the bud under a pointer that is at rest, and shows it.
pub fn hover(studio: &mut Studio, painter: &Painter, response: &Response, paper: Paper) {
    let is_resting = response.ctx.input(|input| !input.pointer.any_down() && input.pointer.velocity().length() < 60.0);
    studio.tools.probe.pointer =
        response.hover_pos().filter(|_| is_resting).and_then(|pointer| on_canvas(studio, paper, pointer));
    let Some(frame) = studio.engine.frame.as_ref().filter(|_| studio.tools.probe.pointer.is_some()) else { return };
    let Some(Sighting { at, bud, state, light, chances: (branch, die) }) = frame.bud else { return };
    painter.circle(
        paper.to_screen(frame.to_picture().transform_point2(at)),
        4.0,
        theme::color32(state.color()),
        Stroke::new(1.5, Color32::BLACK),
    );
    response.clone().on_hover_ui_at_pointer(|ui| {
        ui.label(format!("{state:?} bud of order {}, age {}", bud.order(), bud.age()));
        Grid::new("bud").min_row_height(14.0).show(ui, |ui| {
            for (name, share) in
                [("light", light.into()), ("branch", branch), ("die", die), ("sleep", 1.0 - branch - die)]
            {
                ui.weak(name);
                ui.label(format!("{:.0}%", share.max(0.0) * 100.0));
                ui.end_row();
            }
        });
    });
}
