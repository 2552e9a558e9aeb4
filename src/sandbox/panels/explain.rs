//! Steps through the making of the selected figure, and marks each step in the picture.

use std::sync::Arc;

use bevy::math::{Vec2, Vec3};
use egui::text::LayoutJob;
use egui::{
    Align2, Color32, FontId, Painter, Pos2, Rect, ScrollArea, Sense, Shape, Slider, Stroke, TextFormat, TextStyle, Ui,
    WidgetType, vec2,
};

use crate::drawing::scale_of;
use crate::landscape::WoodsReport;
use crate::limits::grouped;
use crate::player::Frame;
use crate::sandbox::task::{Derived, Waker};
use crate::sandbox::theme;
use crate::sandbox::viewport::PictureRect;
use crate::scene::Scene;
use crate::settings::Problem;
use crate::world::explanation::{Emphasis, Explanation, Marker, Step, StepRow};

const EXPLAINED: &str = "Select a recursion tree, an L-system, a de Reffye plant, a ridge, mountains, a height map, a rug, circles or a landscape with woods.";
/// Laid over the picture, so that the markers stand out.
const VEIL: Color32 = Color32::from_black_alpha(185);
/// Points are numbered while there are no more than this many.
const MOST_NUMBERED: usize = 300;

#[derive(Clone)]
struct ExplainedLayer {
    scene: Arc<Scene>,
    layer: usize,
    time: f64,
}

impl PartialEq for ExplainedLayer {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.scene, &other.scene) && (self.layer, self.time) == (other.layer, other.time)
    }
}

/// With the layer that it is of.
type Explained = (usize, Option<Result<Explanation, Problem>>);

#[derive(Default)]
pub struct ExplainPanel {
    explanation: Derived<ExplainedLayer, Explained>,
    index: usize,
    /// Where the pointer last was on the picture, in the figure's units.
    pointed: Vec2,
    /// The layer and the step that are shown.
    shown: Option<(usize, Step)>,
}

impl ExplainPanel {
    pub fn move_by(&mut self, steps: isize) {
        self.index = self.index.saturating_add_signed(steps);
    }

    /// In the woods of a landscape, one tree is explained instead.
    pub fn show_tree(ui: &mut Ui, report: &WoodsReport) {
        ui.weak("Click a tree to follow it through the years.");
        report.tree.iter().for_each(|(_, step)| show_step(ui, step, None));
    }

