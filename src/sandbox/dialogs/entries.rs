//! The entries of a Fractint file, to choose one from.

use std::path::Path;

use bevy_egui::egui::Ui;

use super::{Dialog, Status, tiles};
use crate::error::Error;
use crate::fractint::{self, Entry};
use crate::sandbox::studio::{Next, Studio};
use crate::sandbox::thumbnails::Subject;
use crate::scene::Scene;
use crate::text;

const KEY_PREFIX: &str = "entry";

impl Studio {
    pub fn open_entries(&mut self, path: &Path) {
        match text::read_limited(path).map(|bytes| fractint::entries(&text::decode(&bytes))) {
            Ok(entries) if !entries.is_empty() => {
                self.thumbnails.forget(KEY_PREFIX);
                self.dialog = Some(Dialog::Entries(entries));
            }
            Ok(_) => self.news = Some(Err(Error::new(format!("{} has no entries", path.display())))),
            Err(error) => self.news = Some(Err(Error::io("read", path, error))),
        }
    }
}

pub(super) fn show(studio: &mut Studio, ui: &mut Ui, entries: &[Entry]) -> Status {
    let mut chosen = None;
    tiles::grid(ui, 150.0, |ui, width| {
        for entry in entries {
            let subject = || Some(Subject(Scene::from_ron(&entry.scene(None).ok()?).ok()?, None));
            let tile = tiles::tile(studio, ui, width, &format!("{KEY_PREFIX} {}", entry.name), &entry.name, subject);
            match &entry.system {
                Err(problem) => _ = tile.on_hover_text(&problem.cause),
                Ok(_) if tile.clicked() => chosen = Some(entry),
                Ok(_) => {}
            }
        }
    });
    let Some(entry) = chosen else { return Status::Open };
    match entry.scene(None) {
        Ok(text) => studio.leave_for(Next::Imported(entry.name.clone(), text)),
        Err(problem) => studio.news = Some(Err(problem.into())),
    }
    Status::Done
}
