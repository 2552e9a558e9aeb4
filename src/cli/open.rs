//! The bare command: the sandbox, or a picture where no window can open.

use std::path::PathBuf;

use super::arguments::{Overrides, seconds};
use super::progress::with_progress_bar;
use crate::error::Error;
use crate::export::{self, Existing, Still, unused_path};
use crate::scene::{Scene, builtin::DEFAULT_SCENE, link};
use crate::stage::Stage;

#[derive(clap::Args)]
pub struct Open {
    /// A scene to open in the sandbox: a file, a picture or a link that carries its scene, or a built-in's name
    scene: Option<PathBuf>,
    /// Start at this moment
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<f64>,
    #[cfg(feature = "sandbox")]
    #[command(flatten)]
    window: crate::sandbox::WindowOptions,
    #[command(flatten)]
    overrides: Overrides,
}

impl Open {
    pub fn run(self) -> Result<(), Error> {
        let name = self.scene.clone().unwrap_or(DEFAULT_SCENE.into());
        self.overrides.start_threads()?;
        #[cfg(feature = "sandbox")]
        let why_not = match crate::sandbox::run(&name, self.overrides.changes(), self.time, &self.window)? {
            crate::sandbox::Outcome::Closed => return Ok(()),
            crate::sandbox::Outcome::NoDisplay(why) => why,
        };
        #[cfg(not(feature = "sandbox"))]
        let why_not = "this build has no sandbox, so it cannot use a display";

        let scene = Scene::open(&name)?.with_changes(&self.overrides.changes())?;
        let output = unused_path(&PathBuf::from(link::title(&name)).with_added_extension("png"));
        super::tell(format_args!(
            "{why_not}; rendering `{}` to a picture instead",
            link::fragment(&name).map_or(name.display().to_string(), |_| link::title(&name))
        ));
        let time = self.time.unwrap_or(scene.still_time());
        let stage = Stage::new(scene);
        with_progress_bar(|progress| {
            export::still(stage, time, &Still::Picture, &output, Existing::Keep, None, progress)
        })?
        .warnings
        .iter()
        .for_each(super::tell);
        super::print(output.display())
    }
}
