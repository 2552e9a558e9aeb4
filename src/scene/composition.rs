//! The settings of a scene and of its layers: what a scene file holds.

use std::collections::BTreeMap;

use bevy::math::{UVec2, Vec2};

use super::keyframes::Track;
use crate::drawing::Color;
use crate::figures::{Family, Figure};
use crate::forest::{Act, Event, Forest, Now, Tended, Tending, check_events, fading};
use crate::landscape::{Landscape, Tour, check_strokes};
use crate::limits::{LAYERS, PIXELS, SIDE};
use crate::plants::Plant;
use crate::random::Key;
use crate::settings::{Declaration, Path, PathSegment, Problem, Report, choice, settings};
use crate::world::{CloudShadows, Daylight, Environment, Haze, Light, LineArt, Seasons, Viewpoint, Wind};

/// The newest scene format, and the only one so far.
pub const FORMAT_VERSION: u32 = 1;

settings! {
    /// A scene.
    pub struct Composition {
        /// The version of the scene format.
        version: u32 = 1, range(1.0, FORMAT_VERSION as f64), fixed();
        /// The picture's width and height in pixels.
        size: (u32, u32) = (1920, 1080), range(1.0, SIDE.usual as f64), slider(16.0, 4096.0), fixed();
        /// Another seed gives another picture of the same kind.
        seed: u64 = 0, fixed();
        /// The length in seconds.
        duration: f64 = 10.0, range(0.0, 1e6), slider(1.0, 60.0), fixed();
        /// The moment that a still picture shows, in seconds. Without it, the end.
        still: Option<f64> = None, range(0.0, 1e9), slider(0.0, 60.0), fixed();
        /// Makes clouds, water, wind and weather end as they begin. `mathscape check` names whatever else does not.
        looping: bool = false;
        /// The colour behind all layers. It may be transparent.
        background: Color = Color::WHITE;
        /// The time of day, which gives the light, the haze, the sky and the clouds whatever they do not set themselves.
        daylight: Option<Daylight> = None;
        /// The light that falls on land and plants.
        light: Light = Light::default();
        /// The air that far things fade into.
        haze: Haze = Haze::default();
        /// A wind that sways the plants.
        wind: Option<Wind> = None;
        /// A round of seasons.
        seasons: Option<Seasons> = None;
        /// Draws the scene with a pen, as a plotter would.
        line_art: Option<LineArt> = None;
        /// The part of the canvas that is shown.
        camera: Camera = Camera::default();
        /// Plants described here once, for `Species("name")` to refer to.
        species: BTreeMap<String, Plant> = BTreeMap::new(), fixed();
        /// What is drawn, back to front.
        layers: Vec<Layer> = Vec::new();
        /// Settings that change over time.
        keyframes: Vec<Track> = Vec::new(), fixed();
    }
    checked by Self::check_whole
}

settings! {
    /// Pan and zoom.
    #[derive(Copy)]
    pub struct Camera {
        /// The point of the canvas at the picture's centre, as shares of its width and height.
        at: Vec2 = Vec2::splat(0.5), range(-100.0, 100.0), slider(0.0, 1.0);
        /// How much the canvas is enlarged.
        zoom: f32 = 1.0, range(0.01, 10_000.0), slider(0.5, 20.0);
        /// How much less far layers follow a pan or a zoom than near ones. At 1 the sky stands still.
        parallax: f32 = 0.0, share(), fixed();
    }
}

