//! A landscape's land as its events have left it at one moment.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, OnceLock};

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::elevation::Elevation;
use super::land::Land;
use super::land_use::LandUse;
use super::landform::Landform;
use super::maps::DrawnMaps;
use super::settings::{LandSettings, Landscape, Vantage};
use super::strokes::{Strokes, Works};
use super::vantage::{self, Framing};
use super::woods;
use crate::drawing::vista::Maps;
use crate::limits::{Claim, Exceeded};
use crate::platform;
use crate::random::Key;
use crate::settings::Problem;
use crate::world::{Clock, Diagnostics, GrowState, Pools, Seed};

/// A land as its settings make it, before any event.
pub struct Place {
    pub settings: LandSettings,
    landform: Landform,
    /// Only if it is seen being made.
    unworn: Option<Landform>,
    pub land: Arc<Land>,
    /// For each framing.
    found_views: [OnceLock<Vantage>; 6],
    _claim: Claim,
}

impl Place {
    fn new(settings: &LandSettings, key: Key, pools: &Pools) -> Result<Self, Exceeded> {
        /// A point's heights, water, maps and shadows take as much memory as this many points of a plain field.
        const FIELDS_PER_POINT: u64 = 7;
        let mut claim = pools.field_points.claim();
        claim.resize(Landform::most_points(settings) * FIELDS_PER_POINT)?;
        let landform = Landform::new(settings, key);
        let land = Arc::new(Land::new(&landform, None));
        let unworn =
            settings.refine.then(|| Landform::new(&LandSettings { erosion: Some(0.0), ..settings.clone() }, key));
        Ok(Self { settings: settings.clone(), landform, unworn, land, found_views: default(), _claim: claim })
    }
}

/// In the common pool, frames would wait behind the long parts of a drainage.
static BACKGROUND: LazyLock<Option<rayon::ThreadPool>> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads().div_ceil(2)).build().ok()
});

/// A landform, whose water is worked out by whichever thread first asks for it.
struct Draining {
    landform: Landform,
    /// An earlier state of the same land.
    earlier: Option<Arc<Land>>,
    has_begun: AtomicBool,
    land: OnceLock<Arc<Land>>,
}

impl Draining {
    fn new(landform: Landform, earlier: Option<Arc<Land>>) -> Arc<Self> {
        Arc::new(Self { landform, earlier, has_begun: false.into(), land: OnceLock::new() })
    }

    fn work(&self) {
        if !self.has_begun.swap(true, Relaxed) {
            self.land.get_or_init(|| Arc::new(Land::new(&self.landform, self.earlier.as_deref())));
        }
    }

    fn land(&self) -> &Arc<Land> {
        self.work();
        self.land.wait()
    }
}

/// On the entity of a `Landscape`: its land as it is at the moment.
#[derive(Component, Clone)]
pub struct Topography {
    pub(super) place: Arc<Place>,
    /// How far it has been made, from 0 to 1.
    pub(super) progress: f32,
    pub(super) works: Works,
    draining: Arc<Draining>,
    /// While a brush is dragged, its water may be that of a moment ago. Other threads then work on the `next`.
    pub(super) land: Arc<Land>,
    next: Option<Arc<Draining>>,
    pub(super) land_use: LandUse,
    maps: Arc<OnceLock<Arc<DrawnMaps>>>,
    earlier_maps: Option<Arc<DrawnMaps>>,
}

/// Unlike `get_or_init`, it never waits for another thread, which might itself be waiting for this one's share of the work.
fn made_once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

impl Topography {
    /// The altitude of the ground in metres, at a place that is so many metres east and north of the land's middle.
    pub fn height(&self, place: Vec2) -> f32 {
        self.land.height(place)
    }

    /// Before any event.
    pub(super) fn new(place: Arc<Place>, progress: f32) -> Self {
        let draining = match place.unworn.as_ref().filter(|_| progress < 1.0) {
            Some(unworn) => Draining::new(place.landform.made_to(unworn, progress), None),
            None => Arc::new(Draining {
                landform: place.landform.clone(),
                earlier: None,
                has_begun: true.into(),
                land: place.land.clone().into(),
            }),
        };
        let (land, land_use) =
            (draining.land().clone(), LandUse::new(woods::living_extent(place.land.ground().grid.extent)));
        Self {
            place,
            progress,
            works: Works::default(),
            draining,
            land,
            next: None,
            land_use,
            maps: Arc::default(),
            earlier_maps: None,
        }
    }

    /// For those who never draw it, and should not keep its maps in memory.
    pub(super) fn without_maps(&self) -> Self {
        Self { maps: Arc::default(), earlier_maps: None, ..self.clone() }
    }

    fn show(&mut self, land: Arc<Land>) {
        if !Arc::ptr_eq(&self.land, &land) {
            self.earlier_maps = std::mem::take(&mut self.maps).get().cloned().or(self.earlier_maps.take());
            self.land = land;
        }
    }

