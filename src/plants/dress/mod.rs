//! Dresses a skeleton in wood, leaves and flowers.
//!
//! Marks are made once per growth step, in the pose at its start and the pose at its end, and the
//! painters blend between the two.

mod bark;
mod canopy;
mod flowers;
mod leaves;
mod morph;
mod panes;
mod pose;
mod rack;
mod season;
mod wood;

use std::sync::Arc;

use bevy::ecs::change_detection::Tick;
use bevy::math::Affine2;
use bevy::prelude::*;
use rayon::prelude::*;

use self::panes::Panes;
use self::pose::Pose;
use self::rack::Rack;
use super::{Growth, Skeleton, Span, Style};
use crate::drawing::{Color, Fill, Floor, Item, Marks, Placed};
use crate::limits::{Claim, Exceeded};
use crate::settings::Problem;
use crate::world::{
    Clock, Draw, DrawSystems, Extent, Findings, Grow, GrowSystems, Items, Lens, Light, Pools, Stature, Surroundings,
};

/// How far below its root a plant with root flare still shows, as a share of its size.
const ROOT_DEPTH: f32 = 0.02;

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<Skeleton, Wardrobe>()
        .add_systems(Grow, find_extents.after(GrowSystems::Survey).before(GrowSystems::Step))
        .add_systems(Draw, draw_plants.in_set(DrawSystems::Emit));
}

#[derive(Component, Default)]
struct Wardrobe(Option<Outfit>);

/// What a plant wears during one growth step.
struct Outfit {
    occasion: Occasion,
    marks: Arc<Marks>,
    panes: Panes,
    _claim: Claim,
}

#[derive(Clone, Copy, PartialEq)]
struct Occasion {
    skeleton: Tick,
    /// The stage at the end of the step.
    stage: f32,
    growing: bool,
    /// The time of year at the end and at the start of the step, if the seasons show on the plant.
    phases: Option<[f32; 2]>,
    /// Pixels per unit, rounded to a power of two so that zooming seldom changes it.
    detail: f32,
    light: Option<Light>,
}

impl Occasion {
    /// The stage and the time of year of the end pose, and of the start pose if that differs.
    fn moments(&self) -> Vec<(f32, Option<f32>)> {
        let end = (self.stage, self.phases.map(|phases| phases[0]));
        let start = (self.stage - f32::from(self.growing), self.phases.map(|phases| phases[1]));
        if start == end { vec![end] } else { vec![end, start] }
    }
}

/// The times of year to dress for, and how far it is from the start pose to the end pose.
fn timing(growth: &Growth, phase: Option<f64>) -> (Option<[f32; 2]>, f32) {
    let grown = 1.0 - (growth.stage.ceil() - growth.stage);
    match phase.map(|phase| phase * season::STEPS) {
        Some(step) if grown == 1.0 => {
            (Some([step.floor() + 1.0, step.floor()].map(|step| (step / season::STEPS) as f32)), step.fract() as f32)
        }
        // The blend is taken by growth, so the season must be dressed for anew in each frame.
        _ => (phase.map(|phase| [phase as f32; 2]), grown),
    }
}

fn find_extents(mut commands: Commands, plants: Query<(Entity, &Span, &Style), Changed<Span>>) {
    for (plant, span, style) in &plants {
        let mut bounds = span.bounds.inflate(style.overhang() * span.size());
        if style.flare > 0.0 {
            bounds.min.y = bounds.min.y.max(-ROOT_DEPTH * span.size());
        }
        commands.entity(plant).insert((Extent::new(bounds, Vec2::ZERO), Stature(span.size())));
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
        let seasons = surroundings.seasons.filter(|_| season::shows_on(style));
        let (phases, blend) = timing(growth, seasons.map(|seasons| seasons.phase(clock.time, surroundings.duration)));
        let occasion = Occasion {
            skeleton: skeleton.last_changed(),
            stage,
            growing: growth.stage < stage,
            phases,
            detail: libm::exp2f(libm::log2f(lens.scale()).round()),
            light: (style.shading > 0.0).then_some(surroundings.light),
        };
        if wardrobe.0.as_ref().is_none_or(|worn| worn.occasion != occasion) {
            wardrobe.0 = None;
            let dressed = dress(&skeleton, span, style, occasion, pools.marks.claim());
            let setting = if style.leaves.is_none() && style.flowers.is_some() {
                "style.flowers.petals"
            } else {
                "style.leaves.count"
            };
            wardrobe.0 = findings.keep(dressed.map_err(|exceeded| Problem::limit(setting, exceeded)));
        }
        let Some(Outfit { marks, panes, .. }) = &wardrobe.0 else { return };
        let transform = Affine2::from_scale(Vec2::splat(style.stature(clock.progress)));
        items.0.extend(panes.fills(blend).into_iter().map(|fill| Item::Fill(Fill { transform, ..fill })));
        items.0.push(Item::Marks(Placed {
            blend,
            transform,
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

impl<'a> Tailor<'a> {
    fn new(
        skeleton: &'a Skeleton,
        span: &'a Span,
        style: &'a Style,
        occasion: Occasion,
        moments: &[(f32, Option<f32>)],
    ) -> Self {
        let poses = moments.iter().map(|&moment| Pose::new(skeleton, style, span.size(), moment)).collect();
        Self { skeleton, style, span, size: span.size(), detail: occasion.detail, light: occasion.light, poses }
    }

    fn most_marks(&self) -> u64 {
        self.skeleton.limbs.len() as u64 + flowers::most_marks(self) + leaves::most_marks(self)
    }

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

fn dress(
    skeleton: &Skeleton,
    span: &Span,
    style: &Style,
    occasion: Occasion,
    mut claim: Claim,
) -> Result<Outfit, Exceeded> {
    let morph = skeleton.morph.as_deref().filter(|_| occasion.growing);
    let moments = occasion.moments();
    // A morph takes its start pose from the former skeleton.
    let own = &moments[..if morph.is_some() { 1 } else { moments.len() }];
    let tailor = Tailor::new(skeleton, span, style, occasion, own);
    claim.resize(tailor.most_marks())?;

    let has_depth = style.leaves.is_some() || skeleton.limbs.iter().any(|limb| limb.tip.z != 0.0);
    let mut rack = Rack::new(moments.len(), tailor.most_marks() as usize, has_depth);
    let panes = if let Some(morph) = morph {
        let former = Tailor::new(&morph.former, span, style, occasion, own);
        claim.resize(tailor.most_marks().max(former.most_marks()))?;
        morph::hang([&tailor, &former], morph, &mut rack);
        Panes::morphing([&tailor, &former], morph)
    } else {
        let sprigs = leaves::sprigs(&tailor);
        let canopies: Vec<_> = (0..own.len()).map(|pose| canopy::Canopy::new(&tailor, &sprigs, pose)).collect();
        wood::hang(&tailor, &canopies, &mut rack);
        leaves::hang(&tailor, &sprigs, &canopies, &mut rack);
        flowers::hang(&tailor, &canopies, &mut rack);
        Panes::new(&tailor)
    };
    let marks = Arc::new(rack.into_marks());
    claim.resize(marks.len() as u64)?;
    Ok(Outfit { occasion, marks, panes, _claim: claim })
}
