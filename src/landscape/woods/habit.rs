//! The form that a tree takes among its neighbours.

use std::f32::consts::TAU;

use bevy::math::{IVec2, Vec2};
use rayon::prelude::*;

use super::super::elevation::Grid;
use super::tree::{Habit, Tree};
use crate::drawing::smoothstep;

/// The share of its species' greatest height at which a tree has its grown form.
const GROWN: f32 = 0.42;

/// How neighbours shade a tree from the sides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Crowding {
    /// From 0 in the open to 1 in a closed stand.
    pub amount: f32,
    /// East and north: towards the open side. It is 1 long at an edge.
    pub opening: Vec2,
}

impl Habit {
    /// That in which it comes about, with any open side to the north.
    pub fn crowding(self) -> Crowding {
        match self {
            Self::Sapling | Self::Young | Self::Open => Crowding::default(),
            Self::Edge => Crowding { amount: 0.75, opening: Vec2::Y },
            Self::Closed => Crowding { amount: 1.0, opening: Vec2::ZERO },
        }
    }

    /// How far its model has grown.
    pub fn progress(self) -> f32 {
        match self {
            Self::Sapling => 0.42,
            Self::Young => 0.72,
            Self::Open | Self::Edge | Self::Closed => 1.0,
        }
    }
}

impl Tree {
    /// How far its model has grown, if it has buds of its own.
    pub(crate) fn progress(&self) -> f32 {
        (self.height() / (GROWN * self.species.tallest)).sqrt().clamp(0.3, 1.0)
    }

    /// In cubic metres, about.
    fn crown_volume(&self) -> u32 {
        (3.0 * self.crown_radius().powi(2) * self.height()) as u32
    }
}

/// The volume of the crowns near each point.
pub struct Neighbours {
    grid: Grid,
    volumes: Vec<u32>,
}

impl Neighbours {
    const CELL: f32 = 7.0;

    pub fn new(trees: &[&mut Tree], extent: Vec2) -> Self {
        let grid = Grid::covering(extent, Self::CELL);
        let mut volumes = vec![0_u32; grid.points()];
        for (point, volume) in
            Vec::from_par_iter(trees.par_iter().map(|tree| (grid.nearest(tree.place) as u32, tree.crown_volume())))
        {
            volumes[point as usize] = volumes[point as usize].saturating_add(volume);
        }
        Self { grid, volumes }
    }

    pub fn crowding(&self, tree: &Tree) -> Crowding {
        let (middle, last) = (self.grid.point(self.grid.nearest(tree.place)).as_ivec2(), self.grid.size.as_ivec2() - 1);
        let (mut all, mut open, full) = (0.0, Vec2::ZERO, Self::CELL * Self::CELL * tree.height());
        for step in (0..9).map(|step| IVec2::new(step % 3 - 1, step / 3 - 1)) {
            let volume = self.volumes[self.grid.index((middle + step).clamp(IVec2::ZERO, last).as_uvec2())];
            let own = if step == IVec2::ZERO { tree.crown_volume() } else { 0 };
            let cover = (volume.saturating_sub(own) as f32 / full).min(1.5);
            (all, open) = (all + cover, open - step.as_vec2() * cover);
        }
        Crowding { amount: smoothstep(0.12, 0.6, all / 9.0), opening: (open * 1.6 / (all + 0.5)).clamp_length_max(1.0) }
    }

    /// Gives it the next habit if that is due.
    pub fn shape(&self, tree: &mut Tree) {
        /// A habit lasts at least this many years, in which the change to it can be shown.
        const LEAST_YEARS: u8 = 4;
        const SAPLING: f32 = 0.11;
        const POLE: f32 = 0.24;
        crate::platform::yield_in_loop();
        tree.habit_age = tree.habit_age.saturating_add(1);
        let (grown, habit) = (tree.height() / tree.species.tallest, tree.habits[1]);
        if tree.habit_age < LEAST_YEARS || grown < SAPLING || habit == Habit::Closed {
            return;
        }
        let Crowding { amount, opening } = if grown > POLE { self.crowding(tree) } else { Crowding::default() };
        let next = match () {
            () if amount > 0.6 && opening.length() < 0.6 => Habit::Closed,
            () if amount > 0.3 && opening.length() > 0.5 => Habit::Edge,
            () if grown > GROWN => Habit::Open,
            () => Habit::Young,
        };
        if next > habit {
            (tree.habits, tree.habit_age) = ([habit, next], 0);
            if next == Habit::Edge {
                tree.open_side = (libm::atan2f(opening.x, opening.y) / TAU * 256.0) as i32 as u8;
            }
        }
    }
}
