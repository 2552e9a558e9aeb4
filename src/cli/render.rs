use std::path::PathBuf;

use super::arguments::{Overrides, seconds};
use super::progress::watched;
use crate::error::Error;
use crate::export::{self, Existing};
use crate::stage::Stage;

/// Paint one picture
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mathscape render forest -o forest.png
  mathscape render forest -o young.png --time 4 --seed 7 --size 3840x2160")]
pub struct Render {
    /// A scene file, a picture that carries its scene, or a built-in scene's name
    scene: PathBuf,
    /// The picture to write; its extension chooses the format
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The moment to show [default: the scene's end]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<f64>,
    #[command(flatten)]
    overrides: Overrides,
}

impl Render {
    pub fn run(self) -> Result<(), Error> {
        let scene = self.overrides.load(&self.scene)?;
        let time = self.time.unwrap_or(scene.still_time());
        let mut stage = Stage::new(scene);
        watched(|watch| export::still(&mut stage, time, &self.output, Existing::Replace, watch))?;
        super::tell_warnings(&stage);
        // The process is about to end, which frees it faster.
        std::mem::forget(stage);
        Ok(())
    }
}
