//! A plant's parts at every level of detail, as the painters read them. A form is about one unit tall and knows no light.
//!
//! From level to level, the smallest parts that are kept are twice as wide. Within a level each part changes evenly into what
//! stands for it in the next, or shrinks away, so nothing pops.

use std::ops::Range;
use std::sync::Arc;

use bevy::math::{Vec3, Vec4};

use super::coarsening::{clumped, thinned};
use crate::drawing::real::{share_bits, signed_bits};
use crate::drawing::record::{Record, records};
use crate::drawing::{Color, Primitive};

/// The parts that are placed together.
pub const CHUNK: usize = 16;
pub const PART_WORDS: usize = 8;
pub const MOST_LEVELS: usize = 14;
/// The most by which a twig widens within a level.
pub(super) const MOST_WIDENING: f32 = 4.0;

/// What a flat part is made of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Foliage {
    Leaf,
    Petal,
    /// It only colours the blade under it.
    Decal,
}

/// A leaf, a petal, or a clump of them: an outline on an ellipsoid.
#[derive(Clone, Copy)]
pub struct FormBlade {
    pub center: Vec3,
    /// Its half-axes towards the tip and to the side, and its third as a share of the second.
    pub along: Vec3,
    pub across: Vec3,
    pub thickness: f32,
    /// `None` for a triangle.
    pub outline: Option<Primitive>,
    pub foliage: Foliage,
    pub color: Color,
    /// The mean direction of the sky that it sees, and the share of that sky.
    pub outward: Vec3,
    pub exposure: f32,
    /// From 0 to 1: how freely it moves in wind, and how far it is a clump that faces all ways.
    pub flex: f32,
    pub clumping: f32,
}

#[derive(Clone, Copy)]
pub struct FormTube {
    pub ends: [Vec3; 2],
    pub radii: [f32; 2],
    pub flex: [f32; 2],
    pub color: Color,
    pub exposure: f32,
    /// The tube at whose end it starts.
    pub follows: Option<u32>,
    /// From 0 to 1. Thin tubes of high rank are the first to be left out.
    pub rank: f32,
    /// Otherwise it is lit as grass.
    pub is_wood: bool,
    pub has_flat_ends: bool,
}

records! {
    /// What holds for all parts of a form.
    pub struct FormTraits<R> {
        /// No part lies farther from the root along any axis.
        extent: R,
        /// Of the capsule around its axis that holds it, and the height of that capsule's upper middle.
        radius: R,
        top: R,
        /// The width of its blades in the first level, and the index of the last.
        finest: R,
        last: R,
        /// In its own heights: how far off it shrinks away.
        reach: R,
        /// 1 for a patch of grass, which lies along the ground and takes its colour.
        hugs: R,
        /// How far a wind of 1 moves a part of full flex.
        give: R,
        /// 1 for what snow buries, and what is too low to be missed in shadows and reflections.
        is_low: R,
        /// The factors on the size of leaves, for the instances of the lowest and the highest tone, and on that of petals.
        leaves: [R; 2],
        petals: R,
        /// 1 if each blade stands for a spray of needles.
        has_needles: R,
        spare: [R; 3],
    }

    pub struct FormColors<R> {
        /// The markings on thick wood: their colour, and their number to a radius around it and to a unit along it.
        bark: Color<R>,
        bark_frequencies: [R; 2],
        /// What leaves turn to as far as it is opaque, for the instances of the lowest and the highest tone.
        turned: [Color<R>; 2],
        /// 1 if it is the wood that turns.
        turns_wood: R,
        /// 1 if it shines by itself.
        glows: R,
    }
}

/// A form as some instances show it.
#[derive(Clone)]
pub struct ShownForm {
    pub form: Arc<Form>,
    pub traits: FormTraits,
    pub colors: FormColors,
}

impl ShownForm {
    pub fn new(form: &Arc<Form>) -> Self {
        Self { form: form.clone(), traits: form.traits, colors: form.colors }
    }

