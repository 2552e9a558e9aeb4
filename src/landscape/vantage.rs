//! Finds a good view of a land, by trying many.

use bevy::math::{Vec2, Vec2Swizzles, Vec3};
use rayon::prelude::*;

use super::land::Land;
use super::polyline::{Polyline, bearing};
use super::rays::{Pinhole, place_of};
use super::settings::{Beyond, Vantage};
use crate::drawing::lerp;
use crate::random::{Key, Stream};
use crate::settings::choice;

const TRIES: u64 = 400;
const PLACES_PER_TRY: usize = 2000;
/// The rays across and up that judge a view, in a picture of this shape.
const RAYS: (u32, u32) = (10, 9);
const ASPECT: f32 = 16.0 / 9.0;

choice! {
    /// A kind of view.
    #[derive(Copy)]
    pub enum Framing {
        /// From a shore or over the valley, by the seed.
        Any;
        /// From a meadow, out over a lake.
        Shore;
        /// Along the largest river.
        River;
        /// From a ridge, with valley behind valley.
        Ridge;
        /// With the highest summit on a third of the picture.
        Summit;
        /// From high above, with the horizon near the top.
        Above;
    }
}

/// In metres.
const OVER_TREES: f32 = 50.0;

/// One view of a kind that does not stand on a shore, and the share of it that should be sky.
fn proposed(
    land: &Land,
    framing: Framing,
    river: Option<&Polyline>,
    summit: Vec2,
    random: &mut Stream,
) -> Option<(Vantage, f32)> {
    let (extent, aside, chance) = (land.ground().grid.extent, random.signed(), random.unit());
    let (size, is_island) = (extent.x.min(8.0 * (land.range.1 - land.range.0)).max(500.0), land.beyond == Beyond::Sea);
    let mut place = || Vec2::new(random.signed(), random.signed()) * extent * 0.45;
    let view = |at, height, heading, pitch| Vantage { at, height, heading, pitch, fov: 50.0 };
    match framing {
        Framing::Any | Framing::Shore => None,
        Framing::River => {
            let (river, ahead) = (river?, 0.2 * size * aside.signum());
            let metres = river.length() * chance;
            let at = river.mean_at(metres, 0.03 * size);
            let heading = bearing(river.mean_at((metres + ahead).clamp(0.0, river.length()), 0.05 * size) - at)
                + 16.0 * random.signed();
            Some((view(at, OVER_TREES + 0.012 * size * random.unit(), heading, -5.0 + 2.0 * random.signed()), 0.25))
        }
        Framing::Ridge => {
            let at = (0..5).map(|_| place()).max_by(|a, b| land.height(*a).total_cmp(&land.height(*b)))?;
            Some((view(at, OVER_TREES, bearing(-at) + 70.0 * aside, -6.0 - 3.0 * chance), 0.3))
        }
        Framing::Summit => {
            /// In degrees: its angle of view, and how far to the side of and above the picture's middle the summit stands.
            const FOV: f32 = 34.0;
            const OFF_MIDDLE: (f32, f32) = (9.5, 7.0);
            let at = place() * if is_island { 1.9 } else { 1.0 };
            let (height, way) = (OVER_TREES + 0.04 * size * chance, summit - at);
            let pitch =
                bearing(Vec2::new(land.height(summit) - land.surface(at) - height, way.length())) - OFF_MIDDLE.1;
            let own = Vantage { fov: FOV, ..view(at, height, bearing(way) + OFF_MIDDLE.0 * aside.signum(), pitch) };
            Some((own, 0.3)).filter(|_| pitch < 7.0 && way.length() > 0.4 * size)
        }
        Framing::Above => {
            let at = place().normalize_or(Vec2::X) * extent * if is_island { 0.62 } else { 0.25 + 0.2 * chance };
            let altitude = land.range.1.max(land.range.0 + 0.12 * size);
            Some((view(at, (altitude - land.surface(at)).max(0.06 * size), bearing(-at) + 20.0 * aside, -15.0), 0.17))
        }
    }
}

