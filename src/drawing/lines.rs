//! Lines for a pen, and the ways of making them that land and line art share.

use std::collections::HashMap;

use bevy::math::{Rect, UVec2, Vec2};
use rayon::prelude::*;

use super::{Color, Item, Mark, MarkBatch, Marks, Primitive};

/// At least two points.
pub type Line = Vec<Vec2>;

/// Line art has its figures drawn at the scale at which the pen is this many pixels wide.
pub const PEN_PIXELS: f32 = 2.0;
/// The colour of lines that have none of their own, and that of air and water.
pub const BLACK_INK: Color = Color::hex(0x1e1c1c);
pub const BLUE_INK: Color = Color::hex(0x2f6cb0);

/// Where lines crowd, hatching gives way to outlines. Marks tell the two apart by their primitive.
pub const OUTLINE: Primitive = Primitive::Stroke;
pub const HATCHING: Primitive = Primitive::Bar;

/// Lines as marks of no width. `kind` is [`OUTLINE`] or [`HATCHING`].
pub fn line_marks(lines: &[Line], kind: Primitive, color: Color) -> Item {
    let segments = lines.iter().flat_map(|line| line.windows(2));
    Item::Marks(MarkBatch::new(Marks::still(
        segments.map(|ends| Mark::new(kind, ends[0], ends[1], [0.0; 2], color)).collect(),
    )))
}

pub fn line_length(line: &[Vec2]) -> f32 {
    line.windows(2).map(|ends| ends[0].distance(ends[1])).sum()
}

/// The shares of the way from `start` to `end` between which it is inside `bounds`, by the method of Liang and Barsky.
pub fn span_within(start: Vec2, end: Vec2, bounds: Rect) -> Option<(f32, f32)> {
    let (mut from, mut to, chord) = (0.0_f32, 1.0_f32, end - start);
    for axis in 0..2 {
        if chord[axis] != 0.0 {
            let [a, b] = [bounds.min, bounds.max].map(|corner| (corner[axis] - start[axis]) / chord[axis]);
            (from, to) = (from.max(a.min(b)), to.min(a.max(b)));
        } else if !(bounds.min[axis]..=bounds.max[axis]).contains(&start[axis]) {
            return None;
        }
    }
    (from < to && chord.is_finite()).then_some((from, to))
}

/// The parts of a line within `bounds` on which `holds` is true. That is given a point and the line's direction there, at
/// least every `step`.
pub fn parts_where(line: &[Vec2], bounds: Rect, step: f32, holds: impl Fn(Vec2, Vec2) -> bool) -> Vec<Line> {
    /// An end is found to within the step, halved this many times.
    const BISECTIONS: u32 = 3;
    let mut parts: Vec<Line> = Vec::new();
    let mut add = |from: Vec2, to: Vec2| match parts.last_mut() {
        Some(part) if part.last() == Some(&from) => part.push(to),
        _ => parts.push(vec![from, to]),
    };
    for ends in line.windows(2).filter(|ends| ends[0] != ends[1]) {
        let Some((first, last)) = span_within(ends[0], ends[1], bounds) else { continue };
        let at = |share: f32| if share == 1.0 { ends[1] } else { ends[0] + (ends[1] - ends[0]) * share };
        let (way, length) = (ends[1] - ends[0]).normalize_and_length();
        let count = ((last - first) * length / step).ceil().max(1.0);
        let (pace, mut start) = ((last - first) / count, None);
        for sample in 0..count as u32 {
            let mut after = first + (sample as f32 + 0.5) * pace;
            let is_on = holds(at(after), way);
            if sample == 0 {
                start = is_on.then_some(first);
            } else if is_on != start.is_some() {
                let mut before = after - pace;
                for _ in 0..BISECTIONS {
                    let middle = before.midpoint(after);
                    *(if holds(at(middle), way) == is_on { &mut after } else { &mut before }) = middle;
                }
                match start.take() {
                    Some(start) => add(at(start), at(before)),
                    None => start = Some(after),
                }
            }
        }
        start.into_iter().for_each(|start| add(at(start), at(last)));
    }
    parts
}

/// From 0 to 1, such that the lines below any rank are evenly spread: van der Corput's sequence.
pub fn rank_of_line(number: i32) -> f32 {
    (number.reverse_bits() as u32 >> 8) as f32 / (1 << 24) as f32
}

/// Parallel lines over `bounds`, where `inks` is true of a point and the line's number. They are counted from the origin.
pub fn hatching(bounds: Rect, way: Vec2, spacing: f32, inks: impl Fn(Vec2, i32) -> bool + Sync) -> Vec<Line> {
    const STEPS_PER_SPACING: f32 = 2.5;
    if bounds.is_empty() {
        return Vec::new();
    }
    let (middle, reach) = (bounds.center(), bounds.half_size().length());
    let [first, last] = [-reach, reach].map(|offset| ((way.perp_dot(middle) + offset) / spacing) as i32);
    let line = |number: i32| {
        let base = way.perp() * spacing * (number as f32 + 0.5) + way * way.dot(middle);
        let ends = [base - way * reach, base + way * reach];
        parts_where(&ends, bounds, spacing / STEPS_PER_SPACING, |point, _| inks(point, number))
    };
    (first - 1..=last + 1).into_par_iter().flat_map_iter(line).collect()
}

