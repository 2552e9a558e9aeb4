//! The part of the endless sky that has been painted. When it moves on, the columns that stay are copied.

use std::sync::Arc;

use bevy::prelude::*;
use rayon::prelude::*;

use super::volume::{CloudVolume, StoredSightline};
use crate::drawing::Raster;
use crate::drawing::lanes::LANES;
use crate::land::pixel_grid::{MOST_KEPT_PIXELS, PixelGrid, dithered};
use crate::world::Environment;

/// Some columns of the sky.
#[derive(Clone, Copy, PartialEq)]
pub struct SkyColumns {
    /// The canvas's pixels, whose rows it has.
    pub grid: PixelGrid,
    /// Counted from the canvas's first column before any drift.
    pub first: i64,
    pub width: u32,
}

impl SkyColumns {
    pub fn size(&self) -> UVec2 {
        self.grid.size.with_x(self.width)
    }

    /// A value for each pixel: the one in an `earlier` window, or else from `make`, which is given a column and a row
    /// and makes a run of values from there on.
    fn filled<T: Copy + Default + Send + Sync>(
        &self,
        earlier: Option<(Self, &[T])>,
        make: impl Fn(usize, usize) -> [T; LANES] + Sync,
    ) -> Vec<T> {
        let (width, mut values) = (self.width as usize, vec![T::default(); self.size().element_product() as usize]);
        values.par_chunks_mut(width).enumerate().for_each(|(row, line)| {
            crate::platform::yield_now();
            for (run, column) in line.chunks_mut(LANES).zip((0..).step_by(LANES)) {
                let known = earlier.and_then(|(window, values)| {
                    let column =
                        usize::try_from(self.first.checked_sub(window.first)?.checked_add(column as i64)?).ok()?;
                    values[row * width..][..width].get(column..)?.get(..run.len())
                });
                match known {
                    Some(known) => run.copy_from_slice(known),
                    None => run.copy_from_slice(&make(column, row)[..run.len()]),
                }
            }
        });
        values
    }
}

pub struct Strip {
    pub window: SkyColumns,
    pub environment: Environment,
    pub raster: Arc<Raster>,
    /// Many times the size of the raster, so they are only kept where the light changes.
    sightlines: Option<Vec<StoredSightline>>,
}

impl Strip {
    /// The clouds repeat after `period`, in canvas units.
    pub fn new(
        earlier: Option<Self>,
        window: SkyColumns,
        volume: &CloudVolume,
        period: f64,
        environment: &Environment,
    ) -> Self {
        let mut earlier = earlier.filter(|earlier| SkyColumns { first: window.first, ..earlier.window } == window);
        let pixel = f64::from(window.grid.pixel().x);
        let x_of = |column: u32| ((window.first as f64 + f64::from(column) + 0.5) * pixel % period) as f32;
        let runs: Vec<[_; LANES]> = (0..window.width)
            .step_by(LANES)
            .map(|first| std::array::from_fn(|lane| volume.column(x_of(first + lane as u32))))
            .collect();
        let rows: Vec<_> = (0..window.grid.size.y).map(|row| volume.row(window.grid.y_of(row))).collect();
        let follow = |column: usize, row: usize| volume.follow(&runs[column / LANES], &rows[row]);

        let is_relit = earlier.as_ref().is_some_and(|earlier| earlier.environment != *environment);
        let keeps = (is_relit || environment.has_changing_light) && window.size().element_product() <= MOST_KEPT_PIXELS;
        let known = earlier.as_mut().and_then(|earlier| Some((earlier.window, earlier.sightlines.take()?)));
        let sightlines = keeps.then(|| match known {
            Some((before, sightlines)) if before == window => sightlines,
            known => window.filled(known.as_ref().map(|(before, sightlines)| (*before, &sightlines[..])), follow),
        });

        let painted =
            earlier.as_ref().filter(|_| !is_relit).map(|earlier| (earlier.window, &earlier.raster.pixels[..]));
        let pixels = window.filled(painted, |column, row| {
            let sightlines = match &sightlines {
                Some(kept) => {
                    let kept = &kept[row * window.width as usize + column..];
                    std::array::from_fn(|lane| kept.get(lane).copied().unwrap_or_default())
                }
                None => follow(column, row),
            };
            let (colors, first) =
                (volume.colors_at(&runs[column / LANES], &rows[row], &sightlines), window.first as u32);
            std::array::from_fn(|lane| dithered(colors[lane], first.wrapping_add((column + lane) as u32), row as u32))
        });
        Self {
            window,
            environment: environment.clone(),
            raster: Arc::new(Raster { size: window.size(), pixels }),
            sightlines,
        }
    }
}
