//! Fills egui's triangles.

use std::collections::HashMap;

use bevy::math::{IVec2, Mat2, UVec2, Vec2, Vec4};
use egui::epaint::{ClippedPrimitive, ImageData, Mesh, Primitive, Vertex};
use egui::{Color32, Rect, TextureId, TexturesDelta};

use crate::drawing::{Raster, bytes_of};

/// Texels that lie within this many pixels of the frame's own are not blended.
const ALIGNMENT_TOLERANCE: f32 = 0.05;

pub struct Rasterizer {
    frame: Raster,
    textures: HashMap<TextureId, Raster>,
    /// What the frame shows, and at how many pixels per point; `None` if all must be painted again.
    shown: Option<(Vec<ClippedPrimitive>, f32)>,
}

impl Default for Rasterizer {
    fn default() -> Self {
        Self { frame: Raster::new(UVec2::ZERO), textures: HashMap::new(), shown: None }
    }
}

impl Rasterizer {
    pub fn set_textures(&mut self, delta: &TexturesDelta) {
        for (id, change) in delta.set.iter().flat_map(|(id, changes)| changes.iter().map(move |change| (id, change))) {
            let ImageData::Color(image) = &change.image;
            self.shown = None;
            if change.pos.is_none() {
                self.textures.insert(*id, Raster::new(UVec2::from(image.size.map(|side| side as u32))));
            }
            let (Some(texture), [left, top]) = (self.textures.get_mut(id), change.pos.unwrap_or_default()) else {
                continue;
            };
            for (line, new) in texture
                .pixels
                .chunks_mut(texture.size.x.max(1) as usize)
                .skip(top)
                .zip(image.pixels.chunks(image.size[0].max(1)))
            {
                line.iter_mut().skip(left).zip(new).for_each(|(texel, new)| *texel = new.to_array());
            }
        }
    }

    pub fn free_textures(&mut self, delta: &TexturesDelta) {
        self.textures.retain(|id, _| !delta.free.contains(id));
    }

    /// Paints only where the frame changes. `picture` stands for any texture that is not egui's own.
    pub fn paint(
        &mut self,
        size: UVec2,
        background: Color32,
        primitives: Vec<ClippedPrimitive>,
        pixels_per_point: f32,
        picture: Option<&Raster>,
    ) -> &Raster {
        let shown = self.shown.take().filter(|(_, scale)| *scale == pixels_per_point && self.frame.size == size);
        let damaged = shown.map_or(vec![Rect::EVERYTHING], |(shown, _)| damaged_areas(&shown, &primitives));
        self.frame.size = size;
        self.frame.pixels.resize(size.element_product() as usize, [0; 4]);
        let in_pixels = |area: Rect| {
            [area.min, area.max].map(|corner| {
                (Vec2::new(corner.x, corner.y) * pixels_per_point).round().min(size.as_vec2()).max(Vec2::ZERO)
            })
        };
        for area in damaged {
            let [min, max] = in_pixels(area).map(|corner| corner.as_usizevec2());
            for line in self.frame.pixels.chunks_mut(size.x.max(1) as usize).take(max.y).skip(min.y) {
                line[min.x..max.x].fill(background.to_array());
            }
            for ClippedPrimitive { clip_rect, primitive } in &primitives {
                let (Primitive::Mesh(mesh), clip) = (primitive, clip_rect.intersect(area)) else { continue };
                let texture = if let TextureId::User(_) = mesh.texture_id {
                    picture
                } else {
                    self.textures.get(&mesh.texture_id)
                };
                let Some(texture) = texture.filter(|texture| !texture.pixels.is_empty() && clip.is_positive()) else {
                    continue;
                };
                let (near, clip) = (clip.expand(1.0), in_pixels(clip));
                for indices in mesh.indices.as_chunks::<3>().0 {
                    let vertices = indices.map(|index| mesh.vertices[index as usize]);
                    if Rect::from_points(&vertices.map(|vertex| vertex.pos)).intersects(near) {
                        let corners = vertices.map(|vertex| Corner::new(vertex, pixels_per_point, texture));
                        fill(&mut self.frame, corners, clip, texture);
                    }
                }
            }
        }
        self.shown = Some((primitives, pixels_per_point));
        &self.frame
    }
}

