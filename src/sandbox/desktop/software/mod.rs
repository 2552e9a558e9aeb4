//! Shows the window without Bevy's renderer: with the CPU painter, or where no adapter can do the work.
//!
//! An adapter that the CPU emulates takes as long over clearing the window, shading the picture through egui and copying the
//! result as the CPU painter takes over a landscape. Here egui's few triangles are filled directly.

mod raster;

use std::num::NonZeroU32;
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::render::renderer::{RenderAdapter, RenderDevice, RenderInstance};
use bevy::window::{PrimaryWindow, RawHandleWrapper, ThreadLockedRawWindowHandleWrapper as NativeWindow};
use bevy_egui::{EguiOutput, EguiPostUpdateSet, EguiRenderOutput};
use softbuffer::{Context, SoftBufferError, Surface};

use self::raster::Rasterizer;
use super::render_guard::{RenderFailure, RendererOff};
use super::window::SharedEditor;
use crate::drawing::Raster;
use crate::paint::gpu;
use crate::player::PainterKind;
use crate::sandbox::theme;

/// There is no vertical sync to wait for.
const SHORTEST_FRAME: Duration = Duration::from_micros(16_667);

struct Presenter {
    surface: Surface<NativeWindow, NativeWindow>,
    rasterizer: Rasterizer,
    /// The earliest time for the next frame, unless there is no limit.
    next_frame: Option<Instant>,
}

pub fn add_to(app: &mut App, is_unlimited: bool) {
    let choose = move |world: &mut World, mut has_chosen: Local<bool>| {
        *has_chosen = *has_chosen || choose_presenter(world, is_unlimited);
    };
    app.add_systems(First, choose).add_systems(
        PostUpdate,
        present.after(EguiPostUpdateSet::ProcessOutput).before(EguiPostUpdateSet::PostProcessOutput),
    );
}

/// Takes the window over unless Bevy's renderer can serve it. Returns false while there is no window yet.
fn choose_presenter(world: &mut World, is_unlimited: bool) -> bool {
    let mut windows = world.query_filtered::<&RawHandleWrapper, With<PrimaryWindow>>();
    let Ok(handle) = windows.single(world).cloned() else { return false };
    #[expect(unsafe_code, reason = "Bevy has no safe way to a window that outlives one system")]
    // SAFETY: Bevy asks that the handle stay on the main thread. Exclusive systems run there, and `Presenter` is not `Send`.
    let window = || unsafe { handle.get_handle() };
    if let Some(device) = world.get_resource::<RenderDevice>() {
        let adapter = world.resource::<RenderAdapter>();
        let surface = world.resource::<RenderInstance>().create_surface(window());
        let why_not = if !surface.is_ok_and(|surface| !surface.get_capabilities(adapter).formats.is_empty()) {
            "cannot show a picture on this display"
        } else if !gpu::supports(adapter, device.wgpu_device()) {
            "lacks what the GPU painter needs"
        } else {
            return true;
        };
        eprintln!("The graphics adapter {why_not}, so the CPU paints the window.");
        world.non_send::<SharedEditor>().borrow_mut().set_painter(PainterKind::Cpu);
    }
    world.insert_resource(RendererOff);
    match Context::new(window()).and_then(|context| Surface::new(&context, window())) {
        Ok(surface) => {
            let next_frame = (!is_unlimited).then(Instant::now);
            world.insert_non_send(Presenter { surface, rasterizer: default(), next_frame });
        }
        Err(error) => {
            let cause = format!("this screen cannot be drawn on; it needs a depth of 24 or 32 bits ({error})");
            world.resource::<RenderFailure>().note(cause);
            world.write_message(AppExit::error());
        }
    }
    true
}

fn present(
    presenter: Option<NonSendMut<Presenter>>,
    editor: NonSend<SharedEditor>,
    window: Single<&Window, With<PrimaryWindow>>,
    context: Single<(&EguiOutput, &mut EguiRenderOutput)>,
    failure: Res<RenderFailure>,
    mut exit: MessageWriter<AppExit>,
) {
    let Some(Presenter { surface, rasterizer, next_frame }) = presenter.map(NonSendMut::into_inner) else { return };
    let (output, mut to_paint) = context.into_inner();
    let EguiRenderOutput { paint_jobs, mut textures_delta } = std::mem::take(&mut *to_paint);
    let editor = editor.borrow();
    let picture = editor.player.frame.as_ref().and_then(|frame| frame.pixels.as_ref());
    rasterizer.set_textures(&textures_delta);
    let frame =
        rasterizer.paint(window.physical_size(), theme::BACKGROUND, paint_jobs, output.pixels_per_point, picture);
    if let Err(error) = show(surface, frame) {
        failure.note(format!("the display failed: {error}"));
        exit.write(AppExit::error());
    }
    rasterizer.free_textures(&textures_delta);
    textures_delta.clear();
    if let Some(next_frame) = next_frame {
        std::thread::sleep(next_frame.saturating_duration_since(Instant::now()));
        *next_frame = (*next_frame + SHORTEST_FRAME).max(Instant::now());
    }
}

/// The whole frame is sent, since Bevy does not say which parts of the window have been uncovered.
fn show(surface: &mut Surface<NativeWindow, NativeWindow>, frame: &Raster) -> Result<(), SoftBufferError> {
    let Some((width, height)) = NonZeroU32::new(frame.size.x).zip(NonZeroU32::new(frame.size.y)) else { return Ok(()) };
    surface.resize(width, height)?;
    let mut buffer = surface.buffer_mut()?;
    for (shown, &pixel) in buffer.iter_mut().zip(&frame.pixels) {
        *shown = u32::from_be_bytes(pixel) >> 8;
    }
    buffer.present()
}
