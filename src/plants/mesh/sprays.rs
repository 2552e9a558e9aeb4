//! Parts a plant's leaves, flowers and twigs into sprays, and puts each on up to three crossed cards.
//!
//! Where there are few sprays, each has pictures of its own. Where there are many, a few typical ones stand for the rest.

use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use bevy::prelude::*;

use super::StillPlant;
use super::cards::{self, Card};
use super::crown::Crown;
use crate::drawing::Color;
use crate::mesh::{Mesh, SurfaceKind, TexturedMesh};
use crate::plants::body::{Body, FilledPolygon, Part, PartPose, PartShape, Tissue, area_vector};

/// The most that one spray takes.
pub const TRIANGLES: usize = 6;
/// The most sprays that each have their own pictures, and how many stand for more than twice that.
const MOST_UNIQUE: usize = 64;
const TYPICAL: usize = 8;
/// A typical spray has at least about this many pieces.
const FEWEST_PIECES: usize = 16;
/// A card is left out if it has less than this share of the area of its spray's largest.
const LEAST_CARD: f32 = 0.4;
/// A typical spray is painted this much lighter, since vertex colours can only darken it.
const HEADROOM: f32 = 1.12;

/// A leaf, a flower, a limb or a polygon. It is never parted.
pub struct Piece {
    parts: Range<usize>,
    polygon: Option<usize>,
    pub is_wood: bool,
    /// These are weighted by the area.
    pub area: f32,
    pub center: Vec3,
    covariance: Mat3,
    color: Vec3,
}

fn outer(vector: Vec3) -> Mat3 {
    Mat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

fn rgb(color: Color) -> Vec3 {
    Vec3::new(color.r, color.g, color.b)
}

/// The vertex colour that turns a `painted` colour into the `wanted` one, under so much light.
pub fn tint(wanted: Color, painted: Color, light: f32) -> [u8; 4] {
    let Vec3 { x: r, y: g, z: b } = (rgb(wanted) + 0.01) / (rgb(painted) + 0.01) * light;
    Color { r, g, b, a: 1.0 }.to_bytes()
}

impl Piece {
    /// From samples: each an area, a place, a covariance about that, and a colour.
    fn sum(samples: impl Iterator<Item = (f32, Vec3, Mat3, Vec3)> + Clone) -> Self {
        let (area, center, color) =
            samples.clone().fold((0.0, Vec3::ZERO, Vec3::ZERO), |sum, (area, place, _, color)| {
                (sum.0 + area, sum.1 + place * area, sum.2 + color * area)
            });
        let center = center / area;
        let covariance = samples.map(|(share, place, own, _)| (own + outer(place - center)) * (share / area)).sum();
        Self { parts: 0..0, polygon: None, is_wood: false, area, center, covariance, color: color / area }
    }

    fn of_all(pieces: &[&Self]) -> Self {
        Self::sum(pieces.iter().map(|own| (own.area, own.center, own.covariance, own.color)))
    }

    pub fn is_among(&self, parts: &[bool]) -> bool {
        !self.parts.is_empty() && parts[self.parts.clone()].iter().all(|is_held| *is_held)
    }

    pub fn parts<'a>(&self, body: &'a Body) -> impl Iterator<Item = (&'a Part, &'a PartPose)> + Clone + use<'a> {
        body.parts[self.parts.clone()].iter().zip(&body.poses.end[self.parts.clone()])
    }

    pub fn polygon<'a>(&self, body: &'a Body) -> Option<&'a FilledPolygon> {
        self.polygon.map(|index| &body.polygons[index])
    }

    /// Balls that hold it between them.
    pub fn points<'a>(&self, body: &'a Body) -> impl Iterator<Item = (Vec3, f32)> + use<'a> {
        let corners =
            self.polygon(body).into_iter().flat_map(|polygon| &polygon.corners.end).map(|&corner| (corner, 0.0));
        let of_part = |(part, pose): (&Part, &PartPose)| {
            let (radius, is_tube) =
                (pose.radii[0], matches!(part.shape, PartShape::Tube { .. } | PartShape::Ribbon { .. }));
            let end = if is_tube { radius } else { radius / 2.0 };
            [(pose.base, end), (pose.base.midpoint(pose.tip), radius), (pose.tip, end)]
        };
        self.parts(body).flat_map(of_part).chain(corners)
    }

    /// Its principal axes, from the longest.
    fn axes(&self) -> Mat3 {
        let matrix = self.covariance / self.variance().max(f32::MIN_POSITIVE);
        let strongest = |beside: Vec3, start: Vec3| {
            (0..12)
                .fold(start, |axis, _| (matrix * axis + axis * 1e-3).reject_from_normalized(beside).normalize_or(axis))
        };
        let first = strongest(Vec3::ZERO, Vec3::new(0.48, 0.8, 0.36));
        let second = strongest(first, first.any_orthonormal_vector());
        Mat3::from_cols(first, second, first.cross(second))
    }

    fn variance(&self) -> f32 {
        self.covariance.x_axis.x + self.covariance.y_axis.y + self.covariance.z_axis.z
    }
}

