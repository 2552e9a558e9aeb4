//! Paths and meadows on the ground.

use super::Shader;
use super::ground::{Material, shown, stones};
use super::maps::{LINE_REACH, from_line, packed_line, unpacked_line};
use super::surface::Hit;
use crate::drawing::Color;
use crate::drawing::real::{Mask, Real, Table, Word, share_bits};
use crate::drawing::record::{Record, V2, records, v2};
use crate::drawing::shading::noise::nearest;

records! {
    /// It lies about the land's middle. Where nothing is on it, it has no cells.
    pub struct UseMap<R> {
        /// In metres.
        cell: R,
        cells: V2<R>,
    }

    pub struct Use<R> {
        /// In metres: how far it lies beyond the edge of a path, and that path's half-width.
        from_path: R,
        half_width: R,
        /// From 0 to 1: how bare that path is, how far it is a meadow, and how full of flowers.
        wear: R,
        meadow: R,
        flowers: R,
    }
}

impl Use {
    /// The words of a point that has nothing on it.
    pub const UNUSED: [u32; 2] = [63 << 18, 0];

    /// `to_middle` and `half_width` are in cells.
    pub fn add_path(words: &mut [u32; 2], to_middle: V2, half_width: f32, wear: f32) {
        let beyond = |word: u32| {
            let (_, from, half_width) = unpacked_line::<f32>(word as i32);
            from - half_width
        };
        let own = packed_line(to_middle, half_width);
        if to_middle.length() < LINE_REACH + half_width && beyond(own) < beyond(words[0]) {
            *words = [own, words[1] & !0xff | share_bits(wear, 0, 8)];
        }
    }

    pub fn add_meadow(words: &mut [u32; 2], meadow: f32, flowers: f32) {
        let most = |first: u32, share: f32| (words[1] & 0xff << first).max(share_bits(share, first, 8));
        words[1] = words[1] & 0xff | most(8, meadow) | most(16, flowers);
    }
}

impl<R: Real> UseMap<R> {
    #[inline(always)]
    fn texel(line: R::Word, shares: R::Word) -> ((V2<R>, [R; 2]), [R; 3]) {
        let (to, from, half_width) = unpacked_line(line);
        ((to, [from, half_width]), [shares.share(0, 8), shares.share(8, 8), shares.share(16, 8)])
    }

    #[inline(always)]
    pub fn at(&self, table: Table, place: V2<R>) -> Use<R> {
        const FAR: f32 = 1e4;
        let (zero, half) = (place.x.of(0.0), self.cells * 0.5);
        let none = Use { from_path: zero + FAR, half_width: zero, wear: zero, meadow: zero, flowers: zero };
        let cells = place * self.cell.max(1e-6).recip();
        let Some(branch) = (cells.x.abs().below(half.x - 0.01) & cells.y.abs().below(half.y - 0.01)).branch() else {
            return none;
        };
        let at = v2((cells.x + half.x).max(0.0).min(self.cells.x), (cells.y + half.y).max(0.0).min(self.cells.y));
        let index = at.y.floor() * (self.cells.x + 1.0) + at.x.floor();
        let ([a, b, c, d], [e, f, g, h]) =
            (index.whole().left(1).fetch(table), (index + self.cells.x + 1.0).whole().left(1).fetch(table));
        let (lower, upper) = (
            Self::texel(a, b).mix(Self::texel(c, d), at.x.fract()),
            Self::texel(e, f).mix(Self::texel(g, h), at.x.fract()),
        );
        let ((to, [from, half_width]), [wear, meadow, flowers]) = lower.mix(upper, at.y.fract());
        let from_path = half_width.above(0.0).select((from_line(to, from) - half_width) * self.cell, none.from_path);
        branch.merge(Use { from_path, half_width: half_width * self.cell, wear, meadow, flowers }, none)
    }
}

impl<R: Real> Shader<'_, R> {
    /// `patchy` and `rough` are coarser and finer noise. Also gives the share of the pixel that is a path.
    #[inline(always)]
    pub(super) fn used(&self, hit: &Hit<R>, mut material: Material<R>, [patchy, rough]: [R; 2]) -> (Material<R>, R) {
        const EARTH: [Color; 2] = [Color::hex(0x947c58), Color::hex(0xc4b08a)];
        const FLOWERS: [Color; 3] = [Color::hex(0xe8c83c), Color::hex(0xe8e4d0), Color::hex(0xa078c8)];
        /// In metres: between the clumps of flowers that are seen from afar.
        const CLUMPS: f32 = 1.3;
        let (own, zero) = (self.globals.land_use.at(self.tables.land_use, hit.point.place()), patchy.of(0.0));
        if let Some(branch) = own.flowers.above(0.0).branch() {
            let (clump, distinct) = (nearest(hit.point.place() * (1.0 / CLUMPS)), shown(hit.footprint, CLUMPS));
            let tone = patchy * 0.6 + (clump.chance - 0.5) * distinct * 0.6 + 0.35;
            let color = Color::along_three([FLOWERS[0].like(zero), FLOWERS[1].like(zero), FLOWERS[2].like(zero)], tone);
            let afar = (hit.point - self.globals.camera.eye).length().ramp(25.0, 90.0);
            let share = distinct.between(zero + 0.3, clump.squared.step(0.16, 0.04))
                * (own.flowers + patchy * 0.3 * own.flowers).saturate();
            material.color =
                branch.merge(material.color.mix(color, share * afar * self.globals.terrain.bloom), material.color);
        }
        let trodden = ((own.from_path + patchy * 0.3 + rough * 0.14) / -hit.footprint.max(0.3) + 0.5).saturate()
            * (own.half_width * 2.5 / hit.footprint).min(1.0)
            * (own.wear * 1.6 + rough * 0.3 + patchy * 0.25).step(0.0, 0.9);
        if let Some(branch) = trodden.above(0.0).branch() {
            let gravel = stones(hit, 0.3);
            let middle = own.from_path / -own.half_width.max(0.1) + patchy * 0.4;
            let color = EARTH[0]
                .like(zero)
                .mix(EARTH[1].like(zero), middle.step(-0.1, 0.8))
                .brightened(gravel.value * 0.5 + rough * 0.06 + 1.0);
            let path = Material { color, normal: material.normal - gravel.slope * 0.25 };
            material = branch.merge(material.mix(path, trodden), material);
        }
        (material, trodden)
    }
}
