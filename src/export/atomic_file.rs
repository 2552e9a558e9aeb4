//! Files appear under their name only once they are whole.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{NamedTempFile, PersistError};

use crate::error::Error;
use crate::platform;
use crate::settings::{ErrorKind, Problem};

const BUFFER_BYTES: usize = 1 << 16;

/// The hidden files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// While this is held, no file is begun and the program does not [`exit_without_leftovers`].
pub fn hold_unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the program in the middle of its work, with every earlier file as it was.
pub fn exit_without_leftovers(code: i32) -> ! {
    let unfinished = hold_unfinished();
    unfinished.iter().for_each(|path| _ = std::fs::remove_file(path));
    std::process::exit(code)
}

/// An entry of [`UNFINISHED`].
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        hold_unfinished().retain(|path| *path != self.0);
    }
}

/// What to do about a file that is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Replace,
    Keep,
}

/// Why writing stopped: the file, or the work that was to fill it.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error(transparent)]
    File(#[from] io::Error),
    #[error(transparent)]
    Work(#[from] Error),
    /// The file is whole, but could not take its name. Windows replaces no file that a player holds open.
    #[error("{cause}")]
    Diverted { cause: io::Error, kept_as: PathBuf },
}

impl WriteError {
    pub fn at(self, path: &Path) -> Error {
        match self {
            Self::File(error) => Error::io("write", path, error),
            Self::Work(error) => error,
            Self::Diverted { cause, kept_as } => {
                let (path, kept_as) = (path.display(), kept_as.display());
                Problem::error("", format!("cannot replace {path}: {cause}; the new file is kept as {kept_as}"))
                    .of_kind(ErrorKind::Io)
                    .help("close any program that has the old file open, and rename the new one")
                    .into()
            }
        }
    }
}

impl From<png::EncodingError> for WriteError {
    fn from(error: png::EncodingError) -> Self {
        Self::File(error.into())
    }
}

pub type Output<'a> = BufWriter<&'a mut (dyn Write + Send)>;

/// A hidden file beside the one that is to be written. Dropping it removes it.
pub struct TempFile {
    pub file: NamedTempFile,
    target: PathBuf,
    existing: Existing,
    _listed: Listed,
}

impl TempFile {
    pub fn new(path: &Path, existing: Existing) -> io::Result<Self> {
        if path.exists() && (existing == Existing::Keep || !path.is_file()) {
            let why = if path.is_file() { "it already exists" } else { "it is a folder or a device, not a file" };
            return Err(io::Error::new(io::ErrorKind::AlreadyExists, why));
        }
        // Through a link, the file it points to is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut unfinished = hold_unfinished();
        // Made like any new file, and not private as temporary files are.
        let file = tempfile::Builder::new()
            .prefix(".mathscape-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?;
        unfinished.push(file.path().to_owned());
        if let Ok(earlier) = target.metadata() {
            // FAT and SMB have no such permissions, and refuse them.
            let _ = file.as_file().set_permissions(earlier.permissions());
        }
        Ok(Self { _listed: Listed(file.path().to_owned()), file, target, existing })
    }

    /// Waits until it is on the disk, or a power cut after the rename could leave neither the old file nor the new.
    pub fn synced(self) -> Result<Self, WriteError> {
        match self.file.as_file().sync_all() {
            Err(error) if !matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) => {
                Err(error.into())
            }
            _ => Ok(self),
        }
    }

    /// One that `fill` has written.
    pub fn filled(
        path: &Path,
        existing: Existing,
        fill: impl FnOnce(&mut Output) -> Result<(), WriteError>,
    ) -> Result<Self, WriteError> {
        let temp_file = Self::new(path, existing)?;
        fill_buffered(&mut temp_file.file.as_file(), fill)?;
        Ok(temp_file)
    }

    fn persist(self) -> Result<File, PersistError> {
        match self.existing {
            Existing::Replace => self.file.persist(&self.target),
            Existing::Keep => self.file.persist_noclobber(&self.target),
        }
    }

    /// Gives the file its name, or failing that an unused one beside it.
    pub fn persist_or_divert(self) -> Result<(), WriteError> {
        let target = self.target.clone();
        let Err(PersistError { error: cause, file }) = self.persist() else { return Ok(()) };
        Err(divert(&target, cause, |other| file.persist_noclobber(other).is_ok()))
    }
}

/// Moves a finished file to `target`, or failing that to an unused name beside it.
pub fn rename_or_divert(file: &Path, target: &Path) -> Result<(), WriteError> {
    std::fs::rename(file, target).map_err(|cause| divert(target, cause, |other| std::fs::rename(file, other).is_ok()))
}

fn divert(target: &Path, cause: io::Error, move_to: impl FnOnce(&Path) -> bool) -> WriteError {
    let kept_as = unused_path(target);
    if move_to(&kept_as) { WriteError::Diverted { cause, kept_as } } else { WriteError::File(cause) }
}

fn fill_buffered(
    file: &mut (dyn Write + Send),
    fill: impl FnOnce(&mut Output) -> Result<(), WriteError>,
) -> Result<(), WriteError> {
    let mut output = BufWriter::with_capacity(BUFFER_BYTES, file);
    fill(&mut output)?;
    Ok(output.into_inner().map(drop).map_err(|failure| failure.into_error())?)
}

/// Fills a hidden file and has it take its name by `persist`; or where there is no file system, hands it over whole.
fn write(
    path: &Path,
    existing: Existing,
    fill: impl FnOnce(&mut Output) -> Result<(), WriteError>,
    persist: fn(TempFile) -> Result<(), WriteError>,
) -> Result<(), Error> {
    let mut bytes = Vec::new();
    let written = match platform::DELIVER {
        Some(deliver) => fill_buffered(&mut bytes, fill).map(|()| deliver(path, &bytes)),
        None => TempFile::filled(path, existing, fill).and_then(TempFile::synced).and_then(persist),
    };
    written.map_err(|failure| failure.at(path))
}

/// For what can be written again at no cost. A failure leaves nothing behind.
pub fn write_atomically(
    path: &Path,
    existing: Existing,
    fill: impl FnOnce(&mut Output) -> Result<(), WriteError>,
) -> Result<(), Error> {
    write(path, existing, fill, |file| Ok(file.persist().map(drop).map_err(|failure| failure.error)?))
}

/// As [`write_atomically`], for a result. If it is whole but cannot take its name, the error says where it is.
pub fn write_output(
    path: &Path,
    existing: Existing,
    fill: impl FnOnce(&mut Output) -> Result<(), WriteError>,
) -> Result<(), Error> {
    write(path, existing, fill, TempFile::persist_or_divert)
}

/// `wanted`, or else the same with a number before its extension, where nothing is yet.
pub fn unused_path(wanted: &Path) -> PathBuf {
    let numbered = (2_u64..).map(|count| {
        let mut name = wanted.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{count}"));
        wanted.with_file_name(name).with_added_extension(wanted.extension().unwrap_or_default())
    });
    std::iter::once(wanted.to_owned()).chain(numbered).find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;

    #[test]
    fn an_output_that_cannot_take_its_name_is_kept_under_another() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.gif");
        fs::write(folder.path().join("a-2.gif"), "other").unwrap();
        let error = write_output(&path, Existing::Replace, |file| {
            // No system lets a file replace a folder, so one stands in for a file that is held open.
            fs::create_dir(&path)?;
            Ok(file.write_all(b"new")?)
        })
        .unwrap_err();
        assert!(error.kind() == ErrorKind::Io && error.to_string().contains("a-3.gif"), "{error}");
        let kept = ["a-2.gif", "a-3.gif"].map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
        assert_eq!(kept, ["other", "new"]);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    }
}
