//! Woods that live. Each tree is an entity, and the systems here take all of them through one year, or one event, at a time.
//!
//! Nothing depends on the order of the entities: chance comes from a tree's id, and sums are exact. Nothing here knows a camera.

mod census;
mod disturbance;
mod fire;
mod growth;
mod habit;
mod individual;
mod light;
mod plot;
mod report;
mod sample;
mod seeding;
mod settings;
mod sites;
mod snapshots;
mod species;
mod stand;
mod table;
#[cfg(test)]
mod tests;
mod tree;
mod woodland;

use std::sync::Arc;

use bevy::prelude::*;
use rayon::prelude::*;

#[cfg(feature = "editor")]
pub use self::census::Stocking;
pub use self::fire::{Fire, SCAR_YEARS};
pub use self::habit::Crowding;
use self::habit::Neighbours;
pub use self::individual::{Individual, LimbCut};
pub use self::plot::{Calendar, Plot};
#[cfg(feature = "editor")]
pub use self::report::ListedTree;
#[cfg(feature = "render")]
pub use self::report::WoodsReport;
pub use self::sample::SampleStand;
pub use self::settings::{Undergrowth, WeightedPlant, Woods};
pub use self::species::{Species, crown_radius};
pub use self::stand::Stand;
pub use self::table::write_table;
pub use self::tree::{DeadTree, Death, Habit, Tree};
use self::woodland::Step;
pub use self::woodland::{Conditions, Woodland, admit, living_extent};
use crate::settings::Problem;
use crate::world::{Diagnostics, DrawSystems, Grow, GrowSystems, Measure, Stats};

pub(super) fn plugin(app: &mut App) {
    let step = (disturb, shed_seed, share_light, grow, take_habits, die, take_census, renew).chain();
    app.add_systems(Grow, (woodland::establish, woodland::plan, step).chain().in_set(GrowSystems::Scatter))
        .add_systems(Measure, measure.in_set(DrawSystems::Emit));
}

/// Of one landscape, among so many that have woods.
fn own<'a>(trees: &'a mut Query<&mut Tree>, woodland: &Woodland, woodlands: usize) -> Vec<&'a mut Tree> {
    crate::platform::yield_now();
    let mut own = Vec::with_capacity(woodland.count);
    trees
        .iter_mut()
        .filter(|tree| woodlands == 1 || tree.landscape == woodland.plot.landscape)
        .for_each(|tree| own.push(tree.into_inner()));
    own
}

/// Has `work` done for each woodland that is taking a year, given its number and the trees.
fn in_year(
    mut woodlands: Query<&mut Woodland>,
    mut trees: Query<&mut Tree>,
    work: impl Fn(&mut Woodland, u32, &mut [&mut Tree]),
) {
    let count = woodlands.count();
    for mut woodland in &mut woodlands {
        if let Some(Step::Year(number)) = woodland.step {
            let mut trees = own(&mut trees, &woodland, count);
            work(&mut woodland, number, &mut trees);
        }
    }
}

fn disturb(mut woodlands: Query<&mut Woodland>, mut trees: Query<&mut Tree>) {
    let count = woodlands.count();
    for woodland in woodlands.iter_mut().filter(|woodland| matches!(woodland.step, Some(Step::Dabs(_) | Step::Fire(_))))
    {
        let mut trees = own(&mut trees, &woodland, count);
        let Woodland { plot, stand, dabs, step, seedlings, .. } = woodland.into_inner();
        let year = plot.year(stand.year.unwrap_or(0));
        match *step {
            Some(Step::Fire(index)) => {
                stand.acted_at = stand.fires[index].advances_at();
                stand.burn(&year, index, &mut trees);
            }
            Some(Step::Dabs(end)) => {
                let (mut places, first) = (Vec::new(), stand.acted);
                for run in dabs[first..end].chunk_by(|a, b| a.stroke.index == b.stroke.index) {
                    let mut reached = disturbance::reached(run, &mut trees, &mut places);
                    for dab in run {
                        (stand.acted, stand.acted_at) = (stand.acted + 1, Some(dab.time));
                        // A stroke has missed only if all its dabs have.
                        match stand
                            .act(&year, &dabs[..stand.acted], &mut reached)
                            .map(|planted| seedlings.extend(planted))
                        {
                            Ok(()) => _ = stand.missed.remove(&dab.stroke.index),
                            Err(why) => stand.missed.extend((dab.number == 0).then_some((dab.stroke.index, why))),
                        }
                    }
                }
            }
            _ => {}
        }
    }
}

