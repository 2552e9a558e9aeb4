//! A plant as a game takes it: wood under a texture of its bark, and foliage on cards, at four levels of detail.

use std::sync::{Arc, OnceLock};

use bevy::math::U8Vec4;
use bevy::prelude::*;

use super::bark::BarkTextures;
use super::cards::{self, Card};
use super::crown::Crown;
use super::sprays::{self, Piece};
use super::tubes::{self, Tubes};
use super::{PlantMeshes, StillPlant};
use crate::drawing::Color;
use crate::limits::Claim;
use crate::mesh::{Mesh, SurfaceKind, TexturedMesh};
use crate::plants::body::Tissue;
use crate::plants::style::Bark;
use crate::plants::{Formed, Style};
use crate::settings::Problem;
use crate::world::{Environment, Viewpoint};

/// The usual budget of the first level, and the usual side of its foliage's texture.
pub const GAME_TRIANGLES: usize = 12_000;
pub const TEXTURE_SIDE: u32 = 1024;
/// The share of a level's budget that is for wood.
const WOOD_SHARE: f32 = 0.55;

/// How finely a plant is modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum LevelOfDetail {
    /// At most 12,000 triangles.
    Lod0,
    /// A quarter of that.
    Lod1,
    /// A sixteenth.
    Lod2,
    /// A billboard of 16.
    Lod3,
}

impl LevelOfDetail {
    /// From the finest.
    pub const ALL: [Self; 4] = [Self::Lod0, Self::Lod1, Self::Lod2, Self::Lod3];
}

pub struct GamePlant {
    plant: StillPlant,
    tubes: Tubes,
    /// All that is not on the ground or falling to it.
    pieces: Vec<Piece>,
    crown: Crown,
    bark: Bark,
    bark_textures: OnceLock<BarkTextures>,
    triangles: usize,
    texture_side: u32,
}

impl GamePlant {
    /// In its own season, or in the one that an environment has at a time. `None` for what is no plant, or has not come up.
    pub fn new(
        plant: EntityRef,
        season: Option<(&Environment, f64)>,
        triangles: usize,
        texture_side: u32,
        claim: &mut Claim,
    ) -> Result<Option<Self>, Problem> {
        let style = plant.get::<Style>().map(|style| match plant.get().zip(plant.get::<Formed>()) {
            Some((span, formed)) => style.for_form(span, formed),
            None => Style { bark: Bark::Smooth, ..style.clone() },
        });
        let Some(still) = StillPlant::new(plant, style.as_ref(), season, claim)? else { return Ok(None) };
        let (tubes, pieces) =
            (Tubes::new(&still.body, still.size, still.is_rooted).textured(), sprays::pieces(&still.body));
        Ok((!pieces.is_empty()).then(|| Self {
            crown: Crown::new(&still, &pieces, tubes.trunk()),
            bark: plant.get::<Style>().map_or(Bark::Smooth, |style| style.bark),
            bark_textures: OnceLock::new(),
            plant: still,
            tubes,
            pieces,
            triangles,
            texture_side,
        }))
    }

    /// In metres.
    pub fn height(&self) -> f32 {
        self.crown.height * self.plant.scale
    }

    /// In metres, with the root at the origin.
    pub fn level(&self, level: LevelOfDetail) -> Vec<TexturedMesh> {
        let side = if level == LevelOfDetail::Lod0 { self.texture_side } else { self.texture_side / 2 };
        let mut surfaces = match level {
            LevelOfDetail::Lod3 => vec![self.billboard(side)],
            _ => self.wood_and_foliage(
                (self.triangles >> (2 * level as usize)).max(tubes::FEWEST + sprays::TRIANGLES),
                side,
            ),
        };
        surfaces.iter_mut().for_each(|surface| surface.mesh.scale(self.plant.scale));
        surfaces
    }

