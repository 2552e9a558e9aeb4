//! The entries of a Fractint file, to choose one from.

use egui::Ui;

use super::tiles;
use crate::import::fractint::Entry;
use crate::sandbox::intent::{Intent, PendingAction};
use crate::sandbox::thumbnails::{ThumbnailSource, Thumbnails};
use crate::scene::Scene;

pub const THUMBNAIL_PREFIX: &str = "entry";

pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails, entries: &[Entry]) -> Option<Intent> {
    let mut chosen = None;
    tiles::grid(ui, 150.0, |ui, width| {
        for entry in entries {
            let source = || Some(ThumbnailSource::whole(Scene::from_ron(&entry.scene(None).ok()?).ok()?));
            let tile =
                tiles::tile(ui, thumbnails, width, &format!("{THUMBNAIL_PREFIX} {}", entry.name), &entry.name, source);
            match &entry.system {
                Err(problem) => _ = tile.on_hover_text(&problem.cause),
                Ok(_) if tile.clicked() => chosen = Some(entry),
                Ok(_) => {}
            }
        }
    });
    let entry = chosen?;
    Some(match entry.scene(None) {
        Ok(text) => Intent::Leave(PendingAction::Imported { title: entry.name.clone(), text }),
        Err(problem) => Intent::ShowError(problem.into()),
    })
}
