//! All that might be drawn, before anything is hidden: shapes, which hide what is behind them, and lines, which do not.

use std::f32::consts::TAU;

use bevy::math::{Affine2, Rect, Vec2};
use rayon::prelude::*;

use super::visibility::Mask;
use super::{Subject, patterns, plants, water};
use crate::drawing::lines::{HATCHING, Line, span_within};
use crate::drawing::{ClipLine, Color, Drawing, Fill, Item, MarkBatch, Primitive, Reflection, heading};
use crate::limits::{Exceeded, PEN_WORK};

/// What has less opacity is left out, and what has less than the second hides nothing.
const FAINTEST: f32 = 0.02;
const OPAQUE: f32 = 0.5;
/// A plain stroke of a greater radius is outlined.
const WIDEST_LINE: f32 = 4.0;
/// The pen cannot draw a ring of a smaller radius.
const SMALLEST_RING: f32 = 0.9;
/// How deep the shade of a black polygon or dot is.
const DARKEST_FILL: f32 = 0.8;

/// Where lines crowd, the earlier kinds stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// Drawn whole, however close its lines are.
    Lettering,
    Outline,
    /// These keep further from other lines.
    Twig,
    Hatching,
}

/// Where something may show.
#[derive(Clone, Copy)]
pub struct Region {
    /// Its draw layer, whose clip may hold for it.
    pub part: usize,
    /// The number of its item, counted over the whole drawing.
    pub item: u32,
    pub is_clipped: bool,
    /// As [`ClipLine::in_pixels`] gives it.
    pub clip_line: [f32; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShapeKind {
    /// Bare paper with no outline, as is the next.
    Sky,
    Ground,
    Wood,
    Foliage,
    Other,
}

/// Shapes of one plant and one material count as one where they are near each other in depth.
#[derive(Clone, Copy, Default)]
pub struct Joint {
    pub depth: f32,
    pub reach: f32,
}

pub struct SketchShape {
    /// Closed, and filled by the non-zero rule.
    pub contours: Vec<Line>,
    pub material: ShapeKind,
    pub joint: Joint,
    pub color: Color,
    /// From 0 to 1: how densely it is hatched.
    pub shade: f32,
    /// How far it keeps the lines of farther items away.
    pub halo: f32,
    pub region: Region,
}

impl SketchShape {
    /// Whether it stands for leaves that are too small to be outlined one by one.
    pub fn is_clump(&self) -> bool {
        self.material == ShapeKind::Foliage && self.joint.reach > 0.0
    }
}

/// What hides a line, besides nearer shapes.
#[derive(Clone, Copy)]
pub enum Placing {
    Free,
    /// It stops short of them.
    Behind,
    /// It lies on wood, so the next pieces of that do not.
    OnWood(Joint),
    /// It shows through the clumps of its plant.
    Stem,
    /// It ends at its plant's wood. A fine one is lost among its plant's leaves.
    Twig {
        is_fine: bool,
    },
}

pub struct SketchLine {
    pub line: Line,
    pub color: Color,
    pub priority: Priority,
    pub placing: Placing,
    /// The number of shapes that are drawn before it.
    pub shapes_behind: usize,
    pub region: Region,
}

pub struct Lake {
    /// On the canvas.
    pub reflection: Reflection,
    /// The index of its own shape.
    pub shape: usize,
}

#[derive(Default)]
pub struct Sketch {
    /// Back to front.
    pub shapes: Vec<SketchShape>,
    pub lines: Vec<SketchLine>,
    pub lakes: Vec<Lake>,
    /// For each draw layer.
    pub clips: Vec<Option<Mask>>,
    pub frame: Rect,
    pub from_canvas: Affine2,
}

/// Collects the shapes and lines of one item.
pub struct ItemSketch {
    shapes: Vec<SketchShape>,
    lines: Vec<SketchLine>,
    lake: Option<Reflection>,
    pub subject: Subject,
    /// From its layer's units.
    pub to_pens: Affine2,
    pub opacity: f32,
    pub frame: Rect,
    pub region: Region,
}

impl Sketch {
    pub fn of(drawing: &Drawing, subjects: &[Subject], from_canvas: Affine2, frame: Rect) -> Result<Self, Exceeded> {
        let parts = drawing.draw_layers.iter().enumerate();
        let items: Vec<_> =
            parts.flat_map(|(part, layer)| layer.items.iter().map(move |item| (part, layer, item))).collect();
        let mut sketch = Self { frame, from_canvas, ..Self::default() };
        let mut work = 0.0;
        // In batches, so that the limit is met before the memory is taken.
        for (batch, items) in items.chunks(256).enumerate() {
            let sketches = items.par_iter().enumerate().map(|(index, &(part, layer, item))| {
                let mut own = ItemSketch {
                    shapes: Vec::new(),
                    lines: Vec::new(),
                    lake: None,
                    subject: subjects[layer.layer],
                    to_pens: from_canvas * layer.transform,
                    opacity: layer.opacity,
                    frame,
                    region: Region {
                        part,
                        item: (batch * 256 + index) as u32,
                        is_clipped: layer.clip.is_some(),
                        clip_line: ClipLine::in_pixels(None, from_canvas),
                    },
                };
                match item {
                    Item::Marks(_) | Item::Fill(_) | Item::Image(_) if own.subject == Subject::Water => {}
                    // A scene with one is refused before it is drawn.
                    Item::Vista(_) => {}
                    Item::Marks(batch) => own.add_marks(batch),
                    Item::Fill(fill) => own.add_fill(fill),
                    Item::Image(image) if image.is_shadow() => patterns::add_shadows(&mut own, image),
                    Item::Image(image) => {
                        let rims = layer.clip.as_ref().map(|clip| transformed(&clip.contours, from_canvas));
                        patterns::add_cells(&mut own, image, &rims.unwrap_or_default())
                    }
                    Item::Reflection(reflection) => {
                        let reflection = own.lake.insert(reflection.on_canvas(layer.transform));
                        let outline = water::outline(reflection)
                            .into_iter()
                            .map(|point| from_canvas.transform_point2(point))
                            .collect();
                        own.cover(vec![closed(outline)], ShapeKind::Sky);
                    }
                }
                (own.work(), own)
            });
            for (own_work, own) in sketches.collect::<Vec<_>>() {
                let before = sketch.shapes.len();
                work += own_work;
                PEN_WORK.admit(work as u64)?;
                sketch.lakes.extend(
                    own.lake.filter(|_| !own.shapes.is_empty()).map(|reflection| Lake { reflection, shape: before }),
                );
                sketch.shapes.extend(own.shapes);
                sketch.lines.extend(
                    own.lines.into_iter().map(|line| SketchLine { shapes_behind: before + line.shapes_behind, ..line }),
                );
            }
        }
        let clips = drawing
            .draw_layers
            .iter()
            .map(|layer| Some(Mask::of(&transformed(&layer.clip.as_ref()?.contours, from_canvas), frame)));
        Ok(Self { clips: clips.collect(), ..sketch })
    }

    pub fn contains(&self, region: Region, point: Vec2) -> bool {
        let [x, y, offset] = region.clip_line;
        x * point.x + y * point.y + offset >= 0.0
            && (!region.is_clipped || self.clips[region.part].as_ref().is_none_or(|clip| clip.contains(point)))
    }
}

pub fn closed(mut line: Line) -> Line {
    line.extend(line.first().copied());
    line
}

fn transformed(contours: &[Vec<Vec2>], transform: Affine2) -> Vec<Line> {
    contours
        .iter()
        .map(|contour| closed(contour.iter().map(|&point| transform.transform_point2(point)).collect()))
        .collect()
}

pub fn circle(center: Vec2, radius: f32) -> Line {
    /// Corners per square root of the radius.
    const DETAIL: f32 = 11.0;
    let corners = (radius.sqrt() * DETAIL).clamp(6.0, 1440.0) as u32;
    closed((0..corners).map(|corner| center + heading(TAU * corner as f32 / corners as f32) * radius).collect())
}

pub fn blade(primitive: Primitive, base: Vec2, tip: Vec2, half_width: f32) -> Line {
    /// Outlines are as fine as if the pen were this many pixels wide.
    const DETAIL: f32 = 1.5;
    closed(
        primitive
            .contour_between(base * DETAIL, tip * DETAIL, half_width * DETAIL)
            .map(|point| point / DETAIL)
            .collect(),
    )
}

impl ItemSketch {
    /// About the number of points that will be looked at.
    fn work(&self) -> f64 {
        /// What any segment costs, and how many square pens can be filled in the time of one point.
        const PER_SEGMENT: f32 = 4.0;
        const FILLED_PER_POINT: f32 = 30.0;
        let length = |line: &Line| {
            let within = |ends: &[Vec2]| {
                span_within(ends[0], ends[1], self.frame)
                    .map_or(0.0, |(from, to)| (to - from) * ends[0].distance(ends[1]))
            };
            line.windows(2).map(|ends| f64::from(PER_SEGMENT + within(ends))).sum::<f64>()
        };
        let area = |line: &Line| {
            line.iter()
                .fold(Rect::EMPTY, |all, &point| all.union_point(point))
                .intersect(self.frame)
                .size()
                .element_product()
        };
        let shapes = self
            .shapes
            .iter()
            .flat_map(|shape| &shape.contours)
            .map(|line| length(line) + f64::from(area(line) / FILLED_PER_POINT));
        shapes.chain(self.lines.iter().map(|drafted| length(&drafted.line))).sum()
    }

    /// Whether anything within `reach` of a segment can be in the picture.
    pub fn sees(&self, a: Vec2, b: Vec2, reach: f32) -> bool {
        (a.min(b) - reach).cmple(self.frame.max).all()
            && (a.max(b) + reach).cmpge(self.frame.min).all()
            && (a + b).is_finite()
    }

    pub fn line(&mut self, line: Line, color: Color, priority: Priority, placing: Placing) {
        crate::platform::yield_in_loop();
        let (shapes_behind, region) = (self.shapes.len(), self.region);
        match self.lines.last_mut() {
            Some(last)
                if last.line.last() == line.first()
                    && line.len() == 2
                    && (last.color, last.shapes_behind) == (color, shapes_behind)
                    && matches!(
                        (last.placing, placing),
                        (Placing::Free, Placing::Free) | (Placing::Behind, Placing::Behind)
                    ) =>
            {
                last.line.push(line[1])
            }
            _ => self.lines.push(SketchLine { line, color, priority, placing, shapes_behind, region }),
        }
    }

    pub fn shape(
        &mut self,
        outline: Line,
        material: ShapeKind,
        joint: Joint,
        color: Color,
        shade: f32,
    ) -> &mut SketchShape {
        crate::platform::yield_in_loop();
        self.shapes.push_mut(SketchShape {
            contours: vec![outline],
            material,
            joint,
            color,
            shade,
            halo: 0.0,
            region: self.region,
        })
    }

    pub fn cover(&mut self, contours: Vec<Line>, material: ShapeKind) {
        if self.opacity > OPAQUE {
            self.shapes.push(SketchShape {
                contours,
                material,
                joint: Joint::default(),
                color: Color::WHITE,
                shade: 0.0,
                halo: 0.0,
                region: self.region,
            });
        }
    }

    /// Something that is outlined, and that hides what is behind it if it is opaque.
    fn area(&mut self, outline: Line, color: Color) {
        let shade = if matches!(self.subject, Subject::Plants | Subject::Tiles) {
            DARKEST_FILL * (1.0 - color.luma())
        } else {
            0.0
        };
        if color.a * self.opacity > OPAQUE {
            self.shape(outline, ShapeKind::Other, Joint::default(), color, shade);
        } else {
            self.line(outline, color, Priority::Outline, Placing::Free);
        }
    }

    fn add_fill(&mut self, fill: &Fill) {
        let (contours, color) =
            (transformed(&fill.shape.contours, self.to_pens * fill.transform), fill.paint.colors[0]);
        match self.subject {
            Subject::Sky => self.cover(contours, ShapeKind::Sky),
            Subject::Land => self.cover(contours, ShapeKind::Ground),
            _ if color.a * self.opacity < FAINTEST => {}
            Subject::Lettering => {
                contours.into_iter().for_each(|line| self.line(line, color, Priority::Lettering, Placing::Free))
            }
            _ => contours.into_iter().for_each(|outline| self.area(outline, color)),
        }
    }

    fn add_marks(&mut self, batch: &MarkBatch) {
        self.region.clip_line = ClipLine::in_pixels(batch.clip_line, self.to_pens);
        if batch.is_hidden() {
            return;
        }
        if let Some(anatomy) = &batch.marks.anatomy {
            return plants::add_plant(self, batch, anatomy);
        }
        let to_pens = self.to_pens * batch.transform;
        for (index, mark) in batch.marks.end.iter().enumerate() {
            let ((a, b, radii), color) = (batch.pose_in(to_pens, index), batch.color(index));
            if color.a * self.opacity < FAINTEST || !self.sees(a, b, radii[0].max(radii[1])) {
                continue;
            }
            let is_field = matches!(self.subject, Subject::Sky | Subject::Land);
            match mark.primitive {
                HATCHING if is_field => self.line(vec![a, b], color, Priority::Hatching, Placing::Behind),
                Primitive::Stroke | Primitive::Bar if a != b && radii[0] > WIDEST_LINE => {
                    let joint = Joint { depth: 0.0, reach: 1.0 };
                    self.shape(plants::tube(a, b, radii, mark.primitive), ShapeKind::Wood, joint, color, 0.0);
                }
                Primitive::Stroke | Primitive::Bar if a != b => {
                    self.line(vec![a, b], color, Priority::Outline, Placing::Free)
                }
                Primitive::Glow => {}
                Primitive::Ring if radii[0] > SMALLEST_RING => {
                    self.line(circle(a, radii[0]), color, Priority::Outline, Placing::Free)
                }
                Primitive::Stroke | Primitive::Bar if radii[0] > SMALLEST_RING => self.area(circle(a, radii[0]), color),
                // A star or a point of a lattice is a dot.
                Primitive::Stroke if matches!(self.subject, Subject::Sky | Subject::Tiles) && radii[0] > 0.0 => {
                    self.line(vec![a, a + Vec2::X * 0.3], color, Priority::Outline, Placing::Free)
                }
                Primitive::Stroke | Primitive::Bar | Primitive::Ring => {}
                outline => self.area(blade(outline, a, b, radii[0]), color),
            }
        }
    }
}