settings! {
    /// One figure, with its place and its time to grow.
    pub struct Layer {
        /// By which other settings, `--set` and keyframes refer to it. It also seeds the layer.
        name: String = String::new(), fixed();
        /// What is drawn.
        figure: Figure = Figure::default();
        /// Seeds the layer in place of its name.
        seed: Option<u64> = None, fixed();
        /// Where a plant's root, or the centre of anything else, stands, as shares of the canvas's
        /// width and height from its bottom left corner. Without it, the figure is centred.
        at: Option<Vec2> = None, range(-100.0, 100.0), slider(0.0, 1.0);
        /// The figure's longer side as a share of the canvas's height; for land and forests, a
        /// factor. Without it, the figure is fitted to the canvas.
        size: Option<f32> = None, range(0.0001, 1000.0), slider(0.02, 2.0);
        /// In place of `size`: the heights of the canvas in one of the figure's own units, such as a turtle's step. Layers
        /// with the same `unit` are at one scale.
        unit: Option<f32> = None, range(1e-12, 1e9), slider(0.001, 0.5);
        /// The name of an earlier land layer that a single plant stands on. Its root then finds the dry ground nearest
        /// to `at`, and its `size` is that on the nearest ground.
        on: Option<String> = None;
        /// The depth of the shadow that a single plant throws on the land that it stands `on`.
        shadows: f32 = 0.6, share();
        /// Degrees anticlockwise.
        turn: f32 = 0.0, range(-36_000.0, 36_000.0), slider(-180.0, 180.0);
        /// Degrees that a plant is turned about its trunk, anticlockwise as seen from above. The light stays where it
        /// is. With `yaw` or `tilt`, a fitted plant gets a size at which all its sides fit.
        yaw: Option<f32> = None, range(-36_000.0, 36_000.0), slider(-180.0, 180.0);
        /// Degrees from above at which a plant is seen: 0 is level, and 90 straight down.
        tilt: Option<f32> = None, range(-90.0, 90.0), slider(-30.0, 90.0);
        /// Mirrors it from left to right.
        flip: bool = false;
        /// Of the layer as a whole.
        opacity: f32 = 1.0, share();
        /// A shape outside which nothing of the layer shows.
        clip: Option<Clip> = None;
        /// The seconds at which it starts and finishes growing. Without it, growth takes the first
        /// 85% of the scene; `(0, 0)` has it grown from the start.
        grow: Option<(f64, f64)> = None, range(-1e6, 1e6), slider(0.0, 30.0);
        /// What a gardener does to its plants, and when.
        events: Vec<Event> = Vec::new(), fixed();
        /// Leaves it out of the picture.
        hidden: bool = false;
    }
    checked by Self::check_together
}

choice! {
    /// A shape on the canvas. Points are shares of the canvas's width and height.
    pub enum Clip {
        /// A circle.
        Circle(Round);
        /// A rectangle between two opposite corners.
        Rectangle((Vec2, Vec2)) = (Vec2::splat(0.2), Vec2::splat(0.8)), range(-100.0, 100.0), slider(0.0, 1.0);
        /// A polygon through these points.
        Polygon(Vec<Vec2>) = vec![Vec2::new(0.2, 0.1), Vec2::new(0.8, 0.1), Vec2::new(0.5, 0.9)], range(-100.0, 100.0), slider(0.0, 1.0);
    }
    checked by Self::check_corners
}

settings! {
    /// A circle on the canvas.
    pub struct Round {
        /// Its centre.
        at: Vec2 = Vec2::splat(0.5), range(-100.0, 100.0), slider(0.0, 1.0);
        /// As a share of the canvas's height.
        radius: f32 = 0.4, range(0.0, 100.0), slider(0.0, 1.0);
    }
}

impl Clip {
    fn check_corners(&self, report: &mut Report) {
        if matches!(self, Self::Polygon(points) if points.len() < 3) {
            report.error("", "a polygon needs at least three points");
        }
    }
}

/// Seasons alone time a layer's growth if buds are awake for at least this share of it.
const LEAST_AWAKE_SHARE: f64 = 0.25;

/// When a layer without `grow` grows.
pub fn usual_growth(duration: f64) -> (f64, f64) {
    (0.0, 0.85 * duration)
}

