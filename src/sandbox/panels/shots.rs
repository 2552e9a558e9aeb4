//! The buttons that move a landscape's camera in a film.

use egui::{Button, Ui};

use crate::forest::Act;
use crate::landscape::{Landscape, Tour, Vantage};
use crate::sandbox::intent::Intent;
use crate::scene::Layer;

/// `view` is the one that is shown.
pub fn buttons(ui: &mut Ui, layer: &Layer, index: usize, view: Vantage) -> Option<Intent> {
    let tour = &layer.figure.get::<Landscape>()?.tour;
    let added = ui
        .button("Add shot")
        .on_hover_text("The camera glides through the shots. Drag one along the timeline to retime it");
    let mut intent = added.clicked().then_some(Intent::AddShot(index, view));
    let has_path = layer.events.iter().any(|event| matches!(event.act, Act::Path(_)) && !event.through.is_empty());
    ui.menu_button("Tour", |ui| {
        for (name, own) in [
            ("An orbit", Some(Tour::Orbit)),
            ("Down the river", Some(Tour::River)),
            ("Along the path", Some(Tour::Path)),
            ("Stand still", None),
        ] {
            let response = ui.add_enabled(has_path || own != Some(Tour::Path), Button::selectable(*tour == own, name));
            if response.on_disabled_hover_text("Draw one first, with Path").clicked() {
                intent = Some(Intent::SetTour(index, own));
            }
        }
    });
    intent
}
