//! Shows what grows on a land. `specimens` grows a few plants of each species, and everything else places instances of those.

mod birds;
mod cover;
mod falling;
mod flames;
mod forms;
pub mod listing;
mod props;
mod scenery;
mod shaping;
mod specimens;
mod tiles;
mod trees;
mod undergrowth;
mod yearly;

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use self::props::Props;
use self::scenery::Scenery;
use self::specimens::Specimens;
use self::trees::TreeYear;
use self::undergrowth::Scatter;
use self::yearly::{Source, Woods, Yearly};
use super::camera_path::Trunk;
use super::decals::Decals;
use super::land_use::LandUse;
use super::settings::{Beyond, Landscape};
use super::woods::{Death, Tree, Woodland};
use super::{Overlay, Topography};
use crate::drawing::real::Table;
use crate::drawing::record::Record;
use crate::drawing::shading::ground::soil_holds;
use crate::drawing::vista::{
    self, Block, Cover, CoverMaps, DecalMaps, Instance, Lens, Maps, ShownForm, Smoke, TREE_REACH,
};
use crate::drawing::{lerp, smoothstep};
use crate::plants::Formed;
use crate::random::Key;
use crate::world::{Environment, Grow, GrowState, GrowSystems};

/// Dead wood is seen from this share of the distance that a living tree is.
const DEAD_REACH: f32 = 0.4;

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<Landscape, Specimens>()
        .register_required_components::<Landscape, Vegetation>()
        .add_systems(Grow, (grow_scenery, specimens::sow).in_set(GrowSystems::Pace))
        .add_systems(Grow, shaping::shape.in_set(GrowSystems::Extents));
}

fn grow_scenery(
    mut commands: Commands,
    mut lands: Query<(Entity, &Woodland, &Topography, Option<&mut Scenery>)>,
    mut grow_state: ResMut<GrowState>,
) {
    let draws = grow_state.draws;
    for (entity, woodland, topography, scenery) in lands.iter_mut().filter(|_| draws) {
        let Some(mut scenery) = scenery.filter(|scenery| scenery.sample.belongs_to(woodland)) else {
            commands.entity(entity).insert(Scenery::new(woodland, &topography.place.land));
            grow_state.again = true;
            continue;
        };
        grow_state.again |= scenery.sample.approach(woodland.stand.year.unwrap_or(0));
    }
}

/// All that stands on the land at one moment.
pub struct Standing {
    pub forms: Vec<ShownForm>,
    pub blocks: Vec<Arc<Block>>,
    /// How far the instances are from their start to their end.
    pub blend: f32,
    pub cover: Arc<Vec<u32>>,
    pub cover_maps: CoverMaps,
    pub smoke: Smoke,
}

#[derive(QueryData)]
pub struct VegetatedLand {
    pub entity: Entity,
    pub settings: &'static Landscape,
    pub topography: &'static Topography,
    pub woodland: Option<Ref<'static, Woodland>>,
    pub decals: &'static Decals,
    scenery: Option<&'static Scenery>,
    specimens: &'static Specimens,
}

#[derive(SystemParam)]
pub struct Plants<'w, 's> {
    formed: Query<'w, 's, &'static Formed>,
    pub trees: Query<'w, 's, &'static Tree>,
}

/// From where and when a land is seen.
pub struct Sight<'a> {
    pub lens: Lens,
    /// The factor on how far off plants are drawn.
    pub reach: f32,
    pub environment: &'a Environment,
    /// The wind's strength.
    pub wind: f32,
    pub overlay: Overlay,
    pub key: Key,
    pub time: f64,
}

/// What tells where things stand.
#[derive(Clone, Copy)]
struct Ground<'a> {
    maps: &'a Maps,
    land_use: &'a LandUse,
    decals: (&'a DecalMaps, &'a [u32]),
    cover: &'a [u32],
    cover_maps: CoverMaps,
    tree_line: f32,
    relief: f32,
    sea: f32,
    key: Key,
}

impl Ground<'_> {
    /// Whether a pattern lies within about a metre.
    fn is_patterned(&self, place: Vec2) -> bool {
        self.decals.0.at(Table { name: "", words: self.decals.1 }, place.into(), 1.5).a > 0.15
    }

    fn cover(&self, place: Vec2) -> Cover {
        cover_at(self.maps, &self.cover_maps, self.cover, place)
    }
}

