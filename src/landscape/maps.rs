//! Draws the maps from which a land is painted. They know no camera and no light.
//!
//! They are drawn tile by tile, so that after a change of the land only the tiles near it have to be drawn again.

use std::sync::{Arc, Mutex};

use bevy::math::{Rect, UVec2, Vec2};
use rayon::prelude::*;

use super::elevation::Grid;
use super::land::{LEAST_DEPTH, Land};
use super::rivers::{Reach, nearest_reaches};
use super::settings::Beyond;
use crate::drawing::lines::blurred;
use crate::drawing::vista::{GroundTexel, Layout, Maps};
use crate::drawing::{lerp, smoothstep};

/// A land that has more cells along a side is painted from this many.
const MOST_CELLS: f32 = 2048.0;
/// Ground is compared with its mean within this many cells, to tell hollows from crests.
const HOLLOW_REACH: u32 = 3;
/// In points: the side of a tile, and how far around it the points lie that it is drawn from.
const TILE: u32 = 73;
const MARGIN: u32 = 3;
/// In cells: how far off a change can bear on a point.
const INFLUENCE: f32 = 7.0;

/// The altitudes of the ground, with a bed for each stream, and of the water.
type Heights = [u32; 2];
type Texel = [u32; GroundTexel::WORDS];

/// Maps, with the land that they show.
pub struct DrawnMaps {
    land: Arc<Land>,
    pub maps: Arc<Maps>,
    /// Slight changes that are left out while a brush is dragged.
    deferred: Vec<Rect>,
    /// Those of the state before. The next state takes their memory, since fresh pages cost more than the copying does.
    before: Mutex<Option<Arc<Maps>>>,
    /// Other maps, and rectangles outside which these have the same places.
    pub changes: Option<(std::sync::Weak<Maps>, Vec<Rect>)>,
}

impl Layout {
    pub fn grid(&self, level: usize) -> Grid {
        let cells = self.cells as u32 >> u32::from(level > 0);
        Grid::square(cells + 1, cells as f32 * self.cell * (1 << level) as f32)
    }

    fn of(land: &Land) -> Self {
        /// Far enough to be out of sight.
        const ENDLESS: f32 = 1e9;
        let (grid, repeats) = (land.ground().grid, land.regions.len() > 2);
        let cell = grid.cell().min_element().max(grid.extent.max_element() / MOST_CELLS);
        let cells =
            ((grid.extent.max_element() / cell / Self::LAND_SHARE).round() as u32).next_multiple_of(4 * Maps::TILE);
        Self {
            cell,
            cells: cells as f32,
            last: if repeats { land.regions.len() as f32 } else { 4.0 },
            repeats: f32::from(repeats),
            reach: if land.beyond == Beyond::Nothing { grid.extent / 2.0 } else { Vec2::splat(ENDLESS) }.into(),
            base: land.range.0 - 0.02 * grid.extent.max_element(),
        }
    }

    /// A table of all maps, map by map.
    fn levels<'a, const N: usize>(&self, words: &'a mut [u32]) -> Vec<(Grid, &'a mut [[u32; N]])> {
        let mut rest = words.as_chunks_mut().0;
        let grids = (0..=self.last as usize).map(|level| self.grid(level));
        grids.filter_map(|grid| Some((grid, rest.split_off_mut(..grid.points())?))).collect()
    }
}

/// A tile with its margin.
struct Window {
    map: Grid,
    /// Its first point on that.
    first: UVec2,
    /// Its own points. Their places are counted from `middle`.
    grid: Grid,
    middle: Vec2,
}

impl Window {
    fn new(map: Grid, corner: UVec2) -> Self {
        crate::platform::yield_now();
        let first = corner.saturating_sub(UVec2::splat(MARGIN));
        let size = (corner + TILE + MARGIN).min(map.size) - first;
        let grid = Grid { size, extent: (size - 1).as_vec2() * map.cell() };
        Self { map, first, grid, middle: map.place(map.index(first)) + grid.extent / 2.0 }
    }

