//! The plants and the land of one moment as glTF, in metres.
//!
//! A picture's layers each have a perspective of their own, so in space they are set one behind another: single plants
//! in a row at the origin, then each land with its forests, from the nearest to the farthest. A `Landscape` is one place
//! already, and is written alone.

mod glb;
mod landscape;
mod materials;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use rayon::prelude::*;

use self::glb::{Glb, GltfNode, give_unique_names};
use self::materials::Material;
use super::Progress;
use super::atomic_file::{Output, WriteError};
use crate::error::{Error, Message};
use crate::figures::Family;
use crate::forest::Site;
use crate::forest::{PlantInSpace, SpeciesEntry, plants_in_space};
use crate::limits::{Claim, GLTF_BYTES, TRIANGLES};
use crate::mesh::TexturedMesh;
use crate::plants::{self, GAME_TRIANGLES, GamePlant, LevelOfDetail, PlantMeshes, TEXTURE_SIDE};
use crate::scene::{Composition, Layer, Scene};
use crate::settings::{Path, Problem, visit};
use crate::stage::Stage;
use crate::world::{Environment, LandMesh, Pools, Role, RootPoint, SettingsPath};

/// The least budget that holds a trunk and some leaves.
pub const FEWEST_TRIANGLES: u32 = 20;
/// Without a budget, a single plant gets the most. One in a forest gets so many for each square pixel of its height.
const USUAL_TRIANGLES: (f32, f32) = (1000.0, 250_000.0);
const TRIANGLES_PER_SQUARE_PIXEL: f32 = 0.4;
/// Plants that are made at once, between two looks at the limits.
const BATCH: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MeshOptions {
    /// The budget for each plant.
    pub triangles: Option<u32>,
    /// Plants get textures, wind weights and levels of detail. Those of a landscape always do.
    pub is_for_game: bool,
}

/// Returns warnings.
pub fn write(
    output: &mut Output,
    stage: &mut Stage,
    time: f64,
    options: MeshOptions,
    progress: &Progress,
) -> Result<Vec<Message>, WriteError> {
    stage.grow(time)?;
    let landscape = stage.landscape(time)?.map(|(index, entity, vista)| {
        let written = stage.scene().composition.layers[index].figure.get().cloned().unwrap_or_default();
        (index, vista, crate::landscape::listed_plants(stage.world(), entity, &written))
    });
    let (scene, now, layers) = (stage.scene().clone(), stage.settings_now(), stage.layers().collect());
    let mut export = GltfBuilder {
        world: stage.world(),
        scene: &scene,
        now: &now,
        layers,
        time,
        options,
        progress,
        glb: Glb::default(),
        written: 0,
    };
    if let Some((index, vista, plants)) = landscape {
        let (mut roots, problems) = export.landscape(index, &vista, plants)?;
        give_unique_names(&mut roots);
        export.glb.write(roots, output)?;
        return Ok(problems.into_iter().map(|problem| Message { problem, place: None }).collect());
    }
    let (mut roots, mut near_edge) = export.single_plants()?;
    for index in (0..now.layers.len()).rev() {
        if let Some((node, depth)) = export.land(index)? {
            roots.push(GltfNode { translation: Vec3::NEG_Z * near_edge, ..node });
            near_edge += depth;
        }
    }
    if roots.is_empty() {
        let problem = if now.layers.iter().any(|layer| has_body(layer) && is_shown(layer, time)) {
            Problem::error("", format!("there is nothing to export: no plant has come up by {time} s"))
                .help("choose a later `--time`")
        } else {
            Problem::error("", "there is nothing to export: no layer of the scene has a body")
                .help("glTF holds plants, forests, a Landscape, Mountains, Hills, a Ridge and a HeightMap")
        };
        return Err(Error::from(problem).into());
    }
    if options.is_for_game {
        give_unique_names(&mut roots);
    }
    export.glb.write(roots, output)?;
    let left_out = now.layers.iter().filter(|layer| is_shown(layer, time) && !has_body(layer));
    let warning = |layer: &Layer| {
        Problem::warning("", format!("the layer `{}` is left out: {} has no body", layer.label(), layer.figure.kind()))
    };
    let unused = unused_settings(&now, time).into_iter().map(|problem| scene.locate(problem));
    Ok(left_out.map(|layer| Message { problem: warning(layer), place: None }).chain(unused).collect())
}

