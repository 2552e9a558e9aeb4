//! Makes a body into a [`Form`], by which a plant is seen in perspective from anywhere.

use std::f32::consts::TAU;
use std::sync::Arc;

use bevy::ecs::change_detection::Tick;
use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use rayon::prelude::*;

use super::body::{self, Body, GrowthStep, PartPose, PartShape, Tissue};
use super::grass::Grass;
use super::lighting::{Openness, foliage};
use super::projection::{DOME_HEIGHT, LEAF_CURL, PETAL_CURL};

use super::style::{Bark, Ends, LeafShape};
use super::{Growth, Skeleton, Span, Style};
use crate::drawing::vista::{Foliage, Form, FormBlade, FormColors, FormTraits, FormTube, ShownForm};
use crate::drawing::{Color, Primitive, heading, lerp};
use crate::limits::Claim;
use crate::random::Key;
use crate::world::{Diagnostics, Draw, DrawSystems, FigureState, FigureStateItem, LandSeason, Pools};

/// A body is built as if the plant were this many pixels in size, and a blade of grass in this many pieces.
const DETAIL: f32 = 900.0;
const GRASS_PIECES: u32 = 3;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Draw, (form_plants, form_grass).in_set(DrawSystems::Emit));
}

#[derive(Clone, Copy, PartialEq)]
pub enum FormKind {
    /// A unit of its form is its height when it is grown.
    Single,
    /// A unit is its height as it is, and its dead wood has a form too. If it `sheds`, it may be shown without its leaves. Each
    /// of those is `split` into so many smaller ones.
    Tree { sheds: bool, split: f32 },
}

/// On a plant that is to have a form.
#[derive(Component)]
pub struct Formed {
    pub form: Option<Arc<Form>>,
    pub dead_wood: Option<Arc<Form>>,
    /// The factors on its size while it is young, and on the width of its wood.
    pub scale: f32,
    pub girth: f32,
    /// In the units of its form.
    pub height: f32,
    kind: FormKind,
    made_from: Option<(Source, f32, f32)>,
    claim: Option<Claim>,
}

impl Formed {
    pub fn new(kind: FormKind) -> Self {
        Self { form: None, dead_wood: None, scale: 1.0, girth: 1.0, height: 1.0, kind, made_from: None, claim: None }
    }

    fn set(&mut self, body: Option<Body>, blend: f32, mut unit: f32, style: &Style) {
        /// Dead wood is what is thicker than this share of the trunk.
        const LASTING: f32 = 0.36;
        (self.form, self.dead_wood) = (None, None);
        let Some(body) = body else { return };
        crate::platform::yield_now();
        let tips = body.poses.start().iter().zip(&body.poses.end).filter(|(_, end)| end.radii != [0.0; 2]);
        let top = tips.map(|(start, end)| lerp(start.tip.y, end.tip.y, blend)).fold(0.05 * unit, f32::max);
        if self.kind != FormKind::Single {
            unit = top;
        }
        self.height = top / unit;
        let (FormParts { tubes, blades }, (traits, colors)) = (FormParts::new(&body, blend, unit), style.form_traits());
        if self.kind != FormKind::Single {
            let trunk = tubes.iter().map(|tube| tube.radii[0]).fold(0.0, f32::max);
            let thick = tubes
                .iter()
                .filter(|tube| tube.radii[0] > LASTING * trunk)
                .map(|tube| FormTube { follows: None, ..*tube });
            self.dead_wood = Some(Arc::new(Form::new(thick.collect(), Vec::new(), traits, colors, false)));
        }
        self.form = Some(Arc::new(Form::new(
            tubes,
            blades,
            traits,
            colors,
            matches!(self.kind, FormKind::Tree { sheds: true, .. }),
        )));
    }
}

#[derive(PartialEq)]
enum Source {
    Skeleton(Tick, GrowthStep),
    Grass(LandSeason),
}

/// The parts of a form, before they have their levels of detail.
#[derive(Default)]
struct FormParts {
    tubes: Vec<FormTube>,
    blades: Vec<FormBlade>,
}

fn between(start: &PartPose, end: &PartPose, blend: f32) -> PartPose {
    PartPose {
        base: start.base.lerp(end.base, blend),
        tip: start.tip.lerp(end.tip, blend),
        normal: start.normal.lerp(end.normal, blend).normalize_or(end.normal),
        radii: [0, 1].map(|at| lerp(start.radii[at], end.radii[at], blend)),
        color: start.color().mix(end.color(), blend).to_bytes(),
        flex: end.flex,
    }
}