    fn wood_and_foliage(&self, budget: usize, side: u32) -> Vec<TexturedMesh> {
        let for_wood = ((budget as f32 * WOOD_SHARE) as usize).max(tubes::FEWEST);
        let (tolerance, mut meshes) = (self.tubes.tolerance_for(for_wood), PlantMeshes::default());
        self.tubes.add(tolerance, false, &mut meshes);
        let is_held = self.tubes.holds(tolerance);
        let rest = Vec::from_iter(self.pieces.iter().filter(|piece| !piece.is_among(&is_held)));
        let foliage = sprays::on_cards(&self.plant, &self.crown, rest, budget.saturating_sub(meshes.triangles()), side);
        (meshes.triangles() > 0).then(|| self.wood(meshes.wood)).into_iter().chain(foliage).collect()
    }

    fn wood(&self, mut mesh: Mesh) -> TexturedMesh {
        let make = || {
            let body = &self.plant.body;
            let wood = body.parts.iter().zip(&body.poses.end).filter(|(part, _)| part.tissue == Tissue::Wood);
            // Vertex colours can only darken it.
            let palest = wood.fold(U8Vec4::ONE, |palest, (_, pose)| palest.max(pose.color.into()));
            let side = self.texture_side / if body.is_herb { 16 } else { 4 };
            BarkTextures::new(self.bark, Color::from_bytes(palest.into()).with_alpha(1.0), side)
        };
        // Not `get_or_init`: a thread that waits for its painting may take up another level of this plant.
        let textures = self.bark_textures.get().cloned().unwrap_or_else(make);
        let BarkTextures { ground, color, normal_map } = self.bark_textures.get_or_init(|| textures).clone();
        for (own, &point) in mesh.colors.iter_mut().zip(&mesh.positions) {
            *own = sprays::tint(Color::from_bytes(*own), ground, self.crown.light_at(point).sqrt());
        }
        mesh.wind = mesh.positions.iter().map(|&point| self.crown.wind_at(point, false)).collect();
        TexturedMesh { kind: SurfaceKind::Bark, mesh, color, normal_map: Some(normal_map) }
    }

    /// Three upright pictures that cross at the trunk, and one from above.
    fn billboard(&self, side: u32) -> TexturedMesh {
        /// How far the normals lean to the face's own, to its sides, and upwards at its foot and its top.
        const LEANS: (f32, f32, [f32; 2]) = (0.5, 0.55, [0.3, 1.1]);
        let views = [(0.0, 0.0), (60.0, 0.0), (120.0, 0.0), (0.0, 90.0)].map(|(yaw, tilt)| Viewpoint { yaw, tilt });
        let (pieces, origin) = (Vec::from_iter(&self.pieces), Vec3::Y * self.crown.center.y);
        let cards = views.map(|view| Card::around(&self.plant.body, &pieces, origin, view.to_view().transpose()));
        let pictures = Vec::from_iter(cards.iter().map(|card| (*card, &pieces[..])));
        let (color, cells) = cards::paint(&self.plant, &pictures, side, |point| self.crown.light_at(point));
        let mut mesh = Mesh::default();
        for (card, cell) in cards.iter().zip(cells) {
            for (card, face) in card.both_sides() {
                card.add_to(&mut mesh, cell, face, |point, corner| {
                    let lean = if face.y.abs() < 0.5 {
                        card.axes.x_axis * (2.0 * corner.x - 1.0) * LEANS.1
                            + Vec3::Y * LEANS.2[0].lerp(LEANS.2[1], corner.y)
                    } else {
                        (card.axes * (2.0 * corner - 1.0).extend(0.0)) * LEANS.1 + Vec3::Y * LEANS.2[1]
                    };
                    (face * LEANS.0 + lean, [u8::MAX; 4], self.crown.wind_at(point, false).with_y(0.0))
                });
            }
        }
        TexturedMesh { kind: SurfaceKind::Billboard, mesh, color: Arc::new(color), normal_map: None }
    }
}