#[inline]
fn cover_at(maps: &Maps, cover_maps: &CoverMaps, words: &[u32], place: Vec2) -> Cover {
    let is_living = place.abs().cmple(Vec2::from(cover_maps.extent) / 2.0).all();
    let (altitude, moisture) =
        if is_living { (0.0, 0.0) } else { (maps.ground_height(place), maps.ground_at(place).texel.moisture) };
    cover_maps.at(Table { name: "", words }, place.into(), altitude, moisture)
}

/// From 0 to 1: how far a point is painted as rock, scree, beach or water. `margin` counts that much less slope as rock.
fn bare_ground(ground: &Ground, site: &vista::Ground, point: Vec3, margin: f32) -> f32 {
    let (texel, above) = (&site.texel, (point.y - ground.tree_line) / ground.relief);
    let holds = soil_holds(above) - margin;
    let is_outside = Vec2::new(point.x, point.z).abs().cmpgt(Vec2::from(ground.maps.layout.reach) - 1.0).any();
    let is_wet = texel.shore > 0.25 || texel.half_width > 0.0 && site.from_bank < 1.5 || point.y < ground.sea + 3.2;
    let loose = smoothstep(0.3, 0.5, texel.scree + above.min(0.0) * 0.6);
    f32::from(is_outside || is_wet || above > 0.2).max(loose).max(smoothstep(
        holds - 0.05,
        holds + 0.1,
        texel.gradient.length(),
    ))
}

impl VegetatedLandItem<'_, '_> {
    fn cover_maps(&self, tree_forms: &[ShownForm], overlay: Overlay) -> CoverMaps {
        let mut maps = CoverMaps { leaves: 1.0, ..Record::read(&mut || 0.0) };
        let Some((woodland, scenery)) = self.woodland.as_ref().zip(self.scenery).filter(|_| !tree_forms.is_empty())
        else {
            return maps;
        };
        let (grid, species, mut all) = (cover::grid(woodland.plot.extent), &woodland.plot.regime.species, 0.0);
        (maps.habitats, maps.extent, maps.cells) =
            (scenery.habitats, grid.extent.into(), (grid.size - 1).as_vec2().into());
        for (species, forms) in species
            .iter()
            .zip(tree_forms.chunks(tree_forms.len() / species.len()))
            .filter(|(own, _)| !own.is_evergreen && overlay == Overlay::None)
        {
            let (ShownForm { traits, colors, .. }, weight) = (&forms[0], species.weight as f32 + 1e-6);
            all += weight;
            let own = (colors.turned, (traits.leaves[0].powi(2) + traits.leaves[1].powi(2)) / 2.0);
            (maps.turned, maps.leaves) = (maps.turned, maps.leaves).mix(own, weight / all);
        }
        maps
    }