impl Layer {
    fn check_together(&self, report: &mut Report) {
        if self.size.is_some() && self.unit.is_some() {
            report.push(
                Problem::error("unit", "`size` and `unit` both set the scale").help("leave one out, or set it to None"),
            );
        }
        if self.grow.is_some_and(|(start, end)| end < start) {
            report.error("grow", "growth cannot finish before it starts");
        }
        match self.forest() {
            Some(forest) if forest.count == 0 && forest.life.is_none() && self.events.is_empty() => {
                report.push(Problem::warning("figure.count", "with no plants, the forest draws nothing"))
            }
            Some(forest) => check_events(
                &self.events,
                Tended::Forest { species: forest.species.len(), is_living: forest.life.is_some() },
                report,
            ),
            None if self.figure.is_alive() => check_events(&self.events, Tended::Plant, report),
            None if let Some(Landscape { woods, land, tour, .. }) = self.figure.get() => {
                if *tour == Some(Tour::Path)
                    && !self.events.iter().any(|event| matches!(event.act, Act::Path(_)) && !event.through.is_empty())
                {
                    report.push(
                        Problem::warning("figure.tour", "there is no path to walk along")
                            .help("add a `Path` event with places to go `through`"),
                    );
                }
                check_events(
                    &self.events,
                    Tended::Landscape { species: woods.as_ref().map(|woods| woods.species.len()) },
                    report,
                );
                check_strokes(&self.events, land.extent(), report);
            }
            None if self.events.is_empty() => {}
            None => report.error("events", format!("a {} has no plants for a gardener to tend", self.figure.kind())),
        }
        if self.on.is_some() && self.figure.family() != Family::Plant {
            let problem = Problem::error(
                "on",
                format!("only a single plant's layer stands on land, not a {}'s", self.figure.kind()),
            );
            report.push(problem.help("a Forest and Water have an `on` of their own, inside the figure"));
        }
        if self.figure.family() != Family::Plant {
            let when = format!("on a {}, since it is only for a single plant", self.figure.kind());
            let (turning, shading) = if self.figure.is_alive() {
                ("a forest's `sides` turns its plants", "a forest has `shadows` of its own, inside the figure")
            } else {
                ("`turn` turns a layer within the picture", "land and clouds throw their own shadows")
            };
            for (field, help) in [("yaw", turning), ("tilt", turning), ("shadows", shading)] {
                report.push(Problem::unused(field, &when).help(help));
            }
        } else if self.on.is_none() {
            report.unused(&["shadows"], "without `on`, which gives a shadow its ground");
        }
        if self.is_living_forest() {
            report.unused(&["grow"], "with `life`, whose plants keep their own time");
        }
    }

    pub fn forest(&self) -> Option<&Forest> {
        self.figure.get()
    }

    pub fn is_living_forest(&self) -> bool {
        self.forest().is_some_and(|forest| forest.life.is_some())
    }

    /// Those of a living forest and then its own, each with its path.
    pub fn all_events(&self) -> impl Iterator<Item = (Path, &Event)> {
        let of_life = self.forest().and_then(|forest| forest.life.as_ref()).map_or(&[][..], |life| &life.events);
        let lists = [("figure.life.events", of_life), ("events", &self.events)].into_iter();
        lists.flat_map(|(list, events)| {
            events.iter().enumerate().map(move |(index, event)| (Path::from(list).with(index), event))
        })
    }

    /// The name of the layer that it stands on.
    pub fn ground(&self) -> Option<&str> {
        self.on.as_deref().or(self.figure.on())
    }

    /// Where that name is kept, if it can stand on any.
    #[cfg(feature = "editor")]
    pub fn ground_mut(&mut self) -> Option<&mut Option<String>> {
        if self.figure.family() == Family::Plant { Some(&mut self.on) } else { self.figure.on_mut() }
    }

    /// The `size` of a plant that stands on land; without one, that of a forest's plants.
    pub fn size_on_ground(&self) -> f32 {
        self.size.unwrap_or(0.42)
    }

    /// Whether it keeps to dry land, and stands among the other plants of its ground.
    pub fn is_grounded(&self) -> bool {
        self.on.is_some() || self.forest().is_some_and(|forest| forest.grounded)
    }

    /// What a gardener does to a single plant.
    pub fn tending(&self) -> Tending {
        Tending::of(if self.figure.family() == Family::Plant { &self.events[..] } else { &[] })
    }

    /// A single plant that is felled fades.
    pub fn opacity_at(&self, time: f64) -> f32 {
        self.opacity * fading(self.tending().fallen(Now::at(time)))
    }

    pub fn is_turned_in_space(&self) -> bool {
        self.yaw.is_some() || self.tilt.is_some()
    }

    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint { yaw: self.yaw.unwrap_or(0.0), tilt: self.tilt.unwrap_or(0.0) }
    }

    /// How far it has grown at `time`, from 0 to 1.
    pub fn progress(&self, time: f64, environment: &Environment) -> f64 {
        let (start, end) = self.grow.unwrap_or(usual_growth(environment.duration));

        if time >= end {
            return 1.0;
        }
        let share_of = |[now, from, to]: [f64; 3]| ((now - from) / (to - from).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let even = share_of([time, start, end]);
        if !self.figure.is_alive() {
            return even;
        }
        let seasonal = share_of([time, start, end].map(|time| environment.growing_time(time)));
        // A span with little or no growing season in it would have all growth in a few frames, so there the buds stay awake.
        let weight = environment.awake_share(start, end) / LEAST_AWAKE_SHARE;
        if weight >= 1.0 { seasonal } else { even + (seasonal - even) * weight }
    }

    /// Its name, or else its kind of figure.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { self.figure.label() } else { &self.name }
    }
}

