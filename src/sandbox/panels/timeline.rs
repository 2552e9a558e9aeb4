//! Play, pause and scrub, with the keyframes on the way.

use egui::{
    Align, Button, CursorIcon, DragValue, Id, Layout, Pos2, Rect, Response, RichText, Sense, Shape, Slider, Stroke,
    StrokeKind, Ui, WidgetInfo, WidgetType, pos2, remap_clamp, vec2,
};

use super::hints::Hint;
use crate::landscape::Calendar;
use crate::limits::grouped;
use crate::sandbox::actions::Action;
use crate::sandbox::buttons::{button, icon};
use crate::sandbox::editing::{Document, keyframes, shots};
use crate::sandbox::intent::Intent;
use crate::sandbox::playback::Playback;
use crate::sandbox::theme;
use crate::scene::Track;

pub struct Timeline<'a> {
    pub document: &'a Document,
    pub playback: &'a Playback,
    /// The layer whose keys stand out.
    pub selected: Option<usize>,
    pub buds: usize,
    /// Of a landscape's woods.
    pub calendar: Option<Calendar>,
}

pub fn show(ui: &mut Ui, timeline: &Timeline) -> Vec<Intent> {
    let &Timeline { document, playback, buds, calendar, .. } = timeline;
    let mut intents = Vec::new();
    let is_narrow = ui.available_width() < 800.0;
    let has_two_rows = ui.available_width() < 600.0;
    if has_two_rows {
        intents.extend(scrubber(ui, timeline));
    }
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        intents.extend(icon(ui, "⏮", Action::Restart));
        intents.extend(icon(ui, "⏪", Action::StepBack));
        intents.extend(icon(ui, if playback.playing { "⏸" } else { "⏵" }, Action::Play));
        intents.extend(icon(ui, "⏩", Action::StepForward));
        if ui.selectable_label(playback.looping, "🔁").on_hover_text("Start again at the end").clicked() {
            intents.push(Intent::ToggleLooping);
        }
        match calendar.filter(|calendar| calendar.pace > 0.0) {
            Some(calendar) => intents.extend(years(ui, calendar, playback, is_narrow)),
            None => {
                let mut speed = playback.speed;
                let field = DragValue::new(&mut speed).range(0.05..=16.0).speed(0.02).max_decimals(2).suffix("×");
                intents.extend(ui.add(field).on_hover_text("Speed").changed().then_some(Intent::SetSpeed(speed)));
            }
        }
        if has_two_rows {
            return;
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            intents.extend(button(ui, Button::new("Reroll"), Action::Reroll));
            let mut seed = document.composition().seed;
            if ui.add(DragValue::new(&mut seed).speed(0.1).prefix("seed ")).changed() {
                intents.push(Intent::SetSeed(seed));
            }
            let readout = |ui: &mut Ui, width: f32, text: String| {
                ui.allocate_ui_with_layout(vec2(width, 20.0), Layout::right_to_left(Align::Center), |ui| {
                    ui.set_min_width(width);
                    ui.add_space(6.0);
                    ui.label(RichText::new(text).color(theme::MUTED));
                });
            };
            if calendar.is_none() && !is_narrow {
                readout(ui, 104.0, format!("{} buds", grouped(buds as u64)));
            }
            let start =
                ui.add_enabled(playback.time > 0.0, Button::new(if is_narrow { "⏭" } else { "Start from here" }));
            let start = theme::named(start, WidgetType::Button, "Start from here")
                .on_hover_text("Makes this moment the scene's beginning, with all that has grown and been done");
            intents.extend(start.clicked().then_some(Intent::StartFrom(playback.time)));
            readout(ui, 50.0, format!("{:.1} s", playback.time));
            intents.extend(scrubber(ui, timeline));
        });
    });
    intents
}

/// The year, and how fast the years pass.
fn years(ui: &mut Ui, calendar: Calendar, playback: &Playback, is_narrow: bool) -> Vec<Intent> {
    /// In years a second.
    const FASTEST: f64 = 50.0;
    let (mut intents, mut pace) = (Vec::new(), calendar.pace * playback.speed);
    ui.separator();
    intents.extend(icon(ui, "−", Action::YearBack));
    ui.add_sized(
        [62.0, 20.0],
        egui::Label::new(RichText::new(format!("Year {}", calendar.year(playback.time))).strong()),
    );
    intents.extend(icon(ui, "+", Action::YearForward));
    ui.spacing_mut().slider_width = if is_narrow { 40.0 } else { 90.0 };
    let range = (0.1 * calendar.pace).min(0.1)..=FASTEST.max(calendar.pace);
    let slider = ui.add(Slider::new(&mut pace, range).logarithmic(true).show_value(false));
    Hint::Century.point_at(ui.ctx(), slider.rect);
    intents.extend(
        theme::named(slider, WidgetType::Slider, "Years a second")
            .changed()
            .then_some(Intent::SetSpeed(pace / calendar.pace)),
    );
    if ui.available_width() < 80.0 {
        return intents;
    }
    let text = format!("{} a second", crate::world::explanation::short((pace * 100.0).round() / 100.0));
    let usual = ui.add_sized(
        [if is_narrow { 0.0 } else { 92.0 }, 20.0],
        Button::new(RichText::new(text).color(theme::MUTED)).frame_when_inactive(false),
    );
    intents.extend(usual.on_hover_text("Click for the scene's own pace").clicked().then_some(Intent::SetSpeed(1.0)));
    intents
}

