//! The woods of one landscape, and the choice of their next step on the way to the clock's time.

use std::sync::Arc;

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::query::QueryData;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;
use rayon::prelude::*;

use super::super::elevation::Elevation;
use super::super::strokes::{Dab, Dabs, Strokes};
use super::super::{Landscape, Topography};
use super::plot::{Calendar, HECTARE, Plot, Regime};
use super::seeding::Seed;
use super::sites::LandSites;
use super::snapshots::Snapshots;
use super::species::Species;
use super::stand::Stand;
use super::tree::Tree;
use crate::forest::Act;
use crate::limits::{Claim, TREE_YEARS, TREES};
use crate::platform::yield_in_loop;
use crate::settings::Problem;
use crate::world::{self, CatchUp, Clock, Course, Diagnostics, GrowState, Pools};

/// On a landscape: what keyframes may change of the conditions that its woods have met.
#[derive(Component, Clone, PartialEq)]
pub struct Conditions {
    pub tree_line: Course,
    pub wind: Course,
}

#[derive(Clone, Copy)]
pub enum Step {
    /// In year 0 it is sown.
    Year(u32),
    /// Those before the one with this index act.
    Dabs(usize),
    /// The one with this index goes on.
    Fire(usize),
}

#[derive(Component)]
#[component(on_discard = despawn_trees)]
pub struct Woodland {
    pub plot: Plot,
    pub stand: Stand,
    /// It changes whenever a tree does.
    pub revision: u64,
    /// The one that the systems are to take.
    pub(super) step: Option<Step>,
    pub(super) dabs: Dabs,
    pub(super) seeds: Vec<Seed>,
    pub(super) seedlings: Vec<Tree>,
    pub(super) count: usize,
    pub(super) claim: Claim,
    pub(super) snapshots: Snapshots,
    pub(super) identity: Arc<()>,
    /// What the plot's sites are of.
    sited: Topography,
    /// The revision and the ground for which the trees have their altitudes. `None` as long as those are the sites'.
    footing: Option<(u64, Arc<Elevation>)>,
}

fn despawn_trees(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
    world.commands().queue(move |world: &mut World| {
        let mut trees = world.query::<(Entity, &Tree)>();
        for tree in Vec::from_iter(trees.iter(world).filter(|(_, tree)| tree.landscape == entity).map(|(tree, _)| tree))
        {
            world.despawn(tree);
        }
    });
}

pub fn exchange(commands: &mut Commands, leaving: Vec<Entity>, coming: Vec<Tree>) {
    commands.queue(move |world: &mut World| {
        for tree in leaving {
            yield_in_loop();
            _ = world.try_despawn(tree);
        }
        let coming = coming.into_iter().inspect(|_| yield_in_loop());
        world.spawn_batch(coming.map(|tree| (Transform::from_translation(tree.foot()), tree)));
    });
}

/// Of the part of a land on which the woods live.
pub fn living_extent(land: Vec2) -> Vec2 {
    /// In metres: the widest land that lives whole, and the middle part of a wider one that does.
    const WIDEST: f32 = 5000.0;
    const MIDDLE: f32 = 2500.0;
    if land.max_element() <= WIDEST { land } else { land.min(Vec2::splat(MIDDLE)) }
}

