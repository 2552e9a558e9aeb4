//! Painters for files. They know marks and nothing of models.

pub mod pixels;
