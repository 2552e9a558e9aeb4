//! Plays a scene on threads of its own, so that whoever shows it never waits.
//!
//! While it plays, frames are made ahead and shown at an even pace. So the next growth step is simulated and built while
//! the frames of this one are shown, and on a machine that cannot keep up, the scene's clock slows.

mod frame;
mod pacing;
mod panics;
mod probe;
mod targets;
#[cfg(test)]
mod tests;
mod texture;
mod worker;

use std::sync::Arc;
use std::time::Duration;

pub use self::frame::{Frame, MakeFrame, PainterKind, Request, draw};
pub use self::pacing::{End, Pace};
pub use self::panics::Waker;
pub use self::probe::{PlantBuds, Probe};
pub use self::texture::{Canvases, SceneTexture, canvas_image, plugin};
use self::worker::{FinishedFrame, Job, SharedState, State, WakeTime};
#[cfg(feature = "editor")]
pub use self::{
    panics::{catch_panic, internal_error},
    probe::{BudInfo, BudState},
    targets::{Bough, SeenPlant},
};
use crate::error::Error;
use crate::platform::Instant;
use crate::world::CatchUp;

/// Work is left to finish for this long even if it is out of date, so that a picture still follows
/// a slider that never stops moving.
const PATIENCE: Duration = Duration::from_millis(400);
/// The full picture follows a coarse one once a drag has paused for this long.
const DRAG_PAUSE: Duration = Duration::from_millis(400);
/// After a change, no frame is made ahead for this long: another change would have to go back.
const SETTLING: Duration = Duration::from_millis(40);

/// How often the viewer is woken to show how far a slow frame is.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(300);

/// The job whose frame has not been shown yet.
struct Awaited {
    since: Instant,
    time: f64,
}

pub struct Player {
    shared: Arc<SharedState>,
    /// The last request, moved on to the frame that is shown.
    asked: Option<Request>,
    /// Each change of the request starts a run of frames, and each jump in time a timeline.
    run: u64,
    timeline: u64,
    awaited: Option<Awaited>,
    /// The last good frame.
    pub frame: Option<Arc<Frame>>,
    /// Why there is no newer one.
    pub error: Option<Error>,
    pub frames_shown: u64,
    pub painter: PainterKind,
}

impl Player {
    /// From the next frame that it makes.
    #[cfg(target_family = "wasm")]
    pub fn leave_painting_to_gpu(&mut self) {
        (self.painter, self.shared.lock().painter) = (PainterKind::Gpu, PainterKind::Gpu);
    }

    /// `wake` is called when it is time to [`Self::collect`].
    pub fn start(make_frame: MakeFrame, painter: PainterKind, wake: Waker) -> Self {
        let shared = worker::start(make_frame, painter, wake);
        Self {
            shared,
            asked: None,
            run: 0,
            timeline: 0,
            awaited: None,
            frame: None,
            error: None,
            frames_shown: 0,
            painter,
        }
    }

    /// Says what is to be shown, and with a `pace`, how to go on from there. Edits that are `is_dragged` are first shown coarsely.
    pub fn ask(&mut self, request: Request, pace: Option<Pace>, is_dragged: bool) {
        let (shared, now) = (self.shared.clone(), Instant::now());
        let mut state = shared.lock();
        if state.pace.is_none() {
            state.pacing.pause();
        }
        (state.pace, state.pointer) = (pace, request.probe.pointer);
        let is_edit = self.asked.as_ref().is_some_and(|asked| {
            // A GPU keeps up with the camera.
            !Arc::ptr_eq(&asked.scene, &request.scene)
                || asked.probe.looking != request.probe.looking && self.painter == PainterKind::Cpu
        });
        state.coarse_until = if is_edit { Some(now + DRAG_PAUSE) } else { state.coarse_until }
            .filter(|&until| is_dragged && now < until);

        // While it plays, a new pointer waits for the frames that are made next.
        let goes_on = self.asked.as_ref().is_some_and(|asked| {
            let pointer = if pace.is_some() { asked.probe.pointer } else { request.probe.pointer };
            *asked == Request { probe: Probe { pointer, ..request.probe }, ..request.clone() }
        });
        let rests_on_coarse = pace.is_none() && self.awaited.is_none() && self.error.is_none() && self.is_coarse();
        let is_behind = self.frame.as_ref().is_some_and(|frame| frame.is_behind);
        if !goes_on || rests_on_coarse && (state.coarse_until.is_none() || is_behind) {
            self.restart(&mut state, request, now, is_dragged);
        }
        state.alarm = match state.coarse_until.filter(|_| rests_on_coarse) {
            Some(until) => Some(WakeTime::At(until)),
            None if self.awaited.is_some() => Some(WakeTime::At(now + PROGRESS_INTERVAL)),
            None => pace.map(|_| WakeTime::OnceReady(state.pacing.due())),
        };
        shared.changed.notify();
    }

