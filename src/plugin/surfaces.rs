//! A plant or a land as Bevy's meshes and images, for an app to draw with its own materials.

use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use crate::error::Error;
use crate::figures::Family;
use crate::landscape::Topography;
use crate::mesh::{SurfaceKind, Texture, TexturedMesh, linear};
use crate::plants::{GAME_TRIANGLES, GamePlant, LevelOfDetail, TEXTURE_SIDE};
use crate::settings::{ErrorKind, Path};
use crate::stage::Stage;
use crate::world::Pools;

/// A mesh in metres, with its textures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Surface {
    /// How it is to be drawn.
    pub kind: SurfaceKind,
    /// A plant's has vertex colours, and wind weights in `Mesh::ATTRIBUTE_UV_1`.
    pub mesh: Mesh,
    /// With mipmaps and a sampler.
    pub color: Image,
    /// If that is a mask: the alpha below which nothing is to be drawn.
    pub alpha_cutoff: Option<f32>,
    /// Bark has one, and tangents for it.
    pub normal_map: Option<Image>,
}

impl Stage {
    /// The scene's first plant at `time` seconds, with its root at the origin, as `render --game` writes it.
    ///
    /// ```
    /// use mathscape::{LevelOfDetail, Scene, Stage, SurfaceKind};
    ///
    /// let oak = Scene::open("oak")?;
    /// let grown = oak.duration();
    /// let surfaces = Stage::new(oak).plant_surfaces(grown, LevelOfDetail::Lod1)?;
    /// assert_eq!(Vec::from_iter(surfaces.iter().map(|own| own.kind)), [SurfaceKind::Bark, SurfaceKind::Foliage]);
    /// # Ok::<(), mathscape::Error>(())
    /// ```
    pub fn plant_surfaces(&mut self, time: f64, level: LevelOfDetail) -> Result<Vec<Surface>, Error> {
        self.grow(time)?;
        let (scene, layers) = (self.scene().clone(), Vec::from_iter(self.layers()));
        let index = scene
            .expanded
            .layers
            .iter()
            .position(|layer| layer.figure.family() == Family::Plant && layer.forest().is_none());
        let index = index.ok_or_else(|| Error::new(ErrorKind::Invalid, "no layer of the scene is a single plant"))?;
        let (world, path) = (self.world(), Path::from("layers").with(index).with("figure"));
        let plant = GamePlant::new(
            world.entity(layers[index]),
            None,
            GAME_TRIANGLES,
            TEXTURE_SIDE,
            &mut world.resource::<Pools>().marks.claim(),
        );
        let plant = plant.map_err(|problem| Error(vec![scene.locate(problem.inside(&path))]))?;
        Ok(plant.into_iter().flat_map(|plant| plant.level(level)).map(Surface::new).collect())
    }

    /// The ground and the water of the scene's first `Landscape` at `time` seconds, and then those of its surroundings. As for
    /// its [`Tree`](crate::Tree)s, x is east, y the altitude and z south.
    pub fn land_surfaces(&mut self, time: f64) -> Result<Vec<Surface>, Error> {
        let (_, entity, vista) =
            self.landscape(time)?.ok_or_else(|| Error::new(ErrorKind::Invalid, "the scene shows no Landscape"))?;
        let surfaces = self.world().entity(entity).components::<&Topography>().surfaces(&vista);
        Ok(surfaces.into_iter().flatten().map(Surface::new).collect())
    }
}

impl Surface {
    fn new(TexturedMesh { kind, mesh: own, color, normal_map }: TexturedMesh) -> Self {
        let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_indices(Indices::U32(own.triangles.into_flattened()))
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, own.positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, own.normals)
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, own.uvs);
        if !own.wind.is_empty() {
            mesh.insert_attribute(Mesh::ATTRIBUTE_UV_1, own.wind);
            mesh.insert_attribute(
                Mesh::ATTRIBUTE_COLOR,
                Vec::from_iter(own.colors.iter().map(|color| color.map(linear))),
            );
        }
        if !own.tangents.is_empty() {
            mesh.insert_attribute(Mesh::ATTRIBUTE_TANGENT, own.tangents);
        }
        let normal_map = normal_map.map(|map| image(&map, TextureFormat::Rgba8Unorm, kind));
        Self {
            kind,
            mesh,
            alpha_cutoff: color.cutoff,
            color: image(&color, TextureFormat::Rgba8UnormSrgb, kind),
            normal_map,
        }
    }
}

/// The next mipmap.
fn halved(Texture { size, texels, .. }: &Texture) -> Texture {
    let half = (size / 2).max(UVec2::ONE);
    let mean = |index: u32| {
        let corners = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
            .map(|corner| (2 * UVec2::new(index % half.x, index / half.x) + corner).min(size - 1));
        let sum: UVec4 =
            corners.iter().map(|at| UVec4::from(texels[(at.y * size.x + at.x) as usize].map(u32::from))).sum();
        ((sum + 2) / 4).to_array().map(|channel| channel as u8)
    };
    Texture::new(half, (0..half.element_product()).map(mean).collect())
}

/// Bevy makes no mipmaps of its own.
fn image(texture: &Texture, format: TextureFormat, kind: SurfaceKind) -> Image {
    let smaller = Vec::from_iter(std::iter::successors(Some(halved(texture)), |own| {
        (own.size != UVec2::ONE).then(|| halved(own))
    }));
    let size = Extent3d { width: texture.size.x, height: texture.size.y, depth_or_array_layers: 1 };
    let mut image = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::default());
    image.data =
        Some(Vec::from_iter([texture].into_iter().chain(&smaller).map(|own| own.texels.as_flattened())).concat());
    image.texture_descriptor.mip_level_count = 1 + smaller.len() as u32;
    let wrap = if kind == SurfaceKind::Bark { ImageAddressMode::Repeat } else { ImageAddressMode::ClampToEdge };
    image.sampler = ImageSampler::Descriptor(ImageSamplerDescriptor {
        address_mode_u: wrap,
        address_mode_v: wrap,
        anisotropy_clamp: 4,
        ..ImageSamplerDescriptor::linear()
    });
    image
}
