//! A forest: a weighted mix of plants, each a figure of its own with its own clock.

mod draw;
pub mod life;
mod scatter;
mod settings;
mod shade;

use std::collections::HashMap;

use bevy::prelude::*;

#[cfg(feature = "sandbox")]
pub use draw::InView;
pub use settings::{Forest, Member};

use self::scatter::{Plain, Plot};
use crate::limits::Claim;
use crate::random::Key;
use crate::settings::{Path, Problem};
use crate::world::{
    Clock, Draw, DrawSystems, Findings, Ground, Grow, GrowSystems, Measure, Origin, Pools, Seed, StandsOn, Stats,
    Surroundings, Terrain,
};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((draw::plugin, life::plugin))
        .add_systems(Grow, (sow.in_set(GrowSystems::Scatter), pace.in_set(GrowSystems::Pace)))
        .add_systems(Grow, suggest_fewer_plants.after(GrowSystems::Step))
        .add_systems(Draw, suggest_fewer_plants.in_set(DrawSystems::Gather))
        .add_systems(Measure, sum.in_set(DrawSystems::Gather));
}

/// The trees of a forest, far to near.
#[derive(Component)]
#[require(draw::InView)]
pub struct Stand {
    trees: Vec<Tree>,
    claim: Claim,
}

/// A plant on a plot. With `variety`, several trees share one plant.
struct Tree {
    plot: Plot,
    plant: Entity,
    /// How far it has fallen and faded, from 0 to 1, and the step by which it is gone.
    fallen: f32,
    gone_by: Option<u32>,
}

impl Tree {
    fn new(plot: Plot, plant: Entity) -> Self {
        Self { plot, plant, fallen: 0.0, gone_by: None }
    }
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
    mut forests: Query<(Unsown, &mut Findings), Without<Stand>>,
    grounds: Query<&Ground>,
    pools: Res<Pools>,
) {
    for ((entity, forest, seed, origin, surroundings, stands_on), mut findings) in &mut forests {
        // Ground is missing while a limit keeps it from being built.
        if forest.life.is_some() || findings.failed() || stands_on.is_some_and(|layer| !grounds.contains(layer.0)) {
            continue;
        }
        let mut claim = pools.plants.claim();
        if let Err(exceeded) = claim.resize(forest.count.into()) {
            findings.add(Problem::limit("count", exceeded));
            continue;
        }
        let plain = Plain { forest, aspect: surroundings.aspect };
        let mut plots = scatter::plots(forest, terrain(&plain, stands_on, &grounds), plain.aspect, seed.0);
        plots.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        if plots.len() < forest.count as usize {
            let cause = format!("the ground has room for only {} of the {} plants", plots.len(), forest.count);
            findings.add(Problem::warning("count", cause).mend("widen `altitude`, `slope`, `across` or `depth`"));
        }

        let mut plants = HashMap::new();
        let trees = plots.into_iter().map(|plot| {
            let key = forest.variety.filter(|_| !plot.planted).map_or(plot.key, |variety| {
                seed.0.named("variety").child(plot.member as u64).child(plot.key.bits() % u64::from(variety))
            });
            let plant = *plants.entry(key).or_insert_with(|| {
                spawn_plant(
                    &mut commands,
                    (entity, origin),
                    forest,
                    surroundings,
                    (plot.member, key),
                    germination(forest, key),
                )
            });
            Tree::new(plot, plant)
        });
        let stand = Stand { trees: trees.collect(), claim };
        commands.entity(entity).insert(stand);
    }
}

/// Spawns a plant of the forest's species `member`, with whatever keeps its time.
fn spawn_plant(
    commands: &mut Commands,
    (parent, origin): (Entity, &Origin),
    forest: &Forest,
    surroundings: &Surroundings,
    (member, key): (usize, Key),
    timekeeper: impl Bundle,
) -> Entity {
    let origin = Origin(origin.0.join(&Path::from("species").with(member).with("figure")));
    let figure = forest.species[member].figure.clone();
    let mut plant = commands.spawn((ChildOf(parent), Seed(key), origin, surroundings.clone(), timekeeper));
    plant.queue(|mut plant: EntityWorldMut| figure.insert_into(&mut plant)).id()
}

fn germination(forest: &Forest, key: Key) -> Germination {
    Germination(forest.germination * key.named("germination").stream().chance())
}

/// Adds to a limit that one of a forest's plants has met the remedy that only the forest knows.
fn suggest_fewer_plants(mut plants: Query<(&ChildOf, &mut Findings)>, forests: Query<&Forest>) {
    for (parent, mut findings) in plants.iter_mut().filter(|plant| plant.1.failed()) {
        let hint = match forests.get(parent.parent()) {
            Ok(Forest { life: None, variety: None, .. }) => {
                "lower the forest's `count`, or set its `variety` to repeat a few plants; or "
            }
            Ok(Forest { life: None, .. }) => "lower the forest's `variety`; or ",
            Ok(_) => "lower the forest's `count` and `life.generations.most`; or ",
            Err(_) => continue,
        };
        for mut problem in std::mem::take(&mut *findings).problems().iter().cloned() {
            let is_limit = problem.is_limit();
            if let Some(mend) = problem.mend.as_mut().filter(|mend| is_limit && !mend.starts_with(hint)) {
                mend.insert_str(0, hint);
            }
            findings.add(problem);
        }
    }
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
