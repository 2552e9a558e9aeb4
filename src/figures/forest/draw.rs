//! Sets a forest's plants on their ground, far ones first.

use bevy::math::Affine2;
use bevy::prelude::*;

use super::scatter::Plain;
use super::{Forest, Stand, Tree};
use crate::drawing::{Color, Fill, Floor, Form, Item, Mark, Marks, Placed, smoothstep};
use crate::world::{
    Clock, Draw, DrawSystems, Extent, Ground, Items, Lens, Light, Site, StandsOn, Surroundings, Terrain,
};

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
}

fn sight(tree: &Tree, terrain: &dyn Terrain, extent: &Extent) -> Option<Sighting> {
    let site = terrain.site(tree.plot.place)?;
    let size = extent.bounds.size();
    // By height, unless the plant is so flat that it would come out huge.
    let scale = tree.plot.height * site.scale / size.y.max(size.x * 0.6).max(f32::MIN_POSITIVE);
    let transform = Affine2::from_cols(Vec2::X * scale, Vec2::Y * scale, site.root);
    let bounds = Rect::from_corners(site.root + extent.bounds.min * scale, site.root + extent.bounds.max * scale);
    (scale > 0.0 && scale.is_finite()).then_some(Sighting { plant: tree.plant, site, transform, bounds })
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
        in_view.0 = stand.trees.iter().filter_map(|tree| sight(tree, terrain, extents.get(tree.plant).ok()?)).collect();

        // A plant that is repeated is dressed for its largest appearance.
        let mut largest = bevy::ecs::entity::EntityHashMap::<f32>::default();
        let seen = lens.visible();
        for sighting in &in_view.0 {
            // Water may mirror what is above the picture, so only the sides cull.
            let in_picture = sighting.bounds.max.x > seen.min.x && sighting.bounds.min.x < seen.max.x;
            let scale =
                sighting.transform.matrix2.x_axis.x * if in_picture { lens.scale() } else { lens.scale().min(256.0) };
            largest.entry(sighting.plant).and_modify(|most| *most = most.max(scale)).or_insert(scale);
        }
        let lenses = largest
            .into_iter()
            .map(|(plant, scale)| (plant, Lens { to_pixels: Affine2::from_scale(Vec2::splat(scale)), ..*lens }));
        commands.insert_batch(lenses.collect::<Vec<_>>());
    }
}

type Gathering = (&'static Forest, &'static InView, &'static Surroundings, &'static mut Items);

fn gather(mut forests: Query<Gathering, With<Lens>>, plants: Query<(&Items, &Clock), Without<Forest>>) {
    for (forest, in_view, surroundings, mut items) in &mut forests {
        let up = in_view.0.iter().filter_map(|sighting| Some((sighting, plants.get(sighting.plant).ok()?)));
        let up: Vec<_> = up.filter(|(_, (_, clock))| clock.progress > 0.0).collect();
        items.0.clear();
        if forest.shadows > 0.0 {
            let cast = up
                .iter()
                .flat_map(|(sighting, (_, clock))| shadow(sighting, clock, &surroundings.light, forest.shadows));
            items.0.push(Item::Marks(Placed::new(Marks::still(cast.collect()))));
        }
        for (sighting, (own, _)) in up {
            let veil = veil(&sighting.site, surroundings);
            items.0.extend(own.0.iter().map(|item| planted(item, sighting, veil)));
        }
    }
}

/// The haze in front of a site, over the land's shadow on it.
fn veil(site: &Site, surroundings: &Surroundings) -> Color {
    let haze = surroundings.haze.veil(site.distance, site.altitude);
    let shade = surroundings.light.shade.brightened(0.16).with_alpha(0.45 * (1.0 - site.sunlight));
    let together = 1.0 - (1.0 - haze.a) * (1.0 - shade.a);
    shade.mix(haze, haze.a / together.max(f32::MIN_POSITIVE)).with_alpha(together)
}

fn planted(item: &Item, sighting: &Sighting, veil: Color) -> Item {
    match item {
        Item::Marks(placed) => {
            let own_floor =
                placed.floor.map(|floor| Floor { point: sighting.transform.transform_point2(floor.point), ..floor });
            let floor = sighting.site.hidden_below.or(own_floor);
            Item::Marks(Placed { transform: sighting.transform * placed.transform, veil, floor, ..placed.clone() })
        }
        Item::Fill(fill) => {
            let mut paint = fill.paint;
            paint.colors = paint.colors.map(|color| color.veiled(veil));
            Item::Fill(Fill { shape: fill.shape.clone(), transform: sighting.transform * fill.transform, paint })
        }
        other => other.clone(),
    }
}

/// A soft pool of shade thrown away from the light, and a darker one where the trunk meets the ground.
fn shadow(sighting: &Sighting, clock: &Clock, light: &Light, depth: f32) -> [Mark; 2] {
    let grown = smoothstep(0.0, 1.0, clock.progress as f32);
    let (root, size) = (sighting.site.root, sighting.bounds.size() * grown);
    let towards = light.towards();
    let throw = (Vec2::new(-towards.x, towards.z * 0.1) / towards.y.max(0.45)) * size.min_element() * 0.2;
    let shows = if sighting.site.hidden_below.is_some() { 0.0 } else { 1.0 - 0.7 * sighting.site.distance };
    let color = light.shade.brightened(0.13).with_alpha(depth * grown * shows);
    let pool = |center: Vec2, reach: f32, half_width| {
        Mark::outline(Form::Glow, center - Vec2::X * reach, center + Vec2::X * reach, half_width, color)
    };
    [pool(root + throw, size.x * 0.6 + throw.x.abs(), size.x * 0.075), pool(root, size.x * 0.16, size.x * 0.022)]
}
