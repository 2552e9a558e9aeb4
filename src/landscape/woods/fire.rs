//! Fire. It takes the quickest way to each cell, at a rate that follows fuel, dryness, wind and slope, until the weather turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use bevy::math::{IVec2, Vec2};

use super::super::elevation::Grid;
use super::super::strokes::Dab;
use super::plot::Year;
use super::stand::Stand;
use super::tree::{Death, Tree};
use crate::drawing::shading::noise::plane;
use crate::drawing::{lerp, smoothstep};
use crate::random::Key;

/// In metres.
const CELL: f32 = 5.0;
/// The years for which a burn is a seedbed, and those until it has greened over.
const SEEDBED_YEARS: u32 = 4;
pub const SCAR_YEARS: f32 = 18.0;

#[derive(Clone, Copy)]
pub struct BurntCell {
    pub point: u32,
    /// The seconds that the fire takes to get there.
    pub delay: f32,
    pub altitude: f32,
    /// Of the crowns that burn there.
    pub height: f32,
}

#[derive(Clone)]
pub struct Fire {
    pub grid: Grid,
    /// That of the stroke that has lit it, and the second of that.
    key: Key,
    pub time: f64,
    /// In the order in which it reaches them.
    pub cells: Arc<[BurntCell]>,
    /// The seconds of its course that are dealt with at once, how often that has been done, and the cells so far.
    interval: f64,
    advances: u32,
    pub reached: usize,
}

/// What burns in each cell.
struct Fuel<'a> {
    year: &'a Year<'a>,
    stand: &'a Stand,
    grid: Grid,
    /// The cover of crowns, counted by how readily they burn, and their height.
    crowns: Vec<(u32, f32)>,
    has_burnt: Vec<bool>,
}

impl<'a> Fuel<'a> {
    fn new(year: &'a Year, stand: &'a Stand, trees: &[&mut Tree], key: Key) -> Self {
        let grid = Grid::covering(year.plot.extent, CELL);
        let (mut crowns, mut has_burnt) = (vec![(0, 0.0_f32); grid.points()], vec![false; grid.points()]);
        for tree in trees {
            for point in grid.around(tree.place, tree.crown_radius().max(CELL / 2.0)) {
                let share = tree.crown_radius().min(CELL / 2.0) / CELL
                    * if tree.species.is_evergreen { 2000.0 } else { 1000.0 };
                crowns[point] = (crowns[point].0 + share as u32, crowns[point].1.max(tree.height()));
            }
        }
        let recent = stand.fires.iter().filter(|fire| year.number < fire.year_of(year, 0.0) + SEEDBED_YEARS);
        // A stroke lights what its own fire has not reached yet.
        let cells =
            recent.flat_map(|fire| &fire.cells[..if fire.key == key { fire.reached } else { fire.cells.len() }]);
        cells.for_each(|cell| has_burnt[cell.point as usize] = true);
        Self { year, stand, grid, crowns, has_burnt }
    }

    /// The factor on the fire's rate at a point, and the altitude there. `None` if it does not burn.
    fn at(&self, point: usize) -> Option<(f32, f32)> {
        crate::platform::yield_in_loop();
        const GRASS: f32 = 0.55;
        const LEAST_RATE: f32 = 0.16;
        /// The width in metres of the patches that burn faster or slower by chance.
        const PATCHES: f32 = 45.0;
        let (place, sites) = (self.grid.place(point), &self.year.plot.sites);
        let site = sites.at(place);
        let is_watered = self.stand.waterings.iter().any(|watering| watering.at.distance(place) < watering.radius);
        if self.has_burnt[point] || is_watered || !sites.is_clear_of_streams(place, 0.75 * CELL) {
            return None;
        }
        let fuel = lerp(GRASS, 1.0, (self.crowns[point].0 as f32 / 1400.0).min(1.0))
            * smoothstep(0.0, 0.3, self.year.soil(&site));
        let chance = plane((place / PATCHES + self.year.key.unit() * 100.0).into()).0;
        let rate = fuel * smoothstep(0.98, 0.15, site.moisture) * 1.6 * (1.0 + 0.45 * chance);
        (rate > LEAST_RATE).then_some((rate, site.altitude))
    }
}

