//! The pixels that a field is drawn on, and their reuse from frame to frame.

use std::sync::Arc;

use bevy::prelude::*;
use rayon::prelude::*;

use crate::drawing::{Color, Image, Item, Raster, bytes_of};
use crate::limits::Claim;
use crate::settings::Problem;
use crate::world::{Diagnostics, Pools, ScreenMapping};

/// Larger pictures enlarge their grids, which bounds the memory that a poster takes.
const MOST_PIXELS: f32 = 16e6;
const LONGEST_SIDE: f32 = 8190.0;
/// What a larger grid shows before it is lit would take too much memory to keep.
pub const MOST_KEPT_PIXELS: u32 = 2_500_000;

/// A zoomed view's grid is at most this many times as fine as that of the whole canvas.
const MOST_ZOOM: f32 = 3.0;
/// Painters enlarge, or shrink by up to a fifth, much faster than they shrink further.
const MOST_OVERSAMPLING: f32 = 1.24;

/// A grid of pixels over the canvas's whole width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PixelGrid {
    pub size: UVec2,
    pub area: Rect,
}

impl PixelGrid {
    /// The pixels per canvas unit to draw at. A view of the whole canvas gets its own pixels; any
    /// other gets the nearest of a few steps, so that panning and zooming seldom draw anew.
    pub fn scale_for(screen: &ScreenMapping) -> f32 {
        let whole = screen.size.y as f32;
        if (screen.scale() - whole).abs() < 0.01 {
            return whole;
        }
        let wanted = screen.scale().min(MOST_ZOOM * whole) * MOST_OVERSAMPLING;
        libm::exp2f((libm::log2f(wanted) * 2.0).floor() / 2.0).round().max(1.0)
    }

    /// The grid that holds what lies between two heights on the canvas, if any of it does.
    pub fn new(scale: f32, aspect: f32, bottom: f32, top: f32) -> Option<Self> {
        let (bottom, top) = (bottom.max(0.0), top.min(1.0));
        let most = (MOST_PIXELS / (aspect * (top - bottom))).sqrt().min(LONGEST_SIDE / aspect.max(1.0));
        let scale = scale.min(most).floor().max(1.0);
        let (low, high) = ((bottom * scale).floor(), (top * scale).ceil());
        let size = Vec2::new((aspect * scale).round().clamp(1.0, LONGEST_SIDE), high - low).as_uvec2();
        (top > bottom && high > low).then(|| Self { size, area: Rect::new(0.0, low / scale, aspect, high / scale) })
    }

    pub fn pixel(&self) -> Vec2 {
        self.area.size() / self.size.as_vec2()
    }

    /// Colours each pixel by the point of the canvas at its centre.
    pub fn paint(&self, color: impl Fn(Vec2) -> Color + Sync) -> Raster {
        let mut raster = Raster::new(self.size);
        raster.pixels.par_chunks_mut(self.size.x as usize).zip(0..self.size.y).for_each(|(line, row)| {
            crate::platform::yield_now();
            let (pixel, y) = (self.pixel(), self.y_of(row));
            for (own, column) in line.iter_mut().zip(0_u32..) {
                *own = dithered(color(Vec2::new(self.area.min.x + (column as f32 + 0.5) * pixel.x, y)), column, row);
            }
        });
        raster
    }

    /// The height of the centres of a row, which is counted from the top.
    #[inline]
    pub fn y_of(&self, row: u32) -> f32 {
        self.area.max.y - (row as f32 + 0.5) * self.pixel().y
    }

    pub fn item(&self, raster: Arc<Raster>) -> Item {
        Item::Image(Image::over(raster, self.area))
    }
}

/// Rounds up or down by a pattern, so that slow gradients show no bands. The pattern is short,
/// which keeps the files small.
#[inline]
pub fn dithered(color: Color, column: u32, row: u32) -> [u8; 4] {
    const THRESHOLDS: [[f32; 2]; 2] = [[0.125, 0.625], [0.875, 0.375]];
    let threshold = THRESHOLDS[row as usize & 1][column as usize & 1];
    bytes_of(Vec4::from(color.premultiplied()).min(Vec4::splat(color.a)) * 255.0 + threshold)
}

/// `None` if there is no room for a raster of this size, which is noted.
pub fn claim_pixels(size: UVec2, pools: &Pools, diagnostics: &mut Diagnostics) -> Option<Claim> {
    let mut claim = pools.land_pixels.claim();
    let room = claim.resize(size.element_product().into());
    diagnostics.keep(room.map_err(|exceeded| Problem::from(exceeded).help(exceeded.remedy("size")))).map(|()| claim)
}

/// A raster, kept for as long as the grid and all else that it depends on stay the same.
#[derive(Component)]
pub struct RasterCache<CacheKey>(Option<CachedRaster<CacheKey>>);

struct CachedRaster<CacheKey> {
    pixel_grid: PixelGrid,
    cache_key: CacheKey,
    raster: Arc<Raster>,
    _claim: Claim,
}

impl<CacheKey> Default for RasterCache<CacheKey> {
    fn default() -> Self {
        Self(None)
    }
}

impl<CacheKey: PartialEq> RasterCache<CacheKey> {
    pub fn holds(&self, pixel_grid: PixelGrid, cache_key: &CacheKey) -> bool {
        self.0.as_ref().is_some_and(|kept| kept.pixel_grid == pixel_grid && kept.cache_key == *cache_key)
    }
    /// `None` if there is no room for it, which is noted.
    pub fn of(
        &mut self,
        (pixel_grid, cache_key): (PixelGrid, CacheKey),
        (pools, diagnostics): (&Pools, &mut Diagnostics),
        paint: impl FnOnce() -> Raster,
    ) -> Option<Arc<Raster>> {
        if !self.holds(pixel_grid, &cache_key) {
            self.0 = None;
            let claim = claim_pixels(pixel_grid.size, pools, diagnostics)?;
            self.0 = Some(CachedRaster { pixel_grid, cache_key, raster: Arc::new(paint()), _claim: claim });
        }
        self.0.as_ref().map(|kept| kept.raster.clone())
    }
}

/// What a grid shows before it is lit. It is many times the size of the raster, so it is only kept once the same grid has
/// been painted twice, as under a moving sun.
#[derive(Component)]
pub struct UnlitCache<T> {
    painted: Option<(PixelGrid, f32)>,
    kept: Option<T>,
}

impl<T> Default for UnlitCache<T> {
    fn default() -> Self {
        Self { painted: None, kept: None }
    }
}

impl<T> UnlitCache<T> {
    /// For land that is refined as far as `progress`.
    pub fn of(&mut self, pixel_grid: PixelGrid, progress: f32, make: impl FnOnce() -> T) -> Option<&mut T> {
        let is_same = self.painted.replace((pixel_grid, progress)) == Some((pixel_grid, progress));
        if !is_same || pixel_grid.size.element_product() > MOST_KEPT_PIXELS {
            self.kept = None;
            return None;
        }
        Some(self.kept.get_or_insert_with(make))
    }

    /// For a grid that is known to be painted again.
    pub fn expect_again(&mut self, pixel_grid: PixelGrid, progress: f32) {
        if self.painted.replace((pixel_grid, progress)) != Some((pixel_grid, progress)) {
            self.kept = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_poster_s_grid_is_capped() {
        for aspect in [1e-4, 0.5, 1.0, 3.0, 65_535.0] {
            let size = PixelGrid::new(16_384.0, aspect, -1.0, 2.0).unwrap().size;
            assert!(size.max_element() <= 8192 && size.element_product() < 16_100_000, "{size}");
        }
    }
}
