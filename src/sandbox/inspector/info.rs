//! A setting's label, tooltip and place in the scene.

use egui::collapsing_header::{CollapsingState, paint_default_icon};
use egui::{Align, Label, Layout, Response, Sense, Ui, vec2};

use crate::settings::{Declaration, Path};

/// The groups that people come for.
const OPEN_AT_FIRST: [&str; 3] = ["light", "warp", "branches"];
/// Labels give way until a row's widgets have this width.
const WIDGETS_WIDTH: f32 = 200.0;
const NARROWEST_LABEL: f32 = 58.0;
const WIDEST_LABEL: f32 = 104.0;

/// A setting's place in the scene, and the declaration that holds for it.
#[derive(Clone)]
pub struct SettingInfo {
    pub path: Path,
    pub declaration: Declaration,
    pub label: String,
}

impl SettingInfo {
    pub fn item(&self, index: usize, label: impl Into<String>) -> Self {
        Self { path: self.path.with(index), declaration: self.declaration, label: label.into() }
    }

    pub fn variant(&self, variant: &Declaration) -> Self {
        let declaration = Declaration {
            range: variant.range.or(self.declaration.range),
            slider: variant.slider.or(self.declaration.slider),
            ..*variant
        };
        Self {
            declaration: Declaration { animates: self.declaration.animates && variant.animates, ..declaration },
            label: "value".into(),
            ..self.clone()
        }
    }

    pub fn explain(&self, response: Response) -> Response {
        response.on_hover_ui(|ui| {
            ui.label(self.declaration.explanation());
            if let Some((least, most)) = self.declaration.range {
                ui.weak(format!("From {least} to {most}"));
            }
            ui.weak(self.path.to_string());
        })
    }

    /// The label, with `contents` to its right.
    pub fn row<T>(&self, ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> T {
        let width = (ui.available_width() - WIDGETS_WIDTH).clamp(NARROWEST_LABEL, WIDEST_LABEL);
        let row = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            ui.allocate_ui_with_layout(vec2(width, 20.0), Layout::left_to_right(Align::Center), |ui| {
                ui.set_min_width(width);
                self.explain(ui.add(Label::new(&self.label).truncate().show_tooltip_when_elided(false)));
            });
            contents(ui)
        });
        row.inner
    }

    /// The label as a heading that folds `body` away, with `beside` to its right. Both get `state`.
    pub fn section<S: ?Sized>(
        &self,
        ui: &mut Ui,
        state: &mut S,
        beside: impl FnOnce(&mut Ui, &mut S),
        body: impl FnOnce(&mut Ui, &mut S),
    ) {
        let mut folding = CollapsingState::load_with_default_open(
            ui.ctx(),
            ui.id().with(&self.path),
            OPEN_AT_FIRST.contains(&self.declaration.name) && self.label == self.declaration.name,
        );
        let header = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            folding.show_toggle_button(ui, paint_default_icon);
            if self.explain(ui.add(Label::new(&self.label).sense(Sense::click()))).clicked() {
                folding.toggle(ui);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| beside(ui, state));
        });
        folding.show_body_indented(&header.response, ui, |ui| body(ui, state));
    }
}
