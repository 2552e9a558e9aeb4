//! How far an export is, and its cancellation.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use crate::error::Error;
use crate::stage::Stage;
use crate::world::{CatchUp, GrowthMonitor};

/// Shows another thread how far a job is, and lets that thread cancel it.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    done: Arc<AtomicU64>,
    total: Arc<AtomicU64>,
    growth: Arc<GrowthMonitor>,
}

impl Progress {
    /// The parts that are done, and how many there are.
    pub fn counts(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }

    /// Shows the stage's growth too, and stops it when cancelled. The job must not ask it for earlier moments.
    pub fn follow(&self, stage: &mut Stage) {
        stage.set_monitor(self.growth.clone());
        stage.go_forward_only();
    }

    pub fn catch_up(&self) -> Option<CatchUp> {
        self.growth.catch_up()
    }

    pub fn cancel(&self) {
        self.growth.set_interrupted(true);
    }

    pub fn is_cancelled(&self) -> bool {
        self.growth.is_interrupted()
    }

    /// Runs `work`, and meanwhile calls `report` at every `interval` from another thread.
    pub fn reporting<T>(interval: Duration, report: &(dyn Fn() + Sync), work: impl FnOnce() -> T) -> T {
        let (working, finished) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while finished.recv_timeout(interval) == Err(mpsc::RecvTimeoutError::Timeout) {
                    report();
                }
            });
            let _working = working;
            work()
        })
    }

    pub(super) fn expect(&self, parts: u64) {
        self.done.store(0, Relaxed);
        self.total.store(parts, Relaxed);
    }

    /// Counts a part as done, unless the job is to stop.
    pub(super) fn advance(&self) -> Result<(), Error> {
        crate::platform::yield_now();
        self.done.fetch_add(1, Relaxed);
        if self.is_cancelled() { Err(Error::interrupted()) } else { Ok(()) }
    }
}