/// Where two frames may differ, in points. A picture is taken to change in every frame.
fn damaged_areas(before: &[ClippedPrimitive], after: &[ClippedPrimitive]) -> Vec<Rect> {
    fn mesh(primitives: &[ClippedPrimitive], index: usize) -> Option<(Rect, &Mesh)> {
        let ClippedPrimitive { clip_rect, primitive: Primitive::Mesh(mesh) } = primitives.get(index)? else {
            return None;
        };
        Some((*clip_rect, mesh))
    }
    let mut areas = Vec::<Rect>::new();
    for both in (0..before.len().max(after.len())).map(|index| [mesh(before, index), mesh(after, index)]) {
        if both[0] == both[1] && both[0].is_none_or(|(_, mesh)| matches!(mesh.texture_id, TextureId::Managed(_))) {
            continue;
        }
        for (clip_rect, mesh) in both.into_iter().flatten() {
            let mut area = mesh.calc_bounds().expand(1.0).intersect(clip_rect);
            if area.is_positive() {
                // Those that overlap are joined, so that little is painted twice.
                while let Some(index) = areas.iter().position(|other| other.intersect(area).is_positive()) {
                    area = area.union(areas.swap_remove(index));
                }
                areas.push(area);
            }
        }
    }
    areas
}

#[derive(Clone, Copy)]
struct Corner {
    pixel: Vec2,
    texel: Vec2,
    /// Premultiplied, from 0 to 1.
    color: Vec4,
}

impl Corner {
    fn new(Vertex { pos, uv, color }: Vertex, pixels_per_point: f32, texture: &Raster) -> Self {
        Self {
            pixel: Vec2::new(pos.x, pos.y) * pixels_per_point,
            texel: Vec2::new(uv.x, uv.y) * texture.size.as_vec2(),
            color: channels(color.to_array()) / 255.0,
        }
    }
}

#[inline]
fn channels([r, g, b, a]: [u8; 4]) -> Vec4 {
    Vec4::new(r.into(), g.into(), b.into(), a.into())
}

#[inline]
fn sample(texture: &Raster, place: Vec2) -> Vec4 {
    let last = texture.size.as_ivec2() - 1;
    let place = (place - 0.5).max(Vec2::ZERO).min(last.as_vec2());
    let (low, high) = (place.as_ivec2(), (place.as_ivec2() + 1).min(last));
    let (at, within) =
        (|x: i32, y: i32| channels(texture.pixels[(y * (last.x + 1) + x) as usize]), place - low.as_vec2());
    at(low.x, low.y)
        .lerp(at(high.x, low.y), within.x)
        .lerp(at(low.x, high.y).lerp(at(high.x, high.y), within.x), within.y)
}

fn is_opaque(texels: &[[u8; 4]]) -> bool {
    texels.iter().fold(u32::MAX, |all, &texel| all & u32::from_ne_bytes(texel)).to_ne_bytes()[3] == u8::MAX
}

/// `color` is premultiplied, from 0 to 255.
#[inline]
fn blend(pixel: &mut [u8; 4], color: Vec4) {
    *pixel = bytes_of(color + channels(*pixel) * (1.0 - color.w * (1.0 / 255.0)) + 0.5);
}

