//! The land at one moment, as the ground that plants stand on.

use std::sync::Arc;

use bevy::prelude::*;

use super::Lie;
use super::sunlight::sunlight;
use crate::drawing::{Floor, lerp};
use crate::land::field::Field;
use crate::world::{Site, Terrain};

/// The side of the table of what hides what.
const CREST_SIDE: usize = 513;

pub struct Surface {
    pub lie: Lie,
    pub sunlight: Field,
    pub now: Shape,
    /// `None` once the land is refined.
    finished: Option<Shape>,
}

pub struct Shape {
    pub field: Arc<Field>,
    /// By share of the canvas's width and by depth: the highest point on the canvas of all ground up to there.
    crests: Field,
}

impl Shape {
    fn new(field: Arc<Field>, lie: &Lie) -> Self {
        let mut crests = Field::from_fn(CREST_SIDE, |_, at| lie.y(at.y, field.at(lie.place(at.x * lie.aspect, at.y))));
        for index in CREST_SIDE..crests.heights.len() {
            crests.heights[index] = crests.heights[index].max(crests.heights[index - CREST_SIDE]);
        }
        Self { field, crests }
    }

    /// The edge of the nearer ground, if it stands above `root`.
    fn edge_before(&self, at: Vec2, root: Vec2, aspect: f32) -> Option<Floor> {
        // Less than this is the table's own error, and no pixel's worth.
        const SLACK: f32 = 4e-4;
        let before = at - Vec2::Y * self.crests.cell();
        let crest = self.crests.at(before);
        (crest > root.y + SLACK).then(|| Floor {
            point: Vec2::new(root.x, crest - SLACK),
            slope: self.crests.gradient(before, 0.004).x / aspect,
        })
    }
}

impl Surface {
    pub fn new(lie: Lie, finished: &Arc<Field>, progress: f32, towards_light: Vec3) -> Self {
        let finished = Shape::new(finished.clone(), &lie);
        let (now, finished) = if progress < 1.0 {
            (Shape::new(Arc::new(finished.field.refined_to(progress)), &lie), Some(finished))
        } else {
            (finished, None)
        };
        Self { sunlight: sunlight(&now.field, lie.extent(), towards_light), lie, now, finished }
    }

    /// A height on the canvas that no ground reaches.
    pub fn top(&self) -> f32 {
        // A summit may lie between the table's points.
        self.now.crests.range().1 + 0.02 + 0.03 * self.lie.height
    }

    fn site_on(&self, shape: &Shape, place: Vec2) -> Option<Site> {
        let (lie, x) = (&self.lie, place.x * self.lie.aspect);
        let depth = lerp(lie.shore_at(x), 1.0, place.y);
        let on_field = lie.place(x, depth);
        let height = shape.field.at(on_field);
        let root = Vec2::new(x, lie.y(depth, height));
        let steepness = shape.field.gradient(on_field, 0.002).length() / lie.extent();
        (0.0..=1.0).contains(&place.x).then(|| Site {
            root,
            depth,
            scale: lie.scale(depth),
            distance: lie.distance(depth),
            altitude: lie.altitude(depth, height),
            slope: libm::atanf(steepness).to_degrees(),
            sunlight: self.sunlight.at(on_field),
            hidden_below: shape.edge_before(Vec2::new(place.x, depth), root, lie.aspect),
        })
    }
}

impl Terrain for Surface {
    fn site(&self, place: Vec2) -> Option<Site> {
        self.site_on(&self.now, place)
    }

    fn finished_site(&self, place: Vec2) -> Option<Site> {
        self.site_on(self.finished.as_ref().unwrap_or(&self.now), place)
    }
}
