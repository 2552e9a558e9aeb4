//! Every setting of the selected layer or of the scene, built from the settings' declarations.

mod buds;
mod chances;
mod chief;
mod form;
mod info;
mod initiator;
mod keyframes;
mod moment;
mod numbers;
mod pickers;
mod plot;
mod ramp;
mod rules;
mod species;
mod warp;
mod woods;

use std::sync::Arc;

use egui::{Button, CollapsingHeader, ScrollArea, TextEdit, Ui};

use self::form::Form;
use self::info::SettingInfo;
use self::keyframes::Keyframes;
use super::actions::Action;
use super::buttons::button;
use super::editing::Document;
use super::editing::keyframes::layer_path;
use super::editing::species::SpeciesPlace;
use super::intent::Intent;
use super::task::Waker;
use super::theme;
use crate::plants::Plant;
use crate::scene::Composition;
use crate::settings::{Choice, Declaration, Path, Problem};
use crate::world::Role;

const SCROLL_BAR_WIDTH: f32 = 6.0;
/// Of the buttons beside a layer's name.
const HEADER_BUTTONS_WIDTH: f32 = 122.0;

#[derive(Default)]
pub struct Inspector {
    buds: buds::BudPlot,
    initiator: initiator::MeasureCache,
    typed_name: Option<TypedName>,
    copies: Option<WorkingCopies>,
    /// The path of the list of colours under the pointer.
    pub hovered_colors: Option<Path>,
}

/// A name that is still being typed.
struct TypedName {
    layer: usize,
    text: String,
}

/// Copies of the document's settings, which last until it is edited.
struct WorkingCopies {
    source: Arc<Composition>,
    /// What the widgets change.
    edited: Composition,
    /// As the keyframes have them at this moment.
    now: Composition,
}

pub struct Inspected<'a> {
    pub document: &'a Document,
    /// A layer, or else the scene itself.
    pub selected: Option<usize>,
    /// A plant of that layer that has been clicked.
    pub species: Option<SpeciesPlace>,
    pub time: f64,
    /// Those of the landscape that shows, unless another layer is selected.
    pub woods: Option<&'a crate::landscape::WoodsReport>,
    pub problems: Vec<&'a Problem>,
    pub wake: &'a Waker,
}

impl Inspector {
    /// A layer's name, and the buttons that vary it.
    fn header(&mut self, ui: &mut Ui, layer: usize, name: &str) -> Vec<Intent> {
        let mut intents = Vec::new();
        ui.horizontal(|ui| {
            let typed = self.typed_name.take().filter(|typed| typed.layer == layer);
            let mut name = typed.map_or_else(|| name.to_owned(), |typed| typed.text);
            let field = TextEdit::singleline(&mut name)
                .id_salt(("name", layer))
                .hint_text("Layer name")
                .desired_width(ui.available_width() - HEADER_BUTTONS_WIDTH);
            let response = ui.add(field).on_hover_text("The layer's name");
            if response.lost_focus() {
                intents.push(Intent::RenameLayer { layer, name });
            } else if response.has_focus() {
                self.typed_name = Some(TypedName { layer, text: name });
            }
            if theme::icon_button(ui, "🎲", "Reroll this layer").clicked() {
                intents.push(Intent::RerollLayer(layer));
            }
            intents.extend(button(ui, Button::new("Variations"), Action::Variations));
        });
        intents
    }

    pub fn hour_and_season(&mut self, ui: &mut Ui, inspected: &Inspected) -> Option<Intent> {
        self.with_form(inspected, |form, edited| moment::show(ui, form, edited))
    }

    pub fn settings(&mut self, ui: &mut Ui, inspected: &Inspected) -> Vec<Intent> {
        let layers = &inspected.document.composition().layers;
        let mut intents =
            inspected.selected.map(|layer| self.header(ui, layer, &layers[layer].name)).unwrap_or_default();
        let scroll = ScrollArea::vertical().id_salt((
            "inspector",
            inspected.selected,
            inspected.species.map(|place| place.entry),
        ));
        let shown = scroll.min_scrolled_height(30.0).auto_shrink(false).show(ui, |ui| {
            ui.set_max_width(ui.available_width() - SCROLL_BAR_WIDTH);
            let edited = self.with_form(inspected, |form, edited| show_settings(ui, form, edited, inspected));
            inspected.woods.into_iter().for_each(|report| woods::show(ui, report));
            if let Some(layer) = inspected.selected {
                self.buds.show(ui, &inspected.document.scene, layer, inspected.time, inspected.wake);
            }
            edited
        });
        intents.extend(shown.inner);
        intents
    }

