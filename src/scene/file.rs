//! Opens scenes from files and links, and built-in ones by their names.

use std::io::Read;
use std::path::Path;

use super::loading::{Origin, UnresolvedScene};
use super::{Scene, builtin, embedded, link};
use crate::error::Error;
use crate::limits::{FILE_BYTES, Limit, PICTURE_BYTES, SCENE_BYTES};
use crate::platform;
use crate::settings::{ErrorKind, Problem};

pub fn open(name: &Path) -> Result<Scene, Error> {
    if let Some(fragment) = link::fragment(name) {
        return link::open(fragment);
    }
    let is_file = platform::is_file(name);
    match name.to_str().and_then(|name| builtin::named(builtin::all(), name)) {
        // A folder of frames may well have its scene's name.
        Some(builtin) if !matches!(is_file, Ok(true)) => {
            UnresolvedScene::read(builtin.name, Path::new(""), builtin.text.to_owned())?.finish()
        }
        _ if name.is_dir() => Err(Error::io("read", name, "it is a folder, not a scene file")),
        _ if is_file.is_err() => Err(not_found(name)),
        _ => {
            let unreadable = |error| Error::io("read", name, error);
            let mut bytes = Vec::new();
            platform::open(name)
                .map_err(unreadable)?
                .take(size_limit(name).most() + 1)
                .read_to_end(&mut bytes)
                .map_err(unreadable)?;
            let path = std::path::absolute(name).unwrap_or_else(|_| name.to_owned());
            let scene = parse(&path, &bytes)?.finish()?;
            Ok(Scene { file: Some(path), ..scene })
        }
    }
}

pub fn size_limit(path: &Path) -> Limit {
    if embedded::is_picture(path) { PICTURE_BYTES } else { SCENE_BYTES }
}

/// Reads the contents of the scene file or the picture at `path`.
pub fn parse(path: &Path, bytes: &[u8]) -> Result<UnresolvedScene, Error> {
    let here = std::env::current_dir().unwrap_or_default();
    let name = path.strip_prefix(here).unwrap_or(path);
    size_limit(path).admit(bytes.len() as u64).map_err(|exceeded| Error::too_large(name, exceeded))?;
    let text = embedded::scene_text(path, bytes).map_err(|why| Error::io("read", name, why))?;
    let length = text.len() - super::height_files::inline_bytes(&text);
    FILE_BYTES.admit(length as u64).map_err(|exceeded| Error::too_large(name, exceeded))?;
    let scene = UnresolvedScene::read(&name.display().to_string(), path.parent().unwrap_or(Path::new("")), text)?;
    let is_embedded = embedded::is_picture(path) || bytes.starts_with(embedded::PNG_SIGNATURE);
    Ok(UnresolvedScene { origin: if is_embedded { Origin::Stranger } else { Origin::Text }, ..scene })
}

fn not_found(name: &Path) -> Error {
    /// Keeps the search for a similar name short in a huge folder.
    const MOST_NEIGHBOURS: usize = 10_000;
    let cause = format!("there is no file or built-in scene named `{}`", name.display());
    let problem = Problem::error("", cause).of_kind(ErrorKind::Io);
    let neighbours = name.parent().map(|folder| folder.join(".")).and_then(|folder| folder.read_dir().ok());
    let files =
        neighbours.into_iter().flatten().flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    let known: Vec<_> =
        builtin::scenes().iter().map(|scene| scene.name.to_owned()).chain(files.take(MOST_NEIGHBOURS)).collect();
    let written = name.file_name().unwrap_or_default().to_string_lossy();
    match crate::settings::nearest(&written, known.iter().map(String::as_str)) {
        Some(nearest) => problem.suggest(&written, [nearest]),
        None => problem.help("`mathscape list` names the built-in scenes"),
    }
    .into()
}
