//! Leaves: along the outer twigs, and wherever the model sets one.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::prelude::*;

use super::context::{Chance, PlantContext};
use super::part::{Body, Part, PartPose, PartShape, Stacking, Tissue};
use super::pose::{Pose, left_of};
use super::poses::Poses;
use super::season::{LeafState, Phenology};
use crate::drawing::{Color, Primitive, heading, lerp};
use crate::plants::style::{LeafShape, Leaves};
use crate::plants::{Limb, Organ, OrganKind, Skeleton};
use crate::random::{Key, Stream};

/// Leaves shorter than this many pixels are thinned out, and the rest enlarged to the same area.
/// On a larger plant more are needed to fill the crown, so the bound rises with its size in pixels.
const SMALLEST_LEAF: (f32, f32) = (2.6, 3.8);
const SMALLEST_LEAF_PER_SIZE: f32 = 1.0 / 70.0;
const MOST_ENLARGEMENT: f32 = 50.0;
/// A palmate leaf shorter than this many pixels is one blade.
const SMALLEST_PALM: f32 = 9.0;
/// A leaf shorter than this many pixels shows no midrib.
const SMALLEST_VEINED: f32 = 14.0;
/// The least and the most of a twig's leaves, against the style's `size` and `angle`.
const LENGTHS: (f32, f32) = (0.8, 1.26);
const ANGLES: (f32, f32) = (0.4, 1.3);
/// How much of a leaf's place on the colour ramp it shares with its spray.
const SPRAY_SHARE: f32 = 0.7;
/// How strongly a twig's leaves face out of the crown, up to the sky, and anywhere.
const FACING_OUT: f32 = 1.0;
const FACING_UP: f32 = 0.3;
const FACING_ANYWHERE: f32 = 0.6;
/// The blades of a palmate leaf, as radians from its axis and shares of its length, and their share of its breadth.
const PALM: [(f32, f32); 3] = [(0.85, 0.78), (-0.85, 0.78), (0.0, 1.0)];
const PALM_BREADTH: f32 = 0.55;
/// A midrib's length and half-width, and a blossom's radius, in lengths of the leaf.
const VEIN: (f32, f32) = (0.92, 0.014);
const BLOSSOM_RADIUS: f32 = 0.3;

/// One leaf, before the time of year changes it.
struct Leaf {
    /// Its base, and its length when it is fully out.
    places: Poses<(Vec3, f32)>,
    heading: Vec3,
    normal: Vec3,
    stacking: Stacking,
    /// Its place on the colour ramp.
    tone: f32,
    flex: u8,
    limb: u32,
    key: Key,
}

/// The share of the leaves that there is at this level of detail.
fn kept(plant: &PlantContext, leaves: &Leaves) -> f32 {
    let smallest = plant.pixels(SMALLEST_LEAF_PER_SIZE).clamp(SMALLEST_LEAF.0, SMALLEST_LEAF.1);
    (plant.pixels(leaves.split_size()) / smallest).clamp(1.0 / MOST_ENLARGEMENT, 1.0).powi(2)
}

/// How far a limb's leaves are out: they unfold with it and are shed as it comes to carry more.
fn leafiness(pose: &Pose, leaves: &Leaves, skeleton: &Skeleton, index: u32) -> f32 {
    pose.grown(skeleton, index) * (2.0 - pose.load(index).tips / leaves.load).clamp(0.0, 1.0).sqrt()
}

fn leafy_limbs<'a>(plant: &'a PlantContext, leaves: &'a Leaves) -> impl Iterator<Item = (u32, &'a Limb)> {
    let is_leafy = move |index| plant.poses.any(|pose| leafiness(pose, leaves, plant.skeleton, index) > 0.0);
    (0..).zip(&plant.skeleton.limbs).filter(move |&(index, limb)| limb.drawn && is_leafy(index))
}

pub fn most_parts(plant: &PlantContext) -> u64 {
    let Some(leaves) = &plant.style.leaves else { return 0 };
    let on_twigs = leafy_limbs(plant, leaves).count() as f32 * leaves.per_twig() * kept(plant, leaves);
    let blades = Blades::new(plant, leaves);
    let has_blossom = leaves.year.blossom.is_some() && plant.poses.end.phase.is_some();
    let each = blades.turns.len() as u64 * (1 + u64::from(blades.vein.is_some())) + u64::from(has_blossom);
    (on_twigs as u64 + plant.skeleton.organs.iter().filter(|organ| organ.kind == OrganKind::Leaf).count() as u64) * each
}

/// Returns the number of leaves, those that the season has taken too.
pub fn add(plant: &PlantContext, body: &mut Body) -> usize {
    let Some(leaves) = &plant.style.leaves else { return 0 };
    let (blades, mut count) = (Blades::new(plant, leaves), 0);
    let mut add = |leaf: Leaf| {
        blades.add(&leaf, body);
        count += 1;
    };
    leafy_limbs(plant, leaves).for_each(|(index, limb)| on_twig(plant, leaves, index, limb, &mut add));
    let is_out = |organ: &&Organ| {
        organ.kind == OrganKind::Leaf && plant.poses.any(|pose| pose.unfolded(plant.skeleton, organ) > 0.0)
    };
    plant.skeleton.organs.iter().filter(is_out).for_each(|organ| add(set_by_model(plant, leaves, organ)));
    count
}

