//! Möbius circles, after Anne M. Burns: stage m is the unit circle under every composition of m
//! maps. Möbius maps take circles to circles, so circles that touch go on touching.

mod design;
mod draw;
mod mobius;
mod settings;

use bevy::prelude::*;
use num_bigint::BigUint;

pub use settings::Circles;
#[cfg(feature = "sandbox")]
pub use settings::Warp;

use self::design::Design;
use self::draw::Sight;
use super::{Reveal, set_count};
use crate::world::{Clock, Draw, DrawSystems, Extent, Findings, Grow, GrowSystems, Items, Lens, Measure, Pools, Stats};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Grow, build.in_set(GrowSystems::Build))
        .add_systems(Draw, draw.in_set(DrawSystems::Emit))
        .add_systems(Measure, measure.in_set(DrawSystems::Emit));
}

#[derive(Component, Default)]
struct LastSight(Option<Sight>);

fn reveal(circles: &Circles, clock: &Clock) -> Reveal {
    /// Later stages add little that can be seen, so they share the last moments.
    const UNHURRIED: u32 = 8;
    let (early, late) = (circles.depth.min(UNHURRIED), circles.depth.saturating_sub(UNHURRIED));
    Reveal::after(f64::from(early) * clock.progress + f64::from(late) * libm::pow(clock.progress, 16.0))
}

fn build(mut commands: Commands, mut figures: Query<(Entity, &Circles, &mut Findings), Added<Circles>>) {
    for (entity, circles, mut findings) in &mut figures {
        let design = Design::new(circles.generators());
        if let Some(bounds) = findings.keep(design.bounds(circles.depth)) {
            commands.entity(entity).insert((design, Extent::new(bounds, Vec2::ZERO), LastSight::default()));
        }
    }
}

type Seen<'a> = (&'a Circles, &'a Design, &'a Clock, &'a Lens, &'a mut LastSight, &'a mut Items, &'a mut Findings);

fn draw(mut figures: Query<Seen>, pools: Res<Pools>) {
    for (circles, design, clock, lens, mut last, mut items, mut findings) in &mut figures {
        last.0.take_if(|sight| sight.lens != *lens);
        let sight = last.0.get_or_insert_with(|| {
            let (sight, result) = Sight::new(circles, design, *lens, &pools);
            findings.keep(result);
            sight
        });
        items.0 = sight.items(reveal(circles, clock), circles.shape);
    }
}

fn measure(mut figures: Query<(&Circles, &Design, &Clock, &mut Stats, &mut Findings)>) {
    for (circles, design, clock, mut stats, mut findings) in &mut figures {
        let stage = reveal(circles, clock).level;
        stats.set("stage", stage);
        set_count(&mut stats, "circles", &BigUint::from(design.maps.len()).pow(stage));
        stats.set("area", findings.keep(design.area(stage)).flatten());
    }
}

#[cfg(test)]
mod tests;
