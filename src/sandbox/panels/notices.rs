//! Errors, warnings and questions, over the top of the picture.

use std::time::Duration;

use egui::{Color32, Frame, ProgressBar, Rect, RichText, ScrollArea, Stroke, Ui, UiBuilder};

use crate::error::{Error, Message};
use crate::player::Player;
use crate::sandbox::editing::Document;
use crate::sandbox::intent::Intent;
use crate::sandbox::theme;
use crate::world::CatchUp;

const MOST_WARNINGS: usize = 3;
/// A frame that takes longer is announced.
const SLOW_FRAME: Duration = Duration::from_millis(500);

pub struct Notices<'a> {
    pub document: &'a Document,
    pub player: &'a Player,
    /// The moment that has been asked for.
    pub time: f64,
    /// How the last opening, saving or export went.
    pub notice: Option<&'a Result<String, Error>>,
    /// Leaves out warnings, and progress that cannot be stopped.
    pub errors_only: bool,
}

fn card(ui: &mut Ui, rim: Color32, contents: impl FnOnce(&mut Ui)) {
    Frame::new()
        .fill(theme::PANEL.gamma_multiply(0.96))
        .stroke(Stroke::new(1.0, rim))
        .corner_radius(6)
        .inner_margin(8)
        .show(ui, contents);
}

fn error_card(ui: &mut Ui, heading: &str, message: &dyn std::fmt::Display) {
    ui.label(RichText::new(heading).color(theme::ERROR));
    ScrollArea::vertical().id_salt(heading).max_height(130.0).show(ui, |ui| ui.monospace(message.to_string()));
}

pub fn show(
    ui: &mut Ui,
    panel: Rect,
    &Notices { document, player, time, notice, errors_only }: &Notices,
) -> Vec<Intent> {
    let mut intents = Vec::new();
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(panel.shrink(14.0)));
    if document.changed_on_disk.is_some() {
        card(ui, theme::HIGHLIGHT, |ui| {
            ui.label("The file has changed on disk, and you have unsaved edits here.");
            ui.horizontal_wrapped(|ui| {
                for (text, intent) in
                    [("Keep my edits", Intent::IgnoreChangeOnDisk), ("Load the file", Intent::LoadChangeOnDisk)]
                {
                    if ui.button(text).on_hover_text("Loading can be undone").clicked() {
                        intents.push(intent);
                    }
                }
            });
        });
    }
    let errors = [
        ("The file on disk cannot be loaded; this is the last good picture.", &document.broken_on_disk),
        ("These settings cannot be used; this is the last good picture.", &document.invalid),
        ("The scene cannot be drawn; this is the last good picture.", &player.error),
    ];
    for (heading, error) in errors {
        if let Some(error) = error {
            card(ui, theme::ERROR, |ui| error_card(ui, heading, error));
        }
    }
    if let Some(notice) = notice {
        card(ui, if notice.is_ok() { theme::ACCENT } else { theme::ERROR }, |ui| {
            match notice {
                Ok(text) => drop(ui.label(text)),
                Err(error) => error_card(ui, "That did not work.", error),
            }
            if ui.button("Dismiss").clicked() {
                intents.push(Intent::DismissNotice);
            }
        });
    }
    if player.waited() > SLOW_FRAME {
        match player.catch_up() {
            Some(catch_up) => card(ui, theme::MUTED, |ui| intents.extend(show_catch_up(ui, catch_up, time))),
            None if errors_only => {}
            None => card(ui, theme::MUTED, |ui| drop(ui.label("Growing…"))),
        }
    }
    if errors_only {
        return intents;
    }
    // A stroke that has met nothing is no mistake.
    let is_news =
        |warning: &&Message| !(warning.problem.is_unused() && warning.problem.path.0.contains(&"events".into()));
    for warning in player.frame.iter().flat_map(|frame| &frame.warnings).filter(is_news).take(MOST_WARNINGS) {
        card(ui, theme::HIGHLIGHT, |ui| drop(ui.label(format!("{}: {}", warning.problem.path, warning.problem.cause))));
    }
    intents
}

fn show_catch_up(ui: &mut Ui, CatchUp { step, due }: CatchUp, time: f64) -> Option<Intent> {
    let share = step as f64 / due as f64;
    let row = ui.horizontal(|ui| {
        ui.label(format!("Growing… step {step} of {due}"));
        ui.add(ProgressBar::new(share as f32).desired_width(140.0));
        ui.button("Stop here").clicked()
    });
    row.inner.then_some(Intent::Seek(time * share))
}