impl Fire {
    /// `None` if nothing burns there.
    fn new(year: &Year, stand: &Stand, trees: &[&mut Tree], dab @ &Dab { ref stroke, time, .. }: &Dab) -> Option<Self> {
        /// How far it runs at a rate of 1 before the weather turns, in metres.
        const REACH: f32 = 230.0;
        /// The metres that it runs at that rate in a second, and at least in a year.
        const SPEED: (f64, f64) = (14.0, 25.0);
        /// The natural logarithm of the factor on its rate, with a wind of 1 behind it and up a slope of 1.
        const WIND: f32 = 1.5;
        const SLOPE: f32 = 1.1;
        /// Those of a king and of a knight, which keep its front round.
        const STEPS: [(i32, i32); 4] = [(1, 0), (1, 1), (2, 1), (1, 2)];
        let (fuel, regime) = (Fuel::new(year, stand, trees, stroke.key), &year.plot.regime);
        let (grid, wind, speed) =
            (fuel.grid, year.plot.wind.at(time).clamp(-1.0, 1.0), SPEED.0.max(SPEED.1 * regime.calendar.pace));
        let mut known = vec![None; grid.points()];
        let mut burns = |point: IVec2| {
            let index = (point.min_element() >= 0 && point.as_uvec2().cmplt(grid.size).all())
                .then(|| grid.index(point.as_uvec2()))?;
            Some((index, (*known[index].get_or_insert_with(|| fuel.at(index)))?))
        };
        let (mut cells, mut is_reached) = (Vec::new(), vec![false; grid.points()]);
        let lit = grid
            .around(dab.at, dab.radius() + dab.at.distance(dab.from))
            .filter(|&point| dab.distance(grid.place(point)) < dab.radius());
        let first = year.plot.holds(dab.at).then(|| grid.nearest(dab.at));
        let mut front = BinaryHeap::from_iter(lit.chain(first).map(|point| Reverse((0_u32, point))));
        while let Some(Reverse((way, point))) = front.pop() {
            let (way, from) = (f32::from_bits(way), grid.point(point).as_ivec2());
            let Some((_, (_, altitude))) = burns(from).filter(|_| !std::mem::replace(&mut is_reached[point], true))
            else {
                continue;
            };
            cells.push(BurntCell {
                point: point as u32,
                delay: way / speed as f32,
                altitude,
                height: fuel.crowns[point].1,
            });
            let turns = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
            for step in turns.into_iter().flat_map(|turn| STEPS.map(|step| turn.rotate(step.into()))) {
                let Some((next, (rate, height))) = burns(from + step / 2).and(burns(from + step)) else { continue };
                let length = (step.as_vec2() * grid.cell()).length();
                let help = WIND * wind * step.as_vec2().normalize().x
                    + SLOPE * ((height - altitude) / length).clamp(-1.0, 1.0);
                let way = way + length / (rate * libm::expf(help));
                front.extend(
                    (way < REACH * stroke.strength && !is_reached[next]).then_some(Reverse((way.to_bits(), next))),
                );
            }
        }
        let interval = (1.0 / regime.calendar.pace).min(0.25);
        (!cells.is_empty()).then(|| Self {
            grid,
            key: stroke.key,
            time,
            cells: cells.into(),
            interval,
            advances: 0,
            reached: 0,
        })
    }

    /// Takes in one that its stroke has lit later. Each cell burns when the first of the two gets there.
    fn join(&mut self, later: &Self) {
        let since = later.time - self.time;
        if self.reached == self.cells.len() {
            self.advances = self.advances.max((since / self.interval).ceil() as u32);
        }
        let (burnt, to_come) = self.cells.split_at(self.reached);
        let soonest = burnt.last().map_or(0.0, |cell| cell.delay);
        let new = later.cells.iter().map(|cell| BurntCell { delay: (cell.delay + since as f32).max(soonest), ..*cell });
        let mut to_come = Vec::from_iter(to_come.iter().copied().chain(new));
        to_come.sort_by_key(|cell| (cell.point, cell.delay.to_bits()));
        to_come.dedup_by_key(|cell| cell.point);
        to_come.sort_by_key(|cell| cell.delay.to_bits());
        self.cells = [burnt, &to_come].concat().into();
    }

    /// The second at which it goes on, unless it has burnt out.
    pub fn advances_at(&self) -> Option<f64> {
        (self.reached < self.cells.len()).then(|| self.time + f64::from(self.advances) * self.interval)
    }

    fn year_of(&self, year: &Year, delay: f32) -> u32 {
        year.plot.regime.calendar.year(self.time + f64::from(delay))
    }

    pub fn is_forgotten(&self, year: &Year) -> bool {
        self.advances_at().is_none()
            && self.cells.last().is_none_or(|last| year.number > self.year_of(year, last.delay) + SCAR_YEARS as u32)
    }
}

impl Stand {
    pub fn light(&mut self, year: &Year, dab: &Dab, trees: &[&mut Tree]) -> Result<(), &'static str> {
        let fire = Fire::new(year, self, trees, dab).ok_or("where nothing burns")?;
        match self.fires.iter_mut().find(|own| own.key == fire.key) {
            Some(own) => own.join(&fire),
            None => self.fires.push(fire),
        }
        Ok(())
    }

    /// Takes the fire with this index through its next interval.
    pub fn burn(&mut self, year: &Year, index: usize, trees: &mut [&mut Tree]) {
        /// The chance that the thickest bark saves a tree, and the diameters between which it comes to.
        const SPARED: f32 = 0.22;
        const THICK_BARK: (f32, f32) = (20.0, 90.0);
        crate::platform::yield_now();
        let fire = &mut self.fires[index];
        fire.advances += 1;
        let end = fire.cells.partition_point(|cell| f64::from(cell.delay) <= f64::from(fire.advances) * fire.interval);
        let (mut delays, grid, lit) = (vec![None; fire.grid.points()], fire.grid, fire.time);
        fire.cells[std::mem::replace(&mut fire.reached, end)..end]
            .iter()
            .for_each(|cell| delays[cell.point as usize] = Some(cell.delay));
        let key = fire.key;
        self.kill(year, trees, Death::Burnt, |tree| {
            let delay = delays[grid.nearest(tree.place)]?;
            let is_spared =
                key.child(tree.id.into()).unit() < SPARED * smoothstep(THICK_BARK.0, THICK_BARK.1, tree.diameter());
            (!is_spared).then_some((lit + f64::from(delay), None))
        });
    }

    /// The middle and the size of each cell that has just burnt.
    pub fn seedbeds(&self, year: &Year) -> impl Iterator<Item = (Vec2, Vec2)> {
        self.fires.iter().flat_map(move |fire| {
            let fresh = fire.cells[..fire.reached].iter().filter(move |cell| {
                (1..=SEEDBED_YEARS).contains(&year.number.wrapping_sub(fire.year_of(year, cell.delay)))
            });
            fresh.map(|cell| (fire.grid.place(cell.point as usize), fire.grid.cell()))
        })
    }
}
