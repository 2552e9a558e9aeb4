//! Recursion trees, after Lode Vandevenne and Anne M. Burns: draw a stroke and, unless the stop
//! holds, one smaller tree per branch from its tip.
//!
//! The trees on the trunk's branches are independent, so each is walked on a thread of its own.

mod settings;
mod walk;

use std::convert::Infallible;
use std::sync::Mutex;

use bevy::math::DVec2;
use bevy::prelude::*;
use rayon::prelude::*;

pub use settings::RecursionTree;

use self::walk::{Stroke, Walk};
use super::geometry::{Bounds, Tally};
use super::nursery::{Budget, Model, Moment, Sown};
use super::{Limb, Organ, OrganKind, Skeleton, Span};
use crate::limits::Exceeded;
use crate::random::Key;
use crate::settings::Problem;
use crate::world::Stats;

/// The strokes that are found between two claims on the limits.
const CLAIM_EVERY: u64 = 1 << 14;
/// The most strokes visited to find where a turning tree goes.
const SWEEP_STROKES: u64 = 24_000_000;

pub struct Plan {
    key: Key,
    /// The number of strokes on each of the trunk's branches.
    sizes: Vec<u64>,
}

#[derive(Clone, Copy, Default)]
struct Survey {
    strokes: u64,
    bounds: Bounds,
    depth: u32,
}

impl Survey {
    #[inline]
    fn add(&mut self, stroke: &Stroke) {
        self.strokes += 1;
        self.bounds.include(stroke.tip);
        self.depth = self.depth.max(stroke.depth);
    }
}

fn boughs(walk: &Walk, key: Key) -> Vec<Stroke> {
    let mut boughs = Vec::new();
    walk.branch(&walk.trunk(key), 0, &mut boughs);
    boughs
}

impl RecursionTree {
    fn is_turning(&self) -> bool {
        self.branches.iter().any(|branch| branch.spin != 0.0)
    }

    fn has_organs(&self) -> bool {
        self.style.leaves.is_some() || self.style.flowers.is_some()
    }

    /// Surveys each bough, claiming its strokes as they are found.
    fn survey(&self, key: Key, budget: &mut Budget) -> Result<Vec<Survey>, Exceeded> {
        let walk = Walk::new(self, 0.0);
        let shared = Mutex::new((budget, 0_u64, 0_u64));
        let claim = |strokes: u64, forks: u64| {
            let (budget, all_strokes, tries) = &mut *shared.lock().expect("claims do not panic");
            (*all_strokes, *tries) = (*all_strokes + strokes, *tries + forks * walk.tries());
            budget.segments.resize(*all_strokes).and_then(|()| budget.effort.resize(*tries))
        };
        claim(1, 1)?;
        let survey_bough = |bough| {
            // Strokes are claimed when they start to wait, since the waiting ones take memory too.
            let (mut survey, mut found, mut forks) = (Survey::default(), 1, 0);
            walk.strokes(bough, 0, |stroke, _, children| {
                survey.add(stroke);
                (found, forks) = (found + children as u64, forks + u64::from(children > 0));
                if found < CLAIM_EVERY { Ok(()) } else { claim(std::mem::take(&mut found), std::mem::take(&mut forks)) }
            })?;
            claim(found, forks).map(|()| survey)
        };
        boughs(&walk, key).into_par_iter().map(survey_bough).collect()
    }

    /// All the room that the tree takes as it turns for `duration` seconds.
    fn sweep(&self, key: Key, duration: f64, whole: Survey, budget: &mut Budget) -> Result<Bounds, Exceeded> {
        let fastest = self.branches.iter().map(|branch| branch.spin.abs()).fold(0.0, f64::max);
        // Two degrees apart, the moments leave gaps that are small against the canvas's margin.
        let moments = (fastest * duration / 2.0).ceil().max(1.0) as u64;
        let visits = moments.saturating_mul(whole.strokes);
        let mut bounds = whole.bounds;
        if visits > SWEEP_STROKES {
            // Too many to follow: allow for every stroke to line up in any direction.
            let (walk, mut ways, mut reach) = (Walk::new(self, 0.0), vec![0.0], 0.0_f64);
            let Ok(()) = walk.strokes::<Infallible>(walk.trunk(key), 0, |stroke, _, _| {
                ways.truncate(stroke.depth as usize + 1);
                ways.push(ways[stroke.depth as usize] + stroke.length);
                reach = reach.max(ways[ways.len() - 1] - self.length);
                Ok(())
            });
            [-reach, reach].into_iter().for_each(|corner| bounds.include(DVec2::Y * self.length + corner));
            return Ok(bounds);
        }
        budget.effort.resize(visits)?;
        let at_moment = |moment| {
            let (walk, mut survey) = (Walk::new(self, duration * moment as f64 / moments as f64), Survey::default());
            let Ok(()) = walk.strokes::<Infallible>(walk.trunk(key), 0, |stroke, _, _| {
                survey.add(stroke);
                Ok(())
            });
            survey.bounds
        };
        Ok(bounds.union((1..=moments).into_par_iter().map(at_moment).reduce(Bounds::default, Bounds::union)))
    }

