//! What the widgets know of the keyframes, and the keys that they ask for.

use egui::{Color32, Sense, Ui, WidgetType, vec2};

use super::info::SettingInfo;
use crate::sandbox::editing::Document;
use crate::sandbox::editing::keyframes::{self, Value};
use crate::sandbox::theme;
use crate::scene::{Composition, Track};
use crate::settings::{Path, Setting, resolve};

pub const KEY_BUTTON_WIDTH: f32 = 12.0;

enum KeyEdit {
    Put(Path, Value),
    Clear(Path),
}

pub struct Keyframes<'a> {
    document: &'a Document,
    /// The settings as the keyframes have them at `time`.
    pub now: &'a mut Composition,
    pub time: f64,
    edits: Vec<KeyEdit>,
}

impl<'a> Keyframes<'a> {
    /// Brings `now`, a copy of the document's settings, to `time`.
    pub fn new(document: &'a Document, now: &'a mut Composition, time: f64) -> Self {
        for track in &document.composition().keyframes {
            // One that is being typed, or that leads into a named species, has no widget to show it.
            let _ = track.apply(now, time);
        }
        Self { document, now, time, edits: Vec::new() }
    }

    pub fn track(&self, path: &Path) -> Option<&'a Track> {
        keyframes::find(self.document.track_targets(), path).map(|index| &self.document.composition().keyframes[index])
    }

    /// The setting at `path` as it is at this moment.
    pub fn setting_now(&mut self, path: &Path) -> Option<&mut dyn Setting> {
        Some(resolve(self.now, path).ok()?.value)
    }

    pub fn put(&mut self, path: Path, value: Value) {
        self.edits.push(KeyEdit::Put(path, value));
    }

    /// The diamond that sets or removes a key. Returns whether it was clicked.
    pub fn button(&mut self, ui: &mut Ui, info: &SettingInfo, value: Value) -> bool {
        let track = self.track(&info.path);
        let has_key = track.is_some_and(|track| keyframes::has_key(track, self.time));
        let (place, response) = ui.allocate_exact_size(vec2(KEY_BUTTON_WIDTH, 20.0), Sense::click());
        let rim =
            if track.is_some() || response.hovered() { theme::HIGHLIGHT } else { theme::MUTED.gamma_multiply(0.7) };
        let fill = if has_key { theme::HIGHLIGHT } else { Color32::TRANSPARENT };
        ui.painter().add(theme::diamond(place.center(), 4.0, fill, rim));
        let help = match (has_key, track) {
            (true, _) => "Remove the keyframe at this moment",
            (_, Some(_)) => "Set a keyframe at this moment. Easing and looping are under Scene, keyframes.",
            _ => "Animate: set a keyframe at this moment, then move in time and change the value",
        };
        let is_clicked = theme::named(response, WidgetType::Button, &format!("Keyframe {}", info.label))
            .on_hover_text(help)
            .clicked();
        if is_clicked {
            let path = info.path.clone();
            self.edits.push(if has_key { KeyEdit::Clear(path) } else { KeyEdit::Put(path, value) });
        }
        is_clicked
    }

    /// Carries out what the widgets asked for.
    pub fn write_into(self, composition: &mut Composition) {
        for edit in self.edits {
            match edit {
                KeyEdit::Put(path, value) => keyframes::put(composition, &path, self.time, value),
                KeyEdit::Clear(path) => {
                    if let Some(track) = keyframes::find(&composition.track_targets(), &path) {
                        keyframes::clear(composition, track, self.time);
                    }
                }
            }
        }
    }
}
