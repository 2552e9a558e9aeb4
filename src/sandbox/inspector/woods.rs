//! Plots of a landscape's woods over the years.

use egui::{CollapsingHeader, Color32, Ui};
use egui_plot::{Line, LineStyle, Points};

use super::plot::fixed_plot;
use crate::landscape::{Overlay, Stocking, WoodsReport};
use crate::sandbox::theme;

const HEIGHT: f32 = 96.0;
/// The exponent of the diameter in the most stems that a stand can have (Reineke 1933).
const REINEKE: f64 = -1.605;

fn color(species: usize) -> Color32 {
    theme::color32(Overlay::species_color(species))
}

pub fn show(ui: &mut Ui, report: &WoodsReport) {
    CollapsingHeader::new(format!("The woods in year {}", report.year)).id_salt("woods").show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            report
                .plot
                .regime
                .species
                .iter()
                .for_each(|species| _ = ui.colored_label(color(species.index), &species.name))
        });
        by_species(ui, report, "Stems a hectare, over the years", |stocking| stocking.stems);
        by_species(ui, report, "Basal area in m² a hectare", |stocking| stocking.basal_area);
        thinning(ui, report);
    });
}

fn by_species(ui: &mut Ui, report: &WoodsReport, title: &str, value: fn(&Stocking) -> f32) {
    ui.weak(title);
    fixed_plot(title).height(HEIGHT).show(ui, |plot| {
        for species in &report.plot.regime.species {
            let points =
                report.censuses.years.iter().map(|(year, all)| [f64::from(*year), value(&all[species.index]).into()]);
            plot.line(Line::new(&species.name, Vec::from_iter(points)).color(color(species.index)));
        }
    });
}

/// On logarithmic axes. Reineke's line goes through the densest state that the stand has had.
fn thinning(ui: &mut Ui, report: &WoodsReport) {
    let whole = |all: &[Stocking]| Stocking {
        stems: all.iter().map(|own| own.stems).sum(),
        basal_area: all.iter().map(|own| own.basal_area).sum(),
    };
    let stands = report.censuses.years.iter().map(|(_, all)| whole(all)).filter(|stand| stand.basal_area > 0.0);
    let points =
        Vec::from_iter(stands.map(|stand| [stand.diameter(), stand.stems].map(|value| f64::from(value).log10())));
    ui.weak("Stems against their mean diameter in cm, and Reineke's line");
    let power = |mark: egui_plot::GridMark, _: &_| crate::world::explanation::short(10_f64.powf(mark.value).round());
    let plot = fixed_plot("thinning")
        .height(1.4 * HEIGHT)
        .x_axis_formatter(power)
        .y_axis_formatter(power)
        .show_x(false)
        .show_y(false);
    plot.show(ui, |plot| {
        let Some(&last) = points.last() else { return };
        let densest = points.iter().map(|[diameter, stems]| stems - REINEKE * diameter).fold(f64::MIN, f64::max);
        let ends = [(last[0] - 0.9).max(0.0), last[0].max(1.0) + 0.25]
            .map(|diameter| [diameter, densest + REINEKE * diameter]);
        plot.line(Line::new("Reineke's line", ends.to_vec()).color(theme::MUTED).style(LineStyle::dashed_loose()));
        plot.line(Line::new("the stand", points).color(theme::ACCENT));
        plot.points(Points::new("now", vec![last]).color(theme::HIGHLIGHT).radius(3.0));
    });
}
