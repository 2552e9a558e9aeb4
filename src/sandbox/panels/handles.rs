//! The handles that move, scale, turn and orbit the selected layer on the canvas. lyon builds their shapes.

use bevy::math::Vec2;
use bevy_prototype_lyon::prelude::tess::{BuffersBuilder, StrokeTessellator, StrokeVertex, VertexBuffers};
use bevy_prototype_lyon::prelude::{LineJoin, Shape, ShapeBuilder, ShapeBuilderBase, StrokeOptions, shapes};
use egui::{Color32, CursorIcon, Mesh, Painter, Pos2, Response};

use crate::drawing::scale_of;
use crate::figures::Family;
use crate::player::Frame;
use crate::sandbox::editing::coverage::{is_surface, least_size};
use crate::sandbox::editing::keyframes::layer_path;
use crate::sandbox::intent::Intent;
use crate::sandbox::theme;
use crate::sandbox::viewport::PictureRect;
use crate::scene::{Animation, Composition};
use crate::world::{Role, Viewpoint};

/// How near the pointer must be to take a handle, in points.
const REACH: f32 = 10.0;
/// From the top of the box to the knob that turns it, in points.
const STALK_LENGTH: f32 = 24.0;
/// The degrees that a turn is rounded to, with Shift and without.
const SNAPPED_TURN: f32 = 15.0;
const FINEST_TURN: f32 = 0.1;
/// The ring around a plant's foot that orbits it: its half-width and its least half-height, in points.
const ORBIT_RING: Vec2 = Vec2::new(46.0, 14.0);
const ORBIT_DEGREES_PER_POINT: f32 = 0.6;
/// The degrees from the ring's front at which its dot starts, clear of the trunk.
const ORBIT_DOT: f32 = 40.0;

#[derive(Default)]
pub struct Handles {
    drag: Option<HandleDrag>,
    /// The settings of the frame that is shown.
    animation: Animation,
}

#[derive(Clone, Copy, PartialEq)]
enum Handle {
    Move,
    Scale,
    Turn,
    Orbit,
}

/// A drag that is under way, with the layer as it was at its start.
struct HandleDrag {
    handle: Handle,
    from: Vec2,
    selection_box: SelectionBox,
}

/// The selected layer's box on the screen, and its settings at this moment.
#[derive(Clone, Copy)]
struct SelectionBox {
    layer: usize,
    corners: [Vec2; 4],
    pivot: Vec2,
    /// The middle of the upper side.
    top: Vec2,
    knob: Vec2,
    /// The canvas's width and height on the screen, with y negative.
    canvas: Vec2,
    at: Vec2,
    size: f32,
    /// Which holds that: `size`, or `unit`.
    size_setting: &'static str,
    turn: f32,
    spans_canvas: bool,
    /// Of land or water that is to go on reaching the canvas's edges.
    aspect_to_cover: Option<f32>,
    /// Of a single plant, which alone can be orbited.
    viewpoint: Option<Viewpoint>,
    is_flipped: bool,
}

fn vec(point: Pos2) -> Vec2 {
    Vec2::new(point.x, point.y)
}

fn selection_box(picture_rect: PictureRect, frame: &Frame, now: &Composition, index: usize) -> Option<SelectionBox> {
    let (layer, placement) = (
        now.layers.get(index).filter(|layer| !layer.hidden && layer.figure.role() != Role::Landscape)?,
        frame.placements.get(index)?,
    );
    let to_picture = frame.to_picture();
    let on_screen =
        |point: Vec2| vec(picture_rect.to_screen((to_picture * placement.transform).transform_point2(point)));
    let (canvas, spans_canvas) = (Vec2::new(now.aspect(), 1.0), layer.figure.spans_canvas());
    let bevy::math::Rect { min, max } = placement.extent.bounds;
    let corners = [min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y)].map(on_screen);
    // A box that fills the canvas keeps its knob inside.
    let [bottom_left, _, top_right, top_left] = corners;
    let top = top_right.midpoint(top_left);
    let stalk = (top_left - bottom_left).normalize_or(Vec2::NEG_Y) * STALK_LENGTH;
    let is_inside = picture_rect.0.shrink(4.0).contains((top + stalk).to_array().into());
    let unplaced = if spans_canvas {
        Vec2::splat(0.5)
    } else {
        placement.transform.transform_point2(placement.extent.anchor) / canvas
    };
    Some(SelectionBox {
        layer: index,
        corners,
        pivot: on_screen(placement.extent.anchor),
        top,
        knob: if is_inside { top + stalk } else { top - stalk },
        canvas: canvas * Vec2::new(1.0, -1.0) * picture_rect.0.height() * scale_of(to_picture),
        at: layer.at.unwrap_or(unplaced),
        size_setting: if layer.unit.is_some() { "unit" } else { "size" },
        size: layer.unit.or(layer.size).unwrap_or(if spans_canvas {
            1.0
        } else {
            scale_of(placement.transform) * placement.extent.measure()
        }),
        turn: layer.turn,
        spans_canvas,
        aspect_to_cover: (is_surface(layer.figure.role()) && layer.clip.is_none() && layer.unit.is_none())
            .then(|| now.aspect()),
        viewpoint: (layer.figure.family() == Family::Plant).then(|| layer.viewpoint()),
        is_flipped: layer.flip,
    })
}

