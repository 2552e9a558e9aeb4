//! The ways to start a scene of one's own.

use egui::{Button, Ui};

use super::tiles;
use crate::random::fresh_seed;
use crate::sandbox::intent::{Intent, PendingAction};
use crate::sandbox::thumbnails::{ThumbnailSource, Thumbnails};
use crate::scene::Scene;

/// Each with its name and its landscape's settings.
pub const STARTS: [(&str, &str); 3] = [
    ("valley", "framing: River"),
    ("island", "land: (width: 1200, beyond: Sea), view: (at: (0, -1050), height: 330, pitch: -17, fov: 42)"),
    (
        "level plot",
        "land: (width: 400, relief: 0, beyond: Nothing), woods: (density: 0, head_start: 0), view: (at: (0, -330), height: 170, pitch: -30)",
    ),
];

pub fn text(settings: &str, seed: u64) -> String {
    let layer = format!("(name: \"land\", figure: Landscape({settings}))");
    format!(
        "(\n    version: 1,\n    seed: {seed},\n    daylight: (hour: 16),\n    wind: (),\n    layers: [\n        {layer},\n    ],\n)\n"
    )
}

pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails) -> Option<Intent> {
    let mut intent = None;
    tiles::grid(ui, 240.0, |ui, width| {
        for (name, settings) in STARTS {
            let source = || Some(ThumbnailSource::whole(Scene::from_ron(&text(settings, 0)).ok()?));
            if tiles::tile(ui, thumbnails, width, &format!("new {name}"), name, source).clicked() {
                intent = Some(Intent::Leave(PendingAction::Fresh {
                    title: name.into(),
                    text: text(settings, fresh_seed() % 1000),
                }));
            }
        }
    });
    ui.horizontal_wrapped(|ui| {
        for (text, help, own) in [
            ("Your own height map…", "PNG, GeoTIFF, .asc, .hgt, .r16 or .raw", Intent::ChooseHeights),
            ("A blank scene", "For layers: plants, patterns and painted land", Intent::Leave(PendingAction::Blank)),
        ] {
            if ui.add(Button::new(text)).on_hover_text(help).clicked() {
                intent = Some(own);
            }
        }
    });
    intent
}
