//! A landscape as the screen shows it: from the pointer to its ground and trees, and back.

use std::f32::consts::TAU;

use bevy::math::{Affine2, Vec2, Vec3};
use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke};

use crate::drawing::heading;
use crate::landscape::{ListedTree, Outlook, WoodsReport};
use crate::player::Frame;
use crate::sandbox::viewport::PictureRect;

#[derive(Clone, Copy)]
pub struct LandView<'a> {
    pub layer: usize,
    pub outlook: &'a Outlook,
    pub woods: Option<&'a WoodsReport>,
    picture: PictureRect,
    /// From the points that its outlook takes.
    to_picture: Affine2,
}

/// With a dark rim, which keeps it visible on any picture.
pub fn paint_line(painter: &Painter, points: Vec<Pos2>, color: Color32) {
    painter.add(Shape::line(points.clone(), Stroke::new(3.5, Color32::from_black_alpha(color.a() / 2))));
    painter.add(Shape::line(points, Stroke::new(1.5, color)));
}

impl<'a> LandView<'a> {
    pub fn new(frame: &'a Frame, picture: PictureRect) -> Option<Self> {
        let (layer, outlook) = frame.outlook.as_ref()?;
        let middle = Affine2::from_translation(Vec2::new(frame.request.scene.expanded.aspect(), 1.0) / 2.0);
        let to_picture = frame.to_picture() * frame.placements[*layer].transform * middle;
        Some(Self { layer: *layer, outlook, woods: frame.woods.as_ref(), picture, to_picture })
    }

    /// As its outlook takes it.
    pub fn point(&self, pointer: Pos2) -> Vec2 {
        self.to_picture.inverse().transform_point2(self.picture.to_picture(pointer))
    }

    pub fn on_screen(&self, point: Vec3) -> Option<Pos2> {
        Some(self.picture.to_screen(self.to_picture.transform_point2(self.outlook.in_picture(point)?)))
    }

    pub fn tree_at(&self, pointer: Pos2) -> Option<ListedTree> {
        /// In points.
        const REACH: f32 = 8.0;
        self.woods?.tree_seen_at(self.outlook, self.point(pointer), REACH / self.picture.0.height())
    }

    pub fn tree(&self, id: u32) -> Option<ListedTree> {
        self.woods?.trees.iter().find(|tree| tree.id == id).copied()
    }

    /// Breaks where it passes behind the camera.
    fn paint_path(&self, painter: &Painter, points: impl Iterator<Item = Vec3>, color: Color32) {
        let points =
            Vec::from_iter(points.map(|point| self.on_screen(point).filter(|own| own.to_vec2().length() < 1e4)));
        for run in points.split(Option::is_none).filter(|run| run.len() > 1) {
            paint_line(painter, run.iter().flatten().copied().collect(), color);
        }
    }

    /// It lies on the ground.
    pub fn paint_ring(&self, painter: &Painter, middle: Vec2, radius: f32, color: Color32) {
        const PIECES: u32 = 64;
        let places = (0..=PIECES).map(|piece| middle + heading(TAU * piece as f32 / PIECES as f32) * radius);
        self.paint_path(painter, places.map(|place| self.outlook.surface_at(place)), color);
    }

    /// The part of the screen that it takes.
    pub fn bounds(&self, tree: &ListedTree) -> Option<Rect> {
        let (foot, top) = (self.on_screen(tree.foot)?, self.on_screen(tree.foot + Vec3::Y * tree.height)?);
        let crown = tree.foot + Vec3::Y * 0.7 * tree.height;
        let width = self.on_screen(crown)?.distance(self.on_screen(crown + self.outlook.right() * tree.crown_radius)?);
        Some(
            Rect::from_two_pos(foot, top)
                .union(Rect::from_center_size(self.on_screen(crown)?, [2.6 * width + 8.0; 2].into())),
        )
    }

    /// Four corners around it, which hide nothing of it.
    pub fn paint_tree(&self, painter: &Painter, tree: &ListedTree, color: Color32) {
        let Some(bounds) = self.bounds(tree) else { return };
        let length = (0.3 * bounds.size().min_elem()).min(12.0);
        for corner in [bounds.left_top(), bounds.right_top(), bounds.left_bottom(), bounds.right_bottom()] {
            let [across, down] = [0, 1].map(|axis| length * (bounds.center() - corner)[axis].signum());
            paint_line(painter, vec![corner + [across, 0.0].into(), corner, corner + [0.0, down].into()], color);
        }
    }
}
