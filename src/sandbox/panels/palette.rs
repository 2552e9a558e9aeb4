//! The tools of a landscape, beside the picture, and their options above it.

use egui::{Button, ComboBox, Rect, ScrollArea, Sense, Slider, Ui, WidgetType, vec2};

use super::navigation::CameraMode;
use super::tools::{Toolbox, tool_button};
use crate::drawing::Color;
use crate::landscape::{Outlook, Overlay, WoodsReport};
use crate::sandbox::actions::Action;

use crate::sandbox::editing::tool::Tool;
use crate::sandbox::intent::Intent;
use crate::sandbox::theme;

pub const WIDTH: f32 = 108.0;

pub fn show(ui: &mut Ui, chosen: Tool, mode: CameraMode) -> Vec<Intent> {
    let mut intents = Vec::new();
    ScrollArea::vertical().id_salt("palette").auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (heading, tools) in Tool::IN_LANDSCAPE {
            if !heading.is_empty() {
                ui.add_space(5.0);
                theme::heading(ui, heading);
            }
            intents.extend(tools.iter().filter_map(|&tool| tool_button(ui, tool, chosen, Some(ui.available_width()))));
        }
        ui.add_space(5.0);
        theme::heading(ui, "Camera");
        for own in [CameraMode::Orbit, CameraMode::Walk, CameraMode::Fly] {
            let action = Action::Camera(own);
            let shown =
                Button::selectable(own == mode, action.name()).right_text("").min_size(vec2(ui.available_width(), 0.0));
            let response = theme::named(ui.add(shown), WidgetType::Button, action.name());
            intents.extend(response.on_hover_text(action.keys(ui.ctx())).clicked().then_some(Intent::Act(action)));
        }
    });
    intents
}

/// The size and the strength of the brush, if the tool has one.
pub fn brush_options(ui: &mut Ui, tools: &mut Toolbox, outlook: &Outlook) {
    let Some((brush, (least, most))) = tools.brush(outlook) else { return };
    ui.spacing_mut().slider_width = ((ui.available_width() - 180.0) / 2.0).clamp(30.0, 84.0);
    ui.weak("Size");
    let digits = usize::from(brush.radius < 10.0);
    let size = Slider::new(&mut brush.radius, least..=most).logarithmic(true).fixed_decimals(digits).suffix(" m");
    theme::named(ui.add(size), WidgetType::Slider, "Brush size")
        .on_hover_text("Its radius. The keys [ and ] change it");
    ui.add_space(8.0);
    ui.weak("Strength");
    theme::named(
        ui.add(Slider::new(&mut brush.strength, 0.05..=1.0).show_value(false)),
        WidgetType::Slider,
        "Brush strength",
    );
    ui.add_space(8.0);
}

pub fn overlay_menu(ui: &mut Ui, overlay: &mut Overlay) {
    let name = |own: Overlay| if own == Overlay::None { "No overlay".into() } else { format!("{own:?}") };
    let menu = ComboBox::from_id_salt("overlay").selected_text(name(*overlay)).width(92.0).show_ui(ui, |ui| {
        for own in [Overlay::None, Overlay::Light, Overlay::Wetness, Overlay::Age, Overlay::Species] {
            ui.selectable_value(overlay, own, name(own));
        }
    });
    theme::named(menu.response, WidgetType::Button, "Overlay");
}

/// What an overlay's colours mean.
pub fn legend(ui: &mut Ui, overlay: Overlay, woods: Option<&WoodsReport>) {
    const STEPS: u32 = 24;
    let (least, most) = match overlay {
        Overlay::None => return,
        Overlay::Light => ("deep shade", "full light".into()),
        Overlay::Wetness => ("dry", "wet".into()),
        Overlay::Age => ("seedlings", format!("{} years", Overlay::OLDEST)),
        Overlay::Species => {
            for species in woods.iter().flat_map(|woods| &woods.plot.regime.species) {
                ui.colored_label(theme::color32(Overlay::species_color(species.index)), format!("⏺ {}", species.name));
            }
            return;
        }
    };
    ui.label(least);
    let (place, _) = ui.allocate_exact_size(vec2(4.0 * STEPS as f32, 10.0), Sense::hover());
    for (step, ramp) in (0..STEPS).zip(overlay.ramp(0).into_iter().cycle()) {
        let own = Rect::from_min_size(place.min + vec2(4.0 * step as f32, 0.0), vec2(4.0, place.height()));
        ui.painter().rect_filled(own, 0, theme::color32(Color::along(&ramp, step as f32 / (STEPS - 1) as f32)));
    }
    ui.label(most);
}
