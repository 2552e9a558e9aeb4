//! Generations: grown plants flower and seed, seedlings come up where there is light and room,
//! and old plants die.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::land::{Land, Lands};
use super::settings::Generations;
use super::{Grove, LifeSystems, Rooted, soil};
use crate::drawing::heading;
use crate::figures::forest::Stand;
use crate::figures::forest::scatter::Plot;
use crate::random::Key;
use crate::world::Grow;

/// Plants that differ more than this in height do not compete for room.
const STOREY: f32 = 3.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Grow, live_and_die.in_set(LifeSystems::Generations));
}

fn live_and_die(lands: Lands, mut forests: Query<(Entity, &Stand, &mut Grove)>, mut plants: Query<&mut Rooted>) {
    for (entity, stand, mut grove) in &mut forests {
        let Some(land) = lands.get(entity).filter(|_| grove.is_stepping) else { continue };
        let Some(generations) = land.life.generations else { continue };
        let (mut stems, mut fallen) = (Vec::new(), Vec::new());
        for tree in &stand.trees {
            let Some(mut rooted) = plants.get_mut(tree.plant).ok().filter(|rooted| rooted.died.is_none()) else {
                continue;
            };
            let age = grove.step - rooted.born;
            if age as f32 > rooted.nature.lifespan as f32 * (0.7 + 0.6 * tree.plot.key.named("lifespan").unit()) {
                rooted.die(grove.step);
                continue;
            }
            stems.push((rooted.foot, tree.plot.height));
            if age >= rooted.youth {
                fallen.extend(seeds(&land, &grove, &generations, &tree.plot, &rooted));
            }
        }
        // In no order of place, or the farthest seeds would get all the room.
        fallen.sort_by_key(|seed| seed.key.bits());
        let step = grove.step;
        for seed in fallen {
            let (foot, room) = (land.in_space(seed.place), seed.height * generations.spacing);
            let crowds = |&(other, height): &(Vec3, f32)| {
                foot.distance(other) < room && (1.0 / STOREY..STOREY).contains(&(height / seed.height))
            };
            if stand.trees.len() + grove.seeds.len() < generations.most as usize && !stems.iter().any(crowds) {
                stems.push((foot, seed.height));
                grove.seeds.push((step, seed));
            }
        }
    }
}

/// Those of a plant's seeds in this step that land where they could grow.
fn seeds(land: &Land, grove: &Grove, generations: &Generations, parent: &Plot, rooted: &Rooted) -> Vec<Plot> {
    let key: Key = parent.key.named("seeds").child(grove.step.into());
    // A crown in the shade bears few flowers.
    let flowering = rooted.nature.thriving(grove.light_at(rooted.foot + Vec3::Y * parent.height * 0.85));
    let count = (generations.seeds * rooted.nature.fertility * flowering + key.unit()) as u64;
    let seeds = (0..count).map(|index| key.child(index)).filter_map(|key| {
        let mut random = key.stream();
        // Most fall near, and a few far.
        let flight =
            heading(TAU * random.unit()) * parent.height * generations.reach * -libm::logf(1.0 - random.unit());
        let seed = land.plot(parent.member, land.beside(parent.place, flight), key).filter(|seed| land.allows(seed))?;
        let in_light = rooted.nature.thriving(grove.light_at(land.in_space(seed.place)));
        (random.unit() < in_light * in_light * soil::conditions(land, grove, seed.place, &rooted.nature).fit)
            .then_some(seed)
    });
    seeds.collect()
}
