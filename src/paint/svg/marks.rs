//! Marks as SVG paths.

use std::collections::BTreeMap;
use std::io;

use bevy::math::{Affine2, Rect, Vec2, Vec4};

use super::{Document, Number, PathData, colored};
use crate::drawing::{Color, Floor, Form, Placed};

/// Viewers are slow with many elements and refuse a million, so opaque marks share paths. Large
/// ones do only if they follow each other in one colour. Specks of less than this length and width
/// in pixels, whose order hardly shows, do if they are near each other in depth and colour.
const SPECK: (f32, f32) = (7.0, 3.0);
/// How many values of each channel count as one colour for specks.
const SPECK_COLOR_STEP: u8 = 14;
/// The most marks whose order is given up at once, and the least number of such slices in a plant.
const SLICE: (usize, usize) = (1500, 4);
const LONGEST_PATH: usize = 200;

/// Marks that will be one path.
#[derive(Default)]
struct Bundle {
    path: PathData,
    color_sum: Vec4,
    count: usize,
}

/// Bundles that are still open, by their colour and whether they are of specks.
#[derive(Default)]
struct Bundles {
    open: BTreeMap<([u8; 4], bool), Bundle>,
    marks: usize,
}

impl Document<'_> {
    pub(super) fn marks(&mut self, placed: &Placed, sheet_to_pixels: Affine2) -> io::Result<()> {
        let to_pixels = sheet_to_pixels * placed.transform;
        let picture = Rect::from_corners(Vec2::ZERO, self.drawing.view.size.as_vec2());
        let floor = Floor::in_pixels(placed.floor, sheet_to_pixels);
        let height = |point: Vec2| point.x * floor[0] + point.y * floor[1] + floor[2];
        let (mut bundles, mut clip) = (Bundles::default(), None);
        for (index, mark) in placed.marks.end.iter().enumerate() {
            let ((a, b, radii), color) = (placed.pose_in(to_pixels, index), placed.color(index));
            let reach = if mark.form == Form::Ring { radii[0] + radii[1] } else { radii[0].max(radii[1]) };
            let bounds = Rect::from_corners(a, b).inflate(reach);
            let is_drawn = reach > 0.0 && color.a > 0.0 && bounds.size().is_finite();
            if !is_drawn || bounds.intersect(picture).is_empty() || height(a).max(height(b)) < -reach {
                continue;
            }
            let (axis, is_speck) = ((b - a).normalize_or(Vec2::X), a.distance(b) < SPECK.0 && 2.0 * reach < SPECK.1);
            let relief = f32::from(mark.relief) / 127.0 * placed.relief_in_pixels(to_pixels);
            let is_cut = placed.floor.is_some() && height(a).min(height(b)) < reach;
            if is_cut && is_speck && height(a.midpoint(b)) < 0.0 {
                continue;
            }
            let flat = color.brightened(1.0 - 0.13 * relief.abs());
            let own_paint = match mark.form {
                Form::Ring => Some(format!(
                    r#"fill="none" {} stroke-width="{}""#,
                    colored("stroke", color),
                    Number(2.0 * radii[1])
                )),
                Form::Glow => {
                    let fading = [0.0_f32, 0.2, 0.4, 0.6, 0.8, 1.0]
                        .map(|out| color.with_alpha(color.a * (1.0 - out * out).powi(2)));
                    Some(self.gradient("radialGradient", "", &fading)?)
                }
                _ if relief.abs() > 0.15 && radii[0] > 1.5 => {
                    let (middle, side) = (a.midpoint(b), axis.perp() * radii[0].midpoint(radii[1]));
                    let shades = [-1.0, 0.0, 1.0]
                        .map(|side: f32| color.brightened(1.0 + side * (relief - 0.4 * relief.abs() * side)));
                    Some(self.linear_gradient([middle - side, middle + side], &shades)?)
                }
                _ => (!is_speck && (color.a < 1.0 || is_cut)).then(|| colored("fill", flat)),
            };
            if let Some(paint) = own_paint {
                self.flush(&mut bundles)?;
                if is_cut && clip.is_none() {
                    clip = Some(self.clip(&above(floor, picture))?);
                }
                let mut path = PathData::default();
                trace(&mut path, mark.form, [a, b], axis, radii);
                writeln!(
                    self.output,
                    r#"<path d="{path}" {paint}{}/>"#,
                    clip.as_deref().filter(|_| is_cut).unwrap_or("")
                )?;
                continue;
            }
            let key =
                (flat.to_bytes().map(|channel| if is_speck { channel / SPECK_COLOR_STEP } else { channel }), is_speck);
            let follows = bundles.open.keys().next().is_none_or(|open| *open == key || (open.1 && is_speck));
            let most = if is_speck { SLICE.0.min(placed.marks.len().div_ceil(SLICE.1)) } else { LONGEST_PATH };
            if !follows || bundles.marks >= most {
                self.flush(&mut bundles)?;
            }
            let bundle = bundles.open.entry(key).or_default();
            trace(&mut bundle.path, mark.form, [a, b], axis, radii);
            (bundle.color_sum, bundle.count) = (bundle.color_sum + Vec4::from(flat.to_array()), bundle.count + 1);
            bundles.marks += 1;
        }
        self.flush(&mut bundles)
    }

    fn flush(&mut self, bundles: &mut Bundles) -> io::Result<()> {
        std::mem::take(bundles).open.into_values().try_for_each(|Bundle { path, color_sum, count }| {
            let [r, g, b, a] = (color_sum / count as f32).to_array();
            writeln!(self.output, r#"<path d="{path}" {}/>"#, colored("fill", Color { r, g, b, a }))
        })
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
