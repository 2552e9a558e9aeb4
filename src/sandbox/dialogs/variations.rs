//! A grid of other seeds or small mutations of one layer, or of the offspring of its plant.

use std::sync::Arc;

use bevy::math::Rect;
use egui::Ui;

use super::breeding::Breeding;
use super::tiles;
use crate::sandbox::editing::species::SpeciesPlace;
use crate::sandbox::editing::variations::{mutated, reseeded};
use crate::sandbox::intent::Intent;
use crate::sandbox::thumbnails::{ThumbnailSource, Thumbnails};
use crate::scene::{Layer, Scene};
use crate::stage::LayerFit;

pub const PER_PAGE: u64 = 12;
/// How much larger than the layer the part that is shown is.
const ROOM_TO_VARY: f32 = 1.25;
pub const THUMBNAIL_PREFIX: &str = "variation";

#[derive(Clone, Copy, PartialEq)]
enum Variation {
    Seed,
    Mutation,
    Offspring,
}

pub struct VariationGrid {
    scene: Arc<Scene>,
    species: SpeciesPlace,
    /// If the layer has a plant.
    breeding: Option<Breeding>,
    /// The part of the picture that the layer is in.
    part: Option<Rect>,
    shown: Variation,
    page: u64,
}

impl VariationGrid {
    pub fn new(scene: Arc<Scene>, species: SpeciesPlace, placement: Option<LayerFit>) -> Self {
        let (layer, composition) = (species.layer, &scene.composition);
        let plant = species.written(composition).zip(species.plant(composition, &scene));
        let breeding = plant.map(|(written, plant)| Breeding::new(written.label(), plant));
        let is_small = |layer: &Layer| layer.size.is_some() && !layer.figure.spans_canvas();
        let part = placement.filter(|_| scene.composition.layers.get(layer).is_some_and(is_small)).map(|placement| {
            let size = placement.transform.matrix2.abs() * placement.extent.bounds.size();
            let center = placement.transform.transform_point2(placement.extent.bounds.center());
            Rect::from_center_size(center, size * ROOM_TO_VARY)
        });
        Self { scene, species, breeding, part, shown: Variation::Seed, page: 0 }
    }

    fn variation(&self, number: u64) -> Option<Scene> {
        (if self.shown == Variation::Mutation { mutated } else { reseeded })(&self.scene, self.species.layer, number)
    }

    pub fn show(&mut self, ui: &mut Ui, thumbnails: &mut Thumbnails) -> Option<Intent> {
        ui.horizontal_wrapped(|ui| {
            ui.selectable_value(&mut self.shown, Variation::Seed, "Other seeds");
            ui.selectable_value(&mut self.shown, Variation::Mutation, "Small mutations");
            if self.breeding.is_some() {
                ui.selectable_value(&mut self.shown, Variation::Offspring, "Breed");
            }
            self.page += u64::from(ui.button("More").clicked());
        });
        if let Some(breeding) = self.breeding.as_mut().filter(|_| self.shown == Variation::Offspring) {
            let child = breeding.show(ui, thumbnails, &self.scene, self.page)?;
            return Some(Intent::ReplaceSpecies(self.species, Box::new(child)));
        }
        ui.weak("Click one to take it.");
        let mut taken = None;
        tiles::grid(ui, 240.0, |ui, width| {
            for number in self.page * PER_PAGE..(self.page + 1) * PER_PAGE {
                let name =
                    format!("{} {}", if self.shown == Variation::Mutation { "Mutation" } else { "Seed" }, number + 1);
                let source = || Some(ThumbnailSource { scene: self.variation(number)?, part: self.part });
                if tiles::tile(ui, thumbnails, width, &format!("{THUMBNAIL_PREFIX} {name}"), &name, source).clicked() {
                    taken = self.variation(number);
                }
            }
        });
        taken.map(|scene| Intent::TakeVariation(Box::new(scene.composition)))
    }
}
