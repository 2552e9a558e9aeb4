//! Paints a reflection from a picture of what is behind it.

use bevy::math::Vec2;
use fearless_simd::Simd;

use super::band::{BLOCK, Band};
use super::image::{blend, sample};
use crate::drawing::{Mirror, Raster, View};

pub struct Job {
    /// In canvas units.
    mirror: Mirror,
    view: View,
    behind_view: View,
    behind: Raster,
    /// The shore's height at each column of pixels.
    shore: Vec<f32>,
}

impl Job {
    pub fn new(mirror: Mirror, view: View, behind_view: View, behind: Raster) -> Self {
        let columns = 0..view.size.x.next_multiple_of(BLOCK as u32);
        let shore = columns.map(|x| mirror.shore_at(view.corner.x + (x as f32 + 0.5) / view.scale)).collect();
        Self { mirror, view, behind_view, behind, shore }
    }

    #[inline(always)]
    pub fn paint<S: Simd>(&self, simd: S, band: &mut Band) {
        let Self { mirror, view, .. } = self;
        let [min, max] = [mirror.area.min, mirror.area.max].map(|corner| view.to_pixels().transform_point2(corner));
        let (rows, columns) = (band.rows_of(max.y, min.y), band.columns_of(min.x, max.x));
        if rows.is_empty() || columns.is_empty() {
            return;
        }
        let (left, width, pixel) = (columns.start * BLOCK, columns.len() * BLOCK, 1.0 / view.scale);
        let shore = &self.shore[left..left + width];
        let rows_above = ((self.behind_view.corner.y - view.corner.y) * view.scale).round();
        let glint = Raster::pack(mirror.glint.with_alpha(1.0).premultiplied());
        let mut lines = vec![[0; 4]; width * BLOCK];
        let [mut across, mut down, mut crests] = [(); 3].map(|()| vec![0.0_f32; width]);
        for row in rows {
            for (index, line) in lines.chunks_exact_mut(width).enumerate() {
                let center = band.top_of(row) + index as f32 + 0.5;
                let y = view.corner.y - center * pixel;
                // The ripples get a loop of their own, which the compiler can vectorise.
                for (column, ((across, down), crest)) in
                    (left as i32..).zip(across.iter_mut().zip(&mut down).zip(&mut crests))
                {
                    let look = mirror.look(Vec2::new(view.corner.x + (column as f32 + 0.5) * pixel, y));
                    (*across, *down, *crest) =
                        (column as f32 + 0.5 + look.shift.x * view.scale, look.shift.y, look.crest);
                }
                let tint = mirror.tints[0].mix(mirror.tints[1], mirror.look(Vec2::new(0.0, y)).nearness.min(1.0));
                let (tint, tint_weight) = (Raster::pack(tint.with_alpha(1.0).premultiplied()), (tint.a * 256.0) as u32);
                let above_bottom = (min.y - center + 0.5).clamp(0.0, 1.0);
                for (index, pixel) in line.iter_mut().enumerate() {
                    let x = (left + index) as f32 + 0.5;
                    let inside = ((shore[index] - y) * view.scale).min(x - min.x).min(max.x - x) + 0.5;
                    if inside <= 0.0 {
                        *pixel = [0; 4];
                        continue;
                    }
                    let seen = (mirror.reflected(y, shore[index]) + down[index]).max(shore[index]);
                    let place = Vec2::new(across[index], (view.corner.y - seen) * view.scale + rows_above);
                    let water = blend(sample(&self.behind, place, Vec2::ONE), tint, tint_weight);
                    let water = blend(water, glint, (crests[index].min(1.0) * mirror.glint.a * 256.0) as u32);
                    *pixel = blend([0; 4], water, (inside.min(above_bottom) * 256.0) as u32);
                }
            }
            band.lay_lines(simd, row, columns.clone(), std::array::from_fn(|line| &lines[line * width..]), 1.0);
        }
    }
}
