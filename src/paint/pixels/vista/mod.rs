//! Paints a vista, in tiles that threads paint on their own.
//!
//! In a tile, the land's triangles and then the plants' parts are tested against the nearness of four samples a pixel, nearest
//! first, so that what is hidden is passed over in bulk. The land and the sky are shaded last, where they still show.

mod culling;
mod parts;
pub mod plan;
mod samples;
mod shade;
mod triangles;

use std::ops::Range;
use std::sync::Arc;

use bevy::math::{Affine2, UVec2, Vec2};
use fearless_simd::Level;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use self::culling::{Candidate, Tiling};
use self::samples::{Samples, TILE};
use self::shade::{Mirroring, Tile};
use self::triangles::Mesh;
use crate::drawing::lanes::{Lanes, dispatch_large, splat};
use crate::drawing::record::{Record, Source};
use crate::drawing::vista::{CASCADE_SIDE, CASCADE_TILES, Cascade, Lens, Pass, Shader, Vista};
use crate::drawing::{Image, Raster, transformed_bounds};

/// Numbers at even steps through a list, each in all lanes.
struct Splatting<'a, S> {
    simd: S,
    numbers: &'a [f32],
    index: usize,
    stride: usize,
}

impl<S: Simd> Source<Lanes<S>> for Splatting<'_, S> {
    #[inline(always)]
    fn next(&mut self) -> Lanes<S> {
        self.index += self.stride;
        splat(self.simd, self.numbers[self.index - self.stride])
    }
}

/// What the tiles of one pass share.
struct Painting<'a> {
    vista: &'a Vista,
    lens: Lens,
    plant_shadows: &'a [u32],
    /// Those of the globals and of the lens.
    numbers: Vec<f32>,
    level: Level,
}

impl<'a> Painting<'a> {
    fn new(level: Level, vista: &'a Vista, lens: Lens, plant_shadows: &'a [u32]) -> Self {
        Self { vista, lens, plant_shadows, numbers: (vista.globals, lens).numbers(), level }
    }

    #[inline(always)]
    fn shader<S: Simd>(&self, simd: S) -> Shader<'a, Lanes<S>> {
        let (globals, lens) = Record::read(&mut Splatting { simd, numbers: &self.numbers, index: 0, stride: 1 });
        Shader { globals, lens, tables: self.vista.tables(self.plant_shadows) }
    }

    /// Has `finish` make something of the samples of each tile that is wanted.
    fn tiles<T: Send>(
        &self,
        pass: Option<&Pass>,
        tiling: &Tiling,
        finish: impl Fn(&Samples, UVec2) -> T + Sync,
    ) -> Vec<(UVec2, T)> {
        let patches = pass.map_or(&[][..], |pass| &pass.patches);
        let (meshes, plants) = rayon::join(
            || Vec::from_par_iter(patches.par_iter().map(|patch| Mesh::new(self, patch))),
            || tiling.plants(self),
        );
        let meshes = tiling.bin(meshes.iter().map(|mesh| (tiling.tiles_of(mesh.min, mesh.max), mesh)));
        let paint = |samples: &mut Samples, (index, (meshes, mut plants)): (usize, (Vec<&Mesh>, Vec<Candidate>))| {
            let corner = tiling.corner(index);
            crate::platform::yield_now();
            samples.clear(corner);
            plants.sort_by_key(|plant| !plant.nearness.to_bits());
            triangles::draw(self, &meshes, samples);
            parts::draw(self, &plants, samples);
            (corner, finish(samples, corner))
        };
        let tiles = meshes
            .into_par_iter()
            .zip(plants)
            .enumerate()
            .with_max_len(4)
            .filter(|(index, _)| tiling.is_wanted(*index));
        tiles.map_init(|| Samples::new(pass.is_some()), paint).collect()
    }
}

fn plant_shadows(level: Level, vista: &Vista) -> Vec<u32> {
    let side = CASCADE_SIDE as usize;
    let mut texels = vec![0; (side * side * vista.cascades.len()).max(side)];
    texels.par_chunks_mut(side * side).zip(&vista.cascades).for_each(|(map, &Cascade { lens, tiles })| {
        let tiling = Tiling::new(&lens, |tile| tiles >> (tile.y * CASCADE_TILES + tile.x) & 1 != 0);
        let rows = Vec::from_iter(map.chunks_mut(side * 2 * TILE as usize).map(std::sync::Mutex::new));
        Painting::new(level, vista, lens, &[]).tiles(None, &tiling, |samples, corner| {
            if let Ok(mut rows) = rows[(corner.y / TILE) as usize].lock() {
                samples.store_nearness(&mut rows[2 * corner.x as usize..], side);
            }
        });
    });
    texels
}

