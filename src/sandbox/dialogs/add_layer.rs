//! The presets that a new layer can start from.

use egui::Ui;

use super::{species, tiles};
use crate::sandbox::editing::Document;
use crate::sandbox::editing::presets::{self, PRESETS, PresetGroup};
use crate::sandbox::intent::Intent;
use crate::sandbox::theme;
use crate::sandbox::thumbnails::{ThumbnailSource, Thumbnails};
use crate::scene::{Layer, Scene};
use crate::settings::Choice;

/// The preset by itself, as large as it will go; clouds and water get what they need to be seen.
pub fn preview(preset: &Layer) -> Option<ThumbnailSource> {
    let blank = Document::blank().scene;
    let mut composition = blank.composition.clone();
    let backdrop: &[&str] = match preset.figure.kind() {
        "Clouds" => &["sky"],
        "Water" => &["sky", "mountains"],
        _ => &[],
    };
    for behind in PRESETS.iter().filter(|other| backdrop.contains(&other.name.as_str())) {
        presets::add(&mut composition, behind);
    }
    let is_land = preset.figure.spans_canvas();
    presets::add(
        &mut composition,
        &Layer { at: preset.at.filter(|_| is_land), size: preset.size.filter(|_| is_land), ..preset.clone() },
    );
    Some(ThumbnailSource::whole(blank.with_composition(composition).ok()?))
}

pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails, offered: &Scene) -> Option<Intent> {
    let mut picked =
        species::group(ui, thumbnails, offered, "Your own species", species::own_species(offered).collect())
            .map(presets::of_species);
    for group in PresetGroup::ALL {
        theme::heading(ui, group.name());
        tiles::grid(ui, 132.0, |ui, width| {
            for preset in PRESETS.iter().filter(|preset| PresetGroup::of(preset) == group) {
                let tile = tiles::tile(ui, thumbnails, width, &format!("preset {}", preset.name), &preset.name, || {
                    preview(preset)
                });
                if tile.on_hover_text(preset.figure.chosen().explanation()).clicked() {
                    picked = Some(preset.clone());
                }
            }
        });
        ui.add_space(6.0);
    }
    picked.map(|preset| Intent::AddPreset(Box::new(preset)))
}
