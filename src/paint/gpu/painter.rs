//! Turns a drawing into render passes.

use std::ops::Range;

use bevy::math::Affine2;
use wgpu::{
    BindGroup, CommandBuffer, CommandEncoder, IndexFormat, LoadOp, Operations, RenderPassColorAttachment,
    RenderPassDescriptor, StoreOp, TextureView,
};

use super::arena::Arena;
use super::calls::{FillCall, GroupCall, ImageCall, MarksCall, PresentCall, ReflectionCall};
use super::meshes::{INDICES_PER_CHUNK, VERTICES_PER_CHUNK};
use super::pipelines::{PerShader, Pipelines, Shader, TARGET_FORMAT, storage, texture};
use super::sections::{PaintStep, Section, Sections};
use super::synced::SyncedBuffer;
use super::uploads::Uploads;
use super::vista::VistaPainter;
use super::wgsl::array_bytes;
use super::{Alpha, Work};
use crate::drawing::{Color, Drawing, Fill, Gradient, Item, Modifier, View};
use crate::platform::Instant;

#[derive(Clone)]
struct RenderTarget {
    texture: TextureView,
    view: View,
}

struct Pass {
    target: TextureView,
    clear: Option<Color>,
    draws: Vec<DrawCall>,
}

struct DrawCall {
    shader: Shader,
    /// The index of its uniforms among those of its shader.
    call: u32,
    inputs: BindGroup,
    /// Chunks for marks, and vertices for all else.
    range: Range<u32>,
}

impl DrawCall {
    /// For a shader that covers the whole target with one triangle.
    fn covering(shader: Shader, call: u32, inputs: BindGroup) -> Self {
        Self { shader, call, inputs, range: 0..3 }
    }
}

/// The uniforms of one frame.
#[derive(Default)]
struct Calls {
    marks: Vec<MarksCall>,
    fills: Vec<FillCall>,
    images: Vec<ImageCall>,
    mirrors: Vec<ReflectionCall>,
    groups: Vec<GroupCall>,
}

/// Returns the call's index.
fn push<T>(calls: &mut Vec<T>, call: T) -> u32 {
    calls.push(call);
    calls.len() as u32 - 1
}

/// Paints one series of drawings.
pub struct Painter {
    pipelines: Pipelines,
    arena: Arena,
    uploads: Uploads,
    batches: SyncedBuffer,
    chunks: SyncedBuffer,
    shadows: SyncedBuffer,
    /// One for each vista of the drawing, and what each has painted.
    vista_painters: Vec<VistaPainter>,
    vistas: Vec<TextureView>,
    calls: Calls,
    passes: Vec<Pass>,
    /// The inputs for each page of marks that this frame has drawn from.
    pages: Vec<Option<BindGroup>>,
    /// Targets that are free to be painted on.
    free: Vec<RenderTarget>,
    /// Those of the last frame that this one has not used.
    stale: Vec<RenderTarget>,
    work: Work,
}

impl Painter {
    pub fn new(pipelines: Pipelines) -> Self {
        Self {
            arena: Arena::default(),
            uploads: Uploads::default(),
            batches: SyncedBuffer::new(&pipelines.device),
            chunks: SyncedBuffer::new(&pipelines.device),
            shadows: SyncedBuffer::new(&pipelines.device),
            vista_painters: Vec::new(),
            vistas: Vec::new(),
            calls: Calls::default(),
            passes: Vec::new(),
            pages: Vec::new(),
            free: Vec::new(),
            stale: Vec::new(),
            work: Work::default(),
            pipelines,
        }
    }

