//! An open scene: its edits, and how it stands to its file.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::history::History;
use super::species_file::{self, SpeciesConflict, is_species_file, is_species_text, lone_plant};
use crate::error::Error;
use crate::export::{Existing, unused_path, write_atomically};
use crate::plants::Plant;
use crate::scene::{Changes, Composition, Scene, builtin, embedded, link, rewritten};
use crate::settings::{self, Problem};
use crate::text;

pub struct Document {
    /// As edited, which for the moment may be invalid. Every edit makes a new one.
    composition: Arc<Composition>,
    track_targets: Vec<Option<settings::Path>>,
    /// The last valid state.
    pub scene: Arc<Scene>,
    /// Why `scene` lags behind the edits.
    pub invalid: Option<Error>,
    pub history: History,
    pub title: String,
    /// The file it is saved in. Built-in scenes and pictures have none.
    pub path: Option<PathBuf>,
    /// The picture it was opened from.
    pub picture: Option<PathBuf>,
    /// Whether it is a plant by itself, and is saved as a species file for as long as one can hold it.
    is_species: bool,
    /// The settings that the file holds; `None` if there is work that no file holds.
    saved: Option<Arc<Composition>>,
    /// The text that those settings were read from or written as.
    saved_text: String,
    /// The command line's changes, which outlast a reload.
    changes: Changes,
    /// Why the file, as it now is, cannot be loaded.
    pub broken_on_disk: Option<Error>,
    /// The file's new contents, while the user has to choose between them and the edits.
    pub changed_on_disk: Option<Scene>,
    /// The text of the last change on disk that the user chose to ignore.
    ignored: Option<String>,
}

/// What saving to a path would do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Saving {
    Harmless,
    /// Changes made elsewhere, or another file altogether, would be lost.
    Overwrites,
    /// It is refused.
    BreaksSpecies(SpeciesConflict),
}

/// Whether two paths lead to one file, through links too.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

fn keep_copy(path: &Path) -> Result<PathBuf, Error> {
    let copy = unused_path(&path.with_added_extension("bak"));
    let earlier = std::fs::read(path).map_err(|error| Error::io("read", path, error))?;
    write_atomically(&copy, Existing::Keep, |file| Ok(file.write_all(&earlier)?))?;
    Ok(copy)
}

fn is_builtin_species(name: &str) -> bool {
    builtin::named(builtin::species(), name).is_some()
}

impl Document {
    pub fn new(title: &str, scene: Scene) -> Self {
        let composition = Arc::new(scene.composition.clone());
        Self {
            track_targets: composition.track_targets(),
            saved: Some(composition.clone()),
            composition,
            is_species: is_species_text(&scene.source.text),
            saved_text: scene.source.text.clone(),
            scene: Arc::new(scene),
            invalid: None,
            history: History::default(),
            title: title.to_owned(),
            path: None,
            picture: None,
            changes: Changes::new(),
            broken_on_disk: None,
            changed_on_disk: None,
            ignored: None,
        }
    }

    pub fn blank() -> Self {
        Self::new(
            "untitled",
            Scene::from_ron(
                "(\n    version: 1,\n    background: \"#f4efe2\",\n    daylight: (),\n    layers: [\n    ],\n)\n",
            )
            .expect("a blank scene is valid"),
        )
    }

    pub fn open(name: &Path, changes: Changes) -> Result<Self, Error> {
        let scene = Scene::open(name)?.with_changes(&changes)?;
        let file = std::path::absolute(name).ok().filter(|file| file.is_file());
        let (path, picture) = if embedded::is_picture(name) { (None, file) } else { (file, None) };
        Ok(Self { path, picture, changes, ..Self::new(&link::title(name), scene) })
    }

    /// Work that is in no file yet, though it may belong to `path`.
    pub fn unsaved(title: &str, scene: Scene, path: Option<PathBuf>) -> Self {
        let on_disk = path.as_deref().and_then(|path| text::read_limited(path).ok()).map(|bytes| text::decode(&bytes));
        let is_species = is_species_text(on_disk.as_ref().unwrap_or(&scene.source.text));
        Self { saved: None, ignored: on_disk, path, is_species, ..Self::new(title, scene) }
    }

    pub fn composition(&self) -> &Arc<Composition> {
        &self.composition
    }

    /// [`keyframes::targets`] of the composition.
    pub fn track_targets(&self) -> &[Option<settings::Path>] {
        &self.track_targets
    }

    pub fn is_dirty(&self) -> bool {
        self.saved.as_ref() != Some(&self.composition)
    }

    /// The title, with a dot if there is unsaved work.
    pub fn marked_title(&self) -> String {
        format!("{}{}", self.title, if self.is_dirty() { " •" } else { "" })
    }

    /// The folder of its file, or else the working folder.
    pub fn folder(&self) -> PathBuf {
        let own = self.path.as_deref().and_then(Path::parent);
        own.map_or_else(|| std::env::current_dir().unwrap_or_default(), Path::to_owned)
    }

