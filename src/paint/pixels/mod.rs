//! The CPU painter.
//!
//! The picture is cut into bands of fixed height, which threads paint on their own, so neither the
//! thread count nor the rows asked for change a pixel. Within a band, pixels lie in blocks of four
//! by four that one vector covers. Every instruction set rounds alike, since no step is fused.
//!
//! Items are painted from front to back, each behind what is there, so that a block that is covered takes no more work.

mod band;
mod bins;
mod culling;
mod fill;
mod footprints;
mod image;
mod kernel;
mod marks;
mod poses;
mod reflection;
mod strip;
mod vista;
mod wide_mark;

use std::ops::Range;
use std::sync::Arc;

use bevy::math::Vec2;
use fearless_simd::Level;
use rayon::prelude::*;

pub use self::image::Sampling;
pub use self::vista::plan::{Plan, paint_plan};

use self::band::BAND_ROWS;
use self::strip::{Backdrop, Group, PreparedItem, PreparedLayer, PreparedStrip};
use crate::drawing::vista::Vista;
use crate::drawing::{Color, DrawLayer, Drawing, Image, Item, Raster, Reflection, View};

pub fn paint(drawing: &Drawing) -> Raster {
    paint_rows(drawing, 0..drawing.view.size.y)
}

/// All of a vista's pixels, unless it has none.
pub fn vista_image(vista: &Vista) -> Option<Image> {
    vista::image(Level::new(), vista, vista.frame().transform.inverse(), vista.size().x, &(0..vista.size().y))
}

/// The rows of a strip must start at a multiple of this.
pub const STRIP_ALIGNMENT: u32 = BAND_ROWS;

/// One strip of the picture, exactly as [`paint`] has it.
pub fn paint_rows(drawing: &Drawing, rows: Range<u32>) -> Raster {
    PixelPainter::of(drawing).paint(&drawing.draw_layers, rows)
}

/// The same strip without holding it: `take` gets `piece_rows` at a time, while they are still in the processor's cache. That
/// must be a multiple of [`STRIP_ALIGNMENT`].
pub fn paint_pieces<T: Send>(
    drawing: &Drawing,
    rows: Range<u32>,
    piece_rows: u32,
    take: impl Fn(&[[u8; 4]]) -> T + Sync,
) -> Vec<T> {
    let (strip, width) =
        (PixelPainter::of(drawing).prepare_strip(&drawing.draw_layers, rows.clone()), drawing.view.size.x);
    let tops = rows.clone().into_par_iter().step_by(piece_rows as usize);
    let blank = || (strip.blank_bands(), Vec::new());
    let piece = |(bands, pixels): &mut (_, Vec<_>), top: u32| {
        pixels.resize((piece_rows.min(rows.end - top) * width) as usize, [0; 4]);
        strip.paint(top, bands, pixels);
        take(pixels)
    };
    tops.map_init(blank, piece).collect()
}

#[derive(Clone, Copy)]
struct PixelPainter {
    view: View,
    background: Color,
    level: Level,
    /// False inside a reflection, where further reflections are left out.
    reflects: bool,
}

fn mirrors(draw_layer: &DrawLayer) -> impl Iterator<Item = Reflection> {
    draw_layer.items.iter().filter_map(|item| {
        if let Item::Reflection(reflection) = item { Some(reflection.on_canvas(draw_layer.transform)) } else { None }
    })
}

impl PixelPainter {
    fn of(drawing: &Drawing) -> Self {
        Self { view: drawing.view, background: drawing.background, level: Level::new(), reflects: true }
    }

    fn paint(&self, draw_layers: &[DrawLayer], rows: Range<u32>) -> Raster {
        self.prepare_strip(draw_layers, rows).into_raster()
    }

