//! From a file's bytes to a validated [`Scene`], gathering every problem on the way.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path as FilePath, PathBuf};
use std::sync::Arc;

use super::composition::FORMAT_VERSION;
use super::source::Source;
use super::species::{Files, SpeciesResolver, Unresolved, fill_palettes, for_each_reference};
use super::{Composition, Scene};
use crate::error::{Error, Message};
use crate::figures::Figure;
use crate::landscape::{HeightFile, Landscape};
use crate::settings::palette::PaletteFile;
use crate::settings::{Choice, ErrorKind, Node, Problem, check};
use crate::text;

/// A scene that has been read, but whose species files may not have been.
pub struct UnresolvedScene {
    pub composition: Composition,
    pub source: Arc<Source>,
    /// Where the paths of species files start from.
    pub folder: PathBuf,
    pub files: Files,
    /// The files of heights that have been decoded for the scene that it was edited from.
    pub heights: Vec<HeightFile>,
    pub problems: Vec<Problem>,
    /// Those that the composition still lacks.
    pub palettes: Vec<PaletteFile>,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Text,
    /// A picture or a link. It reads no other file.
    Stranger,
    /// Its settings are no longer those of its source.
    Edit,
}

pub enum LoadStep {
    /// Add this file to the draft's and ask again.
    Needs(PathBuf),
    Done(Box<Result<Scene, Error>>),
}

impl UnresolvedScene {
    pub fn read(name: &str, folder: &FilePath, text: String) -> Result<Self, Error> {
        if let Some(problem) = newer_version(&text) {
            let mut source = Source::default();
            (source.name, source.text) = (name.to_owned(), text);
            return Err(Error(vec![source.locate(problem)]));
        }
        let mut composition = Composition::default();
        let (source, problems) = Source::read(name, text, &mut composition, as_scene)?;
        let palettes = source.palettes.clone();
        Ok(Self {
            composition,
            source: Arc::new(source),
            folder: folder.to_owned(),
            files: Files::new(),
            heights: Vec::new(),
            problems,
            palettes,
            origin: Origin::Text,
        })
    }

    /// Reads the species files from the file system.
    pub fn finish(mut self) -> Result<Scene, Error> {
        loop {
            match self.advance() {
                LoadStep::Needs(file) => {
                    let bytes = text::read_limited(&file).map_err(|error| error.to_string());
                    self.files.insert(file, bytes.map(Into::into));
                }
                LoadStep::Done(result) => return *result,
            }
        }
    }

    pub fn advance(&mut self) -> LoadStep {
        loop {
            match self.resolve() {
                LoadStep::Needs(file) if self.origin == Origin::Stranger => {
                    self.files.insert(file, Err("a scene inside a picture or a link reads no other file".into()));
                }
                step => return step,
            }
        }
    }

