//! The card of the tree of a landscape that has been clicked. It stands beside the tree.

use egui::{Align, Align2, Area, Context, Frame, Id, Layout, Order, Rect, pos2};

use super::land_view::LandView;
use crate::forest::{Act, Event};
use crate::landscape::place_of;
use crate::sandbox::actions::Action;
use crate::sandbox::editing::garden::GardenEdit;
use crate::sandbox::editing::species::SpeciesPlace;
use crate::sandbox::editing::strokes::{StrokeEdit, short_place};
use crate::sandbox::intent::Intent;
use crate::sandbox::theme;

const WIDTH: f32 = 216.0;
/// Between it and the tree, and about its height.
const GAP: f32 = 14.0;
const HEIGHT: f32 = 170.0;

/// `followed` is the tree's id.
pub fn show(context: &Context, room: Rect, land: &LandView, followed: &mut Option<u32>) -> Option<Intent> {
    let (id, step) = land.woods?.tree.as_ref().filter(|(id, _)| Some(*id) == *followed)?;
    let (tree, mut intent) = (land.tree(*id), None);
    let bounds = tree.and_then(|tree| land.bounds(&tree)).unwrap_or(Rect::from_pos(room.left_top()));
    let top = bounds.top().min(room.bottom() - 2.0 * HEIGHT).max(room.top() + GAP);
    let (pivot, side) = if room.right() - bounds.right() > bounds.left() - room.left() {
        (Align2::LEFT_TOP, bounds.right() + GAP)
    } else {
        (Align2::RIGHT_TOP, bounds.left() - GAP)
    };
    let area =
        Area::new(Id::new("tree card")).order(Order::Middle).pivot(pivot).fixed_pos(pos2(side, top)).constrain_to(room);
    area.fade_in(false).show(context, |ui| {
        Frame::new().fill(theme::PANEL).corner_radius(6).inner_margin(8).show(ui, |ui| {
            ui.set_width(WIDTH);
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                followed.take_if(|_| theme::icon_button(ui, "🗙", "Close the card").clicked());
                ui.vertical(|ui| ui.strong(&step.title));
            });
            // The longer sums are left to Explain.
            for row in step.rows.iter().filter(|row| !row.text.contains('×')) {
                ui.horizontal_wrapped(|ui| (ui.weak(row.label), ui.label(&row.text)));
            }
            let Some(tree) = tree else { return };
            let place = SpeciesPlace { layer: land.layer, entry: Some(tree.species.into()) };
            let felling = StrokeEdit::Begin(
                Event { at: short_place(place_of(tree.foot)), act: Act::Fell, ..Event::default() },
                Vec::new(),
            );
            ui.horizontal(|ui| {
                for (text, own) in [
                    ("Why?", Intent::Act(Action::Explain)),
                    ("Its species", Intent::SelectSpecies(place)),
                    ("Fell it", Intent::Garden(GardenEdit::Stroke(land.layer, felling))),
                ] {
                    if ui.button(text).clicked() {
                        intent = Some(own);
                    }
                }
            });
        });
    });
    intent
}