    /// Edits made before the next `end_gesture` are undone together.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Composition) -> T) -> T {
        let mut edited = Composition::clone(&self.composition);
        let result = change(&mut edited);
        if edited != *self.composition {
            self.history.record(&self.composition);
            self.switch_to(edited);
        }
        result
    }

    /// Takes other settings for the same layers, and writes out each seed that would otherwise change with them.
    pub fn edit_keeping_seeds(&mut self, mut edited: Composition) {
        // A species has no seed of its own, and its file could not hold one.
        if !(self.is_species && lone_plant(&edited).is_some()) {
            let layers = edited.layers.iter().zip(&self.composition.layers);
            let reseeded: Vec<_> = layers.map(|(new, old)| new.seed != old.seed).collect();
            edited.keep_seeds_of(&self.composition, |index| (!reseeded[index]).then_some(index));
        }
        self.edit(|scene| *scene = edited);
    }

    pub fn end_gesture(&mut self) {
        self.history.end_gesture(&self.composition);
    }

    /// Takes back the edits of the gesture that is under way.
    pub fn cancel_gesture(&mut self) {
        if let Some(before) = self.history.before_gesture.take() {
            self.switch_to(before);
        }
    }

    pub fn undo(&mut self) {
        if let Some(before) = self.history.undo(&self.composition) {
            self.switch_to(before);
        }
    }

    pub fn redo(&mut self) {
        if let Some(after) = self.history.redo(&self.composition) {
            self.switch_to(after);
        }
    }

    fn set_composition(&mut self, composition: Composition) {
        self.track_targets = composition.track_targets();
        self.composition = Arc::new(composition);
    }

    fn switch_to(&mut self, composition: Composition) {
        self.set_composition(composition.clone());
        match self.scene.with_composition(composition) {
            Ok(scene) => (self.scene, self.invalid) = (Arc::new(scene), None),
            Err(mut error) => {
                // The file's lines no longer show these settings.
                error.0.iter_mut().for_each(|message| message.place = None);
                self.invalid = Some(error);
            }
        }
    }

    /// The files whose changes call for a [`Self::reload`].
    pub fn files(&self) -> Vec<PathBuf> {
        self.path.iter().chain(self.scene.files.keys()).cloned().collect()
    }

    /// Every file that it is made from.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.path.iter().chain(&self.picture).chain(self.scene.files.keys())
    }

    pub fn reload(&mut self) {
        self.broken_on_disk = self.try_reload().err();
    }

    fn try_reload(&mut self) -> Result<(), Error> {
        let on_disk = self.path.as_ref().map(|path| Scene::open(path)?.with_changes(&self.changes)).transpose()?;
        self.changed_on_disk = None;
        // The same text gives other settings if a palette that it names has changed.
        let has_new_colors = |scene: &Scene| {
            !scene.source.palettes.is_empty() && self.saved.as_deref().is_some_and(|saved| *saved != scene.composition)
        };
        let is_new = |scene: &Scene| {
            (scene.source.text != self.saved_text || has_new_colors(scene))
                && self.ignored.as_ref() != Some(&scene.source.text)
        };
        match on_disk.filter(is_new) {
            Some(scene) if self.is_dirty() && scene.composition != *self.composition => {
                self.changed_on_disk = Some(scene)
            }
            Some(scene) => self.take_from_disk(scene),
            None => {
                let uncached = Scene { files: Arc::default(), ..Scene::clone(&self.scene) };
                let scene = uncached.with_composition(self.scene.composition.clone())?;
                if scene.expanded != self.scene.expanded {
                    self.scene = Arc::new(scene);
                }
            }
        }
        Ok(())
    }

    /// It can be undone.
    pub fn load_change_on_disk(&mut self) {
        if let Some(scene) = self.changed_on_disk.take() {
            self.take_from_disk(scene);
        }
    }

    pub fn ignore_change_on_disk(&mut self) {
        self.ignored = self.changed_on_disk.take().map(|scene| scene.source.text.clone());
    }

    fn take_from_disk(&mut self, scene: Scene) {
        self.end_gesture();
        self.history.record(&self.composition);
        self.set_composition(scene.composition.clone());
        self.end_gesture();
        self.mark_saved(scene.source.text.clone());
        (self.scene, self.invalid) = (Arc::new(scene), None);
    }

    fn mark_saved(&mut self, text: String) {
        self.saved = Some(self.composition.clone());
        self.is_species = is_species_text(&text);
        self.saved_text = text;
        self.ignored = None;
    }

    fn is_own_file(&self, path: &Path) -> bool {
        self.path.as_deref().is_some_and(|own| is_same_file(own, path))
    }

    /// Whether scenes may rely on finding a plant at `path`.
    fn must_hold_species(&self, path: &Path) -> bool {
        (self.is_species && self.is_own_file(path)) || is_species_file(path)
    }

    pub fn saving(&self, path: &Path) -> Saving {
        if self.scene.files.keys().any(|file| is_same_file(file, path)) {
            return Saving::BreaksSpecies(SpeciesConflict::UsedByDocument);
        }
        if self.must_hold_species(path) && lone_plant(&self.composition).is_none() {
            return Saving::BreaksSpecies(SpeciesConflict::MoreThanAPlant);
        }
        let is_ours = |text: String| self.is_own_file(path) && text == self.saved_text;
        if !path.exists() || text::read_limited(path).is_ok_and(|bytes| is_ours(text::decode(&bytes))) {
            Saving::Harmless
        } else {
            Saving::Overwrites
        }
    }

    /// The path to offer for saving, which is never one that would be refused.
    pub fn suggested_path(&self) -> PathBuf {
        let usual = self.folder().join(format!("{}.ron", self.title));
        if matches!(self.saving(&usual), Saving::BreaksSpecies(_)) {
            unused_path(&usual.with_file_name(format!("{}-scene.ron", self.title)))
        } else {
            usual
        }
    }

    /// The last valid settings, with the plants of any species files inside them.
    fn portable(&self, as_species: bool) -> Composition {
        let mut composition = self.scene.with_whole_paths();
        if as_species
            && let Some(name) = lone_plant(&composition).and_then(Plant::reference)
            && let Some(plant) = self.scene.species.get(name).filter(|_| !is_builtin_species(name))
        {
            return species_file::scene_of(plant.clone());
        }
        let from_files = self.scene.species.iter().filter(|(name, _)| !is_builtin_species(name));
        composition.species.extend(from_files.map(|(name, plant)| (name.clone(), plant.clone())));
        composition
    }

    /// The last valid settings as a text that opens from any folder.
    pub fn portable_text(&self) -> String {
        self.text_of(&self.portable(self.is_species), None, self.is_species).0
    }

    /// Its own text, changed to hold these settings in `folder`; a species' if that is wanted and would hold them all. Also
    /// says whether its comments could be kept.
    fn text_of(&self, composition: &Composition, folder: Option<&Path>, as_species: bool) -> (String, bool) {
        let plant = lone_plant(composition).filter(|_| as_species);
        match rewritten(&self.saved_text, folder, composition, plant.is_some()) {
            Some(text) => (text, true),
            None => (plant.map_or_else(|| composition.to_ron(), species_file::text_of), false),
        }
    }

    /// Writes a plant as a species file, for other scenes to name. Returns the copy that was kept of an earlier one.
    pub fn save_species(&self, plant: &Plant, path: &Path) -> Result<Option<PathBuf>, Error> {
        if path.exists() && (!is_species_file(path) || self.is_own_file(path)) {
            let cause = format!("{} is not a species file, or is the one that is open", path.display());
            return Err(Problem::error("", cause).help("save under another name").into());
        }
        let copy = path.exists().then(|| keep_copy(path)).transpose()?;
        write_atomically(path, Existing::Replace, |file| Ok(file.write_all(species_file::text_of(plant).as_bytes())?))?;
        Ok(copy)
    }

    /// Returns the copy that was kept of a file that was overwritten.
    pub fn save(&mut self, path: &Path) -> Result<Option<PathBuf>, Error> {
        if let Some(error) = &self.invalid {
            let cause = format!("the scene would not open again; fix or undo this first:\n{error}");
            return Err(Error::new(error.kind(), cause));
        }
        let as_species = self.is_species || self.must_hold_species(path);
        let folder = path.parent().filter(|folder| is_same_file(folder, &Path::new(".").join(&self.scene.folder)));
        let composition =
            if folder.is_some() { Composition::clone(&self.composition) } else { self.portable(as_species) };
        let (text, is_kept) = self.text_of(&composition, folder, as_species);
        let copy = match self.saving(path) {
            Saving::Harmless if is_kept || !path.exists() => None,
            Saving::Harmless => Some(keep_copy(path)?),
            Saving::Overwrites => Some(keep_copy(path)?),
            Saving::BreaksSpecies(conflict) => {
                return Err(Problem::error("", conflict.explain(path)).help("save under another name").into());
            }
        };
        let earlier = text::read_limited(path).ok().filter(|_| self.is_own_file(path)).unwrap_or_default();
        write_atomically(path, Existing::Replace, |file| Ok(file.write_all(&text::encode_like(&text, &earlier))?))?;

        self.switch_to(composition);
        Arc::make_mut(&mut self.scene).folder = path.parent().map(Path::to_owned).unwrap_or_default();
        self.mark_saved(text);
        self.changes = Changes::new();
        (self.path, self.title) = (Some(path.to_owned()), link::title(path));
        (self.broken_on_disk, self.changed_on_disk) = (None, None);
        Ok(copy)
    }
}
