//! The binary form of glTF 2.0: one file that holds nodes, meshes and textures.

use std::collections::HashSet;
use std::io::{self, Write};

use bevy::math::{Quat, Vec3};
use gltf_json::extensions::scene::khr_lights_punctual as lights;
use gltf_json::{
    self as json, Index, Root,
    accessor::{ComponentType, GenericComponentType, Type},
    buffer::Target,
    validation::Checked::Valid,
};

use super::materials::{Material, Materials};
use crate::mesh::{Mesh, TexturedMesh, linear};

const VERSION: u32 = 2;

pub struct GltfNode {
    pub name: String,
    /// As [`Glb::add_mesh`] gave it.
    pub mesh: Option<usize>,
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
    pub children: Vec<GltfNode>,
    pub camera: Option<json::camera::Perspective>,
    pub light: Option<lights::Light>,
}

impl GltfNode {
    pub fn new(name: &str, mesh: Option<usize>) -> Self {
        Self {
            name: name.to_owned(),
            mesh,
            translation: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            scale: Vec3::ONE,
            children: Vec::new(),
            camera: None,
            light: None,
        }
    }

    /// Numbers the names that have been `taken`, here and below. `count` is the last number that was given.
    fn rename(&mut self, taken: &mut HashSet<String>, count: &mut usize) {
        let length = self.name.len();
        while !taken.insert(self.name.clone()) {
            *count += 1;
            self.name = format!("{}_{count}", &self.name[..length]);
        }
        self.children.iter_mut().for_each(|child| child.rename(taken, count));
    }

    /// Adds it and all below it to the file's flat list, and gives its index there.
    fn flatten(self, root: &mut Root) -> Index<json::Node> {
        let children: Vec<_> = self.children.into_iter().map(|child| child.flatten(root)).collect();
        let camera = self.camera.map(|perspective| {
            root.push(json::Camera {
                name: Some(self.name.clone()),
                orthographic: None,
                perspective: Some(perspective),
                type_: Valid(json::camera::Type::Perspective),
                extensions: None,
                extras: Default::default(),
            })
        });
        let light = self.light.map(|light| {
            root.extensions_used.push("KHR_lights_punctual".into());
            json::extensions::scene::Node {
                khr_lights_punctual: Some(lights::KhrLightsPunctual { light: root.push(light) }),
            }
        });
        root.push(json::Node {
            camera,
            extensions: light,
            name: Some(self.name),
            mesh: self.mesh.map(|mesh| Index::new(mesh as u32)),
            translation: (self.translation != Vec3::ZERO).then(|| self.translation.to_array()),
            rotation: (self.rotation != Quat::IDENTITY)
                .then(|| json::scene::UnitQuaternion(self.rotation.normalize().to_array())),
            scale: (self.scale != Vec3::ONE).then(|| self.scale.to_array()),
            children: (!children.is_empty()).then_some(children),
            ..Default::default()
        })
    }
}

#[derive(Default)]
pub struct Glb {
    root: Root,
    materials: Materials,
    buffer: Vec<u8>,
}

/// Godot takes quadratic time over names that repeat.
pub fn give_unique_names(roots: &mut [GltfNode]) {
    let (mut taken, mut count) = (HashSet::new(), 0);
    roots.iter_mut().for_each(|root| root.rename(&mut taken, &mut count));
}

impl Glb {
    pub fn bytes(&self) -> usize {
        self.buffer.len() + self.materials.bytes()
    }

    /// Gives its index, unless it has no triangles.
    pub fn add_mesh(&mut self, name: &str, parts: &[(&Mesh, Material)]) -> Option<usize> {
        let parts = parts.iter().filter(|(mesh, _)| !mesh.triangles.is_empty());
        let parts = Vec::from_iter(parts.map(|&(mesh, material)| (mesh, self.materials.plain(material))));
        self.add_primitives(name, &parts)
    }

    pub fn add_textured(&mut self, name: &str, surfaces: &[TexturedMesh]) -> Option<usize> {
        let parts =
            Vec::from_iter(surfaces.iter().map(|surface| (&surface.mesh, self.materials.textured(name, surface))));
        self.add_primitives(name, &parts)
    }

    fn add_primitives(&mut self, name: &str, parts: &[(&Mesh, Index<json::Material>)]) -> Option<usize> {
        let primitives = Vec::from_iter(parts.iter().map(|&(mesh, material)| self.primitive(mesh, material)));
        let mesh = json::Mesh {
            name: Some(name.into()),
            primitives,
            weights: None,
            extensions: None,
            extras: Default::default(),
        };
        (!parts.is_empty()).then(|| self.root.push(mesh).value())
    }

