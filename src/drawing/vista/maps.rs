//! The land as square maps seen from above, all about its middle.
//!
//! The first has the land's own points. The second covers the same square with half as many a side, and each further one has as
//! many as that and is twice as wide. A fractional level lies between two maps.

use bevy::math::{UVec2, Vec2};

use super::Shader;
use crate::drawing::real::{Mask, Real, Table, Word, apart, share_bits, signed_bits};
use crate::drawing::record::{Record, V2, records, v2};

/// In cells: how far from a stream or a path its edge can be found, and the most of its half-width that is kept.
pub const LINE_REACH: f32 = 6.0;
const WIDEST_LINE: f32 = 2.0;
/// The most that is kept of a depth in metres, of a gradient, and of a current in metres a second.
const DEEPEST: f32 = 32.0;
const STEEPEST: f32 = 4.0;
const FASTEST: f32 = 4.0;

records! {
    pub struct Layout<R> {
        /// Of the first map: a cell in metres, and the cells along a side, which are even.
        cell: R,
        cells: R,
        /// The index of the last map.
        last: R,
        /// 1 if that is mirrored on to the horizon. Otherwise its border runs on.
        repeats: R,
        /// How far the land reaches from its middle, and the altitude down to which its edges are walls.
        reach: V2<R>,
        base: R,
    }

    /// What is known of the ground at a point of a map.
    pub struct GroundTexel<R> {
        gradient: V2<R>,
        /// Of a lake or the sea. Below 0, how far the ground stands out of one beside it.
        depth: R,
        /// From 1 in the water to 0 a few cells from it.
        shore: R,
        /// From -1 on a crest to 1 in a gully.
        hollow: R,
        /// These run from 0 to 1: how much of the sky the land around it hides, its moisture, and its cover of scree.
        occlusion: R,
        moisture: R,
        scree: R,
        /// In cells: the way to the middle of the nearest stream, that way's length, and the stream's half-width.
        to_stream: V2<R>,
        from_stream: R,
        half_width: R,
        /// Of that stream, in metres a second.
        current: V2<R>,
    }

    /// A [`GroundTexel`] between the points of the maps, with lengths in metres.
    pub struct Ground<R> {
        texel: GroundTexel<R>,
        /// How far it lies beyond the bank of a stream.
        from_bank: R,
        cell: R,
    }
}

fn pair(V2 { x, y }: V2, first: u32, bits: u32) -> u32 {
    signed_bits(x, first, bits) | signed_bits(y, first + bits, bits)
}

/// A stream or a path of any width and distance, from the way to its middle and its half-width in cells.
pub(super) fn packed_line(to_middle: V2, half_width: f32) -> u32 {
    let kept = half_width.min(WIDEST_LINE);
    let from = (to_middle.length() - (half_width - kept)).clamp(0.0, LINE_REACH) / LINE_REACH;
    pair(to_middle.unit() * from, 0, 9) | share_bits(from, 18, 6) | share_bits(kept / WIDEST_LINE, 24, 8)
}

/// The way to its middle, that way's length, and its half-width.
#[inline(always)]
pub(super) fn unpacked_line<R: Real>(word: R::Word) -> (V2<R>, R, R) {
    (
        v2(word.signed(0, 9), word.signed(9, 9)) * LINE_REACH,
        word.share(18, 6) * LINE_REACH,
        word.share(24, 8) * WIDEST_LINE,
    )
}

/// Between the points of a map. Halfway between two lines their ways cancel, but their lengths do not.
#[inline(always)]
pub(super) fn from_line<R: Real>(way: V2<R>, length: R) -> R {
    way.length().max(length - 0.8)
}

impl GroundTexel {
    pub const WORDS: usize = 4;
    /// The bits that hold its `hollow` and its `occlusion`.
    pub const RELIEF_BITS: [u32; Self::WORDS] = [0xff << 24, 0, 0, 0xff << 8];