/// From 0 to 1: how much of a river is in sight, which leads the eye into a picture.
fn leading_line(land: &Land, view: &Vantage, river: &Polyline) -> f32 {
    const POINTS: u32 = 16;
    let camera = Pinhole::new(view, land.surface(view.at));
    let is_seen = |place: &Vec2| {
        let way = Vec3::new(place.x, land.surface(*place) + 8.0, -place.y) - camera.eye;
        let ahead = way.dot(camera.ahead) / camera.ahead.length_squared();
        way.dot(camera.right).abs() < ahead * ASPECT / 2.0
            && way.dot(camera.up).abs() < ahead / 2.0
            && land.hit(camera.eye, way.normalize(), 0.0).is_none_or(|distance| distance > way.length())
    };
    (0..POINTS).map(|point| river.at(river.length() * point as f32 / POINTS as f32)).filter(is_seen).count() as f32
        / POINTS as f32
}

pub fn find(land: &Land, key: Key, framing: Framing) -> Vantage {
    /// What a view gains that has all the river in sight.
    const LEADING: f32 = 0.9;
    let (river, ground) = (land.main_stem(), land.ground());
    let highest = (0..ground.heights.len()).max_by(|&a, &b| ground.heights[a].total_cmp(&ground.heights[b]));
    let summit = ground.grid.place(highest.unwrap_or(0));
    let tried = (0..TRIES).into_par_iter().filter_map(|number| {
        let (view, sky) =
            proposed(land, framing, river.as_ref(), summit, &mut key.named("view").child(number).stream())?;
        let line = river.as_ref().map_or(0.0, |river| leading_line(land, &view, river));
        Some((score(land, &view, false, sky) + LEADING * line.sqrt(), number, view))
    });
    let best = tried.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    best.map_or_else(|| from_shore_or_valley(land, key, framing), |best| best.2)
}

fn from_shore_or_valley(land: &Land, key: Key, framing: Framing) -> Vantage {
    /// The share of the picture that is sky.
    const SKY: f32 = 0.33;
    /// In widths of the land. Those over a meadow are in metres.
    const HEIGHTS: (f32, f32) = (0.008, 0.05);
    /// A land that is wider against its relief is seen from no higher.
    const WIDTH_PER_RELIEF: f32 = 8.0;
    const OFFSHORE: (f32, f32) = (0.55, 0.85);
    const OVER_MEADOW: (f32, f32) = (2.0, 3.2);
    /// The share of the seeds whose view is sought on a shore, and what such a view gains then.
    const LOW_VIEWS: f32 = 0.6;
    const PREFERENCE: f32 = 1.6;
    let (prefers_shore, extent) =
        (framing == Framing::Shore || key.named("low view").unit() < LOW_VIEWS, land.ground().grid.extent);
    let tried = (0..TRIES).into_par_iter().map(|number| {
        let mut random = key.named("view").child(number).stream();
        let reach = extent * 0.47;
        let mut place = || (Vec2::new(random.signed(), random.signed()) * reach, 180.0 * random.signed());
        let ((at, aside), searched) = (place(), if prefers_shore && number % 2 == 0 { PLACES_PER_TRY } else { 0 });
        if let Some((at, heading)) =
            std::iter::repeat_with(place).take(searched).find(|&(at, heading)| is_open_shore(land, at, heading))
        {
            let view = Vantage {
                at,
                height: random.between(OVER_MEADOW),
                heading,
                pitch: 6.0 + 2.0 * random.signed(),
                fov: 50.0,
            };
            return (score(land, &view, true, SKY) + PREFERENCE, number, view);
        }
        // An island is seen from the sea.
        let at =
            if land.beyond == Beyond::Sea { at.normalize_or(Vec2::X) * extent * random.between(OFFSHORE) } else { at };
        let height = random.between(HEIGHTS)
            * extent.x.min(WIDTH_PER_RELIEF * (land.range.1 - land.range.0)).max(500.0)
            + if is_open(land, at) { 0.0 } else { OVER_TREES };
        let view =
            Vantage { at, height, heading: bearing(-at) + 0.28 * aside, pitch: 5.0 * random.signed(), fov: 50.0 };
        (score(land, &view, false, SKY), number, view)
    });
    tried.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map_or_else(Vantage::default, |best| best.2)
}

