//! Leaves out what would be drawn on top of an earlier line. Lines may still cross, and meet at a fork.

use bevy::math::{Rect, Vec2};

use super::Stroke;
use super::sketch::Priority;
use super::visibility::Cells;
use crate::drawing::lines::Line;

/// A line runs on another if it is nearer than this.
const NEAREST: f32 = 0.85;
/// A twig does from this much further.
const TWIG_MARGIN: f32 = 0.75;
/// It may do so for this far.
const LONGEST_OVERLAP: f32 = 3.0;
/// Of what is left, at least this share must be on fresh paper.
const LEAST_FRESH: f32 = 0.4;
/// A line's own ink follows this many samples behind it.
const LAG: usize = 2;

/// A point of a line.
#[derive(Clone, Copy)]
struct LinePoint {
    /// The index of its segment, and where its stretch of that starts and ends.
    segment: usize,
    shares: [f32; 2],
    point: Vec2,
    way: Vec2,
    length: f32,
    is_fresh: bool,
}

struct InkedCells {
    cells: Cells,
    is_inked: Vec<bool>,
}

impl InkedCells {
    /// Only straight across the line, so that the one that continues it finds fresh paper.
    fn ink(&mut self, sample: &LinePoint) {
        let count = (NEAREST * self.cells.per_pen * 1.3).ceil() as i32;
        let step = sample.way.perp() * (NEAREST - 0.4 / self.cells.per_pen) / count as f32;
        for offset in (-count..=count).filter(|_| sample.is_fresh) {
            self.is_inked[self.cells.index(sample.point + step * offset as f32)] = true;
        }
    }

    /// `margin` is the further room that it needs to both sides.
    fn follow(&mut self, line: &[Vec2], margin: f32, samples: &mut Vec<LinePoint>) {
        crate::platform::yield_in_loop();
        samples.clear();
        let (mut inked, mut since_inked) = (0, 0.0);
        let pace = 0.75 / self.cells.per_pen;
        for (segment, ends) in line.windows(2).enumerate() {
            let (way, length) = (ends[1] - ends[0]).normalize_and_length();
            let count = (length / pace).ceil().max(1.0);
            for step in 0..count as u32 {
                let shares = [step, step + 1].map(|step| step as f32 / count);
                let point = ends[0].lerp(ends[1], shares[0].midpoint(shares[1]));
                let is_fresh = [0.0, -margin, margin]
                    .iter()
                    .all(|aside| !self.is_inked[self.cells.index(point + way.perp() * aside)]);
                samples.push(LinePoint { segment, shares, point, way, length: length / count, is_fresh });
                since_inked += length / count;
                while since_inked - samples[inked].length > LAG as f32 * pace {
                    self.ink(&samples[inked]);
                    (since_inked, inked) = (since_inked - samples[inked].length, inked + 1);
                }
            }
        }
        samples[inked..].iter().for_each(|sample| self.ink(sample));
    }
}

fn length(samples: &[LinePoint], counts: impl Fn(&LinePoint) -> bool) -> f32 {
    samples.iter().filter(|sample| counts(sample)).map(|sample| sample.length).sum()
}

/// The part of a line that a run of its samples covers.
fn part(line: &[Vec2], run: &[LinePoint]) -> Line {
    let (first, last) = (run[0], run[run.len() - 1]);
    let at = |segment: usize, share: f32| line[segment] * (1.0 - share) + line[segment + 1] * share;
    let between = line[first.segment + 1..=last.segment].iter().copied();
    [at(first.segment, first.shares[0])].into_iter().chain(between).chain([at(last.segment, last.shares[1])]).collect()
}

/// The earlier a stroke comes, the more of it stays.
pub fn spaced(strokes: impl Iterator<Item = (Priority, Stroke)>, frame: Rect) -> Vec<Stroke> {
    let cells = Cells::fine(frame);
    let (mut paper, mut samples, mut kept) =
        (InkedCells { cells, is_inked: vec![false; cells.count()] }, Vec::new(), Vec::new());
    for (priority, stroke) in strokes {
        paper.follow(&stroke.line, if priority == Priority::Twig { TWIG_MARGIN } else { 0.0 }, &mut samples);
        if priority == Priority::Lettering || samples.iter().all(|sample| sample.is_fresh) {
            kept.push(stroke);
            continue;
        }
        let (mut start, mut end, mut runs) = (0, 0, Vec::new());
        for run in samples.chunk_by(|a, b| a.is_fresh == b.is_fresh) {
            if !run[0].is_fresh && length(run, |_| true) > LONGEST_OVERLAP {
                runs.push(&samples[start..end]);
                start = end + run.len();
            }
            end += run.len();
        }
        runs.push(&samples[start..end]);
        let is_cut = runs.len() > 1;
        for run in runs {
            let (fresh, whole) = (length(run, |sample| sample.is_fresh), length(run, |_| true));
            if fresh > LEAST_FRESH * whole && (!is_cut || whole > super::SHORTEST_PIECE) {
                kept.push(Stroke { line: part(&stroke.line, run), ..stroke });
            }
        }
    }
    kept
}
