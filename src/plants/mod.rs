//! Plant models. Each grows a [`Skeleton`], and one shared [`Style`] turns any skeleton into marks.

mod dress;
pub mod grass;
pub mod reffye;
mod skeleton;
mod style;

use bevy::prelude::*;

pub use skeleton::{Growth, Limb, Organ, OrganKind, Skeleton, Span};
pub use style::Style;

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins(grass::plugin);
    app.add_plugins((reffye::plugin, dress::plugin));
}
