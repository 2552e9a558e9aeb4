//! Mathscape grows recursion into pictures: forests, landscapes and patterns, from RON scenes.
//!
//! To paint a scene without a window, put it on a [`Stage`]:
//!
//! ```
//! use mathscape::{Scene, Stage};
//!
//! let scene = Scene::from_ron(r#"(size: (160, 90), layers: [(figure: Species("oak"))])"#)?;
//! let picture = Stage::new(scene).render(5.0)?;
//! assert_eq!(picture.size(), (160, 90));
//! # Ok::<(), mathscape::Error>(())
//! ```
//!
//! To grow one inside a Bevy app, add [`MathscapePlugin`], load a [`Scene`] through the asset
//! server, spawn a [`SceneRoot`], and query its [`Bud`]s. The built-in scenes are the assets
//! `embedded://mathscape/NAME.ron`. To show it, add a `SceneImage`, which needs the feature `render`.

#![warn(missing_docs)]
#![deny(unsafe_code)]
#![cfg_attr(
    not(feature = "sandbox"),
    allow(dead_code, unused_imports, reason = "some of the core is there for the window")
)]

// Each group imports only from those above it, as docs/architecture.md lists and a test enforces.
mod platform;

mod drawing;
mod limits;
mod mesh;
mod random;

mod settings;
mod text;

mod error;
mod line_art;
mod world;

mod paint;

mod land;
mod patterns;
mod plants;

mod forest;
mod landscape;

mod figures;
mod import;

mod scene;

mod invent;

mod stage;

mod export;
#[cfg(feature = "render")]
mod player;

mod plugin;

#[cfg(feature = "editor")]
mod sandbox;

#[cfg(not(target_family = "wasm"))]
mod cli;

#[cfg(test)]
mod testing;

#[cfg(not(target_family = "wasm"))]
pub use cli::run_command_line;
pub use error::Error;
pub use export::Picture;
pub use landscape::{Topography, Tree};
pub use plants::reffye::Bud;
pub use plugin::{Gardening, MathscapePlugin, Playhead, SceneRoot};
pub use scene::Scene;
pub use settings::ErrorKind;
pub use stage::Stage;
#[cfg(feature = "render")]
pub use {
    mesh::SurfaceKind,
    plants::LevelOfDetail,
    plugin::{InPicture, SceneImage, Surface},
};