    /// All that a camera must keep off.
    pub fn trunks<'a>(&'a self, plants: &'a Plants, time: f64) -> impl Iterator<Item = Trunk> {
        /// A single plant's trunk against its height.
        const SLENDERNESS: f32 = 0.025;
        let (blend, woodland) = (self.woodland.as_ref().map_or(1.0, |own| own.blend(time)), self.woodland.as_deref());
        let of_tree = move |tree: &Tree, standing| {
            let [diameter, height] = [tree.diameters, tree.heights].map(|[start, end]| lerp(start, end, blend));
            Trunk { at: tree.place, radius: diameter / 200.0, height, standing }
        };
        let dead = woodland.into_iter().flat_map(move |own| {
            let (calendar, years) = (own.plot.regime.calendar, own.stand.year.unwrap_or(0) as f32 - 1.0 + blend);
            own.stand.dead.iter().map(move |dead| {
                let fallen = match dead.death {
                    Death::Natural | Death::Burnt => {
                        (years - dead.falls) / (trees::FALLING * calendar.pace).max(1e-3) as f32
                    }
                    Death::Thrown | Death::Felled | Death::Cleared => ((time - dead.time) / trees::FALLING) as f32,
                };
                Trunk { height: dead.tree.height(), ..of_tree(&dead.tree, smoothstep(1.0, 0.0, fallen)) }
            })
        });
        let singles = self.settings.plants.iter().map(|own| Trunk {
            at: own.at,
            radius: SLENDERNESS * own.height(),
            height: own.height(),
            standing: 1.0,
        });
        plants
            .trees
            .iter()
            .filter(|tree| tree.landscape == self.entity)
            .map(move |tree| of_tree(tree, 1.0))
            .chain(dead)
            .chain(singles)
    }

    fn add_singles(&self, standing: &mut Standing, plants: &Plants, ground: &Ground) {
        for (entry, plant) in self.settings.plants.iter().zip(self.specimens.singles.entities()) {
            let Ok(Formed { form: Some(form), scale, .. }) = plants.formed.get(plant) else { continue };
            let (root, cover) =
                (Vec3::new(entry.at.x, ground.maps.ground_height(entry.at), -entry.at.y), ground.cover(entry.at));
            let instance = Instance::new(root, 0, entry.height() * scale);
            standing.add(
                ShownForm::new(form),
                Instance {
                    yaw: entry.heading / 360.0,
                    canopy: cover.height,
                    floor_light: trees::floor_light(&cover),
                    ..instance
                },
            );
        }
    }

    fn add_individuals(
        &self,
        standing: &mut Standing,
        trees: &[Tree],
        plants: &Plants,
        year: &TreeYear,
        ground: &Ground,
        sight: &Sight,
    ) {
        let individuals = self.woodland.iter().flat_map(|woodland| &woodland.stand.individuals);
        for (own, tree) in individuals.filter_map(|own| Some((own, trees.iter().find(|tree| tree.id == own.id)?))) {
            let plant = self
                .specimens
                .individuals
                .get(&own.id)
                .and_then(|grown| plants.formed.get(grown.entities().next()?).ok());
            let figure = self.settings.woods.iter().map(|woods| &woods.species[tree.species.index].figure).next();
            let Some(mut shown) =
                plant.zip(figure).and_then(|(plant, figure)| forms::in_season(plant, figure, sight.phase()))
            else {
                continue;
            };
            let instance = year.instance(tree, own.habit, tree.foot(), &ground.cover(tree.place));
            shown.traits.reach = TREE_REACH;
            forms::overlay(&mut shown, sight.overlay, tree.species.index);
            standing
                .add(shown, Instance { yaw: own.yaw, ..trees::springing(instance, tree.planted.into(), sight.time) });
        }
    }
}

impl Sight<'_> {
    fn phase(&self) -> Option<f32> {
        self.environment.seasons.map(|seasons| seasons.phase(self.time, self.environment.duration) as f32)
    }
}

impl Standing {
    pub fn cover_at(&self, maps: &Maps, place: Vec2) -> Cover {
        cover_at(maps, &self.cover_maps, &self.cover, place)
    }

    /// Small things that throw no shadow. Their forms are counted among these.
    fn add_airborne(&mut self, forms: impl Iterator<Item = ShownForm>, instances: Vec<Instance>) {
        let first = self.forms.len() as u32;
        // A form that comes and goes would have to be sent to the GPU again.
        self.forms.extend(forms);
        if !instances.is_empty() {
            let block =
                Block::new(instances.into_iter().map(|own| Instance { form: first + own.form, ..own }), &self.forms);
            self.blocks.push(Arc::new(Block { is_low: true, ..block }));
        }
    }

    /// An instance that has a form of its own.
    fn add(&mut self, form: ShownForm, instance: Instance) {
        self.forms.push(form);
        self.blocks.push(Arc::new(Block::new(
            [Instance { form: self.forms.len() as u32 - 1, ..instance }].into_iter(),
            &self.forms,
        )));
    }
}

#[derive(Component, Default)]
pub struct Vegetation {
    yearly: Option<(Source, Yearly)>,
    props: Props,
    /// Those that the undergrowth keeps off.
    decal_places: Vec<f32>,
}

