//! A land and its water as textured meshes.

use std::sync::Arc;

use bevy::prelude::*;

use super::Topography;
use super::elevation::Grid;
use super::settings::Beyond;
use crate::drawing::vista::Vista;
use crate::mesh::{Mesh, SurfaceKind, Texture, TexturedMesh};
use crate::paint::pixels::{Plan, paint_plan};

/// Along the longer side of the land: the cells of its mesh, and its texels.
const CELLS: u32 = 512;
const TEXELS: u32 = 2048;
/// The surroundings are this many times as wide as the land, which takes so many of their cells along a side.
const SURROUNDINGS: (u32, u32) = (5, 48);
/// As a share of a cell: how far a stream lies above its bed, so that the mesh does not hide it.
const STREAM_LIFT: f32 = 0.04;

/// A rectangle about the land's middle.
struct Sheet<'a> {
    now: &'a Topography,
    grid: Grid,
    /// So many cells along each side, in its middle, are left out.
    hole: u32,
}

impl Sheet<'_> {
    fn cells(&self) -> impl Iterator<Item = UVec2> {
        let (cells, hole) = (self.grid.size - 1, self.hole);
        let all = (0..cells.y).flat_map(move |y| (0..cells.x).map(move |x| UVec2::new(x, y)));
        all.filter(move |cell| (2 * cell + 1).as_ivec2().chebyshev_distance(cells.as_ivec2()) >= hole)
    }

    /// Of some cells. `vertex` gives the altitude and the normal at a point.
    fn mesh(&self, cells: impl Iterator<Item = UVec2>, texels: UVec2, vertex: impl Fn(Vec2) -> (f32, Vec3)) -> Mesh {
        let (mut mesh, mut indices) = (Mesh::default(), vec![None; self.grid.points()]);
        for cell in cells {
            let [a, b, c, d] = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|corner| {
                let point = self.grid.index(cell + corner);
                *indices[point].get_or_insert_with(|| {
                    let (place, (altitude, normal)) = (self.grid.place(point), vertex(self.grid.place(point)));
                    let share = place / self.grid.extent * Vec2::new(1.0, -1.0) + 0.5;
                    mesh.uvs.push((share * (texels - 1).as_vec2() + 0.5) / texels.as_vec2());
                    mesh.vertex(Vec3::new(place.x, altitude, -place.y), normal, [u8::MAX; 4])
                })
            });
            mesh.strip(&[a, b], &[c, d]);
        }
        Mesh { colors: Vec::new(), ..mesh }
    }

    fn ground(&self, texels: UVec2) -> Mesh {
        let (maps, cell) = (self.now.maps(), self.grid.cell());
        self.mesh(self.cells(), texels, |place| {
            let rise =
                |way: Vec2| maps.ground_height(place + way * cell / 2.0) - maps.ground_height(place - way * cell / 2.0);
            (maps.ground_height(place), Vec3::new(-rise(Vec2::X) / cell.x, 1.0, rise(Vec2::Y) / cell.y))
        })
    }

    /// Over the cells in which its texture shows any.
    fn water(&self, texture: &Texture) -> Mesh {
        let (maps, cell, last) = (self.now.maps(), self.grid.cell().max_element(), texture.size - 1);
        let is_wet = |own: &UVec2| {
            let [first, end] = [*own, own + 1].map(|corner| corner * last / (self.grid.size - 1));
            let row =
                |y: u32| &texture.texels[((last.y - y) * texture.size.x) as usize..][first.x as usize..=end.x as usize];
            (first.y..=end.y).flat_map(row).any(|texel| texel[3] > 0)
        };
        self.mesh(self.cells().filter(is_wet), texture.size, |place| {
            let ([ground, water], site) = (maps.heights_at(place), maps.ground_at(place));
            let around = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y]
                .map(|way| self.now.land.water_level(place + way * cell));
            // A lake runs on level into its shore.
            let lake = Some(around.into_iter().fold(f32::MIN, f32::max))
                .filter(|level| (ground - 2.0 * cell..ground).contains(level));
            let is_stream = site.texel.half_width > 0.0 && site.from_bank < 0.0;
            let dry = lake.filter(|_| !is_stream).unwrap_or(ground + STREAM_LIFT * cell);
            (if water > ground { water } else { dry }, Vec3::Y)
        })
    }

    fn surfaces(&self, vista: &Vista, base: f32) -> Vec<TexturedMesh> {
        let extent = self.grid.extent;
        let size = (extent / extent.max_element() * (TEXELS >> u32::from(self.hole > 0)) as f32)
            .as_uvec2()
            .max(UVec2::splat(2));
        let Plan { ground, water, .. } = paint_plan(vista, Rect::from_center_size(Vec2::ZERO, extent), size, true);
        // Dry texels get one colour, which takes no room in a file.
        let shore = water.iter().find(|texel| texel[3] > 0).map_or([0; 4], |&[r, g, b, _]| [r, g, b, 0]);
        let water =
            Texture::new(size, water.into_iter().map(|texel| if texel[3] > 0 { texel } else { shore }).collect());
        let both = [
            (SurfaceKind::Ground, with_skirt(self.ground(size), base), Texture::new(size, ground)),
            (SurfaceKind::Water, self.water(&water), water),
        ];
        let both = both.into_iter().filter(|(_, mesh, _)| !mesh.triangles.is_empty());
        both.map(|(kind, mesh, color)| TexturedMesh { kind, mesh, color: Arc::new(color), normal_map: None }).collect()
    }
}

/// Hangs a wall from each open edge down to `base`, which closes the cracks between meshes of different detail.
fn with_skirt(mut mesh: Mesh, base: f32) -> Mesh {
    let mut edges = Vec::from_iter(mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]));
    let key = |&[from, to]: &[u32; 2]| (from.min(to), from.max(to));
    edges.sort_unstable_by_key(key);
    for open in edges.chunk_by(|a, b| key(a) == key(b)).filter(|same| same.len() == 1) {
        let feet = open[0].map(|top| {
            let top = top as usize;
            mesh.positions.push(mesh.positions[top].with_y(base.min(mesh.positions[top].y - 1.0)));
            mesh.normals.push(mesh.normals[top]);
            mesh.uvs.push(mesh.uvs[top]);
            mesh.positions.len() as u32 - 1
        });
        mesh.strip(&feet, &open[0]);
    }
    mesh
}

impl Topography {
    /// The ground and any water of the land, and those of its surroundings. The `vista` gives their season and their woods.
    pub(crate) fn surfaces(&self, vista: &Vista) -> [Vec<TexturedMesh>; 2] {
        let (extent, base) = (self.ground().grid.extent, self.maps().layout.base);
        let land = Sheet { now: self, grid: Grid::covering(extent, extent.max_element() / CELLS as f32), hole: 0 };
        let grid =
            Grid { size: UVec2::splat(SURROUNDINGS.0 * SURROUNDINGS.1 + 1), extent: extent * SURROUNDINGS.0 as f32 };
        let around =
            Some(Sheet { now: self, grid, hole: SURROUNDINGS.1 }).filter(|_| self.land.beyond != Beyond::Nothing);
        [Some(land), around].map(|sheet| sheet.map(|sheet| sheet.surfaces(vista, base)).unwrap_or_default())
    }
}