/// Fills the pixels whose centres lie inside. One on an edge goes to the triangle to its right or below it.
fn fill(frame: &mut Raster, mut corners: [Corner; 3], [clip_min, clip_max]: [Vec2; 2], texture: &Raster) {
    corners.sort_unstable_by(|a, b| a.pixel.y.total_cmp(&b.pixel.y));
    let [top, middle, bottom] = corners;
    // From the way from the top corner to the shares of the two others.
    let to_shares = Mat2::from_cols(middle.pixel - top.pixel, bottom.pixel - top.pixel).inverse();
    if !to_shares.is_finite() {
        return;
    }
    let to_texels = Mat2::from_cols(middle.texel - top.texel, bottom.texel - top.texel) * to_shares;
    let color_along =
        |way: Vec2| (middle.color - top.color) * (to_shares * way).x + (bottom.color - top.color) * (to_shares * way).y;
    let (color_step, is_one_color) = (color_along(Vec2::X), top.color == middle.color && top.color == bottom.color);
    let plain = (is_one_color && to_texels == Mat2::ZERO).then(|| sample(texture, top.texel) * top.color);
    let shift = (top.texel - top.pixel).round();
    let is_copy = is_one_color
        && top.color == Vec4::ONE
        && corners.iter().all(|corner| (corner.texel - corner.pixel).abs_diff_eq(shift, ALIGNMENT_TOLERANCE));

    let covered = |from: f32, to: f32, least: f32, most: f32| {
        (from - 0.5).ceil().max(least) as usize..(to - 0.5).ceil().min(most) as usize
    };
    for row in covered(top.pixel.y, bottom.pixel.y, clip_min.y, clip_max.y) {
        let y = row as f32 + 0.5;
        let x_on = |from: Corner, to: Corner| {
            from.pixel.x + (to.pixel.x - from.pixel.x) * (y - from.pixel.y) / (to.pixel.y - from.pixel.y)
        };
        let (long, short) =
            (x_on(top, bottom), if y < middle.pixel.y { x_on(top, middle) } else { x_on(middle, bottom) });
        let columns = covered(long.min(short), long.max(short), clip_min.x, clip_max.x);
        let Some(line) = frame.pixels[row * frame.size.x as usize..].get_mut(columns.clone()) else { continue };
        let first = IVec2::new(columns.start as i32, row as i32) + shift.as_ivec2();
        let texels = usize::try_from(first.y * texture.size.x as i32 + first.x)
            .ok()
            .and_then(|first| texture.pixels.get(first..first + line.len()));
        match (plain, texels.filter(|_| is_copy)) {
            (Some(color), _) if color.w.round() == 255.0 => line.fill(bytes_of(color + 0.5)),
            (Some(color), _) => line.iter_mut().for_each(|pixel| blend(pixel, color)),
            (_, Some(texels)) if is_opaque(texels) => line.copy_from_slice(texels),
            _ => {
                let way = Vec2::new(columns.start as f32 + 0.5, y) - top.pixel;
                let (texel, color) = (top.texel + to_texels * way, top.color + color_along(way));
                for (pixel, step) in line.iter_mut().zip(0_u16..) {
                    blend(
                        pixel,
                        sample(texture, texel + to_texels.x_axis * f32::from(step))
                            * (color + color_step * f32::from(step)),
                    );
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use egui::{pos2, vec2};

    use super::*;
    use crate::random::Key;

    fn painted(place: Rect, tint: Color32, clip_rect: Rect, picture: &Raster) -> Vec<[u8; 4]> {
        let mut mesh = Mesh::with_texture(TextureId::User(0));
        mesh.add_rect_with_uv(place, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), tint);
        let primitives = vec![ClippedPrimitive { clip_rect, primitive: Primitive::Mesh(mesh) }];
        Rasterizer::default().paint(UVec2::splat(8), Color32::BLACK, primitives, 2.0, Some(picture)).pixels.clone()
    }

    #[test]
    fn painting_only_what_changed_gives_the_whole_frame() {
        let white = Raster { size: UVec2::ONE, pixels: vec![[255; 4]] };
        let blank = || Rasterizer { textures: [(TextureId::default(), white.clone())].into(), ..Default::default() };
        let (mut kept, mut primitives, mut random) = (blank(), Vec::new(), Key::new(1).stream());
        for _ in 0..300 {
            let [place, clip_rect] = [12.0, 40.0].map(|most| {
                let (center, size) = (pos2(random.unit(), random.unit()) * 30.0, vec2(random.unit(), random.unit()));
                Rect::from_center_size(center, size * most)
            });
            let mut mesh = Mesh::default();
            mesh.add_colored_rect(place, Color32::from_white_alpha(random.bits() as u8));
            primitives.push(ClippedPrimitive { clip_rect, primitive: Primitive::Mesh(mesh) });
            while random.unit() < primitives.len() as f32 / 16.0 {
                primitives.swap_remove(random.bits() as usize % primitives.len());
            }
            let [changed, whole] = [&mut kept, &mut blank()]
                .map(|painter| painter.paint(UVec2::splat(45), Color32::BLACK, primitives.clone(), 1.5, None).clone());
            assert!(changed == whole);
        }
    }

    #[test]
    fn two_triangles_cover_each_pixel_of_their_square_once() {
        let (white, place) =
            (Raster { size: UVec2::ONE, pixels: vec![[255; 4]] }, Rect::from_min_max(pos2(-3.0, -3.0), pos2(3.0, 3.0)));
        let pixels = painted(place, Color32::from_white_alpha(100), Rect::EVERYTHING.with_min_x(1.0), &white);
        for (index, pixel) in pixels.iter().enumerate() {
            assert_eq!(pixel[0], if (2..6).contains(&(index % 8)) && index / 8 < 6 { 100 } else { 0 }, "{index}");
        }
    }

    #[test]
    fn a_picture_at_its_own_size_is_copied_and_an_enlarged_one_is_blended() {
        let ramp = Raster {
            size: UVec2::new(4, 2),
            pixels: [0, 40, 80, 120].repeat(2).into_iter().map(|red| [red, 0, 0, 255]).collect(),
        };
        let reds = |width| {
            painted(Rect::from_min_max(pos2(0.0, 0.0), pos2(width, 1.0)), Color32::WHITE, Rect::EVERYTHING, &ramp)
                [8..16]
                .iter()
                .map(|pixel| pixel[0])
                .collect::<Vec<_>>()
        };
        assert_eq!(reds(2.0), [0, 40, 80, 120, 0, 0, 0, 0]);
        assert_eq!(reds(4.0), [0, 10, 30, 50, 70, 90, 110, 120]);
    }
}
