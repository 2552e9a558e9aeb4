//! Buttons that stand for an action, with its keys as a tooltip.

use egui::{Button, Response, Ui};

use super::actions::Action;
use super::intent::Intent;
use super::theme;

pub fn button(ui: &mut Ui, button: Button, action: Action) -> Option<Intent> {
    clicked(ui.add(button), action)
}

pub fn icon(ui: &mut Ui, symbol: &str, action: Action) -> Option<Intent> {
    clicked(theme::icon_button(ui, symbol, action.name()), action)
}

fn clicked(response: Response, action: Action) -> Option<Intent> {
    let keys = action.keys(&response.ctx);
    response.on_hover_text(keys).clicked().then_some(Intent::Act(action))
}
