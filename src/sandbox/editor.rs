//! The state of the window, apart from Bevy so that tests can drive it, and how it moves from file to file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::dialogs::{Dialog, FilePicker, Purpose, species};
use super::editing::species::SpeciesPlace;
use super::editing::{Document, Saving, UserData, Watcher, keyframes, palettes};
use super::export::Export;
use super::inspector::Inspector;
use super::intent::PendingAction;
use super::panels::canvas::Canvas;
use super::panels::hints::Hint;
use super::panels::toolbar::Fold;
use super::panels::tools::Toolbox;
use super::playback::Playback;
use super::resolution::Resolution;
use crate::landscape::{Calendar, Landscape};
use crate::plants::Plant;

use super::task::Waker;
use super::thumbnails::{Thumbnails, paint_small};
use crate::drawing::Color;
use crate::error::Error;
use crate::import::{self, LSystemFile, cpfg};
use crate::player::{self, PainterKind, Player};
use crate::scene::{Changes, Scene, link};
use crate::settings::{Problem, palette, write};
use crate::text;

pub struct Editor {
    pub document: Document,
    pub selected: Option<usize>,
    /// A plant of the selected layer that has been clicked.
    pub selected_species: Option<SpeciesPlace>,
    /// The names of the layers that a surprise keeps.
    pub locked: BTreeSet<String>,
    /// Those that are still shown, in layered scenes and in landscapes. `None` until the panels have been shown on one.
    pub hints: [Option<Vec<Hint>>; 2],
    /// The user's own, by their names.
    pub saved_species: BTreeMap<String, Plant>,
    /// The document's scene, and the same with those.
    offered: Option<[Arc<Scene>; 2]>,
    pub player: Player,
    pub playback: Playback,
    pub canvas: Canvas,
    pub tools: Toolbox,
    pub inspector: Inspector,
    /// While it is open, it stands in the inspector's place.
    pub explain: Option<super::panels::explain::ExplainPanel>,
    pub dialog: Option<Dialog>,
    pub export: Export,
    pub thumbnails: Thumbnails,
    pub user_data: UserData,
    /// How the last opening, saving or export went, if there is anything to say.
    pub notice: Option<Result<String, Error>>,
    /// What is to go to the clipboard.
    pub to_copy: Option<String>,
    /// Where the window is too narrow for both side panels: the one that is unfolded.
    pub unfolded: Option<Fold>,
    /// Without it, the picture always has the screen's.
    pub resolution: Option<Resolution>,
    pub shows_panels: bool,
    pub full_screen: bool,
    pub has_quit: bool,
    /// Holds the player's frame.
    pub texture: egui::TextureId,

    pub wake: Waker,
    pub watcher: Watcher,
    pub has_theme: bool,
    /// The widget that had the keyboard a frame ago.
    pub last_focus: Option<egui::Id>,
}

/// A scene that is one landscape shows its settings at once.
fn first_selection(document: &Document) -> Option<usize> {
    matches!(&document.composition().layers[..], [layer] if layer.figure.get::<Landscape>().is_some()).then_some(0)
}

impl Editor {
    pub fn new(document: Document, user_data: UserData, painter: PainterKind, wake: Waker) -> Self {
        document.path.iter().for_each(|path| user_data.remember(path));
        Self {
            selected: first_selection(&document),
            document,
            selected_species: None,
            locked: BTreeSet::new(),
            hints: [None, None],
            saved_species: user_data.species(),
            offered: None,
            player: Player::start(player::draw, painter, wake.clone()),
            playback: Playback::default(),
            canvas: Canvas::default(),
            tools: Toolbox::default(),
            inspector: Inspector::default(),
            explain: None,
            dialog: user_data.abandoned().map(Dialog::Recover),
            export: Export::default(),
            thumbnails: Thumbnails::new(paint_small, wake.clone()),
            user_data,
            notice: None,
            to_copy: None,
            unfolded: None,
            resolution: None,
            shows_panels: true,
            full_screen: false,
            has_quit: false,
            texture: egui::TextureId::User(0),

            watcher: Watcher::start(wake.clone()),
            wake,
            has_theme: false,
            last_focus: None,
        }
    }

    /// Takes in the frame that is due, and moves the clock on to it.
    pub fn collect_frame(&mut self) {
        self.player.collect(&mut self.playback.time);
        self.playback.stop_at_end(&self.document.scene);
    }

