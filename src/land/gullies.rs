//! Gullies and spurs that run down a slope, as if water had cut them.
//!
//! Each octave lays ribs along the fall line, and its own slopes steer the next, so gullies branch.
//! It needs only the slope at a point, so it gives the same land on a grid of any size.

use bevy::prelude::*;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::drawing::lanes::{LANES, Lanes, bilinear, eased, splat, split_each, transposed, wave};
use crate::random::Key;

const OCTAVES: u64 = 5;
/// From one of the largest spurs to the next.
const WIDEST: f32 = 0.34;
/// How steep the sides of the largest spurs are.
const STEEPEST: f32 = 0.62;
/// The factors on both from one octave to the next.
const NARROWING: f32 = 0.47;
const FLATTENING: f32 = 0.84;
/// Ribs have their full strength from a slope of one over the first, and from an accord of one over the second.
const SLOPE_GAIN: f32 = 1.5;
const ACCORD_GAIN: f32 = 2.2;
/// A rib's height against its width, at full steepness.
const RIB_HEIGHT: f32 = 0.2;
/// About 4/π, the mean distance from a crest, so that as much is raised as is cut.
const MEAN_FROM_CREST: f32 = 1.27;
/// How soon beside a crest a rib's side has its full slope, and how strongly that slope steers finer gullies.
const CREST_SHARPNESS: f32 = 2.5;
const BRANCHING: f32 = 0.7;

/// How much the ground is raised or lowered at some points, each given with the slope there.
pub fn carving(ground: &[[Vec2; 2]; LANES], key: Key) -> [f32; LANES] {
    crate::platform::yield_in_loop();
    dispatch!(Level::new(), simd => carve(simd, transposed(simd, bytemuck::cast_ref(ground)), key).to_array())
}

#[inline(always)]
fn carve<S: Simd>(simd: S, [x, y, mut slope_x, mut slope_y]: [Lanes<S>; 4], key: Key) -> Lanes<S> {
    let (mut height, mut width, mut steepness, one) = (splat(simd, 0.0), WIDEST, STEEPEST, splat(simd, 1.0));
    for octave in 0..OCTAVES {
        let fall = (slope_x * slope_x + slope_y * slope_y).sqrt();
        let per_fall = one / (fall + 1e-6);
        let across = [-slope_y * per_fall, slope_x * per_fall];
        let [cos, sin] = ribs(simd, [x * (1.0 / width), y * (1.0 / width)], across, key.child(octave));
        let accord = (cos * cos + sin * sin).sqrt();
        // Level ground has no fall line, and ribs fade where their neighbours disagree.
        let strength = eased(fall * SLOPE_GAIN) * steepness * eased(accord * ACCORD_GAIN);
        let per_accord = one / (accord + 1e-6);
        // The distance from a unit vector to (1, 0) has a corner there, which makes the spur's crest.
        let from_crest = (cos * per_accord * -2.0 + 2.0).max(0.0).sqrt();
        height += strength * width * RIB_HEIGHT * (-from_crest + MEAN_FROM_CREST);
        let side = (sin * per_accord * CREST_SHARPNESS).max(-1.0).min(1.0);
        slope_x -= across[0] * strength * side * BRANCHING;
        slope_y -= across[1] * strength * side * BRANCHING;
        (width, steepness) = (width * NARROWING, steepness * FLATTENING);
    }
    height
}

/// The cosine and sine of waves that run `across`, blended from the four lattice points around each point.
#[inline(always)]
fn ribs<S: Simd>(simd: S, point: [Lanes<S>; 2], across: [Lanes<S>; 2], key: Key) -> [Lanes<S>; 2] {
    let ((x, u), (y, v)) = (split_each(point[0]), split_each(point[1]));
    let (along, mut cosines, mut sines) = (u * across[0] + v * across[1], [u; 4], [u; 4]);
    for (corner, (right, up)) in [(0, 0), (1, 0), (0, 1), (1, 1)].into_iter().enumerate() {
        let mut phases = [0.0; LANES];
        for (phase, (x, y)) in phases.iter_mut().zip((x + right).to_array().into_iter().zip((y + up).to_array())) {
            *phase = (key.child(u64::from(x as u32) << 32 | u64::from(y as u32)).bits() >> 56) as i32 as f32 / 256.0;
        }
        let turns = Lanes::load_array(simd, phases) + along - (across[0] * right as f32 + across[1] * up as f32);
        (cosines[corner], sines[corner]) = (wave(turns + 0.25), wave(turns));
    }
    [bilinear(cosines, eased(u), eased(v)), bilinear(sines, eased(u), eased(v))]
}
