//! Keeps one entity per layer, and replaces only those whose figure has changed.

use std::sync::Arc;

use bevy::prelude::*;

use super::placement::Placement;
use crate::figures::Figure;
use crate::random::Key;
use crate::scene::{Composition, Scene};
use crate::settings::{Path, Problem};
use crate::world::{Clock, Extent, Origin, Pass, Seasons, Seed, StandsOn, Surroundings};

#[derive(Component, Default)]
pub struct Cast {
    members: Vec<Member>,
    /// The settings at the moment last followed.
    pub now: Arc<Composition>,
    /// The scene that the sweeps were found for.
    swept: Option<Arc<Composition>>,
    /// For each layer whose figure is animated, its extent over the scene.
    sweeps: Vec<Option<Sweep>>,
    /// For each layer, the least and the most that keyframes turn it.
    turns: Vec<Option<(f32, f32)>>,
}

struct Member {
    entity: Entity,
    role: Role,
}

/// All that a figure's entity is built from.
#[derive(Clone, PartialEq)]
struct Role {
    figure: Figure,
    key: Key,
    ground: Option<Entity>,
    aspect: f32,
    duration: f64,
    seasons: Option<Seasons>,
}

struct Sweep {
    roles: Vec<Role>,
    extent: Option<Extent>,
}

fn role(composition: &Composition, index: usize, ground: Option<Entity>) -> Role {
    Role {
        figure: composition.layers[index].figure.clone(),
        key: composition.layer_key(index),
        ground,
        aspect: composition.aspect(),
        duration: composition.duration,
        seasons: composition.seasons,
    }
}

fn spawn(world: &mut World, role: &Role, index: usize, surroundings: Surroundings) -> Entity {
    let mut entity = world.spawn((Seed(role.key), origin(index), surroundings));
    if let Some(ground) = role.ground {
        entity.insert(StandsOn(ground));
    }
    role.figure.clone().insert_into(&mut entity);
    entity.id()
}

fn origin(index: usize) -> Origin {
    Origin(Path::from("layers").with(index).with("figure"))
}

impl Cast {
    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.members.iter().map(|member| member.entity)
    }

    /// Makes the entities under `root` match the scene at `time`.
    pub fn follow(&mut self, world: &mut World, root: Entity, scene: &Scene, time: f64) -> Result<(), Vec<Problem>> {
        let whole = &scene.expanded;
        let mut now = whole.clone();
        if !whole.keyframes.is_empty() {
            let mut animated = whole.at(time);
            Some(animated.check_at(time)).filter(|problems| !problems.is_empty()).map_or(Ok(()), Err)?;
            now = Arc::new(animated);
        }
        if world.resource::<Pass>().draws && self.swept.as_ref().is_none_or(|swept| !Arc::ptr_eq(swept, whole)) {
            self.sweep(world, whole);
        }

        let mut leaving = std::mem::take(&mut self.members);
        for (index, layer) in now.layers.iter().enumerate() {
            let ground = layer.figure.ground().and_then(|name| Some(self.members.get(now.layer_named(name)?)?.entity));
            let role = role(&now, index, ground);
            // A figure that failed is built again: a limit it shared may have room by now.
            let kept = leaving.iter().position(|member| member.role == role && !has_failed(world, member.entity));
            let entity = match kept {
                Some(kept) => leaving.remove(kept).entity,
                None => spawn(world, &role, index, now.surroundings()),
            };
            let mut figure = world.entity_mut(entity);
            if kept.is_none() {
                figure.insert(ChildOf(root));
            }
            figure.insert(origin(index));
            if let Some(mut clock) = figure.get_mut::<Clock>() {
                clock.set_if_neq(Clock { time, progress: layer.progress(time, &now.surroundings()) });
            }
            if let Some(mut own) = figure.get_mut::<Surroundings>() {
                own.set_if_neq(now.surroundings());
            }
            self.members.push(Member { entity, role });
        }
        for member in leaving {
            world.despawn(member.entity);
        }
        self.now = now;
        Ok(())
    }

    /// Builds each animated figure at a number of moments, so that it can be fitted to them all.
    fn sweep(&mut self, world: &mut World, whole: &Arc<Composition>) {
        let mut times: Vec<_> = whole.sample_times().collect();
        times.sort_by(f64::total_cmp);
        let moments = times.into_iter().map(|time| whole.at(time));
        let moments: Vec<_> = moments.filter(|moment| moment.clone().check_at(0.0).is_empty()).collect();
        let turns = |index: usize| {
            let turns = moments.iter().map(|moment| moment.layers[index].turn);
            turns.clone().reduce(f32::min).zip(turns.reduce(f32::max))
        };
        self.turns = (0..whole.layers.len()).map(turns).collect();
        let mut known = std::mem::take(&mut self.sweeps);
        for (index, layer) in whole.layers.iter().enumerate() {
            let mut roles: Vec<_> = moments.iter().map(|moment| role(moment, index, None)).collect();
            roles.dedup();
            if roles.len() < 2 || layer.figure.spans_canvas() {
                self.sweeps.push(None);
                continue;
            }
            let same = known.iter_mut().find(|sweep| sweep.as_ref().is_some_and(|sweep| sweep.roles == roles));
            self.sweeps.push(same.and_then(Option::take).or_else(|| {
                let extents = roles.iter().filter_map(|role| {
                    let entity = spawn(world, role, index, whole.surroundings());
                    super::settle(world);
                    let extent = world.get::<Extent>(entity).copied();
                    world.despawn(entity);
                    extent
                });
                let extent = extents.reduce(|all, one| Extent { bounds: all.bounds.union(one.bounds), ..all });
                Some(Sweep { roles, extent })
            }));
        }
        self.swept = Some(whole.clone());
    }

    pub fn placements(&self, world: &World) -> Vec<Placement> {
        let mut placements: Vec<Placement> = Vec::with_capacity(self.members.len());
        for (index, (member, layer)) in self.members.iter().zip(&self.now.layers).enumerate() {
            let swept = self.sweeps.get(index).and_then(|sweep| sweep.as_ref()?.extent);
            let extent = swept.or_else(|| world.get::<Extent>(member.entity).copied());
            let turns = self.turns.get(index).copied().flatten().unwrap_or((layer.turn, layer.turn));
            let mut placement = Placement::new(layer, extent, turns, self.now.aspect());
            if let Some(ground) = layer.figure.ground().and_then(|name| placements.get(self.now.layer_named(name)?)) {
                placement.transform = ground.transform * placement.transform;
            }
            placements.push(placement);
        }
        placements
    }
}

fn has_failed(world: &World, figure: Entity) -> bool {
    let children = world.get::<Children>(figure).into_iter().flatten();
    children
        .chain([&figure])
        .any(|&entity| world.get::<crate::world::Findings>(entity).is_some_and(|findings| findings.failed()))
}