/// What has been set, but only bears on a picture.
fn unused_settings(now: &Composition, time: f64) -> Vec<Problem> {
    let mut problems = Vec::new();
    for (index, layer) in now.layers.iter().enumerate().filter(|(_, layer)| is_shown(layer, time) && has_body(layer)) {
        let of_layer = [("turn", layer.turn != 0.0), ("tilt", layer.tilt.is_some()), ("clip", layer.clip.is_some())];
        let mut paths =
            Vec::from_iter(of_layer.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| Path::from(*name)));
        visit(layer, &mut |setting, path| {
            let is_tinted = setting.downcast_ref::<SpeciesEntry>().is_some_and(|entry| !entry.tints.is_empty());
            paths.extend(is_tinted.then(|| path.with("tints")));
        });
        let here = Path::from("layers").with(index);
        problems.extend(paths.into_iter().map(|path| Problem::unused(path, "in a glTF file").inside(&here)));
    }
    problems
}

fn has_body(layer: &Layer) -> bool {
    match layer.figure.role() {
        Role::Plant | Role::Forest | Role::Ground | Role::Map => true,
        Role::Landscape | Role::Water | Role::Sky | Role::Tiles | Role::Circles | Role::Lettering => false,
    }
}

fn is_shown(layer: &Layer, time: f64) -> bool {
    !layer.hidden && layer.opacity_at(time) > 0.0
}

fn level_name(plant: &str, level: LevelOfDetail) -> String {
    format!("{plant}_LOD{}", level as usize)
}

fn flip(layer: &Layer) -> Vec3 {
    Vec3::ONE.with_x(if layer.flip { -1.0 } else { 1.0 })
}

/// The node of a plant that has a layer of its own.
fn single(name: &str, mesh: usize, layer: &Layer) -> GltfNode {
    // A node is mirrored before it is turned, and a layer after.
    let rotation = Quat::from_rotation_y(layer.viewpoint().yaw.to_radians() * flip(layer).x);
    GltfNode { rotation, scale: flip(layer), ..GltfNode::new(name, Some(mesh)) }
}

struct GltfBuilder<'a> {
    world: &'a World,
    scene: &'a Scene,
    now: &'a Composition,
    time: f64,
    layers: Vec<Entity>,
    options: MeshOptions,
    progress: &'a Progress,
    glb: Glb,
    /// The triangles so far.
    written: usize,
}

/// A plant that is to get a mesh.
struct Wanted<'a> {
    plant: Entity,
    name: &'a str,
    usual_triangles: f32,
    /// If it is to have textures.
    levels: Vec<LevelOfDetail>,
    texture_side: u32,
}

impl<'a> Wanted<'a> {
    fn new(plant: Entity, name: &'a str, levels: &[LevelOfDetail]) -> Self {
        Self { plant, name, usual_triangles: USUAL_TRIANGLES.1, levels: levels.to_vec(), texture_side: TEXTURE_SIDE }
    }
}

enum Made {
    Plain(Box<PlantMeshes>),
    /// With its height.
    Levels(Vec<Vec<TexturedMesh>>, f32),
}

/// A plant in the file.
struct Added {
    /// One, or one for each level that was wanted.
    meshes: Vec<usize>,
    /// How far it reaches from its root over the ground, and with textures its height.
    reach: f32,
    height: f32,
}