/// With the keys and the shots, which can be dragged along it.
fn scrubber(ui: &mut Ui, &Timeline { document, playback, selected, .. }: &Timeline) -> Option<Intent> {
    let (place, response) = ui.allocate_exact_size(vec2(ui.available_width().max(40.0), 22.0), Sense::click_and_drag());
    let (composition, time) = (document.composition(), playback.time);
    response.widget_info(|| WidgetInfo::slider(true, time, "Time"));
    let (rail, length) = (place.shrink2(vec2(12.0, 9.0)), composition.duration.max(time).max(1e-9));
    let at = |time: f64| pos2(rail.left() + rail.width() * (time / length).clamp(0.0, 1.0) as f32, rail.center().y);
    let painter = ui.painter();
    painter.rect_filled(rail, 2, ui.visuals().widgets.inactive.bg_fill);
    painter.rect_filled(
        Rect::from_min_max(rail.min, pos2(at(time).x, rail.bottom())),
        2,
        ui.visuals().selection.bg_fill,
    );

    let time_at = |response: &Response| {
        Some(f64::from(remap_clamp(response.interact_pointer_pos()?.x, rail.x_range(), 0.0..=1.0)) * length)
    };
    let mut intent = time_at(&response).map(Intent::Seek);
    let handle = |id: Id, center: Pos2, name: String| {
        let own = ui.interact(Rect::from_center_size(center, vec2(10.0, 12.0)), id, Sense::click_and_drag());
        theme::named(own, WidgetType::Button, &name).on_hover_text(name).on_hover_cursor(CursorIcon::ResizeHorizontal)
    };
    for (index, (track, target)) in composition.keyframes.iter().zip(document.track_targets()).enumerate() {
        let is_selected = selected
            .is_none_or(|layer| target.as_ref().is_some_and(|path| path.starts_with(&keyframes::layer_path(layer))));
        let color = if is_selected { theme::HIGHLIGHT } else { theme::MUTED };
        for (number, key) in track.times().into_iter().enumerate() {
            painter.add(theme::diamond(at(key), 5.0, color, theme::PANEL));
            let mark = handle(response.id.with((index, number)), at(key), format!("{} at {key} s", track.path));
            // Keys of one moment lie on each other, and go together.
            if mark.drag_started() {
                let of_track =
                    |(index, own): (usize, &Track)| Some((index, own.times().iter().position(|time| *time == key)?));
                ui.data_mut(|data| {
                    data.insert_temp(
                        mark.id,
                        Vec::from_iter(composition.keyframes.iter().enumerate().filter_map(of_track)),
                    )
                });
            }
            let keys = ui.data(|data| data.get_temp::<Vec<(usize, usize)>>(mark.id)).filter(|keys| {
                keys.iter().all(|key| composition.keyframes.get(key.0).is_some_and(|track| key.1 < track.times().len()))
            });
            if let Some((time, keys)) = time_at(&mark).zip(keys).filter(|_| mark.dragged()) {
                intent = Some(Intent::MoveKeys { keys, time });
            } else if mark.clicked() {
                intent = Some(Intent::Seek(key));
            }
        }
    }
    for (layer, own) in composition.layers.iter().enumerate() {
        for (index, shot) in shots::of(own).iter().enumerate().filter(|(_, shot)| shot.time >= 0.0) {
            let center = at(shot.time) - vec2(0.0, 7.0);
            painter.rect(
                Rect::from_center_size(center, vec2(11.0, 8.0)),
                2,
                theme::TEXT,
                Stroke::new(1.0, theme::PANEL),
                StrokeKind::Outside,
            );
            let mark = handle(response.id.with(("shot", layer, index)), center, format!("Shot {}", index + 1))
                .on_hover_text("Drag it to another moment. A right click removes it");
            if let Some(time) = time_at(&mark).filter(|_| mark.dragged()) {
                intent = Some(Intent::MoveShot { layer, index, time });
            } else if mark.secondary_clicked() {
                intent = Some(Intent::RemoveShot(layer, index));
            } else if mark.clicked() {
                intent = Some(Intent::Seek(shot.time));
            }
        }
    }
    for layer in &composition.layers {
        let events = layer.all_events().filter(|(_, event)| event.time >= 0.0);
        painter
            .extend(events.map(|(_, event)| Shape::circle_filled(at(event.time) + vec2(0.0, 7.0), 2.0, theme::ACCENT)));
    }
    painter.vline(at(time).x, place.y_range().shrink(2.0), Stroke::new(2.5, theme::ACCENT));
    intent
}
