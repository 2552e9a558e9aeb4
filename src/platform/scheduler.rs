//! Jobs that share a page's one thread, since threads would need headers that a static host does not send.
//!
//! A job pauses in [`yield_now`], by WebAssembly's JavaScript Promise Integration. The page then runs, and another job may take a
//! step. The one that paused last always goes on first, so all share one stack, and rayon sees only nested calls.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use wasm_bindgen::prelude::*;

use super::{Instant, Next};

/// In milliseconds: how long a job runs before it pauses.
const SLICE: f64 = 20.0;

#[expect(unsafe_code, reason = "a suspending import must not be wrapped, as wasm-bindgen would")]
#[link(wasm_import_module = "./platform.js")]
unsafe extern "C" {
    safe fn suspend();
    safe fn schedule();
    safe fn now() -> f64;
}

struct Job {
    step: Box<dyn FnMut() -> Next>,
    /// Of a job that repeats, with the count that it last saw.
    signal: Option<(Signal, u64)>,
    due: Option<Instant>,
    /// Until then it leaves the thread to the job that it last interrupted.
    rests_until: Instant,
}

thread_local! {
    static WAITING: RefCell<Vec<Job>> = const { RefCell::new(Vec::new()) };
    /// For each job that is within a step, whether it repeats.
    static RUNNING: RefCell<Vec<bool>> = const { RefCell::new(Vec::new()) };
    /// Infinite while the page runs, which cannot pause.
    static DEADLINE: Cell<f64> = const { Cell::new(f64::INFINITY) };
    static CALLS: Cell<u8> = const { Cell::new(0) };
}

impl Job {
    fn starts_at(&self) -> Option<Instant> {
        let (is_idle, is_in_frame) = RUNNING.with_borrow(|running| (running.is_empty(), running.contains(&true)));
        let due = match &self.signal {
            // It may be long, and would hold up the picture.
            None if is_in_frame => None,
            Some((signal, seen)) if signal.0.load(Relaxed) != *seen => Some(self.rests_until),
            _ => self.due,
        };
        due.map(|due| if is_idle { due } else { due.max(self.rests_until) })
    }
}

fn next_job() -> Option<(Instant, usize)> {
    WAITING.with_borrow(|jobs| jobs.iter().enumerate().filter_map(|(index, job)| Some((job.starts_at()?, index))).min())
}

fn add(step: impl FnMut() -> Next + 'static, signal: Option<(Signal, u64)>) {
    let now = Instant::now();
    WAITING.with_borrow_mut(|jobs| jobs.push(Job { step: Box::new(step), signal, due: Some(now), rests_until: now }));
    schedule();
}

/// The milliseconds until a job can take a step.
#[wasm_bindgen]
pub fn time_to_next_step() -> f64 {
    next_job().map_or(f64::INFINITY, |(due, _)| due.saturating_duration_since(Instant::now()).as_secs_f64() * 1e3)
}

#[wasm_bindgen]
pub fn take_step() {
    let Some((_, index)) = next_job() else { return };
    let (mut job, began) = (WAITING.with_borrow_mut(|jobs| jobs.remove(index)), Instant::now());
    job.signal.iter_mut().for_each(|(signal, seen)| *seen = signal.0.load(Relaxed));
    RUNNING.with_borrow_mut(|running| running.push(job.signal.is_some()));
    DEADLINE.set(now() + SLICE);
    let next = (job.step)();
    DEADLINE.set(f64::INFINITY);
    let has_interrupted = RUNNING.with_borrow_mut(|running| running.pop().is_some() && !running.is_empty());
    job.rests_until = Instant::now() + if has_interrupted { began.elapsed() } else { Duration::ZERO };
    job.due = match next {
        Next::At(due) => Some(due),
        Next::WhenNotified => None,
        Next::Never => return,
    };
    WAITING.with_borrow_mut(|jobs| jobs.push(job));
}

#[inline(never)]
pub(super) fn pause() {
    DEADLINE.set(f64::INFINITY);
    suspend();
    DEADLINE.set(now() + SLICE);
}

#[inline]
pub fn yield_now() {
    if now() > DEADLINE.get() {
        pause();
    }
}

#[inline]
pub fn yield_in_loop() {
    if CALLS.replace(CALLS.get().wrapping_add(1)) == 0 {
        yield_now();
    }
}

pub fn spawn(work: impl FnOnce() + Send + 'static) {
    let mut work = Some(work);
    add(
        move || {
            work.take().into_iter().for_each(|work| work());
            Next::Never
        },
        None,
    );
}

pub fn get_ahead(_: impl FnOnce() + Send + 'static) {}

#[derive(Clone, Default)]
pub struct Signal(Arc<AtomicU64>);

impl Signal {
    pub fn notify(&self) {
        self.0.fetch_add(1, Relaxed);
        schedule();
    }

    pub fn repeat(&self, step: impl FnMut() -> Next + Send + 'static) {
        add(step, Some((self.clone(), 0)));
    }
}

pub fn handing_over<T: Send + 'static>(take: impl FnMut(T) + Send + 'static) -> impl FnMut(T) + Send {
    take
}

pub fn piped<T: Send, R>(mut take: impl FnMut(T) + Send, make: impl FnOnce(&mut dyn FnMut(T)) -> R) -> R {
    make(&mut take)
}
