//! The dialogs, of which one at a time is open.

mod add_layer;
mod entries;
mod export;
mod file_picker;
mod gallery;
mod questions;
mod tiles;
mod variations;

use std::path::PathBuf;

use bevy_egui::egui::{self, Align, Layout, Modal, ScrollArea, Ui};

pub use self::export::Export;
pub use self::file_picker::Purpose;
use super::editing::Unsaved;
use super::studio::{Next, Studio};
use super::theme;

pub enum Dialog {
    /// With the recent files.
    Gallery(Vec<PathBuf>),
    AddLayer,
    Variations(variations::Sheet),
    Entries(Vec<crate::fractint::Entry>),
    File(file_picker::Picker),
    Export,
    Shortcuts,
    Unsaved(Next),
    Overwrite(PathBuf, Option<Next>),
    Recover(Unsaved),
}

/// Whether a dialog has served its purpose.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Open,
    Done,
}

pub fn show(studio: &mut Studio, context: &egui::Context) {
    let Some(mut dialog) = studio.dialog.take() else { return };
    let (title, width) = match &dialog {
        Dialog::Gallery(_) => ("Gallery", 1000.0),
        Dialog::AddLayer => ("Add a layer", 1000.0),
        Dialog::Variations(_) => ("Variations", 1000.0),
        Dialog::Entries(_) => ("Choose an L-system", 1000.0),
        Dialog::File(picker) => (picker.title(), 520.0),
        Dialog::Export => ("Export a picture or a recording", 480.0),
        Dialog::Shortcuts => ("Keys and mouse", 620.0),
        Dialog::Unsaved(_) => ("Unsaved work", 400.0),
        Dialog::Overwrite(..) => ("Write over this file?", 420.0),
        Dialog::Recover(_) => ("Work from last time", 400.0),
    };
    let room = context.content_rect().size() - egui::vec2(60.0, 100.0);
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(16).corner_radius(10);
    let shown = Modal::new(egui::Id::new(title)).frame(frame).show(context, |ui| {
        ui.set_width(room.x.min(width).max(100.0));
        let closed = ui.horizontal(|ui| {
            ui.heading(title);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| theme::icon_button(ui, "🗙", "Close").clicked())
                .inner
        });
        ui.add_space(4.0);
        let scroll = ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).auto_shrink([false, true]);
        let status = scroll.show(ui, |ui| contents(studio, ui, &mut dialog)).inner;
        closed.inner || status == Status::Done
    });
    // It may have opened another in its place.
    if !shown.inner && !shown.should_close() && studio.dialog.is_none() {
        studio.dialog = Some(dialog);
    }
}

fn contents(studio: &mut Studio, ui: &mut Ui, dialog: &mut Dialog) -> Status {
    match dialog {
        Dialog::Gallery(recent) => gallery::show(studio, ui, recent),
        Dialog::AddLayer => add_layer::show(studio, ui),
        Dialog::Variations(sheet) => sheet.show(studio, ui),
        Dialog::Entries(entries) => entries::show(studio, ui, entries),
        Dialog::File(picker) => picker.show(studio, ui),
        Dialog::Export => export::show(studio, ui),
        Dialog::Shortcuts => questions::shortcuts(ui),
        Dialog::Unsaved(next) => questions::unsaved(studio, ui, next),
        Dialog::Overwrite(path, next) => questions::overwrite(studio, ui, path, next),
        Dialog::Recover(unsaved) => questions::recover(studio, ui, unsaved),
    }
}
