//! Scene files: their format, loading and validation. All is checked here, once; what comes after
//! trusts its input.

mod animation;
mod asset;
pub mod builtin;
mod composition;
pub mod embedded;
mod file;
mod height_files;
mod keyframes;
pub mod link;
mod loading;
#[cfg(test)]
mod reference;
#[cfg(feature = "editor")]
mod rewriting;
mod source;
mod species;

use std::collections::BTreeMap;
use std::path::{Path as FilePath, PathBuf};
use std::sync::Arc;

use bevy::asset::Asset;
use bevy::reflect::TypePath;

pub use animation::Animation;
pub(crate) use asset::plugin;
pub use composition::{Camera, Clip, Composition, Layer};
#[cfg(any(test, feature = "editor"))]
pub use keyframes::unwrap_single;
#[cfg(feature = "editor")]
pub use {composition::usual_growth, keyframes::Track, rewriting::rewritten, species::for_each_reference};

use self::loading::{Origin, UnresolvedScene};
use self::source::Source;
use crate::error::{Error, Message};
use crate::figures::as_plant;
use crate::landscape::Landscape;
use crate::plants::Plant;
use crate::settings::{Contents, Path, Problem, SettingMut, palette, parse, read_with_palettes, resolve, write};

/// Settings' paths with their new values, as `--set` gives them.
pub(crate) type Changes = Vec<(String, String)>;

/// A validated scene, with the species it refers to.
#[derive(Asset, TypePath, Clone, Debug)]
pub struct Scene {
    /// As it was written.
    pub(crate) composition: Composition,
    /// With every species written out in place.
    pub(crate) expanded: Arc<Composition>,
    /// The plant behind each reference.
    pub(crate) species: BTreeMap<String, Plant>,
    pub(crate) source: Arc<Source>,
    /// The file that it was opened from, if any.
    pub(crate) file: Option<PathBuf>,
    pub(crate) folder: PathBuf,
    pub(crate) files: Arc<species::Files>,
    pub(crate) warnings: Vec<Message>,
    /// The settings that have no effect, written or not.
    pub(crate) unused: Vec<Problem>,
}

impl Scene {
    /// Loads a scene file, a picture or a link that carries its scene, or a built-in scene by its name.
    pub fn open(path_or_name: impl AsRef<FilePath>) -> Result<Self, Error> {
        file::open(path_or_name.as_ref())
    }

    /// Reads a scene from its text. The paths of species files start from the working folder.
    pub fn from_ron(text: &str) -> Result<Self, Error> {
        UnresolvedScene::read("scene", FilePath::new(""), crate::text::decode(text.as_bytes()))?.finish()
    }

    /// Changes one setting and drops any keyframes on it, as `--set PATH=VALUE` does. After an error the scene is as it was.
    pub fn set(&mut self, path: &str, value: &str) -> Result<(), Error> {
        *self = self.with_settings([(path, value)])?;
        Ok(())
    }

    /// The scene's length in seconds.
    pub fn duration(&self) -> f64 {
        self.composition.duration
    }

    /// The moment that a still picture shows.
    pub(crate) fn still_time(&self) -> f64 {
        self.composition.still.unwrap_or(self.duration())
    }

    /// Whether the background lets anything through at some moment.
    pub(crate) fn may_be_transparent(&self) -> bool {
        let tracks = self.composition.keyframes.iter().filter(|track| track.path.trim() == "background");
        let has_clear_paper = self.composition.line_art.as_ref().is_some_and(|art| art.paper.a < 1.0);
        has_clear_paper
            || self.composition.background.a < 1.0
            || tracks.flat_map(|track| &track.colors).any(|key| key.1.a < 1.0)
    }

    pub(crate) fn with_changes(self, changes: &Changes) -> Result<Self, Error> {
        if changes.is_empty() {
            Ok(self)
        } else {
            self.with_settings(changes.iter().map(|(path, value)| (path.as_str(), value.as_str())))
        }
    }

    /// Changes several settings, which need only be valid together.
    pub(crate) fn with_settings<'a>(
        &self,
        changes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Error> {
        let (mut composition, mut changed) = (self.composition.clone(), Vec::new());
        for (path, value) in changes {
            let in_change =
                |problem: Problem| Problem { cause: format!("in `{path}={value}`: {}", problem.cause), ..problem };
            changed.push(self.assign(&mut composition, path, value).map_err(in_change)?);
        }
        self.with_composition(composition).map_err(|mut error| {
            // The file's line does not show a value that was set from outside.
            let overridden =
                error.0.iter_mut().filter(|message| changed.iter().any(|path| message.problem.path.starts_with(path)));
            overridden.for_each(|message| message.place = None);
            error
        })
    }

