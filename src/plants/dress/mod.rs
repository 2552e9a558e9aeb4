//! Dresses a skeleton in wood, leaves and flowers.
//!
//! Marks are made once per growth step, in the pose at its start and the pose at its end, and the
//! painters blend between the two.

mod canopy;
mod flowers;
mod leaves;
mod pose;
mod wood;

use std::sync::Arc;

use bevy::ecs::change_detection::Tick;
use bevy::math::Affine2;
use bevy::prelude::*;
use rayon::prelude::*;

use self::pose::Pose;
use super::{Growth, Skeleton, Span, Style};
use crate::drawing::{Color, Floor, Item, Mark, Marks, Placed, lerp};
use crate::limits::{Claim, Exceeded};
use crate::settings::Problem;
use crate::world::{
    Clock, Draw, DrawSystems, Extent, Findings, Grow, GrowSystems, Items, Lens, Light, Pools, Surroundings,
};

/// How far below its root a plant with root flare still shows, as a share of its size.
const ROOT_DEPTH: f32 = 0.02;

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<Skeleton, Wardrobe>()
        .add_systems(Grow, find_extents.after(GrowSystems::Survey).before(GrowSystems::Step))
        .add_systems(Draw, draw_plants.in_set(DrawSystems::Emit));
}

/// The marks of the current growth step, and what they were made for.
#[derive(Component, Default)]
struct Wardrobe(Option<(Occasion, Arc<Marks>, Claim)>);

#[derive(Clone, Copy, PartialEq)]
struct Occasion {
    skeleton: Tick,
    /// The stage at the end of the step.
    stage: f32,
    /// False once the plant stands still, when one pose is enough.
    changing: bool,
    /// Pixels per unit, rounded to a power of two so that zooming seldom changes it.
    detail: f32,
    light: Option<Light>,
}

fn find_extents(mut commands: Commands, plants: Query<(Entity, &Span, &Style), Changed<Span>>) {
    for (plant, span, style) in &plants {
        let mut bounds = span.bounds.inflate(style.overhang() * span.size());
        if style.flare > 0.0 {
            bounds.min.y = bounds.min.y.max(-ROOT_DEPTH * span.size());
        }
        commands.entity(plant).insert(Extent::new(bounds, Vec2::ZERO));
    }
}

type Plant = (Ref<'static, Skeleton>, &'static Growth, &'static Span, &'static Style);
type Scenery = (&'static Clock, &'static Lens, &'static Surroundings);

fn draw_plants(mut plants: Query<(Plant, Scenery, &mut Wardrobe, &mut Items, &mut Findings)>, pools: Res<Pools>) {
    let plants: Vec<_> = plants.iter_mut().collect();
    plants.into_par_iter().for_each(|(plant, scenery, mut wardrobe, mut items, mut findings)| {
        let ((skeleton, growth, span, style), (clock, lens, surroundings)) = (plant, scenery);
        items.0.clear();
        let stage = growth.stage.ceil();
        let occasion = Occasion {
            skeleton: skeleton.last_changed(),
            stage,
            changing: growth.stage < stage,
            detail: libm::exp2f(libm::log2f(lens.scale()).round()),
            light: (style.shading > 0.0).then_some(surroundings.light),
        };
        if wardrobe.0.as_ref().is_none_or(|worn| worn.0 != occasion) {
            wardrobe.0 = None;
            let dressed = dress(&skeleton, span, style, occasion, pools.marks.claim());
            let dressed = findings.keep(dressed.map_err(|exceeded| Problem::limit("style.leaves.count", exceeded)));
            wardrobe.0 = dressed.map(|(marks, claim)| (occasion, Arc::new(marks), claim));
        }
        let Some((_, marks, _)) = &wardrobe.0 else { return };
        let youth = 1.0 - clock.progress as f32;
        items.0.push(Item::Marks(Placed {
            blend: 1.0 - (stage - growth.stage),
            transform: Affine2::from_scale(Vec2::splat(lerp(1.0, style.seedling, youth * youth))),
            floor: (style.flare > 0.0).then_some(Floor { point: Vec2::NEG_Y * ROOT_DEPTH * span.size(), slope: 0.0 }),
            ..Placed::new(marks.clone())
        }));
    });
}

/// Everything that the parts of one plant are cut from.
struct Tailor<'a> {
    skeleton: &'a Skeleton,
    style: &'a Style,
    span: &'a Span,
    /// The plant's size, which the style's sizes are shares of.
    size: f32,
    detail: f32,
    light: Option<Light>,
    /// The end of the step, and its start if that differs.
    poses: Vec<Pose>,
}

