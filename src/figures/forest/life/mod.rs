//! A living forest. Its plants take their growth steps together, and between two steps the parts
//! that the scene opted into have their say, each a plugin: the gardener, generations and light.
//!
//! Every step is a pure function of the one before, so going back in time replays from the start.

mod gardener;
mod generations;
mod land;
mod light;
mod settings;
mod skylight;
mod soil;

use std::sync::Arc;

use bevy::prelude::*;

pub use settings::Life;
#[cfg(feature = "sandbox")]
pub use settings::{Act, Event, Sowing};

pub use self::land::Land;
use self::land::Lands;
use self::skylight::Skylight;
use self::soil::Watering;
use super::scatter::{self, Plot};
use super::{Forest, Stand, Tree, draw};
use crate::figures::Figure;
use crate::limits::{Exceeded, LIFE_STEPS};
use crate::plants::reffye::{Habitat, Nature};
use crate::settings::Problem;
use crate::world::{
    Clock, DrawSystems, Extent, Findings, Grow, GrowSystems, Measure, Origin, Pass, Pools, Stats, Surroundings,
};

/// The steps over which a dead plant falls and fades.
const FALLING: u32 = 5;
/// With `germination` at 1, the first plants come up over this many steps.
const FIRST_SPRING: f64 = 12.0;
/// The steps in which a plant grows up, if its model has no steps of this kind.
const USUAL_YOUTH: u32 = 8;

