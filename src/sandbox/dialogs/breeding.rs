//! Two parents, and a sheet of their offspring.

use egui::Ui;

use super::variations::{PER_PAGE, THUMBNAIL_PREFIX};
use super::{species, tiles};
use crate::plants::Plant;
use crate::sandbox::editing::breeding::offspring;
use crate::sandbox::editing::landing::plant_named;
use crate::sandbox::thumbnails::Thumbnails;
use crate::scene::Scene;

pub struct Breeding {
    /// Each with its name. The first starts as the selected plant.
    parents: [Option<(String, Plant)>; 2],
    /// Counts the changes of parents, since pictures are kept by their keys.
    generation: u64,
}

impl Breeding {
    pub fn new(name: &str, plant: &Plant) -> Self {
        Self { parents: [Some((name.to_owned(), plant.clone())), None], generation: 0 }
    }

    fn set_parent(&mut self, index: usize, parent: Option<(String, Plant)>) {
        (self.parents[index], self.generation) = (parent, self.generation + 1);
    }

    /// Returns the child that is taken.
    pub fn show(&mut self, ui: &mut Ui, thumbnails: &mut Thumbnails, scene: &Scene, page: u64) -> Option<Plant> {
        let prefix = format!("{THUMBNAIL_PREFIX} {}", self.generation);
        let key = |name: &str| format!("{prefix} {name}");
        ui.horizontal(|ui| {
            for (index, role) in ["First parent", "Second parent"].into_iter().enumerate() {
                let Some((name, plant)) = self.parents[index].clone() else { continue };
                let tile = tiles::tile(ui, thumbnails, 150.0, &key(role), &format!("{role}: {name}"), || {
                    species::portrait(&plant)
                });
                if tile.on_hover_text("Click to pick another").clicked() {
                    self.set_parent(index, None);
                }
            }
        });
        let [Some((_, first)), Some((_, second))] = self.parents.clone() else {
            let index = usize::from(self.parents[0].is_some());
            ui.label(["Pick the first parent.", "Pick the second parent."][index]);
            let name = species::show(ui, thumbnails, scene)?;
            self.set_parent(index, plant_named(scene, &name).map(|plant| (name.clone(), plant.clone())));
            return None;
        };
        ui.weak("Click one to take it. A right click makes it a parent of the next generation.");
        let mut taken = None;
        tiles::grid(ui, 240.0, |ui, width| {
            for number in page * PER_PAGE..(page + 1) * PER_PAGE {
                let (name, child) = (format!("Offspring {}", number + 1), || offspring([&first, &second], number));
                let tile = tiles::tile(ui, thumbnails, width, &key(&name), &name, || species::portrait(&child()));
                if tile.secondary_clicked() {
                    self.set_parent(number as usize % 2, Some((name.to_lowercase(), child())));
                }
                taken = taken.take().or(tile.clicked().then(child));
            }
        });
        taken
    }
}
