//! Which frames a recording has, and the pipeline that makes them.

use std::ops::Range;

use rayon::prelude::*;

use super::Watch;
use crate::drawing::Drawing;
use crate::error::Error;
use crate::limits::FRAMES;
use crate::settings::Problem;
use crate::stage::Stage;

#[derive(Clone, Debug, PartialEq)]
pub struct Film {
    pub fps: f64,
    /// In seconds. It cuts or extends the recording, and does not change the pace.
    pub duration: f64,
    /// Only these frames.
    pub part: Option<Range<u64>>,
    /// Keeps the frames that an interrupted run has left in the folder.
    pub resume: bool,
}

impl Film {
    pub fn frames(&self) -> Result<Range<u64>, Error> {
        let count = (self.duration * self.fps).round().max(1.0) as u64;
        FRAMES
            .admit(count)
            .map_err(|exceeded| Problem::error("", exceeded.to_string()).mend("lower --duration or --fps"))?;
        match &self.part {
            Some(part) if part.start >= count => {
                let cause = format!("--frames starts at {}, but the recording has only frames 0..{count}", part.start);
                Err(Problem::error("", cause).mend("extend it with --duration").into())
            }
            // The last of several equal parts may reach past the end.
            Some(part) => Ok(part.start..part.end.min(count)),
            None => Ok(0..count),
        }
    }

    pub fn time(&self, frame: u64) -> f64 {
        frame as f64 / self.fps
    }

    /// Draws the frames in order, `develop`s several at once, and hands the results to `deliver` in order.
    pub fn shoot<T: Send>(
        &self,
        stage: &mut Stage,
        frames: &[u64],
        watch: &Watch,
        develop: impl Fn(u64, &Drawing) -> Result<T, Error> + Sync,
        mut deliver: impl FnMut(u64, T) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        /// About how many pixels may be under way at once.
        const PIXELS_IN_FLIGHT: u64 = 1 << 27;
        let pixels = stage.scene().composition.pixels().as_u64vec2().element_product();
        let at_once = rayon::current_num_threads().min((PIXELS_IN_FLIGHT / pixels).max(1) as usize);
        watch.expect(frames.len() as u64);
        let (mut drawn, mut developed): (Vec<(u64, Drawing)>, Vec<(u64, T)>) = (Vec::new(), Vec::new());
        // Two empty batches flush the pipeline.
        for batch in frames.chunks(at_once).chain([&[][..]; 2]) {
            let mut draw =
                || batch.iter().map(|&frame| Ok((frame, stage.draw(self.time(frame))?))).collect::<Result<_, Error>>();
            let develop = || {
                drawn
                    .par_iter()
                    .map(|(frame, drawing)| Ok((*frame, develop(*frame, drawing)?)))
                    .collect::<Result<_, Error>>()
            };
            let deliver = || {
                developed
                    .into_iter()
                    .try_for_each(|(frame, result)| deliver(frame, result).and_then(|()| watch.advance()))
            };
            let (next_developed, (delivered, next_drawn)) = rayon::join(develop, || (deliver(), draw()));
            delivered?;
            (drawn, developed) = (next_drawn?, next_developed?);
        }
        Ok(())
    }
}
