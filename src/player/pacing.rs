//! Spreads the cost of the few slow frames, at growth steps, over the many quick ones.

use std::collections::VecDeque;
use std::time::Duration;

use crate::drawing::lerp;
use crate::platform::Instant;

/// How a scene's clock runs.
#[derive(Clone, Copy, PartialEq)]
pub struct Pace {
    /// Seconds of the scene per second.
    pub speed: f64,
    pub end: End,
}

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Never,
    StopAt(f64),
    LoopAt(f64),
}

impl Pace {
    /// The scene's time some `seconds` after `time`, unless it has stopped.
    pub fn after(self, time: f64, seconds: f64) -> Option<f64> {
        let next = time + seconds * self.speed;
        match self.end {
            End::Never => Some(next),
            End::StopAt(end) => (time < end).then(|| next.min(end)),
            End::LoopAt(end) => Some(next % end),
        }
    }
}

/// All of these are in seconds. The clock moves on by no more than the longest tick, so that no growth is skipped unseen.
const SHORTEST_TICK: f64 = 1.0 / 240.0;
const LONGEST_TICK: f64 = 0.1;
/// A wait that still looks smooth.
const SMOOTH_WAIT: f64 = 1.0 / 30.0;
/// How long the frames that are made ahead last at least and at most, and against the slowest frame.
const LEAD: (f64, f64) = (0.35, 3.0);
const LEAD_PER_SLOWEST: f64 = 1.5;
/// The fewest and the most frames to have ready. With fewer, each that comes or goes would jolt the pace.
const READY: (f64, f64) = (7.0, 120.0);
/// How long the cost of a frame is remembered, and for how many frames at least.
const MEMORY: Duration = Duration::from_secs(5);
const FEWEST_COSTS: usize = 8;
/// The wait against the mean cost of a frame: with none ready, so that some can be made ahead, and with all ready.
const SLACK: (f32, f32) = (1.9, 0.9);
/// The weight of each wait in their running mean.
const SMOOTHING: f64 = 0.15;

struct Cost {
    made: Instant,
    seconds: f64,
    /// By which it moved the clock on, before the speed.
    tick: f64,
}

pub struct Pacing {
    costs: VecDeque<Cost>,
    /// The mean time between two frames that were shown.
    wait: f64,
    shown: Option<Instant>,
    due: Instant,
}

impl Pacing {
    pub fn new(now: Instant) -> Self {
        Self { costs: VecDeque::new(), wait: 1.0 / 60.0, shown: None, due: now }
    }

    pub fn forget_costs(&mut self) {
        self.costs.clear();
    }

    pub fn pause(&mut self) {
        self.shown = None;
    }

    pub fn note_made(&mut self, made: Instant, cost: Duration, tick: f64) {
        self.costs.push_back(Cost { made, seconds: cost.as_secs_f64(), tick });
        while self.costs.len() > FEWEST_COSTS && self.costs.pop_front_if(|cost| made - cost.made > MEMORY).is_some() {}
    }

    /// `ready` frames are left. The `first` after a change came when it could, and tells nothing of the pace.
    pub fn note_shown(&mut self, now: Instant, ready: usize, is_first: bool) {
        if let Some(before) = self.shown.replace(now).filter(|_| !is_first) {
            self.wait += ((now - before).as_secs_f64().min(LEAD.1) - self.wait) * SMOOTHING;
        }
        let mean = self.costs.iter().map(|cost| cost.seconds).sum::<f64>() / self.costs.len().max(1) as f64;
        let fill = (ready as f32 / self.frames_wanted() as f32).min(1.0);
        let wait = Duration::from_secs_f64((mean * f64::from(lerp(SLACK.0, SLACK.1, fill.sqrt()))).max(SHORTEST_TICK));
        // Being shown late does not put the next frame off as much, or frames that must meet a display's would lag.
        self.due = now + wait - now.saturating_duration_since(self.due).min(wait / 4);
    }

    /// When the next frame is to be shown.
    pub fn due(&self) -> Instant {
        self.due
    }

    /// As a tick.
    pub fn since_shown(&self, now: Instant) -> f64 {
        self.shown.map_or(0.0, |shown| (now - shown).as_secs_f64().min(LONGEST_TICK))
    }