    #[inline]
    pub fn relief(words: [u32; Self::WORDS]) -> Vec2 {
        let texel = Self::unpacked(words.map(|word| word as i32));
        Vec2::new(texel.hollow, texel.occlusion)
    }

    pub fn packed(&self) -> [u32; Self::WORDS] {
        let bytes = |values: [f32; 4]| (0..4).map(|byte| share_bits(values[byte], 8 * byte as u32, 8)).sum();
        [
            pair(self.gradient * STEEPEST.recip(), 0, 12) | signed_bits(self.hollow, 24, 8),
            signed_bits(self.depth / DEEPEST, 0, 16) | pair(self.current * FASTEST.recip(), 16, 8),
            packed_line(self.to_stream, self.half_width),
            bytes([self.shore, self.occlusion, self.moisture, self.scree]),
        ]
    }
}

impl<R: Real> GroundTexel<R> {
    #[inline(always)]
    fn unpacked([slope, water, stream, shares]: [R::Word; 4]) -> Self {
        let (to_stream, from_stream, half_width) = unpacked_line(stream);
        Self {
            gradient: v2(slope.signed(0, 12), slope.signed(12, 12)) * STEEPEST,
            hollow: slope.signed(24, 8),
            depth: water.signed(0, 16) * DEEPEST,
            current: v2(water.signed(16, 8), water.signed(24, 8)) * FASTEST,
            to_stream,
            from_stream,
            half_width,
            shore: shares.share(0, 8),
            occlusion: shares.share(8, 8),
            moisture: shares.share(16, 8),
            scree: shares.share(24, 8),
        }
    }
}

/// A place among the points of one map.
#[derive(Clone, Copy)]
pub struct Address<R: Real> {
    /// The point before it, counted through all maps from the second on, so that those of the first are negative.
    pub index: R::Word,
    pub side: R::Word,
    pub within: V2<R>,
    pub cell: R,
}

impl<R: Real> Layout<R> {
    /// The share of the first map's width that the land itself takes.
    pub const LAND_SHARE: f32 = 8.0 / 9.0;

    /// The place on the maps that stands for any place, and the signs that directions there take.
    #[inline(always)]
    pub fn folded(&self, place: V2<R>) -> (V2<R>, V2<R>) {
        let half = self.cell * (self.last.exp2() * (self.cells * 0.25 - 2.0));
        let (mut places, mut signs) = ([place.x, place.y], [half.of(1.0); 2]);
        for (along, sign) in places.iter_mut().zip(&mut signs) {
            let turn = ((*along / half + 1.0) * 0.25).fract() * 4.0 - 2.0;
            let is_folded = self.repeats.above(0.5) & along.abs().above(half);
            *sign = (is_folded & turn.above(0.0)).select(-*sign, *sign);
            *along = is_folded.select(turn.abs().rest() * half, *along);
        }
        (v2(places[0], places[1]), v2(signs[0], signs[1]))
    }

    /// The finest that holds a folded place and has no cells smaller than `detail`.
    #[inline(always)]
    pub fn level(&self, place: V2<R>, detail: R) -> R {
        /// The level changes over this much of the doubling of the distance before a map's border.
        const BLEND: f32 = 0.3;
        let out = place.reach() / (self.cell * (self.cells * 0.5 - 4.0));
        let doublings = out.max(1.0).log2();
        let by_place =
            out.ramp(Self::LAND_SHARE + 0.01, 1.0) * 2.0 + doublings.floor() + doublings.fract().ramp(1.0 - BLEND, 1.0);
        by_place.max((detail / self.cell).max(1.0).log2()).min(self.last)
    }

    /// `level` is whole.
    #[inline(always)]
    pub fn address(&self, place: V2<R>, level: R) -> Address<R> {
        let (is_first, cell) = (level.below(0.5), self.cell * level.exp2());
        let cells = is_first.select(self.cells, self.cells * 0.5);
        let [x, y] = [place.x / cell + cells * 0.5, place.y / cell + cells * 0.5];
        let at = v2(x.max(1.0).min(cells - 1.01), y.max(1.0).min(cells - 1.01));
        let side = (cells + 1.0).whole();
        let row = (at.y.floor() + (level - 1.0) * (cells + 1.0)).whole();
        Address { index: row.times(side).plus(at.x.whole()), side, within: at - at.floor(), cell }
    }

