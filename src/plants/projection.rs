//! The one place where a plant becomes flat: it is turned to its viewpoint, lit, sorted by depth and made into marks.

use std::sync::{Arc, OnceLock};

use bevy::math::Affine2;
use bevy::prelude::*;
use rayon::prelude::*;

use super::anatomy::{anatomy, trunk_radii};
use super::body::{Body, FilledPolygon, Part, PartPose, PartShape, PlantContext, Poses, Tissue, Wood, area_vector};
use super::lighting::{Lighting, PlantLight};
use super::style::Ends;
use crate::drawing::{
    Anatomy, Color, Fill, Gradient, Item, Mark, MarkBatch, Marks, Primitive, Shape, Sway, smoothstep,
};
use crate::world::Viewpoint;

/// Blades are curved, so edge-on they keep this share of their width: leaves, and petals.
pub const LEAF_CURL: f32 = 0.5;
pub const PETAL_CURL: f32 = 0.35;
/// A marking fades out over this cosine as it turns away round its limb.
const MARKING_FADE: f32 = 0.3;
/// The height of a flower's heart, against its radius.
pub const DOME_HEIGHT: f32 = 0.8;
/// The fewest marks that are worth a thread.
const MARKS_PER_THREAD: usize = 1 << 13;

/// A plant from one viewpoint, back to front.
pub struct Projected(Vec<DepthRun>);

enum DepthRun {
    Marks(Arc<Marks>),
    Polygons(PolygonRun),
}

/// Polygons of one colour that follow each other in depth.
struct PolygonRun {
    outlines: Vec<Poses<Vec<Vec2>>>,
    colors: Poses<[u8; 4]>,
    finished: OnceLock<Arc<Shape>>,
}

impl Projected {
    /// Its items at `blend` of the way through the step.
    pub fn items(&self, blend: f32, transform: Affine2) -> impl Iterator<Item = Item> {
        self.0.iter().map(move |run| match run {
            DepthRun::Marks(marks) => Item::Marks(MarkBatch { blend, transform, ..MarkBatch::new(marks.clone()) }),
            DepthRun::Polygons(run) => {
                let shape = || Shape::new(run.outlines.iter().map(|outline| contour(outline, blend)).collect());
                let shape = if blend < 1.0 { shape() } else { run.finished.get_or_init(shape).clone() };
                let color = Color::from_bytes(*run.colors.start()).mix(Color::from_bytes(run.colors.end), blend);
                Item::Fill(Fill { shape, transform, paint: Gradient::plain(color) })
            }
        })
    }
}

/// Anticlockwise, or else two that overlap would cancel.
fn contour(outline: &Poses<Vec<Vec2>>, blend: f32) -> Vec<Vec2> {
    let mut points: Vec<_> =
        outline.start().iter().zip(&outline.end).map(|(start, end)| start.lerp(*end, blend)).collect();
    let area: f32 = points.windows(2).map(|edge| (edge[0] - points[0]).perp_dot(edge[1] - points[0])).sum();
    if area < 0.0 {
        points.reverse();
    }
    points
}

fn marks_of(anatomy: Option<Anatomy>, poses: Poses<Vec<Mark>>) -> DepthRun {
    let mut marks = Marks::new(poses.start.unwrap_or_default(), poses.end);
    marks.anatomy = anatomy;
    DepthRun::Marks(Arc::new(marks))
}

/// Depths with their indices, back to front; equal ones keep their order.
fn sorted(mut depths: Vec<(f32, u32)>) -> Vec<(f32, u32)> {
    let key = |&(depth, index): &(f32, u32)| {
        // Adding 0 makes a negative zero positive, so that the two are equal.
        let bits = (depth + 0.0).to_bits();
        // Whole numbers compare faster, and these are in the order of the floats.
        u64::from(bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)) << 32 | u64::from(index)
    };
    let mut keys: Vec<_> = depths.iter().map(key).collect();
    keys.sort_unstable();
    for (entry, key) in depths.iter_mut().zip(keys) {
        let bits = (key >> 32) as u32;
        *entry = (f32::from_bits(bits ^ ((!bits as i32 >> 31) as u32 | 1 << 31)), key as u32);
    }
    depths
}

