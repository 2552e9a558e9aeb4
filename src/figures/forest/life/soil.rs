//! Soil and warmth, and the water that a gardener adds.

use bevy::prelude::*;

use super::land::{Land, Lands};
use super::{Grove, nature};
use crate::drawing::{Color, Form, Item, Mark, Marks, Placed, lerp, smoothstep};
use crate::figures::forest::scatter::Plot;
use crate::land::grain::Grain;
use crate::plants::reffye::Nature;
use crate::world::{Clock, Draw, DrawSystems, Items, Lens};

/// The steps in which watered ground dries again.
const DRYING: u32 = 24;
const DAMP_EARTH: Color = Color::hex(0x1d2a22);

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Draw, show_damp.after(DrawSystems::Gather));
}

#[derive(Clone, Copy)]
pub struct Watering {
    pub place: Vec2,
    pub radius: f32,
    pub step: u32,
}

impl Watering {
    pub fn has_dried(&self, step: u32) -> bool {
        step > self.step + DRYING
    }

    /// It soaks in during its own step.
    fn wetness(&self, now: f64) -> f32 {
        let since = (now - f64::from(self.step - 1)) as f32;
        since.clamp(0.0, 1.0) * smoothstep(DRYING as f32, DRYING as f32 / 2.0, since)
    }
}

/// What the ground does to a plant.
#[derive(Clone, Copy)]
pub struct Conditions {
    /// How well it suits the species, from 0 to 1.
    pub fit: f32,
    pub vigour: f32,
    pub stretch: f32,
}

/// The moisture and the warmth at a place, each from 0 to 1.
pub(super) fn climate(land: &Land, place: Vec2) -> Option<Vec2> {
    let soil = land.life.soil?;
    let (patch, lowness) = (
        Grain::new(land.key.named("soil")).layered(land.in_space(place) / soil.patches, 2),
        0.5 - land.altitude(place),
    );
    Some(
        (Vec2::new(soil.moisture, 0.5) + Vec2::new(0.8 * patch + 0.5 * lowness, lowness) * soil.contrast)
            .clamp(Vec2::ZERO, Vec2::ONE),
    )
}

pub(super) fn conditions(land: &Land, grove: &Grove, place: Vec2, nature: &Nature) -> Conditions {
    let here = land.in_space(place);
    let reaches = |watering: &Watering| {
        smoothstep(watering.radius, watering.radius / 2.0, here.distance(land.in_space(watering.place)))
    };
    let watered = grove
        .waterings
        .iter()
        .map(|watering| reaches(watering) * watering.wetness(grove.step.into()))
        .fold(0.0, f32::max);
    let fit = climate(land, place).zip(land.life.soil).map_or(1.0, |(climate, soil)| {
        // A gardener gives a plant what it lacks, and no more.
        let moisture = lerp(climate.x, climate.x.max(nature.moisture), watered);
        libm::expf(
            -8.0 * soil.fussiness * Vec2::new(moisture - nature.moisture, climate.y - nature.warmth).length_squared(),
        )
    });
    Conditions { fit, vigour: lerp(0.55, 1.0, fit), stretch: lerp(0.7, 1.0, fit) + 0.15 * watered }
}

/// One of the first plots, with its species drawn again by how the ground suits each.
pub(super) fn best_suited(land: &Land, plot: Plot) -> Plot {
    if land.life.soil.is_none() || plot.planted {
        return plot;
    }
    let candidates: Vec<_> = (0..land.forest.species.len())
        .filter_map(|member| land.plot(member, plot.place, plot.key))
        .filter(|plot| land.allows(plot))
        .collect();
    let weights = candidates.iter().map(|candidate| &land.forest.species[candidate.member]);
    let weights = weights.map(|member| {
        member.weight * f64::from(conditions(land, &Grove::default(), plot.place, &nature(&member.figure)).fit)
    });
    plot.key.named("soil").stream().weighted(weights).map_or(plot, |chosen| candidates[chosen])
}

fn show_damp(lands: Lands, mut forests: Query<(Entity, &Grove, &Clock, &mut Items), With<Lens>>) {
    for (entity, grove, clock, mut items) in &mut forests {
        let Some(land) = lands.get(entity).filter(|_| !grove.waterings.is_empty()) else { continue };
        let now = land.life.steps_at(clock.time, land.surroundings);
        let patches = grove.waterings.iter().filter_map(|watering| {
            let site = land.terrain().site(watering.place)?;
            let (reach, color) =
                (Vec2::X * watering.radius * site.scale * 1.2, DAMP_EARTH.with_alpha(0.5 * watering.wetness(now)));
            Some(Mark::outline(Form::Glow, site.root - reach, site.root + reach, reach.x * 0.25, color))
        });
        items.0.insert(0, Item::Marks(Placed::new(Marks::still(patches.collect()))));
    }
}
