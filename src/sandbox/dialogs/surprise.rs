//! A sheet of six invented scenes to choose from.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use egui::{Key, Ui};

use super::tiles;
use crate::invent::{Invention, Kind};
use crate::random::fresh_seed;
use crate::sandbox::editing::surprise::surprise;
use crate::sandbox::intent::{Intent, PendingAction};
use crate::sandbox::theme;
use crate::sandbox::thumbnails::{ThumbnailSource, Thumbnails};
use crate::scene::Scene;

const PER_SHEET: u64 = 6;
pub const THUMBNAIL_PREFIX: &str = "surprise";

pub struct SurpriseSheet {
    scene: Arc<Scene>,
    locked: BTreeSet<String>,
    kind: Option<Kind>,
    /// Each with the scene that it makes with the locked layers, if there are any.
    offers: Vec<(Invention, Option<Scene>)>,
    /// The seeds of those that are yet to be invented.
    wanted: Range<u64>,
}

impl SurpriseSheet {
    pub fn new(scene: Arc<Scene>, locked: BTreeSet<String>) -> Self {
        // Only a layered scene can be invented around locked layers.
        let kind = locked.iter().all(|name| scene.composition.layer_named(name).is_none()).then_some(Kind::World);
        let mut sheet = Self { scene, locked, kind, offers: Vec::new(), wanted: 0..0 };
        sheet.invent();
        sheet
    }

    fn invent(&mut self) {
        // Within a round, each seed has another country.
        let first = fresh_seed().next_multiple_of(PER_SHEET * Kind::COUNTRIES.len() as u64);
        (self.offers, self.wanted) = (Vec::new(), first..first + PER_SHEET);
    }

    pub fn show(&mut self, ui: &mut Ui, thumbnails: &mut Thumbnails) -> Option<Intent> {
        let mut again = ui.input(|input| input.key_pressed(Key::S));
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            again |= ui.add(theme::main_button("Six more")).on_hover_text("S").clicked();
            ui.add_space(8.0);
            again |= ui.selectable_value(&mut self.kind, Some(Kind::World), "world").clicked();
            again |= ui.selectable_value(&mut self.kind, None, "in layers").clicked();
            for &kind in <Kind as clap::ValueEnum>::value_variants().iter().filter(|kind| **kind != Kind::World) {
                again |= ui.selectable_value(&mut self.kind, Some(kind), kind.name().replace('-', " ")).clicked();
            }
        });
        if again {
            thumbnails.forget(THUMBNAIL_PREFIX);
            self.invent();
        }
        // One in a frame, since six would be felt.
        if let Some(seed) = self.wanted.next() {
            self.offers.extend(surprise(&self.scene, &self.locked, seed, self.kind));
            ui.ctx().request_repaint();
        }
        let locked: Vec<_> =
            self.locked.iter().filter(|name| self.scene.composition.layer_named(name).is_some()).cloned().collect();
        ui.weak(if locked.is_empty() {
            "Lock layers in the list, and they stay while the rest is invented again.".to_owned()
        } else {
            format!("These stay: {}.", locked.join(", "))
        });
        let mut taken = None;
        tiles::grid(ui, 350.0, |ui, width| {
            for (invention, merged) in &self.offers {
                let source =
                    || Some(ThumbnailSource::whole(merged.clone().or_else(|| Scene::from_ron(&invention.text).ok())?));
                if tiles::tile(
                    ui,
                    thumbnails,
                    width,
                    &format!("{THUMBNAIL_PREFIX} {}", invention.title),
                    &invention.summary,
                    source,
                )
                .clicked()
                {
                    taken = Some(match merged {
                        Some(scene) => Intent::TakeVariation(Box::new(scene.composition.clone())),
                        None => Intent::Leave(PendingAction::Fresh {
                            title: invention.title.clone(),
                            text: invention.text.clone(),
                        }),
                    });
                }
            }
        });
        taken
    }
}
