//! The CPU painter.
//!
//! The picture is cut into bands of fixed height, which threads paint on their own, so neither the
//! thread count nor the rows asked for change a pixel. Within a band, pixels lie in blocks of four
//! by four that one vector covers. Every instruction set rounds alike, since no step is fused.

mod band;
mod fill;
mod image;
mod kernel;
mod marks;
mod mirror;

use std::ops::Range;

use bevy::math::UVec2;
use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

pub use self::image::Sampling;

use self::band::{BAND_ROWS, Band};
use crate::drawing::{Color, Drawing, Item, Raster, Sheet, View};

pub fn paint(drawing: &Drawing) -> Raster {
    paint_rows(drawing, 0..drawing.view.size.y)
}

/// The rows of a strip must start at a multiple of this.
pub const STRIP_ALIGNMENT: u32 = BAND_ROWS;

/// One strip of the picture, exactly as [`paint`] has it.
pub fn paint_rows(drawing: &Drawing, rows: Range<u32>) -> Raster {
    let painter = Painter { view: drawing.view, background: drawing.background, level: Level::new(), reflects: true };
    painter.paint(&drawing.sheets, rows)
}

#[derive(Clone, Copy)]
struct Painter {
    view: View,
    background: Color,
    level: Level,
    /// False inside a reflection, where further mirrors are left out.
    reflects: bool,
}

/// An item, ready to be painted on any band.
enum Job<'a> {
    Marks(marks::Job<'a>),
    Fill(fill::Job),
    Image(image::Job<'a>),
    Mirror(mirror::Job),
}

struct Plan<'a> {
    sheet: &'a Sheet,
    clip: Option<fill::Outline>,
    jobs: Vec<Job<'a>>,
}

impl Painter {
    fn paint(&self, sheets: &[Sheet], rows: Range<u32>) -> Raster {
        let plans: Vec<_> = (0..sheets.len()).into_par_iter().map(|index| self.plan(sheets, index, &rows)).collect();
        let width = self.view.size.x;
        let mut raster = Raster::new(UVec2::new(width, rows.len() as u32));
        let bands = raster.pixels.par_chunks_mut((width * BAND_ROWS) as usize).enumerate();
        let blank = || [Band::new(width), Band::new(width)];
        bands.for_each_init(blank, |bands, (index, pixels)| {
            let top = rows.start + index as u32 * BAND_ROWS;
            dispatch!(self.level, simd => self.paint_band(simd, &plans, bands, top, pixels));
        });
        raster
    }

    fn plan<'a>(&self, sheets: &'a [Sheet], index: usize, rows: &Range<u32>) -> Plan<'a> {
        let sheet = &sheets[index];
        let to_pixels = self.view.to_pixels() * sheet.transform;
        let jobs = sheet.items.par_iter().filter_map(|item| match item {
            Item::Marks(placed) => marks::Job::new(placed, to_pixels, self.view.size.x, rows).map(Job::Marks),
            Item::Fill(fill) => fill::Job::new(fill, to_pixels).map(Job::Fill),
            Item::Image(image) => image::Job::new(image, to_pixels).map(Job::Image),
            Item::Mirror(mirror) if self.reflects => {
                let mirror = mirror.on_canvas(sheet.transform);
                let view = mirror.source(self.view, rows.clone())?;
                let behind = Painter { view, reflects: false, ..*self }.paint(&sheets[..index], 0..view.size.y);
                Some(Job::Mirror(mirror::Job::new(mirror, self.view, view, behind)))
            }
            Item::Mirror(_) => None,
        });
        let clip = sheet.clip.as_ref().map(|shape| fill::Outline::new(shape, self.view.to_pixels()));
        Plan { sheet, clip, jobs: jobs.collect() }
    }

    #[inline(always)]
    fn paint_band<S: Simd>(
        &self,
        simd: S,
        plans: &[Plan],
        [band, group]: &mut [Band; 2],
        top: u32,
        pixels: &mut [[u8; 4]],
    ) {
        band.clear(top, self.background);
        for plan in plans.iter().filter(|plan| !plan.jobs.is_empty()) {
            let is_group = plan.sheet.is_group();
            if is_group {
                group.clear(top, Color::CLEAR);
            }
            let target = if is_group { &mut *group } else { &mut *band };
            for job in &plan.jobs {
                match job {
                    Job::Marks(job) => job.paint(simd, target),
                    Job::Fill(job) => job.paint(simd, target),
                    Job::Image(job) => job.paint(simd, target),
                    Job::Mirror(job) => job.paint(simd, target),
                }
            }
            if is_group {
                fill::lay_group(simd, band, group, plan.sheet.opacity, plan.clip.as_ref());
            }
        }
        band.store(simd, pixels);
    }
}

#[cfg(test)]
mod tests;
