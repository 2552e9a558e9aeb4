//! Writes stills and recordings. Everything is painted on the CPU, and every file is written whole
//! or not at all.

mod film;
mod frames;
mod picture;
mod png;
mod whole_file;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

pub use film::Film;
pub use picture::Picture;
pub use whole_file::{Existing, write_whole};

use crate::error::Error;
use crate::settings::Problem;
use crate::stage::Stage;
use crate::text;

/// Shows another thread how far a job is, and lets that thread cancel it.
#[derive(Clone, Debug, Default)]
pub struct Watch {
    counts: Arc<[AtomicU64; 2]>,
    cancelled: Arc<AtomicBool>,
}

impl Watch {
    /// The parts that are done, and how many there are.
    pub fn progress(&self) -> (u64, u64) {
        (self.counts[0].load(Relaxed), self.counts[1].load(Relaxed))
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    fn expect(&self, parts: u64) {
        self.counts[0].store(0, Relaxed);
        self.counts[1].store(parts, Relaxed);
    }

    /// Counts a part as done, unless the job is to stop.
    fn advance(&self) -> Result<(), Error> {
        self.counts[0].fetch_add(1, Relaxed);
        if self.is_cancelled() { Err(Error::new("interrupted")) } else { Ok(()) }
    }
}

/// Writes the picture at `time`, in the format that the path's extension names.
pub fn still(stage: &mut Stage, time: f64, path: &Path, existing: Existing, watch: &Watch) -> Result<(), Error> {
    if text::extension(path) != "png" {
        return Err(Problem::error("", format!("cannot tell a picture format from {}", path.display()))
            .mend("end it in .png")
            .into());
    }
    let drawing = stage.draw(time)?;
    let scene = stage.scene().self_contained(time);
    write_whole(path, existing, |file| png::write_still(file, &drawing, &scene, watch))
}

/// Records into a folder of frames.
pub fn recording(stage: &mut Stage, film: &Film, path: &Path, watch: &Watch) -> Result<(), Error> {
    frames::record(stage, film, path, watch)
}