fn shed_seed(woodlands: Query<&mut Woodland>, trees: Query<&mut Tree>) {
    in_year(woodlands, trees, |woodland, year, trees| {
        woodland.seeds = woodland.plot.year(year).seeds(&woodland.stand, trees)
    });
}

fn share_light(woodlands: Query<&mut Woodland>, trees: Query<&mut Tree>) {
    in_year(woodlands, trees, |woodland, _, trees| light::share_out(trees, &mut woodland.seeds, woodland.plot.extent));
}

fn grow(woodlands: Query<&mut Woodland>, trees: Query<&mut Tree>) {
    in_year(woodlands, trees, |woodland, year, trees| {
        let year = woodland.plot.year(year);
        trees.par_iter_mut().for_each(|tree| year.grow(tree));
    });
}

fn take_habits(woodlands: Query<&mut Woodland>, trees: Query<&mut Tree>) {
    in_year(woodlands, trees, |woodland, year, trees| {
        let neighbours = Neighbours::new(trees, woodland.plot.extent);
        trees.par_iter_mut().for_each(|tree| neighbours.shape(tree));
        if !woodland.stand.individuals.is_empty() {
            for tree in trees.iter().filter(|tree| tree.is_individual) {
                let own = woodland.stand.individuals.iter_mut().filter(|own| own.id == tree.id);
                own.for_each(|own| own.follow(tree, neighbours.crowding(tree), year));
            }
        }
    });
}

fn die(woodlands: Query<&mut Woodland>, trees: Query<&mut Tree>) {
    in_year(woodlands, trees, |Woodland { plot, stand, .. }, year, trees| {
        let year = plot.year(year);
        let dying = trees.par_iter_mut().filter(|tree| year.kills(tree)).map(|tree| {
            tree.is_dead = true;
            tree.clone()
        });
        stand.turn_year(&year, dying.collect());
    });
}

fn take_census(woodlands: Query<&mut Woodland>, trees: Query<&mut Tree>) {
    in_year(woodlands, trees, |Woodland { plot, stand, .. }, year, trees| {
        if stand.censuses.is_due(year) {
            Arc::make_mut(&mut stand.censuses).take(year, trees, plot.regime.species.len(), plot.hectares());
        }
    });
}

/// Takes the dead out of the world, and brings the seedlings into it.
fn renew(
    mut commands: Commands,
    mut woodlands: Query<(&mut Woodland, &mut Diagnostics)>,
    trees: Query<(Entity, &Tree)>,
) {
    for (woodland, mut diagnostics) in woodlands.iter_mut().filter(|(woodland, _)| woodland.step.is_some()) {
        let Woodland { plot, stand, step, seeds, seedlings, count, claim, .. } = woodland.into_inner();
        if let Some(Step::Year(number)) = *step {
            let year = plot.year(number);
            *seedlings = if number == 0 { year.first_seedlings() } else { year.seedlings(std::mem::take(seeds)) };
            stand.admit(seedlings);
        }
        let dead = trees.iter().filter(|(_, tree)| tree.is_dead && tree.landscape == plot.landscape);
        let dead = Vec::from_iter(dead.map(|(entity, _)| entity));
        *count = (*count + seedlings.len()).saturating_sub(dead.len());
        let room = claim.resize(*count as u64).map_err(|exceeded| Problem::limit("land.width", exceeded));
        if diagnostics.keep(room).is_some() {
            woodland::exchange(&mut commands, dead, std::mem::take(seedlings));
        }
    }
}

fn measure(
    mut landscapes: Query<(Entity, Option<&Woodland>, &mut Stats), With<super::Landscape>>,
    trees: Query<&Tree>,
) {
    for (landscape, woodland, mut stats) in &mut landscapes {
        let species = woodland.map_or(&[][..], |woodland| &woodland.plot.regime.species);
        let mut counts = vec![0_u64; species.len()];
        trees.iter().filter(|tree| tree.landscape == landscape).for_each(|tree| counts[tree.species.index] += 1);
        stats.set("year", woodland.and_then(|woodland| woodland.stand.year).unwrap_or(0));
        stats.set("trees", counts.iter().sum::<u64>());
        stats.set("by_species", counts);
    }
}