    /// The same in a table that starts with the first map.
    #[inline(always)]
    fn address_in_all(&self, place: V2<R>, level: R) -> Address<R> {
        let (address, side) = (self.address(place, level), (self.cells + 1.0).whole());
        Address { index: address.index.plus(side.times(side)), ..address }
    }

    #[inline(always)]
    fn heights_on(&self, heights: Table, place: V2<R>, level: R) -> [R; 2] {
        apart!(level, {
            let Address { index, side, within, .. } = self.address_in_all(place, level);
            // Catmull-Rom's weights, whose surface passes through the points and has no creases.
            let mut weights = [[within.x; 4]; 2];
            for (weights, t) in weights.iter_mut().zip([within.x, within.y]) {
                let (bend, eased) = (t * t.rest() * -0.5, t * t * (t * -2.0 + 3.0));
                *weights = [bend * t.rest(), eased.rest() - bend * t, eased - bend * t.rest(), bend * t];
            }
            let (mut ground, mut water) = (level.of(0.0), level.of(0.0));
            for row in 0..4 {
                let first = index.plus(side.times(side.of(row as i32 - 1))).plus(side.of(-1));
                let words: [R::Word; 8] = first.left(1).fetch(heights);
                for column in 0..4 {
                    ground = ground + words[2 * column].float() * (weights[0][column] * weights[1][row]);
                }
                if let 1 | 2 = row {
                    water = water
                        + words[3].float().mix(words[5].float(), within.x)
                            * if row == 1 { within.y.rest() } else { within.y };
                }
            }
            [ground, water]
        })
    }

    /// The altitudes of the ground and of the water, without what is finer than `detail`.
    #[inline(always)]
    pub fn heights(&self, heights: Table, place: V2<R>, detail: R) -> [R; 2] {
        let (place, _) = self.folded(place);
        let level = self.level(place, detail);
        let mut own = self.heights_on(heights, place, level.floor());
        if let Some(branch) = level.fract().above(0.0).branch() {
            own = branch.merge(own.mix(self.heights_on(heights, place, level.floor() + 1.0), level.fract()), own);
        }
        own
    }

    /// The altitude that things at a place are mirrored in: that of the water that is nearest, but not above the `eye`.
    #[inline(always)]
    pub fn mirror_level(&self, levels: Table, place: V2<R>, eye: R) -> R {
        let Address { index, side, within, .. } = self.address(place, eye.of(Maps::MIRROR_MAP as f32));
        let first = index.plus(side.times(side).times(side.of(1 - Maps::MIRROR_MAP as i32)));
        let ([a, b], [c, d]) = (first.fetch(levels), first.plus(side).fetch(levels));
        a.float().mix(b.float(), within.x).mix(c.float().mix(d.float(), within.x), within.y).min(eye)
    }

    #[inline(always)]
    fn ground_on(&self, ground: Table, place: V2<R>, level: R) -> Ground<R> {
        apart!(level, {
            let Address { index, side, within, cell } = self.address_in_all(place, level);
            let texel = Self::along_row(ground, index, within.x)
                .mix(Self::along_row(ground, index.plus(side), within.x), within.y);
            let from_stream = from_line(texel.to_stream, texel.from_stream);
            let texel = GroundTexel { half_width: texel.half_width * cell, ..texel };
            Ground { texel, from_bank: from_stream * cell - texel.half_width, cell }
        })
    }

    #[inline(always)]
    fn along_row(ground: Table, index: R::Word, share: R) -> GroundTexel<R> {
        let [a, b, c, d, e, f, g, h] = index.left(2).fetch(ground);
        GroundTexel::unpacked([a, b, c, d]).mix(GroundTexel::unpacked([e, f, g, h]), share)
    }
}

