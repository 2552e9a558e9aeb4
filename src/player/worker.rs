//! The player's jobs: one draws frames, one paints each while the next is drawn, and one wakes the viewer when one is due.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bevy::math::Vec2;

use super::frame::{Frame, MakeFrame, PainterKind, Request};
use super::pacing::{Pace, Pacing};
use super::panics::{Waker, catch_panic, internal_error};
use super::probe::Probe;
use crate::error::Error;
use crate::platform::{self, Instant, Next, Signal};
use crate::scene::Scene;
use crate::stage::Stage;
use crate::world::GrowthMonitor;

/// No further frame is made ahead while those that are ready take this much memory.
const MOST_READY_BYTES: usize = 256 << 20;

#[derive(Clone)]
pub struct Job {
    pub run: u64,
    pub timeline: u64,
    pub request: Request,
}

pub struct FinishedFrame {
    pub job: Job,
    pub result: Result<Frame, Error>,
    /// The first of a run is shown at once, even if a newer run has begun.
    pub is_first: bool,
    bytes: usize,
}

impl FinishedFrame {
    fn painted(job: Job, drawn: Result<Frame, Error>, painter: PainterKind, is_first: bool) -> Self {
        let result = drawn.and_then(|frame| catch_panic(|| frame.painted(painter)).map_err(internal_error));
        Self { bytes: result.as_ref().map_or(0, Frame::bytes), job, result, is_first }
    }
}

#[derive(Clone, Copy)]
pub enum WakeTime {
    At(Instant),
    /// Not before a frame is ready.
    OnceReady(Instant),
}

pub struct State {
    /// The first of a new run, if that has not been started.
    pub job: Option<Job>,
    /// The newest run.
    pub run: u64,
    pub painter: PainterKind,
    /// `None` while paused.
    pub pace: Option<Pace>,
    pub pacing: Pacing,
    pub pointer: Option<Vec2>,
    pub coarse_until: Option<Instant>,
    pub ahead_from: Instant,
    /// The moment of the last frame that has been begun.
    pub furthest: f64,
    pub ready: VecDeque<FinishedFrame>,
    pub alarm: Option<WakeTime>,
    pub is_closed: bool,
}

pub struct SharedState {
    state: Mutex<State>,
    pub changed: Signal,
    pub monitor: Arc<GrowthMonitor>,
}

