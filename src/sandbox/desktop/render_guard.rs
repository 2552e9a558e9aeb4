//! Ends the app in order when the graphics device is lost or the renderer fails.
//!
//! Bevy looks for errors only between frames, and its systems panic on a device that is lost within one. It can make
//! a new device, but bevy_egui keeps its pipelines on the old one, so the window cannot carry on.

use std::mem::ManuallyDrop;
use std::sync::{Arc, OnceLock};

use bevy::app::{AppLabel, SubApp};
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::error_handler::{ErrorType, RenderErrorHandler, RenderErrorPolicy};
use bevy::render::renderer::{RenderDevice, RenderInstance};

use crate::player::catch_panic;

/// The first thing that went wrong with rendering.
#[derive(Resource, Clone, Default)]
pub struct RenderFailure(Arc<OnceLock<String>>);

impl RenderFailure {
    pub fn cause(&self) -> Option<&str> {
        self.0.get().map(String::as_str)
    }

    pub fn note(&self, cause: impl Into<String>) {
        self.0.get_or_init(|| cause.into());
    }
}

/// The window is shown without Bevy's renderer, which must leave it alone.
#[derive(Resource)]
pub struct RendererOff;

#[derive(AppLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct GuardedRenderApp;

pub struct RenderGuardPlugin;

impl Plugin for RenderGuardPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<RenderFailure>().insert_resource(RenderErrorHandler(|error, main_world, _| {
            main_world.resource::<RenderFailure>().note(match error.ty {
                ErrorType::OutOfMemory => "the graphics device is out of memory".into(),
                _ => format!("the graphics device reported an error: {}", error.description),
            });
            RenderErrorPolicy::StopRendering
        }));
    }

    fn cleanup(&self, app: &mut App) {
        let Some(render_app) = app.remove_sub_app(RenderApp) else { return };
        // Before anything is rendered, the window asks it whether the adapter can serve the display.
        app.insert_resource(render_app.world().resource::<RenderInstance>().clone());
        let failure = app.world().resource::<RenderFailure>().clone();
        let device = app.world().resource::<RenderDevice>().wgpu_device().clone();
        device.set_device_lost_callback({
            let failure = failure.clone();
            move |_, _| failure.note("the graphics device was lost")
        });
        silence_panics_after(failure.clone());

        let mut render_app = Some(render_app);
        let mut guarded = SubApp::new();
        guarded.set_extract(move |main_world, _| {
            let is_on = failure.cause().is_none() && !main_world.contains_resource::<RendererOff>();
            if let Some(render_app) = render_app.as_mut().filter(|_| is_on) {
                let rendered = catch_panic(|| {
                    render_app.extract(main_world);
                    render_app.update();
                });
                if let Err(panic) = rendered {
                    // A device that has been destroyed says so only when it is polled.
                    let _ = catch_panic(|| device.poll(wgpu::PollType::Poll));
                    failure.note(format!("the renderer failed: {panic}"));
                }
            }
            if failure.cause().is_some() {
                // Releasing a surface in the middle of a frame would panic again.
                let _ = ManuallyDrop::new(render_app.take());
                // A panic during extraction leaves the main world empty.
                main_world.get_resource_or_init::<Messages<AppExit>>().write(AppExit::error());
            }
        });
        app.insert_sub_app(GuardedRenderApp, guarded);
    }
}

/// The panics that follow from a failure would only bury its report.
fn silence_panics_after(failure: RenderFailure) {
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if failure.cause().is_none() {
            usual_hook(panic);
        }
    }));
}
