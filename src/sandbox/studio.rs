//! The state of the window, apart from Bevy so that tests can drive it.

use std::sync::Arc;

use bevy_egui::egui;

use super::engine::{Engine, Waker};
use super::panels;
use super::transport::Transport;
use super::viewport::Viewport;
use crate::scene::Scene;

pub struct Studio {
    pub scene: Arc<Scene>,
    pub engine: Engine,
    pub transport: Transport,
    pub viewport: Viewport,
    pub shows_panels: bool,
    /// Holds the engine's last frame.
    pub texture: Option<egui::TextureId>,
}

impl Studio {
    pub fn new(scene: Scene, paints_on_cpu: bool, wake: Waker) -> Self {
        Self {
            engine: Engine::start(&scene, paints_on_cpu, wake),
            scene: Arc::new(scene),
            transport: Transport::default(),
            viewport: Viewport::default(),
            shows_panels: true,
            texture: None,
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        if self.engine.frame.is_some() {
            self.transport.tick(ui.input(|input| input.time), self.scene.duration());
        }
        if self.shows_panels {
            egui::Panel::bottom("timeline").show(ui, |ui| panels::timeline::show(self, ui));
        }
        egui::CentralPanel::no_frame().show(ui, |ui| panels::canvas::show(self, ui));
        if self.transport.playing && !self.engine.is_busy() {
            ui.request_repaint();
        }
    }

    pub fn set_seed(&mut self, seed: u64) {
        if let Ok(scene) = self.scene.with_settings([("seed", seed.to_string().as_str())]) {
            self.scene = Arc::new(scene);
        }
    }
}
