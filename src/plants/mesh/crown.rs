//! What a textured plant's vertices take from their place in it: a normal, shade and wind weights. Since those depend on
//! nothing else, parts that meet stay together in wind, and all levels of detail agree.

use bevy::prelude::*;

use super::StillPlant;
use super::sprays::Piece;
use super::tubes::nearest_on_segment;
use crate::plants::lighting::Openness;

pub struct Crown {
    pub center: Vec3,
    /// Of the whole plant.
    pub height: f32,
    /// How far its pieces stand from the middle along each axis, as a root mean square.
    spread: Vec3,
    openness: Option<Openness>,
    /// The points of its axis, each with its radius; and how far from that any piece is.
    trunk: Vec<(Vec3, f32)>,
    reach: f32,
}

impl Crown {
    pub fn new(StillPlant { body, size, .. }: &StillPlant, pieces: &[Piece], trunk: Vec<(Vec3, f32)>) -> Self {
        let area: f32 = pieces.iter().map(|piece| piece.area).sum();
        let mean =
            |of: &dyn Fn(Vec3) -> Vec3| pieces.iter().map(|piece| of(piece.center) * piece.area).sum::<Vec3>() / area;
        let (center, least) = (mean(&|point| point), 1e-3 * size);
        let leaves =
            Vec::from_iter(pieces.iter().filter(|piece| !piece.is_wood).map(|piece| (piece.center, piece.area / 2.0)));
        let mut crown = Self {
            center,
            height: pieces.iter().flat_map(|piece| piece.points(body)).map(|(point, _)| point.y).fold(least, f32::max),
            spread: mean(&|point| (point - center) * (point - center)).map(f32::sqrt) + least,
            openness: body.has_crown.then(|| Openness::new(&leaves, *size)),
            trunk,
            reach: least,
        };
        crown.reach = pieces.iter().map(|piece| crown.past_trunk(piece.center)).fold(least, f32::max);
        crown
    }

    fn past_trunk(&self, point: Vec3) -> f32 {
        let beside =
            |ends: &[(Vec3, f32)]| nearest_on_segment(ends[0].0, ends[1].0, point).0.distance(point) - 2.0 * ends[0].1;
        self.trunk.windows(2).map(beside).reduce(f32::min).unwrap_or(point.xz().length()).max(0.0)
    }

    /// The factor on a colour, for the sky that leaves hide. An engine's ambient light knows nothing of that.
    pub fn light_at(&self, point: Vec3) -> f32 {
        const DEEPEST: f32 = 0.6;
        /// The share of the sky that the outside of a crown sees.
        const OUTSIDE: f32 = 0.6;
        self.openness.as_ref().map_or(1.0, |openness| DEEPEST.lerp(1.0, (openness.at(point).0 / OUTSIDE).min(1.0)))
    }

    /// Out of the crown as a whole, out of its nearest mass of leaves, and upwards.
    pub fn normal_at(&self, point: Vec3) -> Vec3 {
        const WEIGHTS: [f32; 3] = [0.7, 1.1, 0.55];
        let outward = ((point - self.center) / (self.spread * self.spread)).normalize_or_zero();
        let open = self.openness.as_ref().map_or(Vec3::Y / 2.0, |openness| openness.at(point).1);
        (outward * WEIGHTS[0] + open * WEIGHTS[1] + Vec3::Y * WEIGHTS[2]).normalize_or(Vec3::Y)
    }

    /// The trunk's weight; and half of the limb's, with another half for a point that `flutters`.
    pub fn wind_at(&self, point: Vec3, flutters: bool) -> Vec2 {
        const BELOW_ONE: f32 = 0.99;
        let (up, out) = ((point.y / self.height).clamp(0.0, 1.0), (self.past_trunk(point) / self.reach).min(1.0));
        // Roots stay in the ground.
        let limb = out * out.sqrt() * (up * 20.0).min(1.0) * BELOW_ONE;
        Vec2::new(up * up, (limb + f32::from(flutters)) / 2.0)
    }
}
