//! A lattice's initiator as a grid to click, beside its dimension and its p(r).

use egui::{Rect, Sense, Ui, WidgetType, vec2};
use egui_plot::Line;

use super::plot::fixed_plot;
use crate::patterns::lattice::{Initiator, Lattice};
use crate::random::Key;
use crate::sandbox::task::{Derived, Waker};
use crate::sandbox::theme;

const GRID_SIDE: f32 = 126.0;

pub struct Measures {
    rows: Vec<String>,
    dimension: Option<f64>,
    distances: Vec<[f64; 2]>,
}

/// A search for an initiator, and an exact p(r), can both take a while.
pub type MeasureCache = Derived<(Lattice, Key), Measures>;

fn measure((lattice, key): (Lattice, Key)) -> Measures {
    let sites = lattice.chosen(key).sites;
    // Where all levels are too costly, fewer show the same shape.
    let histogram = (1..=lattice.levels).rev().find_map(|levels| lattice.distances(&sites, levels));
    let distances =
        histogram.iter().flat_map(|p| (0..).zip(&p.counts).map(|(bin, &count)| [f64::from(bin) * p.bin, count as f64]));
    Measures { rows: sites.rows(), dimension: sites.dimension(), distances: distances.collect() }
}

/// `key` is the layer's. Without it nothing new is measured, as while the settings are invalid.
pub fn show(ui: &mut Ui, lattice: &mut Lattice, key: Option<Key>, cache: &mut MeasureCache, wake: &Waker) {
    let measures = cache.get(wake, key.map(|key| (lattice.clone(), key)).as_ref(), measure);
    let mut rows = match &lattice.initiator {
        Initiator::Rows(rows) => rows.clone(),
        Initiator::Random(_) => measures.map(|measures| measures.rows.clone()).unwrap_or_default(),
    };
    ui.horizontal_top(|ui| {
        if grid(ui, &mut rows) {
            lattice.hexagonal = lattice.is_hexagonal();
            lattice.initiator = Initiator::Rows(rows);
        }
        ui.vertical(|ui| {
            let dimension = measures.and_then(|measures| measures.dimension);
            ui.label(dimension.map_or("no dimension".into(), |dimension| format!("dimension {dimension:.3}")));
            ui.weak("p(r)");
            let distances = measures.map(|measures| measures.distances.clone()).unwrap_or_default();
            let plot = fixed_plot("distances").height(GRID_SIDE - 40.0).show_axes([true, false]);
            plot.show(ui, |plot| plot.line(Line::new("pairs", distances).color(theme::ACCENT)));
        });
    });
}

/// Returns whether a cell was changed.
fn grid(ui: &mut Ui, rows: &mut [String]) -> bool {
    let (response, painter) = ui.allocate_painter(vec2(GRID_SIDE, GRID_SIDE), Sense::click());
    let response =
        theme::named(response, WidgetType::Other, "Initiator").on_hover_text("Click a cell to fill or empty it");
    let (side, click) =
        (GRID_SIDE / rows.len().max(1) as f32, response.interact_pointer_pos().filter(|_| response.clicked()));
    for (y, row) in rows.iter_mut().enumerate() {
        let cells = row.chars().enumerate().map(|(x, cell)| {
            let place = Rect::from_min_size(response.rect.min + vec2(x as f32, y as f32) * side, vec2(side, side));
            painter.rect_filled(place.shrink(side * 0.05), 1, if cell == '#' { theme::ACCENT } else { theme::INSET });
            match (click.is_some_and(|click| place.contains(click)), cell) {
                (false, _) => cell,
                (true, '#') => '.',
                (true, _) => '#',
            }
        });
        *row = cells.collect();
    }
    click.is_some()
}
