//! Links. After the `#` of one comes the name of a built-in scene, or `scene=` and a whole scene in raw deflate and unpadded
//! base64url; and then options, each after an `&`.

use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};

use super::loading::{Origin, UnresolvedScene};
use super::{Scene, builtin};
use crate::error::Error;
use crate::limits::{Exceeded, LINK_BYTES, LINK_CHARACTERS};
use crate::settings::{ErrorKind, Problem};
use crate::{platform, text};

const KEY: &str = "scene=";
const OPTIONS: [&str; 3] = ["embed", "painter=cpu", "painter=gpu"];

/// What follows the `#`, if this is a link and no file.
pub fn fragment(name: &Path) -> Option<&str> {
    let text = name.to_str()?.trim();
    let (address, fragment) = text.split_once('#').unwrap_or((text, ""));
    let is_link = address.is_empty() && !text.is_empty()
        || ["http://", "https://", "file://"].iter().any(|scheme| address.starts_with(scheme));
    (is_link && platform::is_file(name).is_err()).then_some(fragment)
}

pub fn has_option(name: &Path, option: &str) -> bool {
    fragment(name).is_some_and(|fragment| fragment.split('&').any(|own| own == option))
}

fn subject(fragment: &str) -> Option<&str> {
    fragment.split('&').find(|part| !part.is_empty() && !OPTIONS.contains(part))
}

/// What to call the scene that a path or a link opens.
pub fn title(name: &Path) -> String {
    match fragment(name).map(subject) {
        Some(Some(subject)) if subject.starts_with(KEY) => "shared".into(),
        Some(subject) => subject.unwrap_or(builtin::DEFAULT_SCENE).into(),
        None => name.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
    }
}

fn unpacked(packed: &str) -> Result<Vec<u8>, Problem> {
    let damaged =
        || Problem::error("", "the link is damaged or cut short").help("ask for it again, and copy all of it");
    let bytes = URL_SAFE_NO_PAD.decode(packed.trim_end_matches('=')).map_err(|_| damaged())?;
    decompress_to_vec_with_limit(&bytes, LINK_BYTES.most() as usize).map_err(|error| match error.status {
        TINFLStatus::HasMoreOutput => {
            Problem::error("", format!("the link is {}", Exceeded(LINK_BYTES))).of_kind(ErrorKind::Limit)
        }
        _ => damaged(),
    })
}

pub(super) fn open(fragment: &str) -> Result<Scene, Error> {
    let (name, text) = match subject(fragment).unwrap_or(builtin::DEFAULT_SCENE) {
        subject if subject.starts_with(KEY) => ("link", text::decode(&unpacked(&subject[KEY.len()..])?)),
        _ if fragment.is_empty() => {
            return Err(Problem::error("", "the link holds no scene")
                .help("a scene follows its `#`; nothing is fetched")
                .into());
        }
        name => {
            let unknown = || {
                let problem = Problem::error(
                    "",
                    format!("the link names no built-in scene: `{}`", format!("{name:.60}").escape_debug()),
                );
                problem.suggest(&format!("{name:.60}"), builtin::scenes().iter().map(|own| own.name))
            };
            let own = builtin::named(builtin::all(), name).ok_or_else(unknown)?;
            (own.name, own.text.to_owned())
        }
    };
    UnresolvedScene { origin: Origin::Stranger, ..UnresolvedScene::read(name, Path::new(""), text)? }.finish()
}

/// The link to a scene from its `#` on, unless that would be too long.
pub fn of(scene: &Scene) -> Result<String, Exceeded> {
    const BEST: u8 = 9;
    let text = scene.with_its_files().to_ron();
    LINK_BYTES.admit(text.len() as u64)?;
    let link =
        format!("#{KEY}{}", URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec(text.as_bytes(), BEST)));
    LINK_CHARACTERS.admit(link.len() as u64).map(|()| link)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn packed(text: &[u8]) -> String {
        format!(
            "https://example.org/any/path/#scene={}",
            URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec(text, 1))
        )
    }

    #[test]
    fn every_built_in_scene_comes_back_from_its_link() {
        for own in builtin::scenes() {
            let scene = Scene::open(format!("#{}&embed", own.name)).unwrap();
            let again = Scene::open(of(&scene).unwrap()).unwrap();
            assert!(
                again.expanded.layers == scene.expanded.layers && again.composition.seed == scene.composition.seed,
                "{}",
                own.name
            );
        }
    }

    /// Python's zlib and base64 made it, and it is never to be edited.
    #[test]
    fn a_link_that_was_made_elsewhere_opens() {
        let scene = Scene::open("#scene=0yhLLSrOzM-zUjDUUShOTU2xUjDXUchJrAQKWylEa-Ql5qZaKSgd3mFvp6SjkJaZXloE5AcXpCZnphZrKOUnZitpasZqAgA&embed").unwrap();
        assert_eq!((scene.composition.seed, scene.composition.layers[0].name.as_str()), (7, "ø?>"));
    }

    #[test]
    fn a_bad_link_is_refused_with_its_cause() {
        let file = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/species/oak.ron");
        let whole = packed(builtin::scenes()[0].text.as_bytes());
        for (link, cause) in [
            (whole[..whole.len() - 40].to_owned(), "cut short"),
            ("#scene=%%%".into(), "damaged"),
            ("#watershd".into(), "watershed"),
            ("https://example.org/scene.ron".into(), "nothing is fetched"),
            (packed(&vec![b' '; 3 << 20]), "past the limit"),
            (packed(b"(layers: 3"), "link:1:"),
            (packed(format!("(layers: [(figure: Species({file:?}))])").as_bytes()), "reads no other file"),
            (packed(br#"(layers: [(figure: Landscape(land: (file: "a.png")))])"#), "reads no other file"),
        ] {
            let error = Scene::open(&link).unwrap_err().to_string();
            assert!(error.contains(cause), "{cause}: {error}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn no_change_to_a_link_panics(at in 7_usize..300, letter in "[A-Za-z0-9_&=#é-]") {
            let mut link = of(&Scene::open("oak").unwrap()).unwrap();
            link.replace_range(at..=at, &letter);
            prop_assert!(Scene::open(&link).map_or_else(|error| !error.to_string().is_empty(), |_| true));
        }
    }
}
