//! What the sandbox remembers between runs: recent files, saved species, and work that was never saved.
//!
//! None of this may get in the way of editing, so a failure to write is not an error.

use std::collections::BTreeMap;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::document::Document;
use super::species::name_problem;
use crate::error::Error;
use crate::export::{Existing, write_atomically};
use crate::plants::Plant;
use crate::platform::{self, Lock};
use crate::random::fresh_seed;
use crate::scene::{Composition, Scene, embedded};

const RECENT_FILES: usize = 8;

pub struct UserData {
    folder: PathBuf,
    /// A file that stays locked while this program runs, so that others leave its unsaved work alone.
    lock: Option<(PathBuf, Lock)>,
    /// The settings that were last autosaved, and whether that worked.
    autosaved: Option<(Composition, bool)>,
}

/// Work that an earlier run left behind.
#[derive(Clone)]
pub struct Autosave {
    file: PathBuf,
    pub title: String,
    /// The scene's file, or the picture it was opened from.
    path: Option<PathBuf>,
}

/// Returns whether it worked.
fn write(path: &Path, text: &str) -> bool {
    write_atomically(path, Existing::Replace, |file| Ok(file.write_all(text.as_bytes())?)).is_ok()
}

fn remove_with_lock(file: &Path) {
    ["ron", "lock"].into_iter().for_each(|extension| platform::remove(&file.with_extension(extension)));
}

fn read(path: &Path) -> io::Result<String> {
    io::read_to_string(platform::open(path)?)
}

impl UserData {
    #[cfg(feature = "sandbox")]
    pub fn usual_folder() -> PathBuf {
        dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("mathscape")
    }

    pub fn new(folder: PathBuf) -> Self {
        Self { folder, lock: None, autosaved: None }
    }

    /// True only the first time that it is asked about these hints, in any run.
    pub fn take_first_start(&self, hints: &str) -> bool {
        let marker = self.folder.join(format!("{hints}-shown"));
        platform::is_file(&marker).is_err() && write(&marker, "")
    }

    /// Those that the user has saved, by their names. A file that holds no plant is passed over.
    pub fn species(&self) -> BTreeMap<String, Plant> {
        let files = platform::list(&self.folder.join("species")).into_iter();
        let read = |file: PathBuf| {
            let name = file.file_name()?.to_str()?.strip_suffix(".ron").filter(|name| name_problem(name).is_none())?;
            Some((name.to_owned(), Scene::open(&file).ok()?.expanded.layers.first()?.figure.plant()?.clone()))
        };
        files.filter_map(read).collect()
    }

    pub fn species_file(&self, name: &str) -> PathBuf {
        self.folder.join("species").join(format!("{name}.ron"))
    }

    pub fn recent(&self) -> Vec<PathBuf> {
        let list = read(&self.folder.join("recent.txt")).unwrap_or_default();
        list.lines().map(PathBuf::from).filter(|path| path.is_file()).collect()
    }

    pub fn remember(&self, path: &Path) {
        let paths = std::iter::once(path.to_owned()).chain(self.recent().into_iter().filter(|other| other != path));
        write(
            &self.folder.join("recent.txt"),
            &paths.take(RECENT_FILES).map(|path| format!("{}\n", path.display())).collect::<String>(),
        );
    }

    /// Keeps a copy of the document's unsaved work, or drops the copy if there is none. Returns whether there is one.
    pub fn autosave(&mut self, document: &Document) -> bool {
        if !document.is_dirty() {
            self.clear();
            return false;
        }
        if let Some((settings, is_written)) = &self.autosaved
            && *settings == document.scene.composition
        {
            return *is_written;
        }
        self.lock = self.lock.take().or_else(|| self.take_lock());
        let path = document.path.as_deref().or(document.picture.as_deref()).unwrap_or(Path::new(""));
        let [title, path] =
            [document.title.clone(), path.display().to_string()].map(|line| line.replace(['\n', '\r'], " "));
        let text = format!("// {title}\n// {path}\n{}", document.portable_text());
        let is_written = self.lock.as_ref().is_some_and(|(lock, _)| write(&lock.with_extension("ron"), &text));
        self.autosaved = Some((document.scene.composition.clone(), is_written));
        is_written
    }

    fn take_lock(&self) -> Option<(PathBuf, Lock)> {
        let path = self.folder.join("unsaved").join(format!("work-{}.lock", fresh_seed()));
        Lock::take(&path).map(|lock| (path, lock))
    }

    pub fn clear(&mut self) {
        self.autosaved = None;
        if let Some((lock, file)) = self.lock.take() {
            drop(file);
            remove_with_lock(&lock);
        }
    }

    /// Unsaved work whose program is no longer running.
    pub fn abandoned(&self) -> Option<Autosave> {
        let files = platform::list(&self.folder.join("unsaved")).into_iter();
        let is_free = |file: &PathBuf| Lock::is_free(&file.with_extension("lock"));
        files.filter(|file| crate::text::extension(file) == "ron").filter(is_free).find_map(|file| {
            let text = read(&file).ok()?;
            let mut heading = text.lines().map_while(|line| line.strip_prefix("// "));
            Some(Autosave {
                title: heading.next()?.to_owned(),
                path: heading.next().filter(|path| !path.is_empty()).map(PathBuf::from),
                file,
            })
        })
    }
}

impl Autosave {
    pub fn open(&self) -> Result<Document, Error> {
        let picture = self.path.clone().filter(|path| embedded::is_picture(path));
        let path = self.path.clone().filter(|_| picture.is_none());
        let text = read(&self.file).map_err(|error| Error::io("read", &self.file, error))?;
        let scene = Scene::from_ron(text.splitn(3, '\n').last().unwrap_or_default())?;
        let mut document = Document::unsaved(&self.title, scene, path);
        document.picture = picture;
        Ok(document)
    }

    pub fn discard(&self) {
        remove_with_lock(&self.file);
    }
}
