//! Sets a forest's plants on their ground, far ones first.

use bevy::math::Affine2;
use bevy::prelude::*;

use super::scatter::{Plain, Plot};
use super::shade::{Canopy, Shade, TOWERING, skyline};
use super::{Forest, Stand, Tree};
use crate::drawing::{Color, Fill, Floor, Item, Marks, Placed, placement, scale_of, smoothstep};
use crate::world::{
    Breeze, Clock, Draw, DrawSystems, Extent, Ground, Items, Lens, Site, StandsOn, Stature, Surroundings, Terrain,
};

const DEAD_WOOD: Color = Color::hex(0x7a6242);

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Draw, (aim.in_set(DrawSystems::Aim), gather.in_set(DrawSystems::Gather)));
}

/// The trees that are in view, far to near.
#[derive(Component, Default)]
pub struct InView(Vec<Sighting>);

struct Sighting {
    plant: Entity,
    site: Site,
    /// From the plant's units to the forest's.
    transform: Affine2,
    /// The grown plant, in the forest's units.
    bounds: Rect,
    tint: Color,
    casts_shade: bool,
    /// Below 1 as a dead plant fades.
    opacity: f32,
}

impl InView {
    /// Each plant, with the transform from its units to the forest's and its grown bounds there.
    #[cfg(feature = "sandbox")]
    pub fn plants(&self) -> impl Iterator<Item = (Entity, Affine2, Rect)> {
        self.0.iter().map(|sighting| (sighting.plant, sighting.transform, sighting.bounds))
    }
}

/// The forest's lengths per length of a plant on the nearest ground.
pub fn unit(plot: &Plot, extent: &Extent) -> f32 {
    // By height, unless the plant is so flat that it would come out huge.
    let size = extent.bounds.size();
    plot.height / size.y.max(size.x * 0.6).max(f32::MIN_POSITIVE)
}

/// `tallest` is the height of the forest's tallest plant; what grows beneath that casts no shade.
fn sight(tree: &Tree, terrain: &dyn Terrain, extent: &Extent, tallest: f32) -> Option<Sighting> {
    let site = terrain.site(tree.plot.place)?;
    let scale = unit(&tree.plot, extent) * site.scale;
    let side = if tree.plot.key.bits().is_multiple_of(2) { 1.0 } else { -1.0 };
    let transform = placement(scale, tree.plot.lean + side * 1.4 * tree.fallen.powi(3), site.root);
    let bounds = Rect::from_corners(site.root + extent.bounds.min * scale, site.root + extent.bounds.max * scale);
    let casts_shade = tree.plot.height * TOWERING > tallest;
    let tint = behind(tree.plot.tint, DEAD_WOOD.with_alpha(0.6 * smoothstep(0.0, 0.4, tree.fallen)));
    let opacity = (1.0 - smoothstep(0.55, 1.0, tree.fallen)).powi(3);
    let sighting = Sighting { plant: tree.plant, site, transform, bounds, tint, casts_shade, opacity };
    (scale > 0.0 && scale.is_finite()).then_some(sighting)
}

