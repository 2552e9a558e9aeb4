//! The look of the interface: quiet and dark, so that the picture dominates.

use egui::{Button, Color32, Response, RichText, Stroke, TextStyle, Ui, WidgetInfo, WidgetType, vec2};

use crate::drawing::Color;

pub const BACKGROUND: Color32 = Color32::from_rgb(0x14, 0x16, 0x18);
pub const PANEL: Color32 = Color32::from_rgb(0x20, 0x23, 0x26);
pub const INSET: Color32 = Color32::from_rgb(0x17, 0x19, 0x1b);
pub const TEXT: Color32 = Color32::from_rgb(0xdd, 0xde, 0xd8);
pub const MUTED: Color32 = Color32::from_rgb(0x92, 0x97, 0x99);
pub const ACCENT: Color32 = Color32::from_rgb(0x9c, 0xc9, 0x6e);
pub const HIGHLIGHT: Color32 = Color32::from_rgb(0xf0, 0xbb, 0x55);
/// Marks what a cut would take off.
pub const CUT: Color32 = Color32::from_rgb(0xff, 0x3c, 0x50);
pub const ERROR: Color32 = Color32::from_rgb(0xf2, 0x8b, 0x78);

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size = vec2(28.0, 20.0);
        style.spacing.slider_rail_height = 4.0;
        style.spacing.indent = 12.0;
        style.spacing.tooltip_width = 320.0;
        style.interaction.selectable_labels = false;
        style.text_styles.insert(TextStyle::Small, egui::FontId::proportional(11.0));
        style.text_styles.insert(TextStyle::Monospace, egui::FontId::monospace(12.0));
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, INSET);
        (visuals.error_fg_color, visuals.warn_fg_color, visuals.weak_text_color) = (ERROR, HIGHLIGHT, Some(MUTED));
        visuals.selection = egui::style::Selection {
            bg_fill: Color32::from_rgb(0x44, 0x62, 0x36),
            stroke: Stroke::new(1.0, Color32::WHITE),
        };
        visuals.slider_trailing_fill = true;
        visuals.indent_has_left_vline = false;
        // A blinking cursor would keep the window from sleeping.
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = Color32::from_rgb(0x31, 0x35, 0x39);
        for (widget, fill) in [
            (&mut widgets.inactive, 0x31),
            (&mut widgets.hovered, 0x42),
            (&mut widgets.active, 0x4e),
            (&mut widgets.open, 0x38),
        ] {
            let fill = Color32::from_rgb(fill, fill + 4, fill + 8);
            (widget.bg_fill, widget.weak_bg_fill, widget.corner_radius) = (fill, fill, 3.into());
        }
        // Check boxes and slider rails.
        widgets.inactive.bg_fill = Color32::from_rgb(0x45, 0x4a, 0x4f);
        (widgets.noninteractive.fg_stroke.color, widgets.inactive.fg_stroke.color) = (TEXT, TEXT);
    });
}

/// The button that a dialog or a panel is there for.
pub fn main_button(text: &str) -> Button<'static> {
    Button::new(RichText::new(text).color(BACKGROUND)).fill(ACCENT)
}

/// A button with a symbol, which screen readers and its tooltip call `name`.
pub fn icon_button(ui: &mut Ui, symbol: impl Into<egui::WidgetText>, name: &str) -> Response {
    let response = ui.scope(|ui| {
        ui.spacing_mut().button_padding.x = 2.0;
        ui.add(Button::new(symbol.into()).frame_when_inactive(false).min_size(vec2(22.0, 20.0)))
    });
    named(response.inner, WidgetType::Button, name).on_hover_text(name)
}

pub fn named(response: Response, kind: WidgetType, name: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(kind, response.enabled(), name));
    response
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text.to_uppercase()).small().color(MUTED).extra_letter_spacing(1.0));
}

pub fn diamond(center: egui::Pos2, radius: f32, fill: Color32, rim: Color32) -> egui::Shape {
    let corners =
        [vec2(0.0, -1.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(-1.0, 0.0)].map(|corner| center + corner * radius);
    egui::Shape::convex_polygon(corners.to_vec(), fill, Stroke::new(1.0, rim))
}

pub fn color32(color: Color) -> Color32 {
    let [r, g, b, a] = color.to_bytes();
    Color32::from_rgba_unmultiplied(r, g, b, a)
}