    /// The commands that paint a drawing into an sRGB texture of its size. They must be submitted before the next.
    pub fn paint(&mut self, drawing: &Drawing, texture: &TextureView, alpha: Alpha) -> (CommandBuffer, Work) {
        let (began, Pipelines { device, queue, .. }) = (Instant::now(), &self.pipelines);
        let mut encoder = device.create_command_encoder(&Default::default());
        let items = drawing.draw_layers.iter().flat_map(|layer| &layer.items);
        let marks = items.filter_map(|item| if let Item::Marks(batch) = item { Some(&batch.marks) } else { None });
        self.work.uploaded_bytes += self.arena.hold(device, queue, marks);
        let Sections { sections, tables, shadow_words, vistas } = Sections::new(&drawing.draw_layers, &self.arena);
        self.vista_painters.resize_with(vistas.len(), || VistaPainter::new(device));
        let painters = self.vista_painters.iter_mut().zip(vistas);
        self.vistas = painters
            .map(|(painter, vista)| painter.paint(&self.pipelines, vista, &mut encoder, &mut self.work))
            .collect();
        for (buffer, words) in [
            (&mut self.batches, tables.batch_words()),
            (&mut self.chunks, tables.chunk_words()),
            (&mut self.shadows, shadow_words),
        ] {
            self.work.uploaded_bytes += buffer.follow(device, &mut encoder, words);
        }

        let picture = self.paint_sections(&sections, drawing.view, drawing.background, true);
        self.passes.push(Pass { target: texture.clone(), clear: Some(Color::CLEAR), draws: Vec::new() });
        self.composite(texture, Shader::Present, 0, vec![picture]);
        self.encode(&mut encoder, alpha);
        self.work.uploaded_bytes += self.uploads.end_frame();
        self.pages.clear();
        self.stale = std::mem::take(&mut self.free);
        (encoder.finish(), Work { time: began.elapsed(), ..std::mem::take(&mut self.work) })
    }

    fn cleared_target(&mut self, view: View, color: Color) -> RenderTarget {
        let reuse = |pool: &mut Vec<RenderTarget>| {
            Some(pool.swap_remove(pool.iter().position(|free| free.view.size == view.size)?).texture)
        };
        let reused = reuse(&mut self.free).or_else(|| reuse(&mut self.stale));
        let texture = reused.unwrap_or_else(|| {
            texture(&self.pipelines.device, view.size.into(), TARGET_FORMAT).create_view(&Default::default())
        });
        self.passes.push(Pass { target: texture.clone(), clear: Some(color), draws: Vec::new() });
        RenderTarget { texture, view }
    }

    fn draw(&mut self, target: &TextureView, draw: DrawCall) {
        self.work.draws += 1;
        match self.passes.last_mut() {
            Some(pass) if pass.target == *target => pass.draws.push(draw),
            _ => self.passes.push(Pass { target: target.clone(), clear: None, draws: vec![draw] }),
        }
    }

    /// Covers `target` from other targets, which are then free again.
    fn composite(&mut self, target: &TextureView, shader: Shader, call: u32, sources: Vec<RenderTarget>) {
        let inputs = self.pipelines.bind_inputs(&[], &sources.iter().map(|source| &source.texture).collect::<Vec<_>>());
        self.draw(target, DrawCall::covering(shader, call, inputs));
        self.free.extend(sources);
    }

    fn paint_sections(&mut self, sections: &[Section], view: View, background: Color, reflects: bool) -> RenderTarget {
        let picture = self.cleared_target(view, background);
        for (index, section) in sections.iter().enumerate() {
            let target =
                if section.group.is_some() { self.cleared_target(view, Color::CLEAR) } else { picture.clone() };
            for step in &section.steps {
                self.paint_step(&target, step, reflects.then_some((&sections[..index], background)));
            }
            let Some(layer) = section.group else { continue };
            let mut sources = vec![target];
            if let Some(shape) = layer.clip.clone() {
                let fill = Fill { shape, transform: Affine2::IDENTITY, paint: Gradient::plain(Color::WHITE) };
                let mask = self.cleared_target(view, Color::CLEAR);
                self.paint_step(&mask, &PaintStep::Fill(&fill, Affine2::IDENTITY), None);
                sources.push(mask);
            }
            let call = push(
                &mut self.calls.groups,
                GroupCall { opacity: layer.opacity, is_clipped: layer.clip.is_some().into() },
            );
            self.composite(&picture.texture, Shader::Group, call, sources);
        }
        picture
    }