impl Composition {
    fn check_whole(&self, report: &mut Report) {
        let end = self.duration.max(self.still.unwrap_or(0.0));
        let has_no_fog = self.daylight.is_some_and(|daylight| daylight.fog_lifted() == 1.0)
            && !self.keyframes.iter().any(|track| track.path.trim_start().starts_with("daylight."));
        for (index, layer) in self.layers.iter().enumerate() {
            if has_no_fog && layer.figure.get::<Landscape>().is_some_and(|own| own.weather.fog > 0.0) {
                let problem = Problem::unused("figure.weather.fog", "at this hour, by which it has lifted");
                report.push(problem.help("set `daylight.hour` to about 7").inside(&Path::from("layers").with(index)));
            }
            for (path, _) in layer.all_events().filter(|(_, event)| event.time > end) {
                let problem = Problem::unused(path, &format!("after the scene's end at {end} s"));
                report.push(
                    problem
                        .help("give it an earlier `time`, or lengthen `duration`")
                        .inside(&Path::from("layers").with(index)),
                );
            }
        }
        if let Err(exceeded) = PIXELS.admit(u64::from(self.size.0) * u64::from(self.size.1)) {
            report.push(Problem::limit("size", exceeded));
        }
        if let Err(exceeded) = LAYERS.admit(self.layers.len() as u64) {
            report.push(Problem::limit("layers", exceeded));
        }
    }

    /// The problems in how its parts refer to each other, which matter even if other settings are wrong.
    pub fn check_references(&self) -> Vec<Problem> {
        let mut problems = Vec::new();
        for (index, layer) in self.layers.iter().enumerate().take(LAYERS.most() as usize) {
            let path = Path::from("layers").with(index);
            if !layer.name.is_empty() && self.layer_named(&layer.name) != Some(index) {
                let cause =
                    format!("an earlier layer is also named `{}`, and is the one that name refers to", layer.name);
                problems.push(Problem::warning(path.with("name"), cause));
            }
            let Some(name) = layer.ground() else { continue };
            let on = if layer.on.is_some() { path.with("on") } else { path.with("figure").with("on") };
            let refuse = |cause: String| Problem::error(on.clone(), cause);
            problems.extend(match self.layer_named(name) {
                None => {
                    let grounds = self.layers.iter().filter(|layer| layer.figure.is_ground() && !layer.name.is_empty());
                    Some(
                        refuse(format!("there is no layer named `{name}`"))
                            .suggest(name, grounds.map(|layer| layer.name.as_str())),
                    )
                }
                Some(ground) if !self.layers[ground].figure.is_ground() => Some(refuse(format!(
                    "`{name}` is a {}, which is not ground to stand on",
                    self.layers[ground].figure.kind()
                ))),
                Some(ground) if ground > index => {
                    Some(refuse(format!("`{name}` is drawn over this layer")).help("move this layer after its ground"))
                }
                Some(_) => None,
            });
        }
        problems
    }

    /// Warns of a plant of plain lines that has the colour of the background, with nothing else behind it.
    pub fn check_visibility(&self) -> Option<Problem> {
        let (index, layer) = self.layers.iter().enumerate().find(|(_, layer)| !layer.hidden)?;
        let plant = layer.figure.plant()?;
        let style = plant
            .style()
            .filter(|style| style.has_plain_wood() && style.flowers.is_none() && style.palette.is_empty())?;
        let is_lost = style.color.iter().all(|color| color.a == 0.0 || *color == self.background)
            && self.keyframes.is_empty()
            && self.line_art.is_none();
        let ink = if self.background.g > 0.5 { "\"black\"" } else { "\"white\"" };
        let problem = Problem::warning(
            "style.color",
            "this figure leaves no ink: its lines are clear, or have the background's colour",
        );
        (is_lost && !plant.picks_colors()).then(|| {
            problem.remedy(&[("style.color", ink.into())], "").inside(&Path::from("layers").with(index).with("figure"))
        })
    }

    pub fn layer_named(&self, name: &str) -> Option<usize> {
        self.layers.iter().position(|layer| layer.name == name && !name.is_empty())
    }

