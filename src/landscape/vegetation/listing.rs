//! Lists a landscape's trees and single plants, each with the plant that shows it.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::super::Topography;
use super::super::settings::Landscape;
use super::super::woods::{Tree, Woodland};
use super::specimens::{Specimens, TREE_SPECIMENS};
use super::trees::{SUNK, shown_width};
use crate::plants::Formed;

pub struct ListedPlant {
    pub species: String,
    /// A tree's id. Single plants have none.
    pub id: Option<u32>,
    /// The entity of the plant that shows it.
    pub specimen: Entity,
    /// For that plant at a height of 1.
    pub transform: Transform,
}

/// Of a landscape that has been drawn. The trees of one species and habit are all shown by one specimen.
pub fn listed_plants(world: &mut World, landscape: Entity, written: &Landscape) -> Vec<ListedPlant> {
    let mut trees = world.query::<&Tree>();
    let Ok((settings, specimens, land, woodland)) =
        world.entity(landscape).get_components::<(&Landscape, &Specimens, &Topography, Option<&Woodland>)>()
    else {
        return Vec::new();
    };
    let placed = |translation, turns: f32, scale| Transform {
        translation,
        rotation: Quat::from_rotation_y(-TAU * turns),
        scale,
    };
    let singles = settings.plants.iter().zip(&written.plants).zip(specimens.singles.entities()).filter_map(
        |((own, written), specimen)| {
            let formed = world.get::<Formed>(specimen)?;
            let (root, height) =
                (Vec3::new(own.at.x, land.height(own.at), -own.at.y), own.height() * formed.scale * formed.height);
            Some(ListedPlant {
                species: written.figure.label().into(),
                id: None,
                specimen,
                transform: placed(root, own.heading / 360.0, Vec3::splat(height)),
            })
        },
    );
    let mut trees = Vec::from_iter(trees.iter(world).filter(|tree| tree.landscape == landscape));
    trees.sort_unstable_by_key(|tree| tree.id);
    let shared = Vec::from_iter(specimens.trees.entities());
    let trees = trees.into_iter().filter_map(|tree| {
        let individual =
            woodland?.stand.individuals.iter().filter(|_| tree.is_individual).find(|own| own.id == tree.id);
        let (habit, yaw) = individual.map_or((tree.habits[1], tree.yaw(tree.habits[1])), |own| (own.habit, own.yaw));
        let specimen = match specimens.individuals.get(&tree.id) {
            Some(own) => own.entities().next()?,
            None => *shared.get(
                tree.species.index * TREE_SPECIMENS.len() + TREE_SPECIMENS.iter().position(|own| own.0 == habit)?,
            )?,
        };
        let width = shown_width(tree, habit, world.get::<Formed>(specimen)?.form.as_ref()?.spread, 1);
        let transform =
            placed(tree.foot() - Vec3::Y * SUNK * tree.height(), yaw, Vec3::new(width, tree.height(), width));
        Some(ListedPlant { species: tree.species().into(), id: Some(tree.id), specimen, transform })
    });
    singles.chain(trees).collect()
}
