//! Plants. A model grows a [`Skeleton`], a [`Style`] gives that a body, and the body is lit and projected into marks, or
//! made into a mesh.

mod anatomy;
mod body;
mod cache;
mod draw;
mod form;
mod geometry;
pub mod grass;
pub mod inflorescence;
mod lighting;
pub mod lsystem;
pub mod matrix_tree;
mod mesh;
mod model;
mod plant;
mod projection;
mod pruning;
pub mod recursion_tree;
pub mod reffye;
pub mod replacement;
mod self_shadow;
mod silhouette;
mod skeleton;
mod style;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
pub mod vga;

#[cfg(feature = "render")]
pub use body::inflated;
pub use form::{FormKind, Formed};
pub use mesh::{
    GAME_TRIANGLES, GamePlant, LevelOfDetail, PlantMeshes, TEXTURE_SIDE, meshes, real_height, stated_height,
};
pub use model::PlantKind;
pub use plant::Plant;
pub use pruning::{Pruned, Pruning};
pub use skeleton::{Growth, Limb, Morph, MorphSource, Organ, OrganKind, Polygon, Skeleton, Span, SphereOrDisc};
pub use style::Style;

use crate::limits::Exceeded;
use crate::settings::Problem;

/// For a limit that a plant meets by its sheer size, whatever its style.
fn too_many_segments(exceeded: Exceeded) -> Problem {
    Problem::from(exceeded).help("grow fewer or smaller plants, or allow more with --raise-limits")
}
