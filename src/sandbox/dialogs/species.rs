//! The species, to be picked by their pictures.

use std::collections::BTreeMap;

use crate::sandbox::editing::landing::plant_named;
use crate::sandbox::editing::species::{SpeciesPlace, name_problem};
use crate::sandbox::intent::Intent;
use egui::text::{CCursor, CCursorRange};
use egui::{Button, Key, TextEdit, Ui, WidgetType};

use super::tiles;
use crate::plants::Plant;
use crate::sandbox::editing::{Document, species_file};
use crate::sandbox::theme;
use crate::sandbox::thumbnails::{ThumbnailSource, Thumbnails};
use crate::scene::{Composition, Scene, builtin};

pub const THUMBNAIL_PREFIX: &str = "species";

/// Each group with the least height of its species, in metres.
const GROUPS: [(&str, f32); 2] = [("Trees", 5.0), ("Shrubs, reeds, ferns and flowers", 0.0)];

/// A plant by itself, as a preset is shown.
pub fn portrait(plant: &Plant) -> Option<ThumbnailSource> {
    let blank = Document::blank().scene;
    let composition = Composition { layers: species_file::scene_of(plant.clone()).layers, ..blank.composition.clone() };
    Some(ThumbnailSource::whole(blank.with_composition(composition).ok()?))
}

/// Whether it is the scene's or the user's.
fn is_own(offered: &Scene, name: &str) -> bool {
    offered.composition.species.contains_key(name) || builtin::plant(name).is_none()
}

pub fn own_species(offered: &Scene) -> impl Iterator<Item = &str> {
    offered.species.keys().map(String::as_str).filter(|name| is_own(offered, name))
}

/// The key of its picture, and how that is made.
pub fn thumbnail_of<'a>(offered: &'a Scene, name: &'a str) -> (String, impl FnOnce() -> Option<ThumbnailSource> + 'a) {
    (format!("{} {name}", if is_own(offered, name) { THUMBNAIL_PREFIX } else { "preset" }), move || {
        portrait(plant_named(offered, name)?)
    })
}

/// Returns the one that is clicked.
pub fn group<'a>(
    ui: &mut Ui,
    thumbnails: &mut Thumbnails,
    offered: &Scene,
    heading: &str,
    names: Vec<&'a str>,
) -> Option<&'a str> {
    let mut picked = None;
    names.first()?;
    theme::heading(ui, heading);
    tiles::grid(ui, 132.0, |ui, width| {
        for name in names {
            let (key, source) = thumbnail_of(offered, name);
            let summary = builtin::named(builtin::species(), name).map_or(name, |species| species.summary());
            picked = picked.or(tiles::tile(ui, thumbnails, width, &key, name, source)
                .on_hover_text(summary)
                .clicked()
                .then_some(name));
        }
    });
    ui.add_space(6.0);
    picked
}

/// Returns the name of the one that is clicked.
pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails, offered: &Scene) -> Option<String> {
    let mut picked = group(ui, thumbnails, offered, "Your own", own_species(offered).collect());
    let mut rest =
        Vec::from_iter(builtin::offered_species().map(|species| species.name).filter(|name| !is_own(offered, name)));
    for (heading, least) in GROUPS {
        let is_tall = |name: &mut &str| builtin::plant(name).and_then(|plant| plant.height()).unwrap_or(0.0) >= least;
        picked = group(ui, thumbnails, offered, heading, rest.extract_if(.., is_tall).collect()).or(picked);
    }
    picked.map(str::to_owned)
}

pub fn ask_name(
    ui: &mut Ui,
    place: SpeciesPlace,
    name: &mut String,
    is_new: &mut bool,
    saved: &BTreeMap<String, Plant>,
) -> Option<Intent> {
    ui.label("It is then offered in every scene, and travels inside those that use it.");
    let mut field = TextEdit::singleline(name).desired_width(f32::INFINITY).show(ui);
    let response = theme::named((*field.response).clone(), WidgetType::TextEdit, "Its name");
    if !ui.is_sizing_pass() && std::mem::take(is_new) {
        response.request_focus();
        field.state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(name.chars().count()))));
        field.state.store(ui.ctx(), response.id);
    }
    let name = name.trim().to_owned();
    if let Some(why) = name_problem(&name) {
        ui.colored_label(theme::ERROR, why);
        return None;
    }
    let is_entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    let verb = if saved.contains_key(&name) { "Replace your earlier one" } else { "Save it" };
    let buttons = ui.horizontal(|ui| {
        [theme::main_button(verb), Button::new("Also as a file…")].map(|button| ui.add(button).clicked())
    });
    let [saves, to_file] = buttons.inner;
    (saves || to_file || is_entered).then_some(Intent::NameSpecies { place, name, to_file })
}