    /// A value for each point, from its index here, its index on the map and its place on the land.
    fn each<T>(&self, value: impl Fn(usize, usize, Vec2) -> T) -> Vec<T> {
        let (mut values, cell) = (Vec::with_capacity(self.grid.points()), self.map.cell());
        for y in self.first.y..self.first.y + self.grid.size.y {
            let row = (self.first.x..self.first.x + self.grid.size.x).map(|x| UVec2::new(x, y)).zip(values.len()..);
            values.extend(
                row.map(|(point, own)| {
                    value(own, self.map.index(point), point.as_vec2() * cell - self.map.extent / 2.0)
                }),
            );
        }
        values
    }

    /// For each point, the stream that is near it.
    fn reaches(&self, all: &[Reach]) -> Vec<Option<Reach>> {
        let around = Rect::from_center_size(self.middle, self.grid.extent).inflate(INFLUENCE * self.map.cell().x);
        let near = Vec::from_iter(all.iter().filter(|reach| !reach.bounds().intersect(around).is_empty()));
        let moved = Vec::from_iter(near.iter().map(|&&reach| Reach {
            from: reach.from - self.middle,
            to: reach.to - self.middle,
            ..reach
        }));
        nearest_reaches(&self.grid, &moved).into_iter().map(|index| Some(*near[index? as usize])).collect()
    }

    /// `finer` is the map before this one.
    fn heights(&self, land: &Land, reaches: &[Reach], finer: Option<&(Grid, &mut [Heights])>) -> Vec<Heights> {
        let (grid, cell, reaches) = (self.grid, self.map.cell().x, self.reaches(reaches));
        let ground = self.each(|_, _, place| match finer {
            Some((finer, heights)) if finer.outside(place) < -1.5 * finer.cell().x => {
                let (middle, side) = (finer.nearest(place), finer.size.x as usize);
                let row = |middle: usize| {
                    heights[middle - 1..=middle + 1].iter().map(|own| f32::from_bits(own[0])).sum::<f32>()
                };
                (row(middle - side) + row(middle) + row(middle + side)) / 9.0
            }
            _ => land.height(place),
        });
        let lakes = self
            .each(|point, _, place| Some(land.water_level(place)).filter(|level| *level > ground[point] + LEAST_DEPTH));
        let wet = Vec::from_iter(lakes.iter().map(|lake| f32::from(lake.is_some())));
        let wet = if wet.contains(&1.0) { blurred(grid.size, &wet, UVec2::splat(2)) } else { wet };
        self.each(|point, _, place| {
            // A stream lies level from bank to bank.
            let ground = reaches[point].filter(|_| lakes[point].is_none()).map_or(ground[point], |reach| {
                let bank = smoothstep(0.2 * cell, 2.2 * cell, reach.beyond_bank(place));
                lerp(reach.nearest(place).1, ground[point], bank.max(smoothstep(0.3 * cell, 0.0, reach.half_width)))
            });
            let beside =
                || grid.around(grid.place(point), 2.5 * cell).filter_map(|near| lakes[near]).fold(f32::MIN, f32::max);
            let dry =
                || if wet[point] > 0.0 { beside().min(ground - LEAST_DEPTH) } else { ground - 2.0 * cell.max(1.0) };
            [ground, lakes[point].unwrap_or_else(dry)].map(f32::to_bits)
        })
    }

