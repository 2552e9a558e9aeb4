//! Limbs as tapered strokes, with root flare and bark.

use bevy::prelude::*;

use super::canopy::Canopy;
use super::pose::{Bough, Pose};
use super::{Rack, Tailor};
use crate::drawing::{Color, Form, Mark, lerp, smoothstep};
use crate::plants::Limb;
use crate::plants::style::{Bark, Ends};
use crate::random::Key;
use crate::settings::at_or_last;

/// The width of lines that nothing sets a width for, as a share of the plant's size.
const FINE_LINE: f32 = 0.0016;
/// Under foliage, twigs of a smaller radius in pixels are thinned out, and the rest drawn wider.
const FAINTEST_TWIG: f32 = 0.12;

pub fn hang(tailor: &Tailor, canopies: &[Canopy], rack: &mut Rack) {
    let Tailor { skeleton, style, poses, .. } = tailor;
    let joiner = Joiner::new(tailor);
    let plain = style.curve + style.gnarl + style.flare + style.shading + style.thicken + style.taper == 0.0
        && style.bark == Bark::Smooth
        && style.leaves.is_none();
    let limbs = (0..).zip(&skeleton.limbs).filter(|(_, limb)| limb.drawn && poses[0].grown(limb.born) > 0.0);
    for (index, limb) in limbs {
        if plain {
            let (color, radius) = (joiner.color(limb), joiner.twig_radius(limb));
            rack.hang(limb.tip.z, |pose| {
                let [base, tip] = [limb.parent, index].map(|end| poses[pose].tip(skeleton, end).truncate());
                Mark::new(joiner.form, base, tip, [radius * poses[pose].grown(limb.born); 2], color)
            });
        } else {
            joiner.hang_limb(index, canopies, rack);
        }
    }
}

struct Joiner<'a> {
    tailor: &'a Tailor<'a>,
    form: Form,
    /// Half the width of a twig, where neither the limb nor its order says more.
    radius: f32,
}

/// One limb in one pose.
#[derive(Clone, Copy)]
struct Timber {
    bough: Bough,
    radii: [f32; 2],
}

impl Timber {
    fn radius_at(&self, along: f32) -> f32 {
        lerp(self.radii[0], self.radii[1], along)
    }
}

impl<'a> Joiner<'a> {
    fn new(tailor: &'a Tailor) -> Self {
        let form = if tailor.style.ends == Ends::Flat { Form::Bar } else { Form::Stroke };
        Self { tailor, form, radius: tailor.style.width.unwrap_or(FINE_LINE) * tailor.size / 2.0 }
    }

    #[inline]
    fn color(&self, limb: &Limb) -> Color {
        match self.tailor.style.color[..] {
            [only] => only,
            ref ramp => Color::along(ramp, f32::from(limb.order) / f32::from(self.tailor.span.highest_order.max(1))),
        }
    }

    #[inline]
    fn twig_radius(&self, limb: &Limb) -> f32 {
        let style = self.tailor.style;
        let own = if limb.radius > 0.0 && style.width.is_none() { limb.radius } else { self.radius };
        own * at_or_last(&style.widths, limb.order.into())
    }

    fn radii(&self, pose: &Pose, index: u32) -> [f32; 2] {
        let Tailor { skeleton, style, .. } = self.tailor;
        let limb = &skeleton.limbs[index as usize];
        let (radius, sections) = (self.twig_radius(limb) * pose.grown(limb.born), pose.burden(index).sections);
        if style.thicken == 1.0 {
            sections.map(|section| radius * section.sqrt())
        } else if style.thicken > 0.0 {
            sections.map(|section| radius * libm::powf(section, style.thicken / 2.0))
        } else {
            [radius, radius * (1.0 - 0.8 * style.taper)]
        }
    }

    fn timber(&self, pose: &Pose, index: u32) -> Timber {
        let Tailor { skeleton, style, .. } = self.tailor;
        let mut radii = self.radii(pose, index);
        let limb = &skeleton.limbs[index as usize];
        if style.thicken > 0.0 && limb.parent != Limb::ROOT {
            // A limb that takes most of its parent's wood starts as wide as it, leaving no knuckle.
            let parent = self.radii(pose, limb.parent)[1];
            let share = radii[0] / parent.max(f32::MIN_POSITIVE);
            radii[0] = lerp(radii[0], parent, smoothstep(0.45, 0.72, share));
        }
        Timber { bough: pose.bough(skeleton, style, index), radii }
    }

    fn hang_limb(&self, index: u32, canopies: &[Canopy], rack: &mut Rack) {
        let Tailor { skeleton, style, poses, detail, .. } = self.tailor;
        let limb = &skeleton.limbs[index as usize];
        let end = self.timber(&poses[0], index);
        let mut timbers = [end, poses.get(1).map_or(end, |start| self.timber(start, index))];
        let kept = end.radii[0] * detail / FAINTEST_TWIG;
        if kept < 1.0 && style.leaves.is_some() {
            if Key::new(limb.key.into()).child(0).unit() >= kept {
                return;
            }
            timbers.iter_mut().for_each(|timber| timber.radii = timber.radii.map(|radius| radius / kept));
        }

        let base = skeleton.tip(limb.parent);
        let pixels = base.distance(limb.tip) * detail;
        let pieces = if style.curve + style.gnarl > 0.0 { (pixels.sqrt() * 0.75).clamp(1.0, 14.0) as u32 } else { 1 };
        if limb.parent == Limb::ROOT && style.flare > 0.0 {
            // The trunk's round end rests on the ground, and roots take its place.
            for timber in &mut timbers {
                timber.bough.base += (timber.bough.tip - timber.bough.base).clamp_length_max(timber.radii[0] * 0.85);
            }
            self.hang_roots(limb, &timbers, canopies, rack);
        }
        for piece in 0..pieces {
            let ends = [piece, piece + 1].map(|station| station as f32 / pieces as f32);
            let flex = ends.map(|along| poses[0].flex(skeleton, index, along));
            rack.hang(lerp(base.z, limb.tip.z, ends[0]), |pose| {
                let [a, b] = ends.map(|along| timbers[pose].bough.at(along));
                let radii = ends.map(|along| timbers[pose].radius_at(along));
                let (color, relief) = self.shaded(self.color(limb), a, b, &canopies[pose]);
                Mark { relief, flex, ..Mark::new(self.form, a.truncate(), b.truncate(), radii, color) }
            });
        }
        if end.radii[0] * detail > 1.2 {
            self.hang_bark(index, &timbers, canopies, rack);
        }
    }