    pub fn table(forms: &[Self]) -> Vec<u32> {
        forms.iter().flat_map(|shown| (shown.traits, shown.colors).numbers()).map(f32::to_bits).collect()
    }
}

pub struct Form {
    pub traits: FormTraits,
    pub colors: FormColors,
    /// Of its crown: the radius, and the mean colour of what is seen.
    pub spread: f32,
    pub color: Color,
    /// A chunk of outlines, and then the chunks of parts.
    pub words: Vec<u32>,
    /// For each level, its chunks of tubes and of blades.
    pub levels: Vec<[Range<u32>; 2]>,
    /// For each chunk, the middle and the radius of a sphere around it. More follow, so that any sixteen can be read.
    pub spheres: Vec<[f32; 4]>,
    /// The same for each sixteen chunks, counted from the first of all.
    pub groups: Vec<[f32; 4]>,
}

impl FormBlade {
    fn reach(&self) -> f32 {
        self.along.length().max(self.across.length() * self.thickness.max(1.0))
            * if self.outline.is_some() { 1.0 } else { 2.0 }
    }

    /// What it hides, on average over all directions.
    pub fn area(&self) -> f32 {
        let (flat, thick) = (self.along.cross(self.across).length_squared(), self.thickness * self.thickness);
        let share = if self.outline.is_some() { std::f32::consts::PI } else { 2.0 };
        share * ((flat * (1.0 + thick) + thick * self.across.length_squared().powi(2)) / 3.0).sqrt()
    }

    /// `next` is the index of the part that it changes into, if it does not shrink away.
    fn packed(&self, extent: f32, next: Option<u32>) -> [u32; PART_WORDS] {
        let [center, along, across] = [self.center, self.along, self.across].map(|vector| vector / extent);
        let outline = self.outline.map_or(Primitive::OUTLINES.len() as u32, |own| own as u32 - Primitive::Oval as u32);
        let outward = (0..3).map(|axis| signed_bits(self.outward[axis], 8 * axis as u32, 8)).sum::<u32>();
        [
            pair(center.x, center.y),
            signed_bits(center.z, 0, 16) | share_bits(self.thickness / 2.0, 16, 8) | share_bits(self.flex, 24, 8),
            pair(along.x, along.y),
            pair(along.z, across.x),
            pair(across.y, across.z),
            u32::from_le_bytes(self.color.with_alpha(self.exposure).to_bytes()),
            outward | outline << 24 | (self.foliage as u32) << 27 | share_bits(self.clumping, 29, 3),
            next.unwrap_or(0),
        ]
    }
}

impl FormTube {
    /// `widening` is the factor on its radii by the end of its level.
    fn packed(&self, extent: f32, widening: f32) -> [u32; PART_WORDS] {
        let [from, to] = self.ends.map(|end| end / extent);
        [
            pair(from.x, from.y),
            pair(from.z, to.x),
            pair(to.y, to.z),
            (self.radii[0] / extent).to_bits(),
            (self.radii[1] / extent).to_bits(),
            u32::from_le_bytes(self.color.with_alpha(self.exposure).to_bytes()),
            share_bits(self.flex[0], 0, 8)
                | share_bits(self.flex[1], 8, 8)
                | share_bits(widening / MOST_WIDENING, 16, 14),
            u32::from(self.is_wood) | u32::from(self.has_flat_ends) << 1,
        ]
    }
}

fn enclosing(spheres: impl Iterator<Item = Vec4> + Clone) -> [f32; 4] {
    let corner =
        |(min, max): (Vec3, Vec3), own: Vec4| (min.min(own.truncate() - own.w), max.max(own.truncate() + own.w));
    let (min, max) = spheres.clone().fold((Vec3::MAX, Vec3::MIN), corner);
    let middle = min.midpoint(max);
    middle.extend(spheres.map(|own| own.truncate().distance(middle) + own.w).fold(0.0, f32::max)).to_array()
}