    /// Deselects a layer that is no longer there.
    pub fn check_selection(&mut self) {
        self.selected = self.selected.filter(|&index| index < self.document.composition().layers.len());
        let is_there = |place: &SpeciesPlace| place.written(self.document.composition()).is_some();
        self.selected_species =
            self.selected_species.filter(|place| Some(place.layer) == self.selected && is_there(place));
    }

    /// The scene with all the species that can be chosen. Its own come before the user's of the same name.
    pub fn offered(&mut self) -> Arc<Scene> {
        self.offered.take_if(|[own, _]| !Arc::ptr_eq(own, &self.document.scene));
        let scene = &self.document.scene;
        let with_saved = || {
            let species = self
                .saved_species
                .clone()
                .into_iter()
                .chain(scene.composition.species.clone())
                .chain(scene.species.clone())
                .collect();
            if species == scene.species { scene.clone() } else { Arc::new(Scene { species, ..Scene::clone(scene) }) }
        };
        self.offered.get_or_insert_with(|| [scene.clone(), with_saved()])[1].clone()
    }

    /// Another window may have saved some.
    pub fn reread_species(&mut self) {
        (self.saved_species, self.offered) = (self.user_data.species(), None);
        self.thumbnails.forget(species::THUMBNAIL_PREFIX);
    }

    /// Of the woods that are shown.
    pub fn calendar(&self) -> Option<Calendar> {
        Some(self.player.frame.as_ref()?.woods.as_ref()?.plot.regime.calendar)
    }

    pub fn set_painter(&mut self, painter: PainterKind) {
        self.player = Player::start(player::draw, painter, self.wake.clone());
    }

    pub fn dismiss(&mut self, hint: Hint) {
        self.hints.iter_mut().flatten().for_each(|hints| hints.retain(|other| *other != hint));
    }

    /// Returns whether there is unsaved work and a copy of it is on disk.
    pub fn autosave(&mut self) -> bool {
        !self.has_quit && self.user_data.autosave(&self.document)
    }

    pub fn share(&mut self) {
        match (link::of(&self.document.scene), crate::platform::site()) {
            (Err(exceeded), _) => self.dialog = Some(Dialog::TooLargeToShare(exceeded)),
            (Ok(fragment), site) => {
                let how =
                    if site.is_some() { "" } else { " Paste it into Mathscape, or after the address of its site." };
                self.notice = Some(Ok(format!("A link that holds the whole scene is copied.{how}")));
                self.to_copy = Some(site.unwrap_or_default() + &fragment);
            }
        }
    }