impl FormParts {
    /// Of a body at `blend` of the way through its step. `unit` of its lengths become one.
    fn new(body: &Body, blend: f32, unit: f32) -> Self {
        /// The exposure of what has no crown to shade it.
        const IN_THE_OPEN: f32 = 0.85;
        const RING_PIECES: u32 = 12;
        let poses = Vec::from_iter(
            body.poses.start().iter().zip(&body.poses.end).map(|(start, end)| between(start, end, blend)),
        );
        let outlines = Vec::from_iter(body.polygons.iter().map(|polygon| {
            Vec::from_iter(
                polygon.corners.start().iter().zip(&polygon.corners.end).map(|(start, end)| start.lerp(*end, blend)),
            )
        }));
        let openness = body.has_crown.then(|| {
            let mut foliage = foliage(body, &poses, false);
            foliage.extend(outlines.iter().map(|corners| (corners[0], body::area_vector(corners).length() / 2.0)));
            Openness::new(&foliage, unit)
        });
        let open_at = |point: Vec3| openness.as_ref().map_or((IN_THE_OPEN, Vec3::ZERO), |openness| openness.at(point));
        let blade = |center: Vec3, [along, across]: [Vec3; 2], color: Color, flex: u8| {
            let ((exposure, outward), scale) = (open_at(center), color.a.sqrt() / unit);
            FormBlade {
                center: center / unit,
                along: along * scale,
                across: across * scale,
                thickness: 0.0,
                outline: None,
                foliage: Foliage::Leaf,
                color,
                outward,
                exposure,
                flex: f32::from(flex) / 255.0,
                clumping: 0.0,
            }
        };
        let (mut parts, mut tube_of) = (Self::default(), vec![None; poses.len()]);
        for (index, (part, pose)) in
            body.parts.iter().zip(&poses).enumerate().filter(|(_, (_, pose))| pose.radii != [0.0; 2])
        {
            let (foliage, curl) =
                if part.tissue == Tissue::Flower { (Foliage::Petal, PETAL_CURL) } else { (Foliage::Leaf, LEAF_CURL) };
            let (half, radius, (first, second)) =
                ((pose.tip - pose.base) / 2.0, pose.radii[0], pose.normal.any_orthonormal_pair());
            let tube = |ends: [Vec3; 2], radii: [f32; 2]| FormTube {
                ends: ends.map(|end| end / unit),
                radii: radii.map(|radius| radius / unit),
                flex: pose.flex.map(|flex| f32::from(flex) / 255.0),
                color: pose.color(),
                exposure: if part.tissue == Tissue::Grass {
                    (ends[1].y / unit).clamp(0.0, 1.0)
                } else {
                    open_at(ends[1]).0
                },
                follows: None,
                rank: Key::new(part.organ.into()).unit(),
                is_wood: part.tissue == Tissue::Wood,
                has_flat_ends: matches!(part.shape, PartShape::Tube { ends: Ends::Flat, .. }),
            };
            match part.shape {
                PartShape::Tube { follows, .. } | PartShape::Ribbon { follows } => {
                    let own = FormTube {
                        follows: follows.and_then(|before| tube_of[before as usize]),
                        ..tube([pose.base, pose.tip], pose.radii)
                    };
                    // A limb that goes on from another is left out with it.
                    let before = own
                        .follows
                        .map(|before| parts.tubes[before as usize])
                        .filter(|before| own.radii[0] > 0.8 * before.radii[1]);
                    tube_of[index] = Some(parts.tubes.len() as u32);
                    parts.tubes.push(FormTube { rank: before.map_or(own.rank, |before| before.rank), ..own });
                }
                PartShape::Blade(outline) | PartShape::Decal(outline) => {
                    let foliage = if matches!(part.shape, PartShape::Decal(_)) { Foliage::Decal } else { foliage };
                    let axes = [half, pose.normal.cross(half).normalize_or(first) * radius];
                    parts.blades.push(FormBlade {
                        thickness: curl,
                        outline: Some(outline),
                        foliage,
                        ..blade(pose.base + half, axes, pose.color(), pose.flex[0])
                    });
                }
                PartShape::Sphere | PartShape::Dome => parts.blades.push(FormBlade {
                    thickness: if part.shape == PartShape::Dome { DOME_HEIGHT } else { 1.0 },
                    outline: Some(Primitive::Oval),
                    foliage: if part.shape == PartShape::Dome { Foliage::Decal } else { foliage },
                    clumping: 1.0,
                    ..blade(pose.base, [first * radius, second * radius], pose.color(), pose.flex[0])
                }),
                PartShape::Ring => {
                    let turned = |piece: u32| heading(TAU * piece as f32 / RING_PIECES as f32) * radius;
                    let on_ring = |piece: u32| pose.base + first * turned(piece).x + second * turned(piece).y;
                    parts.tubes.extend(
                        (0..RING_PIECES).map(|piece| tube([on_ring(piece), on_ring(piece + 1)], [pose.radii[1]; 2])),
                    );
                }
                PartShape::Marking => {}
            }
        }
        for (polygon, corners) in body.polygons.iter().zip(&outlines) {
            let (middle, color) = (
                corners.iter().sum::<Vec3>() / corners.len() as f32,
                polygon.colors.start().mix(polygon.colors.end, blend),
            );
            let flex = crate::drawing::Sway::flex_at((middle / unit).length_squared());
            let edges = corners
                .iter()
                .zip(corners.iter().cycle().skip(1))
                .map(|(from, to)| (from.midpoint(*to), (to - from) / 2.0));
            parts.blades.extend(
                edges.map(|(base, half)| blade(base.midpoint(middle), [(middle - base) / 2.0, half], color, flex)),
            );
        }
        parts.blades.retain(|blade| blade.area() > 0.0);
        parts
    }
}