    fn resolve(&mut self) -> LoadStep {
        match fill_palettes(&mut self.composition, &self.palettes, &self.folder, &self.files) {
            Ok(problems) => self.problems.extend(problems),
            Err(file) => return LoadStep::Needs(file),
        }
        self.palettes.clear();
        let resolver = SpeciesResolver { own: &self.composition.species, folder: &self.folder, files: &self.files };
        let mut expanded = self.composition.clone();
        let mut problems = self.problems.clone();
        // A setting that could not be read has kept its default, which says nothing of the file.
        let is_valid = |found: &Problem| {
            self.problems
                .iter()
                .filter(|problem| problem.is_error())
                .all(|unread| unread.path.0.is_empty() || !found.path.starts_with(&unread.path))
        };
        let found = check(&expanded);
        let unused: Vec<_> = found.iter().filter(|problem| problem.is_unused()).cloned().collect();
        let animated: HashSet<_> = expanded.track_targets().into_iter().flatten().collect();
        let holds = |problem: &Problem| {
            self.source.confirms(problem, &expanded, self.origin == Origin::Edit)
                || problem.is_unused()
                    && [problem.path.clone(), problem.path.with(0), problem.path.with(1)]
                        .iter()
                        .any(|path| animated.contains(path))
        };
        problems.extend(found.into_iter().filter(|problem| is_valid(problem) && holds(problem)));
        problems.extend(expanded.check_references());
        if crate::limits::LAYERS.admit(expanded.layers.len() as u64).is_ok() {
            // Writing a species out must not change its layer's seed.
            (0..)
                .zip(&mut expanded.layers)
                .for_each(|(index, layer)| layer.seed = Some(self.composition.layer_seed(index)));
        }

        let woods = expanded.layers.iter_mut().filter_map(|layer| layer.figure.get_mut::<Landscape>()?.woods.as_mut());
        woods.for_each(|woods| woods.name_species());
        let (mut species, mut needed, mut elsewhere) = (BTreeMap::new(), None, Vec::new());
        for_each_reference(&mut expanded, |figure, reference, path| {
            match species.get(&reference).cloned().map_or_else(|| resolver.find(&reference, &mut elsewhere), Ok) {
                Ok(plant) => {
                    *figure = plant.clone();
                    species.insert(reference, plant);
                }
                Err(Unresolved::Needs(file)) => needed = Some(file),
                Err(Unresolved::Wrong(problem, inner)) => {
                    problems.push(problem.inside(path));
                    inner
                        .into_iter()
                        .for_each(|message| elsewhere.extend((!elsewhere.contains(&message)).then_some(message)));
                }
            }
        });
        if let Some(file) = needed {
            return LoadStep::Needs(file);
        }
        match super::height_files::fill(&mut expanded, &self.folder, &self.files, &self.heights) {
            Ok(found) => problems.extend(found),
            Err(file) => return LoadStep::Needs(file),
        }
        problems.extend(expanded.check_visibility());
        // Among other errors, only those in the tracks themselves are news.
        let is_valid = !problems.iter().any(Problem::is_error);
        let in_tracks = |problem: &Problem| problem.path.starts_with(&"keyframes".into());
        if !problems.iter().any(in_tracks) {
            problems.extend(expanded.check_keyframes().into_iter().filter(|problem| is_valid || in_tracks(problem)));
        }

        const MOST_MESSAGES: usize = 100;
        problems.sort_by_key(|problem| !problem.is_error());
        let located = problems.into_iter().take(MOST_MESSAGES).map(|problem| self.source.locate(problem));
        let messages: Vec<Message> = located.chain(elsewhere).collect();
        LoadStep::Done(Box::new(if messages.iter().any(|message| message.problem.is_error()) {
            Err(Error(messages))
        } else {
            Ok(Scene {
                composition: self.composition.clone(),
                expanded: Arc::new(expanded),
                species,
                source: self.source.clone(),
                file: None,
                folder: self.folder.clone(),
                files: Arc::new(self.files.clone()),
                warnings: messages,
                unused,
            })
        }))
    }
}

/// A figure by itself, as a species file holds it, is a scene of one layer.
pub fn as_scene(tree: Node) -> Node {
    let is_figure = tree.name.as_ref().is_some_and(|name| Figure::default().choose(name));
    if is_figure { tree.under("figure").under("layers") } else { tree }
}

/// Looks for the version without parsing, since a newer format may have a newer syntax.
fn newer_version(text: &str) -> Option<Problem> {
    let (mut depth, mut at) = (0, 0);
    while let Some(rest) = text.get(at..).filter(|rest| !rest.is_empty()) {
        let until = |end: &str| rest[1..].find(end).map_or(rest.len(), |found| found + 1 + end.len());
        at += match rest.as_bytes() {
            [b'/', b'/', ..] => until("\n"),
            [b'/', b'*', ..] => until("*/"),
            [b'"', ..] => until("\""),
            [bracket @ (b'(' | b')'), ..] => {
                depth += if *bracket == b'(' { 1 } else { -1 };
                1
            }
            _ if depth == 1 && rest.starts_with("version") => {
                let value = rest["version".len()..].trim_start().strip_prefix(':')?.trim_start();
                let digits = &value[..value.find(|c: char| !c.is_ascii_digit()).unwrap_or(value.len())];
                let start = text.len() - value.len();
                let cause = format!(
                    "this scene is in format version {digits}, which is newer than this program's version {FORMAT_VERSION}"
                );
                let problem = Problem::error("version", cause)
                    .of_kind(ErrorKind::NewerVersion)
                    .help("update Mathscape to open it")
                    .at_bytes(start..start + digits.len());
                return (digits.parse::<f64>().ok()? > FORMAT_VERSION.into()).then_some(problem);
            }
            _ => rest.chars().next().map_or(1, char::len_utf8),
        };
    }
    None
}
