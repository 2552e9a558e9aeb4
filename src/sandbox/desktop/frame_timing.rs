//! `--time-frames`: plays for a while, says how evenly, and ends.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use bevy::prelude::*;

use super::window::SharedEditor;
use crate::paint::gpu::Work;
use crate::player::Canvases;

/// The pictures that are not counted.
const WARM_UP: u64 = 10;

struct Timing {
    span: Duration,
    /// When each picture was shown.
    shown: Vec<Instant>,
    last_frame: u64,
    work: mpsc::Receiver<Work>,
}

pub fn add_to(app: &mut App, span: Duration) {
    let (listener, work) = mpsc::channel();
    app.world_mut().resource_mut::<Canvases>().work = Some(listener);
    app.insert_non_send(Timing { span, shown: Vec::new(), last_frame: 0, work }).add_systems(Last, time_frames);
}

fn time_frames(editor: NonSend<SharedEditor>, mut timing: NonSendMut<Timing>, mut exit: MessageWriter<AppExit>) {
    let mut editor = editor.borrow_mut();
    (editor.playback.endless, editor.playback.playing) = (true, true);
    let frame = editor.player.frames_shown;
    if std::mem::replace(&mut timing.last_frame, frame) == frame || frame < WARM_UP {
        return;
    }
    timing.shown.push(Instant::now());
    let elapsed = timing.shown[0].elapsed();
    if elapsed >= timing.span && exit.write(AppExit::Success).id == 0 {
        println!("{:.1}", (timing.shown.len() - 1) as f64 / elapsed.as_secs_f64());
        let (median, longest) = median_and_most(timing.shown.windows(2).map(|pair| pair[1] - pair[0]));
        eprintln!("waits: median {:.0} ms, longest {:.0} ms", median.as_secs_f64() * 1e3, longest.as_secs_f64() * 1e3);
        let work: Vec<_> = timing.work.try_iter().collect();
        if !work.is_empty() {
            eprintln!(
                "GPU painter, median: {} draws, {} KB uploaded, {:.1} ms of CPU time",
                median_and_most(work.iter().map(|work| work.draws)).0,
                median_and_most(work.iter().map(|work| work.uploaded_bytes)).0.div_ceil(1000),
                median_and_most(work.iter().map(|work| work.time)).0.as_secs_f64() * 1e3,
            );
        }
    }
}

fn median_and_most<T: Ord + Copy + Default>(values: impl Iterator<Item = T>) -> (T, T) {
    let mut values: Vec<_> = values.collect();
    values.sort();
    (values.get(values.len() / 2).copied().unwrap_or_default(), values.last().copied().unwrap_or_default())
}
