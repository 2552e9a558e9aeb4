//! The materials of a glTF file, and their textures.

use std::io;
use std::sync::Arc;

use gltf_json::material::{AlphaCutoff, AlphaMode, NormalTexture, PbrMetallicRoughness, StrengthFactor};
use gltf_json::texture::{Info, MagFilter, MinFilter, Sampler, WrappingMode};
use gltf_json::{self as json, Index, Root, extensions, validation::Checked::Valid};
use rayon::prelude::*;

use crate::export::png;
use crate::mesh::{SurfaceKind, Texture, TexturedMesh};

/// White, so that the vertices give the colour.
#[derive(Clone, Copy, PartialEq)]
pub enum Material {
    Wood,
    Foliage,
    Land,
}

#[derive(Default)]
pub struct Materials {
    list: Vec<json::Material>,
    /// Each with its name, and whether it repeats.
    textures: Vec<(Arc<Texture>, String, bool)>,
}

fn matte(name: String, roughness: f32, base_color_texture: Option<Info>) -> json::Material {
    let (metallic_factor, roughness_factor) = (StrengthFactor(0.0), StrengthFactor(roughness));
    let pbr_metallic_roughness =
        PbrMetallicRoughness { metallic_factor, roughness_factor, base_color_texture, ..Default::default() };
    json::Material { name: Some(name), pbr_metallic_roughness, ..Default::default() }
}

impl Materials {
    /// Before they are compressed.
    pub fn bytes(&self) -> usize {
        self.textures.iter().map(|(texture, ..)| size_of_val(&texture.texels[..])).sum()
    }

    /// Adds it, unless one that `is_same` is there.
    fn add(&mut self, material: json::Material, is_same: impl Fn(&json::Material) -> bool) -> Index<json::Material> {
        let known = self.list.iter().position(is_same);
        known.map_or_else(|| Index::push(&mut self.list, material), |index| Index::new(index as u32))
    }

    pub fn plain(&mut self, material: Material) -> Index<json::Material> {
        let (name, roughness) = match material {
            Material::Wood => ("wood", 0.9),
            Material::Foliage => ("foliage", 0.7),
            Material::Land => ("land", 1.0),
        };
        let own = json::Material { double_sided: material == Material::Foliage, ..matte(name.into(), roughness, None) };
        self.add(own, |known| known.name.as_deref() == Some(name))
    }

    fn texture(&mut self, texture: &Arc<Texture>, name: String, kind: SurfaceKind) -> Index<json::Texture> {
        let index = self.textures.iter().position(|known| Arc::ptr_eq(&known.0, texture)).unwrap_or_else(|| {
            self.textures.push((texture.clone(), name, kind == SurfaceKind::Bark));
            self.textures.len() - 1
        });
        Index::new(index as u32)
    }

    pub fn textured(
        &mut self,
        mesh: &str,
        &TexturedMesh { kind, ref color, ref normal_map, .. }: &TexturedMesh,
    ) -> Index<json::Material> {
        /// Against the usual. A crown's normals would otherwise give it the sheen of one smooth ball.
        const SPECULAR: f32 = 0.1;
        let name = format!("{mesh}_{}", format!("{kind:?}").to_lowercase());
        let index = self.texture(color, name.clone(), kind);
        let normal_texture = normal_map.as_ref().map(|map| NormalTexture {
            index: self.texture(map, format!("{name}_normal"), kind),
            scale: 1.0,
            tex_coord: 0,
            extensions: None,
            extras: Default::default(),
        });
        let specular = extensions::material::Specular {
            specular_factor: extensions::material::SpecularFactor(SPECULAR),
            ..Default::default()
        };
        let own = json::Material {
            alpha_mode: Valid(match kind {
                SurfaceKind::Bark | SurfaceKind::Ground => AlphaMode::Opaque,
                SurfaceKind::Foliage | SurfaceKind::Billboard => AlphaMode::Mask,
                SurfaceKind::Water => AlphaMode::Blend,
            }),
            double_sided: kind == SurfaceKind::Foliage,
            alpha_cutoff: color.cutoff.map(AlphaCutoff),
            normal_texture,
            extensions: (kind != SurfaceKind::Water)
                .then_some(extensions::material::Material { specular: Some(specular) }),
            ..matte(
                name,
                kind.roughness(),
                Some(Info { index, tex_coord: 0, extensions: None, extras: Default::default() }),
            )
        };
        self.add(own, |known| {
            known.pbr_metallic_roughness.base_color_texture.as_ref().is_some_and(|own| own.index == index)
        })
    }

    /// Gives the name and the PNG file of each image that the textures count on, in order.
    pub fn add_to(self, root: &mut Root) -> io::Result<Vec<(String, Vec<u8>)>> {
        root.materials = self.list;
        if !self.textures.is_empty() {
            root.extensions_used.push("KHR_materials_specular".into());
            let (mag_filter, min_filter) = (Some(Valid(MagFilter::Linear)), Some(Valid(MinFilter::LinearMipmapLinear)));
            let sampler = |wrap| Sampler {
                mag_filter,
                min_filter,
                wrap_s: Valid(wrap),
                wrap_t: Valid(wrap),
                ..Default::default()
            };
            root.samplers = [WrappingMode::ClampToEdge, WrappingMode::Repeat].map(sampler).into();
        }
        for (index, (_, _, repeats)) in (0..).zip(&self.textures) {
            let (sampler, source) = (Some(Index::new(u32::from(*repeats))), Index::new(index));
            root.push(json::Texture { name: None, sampler, source, extensions: None, extras: Default::default() });
        }
        let encoded = self.textures.into_par_iter().with_max_len(1).map(|(texture, name, _)| {
            let mut file = Vec::new();
            png::write_texture(&mut file, &texture)?;
            Ok((name, file))
        });
        encoded.collect()
    }
}
