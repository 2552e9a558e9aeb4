//! Exports in the background, through the very functions that the command line calls.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::editing::{Document, is_same_file};
use super::task::{Task, Waker};
use crate::error::Error;
use crate::export::{
    self, ContactSheet, Existing, MeshOptions, PlotOptions, Progress, Recording, Still, Written, unused_path,
};
use crate::platform::{Instant, Next, Signal};
use crate::scene::Scene;
use crate::settings::{ErrorKind, Problem};
use crate::stage::Stage;
use crate::text;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    pub name: &'static str,
    pub extension: &'static str,
    pub is_recording: bool,
}

const fn still(name: &'static str, extension: &'static str) -> Format {
    Format { name, extension, is_recording: false }
}

const fn recording(name: &'static str, extension: &'static str) -> Format {
    Format { name, extension, is_recording: true }
}

const PNG: Format = still("PNG", "png");
pub const PLOTTER: Format = still("Pen plotter", "svg");
const HEIGHTS: Format = still("Heights", "png");
pub const SHEET: Format = still("Sheet", "png");
pub const GLTF: Format = still("glTF (3D)", "glb");

pub const MAPS: Format = still("Terrain maps", "");
pub const TREES: Format = still("Trees (CSV)", "csv");
pub const FORMATS: [Format; 13] = [
    PNG,
    still("SVG", "svg"),
    PLOTTER,
    HEIGHTS,
    SHEET,
    GLTF,
    MAPS,
    TREES,
    recording("MP4", "mp4"),
    recording("WebM", "webm"),
    recording("GIF", "gif"),
    recording("Animated PNG", "apng"),
    recording("Frames", ""),
];

#[derive(Clone)]
pub struct ExportOptions {
    /// As it is typed.
    pub path: String,
    pub format: Format,
    pub width: u32,
    pub height: u32,
    pub transparent: bool,
    pub time: f64,
    pub meshes: MeshOptions,
    pub plot: PlotOptions,
    /// As they are typed: a sheet's sweeps across and down, and the key of its label.
    pub sweeps: [String; 2],
    pub label: String,
    /// The second at which a recording starts. Its duration is the one at which it ends.
    pub start: f64,
    pub recording: Recording,
}

impl Default for ExportOptions {
    fn default() -> Self {
        let recording = Recording { fps: 30.0, duration: 0.0, part: None, resume: false };
        Self {
            path: String::new(),
            format: PNG,
            width: 1,
            height: 1,
            transparent: false,
            time: 0.0,
            meshes: MeshOptions::default(),
            plot: PlotOptions::default(),
            sweeps: ["seed=0..12".into(), String::new()],
            label: String::new(),
            start: 0.0,
            recording,
        }
    }
}

impl ExportOptions {
    pub fn reset_for(&mut self, document: &Document, time: f64) {
        let wanted = document.folder().join(&document.title).with_added_extension(self.format.extension);
        self.path = unused_path(&wanted).display().to_string();
        (self.width, self.height) = document.scene.composition.size;
        self.recording.duration = document.scene.duration();
        (self.time, self.start) = (time, 0.0);
    }

    pub fn path_from(&self, folder: &Path) -> PathBuf {
        folder.join(self.path.trim())
    }

    /// The file to write, unless the document is made from it.
    pub fn output_for(&self, document: &Document) -> Result<PathBuf, Error> {
        let output = self.path_from(&document.folder());
        // A recording into a folder replaces the frames that are there.
        let is_frame = |input: &Path| {
            let is_inside = input.parent().is_some_and(|folder| is_same_file(folder, &output));
            self.format.is_recording && is_inside && text::extension(input) == "png"
        };
        match document.inputs().find(|input| is_same_file(input, &output) || is_frame(input)) {
            Some(input) => {
                let cause = format!("the open scene comes from {}, which the export would replace", input.display());
                Err(Problem::error("", cause).help("choose another name").into())
            }
            None => Ok(output),
        }
    }

    pub fn sheet(&self) -> Result<ContactSheet, Error> {
        let sweeps = self.sweeps.iter().filter(|text| !text.trim().is_empty()).map(|text| text.parse());
        let sweeps = sweeps.collect::<Result<_, String>>().map_err(|why| Error::new(ErrorKind::Invalid, why))?;
        Ok(ContactSheet {
            sweeps,
            labels: Vec::from_iter(Some(self.label.trim().to_owned()).filter(|key| !key.is_empty())),
        })
    }

