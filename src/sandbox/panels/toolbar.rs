//! The bar along the top.

use bevy_egui::egui::{Align, Button, Label, Layout, ProgressBar, RichText, Ui};

use crate::sandbox::actions::Action;
use crate::sandbox::studio::Studio;
use crate::sandbox::theme;

pub fn show(studio: &mut Studio, ui: &mut Ui) {
    ui.horizontal(|ui| {
        for action in [Action::Gallery, Action::Open, Action::Save, Action::SaveAs] {
            studio.button(ui, Button::new(action.name()).frame_when_inactive(false), action);
        }
        ui.separator();
        ui.add_enabled_ui(studio.document.history.can_undo(), |ui| studio.icon(ui, "⟲", Action::Undo));
        ui.add_enabled_ui(studio.document.history.can_redo(), |ui| studio.icon(ui, "⟳", Action::Redo));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            studio.button(ui, theme::main_button("Export"), Action::Export);
            studio.icon(ui, "?", Action::Shortcuts);
            studio.icon(ui, "⛶", Action::FullScreen);
            if let Some(share) = studio.export.progress(&mut studio.news) {
                ui.add(ProgressBar::new(share).desired_width(70.0).desired_height(6.0)).on_hover_text("Exporting");
            }
            ui.centered_and_justified(|ui| {
                let title = ui.add(Label::new(RichText::new(studio.title()).color(theme::FAINT)).truncate());
                if studio.document.is_dirty() {
                    title.on_hover_text("There are unsaved changes");
                }
            });
        });
    });
    studio.keep_selection();
}
