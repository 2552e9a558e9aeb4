//! The instances that show a living or a dead tree.

use std::sync::Arc;

use bevy::prelude::*;
use rayon::prelude::*;

use super::super::Overlay;
use super::super::woods::{Calendar, DeadTree, Death, Habit, Tree, crown_radius};
use super::specimens::{TREE_SPECIMENS, specimen_of};
use crate::drawing::vista::{Block, Cover, Instance, ShownForm};
use crate::drawing::{lerp, smoothstep};

/// Each specimen is shown in three ways: alive, and as its dead wood, weathered or charred.
pub const WAYS: usize = 3;
/// In seconds: how long a tree takes to fall, and leaves to burn or to go from a felled tree.
pub const FALLING: f64 = 2.0;
const BURNING: f64 = 1.6;
/// The seconds in which what is planted or set down springs up.
pub const SPRINGING: f64 = 0.7;
/// The heights in metres that part the blocks of small, of middling and of tall trees.
pub const SIZES: [f32; 2] = [3.0, 10.0];

/// Against its height: how deep a tree stands, so that its roots meet a slope.
pub const SUNK: f32 = 0.008;

/// The metres to a unit across a form whose crown has this `spread`, at the start or the `end` of the year.
#[inline]
pub fn shown_width(tree: &Tree, habit: Habit, spread: f32, end: usize) -> f32 {
    let (least, most) = if habit < Habit::Open { (0.75, 1.15) } else { (0.62, 1.6) };
    let height = tree.heights[end];
    (shown_radius(tree.diameters[end], height) / spread).clamp(least * height, most * height)
}

pub fn size_of(height: f32) -> usize {
    SIZES.iter().filter(|&&size| height > size).count()
}

/// What has come at the second `since` springs up, a little too far, and settles.
pub fn springing(instance: Instance, since: f64, time: f64) -> Instance {
    const OVERSHOOT: f32 = 1.9;
    let left = 1.0 - ((time - since) / SPRINGING).clamp(0.0, 1.0) as f32;
    let (up, out) = (1.0 + left * left * (OVERSHOOT - (OVERSHOOT + 1.0) * left), 1.0 - left * left);
    Instance { heights: instance.heights.map(|own| own * up), widths: instance.widths.map(|own| own * out), ..instance }
}

/// One year of the woods, as it is shown.
pub struct TreeYear<'a> {
    pub forms: &'a [ShownForm],
    pub calendar: Calendar,
    pub year: u32,
    pub overlay: Overlay,
}

