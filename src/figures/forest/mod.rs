//! A forest: a weighted mix of plants, each a figure of its own with its own clock.

mod draw;
mod scatter;
mod settings;

use std::collections::HashMap;

use bevy::prelude::*;

pub use settings::{Forest, Member};

use self::scatter::{Plain, Plot};
use crate::limits::Claim;
use crate::random::Key;
use crate::settings::{Path, Problem};
use crate::world::{
    Clock, DrawSystems, Findings, Ground, Grow, GrowSystems, Measure, Origin, Pools, Seed, StandsOn, Stats,
    Surroundings, Terrain,
};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(draw::plugin)
        .add_systems(Grow, (sow.in_set(GrowSystems::Scatter), pace.in_set(GrowSystems::Pace)))
        .add_systems(Measure, sum.in_set(DrawSystems::Gather));
}

/// The trees of a forest, far to near.
#[derive(Component)]
#[require(draw::InView)]
pub struct Stand {
    trees: Vec<Tree>,
    _claim: Claim,
}

/// A plant on a plot. With `variety`, several trees share one plant.
struct Tree {
    plot: Plot,
    plant: Entity,
}

/// The share of its forest's growing time that passes before a plant comes up.
#[derive(Component)]
struct Germination(f64);

fn terrain<'a>(plain: &'a Plain, stands_on: Option<&StandsOn>, grounds: &'a Query<&Ground>) -> &'a dyn Terrain {
    match stands_on.and_then(|layer| grounds.get(layer.0).ok()) {
        Some(ground) => &*ground.0,
        None => plain,
    }
}

type Unsown =
    (Entity, &'static Forest, &'static Seed, &'static Origin, &'static Surroundings, Option<&'static StandsOn>);

fn sow(
    mut commands: Commands,
    mut forests: Query<(Unsown, &mut Findings), Added<Forest>>,
    grounds: Query<&Ground>,
    pools: Res<Pools>,
) {
    for ((entity, forest, seed, origin, surroundings, stands_on), mut findings) in &mut forests {
        let mut claim = pools.plants.claim();
        if let Err(exceeded) = claim.resize(forest.count.into()) {
            findings.add(Problem::limit("count", exceeded));
            continue;
        }
        let plain = Plain { forest, aspect: surroundings.aspect };
        let mut plots = scatter::plots(forest, terrain(&plain, stands_on, &grounds), seed.0);
        plots.sort_by(|a, b| b.place.y.total_cmp(&a.place.y));

        let mut plants = HashMap::new();
        let trees = plots.into_iter().map(|plot| {
            let key = forest.variety.map_or(plot.key, |variety| {
                seed.0.named("variety").child(plot.member as u64).child(plot.key.bits() % u64::from(variety))
            });
            let plant = *plants.entry(key).or_insert_with(|| {
                let origin = Origin(origin.0.join(&Path::from("species").with(plot.member).with("figure")));
                let figure = forest.species[plot.member].figure.clone();
                let mut plant = commands.spawn((
                    ChildOf(entity),
                    Seed(key),
                    origin,
                    surroundings.clone(),
                    germination(forest, key),
                ));
                plant.queue(|mut plant: EntityWorldMut| figure.insert_into(&mut plant)).id()
            });
            Tree { plot, plant }
        });
        let stand = Stand { trees: trees.collect(), _claim: claim };
        commands.entity(entity).insert(stand);
    }
}

fn germination(forest: &Forest, key: Key) -> Germination {
    Germination(forest.germination * key.named("germination").stream().chance())
}

type Paced = (&'static Forest, &'static Clock, &'static Surroundings, &'static Children);
type Restless = Or<(Changed<Clock>, Changed<Surroundings>, Added<Stand>)>;

fn pace(
    forests: Query<Paced, Restless>,
    mut plants: Query<(&Germination, &mut Clock, &mut Surroundings), Without<Forest>>,
) {
    for (forest, clock, surroundings, children) in &forests {
        let mut plants = plants.iter_many_mut(children);
        while let Some((germination, mut own, mut own_surroundings)) = plants.fetch_next() {
            // Early plants finish somewhat earlier, and all by the layer's end.
            let span = 1.0 - germination.0.midpoint(forest.germination);
            let progress =
                if clock.progress >= 1.0 { 1.0 } else { ((clock.progress - germination.0) / span).clamp(0.0, 1.0) };
            own.set_if_neq(Clock { progress, ..*clock });
            own_surroundings.set_if_neq(surroundings.clone());
        }
    }
}

fn sum(mut forests: Query<(&Stand, &mut Stats)>, plants: Query<(&Clock, &Stats), Without<Stand>>) {
    for (stand, mut stats) in &mut forests {
        let up = stand.trees.iter().filter_map(|tree| plants.get(tree.plant).ok());
        let up: Vec<_> = up.filter(|(clock, _)| clock.progress > 0.0).map(|(_, stats)| stats).collect();
        stats.set("plants", up.len());
        for key in ["segments", "buds", "died"] {
            stats.set(key, up.iter().filter_map(|plant| plant.0.get(key)?.as_u64()).sum::<u64>());
        }
    }
}