    pub fn environment(&self) -> Environment {
        let cloud_shadows =
            self.layers.iter().enumerate().filter(|(_, layer)| !layer.hidden).find_map(|(index, layer)| {
                let shadows = layer.figure.cloud_shadows(self.layer_key(index))?;
                Some(CloudShadows { depth: shadows.depth * layer.opacity, ..shadows })
            });
        Environment {
            aspect: self.aspect(),
            duration: self.duration,
            looping: self.looping,
            light: self.daylight.map_or(self.light, |daylight| self.light.by(daylight)),
            haze: self.daylight.map_or(self.haze, |daylight| self.haze.by(daylight)),
            seasons: self.seasons,
            daylight: self.daylight,
            cloud_shadows,
            line_art: self.line_art.as_ref().map(|art| art.land),
            has_parallax: self.camera.parallax > 0.0,
            has_changing_light: self.keyframes.iter().any(|track| {
                ["light.", "daylight.", "haze."].iter().any(|setting| track.path.trim_start().starts_with(setting))
            }),
        }
    }

    pub fn pixels(&self) -> UVec2 {
        self.size.into()
    }

    /// The canvas's width in canvas units.
    pub fn aspect(&self) -> f32 {
        self.size.0 as f32 / self.size.1 as f32
    }

    pub fn layer_seed(&self, index: usize) -> u64 {
        layer_seed(&self.layers, index)
    }

    /// The root of a layer's random numbers.
    pub fn layer_key(&self, index: usize) -> Key {
        Key::new(self.seed).child(self.layer_seed(index))
    }

    /// Writes out the seed of each layer that an edit would otherwise change. `came_from` gives a
    /// layer's index in `before`, if it was there.
    pub fn keep_seeds_of(&mut self, before: &Self, came_from: impl Fn(usize) -> Option<usize>) {
        self.keep_seeds((0..self.layers.len()).map(|index| came_from(index).map(|old| before.layer_seed(old))));
    }

    /// Gives each layer this seed, written out where it would otherwise have another.
    pub(super) fn keep_seeds(&mut self, seeds: impl Iterator<Item = Option<u64>>) {
        for (index, seed) in seeds.enumerate() {
            if seed.is_some_and(|seed| seed != self.layer_seed(index)) {
                self.layers[index].seed = seed;
            }
        }
    }

    /// The whole path that a short one stands for: `oak.steps` may be `layers.0.figure.steps`.
    pub fn expand_path(&self, text: &str) -> Path {
        let has_field =
            |fields: &[Declaration], step: &PathSegment| fields.iter().any(|field| *step == field.name.into());
        let mut steps = Path::from(text).0;
        if let Some(first) = steps.first()
            && !has_field(Self::FIELDS, first)
            && self.layer_named(&first.to_string()).is_some()
        {
            steps.insert(0, "layers".into());
        }
        if steps.len() > 2 && steps[0] == "layers".into() {
            let index = if let PathSegment::Index(index) = steps[1] {
                Some(index)
            } else {
                self.layer_named(&steps[1].to_string())
            };
            steps[1] = index.map_or(steps[1].clone(), PathSegment::Index);
            let is_plant = index
                .and_then(|index| self.layers.get(index))
                .is_some_and(|layer| layer.figure.family() == Family::Plant);
            // These two are a single plant's; a forest, a lake or clouds have their own.
            let is_figure_s = !is_plant && ["on", "shadows"].map(PathSegment::from).contains(&steps[2]);
            if is_figure_s || !has_field(Layer::FIELDS, &steps[2]) {
                steps.insert(2, "figure".into());
            }
        }
        Path(steps)
    }
}

/// A layer's own seed: the one it is given, else one from its name, else one from its count
/// among the unnamed layers of its kind. So no layer's chance depends on unrelated layers.
pub(super) fn layer_seed(layers: &[Layer], index: usize) -> u64 {
    let layer = &layers[index];
    // Unlike its label, this keeps the folders of a species file.
    fn identity(layer: &Layer) -> &str {
        layer.figure.plant().and_then(Plant::reference).filter(|_| layer.name.is_empty()).unwrap_or(layer.label())
    }
    let is_like = |other: &&Layer| other.name.is_empty() && other.seed.is_none() && identity(other) == identity(layer);
    layer.seed.unwrap_or_else(|| {
        let count = if layer.name.is_empty() { 1 + layers[..index].iter().filter(is_like).count() } else { 0 };
        // Short enough to read when it is written out.
        Key::new(count as u64).named(identity(layer)).bits() % 1_000_000_000
    })
}