    #[inline]
    fn limb(&self, stroke: &Stroke) -> Limb {
        Limb {
            tip: stroke.tip.as_vec2().extend(0.0),
            parent: stroke.parent,
            born: stroke.depth as f32,
            radius: self.width.map_or(0.0, |width| ((width * stroke.length / 2.0) as f32).max(f32::MIN_POSITIVE)),
            key: stroke.key.bits() as u32,
            order: stroke.depth.min(u16::MAX.into()) as u16,
            drawn: self.length > 0.0,
        }
    }

    fn organs(&self, tip: &Stroke, limb: u32) -> impl Iterator<Item = Organ> + use<> {
        let kinds = [
            self.style.leaves.as_ref().map(|_| OrganKind::Leaf),
            self.style.flowers.as_ref().map(|_| OrganKind::Flower),
        ];
        let (heading, born, key) = (tip.heading.as_vec2(), tip.depth as f32 + 1.0, tip.key.bits() as u32);
        kinds.into_iter().flatten().map(move |kind| Organ { kind, limb, heading, size: 1.0, born, key })
    }

    fn skeleton(&self, plan: &Plan, time: f64) -> Skeleton {
        let walk = Walk::new(self, time);
        let (trunk, count) = (walk.trunk(plan.key), 1 + plan.sizes.iter().sum::<u64>() as usize);
        let mut limbs: Vec<_> = rayon::iter::repeat_n(self.limb(&trunk), count).with_min_len(1 << 14).collect();
        let (mut rest, mut jobs) = (&mut limbs[1..], Vec::new());
        for (bough, &size) in boughs(&walk, plan.key).into_iter().zip(&plan.sizes) {
            let first = (count - rest.len()) as u32;
            jobs.push((bough, first, rest.split_off_mut(..size as usize).expect("the sizes add up to the count")));
        }
        let has_organs = self.has_organs();
        let grow = |(bough, first, own): (Stroke, u32, &mut [Limb])| {
            let mut organs = Vec::new();
            let Ok(()) = walk.strokes::<Infallible>(bough, first, |stroke, index, children| {
                own[(index - first) as usize] = self.limb(stroke);
                if has_organs && children == 0 {
                    organs.extend(self.organs(stroke, index));
                }
                Ok(())
            });
            organs
        };
        let mut organs: Vec<_> = jobs.into_par_iter().flat_map_iter(grow).collect();
        organs.extend(self.organs(&trunk, 0).filter(|_| count == 1));
        Skeleton { limbs, organs, ..default() }
    }
}

impl Model for RecursionTree {
    type Plan = Plan;

    fn sow(&self, key: Key, duration: f64, budget: &mut Budget) -> Result<Sown<Plan>, Problem> {
        let too_many = |exceeded| {
            Problem::limit("stop", exceeded).mend("set `stop` to end sooner, or allow more with --raise-limits")
        };
        let boughs = self.survey(key, budget).map_err(too_many)?;
        let mut whole = Survey::default();
        whole.add(&Walk::new(self, 0.0).trunk(key));
        whole.bounds.include(DVec2::ZERO);
        for bough in &boughs {
            whole.strokes += bough.strokes;
            (whole.bounds, whole.depth) = (whole.bounds.union(bough.bounds), whole.depth.max(bough.depth));
        }
        let bounds =
            if self.is_turning() { self.sweep(key, duration, whole, budget).map_err(too_many)? } else { whole.bounds };
        Ok(Sown {
            plan: Plan { key, sizes: boughs.iter().map(|bough| bough.strokes).collect() },
            skeleton: Skeleton::default(),
            span: Span { bounds: bounds.to_rect("stop")?, highest_order: whole.depth.min(u16::MAX.into()) as u16 },
            stages: (whole.depth + 1 + u32::from(self.has_organs())) as f32,
            style: self.style.with_organs(self.style.leaves.as_ref().map(|leaves| leaves.size), None),
            is_blank: self.length == 0.0 || self.width == Some(0.0) && !self.has_organs(),
        })
    }

    fn reshape(&self, plan: &Plan, moment: Moment, shown: Option<Moment>) -> Option<Skeleton> {
        shown
            .is_none_or(|shown| self.is_turning() && shown.time != moment.time)
            .then(|| self.skeleton(plan, moment.time))
    }

    fn measure(&self, plan: &Plan, _: &Skeleton, moment: Moment, stats: &mut Stats) {
        let (walk, grown) = (Walk::new(self, moment.time), moment.step().0 as u32);
        let (mut tally, mut tips) = (Tally::default(), 0_u64);
        let Ok(()) = walk.strokes::<Infallible>(walk.trunk(plan.key), 0, |stroke, _, children| {
            if stroke.depth < grown {
                tally.add(stroke.base(), stroke.tip, stroke.length);
                tips += u64::from(children == 0 || stroke.depth + 1 == grown);
            }
            Ok(())
        });
        tally.report(stats);
        stats.set("tips", tips);
    }
}

#[cfg(test)]
mod tests;
