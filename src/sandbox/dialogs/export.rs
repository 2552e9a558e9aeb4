//! The options of an export, and its progress.

use std::path::Path;

use egui::{DragValue, Grid, ProgressBar, TextEdit, Ui, WidgetType};

use super::plot::{self, PlotPreview};
use super::tiles;
use crate::export::{FEWEST_TRIANGLES, unused_path};
use crate::limits::SIDE;
use crate::platform::HAS_FOLDERS;
use crate::sandbox::editing::Document;
use crate::sandbox::export::{ExportOptions, FORMATS, GLTF, MAPS, PLOTTER, SHEET, TREES};
use crate::sandbox::intent::Intent;
use crate::sandbox::task::Waker;
use crate::sandbox::theme;
use crate::sandbox::thumbnails::{ThumbnailSource, Thumbnails};
use crate::scene::Scene;

pub const THUMBNAIL_PREFIX: &str = "export";

pub fn progress(ui: &mut Ui, share: f32) -> Option<Intent> {
    ui.label("You can close this and go on working.");
    ui.add(ProgressBar::new(share).show_percentage());
    ui.button("Cancel the export").clicked().then_some(Intent::CancelExport)
}

pub fn options(
    ui: &mut Ui,
    options: &mut ExportOptions,
    document: &Document,
    preview: &mut PlotPreview,
    thumbnails: &mut Thumbnails,
    wake: &Waker,
) -> Option<Intent> {
    let browses =
        Grid::new("export").num_columns(2).spacing([14.0, 8.0]).show(ui, |ui| form(ui, options, &document.scene)).inner;
    if options.format == PLOTTER {
        preview.show(ui, wake, &document.scene, options.time, &options.plot);
    } else if options.format.is_recording || ["PNG", "SVG"].contains(&options.format.name) {
        show_frames(ui, options, &document.scene, thumbnails);
    }
    ui.add_space(8.0);
    let sheet = if options.format == SHEET { options.sheet().map(drop) } else { Ok(()) };
    match sheet.and_then(|()| options.output_for(document)) {
        Ok(path) => {
            if ui.add(theme::main_button(if path.exists() { "Replace what is there" } else { "Start" })).clicked() {
                return Some(Intent::StartExport);
            }
        }
        Err(error) => _ = ui.colored_label(theme::ERROR, error.to_string()),
    }
    browses.then_some(Intent::BrowseExport)
}

/// The picture that will be written, or the first and the last of a recording.
fn show_frames(ui: &mut Ui, options: &ExportOptions, scene: &Scene, thumbnails: &mut Thumbnails) {
    let recording = options.frames();
    let moments = match recording.frames() {
        Ok(frames) if options.format.is_recording => {
            vec![("First frame", recording.time(frames.start)), ("Last frame", recording.time(frames.end - 1))]
        }
        _ => vec![("Frame", options.time)],
    };
    ui.add_space(8.0);
    tiles::grid(ui, 240.0, |ui, width| {
        for (name, time) in moments {
            let key = format!(
                "{THUMBNAIL_PREFIX} {time} {} {}",
                f64::from(options.width) / f64::from(options.height),
                options.transparent
            );
            let source = || {
                Some(ThumbnailSource::whole(
                    options.scene(scene).ok()?.with_settings([("still", time.to_string().as_str())]).ok()?,
                ))
            };
            tiles::tile(ui, thumbnails, width, &key, &format!("{name}, at {time:.2} s"), source);
        }
    });
}

