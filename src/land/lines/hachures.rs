//! Strokes down the slope, evenly spaced as the streamlines of Jobard and Lefer (1997) are.
//!
//! They are laid out in three ever closer sets, whatever the light. The shade then only says how much of each is inked, so
//! a moving sun lengthens strokes and moves none.

use bevy::prelude::*;
use rayon::prelude::*;

use super::GroundGrid;
use crate::drawing::lines::{Line, line_length};
use crate::drawing::{lerp, smoothstep};
use crate::land::field::range;
use crate::random::{Key, Stream};
use crate::world::Light;

/// For each set, the pens between its strokes and the shade from which they are inked.
const SETS: [(f32, f32); 3] = [(7.0, 0.2), (3.6, 0.4), (1.9, 0.62)];
/// How far that shade differs from stroke to stroke.
const UNEVENNESS: f32 = 0.11;
/// A stroke ends where it comes within this share of its set's spacing of another.
const CLOSEST: f32 = 0.62;
/// In pens: the least and the most that a stroke runs to each side, and the shortest that is inked.
const HALF_LENGTH: (f32, f32) = (5.0, 15.0);
const SHORTEST: f32 = 2.5;
/// Between these slopes, strokes turn from level to the fall line.
const FALLS: (f32, f32) = (0.25, 0.65);

/// For each square of the canvas, the distance to the nearest stroke, where that is small.
struct Distances {
    corner: Vec2,
    side: f32,
    size: IVec2,
    squares: Vec<f32>,
}

impl Distances {
    fn index(&self, square: IVec2) -> usize {
        let square = square.clamp(IVec2::ZERO, self.size - 1);
        (square.y * self.size.x + square.x) as usize
    }

    fn at(&self, point: Vec2) -> f32 {
        self.squares[self.index(((point - self.corner) / self.side).as_ivec2())]
    }

    fn add(&mut self, point: Vec2, reach: f32) {
        let (place, reach) = ((point - self.corner) / self.side, reach / self.side);
        let (first, last) =
            ((place - reach).as_ivec2().max(IVec2::ZERO), (place + reach).as_ivec2().min(self.size - 1));
        for y in first.y..=last.y {
            for x in first.x..=last.x {
                let known = &mut self.squares[(y * self.size.x + x) as usize];
                *known = known.min((IVec2::new(x, y).as_vec2() + 0.5).distance(place) * self.side);
            }
        }
    }
}

/// The direction on the ground that strokes follow there, either way round.
fn way(grid: &GroundGrid, place: Vec2) -> Vec2 {
    let (up, slope) = grid.gradient(place).normalize_and_length();
    Vec2::X.copysign(up).lerp(up, smoothstep(FALLS.0, FALLS.1, slope)).normalize_or(Vec2::X)
}

/// The places from `start` on, a pen apart on the canvas.
fn follow(grid: &GroundGrid, start: Vec2, mut heading: Vec2, length: f32, is_free: impl Fn(Vec2) -> bool) -> Line {
    /// A stroke ends where it would turn by more than this cosine.
    const STRAIGHTEST: f32 = 0.75;
    const LONGEST_STEP: f32 = 1.5;
    let (mut places, mut place) = (Vec::new(), start);
    for _ in 0..length as u32 {
        let way = way(grid, place);
        let turn = way.dot(heading);
        heading = way * turn.signum();
        let step = (heading / grid.cell(place)).normalize_or(Vec2::X);
        place += step * (grid.pen / grid.on_canvas(place + step).distance(grid.on_canvas(place))).min(LONGEST_STEP);
        if turn.abs() < STRAIGHTEST || !grid.bounds().contains(place) || !grid.is_seen(place) || !is_free(place) {
            break;
        }
        places.push(place);
    }
    places
}

/// Each stroke's places, with the shade from which it is inked.
fn lay_out(grid: &GroundGrid, pen: f32) -> Vec<(Line, f32)> {
    let (low, high) = range(&grid.crests);
    let area = Rect::new(0.0, low.max(0.0), grid.bounds().max.x * grid.column_width, high.min(1.0).max(low.max(0.0)));
    let side = 0.7 * pen;
    let size = (area.size() / side).as_ivec2() + 1;
    let mut distances =
        Distances { corner: area.min, side, size, squares: vec![f32::MAX; size.element_product() as usize] };
    let mut strokes = Vec::new();
    for (set, (spacing, shade)) in (0..).zip(SETS) {
        let spacing = spacing * pen;
        let seeds = (area.size() / spacing).as_uvec2() + 1;
        let mut seeds: Vec<(u64, Stream, UVec2)> = (0..seeds.element_product())
            .map(|index| (Key::new(set).child(index.into()), UVec2::new(index % seeds.x, index / seeds.x)))
            .map(|(key, square)| (key.bits(), key.stream(), square))
            .collect();
        seeds.sort_unstable_by_key(|seed| seed.0);
        for (_, mut random, square) in seeds {
            crate::platform::yield_in_loop();

            let point = area.min + (square.as_vec2() + Vec2::new(random.unit(), random.unit())) * spacing;
            let is_open = distances.at(point) > spacing;
            let Some(start) = is_open.then(|| grid.place_at(point)).flatten() else { continue };
            let is_free = |place| distances.at(grid.on_canvas(place)) > CLOSEST * spacing;
            let [mut places, onward] = [-1.0, 1.0]
                .map(|side| follow(grid, start, way(grid, start) * side, random.between(HALF_LENGTH), is_free));
            places.reverse();
            places.extend([start].into_iter().chain(onward));
            if places.len() as f32 > SHORTEST {
                places.iter().for_each(|&place| distances.add(grid.on_canvas(place), spacing));
                strokes.push((places, shade + UNEVENNESS * random.signed()));
            }
        }
    }
    strokes
}

/// From 0 on a sunny slope to 1 on a steep one that is turned away.
pub fn shade(grid: &GroundGrid, place: Vec2, light: &Light) -> f32 {
    /// An engraver's light comes from the side, as soon as the sun has this much of a side; its height and its front.
    const SIDEWAYS: f32 = 0.25;
    const HEIGHT: f32 = 0.62;
    const FRONT: f32 = 0.25;
    /// The shade of level ground, and what a shadow and a cliff add.
    const LEVEL: f32 = 0.12;
    const SHADOW: f32 = 0.2;
    const CLIFF: f32 = 0.16;
    /// What is left of it in the thickest haze.
    const IN_HAZE: f32 = 0.15;
    let (sun, gradient) = (light.towards(), grid.gradient(place));
    let towards = Vec3::new((sun.x / SIDEWAYS).clamp(-1.0, 1.0), HEIGHT, FRONT * sun.z.max(0.0)).normalize();
    let normal = Vec3::new(-gradient.x, 1.0, gradient.y).normalize();
    let shade = (LEVEL + 0.75 * (towards.y - normal.dot(towards))).max(0.0)
        + CLIFF * (1.0 - normal.y)
        + SHADOW * (1.0 - grid.at(&grid.sunlight, place)) * smoothstep(0.0, 0.3, sun.y);
    shade * lerp(IN_HAZE, 1.0, smoothstep(0.1, 0.75, grid.at(&grid.clarity, place)))
}

pub fn hachures(now: &GroundGrid, finished: &GroundGrid, light: &Light) -> Vec<Line> {
    let strokes = lay_out(finished, now.pen.max(now.column_width / 2.0));
    let inked =
        strokes.par_iter().flat_map_iter(|(places, least)| now.seen(places, |place| shade(now, place, light) > *least));
    inked.filter(|line| line_length(line) > SHORTEST * now.pen).collect()
}
