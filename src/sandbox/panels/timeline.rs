//! Play, pause and scrub.

use bevy_egui::egui::{DragValue, Slider, Ui};

use crate::limits::grouped;
use crate::sandbox::studio::Studio;

pub fn show(studio: &mut Studio, ui: &mut Ui) {
    let duration = studio.scene.duration();
    ui.horizontal(|ui| {
        let transport = &mut studio.transport;
        if ui.button("Restart").clicked() {
            transport.restart();
        }
        if ui.button(if transport.playing { "Pause" } else { "Play" }).clicked() {
            transport.toggle(duration);
        }
        if ui.button("Step").clicked() {
            transport.step(1.0, duration);
        }
        ui.add(DragValue::new(&mut transport.speed).range(0.05..=16.0).speed(0.02).suffix("×"));
        ui.spacing_mut().slider_width = (ui.available_width() - 400.0).max(80.0);
        let mut time = transport.time;
        if ui.add(Slider::new(&mut time, 0.0..=duration).suffix(" s")).changed() {
            transport.seek(time);
        }
        let mut seed = studio.scene.composition.seed;
        if ui.add(DragValue::new(&mut seed).prefix("seed ")).changed() {
            studio.set_seed(seed);
        }
        if ui.button("Reroll").clicked() {
            studio.set_seed(seed.wrapping_add(1));
        }
        ui.label(format!("{} buds", grouped(studio.engine.frame.as_ref().map_or(0, |frame| frame.buds as u64))));
    });
}
