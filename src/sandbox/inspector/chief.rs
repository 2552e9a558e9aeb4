//! The few settings of a figure that people come for, in their words and with units.

use egui::Ui;

use super::form::Form;
use super::info::SettingInfo;
use crate::landscape::Landscape;
use crate::settings::{Declaration, Path, PathSegment, Setting, SettingMut, SettingRef};

/// Of a plant.
const MOST_SHOWN: usize = 12;

/// A setting's path within its figure, its label, and its unit. `%` shows a share as a percentage.
type Entry = (&'static str, &'static str, &'static str);

/// A plant has only some of them.
#[rustfmt::skip]
static PLANT: &[Entry] = &[
    ("axiom", "starts as", ""), ("rules", "rules", ""), ("branches", "branches", ""), ("stop", "stops at", ""),
    ("axes.1.spread", "limb angle", ""), ("axes.1.start", "limb length", "%"), ("axes.1.rise", "limb rise", ""),
    ("length.0", "trunk length", ""), ("blades", "blades", ""), ("stems", "stems", ""), ("stem", "stem length", ""),
    ("spread", "spread", ""), ("bend", "bend", "°"), ("fork", "fork angle", "°"), ("steps", "growth steps", ""),
    ("stages", "repeats", ""), ("jitter", "irregularity", "%"), ("style.width", "twig width", ""),
    ("style.flowers.size", "flower size", ""), ("style.flowers.color", "flower colour", ""),
    ("style.leaves.size", "leaf size", ""), ("style.leaves.count", "leaf count", ""), ("style.leaves.shape", "leaf shape", ""),
    ("style.leaves.color", "leaf colour", ""), ("style.color", "wood colour", ""), ("style.flowers.petals", "petals", ""),
    ("angle", "angle", "°"), ("color", "colour", ""), ("width", "width", ""), ("seeding", "seed heads", "%"),
    ("rise", "rise", ""), ("style.gnarl", "gnarl", "%"), ("style.curve", "curve", "%"), ("style.shading", "shading", "%"),
];

/// By the name of its kind of figure. Heights in a layered scene are shares of the picture's.
#[rustfmt::skip]
pub fn of(kind: &str) -> &'static [Entry] {
    match kind {
        "Scene" => &[
            ("duration", "length", " s"), ("looping", "seamless loop", ""), ("size", "picture size", ""), ("wind", "wind", ""), ("haze.amount", "haze", "%"),
            ("background", "background", ""), ("line_art", "pen drawing", ""),
        ],
        "Landscape" => &[
            ("land.width", "width", " m"), ("land.relief", "mountains", " m"), ("land.erosion", "erosion", "%"),
            ("land.sea", "sea level", " m"), ("climate.tree_line", "tree line", " m"), ("woods.head_start", "age of woods", " y"),
            ("woods.pace", "years a second", ""), ("woods.species", "trees", ""), ("sky.clouds", "clouds", "%"),
            ("view.fov", "angle of view", "°"),
            ("weather.rain", "rain", "%"), ("weather.snow", "snowfall", "%"), ("weather.fog", "morning fog", "%"), ("weather.shafts", "sunbeams", "%"),
            ("weather.birds", "birds", "%"),
        ],
        "Forest" => &[
            ("count", "plants", ""), ("species", "species", ""), ("size", "their height", "%"), ("drifts", "in groves", "%"),
            ("shadows", "shadows", "%"), ("on", "stands on", ""), ("floor", "undergrowth", ""), ("life", "lives and seeds", ""),
        ],
        "Sky" => &[("colors", "colours", ""), ("horizon", "horizon", "%"), ("glow", "sun's glow", "%"), ("stars", "stars", "")],
        "Clouds" => &[
            ("cover", "sky covered", "%"), ("size", "size", "×"), ("thickness", "thickness", "%"), ("drift", "drift", ""),
            ("shadows", "shadows", "%"),
        ],
        "Mountains" => &[
            ("height", "height", "%"), ("random_peaks", "peaks", ""), ("roughness", "ruggedness", "%"), ("snow_line", "snow line", "%"),
            ("tree_line", "tree line", "%"), ("woods", "wooded", "%"), ("rock", "rock colour", ""),
        ],
        "Hills" => &[
            ("height", "height", "%"), ("wavelength", "breadth", "%"), ("roughness", "bumpiness", "%"), ("woods", "wooded", "%"),
            ("green", "grass colour", ""),
        ],
        "Ridge" => &[
            ("ends", "left, right end", "%"), ("height", "peaks", "%"), ("roughness", "ruggedness", "%"), ("colors", "colours", ""),
            ("distance", "in the haze", "%"),
        ],
        "Water" => &[
            ("on", "shore of", ""), ("level", "water level", "%"), ("color", "colour", ""), ("murk", "murkiness", "%"),
            ("ripple", "ripples", "%"), ("glint", "sparkle", "%"),
        ],
        "HeightMap" => &[("order", "detail", ""), ("roughness", "ruggedness", "%"), ("sea", "sea level", "%"), ("colors", "colours", "")],
        "Rug" => &[
            ("order", "fineness", ""), ("border", "border colour", ""), ("colors", "colours used", ""), ("rule", "rule", ""),
            ("palette", "palette", ""),
        ],
        "Circles" => &[
            ("ring", "in a ring", ""), ("depth", "nested", "×"), ("warp", "warp", ""), ("shape", "drawn as", ""), ("colors", "colours", ""),
        ],
        "Lattice" => &[("levels", "nested", "×"), ("dots", "as dots", ""), ("hexagonal", "hexagonal", ""), ("colors", "colours", "")],
        "Caption" => &[("text", "text", ""), ("color", "colour", "")],
        _ => PLANT,
    }
}