/// The short path for a plant of plain lines, which needs no body.
pub fn project_lines(plant: &PlantContext, viewpoint: Viewpoint) -> Projected {
    let (wood, skeleton, to_view) = (Wood::new(plant), plant.skeleton, viewpoint.to_view());
    let (count, is_turned) = (skeleton.limbs.len() as u32, to_view != Mat3::IDENTITY);
    let shown = || (0..count).filter(|&index| wood.shows(index));
    let is_one_color = plant.style.color.len() == 1 && plant.style.palette.is_empty();
    let order: Option<Vec<u32>> = if !is_one_color && (is_turned || !plant.poses.end.is_flat) {
        let depths = shown().map(|index| ((to_view * skeleton.tip(index)).z, index));
        Some(sorted(depths.collect()).into_iter().map(|(_, index)| index).collect())
    } else {
        skeleton.any_limb(|index| !wood.shows(index)).then(|| shown().collect())
    };
    let primitive = tube_primitive(plant.style.ends);
    Projected(vec![marks_of(
        None,
        plant.poses.map(|pose| {
            let line = |place: usize| {
                let index = order.as_ref().map_or(place as u32, |order| order[place]);
                let ends = [skeleton.limbs[index as usize].parent, index].map(|end| pose.tip(skeleton, end));
                let [a, b] = ends.map(|end| if is_turned { to_view * end } else { end }.truncate());
                Mark {
                    flex: ends.map(|end| pose.flex_at(end)),
                    ..Mark::new(primitive, a, b, [wood.plain_radius(pose, index); 2], wood.color(index))
                }
            };
            (0..order.as_ref().map_or(count as usize, Vec::len))
                .into_par_iter()
                .with_min_len(MARKS_PER_THREAD)
                .map(line)
                .collect()
        }),
    )])
}

fn tube_primitive(ends: Ends) -> Primitive {
    if ends == Ends::Flat { Primitive::Bar } else { Primitive::Stroke }
}

/// `size` is the grown plant's.
pub fn project(body: &Body, size: f32, viewpoint: Viewpoint, light: Option<PlantLight>) -> Projected {
    let lighting = light.map(|light| Lighting::of_poses(light, body, viewpoint));
    let lighting = lighting.as_ref().map_or(Poses::still(None), |lighting| lighting.map(Some));
    let camera =
        OrthographicView { to_view: viewpoint.to_view(), sways_by_place: (!body.polygons.is_empty()).then_some(size) };
    let towards_viewer = camera.to_view.row(2);
    let depths = (0..).zip(body.parts.iter().zip(&body.poses.end)).filter_map(|(index, (part, pose))| {
        let (stacking, facing) = (part.stacking, pose.normal.dot(towards_viewer));
        let depth = stacking.anchor.dot(towards_viewer) + stacking.bias + stacking.layer * facing.signum();
        (part.shape != PartShape::Marking || facing > 0.0).then_some((depth, index))
    });
    let order = sorted(depths.collect());
    crate::platform::yield_now();
    // Made in the body's own order, in which neighbours in memory are neighbours in space.
    let unsorted: Poses<Vec<Mark>> = body.poses.zip(&lighting, |poses, lighting| {
        let parts = body.parts.par_iter().zip(poses).with_min_len(MARKS_PER_THREAD);
        parts.map(|(part, pose)| camera.mark(part, pose, *lighting)).collect()
    });
    let trunk = light.filter(|light| light.is_line_art).map(|_| trunk_radii(body));
    let marks = |order: &[(f32, u32)]| {
        let anatomy = trunk.map(|trunk| anatomy(body, order, &lighting, size, trunk));
        marks_of(anatomy, unsorted.map(|marks| order.iter().map(|&(_, index)| marks[index as usize]).collect()))
    };

    let mut polygons: Vec<_> = body
        .polygons
        .iter()
        .map(|polygon| (polygon.anchor.dot(towards_viewer) + 0.0, camera.polygon(polygon, &lighting)))
        .collect();
    polygons.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.colors.end.cmp(&b.1.colors.end)));
    let (mut runs, mut rest) = (Vec::new(), &order[..]);
    for (depth, polygon) in polygons {
        let behind;
        (behind, rest) = rest.split_at(rest.partition_point(|(own, _)| *own < depth));
        if !behind.is_empty() {
            runs.push(marks(behind));
        }
        match runs.last_mut() {
            Some(DepthRun::Polygons(run)) if run.colors == polygon.colors => run.outlines.extend(polygon.outlines),
            _ => runs.push(DepthRun::Polygons(polygon)),
        }
    }
    runs.push(marks(rest));
    Projected(runs)
}

