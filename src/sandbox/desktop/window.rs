//! The Bevy app that shows the editor.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::settings::WgpuSettings;

use bevy::render::{RenderPlugin, pipelined_rendering::PipelinedRenderingPlugin};
use bevy::window::{PresentMode, RequestRedraw, WindowCloseRequested, WindowMode};
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitPlugin, WinitSettings, WinitUserEvent};
use bevy_egui::{
    EguiContexts, EguiPlugin, EguiPostUpdateSet, EguiPrimaryContextPass, EguiRenderOutput, EguiTextureHandle, egui,
};

use super::render_guard::{RenderFailure, RenderGuardPlugin, RendererOff};
use super::{frame_timing, input, software};
use crate::error::Error;
use crate::paint::gpu::Alpha;
use crate::player::{self, Canvases, PainterKind, SceneTexture, canvas_image};
use crate::sandbox::editor::Editor;
use crate::sandbox::intent::PendingAction;
use crate::sandbox::task::Waker;
use crate::sandbox::{layout, theme};
use crate::settings::{ErrorKind, Problem};

/// Shared, so that the work outlives the app, which clears its world as it ends.
pub type SharedEditor = Rc<RefCell<Editor>>;

/// With `timed`, it plays for that long, prints its frame rate and ends.
pub fn app(timed: Option<Duration>, painter: PainterKind) -> App {
    let usual = WgpuSettings::default();
    let settings = WgpuSettings { backends: usual.backends.filter(|_| painter == PainterKind::Gpu), ..usual };
    let present_mode = if timed.is_some() { PresentMode::AutoNoVsync } else { PresentMode::AutoVsync };
    let window = Window { title: "Mathscape".into(), name: Some("mathscape".into()), present_mode, ..default() };
    // The window sleeps until there is input, or a thread wakes it with something to show.
    let asleep = UpdateMode::reactive_low_power(Duration::from_secs(3600));
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
        .set(WinitPlugin { run_on_any_thread: cfg!(test) })
        .set(LogPlugin {
            level: bevy::log::Level::ERROR,
            filter: "bevy_asset=off,bevy_render::extract_resource=off".into(),
            ..default()
        })
        // With these two, the frame that a wake-up draws is the one that is seen.
        .set(RenderPlugin { render_creation: settings.into(), synchronous_pipeline_compilation: true, ..default() })
        .disable::<PipelinedRenderingPlugin>();
    let [red, green, blue, _] = theme::BACKGROUND.to_array();
    let (mut app, is_rendered) = (App::new(), || not(resource_exists::<RendererOff>));
    // bevy_egui would use bindless textures without asking whether they may be partly bound.
    #[allow(clippy::needless_update, reason = "another crate may turn on the features that add fields")]
    let egui = EguiPlugin { bindless_mode_array_size: None, ..default() };
    app.add_plugins((plugins, egui, player::plugin, input::plugin, RenderGuardPlugin))
        .insert_resource(ClearColor(Color::srgb_u8(red, green, blue)))
        .insert_resource(WinitSettings { focused_mode: asleep, unfocused_mode: asleep })
        .add_systems(Startup, |mut commands: Commands| {
            commands.spawn((Camera2d, Msaa::Off, Tonemapping::None, DebandDither::Disabled));
        })
        .add_systems(
            EguiPrimaryContextPass,
            (collect_frame, fill_texture.run_if(is_rendered()), show_editor, sync_window).chain(),
        )
        .add_systems(
            PostUpdate,
            (redraw_for_new_textures.run_if(is_rendered()))
                .after(EguiPostUpdateSet::ProcessOutput)
                .before(EguiPostUpdateSet::PostProcessOutput),
        );
    software::add_to(&mut app, timed.is_some());
    #[cfg(target_os = "macos")]
    app.add_systems(Startup, super::macos::remove_quit_item);
    if let Some(span) = timed {
        frame_timing::add_to(&mut app, span);
    }
    app
}

pub fn waker(app: &App) -> Waker {
    let proxy = (**app.world().resource::<EventLoopProxyWrapper>()).clone();
    // Sending fails only once the window has closed.
    Arc::new(move || proxy.send_event(WinitUserEvent::WakeUp).unwrap_or(()))
}

