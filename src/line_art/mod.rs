//! Turns a drawing into the lines of a pen. Lengths here are in widths of that pen, and y runs down.
//!
//! ```text
//! items -> shapes and lines (`sketch`) -> the nearest shape at each point (`visibility`) -> the parts that are seen
//!       and clear of nearer crowns (`halos`) -> without those that lie on others (`spacing`) -> a pen for each (`pens`)
//! ```

mod halos;
mod paper;
mod patterns;
pub mod pens;
mod plants;
mod sketch;
mod spacing;
#[cfg(test)]
mod tests;
mod visibility;
mod water;

use std::sync::Arc;

use bevy::math::{Affine2, Rect, Vec2};
use rayon::prelude::*;

use self::halos::Halos;
#[cfg(feature = "editor")]
pub use self::paper::NAMED as NAMED_PAPERS;
pub use self::paper::Paper;
use self::sketch::{Priority, Sketch};
use self::visibility::NearestShapes;
use crate::drawing::lines::{Line, PEN_PIXELS, line_length};
use crate::drawing::{Color, DrawLayer, Drawing, Fill, Gradient, Item, Mark, MarkBatch, Marks, Primitive, Shape, View};
use crate::limits::Exceeded;

/// A piece of a line that is shorter than this is a speck.
const SHORTEST_PIECE: f32 = 1.2;

/// What a layer shows, which decides how its items are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// For these two, a fill is only a cover.
    Sky,
    Land,
    /// Only its reflection is drawn, and not what glitters or lies on it.
    Water,
    Plants,
    /// Rugs and lattices.
    Tiles,
    Circles,
    Lettering,
}

#[derive(Clone, Debug)]
pub struct Stroke {
    pub line: Line,
    /// Of what it shows.
    pub color: Color,
    /// The index of its draw layer.
    pub part: usize,
}

/// The lines that are seen of a drawing, and that drawing.
pub struct Tracing {
    pub strokes: Vec<Stroke>,
    source: Drawing,
    subjects: Vec<Subject>,
}

fn to_pens(view: View) -> Affine2 {
    Affine2::from_scale(Vec2::splat(PEN_PIXELS.recip())) * view.to_pixels()
}

impl Tracing {
    /// The drawing's view must make the pen [`PEN_PIXELS`] wide. `subjects` has one entry for each of the scene's layers.
    pub fn new(source: Drawing, subjects: Vec<Subject>) -> Result<Self, Exceeded> {
        let frame = Rect::from_corners(Vec2::ZERO, source.view.size.as_vec2() / PEN_PIXELS);
        let mut sketch = Sketch::of(&source, &subjects, to_pens(source.view), frame)?;
        water::add_reflections(&mut sketch);
        let nearest = NearestShapes::fine(&sketch);
        let halos = Halos::new(&sketch, |point| nearest.shape_at(point));
        let outlines = (0..sketch.shapes.len()).into_par_iter().flat_map_iter(|index| {
            let shape = &sketch.shapes[index];
            let stroke =
                move |line| (Priority::Outline, index, Stroke { line, color: shape.color, part: shape.region.part });
            nearest.outline(index, &halos).into_iter().map(stroke)
        });
        let lines = sketch.lines.par_iter().flat_map_iter(|drafted| {
            let shortest = SHORTEST_PIECE.min(0.99 * line_length(&drafted.line));
            let stroke = |line| Stroke { line, color: drafted.color, part: drafted.region.part };
            let seen = nearest.seen_parts(drafted, &halos).into_iter().filter(move |line| line_length(line) > shortest);
            seen.map(move |line| (drafted.priority, drafted.shapes_behind, stroke(line)))
        });
        let mut strokes: Vec<_> = outlines.chain(lines).collect();
        strokes.extend(nearest.shading(&halos).into_iter().map(|stroke| (Priority::Hatching, 0, stroke)));
        strokes.par_sort_by_key(|&(priority, order, _)| (priority, std::cmp::Reverse(order)));
        let strokes = spacing::spaced(strokes.into_iter().map(|(priority, _, stroke)| (priority, stroke)), frame);
        Ok(Self { strokes, source, subjects })
    }

    /// Of the picture, in pens.
    pub fn size(&self) -> Vec2 {
        self.source.view.size.as_vec2() / PEN_PIXELS
    }

    /// Its lines in these inks, for any painter.
    pub fn on_paper(&self, view: View, inks: &[Color], paper: Color) -> Drawing {
        let (mut marks, mut choice) = (vec![Vec::new(); self.source.draw_layers.len()], pens::NearestInk::among(inks));
        for Stroke { line, color, part } in &self.strokes {
            let ink = inks[choice.for_color(*color)];
            marks[*part]
                .extend(line.windows(2).map(|ends| Mark::new(Primitive::Stroke, ends[0], ends[1], [0.5; 2], ink)));
        }
        let layer = |(source, marks): (&DrawLayer, Vec<Mark>)| {
            let transform = (to_pens(self.source.view) * source.transform).inverse();
            let lines = Item::Marks(MarkBatch { transform, ..MarkBatch::new(Marks::still(marks)) });
            // The paper is filled again where there is land or water, so that a pointer can find those.
            let ground = source
                .items
                .first()
                .filter(|_| matches!(self.subjects[source.layer], Subject::Land | Subject::Water))
                .and_then(cover_of);
            let ground = ground.map(|shape| Item::Fill(Fill { paint: Gradient::plain(paper), ..Fill::cover(shape) }));
            let items =
                ground.filter(|_| !source.is_group()).into_iter().chain([lines]).filter(|_| !source.items.is_empty());
            DrawLayer { name: source.name.clone(), opacity: 1.0, clip: None, items: items.collect(), ..*source }
        };
        Drawing { view, background: paper, draw_layers: self.source.draw_layers.iter().zip(marks).map(layer).collect() }
    }
}

fn cover_of(item: &Item) -> Option<Arc<Shape>> {
    match item {
        Item::Fill(fill) => Some(fill.shape.clone()),
        Item::Reflection(reflection) => Some(Shape::new(vec![water::outline(reflection)])),
        _ => None,
    }
}
