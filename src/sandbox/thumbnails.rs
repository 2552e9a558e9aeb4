//! Small pictures of scenes. Those of the built-in scenes and the presets are shipped, and all others are painted one at
//! a time in the background.

use std::collections::HashMap;

use bevy::math::{Rect, UVec2, Vec2};
use egui::{ColorImage, Context, TextureHandle};

use include_dir::{Dir, include_dir};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;

use super::task::{Task, Waker};
use crate::drawing::{Raster, View};
use crate::paint::pixels::paint;
use crate::scene::Scene;
use crate::stage::Stage;

pub const SIZE: UVec2 = UVec2::new(352, 198);

static SHIPPED: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/thumbnails");

pub fn file_name(key: &str) -> String {
    key.replace(' ', "-") + ".jpg"
}

/// Red, green and blue.
pub fn shipped(key: &str) -> Option<Vec<u8>> {
    JpegDecoder::new(ZCursor::new(SHIPPED.get_file(file_name(key))?.contents())).decode().ok()
}

pub struct ThumbnailSource {
    pub scene: Scene,
    /// Shows only this part of its picture.
    pub part: Option<Rect>,
}

impl ThumbnailSource {
    pub fn whole(scene: Scene) -> Self {
        Self { scene, part: None }
    }
}

pub struct Thumbnails {
    /// `None` for one that could not be painted.
    done: HashMap<String, Option<TextureHandle>>,
    painting: Option<Painting>,
    /// Kept from one to the next, so that variations share their unchanged layers.
    stage: Option<Stage>,
    paint: PaintThumbnail,
    wake: Waker,
}

pub type PaintThumbnail = fn(&mut Option<Stage>, ThumbnailSource) -> Option<Raster>;

struct Painting {
    key: String,
    /// Has the stage meanwhile, so a panic drops it.
    task: Task<(Option<Stage>, Option<Raster>)>,
}

#[derive(Debug, PartialEq)]
pub enum Thumbnail {
    Pending,
    Failed,
    Ready(egui::TextureId),
}

impl Thumbnails {
    pub fn new(paint: PaintThumbnail, wake: Waker) -> Self {
        Self { done: HashMap::new(), painting: None, stage: None, paint, wake }
    }

    /// One that is shipped or has been painted. Any other is pending.
    pub fn shipped(&mut self, context: &Context, key: &str) -> Thumbnail {
        if !self.done.contains_key(key)
            && let Some(pixels) = shipped(key)
        {
            let image = ColorImage::from_rgb([SIZE.x as usize, SIZE.y as usize], &pixels);
            self.done.insert(key.to_owned(), Some(context.load_texture("thumbnail", image, Default::default())));
        }
        match self.done.get(key) {
            Some(Some(texture)) => Thumbnail::Ready(texture.id()),
            Some(None) => Thumbnail::Failed,
            None => Thumbnail::Pending,
        }
    }

    /// Only thumbnails that are still being asked for get painted.
    pub fn get(&mut self, context: &Context, key: &str, source: impl FnOnce() -> Option<ThumbnailSource>) -> Thumbnail {
        self.collect(context);
        let known = self.shipped(context, key);
        if known != Thumbnail::Pending {
            return known;
        }
        if self.painting.is_none() {
            let (source, mut stage, paint) = (source(), self.stage.take(), self.paint);
            let task = Task::start(&self.wake, move || {
                let raster = source.and_then(|source| paint(&mut stage, source));
                (stage, raster)
            });
            self.painting = Some(Painting { key: key.to_owned(), task });
        }
        Thumbnail::Pending
    }

    fn collect(&mut self, context: &Context) {
        let Some(result) = self.painting.as_ref().and_then(|painting| painting.task.take()) else { return };
        let Some(Painting { key, .. }) = self.painting.take() else { return };
        let (stage, raster) = result.unwrap_or_default();
        let texture = raster.map(|raster| {
            let image =
                ColorImage::from_rgba_premultiplied([SIZE.x as usize, SIZE.y as usize], raster.pixels.as_flattened());
            context.load_texture("thumbnail", image, Default::default())
        });
        self.stage = stage;
        self.done.insert(key, texture);
    }

    pub fn forget(&mut self, prefix: &str) {
        self.done.retain(|key, _| !key.starts_with(prefix));
        self.painting.take_if(|painting| painting.key.starts_with(prefix));
    }
}

pub fn paint_small(stage: &mut Option<Stage>, ThumbnailSource { scene, part }: ThumbnailSource) -> Option<Raster> {
    let (time, whole) = (scene.still_time(), Rect::new(0.0, 0.0, scene.composition.aspect(), 1.0));
    let stage = stage.get_or_insert_with(|| Stage::new(scene.clone()));
    stage.set_scene(scene);
    let part = part.unwrap_or(whole);
    let scale = (SIZE.as_vec2() / part.size()).min_element();
    let corner = part.center() + SIZE.as_vec2() * Vec2::new(-0.5, 0.5) / scale;
    Some(paint(&stage.draw_in(time, View { size: SIZE, scale, corner }).ok()?))
}