    /// Goes on from its works to these, or else starts anew. Its water is left to [`Self::drain`].
    pub(super) fn set_works(&mut self, works: Works) {
        let unworked = || Self::new(self.place.clone(), self.progress);
        let (draining, done) = if works.earthworks.starts_with(&self.works.earthworks) {
            (self.draining.clone(), self.works.earthworks.len())
        } else {
            (unworked().draining, 0)
        };
        let (mut land_use, used) = if works.uses.starts_with(&self.works.uses) {
            (self.land_use.clone(), self.works.uses.len())
        } else {
            (unworked().land_use, 0)
        };
        land_use.add(&works.uses[used..]);
        self.draining = if done == works.earthworks.len() {
            draining
        } else {
            let mut landform = draining.landform.clone();
            landform.work(&works.earthworks, done);
            Draining::new(landform, Some(self.land.clone()))
        };
        (self.land_use, self.works) = (land_use, works);
    }

    pub(super) fn drain(&mut self) {
        self.next = None;
        self.show(self.draining.land().clone());
    }

    /// Shows its ground under the newest water that there is, and has other threads work out newer.
    fn drain_meanwhile(&mut self) {
        if self.draining.land.get().is_some() {
            return self.drain();
        }
        let newer = self.next.take_if(|next| next.land.get().is_some()).map(|done| done.land().clone());
        let grids = self.land.regions.iter().zip(&self.draining.landform.grids);
        if newer.is_some() || !grids.into_iter().all(|(own, ground)| Arc::ptr_eq(&own.ground, ground)) {
            self.show(Arc::new(newer.as_ref().unwrap_or(&self.land).with_ground(&self.draining.landform)));
        }
        // Showing new water is work enough for one frame.
        if newer.is_none() && self.next.is_none() {
            let own = self.next.insert(self.draining.clone()).clone();
            match &*BACKGROUND {
                Some(pool) => pool.spawn(move || own.work()),
                None => platform::get_ahead(move || own.work()),
            }
        }
    }

    #[cfg(test)]
    pub(super) fn wait_for_water(&self) {
        self.next.iter().for_each(|next| _ = next.land());
    }

    pub(super) fn is_drained(&self) -> bool {
        self.draining.land.get().is_some_and(|land| Arc::ptr_eq(land, &self.land))
    }

    /// While a brush is ahead of the water: where it has lately been. All else may stay as it is shown until the water is there.
    pub(super) fn under_brush(&self) -> Option<Rect> {
        /// In radii, and in dabs.
        const REACH: f32 = 2.2;
        const LATELY: usize = 12;
        let dabs = self.works.earthworks.iter().rev().take(LATELY).filter(|_| !self.is_drained());
        dabs.map(|dab| Rect::from_corners(dab.from, dab.at).inflate(REACH * dab.radius()))
            .reduce(|all, own| all.union(own))
    }

    pub(crate) fn ground(&self) -> &Elevation {
        self.land.ground()
    }

    pub(super) fn drawn_maps(&self) -> &DrawnMaps {
        made_once(&*self.maps, || Arc::new(DrawnMaps::new(&self.land, self.earlier_maps.as_deref()))).as_ref()
    }

    pub(super) fn maps(&self) -> &Arc<Maps> {
        &self.drawn_maps().maps
    }

    pub(super) fn found_view(&self, key: Key, framing: Framing) -> Vantage {
        *made_once(&self.place.found_views[framing as usize], || vantage::find(&self.place.land, key, framing))
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct UnshapedLand {
    entity: Entity,
    landscape: &'static Landscape,
    seed: &'static Seed,
    clock: &'static Clock,
    strokes: &'static Strokes,
    now: Option<&'static Topography>,
    diagnostics: &'static mut Diagnostics,
}

pub fn shape(mut commands: Commands, mut lands: Query<UnshapedLand>, pools: Res<Pools>, grow_state: Res<GrowState>) {
    /// Woods that have fewer years to catch up leave no time for other work.
    const MANY_YEARS: u32 = 30;
    for UnshapedLandItem { entity, landscape, seed, clock, strokes, now, mut diagnostics } in &mut lands {
        diagnostics.keep(woods::admit(landscape, clock.time));
        let (works, now) = (strokes.works_until(clock.time), now.filter(|now| now.place.settings == landscape.land));
        let progress = if landscape.land.refine { clock.progress as f32 } else { 1.0 };
        if now.is_some_and(|now| now.progress == progress && now.works == works && now.is_drained())
            || diagnostics.failed()
        {
            continue;
        }
        let place =
            now.map_or_else(|| Place::new(&landscape.land, seed.0, &pools).map(Arc::new), |now| Ok(now.place.clone()));
        let Some(place) = diagnostics.keep(place.map_err(|exceeded| Problem::limit("land", exceeded))) else {
            continue;
        };
        let mut topography =
            now.filter(|now| now.progress == progress).cloned().unwrap_or_else(|| Topography::new(place, progress));
        topography.set_works(works);
        if grow_state.monitor.is_dragged() {
            topography.drain_meanwhile();
        } else {
            topography.drain();
        }
        if !topography.is_drained() {
            grow_state.monitor.fall_behind();
        }
        // Much of a year is work for one thread, so the others get the picture ready meanwhile.
        if now.is_none()
            && grow_state.draws
            && landscape.woods.as_ref().is_some_and(|woods| woods.head_start > MANY_YEARS)
        {
            let (own, key, framing) =
                (topography.clone(), landscape.view.is_none().then_some(seed.0), landscape.framing);
            platform::get_ahead(move || _ = (own.maps(), key.map(|key| own.found_view(key, framing))));
        }
        commands.entity(entity).insert(topography);
    }
}