/// Refuses woods that are too large or too old, before any work is done for them.
pub fn admit(landscape: &Landscape, time: f64) -> Result<(), Problem> {
    /// About the trees on a hectare that seeds itself, and the fewest that a year is counted as.
    const USUAL_DENSITY: f32 = 500.0;
    const FEWEST: f32 = 20_000.0;
    let Some(woods) = &landscape.woods else { return Ok(()) };
    let hectares = living_extent(landscape.land.extent()).element_product() / HECTARE;
    TREES.admit((hectares * woods.density) as u64).map_err(|exceeded| Problem::limit("woods.density", exceeded))?;
    let years = Calendar { head_start: woods.head_start, pace: woods.pace }.years(time);
    TREE_YEARS.admit((years * f64::from((hectares * USUAL_DENSITY).max(FEWEST))) as u64).map_err(|exceeded| {
        if f64::from(woods.head_start) > years / 2.0 {
            return Problem::limit("woods.head_start", exceeded);
        }
        Problem::limit("woods.pace", exceeded).help(exceeded.remedy("woods.pace` or `--time"))
    })
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct WoodedLand {
    entity: Entity,
    landscape: &'static Landscape,
    topography: &'static Topography,
    conditions: &'static Conditions,
    seed: &'static world::Seed,
    woodland: Option<&'static mut Woodland>,
}

/// Starts woods anew when anything has changed that they rest on.
pub fn establish(mut commands: Commands, mut lands: Query<WoodedLand>, pools: Res<Pools>) {
    for WoodedLandItem { entity, landscape, topography, conditions, seed, woodland } in &mut lands {
        let regime = landscape.woods.as_ref().map(|woods| Regime {
            key: seed.0.named("woods"),
            species: woods.species.iter().enumerate().map(|(index, own)| Arc::new(Species::new(index, own))).collect(),
            native: woods.species.iter().filter(|species| species.weight > 0.0).count(),
            density: woods.density,
            seeding: woods.seeding,
            calendar: Calendar { head_start: woods.head_start, pace: woods.pace },
            tree_line: conditions.tree_line.clone(),
        });
        let place = &topography.place;
        match (woodland, &regime) {
            (None, None) => continue,
            (Some(mut own), Some(regime))
                if Arc::ptr_eq(&own.sited.place, place) && own.plot.regime.grows_like(regime) =>
            {
                own.plot.regime.species.clone_from(&regime.species);
                continue;
            }
            _ => {}
        }
        commands.entity(entity).remove::<Woodland>();
        let Some(regime) = regime else { continue };
        let (land, extent) = (&place.land, living_extent(place.land.ground().grid.extent));
        let sited = Topography::new(place.clone(), 1.0);
        let sites = Arc::new(LandSites::new(&sited, extent));
        let plot = Plot {
            regime,
            wind: conditions.wind.clone(),
            landscape: entity,
            extent,
            sites,
            lowlands: land.range.0.min(0.0),
            relief: land.scale(),
            contrast: land.contrast,
        };
        commands.entity(entity).insert(Woodland {
            plot,
            stand: Stand::default(),
            revision: 0,
            step: None,
            dabs: Dabs::default(),
            seeds: Vec::new(),
            seedlings: Vec::new(),
            count: 0,
            claim: pools.trees.claim(),
            snapshots: Snapshots::default(),
            identity: Arc::new(()),
            sited,
            footing: None,
        });
    }
}

impl Woodland {
    /// Whether it has reached the clock's time.
    pub fn is_at_rest(&self) -> bool {
        self.step.is_none() && self.stand.year.is_some()
    }

    /// How far its year has gone.
    pub fn blend(&self, time: f64) -> f32 {
        (self.plot.regime.calendar.years(time) + 1.0 - f64::from(self.stand.year.unwrap_or(0))).clamp(0.0, 1.0) as f32
    }

    fn next_step(&self, time: f64) -> Option<Step> {
        let (stand, calendar) = (&self.stand, self.plot.regime.calendar);
        let Some(year) = stand.year else { return Some(Step::Year(0)) };
        let fires =
            stand.fires.iter().enumerate().filter_map(|(index, fire)| Some((fire.advances_at()?, Step::Fire(index))));
        let fire = fires.min_by(|a, b| a.0.total_cmp(&b.0));
        let is_due = |at: f64| at <= time && calendar.year(at) <= year;
        // Dabs act together until one needs the trees that another has planted, or the sites that it has changed.
        let (mut has_planted, mut has_lit) = (false, false);
        let together = self.dabs[stand.acted..].iter().enumerate().take_while(|(index, Dab { stroke, time, .. })| {
            let (act, is_first) = (&stroke.act, *index == 0);
            let may_join =
                !has_lit && !act.lights_fire() && (!has_planted || act.seeds() > 0 || matches!(act, Act::Raise(_)));
            (has_planted, has_lit) = (has_planted || act.seeds() > 0, act.lights_fire());
            is_due(*time) && fire.is_none_or(|(at, _)| *time < at) && (is_first || may_join)
        });
        match (together.count(), fire) {
            (count @ 1.., _) => Some(Step::Dabs(stand.acted + count)),
            (_, Some((at, step))) if is_due(at) => Some(step),
            _ => (year < calendar.year(time)).then_some(Step::Year(year + 1)),
        }
    }

    /// Takes on other dabs, or another wind. Returns whether its present still holds with them.
    fn set_dabs(&mut self, dabs: &Dabs, wind: &Course) -> bool {
        let mut same = self.dabs.shared(dabs);
        if self.plot.wind != *wind {
            let feels_wind = |Dab { stroke, .. }: &Dab| stroke.act.lights_fire() || matches!(stroke.act, Act::Storm(_));
            (same, self.plot.wind) = (dabs[..same].iter().position(feels_wind).unwrap_or(same), wind.clone());
        }
        let first = self.dabs.get(same).into_iter().chain(dabs.get(same)).map(|dab| dab.time).fold(f64::MAX, f64::min);
        let holds = |stand: &Stand| stand.acted <= same && (first == f64::MAX || stand.precedes(&self.plot, first));
        self.snapshots.retain(holds);
        self.dabs = dabs.clone();
        holds(&self.stand)
    }

    /// Gives its plot the sites that its stand is to have. `shown` may have much of the work done.
    fn renew_sites(&mut self, strokes: &Strokes, shown: &Topography) {
        let works = strokes.works_among(self.stand.sited);
        if works != self.sited.works {
            if shown.progress == 1.0 && works.earthworks.starts_with(&shown.works.earthworks) {
                self.sited = shown.without_maps();
            }
            self.sited.set_works(works);
            self.sited.drain();
            self.plot.sites = Arc::new(LandSites::new(&self.sited, self.plot.extent));
        }
    }

    fn for_each_tree(&mut self, trees: &mut Trees, change: impl Fn(&mut Tree) + Sync) {
        self.stand.dead.par_iter_mut().for_each(|dead| change(&mut dead.tree));
        let own = Vec::from_iter(trees.iter_mut().filter(|(_, tree, _)| tree.landscape == self.plot.landscape));
        own.into_par_iter().for_each(|(_, mut tree, mut transform)| {
            change(&mut tree);
            transform.translation = tree.foot();
        });
    }

    /// Before a step. Water and soil are judged anew only for a year or a fire, since that means draining the whole land.
    fn prepare(&mut self, step: Step, strokes: &Strokes, shown: &Topography, trees: &mut Trees) {
        let lights = |dab: &Dab| dab.stroke.act.lights_fire() && dab.number == 0;
        let renews =
            matches!(step, Step::Year(_)) || matches!(step, Step::Dabs(_)) && lights(&self.dabs[self.stand.acted]);
        let reshapes =
            renews && self.dabs[self.stand.sited..self.stand.acted].iter().any(|dab| dab.stroke.act.shapes_land());
        if renews {
            self.stand.sited = self.stand.acted;
        }
        self.renew_sites(strokes, shown);
        if reshapes {
            let sites = self.plot.sites.clone();
            self.for_each_tree(trees, |tree| tree.take_site(&sites.at(tree.place)));
        }
    }

    /// At rest, its trees stand on the ground as it is shown.
    fn follow_ground(&mut self, shown: &Topography, trees: &mut Trees) {
        let ground = &shown.land.regions[0].ground;
        let is_needed = match &self.footing {
            Some((revision, own)) => *revision != self.revision || !Arc::ptr_eq(own, ground),
            None => !self.dabs.is_empty() || shown.progress < 1.0,
        };
        if let Some(area) = shown.under_brush() {
            self.footing = None;
            for (_, mut tree, mut transform) in trees
                .iter_mut()
                .filter(|(_, tree, _)| area.contains(tree.place) && tree.landscape == self.plot.landscape)
            {
                tree.altitude = ground.smoothly_at(tree.place).0;
                transform.translation = tree.foot();
            }
        } else if is_needed {
            self.footing = Some((self.revision, ground.clone()));
            self.for_each_tree(trees, |tree| tree.altitude = ground.smoothly_at(tree.place).0);
        }
    }
}

type Trees<'w, 's, 'a> = Query<'w, 's, (Entity, &'a mut Tree, &'a mut Transform)>;

#[derive(QueryData)]
#[query_data(mutable)]
pub struct PlannedWoods {
    woodland: &'static mut Woodland,
    topography: &'static Topography,
    clock: &'static Clock,
    conditions: &'static Conditions,
    strokes: &'static Strokes,
    diagnostics: &'static Diagnostics,
}

pub fn plan(
    mut commands: Commands,
    mut woods: Query<PlannedWoods>,
    mut trees: Trees,
    mut grow_state: ResMut<GrowState>,
) {
    for PlannedWoodsItem { mut woodland, topography, clock, conditions, strokes, diagnostics } in &mut woods {
        let (last_step, landscape) = (woodland.step.take(), woodland.plot.landscape);
        if diagnostics.failed() {
            continue;
        }
        let holds = woodland.set_dabs(&strokes.dabs, &conditions.wind);
        let woodland = &mut *woodland;
        let own = || trees.iter().filter(|(_, tree, _)| tree.landscape == landscape);
        if holds && matches!(last_step, Some(Step::Year(_))) && !grow_state.is_forward_only {
            woodland.snapshots.offer(&woodland.stand, own().map(|(_, tree, _)| tree.clone()));
        }
        let precedes = |stand: &Stand| stand.precedes(&woodland.plot, clock.time);
        let latest = woodland.snapshots.latest(precedes);
        // A snapshot is worth restoring from some years ahead too.
        let is_far_ahead = latest.is_some_and(|own| own.stand.year > woodland.stand.year.map(|year| year + 8));
        if !holds || !precedes(&woodland.stand) || is_far_ahead {
            let (stand, saved) = latest.map(|own| (own.stand.clone(), own.trees.clone())).unwrap_or_default();
            (woodland.stand, woodland.count, woodland.revision) = (stand, saved.len(), woodland.revision + 1);
            exchange(&mut commands, own().map(|(entity, ..)| entity).collect(), saved);
            grow_state.again = true;
            continue;
        }
        // A year would have to wait for the water, so it waits for the brush instead.
        let may_turn_year = || topography.is_drained() && grow_state.monitor.allows_another_year();
        woodland.step = woodland.next_step(clock.time).filter(|step| !matches!(step, Step::Year(_)) || may_turn_year());
        if let Some(step) = woodland.step {
            woodland.prepare(step, strokes, topography, &mut trees);
            let [step, due] =
                [woodland.stand.year.unwrap_or(0), woodland.plot.regime.calendar.year(clock.time)].map(u64::from);
            grow_state.monitor.report(CatchUp { step, due });
            (grow_state.again, woodland.revision) = (true, woodland.revision + 1);
        } else {
            woodland.follow_ground(topography, &mut trees);
        }
    }
}