/// Whether it is too wet for trees, or under water.
fn is_open(land: &Land, place: Vec2) -> bool {
    land.moisture(place) > 0.95 || land.water_level(place) > land.height(place)
}

/// Whether it is a meadow from which one looks out over a lake that way, with no room for a tree close ahead.
fn is_open_shore(land: &Land, place: Vec2, degrees: f32) -> bool {
    let way = crate::drawing::heading(degrees.to_radians()).yx();
    let depth = |metres: f32| land.water_level(place + way * metres) - land.height(place + way * metres);
    land.moisture(place) > 0.95
        && [35.0, 70.0, 120.0].into_iter().all(|metres| depth(metres) > 0.0)
        && [0.0, 12.0].into_iter().all(|metres| depth(metres) < -0.3)
        && (1..8).all(|step| {
            [-0.5, 0.0, 0.5]
                .into_iter()
                .all(|aside| is_open(land, place + (way + way.perp() * aside) * (3.0 * step as f32)))
        })
}

/// A view is good if it has some sky, water and summits, land at every distance, and no trees in its way.
fn score(land: &Land, view: &Vantage, is_low: bool, wanted_sky: f32) -> f32 {
    /// In metres.
    const TREES: f32 = 28.0;
    /// The shares of the picture that suit them.
    const WATER: f32 = 0.14;
    const SEA: f32 = 0.36;
    const SUMMITS: f32 = 0.16;
    /// The share of the land's relief above which summits are bare.
    const HIGH: f32 = 0.8;
    /// In widths of the land. Each further band of distance reaches twice as far.
    const NEAREST_BAND: f32 = 0.06;
    crate::platform::yield_now();
    let (camera, share) = (Pinhole::new(view, land.surface(view.at)), ((RAYS.0 * RAYS.1) as f32).recip());
    let (mut sky, mut water, mut bands) = (0.0, 0.0_f32, [0.0_f32; 7]);
    let mut heights = 0.0_f32;
    for (column, row) in (0..RAYS.0).flat_map(|column| (0..RAYS.1).map(move |row| (column, row))) {
        let point = (Vec2::new(column as f32, row as f32) + 0.5) / Vec2::new(RAYS.0 as f32, RAYS.1 as f32) - 0.5;
        let ray = camera.ray(point * Vec2::new(ASPECT, 1.0));
        let Some(distance) = land.hit(camera.eye, ray, 0.0) else {
            sky += share;
            continue;
        };
        let met = camera.eye + ray * distance;
        let is_water = land.water_level(place_of(met)) > met.y - 0.1;
        water += if is_water { share } else { 0.0 };
        heights += if met.y > lerp(land.range.0, land.range.1, HIGH) { share } else { 0.0 };
        let band = libm::log2f(distance / (NEAREST_BAND * land.ground().grid.extent.x)) + 1.0;
        bands[(band as usize).min(bands.len() - 1)] += share;
    }
    let variety: f32 = bands[1..].iter().map(|share| share.sqrt()).sum();
    let ahead = (0..50).map(|step| {
        camera.eye + camera.ray(Vec2::X * 0.22 * (step % 5 - 2) as f32) * (8.0 + 1.5 * ((step / 5 + 1) as f32).powi(2))
    });
    let blocked = ahead
        .filter(|point| !is_open(land, place_of(*point)) && point.y < land.height(place_of(*point)) + TREES)
        .count();
    variety + 1.2 * heights.min(SUMMITS).sqrt()
        - 0.1 * blocked as f32
        - if is_low { 0.3 } else { 2.0 } * bands[0]
        - 3.0 * (sky - wanted_sky).abs()
        - 4.0 * (water - if land.beyond == Beyond::Sea { SEA } else { WATER }).abs()
}
