//! The format's promise: scenes that a release saved open whole in every later one.
//!
//! `tests/frozen` holds each scene as a file and inside the picture that it gave. They are never edited.

use std::collections::BTreeSet;
use std::fs;

use crate::support::Folder;

#[test]
fn version_1_scenes_of_every_figure_give_the_pictures_they_gave() {
    let (folder, mut figures) = (Folder::with_scene("(layers: [(figure: \"\")])"), BTreeSet::new());
    let files =
        fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen")).unwrap().map(|entry| entry.unwrap().path());
    for scene in files.filter(|path| path.extension().is_some_and(|extension| extension == "ron")) {
        for extension in ["ron", "png"] {
            folder.write(&format!("frozen.{extension}"), fs::read(scene.with_extension(extension)).unwrap());
        }
        for source in ["frozen.ron", "frozen.png"] {
            assert_eq!(folder.ok(&format!("render {source} -o now.png")).stderr, "");
            let difference = folder.picture("now.png").difference(&folder.picture("frozen.png"));
            assert!(difference < 1.0, "{} from {source}: {difference}", scene.display());
        }
        figures.insert(scene.file_stem().unwrap().to_string_lossy().replace('-', ""));
    }
    let refusal = folder.exits(1, "check scene.ron").stderr;
    let known = refusal.split_once("one of ").unwrap().1.split_once(';').unwrap().0;
    assert!(known.split(", ").all(|figure| figures.contains(&figure.to_lowercase())), "{known}");
}
