//! A bud's chances to branch, die and sleep, as curves over its order.

use egui::{Align2, Color32, FontId, Sense, Shape, Stroke, Ui, WidgetType, pos2, remap_clamp, vec2};

use crate::plants::reffye::Reffye;
use crate::sandbox::theme;
use crate::settings::at_or_last;

const SLEEP: Color32 = Color32::from_rgb(0x7f, 0xa8, 0xd9);
const MOST_ORDERS: usize = 16;

pub fn show(ui: &mut Ui, plant: &mut Reffye) {
    ui.horizontal(|ui| {
        ui.weak("Chance by order to");
        [("branch", theme::ACCENT), ("die", theme::ERROR), ("sleep", SLEEP)]
            .into_iter()
            .for_each(|(name, color)| _ = ui.colored_label(color, name));
    });
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), 112.0), Sense::drag());
    let response = theme::named(response, WidgetType::Other, "Chances")
        .on_hover_text("Drag a point of branch or die; the rest is sleep");
    let orders = (plant.steps as usize).clamp(2, MOST_ORDERS).max(plant.branch.len()).max(plant.die.len());
    let plot = response.rect.shrink(10.0).with_max_y(response.rect.bottom() - 20.0);
    let place = |order: usize, chance: f64| {
        pos2(
            plot.left() + plot.width() * order as f32 / (orders - 1) as f32,
            plot.bottom() - plot.height() * chance as f32,
        )
    };

    if let (Some(from), Some(to)) = (ui.input(|input| input.pointer.press_origin()), response.interact_pointer_pos()) {
        let order = (remap_clamp(from.x, plot.x_range(), 0.0..=(orders - 1) as f32)).round() as usize;
        if ui.input(|input| input.pointer.any_pressed()) {
            let [to_branch, to_die] =
                [&plant.branch, &plant.die].map(|list| place(order, at_or_last(list, order)).distance(from));
            ui.data_mut(|data| data.insert_temp(response.id, to_die < to_branch));
        }
        let chance = (f64::from(remap_clamp(to.y, plot.y_range(), 1.0..=0.0)) * 100.0).round() / 100.0;
        let drags_die = ui.data(|data| data.get_temp(response.id)).unwrap_or(false);
        let (dragged, other) =
            if drags_die { (&mut plant.die, &mut plant.branch) } else { (&mut plant.branch, &mut plant.die) };
        put(dragged, order, chance);
        // The other gives way, since the two may not sum above 1.
        put(other, order, at_or_last(other, order).min(((1.0 - chance) * 100.0).round() / 100.0));
    }

    painter.rect_filled(response.rect, 4, theme::INSET);
    let chances = |order| {
        let (branch, die) = (at_or_last(&plant.branch, order), at_or_last(&plant.die, order));
        [(1.0 - branch - die).max(0.0), die, branch]
    };
    for (curve, color) in [SLEEP, theme::ERROR, theme::ACCENT].into_iter().enumerate() {
        let points: Vec<_> = (0..orders).map(|order| place(order, chances(order)[curve])).collect();
        painter.extend(points.iter().filter(|_| color != SLEEP).map(|&point| Shape::circle_filled(point, 3.5, color)));
        painter.line(points, Stroke::new(1.5, color));
    }
    for order in (0..orders).step_by(orders.div_ceil(MOST_ORDERS)) {
        painter.text(
            place(order, 0.0) + vec2(0.0, 6.0),
            Align2::CENTER_TOP,
            order,
            FontId::proportional(10.0),
            theme::MUTED,
        );
    }
}

/// Changes one order's chance and no other's, and keeps the list as short as it can be.
fn put(list: &mut Vec<f64>, order: usize, chance: f64) {
    if at_or_last(list, order) != chance {
        *list = (0..list.len().max(order + 2))
            .map(|index| if index == order { chance } else { at_or_last(list, index) })
            .collect();
        while matches!(list[..], [.., before, last] if before == last) {
            list.pop();
        }
    }
}