impl SelectionBox {
    /// The point of the orbit ring at so many degrees from its front.
    fn on_orbit_ring(&self, viewpoint: Viewpoint, degrees: f32) -> Vec2 {
        let half_height = (ORBIT_RING.x * viewpoint.tilt.to_radians().sin().abs()).max(ORBIT_RING.y);
        // Above the foot, which may be at the picture's very edge.
        self.pivot
            + Vec2::new(ORBIT_RING.x * degrees.to_radians().sin(), half_height * (degrees.to_radians().cos() - 1.0))
            + Vec2::NEG_Y * 2.0 * REACH
    }

    fn orbit_ring(&self) -> Option<Vec<Vec2>> {
        let viewpoint = self.viewpoint?;
        Some((0..360).step_by(6).map(|degrees| self.on_orbit_ring(viewpoint, degrees as f32)).collect())
    }

    /// Where the ring crosses the trunk, a drag moves the plant.
    fn is_on_orbit_ring(&self, pointer: Vec2) -> bool {
        let is_beside_trunk = (pointer.x - self.pivot.x).abs() > REACH;
        is_beside_trunk && self.orbit_ring().into_iter().flatten().any(|point| pointer.distance(point) < REACH)
    }

    /// 1 if more yaw moves the plant's front to the right on the screen.
    fn yaw_sign(&self) -> f32 {
        if self.is_flipped { -1.0 } else { 1.0 }
    }

    fn handle_at(&self, pointer: Vec2, is_on_ink: bool) -> Option<Handle> {
        let sides = [0, 1, 2, 3].map(|side| {
            (self.corners[(side + 1) % 4] - self.corners[side]).perp_dot(pointer - self.corners[side]) > 0.0
        });
        let is_inside = !self.spans_canvas && sides.iter().all(|side| *side == sides[0]);
        if pointer.distance(self.knob) < REACH {
            Some(Handle::Turn)
        } else if self.corners.iter().any(|corner| pointer.distance(*corner) < REACH) {
            Some(Handle::Scale)
        } else if self.is_on_orbit_ring(pointer) {
            Some(Handle::Orbit)
        } else {
            (is_inside || is_on_ink || pointer.distance(self.pivot) < REACH).then_some(Handle::Move)
        }
    }
}

impl Handles {
    pub fn is_dragged(&self) -> bool {
        self.drag.is_some()
    }

    /// Starts a drag of the selected layer, if `pointer` is on it or on one of its handles.
    pub fn start_drag(
        &mut self,
        picture_rect: PictureRect,
        frame: &Frame,
        selected: Option<usize>,
        pointer: Pos2,
        is_on_ink: bool,
    ) -> bool {
        let from = vec(pointer);
        self.drag = self.selection_box(picture_rect, frame, selected).and_then(|selection_box| {
            Some(HandleDrag { handle: selection_box.handle_at(from, is_on_ink)?, from, selection_box })
        });
        self.is_dragged()
    }

    pub fn show(
        &mut self,
        painter: &Painter,
        response: &Response,
        picture_rect: PictureRect,
        frame: &Frame,
        selected: Option<usize>,
    ) -> Option<Intent> {
        let snaps = response.ctx.input(|input| input.modifiers.shift);
        let intent = self.drag.as_ref().zip(response.interact_pointer_pos()).map(|(drag, pointer)| {
            let layer = layer_path(drag.selection_box.layer);
            let rounded = |value: f32| (f64::from(value) * 1e4).round() / 1e4;
            let settings = drag.settings(vec(pointer), snaps).into_iter();
            Intent::PlaceLayer(
                drag.selection_box.layer,
                settings.map(|(field, value)| (layer.join(&field.into()), rounded(value))).collect(),
            )
        });
        self.drag.take_if(|_| !response.dragged());
        if let Some(selection_box) = self.selection_box(picture_rect, frame, selected) {
            let hovered = response.hover_pos().and_then(|pointer| selection_box.handle_at(vec(pointer), false));
            if let Some(handle) = self.drag.as_ref().map(|drag| drag.handle).or(hovered) {
                response.ctx.set_cursor_icon(match handle {
                    Handle::Move => CursorIcon::Move,
                    Handle::Scale => CursorIcon::ResizeNwSe,
                    Handle::Turn => CursorIcon::Grab,
                    Handle::Orbit => CursorIcon::AllScroll,
                });
            }
            if hovered == Some(Handle::Orbit) && self.drag.is_none() {
                response
                    .clone()
                    .on_hover_text_at_pointer("Drag to orbit the plant: sideways for yaw, up and down for tilt");
            }
            paint(painter, &selection_box);
        }
        intent
    }

