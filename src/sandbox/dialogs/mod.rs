//! The dialogs, of which one at a time is open. Each takes what it shows and returns the user's answer.

pub(super) mod add_layer;
mod breeding;
mod export;
mod file_picker;
mod fractint;
mod gallery;
pub(super) mod new;
mod plot;
mod questions;
mod shortcuts;
pub(super) mod species;
mod surprise;
mod tiles;
mod variations;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use egui::{Align, Layout, Modal, ScrollArea, Ui};

pub use self::export::THUMBNAIL_PREFIX as EXPORT_THUMBNAILS;
pub use self::file_picker::{FilePicker, Purpose};
use super::editing::species::SpeciesPlace;
use super::editing::{Autosave, Document, SpeciesConflict};
use super::export::ExportOptions;
use super::intent::{Intent, PendingAction, SpeciesUse};
use super::task::Waker;
use super::theme;
use super::thumbnails::Thumbnails;
use crate::import::fractint::Entry;
use crate::plants::Plant;
use crate::scene::Scene;
use crate::stage::LayerFit;

pub enum Dialog {
    Gallery {
        recent: Vec<PathBuf>,
    },
    New,
    AddLayer,
    NameSpecies {
        place: SpeciesPlace,
        name: String,
        is_new: bool,
    },
    /// To this duration, which leaves out so many events, of which the last ends then.
    Shorten {
        duration: f64,
        last: f64,
        count: usize,
    },
    Surprise(surprise::SurpriseSheet),
    Species(SpeciesUse),
    Variations(Box<variations::VariationGrid>),
    Fractint(Vec<Entry>),
    File(FilePicker),
    Export(Box<plot::PlotPreview>),
    Shortcuts,
    Unsaved(PendingAction),
    Overwrite {
        path: PathBuf,
        next: Option<PendingAction>,
    },
    SpeciesFile {
        path: PathBuf,
        conflict: SpeciesConflict,
        next: Option<PendingAction>,
    },
    Recover(Autosave),
    TooLargeToShare(crate::limits::Exceeded),
}

/// What the dialogs show besides their own state.
pub struct DialogContent<'a> {
    pub document: &'a Document,
    /// Its scene with all the species that can be chosen, and the user's own among those.
    pub offered: &'a Scene,
    pub saved_species: &'a BTreeMap<String, Plant>,
    pub export_options: &'a mut ExportOptions,
    /// While an export runs.
    pub export_progress: Option<f32>,
    pub thumbnails: &'a mut Thumbnails,
    pub wake: &'a Waker,
}

impl Dialog {
    pub fn fractint(entries: Vec<Entry>, thumbnails: &mut Thumbnails) -> Self {
        thumbnails.forget(fractint::THUMBNAIL_PREFIX);
        Self::Fractint(entries)
    }

    pub fn surprise(scene: Arc<Scene>, locked: BTreeSet<String>, thumbnails: &mut Thumbnails) -> Self {
        thumbnails.forget(surprise::THUMBNAIL_PREFIX);
        Self::Surprise(surprise::SurpriseSheet::new(scene, locked))
    }

    pub fn paints_pictures(&self) -> bool {
        matches!(self, Self::Surprise(_) | Self::Variations(_) | Self::Fractint(_))
    }

    /// Of the layer of `species`, which is the plant that can be bred.
    pub fn variations(
        scene: Arc<Scene>,
        species: SpeciesPlace,
        placement: Option<LayerFit>,
        thumbnails: &mut Thumbnails,
    ) -> Self {
        thumbnails.forget(variations::THUMBNAIL_PREFIX);
        Self::Variations(Box::new(variations::VariationGrid::new(scene, species, placement)))
    }

    pub fn show(&mut self, context: &egui::Context, content: DialogContent) -> Option<Intent> {
        let (title, width) = match self {
            Self::Gallery { .. } => ("Gallery", 1000.0),
            Self::New => ("New", 760.0),
            Self::NameSpecies { .. } => ("Save as a species of your own", 400.0),
            Self::Shorten { .. } => ("Shorten the scene?", 460.0),
            Self::AddLayer => ("Add a layer", 1000.0),
            Self::Surprise(_) => ("Surprise me", 1100.0),
            Self::Species(_) => ("Choose a species", 1000.0),
            Self::Variations(_) => ("Variations", 1000.0),
            Self::Fractint(_) => ("Choose an L-system", 1000.0),
            Self::File(picker) => (picker.title(), 520.0),
            Self::Export(_) => ("Export a picture or a recording", 520.0),
            Self::Shortcuts => ("Keys and mouse", 620.0),
            Self::Unsaved(_) => ("Unsaved work", 400.0),
            Self::Overwrite { .. } => ("Overwrite this file?", 420.0),
            Self::SpeciesFile { .. } => ("This needs another name", 420.0),
            Self::Recover(_) => ("Recover unsaved work", 400.0),
            Self::TooLargeToShare(_) => ("Too large for a link", 400.0),
        };
        let room = context.content_rect().size() - egui::vec2(60.0, 100.0);
        let frame = egui::Frame::popup(&context.global_style()).inner_margin(16).corner_radius(10);
        let modal = Modal::new(egui::Id::new(title)).frame(frame).show(context, |ui| {
            ui.set_width(room.x.min(width).max(100.0));
            let mut is_closed = false;
            ui.horizontal(|ui| {
                ui.heading(title);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    is_closed = theme::icon_button(ui, "🗙", "Close").clicked();
                });
            });
            ui.add_space(4.0);
            let scroll =
                ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).auto_shrink([false, true]);
            scroll.show(ui, |ui| self.body(ui, content)).inner.or(is_closed.then_some(Intent::CloseDialog))
        });
        let is_dismissed = modal.should_close();
        modal.inner.or(is_dismissed.then_some(Intent::CloseDialog))
    }

    fn body(&mut self, ui: &mut Ui, content: DialogContent) -> Option<Intent> {
        let DialogContent { document, offered, saved_species, export_options, export_progress, thumbnails, wake } =
            content;
        match self {
            Self::Gallery { recent } => gallery::show(ui, thumbnails, recent),
            Self::New => new::show(ui, thumbnails),
            Self::AddLayer => add_layer::show(ui, thumbnails, offered),
            Self::NameSpecies { place, name, is_new } => species::ask_name(ui, *place, name, is_new, saved_species),
            &mut Self::Shorten { duration, last, count } => questions::shorten(ui, duration, last, count),
            Self::Surprise(sheet) => sheet.show(ui, thumbnails),
            Self::Species(purpose) => {
                species::show(ui, thumbnails, offered).map(|name| Intent::UseSpecies(purpose.clone(), name))
            }
            Self::Variations(grid) => grid.show(ui, thumbnails),
            Self::Fractint(entries) => fractint::show(ui, thumbnails, entries),
            Self::File(picker) => picker.show(ui, wake),
            Self::Export(preview) => match export_progress {
                Some(share) => export::progress(ui, share),
                None => export::options(ui, export_options, document, preview, thumbnails, wake),
            },
            Self::Shortcuts => {
                shortcuts::show(ui);
                None
            }
            Self::Unsaved(next) => questions::unsaved(ui, document, export_progress.is_some(), next),
            Self::Overwrite { path, next } => questions::overwrite(ui, path, next),
            Self::SpeciesFile { path, conflict, next } => questions::species_file(ui, path, *conflict, next),
            Self::Recover(autosave) => questions::recover(ui, autosave),
            &mut Self::TooLargeToShare(exceeded) => questions::too_large_to_share(ui, exceeded),
        }
    }
}
