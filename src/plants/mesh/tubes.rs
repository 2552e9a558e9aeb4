//! Wood as closed tubes, and grass as ribbons.
//!
//! A tube runs on through each fork into the child that carries most, so a limb is one smooth surface. The other
//! children start on its axis, inside it. One tolerance decides which tubes there are, where they have rings, and how
//! many sides those have.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;

use super::PlantMeshes;
use crate::drawing::heading;
use crate::mesh::Mesh;
use crate::plants::body::{Body, PartShape};
use crate::plants::style::Ends;

/// The triangles of the simplest tube.
pub const FEWEST: usize = 12;
const SIDES: (f32, f32) = (3.0, 20.0);
/// How far a tube's axis and its surface may stray, as shares of the tolerance. The eye minds corners on a trunk most.
pub const AXIS_SHARE: f32 = 0.5;
const SURFACE_SHARE: f32 = 0.08;
/// The finest and the coarsest tolerance, as shares of the plant's size.
const TOLERANCES: (f32, f32) = (3e-4, 10.0);
/// The cosine of the sharpest bend that one tube takes.
const SHARPEST_BEND: f32 = -0.3;
/// The height of a round end, in radii.
const CAP_HEIGHT: f32 = 0.7;
/// On a bare plant the twigs that are left stand for those that are not, so they are at least this share of the
/// tolerance in radius, up to this share of the plant's size.
const THINNEST_BARE_TWIG: (f32, f32) = (0.12, 0.004);

/// A tube of fewer sides has no collar. One is this many times as wide as its tube, and as long as so many of that tube's radii.
const COLLARED_SIDES: usize = 5;
const COLLAR: (f32, f32) = (1.55, 2.5);
/// The bark's texture against its width, and how often it goes round the trunk.
pub const BARK_LENGTH: u32 = 2;
const BARK_REPEATS: f32 = 2.0;

#[derive(Clone, Copy)]
struct AxisPoint {
    point: Vec3,
    radius: f32,
    color: [u8; 4],
}

struct Tube {
    nodes: Vec<AxisPoint>,
    /// The tube and the node of it that it starts at.
    parent: Option<(usize, usize)>,
    /// The area that it and all that it carries show from the side.
    area: f32,
    section: CrossSection,
}

#[derive(Clone, Copy)]
enum CrossSection {
    Round(Ends),
    /// With its normal.
    Flat(Vec3),
}

/// Each after its parent.
pub struct Tubes {
    tubes: Vec<Tube>,
    /// For each part of the body, the tube that it is in and its node there.
    ends: Vec<Option<(usize, usize)>>,
    size: f32,
    greatest_area: f32,
    /// Then it has texture coordinates and collars, and no ribbons.
    is_textured: bool,
}

impl Tubes {
    /// `is_rooted` carries the trunk on into the ground.
    pub fn new(body: &Body, size: f32, is_rooted: bool) -> Self {
        let poses = &body.poses.end;
        let link = |index: usize| match body.parts[index].shape {
            PartShape::Tube { ends, follows } => Some((CrossSection::Round(ends), follows)),
            PartShape::Ribbon { follows } => Some((CrossSection::Flat(poses[index].normal), follows)),
            _ => None,
        };
        let way = |index: usize| poses[index].tip - poses[index].base;
        let own_area = |index: usize| way(index).length() * (poses[index].radii[0] + poses[index].radii[1]);
        // For each part, the area that it carries, and the child that carries its tube on.
        let (mut areas, mut heirs) = (vec![0.0; poses.len()], vec![None::<usize>; poses.len()]);
        for index in (0..poses.len()).rev() {
            let Some((_, follows)) = link(index) else { continue };
            areas[index] += own_area(index);
            let Some(parent) = follows.map(|parent| parent as usize) else { continue };
            areas[parent] += areas[index];
            let is_smooth = way(index).normalize_or_zero().dot(way(parent).normalize_or_zero()) > SHARPEST_BEND;
            if is_smooth && heirs[parent].is_none_or(|heir| areas[heir] < areas[index]) {
                heirs[parent] = Some(index);
            }
        }
        let (mut tubes, mut ends) = (Vec::<Tube>::new(), vec![None::<(usize, usize)>; poses.len()]);
        for (index, pose) in poses.iter().enumerate() {
            let Some((section, follows)) = link(index).filter(|_| own_area(index) > 0.0) else { continue };
            let follows = follows.map(|parent| parent as usize);
            let parent = follows.and_then(|parent| ends[parent]);
            let tube = match parent {
                Some((tube, _)) if follows.is_some_and(|parent| heirs[parent] == Some(index)) => tube,
                _ => {
                    let start = AxisPoint { point: pose.base, radius: pose.radii[0], color: pose.color };
                    tubes.push(Tube { nodes: vec![start], parent, area: areas[index], section });
                    tubes.len() - 1
                }
            };
            tubes[tube].nodes.push(AxisPoint { point: pose.tip, radius: pose.radii[1], color: pose.color });
            ends[index] = Some((tube, tubes[tube].nodes.len() - 1));
        }
        let greatest_area = tubes.iter().map(|tube| tube.area).fold(0.0, f32::max);
        if let Some(trunk) = tubes.iter_mut().find(|tube| is_rooted && tube.area == greatest_area) {
            trunk.nodes[0].point = Vec3::ZERO;
        }
        Self { tubes, ends, size, greatest_area, is_textured: false }
    }

