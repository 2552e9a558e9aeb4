//! One frame of the interface: hands each panel what it shows, and passes on what the user did.

use egui::{CentralPanel, Context, Event, Frame, Key, Margin, Panel, Ui};

use super::actions::Action;
use super::commands::apply_all;
use super::dialogs::{self, Dialog};
use super::editing::beginning::events_cut_off;
use super::editing::tool::Tool;
use super::editor::Editor;
use super::inspector::Inspected;
use super::intent::Intent;
use super::panels::canvas::CanvasContent;
use super::panels::explain::ExplainPanel;
use super::panels::hints::Hint;
use super::panels::notices::{self, Notices};
use super::panels::timeline::{self, Timeline};
use super::panels::toolbar::Fold;
use super::panels::{layers, palette, toolbar, tools};
use super::theme;
use crate::player::{Pace, Probe, Request};

const SIDE_WIDTH: f32 = 326.0;
const NARROWEST_SIDE: f32 = 270.0;
/// As a share of the window's width.
const WIDEST_SIDE: f32 = 0.45;
/// The share of an upright window that the settings take, under the picture.
const UNDER_SHARE: f32 = 0.6;

/// In points. A narrower or lower window folds its side panels away.
const SMALL: egui::Vec2 = egui::vec2(700.0, 440.0);

pub fn show(editor: &mut Editor, ui: &mut Ui) {
    if !std::mem::replace(&mut editor.has_theme, true) {
        theme::apply(ui.ctx());
        ui.set_style(ui.ctx().global_style());
    }
    begin_frame(editor, ui.ctx());
    if editor.shows_panels {
        show_panels(editor, ui);
    }
    CentralPanel::no_frame().show(ui, |ui| show_canvas(editor, ui));
    if editor.shows_panels && editor.dialog.is_none() {
        show_hints(editor, ui.ctx());
    }
    show_dialog(editor, ui.ctx());
    end_frame(editor, ui.ctx());
}

/// Takes in what has happened since the last frame.
fn begin_frame(editor: &mut Editor, context: &Context) {
    if editor.watcher.take_change() {
        editor.document.reload();
    }
    editor.check_selection();
    if let Some(outcome) = editor.export.take_outcome() {
        editor.notice = Some(outcome);
        editor.dialog.take_if(|dialog| matches!(dialog, Dialog::Export(_)));
    }
    let dropped = context.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
    apply_all(editor, dropped.map(Intent::Open));
    let pasted = context.input(|input| {
        input.events.iter().find_map(|event| if let Event::Paste(text) = event { Some(text.clone()) } else { None })
    });
    if let Some(text) = pasted.filter(|_| !context.egui_wants_keyboard_input() && editor.dialog.is_none()) {
        apply_all(editor, [Intent::Paste(text)]);
    }
    if context.input(|input| input.events.contains(&Event::Copy))
        && !context.egui_wants_keyboard_input()
        && editor.dialog.is_none()
    {
        editor.share();
    }
    // Escape has already taken the focus from a text field by now, and should do no more.
    let was_typing = editor.last_focus.is_some() && context.input(|input| input.key_pressed(Key::Escape));
    if !was_typing {
        if editor.dialog.is_none() && !context.egui_wants_keyboard_input() {
            editor.canvas.navigation.take_keys(context);
        }
        let actions = Action::pressed(context, editor.dialog.is_some());
        apply_all(editor, actions.into_iter().map(Intent::Act));
    }
}

