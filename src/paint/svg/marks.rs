//! Marks as SVG paths.

use std::io;

use bevy::math::{Affine2, Rect, Vec2};

use super::{Document, Number, PathData, colored};
use crate::drawing::{Floor, Form, Placed};

/// Opaque marks of one colour share a path of up to this many bytes. Viewers refuse a document of
/// more than a million elements.
const LONGEST_PATH: usize = 600;

impl Document<'_> {
    pub(super) fn marks(&mut self, placed: &Placed, sheet_to_pixels: Affine2) -> io::Result<()> {
        let to_pixels = sheet_to_pixels * placed.transform;
        let picture = Rect::from_corners(Vec2::ZERO, self.drawing.view.size.as_vec2());
        if placed.floor.is_some() {
            let clip = self.clip(&above(Floor::in_pixels(placed.floor, sheet_to_pixels), picture))?;
            writeln!(self.output, "<g{clip}>")?;
        }
        let mut open = (PathData::default(), String::new());
        for (index, mark) in placed.marks.end.iter().enumerate() {
            let ((a, b, radii), color) = (placed.pose_in(to_pixels, index), placed.color(index));
            let bounds = Rect::from_corners(a, b).inflate(radii[0] + radii[1]);
            if !(radii[0] + radii[1] > 0.0 && color.a > 0.0 && bounds.size().is_finite())
                || bounds.intersect(picture).is_empty()
            {
                continue;
            }
            let axis = (b - a).normalize_or(Vec2::X);
            let relief = f32::from(mark.relief) / 127.0 * placed.relief_in_pixels(to_pixels);
            let paint = match mark.form {
                Form::Ring => {
                    format!(r#"fill="none" {} stroke-width="{}""#, colored("stroke", color), Number(2.0 * radii[1]))
                }
                Form::Glow => {
                    let fading = [0.0_f32, 0.2, 0.4, 0.6, 0.8, 1.0]
                        .map(|out| color.with_alpha(color.a * (1.0 - out * out).powi(2)));
                    self.gradient("radialGradient", "", &fading)?
                }
                _ if relief.abs() > 0.15 && radii[0] > 1.5 => {
                    let (middle, side) = (a.midpoint(b), axis.perp() * radii[0].midpoint(radii[1]));
                    let shades = [-1.0, 0.0, 1.0]
                        .map(|side: f32| color.brightened(1.0 + side * (relief - 0.4 * relief.abs() * side)));
                    self.linear_gradient([middle - side, middle + side], &shades)?
                }
                _ => colored("fill", color.brightened(1.0 - 0.13 * relief.abs())),
            };
            if paint != open.1 || color.a < 1.0 || open.0.len() > LONGEST_PATH {
                self.flush(std::mem::replace(&mut open, (PathData::default(), paint)))?;
            }
            trace(&mut open.0, mark.form, [a, b], axis, radii);
        }
        self.flush(open)?;
        if placed.floor.is_some() { writeln!(self.output, "</g>") } else { Ok(()) }
    }

    fn flush(&mut self, (path, paint): (PathData, String)) -> io::Result<()> {
        if path.len() == 0 { Ok(()) } else { writeln!(self.output, r#"<path d="{path}" {paint}/>"#) }
    }
}

/// Adds a mark's edge. All edges run the same way round, so that marks in one path do not cancel.
fn trace(path: &mut PathData, form: Form, [a, b]: [Vec2; 2], axis: Vec2, [first, second]: [f32; 2]) {
    let side = axis.perp();
    match form {
        Form::Stroke | Form::Ring => {
            let second = if form == Form::Ring { first } else { second };
            path.move_to(a + side * first);
            path.line_to(b + side * second);
            path.half_turn_to(b - side * second, second);
            path.line_to(a - side * first);
            path.half_turn_to(a + side * first, first);
            path.close();
        }
        Form::Bar => {
            path.polygon([a + side * first, b + side * second, b - side * second, a - side * first].into_iter())
        }
        form => path.polygon(form.contour_between(a, b, first)),
    }
}

/// The part of the plane above a floor's line, as far as the picture reaches.
fn above([x, y, constant]: [f32; 3], picture: Rect) -> PathData {
    let (up, reach) = (Vec2::new(x, y), picture.size().length());
    let distance = (up.dot(picture.center()) + constant).clamp(-reach, reach);
    let (foot, along, mut path) = (picture.center() - up * distance, up.perp() * reach, PathData::default());
    path.polygon(
        [foot - along, foot + along, foot + along + up * 2.0 * reach, foot - along + up * 2.0 * reach].into_iter(),
    );
    path
}