fn on_twig(plant: &PlantContext, leaves: &Leaves, index: u32, limb: &Limb, add: &mut impl FnMut(Leaf)) {
    let PlantContext { skeleton, style, poses, size, .. } = plant;
    let (key, kept) = (Chance::TwigLeaves.of(limb.key), kept(plant, leaves));
    let mut random = key.stream();
    let count = (leaves.per_twig() * kept + random.unit()) as u32;
    if count == 0 {
        return;
    }
    let twigs = poses
        .map(|pose| (pose.curve(skeleton, style, index), leafiness(pose, leaves, skeleton, index), pose.leaf_scale));
    let (way, spray_tone) = (skeleton.way(index), spray_tone(skeleton, limb));
    let direction = way.normalize_or(Vec3::Y);
    let left = left_of(direction);
    // Leaves that stray far are also spaced less evenly.
    let unevenness = leaves.scatter.mul_add(20.0, 0.3).min(1.0);
    for place in 0..count {
        let along = 1.0 - (place as f32 + random.unit() * unevenness) / count as f32;
        let side = if (place ^ limb.key) & 1 == 0 { 1.0 } else { -1.0 };
        let turn = heading(side * leaves.angle.to_radians() * lerp(ANGLES.0, ANGLES.1, random.unit()));
        let stray =
            heading(TAU * random.unit()).extend(random.signed()) * (leaves.scatter * size * random.unit().sqrt());
        let length = leaves.split_size() * size / kept.sqrt() * lerp(LENGTHS.0, LENGTHS.1, random.unit());
        let (lead, roll, tone) = (random.signed(), random.signed(), random.unit());
        let mut own = Key::new(random.bits()).stream();
        // The leaves of a flat plant keep near its plane; others stand all around their twig.
        let roll = heading(roll * FRAC_PI_2 * if poses.end.is_flat { 0.4 } else { 1.0 });
        let heading = direction * turn.x + (left * roll.x + direction.cross(left) * roll.y) * turn.y;
        let heading = heading.lerp(Vec3::NEG_Y, leaves.droop).normalize_or(Vec3::NEG_Y);
        let anchor = limb.tip - way * (1.0 - along) + stray;
        add(Leaf {
            places: twigs.map(|(curve, out, scale)| (curve.at(along) + stray * *out, length * out * scale)),
            heading,
            normal: normal_towards(facing(plant, anchor, &mut own), heading),
            stacking: Stacking { anchor, bias: length * (lead + 0.3), layer: 0.0 },
            tone: lerp(tone, spray_tone, SPRAY_SHARE),
            flex: poses.end.flex(skeleton, index, along),
            limb: index,
            key: key.child(place.into()),
        });
    }
}

/// The way that a leaf at `place` turns its upper side, as leaves turn to the light.
fn facing(plant: &PlantContext, place: Vec3, random: &mut Stream) -> Vec3 {
    let outward =
        if plant.poses.end.is_flat { Vec3::Z } else { (place - plant.span.center()).with_y(0.0).normalize_or(Vec3::Z) };
    outward * FACING_OUT
        + Vec3::Y * FACING_UP
        + Vec3::new(random.signed(), random.signed(), random.signed()) * FACING_ANYWHERE
}

/// The unit vector at right angles to `heading` that is nearest to `facing`.
pub fn normal_towards(facing: Vec3, heading: Vec3) -> Vec3 {
    facing.reject_from_normalized(heading).try_normalize().unwrap_or_else(|| heading.any_orthonormal_vector())
}

fn set_by_model(plant: &PlantContext, leaves: &Leaves, organ: &Organ) -> Leaf {
    let PlantContext { skeleton, poses, size, .. } = plant;
    let key = Chance::OwnLeaf.of(organ.key);
    Leaf {
        places: poses.map(|pose| {
            (pose.tip(skeleton, organ.limb), leaves.size * size * organ.size * pose.unfolded(skeleton, organ))
        }),
        heading: organ.heading,
        normal: normal_towards(organ.facing, organ.heading),
        stacking: Stacking { anchor: skeleton.tip(organ.limb), bias: size * 1e-4, layer: 0.0 },
        tone: key.unit(),
        flex: poses.end.flex(skeleton, organ.limb, 1.0),
        limb: organ.limb,
        key,
    }
}

/// Leaves that share a near ancestor share a tone, so colour comes in sprays and not as noise.
fn spray_tone(skeleton: &Skeleton, limb: &Limb) -> f32 {
    const CONTRAST: f32 = 0.75;
    let ancestors = std::iter::successors(Some(limb), |limb| skeleton.limbs.get(limb.parent as usize));
    let tones = ancestors.skip(2).step_by(2).take(2).map(|ancestor| Chance::SprayTone.of(ancestor.key).unit());
    tones.fold(0.5, |tone, part| tone + (part - 0.5) * CONTRAST)
}

