//! A plant's body as triangles, within a budget.

mod bark;
mod cards;
mod crown;
mod game;
#[cfg(test)]
mod game_tests;
mod organs;
mod sprays;
mod tubes;

use bevy::prelude::*;

pub use self::game::{GAME_TRIANGLES, GamePlant, LevelOfDetail, TEXTURE_SIDE};
use self::organs::Organs;
use self::tubes::Tubes;
use super::body::{self, Body, FilledPolygon, GrowthStep, PartPose};
use super::draw::ROOT_DEPTH;
use super::grass::{self, Grass};
use super::{Growth, Skeleton, Span, Style};
use crate::drawing::{Color, lerp};
use crate::limits::Claim;
use crate::mesh::Mesh;
use crate::settings::Problem;
use crate::world::{Clock, Environment, LandSeason, Seed};

/// The body is built as if the plant were this many pixels in size, which leaves none of its parts out.
const FULL_DETAIL: f32 = 1500.0;
/// The share of the budget that wood may take, however many leaves there are.
const WOOD_SHARE: f32 = 0.35;
/// The share of the wood's budget that markings on it may take.
const MARKINGS_SHARE: f32 = 0.2;

/// In metres, with the root at the origin.
#[derive(Default)]
pub struct PlantMeshes {
    /// Closed surfaces.
    pub wood: Mesh,
    /// Thin surfaces, which are seen from both sides.
    pub foliage: Mesh,
}

impl PlantMeshes {
    pub fn triangles(&self) -> usize {
        self.wood.triangles.len() + self.foliage.triangles.len()
    }
}

/// A grown plant's height in its own units. Leaves seldom point straight up from the highest twig.
fn own_height(span: &Span, style: &Style) -> f32 {
    let top = span.bounds.max.y - span.bounds.min.y.max(0.0) + style.overhang() * span.size() / 2.0;
    if top > 0.0 { top } else { span.size() }
}

/// The grown height in metres that a plant's settings give it, if they do.
pub fn stated_height(plant: EntityRef) -> Option<f32> {
    plant.get::<Grass>().map(|grass| grass.height).or_else(|| plant.get::<Style>()?.height)
}

/// The height of a plant's mesh when it is grown, in metres.
pub fn real_height(plant: EntityRef) -> Option<f32> {
    stated_height(plant).or_else(|| Some(own_height(plant.get()?, plant.get()?)))
}

/// A plant in one pose.
struct StillPlant {
    body: Body,
    /// The grown plant's.
    size: f32,
    is_rooted: bool,
    /// Metres to a unit of its body.
    scale: f32,
}

impl StillPlant {
    /// In this `style`, and in the season that an environment has at a time. `None` for what is no plant.
    fn new(
        plant: EntityRef,
        style: Option<&Style>,
        season: Option<(&Environment, f64)>,
        claim: &mut Claim,
    ) -> Result<Option<Self>, Problem> {
        let Some((&clock, metres)) = plant.get::<Clock>().zip(real_height(plant)) else { return Ok(None) };
        let environment = season.map(|own| own.0).or(plant.get());
        let clock = Clock { time: season.map_or(clock.time, |own| own.1), ..clock };
        if let Ok((grass, seed)) = plant.get_components::<(&Grass, &Seed)>() {
            let season = environment.map_or(LandSeason::SUMMER, |environment| environment.land_season(clock.time));
            let body = frozen(grass.body(seed.0, grass::MOST_PIECES, season, claim)?, Grass::blend(&clock), f32::MIN);
            return Ok(Some(Self { body, size: 1.0, is_rooted: false, scale: metres }));
        }
        let (Ok((skeleton, growth, span)), Some(style), Some(environment)) =
            (plant.get_components::<(&Skeleton, &Growth, &Span)>(), style, environment)
        else {
            return Ok(None);
        };
        let (step, blend) = GrowthStep::at(growth, skeleton, style, &clock, environment);
        let (size, is_rooted) = (span.size(), style.flare > 0.0);
        let body = body::build(skeleton, span, style, step, FULL_DETAIL / size, claim)?;
        let body = frozen(body, blend, if is_rooted { -ROOT_DEPTH * size } else { f32::MIN });
        Ok(Some(Self {
            body,
            size,
            is_rooted,
            scale: metres / own_height(span, style) * style.scale_at(clock.progress),
        }))
    }
}

/// A plant as it is at this moment, in at most `budget` triangles. What is no plant has none.
pub fn meshes(plant: EntityRef, budget: usize, claim: &mut Claim) -> Result<PlantMeshes, Problem> {
    let Some(StillPlant { body, size, is_rooted, scale }) = StillPlant::new(plant, plant.get(), None, claim)? else {
        return Ok(default());
    };
    let mut meshes = triangulate(&body, size, is_rooted, budget);
    meshes.wood.scale(scale);
    meshes.foliage.scale(scale);
    Ok(meshes)
}

/// The body in one pose, at `blend` of the way through its step. What would hang below `lowest` lies there.
fn frozen(mut body: Body, blend: f32, lowest: f32) -> Body {
    let between = |start: Vec3, end: Vec3| start.lerp(end, blend).max(Vec3::MIN.with_y(lowest));
    let starts = body.poses.start.take();
    for (index, end) in body.poses.end.iter_mut().enumerate() {
        let start = starts.as_ref().map_or(*end, |starts| starts[index]);
        *end = PartPose {
            base: between(start.base, end.base),
            tip: between(start.tip, end.tip),
            normal: start.normal.lerp(end.normal, blend).normalize_or(end.normal),
            radii: [0, 1].map(|side| lerp(start.radii[side], end.radii[side], blend)),
            color: Color::mix(start.color(), end.color(), blend).to_bytes(),
            ..*end
        };
    }
    for FilledPolygon { corners, colors, .. } in &mut body.polygons {
        *colors = body::Poses::still(colors.start().mix(colors.end, blend));
        *corners = body::Poses::still(
            corners.start().iter().zip(&corners.end).map(|(start, end)| between(*start, *end)).collect(),
        );
    }
    body
}

fn triangulate(body: &Body, size: f32, is_rooted: bool, budget: usize) -> PlantMeshes {
    let (tubes, organs, mut meshes) = (Tubes::new(body, size, is_rooted), Organs::new(body), PlantMeshes::default());
    let for_wood = budget
        .saturating_sub(organs.wanted())
        .max((budget as f32 * WOOD_SHARE) as usize)
        .max(tubes::FEWEST)
        .min(budget);
    let markings = organs::solid_markings(body, (for_wood as f32 * MARKINGS_SHARE) as usize);
    let tolerance = tubes.tolerance_for(for_wood - markings.len() * organs::MARKING_TRIANGLES);
    tubes.add(tolerance, organs.wanted() == 0, &mut meshes);
    organs::add_markings(&markings, tolerance * tubes::AXIS_SHARE, &mut meshes.foliage);
    organs.add(budget.saturating_sub(meshes.triangles()), &mut meshes.foliage);
    meshes
}

#[cfg(test)]
mod tests;
