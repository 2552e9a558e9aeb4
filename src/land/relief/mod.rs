//! A height field seen in perspective: the one renderer of mountains and hills.

mod cover;
mod lie;
mod march;
mod sunlight;
mod surface;

use std::sync::Arc;

use bevy::prelude::*;

pub use self::cover::{Cover, Heights};
pub use self::lie::Lie;
pub(super) use self::lie::relief_settings;

use self::surface::Surface;
use super::field::{HeightField, Surveyed, Surveying, surveying};
use super::grain::Grain;
use super::hills::Hills;
use super::mountains::Mountains;
use super::plate::{Plate, Print};
use crate::world::{
    Clock, Draw, DrawSystems, Findings, Ground, Grow, GrowSystems, Items, Lens, Pools, Seed, Surroundings,
};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((showing::<Mountains>, showing::<Hills>));
}

/// A figure whose field is drawn in perspective.
pub trait Relief: Surveyed {
    fn cover(&self) -> Cover<'_>;
}

/// The settings that [`relief_settings!`] declares.
pub trait Laid {
    fn lie(&self, seed: &Seed, aspect: f32) -> Lie;
    fn refines(&self) -> bool;
}

fn showing<R: Relief + Laid>(app: &mut App) {
    app.add_plugins(surveying::<R>)
        .add_systems(Grow, expose::<R>.after(Surveying).in_set(GrowSystems::Land))
        .add_systems(Draw, draw::<R>.in_set(DrawSystems::Emit));
}

/// The land as far as it has been refined, under the light of the moment.
#[derive(Component)]
#[require(Print<(f32, Surroundings)>)]
struct Exposed {
    progress: f32,
    towards_light: Vec3,
    surface: Arc<Surface>,
}

type Moment = (&'static Seed, &'static Clock, &'static Surroundings);

fn expose<R: Relief + Laid>(
    mut commands: Commands,
    lands: Query<(Entity, &R, &HeightField, Moment, Option<&Exposed>)>,
) {
    for (entity, relief, HeightField(finished), (seed, clock, surroundings), exposed) in &lands {
        let progress = if relief.refines() { clock.progress as f32 } else { 1.0 };
        let towards_light = surroundings.light.towards();
        if exposed.is_none_or(|exposed| (exposed.progress, exposed.towards_light) != (progress, towards_light)) {
            let lie = relief.lie(seed, surroundings.aspect);
            let surface = Arc::new(Surface::new(lie, finished, progress, towards_light));
            commands.entity(entity).insert((Ground(surface.clone()), Exposed { progress, towards_light, surface }));
        }
    }
}

type Seen = (&'static Exposed, &'static Seed, &'static Surroundings, &'static Lens);
type Output = (&'static mut Print<(f32, Surroundings)>, &'static mut Items, &'static mut Findings);

fn draw<R: Relief>(mut lands: Query<(&R, Seen, Output)>, pools: Res<Pools>) {
    for (relief, (exposed, seed, surroundings, lens), (mut print, mut items, mut findings)) in &mut lands {
        let surface = &*exposed.surface;
        let bottom = if surface.lie.apron { 0.0 } else { surface.lie.band.0 };
        let plate = Plate::new(Plate::scale_for(lens), surroundings.aspect, bottom, surface.top());
        items.0.clear();
        items.0.extend(plate.and_then(|plate| {
            let occasion = (plate, (exposed.progress, surroundings.clone()));
            let raster = print.of(occasion, (&pools, &mut findings), || {
                let colorist = relief.cover().on(surface, surroundings, Grain::new(seed.0), plate.pixel().y);
                march::paint(surface, plate, |x, depth| colorist.color(x, depth))
            });
            raster.map(|raster| plate.item(raster))
        }));
    }
}