/// The lines along which a grid of values crosses a level, by marching squares, in the grid's columns and rows. All keep
/// the higher values on the same side.
pub fn contour_lines(size: UVec2, values: &[f32], level: f32) -> Vec<Line> {
    let width = size.x as usize;
    // An edge of the grid is named by the indices of its two ends.
    let mut steps: Vec<[(usize, usize); 2]> = Vec::new();
    for corner in (0..values.len().saturating_sub(width)).filter(|corner| corner % width + 1 < width) {
        let around = [corner, corner + 1, corner + width + 1, corner + width];
        let is_high = around.map(|index| values[index] > level);
        let edge = |side: usize| (around[side].min(around[(side + 1) % 4]), around[side].max(around[(side + 1) % 4]));
        for side in (0..4).filter(|&side| is_high[side] && !is_high[(side + 1) % 4]) {
            let exit = (side + 1..side + 4).find(|exit| is_high[(exit + 1) % 4]).unwrap_or(side);
            steps.push([edge(side), edge(exit % 4)]);
        }
    }
    let point = |(from, to): (usize, usize)| {
        let [a, b] = [from, to].map(|index| Vec2::new((index % width) as f32, (index / width) as f32));
        a.lerp(b, (level - values[from]) / (values[to] - values[from]))
    };
    let mut onward: HashMap<_, _> = steps.iter().map(|&[from, to]| (from, to)).collect();
    let arrivals: std::collections::HashSet<_> = steps.iter().map(|step| step[1]).collect();
    // Open lines first, each from its start.
    let starts = steps.iter().filter(|step| !arrivals.contains(&step[0])).chain(&steps);
    let lines = starts
        .map(|step| std::iter::successors(Some(step[0]), |edge| onward.remove(edge)).map(point).collect::<Line>());
    lines.filter(|line| line.len() > 1).collect()
}

/// Each value becomes the mean of those up to `reach` columns and rows away.
pub fn blurred(size: UVec2, values: &[f32], reach: UVec2) -> Vec<f32> {
    let ([width, rows], [across, up]) = (size.as_usizevec2().to_array(), reach.as_usizevec2().to_array());
    let (mut means, share) = (vec![0.0; values.len()], ((2 * reach + 1).element_product() as f32).recip());
    means.par_chunks_mut(width).enumerate().for_each_init(Vec::new, |sums, (row, means)| {
        crate::platform::yield_now();
        let add = |sums: &mut [f32], values: &[f32]| sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        sums.clear();
        sums.resize(width + 2 * across, 0.0);
        (0..=2 * up).for_each(|offset| {
            add(&mut sums[across..], &values[(row + offset).saturating_sub(up).min(rows - 1) * width..][..width])
        });
        let (first, last) = (sums[across], sums[across + width - 1]);
        sums[..across].fill(first);
        sums[across + width..].fill(last);
        (0..=2 * across).for_each(|offset| add(means, &sums[offset..]));
        means.iter_mut().for_each(|mean| *mean *= share);
    });
    means
}

/// The value between the points of a grid; beyond it, the border's.
#[inline]
pub fn interpolated<T: Copy + Into<f32>>(size: UVec2, values: &[T], place: Vec2) -> f32 {
    let place = place.clamp(Vec2::ZERO, (size - 1).as_vec2());
    let next = (size - 1).min(UVec2::ONE);
    let cell = place.as_uvec2().min(size - 1 - next);
    let (within, near) = (place - cell.as_vec2(), &values[(cell.y * size.x + cell.x) as usize..]);
    let corners = [0, next.x, next.y * size.x, next.y * size.x + next.x].map(|offset| near[offset as usize].into());
    super::lanes::bilinear(corners, within.x, within.y)
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    #[test]
    fn the_contour_of_a_cone_is_one_circle() {
        let cone = Vec::from_iter(
            (0..41 * 41).map(|index| -Vec2::new((index % 41 - 20) as f32, (index / 41 - 20) as f32).length()),
        );
        let [circle] = &contour_lines(UVec2::splat(41), &cone, -15.5)[..] else { panic!() };
        assert!(circle.first() == circle.last() && (line_length(circle) / (TAU * 15.5) - 1.0).abs() < 0.002);
        assert_eq!(contour_lines(UVec2::splat(41), &cone, -24.0).len(), 4);
    }

    #[test]
    fn hatching_is_as_long_as_the_area_over_the_spacing() {
        let lines = hatching(Rect::new(0.0, 0.0, 200.0, 200.0), Vec2::new(0.6, 0.8), 2.0, |point, _| {
            point.distance(Vec2::splat(100.0)) < 80.0
        });
        let length: f32 = lines.iter().map(|line| line_length(line)).sum();
        assert!((length / (TAU / 2.0 * 80.0 * 80.0 / 2.0) - 1.0).abs() < 0.01, "{length}");
    }
}
