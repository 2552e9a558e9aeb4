//! Hidden-line removal. The shapes are filled into a grid from back to front, and each line then asks that what is nearest.

use std::ops::Range;

use bevy::math::{IVec2, Rect, Vec2};

use super::halos::Halos;
use super::sketch::{Joint, Placing, Region, ShapeKind, Sketch, SketchLine, SketchShape};
use super::{SHORTEST_PIECE, Stroke};
use crate::drawing::lerp;
use crate::drawing::lines::{Line, hatching, line_length, parts_where, rank_of_line};

/// Cells along a pen's width; fewer on a sheet so large that there would be more than the most.
const CELLS_PER_PEN: f32 = 3.0;
const MOST_CELLS: f32 = 40e6;
/// How far hatching stops short of what is in front of it.
const CLEARANCE: f32 = 1.4;

/// Square cells over the picture.
#[derive(Clone, Copy)]
pub struct Cells {
    pub per_pen: f32,
    size: IVec2,
}

impl Cells {
    pub fn new(frame: Rect, per_pen: f32) -> Self {
        Self { per_pen, size: (frame.max * per_pen).as_ivec2() + 1 }
    }

    pub fn fine(frame: Rect) -> Self {
        Self::new(frame, CELLS_PER_PEN.min((MOST_CELLS / frame.max.element_product()).sqrt()))
    }

    pub fn count(self) -> usize {
        self.size.element_product() as usize
    }

    pub fn size(self) -> bevy::math::UVec2 {
        self.size.as_uvec2()
    }

    /// Of the cell that is nearest to a point.
    #[inline]
    pub fn index(self, point: Vec2) -> usize {
        let cell = (point * self.per_pen).as_ivec2().clamp(IVec2::ZERO, self.size - 1);
        (cell.y * self.size.x + cell.x) as usize
    }

    pub fn center(self, index: usize) -> Vec2 {
        (Vec2::new((index % self.size.x as usize) as f32, (index / self.size.x as usize) as f32) + 0.5) / self.per_pen
    }

    /// Gives each run of cells whose centres are inside. `crossings` is only scratch room.
    fn fill(self, contours: &[Line], crossings: &mut Vec<(i32, i32, i32)>, mut run: impl FnMut(Range<usize>)) {
        crossings.clear();
        for ends in contours.iter().flat_map(|contour| contour.windows(2)) {
            let [from, to] = [ends[0], ends[1]].map(|end| end * self.per_pen);
            let [first, last] = [from.y.min(to.y), from.y.max(to.y)].map(|y| ((y + 0.5) as i32).clamp(0, self.size.y));
            let (slope, winding) = ((to.x - from.x) / (to.y - from.y), if to.y > from.y { 1 } else { -1 });
            let column = |row: i32| ((from.x + (row as f32 + 0.5 - from.y) * slope + 0.5) as i32).clamp(0, self.size.x);
            crossings.extend((first..last).map(|row| (row, column(row), winding)));
        }
        crossings.sort_unstable_by_key(|&(row, column, _)| (row as u64) << 32 | column as u64);
        let mut winding = 0;
        for pair in crossings.windows(2) {
            let ((row, from, turn), (next_row, to, _)) = (pair[0], pair[1]);
            winding = if row == next_row { winding + turn } else { 0 };
            if winding != 0 {
                run((row * self.size.x + from) as usize..(row * self.size.x + to) as usize);
            }
        }
    }
}

/// The inside of a layer's clip.
pub struct Mask(Cells, Vec<bool>);

impl Mask {
    pub fn of(contours: &[Line], frame: Rect) -> Self {
        let cells = Cells::fine(frame);
        let mut is_inside = vec![false; cells.count()];
        cells.fill(contours, &mut Vec::new(), |run| is_inside[run].fill(true));
        Self(cells, is_inside)
    }

    pub fn contains(&self, point: Vec2) -> bool {
        self.1[self.0.index(point)]
    }
}

pub struct NearestShapes<'a> {
    sketch: &'a Sketch,
    cells: Cells,
    /// For each cell, the number of shapes up to and with the nearest there.
    counts: Vec<u32>,
}

impl<'a> NearestShapes<'a> {
    pub fn fine(sketch: &'a Sketch) -> Self {
        Self::new(sketch, sketch.shapes.len(), Cells::fine(sketch.frame))
    }

    /// Among the first `count`.
    pub fn new(sketch: &'a Sketch, count: usize, cells: Cells) -> Self {
        let (mut counts, mut crossings) = (vec![0; cells.count()], Vec::new());
        for (count, shape) in (1..).zip(&sketch.shapes[..count]) {
            crate::platform::yield_in_loop();
            let is_inside = |index: usize| sketch.contains(shape.region, cells.center(index));
            let is_clipped = shape.region.is_clipped
                || shape.contours.iter().flatten().any(|&point| !sketch.contains(shape.region, point));
            cells.fill(&shape.contours, &mut crossings, |run| {
                if is_clipped {
                    run.filter(|&index| is_inside(index)).for_each(|index| counts[index] = count);
                } else {
                    counts[run].fill(count);
                }
            });
        }
        Self { sketch, cells, counts }
    }

    #[inline]
    pub fn count_at(&self, point: Vec2) -> usize {
        self.counts[self.cells.index(point)] as usize
    }

