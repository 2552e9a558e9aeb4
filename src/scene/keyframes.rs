//! Keyframes: any number or colour, changing over time.

use super::Composition;
use crate::drawing::Color;
use crate::settings::{Path, Problem, Report, Setting, Slot, choice, reach, settings};

settings! {
    /// One setting's course over time.
    pub struct Track {
        /// The setting, as `--set` names it.
        path: String = String::new();
        /// For a number: `(seconds, value)` pairs, in order of time.
        keys: Vec<(f64, f64)> = Vec::new();
        /// For a colour: `(seconds, colour)` pairs, in order of time.
        colors: Vec<(f64, Color)> = Vec::new();
        /// How the value moves from one key to the next.
        ease: Ease = Ease::Linear;
        /// What happens after the last key.
        repeat: Repeat = Repeat::Once;
    }
    checked by Self::check_keys
}

choice! {
    /// The pace between two keys.
    #[derive(Copy)]
    pub enum Ease {
        /// Evenly.
        Linear;
        /// Slowly at both ends.
        Smooth;
        /// Slowly at first.
        In;
        /// Slowly at last.
        Out;
        /// Not at all, then at once.
        Hold;
    }
}

choice! {
    /// What follows the last key.
    #[derive(Copy)]
    pub enum Repeat {
        /// Its value stays.
        Once;
        /// The keys start over.
        Loop;
        /// The keys run backwards, then forwards again.
        Bounce;
    }
}

impl Ease {
    fn shape(self, t: f64) -> f64 {
        match self {
            Self::Linear => t,
            Self::Smooth => t * t * (3.0 - 2.0 * t),
            Self::In => t * t,
            Self::Out => t * (2.0 - t),
            Self::Hold => t.floor(),
        }
    }
}

impl Track {
    pub fn times(&self) -> Vec<f64> {
        self.keys.iter().map(|key| key.0).chain(self.colors.iter().map(|key| key.0)).collect()
    }

    fn check_keys(&self, report: &mut Report) {
        let field = if self.colors.is_empty() { "keys" } else { "colors" };
        if self.keys.is_empty() == self.colors.is_empty() {
            report.error(field, "a track needs either `keys`, for a number, or `colors`, for a colour");
        } else if let Some(index) = self.times().windows(2).position(|pair| pair[1] <= pair[0]) {
            report.error(Path::from(field).with(index + 1), "each key must come later than the one before");
        }
    }

    /// The keys on either side of `time`, and how far it is from the first to the second.
    fn between<T: Copy>(&self, keys: &[(f64, T)], time: f64) -> Option<(T, T, f64)> {
        let (first, last) = (keys.first()?.0, keys.last()?.0);
        let span = last - first;
        let time = match self.repeat {
            Repeat::Loop if span > 0.0 && time > first => first + (time - first) % span,
            Repeat::Bounce if span > 0.0 && time > first => last - ((time - first) % (2.0 * span) - span).abs(),
            _ => time,
        };
        let next = keys.partition_point(|key| key.0 <= time);
        let (from, to) = (keys[next.saturating_sub(1)], keys[next.min(keys.len() - 1)]);
        let share = if to.0 > from.0 { (time - from.0) / (to.0 - from.0) } else { 0.0 };
        Some((from.1, to.1, self.ease.shape(share)))
    }

    /// Gives its setting the value for `time`. Paths in the problem are relative to the track.
    pub fn apply(&self, composition: &mut Composition, time: f64) -> Result<(), Problem> {
        let path = composition.lengthen(&self.path);
        let reached = reach(composition, &path).map_err(|problem| problem.inside(&"path".into()))?;
        let refuse = |why: &str| Problem::error("path", format!("`{}` cannot be animated: {why}", self.path));
        if !reached.animates {
            return Err(refuse("it is fixed for the whole scene"));
        }
        match (single(reached.value).slot(), self.between(&self.keys, time), self.between(&self.colors, time)) {
            (Slot::Number(number), Some((from, to, share)), _) => {
                let value = (from * (1.0 - share) + to * share).clamp(from.min(to), from.max(to));
                number.set(value);
            }
            (Slot::Color(color), _, Some((from, to, share))) => *color = from.mix(to, share as f32),
            (Slot::Number(_), ..) => return Err(refuse("it is a number").mend("give the track `keys`, not `colors`")),
            (Slot::Color(_), ..) => return Err(refuse("it is a colour").mend("give the track `colors`, not `keys`")),
            (Slot::Tuple(_) | Slot::List(_), ..) => {
                return Err(refuse("it has several parts").mend(format!("name one, as in `{}.0`", self.path)));
            }
            _ => return Err(refuse("it is neither a number nor a colour")),
        }
        Ok(())
    }
}