impl SharedState {
    fn painter(&self) -> PainterKind {
        self.lock().painter
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn start(make_frame: MakeFrame, painter: PainterKind, wake: Waker) -> Arc<SharedState> {
    let now = Instant::now();
    let state = State {
        job: None,
        run: 0,
        painter,
        pace: None,
        pacing: Pacing::new(now),
        pointer: None,
        coarse_until: None,
        ahead_from: now,
        furthest: 0.0,
        ready: VecDeque::new(),
        alarm: None,
        is_closed: false,
    };
    let shared =
        Arc::new(SharedState { state: Mutex::new(state), changed: Signal::default(), monitor: Arc::default() });
    let mut worker = Worker { shared: shared.clone(), make_frame, wake: wake.clone(), staged: None, last: None };
    let (for_painting, for_alarms) = (shared.clone(), shared.clone());
    let mut to_paint = platform::handing_over(move |drawn| paint_ahead(&for_painting, drawn));
    shared.changed.repeat(move || worker.step(&mut to_paint));
    shared.changed.repeat(move || ring_alarm(&for_alarms, &wake));
    shared
}

fn ring_alarm(shared: &SharedState, wake: &Waker) -> Next {
    let mut state = shared.lock();
    match state.alarm {
        _ if state.is_closed => Next::Never,
        Some(WakeTime::OnceReady(_)) if state.ready.is_empty() => Next::WhenNotified,
        Some(WakeTime::At(at) | WakeTime::OnceReady(at)) if at > Instant::now() => Next::At(at),
        _ => {
            state.alarm.take().into_iter().for_each(|_| wake());
            Next::WhenNotified
        }
    }
}

/// A frame that follows the last, before it is painted.
struct DrawnFrame {
    job: Job,
    result: Result<Frame, Error>,
    drawing_took: Duration,
    tick: f64,
}

fn paint_ahead(shared: &SharedState, DrawnFrame { job, result, drawing_took, tick }: DrawnFrame) {
    if job.run != shared.lock().run {
        return;
    }
    let (began, frame) = (Instant::now(), FinishedFrame::painted(job, result, shared.painter(), false));
    let mut state = shared.lock();
    if frame.job.run == state.run {
        // The two run side by side, so the slower sets the pace.
        state.pacing.note_made(Instant::now(), began.elapsed().max(drawing_took), tick);
        state.ready.push_back(frame);
        shared.changed.notify();
    }
}

struct Worker {
    shared: Arc<SharedState>,
    make_frame: MakeFrame,
    wake: Waker,
    /// The stage, and the scene that it was last given.
    staged: Option<(Stage, Arc<Scene>)>,
    last: Option<Job>,
}

impl Worker {
    fn step(&mut self, to_paint: &mut impl FnMut(DrawnFrame)) -> Next {
        let (job, tick) = match self.next_job() {
            Ok(next) => next,
            Err(later) => return later,
        };
        let began = Instant::now();
        let result = catch_panic(|| self.make(&job.request)).map_err(internal_error).flatten();
        self.last = Some(job.clone());
        if let Some(tick) = tick {
            to_paint(DrawnFrame { job, result, drawing_took: began.elapsed(), tick });
        } else if result.is_ok() || !self.shared.monitor.is_interrupted() {
            // The viewer waits for this one, so no other is drawn meanwhile.
            let frame = FinishedFrame::painted(job, result, self.shared.painter(), true);
            self.shared.lock().ready.push_back(frame);
            self.shared.changed.notify();
            (self.wake)();
        }
        Next::At(Instant::now())
    }

    /// Or else when to ask again. A job that follows the last comes with its tick.
    fn next_job(&self) -> Result<(Job, Option<f64>), Next> {
        let (mut state, now) = (self.shared.lock(), Instant::now());
        if state.is_closed {
            return Err(Next::Never);
        }
        let next = state
            .job
            .take()
            .map(|job| (job, None))
            .or_else(|| self.job_ahead(&state).filter(|_| now >= state.ahead_from));
        let (mut job, tick) =
            next.ok_or(if now < state.ahead_from { Next::At(state.ahead_from) } else { Next::WhenNotified })?;
        self.shared.monitor.set_interrupted(false);
        let last = self.last.as_ref().map(|last| &last.request);
        self.shared.monitor.begin(last.is_some_and(|last| last.probe.looking != job.request.probe.looking));
        let flies = |last: &Request| job.request.scene.expanded.moves_view(last.time, job.request.time);
        let is_flying = tick.is_some() && state.painter == PainterKind::Cpu && last.is_some_and(flies);
        let is_dragged = state.coarse_until.is_some_and(|until| now < until);
        self.shared.monitor.set_dragged(is_dragged);
        // A GPU keeps up with a landscape.
        let layers = &job.request.scene.expanded.layers;
        let is_quick = state.painter == PainterKind::Gpu
            && layers.iter().any(|layer| layer.figure.role() == crate::world::Role::Landscape);
        (job.request.is_coarse, state.furthest) = (is_flying || is_dragged && !is_quick, job.request.time);
        Ok((job, tick))
    }

    fn job_ahead(&self, state: &State) -> Option<(Job, Option<f64>)> {
        let (last, pace) = (self.last.as_ref()?, state.pace?);
        if state.ready.len() >= state.pacing.frames_wanted()
            || state.ready.iter().map(|made| made.bytes).sum::<usize>() > MOST_READY_BYTES
        {
            return None;
        }
        let (tick, probe) = (state.pacing.tick(), Probe { pointer: state.pointer, ..last.request.probe });
        let request = Request { time: pace.after(last.request.time, tick)?, probe, ..last.request.clone() };
        Some((Job { request, ..*last }, Some(tick)))
    }

    fn make(&mut self, request: &Request) -> Result<Frame, Error> {
        // Taken out, so that a panic drops a stage that it has left half changed.
        let mut stage = match self.staged.take() {
            Some((stage, scene)) if Arc::ptr_eq(&scene, &request.scene) => stage,
            Some((mut stage, _)) => {
                stage.set_scene(Scene::clone(&request.scene));
                stage
            }
            None => Stage::new(Scene::clone(&request.scene)),
        };
        stage.set_monitor(self.shared.monitor.clone());
        let mut result = (self.make_frame)(&mut stage, request);
        result.iter_mut().for_each(|frame| frame.is_behind = self.shared.monitor.is_behind());
        self.staged = Some((stage, request.scene.clone()));
        result
    }
}
