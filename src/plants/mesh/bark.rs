//! Paints a species' bark as textures that repeat.

use std::sync::Arc;

use bevy::math::Affine2;
use bevy::prelude::*;

use super::tubes::BARK_LENGTH;
use crate::drawing::{Color, DrawLayer, Drawing, Item, Mark, MarkBatch, Marks, Primitive, Raster, View};
use crate::mesh::{Texture, normal_texel};
use crate::paint::pixels::paint;
use crate::plants::style::Bark;
use crate::random::{Key, Stream};

/// Lengths are in widths of the texture.
const SIZE: Vec2 = Vec2::new(1.0, BARK_LENGTH as f32);

#[derive(Clone)]
pub struct BarkTextures {
    /// The colour between the markings.
    pub ground: Color,
    pub color: Arc<Texture>,
    pub normal_map: Arc<Texture>,
}

/// Marks that lie anywhere.
struct Scatter {
    count: u32,
    primitive: Primitive,
    /// The way of the longest, and its half-width.
    way: Vec2,
    half_width: f32,
    /// The most that one is turned, as a slope.
    slant: f32,
}

impl Scatter {
    const BLOTCHES: Self =
        Self { count: 50, primitive: Primitive::Glow, way: Vec2::new(0.0, 0.7), half_width: 0.2, slant: 0.3 };
    const FIBRES: Self =
        Self { count: 700, primitive: Primitive::Lance, way: Vec2::new(0.0, 0.2), half_width: 0.008, slant: 0.12 };
    const FLECKS: Self =
        Self { count: 900, primitive: Primitive::Oval, way: Vec2::new(0.03, 0.0), half_width: 0.006, slant: 0.6 };
    const CRACKS: Self =
        Self { count: 110, primitive: Primitive::Lance, way: Vec2::new(0.11, 0.0), half_width: 0.005, slant: 0.5 };
    const LENTICELS: Self =
        Self { count: 170, primitive: Primitive::Lance, way: Vec2::new(0.17, 0.0), half_width: 0.0045, slant: 0.05 };
    const BANDS: Self =
        Self { count: 22, primitive: Primitive::Lance, way: Vec2::new(0.6, 0.0), half_width: 0.04, slant: 0.07 };

    fn add(&self, color: Color, random: &mut Stream, marks: &mut Vec<Mark>) {
        for _ in 0..self.count {
            let (base, size) = (Vec2::new(random.unit(), random.unit()) * SIZE, random.between((0.3, 1.0)));
            let tip = base + (self.way + self.way.perp() * self.slant * random.signed()) * size;
            marks.push(Mark::outline(self.primitive, base, tip, self.half_width * size, color));
        }
    }
}

/// Furrows that wander along the limb and meet, as pieces with their half-widths.
fn furrows(random: &mut Stream) -> Vec<([Vec2; 2], [f32; 2])> {
    const FURROWS: u32 = 11;
    const PIECES: usize = 18;
    const WIDEST: f32 = 0.016;
    let furrow = |index: u32| {
        let joints = Vec::from_iter(
            (0..PIECES).map(|_| ((index as f32 + 0.42 * random.signed()) / FURROWS as f32, WIDEST * random.unit())),
        );
        let start = random.unit();
        let joint = move |at: usize| {
            (Vec2::new(joints[at % PIECES].0, (at as f32 + start) / PIECES as f32 * SIZE.y), joints[at % PIECES].1)
        };
        (0..PIECES).map(move |at| ([joint(at).0, joint(at + 1).0], [joint(at).1, joint(at + 1).1]))
    };
    (0..FURROWS).flat_map(furrow).collect()
}

/// In the colour of the `markings`, and in lighter and darker grain.
fn marks(bark: Bark, markings: Color) -> Vec<Mark> {
    let (random, mut marks) = (&mut Key::new(0).named("bark").stream(), Vec::new());
    let grain = if let Bark::Furrowed(_) = bark { Scatter::FIBRES } else { Scatter::FLECKS };
    for (scatter, opacity) in [(&Scatter::BLOTCHES, 0.09), (&grain, 0.09), (&Scatter::FLECKS, 0.06)] {
        scatter.add(Color::BLACK.with_alpha(opacity), random, &mut marks);
        scatter.add(Color::WHITE.with_alpha(0.7 * opacity), random, &mut marks);
    }
    let fainter = |share: f32| markings.with_alpha(markings.a * share);
    match bark {
        Bark::Smooth => Scatter::LENTICELS.add(fainter(0.3), random, &mut marks),
        Bark::Banded(_) => {
            Scatter::LENTICELS.add(fainter(0.6), random, &mut marks);
            Scatter::BANDS.add(markings, random, &mut marks);
        }
        Bark::Furrowed(_) => {
            Scatter::CRACKS.add(fainter(0.7), random, &mut marks);
            let pieces = furrows(random);
            // Their sides slope, so they are painted wide and faint, and then narrow.
            for (widening, share) in [(2.4, 0.13), (1.6, 0.22), (0.8, 0.9)] {
                let mark = |&([from, to], widths): &([Vec2; 2], [f32; 2])| {
                    Mark::new(Primitive::Bar, from, to, widths.map(|own| (own + 0.002) * widening), fainter(share))
                };
                marks.extend(pieces.iter().map(mark));
            }
        }
    }
    marks
}

fn painted(marks: Vec<Mark>, background: Color, width: u32) -> Raster {
    let marks = Marks::still(marks);
    let copies = (0..9).map(|copy| Vec2::new((copy % 3 - 1) as f32, (copy / 3 - 1) as f32) * SIZE);
    let items = copies.map(|offset| {
        Item::Marks(MarkBatch { transform: Affine2::from_translation(offset), ..MarkBatch::new(marks.clone()) })
    });
    let layer = DrawLayer::new(Affine2::from_scale(Vec2::splat(SIZE.y.recip())), items.collect());
    paint(&Drawing { view: View::whole(UVec2::new(width, width * BARK_LENGTH)), background, draw_layers: vec![layer] })
}

impl BarkTextures {
    pub fn new(bark: Bark, ground: Color, width: u32) -> Self {
        // The depth is that of black against white.
        let (markings, depth) = match bark {
            Bark::Smooth => (ground.brightened(0.5), 0.02),
            Bark::Banded(color) => (color, 0.008),
            Bark::Furrowed(color) => (color.with_alpha(color.a.sqrt()), 0.035),
        };
        let Raster { size, pixels: texels } = painted(marks(bark, markings), ground, width);
        let heights = painted(marks(bark, Color::BLACK), Color::hex(0xc0c0c0), width).pixels;
        let normal = |index: u32| {
            let at = |right: u32, down: u32| {
                f32::from(heights[((index / width + down) % size.y * width + (index + right) % width) as usize][0])
            };
            let rise = Vec2::new(at(1, 0) - at(width - 1, 0), at(0, size.y - 1) - at(0, 1)) / 510.0;
            normal_texel((-rise * depth * width as f32).extend(1.0).normalize())
        };
        let normal_map = Texture::new(size, (0..size.element_product()).map(normal).collect());
        Self { ground, color: Arc::new(Texture::new(size, texels)), normal_map: Arc::new(normal_map) }
    }
}
