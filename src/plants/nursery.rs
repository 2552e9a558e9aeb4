//! The systems shared by every model whose whole life can be worked out when it is sown.

use bevy::prelude::*;
use rayon::prelude::*;

use super::{Growth, Skeleton, Span, Style};
use crate::limits::Claim;
use crate::random::Key;
use crate::settings::Problem;
use crate::world::{Clock, DrawSystems, Findings, Grow, GrowSystems, Measure, Pass, Pools, Seed, Stats, Surroundings};

pub fn plugin<M: Model>(app: &mut App) {
    app.add_systems(Grow, (sow::<M>, follow_clock::<M>).chain().in_set(GrowSystems::Build))
        .add_systems(Measure, measure::<M>.in_set(DrawSystems::Emit));
}

/// The settings of a plant model.
pub trait Model: Component {
    /// What it keeps, to give its skeleton and its statistics at any moment.
    type Plan: Send + Sync + 'static;

    /// `duration` is the scene's, in seconds.
    fn sow(&self, key: Key, duration: f64, budget: &mut Budget) -> Result<Sown<Self::Plan>, Problem>;

    /// A new skeleton, if the one that was `shown` last does not serve for `moment`.
    fn reshape(&self, _plan: &Self::Plan, _moment: Moment, _shown: Option<Moment>) -> Option<Skeleton> {
        None
    }

    fn measure(&self, plan: &Self::Plan, skeleton: &Skeleton, moment: Moment, stats: &mut Stats);
}

pub struct Sown<Plan> {
    pub plan: Plan,
    /// Empty for a model that reshapes.
    pub skeleton: Skeleton,
    pub span: Span,
    /// The stage at which it is fully grown.
    pub stages: f32,
    pub style: Style,
    /// Whether the grown plant has nothing to show.
    pub is_blank: bool,
}

/// One plant's share of the scene's limits.
pub struct Budget {
    pub segments: Claim,
    pub symbols: Claim,
    pub effort: Claim,
}

impl Budget {
    pub fn new(pools: &Pools) -> Self {
        Self { segments: pools.segments.claim(), symbols: pools.symbols.claim(), effort: pools.effort.claim() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub stage: f32,
    /// Seconds since the scene began.
    pub time: f64,
}

impl Moment {
    /// The whole stage that the plant is at or is on its way to, and whether it is on its way.
    pub fn step(self) -> (usize, bool) {
        (self.stage.ceil() as usize, self.stage < self.stage.ceil())
    }
}

#[derive(Component)]
struct Potted<M: Model> {
    plan: M::Plan,
    stages: f32,
    shown: Option<Moment>,
    _budget: Budget,
}

impl<M: Model> Potted<M> {
    fn moment(&self, clock: &Clock) -> Moment {
        let stage = (clock.progress * f64::from(self.stages)) as f32;
        // With this many stages no frame rate shows a part of one, and a whole stage is cheaper.
        Moment { stage: if self.stages > 20_000.0 { stage.round() } else { stage }, time: clock.time }
    }
}

type Packet<M> = (Entity, &'static M, &'static Seed, &'static Surroundings, &'static mut Findings);

fn sow<M: Model>(mut commands: Commands, mut packets: Query<Packet<M>, Added<M>>, pools: Res<Pools>) {
    let packets: Vec<_> = packets.iter_mut().collect();
    // Failed plants keep their budgets until all are sown, so that past a limit the rest fail fast.
    let sow_one = |(_, model, seed, surroundings, _): &(Entity, &M, &Seed, &Surroundings, Mut<Findings>)| {
        let mut budget = Budget::new(&pools);
        (model.sow(seed.0, surroundings.duration, &mut budget), budget)
    };
    let results: Vec<_> = packets.par_iter().map(sow_one).collect();
    for ((plant, .., mut findings), (result, budget)) in packets.into_iter().zip(results) {
        let Some(Sown { plan, skeleton, span, stages, style, is_blank }) = findings.keep(result) else { continue };
        if is_blank {
            findings.add(Problem::warning("", "this figure draws nothing"));
        }
        let potted = Potted::<M> { plan, stages, shown: None, _budget: budget };
        commands.entity(plant).insert((potted, skeleton, span, style));
    }
}

type Growing<M> = (&'static M, &'static Clock, &'static mut Potted<M>, &'static mut Skeleton, &'static mut Growth);

fn follow_clock<M: Model>(mut plants: Query<Growing<M>>, pass: Res<Pass>) {
    if !pass.draws {
        return;
    }
    let due = plants.iter_mut().filter(|(_, clock, potted, ..)| potted.shown != Some(potted.moment(clock)));
    due.collect::<Vec<_>>().into_par_iter().for_each(|(model, clock, mut potted, mut skeleton, mut growth)| {
        let moment = potted.moment(clock);
        if let Some(reshaped) = model.reshape(&potted.plan, moment, potted.shown) {
            *skeleton = reshaped;
        }
        potted.shown = Some(moment);
        growth.stage = moment.stage;
    });
}

fn measure<M: Model>(mut plants: Query<(&M, &Clock, &Potted<M>, &Skeleton, &mut Stats)>) {
    for (model, clock, potted, skeleton, mut stats) in &mut plants {
        stats.0.clear();
        model.measure(&potted.plan, skeleton, potted.moment(clock), &mut stats);
    }
}
