//! L-systems, as in The Algorithmic Beauty of Plants (Prusinkiewicz and Lindenmayer, 1990):
//! bracketed, stochastic, parametric and context-sensitive, drawn by a turtle in the plane.
//!
//! Text goes through `scan` and `syntax` to a `grammar`; `rewrite` derives a `word` for each step;
//! the `turtle` draws one, and `lineage` has it grow out of the one before.

mod alphabet;
mod census;
mod context;
mod framing;
mod grammar;
mod lineage;
mod rewrite;
mod scan;
mod settings;
mod syntax;
mod turtle;
mod word;

use rayon::prelude::*;

pub use census::Census;
pub use settings::{Development, LSystem, Notation};

use self::alphabet::{Act, Alphabet};
use self::grammar::Grammar;
use self::rewrite::too_many;
use self::turtle::{Framing, Sketch, Survey, Turtle};
use self::word::Word;
use super::nursery::{Budget, Model, Moment, Sown};
use super::style::FINE_LINE;
use super::{OrganKind, Skeleton, Span, Style, vga};
use crate::random::Key;
use crate::settings::Problem;
use crate::world::Stats;

/// `stats` shows words that are shorter than this.
const LONGEST_WORD_SHOWN: usize = 1000;

pub struct Plan {
    alphabet: Alphabet,
    /// The words that are shown, from the first that draws anything. A trace has only the last.
    stages: Vec<Stage>,
    is_curve: bool,
}

struct Stage {
    word: Word,
    survey: Survey,
    framing: Framing,
}

impl Plan {
    fn index_at(&self, moment: Moment) -> usize {
        moment.step().0.clamp(1, self.stages.len()) - 1
    }
}

impl LSystem {
    fn grammar(&self) -> Result<Grammar, Problem> {
        Grammar::new(self).map_err(|mut problems| problems.swap_remove(0))
    }

    /// The sizes of its first `count` words, if its rules have no contexts, conditions, weights or cuts.
    pub fn census(&self, count: usize) -> Result<Vec<Census>, Problem> {
        Ok(Census::of(&self.grammar()?).take(count).collect())
    }

    /// Whether any of its symbols picks a colour as Fractint does.
    pub fn has_fractint_colors(&self) -> bool {
        self.grammar().is_ok_and(|grammar| picks_fractint_colors(&grammar.alphabet))
    }

    /// `size` is the grown figure's, in turtle steps.
    fn outfit(&self, alphabet: &Alphabet, size: f32) -> Style {
        let organ = |kind, steps: f32, least, most| {
            alphabet.has(|act| act == Act::Organ(kind)).then(|| (steps / size).clamp(least, most))
        };
        let mut style =
            self.style.with_organs(organ(OrganKind::Leaf, 0.8, 0.02, 0.15), organ(OrganKind::Flower, 0.3, 0.008, 0.06));
        // The turtle has already taken this width, and may have changed it.
        style.width = None;
        if let Some(leaves) = style.leaves.as_mut().filter(|_| alphabet.has(|act| act == Act::StartPolygon)) {
            leaves.count.get_or_insert(0.0);
        }
        if picks_fractint_colors(alphabet) {
            style.palette.extend(vga::palette().skip(self.style.palette.len()));
        }
        style
    }

    fn sketch(&self, plan: &Plan, index: usize) -> Sketch {
        let Stage { word, framing, .. } = &plan.stages[index];
        let mut sketch = Turtle::new(self, &plan.alphabet, *framing).sketch(word);
        if plan.is_curve {
            sketch.skeleton.order_along_curve();
        }
        sketch
    }
}

fn picks_fractint_colors(alphabet: &Alphabet) -> bool {
    alphabet.has(|act| matches!(act, Act::SetInk | Act::ShiftInk(_)))
}

impl Model for LSystem {
    type Plan = Plan;

    fn sow(&self, key: Key, _duration: f64, budget: &mut Budget) -> Result<Sown<Plan>, Problem> {
        let grammar = self.grammar()?;
        let mut words = rewrite::derive(&grammar, self.steps, key, budget)?;
        let alphabet = grammar.alphabet;
        if self.growth == Development::Trace {
            words.drain(..self.steps as usize);
        }
        let mut surveys: Vec<_> =
            words.par_iter().map(|word| Turtle::new(self, &alphabet, Framing::PLAIN).survey(word)).collect();
        let blank = surveys.iter().position(|survey| survey.shows_something).unwrap_or(surveys.len() - 1);
        words.drain(..blank);
        surveys.drain(..blank);
        budget.segments.resize(surveys.iter().map(|survey| survey.parts).max().unwrap_or(0)).map_err(too_many)?;
        surveys.iter().try_for_each(|survey| survey.bounds.to_rect("steps").map(drop))?;

        let last = surveys[surveys.len() - 1];
        let is_curve = !alphabet.has(Act::is_bracket);
        let development = match self.growth {
            Development::Natural if is_curve => Development::Refine,
            chosen => chosen,
        };
        let (framings, room) = framing::frame(&surveys, development, self.style.width.unwrap_or(FINE_LINE).into());
        let highest_order = if is_curve { Skeleton::CURVE_ORDERS } else { last.highest_order };
        let span = Span { bounds: room.to_rect("steps")?, highest_order };
        let stages = words.into_iter().zip(surveys).zip(framings).map(|((word, survey), framing)| Stage {
            word,
            survey,
            framing,
        });
        let plan = Plan { stages: stages.collect(), alphabet, is_curve };
        Ok(Sown {
            skeleton: Skeleton::default(),
            stages: if development == Development::Trace { last.lines.max(1) as f32 } else { plan.stages.len() as f32 },
            style: self.outfit(&plan.alphabet, span.size()),
            is_blank: !last.shows_something,
            span,
            plan,
        })
    }

    fn reshape(&self, plan: &Plan, moment: Moment, shown: Option<Moment>) -> Option<Skeleton> {
        let is_trace = self.growth == Development::Trace;
        if shown.is_some_and(|shown| is_trace || shown.step() == moment.step()) {
            return None;
        }
        let index = plan.index_at(moment);
        let mut sketch = self.sketch(plan, index);
        if is_trace {
            sketch.skeleton.time_as_trace();
        } else if moment.stage == 0.0 {
            return Some(Skeleton::default());
        } else if moment.step().1 {
            sketch.skeleton.morph = Some(Box::new(match index {
                0 => lineage::from_nothing(&sketch),
                _ => lineage::from_former(self.sketch(plan, index - 1), &sketch, &plan.stages[index].word),
            }));
        }
        Some(sketch.skeleton)
    }

    fn measure(&self, plan: &Plan, _: &Skeleton, moment: Moment, stats: &mut Stats) {
        let Stage { word, survey, .. } = &plan.stages[plan.index_at(moment)];
        survey.tally.report(stats);
        if let Some(text) = word.text(&plan.alphabet, self.notation, LONGEST_WORD_SHOWN) {
            stats.set("word", text);
        }
    }
}

#[cfg(test)]
mod tests;
