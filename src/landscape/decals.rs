//! Patterns that lie on a landscape's ground or stand in for its sun. Each is an entity that grows as it would in a layer of its
//! own, and is painted into a texture.

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::math::Affine2;
use bevy::prelude::*;

use super::settings::Landscape;
use crate::drawing::record::Record;
use crate::drawing::vista::{DECAL_SIDE, Decal, DecalMaps, mipmapped};
use crate::drawing::{Color, DrawLayer, Drawing, View, heading};
use crate::paint::pixels::paint;
use crate::patterns::{circles::Circles, lattice::Lattice, rug::Rug};
use crate::settings::{choice, settings};
use crate::world::{
    Clock, Draw, DrawSystems, Environment, Extent, Grow, GrowSystems, Items, ScreenMapping, Seed, SettingsPath,
};

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<Landscape, Decals>()
        .add_systems(Grow, spawn.in_set(GrowSystems::Land))
        .add_systems(Draw, frame.in_set(DrawSystems::Cull))
        .add_systems(Draw, paint_textures.after(DrawSystems::Emit).before(DrawSystems::Gather));
}

settings! {
    /// A pattern in a landscape.
    pub struct PlacedPattern {
        /// What is drawn.
        figure: Pattern = Pattern::Rug(Rug::default()), fixed();
        /// Where it is.
        place: PatternPlace = PatternPlace::Ground(GroundSquare::default());
    }
}

choice! {
    /// A figure that can lie on the ground.
    #[allow(clippy::large_enum_variant, reason = "a landscape has few patterns")]
    pub enum Pattern {
        /// A Persian rug.
        Rug(Rug);
        /// Circles within circles.
        Circles(Circles);
        /// A recursive lattice.
        Lattice(Lattice);
    }
}

choice! {
    /// Where a pattern is.
    pub enum PatternPlace {
        /// On the ground, where no grass grows through it. Water covers it.
        Ground(GroundSquare);
        /// In place of the sun or the moon, as a disc that is this many degrees wide.
        Sun(f32) = 14.0, range(0.1, 90.0), slider(2.0, 40.0);
    }
}

settings! {
    /// A square on the ground.
    pub struct GroundSquare {
        /// Its middle.
        at: Vec2 = Vec2::ZERO, range(-1e6, 1e6), slider(-1000.0, 1000.0);
        /// In metres.
        width: f32 = 40.0, range(0.1, 1e6), slider(2.0, 500.0);
        /// The degrees by which it is turned clockwise. At 0 its top is in the north.
        heading: f32 = 0.0, range(-36_000.0, 36_000.0), slider(-180.0, 180.0);
    }
}

/// On a landscape.
#[derive(Component, Default)]
pub struct Decals {
    figures: Vec<(Pattern, Entity)>,
    /// How far they had grown when they were painted.
    painted: Option<f64>,
    /// Their textures, one after another.
    pub texels: Arc<Vec<u32>>,
}

/// On a pattern's entity: what its texture shows.
#[derive(Component)]
struct TextureView(View);

impl Decals {
    pub fn maps(&self, settings: &Landscape) -> DecalMaps {
        let mut maps: DecalMaps = Record::read(&mut || 0.0);
        let mut free = maps.on_ground.iter_mut();
        for (index, pattern) in settings.patterns.iter().enumerate().filter(|_| !self.texels.is_empty()) {
            match (&pattern.place, index as f32) {
                (&PatternPlace::Ground(GroundSquare { at, width, heading: degrees }), texture) => {
                    let right = heading(-degrees.to_radians()) / width;
                    free.next()
                        .into_iter()
                        .for_each(|own| *own = Decal { middle: at.into(), right: right.into(), texture });
                }
                (PatternPlace::Sun(degrees), texture) => {
                    (maps.sun_texture, maps.sun_radius) = (texture, degrees.to_radians() / 2.0)
                }
            }
        }
        maps
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
struct PatternedLand {
    entity: Entity,
    settings: &'static Landscape,
    seed: &'static Seed,
    origin: &'static SettingsPath,
    clock: &'static Clock,
    environment: &'static Environment,
    decals: &'static mut Decals,
}

fn spawn(mut commands: Commands, mut lands: Query<PatternedLand>) {
    for PatternedLandItem { entity, settings, seed, origin, clock, environment, mut decals } in &mut lands {
        let wanted = settings.patterns.iter().map(|own| &own.figure);
        if !wanted.clone().eq(decals.figures.iter().map(|(figure, _)| figure)) {
            std::mem::take(&mut *decals).figures.into_iter().for_each(|(_, own)| commands.entity(own).despawn());
            for (index, figure) in wanted.enumerate() {
                let origin = SettingsPath(origin.0.with("patterns").with(index).with("figure"));
                // The landscape lights them.
                let environment = Environment { daylight: None, aspect: 1.0, ..environment.clone() };
                let mut own = commands.spawn((
                    ChildOf(entity),
                    origin,
                    Seed(seed.0.named("patterns").child(index as u64)),
                    environment,
                ));
                match figure.clone() {
                    Pattern::Rug(rug) => own.insert(rug),
                    Pattern::Circles(circles) => own.insert(circles),
                    Pattern::Lattice(lattice) => own.insert(lattice),
                };
                decals.figures.push((figure.clone(), own.id()));
            }
        }
        for (_, own) in &decals.figures {
            commands.entity(*own).insert_if_neq(Clock { time: 0.0, ..*clock });
        }
    }
}

fn frame(mut commands: Commands, lands: Query<&Decals>, extents: Query<(Entity, &Extent)>) {
    for (entity, Extent { bounds, .. }) in
        extents.iter_many(lands.iter().flat_map(|own| &own.figures).map(|(_, own)| *own))
    {
        let (size, side) = (UVec2::splat(DECAL_SIDE), bounds.size().max_element());
        let view =
            View { size, scale: DECAL_SIDE as f32 / side, corner: bounds.center() + Vec2::new(-0.5, 0.5) * side };
        commands
            .entity(entity)
            .insert(TextureView(view))
            .insert_if_neq(ScreenMapping { to_pixels: view.to_pixels(), size });
    }
}

fn paint_textures(mut lands: Query<(&mut Decals, &Clock)>, patterns: Query<(&Items, &TextureView)>) {
    for (mut decals, clock) in lands.iter_mut().filter(|(decals, clock)| decals.painted != Some(clock.progress)) {
        let texture = |(_, entity): &(Pattern, Entity)| {
            let (items, &TextureView(view)) = patterns.get(*entity).ok()?;
            let layer = DrawLayer::new(Affine2::IDENTITY, items.0.clone());
            Some(mipmapped(&paint(&Drawing { view, background: Color::CLEAR, draw_layers: vec![layer] })))
        };
        if let Some(textures) = decals.figures.iter().map(texture).collect::<Option<Vec<_>>>() {
            decals.painted = Some(clock.progress);
            if !textures.is_empty() {
                decals.texels = Arc::new(textures.concat());
            }
        }
    }
}
