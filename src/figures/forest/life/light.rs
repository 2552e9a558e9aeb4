//! Light: foliage casts shade, buds answer to it, and limbs that stay in it are shed.

use std::sync::Arc;

use bevy::prelude::*;
use rayon::prelude::*;

use super::land::{Land, Lands};
use super::skylight::{Foliage, Skylight};
use super::soil::Conditions;
use super::{Grove, LifeSystems, Rooted};
use crate::drawing::{lerp, smoothstep};
use crate::figures::forest::Stand;
use crate::plants::Skeleton;
use crate::plants::reffye::{Cut, Habitat, Nature, Reffye, Sense, Senses};
use crate::world::Grow;

/// The leaf area at a tip, in squares of its internode's length.
const LEAF_AREA: f32 = 0.7;
const CELLS_PER_HEIGHT: f32 = 9.0;

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<Rooted, Gloom>()
        .add_systems(Grow, (cast_shade, shed).chain().in_set(LifeSystems::Light));
}

/// For each limb, the steps since any tip that it carries had enough light.
#[derive(Component, Default)]
struct Gloom(Vec<u8>);

impl Nature {
    /// How fully it grows in this much light, from 0 to 1.
    pub(super) fn thriving(&self, light: f32) -> f32 {
        smoothstep(self.least_light() * 0.5, lerp(0.75, 0.25, self.tolerance), light)
    }

    fn least_light(&self) -> f32 {
        lerp(0.36, 0.06, self.tolerance)
    }
}

impl Grove {
    /// The share of the sky that is seen from a point of the forest's space.
    pub fn light_at(&self, point: Vec3) -> f32 {
        self.skylight.as_ref().map_or(1.0, |skylight| skylight.at(point).0)
    }
}

/// The standing limbs that carry no other.
fn tips(skeleton: &Skeleton) -> impl Iterator<Item = usize> {
    let mut is_tip: Vec<_> = (0..skeleton.limbs.len() as u32).map(|limb| skeleton.stands(limb)).collect();
    for (index, limb) in (0..).zip(&skeleton.limbs) {
        if let Some(parent) = is_tip.get_mut(limb.parent as usize).filter(|_| skeleton.stands(index)) {
            *parent = false;
        }
    }
    (0..is_tip.len()).filter(move |&limb| is_tip[limb])
}

fn cast_shade(
    lands: Lands,
    mut forests: Query<(Entity, &Stand, &mut Grove)>,
    plants: Query<(&Rooted, &Skeleton), With<Reffye>>,
) {
    for (entity, stand, mut grove) in &mut forests {
        let Some((land, shading)) =
            lands.get(entity).filter(|_| grove.is_stepping).and_then(|land| Some((land.forest, land.life.light?)))
        else {
            continue;
        };
        let living: Vec<_> = stand
            .trees
            .iter()
            .filter_map(|tree| plants.get(tree.plant).ok())
            .filter(|plant| plant.0.died.is_none())
            .collect();
        let foliage = living.par_iter().map(|(rooted, skeleton)| {
            let leaves = tips(skeleton).map(|tip| &skeleton.limbs[tip]).map(|limb| {
                let area = limb.tip.distance_squared(skeleton.tip(limb.parent)) * rooted.unit * rooted.unit;
                (rooted.foot + limb.tip * rooted.unit, area * LEAF_AREA * shading.density)
            });
            leaves.collect::<Vec<Foliage>>()
        });
        let (foliage, cell): (Vec<_>, _) = (foliage.collect(), (land.size / CELLS_PER_HEIGHT).max(1e-4));
        grove.skylight = Some(Arc::new(Skylight::new(foliage.iter().flatten(), cell)));
    }
}

type Shaded = (&'static ChildOf, &'static Skeleton, &'static mut Rooted, &'static mut Gloom, &'static mut Habitat);

fn shed(lands: Lands, groves: Query<&Grove>, mut plants: Query<Shaded, With<Reffye>>) {
    let plants: Vec<_> = plants.iter_mut().collect();
    plants.into_par_iter().for_each(|(forest, skeleton, mut rooted, mut gloom, mut habitat)| {
        let Some(grove) = groves.get(forest.parent()).ok().filter(|grove| grove.is_stepping && rooted.died.is_none())
        else {
            return;
        };
        let Some(shading) = lands.get(forest.parent()).and_then(|land| land.life.light) else { return };
        let mut is_lit = vec![false; skeleton.limbs.len()];
        for tip in tips(skeleton) {
            is_lit[tip] =
                grove.light_at(rooted.foot + skeleton.limbs[tip].tip * rooted.unit) >= rooted.nature.least_light();
        }
        gloom.0.resize(skeleton.limbs.len(), 0);
        for (index, limb) in skeleton.limbs.iter().enumerate().rev().filter(|(index, _)| skeleton.stands(*index as u32))
        {
            gloom.0[index] = if is_lit[index] { 0 } else { gloom.0[index].saturating_add(1) };
            let (lit, is_lost) = (is_lit[index], u32::from(gloom.0[index]) >= shading.patience);
            match is_lit.get_mut(limb.parent as usize) {
                Some(parent) => *parent |= lit,
                None if is_lost => rooted.die(grove.step),
                None => {}
            }
            habitat.cuts.extend(is_lost.then_some(Cut { limb: index as u32, wakes: false }));
        }
        // A plant that is lost as a whole falls, and does not wither limb by limb.
        if rooted.died.is_some() {
            habitat.cuts.clear();
        }
    });
}

/// What a plant's buds meet in this step.
pub(super) fn senses(land: &Land, grove: &Grove, rooted: &Rooted, ground: Conditions) -> Senses {
    let (skylight, seeking) = (grove.skylight.clone(), land.life.light.map_or(0.0, |shading| shading.seeking));
    let Rooted { foot, unit, nature, .. } = *rooted;
    Arc::new(move |place| {
        let (light, side) = skylight.as_ref().map_or((1.0, Vec3::ZERO), |skylight| skylight.at(foot + place * unit));
        // What cannot bear shade runs from it the hardest.
        let urge = seeking * (1.2 - 0.7 * nature.tolerance);
        Sense {
            light,
            vigour: nature.thriving(light) * ground.vigour,
            pull: (side * 1.9 + Vec3::Y * 0.6 * (1.0 - light)) * urge,
            stretch: ground.stretch * (1.0 + 0.4 * urge * (1.0 - light)),
        }
    })
}