    /// At least one frame.
    pub fn frames(&self) -> Recording {
        let Recording { fps, duration, .. } = self.recording;
        let (first, end) = ((self.start * fps).round() as u64, ((duration * fps).round() as u64).max(1));
        Recording { part: (first > 0).then_some(first.min(end - 1)..end), ..self.recording.clone() }
    }

    /// The scene at its size.
    pub fn scene(&self, scene: &Scene) -> Result<Scene, Error> {
        let size = format!("({}, {})", self.width, self.height);
        let background = self.transparent.then_some(("background", "transparent"));
        scene.with_settings([("size", size.as_str())].into_iter().chain(background))
    }

    /// Returns what to tell the user.
    fn write(&self, scene: &Scene, path: &Path, progress: &Progress) -> Result<String, Error> {
        let mut stage = Stage::new(self.scene(scene)?);
        let kind = match self.format {
            PLOTTER => Still::Plot(self.plot.clone()),
            HEIGHTS => Still::HeightField(None, None),
            SHEET => Still::ContactSheet(self.sheet()?),
            GLTF => Still::Meshes(self.meshes),
            MAPS => Still::Maps(Some((self.width, self.height))),
            _ => Still::Picture,
        };
        let Written { warnings, summary } = if self.format.is_recording {
            export::record(&mut stage, &self.frames(), path, progress).map(|()| Written::default())
        } else {
            export::still(stage, self.time, &kind, path, Existing::Replace, None, progress)
        }?;
        let remarks = summary.into_iter().chain(warnings.iter().map(ToString::to_string));
        Ok(remarks.fold(format!("Exported {}", path.display()), |all, remark| format!("{all}\n{remark}")))
    }
}

struct RunningExport {
    progress: Progress,
    task: Task<Result<String, Error>>,
    /// While this lives, the interface is woken to show the progress.
    is_shown: Arc<()>,
}

#[derive(Default)]
pub struct Export {
    pub options: ExportOptions,
    job: Option<RunningExport>,
}

impl Export {
    pub fn start(&mut self, document: &Document, wake: &Waker) -> Result<(), Error> {
        let path = self.options.output_for(document)?;
        let (options, scene) = (self.options.clone(), document.scene.clone());
        self.run(wake, move |progress| options.write(&scene, &path, progress));
        Ok(())
    }

    pub fn run(&mut self, wake: &Waker, work: impl FnOnce(&Progress) -> Result<String, Error> + Send + 'static) {
        let progress = Progress::default();
        let own = progress.clone();
        let job = RunningExport { progress, task: Task::start(wake, move || work(&own)), is_shown: Arc::default() };
        let (is_shown, wake) = (Arc::downgrade(&job.is_shown), wake.clone());
        Signal::default().repeat(move || {
            wake();
            is_shown.upgrade().map_or(Next::Never, |_| Next::At(Instant::now() + PROGRESS_INTERVAL))
        });
        self.job = Some(job);
    }

    pub fn is_running(&self) -> bool {
        self.job.is_some()
    }

    /// The share that is done, while it runs.
    pub fn progress(&self) -> Option<f32> {
        let (done, parts) = self.job.as_ref()?.progress.counts();
        Some(done as f32 / parts.max(1) as f32)
    }

    /// How it went, once it has ended.
    pub fn take_outcome(&mut self) -> Option<Result<String, Error>> {
        let outcome = self.job.as_ref()?.task.take()?.flatten();
        let was_cancelled = self.job.take()?.progress.is_cancelled();
        Some(if was_cancelled && outcome.is_err() { Ok("The export was cancelled.".into()) } else { outcome })
    }

    pub fn cancel(&self) {
        if let Some(job) = &self.job {
            job.progress.cancel();
        }
    }

    /// Waits for it to end.
    pub fn finish(&mut self) -> Result<String, Error> {
        let job = self.job.take().ok_or_else(|| Error::new(ErrorKind::Invalid, "no export is running"))?;
        job.task.wait().flatten()
    }

    /// Cancels it, and waits for it to clear up.
    pub fn abandon(&mut self) {
        self.cancel();
        let _ = self.finish();
    }
}