    /// How far a point lies below the ground around it adds to how far it does on the `coarser` map.
    fn texels(
        &self,
        land: &Land,
        reaches: &[Reach],
        heights: &[Heights],
        coarser: Option<&(Grid, &mut [Texel])>,
    ) -> Vec<Texel> {
        /// How strongly the slope up to the surroundings counts in a hollow, and in the sky that is hidden.
        const CONTRASTS: Vec2 = Vec2::new(2.4, 2.0);
        let (size, cell, side, reaches) =
            (self.grid.size, self.map.cell().x, self.map.size.x as usize, self.reaches(reaches));
        let of = |point: usize| heights[point].map(f32::from_bits);
        let surface = self.each(|_, point, _| of(point)[0].max(of(point)[1]));
        let (means, wet) = (
            blurred(size, &surface, UVec2::splat(HOLLOW_REACH)),
            self.each(|_, point, _| f32::from(of(point)[1] > of(point)[0])),
        );
        let shore =
            if wet.contains(&1.0) { blurred(size, &blurred(size, &wet, UVec2::ONE), UVec2::splat(2)) } else { wet };
        let on_coarser = |(grid, texels): &(Grid, &mut [Texel]), place: Vec2| {
            let at = grid.in_cells(place).clamp(Vec2::ZERO, grid.size.as_vec2() - 1.001);
            let (first, within) = (grid.index(at.as_uvec2()), at - at.as_uvec2().as_vec2());
            let row = |first: usize| {
                GroundTexel::relief(texels[first]).lerp(GroundTexel::relief(texels[first + 1]), within.x)
            };
            row(first).lerp(row(first + grid.size.x as usize), within.y)
        };
        self.each(|own, point, place| {
            let rise = |step: usize| of((point + step).min(heights.len() - 1))[0] - of(point.saturating_sub(step))[0];
            let (is_border, reach) = (self.map.outside(place) > -cell / 2.0, reaches[own].as_ref());
            let relief = (CONTRASTS * ((means[own] - surface[own]) / (HOLLOW_REACH as f32 * cell))).max(Vec2::NEG_X)
                + coarser.map_or(Vec2::ZERO, |coarser| on_coarser(coarser, place));
            let to_stream = reach.map_or(Vec2::X * f32::from(u8::MAX), |reach| (reach.nearest(place).0 - place) / cell);
            GroundTexel {
                gradient: (Vec2::new(rise(1), rise(side)) * (f32::from(!is_border) / (2.0 * cell))).into(),
                depth: of(point)[1] - of(point)[0],
                shore: shore[own],
                hollow: relief.x,
                occlusion: relief.y,
                moisture: land.moisture(place),
                scree: land.sample(place, |water| &water.scree),
                to_stream: to_stream.into(),
                from_stream: to_stream.length(),
                half_width: reach.map_or(0.0, |reach| reach.half_width / cell),
                current: reach.map_or(Vec2::ZERO, Reach::current).into(),
            }
            .packed()
        })
    }
}

/// Draws the tiles of a map that are near `changes`. Returns where the `watched` bits have changed by that.
fn redraw<const N: usize>(
    (grid, words): &mut (Grid, &mut [[u32; N]]),
    changes: &[&[Rect]],
    watched: [u32; N],
    draw: impl Fn(&Window) -> Vec<[u32; N]> + Sync,
) -> Vec<Rect> {
    let (grid, tiles, side) = (*grid, grid.size.x.div_ceil(TILE), grid.size.x as usize);
    let mut is_due = vec![false; (tiles * tiles) as usize];
    for change in changes.iter().copied().flatten().map(|change| change.inflate(INFLUENCE * grid.cell().x)) {
        let [first, end] = [(change.min, 0.0), (change.max, 1.0)]
            .map(|(corner, more)| (grid.in_cells(corner) / TILE as f32 + more).as_uvec2().min(UVec2::splat(tiles)));
        (first.y..end.y)
            .for_each(|row| is_due[(row * tiles + first.x) as usize..(row * tiles + end.x) as usize].fill(true));
    }
    let bands = words.par_chunks_mut(TILE as usize * side).zip(is_due.par_chunks(tiles as usize)).zip(0..tiles);
    let changed = bands.flat_map_iter(|((band, is_due), row)| {
        let corners = Vec::from_iter(
            (0..tiles).filter(|&column| is_due[column as usize]).map(|column| UVec2::new(column, row) * TILE),
        );
        let drawn = Vec::from_par_iter(
            corners.par_iter().map(|&corner| Window::new(grid, corner)).map(|window| (draw(&window), window)),
        );
        let changed = corners.into_iter().zip(drawn).map(|(corner, (drawn, window))| {
            let (size, mut changed) = ((corner + TILE).min(grid.size) - corner, Rect::EMPTY);
            for y in 0..size.y {
                let own = &mut band[y as usize * side + corner.x as usize..][..size.x as usize];
                let new = &drawn[window.grid.index(corner - window.first + UVec2::Y * y)..][..own.len()];
                let differs =
                    |x: &u32| (0..N).any(|word| (own[*x as usize][word] ^ new[*x as usize][word]) & watched[word] != 0);
                for x in [(0..size.x).find(differs), (0..size.x).rfind(differs)].into_iter().flatten() {
                    changed = changed.union_point(grid.place(grid.index(corner + UVec2::new(x, y))));
                }
                own.copy_from_slice(new);
            }
            changed
        });
        Vec::from_iter(
            changed.filter(|changed| changed.min.x <= changed.max.x).map(|changed| changed.inflate(grid.cell().x)),
        )
    });
    changed.collect()
}

