//! Where to start: a blank scene, a recent file or a built-in scene.

use std::path::PathBuf;
use std::sync::LazyLock;

use egui::{Button, Ui};

use super::tiles;
use crate::figures::Family;
use crate::sandbox::actions::Action;
use crate::sandbox::buttons::button;
use crate::sandbox::intent::{Intent, PendingAction};
use crate::sandbox::theme;
use crate::sandbox::thumbnails::{ThumbnailSource, Thumbnails};
use crate::scene::Scene;
use crate::scene::builtin::{self, Builtin};

static SCENES: LazyLock<Vec<(Builtin, Scene)>> = LazyLock::new(|| {
    builtin::scenes().into_iter().filter_map(|builtin| Some((builtin, Scene::from_ron(builtin.text).ok()?))).collect()
});

fn family_of(scene: &Scene) -> Family {
    let has = |family| scene.expanded.layers.iter().any(|layer| layer.figure.family() == family);
    [Family::Land, Family::Plant].into_iter().find(|&family| has(family)).unwrap_or(Family::Pattern)
}

pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails, recent: &[PathBuf]) -> Option<Intent> {
    let (mut next, mut open) = (None, None);
    ui.horizontal_wrapped(|ui| {
        next = ui.add(theme::main_button("Blank scene")).clicked().then_some(PendingAction::Blank);
        open = button(ui, Button::new("Open a file…"), Action::Open);
        if !recent.is_empty() {
            ui.add_space(10.0);
            theme::heading(ui, "Recent");
        }
        for path in recent {
            if ui
                .button(path.file_name().unwrap_or_default().to_string_lossy())
                .on_hover_text(path.display().to_string())
                .clicked()
            {
                next = Some(PendingAction::Open(path.clone()));
            }
        }
    });
    for (family, heading) in [(Family::Land, "Landscapes"), (Family::Plant, "Plants"), (Family::Pattern, "Patterns")] {
        ui.add_space(6.0);
        theme::heading(ui, heading);
        tiles::grid(ui, 188.0, |ui, width| {
            for (builtin, scene) in SCENES.iter().filter(|(_, scene)| family_of(scene) == family) {
                let tile = tiles::tile(ui, thumbnails, width, &format!("scene {}", builtin.name), builtin.name, || {
                    Some(ThumbnailSource::whole(scene.clone()))
                });
                if tile.on_hover_text(builtin.summary()).clicked() {
                    next = Some(PendingAction::Builtin(*builtin));
                }
            }
        });
    }
    next.map(Intent::Leave).or(open)
}
