//! A landscape as glTF: its land, water, trees, camera and sun.

use std::collections::{BTreeMap, BTreeSet};

use bevy::prelude::*;
use gltf_json::camera::Perspective;
use gltf_json::extensions::scene::khr_lights_punctual::{Light, Type};
use gltf_json::validation::Checked::Valid;

use super::glb::GltfNode;
use super::{GltfBuilder, Wanted, is_shown};
use crate::drawing::vista::Vista;
use crate::error::Error;
use crate::landscape::{ListedPlant, Outlook, Topography, under_open_sky};
use crate::limits::{GLTF_TREES, grouped};
use crate::mesh::{SurfaceKind, linear};
use crate::plants::{LevelOfDetail, TEXTURE_SIDE};
use crate::settings::Problem;

/// For each level but the last: the most plants that have it, and their least height against their distance.
const LEVELS: [(usize, f32); 3] = [(60, 0.15), (300, 0.04), (1500, 0.0)];

/// Against its distance from the eye. A single plant is there to be looked at.
fn apparent_height(plant: &ListedPlant, eye: Vec3) -> f32 {
    const SINGLE: f32 = 10.0;
    plant.transform.scale.y / plant.transform.translation.distance(eye).max(1.0)
        * if plant.id.is_none() { SINGLE } else { 1.0 }
}

/// For plants that are sorted from the one that looks tallest.
fn levels_of(plants: &[ListedPlant], eye: Vec3) -> Vec<LevelOfDetail> {
    let mut levels = Vec::new();
    for (level, (most, least)) in LevelOfDetail::ALL.into_iter().zip(LEVELS) {
        let count =
            plants[levels.len()..].iter().take(most).take_while(|plant| apparent_height(plant, eye) >= least).count();
        levels.resize(levels.len() + count, level);
    }
    levels.resize(plants.len(), LevelOfDetail::Lod3);
    levels
}

fn sun(Vista { globals, .. }: &Vista) -> GltfNode {
    /// At this, three.js and Bevy's lights at an exposure of 1 show a surface that faces the sun in its own colour.
    const INTENSITY: f32 = std::f32::consts::PI;
    let [r, g, b, _] = globals.light.sun.to_array();
    let brightest = r.max(g).max(b).max(1e-3);
    let light = Light {
        color: [r, g, b].map(|channel| linear((255.0 * channel / brightest) as u8)),
        intensity: INTENSITY * globals.sun_strength.max(0.1),
        type_: Valid(Type::Directional),
        name: Some("sun".into()),
        range: None,
        spot: None,
        extensions: None,
        extras: Default::default(),
    };
    let rotation = Transform::IDENTITY.looking_to(-Vec3::from(globals.towards_light), Vec3::Y).rotation;
    GltfNode { light: Some(light), rotation, ..GltfNode::new("sun", None) }
}

impl GltfBuilder<'_> {
    /// Also gives warnings.
    pub(super) fn landscape(
        &mut self,
        index: usize,
        vista: &Vista,
        mut plants: Vec<ListedPlant>,
    ) -> Result<(Vec<GltfNode>, Vec<Problem>), Error> {
        let (land, outlook) = self.world.entity(self.layers[index]).components::<(&Topography, &Outlook)>();
        let (lens, mut nodes) = (vista.globals.camera, Vec::new());
        for (surfaces, names) in
            land.surfaces(vista).into_iter().zip([["land", "water"], ["surroundings", "surrounding_water"]])
        {
            for surface in surfaces {
                let name = names[usize::from(surface.kind == SurfaceKind::Water)];
                self.admit(surface.mesh.triangles.len())?;
                nodes.push(GltfNode::new(name, self.glb.add_textured(name, &[surface])));
            }
        }

        let (eye, count, most) = (Vec3::from(lens.eye), plants.len(), GLTF_TREES.most() as usize);
        plants.sort_by(|a, b| apparent_height(b, eye).total_cmp(&apparent_height(a, eye)));
        plants.truncate(most);
        let mut children = self.instances(&plants, &levels_of(&plants, eye))?;
        // In any other order, Blender's import is quadratic.
        children.sort_by_cached_key(|node| node.name.to_lowercase());
        nodes.extend((!children.is_empty()).then(|| GltfNode { children, ..GltfNode::new("trees", None) }));

        let perspective = Perspective {
            aspect_ratio: Some(self.now.aspect()),
            yfov: outlook.view.fov.to_radians(),
            znear: (outlook.view.height / 8.0).clamp(0.1, 20.0),
            zfar: Some(vista.globals.air.visibility),
            extensions: None,
            extras: Default::default(),
        };
        let rotation =
            Quat::from_mat3(&Mat3::from_cols(lens.right.into(), -Vec3::from(lens.down), -Vec3::from(lens.ahead)));
        nodes.extend([
            GltfNode { camera: Some(perspective), translation: eye, rotation, ..GltfNode::new("camera", None) },
            sun(vista),
        ]);

        let others =
            self.now.layers.iter().enumerate().filter(|(other, layer)| *other != index && is_shown(layer, self.time));
        let mut problems = Vec::from_iter(others.map(|(_, layer)| {
            Problem::warning("", format!("the layer `{}` is left out: it is no part of the landscape", layer.label()))
        }));
        if count > most {
            let cause = format!(
                "the {} trees that look smallest from the camera are left out: {}",
                grouped((count - most) as u64),
                crate::limits::Exceeded(GLTF_TREES)
            );
            problems.push(
                Problem::warning("", cause)
                    .help("lower `woods.density` or `land.width`, or allow more with --raise-limits"),
            );
        }
        Ok((nodes, problems))
    }

    fn instances(&mut self, plants: &[ListedPlant], levels: &[LevelOfDetail]) -> Result<Vec<GltfNode>, Error> {
        // By the first plant that each shows, since the order of entities is no part of a scene.
        let (mut firsts, mut specimens) = (BTreeMap::new(), BTreeMap::<usize, BTreeSet<LevelOfDetail>>::new());
        for (index, (plant, level)) in plants.iter().zip(levels).enumerate() {
            specimens.entry(*firsts.entry(plant.specimen).or_insert(index)).or_default().insert(*level);
        }
        let names = Vec::from_iter(
            (1..).zip(specimens.keys()).map(|(number, &first)| format!("{}_form{number}", plants[first].species)),
        );
        let wanted = specimens.iter().zip(&names).map(|((&first, levels), name)| Wanted {
            texture_side: TEXTURE_SIDE / 2,
            ..Wanted::new(plants[first].specimen, name, &Vec::from_iter(levels.iter().copied()))
        });
        let added = self.add_plants(&Vec::from_iter(wanted), Some(&under_open_sky(&self.now.environment())))?;
        let nodes =
            plants.iter().zip(levels).filter_map(|(ListedPlant { species, id, specimen, transform }, level)| {
                let (added, which) = (added.get(specimen)?, specimens[&firsts[specimen]].range(..level).count());
                let name = id.map_or_else(|| species.clone(), |id| format!("{species}_{id}"));
                // More digits would only lengthen the file.
                let translation = (transform.translation * 100.0).round() / 100.0;
                Some(GltfNode {
                    translation,
                    rotation: transform.rotation,
                    scale: transform.scale / added.height,
                    ..GltfNode::new(&name, Some(*added.meshes.get(which)?))
                })
            });
        Ok(nodes.collect())
    }
}
