//! Looks into the simulation: where the buds are, the one under the pointer, and overlays of all buds and of the shade.

use bevy::ecs::entity::EntityHashSet;
use bevy::math::Affine2;
use bevy::prelude::*;

use crate::drawing::{Color, DrawLayer, Drawing, Item, Mark, MarkBatch, Marks, Primitive, Sway};
use crate::forest::Forest;
use crate::forest::{ForestGround, ForestState};
use crate::forest::{Instance, Instances};
use crate::plants::reffye::{Bud, Habitat, LiveBuds, LocalConditions, Reffye};
use crate::plants::{Growth, Skeleton};
use crate::stage::Stage;
use crate::world::{Environment, Items, OtherSides, PlantSize, Seed, Viewpoint, WindState};

/// The buds of plants that are less high than this many pixels could not be told apart.
const SMALLEST_PLANT: f32 = 40.0;
const MOST_BUDS: usize = 300_000;
/// In pixels: a bud's dot in the overlay, and how near the pointer must be to it.
const BUD_RADIUS: f32 = 1.3;
const POINTER_REACH: f32 = 8.0;
/// A bud of less vigour counts as shaded.
const SHADED_VIGOUR: f32 = 0.5;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Probe {
    /// In canvas units.
    pub pointer: Option<Vec2>,
    pub shows_buds: bool,
    pub shows_shade: bool,
    pub lists_buds: bool,
    /// Lists what a pointer can be aimed at; and with that, the limbs of the plants.
    pub lists_targets: bool,
    pub lists_limbs: bool,
    /// A layer that is a landscape, and the view that stands in for its own.
    pub looking: Option<(usize, crate::landscape::Vantage)>,
    /// The id of a tree of its woods, whose year is told.
    pub followed: Option<u32>,
    pub overlay: crate::landscape::Overlay,
}

/// The live buds of one plant, each with its place on the canvas.
pub struct PlantBuds {
    pub plant: Entity,
    pub buds: Vec<(Bud, Vec2)>,
}

/// One place where a plant is seen.
#[derive(Clone, Copy)]
struct PlantOnCanvas {
    plant: Entity,
    side: usize,
    /// From the units of the plant's items to those of its layer, and from there to the canvas.
    to_layer: Affine2,
    to_canvas: Affine2,
    wind: Option<WindState>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BudState {
    Growing,
    Sleeping,
    Shaded,
    Resting,
}

impl BudState {
    pub const ALL: [Self; 4] = [Self::Growing, Self::Sleeping, Self::Shaded, Self::Resting];

