//! Paints the prepared items of some rows, band by band.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Simd, dispatch};
use rayon::prelude::*;

use super::band::{BAND_ROWS, Background, Band};
use super::culling::Culler;
use super::{PixelPainter, fill, image, marks, reflection};
use crate::drawing::Raster;

/// An item, ready to be painted on any band.
pub enum PreparedItem<'a> {
    Marks(marks::PreparedMarks<'a>),
    Fill(fill::PreparedFill),
    Image(image::PreparedImage),
    Reflection(reflection::PreparedReflection),
}

pub struct PreparedLayer<'a> {
    group: Option<Group>,
    items: Vec<PreparedItem<'a>>,
    /// For each item, the numbers of the bands that it may touch. They lie apart, since most items touch few.
    bands: Vec<Range<usize>>,
}

impl<'a> PreparedLayer<'a> {
    pub fn new(group: Option<Group>, items: Vec<PreparedItem<'a>>) -> Self {
        let bands =
            |item: &PreparedItem| if let PreparedItem::Marks(marks) = item { marks.bands() } else { 0..usize::MAX };
        Self { group, bands: items.iter().map(bands).collect(), items }
    }
}

/// How a layer that is painted apart is composited.
pub struct Group {
    pub opacity: f32,
    pub clip: Option<fill::PixelPath>,
}

/// Some rows of the layers behind a reflection.
pub struct Backdrop {
    pub rows: Range<u32>,
    pub raster: Arc<Raster>,
}

/// Some rows of a picture, ready to be painted band by band.
pub(super) struct PreparedStrip<'a> {
    pub painter: PixelPainter,
    pub rows: Range<u32>,
    /// Those in front of the backdrop.
    pub layers: Vec<PreparedLayer<'a>>,
    pub backdrop: Option<Backdrop>,
}

impl PreparedStrip<'_> {
    pub fn blank_bands(&self) -> [Band; 2] {
        [(); 2].map(|()| Band::new(self.painter.view.size.x))
    }

    /// Fills `pixels` with the rows from `top` on.
    pub fn paint(&self, top: u32, bands: &mut [Band; 2], pixels: &mut [[u8; 4]]) {
        let PixelPainter { view, background, level, .. } = self.painter;
        let width = view.size.x as usize;
        for (top, pixels) in (top..).step_by(BAND_ROWS as usize).zip(pixels.chunks_mut(width * BAND_ROWS as usize)) {
            crate::platform::yield_now();
            let background =
                self.backdrop.as_ref().map_or(Background::Plain(background), |Backdrop { rows, raster }| {
                    Background::Rows(&raster.pixels[(top - rows.start) as usize * width..][..pixels.len()])
                });
            dispatch!(level, simd => paint_band(simd, &self.layers, top, background, bands, pixels));
        }
    }

    pub fn into_raster(self) -> Raster {
        let mut raster = Raster::new(self.painter.view.size.with_y(self.rows.len() as u32));
        let bands = raster.pixels.par_chunks_mut((raster.size.x * BAND_ROWS) as usize).enumerate();
        bands.for_each_init(
            || self.blank_bands(),
            |bands, (index, pixels)| self.paint(self.rows.start + index as u32 * BAND_ROWS, bands, pixels),
        );
        raster
    }
}

#[inline(always)]
fn paint_band<S: Simd>(
    simd: S,
    layers: &[PreparedLayer],
    top: u32,
    background: Background,
    [band, group]: &mut [Band; 2],
    pixels: &mut [[u8; 4]],
) {
    band.clear(top);
    let (mut scratch, mut culler) = (marks::Scratch::new(simd), Culler::default());
    for layer in layers.iter().rev().filter(|layer| !layer.items.is_empty()) {
        let is_group = layer.group.is_some();
        if is_group {
            group.clear(top);
        }
        let target = if is_group { &mut *group } else { &mut *band };
        for (prepared, bands) in layer.items.iter().zip(&layer.bands).rev() {
            if !bands.contains(&((top / BAND_ROWS) as usize)) {
                continue;
            }
            match prepared {
                PreparedItem::Marks(prepared) => prepared.paint(simd, target, &mut scratch, &mut culler),
                PreparedItem::Fill(prepared) => prepared.paint(simd, target),
                PreparedItem::Image(prepared) => prepared.paint(simd, target),
                PreparedItem::Reflection(prepared) => prepared.paint(simd, target),
            }
        }
        if let Some(Group { opacity, clip }) = &layer.group {
            fill::put_group_behind(simd, band, group, *opacity, clip.as_ref());
        }
    }
    band.store(simd, background, pixels);
}