    fn selection_box(
        &mut self,
        picture_rect: PictureRect,
        frame: &Frame,
        selected: Option<usize>,
    ) -> Option<SelectionBox> {
        let (index, settings) = (selected?, &frame.request.scene.expanded);
        if !self.animation.is_of(settings) {
            self.animation = Animation::new(settings.clone());
        }
        self.animation.seek(frame.request.time).ok()?;
        selection_box(picture_rect, frame, self.animation.now(), index)
    }
}

fn paint(painter: &Painter, selection_box: &SelectionBox) {
    let ink = |builder: ShapeBuilder<_>| builder.fill(bevy::color::Color::WHITE).build();
    let ring = |center, radius| ink(ShapeBuilder::with(&shapes::Circle { radius, center }));
    let frame = ink(ShapeBuilder::with(&shapes::Polygon { points: selection_box.corners.to_vec(), closed: true }));
    let stalk = ink(ShapeBuilder::with(&shapes::Line(selection_box.top, selection_box.knob)));
    let orbit = selection_box
        .orbit_ring()
        .map(|points| (ink(ShapeBuilder::with(&shapes::Polygon { points, closed: true })), 1.5));
    let front = selection_box
        .viewpoint
        .map(|viewpoint| selection_box.on_orbit_ring(viewpoint, ORBIT_DOT + viewpoint.yaw * selection_box.yaw_sign()));
    let dots = selection_box
        .corners
        .into_iter()
        .chain([selection_box.knob])
        .chain(front)
        .map(|center| (ring(center, 2.0), 4.5));
    for (shape, width) in
        [(frame, 1.0), (stalk, 1.0), (ring(selection_box.pivot, 5.0), 1.5)].into_iter().chain(orbit).chain(dots)
    {
        // A dark rim keeps it visible on any picture.
        painter.add(stroked(&shape, width + 2.0, Color32::from_black_alpha(110)));
        painter.add(stroked(&shape, width, if width > 1.0 { Color32::WHITE } else { theme::ACCENT }));
    }
}

impl HandleDrag {
    /// The layer's settings with the pointer at `to`. Scaling and turning are about the pivot, so
    /// they fix its place too.
    fn settings(&self, to: Vec2, snaps: bool) -> Vec<(&'static str, f32)> {
        let SelectionBox { pivot, canvas, at, size, size_setting, turn, viewpoint, .. } = self.selection_box;
        let step = if snaps { SNAPPED_TURN } else { FINEST_TURN };
        let snapped = |degrees: f32| (degrees / step).round() * step;
        if let (Handle::Orbit, Some(Viewpoint { yaw, tilt })) = (self.handle, viewpoint) {
            let moved = (to - self.from) * ORBIT_DEGREES_PER_POINT;
            return vec![
                ("yaw", snapped(yaw + moved.x * self.selection_box.yaw_sign())),
                ("tilt", snapped(tilt + moved.y).clamp(-90.0, 90.0)),
            ];
        }
        let at = if self.handle == Handle::Move { at + (to - self.from) / canvas } else { at };
        let (before, after) = (self.from - pivot, to - pivot);
        let size = if self.handle == Handle::Scale { size * after.length() / before.length().max(1.0) } else { size };
        let turned = snapped(turn - before.perp_dot(after).atan2(before.dot(after)).to_degrees());
        let turn = if self.handle == Handle::Turn { turned } else { turn };
        let least = self.selection_box.aspect_to_cover.map(|aspect| least_size(at, turn, aspect) + 1e-4);
        let mut settings = vec![("at.0", at.x), ("at.1", at.y)];
        settings.extend(
            (self.handle != Handle::Move || least.is_some()).then(|| (size_setting, size.max(least.unwrap_or(0.0)))),
        );
        settings.extend((self.handle == Handle::Turn).then_some(("turn", turn)));
        settings
    }
}

fn stroked(shape: &Shape, width: f32, color: Color32) -> Mesh {
    let mut buffers = VertexBuffers::<Pos2, u32>::new();
    let mut builder =
        BuffersBuilder::new(&mut buffers, |vertex: StrokeVertex| Pos2::from(vertex.position().to_array()));
    let options = StrokeOptions::tolerance(0.05).with_line_width(width).with_line_join(LineJoin::Round);
    let mut mesh = Mesh::default();
    if StrokeTessellator::new().tessellate_path(&shape.path, &options, &mut builder).is_ok() {
        buffers.vertices.into_iter().for_each(|vertex| mesh.colored_vertex(vertex, color));
        mesh.indices = buffers.indices;
    }
    mesh
}