pub(super) fn plugin(app: &mut App) {
    use LifeSystems::*;
    app.configure_sets(
        Grow,
        (Gardener, Generations, Light).chain().after(begin_step).before(end_step).in_set(GrowSystems::Pace),
    )
    .add_systems(Grow, (begin_step, end_step, show_moment).chain().in_set(GrowSystems::Pace))
    .add_systems(Measure, count_species.in_set(DrawSystems::Gather))
    .add_plugins((gardener::plugin, generations::plugin, light::plugin, soil::plugin));
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum LifeSystems {
    Gardener,
    Generations,
    Light,
}

/// The state of a living forest.
#[derive(Component, Default)]
pub struct Grove {
    /// The steps that have begun.
    step: u32,
    /// Whether this run of the schedule is the start of one.
    is_stepping: bool,
    /// Seeds in the ground, each with the step in which it comes up.
    seeds: Vec<(u32, Plot)>,
    skylight: Option<Arc<Skylight>>,
    waterings: Vec<Watering>,
}

/// A plant of a living forest.
#[derive(Component)]
#[require(Habitat)]
struct Rooted {
    /// The foot of its stem, in the forest's space.
    foot: Vec3,
    /// The forest's lengths per length of its own, once its extent is known.
    unit: f32,
    nature: Nature,
    /// The steps that it takes to grow up.
    youth: u32,
    born: u32,
    /// The step in which it began to fall.
    died: Option<u32>,
}

impl Rooted {
    fn die(&mut self, step: u32) {
        self.died.get_or_insert(step);
    }
}

fn nature(figure: &Figure) -> Nature {
    if let Figure::Reffye(plant) = figure { plant.nature } else { Nature::default() }
}

impl Life {
    /// The steps that have passed at `time`, with a part of the one under way.
    fn steps_at(&self, time: f64, surroundings: &Surroundings) -> f64 {
        f64::from(self.head_start) + surroundings.growing_time(time.max(0.0)) * self.pace
    }
}

fn first_seeds(land: &Land) -> Vec<(u32, Plot)> {
    let plots = scatter::plots(land.forest, land.terrain(), land.aspect, land.key).into_iter();
    plots
        .map(|plot| {
            (1 + (super::germination(land.forest, plot.key).0 * FIRST_SPRING) as u32, soil::best_suited(land, plot))
        })
        .collect()
}

type Living = (Entity, &'static Clock, Option<&'static mut Grove>, Option<&'static mut Stand>, &'static mut Findings);

fn begin_step(
    mut commands: Commands,
    lands: Lands,
    mut forests: Query<Living, With<Forest>>,
    mut pass: ResMut<Pass>,
    pools: Res<Pools>,
) {
    for (entity, clock, grove, stand, mut findings) in &mut forests {
        let Some(land) = lands.get(entity).filter(|_| !findings.failed()) else { continue };
        let due = land.life.steps_at(clock.time, land.surroundings).ceil() as u64;
        let (Some(mut grove), Some(mut stand)) = (grove.filter(|grove| u64::from(grove.step) <= due), stand) else {
            let mut claim = pools.plants.claim();
            if findings
                .keep(claim.resize(land.forest.count.into()).map_err(|exceeded| Problem::limit("count", exceeded)))
                .is_some()
            {
                let grove = Grove { seeds: first_seeds(&land), ..default() };
                commands.entity(entity).despawn_children().insert((grove, Stand { trees: Vec::new(), claim }));
                pass.again = true;
            }
            continue;
        };
        let behind = LIFE_STEPS.admit(due - u64::from(grove.step)).map_err(|exceeded| {
            Problem::limit("life", exceeded).mend(exceeded.remedy("life.pace`, `life.head_start` or `--time"))
        });
        grove.is_stepping = findings.keep(behind).is_some() && u64::from(grove.step) < due;
        if grove.is_stepping {
            (grove.step, pass.again) = (grove.step + 1, true);
            let step = grove.step;
            let fallen = stand.trees.extract_if(.., |tree| tree.gone_by.is_some_and(|gone_by| gone_by <= step));
            fallen.for_each(|tree| commands.entity(tree.plant).despawn());
        }
    }
}

type Ending = (Entity, &'static Origin, &'static mut Grove, &'static mut Stand, &'static mut Findings);

/// Tells each plant what it meets in this step, and has the seeds that are due come up.
fn end_step(
    mut commands: Commands,
    lands: Lands,
    mut forests: Query<Ending>,
    mut plants: Query<(&mut Rooted, &mut Habitat, Option<&Extent>)>,
) {
    for (entity, origin, grove, stand, mut findings) in &mut forests {
        let Some(land) = lands.get(entity).filter(|_| grove.is_stepping) else { continue };
        let (grove, stand) = (grove.into_inner(), stand.into_inner());
        for tree in &mut stand.trees {
            let Ok((mut rooted, mut habitat, extent)) = plants.get_mut(tree.plant) else { continue };
            rooted.unit = extent.map_or(0.0, |extent| draw::unit(&tree.plot, extent));
            tree.gone_by = rooted.died.map(|died| died + FALLING);
            if rooted.died.is_none() {
                let ground = soil::conditions(&land, grove, tree.plot.place, &rooted.nature);
                (habitat.senses, habitat.steps_due) =
                    (light::senses(&land, grove, &rooted, ground), grove.step - rooted.born);
            }
        }
        findings.keep(
            sprout(&mut commands, (entity, origin), &land, grove, stand)
                .map_err(|exceeded| Problem::limit("count", exceeded)),
        );
    }
}

fn sprout(
    commands: &mut Commands,
    parent: (Entity, &Origin),
    land: &Land,
    grove: &mut Grove,
    stand: &mut Stand,
) -> Result<(), Exceeded> {
    stand.claim.resize((stand.trees.len() + grove.seeds.len()) as u64)?;
    let step = grove.step;
    for (_, plot) in grove.seeds.extract_if(.., |seed| seed.0 <= step) {
        let figure = &land.forest.species[plot.member].figure;
        let youth = if let Figure::Reffye(plant) = figure { plant.steps + 1 } else { USUAL_YOUTH };
        let rooted = Rooted {
            foot: land.in_space(plot.place),
            unit: 0.0,
            nature: nature(figure),
            youth,
            born: step,
            died: None,
        };
        let plant =
            super::spawn_plant(commands, parent, land.forest, land.surroundings, (plot.member, plot.key), rooted);
        stand.trees.push(Tree::new(plot, plant));
    }
    stand.trees.sort_by(|a, b| b.plot.depth.total_cmp(&a.plot.depth));
    Ok(())
}

type Shown = (&'static Rooted, &'static mut Habitat, &'static mut Clock, &'static mut Surroundings);

/// Sets each plant to the moment between two steps that is to be seen.
fn show_moment(
    mut forests: Query<(&Forest, &Clock, &Surroundings, &Grove, &mut Stand)>,
    mut plants: Query<Shown, Without<Forest>>,
) {
    for (forest, clock, surroundings, grove, mut stand) in &mut forests {
        let Some(life) = &forest.life else { continue };
        let now = life.steps_at(clock.time, surroundings).min(grove.step.into());
        for tree in &mut stand.trees {
            let Ok((rooted, mut habitat, mut own_clock, mut own_surroundings)) = plants.get_mut(tree.plant) else {
                continue;
            };
            let since = |step: u32| now - f64::from(step - 1);
            habitat.age = since(rooted.born) as f32;
            tree.fallen = rooted.died.map_or(0.0, |died| (since(died) / f64::from(FALLING)).clamp(0.0, 1.0) as f32);
            let lived = rooted.died.map_or(since(rooted.born), |died| f64::from(died - rooted.born));
            own_clock
                .set_if_neq(Clock { time: clock.time, progress: (lived / f64::from(rooted.youth)).clamp(0.0, 1.0) });
            own_surroundings.set_if_neq(surroundings.clone());
        }
    }
}

fn count_species(mut forests: Query<(&Forest, &Grove, &Stand, &mut Stats)>) {
    for (forest, grove, stand, mut stats) in &mut forests {
        let of_species = |member| stand.trees.iter().filter(|tree| tree.plot.member == member).count();
        stats.set("step", grove.step);
        stats.set("by_species", (0..forest.species.len()).map(of_species).collect::<Vec<_>>());
    }
}

#[cfg(test)]
mod tests;