/// Returns when the window has closed.
pub fn run(mut app: App, editor: Editor) -> Result<(), Error> {
    // These systems have little to do, and handing them from thread to thread takes longer than running them.
    for sub_app in app.sub_apps_mut().iter_mut() {
        for (_, schedule) in sub_app.world_mut().get_resource_or_init::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
    }
    let editor = SharedEditor::new(RefCell::new(editor));
    let failure = app.world().resource::<RenderFailure>().clone();
    if app.insert_non_send(editor.clone()).run().is_success() {
        return Ok(());
    }
    let mut editor = editor.borrow_mut();
    let restart = if editor.autosave() {
        "your unsaved work is kept; start `mathscape` again to recover it"
    } else if editor.document.is_dirty() {
        "no copy of your unsaved work could be written; start `mathscape` again"
    } else {
        "start `mathscape` again"
    };
    let advice = match editor.player.painter {
        PainterKind::Gpu => "If this keeps happening, use `--painter cpu` or update the graphics driver",
        PainterKind::Cpu => "`render` and `record` need no display",
    };
    let help = format!("{restart}. {advice}");
    let cause = format!("the window had to close: {}", failure.cause().unwrap_or("it was asked to stop"));
    let mut error = Error::from(Problem::error("", cause).of_kind(ErrorKind::Unavailable).help(help));
    // Exports do not use the graphics device.
    if editor.export.is_running() {
        eprintln!("The window has stopped. Finishing the export first…");
        match editor.export.finish() {
            Ok(report) => eprintln!("{report}"),
            Err(failed) => error.0.extend(failed.0),
        }
    }
    Err(error)
}

fn collect_frame(editor: NonSend<SharedEditor>) {
    editor.borrow_mut().collect_frame();
}

fn fill_texture(
    mut contexts: EguiContexts,
    editor: NonSend<SharedEditor>,
    window: Single<Entity, With<Window>>,
    mut texture: Local<Handle<Image>>,
    mut canvases: ResMut<Canvases>,
    mut images: ResMut<Assets<Image>>,
) {
    let editor = &mut *editor.borrow_mut();
    let Some(frame) = editor.player.frame.clone() else { return };
    let size = frame.drawing.view.size;
    if canvases.by_entity.get(&*window).is_none_or(|shown| shown.frame.drawing.view.size != size) {
        contexts.remove_image(&*texture);
        *texture = images.add(canvas_image(size));
        editor.texture = contexts.add_image(EguiTextureHandle::Weak(texture.id()));
    }
    canvases.by_entity.insert(*window, SceneTexture { image: texture.id(), frame, alpha: Alpha::Premultiplied });
}

fn show_editor(mut contexts: EguiContexts, editor: NonSend<SharedEditor>) -> Result {
    let (editor, context) = (&mut *editor.borrow_mut(), contexts.ctx_mut()?);
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    layout::show(editor, &mut egui::Ui::new(context.clone(), "editor".into(), whole));

    Ok(())
}

/// Passes on a request to close, and gives the window the editor's title and mode.
fn sync_window(
    editor: NonSend<SharedEditor>,
    mut window: Single<&mut Window>,
    mut close_requests: MessageReader<WindowCloseRequested>,
    mut redraw: MessageWriter<RequestRedraw>,
    mut exit: MessageWriter<AppExit>,
) {
    let mut editor = editor.borrow_mut();
    if close_requests.read().count() > 0 {
        editor.leave_for(PendingAction::Quit);
        redraw.write(RequestRedraw);
    }
    if editor.has_quit {
        exit.write(AppExit::Success);
    }
    let title = format!("{} - Mathscape", editor.document.marked_title());
    let mode = if editor.full_screen {
        WindowMode::BorderlessFullscreen(MonitorSelection::Current)
    } else {
        WindowMode::Windowed
    };
    if (&window.title, window.mode) != (&title, mode) {
        (window.title, window.mode) = (title, mode);
    }
}

/// New letters and thumbnails reach the GPU a frame late, so the window may not sleep before that.
fn redraw_for_new_textures(output: Single<&EguiRenderOutput>, mut redraw: MessageWriter<RequestRedraw>) {
    if !output.textures_delta.set.is_empty() {
        redraw.write(RequestRedraw);
    }
}
