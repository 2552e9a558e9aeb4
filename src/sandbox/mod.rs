//! The editor.
//!
//! Panels, the inspector and dialogs take what they show and return an `Intent`. `layout` arranges them, `commands`
//! carries the intents out on the `Editor`, and `desktop` or `browser` shows that. No other file knows the editor.

mod actions;
#[cfg(all(feature = "web", target_family = "wasm"))]
mod browser;
mod buttons;
mod commands;
#[cfg(feature = "sandbox")]
mod desktop;
mod dialogs;
mod editing;
mod editor;
mod export;
mod inspector;
mod intent;
mod layout;
mod panels;
mod playback;
mod resolution;
mod task;
#[cfg(all(test, feature = "sandbox"))]
mod tests;
mod theme;
mod thumbnails;
mod viewport;

#[cfg(feature = "sandbox")]
pub use self::desktop::{Outcome, WindowOptions, run};