pub fn pieces(body: &Body) -> Vec<Piece> {
    let sample = |(part, pose): (&Part, &PartPose)| {
        let (way, radius) = (pose.tip - pose.base, pose.radii[0].midpoint(pose.radii[1]));
        let area =
            if matches!(part.shape, PartShape::Decal(_)) { 0.0 } else { 1.5 * radius * way.length().max(2.0 * radius) };
        let across = match part.shape {
            PartShape::Blade(_) => outer(pose.normal.cross(way).normalize_or_zero() * radius),
            _ => Mat3::IDENTITY * (radius * radius),
        };
        (area, pose.base + way / 2.0, outer(way) / 14.0 + across / 4.0, rgb(pose.color()))
    };
    let (mut pieces, mut first) = (Vec::new(), 0);
    for run in body.parts.chunk_by(|a, b| (a.organ, a.limb) == (b.organ, b.limb)) {
        let parts = first..first + run.len();
        first = parts.end;
        let has_fallen = body
            .fallen
            .get(body.fallen.partition_point(|own| own.end <= parts.start))
            .is_some_and(|own| own.start < parts.end);
        if !has_fallen {
            let own = Piece::sum(run.iter().zip(&body.poses.end[parts.clone()]).map(sample));
            pieces.push(Piece { parts, is_wood: run[0].tissue == Tissue::Wood, ..own });
        }
    }
    for (index, FilledPolygon { corners, colors, .. }) in body.polygons.iter().enumerate() {
        let area = area_vector(&corners.end).length() / (2 * corners.end.len()) as f32;
        let own = Piece::sum(corners.end.iter().map(|&corner| (area, corner, Mat3::ZERO, rgb(colors.end))));
        pieces.push(Piece { polygon: Some(index), ..own });
    }
    pieces.retain(|piece| piece.area > 0.0 && piece.covariance.is_finite());
    pieces
}

