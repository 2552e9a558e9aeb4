//! Land as a grid of triangles.

use bevy::prelude::*;
use rayon::prelude::*;

use crate::drawing::Color;
use crate::mesh::Mesh;

/// The middle of its near edge is at the origin, and it runs back along -z.
pub struct LandMesh {
    pub mesh: Mesh,
    points: UVec2,
    /// Its width and its depth.
    size: Vec2,
    /// The metres in one of the layer's units.
    pub unit: f32,
}

impl LandMesh {
    /// The most points along a side, which give half a million triangles.
    pub const MOST_POINTS: usize = 513;

    /// `ground` gives the height and the colour at a place on the map, whose sides run from 0 to 1.
    pub fn new(points: [usize; 2], size: Vec2, unit: f32, ground: impl Fn(Vec2) -> (f32, Color) + Sync) -> Self {
        let points = UVec2::from(points.map(|points| points.clamp(2, Self::MOST_POINTS) as u32));
        let cell = |index: u32| UVec2::new(index % points.x, index / points.x);
        let (positions, colors): (Vec<_>, Vec<_>) = (0..points.element_product())
            .into_par_iter()
            .map(|index| {
                let place = cell(index).as_vec2() / (points - 1).as_vec2();
                let (height, color) = ground(place);
                (Vec3::new((place.x - 0.5) * size.x, height, -place.y * size.y), color.to_bytes())
            })
            .unzip();
        let at = |cell: UVec2| positions[(cell.y * points.x + cell.x) as usize];
        let normal = |index| {
            let across = |step: UVec2| at((cell(index) + step).min(points - 1)) - at(cell(index).saturating_sub(step));
            across(UVec2::X).cross(across(UVec2::Y)).normalize_or(Vec3::Y)
        };
        let normals = (0..points.element_product()).map(normal).collect();
        let mut mesh = Mesh { positions, normals, colors, triangles: Vec::new(), ..Mesh::default() };
        let row = |row: u32| Vec::from_iter(row * points.x..(row + 1) * points.x);
        (1..points.y).for_each(|upper| mesh.strip(&row(upper - 1), &row(upper)));
        Self { mesh, points, size, unit }
    }

    /// The ground of a forest that stands on no land. It has no triangles.
    pub fn level(aspect: f32) -> Self {
        let mut land = Self::new([2, 2], Vec2::splat(aspect), 100.0, |_| (0.0, Color::CLEAR));
        land.mesh.triangles.clear();
        land
    }

    /// Turns the layer's units into metres; without `metres`, by what is usual for its kind.
    pub fn set_unit(&mut self, metres: Option<f32>) {
        self.unit = metres.unwrap_or(self.unit);
        self.mesh.scale(self.unit);
        self.size *= self.unit;
    }

    pub fn depth(&self) -> f32 {
        self.size.y
    }

    /// The point of the triangles at a place on the map, so that nothing floats above them.
    pub fn point(&self, on_map: Vec2) -> Vec3 {
        let place = on_map.clamp(Vec2::ZERO, Vec2::ONE) * (self.points - 1).as_vec2();
        let cell = place.as_uvec2().min(self.points - 2);
        let within = place - cell.as_vec2();
        let corner = |step: UVec2| self.mesh.positions[((cell + step).y * self.points.x + (cell + step).x) as usize];
        // A cell is split from its near left corner to its far right one.
        let (side, more, less) =
            if within.x > within.y { (UVec2::X, within.x, within.y) } else { (UVec2::Y, within.y, within.x) };
        corner(UVec2::ZERO) * (1.0 - more) + corner(side) * (more - less) + corner(UVec2::ONE) * less
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]

        #[test]
        fn a_point_lies_on_a_triangle_that_faces_up(x in 0.0_f32..=1.0, y in 0.0_f32..=1.0) {
            let land = LandMesh::new([4, 3], Vec2::new(6.0, 2.0), 1.0, |at| (libm::sinf(9.0 * at.x * at.y), Color::WHITE));
            let point = land.point(Vec2::new(x, y));
            prop_assert!(point.xz().distance(Vec2::new(6.0 * x - 3.0, -2.0 * y)) < 1e-5);
            let holds = |triangle: &[u32; 3]| {
                let [a, b, c] = triangle.map(|index| land.mesh.positions[index as usize]);
                let is_inside = [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| (to - from).cross(point - from).y > -1e-5);
                is_inside && (b - a).cross(c - a).dot(point - a).abs() < 1e-4
            };
            prop_assert!(land.mesh.triangles.iter().any(holds));
        }
    }
}
