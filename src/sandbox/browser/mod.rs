//! The editor on a page. `web/site/main.js` starts it.

mod picture;

use std::cell::{OnceCell, RefCell};

use std::sync::Arc;

use eframe::web_sys::HtmlCanvasElement;
use wasm_bindgen::prelude::*;

use self::picture::{Gpu, Picture};
use super::commands::apply_all;
use super::dialogs::Dialog;
use super::editing::{Document, UserData};
use super::editor::Editor;
use super::intent::Intent;
use super::resolution::Resolution;
use super::{layout, theme};
use crate::error::Error;
use crate::player::PainterKind;
use crate::scene::{Changes, builtin, link};
use crate::settings::ErrorKind;

#[wasm_bindgen(raw_module = "./platform.js", js_namespace = page)]
extern "C" {
    fn pick(extensions: &str);
    fn show(title: &str, time: f64, pictures: u32, painter: &str, notice: &str);
    #[wasm_bindgen(js_name = setFullScreen)]
    fn set_full_screen(is_wanted: bool);
    fn crash(message: &str);
    #[wasm_bindgen(js_name = isCompiling)]
    fn is_compiling() -> bool;
    #[wasm_bindgen(js_name = nextTask)]
    async fn next_task();
}

thread_local! {
    static CONTEXT: OnceCell<egui::Context> = const { OnceCell::new() };
    static INBOX: RefCell<Vec<Intent>> = const { RefCell::new(Vec::new()) };
}

fn post(intent: Intent) {
    INBOX.with_borrow_mut(|inbox| inbox.push(intent));
    CONTEXT.with(|context| context.get().map(egui::Context::request_repaint));
}

/// A link, or a file that the page has been given.
#[wasm_bindgen]
pub fn open(name: &str) {
    post(Intent::Open(name.into()));
}

#[wasm_bindgen]
pub fn report(cause: &str) {
    post(Intent::ShowError(Error::new(ErrorKind::Io, cause)));
}

/// After a reload, `resumed` is the moment that was shown.
#[wasm_bindgen]
pub async fn start(
    canvas: HtmlCanvasElement,
    link: String,
    has_adapter: bool,
    resumed: Option<f64>,
) -> Result<(), JsValue> {
    std::panic::set_hook(Box::new(|panic| crash(&panic.to_string())));
    let gpu = if has_adapter { Gpu::find().await } else { None };
    warm_up().await;
    let opened = Document::open(link.as_ref(), Changes::new());
    next_task().await;
    let options = eframe::WebOptions { dithering: false, ..Default::default() };
    let app = move |eframe::CreationContext { egui_ctx, .. }: &eframe::CreationContext| {
        Ok(Box::new(Page::new(egui_ctx, opened, link::has_option(link.as_ref(), "embed"), gpu, resumed)) as _)
    };
    eframe::WebRunner::new().start(canvas, options, Box::new(app)).await
}

/// Code is compiled as it is first run, and the first frame would have too much of that for one task.
async fn warm_up() {
    let context = egui::Context::default();
    let steps: [fn(&mut egui::Ui); 3] = [
        |_| {},
        |ui| _ = ui.label(String::from_iter(' '..='~')),
        |ui| {
            _ = egui::Window::new("⟲").vscroll(true).show(ui.ctx(), |ui| ui.add(egui::Slider::new(&mut 0.0, 0.0..=1.0)))
        },
    ];
    for step in steps {
        context.run_ui(Default::default(), step).drop_without_applying_deltas();
        next_task().await;
    }
}

struct Page {
    editor: Editor,
    picture: Picture,
    is_embedded: bool,
    full_screen: bool,
}

impl Page {
    fn new(
        context: &egui::Context,
        opened: Result<Document, Error>,
        is_embedded: bool,
        gpu: Option<Gpu>,
        resumed: Option<f64>,
    ) -> Self {
        let to_wake = CONTEXT.with(|own| own.get_or_init(|| context.clone()).clone());

        let notice = opened.as_ref().err().cloned().map(Err);
        let document = opened
            .or_else(|_| Document::open(builtin::DEFAULT_SCENE.as_ref(), Changes::new()))
            .unwrap_or_else(|_| Document::blank());
        // One repaint, where `request_repaint` would make two.
        let wake = Arc::new(move || to_wake.request_repaint_after(std::time::Duration::from_micros(1)));
        let mut editor = Editor::new(document, UserData::new("user".into()), PainterKind::Cpu, wake);
        editor.notice = notice;
        if let Some(Dialog::Recover(autosave)) =
            editor.dialog.take_if(|_| resumed.is_some() || is_embedded).filter(|_| !is_embedded)
        {
            apply_all(&mut editor, [Intent::Recover(autosave)]);
            editor.playback.time = resumed.unwrap_or(0.0);
        }
        editor.resolution = Some(Resolution::default());
        Self { editor, picture: Picture::new(context, gpu), is_embedded, full_screen: false }
    }
}

impl eframe::App for Page {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let editor = &mut self.editor;
        apply_all(editor, INBOX.take());
        self.picture.update(editor);
        if self.is_embedded {
            (editor.shows_panels, editor.dialog) = (false, None);
        }
        layout::show(editor, ui);
        if let Some(Dialog::File(mut picker)) = editor.dialog.take_if(|dialog| matches!(dialog, Dialog::File(_))) {
            match picker.answer_unseen() {
                Ok(intent) => apply_all(editor, intent),
                Err(extensions) => pick(&extensions.join(",")),
            }
        }
        if std::mem::replace(&mut self.full_screen, editor.full_screen) != editor.full_screen {
            set_full_screen(editor.full_screen);
        }
        let errors = editor.player.error.iter().map(Error::to_string);
        let notice = editor
            .notice
            .iter()
            .map(|notice| notice.clone().unwrap_or_else(|error| error.to_string()))
            .chain(errors)
            .next();
        let painter = if editor.player.painter == PainterKind::Gpu { "gpu" } else { "cpu" };
        show(
            &editor.document.marked_title(),
            editor.playback.time,
            self.picture.count,
            painter,
            &notice.unwrap_or_default(),
        );
    }

    /// A page cannot quit.
    fn raw_input_hook(&mut self, _: &egui::Context, input: &mut egui::RawInput) {
        input.events.retain(
            |event| !matches!(event, egui::Event::Key { key: egui::Key::Q, modifiers, .. } if modifiers.command),
        );
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        theme::BACKGROUND.to_normalized_gamma_f32()
    }
}
