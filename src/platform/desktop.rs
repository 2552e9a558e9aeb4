//! Threads and the file system.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::{Instant, Next, VideoEncoder};

pub const HAS_FOLDERS: bool = true;
/// By this the large limits on memory are divided.
pub const MEMORY_DIVISOR: u64 = 1;

/// Long work calls this every few milliseconds, while it holds no lock that other work needs. In a browser the page runs meanwhile.
#[inline(always)]
pub fn yield_now() {}

/// The same for work of a few microseconds, for which reading the clock each time would be too slow.
#[inline(always)]
pub fn yield_in_loop() {}

/// Starts work whose end others wait for.
pub fn spawn(work: impl FnOnce() + Send + 'static) {
    std::thread::spawn(work);
}

/// Starts work that is done anyway when its result is needed, if there is another thread for it.
pub fn get_ahead(work: impl FnOnce() + Send + 'static) {
    rayon::spawn(work);
}

/// Wakes the jobs that repeat by it.
#[derive(Clone, Default)]
pub struct Signal(Arc<(Mutex<u64>, Condvar)>);

impl Signal {
    pub fn notify(&self) {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        self.0.1.notify_all();
    }

    /// Starts a job that takes one `step` after another, and never waits within one.
    pub fn repeat(&self, mut step: impl FnMut() -> Next + Send + 'static) {
        let shared = self.0.clone();
        spawn(move || {
            let count = || shared.0.lock().unwrap_or_else(PoisonError::into_inner);
            loop {
                let seen = *count();
                let is_quiet = |count: &mut u64| *count == seen;
                match step() {
                    Next::At(due) => drop(shared.1.wait_timeout_while(count(), due.saturating_duration_since(Instant::now()), is_quiet)),
                    Next::WhenNotified => drop(shared.1.wait_while(count(), is_quiet)),
                    Next::Never => return,
                }
            }
        });
    }
}

/// A function that hands each thing to `take` on another thread, once that is ready for it.
pub fn handing_over<T: Send + 'static>(take: impl FnMut(T) + Send + 'static) -> impl FnMut(T) + Send {
    let (sender, receiver) = sync_channel(0);
    spawn(move || receiver.into_iter().for_each(take));
    move |thing| _ = sender.send(thing)
}

/// The same for as long as `make` runs, with a few things in between.
pub fn piped<T: Send, R>(take: impl FnMut(T) + Send, make: impl FnOnce(&mut dyn FnMut(T)) -> R) -> R {
    const MOST_WAITING: usize = 4;
    std::thread::scope(|scope| {
        let (sender, receiver) = sync_channel(MOST_WAITING);
        scope.spawn(move || receiver.into_iter().for_each(take));
        // Sending only fails if the taker has panicked, which the scope passes on.
        make(&mut move |thing| _ = sender.send(thing))
    })
}

pub fn open(path: &Path) -> io::Result<impl io::Read> {
    File::open(path)
}

/// Whether it is a regular file, if it is there.
pub fn is_file(path: &Path) -> io::Result<bool> {
    Ok(path.metadata()?.is_file())
}

pub fn list(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

pub fn remove(path: &Path) {
    let _ = fs::remove_file(path);
}

/// What takes whole files where there is no file system.
pub const DELIVER: Option<fn(&Path, &[u8])> = None;

/// Where there is one besides ffmpeg.
pub fn video_encoder(_: &Path, _size: [u32; 2], _fps: f64) -> Option<VideoEncoder> {
    None
}

/// A new file that is held for as long as this is, and no longer than the program runs.
pub struct Lock {
    _file: File,
}

impl Lock {
    pub fn take(path: &Path) -> Option<Self> {
        fs::create_dir_all(path.parent()?).ok()?;
        let file = File::create_new(path).ok()?;
        file.try_lock().ok().map(|()| Self { _file: file })
    }

    pub fn is_free(path: &Path) -> bool {
        File::open(path).map_or(true, |file| file.try_lock().is_ok())
    }
}

/// The address of the site that links lead to, if it is known.
pub fn site() -> Option<String> {
    option_env!("MATHSCAPE_SITE").filter(|site| !site.is_empty()).map(str::to_owned)
}
