//! The editor in a window of its own.

mod display;
mod frame_timing;
mod input;
#[cfg(target_os = "macos")]
mod macos;
mod render_guard;
mod software;
pub(super) mod window;

use std::path::Path;
use std::time::Duration;

use super::editing::{Document, UserData};
use super::editor::Editor;
use crate::error::Error;
use crate::player::PainterKind;
use crate::scene::{Changes, link};

/// Each flag names it, since clap's `next_help_heading` would carry on to the flags declared after these.
const HELP_HEADING: &str = "Window";

#[derive(clap::Args)]
pub struct WindowOptions {
    /// What paints the window [default: gpu, or cpu without a graphics card that can do it]
    #[arg(long, help_heading = HELP_HEADING)]
    painter: Option<PainterKind>,
    /// Start paused
    #[arg(long, help_heading = HELP_HEADING)]
    paused: bool,
    /// Start with the picture alone, without panels
    #[arg(long, help_heading = HELP_HEADING)]
    no_panels: bool,
    /// Play for this long, print the pictures shown a second and the waits between them, and quit
    #[arg(long, help_heading = HELP_HEADING, value_name = "SECONDS", value_parser = clap::value_parser!(u64).range(1..=3600))]
    time_frames: Option<u64>,
}

pub enum Outcome {
    Closed,
    /// No window could be opened, for this reason.
    NoDisplay(String),
}

pub fn run(name: &Path, changes: Changes, time: Option<f64>, options: &WindowOptions) -> Result<Outcome, Error> {
    if let Some(why) = display::missing_display() {
        return Ok(Outcome::NoDisplay(why.into()));
    }
    display::prefer_x11();
    let is_imported = crate::text::extension(name) == "l" && name.is_file();
    let (document, broken_link) = match Document::open(name, changes) {
        _ if is_imported => (Document::blank(), None),
        Err(error) if link::fragment(name).is_some() => (Document::blank(), Some(Err(error))),
        opened => (opened?, None),
    };
    let painter = display::painter(options.painter);
    let timed = options.time_frames.map(Duration::from_secs);
    let app = match display::catching_display_failure(|| window::app(timed, painter)) {
        Ok(app) => app,
        Err(why) => return Ok(Outcome::NoDisplay(why.into())),
    };

    let mut editor = Editor::new(document, UserData::new(UserData::usual_folder()), painter, window::waker(&app));
    if is_imported {
        editor.open(name);
    }
    editor.notice = editor.notice.take().or(broken_link);
    editor.playback.time = time.unwrap_or(0.0);
    editor.playback.playing = !options.paused;
    editor.shows_panels = !options.no_panels && !link::has_option(name, "embed");

    window::run(app, editor).map(|()| Outcome::Closed)
}