/// What each leaf of a plant is made of, at this level of detail.
struct Blades<'a> {
    plant: &'a PlantContext<'a>,
    leaves: &'a Leaves,
    /// Each blade's turn from the leaf's axis, and its share of the leaf's length.
    turns: Vec<(Vec2, f32)>,
    breadth: f32,
    vein: Option<Color>,
}

impl<'a> Blades<'a> {
    fn new(plant: &'a PlantContext, leaves: &'a Leaves) -> Self {
        let pixels = plant.pixels(leaves.split_size());
        let is_palm = leaves.shape == LeafShape::Palmate && pixels >= SMALLEST_PALM;
        let (turns, breadth) = if is_palm { (&PALM[..], PALM_BREADTH) } else { (&PALM[2..], 1.0) };
        let turns = turns.iter().map(|&(turn, share)| (heading(turn), share)).collect();
        Self {
            plant,
            leaves,
            turns,
            breadth: leaves.breadth * breadth,
            vein: leaves.vein.filter(|_| pixels >= SMALLEST_VEINED),
        }
    }

    fn add(&self, leaf: &Leaf, body: &mut Body) {
        let calendar = Phenology::new(Chance::LeafCalendar.within(leaf.key), leaf.tone);
        let states = self.plant.poses.map(|pose| calendar.leaf(self.leaves, leaf.tone, pose.phase));
        // As a blade of the leaf's whole length, at this time of year.
        let whole = leaf.places.zip(&states, |&(base, length), state: &LeafState| {
            let (heading, normal) = calendar.orientation(leaf.heading, leaf.normal, state.fallen);
            let (base, length) = (calendar.place(base, state.fallen, self.plant.size), length * state.size);
            // What has fallen no longer sways.
            let flex = [(f32::from(leaf.flex) * (1.0 - state.fallen)) as u8; 2];
            PartPose {
                normal,
                flex,
                ..PartPose::new(base, base + heading * length, [length * self.breadth / 2.0; 2], state.color)
            }
        });
        let part = |shape, tissue| Part {
            shape,
            tissue,
            stacking: leaf.stacking,
            limb: leaf.limb,
            organ: leaf.key.bits() as u32,
        };
        if let Some(color) = self.leaves.year.blossom.filter(|_| states.any(|state| state.blossom > 0.0)) {
            let radii = leaf.places.zip(&states, |(_, length), state| BLOSSOM_RADIUS * length * state.blossom);
            let color = calendar.blossom_color(color).to_bytes();
            let poses =
                whole.zip(&radii, |pose, &radius| PartPose { tip: pose.base, radii: [radius; 2], color, ..*pose });
            body.push(part(PartShape::Sphere, Tissue::Flower), poses);
        }
        if !states.any(|state| state.size > 0.0) {
            return;
        }
        let first = body.parts.len();
        for &(turn, share) in &self.turns {
            let blades = whole.map(|pose| {
                let axis = (pose.tip - pose.base) * share;
                PartPose {
                    tip: pose.base + axis * turn.x + pose.normal.cross(axis) * turn.y,
                    radii: pose.radii.map(|radius| radius * share),
                    ..*pose
                }
            });
            body.push(
                part(part_shape(self.leaves.shape), Tissue::Leaf),
                blades.map(|pose| shaped(self.leaves.shape, *pose)),
            );
            if let Some(vein) = self.vein {
                let midrib = |pose: &PartPose| PartPose {
                    tip: pose.base.lerp(pose.tip, VEIN.0),
                    radii: [pose.base.distance(pose.tip) * VEIN.1; 2],
                    color: pose.color().overlaid(vein).to_bytes(),
                    ..*pose
                };
                body.push(part(PartShape::Decal(Primitive::Blade), Tissue::Leaf), blades.map(midrib));
            }
        }
        body.fallen.extend((states.end.fallen > 0.0).then_some(first..body.parts.len()));
    }
}

pub fn part_shape(shape: LeafShape) -> PartShape {
    match shape {
        LeafShape::Pointed => PartShape::Blade(Primitive::Leaf),
        LeafShape::Oval => PartShape::Blade(Primitive::Oval),
        LeafShape::Lance | LeafShape::Palmate => PartShape::Blade(Primitive::Lance),
        LeafShape::Spoon => PartShape::Blade(Primitive::Petal),
        LeafShape::Lobed => PartShape::Blade(Primitive::Lobed),
        LeafShape::Needle => PartShape::Blade(Primitive::Blade),
        LeafShape::Disc => PartShape::Sphere,
        LeafShape::Ring => PartShape::Ring,
    }
}

/// A blade's pose, as a leaf or a petal of that shape takes it. Discs and rings are centred on the base.
pub fn shaped(shape: LeafShape, blade: PartPose) -> PartPose {
    const RING_LINE: f32 = 0.1;
    let radius = || blade.base.distance(blade.tip) / 2.0;
    match shape {
        LeafShape::Disc => PartPose { tip: blade.base, radii: [radius(); 2], ..blade },
        LeafShape::Ring => PartPose { tip: blade.base, radii: [radius(), radius() * RING_LINE], ..blade },
        _ => blade,
    }
}
