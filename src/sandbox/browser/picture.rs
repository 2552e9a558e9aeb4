//! Puts the player's frames into a texture of egui's.
//!
//! egui draws through WebGL, which every browser has. What WebGPU paints is read back for it, so the page never waits for the GPU. The CPU paints until the shaders are
//! compiled.

use std::sync::{Arc, OnceLock, Weak};

use bevy::math::UVec2;
use egui::{Color32, ColorImage, TextureHandle, TextureOptions};

use crate::paint::gpu::{self, Alpha, Painter, Pipelines};
use crate::player::{Frame, PainterKind, Waker};
use crate::sandbox::editor::Editor;
use crate::sandbox::resolution::Resolution;

pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    painter: Painter,
    /// Set once all pipelines have been asked for.
    is_built: Arc<OnceLock<()>>,
    /// The first thing that went wrong.
    failure: Arc<OnceLock<String>>,
    target: Option<(wgpu::Texture, wgpu::Buffer)>,
    /// While a picture is on its way: set once it can be read.
    reading: Option<Arc<OnceLock<bool>>>,
}

fn row_bytes(texture: &wgpu::Texture) -> u32 {
    (4 * texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}

impl Gpu {
    pub async fn find() -> Option<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        let adapter = instance.request_adapter(&options).await.ok()?;
        let (device, queue) = adapter
            .request_device(&Default::default())
            .await
            .ok()
            .filter(|(device, _)| gpu::supports(&adapter, device))?;
        let failure = Arc::<OnceLock<String>>::default();
        let (for_errors, for_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error| _ = for_errors.set(error.to_string())));
        device.set_device_lost_callback(move |_, why| _ = for_loss.set(why));
        let (pipelines, is_built) = (Pipelines::new(&device, &queue), Arc::<OnceLock<()>>::default());
        let (to_build, to_set) = (pipelines.clone(), is_built.clone());
        crate::platform::spawn(move || {
            to_build.for_vistas();
            to_set.get_or_init(|| ());
        });
        Some(Self { painter: Painter::new(pipelines), is_built, device, queue, failure, target: None, reading: None })
    }

    fn paint(&mut self, frame: &Frame, wake: Waker) {
        let (UVec2 { x: width, y: height }, device) = (frame.drawing.view.size, &self.device);
        self.target.take_if(|(texture, _)| (texture.width(), texture.height()) != (width, height));
        let (texture, buffer) = self.target.get_or_insert_with(|| {
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: wgpu::TextureFormat::Rgba8UnormSrgb,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
                view_formats: &[],
            });
            let (size, usage) =
                (u64::from(row_bytes(&texture) * height), wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ);
            (
                texture,
                device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false }),
            )
        });
        let (painting, _) =
            self.painter.paint(&frame.drawing, &texture.create_view(&Default::default()), Alpha::Premultiplied);
        let (mut copying, layout) = (
            device.create_command_encoder(&Default::default()),
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes(texture)), ..Default::default() },
        );
        copying.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer, layout },
            texture.size(),
        );
        self.queue.submit([painting, copying.finish()]);
        let reading = self.reading.insert(Arc::default()).clone();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| {
            reading.get_or_init(|| result.is_ok());
            wake();
        });
    }

    fn take_picture(&mut self) -> Option<ColorImage> {
        if !*self.reading.take_if(|reading| reading.get().is_some())?.get()? {
            self.failure.get_or_init(|| "its picture could not be read".into());
            return None;
        }
        let (texture, buffer) = self.target.as_ref()?;
        let (size, mapped) =
            ([texture.width(), texture.height()].map(|side| side as usize), buffer.get_mapped_range(..));
        let image =
            image(size, mapped.chunks(row_bytes(texture) as usize).flat_map(|row| &row.as_chunks().0[..size[0]]));
        drop(mapped);
        buffer.unmap();
        Some(image)
    }
}

fn image<'a>(size: [usize; 2], pixels: impl Iterator<Item = &'a [u8; 4]>) -> ColorImage {
    let mut colors = Vec::with_capacity(size[0] * size[1]);
    pixels.for_each(|&[r, g, b, a]| colors.push(Color32::from_rgba_premultiplied(r, g, b, a)));
    ColorImage::new(size, colors)
}

pub struct Picture {
    texture: TextureHandle,
    gpu: Option<Gpu>,
    /// The frame that it shows, or soon will.
    frame: Weak<Frame>,
    /// Those that have been shown.
    pub count: u32,
}

impl Picture {
    pub fn new(context: &egui::Context, gpu: Option<Gpu>) -> Self {
        let texture = context.load_texture("picture", image([1, 1], [[0; 4]].iter()), TextureOptions::LINEAR);
        Self { texture, gpu, frame: Weak::new(), count: 0 }
    }

    fn show(&mut self, image: ColorImage) {
        self.texture.set(image, TextureOptions::LINEAR);
        self.count += 1;
    }

    pub fn update(&mut self, editor: &mut Editor) {
        editor.texture = self.texture.id();
        let painted = self.gpu.as_mut().and_then(Gpu::take_picture);
        if let Some(gpu) = self.gpu.take_if(|gpu| gpu.failure.get().is_some()) {
            editor.notice =
                gpu.failure.get().map(|why| Ok(format!("WebGPU has failed, so the CPU paints: {why:.300}")));
            editor.resolution = Some(Resolution::default());
            editor.set_painter(PainterKind::Cpu);
        } else if let Some(image) = painted {
            self.show(image);
        }
        let is_ready = self.gpu.as_ref().is_some_and(|gpu| gpu.is_built.get().is_some() && !super::is_compiling());
        if is_ready && editor.resolution.take().is_some() {
            editor.player.leave_painting_to_gpu();
        }
        // The scene's clock waits for a slow GPU.
        if self.gpu.as_ref().is_some_and(|gpu| gpu.reading.is_some()) {
            return;
        }
        editor.collect_frame();
        let Some(frame) = editor.player.frame.as_ref().filter(|frame| Arc::as_ptr(frame) != self.frame.as_ptr()) else {
            return;
        };
        self.frame = Arc::downgrade(frame);
        match (&frame.pixels, &mut self.gpu) {
            (Some(raster), _) => self.show(image(raster.size.as_usizevec2().into(), raster.pixels.iter())),
            (None, Some(gpu)) => gpu.paint(frame, editor.wake.clone()),
            (None, None) => {}
        }
    }
}