/// Halves the widest spray across its length until there are `count`. Each is a stretch of the pieces, which are reordered.
fn parted(pieces: &mut [&Piece], count: usize) -> Vec<Range<usize>> {
    let entry = |pieces: &[&Piece], own: Range<usize>| {
        let all = Piece::of_all(&pieces[own.clone()]);
        let width = if own.len() > 1 { all.variance() * all.area.sqrt().sqrt() } else { 0.0 };
        (width.max(0.0).to_bits(), own.start, own.end)
    };
    let mut sprays = BinaryHeap::from([entry(pieces, 0..pieces.len())]);
    while sprays.len() < count && sprays.peek().is_some_and(|widest| widest.0 > 0) {
        let Some((_, start, end)) = sprays.pop() else { break };
        crate::platform::yield_now();
        let (all, own) = (Piece::of_all(&pieces[start..end]), &mut pieces[start..end]);
        let axis = all.axes().x_axis;
        let along = |piece: &Piece| (piece.center - all.center).dot(axis);
        own.sort_by(|a, b| along(a).total_cmp(&along(b)));
        // The cut that leaves the least variance, which is where there is a gap.
        let gains = own[..own.len() - 1].iter().scan((0.0, 0.0), |(area, moment), piece| {
            (*area, *moment) = (*area + piece.area, *moment + piece.area * along(piece));
            Some(*moment * *moment / (*area * (all.area - *area)).max(1e-4 * all.area * all.area))
        });
        let middle = start + 1 + gains.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
        sprays.extend([entry(pieces, start..middle), entry(pieces, middle..end)]);
    }
    sprays.into_sorted_vec().into_iter().map(|(_, start, end)| start..end).collect()
}

struct Spray<'a> {
    pieces: &'a [&'a Piece],
    all: Piece,
    /// The first points away from the root.
    axes: Mat3,
    /// Along each, as a root mean square.
    spread: Vec3,
}

impl<'a> Spray<'a> {
    fn new(pieces: &'a [&'a Piece]) -> Self {
        let all = Piece::of_all(pieces);
        let own = all.axes();
        let (first, second) = (own.x_axis * own.x_axis.dot(all.center).signum(), own.y_axis * own.y_axis.y.signum());
        let axes = Mat3::from_cols(first, second, first.cross(second));
        let spread = Vec3::from_array(
            [0, 1, 2].map(|axis| axes.col(axis).dot(all.covariance * axes.col(axis)).max(1e-4 * all.variance()).sqrt()),
        );
        Self { pieces, all, axes, spread }
    }

    /// Sprays that are near each other in these can stand for each other.
    fn traits(&self) -> [Vec3; 3] {
        const COLOR_WEIGHT: f32 = 7.0;
        [self.spread.map(libm::logf), self.all.color * COLOR_WEIGHT, Vec3::X * libm::logf(self.all.area)]
    }

    fn color(&self) -> Color {
        Color { r: self.all.color.x, g: self.all.color.y, b: self.all.color.z, a: 1.0 }
    }

    fn axes_of(&self, [across, up]: [usize; 2]) -> Mat3 {
        Mat3::from_cols(self.axes.col(across), self.axes.col(up), self.axes.col(across).cross(self.axes.col(up)))
    }

    /// Each with the two of its axes that it spans.
    fn cards(&self, body: &Body) -> impl Iterator<Item = ([usize; 2], Card)> {
        let is_worth_it = |[across, up]: &[usize; 2]| {
            *up == 1 || self.spread[*across] * self.spread[*up] > LEAST_CARD * self.spread.x * self.spread.y
        };
        let planes = [[0, 1], [0, 2], [1, 2]].into_iter().filter(is_worth_it);
        planes.map(|plane| (plane, Card::around(body, self.pieces, self.all.center, self.axes_of(plane))))
    }

    /// The factors along its axes by which a `typical` spray comes to have about its size and its area.
    fn scales_from(&self, typical: &Self) -> Vec3 {
        const MOST_STRETCH: f32 = 1.2;
        let ratios = self.spread / typical.spread;
        let mean = (ratios.x * ratios.y).sqrt();
        (ratios / mean).clamp(Vec3::splat(MOST_STRETCH.recip()), Vec3::splat(MOST_STRETCH))
            * (mean * (self.all.area / typical.all.area).sqrt().min(mean)).sqrt()
    }
}

