//! Finds the marks that touch each band, and brings them into pixels.

use std::ops::Range;

use bevy::math::{Affine2, Vec2};
use fearless_simd::Simd;
use rayon::prelude::*;

use super::band::{BAND_ROWS, Band};
use super::kernel::{self, Dab};
use crate::drawing::{Floor, Form, Placed, scale_of};

/// Marks that are looked up together. Neighbours in a list tend to be neighbours in the picture.
const GROUP: usize = 64;
const NOWHERE: Bands = Bands { first: u16::MAX, last: 0 };

#[derive(Clone, Copy)]
struct Bands {
    first: u16,
    last: u16,
}

impl Bands {
    #[inline(always)]
    fn union(self, other: &Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    #[inline(always)]
    fn hold(self, band: u16) -> bool {
        (self.first <= band) & (band <= self.last)
    }
}

pub struct Job<'a> {
    placed: &'a Placed,
    to_pixels: Affine2,
    scale: f32,
    floor: Option<[f32; 3]>,
    relief: f32,
    all: Bands,
    groups: Vec<Bands>,
    each: Vec<Bands>,
}

impl<'a> Job<'a> {
    pub fn new(placed: &'a Placed, sheet_to_pixels: Affine2, width: u32, rows: &Range<u32>) -> Option<Self> {
        let to_pixels = sheet_to_pixels * placed.transform;
        let mut job = Self {
            placed,
            to_pixels,
            scale: scale_of(to_pixels),
            floor: placed.floor.map(|floor| Floor::in_pixels(Some(floor), sheet_to_pixels)),
            relief: placed.relief_in_pixels(to_pixels) / 127.0,
            all: NOWHERE,
            groups: Vec::new(),
            each: Vec::new(),
        };
        let (seen_min, seen_max) = (Vec2::new(0.0, rows.start as f32), Vec2::new(width as f32, rows.end as f32));
        let bands = |index: usize| {
            let (a, b, radii) = job.in_pixels(index);
            let reach = 1.0
                + if placed.marks.end[index].form == Form::Ring { radii[0] + radii[1] } else { radii[0].max(radii[1]) };
            let (min, max) = (a.min(b) - reach, a.max(b) + reach);
            // A sum that is small is also finite.
            let sound = (a.abs() + b.abs()).element_sum() + radii[0] + radii[1] < 1e12 && reach > 1.0;
            let band = |y: f32| (y as u32 / BAND_ROWS).min(u16::MAX.into()) as u16;
            if sound && max.cmpgt(seen_min).all() && min.cmplt(seen_max).all() {
                Bands { first: band(min.y), last: band(max.y) }
            } else {
                NOWHERE
            }
        };
        let each: Vec<_> = (0..placed.marks.len()).into_par_iter().with_min_len(8192).map(bands).collect();
        job.groups = each.chunks(GROUP).map(|group| group.iter().fold(NOWHERE, Bands::union)).collect();
        job.all = job.groups.iter().fold(NOWHERE, Bands::union);
        job.each = each;
        (job.all.first <= job.all.last).then_some(job)
    }

    #[inline(always)]
    fn in_pixels(&self, index: usize) -> (Vec2, Vec2, [f32; 2]) {
        let (a, b, radii) = self.placed.pose(index);
        (
            self.to_pixels.transform_point2(a),
            self.to_pixels.transform_point2(b),
            [radii[0] * self.scale, radii[1] * self.scale],
        )
    }

    #[inline(always)]
    pub fn paint<S: Simd>(&self, simd: S, band: &mut Band) {
        let number = (band.top / BAND_ROWS) as u16;
        if !self.all.hold(number) {
            return;
        }
        for (group, (bands, each)) in self.groups.iter().zip(self.each.chunks(GROUP)).enumerate() {
            if !bands.hold(number) {
                continue;
            }
            // One bit a mark: the tests run side by side, and no branch is mispredicted.
            let mut touching = 0_u64;
            for (bit, bands) in each.iter().enumerate() {
                touching |= u64::from(bands.hold(number)) << bit;
            }
            while touching != 0 {
                let index = group * GROUP + touching.trailing_zeros() as usize;
                touching &= touching - 1;
                let (mark, (a, b, radii)) = (&self.placed.marks.end[index], self.in_pixels(index));
                let relief = f32::from(mark.relief) * self.relief;
                kernel::paint(
                    simd,
                    band,
                    &Dab { form: mark.form, a, b, radii, color: self.placed.color(index), relief, floor: self.floor },
                );
            }
        }
    }
}