    /// Gives what `show` has changed in a copy of the settings, or else has asked for.
    fn with_form(&mut self, inspected: &Inspected, show: impl FnOnce(&mut Form, &mut Composition)) -> Option<Intent> {
        let &Inspected { document, selected, time, ref problems, wake, .. } = inspected;
        let source = document.composition();
        self.copies.take_if(|copies| !Arc::ptr_eq(&copies.source, source));
        let WorkingCopies { edited, now, .. } = self.copies.get_or_insert_with(|| WorkingCopies {
            source: source.clone(),
            edited: Composition::clone(source),
            now: source.at(time),
        });
        let mut form = Form {
            scene: &document.scene,
            selected,
            problems,
            wake,
            initiator: &mut self.initiator,
            keyframes: Keyframes::new(document, now, time),
            intent: None,
            hovered_colors: None,
            shown_first: Vec::new(),
        };
        show(&mut form, edited);
        let asked = form.intent.take();
        self.hovered_colors = form.hovered_colors.take();
        form.keyframes.write_into(edited);
        let edited = self.copies.take_if(|copies| copies.edited != **source);
        edited.map(|copies| Intent::EditSettings(Box::new(copies.edited))).or(asked)
    }
}

fn show_settings(
    ui: &mut Ui,
    form: &mut Form,
    edited: &mut Composition,
    &Inspected { document, selected, species, .. }: &Inspected,
) {
    let source = document.composition();
    // A plant that is written out in its own layer has all its settings below.
    let place =
        species.filter(|place| place.entry.is_some() || place.written(source).and_then(Plant::reference).is_some());
    if let Some((place, (written, plant))) =
        place.and_then(|place| Some((place, place.written(source).zip(place.plant(source, &document.scene))?)))
    {
        let intent = ui
            .push_id("clicked species", |ui| {
                species::show(ui, form, (place, place.path(source)), written.label(), plant)
            })
            .inner;
        form.intent = intent.or(form.intent.take());
        ui.separator();
        theme::heading(ui, "Its layer");
    }
    let more = CollapsingHeader::new("More").id_salt("more");
    let Some(index) = selected else {
        let info = SettingInfo { path: Path::default(), declaration: Declaration::new("", ""), label: String::new() };
        form.chief(ui, edited, "Scene", &info);
        more.show(ui, |ui| form.fields_except(ui, edited, &info.path, &["version", "layers", "daylight"]));
        return;
    };
    let (path, layer) = (layer_path(index), &mut edited.layers[index]);
    let info = SettingInfo { path: path.with("figure"), declaration: *layer.figure.chosen(), label: String::new() };
    let is_named = layer.figure.plant().and_then(Plant::reference).is_some();
    if is_named {
        form.figure(ui, &mut layer.figure, &info.path);
    } else if let Some(settings) = layer.figure.payload() {
        form.graphical_editor(ui, settings, &info);
        form.chief(ui, settings, info.declaration.name, &info);
        form.shown_first.push(info.path.clone());
    }
    // A fault is not to be folded away.
    let is_hidden = |problem: &&Problem| {
        let is_shown = |own: &Path| *own != info.path && problem.path.starts_with(own);
        problem.path.starts_with(&path) && !problem.is_unused() && !form.shown_first.iter().any(is_shown)
    };
    more.open(form.problems.iter().any(is_hidden).then_some(true)).show(ui, |ui| {
        if !is_named {
            form.figure(ui, &mut layer.figure, &info.path);
        }
        ui.add_space(6.0);
        theme::heading(ui, "Place and time");
        let left_out: &[&str] = match layer.figure.role() {
            Role::Plant => &["name", "figure"],
            Role::Forest | Role::Landscape => &["name", "figure", "on", "shadows", "yaw", "tilt"],
            _ => &["name", "figure", "on", "shadows", "yaw", "tilt", "events"],
        };
        form.fields_except(ui, layer, &path, left_out);
    });
}
