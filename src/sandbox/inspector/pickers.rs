//! Menus to pick a variant, a species or a ground from.

use egui::{ComboBox, TextEdit, Ui};

use super::info::SettingInfo;
use crate::scene::Layer;
use crate::settings::Choice;

/// A species' name or the path of its file. Returns whether the pictures to choose from are asked for.
pub fn species(ui: &mut Ui, name: &mut String) -> bool {
    ui.add(TextEdit::singleline(name).desired_width((ui.available_width() - 84.0).max(30.0)));
    ui.button("Choose…").clicked()
}

/// One of the layers `behind` to stand on.
pub fn ground(ui: &mut Ui, ground: &mut Option<String>, behind: &[Layer]) {
    const NONE: &str = "no layer";
    ComboBox::from_id_salt("ground").selected_text(ground.as_deref().unwrap_or(NONE)).truncate().show_ui(ui, |ui| {
        ui.selectable_value(ground, None, NONE);
        for layer in behind.iter().filter(|layer| layer.figure.is_ground() && !layer.name.is_empty()) {
            ui.selectable_value(ground, Some(layer.name.clone()), &layer.name);
        }
    });
}

/// A menu of its variants.
pub fn variant(ui: &mut Ui, choice: &mut dyn Choice, info: &SettingInfo) {
    let chosen = choice.chosen().name;
    ComboBox::from_id_salt(&info.path)
        .selected_text(chosen)
        .width(ui.available_width().min(170.0) - 8.0)
        .height(420.0)
        .show_ui(ui, |ui| {
            for variant in choice.variants() {
                if ui
                    .selectable_label(variant.name == chosen, variant.name)
                    .on_hover_text(variant.explanation())
                    .clicked()
                    && variant.name != chosen
                {
                    choice.choose(variant.name);
                }
            }
        });
}
