//! The list of layers, nearest first.

use std::collections::BTreeSet;

use egui::{Align, Button, Layout, RichText, ScrollArea, Sense, Stroke, Ui, WidgetType, vec2};

use crate::sandbox::actions::Action;
use crate::sandbox::buttons::{button, icon};
use crate::sandbox::intent::Intent;
use crate::sandbox::theme;
use crate::scene::Layer;

/// The layer that is being dragged through the list.
struct Dragged(usize);

pub fn show(ui: &mut Ui, layers: &[Layer], selected: Option<usize>, locked: &BTreeSet<String>) -> Vec<Intent> {
    let mut intents = Vec::new();
    ui.horizontal(|ui| {
        intents.extend(button(ui, theme::main_button("Add layer"), Action::AddLayer));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            if selected.is_none() {
                ui.disable();
            }
            for (symbol, action) in
                [("🗑", Action::Delete), ("🗐", Action::Duplicate), ("⬇", Action::Lower), ("⬆", Action::Raise)]
            {
                intents.extend(icon(ui, symbol, action));
            }
        });
    });
    let height = (ui.available_height() * 0.3).max(44.0);
    ScrollArea::vertical()
        .id_salt("layers")
        .max_height(height)
        .min_scrolled_height(44.0)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for index in (0..layers.len()).rev() {
                ui.horizontal(|ui| {
                    intents.extend(row(
                        ui,
                        layers,
                        index,
                        selected == Some(index),
                        locked.contains(&layers[index].name),
                    ))
                });
            }
        });
    let scene = Button::selectable(selected.is_none(), "Scene")
        .right_text(RichText::new("size, light, haze").small().color(theme::MUTED));
    if ui.add(scene.min_size(vec2(ui.available_width(), 20.0))).clicked() {
        intents.push(Intent::Select(None));
    }
    intents
}

fn row(ui: &mut Ui, layers: &[Layer], index: usize, is_selected: bool, is_locked: bool) -> Vec<Intent> {
    let mut intents = Vec::new();
    let layer = &layers[index];
    let (name, kind, hidden) = (layer.label(), layer.figure.kind(), layer.hidden);
    ui.spacing_mut().item_spacing.x = 2.0;
    let (symbol, verb) = if hidden { ("–", "Show") } else { ("👁", "Hide") };
    if theme::icon_button(ui, symbol, &format!("{verb} {name}")).clicked() {
        intents.push(Intent::ToggleHidden(index));
    }
    let lock = RichText::new(if is_locked { "🔒" } else { "🔓" }).color(if is_locked {
        theme::HIGHLIGHT
    } else {
        theme::MUTED
    });
    let lock = theme::icon_button(ui, lock, &format!("{} {name}", if is_locked { "Unlock" } else { "Lock" }));
    if lock.on_hover_text("Surprise me keeps the layers that are locked").clicked() {
        intents.push(Intent::ToggleLocked(index));
    }
    let label = RichText::new(name).color(if hidden { theme::MUTED } else { theme::TEXT });
    let button = Button::selectable(is_selected, label).right_text(RichText::new(kind).small().color(theme::MUTED));
    let response =
        ui.add(button.truncate().min_size(vec2(ui.available_width() - 4.0, 20.0)).sense(Sense::click_and_drag()));
    let response = theme::named(response, WidgetType::Button, &format!("Layer {name}"));
    if response.clicked() || response.drag_started() {
        intents.push(Intent::Select(Some(index)));
    }
    response.dnd_set_drag_payload(Dragged(index));
    if let Some(from) = response.dnd_hover_payload::<Dragged>().filter(|from| from.0 != index) {
        let edge = if from.0 < index { response.rect.top() } else { response.rect.bottom() };
        ui.painter().hline(response.rect.x_range(), edge, Stroke::new(2.0, theme::ACCENT));
    }
    if let Some(from) = response.dnd_release_payload::<Dragged>().filter(|from| from.0 < layers.len()) {
        intents.push(Intent::MoveLayer { from: from.0, to: index });
    }
    intents
}
