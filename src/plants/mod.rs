//! Plant models. Each grows a [`Skeleton`], and one shared [`Style`] turns any skeleton into marks.

mod dress;
mod geometry;
pub mod grass;
pub mod inflorescence;
pub mod lsystem;
pub mod matrix_tree;
mod nursery;
pub mod recursion_tree;
pub mod reffye;
pub mod replacement;
mod skeleton;
mod style;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
pub mod vga;

use bevy::prelude::*;

pub use skeleton::{Growth, Limb, Morph, Organ, OrganKind, Polygon, Skeleton, Source, Span};
pub use style::Style;

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins(grass::plugin);
    app.add_plugins((reffye::plugin, dress::plugin));
    app.add_plugins((
        nursery::plugin::<inflorescence::Inflorescence>,
        nursery::plugin::<lsystem::LSystem>,
        nursery::plugin::<matrix_tree::MatrixTree>,
        nursery::plugin::<recursion_tree::RecursionTree>,
        nursery::plugin::<replacement::Replacement>,
    ));
}
