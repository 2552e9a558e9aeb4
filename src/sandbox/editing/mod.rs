//! The scene that is being edited, and its life on disk. Nothing here draws.

mod document;
pub mod garden;
mod history;
pub mod keys;
pub mod layers;
pub mod presets;
mod shelf;
pub mod variations;
mod watcher;

pub use document::{Document, Saving};
pub use shelf::{Shelf, Unsaved};
pub use watcher::Watcher;

#[cfg(test)]
mod tests;
