//! De Reffye growth: in each step, each live bud branches, dies or sleeps, by chances that depend
//! on its order (de Reffye and others, 1988, as Anne M. Burns tells it).
//!
//! A live bud is an entity. Finished wood is plain data on the plant, which keeps its buds in
//! lineage order, so nothing depends on the order of entities.

mod bud;
mod habitat;
mod settings;
mod survey;

use bevy::prelude::*;
use rayon::prelude::*;

pub use bud::Bud;
pub use habitat::{Cut, Habitat, Nature, Sense, Senses};
pub use settings::Reffye;

use self::bud::Fate;
use super::{Growth, Limb, Organ, OrganKind, Skeleton};
use crate::limits::{Claim, Exceeded};
use crate::settings::Problem;
use crate::world::{Clock, DrawSystems, Findings, Grow, GrowSystems, Measure, Pass, Pools, Seed, Stats};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((survey::plugin, habitat::plugin))
        .add_systems(Grow, germinate.in_set(GrowSystems::Build))
        .add_systems(Grow, (draw_fates, meet_fates).chain().in_set(GrowSystems::Step))
        .add_systems(Measure, count.in_set(DrawSystems::Emit));
}

/// The living part of a plant.
#[derive(Component)]
#[component(on_discard = shed_buds)]
pub struct Crown {
    pub buds: Vec<Entity>,
    /// The growth steps taken.
    step: u32,
    /// The stage from which the skeleton does not change.
    still_from: f32,
    died: u64,
    /// What each bud does in the step under way.
    fates: Vec<Fate>,
    bud_steps: u64,
    claims: [Claim; 3],
}

fn shed_buds(mut world: bevy::ecs::world::DeferredWorld, hook: bevy::ecs::lifecycle::HookContext) {
    let buds = world.get_mut::<Crown>(hook.entity).map(|mut crown| std::mem::take(&mut crown.buds));
    world.commands().queue(|world: &mut World| {
        for bud in buds.into_iter().flatten() {
            world.despawn(bud);
        }
    });
}

/// The trunk internode grows in the first stage, and each step's internodes in one more.
fn stage(species: &Reffye, clock: &Clock) -> f32 {
    (clock.progress * f64::from(species.steps + 1)) as f32
}

fn steps_due(species: &Reffye, clock: &Clock) -> u32 {
    (stage(species, clock).ceil() as u32).saturating_sub(1)
}

fn internode(bud: &Bud, parent: u32, step: u32) -> Limb {
    Limb {
        tip: bud.place,
        parent,
        born: step as f32,
        radius: 0.0,
        key: bud.key.bits() as u32,
        order: bud.order,
        drawn: true,
    }
}

type Seedling = (Entity, &'static Reffye, &'static Seed, &'static Clock, Option<&'static Crown>, Has<Habitat>);

/// Starts new plants, and starts again those whose clock has gone back.
fn germinate(mut commands: Commands, plants: Query<Seedling, Changed<Clock>>, pools: Res<Pools>) {
    for (plant, species, seed, clock, crown, has_habitat) in &plants {
        if crown.is_none_or(|crown| !has_habitat && crown.step > steps_due(species, clock)) {
            let bud = Bud::first(species, seed.0);
            let skeleton = Skeleton { limbs: vec![internode(&bud, Limb::ROOT, 0)], ..default() };
            let (buds, claims) = (
                vec![commands.spawn(bud).id()],
                [&pools.buds, &pools.segments, &pools.bud_steps].map(|pool| pool.claim()),
            );
            let crown = Crown { buds, step: 0, still_from: 1.0, died: 0, fates: Vec::new(), bud_steps: 0, claims };
            commands.entity(plant).insert((crown, skeleton, species.style.clone()));
        }
        if !has_habitat {
            commands.entity(plant).insert(Growth { stage: stage(species, clock) });
        }
    }
}

type Deciding = (
    &'static Reffye,
    &'static Clock,
    Option<&'static Habitat>,
    &'static Skeleton,
    &'static mut Crown,
    &'static mut Findings,
);

fn draw_fates(mut plants: Query<Deciding>, buds: Query<&Bud>) {
    for (species, clock, habitat, skeleton, crown, mut findings) in &mut plants {
        let due = habitat.map_or_else(|| steps_due(species, clock), |habitat| habitat.steps_due);
        if crown.step >= due || crown.buds.is_empty() || findings.failed() {
            continue;
        }
        let crown = crown.into_inner();
        crown.step = if habitat.is_some() { due } else { crown.step + 1 };
        let step = crown.step;
        let fate = |&bud| match (buds.get(bud), habitat) {
            (Ok(bud), Some(habitat)) => bud.fate_in(species, habitat, step),
            (Ok(bud), None) => bud.fate(species, step),
            (Err(_), _) => Fate::Die { flowers: false },
        };
        crown.fates = crown.buds.par_iter().with_min_len(4096).map(fate).collect();
        if let Err(exceeded) = crown.make_room(skeleton) {
            findings.add(Problem::limit("steps", exceeded));
            crown.fates.clear();
        }
    }
}

