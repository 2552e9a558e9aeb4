//! An editor on a scratch folder, with a pointer and a keyboard.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use crate::player::Frame;
use crate::sandbox::editing::{Document, UserData};
use crate::sandbox::editor::Editor;
use crate::scene::{Changes, Composition, Layer};

pub struct Driver {
    pub harness: Harness<'static, Editor>,
    pub folder: Arc<tempfile::TempDir>,
}

impl Driver {
    pub fn on(text: &str) -> Self {
        Self::with_files(text, &[])
    }

    /// Opens `text` as `scene.ron`, beside other files.
    pub fn with_files(text: &str, others: &[(&str, &str)]) -> Self {
        let folder = Arc::new(tempfile::tempdir().unwrap());
        for (name, text) in others.iter().chain(&[("scene.ron", text)]) {
            fs::write(folder.path().join(name), text).unwrap();
        }
        // Hints would lie over the picture.
        for hints in ["hints", "landscape-hints"] {
            UserData::new(folder.path().join("user-data")).take_first_start(hints);
        }
        Self::in_folder(folder)
    }

    /// Quits, and starts again in the same folder.
    pub fn restarted(self) -> Self {
        let folder = self.folder.clone();
        drop(self);
        Self::in_folder(folder)
    }

    pub fn frame(&self) -> Arc<Frame> {
        self.editor().player.frame.clone().unwrap()
    }

    pub fn seek(&mut self, time: f64) {
        self.harness.state_mut().playback.seek(time);
        self.settle();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn in_folder(folder: Arc<tempfile::TempDir>) -> Self {
        let document = Document::open(&folder.path().join("scene.ron"), Changes::new()).unwrap();
        let mut editor = Editor::new(
            document,
            UserData::new(folder.path().join("user-data")),
            crate::player::PainterKind::Gpu,
            Arc::new(|| {}),
        );
        editor.playback.seek(1.0);
        let show = |ui: &mut _, editor: &mut Editor| {
            editor.collect_frame();
            crate::sandbox::layout::show(editor, ui);
        };
        let mut driver =
            Self { harness: Harness::builder().with_size([1280.0, 1400.0]).build_ui_state(show, editor), folder };
        driver.settle();
        driver
    }

    pub fn editor(&self) -> &Editor {
        self.harness.state()
    }

    pub fn scene(&self) -> &Composition {
        self.editor().document.composition()
    }

    pub fn layer(&self) -> &Layer {
        &self.scene().layers[0]
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn wait_for(&mut self, what: &str, has_come: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !has_come(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "waited in vain for {what}");
            std::thread::sleep(Duration::from_millis(5));
            self.harness.step();
        }
    }

    pub fn settle(&mut self) {
        self.harness.run_steps(3);
        self.wait_for("the picture", |driver| !driver.editor().player.is_busy() || driver.editor().playback.playing);
    }

    pub fn shows(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    pub fn click(&mut self, label: &str) {
        self.harness.get_by_role_and_label(Role::Button, label).click_accesskit();
        self.settle();
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    pub fn type_text(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.settle();
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        // Without moves it is quick enough to be a click.
        let moves = (1..=4).filter(|_| from != to).map(|step| Event::PointerMoved(from.lerp(to, step as f32 / 4.0)));
        for event in [Event::PointerMoved(from), button(from, true)].into_iter().chain(moves).chain([button(to, false)])
        {
            self.harness.event(event);
            self.harness.step();
        }
        self.settle();
    }

    pub fn double_click(&mut self, pos: Pos2) {
        self.harness.hover_at(pos);
        self.harness.step();
        // Within one step, since a step takes longer than a double click may.
        for pressed in [true, false, true, false] {
            self.harness.input_mut().events.push(Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            });
        }
        self.settle();
    }

    /// Drags a slider from its middle to its right end.
    pub fn slide(&mut self, label: &str) {
        let slider = self.harness.get_by_role_and_label(Role::Slider, label).rect();
        self.drag(slider.center(), slider.right_center());
    }

    /// A point of the picture, given in shares of its width and height.
    pub fn on_picture(&self, x: f32, y: f32) -> Pos2 {
        let room = self.harness.get_by_label("Picture").rect().shrink(10.0);
        room.center() + vec2(x - 0.5, (0.5 - y) * 9.0 / 16.0) * room.width()
    }
}