    fn prepare_strip<'a>(&self, draw_layers: &'a [DrawLayer], rows: Range<u32>) -> PreparedStrip<'a> {
        let first_reflection =
            draw_layers.iter().enumerate().find_map(|(index, draw_layer)| Some((index, mirrors(draw_layer).next()?)));
        let Some((first, reflection)) = first_reflection.filter(|_| self.reflects) else {
            return self.prepare_over(None, draw_layers, 0, rows);
        };
        // What is behind the first reflection is painted once, for the picture and for the reflection.
        let reflected = reflection.source(self.view, rows.clone()).and_then(|source| self.rows_of(source));
        let touching = reflected.filter(|reflected| reflected.start <= rows.end && rows.start <= reflected.end);
        let both =
            touching.map_or(rows.clone(), |reflected| rows.start.min(reflected.start)..rows.end.max(reflected.end));
        let raster = Arc::new(self.prepare_over(None, &draw_layers[..first], 0, both.clone()).into_raster());
        self.prepare_over(Some(Backdrop { rows: both, raster }), draw_layers, first, rows)
    }

    /// The rows, from the start of a band, that hold another view, if it lies within the picture.
    fn rows_of(&self, other: View) -> Option<Range<u32>> {
        let top = u32::try_from(((self.view.corner.y - other.corner.y) * self.view.scale).round() as i64).ok()?;
        (top + other.size.y <= self.view.size.y).then_some(top / BAND_ROWS * BAND_ROWS..top + other.size.y)
    }

    /// Prepares the layers from `first` on. Those before it are in the backdrop.
    fn prepare_over<'a>(
        &self,
        backdrop: Option<Backdrop>,
        draw_layers: &'a [DrawLayer],
        first: usize,
        rows: Range<u32>,
    ) -> PreparedStrip<'a> {
        let prepare = |index: usize| {
            let behind = PixelPainter { reflects: false, ..*self };
            let known = backdrop.as_ref().filter(|_| index == first);
            let deep_items = culling::deep_items(&draw_layers[index], &draw_layers[index + 1..], self.view);
            self.prepare(&draw_layers[index], deep_items, &rows, &|source| {
                behind.reflected(&draw_layers[..index], source, known)
            })
        };
        let layers = (first..draw_layers.len()).into_par_iter().map(prepare).collect();
        PreparedStrip { painter: *self, rows, layers, backdrop }
    }

    /// A picture of `draw_layers` that holds `source`, with its own view.
    fn reflected(&self, draw_layers: &[DrawLayer], source: View, known: Option<&Backdrop>) -> (View, Arc<Raster>) {
        let Some(rows) = self.rows_of(source) else {
            return (source, Arc::new(PixelPainter { view: source, ..*self }.paint(draw_layers, 0..source.size.y)));
        };
        let (top, raster) = match known.filter(|known| known.rows.start <= rows.start && rows.end <= known.rows.end) {
            Some(known) => (known.rows.start, known.raster.clone()),
            None => (rows.start, Arc::new(self.paint(draw_layers, rows))),
        };
        (
            View { size: raster.size, corner: self.view.corner - Vec2::Y * top as f32 / self.view.scale, ..self.view },
            raster,
        )
    }

    fn prepare<'a>(
        &self,
        draw_layer: &'a DrawLayer,
        deep_items: usize,
        rows: &Range<u32>,
        reflected: &(dyn Fn(View) -> (View, Arc<Raster>) + Sync),
    ) -> PreparedLayer<'a> {
        let to_pixels = self.view.to_pixels() * draw_layer.transform;
        let items = draw_layer.items.par_iter().enumerate().filter_map(|(index, item)| match item {
            Item::Marks(batch) => {
                marks::PreparedMarks::new(self.level, batch, to_pixels, self.view.size.x, rows, index < deep_items)
                    .map(PreparedItem::Marks)
            }
            Item::Fill(fill) => fill::PreparedFill::new(fill, to_pixels).map(PreparedItem::Fill),
            Item::Image(image) => image::PreparedImage::new(image, to_pixels).map(PreparedItem::Image),
            Item::Reflection(reflection) if self.reflects => {
                let reflection = reflection.on_canvas(draw_layer.transform);
                let (view, behind) = reflected(reflection.source(self.view, rows.clone())?);
                Some(PreparedItem::Reflection(reflection::PreparedReflection::new(reflection, self.view, view, behind)))
            }
            Item::Reflection(_) => None,
            Item::Vista(own) => {
                let image = vista::image(self.level, own, to_pixels, self.view.size.x, rows)?;
                image::PreparedImage::new(&image, to_pixels).map(PreparedItem::Image)
            }
        });
        let clip = draw_layer.clip.as_ref().map(|shape| fill::PixelPath::new(shape, self.view.to_pixels()));
        PreparedLayer::new(
            draw_layer.is_group().then_some(Group { opacity: draw_layer.opacity, clip }),
            items.collect(),
        )
    }
}

#[cfg(test)]
mod tests;