    pub fn color(self) -> Color {
        Color::hex(match self {
            Self::Growing => 0xf4ff5a,
            Self::Sleeping => 0x4db4ff,
            Self::Shaded => 0xff4a3a,
            Self::Resting => 0xf0f0f0,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct BudInfo {
    /// On the canvas.
    pub at: Vec2,
    pub bud: Bud,
    pub state: BudState,
    pub light: f32,
    /// In the next step, as is the other.
    pub branch_chance: f64,
    pub death_chance: f64,
}

impl Probe {
    /// Adds the overlays to the drawing that the stage has just made. Gives the bud under the pointer, and the list of all.
    pub fn inspect(&self, stage: &mut Stage, drawing: &mut Drawing) -> (Option<BudInfo>, Vec<PlantBuds>) {
        if self.pointer.is_none() && !(self.shows_buds || self.shows_shade || self.lists_buds) {
            return (None, Vec::new());
        }
        let transform = |index| {
            Some(drawing.draw_layers.iter().find(|part| part.layer == index && !part.items.is_empty())?.transform)
        };
        let layers: Vec<_> =
            stage.layers().enumerate().filter_map(|(index, layer)| Some((layer, transform(index)?))).collect();
        let (world, pixel) = (&*stage.world(), 1.0 / drawing.view.scale);
        let mut marks = Vec::new();
        if self.shows_shade {
            marks.extend(layers.iter().filter_map(|&(layer, to_canvas)| shade(world, layer, to_canvas)).flatten());
        }
        let is_wanted = |bounds: Option<Rect>| {
            let is_large = bounds.is_none_or(|bounds| bounds.height() > SMALLEST_PLANT * pixel);
            is_large
                && (self.shows_buds || self.pointer.is_some_and(|at| bounds.is_none_or(|bounds| bounds.contains(at))))
        };
        let sightings = || layers.iter().flat_map(|&(layer, to_canvas)| sightings(world, layer, to_canvas));
        let wanted = sightings().filter(|(_, bounds)| is_wanted(*bounds));
        let buds: Vec<_> =
            wanted.filter_map(|(sighting, _)| bud_infos(world, sighting)).flatten().take(MOST_BUDS).collect();
        // A plant that is repeated is listed where it is nearest.
        let mut listed = EntityHashSet::new();
        let nearest = self
            .lists_buds
            .then(sightings)
            .into_iter()
            .flatten()
            .rev()
            .filter(|(sighting, _)| listed.insert(sighting.plant));
        let plants = nearest
            .filter_map(|(sighting, _)| {
                Some(PlantBuds { plant: sighting.plant, buds: bud_places(world, sighting)?.collect() })
            })
            .collect();
        if self.shows_buds {
            marks.extend(buds.iter().map(|info| Mark::disc(info.at, BUD_RADIUS * pixel, info.state.color())));
        }
        if !marks.is_empty() {
            let items = vec![Item::Marks(MarkBatch::new(Marks::still(marks)))];
            drawing.draw_layers.push(DrawLayer::new(Affine2::IDENTITY, items));
        }
        let distance = |info: &BudInfo| self.pointer.map_or(f32::MAX, |pointer| info.at.distance(pointer));
        let near = buds.into_iter().filter(|info| distance(info) < POINTER_REACH * pixel);
        (near.min_by(|a, b| distance(a).total_cmp(&distance(b))), plants)
    }
}

/// Of a layer's plants, from far to near. Those that stand on ground come with their bounds on the canvas.
fn sightings(world: &World, layer: Entity, to_canvas: Affine2) -> Vec<(PlantOnCanvas, Option<Rect>)> {
    let own = PlantOnCanvas {
        plant: layer,
        side: 0,
        to_layer: Affine2::IDENTITY,
        to_canvas,
        wind: world.get(layer).copied(),
    };
    let Some(placed) = world.get::<Instances>(layer) else { return vec![(own, None)] };
    let sighting = |&Instance { plant, side, transform, bounds, .. }: &Instance| {
        let bounds = Rect::from_corners(to_canvas.transform_point2(bounds.min), to_canvas.transform_point2(bounds.max));
        // A single plant's items have been taken into the ground's units already.
        (if plant == layer { own } else { PlantOnCanvas { plant, side, to_layer: transform, ..own } }, Some(bounds))
    };
    placed.plants.iter().filter(|instance| instance.opacity > 0.0).map(sighting).collect()
}

/// Each live bud with its place on the canvas.
fn bud_places(
    world: &World,
    PlantOnCanvas { plant, side, to_layer, to_canvas, wind }: PlantOnCanvas,
) -> Option<impl Iterator<Item = (Bud, Vec2)>> {
    let plant = world.get_entity(plant).ok()?;
    let (live_buds, skeleton, growth, &PlantSize(size)) =
        plant.get_components::<(&LiveBuds, &Skeleton, &Growth, &PlantSize)>().ok()?;
    let Item::Marks(batch) = plant.get::<Items>()?.0.last()? else { return None };
    let sides = 1 + plant.get::<OtherSides>().map_or(0, |others| others.0.len());
    let (to_view, to_layer) = (plant.get::<Viewpoint>()?.side(side, sides).to_view(), to_layer * batch.transform);
    let sway = wind.map(|wind| wind.sway(to_layer, size)).unwrap_or_default();
    let buds = live_buds.buds.iter().filter_map(|&bud| world.get::<Bud>(bud));
    Some(buds.filter(|bud| skeleton.left_of(bud.limb) == 1.0).map(move |&bud| {
        let limb = &skeleton.limbs[bud.limb as usize];
        let place = skeleton.tip(limb.parent).lerp(limb.tip, (growth.age - limb.born).clamp(0.0, 1.0));
        let swayed = sway.moved((to_view * place).truncate(), Sway::flex_at((place / size).length_squared()));
        (bud, (to_canvas * to_layer).transform_point2(swayed))
    }))
}

fn bud_infos(world: &World, sighting: PlantOnCanvas) -> Option<impl Iterator<Item = BudInfo>> {
    let (species, habitat) = (world.get::<Reffye>(sighting.plant)?, world.get::<Habitat>(sighting.plant));
    Some(bud_places(world, sighting)?.map(move |(bud, at)| {
        let local = habitat.map_or(LocalConditions::OPEN, |habitat| (habitat.condition_field)(bud.place()));
        let state = match bud.age() {
            _ if bud.is_resting(species) => BudState::Resting,
            _ if local.vigour < SHADED_VIGOUR => BudState::Shaded,
            0 => BudState::Growing,
            _ => BudState::Sleeping,
        };
        let (branch_chance, death_chance) = bud.chances_in(species, local);
        BudInfo { at, bud, state, light: local.light, branch_chance, death_chance }
    }))
}

/// The shade on a living forest's floor.
fn shade(world: &World, layer: Entity, to_canvas: Affine2) -> Option<Vec<Mark>> {
    const SAMPLES: UVec2 = UVec2::new(90, 28);
    const SHADE: Color = Color::hex(0x1c1478);
    const DEEPEST_OPACITY: f32 = 0.6;
    /// The half-width of a sample's glow, in spacings, and its height as a share of its width.
    const GLOW_REACH: f32 = 1.6;
    const GLOW_FLATNESS: f32 = 0.7;
    let forest = world.get_entity(layer).ok()?;

    let (land, state) = (
        ForestGround::new(
            forest.get::<Forest>()?,
            forest.get::<Seed>()?.0,
            forest.get::<Environment>()?,
            forest.get()?,
        )?,
        forest.get::<ForestState>()?,
    );
    let places = (0..SAMPLES.element_product())
        .rev()
        .map(|index| (UVec2::new(index % SAMPLES.x, index / SAMPLES.x).as_vec2() + 0.5) / SAMPLES.as_vec2());
    let glows = places.filter_map(|place| {
        let sample = land.terrain().sample(place).filter(|sample| sample.seen.hidden_below.is_none())?;
        let (center, reach) =
            (to_canvas.transform_point2(sample.seen.root), Vec2::X * land.aspect / SAMPLES.x as f32 * GLOW_REACH);
        let color = SHADE.with_alpha(DEEPEST_OPACITY * (1.0 - state.light_at(land.space().position(place))));
        Some(Mark::outline(Primitive::Glow, center - reach, center + reach, reach.x * GLOW_FLATNESS, color))
    });
    Some(glows.collect())
}
