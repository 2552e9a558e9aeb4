//! The species of a plant that has been clicked, with the settings that matter most at the top.

use egui::{Button, CollapsingHeader, RichText, Ui};

use super::form::Form;
use super::info::SettingInfo;
use crate::plants::Plant;
use crate::sandbox::editing::species::SpeciesPlace;
use crate::sandbox::intent::{Intent, SpeciesUse};
use crate::sandbox::theme;
use crate::settings::{Choice, Declaration, Path};

/// `path` is that of its figure.
pub fn show(
    ui: &mut Ui,
    form: &mut Form,
    (place, path): (SpeciesPlace, Path),
    name: &str,
    plant: &Plant,
) -> Option<Intent> {
    let (mut intent, mut edited) = (None, plant.clone());
    ui.horizontal_wrapped(|ui| {
        let choose = ui.add(Button::new(RichText::new(name).strong())).on_hover_text("Choose another species");
        if theme::named(choose, egui::WidgetType::Button, &format!("Species {name}")).clicked() {
            intent = Some(Intent::ChooseSpecies(SpeciesUse::Setting(path.clone())));
        }
        if ui.button("Save as species").on_hover_text("Gives it a name, under which every scene offers it").clicked() {
            intent = Some(Intent::SaveAsSpecies(place));
        }
    });
    let info =
        SettingInfo { path, declaration: Declaration { animates: false, ..*plant.chosen() }, label: name.into() };
    form.chief(ui, &mut edited, plant.chosen().name, &info);
    CollapsingHeader::new("More of its settings").show(ui, |ui| {
        edited.payload().into_iter().for_each(|settings| form.inside(ui, settings, &info));
    });
    intent.or((edited != *plant).then(|| Intent::EditSpecies(place, Box::new(edited))))
}
