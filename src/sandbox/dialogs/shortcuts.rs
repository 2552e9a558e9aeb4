//! The list of keys and mouse gestures.

use egui::{Grid, Ui};

use crate::sandbox::actions::SHORTCUTS;
use crate::sandbox::theme;

pub fn show(ui: &mut Ui) {
    let keys = SHORTCUTS.iter().map(|shortcut| (shortcut.text(ui.ctx()), shortcut.name));
    let mouse = [
        ("Click", "Select a layer"),
        ("Drag", "Move, scale or turn it; orbit a landscape"),
        ("Right drag", "Pan; also with Shift"),
        ("Middle drag", "Orbit with any tool; also with Alt"),
        ("Wheel, pinch", "Zoom to the pointer"),
        ("Double click", "Fly there"),
        ("Two fingers", "Pan, zoom and turn"),
    ];
    let all: Vec<_> = keys.chain(mouse.map(|(how, what)| (how.to_owned(), what))).collect();
    let (left, right) = all.split_at(all.len().div_ceil(2));
    Grid::new("shortcuts").spacing([14.0, 4.0]).show(ui, |ui| {
        for (row, entry) in left.iter().enumerate() {
            for (how, what) in std::iter::once(entry).chain(right.get(row)) {
                ui.colored_label(theme::ACCENT, how);
                ui.label(*what);
            }
            ui.end_row();
        }
    });
}
