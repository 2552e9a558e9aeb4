//! Plays scenes: spawns their layers, moves them to a moment and gathers what they draw.
//!
//! The command line, the window and other Bevy apps all go through [`advance`].

mod depth_order;
mod draw_layers;
#[cfg(test)]
mod extremes_tests;
#[cfg(test)]
mod landscape_tests;
mod layer_entities;
mod line_art;
mod parallax;
mod placement;
mod ranges;
#[cfg(test)]
mod reuse_tests;
mod site;
mod spawn;

use std::sync::Arc;

use bevy::prelude::*;

pub(crate) use self::layer_entities::{LayerEntities, LookingAround};
use crate::drawing::vista::Vista;
use crate::drawing::{Drawing, Item, View};
use crate::error::{Error, Message};
use crate::forest::{Events, MissedEvents};
use crate::scene::{Animation, Camera, Composition, Layer, Scene};
use crate::settings::{ErrorKind, Path, Problem};
use crate::world::{Diagnostics, Grow, GrowState, GrowthMonitor, Items, LimitHelp, Measure, Role, SettingsPath, Stats};

pub use placement::LayerFit;

/// Brings the layers under `root` to the scene's moment `time`.
pub(crate) fn advance(world: &mut World, root: Entity, scene: &Scene, time: f64, draws: bool) -> Result<(), Error> {
    if !time.is_finite() {
        return Err(Error::new(ErrorKind::Invalid, format!("the time {time} is not a finite number")));
    }
    world.resource_mut::<GrowState>().draws = draws;
    let mut layer_entities = world.entity_mut(root).take::<LayerEntities>().unwrap_or_default();
    let result = layer_entities.update(world, root, scene, time);
    world.entity_mut(root).insert(layer_entities);
    result.map_err(|problems| Error(problems.into_iter().map(|problem| scene.locate(problem)).collect()))?;
    if !run_growth(world) {
        return Err(Error::interrupted());
    }
    diagnostics(world, root, scene).map(drop)
}

/// In a world that no app keeps up.
#[derive(Resource, Default)]
struct WithoutApp;

/// Runs growth until it is done or a figure fails. Returns false if it was interrupted instead.
fn run_growth(world: &mut World) -> bool {
    let mut diagnostics = world.query::<&Diagnostics>();
    let mut failures = |world: &World| diagnostics.iter(world).filter(|diagnostics| diagnostics.failed()).count();
    let failed_before = failures(world);
    loop {
        world.run_schedule(Grow);
        crate::platform::yield_now();
        // Bevy lists each tree that has died until then, which would add up over a long jump.
        if world.contains_resource::<WithoutApp>() {
            world.clear_trackers();
        }
        let is_settled =
            !std::mem::take(&mut world.resource_mut::<GrowState>().again) || failures(world) > failed_before;
        let monitor = &world.resource::<GrowState>().monitor;
        if is_settled || monitor.is_interrupted() {
            monitor.finish();
            return is_settled;
        }
    }
}

/// The warnings of the figures under `root`, or their errors.
fn diagnostics(world: &mut World, root: Entity, scene: &Scene) -> Result<Vec<Message>, Error> {
    // The plants of a forest all have the same to say, and once one limit is met, all that share it fail too.
    let is_same = |a: &Problem, b: &Problem| {
        a.severity == b.severity && (a.path == b.path || [a.kind, b.kind] == [ErrorKind::Limit; 2])
    };
    let mut problems: Vec<Problem> = Vec::new();
    for (layer, entity) in world.get::<LayerEntities>(root).into_iter().flat_map(LayerEntities::entities).enumerate() {
        if let Ok((events, missed)) = world.entity(entity).get_components::<(&Events, &MissedEvents)>() {
            problems.extend(missed.warnings(events).map(|problem| problem.inside(&Path::from("layers").with(layer))));
        }
    }
    for (figure, diagnostics, origin) in world.query::<(Entity, &Diagnostics, &SettingsPath)>().iter(world) {
        let mut ancestors = std::iter::successors(Some(figure), |&entity| Some(world.get::<ChildOf>(entity)?.parent()));
        if !diagnostics.problems().is_empty() && ancestors.any(|ancestor| ancestor == root) {
            for mut problem in diagnostics.problems().iter().map(|problem| problem.clone().inside(&origin.0)) {
                if let (ErrorKind::Limit, Some(LimitHelp(first))) = (problem.kind, world.get(figure)) {
                    problem.help = Some(problem.help.map_or(first.to_string(), |own| format!("{first}; or {own}")));
                }
                if !problems.iter().any(|known| is_same(known, &problem)) {
                    problems.push(problem);
                }
            }
        }
    }
    problems.sort_by_key(|problem| problem.path.to_string());
    let failed = problems.iter().any(Problem::is_error);
    let messages = problems.into_iter().map(|problem| scene.locate(problem)).collect();
    if failed { Err(Error(messages)) } else { Ok(messages) }
}