    pub fn open(&mut self, path: &Path) {
        if link::fragment(path).is_some() {
            return self.leave_for(PendingAction::Open(path.to_owned()));
        }
        let bytes = || text::read_limited(path).map_err(|error| Error::io("read", path, error));
        // A picture or a text may as well hold a scene.
        let may_be_scene = ["png", "txt"].contains(&text::extension(path).as_str());
        if text::may_hold_heights(path) && !(may_be_scene && Scene::open(path).is_ok()) {
            let bytes = bytes();
            // A picture in colour is a palette.
            if !may_be_scene || bytes.as_ref().is_ok_and(|bytes| import::heights::read(path, bytes).is_ok()) {
                let (title, file) =
                    (path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), std::path::absolute(path));
                return self.leave_for(PendingAction::Imported {
                    title,
                    text: import::heights::scene(file.as_deref().unwrap_or(path)),
                });
            }
        }
        if palette::is_file(path) && !(may_be_scene && Scene::open(path).is_ok()) {
            let colors = import::palette::open(path).map_err(|why| Error::io("read", path, why));
            if colors.is_ok() || !may_be_scene {
                return self.use_palette(colors);
            }
        }
        if !["l", "ls", "lpy"].contains(&text::extension(path).as_str()) {
            return self.leave_for(PendingAction::Open(path.to_owned()));
        }
        match bytes().and_then(|bytes| import::recognize(path, &text::decode(&bytes))) {
            Ok(LSystemFile::Fractint(entries)) => self.dialog = Some(Dialog::fractint(entries, &mut self.thumbnails)),
            Ok(LSystemFile::Cpfg) => match cpfg::import(path, None, None) {
                Ok(cpfg::Imported { text, warnings, .. }) => {
                    let title = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                    self.leave_for(PendingAction::Imported { title, text });
                    self.notice =
                        self.notice.take().or(warnings.first().map(|_| Ok(Error(warnings.clone()).to_string())));
                }
                Err(error) => self.notice = Some(Err(error)),
            },
            Err(error) => self.notice = Some(Err(error)),
        }
    }

    /// Gives the colours to the list under the pointer, or else to the chief one of what is selected.
    pub fn use_palette(&mut self, colors: Result<Vec<Color>, Error>) {
        let selected = self
            .selected_species
            .map(|place| place.path(self.document.composition()))
            .or(self.selected.map(|layer| keyframes::layer_path(layer).with("figure")));
        let list =
            self.inspector.hovered_colors.clone().or_else(|| palettes::chief_list(&self.document.scene, &selected?));
        let missing = || {
            Problem::error("", "there is no list of colours to put this palette in")
                .help("select a layer, or point at a list of colours")
        };
        let edited = colors.and_then(|colors| {
            self.document.scene.with_settings([(&*list.ok_or_else(missing)?.to_string(), &*write(&colors))])
        });
        match edited {
            Ok(scene) => self.document.edit(|composition| *composition = scene.composition),
            Err(error) => self.notice = Some(Err(error)),
        }
    }

    /// Leaves the open scene, after asking if work would be lost.
    pub fn leave_for(&mut self, next: PendingAction) {
        let is_exporting = matches!(next, PendingAction::Quit) && self.export.is_running();
        if self.document.is_dirty() || is_exporting {
            self.dialog = Some(Dialog::Unsaved(next));
        } else {
            self.leave_without_asking(next);
        }
    }

    pub fn leave_without_asking(&mut self, next: PendingAction) {
        let document = match next {
            PendingAction::Blank => Ok(Document::blank()),
            PendingAction::Builtin(builtin) => {
                Scene::from_ron(builtin.text).map(|scene| Document::new(builtin.name, scene))
            }
            PendingAction::Open(path) => Document::open(&path, Changes::new()),
            PendingAction::Imported { title, text } => {
                Scene::from_ron(&text).map(|scene| Document::unsaved(&title, scene, None))
            }
            PendingAction::Fresh { title, text } => Scene::from_ron(&text).map(|scene| Document::new(&title, scene)),
            PendingAction::Quit => {
                self.export.abandon();
                self.user_data.clear();
                self.has_quit = true;
                return;
            }
        };
        self.switch_to(document);
    }

    /// Shows a document, or why it could not be opened. Returns whether it was opened.
    pub fn switch_to(&mut self, opened: Result<Document, Error>) -> bool {
        self.notice = opened.as_ref().err().cloned().map(Err);
        let Ok(document) = opened else { return false };
        document.path.iter().for_each(|path| self.user_data.remember(path));
        (self.selected, self.document) = (first_selection(&document), document);
        self.thumbnails.forget(species::THUMBNAIL_PREFIX);
        self.canvas = Canvas::default();
        self.tools = Toolbox::default();
        self.locked.clear();
        self.playback.restart();
        self.playback.speed = 1.0;
        true
    }

    /// Saves under the scene's own path, or asks for one, and then goes on to `next`.
    pub fn save(&mut self, next: Option<PendingAction>) {
        match self.document.path.clone() {
            Some(path) => self.save_as(path, next),
            None => self.pick_file(Purpose::Save(next)),
        }
    }

    pub fn save_as(&mut self, path: PathBuf, next: Option<PendingAction>) {
        match self.document.saving(&path) {
            Saving::Harmless => self.write(&path, next),
            Saving::Overwrites => self.dialog = Some(Dialog::Overwrite { path, next }),
            Saving::BreaksSpecies(conflict) => self.dialog = Some(Dialog::SpeciesFile { path, conflict, next }),
        }
    }

    pub fn write(&mut self, path: &Path, next: Option<PendingAction>) {
        match self.document.save(path) {
            Ok(copy) => {
                self.user_data.remember(path);
                self.notice = copy.map(|copy| Ok(format!("Saved. The earlier file is kept as {}", copy.display())));
                if let Some(next) = next {
                    self.leave_without_asking(next);
                }
            }
            Err(error) => self.notice = Some(Err(error)),
        }
    }

    pub fn pick_file(&mut self, purpose: Purpose) {
        let folder = self.document.folder();
        let picker = match purpose {
            Purpose::Open | Purpose::Heights => FilePicker::in_folder(purpose, &folder),
            Purpose::Save(_) => FilePicker::at_file(purpose, &self.document.suggested_path()),
            Purpose::SaveSpecies { ref name, .. } => {
                let path = folder.join(format!("{name}.ron"));
                FilePicker::at_file(purpose, &path)
            }
            Purpose::Export => FilePicker::at_file(purpose, &self.export.options.path_from(&folder)),
        };
        self.dialog = Some(Dialog::File(picker));
    }
}