    fn restart(&mut self, state: &mut State, request: Request, now: Instant, is_dragged: bool) {
        let mut time = request.time;
        if self.asked.as_ref().is_none_or(|asked| asked.time != request.time) {
            self.timeline += 1;
        } else if let Some(pace) = state.pace {
            // The clock runs on through edits, and never back behind a job that may have been started.
            time = pace.after(time, state.pacing.since_shown(now)).unwrap_or(time);
            time = self.awaited.as_ref().filter(|_| pace.speed > 0.0).map_or(time, |awaited| time.max(awaited.time));
            time = if is_dragged && pace.speed > 0.0 { time.max(state.furthest) } else { time };
        }
        if self.asked.as_ref().is_some_and(|asked| asked.probe.looking != request.probe.looking) {
            self.shared.monitor.hurry();
        }
        let since = match self.awaited.as_ref().map(|awaited| awaited.since) {
            Some(since) if now - since > PATIENCE => {
                self.shared.monitor.set_interrupted(true);
                now
            }
            since => since.unwrap_or(now),
        };
        self.run += 1;
        state.run = self.run;
        state.job = Some(Job { run: self.run, timeline: self.timeline, request: Request { time, ..request.clone() } });
        state.ahead_from = now + SETTLING;
        state.ready.retain(|made| made.is_first);
        state.pacing.forget_costs();
        (self.asked, self.awaited) = (Some(request), Some(Awaited { since, time }));
    }

    /// Takes in the frame that is due, and moves `time` on to it unless that has been changed since the last request.
    pub fn collect(&mut self, time: &mut f64) {
        let (mut state, now) = (self.shared.lock(), Instant::now());
        let Some(asked) = &mut self.asked else { return };
        let (before, is_due) = (self.frames_shown, state.pace.is_some() && now >= state.pacing.due());
        let may_go_on = |shown: u64, made: &FinishedFrame| made.is_first || is_due && shown == before;
        // Freeing a frame takes a while, so it is done without the lock.
        let mut replaced = Vec::new();
        while let Some(FinishedFrame { job, result, is_first, .. }) =
            state.ready.pop_front_if(|made| may_go_on(self.frames_shown, made))
        {
            if job.timeline == self.timeline && *time == asked.time {
                (*time, asked.time) = (job.request.time, job.request.time);
            }
            if job.run == self.run {
                (asked.probe, self.awaited) = (job.request.probe, None);
            } else if let Some(awaited) = &mut self.awaited {
                awaited.since = now;
            }
            self.error = result.map(|frame| replaced.push(self.frame.replace(Arc::new(frame)))).err();
            self.frames_shown += 1;
            let ready = state.ready.len();
            state.pacing.note_shown(now, ready, is_first);
        }
        drop(state);
        self.shared.changed.notify();
    }

    fn is_coarse(&self) -> bool {
        self.frame.as_ref().is_some_and(|frame| frame.request.is_coarse || frame.is_behind)
    }

    /// The moment that the simulation has reached, which while it plays is ahead of the one that is shown. An edit there makes
    /// nothing go back in time.
    pub fn furthest(&self) -> f64 {
        self.shared.lock().furthest
    }

    /// The seconds that a frame has usually taken since the last change, once that is known.
    pub fn usual_cost(&self) -> Option<f64> {
        self.shared.lock().pacing.usual_cost(3)
    }

    /// How long the picture has stood still for a frame that was asked for.
    pub fn waited(&self) -> Duration {
        self.awaited.as_ref().map_or(Duration::ZERO, |awaited| awaited.since.elapsed())
    }

    /// Whether a frame that was asked for has still to come, in full.
    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.awaited.is_some() || self.error.is_none() && self.is_coarse()
    }

    /// How far growth is on the way to a frame that was asked for.
    pub fn catch_up(&self) -> Option<CatchUp> {
        self.awaited.as_ref().and(self.shared.monitor.catch_up())
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.shared.lock().is_closed = true;
        self.shared.monitor.set_interrupted(true);
        self.shared.changed.notify();
    }
}