fn ranges((grid, heights): &(Grid, &mut [Heights])) -> Vec<(f32, f32)> {
    crate::platform::yield_now();
    let tiles = grid.size.x / Maps::TILE;
    Grid::square(tiles, 1.0).map(|tile, _| {
        let first = UVec2::new(tile as u32 % tiles, tile as u32 / tiles) * Maps::TILE;
        let rows = (0..=Maps::TILE).map(|row| &heights[grid.index(first + UVec2::Y * row)..][..=Maps::TILE as usize]);
        let surface = rows.flatten().map(|own| f32::from_bits(own[0]).max(f32::from_bits(own[1])));
        surface.fold((f32::MAX, f32::MIN), |(low, high), own| {
            (if own < low { own } else { low }, if own > high { own } else { high })
        })
    })
}

/// For each point the level of the water that is nearest, where more water counts for more. `None` if there is none.
fn mirror_levels((grid, heights): &(Grid, &mut [Heights]), reaches: &[Reach]) -> Option<Vec<f32>> {
    /// A river mirrors its banks if it is at least this wide to each side, in metres, and no steeper.
    const CALM: (f32, f32) = (1.5, 0.03);
    let calm =
        Vec::from_iter(reaches.iter().filter(|reach| reach.half_width > CALM.0 && reach.slope < CALM.1).copied());
    let nearest = nearest_reaches(grid, &calm);
    let levels = grid.map(|point, place| {
        let ([ground, water], river) =
            (heights[point].map(f32::from_bits), nearest[point].map(|index| &calm[index as usize]));
        let river = river.filter(|reach| reach.beyond_bank(place) < grid.cell().x).map(|reach| reach.nearest(place).1);
        (water > ground).then_some(water).or(river).map_or(Vec2::ZERO, |level| Vec2::new(level, 1.0))
    });
    levels.iter().any(|level| level.y > 0.0).then(|| spread(*grid, &levels))
}

/// Fills the gaps between values, each of which comes times its weight and with that weight.
fn spread(grid: Grid, weighted: &[Vec2]) -> Vec<f32> {
    crate::platform::yield_now();
    let coarse = Grid { size: (grid.size / 2 + 1).min(grid.size - 1), ..grid };
    if coarse.size.x < 2 {
        let sum: Vec2 = weighted.iter().sum();
        return vec![sum.x / sum.y; weighted.len()];
    }
    let around = spread(
        coarse,
        &coarse.map(|_, place| {
            grid.around(place, 0.75 * coarse.cell().x).map(|point| weighted[point]).sum::<Vec2>() / 5.0
        }),
    );
    grid.map(|point, place| {
        let own = weighted[point];
        lerp(coarse.sample(&around, place), own.x / own.y.max(1e-20), (own.y * 4.0).min(1.0))
    })
}