/// For each spray, the index of the one that stands for it, by k-means.
fn typical(sprays: &[Spray]) -> Vec<usize> {
    const ROUNDS: usize = 8;
    let traits = Vec::from_iter(sprays.iter().map(Spray::traits));
    let nearest = |among: &[[Vec3; 3]], to: &[Vec3; 3]| {
        let distances = among.iter().map(|own| (0..3).map(|which| own[which].distance_squared(to[which])).sum::<f32>());
        distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
    };
    let mut means = Vec::from_iter((0..TYPICAL).map(|index| traits[(2 * index + 1) * traits.len() / (2 * TYPICAL)]));
    for _ in 0..ROUNDS {
        let mut sums = vec![([Vec3::ZERO; 3], 0.0); TYPICAL];
        for own in &traits {
            let (sum, count) = &mut sums[nearest(&means, own)];
            (*sum, *count) = ([0, 1, 2].map(|which| sum[which] + own[which]), *count + 1.0);
        }
        means =
            sums.into_iter().filter(|(_, count)| *count > 0.0).map(|(sum, count)| sum.map(|own| own / count)).collect();
    }
    let chosen = Vec::from_iter(means.iter().map(|mean| nearest(&traits, mean)));
    traits.iter().map(|own| chosen[nearest(&means, own)]).collect()
}

/// In at most `budget` triangles, with a texture of this `side`.
pub fn on_cards(
    plant: &StillPlant,
    crown: &Crown,
    mut pieces: Vec<&Piece>,
    budget: usize,
    side: u32,
) -> Option<TexturedMesh> {
    if pieces.is_empty() || budget < TRIANGLES {
        return None;
    }
    let many = (budget / TRIANGLES).min(pieces.len() / FEWEST_PIECES);
    let is_shared = many > 2 * MOST_UNIQUE && !plant.body.is_herb;
    // Engines turn the normals round on the back of a card. In a crown that passes for shade, but not on a few large leaves.
    let has_backs = plant.body.is_herb && budget >= 2 * TRIANGLES;
    let few = MOST_UNIQUE.min(budget / (TRIANGLES << u32::from(has_backs)));
    let stretches = parted(&mut pieces, if is_shared { many } else { few });
    let sprays = Vec::from_iter(stretches.into_iter().map(|own| Spray::new(&pieces[own])));
    let (shown, headroom) = if is_shared { (typical(&sprays), HEADROOM) } else { ((0..sprays.len()).collect(), 1.0) };

    // For each spray that is painted, the planes and the indices of its pictures.
    let (mut pictures, mut painted) = (Vec::new(), vec![Vec::new(); sprays.len()]);
    for &index in &shown {
        if painted[index].is_empty() {
            for (plane, card) in sprays[index].cards(&plant.body) {
                painted[index].push((plane, pictures.len()));
                pictures.push((card, sprays[index].pieces));
            }
        }
    }
    let (color, cells) = cards::paint(plant, &pictures, side, |_| headroom);

    let mut mesh = Mesh::default();
    for (spray, &index) in sprays.iter().zip(&shown) {
        let (scales, origin) = (spray.scales_from(&sprays[index]), spray.all.center);
        for &(plane, picture) in &painted[index] {
            let (scale, area) = (Vec2::from(plane.map(|axis| scales[axis])), pictures[picture].0.area);
            let card = Card {
                origin,
                axes: spray.axes_of(plane),
                area: Rect { min: area.min * scale, max: area.max * scale },
            };
            let vertex = |point: Vec3, corner: Vec2| {
                // The leaves lie well within the corners.
                let within = origin.lerp(point, 0.7);
                let color = tint(spray.color(), sprays[index].color(), crown.light_at(within) / headroom);
                (crown.normal_at(within), color, crown.wind_at(point, corner.x > 0.5))
            };
            let sides = if has_backs { &card.both_sides()[..] } else { &[(card, crown.normal_at(origin))] };
            sides.iter().for_each(|(card, face)| card.add_to(&mut mesh, cells[picture], *face, vertex));
        }
    }
    Some(TexturedMesh { kind: SurfaceKind::Foliage, mesh, color: Arc::new(color), normal_map: None })
}
