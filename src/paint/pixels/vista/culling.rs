//! Finds the tiles that each instance may touch.

use bevy::math::{UVec2, Vec2};
use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::Painting;
use super::samples::TILE;
use crate::drawing::lanes::{LANES, Lanes, dispatch_large, set_bits, splat, transposed};
use crate::drawing::record::v2;
use crate::drawing::vista::{Block, INSTANCE_WORDS, Lens, Placed, StoredInstance};

pub type Words = [u32; INSTANCE_WORDS];

/// An instance that may show.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub words: &'a Words,
    pub nearness: f32,
    /// Its bounds in quads of two by two pixels: the first column and row, and the last.
    pub quads: [u16; 4],
}

/// The tiles of one picture, row by row.
pub struct Tiling {
    count: UVec2,
    wanted: Vec<bool>,
}

/// Sixteen instances, field by field. If there are fewer, the last fills the rest.
#[inline(always)]
pub fn gathered<'a, S: Simd>(simd: S, count: usize, words: impl Fn(usize) -> &'a Words) -> StoredInstance<Lanes<S>> {
    let mut records = [[0.0; INSTANCE_WORDS]; LANES];
    for (lane, record) in records.iter_mut().enumerate() {
        *record = bytemuck::cast(*words(lane.min(count - 1)));
    }
    let mut fields = [i32x16::splat(simd, 0); INSTANCE_WORDS];
    for (field, numbers) in fields.iter_mut().zip(transposed(simd, &records)) {
        *field = numbers.bitcast();
    }
    fields
}

#[inline(always)]
fn candidates<'a, S: Simd>(simd: S, painting: &Painting, blocks: &[&'a Block]) -> Vec<Candidate<'a>> {
    let (shader, zero, mut found) = (painting.shader(simd), splat(simd, 0.0), Vec::new());
    for chunk in blocks.iter().flat_map(|block| block.instances.chunks(LANES)) {
        let Placed { bounds, height, .. } = shader.placed(&gathered(simd, chunk.len(), |lane| &chunk[lane]));
        let (size, mut quads) = (shader.lens.size, [[0; LANES]; 4]);
        for (quads, [end, size]) in quads.iter_mut().zip([
            [bounds.min.x, size.x],
            [bounds.min.y, size.y],
            [bounds.max.x, size.x],
            [bounds.max.y, size.y],
        ]) {
            *quads = (end.min(size - 1.0).max(0.0) * 0.5).to_int::<i32x16<S>>().to_array();
        }
        let shows = (bounds.touch(v2(zero, zero), size) & height.simd_gt(0.0)).to_bitmask() & ((1 << chunk.len()) - 1);
        let nearness = bounds.nearness.to_array();
        for lane in set_bits(shows).map(|lane| lane as usize) {
            found.push(Candidate {
                words: &chunk[lane],
                nearness: nearness[lane],
                quads: quads.each_ref().map(|own| own[lane] as u16),
            });
        }
    }
    found
}

impl Tiling {
    pub fn new(lens: &Lens, is_wanted: impl Fn(UVec2) -> bool) -> Self {
        let count = (lens.pixels() + (TILE - 1)) / TILE;
        Self {
            count,
            wanted: (0..count.element_product())
                .map(|index| is_wanted(UVec2::new(index % count.x, index / count.x)))
                .collect(),
        }
    }

    pub fn is_wanted(&self, index: usize) -> bool {
        self.wanted[index]
    }

    /// The first pixel of a tile.
    pub fn corner(&self, index: usize) -> UVec2 {
        UVec2::new(index as u32 % self.count.x, index as u32 / self.count.x) * TILE
    }

    /// The first column and row of those that a rectangle touches, and those after the last.
    pub fn tiles_of(&self, min: Vec2, max: Vec2) -> [UVec2; 2] {
        [(min / TILE as f32).as_uvec2(), (max / TILE as f32 + 1.0).as_uvec2().min(self.count)]
    }

    fn indices(&self, [first, end]: [UVec2; 2]) -> impl Iterator<Item = usize> + use<> {
        let columns = self.count.x;
        (first.y..end.y).flat_map(move |row| (first.x..end.x).map(move |column| (row * columns + column) as usize))
    }

    pub fn want(&mut self, min: Vec2, max: Vec2) {
        self.indices(self.tiles_of(min, max)).for_each(|index| self.wanted[index] = true);
    }

    /// For each tile that is wanted, the things that touch it.
    pub fn bin<T: Copy>(&self, things: impl Iterator<Item = ([UVec2; 2], T)>) -> Vec<Vec<T>> {
        let mut bins = vec![Vec::new(); self.wanted.len()];
        for (tiles, thing) in things {
            self.indices(tiles).filter(|&index| self.wanted[index]).for_each(|index| bins[index].push(thing));
        }
        bins
    }

    pub fn plants<'a>(&self, painting: &Painting<'a>) -> Vec<Vec<Candidate<'a>>> {
        const BLOCKS_PER_TASK: usize = 16;
        let wanted =
            (0..self.wanted.len()).filter(|&index| self.wanted[index]).map(|index| self.corner(index).as_vec2());
        let (min, max) =
            wanted.fold((Vec2::MAX, Vec2::MIN), |(min, max), corner| (min.min(corner), max.max(corner + TILE as f32)));
        let lens = Lens { center: painting.lens.center - min.into(), size: (max - min).into(), ..painting.lens };
        let blocks =
            Vec::from_iter(painting.vista.blocks_seen_by(&lens).filter(|_| min.x < max.x).map(|block| &**block));
        let found = blocks
            .par_chunks(BLOCKS_PER_TASK)
            .inspect(|_| crate::platform::yield_now())
            .map(|blocks| dispatch_large!(painting.level, simd => candidates(simd, painting, blocks)));
        self.bin(found.collect::<Vec<_>>().iter().flatten().map(|candidate| {
            let [left, top, right, bottom] = candidate.quads.map(|quad| u32::from(quad) * 2 / TILE);
            ([UVec2::new(left, top), UVec2::new(right, bottom) + 1], *candidate)
        }))
    }
}