impl DrawnMaps {
    /// It takes what has not changed from an `earlier` state of the same land.
    pub fn new(land: &Arc<Land>, earlier: Option<&Self>) -> Self {
        let (layout, reaches) = (Layout::of(land), Vec::from_iter(land.reaches().copied()));
        let points: usize = (0..=layout.last as usize).map(|level| layout.grid(level).points()).sum();
        let (mut height_words, mut ground_words) = match earlier {
            Some(Self { maps, before, .. }) => {
                let spare = before.lock().ok().and_then(|mut before| Arc::into_inner(before.take()?));
                let (mut heights, mut ground) = spare.map(|spare| (spare.heights, spare.ground)).unwrap_or_default();
                rayon::join(
                    || heights.clone_from(&maps.heights),
                    || maps.ground.par_iter().copied().collect_into_vec(&mut ground),
                );
                (heights, ground)
            }
            None => (vec![0; 2 * points], vec![0; GroundTexel::WORDS * points]),
        };
        let everywhere = || [vec![Rect::from_center_size(Vec2::ZERO, Vec2::splat(1e9))], Vec::new()];
        let [mut changes, mut deferred] = earlier.map_or_else(everywhere, |earlier| land.differences(&earlier.land));
        deferred.extend(earlier.iter().flat_map(|earlier| &earlier.deferred));
        if !land.is_provisional() {
            changes.append(&mut deferred);
        }
        let (mut heights, mut texels) = (layout.levels(&mut height_words), layout.levels(&mut ground_words));
        let mut reshaped: Vec<Vec<Rect>> = Vec::new();
        for level in 0..heights.len() {
            let (finer, own) = heights.split_at_mut(level);
            let draw = |window: &Window| window.heights(land, &reaches, finer.last());
            reshaped.push(redraw(
                &mut own[0],
                &[&changes, reshaped.last().map_or(&[], |finer| finer)],
                [u32::MAX; 2],
                draw,
            ));
        }
        let mut in_coarser = Vec::new();
        for level in (0..texels.len()).rev() {
            let (own, coarser) = texels.split_at_mut(level + 1);
            let draw = |window: &Window| window.texels(land, &reaches, heights[level].1, coarser.first());
            in_coarser =
                redraw(&mut own[level], &[&changes, &reshaped[level], &in_coarser], GroundTexel::RELIEF_BITS, draw);
        }
        let (ranges, levels) = rayon::join(
            || Vec::from_iter(heights.iter().map(ranges)),
            || match earlier.filter(|earlier| earlier.land.has_same_water(land)) {
                Some(Self { maps, .. }) => maps.mirror_range.map(|_| bytemuck::cast_vec(maps.mirror_levels.clone())),
                None => mirror_levels(&heights[Maps::MIRROR_MAP], &reaches),
            },
        );
        let maps = Maps {
            layout,
            heights: height_words,
            ground: ground_words,
            mirror_range: levels.as_deref().map(crate::land::range),
            mirror_levels: bytemuck::cast_vec(levels.unwrap_or(vec![0.0; 2])),
            range: ranges.iter().flatten().fold((f32::MAX, f32::MIN), |all, own| (all.0.min(own.0), all.1.max(own.1))),
            ranges,
        };
        // A place is read from the finest maps that hold it, and those have changed within some of their cells.
        let spread = |change: &Rect| {
            change.inflate(
                4.0 * INFLUENCE
                    * layout.cell
                    * (1.0 + 4.0 * change.min.abs().max(change.max.abs()).max_element() / layout.grid(0).extent.x),
            )
        };
        let changes = earlier.map(|earlier| (Arc::downgrade(&earlier.maps), changes.iter().map(spread).collect()));
        Self {
            land: land.clone(),
            maps: Arc::new(maps),
            changes,
            deferred,
            before: Mutex::new(earlier.map(|earlier| earlier.maps.clone())),
        }
    }
}
