//! Corrections to the input that bevy_egui passes on.

use bevy::input::keyboard::{Key, KeyboardFocusLost, KeyboardInput};
use bevy::prelude::*;
use bevy_egui::input::{ModifierKeysState, write_modifiers_keys_state_system};
use bevy_egui::{EguiContext, EguiInput, EguiInputSet, EguiPreUpdateSet, egui};

pub(super) fn plugin(app: &mut App) {
    let hold = hold_modifiers.after(write_modifiers_keys_state_system).in_set(EguiInputSet::InitReading);
    let correct = (drop_unchanged_modifiers, rescale_screen)
        .after(EguiPreUpdateSet::ProcessInput)
        .before(EguiPreUpdateSet::BeginPass);
    app.add_systems(PreUpdate, (hold, correct));
}

/// It measures the screen by the last frame's scale factor, which starts at 1. At a factor of 2, the first picture
/// would be asked for at over four times the pixels it needs.
fn rescale_screen(screen: Single<(&Camera, &mut EguiContext, &mut EguiInput)>) {
    let (camera, mut context, mut input) = screen.into_inner();
    let (Some(size), Some(factor)) = (camera.physical_viewport_size(), camera.target_scaling_factor()) else { return };
    let points = size.as_vec2() / (factor * context.get_mut().zoom_factor());
    if points.min_element() >= 1.0 {
        input.screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points.to_array().into()));
    }
}

#[derive(Clone, Copy, Default)]
struct HeldModifiers {
    shift: bool,
    ctrl: bool,
    alt: bool,
    win: bool,
}

/// It gives every key of a frame the modifiers from the frame's end, so in a slow frame a quick
/// Ctrl+Z would be a plain Z. This gives them those that were held when the last key went down.
fn hold_modifiers(
    mut keys: MessageReader<KeyboardInput>,
    mut focus_losses: MessageReader<KeyboardFocusLost>,
    mut state: ResMut<ModifierKeysState>,
    mut held: Local<HeldModifiers>,
) {
    if focus_losses.read().count() > 0 {
        *held = HeldModifiers::default();
    }
    let mut at_last_key = None;
    for input in keys.read() {
        match input.logical_key {
            Key::Shift => held.shift = input.state.is_pressed(),
            Key::Control => held.ctrl = input.state.is_pressed(),
            Key::Alt => held.alt = input.state.is_pressed(),
            Key::Super | Key::Meta => held.win = input.state.is_pressed(),
            _ if input.state.is_pressed() => at_last_key = Some(*held),
            _ => {}
        }
    }
    HeldModifiers { shift: state.shift, ctrl: state.ctrl, alt: state.alt, win: state.win } =
        at_last_key.unwrap_or(*held);
}

/// It reports the modifiers as changed in every frame, and egui answers any event with another
/// frame, so the window would never sleep.
fn drop_unchanged_modifiers(mut input: Single<&mut EguiInput>, mut known: Local<egui::Modifiers>) {
    input.events.retain(|event| match event {
        egui::Event::ModifiersChanged(now) => std::mem::replace(&mut *known, *now) != *now,
        _ => true,
    });
}