impl Tailor<'_> {
    /// Positive if the light models the plant from the left, negative from the right.
    fn sunward(&self) -> f32 {
        self.light.map_or(0.0, |light| -light.towards().x * self.style.shading)
    }

    /// A colour under the scene's light, as far as the style asks for it.
    #[inline]
    fn lit(&self, color: Color, direct: f32, open: f32) -> Color {
        self.light.map_or(color, |light| color.mix(light.shine(color, direct, open), self.style.shading))
    }
}

/// Collects each mark once per pose, with the depth it is sorted by.
struct Rack {
    poses: Vec<Vec<Mark>>,
    /// `None` for a flat plant, whose marks stay in the order they were made.
    depths: Option<Vec<f32>>,
}

impl Rack {
    /// Adds the mark that `in_pose` makes for each pose's index.
    #[inline]
    fn hang(&mut self, depth: f32, in_pose: impl Fn(usize) -> Mark) {
        for (index, marks) in self.poses.iter_mut().enumerate() {
            marks.push(in_pose(index));
        }
        if let Some(depths) = &mut self.depths {
            depths.push(depth);
        }
    }

    fn into_marks(mut self) -> Marks {
        if let Some(depths) = self.depths {
            let mut order: Vec<_> = depths.into_iter().zip(0_u32..).collect();
            order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            for marks in &mut self.poses {
                *marks = order.iter().map(|&(_, index)| marks[index as usize]).collect();
            }
        }
        let mut poses = self.poses.into_iter();
        Marks { end: poses.next().unwrap_or_default(), start: poses.next().unwrap_or_default() }
    }
}

fn dress(
    skeleton: &Skeleton,
    span: &Span,
    style: &Style,
    occasion: Occasion,
    mut claim: Claim,
) -> Result<(Marks, Claim), Exceeded> {
    let stages = [occasion.stage, occasion.stage - 1.0];
    let stages = &stages[..if occasion.changing { 2 } else { 1 }];
    let poses = stages.iter().map(|&stage| Pose::new(skeleton, style, span.size(), stage)).collect();
    let tailor =
        Tailor { skeleton, style, span, size: span.size(), detail: occasion.detail, light: occasion.light, poses };

    let others = (skeleton.limbs.len() + flowers::most_marks(&tailor)) as u64;
    claim.resize(others + leaves::most_marks(&tailor))?;
    let sprigs = leaves::sprigs(&tailor);
    let canopies: Vec<_> = (0..stages.len()).map(|pose| canopy::Canopy::new(&tailor, &sprigs, pose)).collect();

    let has_depth = style.leaves.is_some() || skeleton.limbs.iter().any(|limb| limb.tip.z != 0.0);
    let room = skeleton.limbs.len() + sprigs.len();
    let poses = stages.iter().map(|_| Vec::with_capacity(room)).collect();
    let mut rack = Rack { poses, depths: has_depth.then(|| Vec::with_capacity(room)) };
    wood::hang(&tailor, &canopies, &mut rack);
    leaves::hang(&tailor, &sprigs, &canopies, &mut rack);
    flowers::hang(&tailor, &canopies, &mut rack);
    claim.resize(rack.poses[0].len() as u64)?;
    Ok((rack.into_marks(), claim))
}
