//! Möbius circles, after Anne M. Burns: stage m is the unit circle under every composition of m
//! maps. Möbius maps take circles to circles, so circles that touch go on touching.

mod design;
mod draw;
mod explain;
mod mobius;
mod settings;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use num_bigint::BigUint;

pub use settings::Circles;
#[cfg(feature = "editor")]
pub use settings::Warp;

use self::design::Design;
use self::draw::VisibleCircles;
use super::{Reveal, set_count};
use crate::random::Key;
use crate::settings::Problem;
use crate::world::explanation::Explanation;
use crate::world::{
    Clock, Diagnostics, Draw, DrawSystems, DrawTarget, DrawTargetItem, Extent, FigureKind, Grow, GrowSystems, Measure,
    Pools, Role, Stats,
};

impl FigureKind for Circles {
    fn plugin(app: &mut App) {
        app.add_systems(Grow, build.in_set(GrowSystems::Build))
            .add_systems(Draw, draw.in_set(DrawSystems::Emit))
            .add_systems(Measure, measure.in_set(DrawSystems::Emit));
    }

    fn role(&self) -> Role {
        Role::Circles
    }

    fn moves(&self) -> bool {
        false
    }

    fn explanation(&self, _key: Key, _aspect: f32, _time: f64) -> Option<Result<Explanation, Problem>> {
        Some(Ok(self.explain()))
    }
}

#[derive(Component, Default)]
struct DrawnCircles(Option<VisibleCircles>);

fn reveal(circles: &Circles, clock: &Clock) -> Reveal {
    /// Later stages add little that can be seen, so they share the last moments.
    const EARLY_STAGES: u32 = 8;
    /// The higher this power of the progress, the later they come.
    const LATENESS: f64 = 16.0;
    let (early, late) = (circles.depth.min(EARLY_STAGES), circles.depth.saturating_sub(EARLY_STAGES));
    Reveal::after(f64::from(early) * clock.progress + f64::from(late) * libm::pow(clock.progress, LATENESS))
}

fn build(mut commands: Commands, mut figures: Query<(Entity, &Circles, &mut Diagnostics), Added<Circles>>) {
    for (entity, circles, mut diagnostics) in &mut figures {
        let design = Design::new(circles.generators());
        if let Some(bounds) = diagnostics.keep(design.bounds(circles.depth)) {
            commands.entity(entity).insert((design, Extent::new(bounds, Vec2::ZERO), DrawnCircles::default()));
        }
    }
}

/// Circles that are to be drawn.
#[derive(QueryData)]
#[query_data(mutable)]
struct CirclesQuery {
    circles: &'static Circles,
    design: &'static Design,
    clock: &'static Clock,
    cache: &'static mut DrawnCircles,
}

fn draw(mut figures: Query<(CirclesQuery, DrawTarget)>, pools: Res<Pools>) {
    for (CirclesQueryItem { circles, design, clock, mut cache }, target) in &mut figures {
        let DrawTargetItem { screen, mut items, mut diagnostics } = target;
        cache.0.take_if(|visible| visible.screen != *screen);
        let visible = cache.0.get_or_insert_with(|| {
            let (visible, result) = VisibleCircles::new(circles, design, *screen, &pools);
            diagnostics.keep(result);
            visible
        });
        items.0 = visible.items(reveal(circles, clock), circles.shape);
    }
}

fn measure(mut figures: Query<(&Circles, &Design, &Clock, &mut Stats, &mut Diagnostics)>) {
    for (circles, design, clock, mut stats, mut diagnostics) in &mut figures {
        let stage = reveal(circles, clock).level;
        stats.set("stage", stage);
        set_count(&mut stats, "circles", &BigUint::from(design.maps.len()).pow(stage));
        stats.set("area", diagnostics.keep(design.area(stage)).flatten());
    }
}

#[cfg(test)]
mod tests;
