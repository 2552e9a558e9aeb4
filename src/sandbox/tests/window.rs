//! The real window, for what can only be seen or done from inside it. Run with `cargo test --release -- --ignored`.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;
use bevy::render::{Render, RenderApp, RenderSystems};

use crate::player::{self, Canvases, Player};
use crate::sandbox::desktop::window::{self, SharedEditor};
use crate::sandbox::editing::{Document, UserData};
use crate::sandbox::editor::Editor;
use crate::scene::Scene;
use crate::settings::ErrorKind;

const TREE: &str = "(layers: [(figure: Reffye(steps: 4))])";

/// Runs `test` in a process and on a display of its own, since a process can open only one event loop.
fn in_own_process(scale_factor: u32, test: impl FnOnce(&Path)) {
    const FOLDER: &str = "MATHSCAPE_TEST_FOLDER";
    if let Some(folder) = std::env::var_os(FOLDER) {
        return test(folder.as_ref());
    }
    let screen = format!("{}x{}x24", 1280 * scale_factor, 720 * scale_factor);
    let arguments = ["-displayfd", "1", "-screen", "0", &screen, "-nolisten", "tcp", "-noreset"];
    let mut server = Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let output = Command::new("timeout")
        .arg("120")
        .arg(std::env::current_exe().unwrap())
        .args([std::thread::current().name().unwrap(), "--exact", "--ignored", "--nocapture"])
        .envs([(FOLDER, folder.path()), ("XDG_RUNTIME_DIR", folder.path())])
        .envs([("DISPLAY", format!(":{number}")), ("WINIT_X11_SCALE_FACTOR", scale_factor.to_string())])
        .env_remove("WAYLAND_DISPLAY")
        .output();
    server.kill().and_then(|()| server.wait()).unwrap();
    let output = output.unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && printed.contains("1 passed") && !printed.contains("panicked"), "{printed}");
}

fn editor_in(app: &App, folder: &Path) -> Editor {
    let document = Document::new("tree", Scene::from_ron(TREE).unwrap());
    Editor::new(document, UserData::new(folder.to_owned()), crate::player::PainterKind::Gpu, window::waker(app))
}

#[test]
#[ignore = "needs Xvfb and a Vulkan driver"]
fn at_scale_factor_2_the_first_picture_has_the_size_of_the_later_ones() {
    static SIZES: Mutex<Vec<UVec2>> = Mutex::new(Vec::new());
    in_own_process(2, |folder| {
        let mut app = window::app(None, player::PainterKind::Gpu);
        app.add_systems(Last, |editor: NonSend<SharedEditor>| {
            editor.borrow_mut().has_quit = SIZES.lock().unwrap().len() >= 4;
        });
        let mut editor = editor_in(&app, folder);
        editor.shows_panels = false;
        let noting_sizes: player::MakeFrame = |stage, request| {
            SIZES.lock().unwrap().push(request.view.size);
            player::draw(stage, request)
        };
        editor.player = Player::start(noting_sizes, player::PainterKind::Gpu, editor.wake.clone());
        window::run(app, editor).unwrap();
        assert_eq!(SIZES.lock().unwrap()[..4], [UVec2::new(2560, 1440); 4]);
    });
}

#[test]
#[ignore = "needs Xvfb and a Vulkan driver"]
fn a_device_lost_within_a_frame_keeps_the_work_and_the_export() {
    fn lose_device(canvases: Res<Canvases>, device: Res<RenderDevice>) {
        if canvases.by_entity.values().any(|canvas| canvas.frame.request.time > 1.0) {
            device.wgpu_device().destroy();
            let _ = device.poll(wgpu::PollType::wait_indefinitely());
        }
    }
    in_own_process(1, |folder| {
        let mut app = window::app(None, player::PainterKind::Gpu);
        app.sub_app_mut(RenderApp).add_systems(Render, lose_device.in_set(RenderSystems::Queue));
        // The export lasts until the app's world is gone.
        let (app_alive, app_ended) = std::sync::mpsc::channel::<()>();
        app.insert_non_send(app_alive);
        let mut editor = editor_in(&app, folder);
        editor.document.edit(|scene| scene.seed = 7);
        let exported = Arc::new(Mutex::new(false));
        editor.export.run(&editor.wake, {
            let exported = exported.clone();
            move |progress| {
                let _ = app_ended.recv();
                std::thread::sleep(std::time::Duration::from_millis(500));
                *exported.lock().unwrap() = !progress.is_cancelled();
                Ok("Exported".into())
            }
        });

        let error = window::run(app, editor).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unavailable);
        let message = error.to_string();
        assert!(message.contains("graphics device was lost") && message.contains("work is kept"), "{message}");
        assert!(*exported.lock().unwrap());
        let recovered = UserData::new(folder.to_owned()).abandoned().unwrap().open().unwrap();
        assert_eq!(recovered.composition().seed, 7);
    });
}