impl Crown {
    /// Claims what the drawn fates will need, before any of it is allocated.
    fn make_room(&mut self, skeleton: &Skeleton) -> Result<(), Exceeded> {
        let (mut sprouts, mut staying) = (0, 0);
        for fate in &self.fates {
            match fate {
                Fate::Branch(count) => sprouts += u64::from(*count),
                Fate::Sleep | Fate::Wait => staying += 1,
                Fate::Die { .. } => {}
            }
            self.bud_steps += u64::from(*fate != Fate::Wait);
        }
        let needs = [sprouts + staying, skeleton.limbs.len() as u64 + sprouts, self.bud_steps];
        self.claims.iter_mut().zip(needs).try_for_each(|(claim, need)| claim.resize(need))
    }
}

type Due = (Entity, &'static Reffye, Option<&'static Habitat>, &'static mut Crown, &'static mut Skeleton);

/// Buds that are dealt with together: few enough to stay in the processor's cache.
const BATCH: usize = 2048;

/// Exclusive, so that buds are spawned in batches and not one command at a time.
fn meet_fates(world: &mut World, plants: &mut QueryState<Due>, buds: &mut QueryState<&mut Bud>) {
    let due: Vec<_> = plants.iter(world).filter(|plant| !plant.3.fates.is_empty()).map(|plant| plant.0).collect();
    for plant in due {
        world.resource_mut::<Pass>().again = true;
        let Ok((_, species, habitat, mut crown, mut skeleton)) = plants.get_mut(world, plant) else { continue };
        let (species, senses, step) = (species.clone(), habitat.map(|habitat| habitat.senses.clone()), crown.step);
        let mut wood = std::mem::take(skeleton.bypass_change_detection());
        let (entities, fates) = (std::mem::take(&mut crown.buds), std::mem::take(&mut crown.fates));
        let before = wood.limbs.len() + wood.organs.len();

        let (mut living, mut sprouted, mut children, mut died) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (entities, fates) in entities.chunks(BATCH).zip(fates.chunks(BATCH)) {
            for (&entity, &fate) in entities.iter().zip(fates) {
                let Ok(mut bud) = buds.get_mut(world, entity) else { continue };
                match fate {
                    Fate::Sleep | Fate::Wait => {
                        bud.sleep(fate == Fate::Sleep);
                        living.push(entity);
                        continue;
                    }
                    Fate::Branch(count) => {
                        let sense = senses.as_ref().map_or(Sense::OPEN, |senses| senses(bud.place));
                        for place in 0..count {
                            let mut child =
                                bud.child(&species, bud.next_step(), place, count).drawn_by(sense, bud.place);
                            child.limb = wood.limbs.len() as u32;
                            wood.limbs.push(internode(&child, bud.limb, step));
                            children.push(child);
                        }
                    }
                    Fate::Die { flowers } => {
                        wood.organs.extend(flowers.then(|| flower(&bud, step)));
                        died += 1;
                    }
                }
                world.despawn(entity);
            }
            sprouted.extend(world.spawn_batch(children.drain(..)));
        }
        living.append(&mut sprouted);

        let Ok((.., mut crown, mut skeleton)) = plants.get_mut(world, plant) else { continue };
        if wood.limbs.len() + wood.organs.len() > before {
            crown.still_from = crown.still_from.max(step as f32 + 1.0);
            skeleton.set_changed();
        }
        (crown.buds, *skeleton.bypass_change_detection()) = (living, wood);
        crown.died += died;
    }
}

fn flower(bud: &Bud, step: u32) -> Organ {
    let heading = bud.heading.truncate().normalize_or(Vec2::Y);
    Organ { kind: OrganKind::Flower, limb: bud.limb, heading, size: 1.0, born: step as f32, key: bud.key.bits() as u32 }
}

fn count(mut plants: Query<(&Crown, &Skeleton, &mut Stats)>) {
    for (crown, skeleton, mut stats) in &mut plants {
        stats.set("segments", (0..skeleton.limbs.len() as u32).filter(|&limb| skeleton.stands(limb)).count());
        stats.set("buds", crown.buds.len());
        stats.set("died", crown.died);
    }
}
