//! The scenes and species that are part of the program.

use include_dir::{Dir, include_dir};

static SCENES: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/scenes");
static SPECIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/species");

/// The scene that is shown when none is named.
pub const DEFAULT_SCENE: &str = "valley";

#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    pub name: &'static str,
    pub text: &'static str,
}

impl Builtin {
    /// The comment on the file's first line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().and_then(|line| line.strip_prefix("//")).unwrap_or_default().trim()
    }
}

fn listed(folder: &'static Dir) -> Vec<Builtin> {
    let builtin = |file: &'static include_dir::File| {
        Some(Builtin { name: file.path().file_stem()?.to_str()?, text: file.contents_utf8()? })
    };
    let mut all: Vec<_> = folder.files().filter_map(builtin).collect();
    all.sort_by_key(|builtin| (builtin.name != DEFAULT_SCENE, builtin.name));
    all
}

pub fn scenes() -> Vec<Builtin> {
    listed(&SCENES)
}

pub fn species() -> Vec<Builtin> {
    listed(&SPECIES)
}

/// The scenes, then the species.
pub fn all() -> Vec<Builtin> {
    [scenes(), species()].concat()
}

pub fn named(among: Vec<Builtin>, name: &str) -> Option<Builtin> {
    among.into_iter().find(|builtin| builtin.name == name)
}