pub(crate) type LayerStats = serde_json::Map<String, serde_json::Value>;

pub(crate) fn stats_text(layers: Vec<LayerStats>) -> String {
    format!("{:#}", serde_json::json!({ "layers": layers }))
}

/// One scene in a world of its own, with no window and no renderer.
///
/// Any moment may be asked for in any order; the same moment always gives the same result.
pub struct Stage {
    world: World,
    root: Entity,
    scene: Scene,
    warnings: Vec<Message>,
}

impl Stage {
    /// Nothing is worked out until a moment is asked for.
    pub fn new(scene: Scene) -> Self {
        let mut app = App::empty();
        app.init_resource::<Schedules>().init_resource::<WithoutApp>().add_plugins(crate::figures::plugin);
        let mut world = std::mem::take(app.world_mut());
        Self { root: world.spawn_empty().id(), world, scene, warnings: Vec::new() }
    }

    /// The figures of each layer at `time` seconds, as the JSON that `mathscape stats` prints.
    pub fn stats(&mut self, time: f64) -> Result<String, Error> {
        self.measure(time).map(stats_text)
    }

    pub(crate) fn measure(&mut self, time: f64) -> Result<Vec<LayerStats>, Error> {
        advance(&mut self.world, self.root, &self.scene, time, false)?;
        self.world.run_schedule(Measure);
        self.finish_frame()?;
        let layers = self.layer_entities().entities().zip(&self.scene.expanded.layers).map(|(entity, layer)| {
            let mut stats = Stats::default();
            stats.set("name", layer.name.as_str());
            stats.set("figure", layer.figure.kind());
            stats.0.extend(self.world.get::<Stats>(entity).map(|own| own.0.clone()).unwrap_or_default());
            stats.0
        });
        Ok(layers.collect())
    }

    /// Brings every figure to `time` as for a picture, but draws none.
    pub(crate) fn grow(&mut self, time: f64) -> Result<(), Error> {
        advance(&mut self.world, self.root, &self.scene, time, true)?;
        self.finish_frame()
    }

    /// The first landscape that is not hidden, drawn small: the index and the entity of its layer, and its vista.
    pub(crate) fn landscape(&mut self, time: f64) -> Result<Option<(usize, Entity, Arc<Vista>)>, Error> {
        const ROWS: f32 = 90.0;
        let is_wanted = |layer: &Layer| layer.figure.role() == Role::Landscape && !layer.hidden;
        let Some(index) = self.scene.expanded.layers.iter().position(is_wanted) else { return Ok(None) };
        let size = Vec2::new(ROWS * self.scene.composition.aspect(), ROWS).as_uvec2().max(UVec2::ONE);
        self.draw_items(time, View::whole(size), false)?;
        Ok(self.layers().nth(index).and_then(|entity| match self.world.get::<Items>(entity)?.0.first()? {
            Item::Vista(vista) => Some((index, entity, vista.clone())),
            _ => None,
        }))
    }

    /// The settings at the last moment asked for.
    pub(crate) fn settings_now(&self) -> Arc<Composition> {
        self.layer_entities().now().clone()
    }

    /// The scene at `time`, at its own size.
    pub(crate) fn draw(&mut self, time: f64) -> Result<Drawing, Error> {
        self.draw_in(time, View::whole(self.scene.composition.pixels()))
    }

