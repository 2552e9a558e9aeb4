//! What differs between a desktop and a browser: threads and files.

cfg_select! {
    all(feature = "web", target_family = "wasm") => {
        mod browser;
        mod scheduler;
        pub use self::{browser::*, scheduler::*};
    }
    _ => {
        mod desktop;
        pub use self::desktop::*;
    }
}

pub use bevy::platform::time::Instant;

/// When a job that [`Signal::repeat`]s takes its next step, unless it is notified before.
#[derive(Clone, Copy)]
pub enum Next {
    At(Instant),
    WhenNotified,
    /// It has ended.
    Never,
}

/// Takes a frame's straight RGBA, or `None` at the end. If it is dropped before that, no video is made.
pub type VideoEncoder = Box<dyn FnMut(Option<&[u8]>) -> Result<(), String> + Send>;
