//! Land, sky and water. They are drawn in canvas units and span the canvas.

pub mod ridge;
pub mod sky;

use bevy::prelude::*;

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((ridge::plugin, sky::plugin));
}