fn show_panels(editor: &mut Editor, ui: &mut Ui) {
    let bar = Frame::new().fill(theme::PANEL).inner_margin(Margin::symmetric(10, 6));
    let side_widths = NARROWEST_SIDE..=(ui.available_width() * WIDEST_SIDE).max(NARROWEST_SIDE);
    let is_narrow = ui.available_width() < SMALL.x || ui.available_height() < SMALL.y;
    Panel::top("toolbar").frame(bar).show(ui, |ui| {
        let intents = if is_narrow {
            toolbar::show_folded(ui, &editor.document, &mut editor.unfolded)
        } else {
            toolbar::show(ui, &editor.document, editor.export.progress())
        };
        apply_all(editor, intents);
    });
    Panel::bottom("timeline").frame(bar).show(ui, |ui| {
        let shown = Timeline {
            document: &editor.document,
            playback: &editor.playback,
            selected: editor.selected,
            buds: editor.player.frame.as_ref().map_or(0, |frame| frame.buds),
            calendar: editor.calendar(),
        };
        let intents = timeline::show(ui, &shown);
        apply_all(editor, intents);
    });
    let [shows_tools, shows_settings] =
        [Fold::Tools, Fold::Settings].map(|fold| !is_narrow || editor.unfolded == Some(fold));
    let side = if is_narrow && ui.available_height() > ui.available_width() {
        Panel::bottom("under").exact_size(UNDER_SHARE * ui.available_height())
    } else {
        Panel::right("side").default_size(SIDE_WIDTH).size_range(side_widths)
    };
    if shows_settings {
        side.frame(bar).show(ui, |ui| {
            let intents = layers::show(ui, &editor.document.composition().layers, editor.selected, &editor.locked);
            apply_all(editor, intents);
            ui.separator();
            show_inspector(editor, ui);
        });
    }
    let frame = editor.player.frame.clone();
    let outlook = frame.as_ref().and_then(|frame| frame.outlook.as_ref()).map(|(_, outlook)| outlook);
    if outlook.is_some() && shows_tools {
        Panel::left("palette").frame(bar.inner_margin(6)).exact_size(palette::WIDTH).resizable(false).show(ui, |ui| {
            let intents = palette::show(ui, editor.tools.tool, editor.canvas.navigation.mode);
            apply_all(editor, intents);
        });
    } else if outlook.is_none() && !Tool::IN_LAYERS.contains(&editor.tools.tool) {
        editor.tools.tool = Tool::Select;
    }
    if !shows_tools {
        return;
    }
    let strip = Frame::new().inner_margin(Margin { left: 10, right: 10, top: 6, bottom: 0 });
    Panel::top("tools").frame(strip).show_separator_line(false).show(ui, |ui| {
        let shown = tools::Strip { offered: &editor.offered(), outlook, explains: editor.explain.is_some() };
        let intents = tools::strip(ui, &mut editor.tools, &mut editor.thumbnails, &shown);
        apply_all(editor, intents);
    });
}

fn show_hints(editor: &mut Editor, context: &Context) {
    let Some(frame) = &editor.player.frame else { return };
    let (hints, name, all, at_once) = match frame.outlook {
        Some(_) => (&mut editor.hints[1], "landscape-hints", Hint::IN_LANDSCAPE, 1),
        // They speak of trees.
        None if frame.request.scene.expanded.layers.iter().any(|layer| layer.figure.is_alive()) => {
            (&mut editor.hints[0], "hints", Hint::IN_LAYERS, usize::MAX)
        }
        None => return,
    };
    let hints =
        hints.get_or_insert_with(|| if editor.user_data.take_first_start(name) { all.to_vec() } else { Vec::new() });
    let mut count = 0..;
    hints.retain(|hint| count.next() >= Some(at_once) || editor.tools.press.is_some() || !hint.show(context));
}

fn show_inspector(editor: &mut Editor, ui: &mut Ui) {
    let frame = editor.player.frame.clone();
    let woods = frame.as_ref().and_then(|frame| Some((frame.outlook.as_ref()?.0, frame.woods.as_ref()?)));
    let woods = woods.filter(|(layer, _)| editor.selected.is_none_or(|selected| selected == *layer));
    let errors = editor.document.invalid.iter().chain(&editor.player.error).flat_map(|error| &error.0);
    let warnings = editor.player.frame.iter().flat_map(|frame| &frame.warnings);
    let inspected = Inspected {
        document: &editor.document,
        selected: editor.selected,
        species: editor.selected_species,
        time: editor.playback.time,
        woods: woods.map(|(_, report)| report),
        problems: errors.chain(warnings).map(|message| &message.problem).collect(),
        wake: &editor.wake,
    };
    let mut intents = Vec::from_iter(editor.inspector.hour_and_season(ui, &inspected));
    match (&mut editor.explain, inspected.woods) {
        (Some(_), Some(report)) => ExplainPanel::show_tree(ui, report),
        (Some(explain), None) => {
            explain.show(ui, &editor.wake, &editor.document.scene, editor.selected, editor.playback.time)
        }
        (None, _) => intents.extend(editor.inspector.settings(ui, &inspected)),
    }
    apply_all(editor, intents);
}