type Viewed = (&'static Forest, &'static Stand, &'static Surroundings, Option<&'static StandsOn>, &'static Lens);

fn aim(
    mut commands: Commands,
    mut forests: Query<(Viewed, &mut InView)>,
    grounds: Query<&Ground>,
    extents: Query<&Extent>,
) {
    for ((forest, stand, surroundings, stands_on, lens), mut in_view) in &mut forests {
        let plain = Plain { forest, aspect: surroundings.aspect };
        let terrain = super::terrain(&plain, stands_on, &grounds);
        let tallest = stand.trees.iter().map(|tree| tree.plot.height).fold(0.0, f32::max);
        in_view.0 = stand
            .trees
            .iter()
            .filter_map(|tree| sight(tree, terrain, extents.get(tree.plant).ok()?, tallest))
            .collect();

        // A plant that is repeated is dressed for its largest appearance.
        let mut largest = bevy::ecs::entity::EntityHashMap::<f32>::default();
        let seen = lens.visible();
        for sighting in &in_view.0 {
            // Water may mirror what is above the picture, so only the sides cull.
            let in_picture = sighting.bounds.max.x > seen.min.x && sighting.bounds.min.x < seen.max.x;
            let scale = scale_of(sighting.transform) * if in_picture { lens.scale() } else { lens.scale().min(256.0) };
            largest.entry(sighting.plant).and_modify(|most| *most = most.max(scale)).or_insert(scale);
        }
        let lenses = largest
            .into_iter()
            .map(|(plant, scale)| (plant, Lens { to_pixels: Affine2::from_scale(Vec2::splat(scale)), ..*lens }));
        commands.insert_batch(lenses.collect::<Vec<_>>());
    }
}

type Gathering = (
    &'static Forest,
    &'static InView,
    &'static Surroundings,
    Option<&'static StandsOn>,
    Option<&'static Breeze>,
    &'static mut Items,
);

fn gather(
    mut forests: Query<Gathering, With<Lens>>,
    plants: Query<(&Items, &Clock), Without<Forest>>,
    statures: Query<&Stature>,
    grounds: Query<&Ground>,
) {
    for (forest, in_view, surroundings, stands_on, breeze, mut items) in &mut forests {
        let up = in_view.0.iter().filter_map(|sighting| Some((sighting, plants.get(sighting.plant).ok()?)));
        let up: Vec<_> = up.filter(|(_, (_, clock))| clock.progress > 0.0).collect();
        let light = &surroundings.light;
        let ground = stands_on.and_then(|layer| grounds.get(layer.0).ok());
        let casting = up.iter().filter(|(sighting, _)| forest.shadows > 0.0 && sighting.casts_shade);
        let shades: Vec<_> = casting
            .filter_map(|(own, (_, clock))| {
                Shade::new(&own.site, own.bounds.size(), clock.progress as f32 * own.opacity, light)
            })
            .map(|shade| ground.map_or(shade, |ground| shade.under(|x| skyline(&*ground.0, x / surroundings.aspect))))
            .collect();
        let dark = light.shade.brightened(0.15);
        items.0.clear();
        if !shades.is_empty() {
            let pools = shades.iter().flat_map(|shade| shade.marks(dark.with_alpha(forest.shadows)));
            items.0.push(Item::Marks(Placed::new(Marks::still(pools.collect()))));
        }
        let canopy = Canopy::new(&shades);
        for (sighting, (own, _)) in up {
            let Sighting { site, bounds, tint, .. } = sighting;
            let shaded =
                (0.8 * forest.shadows * canopy.over(site.root, bounds.height())).max(0.38 * (1.0 - site.sunlight));
            let veils = [dark.with_alpha(shaded), surroundings.haze.veil(site.distance, site.altitude)];
            let veil = veils.into_iter().fold(*tint, behind);
            let first = items.0.len();
            items.0.extend(own.0.iter().map(|item| planted(item, sighting, veil)));
            if let Some((breeze, stature)) = breeze.zip(statures.get(sighting.plant).ok()) {
                breeze.blow(&mut items.0[first..], *stature);
            }
        }
    }
}

/// The one veil that does what two do, one behind the other.
fn behind(far: Color, near: Color) -> Color {
    let together = 1.0 - (1.0 - near.a) * (1.0 - far.a);
    far.mix(near, near.a / together.max(f32::MIN_POSITIVE)).with_alpha(together)
}

fn planted(item: &Item, sighting: &Sighting, veil: Color) -> Item {
    match item {
        Item::Marks(placed) => {
            let own_floor =
                placed.floor.map(|floor| Floor { point: sighting.transform.transform_point2(floor.point), ..floor });
            let floor = sighting.site.hidden_below.or(own_floor);
            Item::Marks(Placed {
                transform: sighting.transform * placed.transform,
                veil,
                floor,
                opacity: sighting.opacity,
                ..placed.clone()
            })
        }
        Item::Fill(fill) => {
            let mut paint = fill.paint;
            paint.colors = paint.colors.map(|color| color.veiled(veil).with_alpha(color.a * sighting.opacity));
            Item::Fill(Fill { shape: fill.shape.clone(), transform: sighting.transform * fill.transform, paint })
        }
        other => other.clone(),
    }
}
