//! Scenes as Bevy assets.

use std::path::{Path, PathBuf};

use bevy::asset::io::embedded::EmbeddedAssetRegistry;
use bevy::asset::io::{AssetReaderError, Reader};
use bevy::asset::{
    AssetLoadError, AssetLoader, AssetMetaCheck, AssetPath, AsyncReadExt, LoadContext, LoadState, UnapprovedPathMode,
};
use bevy::prelude::*;

use super::loading::{Draft, Progress};
use super::{Scene, builtin, embedded};
use crate::error::Error;
use crate::limits::{FILE_BYTES, PICTURE_BYTES};
use crate::settings::Problem;
use crate::text;

/// The built-in scenes are the assets `embedded://mathscape/NAME.ron`.
const BUILTIN_FOLDER: &str = "mathscape";

pub(crate) fn plugin(app: &mut App) {
    app.init_asset::<Scene>().register_asset_loader(SceneLoader);
    let registry = app.world().resource::<EmbeddedAssetRegistry>();
    for scene in builtin::all() {
        registry.insert_asset(PathBuf::new(), &builtin_path(scene.name), scene.text.as_bytes());
    }
}

fn builtin_path(name: &str) -> PathBuf {
    Path::new(BUILTIN_FOLDER).join(format!("{name}.ron"))
}

#[derive(TypePath)]
struct SceneLoader;

impl AssetLoader for SceneLoader {
    type Asset = Scene;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<Scene, Error> {
        let path = context.path().clone_owned();
        let limit = if embedded::is_picture(path.path()) { PICTURE_BYTES } else { FILE_BYTES };
        let mut bytes = Vec::new();
        let unreadable = |why: &dyn std::fmt::Display| Error::io("read", path.path(), why);
        AsyncReadExt::read_to_end(&mut reader.take(limit.most() + 1), &mut bytes)
            .await
            .map_err(|error| unreadable(&error))?;
        limit.admit(bytes.len() as u64).map_err(|exceeded| unreadable(&exceeded))?;

        let text = embedded::scene_text(path.path(), &bytes).map_err(|why| unreadable(&why))?;
        let mut draft = Draft::read(&short_name(path.path()), path.path().parent().unwrap_or(Path::new("")), text)?;
        loop {
            match draft.advance() {
                Progress::Needs(file) => {
                    // A device or a huge file would be read without end.
                    let bytes = if file.is_absolute() && !is_small_file(&file) {
                        text::read_limited(&file).map_err(|error| error.to_string())
                    } else {
                        let asset = AssetPath::from_path_buf(file.clone()).with_source(path.source().clone_owned());
                        context.read_asset_bytes(asset).await.map_err(|error| error.to_string())
                    };
                    draft.files.insert(file, bytes);
                }
                Progress::Done(result) => return *result,
            }
        }
    }

    fn extensions(&self) -> &[&str] {
        &["ron"]
    }
}

fn is_small_file(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && FILE_BYTES.admit(file.len()).is_ok())
}

/// The path as seen from the working folder.
fn short_name(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}

/// Loads a file or a built-in scene through an asset server of its own, and waits for it.
pub fn load(name: &Path) -> Result<Scene, Error> {
    let builtin = name.to_str().and_then(|name| builtin::named(builtin::all(), name));
    let path = match builtin {
        // A folder of frames may well have its scene's name.
        Some(builtin) if !name.is_file() => {
            AssetPath::from_path_buf(builtin_path(builtin.name)).with_source("embedded")
        }
        _ if name.is_dir() => return Err(Error::io("read", name, "it is a folder, not a scene file")),
        _ if !name.exists() => return Err(not_found(name)),
        _ => AssetPath::from_path_buf(std::path::absolute(name).map_err(|error| Error::io("read", name, error))?),
    };
    let assets = AssetPlugin {
        file_path: String::new(),
        meta_check: AssetMetaCheck::Never,
        unapproved_path_mode: UnapprovedPathMode::Allow,
        watch_for_changes_override: Some(false),
        ..default()
    };
    let mut app = App::new();
    app.add_plugins((TaskPoolPlugin::default(), assets, plugin));
    let server = app.world().resource::<AssetServer>().clone();
    let handle = server.load::<Scene>(path);
    loop {
        app.update();
        if let Some(scene) = app.world_mut().resource_mut::<Assets<Scene>>().remove(&handle) {
            return Ok(scene);
        }
        if let LoadState::Failed(failure) = server.load_state(&handle) {
            return Err(match &*failure {
                AssetLoadError::AssetLoaderError(inner) => inner.error().downcast_ref::<Error>().cloned(),
                AssetLoadError::AssetReaderError(AssetReaderError::Io(error)) => Some(Error::io("read", name, error)),
                _ => None,
            }
            .unwrap_or_else(|| Error::io("read", name, failure)));
        }
        std::thread::sleep(std::time::Duration::from_micros(200));
    }
}

fn not_found(name: &Path) -> Error {
    let problem = Problem::error("", format!("there is no file or built-in scene named `{}`", name.display()));
    let neighbours = name.parent().map(|folder| folder.join(".")).and_then(|folder| folder.read_dir().ok());
    let files =
        neighbours.into_iter().flatten().flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    let known: Vec<_> = builtin::scenes().iter().map(|scene| scene.name.to_owned()).chain(files.take(10_000)).collect();
    let written = name.file_name().unwrap_or_default().to_string_lossy();
    match crate::settings::nearest(&written, known.iter().map(String::as_str)) {
        Some(nearest) => problem.suggest(&written, [nearest]),
        None => problem.mend("`mathscape list` names the built-in scenes"),
    }
    .into()
}