fn pair(low: f32, high: f32) -> u32 {
    signed_bits(low, 0, 16) | signed_bits(high, 16, 16)
}

/// Orders things so that each run of 4, 16 and so on lies close together.
pub(super) fn sort_in_space<T>(items: &mut [T], place: &impl Fn(&T) -> Vec3) {
    if items.len() <= 4 {
        return;
    }
    let (min, max) = items.iter().map(place).fold((Vec3::MAX, Vec3::MIN), |(min, max), at| (min.min(at), max.max(at)));
    let (axis, half) =
        ((max - min).max_position(), items.len().div_ceil(2).next_multiple_of(if items.len() > 32 { 16 } else { 4 }));
    items.select_nth_unstable_by(half, |a, b| place(a)[axis].total_cmp(&place(b)[axis]));
    let (low, high) = items.split_at_mut(half);
    sort_in_space(low, place);
    sort_in_space(high, place);
}

/// The radius of the disc over which blades are spread, and the colour of those that are seen.
fn crown(blades: &[FormBlade]) -> Option<(f32, Color)> {
    let weighted = blades.iter().map(|blade| (blade, blade.area() * (blade.exposure + 0.05)));
    let (all, squares, color) = weighted.fold((0.0, 0.0, Color::BLACK), |(all, squares, color), (blade, weight)| {
        (
            all + weight,
            squares + blade.center.with_y(0.0).length_squared() * weight,
            color.plus(blade.color.brightened(weight)),
        )
    });
    (all > 0.0).then(|| ((2.0 * squares / all).sqrt().max(0.02), color.brightened(all.recip())))
}

