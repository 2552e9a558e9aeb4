//! Scenes inside another Bevy app.

#[cfg(feature = "render")]
mod bud_copies;
mod garden;
#[cfg(feature = "render")]
mod image;
mod in_world;
#[cfg(feature = "render")]
mod surfaces;

use bevy::prelude::*;

pub use self::garden::Gardening;
#[cfg(feature = "render")]
pub use self::{bud_copies::InPicture, image::SceneImage, surfaces::Surface};
use crate::scene::Scene;
use crate::stage::LayerEntities;

/// Lets an app load [`Scene`]s through its asset server, grow them under a [`SceneRoot`] and, with the feature
/// `render`, show them in a `SceneImage`.
///
/// Add it after Bevy's `DefaultPlugins`, or at least after its `AssetPlugin` and `TimePlugin`.
#[derive(Default)]
pub struct MathscapePlugin;

impl Plugin for MathscapePlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins((crate::scene::plugin, crate::figures::plugin, in_world::plugin));
        #[cfg(feature = "render")]
        app.add_plugins((crate::player::plugin, image::plugin));
    }
}

/// Grows a scene's plants as descendants of this entity, and follows every change of the asset.
#[derive(Component, Clone, Debug)]
#[require(Playhead, LayerEntities)]
pub struct SceneRoot(pub Handle<Scene>);

/// The moment that a [`SceneRoot`] shows.
#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub struct Playhead {
    /// Seconds into the scene. It may be set to any moment, earlier ones too.
    pub time: f64,
    /// Seconds of the scene per second of the app; 0 pauses.
    pub speed: f64,
}

impl Default for Playhead {
    fn default() -> Self {
        Self { time: 0.0, speed: 1.0 }
    }
}
