//! A widget for each kind of setting, nested as the settings are.

use egui::{Label, RichText, TextEdit, Ui, WidgetType};

use super::info::SettingInfo;
use super::keyframes::Keyframes;
use super::{chances, initiator, numbers, pickers, ramp, rules, warp};
use crate::drawing::Color;
use crate::figures::as_plant;
use crate::forest::{Event, SpeciesEntry};
use crate::landscape::WeightedPlant;
use crate::patterns::{circles::Warp, lattice::Lattice};
use crate::plants::Plant;
use crate::plants::reffye::Reffye;
use crate::sandbox::intent::{Intent, SpeciesUse};
use crate::sandbox::task::Waker;
use crate::sandbox::theme;
use crate::scene::{Scene, Track};
use crate::settings::{
    Choice, Declaration, Field, List, Optional, Path, Problem, Setting, SettingMut, SettingRef, Table, write,
};

/// In characters.
const LONGEST_ITEM_LABEL: usize = 28;

/// Of a setting that has no effect.
const UNUSED_OPACITY: f32 = 0.4;

/// What the widgets need to know of the scene.
pub struct Form<'a> {
    pub scene: &'a Scene,
    pub selected: Option<usize>,
    pub problems: &'a [&'a Problem],
    pub wake: &'a Waker,
    pub initiator: &'a mut initiator::MeasureCache,
    pub keyframes: Keyframes<'a>,
    /// What a button asked for, besides changes of the settings.
    pub intent: Option<Intent>,
    /// The list of colours under the pointer.
    pub hovered_colors: Option<Path>,
    /// What has been shown among the chief settings.
    pub shown_first: Vec<Path>,
}

/// Whether its widget fits beside its label.
fn is_small(value: &dyn Setting) -> bool {
    match value.view() {
        SettingRef::Switch(_) | SettingRef::Number(_) | SettingRef::Text(_) | SettingRef::Color(_) => true,
        SettingRef::Tuple(parts) => {
            parts.into_iter().all(|part| matches!(part.view(), SettingRef::Number(_) | SettingRef::Color(_)))
        }
        _ => false,
    }
}

/// What an item of a list is better known by than its index.
fn item_label(item: &dyn Setting) -> Option<String> {
    let label = match item.downcast_ref::<Track>() {
        Some(track) => track.path.trim_start_matches("layers.").replace(".figure", ""),
        None if let Some(entry) = item.downcast_ref::<WeightedPlant>() => entry.figure.label().to_owned(),
        None if let Some(event) = item.downcast_ref::<Event>() => {
            format!("{} at {} s", event.act.chosen().name, event.time)
        }
        None => item.downcast_ref::<SpeciesEntry>()?.figure.label().to_owned(),
    };
    Some(label.chars().take(LONGEST_ITEM_LABEL).collect())
}