impl Form {
    /// Of `traits`, only what cannot be told from the parts is read. If it `sheds` its leaves, it needs all its twigs.
    pub fn new(
        mut tubes: Vec<FormTube>,
        mut blades: Vec<FormBlade>,
        traits: FormTraits,
        colors: FormColors,
        sheds: bool,
    ) -> Self {
        /// The room that is left for clumps to stand out of the crown.
        const SLACK: f32 = 1.08;
        let of_tubes = tubes.iter().flat_map(|tube| [0, 1].map(|end| (tube.ends[end], tube.radii[end])));
        let balls = Vec::from_iter(of_tubes.chain(blades.iter().map(|blade| (blade.center, blade.reach()))));
        let most =
            |of: &dyn Fn(Vec3) -> f32| balls.iter().map(|(at, reach)| of(*at) + reach).fold(1e-6, f32::max) * SLACK;
        let (extent, width, height) =
            (most(&|at| at.abs().max_element()), most(&|at| at.with_y(0.0).length()), most(&|at| at.y));
        let top = (height - width).max(0.0);
        let radius = most(&|at| at.distance(Vec3::Y * at.y.clamp(0.0, top)));
        let mut widths = Vec::from_iter(
            blades.iter().filter(|blade| blade.foliage != Foliage::Decal).map(|blade| blade.area().sqrt()),
        );
        if widths.len() * 4 < tubes.len() {
            widths.extend(tubes.iter().map(|tube| tube.radii[0] * 8.0));
        }
        let middle = widths.len() / 4;
        let finest = if widths.is_empty() { extent } else { *widths.select_nth_unstable_by(middle, f32::total_cmp).1 };
        let finest = finest.clamp(extent / (1 << (MOST_LEVELS - 2)) as f32, extent / 8.0);

        let outlines = Primitive::OUTLINES
            .map(|outline| (outline.profile(), 0.0))
            .into_iter()
            .chain([([1.0, -1.0, 0.0, 0.0], 1.0)]);
        let mut words = Vec::from_iter(
            outlines
                .flat_map(|([a, b, c, d], blunt)| [a, b, c, d, blunt, traits.has_needles, 0.0, 0.0].map(f32::to_bits)),
        );
        words.resize(CHUNK * PART_WORDS, 0);
        let (spread, color) =
            crown(&blades).unwrap_or((0.7 * width, tubes.last().map_or(Color::BLACK, |tube| tube.color)));
        let mut form = Self {
            traits,
            colors,
            spread,
            color,
            words,
            levels: Vec::new(),
            spheres: vec![[0.0; 4]],
            groups: Vec::new(),
        };
        let is_leafy = !sheds
            && blades.iter().map(FormBlade::area).sum::<f32>()
                > 2.0
                    * tubes
                        .iter()
                        .map(|tube| tube.ends[0].distance(tube.ends[1]) * (tube.radii[0] + tube.radii[1]))
                        .sum::<f32>();
        sort_in_space(&mut blades, &|blade| blade.center);
        let mut width = finest;
        loop {
            width *= 2.0;
            // Small forms are made under locks.
            if blades.len() + tubes.len() > 4096 {
                crate::platform::yield_now();
            }
            let ((next_tubes, widenings), (next_blades, heirs)) =
                (thinned(&tubes, width, is_leafy), clumped(&blades, width));
            let mut own = Vec::from_iter(tubes.iter().zip(widenings));
            sort_in_space(&mut own, &|(tube, _)| tube.ends[0]);
            let tube_chunks = form.add(own.iter().map(|(tube, widening)| {
                let reach =
                    tube.ends[0].distance(tube.ends[1]) / 2.0 + tube.radii[0].max(tube.radii[1]) * widening.max(1.0);
                (tube.packed(extent, *widening), tube.ends[0].midpoint(tube.ends[1]).extend(reach))
            }));
            let is_last = form.levels.len() + 1 == MOST_LEVELS || width > 2.0 * extent;
            // The next level's blades will follow these and its tubes.
            let next_first =
                (form.spheres.len() + blades.len().div_ceil(CHUNK) + next_tubes.len().div_ceil(CHUNK)) * CHUNK;
            let blade_chunks = form.add(blades.iter().zip(heirs).map(|(blade, heir)| {
                let heir = heir.filter(|_| !is_last);
                let reach = heir
                    .map_or(0.0, |heir| next_blades[heir].reach() + next_blades[heir].center.distance(blade.center));
                (
                    blade.packed(extent, heir.map(|heir| (next_first + heir) as u32)),
                    blade.center.extend(reach.max(blade.reach())),
                )
            }));
            form.levels.push([tube_chunks, blade_chunks]);
            if is_last {
                break;
            }
            (tubes, blades) = (next_tubes, next_blades);
        }
        form.spheres.iter_mut().for_each(|sphere| *sphere = sphere.map(|length| length / extent));
        form.groups = form.spheres.chunks(CHUNK).map(|own| enclosing(own.iter().copied().map(Vec4::from))).collect();
        form.spheres.extend([[0.0; 4]; CHUNK]);
        form.groups.extend([[0.0; 4]; CHUNK]);
        form.traits = FormTraits { extent, radius, top, finest, last: (form.levels.len() - 1) as f32, ..traits };
        form
    }

    /// Each part comes with a sphere around it. Gives their chunks.
    fn add(&mut self, parts: impl Iterator<Item = ([u32; PART_WORDS], Vec4)>) -> Range<u32> {
        let first = self.spheres.len() as u32;
        for chunk in parts.collect::<Vec<_>>().chunks(CHUNK) {
            self.spheres.push(enclosing(chunk.iter().map(|(_, sphere)| *sphere)));
            self.words.extend(chunk.iter().flat_map(|(words, _)| words));
            self.words.resize(self.spheres.len() * CHUNK * PART_WORDS, 0);
        }
        first..self.spheres.len() as u32
    }
}

impl Default for FormTraits {
    fn default() -> Self {
        Self { reach: 1e9, give: 0.045, leaves: [1.0; 2], petals: 1.0, ..Self::read(&mut || 0.0) }
    }
}

impl Default for FormColors {
    fn default() -> Self {
        Self::read(&mut || 0.0)
    }
}
