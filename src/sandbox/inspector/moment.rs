//! The hour and the season, which bear on every layer.

use egui::{Button, Ui, WidgetType};

use super::form::Form;
use super::info::SettingInfo;
use crate::sandbox::editing::keyframes::{SAME_MOMENT, Value};
use crate::sandbox::theme;
use crate::scene::Composition;
use crate::settings::Declaration;
use crate::world::{Daylight, Seasons};

/// Each with the phase of the year that shows it best, and that at which it ends.
const SEASONS: [(&str, f64, f64); 4] =
    [("Spring", 0.14, 0.25), ("Summer", 0.32, 0.5), ("Autumn", 0.62, 0.75), ("Winter", 0.9, 1.0)];

pub fn show(ui: &mut Ui, form: &mut Form, Composition { daylight, seasons, .. }: &mut Composition) {
    let doc = "Lights the whole scene by the time of day. The sun rises at 6 and sets at 18.";
    let declaration =
        Declaration { unit: " h", ..Declaration::new("hour", doc).range(-2400.0, 2400.0).slider(0.0, 24.0) };
    let info = SettingInfo { path: "daylight.hour".into(), declaration, label: "hour".into() };
    ui.horizontal(|ui| {
        let (mut is_on, before) = (daylight.is_some(), daylight.unwrap_or_default().hour);
        let mut hour = before;
        theme::named(ui.checkbox(&mut is_on, "hour"), WidgetType::Checkbox, "daylight").on_hover_text(doc);
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.multiply_opacity(if is_on { 1.0 } else { 0.5 });
        form.small(ui, &mut hour, &info);
        *daylight = (is_on || hour != before).then_some(Daylight { hour });
    });
    let passes = seasons.is_some_and(|own| !own.is_held());
    let doc = "Keyframes on it lead from season to season";
    let info = SettingInfo {
        path: "seasons.start".into(),
        declaration: Declaration::new("season", doc),
        label: "season".into(),
    };
    let keyed = form.keyframes.track(&info.path).and_then(|track| track.number_at(form.keyframes.time));
    let years = keyed.unwrap_or(seasons.map_or(SEASONS[1].1, |own| own.start));
    let phase = years.rem_euclid(1.0);
    let held = SEASONS.iter().position(|(.., end)| phase < *end).filter(|_| !passes);
    ui.horizontal_wrapped(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (1.0, 4.0);
        for (index, (name, start, _)) in SEASONS.into_iter().enumerate() {
            if theme::named(
                ui.add(Button::selectable(held == Some(index), name)),
                WidgetType::Button,
                &format!("{name} season"),
            )
            .clicked()
                && held != Some(index)
            {
                if let Some(track) = form.keyframes.track(&info.path) {
                    // The year only goes forwards from the key before.
                    let before = track
                        .keys
                        .iter()
                        .rfind(|key| key.0 < form.keyframes.time - SAME_MOMENT)
                        .map_or(0.0, |key| key.1);
                    form.keyframes.put(info.path.clone(), Value::Number((before - start - 1e-6).ceil() + start));
                } else {
                    // Summer is how a scene without seasons looks.
                    *seasons = (index != 1).then_some(Seasons { year: Some(0.0), start, everywhere: true });
                }
            }
        }
        if ui.add(Button::selectable(passes, "All year")).on_hover_text("The seasons pass").clicked() && !passes {
            *seasons = Some(Seasons { year: None, start: phase, everywhere: true });
        }
        if form.keyframes.button(ui, &info, Value::Number(years)) && !passes {
            *seasons = Some(Seasons { year: Some(0.0), start: phase, everywhere: true });
        }
    });
    ui.separator();
}
