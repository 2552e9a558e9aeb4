//! Persian rugs, after Anne M. Burns: a square's four corners give a colour by a rule, that colour
//! divides the square in four, and the quarters do the same.

mod carpet;
mod draw;
mod loom;
mod settings;

use bevy::prelude::*;

pub use settings::Rug;

use self::carpet::Carpet;
use self::draw::Window;
use self::loom::Loom;
use super::Reveal;
use super::meter::Meter;
use crate::drawing::{Image, Item};
use crate::settings::Problem;
use crate::world::{
    Clock, Draw, DrawSystems, Extent, Findings, Grow, GrowSystems, Items, Lens, Measure, Pools, Stats, Surroundings,
};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Grow, weave.in_set(GrowSystems::Build))
        .add_systems(Draw, draw.in_set(DrawSystems::Emit))
        .add_systems(Measure, measure.in_set(DrawSystems::Emit));
}

#[derive(Component)]
#[require(Dyed)]
struct Woven {
    carpet: Carpet,
    /// It holds the rug's share of the limits.
    _loom: Loom,
}

/// The images that were drawn last.
#[derive(Component, Default)]
struct Dyed(Vec<(Look, Image, Meter)>);

/// All that an image of a rug depends on.
#[derive(Clone, Copy, PartialEq)]
struct Look {
    window: Window,
    levels: u32,
    shift: f64,
}

impl Rug {
    fn reveal(&self, clock: &Clock) -> Reveal {
        Reveal::after(clock.progress * f64::from(self.order))
    }

    fn shift_at(&self, time: f64, duration: f64) -> f64 {
        let rounds = if duration > 0.0 { self.cycle * time / duration } else { 0.0 };
        self.shift + rounds.fract() * f64::from(self.colors)
    }
}

fn weave(mut commands: Commands, mut rugs: Query<(Entity, &Rug, &mut Findings), Added<Rug>>, pools: Res<Pools>) {
    for (entity, rug, mut findings) in &mut rugs {
        let Some(mut loom) = findings.keep(Loom::new(rug, &pools)) else { continue };
        let Some(carpet) = findings.keep(Carpet::new(rug, &mut loom)) else { continue };
        if let Some(index) = carpet.field.plain_index().filter(|_| rug.order > 1) {
            let cause = format!("this rule gives a plain rug: every cell inside the edge has colour {index}");
            findings.add(Problem::warning("rule", cause).mend("add a constant to it, or change `border` or `colors`"));
        }
        let extent =
            Extent::new(Rect::from_center_size(Vec2::ZERO, carpet.size().as_vec2() * carpet.cell_width()), Vec2::ZERO);
        commands.entity(entity).insert((Woven { carpet, _loom: loom }, extent));
    }
}

type Seen<'a> = (&'a Rug, &'a Woven, &'a Clock, &'a Lens, &'a Surroundings);

fn draw(mut rugs: Query<(Seen, &mut Dyed, &mut Items, &mut Findings)>, pools: Res<Pools>) {
    for ((rug, Woven { carpet, .. }, clock, lens, surroundings), mut dyed, mut items, mut findings) in &mut rugs {
        let Reveal { level, share } = rug.reveal(clock);
        let (window, shift) = (Window::new(rug, carpet, lens), rug.shift_at(clock.time, surroundings.duration));
        // The newest level fades in over the one before.
        let earlier = (share < 1.0).then(|| (level - 1, 1.0));
        let looks: Vec<_> = earlier
            .into_iter()
            .chain([(level, share)])
            .map(|(levels, opacity)| (Look { window, levels, shift }, opacity))
            .collect();
        dyed.0.retain(|(old, ..)| looks.iter().any(|(look, _)| look == old));
        items.0.clear();
        for (look, opacity) in looks.into_iter().filter(|_| window.size.min_element() > 0) {
            let known = dyed.0.iter().find(|(old, ..)| *old == look).map(|(_, image, _)| image.clone());
            let image = known.or_else(|| {
                let mut cells = Meter::new(&pools.cells);
                let claimed = cells.spend(window.size.as_u64vec2().element_product());
                findings.keep(claimed.map_err(|exceeded| Problem::limit("order", exceeded)))?;
                let image = window.image(rug, carpet, look.levels, shift);
                dyed.0.push((look, image.clone(), cells));
                Some(image)
            });
            items.0.extend(image.map(|image| Item::Image(Image { opacity, ..image })));
        }
    }
}

fn measure(mut rugs: Query<(&Rug, &Woven, &Clock, &mut Stats)>) {
    for (rug, Woven { carpet, .. }, clock, mut stats) in &mut rugs {
        let levels = rug.reveal(clock).level;
        stats.set("side", carpet.field.last() + 1);
        stats.set("levels", levels);
        stats.set("histogram", carpet.field.histogram(rug.colors, levels));
    }
}

#[cfg(test)]
mod tests;
