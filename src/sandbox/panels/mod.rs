//! The parts of the interface, one a file.

pub mod canvas;
pub mod timeline;
