//! Plants that stand on ground: a forest's, and single ones.
//!
//! However a plant comes about, it is an entity with a [`scatter::Planting`], and what is grown for it has a
//! [`stand::Birth`]. What a gardener does is one list of [`Events`].

mod clock;
mod draw;
mod event;
mod floor;
mod gardener;
mod in_space;
mod instance;
mod life;
mod scatter;
mod settings;
mod site;
mod space;
mod stand;
mod tending;

use bevy::prelude::*;

pub use self::draw::{GroundItems, LayerState, SinglePlant};
pub use self::event::{Act, Event, Events, MissedEvents, Tended, check_events};
pub use self::in_space::{PlantInSpace, plants_in_space};
pub use self::instance::Depths;
#[cfg(any(test, feature = "render"))]
pub use self::instance::Instances;
pub use self::life::Snapshots;
pub use self::settings::{Forest, SpeciesEntry};
pub use self::site::{CoveringLayer, Covers, Site};
pub use self::tending::{Now, Tending, fading, toppling};
#[cfg(feature = "editor")]
pub use self::{
    clock::GROWING,
    event::{Mound, Sowing, is_watered},
    site::LevelBand,
    space::place_under,
};
#[cfg(feature = "render")]
pub use self::{
    instance::Instance,
    life::{ForestGround, ForestState},
};
use crate::world::{FigureKind, Horizon, Role};

impl FigureKind for Forest {
    fn plugin(app: &mut App) {
        app.add_plugins((site::plugin, stand::plugin, floor::plugin, life::plugin));
        app.add_plugins((gardener::plugin, clock::plugin, draw::plugin));
    }

    fn role(&self) -> Role {
        Role::Forest
    }

    fn moves(&self) -> bool {
        self.life.is_some() || self.spins()
    }

    fn spins(&self) -> bool {
        let undergrowth = self.floor.iter().flat_map(|floor| floor.gaps.iter().chain(&floor.shade));
        self.species.iter().chain(undergrowth).any(|entry| entry.figure.spins())
    }

    fn horizon(&self) -> Option<Horizon> {
        self.on.is_none().then_some(Horizon { distance: self.distance.0, height: self.band.1 })
    }

    fn on(&self) -> Option<&str> {
        self.on.as_deref()
    }

    fn on_mut(&mut self) -> Option<&mut Option<String>> {
        Some(&mut self.on)
    }
}
