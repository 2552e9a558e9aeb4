//! The options of a plot, and a preview of it.

use std::sync::Arc;

use bevy::math::{Affine2, UVec2, Vec2};
use egui::{ColorImage, ComboBox, Context, DragValue, Image, TextureHandle, Ui};

use crate::drawing::{Color, DrawLayer, Drawing, Item, Mark, MarkBatch, Marks, Primitive, View};
use crate::error::Error;
use crate::export::PlotOptions;
use crate::line_art::{NAMED_PAPERS, Paper};
use crate::paint::pixels::paint;
use crate::paint::plotter::Plot;
use crate::sandbox::task::{Derived, Waker};
use crate::sandbox::theme;
use crate::scene::Scene;
use crate::stage::Stage;

/// The longer side of the preview, in pixels.
const SIDE: f32 = 960.0;
/// In points.
const TALLEST: f32 = 330.0;

/// The rows of the export dialog's grid.
pub fn options(ui: &mut Ui, options: &mut PlotOptions, scene: &Scene) {
    let own = scene.composition.line_art.as_ref();
    ui.weak("Paper");
    ui.horizontal(|ui| {
        let name =
            NAMED_PAPERS.iter().find(|(_, size)| Paper::Named(*size) == options.paper).map_or("", |named| named.0);
        ComboBox::from_id_salt("paper").selected_text(name).width(70.0).show_ui(ui, |ui| {
            NAMED_PAPERS
                .into_iter()
                .for_each(|(name, size)| _ = ui.selectable_value(&mut options.paper, Paper::Named(size), name));
        });
        let mut width = options.pen_width.unwrap_or(own.cloned().unwrap_or_default().pen_width);
        if ui
            .add(
                DragValue::new(&mut width)
                    .range(0.1..=3.0)
                    .speed(0.01)
                    .max_decimals(2)
                    .prefix("a pen of ")
                    .suffix(" mm"),
            )
            .changed()
        {
            options.pen_width = Some(width);
        }
    });
    ui.end_row();
    ui.weak("Pens");
    ui.horizontal(|ui| {
        ui.selectable_value(&mut options.pens, None, if own.is_some() { "the scene's" } else { "up to 6" });
        (1..=5).for_each(|count| _ = ui.selectable_value(&mut options.pens, Some(count), count.to_string()));
    });
}

#[derive(Clone)]
struct Previewed(Arc<Scene>, f64, PlotOptions);

impl PartialEq for Previewed {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) && (self.1, &self.2) == (other.1, &other.2)
    }
}

/// The sheet's picture, and what it takes.
#[derive(Default)]
pub struct PlotPreview(Derived<Previewed, Result<(TextureHandle, String), Error>>);

impl PlotPreview {
    pub fn show(&mut self, ui: &mut Ui, wake: &Waker, scene: &Arc<Scene>, time: f64, options: &PlotOptions) {
        let context = ui.ctx().clone();
        let work = move |Previewed(scene, time, options)| {
            let (plot, _) = options.plot(&mut Stage::new(Scene::clone(&scene)), time)?;
            Ok((texture(&context, &plot), plot.to_string()))
        };
        match self.0.get(wake, Some(&Previewed(scene.clone(), time, options.clone())), work) {
            Some(Ok((texture, summary))) => {
                ui.add(Image::new(texture).max_width(ui.available_width()).max_height(TALLEST));
                ui.label(summary);
            }
            Some(Err(error)) => _ = ui.colored_label(theme::ERROR, error.to_string()),
            None => _ = ui.weak("Drawing the preview…"),
        }
    }
}

fn texture(context: &Context, plot: &Plot) -> TextureHandle {
    let size = (plot.paper * SIDE / plot.paper.max_element()).as_uvec2().max(UVec2::ONE);
    let segments = plot
        .pens
        .iter()
        .flat_map(|(ink, lines)| lines.iter().flat_map(|line| line.windows(2)).map(move |ends| (*ink, ends)));
    let marks =
        segments.map(|(ink, ends)| Mark::new(Primitive::Stroke, ends[0], ends[1], [plot.pen_width / 2.0; 2], ink));
    let layer = DrawLayer::new(
        Affine2::from_cols(Vec2::X / plot.paper.y, Vec2::NEG_Y / plot.paper.y, Vec2::Y),
        vec![Item::Marks(MarkBatch::new(Marks::still(marks.collect())))],
    );
    let raster = paint(&Drawing { view: View::whole(size), background: Color::WHITE, draw_layers: vec![layer] });
    let image = ColorImage::from_rgba_premultiplied([size.x as usize, size.y as usize], raster.pixels.as_flattened());
    context.load_texture("plot", image, Default::default())
}
