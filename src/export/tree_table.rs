//! The trees of a scene's landscape, as a table.

use bevy::prelude::{Entity, World};

use super::atomic_file::{Output, WriteError};
use crate::error::Error;
use crate::landscape::{Landscape, Tree, write_table};
use crate::settings::Problem;
use crate::stage::Stage;

/// Of several landscapes with woods, that of the first.
pub fn write(output: &mut Output, stage: &mut Stage, time: f64) -> Result<(), WriteError> {
    let has_woods = |layer: &crate::scene::Layer| {
        layer.figure.get::<Landscape>().is_some_and(|landscape| landscape.woods.is_some())
    };
    let no_woods =
        || Problem::error("", "the scene has no trees to list").help("a .csv file lists the `woods` of a Landscape");
    let layer = stage.scene().expanded.layers.iter().position(has_woods).ok_or_else(|| Error::from(no_woods()))?;
    stage.measure(time)?;
    let landscape = stage.layers().nth(layer);
    write_of(output, stage.world(), landscape)
}

pub fn write_of(output: &mut Output, world: &mut World, landscape: Option<Entity>) -> Result<(), WriteError> {
    let mut trees = world.query::<&Tree>();
    Ok(write_table(output, trees.iter(world).filter(|tree| Some(tree.landscape()) == landscape).collect())?)
}
