//! Cards: rectangles that show a picture of some pieces of a plant.

use bevy::math::Affine2;
use bevy::prelude::*;
use rayon::prelude::*;

use super::StillPlant;
use super::sprays::Piece;
use crate::drawing::{Color, DrawLayer, Drawing, Raster, View};
use crate::mesh::{Mesh, Texture};
use crate::paint::pixels;
use crate::plants::body::{Body, FilledPolygon, Part, PartPose, PartShape, Poses, Stacking};
use crate::plants::projection::project;
use crate::random::Key;
use crate::world::Viewpoint;

/// The clear texels around each picture.
const MARGIN: f32 = 2.0;
/// In texels. A twig of a smaller radius would be masked away, so fewer are drawn, and wider.
const THINNEST: f32 = 0.4;

/// Mipmaps turn sparse leaves into a faint veil, so the less a picture covers, the lower its alpha is cut off.
const CUTOFF_PER_COVERAGE: f32 = 1.2;
const CUTOFFS: (f32, f32) = (0.2, 0.5);

#[derive(Clone, Copy)]
pub struct Card {
    pub origin: Vec3,
    /// To the right in its picture, up, and towards the viewer.
    pub axes: Mat3,
    /// Along the first two.
    pub area: Rect,
}

impl Card {
    /// The smallest that shows all of some pieces.
    pub fn around(body: &Body, pieces: &[&Piece], origin: Vec3, axes: Mat3) -> Self {
        let (to_card, points) = (axes.transpose(), pieces.iter().flat_map(|piece| piece.points(body)));
        let discs = points
            .map(|(point, radius)| Rect::from_center_half_size((to_card * (point - origin)).xy(), Vec2::splat(radius)));
        let area = discs.fold(Rect::EMPTY, |all, own| all.union(own));
        Self { origin, axes, area: area.inflate(0.01 * area.size().max_element()) }
    }

    /// One for each side with the way that it faces, a little apart so that a ray meets only one.
    pub fn both_sides(self) -> [(Self, Vec3); 2] {
        const APART: f32 = 0.002;
        let lifted =
            |face: Vec3| (Self { origin: self.origin + face * APART * self.area.size().max_element(), ..self }, face);
        [self.axes.z_axis, -self.axes.z_axis].map(lifted)
    }

    /// With its front on the side of `face`, and the `cell` of a texture on it. `vertex` gives a normal, a colour and wind weights
    /// for a point and its shares of the width and the height.
    pub fn add_to(
        &self,
        mesh: &mut Mesh,
        cell: Rect,
        face: Vec3,
        vertex: impl Fn(Vec3, Vec2) -> (Vec3, [u8; 4], Vec2),
    ) {
        let [a, b, c, d] = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| {
            let point = self.origin + self.axes * (self.area.min + self.area.size() * corner).extend(0.0);
            let (normal, color, wind) = vertex(point, corner);
            mesh.uvs.push(cell.min + cell.size() * corner.with_y(1.0 - corner.y));
            mesh.wind.push(wind);
            mesh.vertex(point, normal, color)
        });
        let is_seen_from_front = self.axes.x_axis.cross(self.axes.y_axis).dot(face) > 0.0;
        mesh.triangles.extend(if is_seen_from_front { [[a, b, c], [a, c, d]] } else { [[a, d, b], [b, d, c]] });
    }

    /// Some pieces in its axes, for a picture whose texels have this side.
    fn body_of(&self, body: &Body, pieces: &[&Piece], texel: f32, light: &impl Fn(Vec3) -> f32) -> Body {
        /// The factors on the colour of a blade that is seen edge-on and flat, which set it off from the next.
        const FACING: (f32, f32) = (0.8, 1.1);
        let (to_card, mut own) = (self.axes.transpose(), Body::default());
        let moved = |point: Vec3| to_card * (point - self.origin);
        for piece in pieces {
            let light = light(piece.center);
            for (part, pose) in piece.parts(body) {
                let (mut radii, normal, mut light) = (pose.radii, to_card * pose.normal, light);
                match part.shape {
                    PartShape::Tube { .. } | PartShape::Ribbon { .. } => {
                        let share = radii[0] / (THINNEST * texel);
                        if Key::new(part.organ.into()).unit() > share {
                            continue;
                        }
                        radii = radii.map(|radius| radius / share.clamp(f32::MIN_POSITIVE, 1.0));
                    }
                    PartShape::Blade(_) | PartShape::Decal(_) => light *= FACING.0.lerp(FACING.1, normal.z.abs()),
                    _ => {}
                }
                // It is seen from both sides, so a flower shows its face.
                let layer = part.stacking.layer * normal.z.signum();
                own.push(
                    Part {
                        stacking: Stacking { anchor: moved(part.stacking.anchor), layer, ..part.stacking },
                        ..*part
                    },
                    Poses::still(PartPose {
                        base: moved(pose.base),
                        tip: moved(pose.tip),
                        normal,
                        radii,
                        color: pose.color().brightened(light).to_bytes(),
                        ..*pose
                    }),
                );
            }
            own.polygons.extend(piece.polygon(body).map(|polygon| FilledPolygon {
                corners: polygon.corners.map(|corners| corners.iter().copied().map(moved).collect()),
                colors: polygon.colors.map(|color| color.brightened(light)),
                anchor: moved(polygon.anchor),
            }));
        }
        own
    }
}

