//! The tools' icons. They are drawn, since the fonts that egui ships lack an axe and shears of one style.

use egui::{Color32, Painter, Rect, Shape, Stroke, pos2};

use crate::sandbox::editing::tool::Tool;

/// The side of the square that the icons are given in, with y down.
const SIDE: f32 = 16.0;

enum IconPart {
    Line(&'static [(f32, f32)]),
    /// Convex.
    Area(&'static [(f32, f32)]),
    Ring((f32, f32), f32),
    Disc((f32, f32), f32),
}

#[rustfmt::skip]
fn parts(tool: Tool) -> &'static [IconPart] {
    use IconPart::*;
    match tool {
        Tool::Select => &[Area(&[(4.0, 1.5), (13.0, 9.5), (4.0, 13.5)]), Line(&[(8.0, 10.0), (10.5, 15.0)])],
        Tool::Plant => &[
            Line(&[(8.0, 15.0), (8.0, 8.0)]), Line(&[(4.0, 15.0), (12.0, 15.0)]),
            Area(&[(8.0, 9.5), (3.5, 9.0), (1.5, 4.5), (6.0, 5.5)]), Area(&[(8.0, 8.0), (9.5, 3.0), (14.5, 1.5), (13.0, 6.5)]),
        ],
        Tool::Grove => &[
            Area(&[(5.0, 1.0), (9.5, 12.0), (0.5, 12.0)]), Line(&[(5.0, 12.0), (5.0, 15.0)]),
            Disc((12.3, 7.5), 3.3), Line(&[(12.3, 10.0), (12.3, 15.0)]),
        ],
        Tool::Meadow => &[
            Line(&[(8.0, 15.0), (8.0, 7.0)]), Line(&[(6.5, 15.0), (2.5, 9.5)]), Line(&[(9.5, 15.0), (13.5, 9.5)]),
            Disc((8.0, 2.0), 1.6), Disc((5.5, 4.3), 1.6), Disc((10.5, 4.3), 1.6), Disc((8.0, 6.6), 1.6),
        ],
        Tool::Prune => &[Ring((4.5, 12.5), 2.2), Ring((11.5, 12.5), 2.2), Line(&[(5.8, 10.6), (12.0, 1.0)]), Line(&[(10.2, 10.6), (4.0, 1.0)])],
        Tool::Water => &[Disc((8.0, 10.5), 4.4), Area(&[(8.0, 1.0), (11.9, 8.5), (4.1, 8.5)])],
        Tool::Fell => &[Line(&[(2.5, 15.0), (10.5, 2.0)]), Area(&[(8.0, 2.0), (15.5, 4.5), (14.5, 8.0), (12.0, 10.0), (6.8, 4.5)])],
        Tool::Raise => &[Area(&[(0.5, 15.0), (5.5, 9.5), (10.5, 9.5), (15.5, 15.0)]), Area(&[(8.0, 0.5), (12.0, 6.0), (4.0, 6.0)])],
        Tool::Lower => &[Line(&[(0.5, 9.5), (3.0, 9.5), (6.0, 14.5), (10.0, 14.5), (13.0, 9.5), (15.5, 9.5)]), Area(&[(8.0, 8.5), (4.0, 3.0), (12.0, 3.0)])],
        Tool::Smooth => &[Line(&[(1.0, 6.0), (4.0, 2.0), (7.0, 6.5), (10.0, 1.5), (12.5, 6.0), (15.0, 3.5)]), Line(&[(1.0, 14.0), (5.0, 11.5), (8.0, 11.0), (11.0, 11.5), (15.0, 14.0)])],
        Tool::Flatten => &[Area(&[(0.5, 15.0), (3.5, 9.0), (12.5, 9.0), (15.5, 15.0)]), Line(&[(1.0, 5.5), (15.0, 5.5)])],
        Tool::Spring => &[Disc((5.0, 3.5), 2.8), Line(&[(5.0, 4.0), (10.5, 7.5), (6.0, 11.0), (12.5, 15.0)])],
        Tool::Pond => &[Area(&[(0.5, 9.0), (4.0, 5.5), (11.0, 5.0), (15.5, 8.0), (13.0, 12.0), (5.0, 12.5)])],
        Tool::Path => &[Line(&[(1.5, 15.0), (7.0, 9.0), (5.5, 5.0), (9.0, 1.0)]), Line(&[(9.5, 15.0), (12.0, 9.0), (9.5, 5.0), (11.5, 1.0)])],
        Tool::Stones => &[Area(&[(0.5, 14.0), (2.0, 7.0), (6.5, 4.5), (9.5, 8.5), (9.0, 14.0)]), Area(&[(10.5, 14.0), (11.5, 10.5), (14.5, 10.0), (15.5, 14.0)])],
        Tool::Clear => &[Area(&[(1.0, 15.0), (2.5, 8.0), (6.5, 8.0), (8.0, 15.0)]), Area(&[(9.5, 15.0), (10.5, 10.5), (14.0, 10.5), (15.0, 15.0)]), Line(&[(4.0, 4.5), (14.0, 1.5)])],
        Tool::Fire => &[Area(&[(9.5, 0.5), (13.0, 10.0), (11.0, 15.0), (5.0, 15.0), (4.5, 9.0)]), Area(&[(3.0, 4.5), (8.0, 11.0), (5.0, 15.0), (2.5, 11.5)])],
        Tool::Move => &[Area(&[(5.0, 1.0), (9.0, 11.0), (1.0, 11.0)]), Line(&[(5.0, 11.0), (5.0, 15.0)]), Line(&[(8.5, 13.0), (13.0, 13.0)]), Area(&[(12.0, 10.0), (16.0, 13.0), (12.0, 16.0)])],
    }
}

pub fn paint(painter: &Painter, place: Rect, tool: Tool, color: Color32) {
    let (scale, stroke) = (place.width() / SIDE, Stroke::new(1.5, color));
    let point = |&(x, y): &(f32, f32)| pos2(place.left() + x * scale, place.top() + y * scale);
    painter.extend(parts(tool).iter().map(|part| match part {
        IconPart::Line(points) => Shape::line(points.iter().map(point).collect(), stroke),
        IconPart::Area(points) => Shape::convex_polygon(points.iter().map(point).collect(), color, Stroke::NONE),
        IconPart::Ring(center, radius) => Shape::circle_stroke(point(center), radius * scale, stroke),
        IconPart::Disc(center, radius) => Shape::circle_filled(point(center), radius * scale, color),
    }));
}
