//! Where to start: a blank scene, a recent file or a built-in scene.

use std::path::PathBuf;

use bevy_egui::egui::{Button, Ui};

use super::{Status, tiles};
use crate::sandbox::actions::Action;
use crate::sandbox::studio::{Next, Studio};
use crate::sandbox::theme;
use crate::sandbox::thumbnails::Subject;
use crate::scene::{Scene, builtin};

pub fn show(studio: &mut Studio, ui: &mut Ui, recent: &[PathBuf]) -> Status {
    let mut next = None;
    ui.horizontal_wrapped(|ui| {
        next = ui.add(theme::main_button("Blank scene")).clicked().then_some(Next::Blank);
        studio.button(ui, Button::new("Open a file…"), Action::Open);
        if !recent.is_empty() {
            ui.add_space(10.0);
            theme::heading(ui, "Recent");
        }
        for path in recent {
            if ui
                .button(path.file_name().unwrap_or_default().to_string_lossy())
                .on_hover_text(path.display().to_string())
                .clicked()
            {
                next = Some(Next::Open(path.clone()));
            }
        }
    });
    ui.add_space(6.0);
    tiles::grid(ui, 188.0, |ui, width| {
        for scene in builtin::scenes() {
            let subject = || Some(Subject(Scene::from_ron(scene.text).ok()?, None));
            if tiles::tile(studio, ui, width, &format!("scene {}", scene.name), scene.name, subject)
                .on_hover_text(scene.summary())
                .clicked()
            {
                next = Some(Next::Builtin(scene));
            }
        }
    });
    next.map_or(Status::Open, |next| {
        studio.leave_for(next);
        Status::Done
    })
}
