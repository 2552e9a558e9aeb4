//! A year in the life of one tree.

use super::plot::Year;
use super::tree::Tree;
use crate::drawing::lerp;

/// The further chance to die in a year of suppression. One in a hundred lasts ten such years.
const SUPPRESSED: f32 = 0.368;
/// What the cold leaves of a tree's growth and of its height, at the upper end of its range.
const SLOWED: f32 = 0.45;
const STUNTED: f32 = 0.15;

/// Those on the growth of a tree's diameter.
pub struct Factors {
    pub light: f32,
    pub soil: f32,
    pub warmth: f32,
    pub vigour: f32,
}

impl Year<'_> {
    #[inline]
    pub fn factors(&self, tree: &Tree) -> Factors {
        /// How much trees of one species differ in vigour.
        const VIGOUR_SPREAD: f32 = 0.22;
        const WATERED: f32 = 1.3;
        let species = &tree.species;
        Factors {
            light: species.in_light(tree.light),
            soil: if tree.watered > 0 { WATERED } else { species.in_soil(tree.moisture) },
            warmth: lerp(SLOWED, 1.0, species.in_warmth(self.warmth(tree.exposure))),
            vigour: self.plot.regime.key.child(u64::from(tree.id) | 1 << 32).stream().jitter(1.0, VIGOUR_SPREAD),
        }
    }

    /// Has it grow in its light, and works out its chance of dying.
    #[inline]
    pub fn grow(&self, tree: &mut Tree) {
        /// The yearly chance to die of a seedling that does not suit its ground at all.
        const UNFIT: f32 = 0.2;
        /// The share of its species' greatest height up to which it is a seedling, and the factor on the worst soil that it bears.
        const SEEDLING: f32 = 0.06;
        const POOREST_SOIL: f32 = 0.15;
        crate::platform::yield_in_loop();
        tree.watered = tree.watered.saturating_sub(1);
        let (species, diameter, height) = (&tree.species, tree.diameter(), tree.height());
        let Factors { light, soil, warmth, vigour } = self.factors(tree);
        let next = (diameter + species.increment(diameter) * light * soil * warmth * vigour)
            .min(species.thickest)
            .max(diameter);
        let stature = lerp(STUNTED, 1.0, (warmth - SLOWED) / (1.0 - SLOWED));
        tree.diameters = [diameter, next];
        tree.heights = [height, height + (species.height(next) - species.height(diameter)) * stature];
        tree.age += 1;

        let is_shaded = light * lerp(0.6, 1.0, soil.min(1.0)) < species.least_growth();
        let is_suppressed = is_shaded || soil < POOREST_SOIL || warmth <= SLOWED || tree.age as f32 > species.oldest;
        let is_seedling = height < SEEDLING * species.tallest && tree.watered == 0;
        let fitness = if is_seedling { self.fitness(species, tree.place, tree.moisture, tree.exposure) } else { 1.0 };
        // A tree that someone has planted or pruned is looked after while it is young.
        let is_tended = tree.is_individual && (tree.age as f32) < species.oldest / 3.0;
        tree.death_chance = match (tree.is_flooded, is_tended) {
            (true, _) => 1.0,
            (_, true) => 0.0,
            _ => (species.yearly_risk() + if is_suppressed { SUPPRESSED } else { UNFIT * (1.0 - fitness).powi(3) })
                .min(1.0),
        };
    }

    /// It dies if this is below its chance to.
    #[inline]
    pub fn draw(&self, tree: &Tree) -> f32 {
        self.key.child(tree.id.into()).unit()
    }

    #[inline]
    pub fn kills(&self, tree: &Tree) -> bool {
        self.draw(tree) < tree.death_chance
    }
}
