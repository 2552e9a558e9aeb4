//! A list of colours, as a ramp.

use egui::{Mesh, Sense, Ui, pos2, vec2};

use super::info::SettingInfo;
use super::keyframes::Keyframes;
use super::numbers::scalar;
use crate::drawing::Color;
use crate::sandbox::theme;

pub fn show(ui: &mut Ui, keyframes: &mut Keyframes, colors: &mut Vec<Color>, info: &SettingInfo) {
    info.row(ui, |ui| {
        let (bar, response) =
            ui.allocate_exact_size(vec2((ui.available_width() - 56.0).max(20.0), 16.0), Sense::click());
        let mut mesh = Mesh::default();
        let stops = colors.len().max(2) as u32;
        for stop in 0..stops {
            let share = stop as f32 / (stops - 1) as f32;
            let (x, color) = (bar.left() + bar.width() * share, theme::color32(Color::along(colors, share)));
            [bar.top(), bar.bottom()].into_iter().for_each(|y| mesh.colored_vertex(pos2(x, y), color));
            if stop > 0 {
                mesh.indices.extend([0, 1, 2, 1, 2, 3].map(|corner| 2 * stop - 2 + corner));
            }
        }
        ui.painter().add(mesh);
        let clicked = response
            .interact_pointer_pos()
            .filter(|_| response.clicked())
            .map(|pointer| (pointer.x - bar.left()) / bar.width());
        response.on_hover_text("Click to insert a colour here.\nTo replace them all, paste codes or a Coolors address, or drop a palette file.");
        if let Some(share) = clicked.or(theme::icon_button(ui, "+", "Add a colour").clicked().then_some(1.0)) {
            let index = (share * (stops - 1) as f32) as usize + 1;
            colors.insert(index.min(colors.len()), Color::from_bytes(Color::along(colors, share).to_bytes()));
        }
        if theme::icon_button(ui, "–", "Remove the last colour").clicked() && colors.len() > 1 {
            colors.pop();
        }
    });
    let per_row = ((ui.available_width() - 12.0) / 52.0).max(1.0) as usize;
    for (row, colors) in colors.chunks_mut(per_row).enumerate() {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.add_space(12.0);
            for (index, color) in (row * per_row..).zip(colors) {
                scalar(ui, keyframes, color, &info.item(index, format!("{} {index}", info.label)), false);
            }
        });
    }
}
