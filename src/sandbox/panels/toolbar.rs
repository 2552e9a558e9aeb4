//! The bar along the top.

use egui::{Align, Button, Label, Layout, ProgressBar, RichText, Ui};

use super::hints::Hint;
use crate::sandbox::actions::Action;
use crate::sandbox::buttons::{button, icon};
use crate::sandbox::editing::Document;
use crate::sandbox::intent::Intent;
use crate::sandbox::theme;

/// A panel that a narrow window shows only on request.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fold {
    Tools,
    Settings,
}

/// In points: the height of a button that a finger can hit.
const FINGER: f32 = 30.0;
const FILE_ACTIONS: [Action; 5] = [Action::New, Action::Gallery, Action::Open, Action::Save, Action::SaveAs];

/// For a narrow window.
pub fn show_folded(ui: &mut Ui, document: &Document, unfolded: &mut Option<Fold>) -> Vec<Intent> {
    let mut intents = Vec::new();
    ui.horizontal(|ui| {
        ui.spacing_mut().interact_size.y = FINGER;
        ui.menu_button("Menu", |ui| {
            ui.spacing_mut().interact_size.y = FINGER;
            ui.weak(document.marked_title());
            for action in
                FILE_ACTIONS.into_iter().chain([Action::Export, Action::Surprise, Action::Redo, Action::Reroll])
            {
                intents.extend(button(ui, Button::new(action.name()), action));
            }
        });
        ui.add_enabled_ui(document.history.can_undo(), |ui| intents.extend(icon(ui, "⟲", Action::Undo)));
        for fold in [Fold::Tools, Fold::Settings] {
            if ui.selectable_label(*unfolded == Some(fold), format!("{fold:?}")).clicked() {
                *unfolded = Some(fold).filter(|_| *unfolded != Some(fold));
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            intents.extend(button(ui, theme::main_button("Share"), Action::Share))
        });
    });
    intents
}

pub fn show(ui: &mut Ui, document: &Document, export_progress: Option<f32>) -> Vec<Intent> {
    let mut intents = Vec::new();
    ui.horizontal(|ui| {
        for action in FILE_ACTIONS {
            intents.extend(button(ui, Button::new(action.name()).frame_when_inactive(false), action));
        }
        ui.separator();
        ui.add_enabled_ui(document.history.can_undo(), |ui| intents.extend(icon(ui, "⟲", Action::Undo)));
        ui.add_enabled_ui(document.history.can_redo(), |ui| intents.extend(icon(ui, "⟳", Action::Redo)));
        ui.separator();
        let surprise = ui.scope(|ui| button(ui, Button::new(Action::Surprise.name()), Action::Surprise));
        Hint::Surprise.point_at(ui.ctx(), surprise.response.rect);
        intents.extend(surprise.inner);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            intents.extend(button(ui, theme::main_button("Export"), Action::Export));
            intents.extend(button(ui, Button::new("Share"), Action::Share));
            intents.extend(icon(ui, "?", Action::Shortcuts));
            intents.extend(icon(ui, "⛶", Action::FullScreen));
            if let Some(share) = export_progress {
                ui.add(ProgressBar::new(share).desired_width(70.0).desired_height(6.0)).on_hover_text("Exporting");
            }
            ui.centered_and_justified(|ui| {
                let title = ui.add(Label::new(RichText::new(document.marked_title()).color(theme::MUTED)).truncate());
                if document.is_dirty() {
                    title.on_hover_text("There are unsaved changes");
                }
            });
        });
    });
    intents
}
