//! The fixed parts of the interface, one a file.

pub mod canvas;
pub mod handles;
pub mod layers;
mod notices;
pub mod timeline;
pub mod toolbar;
pub mod tools;
