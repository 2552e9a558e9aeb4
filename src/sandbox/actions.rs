//! What buttons and keys can ask of the editor.

use egui::{Key, KeyboardShortcut, Modifiers};

use super::editing::tool::Tool;
use super::panels::navigation::CameraMode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Gallery,
    Surprise,
    Tool(Tool),
    SmallerBrush,
    LargerBrush,
    Camera(CameraMode),
    New,
    Open,
    Save,
    SaveAs,
    Export,
    Share,
    Quit,
    Undo,
    Redo,
    AddLayer,
    Duplicate,
    Hide,
    Delete,
    Raise,
    Lower,
    Variations,
    Reroll,
    Explain,
    Play,
    StepBack,
    StepForward,
    YearBack,
    YearForward,
    Restart,
    End,
    Fit,
    Panels,
    FullScreen,
    Back,
    Shortcuts,
}

const PLAIN: Modifiers = Modifiers::NONE;
const COMMAND: Modifiers = Modifiers::COMMAND;
const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

pub struct Shortcut {
    keys: KeyboardShortcut,
    /// What a Mac offers instead. The usual keys work there too.
    mac_keys: Option<KeyboardShortcut>,
    action: Action,
    pub name: &'static str,
}

/// A shortcut with Shift stands before its twin without, which would match it too.
pub const SHORTCUTS: &[Shortcut] = &[
    Shortcut::new(PLAIN, Key::G, Action::Gallery, "Gallery"),
    Shortcut::new(COMMAND, Key::N, Action::New, "New"),
    Shortcut::new(COMMAND, Key::O, Action::Open, "Open"),
    Shortcut::new(COMMAND_SHIFT, Key::S, Action::SaveAs, "Save as"),
    Shortcut::new(COMMAND, Key::S, Action::Save, "Save"),
    Shortcut::new(COMMAND, Key::E, Action::Export, "Export"),
    Shortcut::new(PLAIN, Key::L, Action::Share, "Copy a link to the scene"),
    Shortcut::new(COMMAND, Key::Q, Action::Quit, "Quit"),
    Shortcut::new(COMMAND_SHIFT, Key::Z, Action::Redo, "Redo"),
    Shortcut::new(COMMAND, Key::Y, Action::Redo, "Redo"),
    Shortcut::new(COMMAND, Key::Z, Action::Undo, "Undo"),
    Shortcut::new(PLAIN, Key::A, Action::AddLayer, "Add a layer"),
    Shortcut::new(COMMAND, Key::D, Action::Duplicate, "Duplicate the layer"),
    Shortcut::new(PLAIN, Key::H, Action::Hide, "Hide or show the layer"),
    // The key that a Mac calls delete sends Backspace.
    Shortcut::new(PLAIN, Key::Delete, Action::Delete, "Delete the layer").on_mac(PLAIN, Key::Backspace),
    Shortcut::new(PLAIN, Key::PageUp, Action::Raise, "Bring the layer forward"),
    Shortcut::new(PLAIN, Key::PageDown, Action::Lower, "Send the layer back"),
    Shortcut::new(PLAIN, Key::V, Action::Variations, "Variations of the layer"),
    Shortcut::new(PLAIN, Key::R, Action::Reroll, "Reroll the scene's seed"),
    Shortcut::new(PLAIN, Key::S, Action::Surprise, "Surprise me"),
    Shortcut::new(PLAIN, Key::X, Action::Explain, "Explain the figure step by step"),
    Shortcut::new(PLAIN, Key::Num1, Action::Tool(Tool::Select), "Select"),
    Shortcut::new(PLAIN, Key::Num2, Action::Tool(Tool::Plant), "Plant"),
    Shortcut::new(PLAIN, Key::Num3, Action::Tool(Tool::Grove), "Grove"),
    Shortcut::new(PLAIN, Key::Num4, Action::Tool(Tool::Meadow), "Meadow"),
    Shortcut::new(PLAIN, Key::Num5, Action::Tool(Tool::Prune), "Prune"),
    Shortcut::new(PLAIN, Key::Num6, Action::Tool(Tool::Water), "Water"),
    Shortcut::new(PLAIN, Key::Num7, Action::Tool(Tool::Fell), "Fell"),
    Shortcut::new(PLAIN, Key::Num8, Action::Tool(Tool::Raise), "Raise the land"),
    Shortcut::new(PLAIN, Key::Num9, Action::Tool(Tool::Lower), "Lower the land"),
    Shortcut::new(PLAIN, Key::OpenBracket, Action::SmallerBrush, "A smaller brush"),
    Shortcut::new(PLAIN, Key::CloseBracket, Action::LargerBrush, "A larger brush"),
    Shortcut::new(PLAIN, Key::O, Action::Camera(CameraMode::Orbit), "Orbit"),
    Shortcut::new(PLAIN, Key::W, Action::Camera(CameraMode::Walk), "Walk"),
    Shortcut::new(PLAIN, Key::E, Action::Camera(CameraMode::Fly), "Fly"),
    Shortcut::new(Modifiers::SHIFT, Key::ArrowLeft, Action::YearBack, "A year back"),
    Shortcut::new(Modifiers::SHIFT, Key::ArrowRight, Action::YearForward, "A year on"),
    Shortcut::new(PLAIN, Key::Space, Action::Play, "Play or pause"),
    Shortcut::new(PLAIN, Key::ArrowLeft, Action::StepBack, "Step back"),
    Shortcut::new(PLAIN, Key::ArrowRight, Action::StepForward, "Step forward"),
    Shortcut::new(PLAIN, Key::Home, Action::Restart, "Go to the start"),
    Shortcut::new(PLAIN, Key::End, Action::End, "Go to the end"),
    Shortcut::new(PLAIN, Key::F, Action::Fit, "Back to the scene's view"),
    Shortcut::new(PLAIN, Key::P, Action::Panels, "Hide or show the panels"),
    // On a Mac, F11 shows the desktop.
    Shortcut::new(PLAIN, Key::F11, Action::FullScreen, "Full screen")
        .on_mac(Modifiers::MAC_CMD.plus(Modifiers::CTRL), Key::F),
    Shortcut::new(PLAIN, Key::Escape, Action::Back, "Bring the panels back, or deselect"),
    Shortcut::new(PLAIN, Key::F1, Action::Shortcuts, "Shortcuts"),
];

