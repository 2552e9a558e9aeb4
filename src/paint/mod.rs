//! Painters for files. They know marks and nothing of models.

mod palette;
pub mod pixels;
pub mod plotter;
pub mod svg;

pub use palette::Palette;