/// One square texture with a picture for each card, and where in it each is. `light` is a factor on the colours at a point.
pub fn paint(
    plant: &StillPlant,
    pictures: &[(Card, &[&Piece])],
    side: u32,
    light: impl Fn(Vec3) -> f32 + Sync,
) -> (Texture, Vec<Rect>) {
    let columns = (pictures.len() as f32).sqrt().ceil() as usize;
    let (cell, size) = (side / columns as u32, UVec2::splat(side));
    let each = pictures.par_iter().enumerate().map(|(index, (card, pieces))| {
        let texel = card.area.size().max_element() / (cell as f32 - 2.0 * MARGIN);
        let corner = Vec2::new((index % columns) as f32, (index / columns) as f32) * cell as f32 + MARGIN;
        let area = Rect { min: corner / side as f32, max: (corner + card.area.size() / texel) / side as f32 };
        let (scale, foot) = ((texel * side as f32).recip(), Vec2::new(area.min.x, 1.0 - area.max.y));
        let projected =
            project(&card.body_of(&plant.body, pieces, texel, &light), plant.size, Viewpoint::default(), None);
        let transform = Affine2::from_cols(Vec2::X * scale, Vec2::Y * scale, foot - card.area.min * scale);
        (DrawLayer::new(transform, projected.items(1.0, Affine2::IDENTITY).collect()), area)
    });
    let (draw_layers, cells): (_, Vec<Rect>) = each.unzip();
    let raster = pixels::paint(&Drawing { view: View::whole(size), background: Color::CLEAR, draw_layers });
    let covered =
        raster.pixels.iter().map(|pixel| u64::from(pixel[3])).sum::<u64>() as f32 / (255 * side * side) as f32;
    let coverage = covered / cells.iter().map(|cell| cell.size().element_product()).sum::<f32>();
    let area = |is_wood: bool| {
        pictures.iter().flat_map(|own| own.1).filter(|own| own.is_wood == is_wood).map(|own| own.area).sum::<f32>()
    };
    // Twigs have been widened already.
    let cutoff = (CUTOFF_PER_COVERAGE * coverage)
        .clamp(CUTOFFS.0, CUTOFFS.1)
        .lerp(CUTOFFS.1, area(true) / (area(true) + area(false)));
    (Texture { cutoff: Some((cutoff * 100.0).round() / 100.0), ..masked(&raster, cell) }, cells)
}

/// Clear texels get the mean colour of their `cell`, or filtering would give every leaf a dark rim.
fn masked(Raster { size, pixels }: &Raster, cell: u32) -> Texture {
    let columns = size.x.div_ceil(cell);
    let cells = || (0..size.y).flat_map(|y| (0..size.x).map(move |x| (y / cell * columns + x / cell) as usize));
    let mut sums = vec![UVec4::ZERO; (columns * columns) as usize];
    cells().zip(pixels).for_each(|(cell, pixel)| sums[cell] += UVec4::from(pixel.map(u32::from)));
    let means = Vec::from_iter(
        sums.iter()
            .map(|sum| (sum.as_vec4() * 255.0 / sum.w.max(1) as f32).with_w(0.0).to_array().map(|own| own as u8)),
    );
    let texel = |(cell, &pixel): (usize, &[u8; 4])| {
        // Sixteen opacities and 64 levels a channel look no different, in a file of half the size.
        let alpha = pixel[3] / 17 * 17;
        let [r, g, b, _] = Raster::straight(pixel).map(|channel| channel & !3 | 2);
        if alpha == 0 { means[cell] } else { [r, g, b, alpha] }
    };
    Texture::new(*size, cells().zip(pixels).map(texel).collect())
}
