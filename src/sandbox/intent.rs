//! What the user did, as panels and dialogs report it.

use std::path::PathBuf;

use super::actions::Action;
use super::editing::Autosave;
use super::editing::garden::GardenEdit;
use super::editing::species::SpeciesPlace;
use crate::error::Error;
use crate::plants::Plant;
use crate::scene::builtin::Builtin;
use crate::scene::{Composition, Layer};
use crate::settings::Path;

pub enum Intent {
    Act(Action),

    /// `None` selects the scene itself.
    Select(Option<usize>),
    /// Also selects its layer.
    SelectSpecies(SpeciesPlace),
    ToggleHidden(usize),
    ToggleLocked(usize),
    MoveLayer {
        from: usize,
        to: usize,
    },
    RenameLayer {
        layer: usize,
        name: String,
    },
    RerollLayer(usize),
    AddPreset(Box<Layer>),
    SetSeed(u64),
    /// The numbers that place this layer, at the present moment, so an animated one gets a key.
    PlaceLayer(usize, Vec<(Path, f64)>),
    /// Of the landscape in this layer, at the present moment.
    UseView(usize, crate::landscape::Vantage),
    AddShot(usize, crate::landscape::Vantage),
    /// With its layer and its index.
    RemoveShot(usize, usize),
    MoveShot {
        layer: usize,
        index: usize,
        time: f64,
    },
    /// Each key is given by the index of its track and its own.
    MoveKeys {
        keys: Vec<(usize, usize)>,
        time: f64,
    },
    SetTour(usize, Option<crate::landscape::Tour>),
    /// The settings as the inspector left them.
    EditSettings(Box<Composition>),
    ApplyRemedy(crate::settings::Remedy),
    /// A link or a palette.
    Paste(String),
    CancelGesture,
    TakeVariation(Box<Composition>),
    Garden(GardenEdit),
    /// Opens the pictures of the species.
    ChooseSpecies(SpeciesUse),
    UseSpecies(SpeciesUse, String),
    EditSpecies(SpeciesPlace, Box<Plant>),
    ReplaceSpecies(SpeciesPlace, Box<Plant>),
    /// Asks for a name first.
    SaveAsSpecies(SpeciesPlace),
    /// Among the user's own. With `to_file`, a file for it is then asked for.
    NameSpecies {
        place: SpeciesPlace,
        name: String,
        to_file: bool,
    },
    WriteSpecies(Box<Plant>, PathBuf),
    /// Makes this second the scene's beginning.
    StartFrom(f64),
    /// With the scene's new duration. Its beginning moves to `start` first, if that is given.
    Shorten {
        duration: f64,
        start: Option<f64>,
    },
    ChooseHeights,

    Seek(f64),
    SetSpeed(f64),
    ToggleLooping,

    Open(PathBuf),
    /// Asks first if there is unsaved work.
    Leave(PendingAction),
    DiscardAndLeave(PendingAction),
    SaveAndLeave(PendingAction),
    /// Asks first if another file would be lost.
    SaveAs {
        path: PathBuf,
        next: Option<PendingAction>,
    },
    Overwrite {
        path: PathBuf,
        next: Option<PendingAction>,
    },
    SaveUnderAnotherName(Option<PendingAction>),
    LoadChangeOnDisk,
    IgnoreChangeOnDisk,
    Recover(Autosave),
    DiscardAutosave(Autosave),

    BrowseExport,
    SetExportPath(PathBuf),
    StartExport,
    CancelExport,

    CloseDialog,
    ShowError(Error),
    DismissNotice,
}

/// What a species is chosen for.
#[derive(Clone)]
pub enum SpeciesUse {
    Planting,
    /// The figure at this path is to name it.
    Setting(Path),
}

/// What is to replace the open scene, once its unsaved work has been dealt with.
#[derive(Clone, Debug)]
pub enum PendingAction {
    Blank,
    Builtin(Builtin),
    Open(PathBuf),
    /// A scene that is in no file.
    Imported {
        title: String,
        text: String,
    },
    /// The same, but it can be made again, so it is no work that could be lost.
    Fresh {
        title: String,
        text: String,
    },
    Quit,
}
