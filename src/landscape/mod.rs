//! A whole place in metres.
//!
//! `landform` gives the heights, from a seed or a file, `strokes` and `earthworks` change them, `land` adds the water, and `maps`
//! draws both for the painters. None of them knows a camera. `picture` gathers what one sees.

mod camera_path;
mod decals;
mod drainage;
mod earthworks;
mod elevation;
mod erosion;
#[cfg(test)]
mod film_tests;
mod generation;
mod land;
mod land_use;
mod landform;
mod maps;
mod moisture;
mod outlook;
mod overlay;
mod picture;
mod polyline;
mod rays;
mod rivers;
mod settings;
mod shadows;
#[cfg(test)]
mod stroke_tests;
mod strokes;
mod surfaces;
#[cfg(test)]
mod tests;
mod topography;
mod tour;
mod vantage;
mod vegetation;
mod weather;
mod woods;

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use self::camera_path::CameraPath;
pub use self::elevation::{Elevation, Grid};
pub use self::outlook::{Looking, Outlook};
pub use self::overlay::Overlay;
pub use self::picture::under_open_sky;
use self::picture::{Kept, Picture};
use self::rays::Pinhole;
pub use self::settings::{HeightFile, Landscape, Survey, Vantage};
use self::strokes::Strokes;
pub use self::strokes::check_strokes;
pub use self::topography::Topography;
pub use self::tour::Tour;
use self::tour::TourSite;
pub use self::vegetation::listing::{ListedPlant, listed_plants};
use self::vegetation::{Sight, VegetatedLand, Vegetation};
#[cfg(feature = "render")]
pub use self::woods::WoodsReport;
pub use self::woods::{Conditions, Tree, write_table};
#[cfg(feature = "editor")]
pub use self::{
    rays::place_of,
    tour::Shot,
    woods::{Calendar, ListedTree, Stocking, WeightedPlant, Woods},
};
use crate::drawing::Item;
use crate::forest::{Act, Events, MissedEvents};
use crate::settings::Problem;
use crate::world::{
    Draw, DrawSystems, DrawTarget, FigureKind, FigureState, FigureStateItem, Grow, GrowSystems, Measure, Role, Seed,
    Stats, WindState,
};

impl FigureKind for Landscape {
    fn plugin(app: &mut App) {
        app.add_plugins((woods::plugin, vegetation::plugin, decals::plugin))
            .register_required_components::<Self, Kept>()
            .register_required_components::<Self, Strokes>()
            .add_systems(Grow, (strokes::follow_events, topography::shape).chain().in_set(GrowSystems::Land))
            .add_systems(Grow, note_missed_events.in_set(GrowSystems::Build))
            .add_systems(Draw, draw.in_set(DrawSystems::Gather))
            .add_systems(Measure, measure.in_set(DrawSystems::Emit));
    }

    fn role(&self) -> Role {
        Role::Landscape
    }

    fn moves(&self) -> bool {
        true
    }
}

fn note_missed_events(mut lands: Query<(&Topography, &Events, Option<&woods::Woodland>, &mut MissedEvents)>) {
    for (topography, events, woodland, mut missed) in &mut lands {
        let land = topography.ground().grid;
        let living = Grid { extent: woods::living_extent(land.extent), ..land };
        let outside = events.iter().enumerate().filter_map(|(index, event)| {
            let (grid, why) = match event.act {
                Act::Path(_) | Act::Meadow(_) => (living, "outside the living woods"),
                _ => event.act.shapes_land().then_some((land, "outside the land"))?,
            };
            let mut places = [event.at].into_iter().chain(event.through.iter().map(|place| place.truncate().as_vec2()));
            places.all(|place| grid.outside(place) > event.act.radius()).then_some((index, why))
        });
        missed.0 = outside.chain(woodland.into_iter().flat_map(|woodland| woodland.stand.missed.clone())).collect();
    }
}

fn measure(mut lands: Query<(&Topography, &mut Stats)>) {
    for (Topography { land, .. }, mut stats) in &mut lands {
        stats.set("width", land.ground().grid.extent.x);
        stats.set("depth", land.ground().grid.extent.y);
        stats.set("lowest", land.range.0);
        stats.set("highest", land.range.1);
        stats.set("lake_area", land.lake_area);
        stats.set("lake_volume", land.lake_volume);
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
struct DrawnLand {
    land: VegetatedLand,
    strokes: &'static Strokes,
    looking: Option<&'static Looking>,
    wind: Option<&'static WindState>,
    state: FigureState,
    target: DrawTarget,
    kept: &'static mut Kept,
    vegetation: &'static mut Vegetation,
}

fn draw(
    mut commands: Commands,
    mut lands: Query<DrawnLand>,
    plants: vegetation::Plants,
    overlay: Option<Res<Overlay>>,
) {
    let overlay = overlay.map_or(Overlay::None, |overlay| *overlay);
    for DrawnLandItem { land, strokes, looking, wind, state, mut target, mut kept, mut vegetation } in &mut lands {
        let (entity, settings, now) = (land.entity, land.settings, land.topography);
        let FigureStateItem { seed: &Seed(key), clock, environment } = state;
        let toured = settings.tour.as_ref().and_then(|tour| {
            let site = TourSite {
                land: &now.place.land,
                view: settings.view,
                dabs: &strokes.dabs,
                duration: environment.duration,
            };
            let (shots, surface) = (tour.shots(&site)?, |place| now.maps().surface(place));
            let path =
                CameraPath::new(&shots, tour.is_closed(environment.looping).then_some(environment.duration), &surface);
            Some(path.view(clock.time, land.trunks(&plants, clock.time)))
        });
        let no_river = Problem::warning("tour", "this land has no river to fly down");
        target.diagnostics.withdraw(&no_river);
        if toured.is_none() && settings.tour == Some(Tour::River) {
            target.diagnostics.add(no_river);
        }
        let own_view = toured.or(settings.view).unwrap_or_else(|| now.found_view(key, settings.framing));
        let view = looking.map_or(own_view, |looking| looking.0);
        commands.entity(entity).insert(Outlook { view, own_view, land: now.land.clone(), maps: now.maps().clone() });
        let frame =
            picture::frame(&Pinhole::new(&view, now.maps().surface(view.at)), target.screen, environment.canvas());
        let (environment, time) = (&picture::under_open_sky(environment), clock.time);
        let picture = Picture {
            settings,
            now,
            decals: land.decals,
            environment,
            breeze: wind.map(WindState::breeze),
            overlay,
            key,
            time,
        };
        let vista = frame.map(|frame| {
            let sight = Sight {
                lens: frame.1,
                reach: picture.reach(&view),
                wind: wind.map_or(0.0, |own| own.wind.strength),
                environment,
                overlay,
                key,
                time,
            };
            picture.vista(&mut kept, &view, frame, vegetation.standing(&land, &plants, &sight))
        });
        target.items.0 = Vec::from_iter(vista.map(|vista| Item::Vista(Arc::new(vista))));
    }
}
