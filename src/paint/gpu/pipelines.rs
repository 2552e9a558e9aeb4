//! The GPU painter's shaders, and what they can be bound to.

use std::sync::{Arc, OnceLock};

use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::*;

use super::vista::VistaPipelines;
use super::{batches, calls, meshes, wgsl};

/// Half floats, so that thousands of faint marks add up.
pub const TARGET_FORMAT: TextureFormat = TextureFormat::Rgba16Float;

const SHADERS: [&str; 6] = [
    include_str!("../../../assets/shaders/common.wgsl"),
    include_str!("../../../assets/shaders/composite.wgsl"),
    include_str!("../../../assets/shaders/marks.wgsl"),
    include_str!("../../../assets/shaders/fill.wgsl"),
    include_str!("../../../assets/shaders/image.wgsl"),
    include_str!("../../../assets/shaders/reflection.wgsl"),
];

#[derive(Clone, Copy)]
pub enum Shader {
    Marks,
    Fill,
    Image,
    Reflection,
    Group,
    Present,
}

/// One of something for each shader.
#[derive(Clone)]
pub struct PerShader<T> {
    pub marks: T,
    pub fill: T,
    pub image: T,
    pub reflection: T,
    pub group: T,
    pub present: T,
}

impl<T> PerShader<T> {
    pub fn get(&self, shader: Shader) -> &T {
        match shader {
            Shader::Marks => &self.marks,
            Shader::Fill => &self.fill,
            Shader::Image => &self.image,
            Shader::Reflection => &self.reflection,
            Shader::Group => &self.group,
            Shader::Present => &self.present,
        }
    }
}

/// What all painters on one device share.
#[derive(Clone)]
pub struct Pipelines {
    pub(super) by_shader: PerShader<RenderPipeline>,
    pub(super) device: Device,
    pub(super) queue: Queue,
    pub(super) chunk_indices: Buffer,
    calls_layout: BindGroupLayout,
    inputs_layout: BindGroupLayout,
    /// Bound where a shader reads nothing, as is the texture.
    blank_buffer: Buffer,
    blank_texture: TextureView,
    for_vistas: Arc<OnceLock<VistaPipelines>>,
}

impl Pipelines {
    pub fn new(device: &Device, queue: &Queue) -> Self {
        let declarations = [
            wgsl::constant_declarations(),
            calls::struct_declarations(),
            batches::struct_declarations(),
            meshes::struct_declarations(),
            meshes::hull_declarations(),
        ];
        let buffer = BindingType::Buffer {
            ty: BufferBindingType::Storage { read_only: true },
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let sample_type = TextureSampleType::Float { filterable: false };
        let picture =
            BindingType::Texture { sample_type, view_dimension: TextureViewDimension::D2, multisampled: false };
        let group_layout = |types: &[BindingType]| group_layout(device, ShaderStages::VERTEX_FRAGMENT, types);
        let (calls_layout, inputs_layout) =
            (group_layout(&[buffer]), group_layout(&[buffer, buffer, buffer, picture, picture]));
        let bind_group_layouts = &[Some(&calls_layout), Some(&inputs_layout)];
        let layout = device.create_pipeline_layout(&PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts,
            immediate_size: 0,
        });
        let source = ShaderSource::Wgsl((declarations.concat() + &SHADERS.concat()).into());
        let module = &device.create_shader_module(ShaderModuleDescriptor { label: Some("mathscape"), source });
        let pipeline = |vertex, fragment, format| {
            let target = ColorTargetState {
                format,
                blend: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                write_mask: ColorWrites::ALL,
            };
            device.create_render_pipeline(&RenderPipelineDescriptor {
                label: Some(fragment),
                layout: Some(&layout),
                vertex: VertexState {
                    module,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(FragmentState {
                    module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &[Some(target)],
                }),
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
        };
        Self {
            by_shader: PerShader {
                marks: pipeline("mark_corner", "mark_pixel", TARGET_FORMAT),
                fill: pipeline("fill_corner", "fill_pixel", TARGET_FORMAT),
                image: pipeline("cover", "image_pixel", TARGET_FORMAT),
                reflection: pipeline("cover", "reflection_pixel", TARGET_FORMAT),
                group: pipeline("cover", "composite_group", TARGET_FORMAT),
                present: pipeline("cover", "present", TextureFormat::Rgba8UnormSrgb),
            },
            blank_buffer: storage(device, &[0_u32; 4]),
            blank_texture: texture(device, (1, 1), TARGET_FORMAT).create_view(&Default::default()),
            for_vistas: Arc::default(),
            device: device.clone(),
            queue: queue.clone(),
            chunk_indices: storage(device, &meshes::chunk_indices()),
            calls_layout,
            inputs_layout,
        }
    }

    pub fn bind_calls(&self, calls: &[u8]) -> BindGroup {
        self.bind(&self.calls_layout, [storage(&self.device, calls).as_entire_binding()])
    }

    /// Binds up to three buffers and two textures, in the order in which the shader declares them.
    pub fn bind_inputs(&self, buffers: &[&Buffer], textures: &[&TextureView]) -> BindGroup {
        let buffer = |index: usize| buffers.get(index).unwrap_or(&&self.blank_buffer).as_entire_binding();
        let texture =
            |index: usize| BindingResource::TextureView(textures.get(index).copied().unwrap_or(&self.blank_texture));
        self.bind(&self.inputs_layout, [buffer(0), buffer(1), buffer(2), texture(0), texture(1)])
    }

    /// They take a while to build, and most scenes need none.
    pub fn for_vistas(&self) -> &VistaPipelines {
        self.for_vistas.get_or_init(|| VistaPipelines::new(&self.device))
    }

    pub(super) fn bind<const N: usize>(&self, layout: &BindGroupLayout, resources: [BindingResource; N]) -> BindGroup {
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| BindGroupEntry { binding, resource }).collect();
        self.device.create_bind_group(&BindGroupDescriptor { label: None, layout, entries: &entries })
    }
}

pub fn group_layout(device: &Device, visibility: ShaderStages, types: &[BindingType]) -> BindGroupLayout {
    let entry = |(binding, &ty)| BindGroupLayoutEntry { binding, visibility, ty, count: None };
    device.create_bind_group_layout(&BindGroupLayoutDescriptor {
        label: None,
        entries: &Vec::from_iter((0..).zip(types).map(entry)),
    })
}

pub fn storage<T: bytemuck::NoUninit>(device: &Device, contents: &[T]) -> Buffer {
    let usage = BufferUsages::STORAGE | BufferUsages::INDEX | BufferUsages::COPY_SRC;
    device.create_buffer_init(&BufferInitDescriptor { label: None, contents: bytemuck::cast_slice(contents), usage })
}

pub fn empty_storage(device: &Device, size: u64) -> Buffer {
    let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
    device.create_buffer(&BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
}

pub fn texture(device: &Device, (width, height): (u32, u32), format: TextureFormat) -> Texture {
    device.create_texture(&TextureDescriptor {
        label: None,
        size: Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: TextureDimension::D2,
        format,
        usage: TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_DST,
        view_formats: &[],
    })
}