    fn primitive(&mut self, mesh: &Mesh, material: Index<json::Material>) -> json::mesh::Primitive {
        use json::mesh::Semantic::{Colors, Normals, Positions, Tangents, TexCoords};
        let count = mesh.positions.len();
        let (min, max) =
            mesh.positions.iter().fold((Vec3::MAX, Vec3::MIN), |(min, max), &point| (min.min(point), max.max(point)));
        let positions = self.floats(bytemuck::cast_slice(&mesh.positions), Type::Vec3, count);
        let bounded = &mut self.root.accessors[positions.value()];
        (bounded.min, bounded.max) = (Some(min.to_array().into()), Some(max.to_array().into()));
        let mut attributes = std::collections::BTreeMap::from([(Valid(Positions), positions)]);
        for (semantic, numbers, shape) in [
            (Normals, bytemuck::cast_slice(&mesh.normals), Type::Vec3),
            (Tangents, bytemuck::cast_slice(&mesh.tangents), Type::Vec4),
            (TexCoords(0), bytemuck::cast_slice(&mesh.uvs), Type::Vec2),
            (TexCoords(1), bytemuck::cast_slice::<_, f32>(&mesh.wind), Type::Vec2),
        ] {
            attributes.extend((!numbers.is_empty()).then(|| (Valid(semantic), self.floats(numbers, shape, count))));
        }
        if !mesh.colors.is_empty() {
            // glTF's vertex colours are linear.
            let table = Vec::from_iter((0..=u8::MAX).map(|level| (linear(level) * f32::from(u16::MAX)).round() as u16));
            let channels = mesh.colors.iter().flat_map(|&[r, g, b, _]| [r, g, b, u8::MAX]);
            let bytes = channels.flat_map(|channel| table[usize::from(channel)].to_le_bytes());
            attributes.insert(Valid(Colors(0)), self.accessor(bytes, Type::Vec4, ComponentType::U16, count));
        }
        let indices = mesh.triangles.as_flattened();
        // The greatest value of an index's type is reserved.
        let (width, kind) = if count < u16::MAX.into() { (2, ComponentType::U16) } else { (4, ComponentType::U32) };
        let bytes = indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(width));
        json::mesh::Primitive {
            attributes,
            indices: Some(self.accessor(bytes, Type::Scalar, kind, indices.len())),
            material: Some(material),
            mode: Valid(json::mesh::Mode::Triangles),
            targets: None,
            extensions: None,
            extras: Default::default(),
        }
    }

    fn floats(&mut self, numbers: &[f32], shape: Type, count: usize) -> Index<json::Accessor> {
        self.accessor(numbers.iter().flat_map(|number| number.to_le_bytes()), shape, ComponentType::F32, count)
    }

    fn view(&mut self, bytes: impl Iterator<Item = u8>, target: Option<Target>) -> Index<json::buffer::View> {
        let start = self.buffer.len();
        self.buffer.extend(bytes);
        let byte_length = (self.buffer.len() - start).into();
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.root.push(json::buffer::View {
            buffer: Index::new(0),
            byte_length,
            byte_offset: Some(start.into()),
            byte_stride: None,
            name: None,
            target: target.map(Valid),
            extensions: None,
            extras: Default::default(),
        })
    }

    fn accessor(
        &mut self,
        bytes: impl Iterator<Item = u8>,
        shape: Type,
        component: ComponentType,
        count: usize,
    ) -> Index<json::Accessor> {
        let view = self
            .view(bytes, Some(if shape == Type::Scalar { Target::ElementArrayBuffer } else { Target::ArrayBuffer }));
        self.root.push(json::Accessor {
            buffer_view: Some(view),
            byte_offset: None,
            count: count.into(),
            component_type: Valid(GenericComponentType(component)),
            type_: Valid(shape),
            min: None,
            max: None,
            name: None,
            normalized: shape == Type::Vec4 && component == ComponentType::U16,
            sparse: None,
            extensions: None,
            extras: Default::default(),
        })
    }

    /// There must be at least one mesh.
    pub fn write(mut self, roots: Vec<GltfNode>, output: &mut dyn Write) -> io::Result<()> {
        let nodes = roots.into_iter().map(|root| root.flatten(&mut self.root)).collect();
        self.root.scene =
            Some(self.root.push(json::Scene { nodes, name: None, extensions: None, extras: Default::default() }));
        self.root.asset.generator = Some("Mathscape".into());
        for (name, file) in std::mem::take(&mut self.materials).add_to(&mut self.root)? {
            let (buffer_view, mime_type) =
                (Some(self.view(file.into_iter(), None)), Some(json::image::MimeType("image/png".into())));
            self.root.push(json::Image {
                buffer_view,
                mime_type,
                name: Some(name),
                uri: None,
                extensions: None,
                extras: Default::default(),
            });
        }
        self.root.push(json::Buffer {
            byte_length: self.buffer.len().into(),
            name: None,
            uri: None,
            extensions: None,
            extras: Default::default(),
        });
        let mut text = serde_json::to_vec(&self.root)?;
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = |bytes: usize| u32::try_from(bytes).map(u32::to_le_bytes).map_err(io::Error::other);
        // The file's header is three words, and each chunk's two.
        let whole = length(12 + 8 + text.len() + 8 + self.buffer.len())?;
        let pieces: [&[u8]; 9] = [
            b"glTF",
            &VERSION.to_le_bytes(),
            &whole,
            &length(text.len())?,
            b"JSON",
            &text,
            &length(self.buffer.len())?,
            b"BIN\0",
            &self.buffer,
        ];
        pieces.into_iter().try_for_each(|piece| output.write_all(piece))
    }
}