fn show_canvas(editor: &mut Editor, ui: &mut Ui) {
    let panel = ui.available_rect_before_wrap();
    let is_waiting = editor.player.frame.is_none() && editor.document.scene.file.is_none();
    let poster =
        match is_waiting.then(|| editor.thumbnails.shipped(ui.ctx(), &format!("scene {}", editor.document.title))) {
            Some(super::thumbnails::Thumbnail::Ready(texture)) => Some(texture),
            _ => None,
        };
    let content = CanvasContent {
        poster,
        offered: &editor.offered(),
        has_keys: editor.dialog.is_none() && !ui.ctx().egui_wants_keyboard_input(),
        document: &editor.document,
        frame: editor.player.frame.as_deref(),
        texture: editor.texture,

        selected: editor.selected,
        is_editable: editor.shows_panels,
    };
    let response = editor.canvas.show(ui, &content, &mut editor.tools, editor.explain.as_mut());

    apply_all(editor, response.intents);
    if let Some(view) = response.view {
        let for_tools = Probe {
            followed: editor.canvas.followed,
            lists_targets: true,
            lists_limbs: editor.tools.tool == Tool::Prune && editor.calendar().is_none(),
            ..editor.tools.probe
        };
        let navigation = &editor.canvas.navigation;
        let probe =
            Probe { looking: navigation.looking, ..if editor.shows_panels { for_tools } else { Probe::default() } };
        let (scene, playback) = (&editor.document.scene, &editor.playback);
        // Among layers, a brush stroke changes too little to need coarse pictures.
        let is_stroking = editor.tools.press.is_some();
        let is_dragged = ui.ctx().dragged_id().is_some() && editor.tools.tool == Tool::Select
            || is_stroking
            || navigation.is_moving(ui.ctx());
        // A stroke is not to be spread over decades.
        let pace = playback
            .pace(scene)
            .map(|pace| Pace { speed: if is_stroking { pace.speed.min(1.0) } else { pace.speed }, ..pace });
        // A sheet of pictures is painted the sooner for it.
        let rests = editor.dialog.as_ref().is_some_and(Dialog::paints_pictures);
        let is_moving = is_dragged || pace.is_some() && !rests || editor.player.frame.is_none();
        let view = editor.resolution.as_mut().map_or(view, |own| own.view(view, is_moving, editor.player.usual_cost()));
        editor.player.ask(Request::new(scene.clone(), playback.time, view, probe), pace.filter(|_| !rests), is_dragged);
    }
    let shown = Notices {
        document: &editor.document,
        player: &editor.player,
        time: editor.playback.time,
        notice: editor.notice.as_ref(),
        errors_only: !editor.shows_panels,
    };
    let intents = notices::show(ui, panel, &shown);
    apply_all(editor, intents);
}

fn show_dialog(editor: &mut Editor, context: &Context) {
    let offered = editor.offered();
    let Some(dialog) = &mut editor.dialog else { return };
    let shown = dialogs::DialogContent {
        document: &editor.document,
        offered: &offered,
        saved_species: &editor.saved_species,
        export_progress: editor.export.progress(),
        export_options: &mut editor.export.options,
        thumbnails: &mut editor.thumbnails,
        wake: &editor.wake,
    };
    let Some(intent) = dialog.show(context, shown) else { return };
    // An export's dialog stays, to show its progress.
    if !matches!(intent, Intent::StartExport | Intent::CancelExport) {
        editor.dialog = None;
    }
    apply_all(editor, [intent]);
}

fn end_frame(editor: &mut Editor, context: &Context) {
    if let Some(text) = editor.to_copy.take() {
        context.copy_text(text);
    }
    let focus = context.memory(|memory| memory.focused());
    let is_still_typing = std::mem::replace(&mut editor.last_focus, focus) == focus && focus.is_some();
    if !context.input(|input| input.pointer.any_down()) {
        let document = &mut editor.document;
        if let Some((last, count)) =
            document.history.before_gesture.as_ref().and_then(|before| events_cut_off(before, document.composition()))
        {
            editor.dialog = Some(Dialog::Shorten { duration: document.composition().duration, last, count });
            document.cancel_gesture();
        } else if !is_still_typing {
            document.end_gesture();
        }
        editor.autosave();
    }
    editor.watcher.watch(editor.document.files(), editor.document.broken_on_disk.is_some());
}
