//! Writes stills and recordings. Everything is painted on the CPU, every file is written whole or not
//! at all, and none may ruin the files that it is made from.

mod animated_png;
mod atomic_file;
mod contact_sheet;
mod deflate;
mod format;
mod frames;
mod gif;
mod gltf;
mod height_field;
mod inputs;
mod picture;
mod plot;
mod png;
mod progress;
mod recording;
mod seam;
mod sweep;
mod terrain_maps;
mod tree_table;
mod video;

use std::path::Path;

#[cfg(feature = "editor")]
pub use atomic_file::write_atomically;
pub use atomic_file::{Existing, exit_without_leftovers, unused_path, write_output};
pub use contact_sheet::ContactSheet;
pub use gltf::{FEWEST_TRIANGLES, MeshOptions};
pub use inputs::Inputs;
pub use picture::Picture;
pub use plot::PlotOptions;
pub use progress::Progress;
pub use recording::Recording;
pub use seam::jumps;
pub use sweep::Sweep;

use self::format::{RecordingFormat, StillFormat};
use crate::error::{Error, Message};

use crate::paint::svg;
use crate::scene::embedded::{PNG_KEYWORD, svg_metadata};
use crate::settings::{ErrorKind, Problem};
use crate::stage::Stage;

/// What kind of still is wanted.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Still {
    /// Or meshes at their usual detail, if the file is glTF.
    #[default]
    Picture,
    Meshes(MeshOptions),
    /// A folder of a landscape's maps, of this size.
    Maps(Option<(u32, u32)>),
    Plot(PlotOptions),
    ContactSheet(ContactSheet),
    /// Of the layer with this name or index, or of the first that has one. Without a size, a pixel for each point.
    HeightField(Option<String>, Option<(u32, u32)>),
}

impl Still {
    fn check_format(&self, format: StillFormat) -> Result<(), Error> {
        let (cause, ending) = match self {
            Self::Plot(_) if format != StillFormat::Svg => ("a plotter drawing is an SVG file", ".svg"),
            Self::HeightField(..) if format != StillFormat::Png => ("a height field is a PNG file", ".png"),
            Self::Meshes(_) if format != StillFormat::Glb => ("only a glTF file has triangles", ".glb"),
            Self::ContactSheet(_) if matches!(format, StillFormat::Glb | StillFormat::Csv) => {
                ("a contact sheet is a picture", ".png or .svg")
            }
            _ => return Ok(()),
        };
        Err(Problem::error("", cause).help(format!("end the name in {ending}")).into())
    }
}

/// What there is to say of a still that has been written.
#[derive(Debug, Default)]
pub struct Written {
    pub warnings: Vec<Message>,
    /// What a plot takes.
    pub summary: Option<String>,
}

/// Writes the scene at `time`, in the format that the path's extension names. `dpi` marks a PNG for printing.
pub fn still(
    mut stage: Stage,
    time: f64,
    kind: &Still,
    path: &Path,
    existing: Existing,
    dpi: Option<u32>,
    progress: &Progress,
) -> Result<Written, Error> {
    progress.follow(&mut stage);
    if let Still::Maps(size) = kind {
        terrain_maps::write(&mut stage, time, *size, path, progress)?;
        return Ok(Written { warnings: stage.warnings().cloned().collect(), summary: None });
    }
    let format = StillFormat::of(path)?;
    kind.check_format(format)?;
    if dpi.is_some() && format != StillFormat::Png {
        return Err(Problem::error("", "only a PNG has dots to an inch").help("end the name in .png").into());
    }
    let inputs = Inputs::of_scene(stage.scene());
    match kind {
        Still::Picture | Still::Plot(_) => inputs.protect_from_still(path, format)?,
        Still::ContactSheet(_) | Still::HeightField(..) | Still::Meshes(_) | Still::Maps(_) => inputs.protect(path)?,
    }
    let (mut warnings, mut summary) = (Vec::new(), None);
    write_output(path, existing, |file| {
        if format == StillFormat::Glb {
            let options = if let Still::Meshes(options) = kind { *options } else { MeshOptions::default() };
            warnings = gltf::write(file, &mut stage, time, options, progress)?;
            warnings.splice(..0, stage.warnings().cloned());
            return Ok(());
        }
        if format == StillFormat::Csv {
            tree_table::write(file, &mut stage, time)?;
            warnings.extend(stage.warnings().cloned());
            return Ok(());
        }
        let (drawing, scene) = match kind {
            Still::HeightField(layer, size) => {
                height_field::write(file, &mut stage, time, layer.as_deref(), *size)?;
                warnings.extend(stage.warnings().cloned());
                return Ok(());
            }
            Still::Plot(options) => {
                let (metadata, plot) =
                    (svg_metadata(&stage.scene().self_contained(time)), options.plot(&mut stage, time)?);
                (summary, warnings) = (Some(plot.0.to_string()), plot.1);
                plot.0.write(file, &metadata)?;
                return Ok(progress.advance()?);
            }
            Still::ContactSheet(sheet) => (sheet.draw(&mut stage, time, progress)?, None),
            _ => (stage.draw(time)?, Some(stage.scene().self_contained(time))),
        };
        warnings.extend(stage.warnings().cloned());
        // The simulation's memory is free for painting.
        drop(stage);
        if format == StillFormat::Svg {
            svg::write(file, &drawing, &scene.as_deref().map(svg_metadata).unwrap_or_default(), png::encode)?;
        } else {
            png::write_drawing(
                file,
                &drawing,
                scene.as_deref().map(|scene| (PNG_KEYWORD, scene)),
                dpi,
                Some(progress),
            )?;
        }
        Ok(progress.advance()?)
    })?;
    Ok(Written { warnings, summary })
}

/// Records in the format that the path's extension names, or into a folder of frames.
pub fn record(stage: &mut Stage, recording: &Recording, path: &Path, progress: &Progress) -> Result<(), Error> {
    progress.follow(stage);
    let format = RecordingFormat::of(path)?;
    if format != RecordingFormat::Frames {
        Inputs::of_scene(stage.scene()).protect(path)?;
    }
    match format {
        RecordingFormat::Frames => frames::record(stage, recording, path, progress),
        _ if recording.resume => Err(Error::new(ErrorKind::Invalid, "only a folder of frames can be resumed")),
        RecordingFormat::Gif => {
            write_output(path, Existing::Replace, |file| gif::write(file, stage, recording, progress))
        }
        RecordingFormat::AnimatedPng => {
            write_output(path, Existing::Replace, |file| animated_png::write(file, stage, recording, progress))
        }
        video => video::record(stage, recording, video, path, progress).map_err(|failure| failure.at(path)),
    }
}

#[cfg(test)]
mod tests;