    pub fn textured(self) -> Self {
        Self { is_textured: true, ..self }
    }

    /// The points of the trunk's axis, each with its radius.
    pub fn trunk(&self) -> Vec<(Vec3, f32)> {
        let trunk = self.kept(f32::MAX).map(|(_, tube)| tube);
        trunk
            .flat_map(|tube| {
                tube.rings(0.02 * self.size).into_iter().map(|at| (tube.nodes[at].point, tube.nodes[at].radius))
            })
            .collect()
    }

    /// For each part of the body, whether the mesh has it.
    pub fn holds(&self, tolerance: f32) -> Vec<bool> {
        let mut is_kept = vec![false; self.tubes.len()];
        self.kept(tolerance).for_each(|(index, _)| is_kept[index] = true);
        self.ends.iter().map(|end| end.is_some_and(|(tube, _)| is_kept[tube])).collect()
    }

    fn has_collar(&self, tube: &Tube, tolerance: f32) -> bool {
        self.is_textured && tube.parent.is_some() && tube.sides(tolerance) >= COLLARED_SIDES
    }

    fn triangles(&self, tube: &Tube, tolerance: f32) -> usize {
        tube.triangles(tolerance) + if self.has_collar(tube, tolerance) { 4 * tube.sides(tolerance) } else { 0 }
    }

    /// A parent carries more area than its children, so none of these lacks its parent.
    fn kept(&self, tolerance: f32) -> impl Iterator<Item = (usize, &Tube)> {
        let first = self.tubes.iter().position(|tube| tube.area == self.greatest_area);
        self.tubes
            .iter()
            .enumerate()
            .filter(move |(index, tube)| tube.area > tolerance * tolerance || Some(*index) == first)
            .filter(|(_, tube)| !self.is_textured || matches!(tube.section, CrossSection::Round(_)))
    }

    /// The finest tolerance that takes at most `budget` triangles.
    pub fn tolerance_for(&self, budget: usize) -> f32 {
        const HALVINGS: u32 = 14;
        let fits = |tolerance| {
            self.kept(tolerance)
                .try_fold(0, |sum, (_, tube)| Some(sum + self.triangles(tube, tolerance)).filter(|&sum| sum <= budget))
                .is_some()
        };
        let (mut fine, mut coarse) = (TOLERANCES.0 * self.size, TOLERANCES.1 * self.size);
        if fits(fine) {
            return fine;
        }
        for _ in 0..HALVINGS {
            crate::platform::yield_now();
            let middle = fine.sqrt() * coarse.sqrt();
            *if fits(middle) { &mut coarse } else { &mut fine } = middle;
        }
        coarse
    }

