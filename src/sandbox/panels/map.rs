//! A small map of a landscape, which shows where the camera is and takes it elsewhere.

use std::sync::{Arc, Weak};

use bevy::math::{Vec2, Vec2Swizzles, Vec3};
use egui::{
    Color32, ColorImage, Pos2, Rect, Sense, Shape, Stroke, StrokeKind, TextureHandle, Ui, WidgetType, pos2, vec2,
};

use super::land_view::LandView;
use super::navigation::Destination;
use crate::drawing::vista::Maps;
use crate::drawing::{Color, heading, smoothstep};
use crate::landscape::{Grid, ListedTree, Vantage, place_of};
use crate::sandbox::theme;

/// Its longer side, in points and in pixels.
const SIDE: f32 = 132.0;
/// The least seconds between two drawings of it.
const REST: f64 = 0.5;

/// What it was drawn from.
#[derive(Default)]
struct Source(Weak<Maps>, Option<Weak<[ListedTree]>>);

#[derive(Default)]
pub struct Map {
    texture: Option<TextureHandle>,
    source: Source,
    drawn_at: f64,
}

/// Shaded relief, with its water and its woods.
fn picture(land: &LandView, grid: Grid) -> ColorImage {
    const HEIGHTS: [Color; 3] = [Color::hex(0x9cb868), Color::hex(0xb4b078), Color::hex(0xd8d4c8)];
    const WOODS: Color = Color::hex(0x3c6c3c);
    const WATER: Color = Color::hex(0x4c94cc);
    let (maps, cell, mut crowns) = (&land.outlook.maps, grid.cell().x, vec![0.0; grid.points()]);
    for tree in land.woods.iter().flat_map(|woods| &woods.trees[..]) {
        let place = place_of(tree.foot);
        let points = grid.around(place, tree.crown_radius.max(cell / 2.0));
        points.for_each(|point| crowns[point] += (2.0 * tree.crown_radius / cell).min(0.8).powi(2));
    }
    let heights = grid.map(|_, place| maps.ground_height(place));
    let (lowest, highest) = crate::land::range(&heights);
    let pixels = (0..grid.points()).map(|point| {
        let (place, height) = (grid.place(point), heights[point]);
        let (site, rise) = (maps.ground_at(place), |step: Vec2| {
            grid.sample(&heights, place + step) - grid.sample(&heights, place - step)
        });
        let normal = Vec3::new(-rise(Vec2::X * cell), -rise(Vec2::Y * cell), 2.0 * cell).normalize();
        let ground = Color::along(&HEIGHTS, (height - lowest) / (highest - lowest).max(100.0))
            .mix(WOODS, 0.85 * smoothstep(0.0, 0.9, crowns[point]));
        let is_wet = site.texel.depth > 0.0 || site.texel.half_width > 0.04 * cell && site.from_bank < 0.5 * cell;
        theme::color32(
            if is_wet { WATER } else { ground.brightened(0.95 + 0.45 * (normal.y - normal.x)) }.with_alpha(1.0),
        )
    });
    let rows = Vec::from_iter(pixels);
    ColorImage::new(
        [grid.size.x as usize, grid.size.y as usize],
        rows.rchunks(grid.size.x as usize).flatten().copied().collect(),
    )
}

impl Map {
    fn update(&mut self, ui: &Ui, land: &LandView, grid: Grid) {
        let now = ui.input(|input| input.time);
        let source = Source(Arc::downgrade(&land.outlook.maps), land.woods.map(|woods| Arc::downgrade(&woods.trees)));
        let address = |source: &Source| (source.0.as_ptr(), source.1.as_ref().map(|trees| trees.as_ptr().addr()));
        if self.texture.is_some() && address(&source) == address(&self.source) {
            return;
        }
        if self.texture.is_some() && now < self.drawn_at + REST {
            return ui.ctx().request_repaint_after_secs(REST as f32);
        }
        let texture = ui.ctx().load_texture("map", picture(land, grid), Default::default());
        *self = Self { texture: Some(texture), source, drawn_at: now };
    }

    /// In the lower right corner of `room`. Gives the place that is clicked.
    pub fn show(&mut self, ui: &mut Ui, room: Rect, land: &LandView, view: Vantage) -> Option<Destination> {
        let extent = land.outlook.grid().extent;
        let grid = Grid::covering(extent, extent.max_element() / SIDE);
        self.update(ui, land, grid);
        let size = vec2(extent.x, extent.y) * (SIDE.min(room.height() / 3.0) / extent.max_element());
        let place = Rect::from_min_size(room.max - size - vec2(8.0, 8.0), size);
        let response =
            theme::named(ui.interact(place, ui.id().with("map"), Sense::click_and_drag()), WidgetType::Image, "Map");
        let painter = ui.painter().with_clip_rect(place.expand(8.0));
        painter.image(
            self.texture.as_ref()?.id(),
            place,
            Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
            Color32::WHITE,
        );
        painter.rect_stroke(place, 0, Stroke::new(1.5, theme::PANEL), StrokeKind::Outside);

        // What is beyond the land shows on the edge.
        let on_map = |at: Vec2| place.clamp(place.center() + vec2(at.x / extent.x, -at.y / extent.y) * size);
        let (home, own) = (on_map(land.outlook.own_view.at), on_map(view.at));
        painter.add(theme::diamond(home, 5.0, theme::HIGHLIGHT, theme::BACKGROUND));
        let side = |degrees: f32| {
            own + <[f32; 2]>::from(heading((view.heading + degrees).to_radians()).yx() * Vec2::new(22.0, -22.0)).into()
        };
        painter.add(Shape::convex_polygon(
            vec![own, side(-32.0), side(32.0)],
            Color32::from_white_alpha(120),
            Stroke::NONE,
        ));
        painter.circle(own, 3.5, Color32::WHITE, Stroke::new(1.0, theme::BACKGROUND));

        let pointer = response.interact_pointer_pos().filter(|_| response.clicked());
        response.on_hover_text("Click to fly there. The diamond is the scene's view");
        let way = (pointer? - place.center()) / size;
        Some(if pointer?.distance(home) < 6.0 {
            Destination::Home
        } else {
            Destination::Place(Vec2::new(way.x, -way.y) * extent)
        })
    }
}