impl Style {
    /// In a form, the painter gives bark its markings, and a flat plant is spread in depth.
    pub(super) fn for_form(&self, span: &Span, &Formed { girth, kind, .. }: &Formed) -> Self {
        let mut leaves = self.leaves.clone();
        if let (Some(leaves), FormKind::Tree { split, .. }) = (&mut leaves, kind) {
            leaves.split *= split;
        }
        let inflate = if span.is_flat() && self.inflate == 0.0 { 1.0 } else { self.inflate };
        Self {
            bark: Bark::Smooth,
            inflate,
            leaves,
            widths: self.widths.iter().map(|width| width * girth).collect(),
            ..self.clone()
        }
    }

    /// Lays a time of year over a form that was made without seasons.
    pub(crate) fn show_season(&self, phase: f32, ShownForm { traits, colors, .. }: &mut ShownForm) {
        /// The places on the colour ramps of the earliest and the latest plant.
        const TONES: [f32; 2] = [0.1, 0.9];
        traits.petals = self.flowers.as_ref().map_or(1.0, |flowers| body::flowering(flowers, phase));
        if let Some(leaves) = self.leaves.as_ref().filter(|leaves| !leaves.year.evergreen) {
            let [early, late] = TONES.map(|tone| body::mean_leaf(leaves, tone, phase));
            (traits.leaves, colors.turned) = ([early.0, late.0], [early.1, late.1]);
        }
    }

    fn form_traits(&self) -> (FormTraits, FormColors) {
        /// How far a low plant leans in a wind of 1, against its height.
        const HERB_GIVE: f32 = 0.22;
        let (bark, bark_frequencies) = match self.bark {
            Bark::Smooth => (self.color[0].brightened(0.72).with_alpha(0.35), [1.3, 70.0]),
            Bark::Furrowed(color) => (color.with_alpha(color.a.sqrt()), [5.5, 42.0]),
            Bark::Banded(color) => (color, [1.1, 190.0]),
        };
        let usual = FormTraits::default();
        (
            FormTraits {
                give: if self.is_herb() { HERB_GIVE } else { usual.give },
                has_needles: f32::from(self.leaves.as_ref().is_some_and(|leaves| leaves.shape == LeafShape::Needle)),
                ..usual
            },
            FormColors { bark, bark_frequencies, ..default() },
        )
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
struct UnformedPlant {
    skeleton: Ref<'static, Skeleton>,
    growth: &'static Growth,
    span: &'static Span,
    style: &'static Style,
    state: FigureState,
    formed: &'static mut Formed,
    diagnostics: &'static mut Diagnostics,
}

fn form_plants(mut plants: Query<UnformedPlant>, pools: Res<Pools>) {
    let plants: Vec<_> = plants.iter_mut().collect();
    plants.into_par_iter().for_each(
        |UnformedPlantItem { skeleton, growth, span, style, state, mut formed, mut diagnostics }| {
            let (step, blend) = GrowthStep::at(growth, &skeleton, style, state.clock, state.environment);
            let made_from = Some((Source::Skeleton(skeleton.last_changed(), step), blend, formed.girth));
            formed.scale = style.scale_at(state.clock.progress);
            if formed.made_from == made_from {
                return;
            }
            let mut claim = formed.claim.take().unwrap_or_else(|| pools.marks.claim());
            let body = diagnostics.keep(body::build(
                &skeleton,
                span,
                &style.for_form(span, &formed),
                step,
                DETAIL / span.size(),
                &mut claim,
            ));
            // Its leaves stand out of its skeleton by about half as far as they could.
            let height = span.bounds.max.y + style.overhang() * span.size() / 2.0;
            let unit = if height > 0.02 * span.size() { height } else { span.size() };
            formed.set(body, blend, unit, style);
            (formed.made_from, formed.claim) = (made_from, Some(claim));
        },
    );
}

fn form_grass(mut tufts: Query<(&Grass, FigureState, &mut Formed, &mut Diagnostics)>, pools: Res<Pools>) {
    for (grass, FigureStateItem { seed, clock, environment }, mut formed, mut diagnostics) in &mut tufts {
        let (([season, _], _), blend) = (environment.land_season_step(clock.time), Grass::blend(clock));
        let made_from = Some((Source::Grass(season), blend, 1.0));
        if formed.made_from != made_from {
            let mut claim = formed.claim.take().unwrap_or_else(|| pools.marks.claim());
            let body = diagnostics.keep(grass.body(seed.0, GRASS_PIECES, season, &mut claim));
            formed.set(body, blend, 1.0, &Style { height: Some(grass.height), ..default() });
            (formed.made_from, formed.claim) = (made_from, Some(claim));
        }
    }
}
