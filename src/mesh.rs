//! Coloured and textured triangles, for what is exported as a thing in space. y is up.

use std::sync::Arc;

use bevy::math::{UVec2, Vec2, Vec3, Vec4};

/// What a surface is, which says how a game is to draw it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SurfaceKind {
    /// Opaque. Its textures repeat.
    Bark,
    /// Masked by its alpha, and seen from both sides.
    Foliage,
    /// Masked by its alpha. Each side has triangles of its own.
    Billboard,
    /// Opaque.
    Ground,
    /// Blended by its alpha.
    Water,
}

impl SurfaceKind {
    /// The perceptual roughness that suits it.
    pub fn roughness(self) -> f32 {
        if self == Self::Water { 0.15 } else { 0.9 }
    }
}

/// Row by row from the top, and not premultiplied.
pub struct Texture {
    pub size: UVec2,
    pub texels: Vec<[u8; 4]>,
    /// Of one that is a mask: the alpha below which nothing is drawn.
    pub cutoff: Option<f32>,
}

impl Texture {
    pub fn new(size: UVec2, texels: Vec<[u8; 4]>) -> Self {
        Self { size, texels, cutoff: None }
    }
}

pub struct TexturedMesh {
    pub kind: SurfaceKind,
    pub mesh: Mesh,
    /// sRGB.
    pub color: Arc<Texture>,
    /// In tangent space, with green up.
    pub normal_map: Option<Arc<Texture>>,
}

/// A unit vector as a normal map holds it.
pub fn normal_texel(normal: Vec3) -> [u8; 4] {
    (normal * 127.5 + 128.0).extend(255.0).to_array().map(|channel| channel as u8)
}

/// From 0 to 1, for a channel of sRGB.
pub fn linear(srgb: u8) -> f32 {
    let value = f32::from(srgb) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { libm::powf((value + 0.055) / 1.055, 2.4) }
}

#[derive(Default)]
pub struct Mesh {
    pub positions: Vec<Vec3>,
    /// Unit vectors.
    pub normals: Vec<Vec3>,
    /// sRGB, with no light on it.
    pub colors: Vec<[u8; 4]>,
    /// Anticlockwise as seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// These three are empty where they are not needed.
    pub uvs: Vec<Vec2>,
    pub tangents: Vec<Vec4>,
    /// As docs/games.md describes it.
    pub wind: Vec<Vec2>,
}

impl Mesh {
    /// Adds a vertex and gives its index.
    #[inline]
    pub fn vertex(&mut self, position: Vec3, normal: Vec3, color: [u8; 4]) -> u32 {
        self.positions.push(position);
        self.normals.push(normal.normalize_or(Vec3::Y));
        self.colors.push(color);
        self.positions.len() as u32 - 1
    }

    /// Joins two rows of vertices. From outside, `lower` is below `upper` and both run to the right. A row of one vertex
    /// is an apex.
    pub fn strip(&mut self, lower: &[u32], upper: &[u32]) {
        let at = |row: &[u32], index: usize| row[index.min(row.len() - 1)];
        for index in 1..lower.len().max(upper.len()) {
            if lower.len() > 1 {
                self.triangles.push([lower[index - 1], lower[index], at(upper, index)]);
            }
            if upper.len() > 1 {
                self.triangles.push([at(lower, index - 1), upper[index], upper[index - 1]]);
            }
        }
    }

    pub fn scale(&mut self, factor: f32) {
        self.positions.iter_mut().for_each(|position| *position *= factor);
    }
}