    /// `frame` is the part of the scene's picture to show; the scene's camera acts within that picture.
    pub(crate) fn draw_in(&mut self, time: f64, frame: View) -> Result<Drawing, Error> {
        self.draw_at_detail(time, frame, false)
    }

    /// With `is_coarse`, what has been edited since the last full drawing is drawn quickly and roughly.
    pub(crate) fn draw_at_detail(&mut self, time: f64, frame: View, is_coarse: bool) -> Result<Drawing, Error> {
        match &self.scene.expanded.line_art {
            Some(art) => self.draw_line_art(time, frame, art.pen_width),
            None => self.draw_items(time, frame, is_coarse),
        }
    }

    fn draw_items(&mut self, time: f64, frame: View, is_coarse: bool) -> Result<Drawing, Error> {
        advance(&mut self.world, self.root, &self.scene, time, true)?;
        let drawing = draw_layers::draw(&mut self.world, self.root, time, frame, is_coarse);
        self.finish_frame()?;
        draw_layers::admit(&drawing).map_err(|problem| Error(vec![self.scene.locate(problem)]))?;
        Ok(drawing)
    }

    fn finish_frame(&mut self) -> Result<(), Error> {
        self.warnings = diagnostics(&mut self.world, self.root, &self.scene)?;
        // No app runs this world, so its upkeep is done here.
        self.world.clear_trackers();
        self.world.check_change_ticks();
        Ok(())
    }

    fn layer_entities(&self) -> &LayerEntities {
        self.world.get(self.root).expect("a moment has been asked for")
    }

    pub(crate) fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Shows another scene, keeping the layers that are the same in both.
    pub(crate) fn set_scene(&mut self, scene: Scene) {
        self.scene = scene;
    }

    /// The scene's own warnings, and those of the last moment asked for.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = &Message> {
        self.scene.warnings.iter().chain(&self.warnings)
    }

    /// Where each layer stood in the last drawing.
    pub(crate) fn placements(&self) -> Vec<LayerFit> {
        self.layer_entities().placements(&self.world)
    }

    /// The entity of each layer.
    pub(crate) fn layers(&self) -> impl Iterator<Item = Entity> {
        self.layer_entities().entities()
    }

    pub(crate) fn world(&mut self) -> &mut World {
        &mut self.world
    }

    pub(crate) fn live_buds(&mut self) -> usize {
        self.world.query::<&crate::plants::reffye::Bud>().iter(&self.world).len()
    }

    pub(crate) fn set_monitor(&mut self, monitor: Arc<GrowthMonitor>) {
        self.world.resource_mut::<GrowState>().monitor = monitor;
    }

    /// Keeps no snapshots, so that an earlier moment is grown from the start.
    pub(crate) fn go_forward_only(&mut self) {
        self.world.resource_mut::<GrowState>().is_forward_only = true;
    }
}

/// A point of the picture at `time`, on the own canvas of a layer that spans it. Both are in shares of the width and the height.
pub(crate) fn point_in_layer(scene: &Scene, layer: usize, time: f64, point: Vec2) -> Result<Vec2, Error> {
    let mut animation = Animation::new(scene.expanded.clone());
    animation
        .seek(time)
        .map_err(|problems| Error(problems.into_iter().map(|problem| scene.locate(problem)).collect()))?;
    let now = animation.now();
    let (frame, canvas) = (View::whole(now.pixels()), Vec2::new(now.aspect(), 1.0));
    let outermost = site::ground_of(now, layer).unwrap_or(layer);
    let to_pixels = now.camera.view(frame, now.aspect()).to_pixels()
        * parallax::shift(now, outermost)
        * site::to_canvas(now, layer);
    Ok((to_pixels.inverse() * frame.to_pixels()).transform_point2(point * canvas) / canvas)
}

impl Camera {
    /// The view of the canvas that shows `frame` of the camera's picture.
    pub fn view(&self, frame: View, aspect: f32) -> View {
        if (Self { parallax: 0.0, ..*self }) == Self::default() {
            return frame;
        }
        let canvas = Vec2::new(aspect, 1.0);
        View {
            scale: frame.scale * self.zoom,
            corner: self.at * canvas + (frame.corner - canvas / 2.0) / self.zoom,
            ..frame
        }
    }
}

#[cfg(test)]
mod tests;