impl TreeYear<'_> {
    /// The years that a change of form takes.
    fn changing(&self) -> f32 {
        (1.5 * self.calendar.pace).ceil().clamp(1.0, 4.0) as f32
    }

    pub fn form_of(tree: &Tree, habit: Habit) -> usize {
        (tree.species.index * TREE_SPECIMENS.len() + specimen_of(tree, habit)) * WAYS
    }

    /// `cover` is that at its foot.
    #[inline]
    pub fn instance(&self, tree: &Tree, habit: Habit, foot: Vec3, cover: &Cover) -> Instance {
        let (form, own) = (Self::form_of(tree, habit), tree.chance(1) - 0.5);
        let width = |end: usize| shown_width(tree, habit, self.forms[form].form.spread, end);
        Instance {
            yaw: tree.yaw(habit),
            heights: tree.heights,
            widths: [width(0), width(1)],
            tone: self.overlay.share(tree).map_or(own * 1.4 - 0.3, |share| 2.0 * share - 1.0),
            canopy: cover.height,
            floor_light: floor_light(cover),
            ..Instance::new(foot - Vec3::Y * (SUNK * tree.height()), form as u32, 0.0)
        }
    }

    #[inline]
    pub fn living(&self, tree: &Tree, foot: Vec3, cover: &Cover, add: &mut impl FnMut(Instance)) {
        let changed = [0.0, 1.0].map(|end| ((f32::from(tree.habit_age) + end) / self.changing()).min(1.0));
        if changed[0] < 1.0 {
            add(Instance {
                presence: changed.map(|share| (1.4 - 1.4 * share).min(1.0)),
                ..self.instance(tree, tree.habits[0], foot, cover)
            });
        }
        add(Instance {
            presence: changed.map(|share| (1.4 * share).min(1.0)),
            ..self.instance(tree, tree.habits[1], foot, cover)
        });
    }

    pub fn is_springing(&self, tree: &Tree) -> bool {
        f64::from(tree.planted) + SPRINGING > self.calendar.time(f64::from(self.year) - 1.0)
    }

    /// Whether it changes within this year in a way that a blend from its start to its end would not show.
    pub fn is_moving(&self, dead: &DeadTree) -> bool {
        /// With fewer years a second, a fall takes only part of one.
        const SLOW: f64 = 1.0 / FALLING;
        let is_fresh = dead.death != Death::Natural
            && dead.time + FALLING + BURNING > self.calendar.time(f64::from(self.year) - 1.0);
        is_fresh || self.calendar.pace < SLOW && dead.falls == self.year as f32 - 1.0
    }

    /// At two moments, each in years and in seconds.
    pub fn dead(
        &self,
        dead: &DeadTree,
        foot: Vec3,
        cover: &Cover,
        moments: [(f32, f64); 2],
        add: &mut impl FnMut(Instance),
    ) {
        let DeadTree { tree, death, died, falls, rotted, time, falls_towards } = dead;
        let falling = (FALLING * self.calendar.pace).max(1e-3) as f32;
        let falling = if falling < 1.0 { falling } else { falling.round() };
        let states = moments.map(|(years, now)| {
            let seconds = |after: f64, taking: f64| ((now - time - after) / taking).clamp(0.0, 1.0) as f32;
            let (leaves_gone, fallen) = match death {
                Death::Natural => ((years - died) / self.changing().min(rotted - died), (years - falls) / falling),
                Death::Burnt => (seconds(0.0, BURNING), (years - falls) / falling),
                Death::Thrown => {
                    ((years - died - falling).min(seconds(FALLING, BURNING) * 2.0) / 2.0, seconds(0.0, FALLING))
                }
                Death::Felled | Death::Cleared => (seconds(FALLING, BURNING), seconds(0.0, FALLING)),
            };
            let rot = ((years - died) / (rotted - died)).clamp(0.0, 1.0);
            [1.0 - leaves_gone.clamp(0.0, 1.0), fallen.clamp(0.0, 1.0), smoothstep(1.0, 0.55, rot), rot]
        });
        let of = |which: usize| states.map(|state| state[which]);
        let mut whole = Instance {
            fallen: of(1),
            falls_towards: *falls_towards,
            ..self.instance(tree, tree.habits[1], foot, cover)
        };
        // It had grown this far by its death.
        let grown = (died - died.ceil() + 1.0).min(1.0);
        (whole.heights, whole.widths) =
            [whole.heights, whole.widths].map(|[start, end]| [lerp(start, end, grown); 2]).into();
        if of(0)[0] > 0.0 {
            add(Instance { presence: of(0), ..whole });
        }
        if tree.height() > 1.5 && of(2)[0] > 0.0 && *death != Death::Cleared {
            let form = whole.form + if *death == Death::Burnt { 2 } else { 1 };
            add(Instance { form, presence: of(2), tone: 2.0 * of(3)[1].sqrt() - 1.0, ..whole });
        }
    }

    /// The start and the end of the year, long after any event.
    pub fn ends(&self) -> [(f32, f64); 2] {
        [(self.year as f32 - 1.0, f64::MAX), (self.year as f32, f64::MAX)]
    }
}

/// Crowns that are drawn reach into each other's gaps, and are wider than the discs that share out the light.
#[inline]
pub fn shown_radius(diameter: f32, height: f32) -> f32 {
    1.25 * crown_radius(diameter, height) + 0.06 * height
}

#[inline]
pub fn floor_light(cover: &Cover) -> f32 {
    1.0 - 0.62 * cover.shade[1] * cover.shade[1]
}

pub fn blocks_of(instances: &[Instance], forms: &[ShownForm]) -> Vec<Arc<Block>> {
    in_blocks(
        instances,
        forms,
        |own| (Vec2::new(own.root.x, -own.root.z), f32::MAX, 0),
        |own, instances| instances.push(*own),
    )
}

/// The square that a block lies in.
pub fn tile_of(place: Vec2) -> IVec2 {
    /// In metres.
    const SIDE: f32 = 96.0;
    (place / SIDE + 1024.0).as_ivec2()
}

/// Blocks of what stands near each other and is seen from about as far. `place` gives the place, the height and the id of each.
pub fn in_blocks<T: Sync>(
    things: &[T],
    forms: &[ShownForm],
    place: impl Fn(&T) -> (Vec2, f32, u32) + Sync,
    instances: impl Fn(&T, &mut Vec<Instance>) + Sync,
) -> Vec<Arc<Block>> {
    let mut order = Vec::from_par_iter(things.par_iter().zip(0..things.len() as u32).map(|(thing, index)| {
        let (place, height, id) = place(thing);
        let tile = tile_of(place);
        ((size_of(height) as u32) << 24 | (tile.y as u32) << 12 | tile.x as u32, id, index)
    }));
    order.par_sort_unstable();
    let blocks = order.par_chunk_by(|a, b| a.0 == b.0).filter_map(|order| {
        let mut own = Vec::with_capacity(order.len() + 8);
        crate::platform::yield_now();
        order.iter().for_each(|&(.., index)| instances(&things[index as usize], &mut own));
        (!own.is_empty()).then(|| Arc::new(Block::new(own.into_iter(), forms)))
    });
    blocks.collect()
}