    /// Buttresses that sweep from the trunk's sides down to the ground around it.
    fn hang_roots(&self, trunk: &Limb, timbers: &[Timber; 2], canopies: &[Canopy], rack: &mut Rack) {
        const PIECES: u32 = 8;
        if timbers[0].radii[0] * self.tailor.detail < 0.8 {
            return;
        }
        let mut random = Key::new(trunk.key.into()).child(4).stream();
        for (side, forward) in [(-1.0, 0.0), (1.0, 0.0), (-0.5, 0.6), (0.45, 0.75)] {
            let reach = 1.0 + self.tailor.style.flare * (1.0 + 0.9 * random.unit());
            for piece in 0..PIECES {
                rack.hang(trunk.tip.z.min(0.0) - 1e-4, |pose| {
                    let Timber { bough, radii: [radius, _] } = timbers[pose];
                    let high = (2.6 * radius / bough.base.distance(bough.tip).max(f32::MIN_POSITIVE)).min(0.8);
                    let top = bough.at(high).truncate() + Vec2::X * side * radius * 0.3;
                    let (knee, toe) =
                        (Vec2::new(side * 0.55, 0.3) * radius, Vec2::new(side * reach, -0.1 - 0.35 * forward) * radius);
                    let ends = [piece, piece + 1].map(|station| station as f32 / PIECES as f32);
                    let [a, b] = ends.map(|along| top.lerp(knee, along).lerp(knee.lerp(toe, along), along));
                    let (color, relief) = self.shaded(self.color(trunk), a.extend(0.0), b.extend(0.0), &canopies[pose]);
                    let radii = ends.map(|along| radius * lerp(0.62, 0.06, along * along));
                    Mark {
                        relief: relief / 2,
                        ..Mark::new(
                            Form::Stroke,
                            a,
                            b,
                            radii,
                            color.brightened(1.0 - 0.2 * side * self.tailor.sunward()),
                        )
                    }
                });
            }
        }
    }

    /// The colour of wood between two points, and how much lighter its left side is.
    fn shaded(&self, color: Color, a: Vec3, b: Vec3, canopy: &Canopy) -> (Color, i8) {
        let Some(light) = self.tailor.light else { return (color, 0) };
        let (direct, open) = canopy.light_at(a.midpoint(b));
        let side = (b - a).truncate().normalize_or(Vec2::Y).perp().dot(light.towards().truncate());
        let relief = side * self.tailor.style.shading * (0.4 + 0.35 * direct);
        (self.tailor.lit(color, 0.32 + 0.35 * direct, 0.4 + 0.6 * open), (relief * 127.0) as i8)
    }

    fn hang_bark(&self, index: u32, timbers: &[Timber; 2], canopies: &[Canopy], rack: &mut Rack) {
        let Tailor { skeleton, style, poses, size, detail, .. } = self.tailor;
        let (color, per_size) = match style.bark {
            Bark::Smooth => return,
            Bark::Furrowed(color) => (color, 520.0),
            Bark::Banded(color) => (color, 130.0),
        };
        let limb = &skeleton.limbs[index as usize];
        let base = skeleton.tip(limb.parent);
        let share = base.distance(limb.tip) / size;
        let mut random = Key::new(limb.key.into()).child(1).stream();
        for _ in 0..(share * per_size + random.unit()) as u32 {
            let (along, across, extent, weight) = (random.unit(), random.signed(), 0.3 + random.unit(), random.unit());
            let ends = match style.bark {
                Bark::Banded(_) => [(along, across.signum() * 0.95), (along, across.signum() * (0.95 - 1.3 * extent))],
                _ => [
                    (along, across * 0.88),
                    ((along + 0.04 * extent / share).min(1.0), across * 0.88 + weight * 0.16 - 0.08),
                ],
            };
            let flex = ends.map(|(along, _)| poses[0].flex(skeleton, index, along));
            // In front of the whole limb, and of the round ends of its children.
            rack.hang(base.z.max(limb.tip.z) + size * 1e-4, |pose| {
                let timber = &timbers[pose];
                let side = (timber.bough.tip - timber.bough.base).truncate().normalize_or_zero().perp();
                let [a, b] = ends.map(|(along, across)| {
                    timber.bough.at(along) + (side * across * timber.radius_at(along)).extend(0.0)
                });
                let half_width =
                    timber.radii[1] * if ends[0].0 == ends[1].0 { 0.06 + 0.3 * weight * weight } else { 0.055 };
                let (color, _) = self.shaded(color, a, b, &canopies[pose]);
                let color = color.with_alpha(color.a * smoothstep(1.2, 2.2, timber.radii[0] * detail));
                Mark { flex, ..Mark::outline(Form::Lance, a.truncate(), b.truncate(), half_width, color) }
            });
        }
    }
}