impl<R: Real> Layout<R> {
    /// Without what is finer than `detail`.
    #[inline(always)]
    fn ground(&self, table: Table, place: V2<R>, detail: R) -> Ground<R> {
        let (place, signs) = self.folded(place);
        let level = self.level(place, detail);
        let mut ground = self.ground_on(table, place, level.floor());
        if let Some(branch) = level.fract().above(0.0).branch() {
            ground = branch.merge(ground.mix(self.ground_on(table, place, level.floor() + 1.0), level.fract()), ground);
        }
        ground.texel.gradient = v2(ground.texel.gradient.x * signs.x, ground.texel.gradient.y * signs.y);
        ground
    }
}

impl<R: Real> Shader<'_, R> {
    #[inline(always)]
    pub(super) fn ground_at(&self, place: V2<R>, detail: R) -> Ground<R> {
        self.globals.layout.ground(self.tables.ground, place, detail)
    }

    #[inline(always)]
    pub(super) fn mirror_level(&self, place: V2<R>) -> R {
        self.globals.layout.mirror_level(self.tables.mirror_levels, place, self.globals.camera.eye.y)
    }
}

pub struct Maps {
    pub layout: Layout,
    /// For each point, the altitudes of the ground and of the water. Far from any, the second is the lower.
    pub heights: Vec<u32>,
    /// For each point, a [`GroundTexel`].
    pub ground: Vec<u32>,
    /// For each point of [`Self::MIRROR_MAP`].
    pub mirror_levels: Vec<u32>,
    /// The lowest and the highest of those; `None` if there is no water.
    pub mirror_range: Option<(f32, f32)>,
    /// For each map, the lowest and the highest surface in each square of [`Self::TILE`] cells, row by row.
    pub ranges: Vec<Vec<(f32, f32)>>,
    /// The same of all.
    pub range: (f32, f32),
}

impl Maps {
    pub const MIRROR_MAP: usize = 2;
    pub const TILE: u32 = 8;

    /// The altitudes of the ground and of the water.
    pub fn heights_at(&self, place: Vec2) -> [f32; 2] {
        self.layout.heights(Table { name: "", words: &self.heights }, place.into(), 0.0)
    }

    pub fn ground_at(&self, place: Vec2) -> Ground {
        self.layout.ground(Table { name: "", words: &self.ground }, place.into(), 0.0)
    }

    pub fn ground_height(&self, place: Vec2) -> f32 {
        self.heights_at(place)[0]
    }

    /// The altitude of the water, or where there is none of the ground.
    pub fn surface(&self, place: Vec2) -> f32 {
        let [ground, water] = self.heights_at(place);
        ground.max(water)
    }

    /// The lowest and the highest that the surface may be in a rectangle.
    pub fn range_in(&self, min: Vec2, max: Vec2) -> (f32, f32) {
        let (layout, farthest) = (&self.layout, min.abs().max(max.abs()));
        let level = layout.level(farthest.into(), (max - min).max_element() / (3 * Self::TILE) as f32).ceil();
        let (cell, cells) = (layout.cell * level.exp2(), layout.cells as u32 >> u32::from(level > 0.0));
        let tiles = cells.div_ceil(Self::TILE);
        let [first, last] = [min, max].map(|corner| {
            ((corner / cell + cells as f32 / 2.0) / Self::TILE as f32).as_uvec2().min(UVec2::splat(tiles - 1))
        });
        if layout.folded(farthest.into()).0 != farthest.into() || (last - first).max_element() > 8 {
            return self.range;
        }
        let ranges = (first.y..=last.y).flat_map(|row| {
            &self.ranges[level as usize][(row * tiles + first.x) as usize..=(row * tiles + last.x) as usize]
        });
        let (low, high) = ranges.fold((f32::MAX, f32::MIN), |all, own| (all.0.min(own.0), all.1.max(own.1)));
        // The maps beside this one are a little rougher, or smoother.
        let slack = (high - low).min(2.0 * cell) * 0.5 + 0.01;
        (low - slack, high + slack)
    }
}
