//! Hints for a first start, each beside the thing that it speaks of.

use egui::{Align2, Area, Context, Frame, Id, Margin, Order, Rect, RichText, Shape, Stroke, Ui, Vec2};

use crate::sandbox::editing::tool::Tool;
use crate::sandbox::theme;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hint {
    Surprise,
    Tools,
    Species,
    Hill,
    Dam,
    Century,
}

const WIDTH: f32 = 176.0;
/// The height of the point that leads to the thing, and its distance from the hint's corner.
const POINT: (f32, f32) = (8.0, 22.0);

impl Hint {
    pub const IN_LAYERS: [Self; 3] = [Self::Surprise, Self::Tools, Self::Species];
    /// These come one after another.
    pub const IN_LANDSCAPE: [Self; 3] = [Self::Hill, Self::Dam, Self::Century];

    pub fn pointing_at(tool: Tool) -> impl Iterator<Item = Self> {
        let all = [(Self::Tools, Tool::Plant), (Self::Hill, Tool::Raise), (Self::Dam, Tool::Raise)];
        all.into_iter().filter(move |(_, own)| *own == tool).map(|(hint, _)| hint)
    }

    fn text(self) -> &'static str {
        match self {
            Self::Surprise => "Press S for six new landscapes.",
            Self::Tools => "Plant, prune and fell in the picture, with keys 1 to 7.",
            Self::Species => "Click any tree to edit its species.",
            Self::Hill => "Take Raise, and drag over the land to make a hill.",
            Self::Dam => "Now drag it across a stream, from slope to slope. The water backs up into a lake.",
            Self::Century => "Turn up the years a second, and watch the woods find the new shore.",
        }
    }

    /// Says where the thing is in this frame. Without that, the hint does not show.
    pub fn point_at(self, context: &Context, thing: Rect) {
        context.data_mut(|data| data.insert_temp(Id::new(self), Some(thing)));
    }

    /// Returns whether it was dismissed.
    pub fn show(self, context: &Context) -> bool {
        let Some(thing) = context.data_mut(|data| data.remove_temp::<Option<Rect>>(Id::new(self)).flatten()) else {
            return false;
        };
        // Each lies where it hides no other button.
        let (point, way, pivot) = match self {
            Self::Surprise => (thing.right_center(), Vec2::X, Align2::LEFT_CENTER),
            Self::Hill | Self::Dam => (thing.right_center(), Vec2::X, Align2::LEFT_TOP),
            Self::Tools | Self::Species => (thing.center_bottom(), Vec2::Y, Align2::LEFT_TOP),
            Self::Century => (thing.center_top(), -Vec2::Y, Align2::LEFT_BOTTOM),
        };
        let corner =
            point + way * POINT.0 - way.abs().yx() * if pivot.y() == egui::Align::Center { 0.0 } else { POINT.1 };
        let area =
            Area::new(Id::new(("hint", self))).order(Order::Middle).pivot(pivot).fixed_pos(corner).fade_in(false);
        let contents = |ui: &mut Ui| {
            ui.label(RichText::new(self.text()).color(theme::BACKGROUND));
            ui.small_button("Got it").clicked()
        };
        let shown = area.show(context, |ui| {
            let (base, aside) = (point + way * (POINT.0 + 1.0), way.rot90() * POINT.0);
            let tip = Shape::convex_polygon(vec![point, base + aside, base - aside], theme::HIGHLIGHT, Stroke::NONE);
            context.layer_painter(ui.layer_id()).add(tip);
            Frame::new().fill(theme::HIGHLIGHT).corner_radius(6).inner_margin(Margin::symmetric(8, 4)).show(ui, |ui| {
                if self == Self::Surprise {
                    return ui.horizontal(contents).inner;
                }
                ui.set_width(WIDTH);
                contents(ui)
            })
        });
        shown.inner.inner
    }
}