impl Vegetation {
    pub fn standing(&mut self, land: &VegetatedLandItem, plants: &Plants, sight: &Sight) -> Standing {
        /// In metres. The ground follows a tree line that moves in steps of this.
        const TREE_LINE_STEP: f32 = 4.0;
        let VegetatedLandItem { entity, settings, topography, woodland, scenery, specimens, decals } = land;
        let mut forms = forms::of_trees(settings, specimens, plants, sight).unwrap_or_default();
        let (maps, first_low, cover_maps) = (topography.maps(), forms.len(), land.cover_maps(&forms, sight.overlay));
        let low = forms::of_undergrowth(settings, specimens, plants, sight.phase());
        forms.extend(low.iter().flatten().cloned());
        let first_prop = forms.len();
        forms.extend(props::forms().chain([ShownForm::new(&flames::FLAME)]));
        let woods = woodland.as_ref().zip(*scenery).filter(|_| first_low > 0).map(|(woodland, scenery)| {
            let (calendar, year) = (woodland.plot.regime.calendar, woodland.stand.year.unwrap_or(0));
            Woods { woodland, scenery, year: TreeYear { forms: &forms, calendar, year, overlay: sight.overlay } }
        });
        let decal_maps = decals.maps(settings);
        let ground = Ground {
            maps,
            decals: (&decal_maps, &decals.texels),
            land_use: &topography.land_use,
            cover: &[],
            cover_maps,
            tree_line: (settings.tree_line() / TREE_LINE_STEP).round() * TREE_LINE_STEP,
            relief: topography.place.land.scale(),
            sea: topography.land.sea.unwrap_or(f32::MIN),
            key: sight.key.named("vegetation"),
        };
        let source = Source::new(land, &forms, ground.tree_line, sight.overlay);
        let own_trees = || plants.trees.iter().filter(|tree| tree.landscape == *entity);
        let earlier = match (&mut self.yearly, topography.under_brush(), &woods) {
            (Some((own, yearly)), Some(area), Some(woods)) if own.has_year_of(&source) => {
                yearly.renew_within(area, own_trees(), &woods.year, ground);
                None
            }
            (yearly, ..) => yearly.take_if(|(own, _)| *own != source),
        };
        let (_, yearly) = self.yearly.get_or_insert_with(|| {
            let mut yearly = woods
                .as_ref()
                .map_or_else(Yearly::without_woods, |woods| Yearly::new(woods, own_trees().collect(), ground));
            if let Some((earlier, woods)) = earlier.zip(woods.as_ref()) {
                yearly.take_scenery(earlier, &source, topography.drawn_maps(), woods.woodland.plot.extent);
            }
            (source, yearly)
        });

        let decal_places = decal_maps.numbers();
        if self.decal_places != decal_places {
            (self.decal_places, yearly.undergrowth) = (decal_places, default());
        }
        let cover = yearly.cover.clone();
        let ground = Ground { cover: &cover, ..ground };
        let (blocks, smoke) = (yearly.blocks.clone(), Record::read(&mut || 0.0));
        let mut standing =
            Standing { forms: forms.clone(), blocks, blend: 1.0, cover: cover.clone(), cover_maps, smoke };
        if low.is_some() && sight.overlay == Overlay::None {
            let scatter =
                Scatter { settings: &settings.undergrowth, ground: &ground, forms: &forms, first_form: first_low };
            standing.blocks.extend(scatter.blocks(&mut yearly.undergrowth, sight));
        }
        standing.blocks.extend(self.props.blocks(topography, &ground, (&forms, first_prop), sight.time));
        if let Some(woods @ Woods { woodland, year, .. }) = &woods {
            let Woodland { plot, stand, .. } = woodland;
            standing.blend = woodland.blend(sight.time);
            if settings.land.beyond == Beyond::Land || plot.extent != topography.ground().grid.extent {
                standing.blocks.extend(yearly.scenery_blocks(woods, &ground, sight));
            }
            standing.blocks.extend(yearly.moving_blocks(year, &ground, sight.time));
            let flames = flames::flames(&stand.fires, year.calendar, sight.time, forms.len() as u32 - 1);
            standing.blocks.extend(trees::blocks_of(&Vec::from_iter(flames), &forms));
            standing.smoke = flames::smoke(&stand.fires, year.calendar, sight.time, plot.wind.at(0.0));
            land.add_individuals(&mut standing, &yearly.individuals, plants, year, &ground, sight);
        }
        land.add_singles(&mut standing, plants, &ground);
        falling::add(&mut standing, &settings.weather, &ground, sight);
        birds::add(&mut standing, settings.weather.birds, &ground, sight);
        standing
    }
}
