//! Gullies and spurs that run down a slope, as if water had cut them.
//!
//! Each octave lays ribs along the fall line, and its own slopes steer the next, so gullies branch.
//! It needs only the slope at a point, so it gives the same land on a grid of any size.

use bevy::prelude::*;

use super::grain::split;
use crate::drawing::{smoothstep, wave};
use crate::random::Key;

const OCTAVES: u64 = 5;
/// From one of the largest spurs to the next.
const WIDEST: f32 = 0.34;

/// How much the ground at `point` is raised or lowered, given its `slope` there.
pub fn carving(point: Vec2, mut slope: Vec2, key: Key) -> f32 {
    let (mut height, mut width, mut steepness) = (0.0, WIDEST, 0.62);
    for octave in 0..OCTAVES {
        let across = slope.perp().normalize_or(Vec2::X);
        let ribs = ribs(point / width, across, key.child(octave));
        // Level ground has no fall line, and ribs fade where their neighbours disagree.
        let strength = steepness * smoothstep(0.0, 0.55, slope.length()) * smoothstep(0.0, 0.45, ribs.length());
        let phase = ribs.normalize_or(Vec2::X);
        // The distance from a unit vector to (1, 0) has a corner there, which makes the spur's crest.
        let from_crest = (2.0 - 2.0 * phase.x).max(0.0).sqrt();
        height += strength * width * 0.2 * (1.27 - from_crest);
        slope -= across * strength * (phase.y * 2.5).clamp(-1.0, 1.0) * 0.7;
        (width, steepness) = (width * 0.47, steepness * 0.84);
    }
    height
}

/// The cosine and sine of waves that run `across`, blended from the four lattice points around `point`.
#[inline]
fn ribs(point: Vec2, across: Vec2, key: Key) -> Vec2 {
    let ((x, u), (y, v)) = (split(point.x), split(point.y));
    let (within, eased) = (Vec2::new(u, v), Vec2::new(smoothstep(0.0, 1.0, u), smoothstep(0.0, 1.0, v)));
    let from = |corner: IVec2| {
        let index = u64::from((x + corner.x) as u32) << 32 | u64::from((y + corner.y) as u32);
        let turns = (within - corner.as_vec2()).dot(across) + (key.child(index).bits() >> 56) as i32 as f32 / 256.0;
        Vec2::new(wave(turns + 0.25), wave(turns))
    };
    from(IVec2::ZERO).lerp(from(IVec2::X), eased.x).lerp(from(IVec2::Y).lerp(from(IVec2::ONE), eased.x), eased.y)
}