/// What is inside an optional setting, a variant such as `Depth(8)`, or a list of one.
pub fn single(value: &mut dyn Setting) -> &mut dyn Setting {
    let is_wrapper = match value.slot() {
        Slot::Optional(_) => true,
        Slot::Choice(choice) => choice.payload().is_some(),
        Slot::List(list) => list.items().len() == 1,
        _ => false,
    };
    if !is_wrapper {
        return value;
    }
    let inner = match value.slot() {
        Slot::Optional(optional) => Some(optional.fill()),
        Slot::Choice(choice) => choice.payload(),
        Slot::List(list) => list.items().pop(),
        _ => None,
    };
    single(inner.expect("a wrapper holds a value"))
}

impl Composition {
    /// The settings as the keyframes have them at `time`.
    pub fn at(&self, time: f64) -> Self {
        let mut now = self.clone();
        for track in &self.keyframes {
            // Loading has shown that every track applies.
            let _ = track.apply(&mut now, time);
        }
        now
    }

    /// Tries every track, and every key's value. The settings must be sound without them.
    pub fn check_keyframes(&self) -> Vec<Problem> {
        const MOST_MOMENTS: usize = 64;
        let mut scratch = self.clone();
        let mut problems = Vec::new();
        for (index, track) in self.keyframes.iter().enumerate() {
            let here = Path::from("keyframes").with(index);
            if let Err(problem) = track.apply(&mut scratch, 0.0) {
                problems.push(problem.inside(&here));
                continue;
            }
            let range = reach(&mut scratch, &self.lengthen(&track.path)).ok().and_then(|reached| reached.range);
            let (least, most) = range.unwrap_or((f64::MIN, f64::MAX));
            for (key, (_, value)) in track.keys.iter().enumerate().filter(|(_, key)| !(least..=most).contains(&key.1)) {
                let cause = format!("{value} is outside the limits of `{}`, {least} to {most}", track.path);
                problems.push(Problem::error(here.with("keys").with(key), cause));
            }
        }
        let moments = self.keyframes.iter().flat_map(Track::times).take(MOST_MOMENTS);
        if problems.is_empty() {
            problems.extend(
                moments.map(|time| self.at(time).check_at(time)).find(|found| !found.is_empty()).unwrap_or_default(),
            );
        }
        problems
    }

    /// The errors in settings that keyframes have changed.
    pub fn check_at(&mut self, time: f64) -> Vec<Problem> {
        let errors = crate::settings::check(self).into_iter().filter(Problem::is_error);
        errors
            .map(|problem| Problem {
                cause: format!("with the keyframes at {time:.2} s, {}", problem.cause),
                ..problem
            })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(ease: Ease, repeat: Repeat, time: f64) -> f32 {
        let track = Track {
            path: "light.height".into(),
            keys: vec![(1.0, 10.0), (3.0, 30.0)],
            ease,
            repeat,
            ..Track::default()
        };
        Composition { keyframes: vec![track], ..Composition::default() }.at(time).light.height
    }

    #[test]
    fn easing_shapes_the_way_between_keys() {
        let quarter =
            [Ease::Linear, Ease::Smooth, Ease::In, Ease::Out, Ease::Hold].map(|ease| value(ease, Repeat::Once, 1.5));
        assert_eq!(quarter, [15.0, 13.125, 11.25, 18.75, 10.0]);
    }

    #[test]
    fn repeats_carry_on_past_the_last_key() {
        let course = |repeat| [0.0, 3.0, 3.5, 5.0].map(|time| value(Ease::Linear, repeat, time));
        assert_eq!(course(Repeat::Once), [10.0, 30.0, 30.0, 30.0]);
        assert_eq!(course(Repeat::Loop), [10.0, 10.0, 15.0, 10.0]);
        assert_eq!(course(Repeat::Bounce), [10.0, 30.0, 25.0, 10.0]);
    }
}
