//! Paints a vista's land from straight above.

use bevy::math::{Rect, UVec2, Vec2, Vec3};
use fearless_simd::Level;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::Painting;
use crate::drawing::Color;
use crate::drawing::lanes::{LANES, Lanes, dispatch_large, splat};
use crate::drawing::record::{Record, v2};
use crate::drawing::shading::light::Illumination;
use crate::drawing::vista::Vista;

/// Texels row by row from the north, as [`crate::drawing::vista::Shader::plan`] gives them.
pub struct Plan {
    pub ground: Vec<[u8; 4]>,
    pub shares: Vec<[u8; 4]>,
    pub water: Vec<[u8; 4]>,
}

/// The middles of the corner texels lie on the corners of the `area`.
pub fn paint_plan(vista: &Vista, area: Rect, size: UVec2, has_crowns: bool) -> Plan {
    const FAR: f32 = 1e7;
    let mut globals = vista.globals;
    // From so high nothing depends on the camera, and the land has no walls. Crowns are always lit, so the light is made even.
    (globals.camera.eye, globals.layout.reach) = ((Vec3::Y * FAR).into(), Vec2::splat(FAR).into());
    (globals.light, globals.towards_light) =
        (Illumination { sun: Color::hex(0x999999), shade: Color::WHITE, dimness: 0.0 }, Vec3::Y.into());
    let (level, lens) = (Level::new(), vista.direct.lens);
    let painting = Painting { numbers: (globals, lens).numbers(), ..Painting::new(level, vista, lens, &[]) };
    let (cell, width) = (area.size() / (size - 1).as_vec2(), size.x as usize);
    let [mut ground, mut shares, mut water] = [(); 3].map(|()| vec![[0; 4]; width * size.y as usize]);
    let rows = (ground.par_chunks_mut(width), shares.par_chunks_mut(width), water.par_chunks_mut(width), 0..size.y);
    rows.into_par_iter().for_each(|(ground, shares, water, row)| {
        crate::platform::yield_now();
        let first = Vec2::new(area.min.x, area.max.y - cell.y * row as f32);
        dispatch_large!(level, simd => paint_row(simd, &painting, (first, cell), has_crowns, [ground, shares, water]));
    });
    Plan { ground, shares, water }
}

#[inline(always)]
fn paint_row<S: Simd>(
    simd: S,
    painting: &Painting,
    (first, cell): (Vec2, Vec2),
    has_crowns: bool,
    mut rows: [&mut [[u8; 4]]; 3],
) {
    let (shader, lanes) = (painting.shader(simd), Lanes::load_array(simd, std::array::from_fn(|lane| lane as f32)));
    for start in (0..rows[0].len()).step_by(LANES) {
        let place = v2((lanes + start as f32) * cell.x + first.x, splat(simd, first.y));
        for (row, color) in rows.iter_mut().zip(shader.plan(place, splat(simd, cell.max_element()), has_crowns)) {
            for (lane, texel) in row[start..].iter_mut().take(LANES).enumerate() {
                *texel = Color { r: color.r[lane], g: color.g[lane], b: color.b[lane], a: color.a[lane] }.to_bytes();
            }
        }
    }
}
