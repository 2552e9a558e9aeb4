//! Numbers and colours, each with the button that gives it keyframes.

use egui::{DragValue, Slider, SliderClamping, Ui, WidgetType};

use super::info::SettingInfo;
use super::keyframes::{KEY_BUTTON_WIDTH, Keyframes};
use crate::drawing::Color;
use crate::sandbox::editing::keyframes::Value;
use crate::sandbox::theme;
use crate::settings::{Declaration, Setting, SettingMut, SettingRef};

const FIELD_WIDTH: f32 = 52.0;
/// A wider range gets a slider only if it declares one.
const WIDEST_SLIDER_RANGE: f64 = 1000.0;
/// The points of dragging that cross a number's usual range.
const DRAG_LENGTH: f64 = 250.0;
/// Where in its usual range a number starts when it is switched on.
const STARTING_SHARE: f64 = 0.25;

fn value_of(setting: &mut dyn Setting) -> Option<Value> {
    match crate::scene::unwrap_single(setting).view_mut() {
        SettingMut::Number(number) => Some(Value::Number(number.get())),
        SettingMut::Color(color) => Some(Value::Color(*color)),
        _ => None,
    }
}

/// Moves the numbers of a setting that was just switched on from 0 to somewhere useful.
pub fn start_in_range(setting: &mut dyn Setting, declaration: &Declaration) {
    let (least, most) = declaration.slider.or(declaration.range).unwrap_or_default();
    match setting.view_mut() {
        SettingMut::Number(number) => number.set(least + (most - least) * STARTING_SHARE),
        SettingMut::Tuple(parts) => parts.into_iter().for_each(|part| {
            start_in_range(part, &Declaration { slider: Some((least, 2.0 * most - least)), ..*declaration })
        }),
        _ => {}
    }
}

/// An animated setting shows its value at this moment, and changing it sets a key.
pub fn scalar(ui: &mut Ui, keyframes: &mut Keyframes, setting: &mut dyn Setting, info: &SettingInfo, has_room: bool) {
    let is_animated = keyframes.track(&info.path).is_some();
    let animated = if is_animated { keyframes.setting_now(&info.path).and_then(value_of) } else { None };
    let Some(before) = animated.or_else(|| value_of(setting)) else { return };
    let after = match (before, setting.view()) {
        (Value::Number(value), SettingRef::Number(number)) => {
            Value::Number(edit_number(ui, value, number.is_whole(), info, has_room))
        }
        (Value::Color(color), _) => Value::Color(edit_color(ui, color, info)),
        _ => before,
    };
    match (after, setting.view_mut()) {
        _ if after == before => {}
        _ if is_animated => keyframes.put(info.path.clone(), after),
        (Value::Number(value), SettingMut::Number(number)) => number.set(value),
        (Value::Color(value), SettingMut::Color(color)) => *color = value,
        _ => {}
    }
    if info.declaration.animates {
        keyframes.button(ui, info, after);
    }
}

fn edit_number(ui: &mut Ui, before: f64, is_whole: bool, info: &SettingInfo, has_room: bool) -> f64 {
    let (least, most) = info.declaration.range.unwrap_or((if is_whole { 0.0 } else { f64::MIN }, f64::MAX));
    let usual =
        info.declaration.slider.or(info.declaration.range.filter(|(least, most)| most - least <= WIDEST_SLIDER_RANGE));
    let (mut value, mut changed) = (before, false);
    if let Some((from, to)) = usual.filter(|_| has_room) {
        ui.spacing_mut().slider_width = (ui.available_width() - FIELD_WIDTH - KEY_BUTTON_WIDTH - 10.0).max(24.0);
        let slider = Slider::new(&mut value, from..=to).show_value(false).clamping(SliderClamping::Edits);
        let response = ui.add(if is_whole { slider.integer() } else { slider });
        changed |= info.explain(theme::named(response, WidgetType::Slider, &info.label)).changed();
    }
    let speed = usual.map_or(before.abs().max(1.0) / 100.0, |(from, to)| (to - from) / DRAG_LENGTH);
    let field = DragValue::new(&mut value).range(least..=most).clamp_existing_to_range(false).speed(if is_whole {
        speed.clamp(0.05, 8.0)
    } else {
        speed
    });
    // Four significant digits, however small the number is.
    let (unit, factor) = (info.declaration.unit, if info.declaration.unit == "%" { 100.0 } else { 1.0 });
    let field = field
        .suffix(unit)
        .custom_parser(|text| Some(text.trim().parse::<f64>().ok()? / factor))
        .custom_formatter(|value, _| {
            let value = value * factor;
            let rounded =
                if value.abs() >= 1000.0 { value.round() } else { format!("{value:.3e}").parse().unwrap_or(value) };
            rounded.to_string()
        });
    let response = ui.scope(|ui| {
        ui.spacing_mut().button_padding.x = 2.0;
        ui.spacing_mut().interact_size.x = FIELD_WIDTH;
        ui.add(field.update_while_editing(false))
    });
    changed |= info.explain(theme::named(response.inner, WidgetType::DragValue, &info.label)).changed();
    match (changed, is_whole) {
        (false, _) => before,
        (_, true) => value.round(),
        _ => value,
    }
}

fn edit_color(ui: &mut Ui, color: Color, info: &SettingInfo) -> Color {
    let mut bytes = color.to_bytes();
    ui.spacing_mut().interact_size.x = 30.0;
    if info.explain(ui.color_edit_button_srgba_unmultiplied(&mut bytes)).changed() {
        Color::from_bytes(bytes)
    } else {
        color
    }
}