impl GltfBuilder<'_> {
    /// The layer's name, or its species', which the settings of the moment have lost.
    fn label(&self, index: usize) -> &str {
        let Scene { composition, source, .. } = self.scene;
        // A species that is opened by itself has no other name than its file's.
        let species = std::path::Path::new(&source.name).file_stem().and_then(|stem| stem.to_str());
        species.filter(|_| self.options.is_for_game && source.is_figure()).unwrap_or(composition.layers[index].label())
    }

    fn admit(&mut self, triangles: usize) -> Result<(), Error> {
        self.written += triangles;
        let admitted = TRIANGLES.admit(self.written as u64).and(GLTF_BYTES.admit(self.glb.bytes() as u64));
        Ok(admitted.map_err(|exceeded| {
            Problem::from(exceeded).help(exceeded.remedy("--triangles") + "; or set a forest's `variety`")
        })?)
    }

    /// All that a plant of a layered scene gets.
    fn levels(&self, levels: &'static [LevelOfDetail]) -> &'static [LevelOfDetail] {
        if self.options.is_for_game { levels } else { &[] }
    }

    fn make(&self, wanted: &Wanted, season: Option<&Environment>, claim: &mut Claim) -> Result<Made, Problem> {
        let (plant, budget) = (self.world.entity(wanted.plant), self.options.triangles.map(|budget| budget as usize));
        if wanted.levels.is_empty() {
            return Ok(Made::Plain(Box::new(plants::meshes(
                plant,
                budget.unwrap_or(wanted.usual_triangles as usize),
                claim,
            )?)));
        }
        let season = season.map(|environment| (environment, self.time));
        let Some(plant) = GamePlant::new(plant, season, budget.unwrap_or(GAME_TRIANGLES), wanted.texture_side, claim)?
        else {
            return Ok(Made::Levels(Vec::new(), 0.0));
        };
        Ok(Made::Levels(wanted.levels.par_iter().map(|&level| plant.level(level)).collect(), plant.height()))
    }

    /// Each in its own season, unless one is given.
    fn add_plants(&mut self, wanted: &[Wanted], season: Option<&Environment>) -> Result<EntityHashMap<Added>, Error> {
        let mut added = EntityHashMap::default();
        self.progress.expect(wanted.len().div_ceil(BATCH) as u64);
        for batch in wanted.chunks(BATCH) {
            let make = |wanted: &Wanted| {
                self.make(wanted, season, &mut self.world.resource::<Pools>().marks.claim()).map_err(|problem| {
                    let path =
                        self.world.get::<SettingsPath>(wanted.plant).map_or(Path::default(), |path| path.0.clone());
                    Error(vec![self.scene.locate(problem.inside(&path))])
                })
            };
            let made: Vec<Made> = batch.par_iter().map(make).collect::<Result<_, _>>()?;
            for (Wanted { plant, name, levels, .. }, made) in batch.iter().zip(made) {
                let (parts, height) = match &made {
                    Made::Plain(own) => (vec![&own.wood, &own.foliage], 0.0),
                    Made::Levels(own, height) => (own.iter().flatten().map(|surface| &surface.mesh).collect(), *height),
                };
                self.admit(parts.iter().map(|mesh| mesh.triangles.len()).sum())?;
                let reach =
                    parts.iter().flat_map(|mesh| &mesh.positions).map(|point| point.xz().length()).fold(0.0, f32::max);
                let meshes = match &made {
                    Made::Plain(own) => Vec::from_iter(
                        self.glb.add_mesh(name, &[(&own.wood, Material::Wood), (&own.foliage, Material::Foliage)]),
                    ),
                    Made::Levels(own, _) => levels
                        .iter()
                        .zip(own)
                        .filter_map(|(level, own)| self.glb.add_textured(&level_name(name, *level), own))
                        .collect(),
                };
                added.extend((!meshes.is_empty()).then_some((*plant, Added { meshes, reach, height })));
            }
            self.progress.advance()?;
        }
        Ok(added)
    }

    /// In a row as the picture has them, with the first at the origin; and how far the row reaches back.
    fn single_plants(&mut self) -> Result<(Vec<GltfNode>, f32), Error> {
        let now = self.now;
        let mut row: Vec<_> = now
            .layers
            .iter()
            .enumerate()
            .filter(|(_, layer)| {
                is_shown(layer, self.time) && layer.figure.family() == Family::Plant && layer.on.is_none()
            })
            .collect();
        let across = |layer: &Layer| layer.at.map_or(0.5, |at| at.x);
        row.sort_by(|a, b| across(a.1).total_cmp(&across(b.1)));
        let mut names = Vec::<String>::new();
        for name in row.iter().map(|&(index, _)| self.label(index)) {
            // A number after the level would hide it from an engine.
            let is_taken = self.options.is_for_game && names.iter().any(|other| other == name);
            names.push(if is_taken { format!("{name}_{}", names.len() + 1) } else { name.into() });
        }
        let levels = self.levels(&LevelOfDetail::ALL);
        let wanted = row.iter().zip(&names).map(|(&(index, _), name)| Wanted::new(self.layers[index], name, levels));
        let added = self.add_plants(&wanted.collect::<Vec<_>>(), None)?;
        let (mut nodes, mut right_edge, mut back) = (Vec::new(), None, 0.0_f32);
        for ((index, layer), name) in row.into_iter().zip(&names) {
            let Some(&Added { ref meshes, reach, .. }) = added.get(&self.layers[index]) else { continue };
            let x = right_edge.map_or(0.0, |edge| edge + reach);
            for (&mesh, level) in meshes.iter().zip(LevelOfDetail::ALL) {
                let name = if levels.is_empty() { name.clone() } else { level_name(name, level) };
                nodes.push(GltfNode { translation: Vec3::X * x, ..single(&name, mesh, layer) });
            }
            (right_edge, back) = (Some(x + reach), back.max(reach));
        }
        Ok((nodes, back))
    }

    /// A land layer with the forests on it, or a forest that stands on none; and its depth.
    fn land(&mut self, index: usize) -> Result<Option<(GltfNode, f32)>, Error> {
        let (now, layer) = (self.now, &self.now.layers[index]);
        let is_on_it = |(other, forest): &(usize, &Layer)| {
            forest.forest().is_some()
                && is_shown(forest, self.time)
                && forest.figure.on().map_or(Some(*other), |name| now.layer_named(name)) == Some(index)
        };
        let forests: Vec<_> = now
            .layers
            .iter()
            .enumerate()
            .filter(is_on_it)
            .map(|(forest, _)| (forest, plants_in_space(self.world, self.layers[forest])))
            .collect();
        let is_rooted_on_it = |(_, plant): &(usize, &Layer)| {
            is_shown(plant, self.time) && plant.on.as_deref().is_some_and(|name| now.layer_named(name) == Some(index))
        };
        let singles: Vec<_> = now.layers.iter().enumerate().filter(is_rooted_on_it).collect();
        if forests.is_empty() && singles.is_empty() && !is_shown(layer, self.time) {
            return Ok(None);
        }
        let land = layer.figure.mesh(self.world.entity(self.layers[index]));
        let Some(mut land) = land.or_else(|| (!forests.is_empty()).then(|| LandMesh::level(now.aspect()))) else {
            return Ok(None);
        };
        // Its tallest plants are as large against it as they are in the picture.
        let stated = forests
            .iter()
            .flat_map(|(_, plants)| plants)
            .filter_map(|plant| Some((plant.usual_height, plants::stated_height(self.world.entity(plant.plant))?)));
        let stated = stated.chain(singles.iter().filter_map(|&(single, layer)| {
            Some((layer.size_on_ground(), plants::stated_height(self.world.entity(self.layers[single]))?))
        }));
        land.set_unit(stated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(units, metres)| metres / units));
        self.admit(land.mesh.triangles.len())?;
        let mesh = is_shown(layer, self.time)
            .then(|| self.glb.add_mesh(self.scene.composition.layers[index].label(), &[(&land.mesh, Material::Land)]))
            .flatten();
        let mut node = GltfNode { scale: flip(layer), ..GltfNode::new(self.label(index), mesh) };
        for (forest, plants) in forests {
            let children = self.forest(forest, &plants, &land)?;
            if forest == index {
                node.children = children;
            } else if !children.is_empty() {
                node.children.push(GltfNode { children, ..GltfNode::new(self.label(forest), None) });
            }
        }
        for (index, layer) in singles {
            node.children.extend(self.rooted(index, layer, &land)?);
        }
        Ok((node.mesh.is_some() || !node.children.is_empty()).then_some((node, land.depth())))
    }

    fn rooted(&mut self, index: usize, layer: &Layer, land: &LandMesh) -> Result<Option<GltfNode>, Error> {
        let (plant, name) = (self.world.entity(self.layers[index]), self.scene.composition.layers[index].label());
        let Ok((&RootPoint(Some((place, _))), Site(terrain))) = plant.get_components::<(&RootPoint, &Site)>() else {
            return Ok(None);
        };
        let added = self.add_plants(&[Wanted::new(plant.id(), name, self.levels(&[LevelOfDetail::Lod0]))], None)?;
        let metres = plants::stated_height(plant).unwrap_or(layer.size_on_ground() * land.unit);
        Ok(added.get(&plant.id()).zip(plants::real_height(plant)).map(|(added, own)| {
            let node = single(name, added.meshes[0], layer);
            GltfNode { translation: land.point(terrain.on_map(place)), scale: node.scale * metres / own, ..node }
        }))
    }

    fn forest(&mut self, index: usize, plants: &[PlantInSpace], land: &LandMesh) -> Result<Vec<GltfNode>, Error> {
        let Some(forest) = self.scene.composition.layers[index].forest() else { return Ok(Vec::new()) };
        let name = |plant: &PlantInSpace| forest.species[plant.species].figure.label();
        let (mut wanted, mut places) = (Vec::<Wanted>::new(), EntityHashMap::default());
        for plant in plants {
            let pixels = plant.apparent_height * self.now.size.1 as f32;
            let triangles = (TRIANGLES_PER_SQUARE_PIXEL * pixels * pixels).clamp(USUAL_TRIANGLES.0, USUAL_TRIANGLES.1);
            let place = *places.entry(plant.plant).or_insert_with(|| {
                wanted.push(Wanted {
                    usual_triangles: 0.0,
                    texture_side: TEXTURE_SIDE / 2,
                    ..Wanted::new(plant.plant, name(plant), &[])
                });
                wanted.len() - 1
            });
            wanted[place].usual_triangles = wanted[place].usual_triangles.max(triangles);
        }
        for own in wanted.iter_mut().filter(|_| self.options.is_for_game) {
            // A card does the work of several plain triangles.
            let affords =
                |level: &LevelOfDetail| 4 * (GAME_TRIANGLES >> (2 * *level as usize)) <= own.usual_triangles as usize;
            own.levels = vec![
                LevelOfDetail::ALL.into_iter().find(affords).unwrap_or(LevelOfDetail::Lod2).min(LevelOfDetail::Lod2),
            ];
        }
        let added = self.add_plants(&wanted, None)?;
        let nodes = plants.iter().filter_map(|plant| {
            let node = GltfNode::new(name(plant), Some(added.get(&plant.plant)?.meshes[0]));
            // A species of no stated height is as large against the land as it is in the picture.
            let own = self.world.entity(plant.plant);
            let metres = plants::stated_height(own).unwrap_or(plant.usual_height * land.unit);
            Some(GltfNode {
                translation: land.point(plant.on_map),
                rotation: plant.rotation,
                scale: Vec3::splat(plant.variation * metres / plants::real_height(own)?),
                ..node
            })
        });
        Ok(nodes.collect())
    }
}