/// The setting at a path with its declaration, if all that is optional on the way is there.
pub fn existing<'a>(
    value: &'a mut dyn Setting,
    path: &[PathSegment],
    known: Declaration,
) -> Option<(&'a mut dyn Setting, Declaration)> {
    let Some((step, rest)) = path.split_first() else { return Some((value, known)) };
    match (value.view_mut(), step) {
        (SettingMut::Record(fields), PathSegment::Name(name)) => {
            let field = fields.into_iter().find(|field| field.declaration.name == name)?;
            existing(
                field.value,
                rest,
                Declaration { animates: known.animates && field.declaration.animates, ..*field.declaration },
            )
        }
        (SettingMut::List(list), &PathSegment::Index(index)) => {
            existing(list.items().into_iter().nth(index)?, rest, known)
        }
        (SettingMut::Optional(optional), _) => existing(optional.value()?, path, known),
        (SettingMut::Choice(choice), _) => existing(choice.payload()?, path, known),
        _ => None,
    }
}

/// What a landscape takes for a setting that is left out.
fn usual(landscape: &Landscape, path: &str) -> Option<f32> {
    let land = &landscape.land;
    let of_file = land.survey().filter(|survey| survey.has_units).map(|survey| survey.elevation.range());
    match path {
        "land.width" => Some(land.extent().x),
        "land.relief" => Some(of_file.map_or(land.relief(), |(lowest, highest)| highest - lowest)),
        "land.erosion" => Some(f32::from(land.file.is_none())),
        "climate.tree_line" => Some(landscape.tree_line()),
        _ => None,
    }
}

impl Form<'_> {
    /// Shows them for the settings that `info` tells of. They are then left out of the rest.
    pub fn chief(&mut self, ui: &mut Ui, settings: &mut dyn Setting, kind: &str, info: &SettingInfo) {
        let (entries, mut shown) = (of(kind), Vec::new());
        let landscape =
            self.selected.and_then(|layer| self.scene.expanded.layers.get(layer)?.figure.get::<Landscape>());
        for &(inner, label, unit) in entries {
            let path = Path::from(inner);
            let Some((value, declaration)) = existing(settings, &path.0, info.declaration) else { continue };
            let own = SettingInfo {
                path: info.path.join(&path),
                declaration: Declaration { unit, ..declaration },
                label: label.into(),
            };
            let is_absent = matches!(value.view(), SettingRef::Optional(None));
            if std::ptr::eq(entries, PLANT) && (is_absent || shown.len() == MOST_SHOWN) {
                continue;
            }
            match (landscape.and_then(|landscape| usual(landscape, inner)), value.downcast::<Option<f32>>()) {
                (Some(usual), Some(optional)) => {
                    let mut number = optional.unwrap_or(usual);
                    self.setting(ui, &mut number, &own);
                    *optional = Some(number).filter(|&number| optional.is_some() || number != usual);
                }
                _ => self.setting(ui, value, &own),
            }
            shown.push(own.path);
        }
        self.shown_first.extend(shown);
    }
}