/// An orthographic view of a plant.
struct OrthographicView {
    to_view: Mat3,
    /// The plant's size, if it has polygons. Wind moves those by their place in the picture, so all else must go by it too.
    sways_by_place: Option<f32>,
}

impl OrthographicView {
    fn polygon(&self, polygon: &FilledPolygon, lighting: &Poses<Option<&Lighting>>) -> PolygonRun {
        let outline =
            polygon.corners.map(|corners| corners.iter().map(|&corner| (self.to_view * corner).truncate()).collect());
        // One that shrinks away has no normal at the end.
        let normal = (area_vector(&polygon.corners.end) + area_vector(polygon.corners.start())).normalize_or(Vec3::Z);
        let color = |lighting: &Option<&Lighting>, &color: &Color| {
            lighting.map_or(color, |lighting| lighting.leaf_color(color, polygon.anchor, normal)).to_bytes()
        };
        PolygonRun { outlines: vec![outline], colors: lighting.zip(&polygon.colors, color), finished: OnceLock::new() }
    }

    #[inline]
    fn mark(&self, part: &Part, pose: &PartPose, lighting: Option<&Lighting>) -> Mark {
        let (color, side_light) =
            lighting.map_or((pose.color(), 0.0), |lighting| lighting.shade(part.tissue, part.shape, pose));
        let (base, tip) = (self.to_view * pose.base, self.to_view * pose.tip);
        let (a, b, radius) = (base.truncate(), tip.truncate(), pose.radii[0]);
        let normal = || self.to_view * pose.normal;
        let mark = match part.shape {
            PartShape::Tube { ends, .. } => Mark::new(tube_primitive(ends), a, b, pose.radii, color),
            PartShape::Ribbon { .. } => Mark::new(Primitive::Stroke, a, b, pose.radii, color),
            PartShape::Blade(outline) | PartShape::Decal(outline) => {
                let across = normal().cross(tip - base).truncate();
                // The cosine by which its width is foreshortened, squared.
                let seen = (b - a).perp_dot(across).powi(2)
                    / (a.distance_squared(b) * base.distance_squared(tip)).max(f32::MIN_POSITIVE);
                let curl = if part.tissue == Tissue::Flower { PETAL_CURL } else { LEAF_CURL };
                Mark::outline(outline, a, b, radius * (curl * curl + (1.0 - curl * curl) * seen.min(1.0)).sqrt(), color)
            }
            PartShape::Marking => Mark::outline(
                Primitive::Lance,
                a,
                b,
                radius,
                color.with_alpha(color.a * smoothstep(0.0, MARKING_FADE, normal().z)),
            ),
            PartShape::Sphere => Mark::disc(a, radius, color),
            PartShape::Dome => {
                let (aside, rim) = (normal().truncate(), normal().z.abs());
                let way = aside.normalize_or(Vec2::Y) * radius;
                Mark::outline(Primitive::Oval, a - way * rim, a + way * rim.max(DOME_HEIGHT), radius, color)
            }
            PartShape::Ring => Mark::new(Primitive::Ring, a, a, pose.radii, color),
        };
        let flex = self
            .sways_by_place
            .map_or(pose.flex, |size| [a, b].map(|end| Sway::flex_at((end / size).length_squared())));
        Mark { side_light: (side_light * f32::from(i8::MAX)) as i8, flex, ..mark }
    }
}