    #[inline]
    pub fn shape_at(&self, point: Vec2) -> Option<&'a SketchShape> {
        self.shape(self.count_at(point))
    }

    pub fn shapes(&self) -> impl Iterator<Item = Option<&'a SketchShape>> {
        self.counts.iter().map(|&count| self.shape(count as usize))
    }

    #[inline]
    fn shape(&self, count: usize) -> Option<&'a SketchShape> {
        self.sketch.shapes.get(count.wrapping_sub(1))
    }

    fn parts(&self, line: &[Vec2], is_seen: impl Fn(Vec2, Vec2) -> bool) -> Vec<Line> {
        parts_where(line, self.sketch.frame, 1.5 / self.cells.per_pen, is_seen)
    }

    /// The parts of a shape's edge that are seen, but for those against a shape that it is one with.
    pub fn outline(&self, index: usize, halos: &Halos) -> Vec<Line> {
        const NARROWEST_GAP: f32 = 1.7;
        const UNDERSIDE: f32 = 0.3;
        /// The rim of a crown is made of many short arcs, and would be dotted without them.
        const SHORTEST_ON_RIM: f32 = 0.4;
        crate::platform::yield_in_loop();
        let shape = &self.sketch.shapes[index];
        let (ShapeKind::Wood | ShapeKind::Foliage | ShapeKind::Other, [contour]) =
            (shape.material, &shape.contours[..])
        else {
            return Vec::new();
        };
        let area: f32 = contour.windows(2).map(|ends| (ends[0] - contour[0]).perp_dot(ends[1] - contour[0])).sum();
        // Far enough to be in a cell that the shape does not fill.
        let outside = 0.75 / self.cells.per_pen;
        let is_clump = shape.is_clump();
        let outward = |way: Vec2| way.perp() * -area.signum();
        let mut parts = self.parts(contour, |point, way| {
            let out = outward(way);
            // The underside of a clump stands out more.
            let joint = Joint {
                reach: shape.joint.reach * if is_clump { lerp(1.0, UNDERSIDE, out.y.max(0.0)) } else { 1.0 },
                ..shape.joint
            };
            let is_open = |distance: f32| {
                let count = self.count_at(point + out * distance);
                count == index + 1
                    || count <= index
                        && !self.shape(count).is_some_and(|other| joins(shape.region, joint, shape.material, other))
            };
            // A narrow gap between clumps would only be a speck.
            is_open(outside)
                && (!is_clump || is_open(NARROWEST_GAP) && self.is_clear_of_other_plants(point, index))
                && !halos.hide(shape.region, point)
                && self.sketch.contains(shape.region, point)
        });
        parts.retain(|line| {
            let beyond = self.shape_at(line[0] + outward((line[1] - line[0]).normalize_or_zero()) * NARROWEST_GAP);
            let is_on_rim = is_clump && beyond.is_none_or(|other| other.region.item < shape.region.item);
            line_length(line) > if is_on_rim { SHORTEST_ON_RIM } else { SHORTEST_PIECE }
        });
        parts
    }

    fn is_clear_of_other_plants(&self, point: Vec2, index: usize) -> bool {
        [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].iter().all(|&way| {
            let count = self.count_at(point + way * CLEARANCE);
            count <= index + 1 || self.sketch.shapes[count - 1].region.item == self.sketch.shapes[index].region.item
        })
    }

    pub fn seen_parts(&self, drafted: &SketchLine, halos: &Halos) -> Vec<Line> {
        crate::platform::yield_in_loop();
        let is_open = |point: Vec2| self.count_at(point) <= drafted.shapes_behind;
        self.parts(&drafted.line, |point, _| {
            let nearest = || self.shape_at(point);
            let own = || nearest().filter(|shape| shape.region.item == drafted.region.item);
            let is_seen = match drafted.placing {
                Placing::Free => is_open(point),
                Placing::Behind => [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y]
                    .iter()
                    .all(|&way| is_open(point + way * CLEARANCE)),
                Placing::OnWood(joint) => {
                    nearest().is_some_and(|shape| joins(drafted.region, joint, ShapeKind::Wood, shape))
                }
                Placing::Stem => is_open(point) || own().is_some_and(SketchShape::is_clump),
                Placing::Twig { is_fine } => {
                    let is_lost = |shape: &SketchShape| {
                        shape.material == ShapeKind::Wood || is_fine && shape.material == ShapeKind::Foliage
                    };
                    is_open(point) && !own().is_some_and(is_lost)
                }
            };
            is_seen && !halos.hide(drafted.region, point) && self.sketch.contains(drafted.region, point)
        })
    }

    /// Slanting strokes over the shapes that are in shade.
    pub fn shading(&self, halos: &Halos) -> Vec<Stroke> {
        const WAY: Vec2 = Vec2::new(0.6, -0.8);
        const SPACING: f32 = 2.1;
        /// The shade from which the first strokes are inked, and from which all are.
        const SHADES: (f32, f32) = (0.45, 0.98);
        const SHORTEST: f32 = 2.5;
        crate::platform::yield_now();
        let shaded = self.sketch.shapes.iter().filter(|shape| shape.shade > SHADES.0);
        let bounds =
            shaded.flat_map(|shape| &shape.contours[0]).fold(Rect::EMPTY, |all, &point| all.union_point(point));
        let lines = hatching(bounds.intersect(self.sketch.frame), WAY, SPACING, |point, number| {
            self.shape_at(point).is_some_and(|shape| {
                shape.shade > lerp(SHADES.0, SHADES.1, rank_of_line(number)) && !halos.hide(shape.region, point)
            })
        });
        let stroke = |line: Line| {
            let shape = self.shape_at(line[0].midpoint(line[1]))?;
            Some(Stroke { line, color: shape.color, part: shape.region.part })
        };
        lines.into_iter().filter(|line| line_length(line) > SHORTEST).filter_map(stroke).collect()
    }
}

#[inline]
fn joins(region: Region, joint: Joint, material: ShapeKind, other: &SketchShape) -> bool {
    other.material == material
        && other.region.item == region.item
        && (other.joint.depth - joint.depth).abs() < joint.reach
}