    pub fn show(&mut self, ui: &mut Ui, wake: &Waker, scene: &Arc<Scene>, selected: Option<usize>, time: f64) {
        let subject = selected.filter(|&layer| layer < scene.expanded.layers.len()).map(|layer| ExplainedLayer {
            scene: scene.clone(),
            layer,
            time,
        });
        let work = |ExplainedLayer { scene, layer, time }| {
            let now = scene.expanded.at(time);
            (layer, now.layers[layer].figure.explanation(now.layer_key(layer), now.aspect(), time))
        };
        if self.shown.take().is_some_and(|(layer, _)| Some(layer) != selected) {
            self.index = 0;
        }
        let (layer, explanation) =
            match self.explanation.get(wake, subject.as_ref(), work).filter(|(layer, _)| Some(*layer) == selected) {
                Some((layer, Some(Ok(explanation)))) if explanation.count > 0 => (*layer, explanation),
                Some((_, Some(Ok(_)))) => return drop(ui.label("This figure has no steps.")),
                Some((_, Some(Err(problem)))) => return drop(ui.colored_label(theme::ERROR, &problem.cause)),
                None if subject.is_some() => return drop(ui.weak("Following the figure…")),
                _ => return drop(ui.label(EXPLAINED)),
            };
        let mut number = self.index.saturating_add(1).min(explanation.count);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            number -= usize::from(
                theme::icon_button(ui, "⏴", "Former step").on_hover_text("Left arrow").clicked() && number > 1,
            );
            number += usize::from(
                theme::icon_button(ui, "⏵", "Next step").on_hover_text("Right arrow").clicked()
                    && number < explanation.count,
            );
            ui.spacing_mut().slider_width = ui.available_width() - 70.0;
            theme::named(
                ui.add(Slider::new(&mut number, 1..=explanation.count).logarithmic(true)),
                WidgetType::Slider,
                "Step",
            );
        });
        self.index = number - 1;
        let step = (explanation.step)(self.index, self.pointed);
        show_step(ui, &step, explanation.is_cut_short.then_some(explanation.count));
        self.shown = Some((layer, step));
    }

    /// Marks the step in the picture.
    pub fn mark(&mut self, painter: &Painter, pointer: Option<Pos2>, picture: PictureRect, frame: &Frame) {
        let Some((layer, step)) = &self.shown else { return };
        let (Some(placement), Some(settings)) =
            (frame.placements.get(*layer), frame.request.scene.expanded.layers.get(*layer))
        else {
            return;
        };
        let to_picture = frame.to_picture() * placement.transform;
        if let Some(pointed) = pointer.map(|pointer| to_picture.inverse().transform_point2(picture.to_picture(pointer)))
        {
            // The panel is drawn before the picture, and must catch up.
            if std::mem::replace(&mut self.pointed, pointed) != pointed {
                painter.ctx().request_repaint();
            }
        }
        let is_plant = settings.figure.family() == crate::figures::Family::Plant;
        let to_view = if is_plant { settings.viewpoint().to_view() } else { bevy::math::Mat3::IDENTITY };
        let place = |point: Vec3| picture.to_screen(to_picture.transform_point2((to_view * point).truncate()));
        let is_numbered =
            step.markers.iter().filter(|(marker, _)| matches!(marker, Marker::Point(..))).count() <= MOST_NUMBERED;
        painter.rect_filled(picture.0, 0, VEIL);
        for (marker, emphasis) in &step.markers {
            let stroke = match emphasis {
                Emphasis::Done => Stroke::new(1.3, theme::TEXT),
                Emphasis::Involved => Stroke::new(2.2, theme::ACCENT),
                Emphasis::Current => Stroke::new(3.2, theme::HIGHLIGHT),
            };
            match marker {
                Marker::Line(ends) => _ = painter.line_segment(ends.map(place), stroke),
                Marker::Point(at, label) if !label.is_empty() && (is_numbered || *emphasis != Emphasis::Done) => {
                    painter.circle_filled(place(*at), 8.5, stroke.color);
                    painter.text(
                        place(*at),
                        Align2::CENTER_CENTER,
                        label,
                        FontId::proportional(12.0),
                        theme::BACKGROUND,
                    );
                }
                Marker::Point(at, _) => _ = painter.circle_filled(place(*at), 1.5 * stroke.width, stroke.color),
                Marker::Circle(center, radius) => {
                    painter.circle_stroke(
                        place(center.extend(0.0)),
                        radius * scale_of(to_picture) * picture.0.height(),
                        stroke,
                    );
                }
                Marker::Arrow([at, heading]) => {
                    // Foreshortened as the heading is.
                    let way = (place(*at + *heading) - place(*at)) / (scale_of(to_picture) * picture.0.height());
                    let aside = if way.length() > 0.05 { way.normalized().rot90() } else { vec2(1.0, 0.0) };
                    let corners = [way * 17.0, aside * 6.0, aside * -6.0].map(|corner| place(*at) + corner);
                    painter.add(Shape::convex_polygon(
                        corners.into(),
                        stroke.color,
                        Stroke::new(1.0, theme::BACKGROUND),
                    ));
                }
            }
        }
    }
}

/// `last` is the number of the last step that is shown, if the figure has more.
fn show_step(ui: &mut Ui, step: &Step, last: Option<usize>) {
    ScrollArea::vertical().id_salt("explanation").auto_shrink(false).show(ui, |ui| {
        ui.strong(&step.title);
        step.rows.iter().for_each(|row| show_row(ui, row));
        step.draw.into_iter().for_each(|(drawn, chances)| show_draw(ui, drawn, chances));
        if let Some(last) = last {
            ui.weak(format!("Only the first {} steps are shown.", grouped(last as u64)));
        }
    });
}

fn show_row(ui: &mut Ui, StepRow { label, text, marked }: &StepRow) {
    let plain = TextFormat::simple(TextStyle::Monospace.resolve(ui.style()), theme::TEXT);
    let (mut job, own) =
        (LayoutJob::default(), TextFormat { background: theme::HIGHLIGHT, color: theme::BACKGROUND, ..plain.clone() });
    for (part, format) in
        [(&text[..marked.start], &plain), (&text[marked.clone()], &own), (&text[marked.end..], &plain)]
    {
        job.append(part, 0.0, format.clone());
    }
    job.wrap.break_anywhere = !text.contains(' ');
    ui.add_space(4.0);
    ui.weak(*label);
    ui.label(job);
}

/// The range from 0 to 1, shared among the chances, with a mark at the number that was drawn.
fn show_draw(ui: &mut Ui, drawn: f64, chances: [(&str, f64); 3]) {
    let (room, _) = ui.allocate_exact_size(vec2(ui.available_width() - 8.0, 34.0), Sense::hover());
    let (bar, mut start) = (room.with_min_y(room.top() + 12.0), 0.0);
    let x = |share: f64| bar.left() + bar.width() * share as f32;
    ui.painter().add(theme::diamond(Pos2::new(x(drawn), room.top() + 6.0), 6.0, theme::HIGHLIGHT, theme::BACKGROUND));
    for ((name, chance), color) in chances.into_iter().zip([theme::ACCENT, theme::ERROR, theme::MUTED]) {
        ui.painter().rect_filled(Rect::from_x_y_ranges(x(start)..=x(start + chance), bar.y_range()), 0, color);
        ui.colored_label(color, format!("{name}: {:.0}%", chance.max(0.0) * 100.0));
        start += chance;
    }
}