impl Form<'_> {
    pub fn figure(&mut self, ui: &mut Ui, figure: &mut (impl Choice + Setting), path: &Path) {
        let info = SettingInfo { path: path.clone(), declaration: *figure.chosen(), label: "species".into() };
        let Some(Plant::Species(species)) = as_plant(figure) else {
            return figure.payload().into_iter().for_each(|settings| self.inside(ui, settings, &info));
        };
        if info.row(ui, |ui| pickers::species(ui, &mut species.0)) {
            self.intent = Some(Intent::ChooseSpecies(SpeciesUse::Setting(path.clone())));
        }
        let customise = ui
            .button("Customise this plant")
            .on_hover_text("Copies the species into the scene, where all its settings can be changed");
        let plant = self.scene.species.get(&species.0).filter(|_| customise.clicked());
        if let Some((own, plant)) = as_plant(figure).zip(plant) {
            *own = plant.clone();
        }
    }

    /// A setting that `daylight` gives until the user takes it over.
    fn automatic(&mut self, ui: &mut Ui, setting: &mut dyn Optional, info: &SettingInfo) {
        let (is_own, has_daylight) = (
            setting.value().is_some() || self.keyframes.track(&info.path).is_some(),
            self.keyframes.now.daylight.is_some(),
        );
        if has_daylight && !is_own {
            let button = info.row(ui, |ui| {
                theme::named(ui.small_button("by daylight"), WidgetType::Button, &format!("Set {}", info.label))
            });
            if button.on_hover_text("Click to set it yourself").clicked() {
                setting.fill();
            }
            return;
        }
        let was_set = setting.value().is_some();
        let before = write(setting.fill());
        self.setting(ui, setting.fill(), info);
        let is_given_back =
            has_daylight && was_set && ui.small_button(format!("Leave {} to daylight", info.label)).clicked();
        if is_given_back || !was_set && write(setting.fill()) == before {
            setting.clear();
        }
    }

    pub fn fields_except(&mut self, ui: &mut Ui, record: &mut dyn Setting, path: &Path, left_out: &[&str]) {
        if let SettingMut::Record(fields) = record.view_mut() {
            self.fields(ui, fields.into_iter().filter(|field| !left_out.contains(&field.declaration.name)), path, true);
        }
    }

    fn fields<'a>(&mut self, ui: &mut Ui, fields: impl Iterator<Item = Field<'a>>, path: &Path, animates: bool) {
        for Field { declaration, value } in fields {
            let declaration = Declaration { animates: animates && declaration.animates, ..*declaration };
            self.setting(
                ui,
                value,
                &SettingInfo {
                    path: path.with(declaration.name),
                    declaration,
                    label: declaration.name.replace('_', " "),
                },
            );
        }
    }

    pub fn setting(&mut self, ui: &mut Ui, value: &mut dyn Setting, info: &SettingInfo) {
        if self.shown_first.contains(&info.path) {
            return;
        }
        let mut known = self.scene.unused.iter().chain(self.problems.iter().copied());
        let unused = known.find(|problem| problem.is_unused() && problem.path == info.path);
        let shown = ui.push_id(&info.path, |ui| {
            // It stays open to edits, so that a value which draws a warning can be taken back.
            if unused.is_some() {
                ui.multiply_opacity(UNUSED_OPACITY);
            }
            if let Some(colors) = value.downcast::<Vec<Color>>() {
                ramp::show(ui, &mut self.keyframes, colors, info);
                if ui.rect_contains_pointer(ui.min_rect()) {
                    self.hovered_colors = Some(info.path.clone());
                }
            } else if let Some(lines) = value.downcast::<Vec<String>>() {
                rules::show(ui, lines, info, self.problems);
            } else if let Some(plant) = value.downcast::<Plant>() {
                info.row(ui, |ui| pickers::variant(ui, plant, info));
                self.figure(ui, plant, &info.path);
            } else if let Some(ground) = value.downcast::<Option<String>>().filter(|_| info.declaration.name == "on") {
                let behind = &self.keyframes.now.layers[..self.selected.unwrap_or(0)];
                info.row(ui, |ui| pickers::ground(ui, ground, behind));
            } else {
                self.generic_widget(ui, value, info);
            }
        });
        if let Some(problem) = unused.filter(|_| shown.response.contains_pointer()) {
            shown.response.show_tooltip_text(&problem.cause);
        }
        // Shown even if the part at fault is folded away.
        let is_here =
            |problem: &&Problem| problem.path.starts_with(&info.path) && problem.path.0.len() <= info.path.0.len() + 1;
        for problem in
            self.problems.iter().copied().filter(is_here).filter(|_| !matches!(value.view(), SettingRef::Record(..)))
        {
            let text = problem.help.iter().fold(problem.cause.clone(), |cause, help| format!("{cause}; {help}"));
            let color = if problem.is_error() { theme::ERROR } else { theme::HIGHLIGHT };
            ui.add(Label::new(RichText::new(text).small().color(color)).wrap());
            if let Some(remedy) = problem.remedy.as_deref().filter(|_| ui.small_button("Apply the hint").clicked()) {
                self.intent = Some(Intent::ApplyRemedy(remedy.clone()));
            }
        }
    }

    fn generic_widget(&mut self, ui: &mut Ui, value: &mut dyn Setting, info: &SettingInfo) {
        if is_small(value) {
            return info.row(ui, |ui| self.small(ui, value, info));
        }
        match value.view_mut() {
            SettingMut::Optional(optional) if optional.is_automatic() => self.automatic(ui, optional, info),
            SettingMut::Optional(optional) => {
                let (was_set, mut is_set) = (optional.value().is_some(), optional.value().is_some());
                let mut tick =
                    |ui: &mut Ui| _ = theme::named(ui.checkbox(&mut is_set, ""), WidgetType::Checkbox, &info.label);
                match optional.value().map(|inner| (is_small(inner), inner)) {
                    Some((false, inner)) => {
                        info.section(ui, inner, |ui, _| tick(ui), |ui, inner| self.inside(ui, inner, info))
                    }
                    inner => info.row(ui, |ui| {
                        ui.spacing_mut().interact_size.x = 14.0;
                        tick(ui);
                        inner.into_iter().for_each(|(_, inner)| self.small(ui, inner, info));
                    }),
                }
                match (was_set, is_set) {
                    (true, false) => optional.clear(),
                    (false, true) => numbers::start_in_range(optional.fill(), &info.declaration),
                    _ => {}
                }
            }
            SettingMut::Choice(choice) => self.choice(ui, choice, info),
            _ => info.section(ui, value, |_, _| {}, |ui, value| self.inside(ui, value, info)),
        }
    }

    /// The parts of a setting, without its label.
    pub fn inside(&mut self, ui: &mut Ui, value: &mut dyn Setting, info: &SettingInfo) {
        if !self.shown_first.contains(&info.path) {
            self.graphical_editor(ui, value, info);
        }
        if is_small(value) {
            return info.row(ui, |ui| self.small(ui, value, info));
        }
        match value.view_mut() {
            SettingMut::Record(fields) => self.fields(ui, fields.into_iter(), &info.path, info.declaration.animates),
            SettingMut::Tuple(parts) => {
                parts
                    .into_iter()
                    .zip(["from", "to"])
                    .enumerate()
                    .for_each(|(index, (part, label))| self.setting(ui, part, &info.item(index, label)));
            }
            SettingMut::List(list) => self.list(ui, list, info),
            SettingMut::Table(table) => self.table(ui, table, info),
            _ => self.generic_widget(ui, value, info),
        }
    }

    /// The editor that stands above a record's fields, if it has one.
    pub fn graphical_editor(&mut self, ui: &mut Ui, value: &mut dyn Setting, info: &SettingInfo) {
        if let Some(plant) = value.downcast::<Reffye>() {
            chances::show(ui, plant);
        } else if let Some(lattice) = value.downcast::<Lattice>() {
            let is_valid = !self.problems.iter().any(|problem| problem.is_error());
            let key = self.selected.filter(|_| is_valid).map(|layer| self.keyframes.now.layer_key(layer));
            initiator::show(ui, lattice, key, self.initiator, self.wake);
        } else if let Some(warp) = value.downcast::<Warp>() {
            warp::show(ui, &mut self.keyframes, warp, info);
        }
    }

    pub fn small(&mut self, ui: &mut Ui, value: &mut dyn Setting, info: &SettingInfo) {
        match value.view_mut() {
            SettingMut::Switch(switch) => _ = theme::named(ui.checkbox(switch, ""), WidgetType::Checkbox, &info.label),
            SettingMut::Text(text) => _ = ui.add(TextEdit::singleline(text).desired_width(ui.available_width() - 8.0)),
            SettingMut::Tuple(parts) => (0..).zip(parts).for_each(|(index, part)| {
                numbers::scalar(
                    ui,
                    &mut self.keyframes,
                    part,
                    &info.item(index, format!("{} {index}", info.label)),
                    false,
                )
            }),
            _ => numbers::scalar(ui, &mut self.keyframes, value, info, true),
        }
    }

    fn choice(&mut self, ui: &mut Ui, choice: &mut dyn Choice, info: &SettingInfo) {
        info.row(ui, |ui| pickers::variant(ui, choice, info));
        let info = info.variant(choice.chosen());
        if let Some(payload) = choice.payload() {
            ui.indent("payload", |ui| self.inside(ui, payload, &info));
        }
    }

    fn list(&mut self, ui: &mut Ui, list: &mut dyn List, info: &SettingInfo) {
        let mut removed = None;
        /// Of a longer list, such as a thousand strokes, only the last are shown.
        const MOST_ITEMS: usize = 200;
        let items = list.items();
        let skipped = items.len().saturating_sub(MOST_ITEMS);
        if skipped > 0 {
            ui.weak(format!("The file has {skipped} more before these."));
        }
        for (index, item) in items.into_iter().enumerate().skip(skipped) {
            ui.horizontal_top(|ui| {
                removed = removed.or(theme::icon_button(ui, "🗙", &format!("Remove {} {index}", info.label))
                    .clicked()
                    .then_some(index));
                ui.vertical(|ui| {
                    let label = item_label(item).unwrap_or_else(|| index.to_string());
                    self.setting(ui, item, &info.item(index, label));
                });
            });
        }
        removed.into_iter().for_each(|index| list.remove(index));
        if ui.small_button(format!("Add to {}", info.label)).clicked() {
            list.grow();
        }
    }

    fn table(&mut self, ui: &mut Ui, table: &mut dyn Table, info: &SettingInfo) {
        let mut removed = None;
        for (name, value) in table.entries() {
            ui.horizontal_top(|ui| {
                if theme::icon_button(ui, "🗙", &format!("Remove {name}")).clicked() {
                    removed = Some(name.to_owned());
                }
                ui.vertical(|ui| {
                    self.setting(
                        ui,
                        value,
                        &SettingInfo {
                            path: info.path.with(name),
                            declaration: info.declaration,
                            label: name.to_owned(),
                        },
                    )
                });
            });
        }
        removed.iter().for_each(|name| table.remove(name));
        let id = ui.id().with("new entry");
        let mut name: String = ui.data_mut(|data| data.get_temp(id)).unwrap_or_default();
        ui.horizontal(|ui| {
            ui.add(TextEdit::singleline(&mut name).hint_text("new name").desired_width(110.0));
            if ui.button("Add").clicked() && !name.trim().is_empty() {
                table.entry(std::mem::take(&mut name).trim());
            }
        });
        ui.data_mut(|data| data.insert_temp(id, name));
    }
}