    /// How many frames to have ready.
    pub fn frames_wanted(&self) -> usize {
        let slowest = self.costs.iter().map(|cost| cost.seconds).fold(0.0, f64::max);
        ((slowest * LEAD_PER_SLOWEST).clamp(LEAD.0, LEAD.1) / self.wait).clamp(READY.0, READY.1) as usize
    }

    /// The median, if at least so many are known.
    pub fn usual_cost(&self, fewest: usize) -> Option<f64> {
        let mut costs: Vec<_> = self.costs.iter().map(|cost| cost.seconds).collect();
        let middle = costs.len().saturating_sub(1) / 2;
        (costs.len() >= fewest).then(|| *costs.select_nth_unstable_by(middle, f64::total_cmp).1)
    }

    /// The seconds from one frame to the next, before the speed. They keep to real time, unless growth steps would then
    /// take more than half of all the work and the picture would not be smooth.
    pub fn tick(&self) -> f64 {
        let usual = self.usual_cost(1).unwrap_or(0.0);
        let beyond_usual: f64 = self.costs.iter().map(|cost| (cost.seconds - usual).max(0.0)).sum();
        let ticks: f64 = self.costs.iter().map(|cost| cost.tick).sum();
        let affordable =
            if beyond_usual > 0.0 { usual.max(SMOOTH_WAIT - usual) * ticks / beyond_usual } else { LONGEST_TICK };
        self.wait.min(affordable).clamp(SHORTEST_TICK, LONGEST_TICK)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays for 20 s on a display of 60 Hz. A frame costs `usual` seconds, and each of 2.4 growth steps a second `step`
    /// more. Gives the longest wait against the median, and the clock's speed, both after the first 2 s.
    fn play(usual: f64, step: f64) -> (f64, f64) {
        let start = Instant::now();
        let (mut pacing, at) = (Pacing::new(start), |seconds| start + Duration::from_secs_f64(seconds));
        let (mut ready, mut making, mut time, mut shown) =
            (VecDeque::new(), None::<(f64, f64, f64)>, 0.0_f64, Vec::new());
        for millisecond in 0..20_000 {
            let now = f64::from(millisecond) / 1e3;
            if let Some((_, cost, tick)) = making.take_if(|(done, ..)| *done <= now) {
                pacing.note_made(at(now), Duration::from_secs_f64(cost), tick);
                ready.push_back(time);
            }
            if making.is_none() && ready.len() < pacing.frames_wanted() {
                let tick = pacing.tick();
                let cost = usual + step * (((time + tick) * 2.4).floor() - (time * 2.4).floor());
                (making, time) = (Some((now + cost, cost, tick)), time + tick);
            }
            if millisecond * 60 % 1000 < 60
                && at(now) >= pacing.due()
                && let Some(time) = ready.pop_front()
            {
                pacing.note_shown(at(now), ready.len(), false);
                shown.extend((now > 2.0).then_some((now, time)));
            }
        }
        let mut waits: Vec<_> = shown.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        waits.sort_by(f64::total_cmp);
        let (first, last) = (shown[0], shown[shown.len() - 1]);
        (waits[waits.len() - 1] / waits[waits.len() / 2], (last.1 - first.1) / (last.0 - first.0))
    }

    #[test]
    fn a_machine_that_keeps_up_plays_evenly_and_in_real_time() {
        for (usual, step) in [(0.002, 0.0), (0.003, 0.15), (0.06, 0.0), (0.04, 0.1)] {
            let (longest, speed) = play(usual, step);
            assert!(longest < 2.1 && (speed - 1.0).abs() < 0.03, "{usual} and {step}: {longest}, {speed}");
        }
    }

    #[test]
    fn on_one_that_cannot_the_clock_slows_and_the_picture_does_not_stop() {
        for (usual, step) in [(0.032, 0.85), (0.01, 0.5), (0.2, 0.85)] {
            let (longest, speed) = play(usual, step);
            assert!(longest <= 3.0 && (0.15..0.6).contains(&speed), "{usual} and {step}: {longest}, {speed}");
        }
    }
}
