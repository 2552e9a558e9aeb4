//! The small dialogs that ask before work could be lost.

use std::path::Path;

use egui::{Button, Ui};

use crate::limits::Exceeded;
use crate::sandbox::actions::Action;
use crate::sandbox::editing::{Autosave, Document, SpeciesConflict};
use crate::sandbox::intent::{Intent, PendingAction};
use crate::sandbox::theme;

/// The seconds after which an event has taken its course.
const SETTLING: f64 = 4.0;
const CANCEL: (&str, Intent) = ("Cancel", Intent::CloseDialog);

/// The answer that was clicked. The first is the one that loses nothing.
fn ask<const N: usize>(ui: &mut Ui, question: &str, answers: [(&str, Intent); N]) -> Option<Intent> {
    ui.label(question);
    ui.add_space(8.0);
    let mut clicked = None;
    ui.horizontal_wrapped(|ui| {
        for (index, (text, intent)) in answers.into_iter().enumerate() {
            if ui.add(if index == 0 { theme::main_button(text) } else { Button::new(text) }).clicked() {
                clicked = Some(intent);
            }
        }
    });
    clicked
}

pub fn unsaved(ui: &mut Ui, document: &Document, is_exporting: bool, next: &PendingAction) -> Option<Intent> {
    if matches!(next, PendingAction::Quit) && is_exporting {
        ui.label("An export is still running, and would be cancelled.");
    }
    let (save, discard) = (Intent::SaveAndLeave(next.clone()), Intent::DiscardAndLeave(next.clone()));
    if document.is_dirty() {
        let question = format!("“{}” has changes that are not saved.", document.title);
        ask(ui, &question, [("Save them", save), ("Discard them", discard), CANCEL])
    } else {
        ask(ui, "Quit all the same?", [CANCEL, ("Quit", discard)])
    }
}

pub fn overwrite(ui: &mut Ui, path: &Path, next: &Option<PendingAction>) -> Option<Intent> {
    let question = format!(
        "{} is another file, or has changed since it was opened. Saving replaces all of it; a copy that ends in .bak is kept beside it.",
        path.display()
    );
    let overwrite = Intent::Overwrite { path: path.to_owned(), next: next.clone() };
    ask(ui, &question, [("Save and keep a copy", overwrite), CANCEL])
}

pub fn species_file(
    ui: &mut Ui,
    path: &Path,
    conflict: SpeciesConflict,
    next: &Option<PendingAction>,
) -> Option<Intent> {
    ask(ui, &conflict.explain(path), [("Save under another name", Intent::SaveUnderAnotherName(next.clone())), CANCEL])
}

pub fn shorten(ui: &mut Ui, duration: f64, last: f64, count: usize) -> Option<Intent> {
    let things =
        if count == 1 { "One thing that you did comes".into() } else { format!("{count} things that you did come") };
    let question = format!(
        "{things} after {duration} s, and would be missing from the film. The scene can start after that instead, with all of it in place."
    );
    let [after, anyway] = [Some(last + SETTLING), None].map(|start| Intent::Shorten { duration, start });
    ask(ui, &question, [("Start from there", after), ("Shorten it anyway", anyway), CANCEL])
}

pub fn recover(ui: &mut Ui, autosave: &Autosave) -> Option<Intent> {
    let answers = [
        ("Recover them", Intent::Recover(autosave.clone())),
        ("Discard them", Intent::DiscardAutosave(autosave.clone())),
        ("Later", Intent::CloseDialog),
    ];
    ask(ui, &format!("Mathscape stopped with unsaved changes to “{}”.", autosave.title), answers)
}

pub fn too_large_to_share(ui: &mut Ui, exceeded: Exceeded) -> Option<Intent> {
    let question =
        format!("This scene is {exceeded}. Send its file instead, or a PNG, which also carries any height map.");
    ask(
        ui,
        &question,
        [("Save the file", Intent::Act(Action::SaveAs)), ("Export a PNG", Intent::Act(Action::Export)), CANCEL],
    )
}
