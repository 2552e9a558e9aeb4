//! Flowers: a whorl of petals around a heart, or a plain disc.

use std::f32::consts::{PI, TAU};

use super::canopy::Canopy;
use super::leaves::blade;
use super::{Rack, Tailor};
use crate::drawing::{Color, Mark, heading};
use crate::plants::OrganKind;
use crate::plants::style::Flowers;
use crate::random::Key;

/// A flower of a smaller radius in pixels is drawn as a disc.
const SMALLEST_WHORL: f32 = 2.0;

fn petals(tailor: &Tailor, flowers: &Flowers) -> u32 {
    if flowers.size * tailor.size * tailor.detail < SMALLEST_WHORL { 0 } else { flowers.petals }
}

pub fn most_marks(tailor: &Tailor) -> usize {
    let each = tailor.style.flowers.as_ref().map_or(0, |flowers| petals(tailor, flowers) + 1);
    tailor.skeleton.organs.len() * each as usize
}

pub fn hang(tailor: &Tailor, canopies: &[Canopy], rack: &mut Rack) {
    let Tailor { skeleton, style, poses, size, .. } = tailor;
    let Some(flowers) = &style.flowers else { return };
    let petals = petals(tailor, flowers);
    let open =
        skeleton.organs.iter().filter(|organ| organ.kind == OrganKind::Flower && poses[0].grown(organ.born) > 0.0);
    for organ in open {
        let mut random = Key::new(organ.key.into()).stream();
        let own = Color::along(&flowers.color, random.unit());
        let radius = flowers.size * size * organ.size;
        let depth = skeleton.tip(organ.limb).z + radius * 3.0;
        let flex = [poses[0].flex(skeleton, organ.limb, 1.0); 2];
        let state = |pose: usize, color: Color| {
            let center = poses[pose].tip(skeleton, organ.limb);
            let (direct, open) = canopies[pose].light_at(center);
            let color = tailor.lit(color, 0.3 + 0.45 * direct, 0.5 + 0.5 * open);
            (center.truncate(), radius * poses[pose].grown(organ.born), color)
        };
        for petal in 0..petals {
            let direction = heading(TAU * petal as f32 / petals as f32).rotate(organ.heading);
            let tone = 0.93 + 0.07 * random.unit();
            rack.hang(depth, |pose| {
                let (center, radius, color) = state(pose, own.brightened(tone));
                let half_width = radius * (0.62 * PI / petals as f32).clamp(0.09, 0.4);
                Mark { flex, relief: 8, ..blade(flowers.shape, center, direction * radius, half_width, color) }
            });
        }
        let (color, share) = match (petals, flowers.petals) {
            (_, 0) => (own, 1.0),
            (0, _) => (own, 0.85),
            _ => (flowers.heart, 0.22),
        };
        rack.hang(depth, |pose| {
            let (center, radius, color) = state(pose, color);
            Mark { flex, ..Mark::disc(center, radius * share, color) }
        });
    }
}