    fn assign(&self, composition: &mut Composition, path: &str, value: &str) -> Result<Path, Problem> {
        let path = composition.expand_path(path);
        self.write_out_species_along(composition, &path);
        composition.place_layer_along(&path);
        let targets = composition.track_targets();
        let resolved = resolve(composition, &path)?;
        let mut attempt = |text: &str| {
            let (problems, palettes) = read_with_palettes(resolved.value, &parse(text)?);
            problems.into_iter().find(Problem::is_error).map_or(Ok(()), Err)?;
            let colors = |name: &str| crate::import::palette::open(name.as_ref());
            palettes.iter().try_for_each(|palette| palette.fill(resolved.value, colors(&palette.name)))
        };
        // A shell eats quotes, so texts, colours, palettes and expressions may come without them.
        let is_palette =
            palette::is_file(value.as_ref()) || !value.starts_with(['[', '(', '"']) && value.contains([',', '/']);
        let result = attempt(value)
            .or_else(|first| attempt(&format!("{value:?}")).map_err(|second| if is_palette { second } else { first }));
        if result.is_err() && matches!(resolved.value.view_mut(), SettingMut::Color(_)) {
            return Err(Problem::error("", "it is not a colour").help("write it as CSS does: #4a7c3a, teal"));
        }
        let path = result.map(|()| resolved.path)?;
        if path.0.first() != Some(&"keyframes".into()) {
            let mut is_replaced =
                targets.iter().map(|target| target.as_ref().is_some_and(|target| replaces(&path, value, target)));
            composition.keyframes.retain(|_| is_replaced.next() != Some(true));
        }
        Ok(path)
    }

    /// Replaces a `Species(...)` that `path` leads into by its plant, so that it can be changed.
    pub(crate) fn write_out_species_along(&self, composition: &mut Composition, path: &Path) {
        let seeds: Vec<_> = (0..composition.layers.len()).map(|index| composition.layer_seed(index)).collect();
        for length in 1..path.0.len() {
            let prefix = Path(path.0[..length].to_vec());
            if let Some(figure) = resolve(composition, &prefix).ok().and_then(|resolved| as_plant(resolved.value))
                && let Some(reference) = figure.reference()
                && let Some(plant) = self.species.get(reference)
            {
                *figure = plant.clone();
                composition.keep_seeds(seeds.iter().copied().map(Some));
            }
        }
    }

    /// The same scene with other settings, validated anew.
    pub(crate) fn with_composition(&self, composition: Composition) -> Result<Self, Error> {
        let files = self
            .files
            .iter()
            .filter(|file| file.1.is_ok())
            .map(|(path, bytes)| (path.clone(), bytes.clone()))
            .collect();
        UnresolvedScene {
            composition,
            source: self.source.clone(),
            folder: self.folder.clone(),
            files,
            heights: self
                .expanded
                .layers
                .iter()
                .filter_map(|layer| layer.figure.get::<Landscape>()?.land.file.clone())
                .collect(),
            problems: Vec::new(),
            palettes: Vec::new(),
            origin: Origin::Edit,
        }
        .finish()
        .map(|scene| Self { file: self.file.clone(), ..scene })
    }

    /// Its settings, with its files of heights named so that they are found from any folder.
    pub(crate) fn with_whole_paths(&self) -> Composition {
        let mut composition = self.composition.clone();
        height_files::make_absolute(&mut composition, &self.folder);
        composition
    }

    /// A text that gives this scene's picture at `time` without any other file, in any later release.
    pub(crate) fn self_contained(&self, time: f64) -> String {
        Composition { still: Some(time), ..self.with_its_files() }.to_ron()
    }

    fn with_its_files(&self) -> Composition {
        let mut composition = self.composition.clone();
        composition.species.extend(self.species.clone());
        species::drop_folders(&mut composition);
        height_files::write_in(&mut composition, &self.folder, &self.files);
        composition
    }

    pub(crate) fn locate(&self, problem: Problem) -> Message {
        self.source.locate(problem)
    }
}

/// Whether giving the setting at `path` this value also sets the one at `target`.
fn replaces(path: &Path, value: &str, target: &Path) -> bool {
    let Some(inner) = target.0.strip_prefix(&path.0[..]) else { return path.starts_with(target) };
    let Ok(tree) = parse(value) else { return true };
    // A record sets only the fields that it names.
    let (node, is_named) = tree.closest(&Path(inner.to_vec()));
    is_named || node.name.as_deref() == Some("None") || !matches!(node.body, Contents::Record(_) | Contents::Empty)
}

impl Composition {
    /// Short RON without the defaults, except the version.
    pub fn to_ron(&self) -> String {
        let text = write(self);
        let version = format!("version: {}", self.version);
        match text.strip_prefix('(').unwrap_or(&text) {
            ")" => format!("({version})\n"),
            rest if rest.starts_with('\n') => format!("(\n    {version},{rest}\n"),
            rest => format!("({version}, {rest}\n"),
        }
    }
}

#[cfg(test)]
mod tests;