    /// `behind` is what a reflection would show; inside a reflection, further reflections are left out.
    fn paint_step(
        &mut self,
        RenderTarget { texture, view }: &RenderTarget,
        step: &PaintStep,
        behind: Option<(&[Section], Color)>,
    ) {
        match step {
            PaintStep::Marks(run) => {
                self.pages.resize(self.pages.len().max(run.page + 1), None);
                let buffers = [self.arena.buffer(run.page), &self.batches.buffer, &self.chunks.buffer];
                let inputs =
                    self.pages[run.page].get_or_insert_with(|| self.pipelines.bind_inputs(&buffers, &[])).clone();
                let call = push(&mut self.calls.marks, MarksCall::new(*view));
                self.draw(texture, DrawCall { shader: Shader::Marks, call, inputs, range: run.chunks.clone() });
            }
            PaintStep::Fill(fill, transform) => {
                let call = push(&mut self.calls.fills, FillCall::new(*view, view.to_pixels() * *transform, fill));
                for (inputs, vertices) in self.uploads.shape(&self.pipelines, &fill.shape) {
                    self.draw(texture, DrawCall { shader: Shader::Fill, call, inputs, range: 0..vertices });
                }
            }
            &PaintStep::Image { image, transform, first_shadow_word } => {
                let start =
                    if let Some(Modifier::Blend { start, .. }) = &image.modifier { start } else { &image.raster };
                let [end, start] = [&image.raster, start].map(|raster| self.uploads.raster(&self.pipelines, raster));
                let inputs = self.pipelines.bind_inputs(&[&self.shadows.buffer], &[&end, &start]);
                let call = push(
                    &mut self.calls.images,
                    ImageCall::new(view.to_pixels() * transform, image, first_shadow_word),
                );
                self.draw(texture, DrawCall::covering(Shader::Image, call, inputs));
            }
            &PaintStep::Vista(vista, transform, index) => {
                let call =
                    push(&mut self.calls.images, ImageCall::new(view.to_pixels() * transform, &vista.frame(), 0));
                let inputs = self.pipelines.bind_inputs(&[], &[&self.vistas[index]]);
                self.draw(texture, DrawCall::covering(Shader::Image, call, inputs));
            }
            PaintStep::Reflection(reflection) => {
                let (Some((sections, background)), Some(source)) = (behind, reflection.source(*view, 0..view.size.y))
                else {
                    return;
                };
                let reflected = self.paint_sections(sections, source, background, false);
                self.work.uploaded_bytes += size_of_val(&reflection.shore[..]);
                let inputs = self
                    .pipelines
                    .bind_inputs(&[&storage(&self.pipelines.device, &reflection.shore)], &[&reflected.texture]);
                self.free.push(reflected);
                let call = push(&mut self.calls.mirrors, ReflectionCall::new(*view, source, reflection));
                self.draw(texture, DrawCall::covering(Shader::Reflection, call, inputs));
            }
        }
    }

    fn encode(&mut self, encoder: &mut CommandEncoder, alpha: Alpha) {
        let calls = std::mem::take(&mut self.calls);
        let mut bind = |bytes: Vec<u8>| {
            self.work.uploaded_bytes += bytes.len();
            self.pipelines.bind_calls(&bytes)
        };
        let calls = PerShader {
            marks: bind(array_bytes(&calls.marks)),
            fill: bind(array_bytes(&calls.fills)),
            image: bind(array_bytes(&calls.images)),
            reflection: bind(array_bytes(&calls.mirrors)),
            group: bind(array_bytes(&calls.groups)),
            present: bind(array_bytes(&[PresentCall { is_straight: (alpha == Alpha::Straight).into() }])),
        };
        for Pass { target, clear, draws } in self.passes.drain(..) {
            let clear = clear.map(|color| color.premultiplied().map(f64::from));
            let load = clear.map_or(LoadOp::Load, |[r, g, b, a]| LoadOp::Clear(wgpu::Color { r, g, b, a }));
            let attachment = RenderPassColorAttachment {
                view: &target,
                depth_slice: None,
                resolve_target: None,
                ops: Operations { load, store: StoreOp::Store },
            };
            let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
                color_attachments: &[Some(attachment)],
                ..Default::default()
            });
            pass.set_index_buffer(self.pipelines.chunk_indices.slice(..), IndexFormat::Uint16);
            for DrawCall { shader, call, inputs, range } in draws {
                pass.set_pipeline(self.pipelines.by_shader.get(shader));
                pass.set_bind_group(0, calls.get(shader), &[]);
                pass.set_bind_group(1, &inputs, &[]);
                match shader {
                    Shader::Marks => pass.draw_indexed(0..INDICES_PER_CHUNK, (call * VERTICES_PER_CHUNK) as i32, range),
                    _ => pass.draw(range, call..call + 1),
                }
            }
        }
    }
}