    pub fn add(&self, tolerance: f32, is_bare: bool, meshes: &mut PlantMeshes) {
        let is_thinned = is_bare && self.kept(tolerance).count() < self.tubes.len();
        let thinnest =
            if is_thinned { (THINNEST_BARE_TWIG.0 * tolerance).min(THINNEST_BARE_TWIG.1 * self.size) } else { 0.0 };
        // For each tube, its rings with the index of each one's node.
        let mut built: Vec<Vec<(usize, AxisPoint)>> = vec![Vec::new(); self.tubes.len()];
        let thickest = self.tubes.iter().map(|tube| tube.nodes[0].radius).fold(0.0, f32::max);
        for (index, tube) in self.kept(tolerance) {
            let ring = |at: usize| (at, AxisPoint { radius: tube.nodes[at].radius.max(thinnest), ..tube.nodes[at] });
            let mut rings: Vec<_> = tube.rings(tolerance).into_iter().map(ring).collect();
            // The parent's axis has been straightened, and the fork must stay on it.
            if let Some(fork) =
                tube.parent.and_then(|(parent, at)| nearest_on_axis(&built[parent], at, tube.nodes[0].point))
            {
                rings[0].1.point = fork;
            }
            let mut nodes: Vec<_> = rings.iter().map(|(_, node)| *node).collect();
            if let Some((parent, at)) = tube.parent.filter(|_| self.has_collar(tube, tolerance)) {
                add_collar(&mut nodes, &self.tubes[parent].nodes[at.saturating_sub(1)..=at]);
            }
            let repeats = self.is_textured.then(|| (BARK_REPEATS * tube.nodes[0].radius / thickest).round().max(1.0));
            match tube.section {
                CrossSection::Round(ends) => add_round(
                    &nodes,
                    tube.sides(tolerance),
                    ends,
                    tube.ends_in_a_point(tolerance),
                    repeats,
                    &mut meshes.wood,
                ),
                CrossSection::Flat(normal) => add_flat(&nodes, normal, &mut meshes.foliage),
            }
            built[index] = rings;
        }
    }
}

/// Swells a branch where it comes out of its parent, whose nodes up to the fork are given.
fn add_collar(nodes: &mut Vec<AxisPoint>, parent: &[AxisPoint]) {
    let (&[first, next, ..], [before, .., fork]) = (&nodes[..], parent) else { return };
    let (way, length) = (next.point - first.point).normalize_and_length();
    let surface = fork.radius / way.cross((fork.point - before.point).normalize_or_zero()).length().max(0.5);
    let widest = (COLLAR.0 * first.radius).min(0.92 * fork.radius).max(first.radius);
    let at = |distance: f32| {
        let share = distance / length.max(f32::MIN_POSITIVE);
        AxisPoint { point: first.point.lerp(next.point, share), radius: first.radius.lerp(next.radius, share), ..first }
    };
    let (rim, end) = (at((0.8 * surface).min(0.4 * length)), at((surface + COLLAR.1 * first.radius).min(0.8 * length)));
    nodes.splice(
        ..1,
        [AxisPoint { radius: widest, ..first }, AxisPoint { radius: widest.lerp(rim.radius, 0.15), ..rim }, end],
    );
}