/// Some rows of a picture, from tiles that start at a multiple of [`TILE`].
fn assembled(width: u32, rows: &Range<u32>, tiles: &[(UVec2, Tile)]) -> Raster {
    let mut raster = Raster::new(UVec2::new(width, rows.len() as u32));
    raster.pixels.par_chunks_mut((width * TILE) as usize).zip(0..u32::MAX).for_each(|(lines, row)| {
        for (corner, tile) in tiles.iter().filter(|(corner, _)| corner.y == rows.start + row * TILE) {
            for (line, own) in lines.chunks_mut(width as usize).zip(tile.pixels.chunks(TILE as usize)) {
                let line = &mut line[corner.x as usize..(corner.x + TILE).min(width) as usize];
                line.copy_from_slice(&own[..line.len()]);
            }
        }
    });
    raster
}

fn paint(level: Level, vista: &Vista, rows: &Range<u32>) -> Raster {
    let shadows = plant_shadows(level, vista);
    let paint = |pass: &Pass, tiling: &Tiling| {
        let painting = Painting::new(level, vista, pass.lens, &shadows);
        painting.tiles(Some(pass), tiling, |samples, _| shade::shade(&painting, samples))
    };
    let mut tiles = paint(&vista.direct, &Tiling::new(&vista.direct.lens, |tile| rows.contains(&(tile.y * TILE))));
    if let Some(pass) = &vista.mirrored {
        let mirroring = Mirroring::new(&vista.direct.lens, &pass.lens);
        let mut tiling = Tiling::new(&pass.lens, |_| false);
        tiles.iter().filter_map(|(_, tile)| mirroring.needed_by(tile)).for_each(|[min, max]| tiling.want(min, max));
        let UVec2 { x: width, y: height } = pass.lens.pixels();
        let mirrored = assembled(width, &(0..height), &paint(pass, &tiling));
        tiles.par_iter_mut().for_each(|(_, tile)| dispatch_large!(level, simd => mirroring.add(simd, &mirrored, tile)));
    }
    assembled(vista.size().x, rows, &tiles)
}

/// An image of as much of a vista as shows in some rows of a picture of this width.
pub fn image(level: Level, vista: &Vista, to_pixels: Affine2, width: u32, rows: &Range<u32>) -> Option<Image> {
    /// An image is sampled this many pixels around each.
    const MARGIN: f32 = 2.0;
    /// Of a vista that is painted whole, and kept.
    const MOST_KEPT_PIXELS: u32 = 1 << 24;
    let (size, whole) = (vista.size(), vista.frame());
    if size.element_product() <= MOST_KEPT_PIXELS {
        // Not `get_or_init`: a thread that waits for its tiles may take up another request for the same vista.
        let raster = vista.painted.get().cloned().unwrap_or_else(|| Arc::new(paint(level, vista, &(0..size.y))));
        return Some(Image { raster: vista.painted.get_or_init(|| raster).clone(), ..whole });
    }
    let to_cells = (to_pixels * whole.transform).inverse() * Affine2::from_translation(Vec2::Y * rows.start as f32);
    let seen = transformed_bounds(to_cells, Vec2::new(width as f32, rows.len() as f32)).inflate(MARGIN);
    let own = seen.min.y as u32 / TILE * TILE..(seen.max.y as u32).min(size.y);
    let transform = whole.transform * Affine2::from_translation(Vec2::Y * own.start as f32);
    (!own.is_empty()).then(|| Image { raster: Arc::new(paint(level, vista, &own)), transform, ..whole })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drawing::{Item, View};

    /// A pond among trees.
    fn vista() -> Arc<Vista> {
        let woods = r#"(species: [(figure: Species("birch"))], density: 100, pace: 0)"#;
        let figure =
            format!("Landscape(land: (width: 200, relief: 0), woods: {woods}, view: (at: (0, -38), height: 3))");
        let mut stage = crate::testing::stage(&format!(
            "(layers: [(events: [(at: (0, 0), act: Raise(radius: 35, by: -2))], figure: {figure})])"
        ));
        let drawing = stage.draw_in(0.0, View::whole(UVec2::new(320, 180))).unwrap();
        let Item::Vista(vista) = &drawing.draw_layers[0].items[0] else { panic!("it is a landscape") };
        vista.clone()
    }

    #[test]
    fn a_strip_has_the_pixels_of_the_whole() {
        let vista = vista();
        let whole = paint(Level::new(), &vista, &(0..180));
        assert!(paint(Level::new(), &vista, &(64..128)).pixels == whole.pixels[64 * 320..128 * 320]);
    }

    #[test]
    fn every_instruction_set_paints_the_same_pixels() {
        let vista = vista();
        assert!(paint(Level::baseline(), &vista, &(0..180)).pixels == paint(Level::new(), &vista, &(0..180)).pixels);
    }
}