/// Returns whether the file is to be picked from a list.
fn form(ui: &mut Ui, options: &mut ExportOptions, scene: &Scene) -> bool {
    /// One that Unreal takes as it is.
    const MAP_SIDE: u32 = 1009;
    let had_maps = options.format == MAPS;
    for (heading, is_recording) in [("One moment", false), ("Recording", true)] {
        ui.weak(heading);
        // A grid's row only grows with what wraps inside a column.
        ui.vertical(|ui| ui.horizontal_wrapped(|ui| formats(ui, options, is_recording)));
        ui.end_row();
    }
    if had_maps != (options.format == MAPS) {
        (options.width, options.height) = if had_maps { scene.composition.size } else { (MAP_SIDE, MAP_SIDE) };
    }
    if options.format == GLTF {
        ui.weak("Plants");
        ui.checkbox(&mut options.meshes.is_for_game, "for a game: textures, wind and levels of detail");
        ui.end_row();
        triangles_row(ui, &mut options.meshes.triangles)
    } else if options.format == PLOTTER {
        plot::options(ui, &mut options.plot, scene)
    } else if options.format != TREES {
        size_row(ui, options)
    }
    ui.end_row();
    if options.format == SHEET {
        let [across, down] = &mut options.sweeps;
        for (name, text, hint) in [
            ("Across", across, "oak.steps=4,8,12"),
            ("Down", down, "seed=0..3"),
            ("Label", &mut options.label, "segments"),
        ] {
            let label = ui.weak(name);
            ui.add(TextEdit::singleline(text).hint_text(format!("such as {hint}"))).labelled_by(label.id);
            ui.end_row();
        }
    }
    ui.weak("Time");
    ui.horizontal(|ui| {
        if options.format.is_recording {
            let end = &mut options.recording.duration;
            for (name, prefix, value) in
                [("Start of the recording", "from ", &mut options.start), ("End of the recording", "to ", end)]
            {
                theme::named(
                    ui.add(
                        DragValue::new(value).range(0.0..=1e6).speed(0.1).max_decimals(2).prefix(prefix).suffix(" s"),
                    ),
                    WidgetType::DragValue,
                    name,
                );
            }
            options.start = options.start.min(options.recording.duration);
            ui.add(
                DragValue::new(&mut options.recording.fps)
                    .range(1.0..=240.0)
                    .max_decimals(3)
                    .suffix(" frames a second"),
            );
        } else {
            ui.add(
                DragValue::new(&mut options.time)
                    .range(0.0..=1e6)
                    .speed(0.1)
                    .max_decimals(2)
                    .prefix("at ")
                    .suffix(" s"),
            );
        }
    });
    ui.end_row();
    if ![GLTF, PLOTTER, MAPS, TREES].contains(&options.format) {
        ui.weak("Background");
        ui.checkbox(&mut options.transparent, "transparent");
        ui.end_row();
    }
    let label = ui.weak("File");
    let row = ui.horizontal(|ui| {
        ui.add(TextEdit::singleline(&mut options.path).desired_width(ui.available_width() - 90.0))
            .labelled_by(label.id);
        HAS_FOLDERS && ui.button("Browse…").clicked()
    });
    ui.end_row();
    row.inner
}

fn formats(ui: &mut Ui, options: &mut ExportOptions, is_recording: bool) {
    let has_place = |extension: &str| HAS_FOLDERS || !extension.is_empty();
    for format in FORMATS.into_iter().filter(|own| own.is_recording == is_recording && has_place(own.extension)) {
        if ui.selectable_value(&mut options.format, format, format.name).changed() {
            options.path =
                unused_path(&Path::new(&options.path).with_extension(format.extension)).display().to_string();
        }
    }
}

fn size_row(ui: &mut Ui, options: &mut ExportOptions) {
    ui.weak("Size");
    ui.horizontal(|ui| {
        ui.add(DragValue::new(&mut options.width).range(1..=SIDE.usual));
        ui.label("×");
        ui.add(DragValue::new(&mut options.height).range(1..=SIDE.usual));
        for (text, factor) in [("Half", 0.5), ("Double", 2.0)] {
            if ui.button(text).clicked() {
                [options.width, options.height] =
                    [options.width, options.height].map(|side| (f64::from(side) * factor).round() as u32);
            }
        }
    });
}

fn triangles_row(ui: &mut Ui, triangles: &mut Option<u32>) {
    const FIRST_OFFER: u32 = 20_000;
    ui.weak("Triangles");
    ui.horizontal(|ui| {
        let mut is_limited = triangles.is_some();
        if ui.checkbox(&mut is_limited, "set a budget").changed() {
            *triangles = is_limited.then_some(FIRST_OFFER);
        }
        if let Some(triangles) = triangles {
            ui.add(DragValue::new(triangles).range(FEWEST_TRIANGLES..=u32::MAX).speed(100).suffix(" for each plant"));
        }
    });
}