pub fn nearest_on_segment(from: Vec3, to: Vec3, point: Vec3) -> (Vec3, f32) {
    let along = ((point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
    (from.lerp(to, along), along)
}

/// The point nearest to `point` on the stretch between two rings that stands for node `at`.
fn nearest_on_axis(rings: &[(usize, AxisPoint)], at: usize, point: Vec3) -> Option<Vec3> {
    let after = rings.partition_point(|(own, _)| *own < at).max(1);
    Some(nearest_on_segment(rings.get(after - 1)?.1.point, rings.get(after)?.1.point, point).0)
}

impl Tube {
    /// The nodes that it needs to keep its course and its girth, by the method of Douglas and Peucker.
    fn rings(&self, tolerance: f32) -> Vec<usize> {
        /// A long, even zigzag is split in the middle of its worst stretch, or the work would be quadratic.
        const LONGEST_SEARCH: usize = 256;
        let (mut rings, mut waiting) = (vec![0], vec![self.nodes.len() - 1]);
        while let Some(&last) = waiting.last() {
            let first = rings[rings.len() - 1];
            let (from, to) = (self.nodes[first], self.nodes[last]);
            let stray = |at: usize| {
                let (on_axis, along) = nearest_on_segment(from.point, to.point, self.nodes[at].point);
                on_axis.distance(self.nodes[at].point)
                    + (from.radius.lerp(to.radius, along) - self.nodes[at].radius).abs()
            };
            let worst = (first + 1..last).map(|at| (stray(at), at)).max_by(|a, b| a.0.total_cmp(&b.0));
            match worst.filter(|(stray, _)| *stray > tolerance * AXIS_SHARE) {
                Some(_) if last - first > LONGEST_SEARCH => waiting.push(first.midpoint(last)),
                Some((_, at)) => waiting.push(at),
                None => rings.extend(waiting.pop()),
            }
        }
        rings
    }

    /// A polygon of n sides is within r·π²/2n² of its circle.
    fn sides(&self, tolerance: f32) -> usize {
        (PI * (self.nodes[0].radius / (2.0 * tolerance * SURFACE_SHARE)).sqrt()).ceil().clamp(SIDES.0, SIDES.1) as usize
    }

    fn ends_in_a_point(&self, tolerance: f32) -> bool {
        self.nodes[self.nodes.len() - 1].radius < tolerance * AXIS_SHARE / 2.0
    }

    fn triangles(&self, tolerance: f32) -> usize {
        let rings = self.rings(tolerance).len();
        match self.section {
            CrossSection::Round(_) => {
                2 * self.sides(tolerance) * (rings - usize::from(self.ends_in_a_point(tolerance)))
            }
            CrossSection::Flat(_) => 2 * (rings - 1),
        }
    }
}

/// The directions into and out of each node.
fn directions(nodes: &[AxisPoint]) -> impl Iterator<Item = (Vec3, Vec3)> {
    let way = |to: usize| (nodes[to].point - nodes[to - 1].point).normalize_or(Vec3::Y);
    (0..nodes.len()).map(move |at| (way(at.max(1)), way((at + 1).min(nodes.len() - 1))))
}

/// With `repeats`, a texture goes round it so many times.
fn add_round(
    nodes: &[AxisPoint],
    sides: usize,
    ends: Ends,
    ends_in_a_point: bool,
    repeats: Option<f32>,
    mesh: &mut Mesh,
) {
    /// The most that a ring is drawn out to keep the tube's girth through a bend.
    const LONGEST_MITRE: f32 = 1.5;
    let cap = if ends == Ends::Round { CAP_HEIGHT } else { 0.0 };
    let (mut across, mut before) = (Vec3::ZERO, Vec::new());
    let mut along = 0.0;
    // For the vertex that was added last.
    let map = |mesh: &mut Mesh, around: f32, along: f32, axis: Vec3| {
        if let (Some(repeats), Some(&normal)) = (repeats, mesh.normals.last()) {
            mesh.uvs.push(Vec2::new(around, -along) * repeats);
            mesh.tangents.push(
                axis.cross(normal).try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector()).extend(1.0),
            );
        }
    };
    for (at, (node, (incoming, outgoing))) in nodes.iter().zip(directions(nodes)).enumerate() {
        let (axis, is_last) = ((incoming + outgoing).normalize_or(outgoing), at + 1 == nodes.len());
        if at == 0 {
            before = vec![mesh.vertex(node.point - axis * node.radius * cap, -axis, node.color)];
            map(mesh, 0.5, 0.0, axis);
        } else {
            // The grain gets finer as the tube narrows, but not without end.
            let girth = TAU * node.radius.midpoint(nodes[at - 1].radius).max(0.4 * nodes[0].radius);
            along += node.point.distance(nodes[at - 1].point) / (girth * BARK_LENGTH as f32).max(f32::MIN_POSITIVE);
        }
        if !(is_last && ends_in_a_point) {
            // Carried from ring to ring, so that the tube does not twist.
            across =
                across.reject_from_normalized(axis).try_normalize().unwrap_or_else(|| axis.any_orthonormal_vector());
            let (bend, mitre) =
                ((outgoing - incoming).normalize_or_zero(), axis.dot(outgoing).abs().recip().min(LONGEST_MITRE) - 1.0);
            let vertex = |side: usize| {
                let turn = heading(TAU * (side % sides) as f32 / sides as f32);
                let out = across * turn.x + axis.cross(across) * turn.y;
                let index =
                    mesh.vertex(node.point + (out + bend * bend.dot(out) * mitre) * node.radius, out, node.color);
                map(mesh, side as f32 / sides as f32, along, axis);
                index
            };
            // A texture needs a seam.
            let mut ring: Vec<_> = (0..sides + usize::from(repeats.is_some())).map(vertex).collect();
            ring.resize(sides + 1, ring[0]);
            mesh.strip(&before, &ring);
            before = ring;
        }
        if is_last {
            let apex = mesh.vertex(node.point + axis * node.radius * cap, axis, node.color);
            map(mesh, 0.5, along, axis);
            mesh.strip(&before, &[apex]);
        }
    }
}

fn add_flat(nodes: &[AxisPoint], normal: Vec3, mesh: &mut Mesh) {
    let mut before = None::<[u32; 2]>;
    for (node, (incoming, outgoing)) in nodes.iter().zip(directions(nodes)) {
        let axis = (incoming + outgoing).normalize_or(outgoing);
        let right = Vec3::Y.cross(normal).reject_from_normalized(axis).normalize_or(Vec3::X);
        let row =
            [-1.0, 1.0].map(|side| mesh.vertex(node.point + right * side * node.radius, right.cross(axis), node.color));
        if let Some(before) = before.replace(row) {
            mesh.strip(&before, &row);
        }
    }
}
