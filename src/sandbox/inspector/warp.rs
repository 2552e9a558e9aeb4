//! A Möbius warp as the point of the unit disc that it moves the centre to.

use bevy::math::DVec2;
use egui::{Sense, Stroke, Ui, WidgetType, vec2};

use super::info::SettingInfo;
use super::keyframes::Keyframes;
use crate::patterns::circles::Warp;
use crate::sandbox::editing::keyframes::Value;
use crate::sandbox::theme;

const RADIUS: f32 = 58.0;
/// At the rim there would be no warp left.
const FURTHEST: f64 = 0.97;

pub fn show(ui: &mut Ui, keyframes: &mut Keyframes, warp: &mut Warp, info: &SettingInfo) {
    let now = keyframes.setting_now(&info.path).and_then(|now| now.downcast_ref::<Warp>().copied()).unwrap_or(*warp);
    // The centre goes to v / conj(u), carried round by the swirl.
    let (u, swirl) = (DVec2::from(now.u), DVec2::from_angle(now.swirl.to_radians()));
    let to_disc = u.rotate(swirl) / u.length_squared().max(f64::MIN_POSITIVE);
    let mut point = DVec2::from(now.v).rotate(to_disc).clamp_length_max(1.0);

    let (response, painter) =
        ui.allocate_painter(vec2(ui.available_width(), 2.0 * RADIUS + 8.0), Sense::click_and_drag());
    let response =
        theme::named(response, WidgetType::Other, "Warp").on_hover_text("Drag the point that the centre moves to");
    let center = response.rect.center();
    if let Some(pointer) = response.interact_pointer_pos() {
        point = (DVec2::new((pointer.x - center.x).into(), (center.y - pointer.y).into()) / f64::from(RADIUS))
            .clamp_length_max(FURTHEST);
        let v = (point.rotate(to_disc * DVec2::new(1.0, -1.0)) * u.length_squared() * 1e3).round() / 1e3;
        for (index, (part, value)) in [(&mut warp.v.0, v.x), (&mut warp.v.1, v.y)].into_iter().enumerate() {
            let path = info.path.with("v").with(index);
            match keyframes.track(&path) {
                Some(_) => keyframes.put(path, Value::Number(value)),
                None => *part = value,
            }
        }
    }

    let on_screen = |point: DVec2| center + vec2(point.x as f32, -point.y as f32) * RADIUS;
    painter.circle(center, RADIUS, theme::INSET, Stroke::new(1.0, theme::MUTED));
    // The images of circles about the centre.
    for radius in [0.25_f64, 0.5, 0.75] {
        let squeeze = 1.0 / (1.0 - radius * radius * point.length_squared());
        let (middle, size) =
            (point * (1.0 - radius * radius) * squeeze, radius * (1.0 - point.length_squared()) * squeeze);
        painter.circle_stroke(
            on_screen(middle),
            size as f32 * RADIUS,
            Stroke::new(1.0, theme::MUTED.gamma_multiply(0.5)),
        );
    }
    painter.circle_filled(on_screen(point), 5.0, theme::ACCENT);
}
