use std::ops::Range;
use std::path::PathBuf;

use super::arguments::{Overrides, range, seconds};
use super::progress::with_progress_bar;
use crate::drawing::Color;
use crate::error::Error;
use crate::export::{self, ContactSheet, Existing, FEWEST_TRIANGLES, MeshOptions, PlotOptions, Still, Sweep};
use crate::line_art::Paper;
use crate::settings::palette;
use crate::stage::Stage;

/// Paint one picture, or write the plants and land of one moment as glTF
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("sheet").multiple(true).conflicts_with_all(["plotter", "height_field", "triangles", "game", "maps"]))]
#[command(after_help = "Examples:
  mathscape render forest -o forest.png
  mathscape render forest -o young.png --time 4 --seed 7 --size 3840x2160
  mathscape render valley -o seeds.png --seeds 0..12
  mathscape render oak -o ages.png --sweep layers.0.steps=4,8,12 --label segments
  mathscape render oak -o oak.glb --triangles 20000
  mathscape render oak -o oak.glb --game
  mathscape render watershed -o terrain/ --maps --size 1009x1009
  mathscape render valley -o plot.svg --plotter --paper a3 --pen-colors black,teal")]
pub struct Render {
    /// A scene file, a picture or a link that carries its scene, or a built-in scene's name
    scene: PathBuf,
    /// The file to write: .png, .svg, .glb, or .csv for the trees of a landscape; with --maps, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The moment to show [default: the scene's end]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<f64>,
    /// Mark the PNG to be printed with this many pixels to an inch
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    #[arg(conflicts_with_all = ["height_field", "plotter", "triangles", "game", "maps"])]
    dpi: Option<u32>,
    /// Lay the pictures of these seeds out on one labelled sheet; B is left out
    #[arg(long, value_name = "A..B", value_parser = range, group = "sheet", conflicts_with = "seed")]
    seeds: Option<Range<u64>>,
    /// Lay out the values of a setting on one sheet, at one scale: A,B,C or A..B. Two make a grid
    #[arg(long, value_name = "PATH=VALUES", group = "sheet")]
    sweep: Vec<Sweep>,
    /// Write this figure of `stats` under each picture of the sheet, as KEY or LAYER.KEY; may be repeated
    #[arg(long, value_name = "KEY", requires = "sheet")]
    label: Vec<String>,
    /// Write the heights of this layer, or of the first that has any, as a 16-bit PNG
    #[arg(long, value_name = "LAYER", conflicts_with_all = ["seeds", "plotter"])]
    height_field: Option<Option<String>>,
    /// Write an SVG for a pen plotter: lines only, in millimetres, a group for each pen
    #[arg(long)]
    plotter: bool,
    /// The plotter's paper: a name such as a3 or letter, or a size such as 420x297 or 11x8.5in [default: A4]
    #[arg(long, value_name = "SHEET", requires = "plotter")]
    paper: Option<Paper>,
    /// The width of the pen, which sets the finest detail [default: 0.3, or that of the scene's line_art]
    #[arg(long, value_name = "MM", value_parser = pen_width, requires = "plotter")]
    pen_width: Option<f32>,
    /// The pens to choose from, as colours with commas or a palette's file
    #[arg(long, value_name = "COLORS", value_parser = inks, requires = "plotter")]
    pen_colors: Option<Inks>,
    /// The most pens that the plotter is to use; 1 is black [default: 6, or the inks of the scene's line_art]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=255), requires = "plotter")]
    pens: Option<u32>,
    /// The most triangles for each plant in a .glb [default: 250000, fewer in a forest; 12000 with --game]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(i64::from(FEWEST_TRIANGLES)..))]
    #[arg(conflicts_with_all = ["seeds", "height_field", "plotter"])]
    triangles: Option<u32>,
    /// Give the plants of a .glb textures, wind weights and four levels of detail
    #[arg(long, conflicts_with_all = ["height_field", "plotter"])]
    game: bool,
    /// Write a landscape's heights, normals, colours, splat map, water and trees, for a terrain tool
    #[arg(long, conflicts_with_all = ["height_field", "plotter", "triangles", "game"])]
    maps: bool,
    #[command(flatten)]
    overrides: Overrides,
}

#[derive(Clone)]
struct Inks(Vec<Color>);

fn inks(text: &str) -> Result<Inks, String> {
    if palette::is_file(text.as_ref()) {
        return crate::import::palette::open(text.as_ref()).map(Inks);
    }
    let names =
        || text.split(',').map(|name| name.trim().parse().map_err(|_| format!("`{name}` is not a colour"))).collect();
    palette::from_text(text).or_else(|_| names()).map(Inks)
}

fn pen_width(text: &str) -> Result<f32, String> {
    let width = text.trim().trim_end_matches("mm").trim().parse().ok();
    width
        .filter(|width| (0.01..=20.0).contains(width))
        .ok_or_else(|| "write millimetres from 0.01 to 20, as in 0.5".into())
}

impl Render {
    pub fn run(mut self) -> Result<(), Error> {
        // A scene of another shape has other land, so here the size is only the file's.
        let field_size = self.overrides.size.take_if(|_| self.height_field.is_some() || self.maps);
        let scene = self.overrides.load(&self.scene)?;
        let time = self.time.unwrap_or(scene.still_time());
        let stage = Stage::new(scene);
        let inks = self.pen_colors.map(|inks| inks.0).unwrap_or_default();
        let plot =
            PlotOptions { paper: self.paper.unwrap_or_default(), pen_width: self.pen_width, pens: self.pens, inks };
        let sweeps: Vec<_> = self.sweep.into_iter().chain(self.seeds.map(Sweep::of_seeds)).collect();
        let kind = match self.height_field {
            _ if !sweeps.is_empty() => Still::ContactSheet(ContactSheet { sweeps, labels: self.label }),
            Some(layer) => Still::HeightField(layer, field_size),
            _ if self.plotter => Still::Plot(plot),
            _ if self.maps => Still::Maps(field_size),
            _ if self.game || self.triangles.is_some() => {
                Still::Meshes(MeshOptions { triangles: self.triangles, is_for_game: self.game })
            }
            _ => Still::Picture,
        };
        let written = with_progress_bar(|progress| {
            export::still(stage, time, &kind, &self.output, Existing::Replace, self.dpi, progress)
        })?;
        written.warnings.iter().for_each(super::tell);
        written.summary.map_or(Ok(()), super::print)
    }
}
