//! A plot of a layer's live buds over time.

use std::sync::Arc;

use egui::Ui;
use egui_plot::{Line, PlotPoint, VLine};

use super::plot::fixed_plot;
use crate::plants::Plant;
use crate::sandbox::task::{Derived, Waker};
use crate::sandbox::theme;
use crate::scene::{Composition, Layer, Scene};
use crate::stage::Stage;

const SAMPLES: u32 = 60;

#[derive(Default)]
pub struct BudPlot {
    isolated: Option<IsolatedLayer>,
    /// Buds over seconds.
    points: Derived<Composition, Vec<PlotPoint>>,
}

/// One layer of a scene with only its ground, so that edits to the others do not grow it again.
struct IsolatedLayer {
    source: Arc<Composition>,
    index: usize,
    composition: Composition,
}

impl BudPlot {
    pub fn show(&mut self, ui: &mut Ui, scene: &Arc<Scene>, index: usize, time: f64, wake: &Waker) {
        let source = &scene.expanded;
        let has_buds =
            |layer: &&Layer| matches!(layer.figure.plant(), Some(Plant::Reffye(_))) || layer.forest().is_some();
        let Some(layer) = source.layers.get(index).filter(has_buds) else { return };
        ui.add_space(6.0);
        theme::heading(ui, "Live buds over time");
        self.isolated.take_if(|isolated| !Arc::ptr_eq(&isolated.source, source) || isolated.index != index);
        let isolated = self.isolated.get_or_insert_with(|| {
            let ground = layer.ground().and_then(|name| source.layer_named(name));
            let layers = ground.into_iter().chain([index]).map(|index| source.layers[index].clone()).collect();
            let composition = Composition { layers, keyframes: Vec::new(), ..Composition::clone(source) };
            IsolatedLayer { source: source.clone(), index, composition }
        });
        // Growing it a second time is only worth it if the plot can be seen.
        let is_seen = ui.clip_rect().bottom() > ui.cursor().top();
        let scene = scene.clone();
        let work = move |isolated| count_buds(&scene, isolated).unwrap_or_default();
        let points = self.points.get(wake, is_seen.then_some(&isolated.composition), work);
        fixed_plot("buds").height(96.0).show(ui, |plot| {
            plot.line(Line::new("buds", points.map_or(&[][..], Vec::as_slice)).color(theme::ACCENT).fill(0.0));
            plot.vline(VLine::new("now", time).color(theme::MUTED));
        });
    }
}

fn count_buds(scene: &Scene, isolated: Composition) -> Option<Vec<PlotPoint>> {
    let mut stage = Stage::new(scene.with_composition(isolated).ok()?);
    let times = (0..=SAMPLES).map(|sample| scene.duration() * f64::from(sample) / f64::from(SAMPLES));
    times.map(|time| Some(PlotPoint::new(time, stage.measure(time).ok()?.last()?.get("buds")?.as_f64()?))).collect()
}
