//! Notices changes to files.
//!
//! It looks at each path a few times a second. Unlike a watch on the file itself, that survives
//! editors that save by renaming, and works on network drives.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::platform::{Instant, Next, Signal};
use crate::sandbox::task::Waker;

const INTERVAL: Duration = Duration::from_millis(250);

#[derive(Default)]
struct WatchList {
    files: Mutex<Vec<PathBuf>>,
    retrying: AtomicBool,
    changed: AtomicBool,
}

pub struct Watcher(Arc<WatchList>);

impl Watcher {
    pub fn start(wake: Waker) -> Self {
        let shared = Arc::<WatchList>::default();
        let weak = Arc::downgrade(&shared);
        let (mut before, mut round) = (Vec::new(), 0_u64);
        Signal::default().repeat(move || {
            let Some(shared) = weak.upgrade() else { return Next::Never };
            let files = shared.files.lock().map(|files| files.clone()).unwrap_or_default();
            // By contents, since two saves may fall within one tick of the file's clock.
            let now: Vec<_> = files.iter().map(|file| crate::text::read_limited(file).ok()).collect();
            if now != before || (shared.retrying.load(Relaxed) && round % 4 == 0) {
                shared.changed.store(true, Relaxed);
                wake();
            }
            (before, round) = (now, round + 1);
            Next::At(Instant::now() + INTERVAL)
        });
        Self(shared)
    }

    /// While `retrying`, a change is reported every second, since the fix may be in a file that
    /// is not known yet.
    pub fn watch(&self, files: Vec<PathBuf>, retrying: bool) {
        if let Ok(mut watched) = self.0.files.lock() {
            *watched = files;
        }
        self.0.retrying.store(retrying, Relaxed);
    }

    pub fn take_change(&self) -> bool {
        self.0.changed.swap(false, Relaxed)
    }
}