impl Shortcut {
    const fn new(modifiers: Modifiers, key: Key, action: Action, name: &'static str) -> Self {
        Self { keys: KeyboardShortcut::new(modifiers, key), mac_keys: None, action, name }
    }

    const fn on_mac(self, modifiers: Modifiers, key: Key) -> Self {
        Self { mac_keys: Some(KeyboardShortcut::new(modifiers, key)), ..self }
    }

    fn platform_keys(&self, context: &egui::Context) -> KeyboardShortcut {
        self.mac_keys.filter(|_| context.os().is_mac()).unwrap_or(self.keys)
    }

    pub fn text(&self, context: &egui::Context) -> String {
        context.format_shortcut(&self.platform_keys(context))
    }

    /// Returns how often it was pressed since the last frame.
    fn consume(&self, context: &egui::Context) -> usize {
        let choices = [self.platform_keys(context), self.keys];
        context.input_mut(|input| {
            choices.iter().map(|keys| input.count_and_consume_key(keys.modifiers, keys.logical_key)).sum()
        })
    }
}

impl Action {
    /// The action whose keys were just pressed, once for each press. Quitting works everywhere, and saving also while text is typed.
    pub fn pressed(context: &egui::Context, is_dialog_open: bool) -> Vec<Self> {
        let is_typing = context.egui_wants_keyboard_input();
        let is_enabled = |action| match action {
            Self::Quit => true,
            Self::Save | Self::SaveAs => !is_dialog_open,
            _ => !is_dialog_open && !is_typing,
        };
        let enabled = SHORTCUTS.iter().filter(|shortcut| is_enabled(shortcut.action));
        let mut presses = enabled.map(|shortcut| vec![shortcut.action; shortcut.consume(context)]);
        presses.find(|actions| !actions.is_empty()).unwrap_or_default()
    }

    fn shortcut(self) -> Option<&'static Shortcut> {
        SHORTCUTS.iter().find(|shortcut| shortcut.action == self)
    }

    pub fn name(self) -> &'static str {
        self.shortcut().map_or("", |shortcut| shortcut.name)
    }

    pub fn keys(self, context: &egui::Context) -> String {
        self.shortcut().map(|shortcut| shortcut.text(context)).unwrap_or_default()
    }
}
